//! The passes that work on a whole screen: lighting, air, anti-aliasing and the tone curve.

use super::camera::NEAR_M;
use super::pipeline::{Draw, Drawing, Shader, Studio, adding};
use super::recording::Recording;
use super::targets::{BYTES, LIGHT_FORMAT, Targets};
use wgpu::{BlendFactor, CompareFunction, TextureFormat, TextureView};

/// No cloud of the ring lies before anything that is nearer than this.
const CLOUDLESS_M: f32 = 400.0;

/// What a pixel shows, as the depth that `kinds.wgsl` gives it, in quarters.
#[derive(Clone, Copy)]
enum Kind {
    Ground = 1,
    Prop = 2,
    Sky = 3,
    Mirror = 4,
}

/// What a frame has in it, of the things that cost a pass.
pub struct Contents {
    pub props: bool,
    /// Whether any sunlight or moonlight gets through the clouds.
    pub beam: bool,
    pub mirrors: bool,
    pub near_clouds: bool,
}

pub struct Screens {
    sort: Draw,
    find_mirrors: Draw,
    /// Each without a beam, and with one.
    ground: [Draw; 2],
    props: [Draw; 2],
    sky: Draw,
    reflections: Draw,
    /// For what is far and what is near, without the near clouds; and the same with them.
    veils: [[Draw; 2]; 2],
    resolve_still: Draw,
    resolve_moving: Draw,
    develop: Draw,
    enlarge: Draw,
}

impl Screens {
    pub fn new(studio: &Studio, output: TextureFormat) -> Self {
        let [kinds, veil, resolve, present] = ["kinds", "veil", "resolve", "present"].map(|name| studio.shader(name));
        let sorting = |entry| {
            studio.drawing(&kinds, &Drawing { depth: Some(CompareFunction::Always), ..Drawing::screen(entry, &[]) })
        };
        let only = |kind: Kind, shader: &Shader, drawing: Drawing| {
            let constants = [drawing.constants, &[("SCREEN_DEPTH", f64::from(kind as u8) / 4.0)]].concat();
            studio.drawing(shader, &Drawing { constants: &constants, ..drawing.masked(CompareFunction::Equal) })
        };
        let lighting = |kind, file, entry| {
            let (shader, drawing) = (studio.shader(file), Drawing::screen(entry, &[LIGHT_FORMAT, BYTES]));
            [0.0, 1.0].map(|beam| only(kind, &shader, Drawing { constants: &[("HAS_BEAM", beam)], ..drawing }))
        };
        let veil = |is_far: bool, has_near_clouds: bool| {
            let constants = [
                ("SCREEN_DEPTH", f64::from(NEAR_M / CLOUDLESS_M)),
                ("HAS_RING", is_far.into()),
                ("HAS_NEAR_CLOUDS", has_near_clouds.into()),
            ];
            let compare = if is_far { CompareFunction::Greater } else { CompareFunction::LessEqual };
            let drawing = Drawing::screen("lay_veil", &[LIGHT_FORMAT]).masked(compare);
            studio.drawing(&veil, &Drawing { blend: adding(BlendFactor::SrcAlpha), constants: &constants, ..drawing })
        };
        let mirroring = Drawing { blend: adding(BlendFactor::One), ..Drawing::screen("mirror_scene", &[LIGHT_FORMAT]) };
        Self {
            sort: sorting("sort"),
            find_mirrors: sorting("find_mirrors"),
            ground: lighting(Kind::Ground, "ground", "light_ground"),
            props: lighting(Kind::Prop, "prop_light", "light_props"),
            sky: only(Kind::Sky, &studio.shader("sky"), Drawing::screen("paint_sky", &[LIGHT_FORMAT])),
            reflections: only(Kind::Mirror, &studio.shader("reflections"), mirroring),
            veils: [false, true].map(|near_clouds| [veil(true, near_clouds), veil(false, near_clouds)]),
            resolve_still: studio.drawing(&resolve, &Drawing::screen("still", &[LIGHT_FORMAT])),
            resolve_moving: studio.drawing(&resolve, &Drawing::screen("moving", &[LIGHT_FORMAT])),
            develop: studio.drawing(&present, &Drawing::screen("develop", &[output])),
            enlarge: studio.drawing(&present, &Drawing { vertex: "stretch", ..Drawing::screen("enlarge", &[output]) }),
        }
    }

    /// Lights what the geometry has left, and lays the air over it.
    pub fn light(&self, studio: &Studio, recording: &mut Recording, targets: &Targets, has: &Contents) {
        let (lit, mirrors, kinds) = ((&targets.lit, None), &targets.mirrors, Some((&targets.kinds, None)));
        studio.cover_screen(&mut recording.pass(&[], kinds), &self.sort, &[]);
        studio.cover_screen(
            &mut recording.pass(&[lit, (mirrors, Some(0.0))], kinds),
            &self.ground[usize::from(has.beam)],
            &[],
        );
        recording.mark("ground light");
        if has.props {
            studio.cover_screen(
                &mut recording.pass(&[lit, (mirrors, None)], kinds),
                &self.props[usize::from(has.beam)],
                &[],
            );
            recording.mark("prop light");
        }
        studio.cover_screen(&mut recording.pass(&[lit], kinds), &self.sky, &[]);
        recording.mark("sky");
        if has.mirrors {
            let history = [("history", (&targets.histories[0]).into())];
            studio.cover_screen(&mut recording.pass(&[], kinds), &self.find_mirrors, &[]);
            studio.cover_screen(&mut recording.pass(&[lit], kinds), &self.reflections, &history);
            recording.mark("reflections");
        }
        let mut pass = recording.pass(&[lit], Some((&targets.depth, None)));
        self.veils[usize::from(has.near_clouds)].iter().for_each(|veil| studio.cover_screen(&mut pass, veil, &[]));
        drop(pass);
        recording.mark("air");
    }

    /// Averages the lit frame into the history.
    pub fn resolve(&self, studio: &Studio, recording: &mut Recording, targets: &mut Targets, is_still: bool) {
        let [earlier, next] = &targets.histories;
        let pipeline = if is_still { &self.resolve_still } else { &self.resolve_moving };
        studio.cover_screen(&mut recording.pass(&[(next, None)], None), pipeline, &[("history", earlier.into())]);
        targets.histories.swap(0, 1);
        recording.mark("anti-aliasing");
    }

    pub fn present(&self, studio: &Studio, recording: &mut Recording, targets: &Targets, output: &TextureView) {
        let mut pass = |from: &TextureView, pipeline, to| {
            studio.cover_screen(&mut recording.pass(&[(to, None)], None), pipeline, &[("picture", from.into())]);
        };
        pass(&targets.histories[0], &self.develop, targets.developed.as_ref().unwrap_or(output));
        if let Some(developed) = &targets.developed {
            pass(developed, &self.enlarge, output);
        }
        recording.mark("tone");
    }
}
