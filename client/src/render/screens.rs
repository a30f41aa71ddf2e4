//! The passes that work on a whole screen: lighting, air, anti-aliasing and the tone curve.

use super::camera::NEAR_M;
use super::pipeline::{Draw, Drawing, Shader, Studio, adding};
use super::recording::Recording;
use super::targets::{BYTES, LIGHT_FORMAT, Targets};
use super::variants::Variants;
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

impl Kind {
    /// A pipeline that draws only the pixels of this kind.
    fn only(self, studio: &Studio, shader: &Shader, drawing: Drawing) -> Draw {
        let constants = [drawing.constants, &[("SCREEN_DEPTH", f64::from(self as u8) / 4.0)]].concat();
        studio.drawing(shader, &Drawing { constants: &constants, ..drawing.masked(CompareFunction::Equal) })
    }
}

/// What a frame has in it, of the things that cost a pass.
#[derive(Clone, Copy, Default)]
pub struct Contents {
    pub props: bool,
    /// Whether any sunlight or moonlight gets through the clouds.
    pub beam: bool,
    pub mirrors: bool,
    /// Whether any snow or hail lies on the terrain, or dust blows along it.
    pub loose_cover: bool,
    pub fog_or_dust: bool,
    pub near_clouds: bool,
}

impl Contents {
    /// With all switched on that a shader could also do without.
    fn with_all(self) -> Self {
        Self { beam: true, loose_cover: true, fog_or_dust: true, ..self }
    }
}

pub struct Screens {
    /// Only a software driver gains enough by it to be worth a stall whenever the weather needs another shader.
    pub compiles_out: bool,
    sort: Draw,
    find_mirrors: Draw,
    ground: Variants<Draw, 2>,
    props: Variants<Draw, 2>,
    sky: Draw,
    reflections: Draw,
    veils: Variants<Draw, 3>,
    resolve_still: Draw,
    resolve_moving: Draw,
    develop: Draw,
    enlarge: Draw,
}

impl Screens {
    pub fn new(studio: &Studio, output: TextureFormat) -> Self {
        let [kinds, resolve, present] = ["kinds", "resolve", "present"].map(|name| studio.shader(name));
        let sorting = |entry| {
            studio.drawing(&kinds, &Drawing { depth: Some(CompareFunction::Always), ..Drawing::screen(entry, &[]) })
        };
        let lighting = |file| Variants::new(studio.shader(file), ["HAS_BEAM", "HAS_LOOSE_COVER"]);
        let mirroring = Drawing { blend: adding(BlendFactor::One), ..Drawing::screen("mirror_scene", &[LIGHT_FORMAT]) };
        let screens = Self {
            compiles_out: studio.gpu.adapter.get_info().device_type == wgpu::DeviceType::Cpu,
            sort: sorting("sort"),
            find_mirrors: sorting("find_mirrors"),
            ground: lighting("ground"),
            props: lighting("prop_light"),
            sky: Kind::Sky.only(studio, &studio.shader("sky"), Drawing::screen("paint_sky", &[LIGHT_FORMAT])),
            reflections: Kind::Mirror.only(studio, &studio.shader("reflections"), mirroring),
            veils: Variants::new(studio.shader("veil"), ["HAS_RING", "HAS_NEAR_CLOUDS", "HAS_FOG_OR_DUST"]),
            resolve_still: studio.drawing(&resolve, &Drawing::screen("still", &[LIGHT_FORMAT])),
            resolve_moving: studio.drawing(&resolve, &Drawing::screen("moving", &[LIGHT_FORMAT])),
            develop: studio.drawing(&present, &Drawing::screen("develop", &[output])),
            enlarge: studio.drawing(&present, &Drawing { vertex: "stretch", ..Drawing::screen("enlarge", &[output]) }),
        };
        if !screens.compiles_out {
            screens.make_ahead(studio);
        }
        screens
    }

    pub fn make_ahead(&self, studio: &Studio) {
        for near_clouds in [false, true] {
            let has = Contents { near_clouds, ..Contents::default() }.with_all();
            self.lighting(studio, Kind::Ground, &has);
            self.lighting(studio, Kind::Prop, &has);
            self.veil(studio, false, &has);
            self.veil(studio, true, &has);
        }
    }

    /// Lights what the geometry has left, and lays the air over it.
    pub fn light(&self, studio: &Studio, recording: &mut Recording, targets: &Targets, has: &Contents) {
        let has = &if self.compiles_out { *has } else { has.with_all() };
        let (lit, mirrors, kinds) = ((&targets.lit, None), &targets.mirrors, Some((&targets.kinds, None)));
        studio.cover_screen(&mut recording.pass(&[], kinds), &self.sort, &[]);
        studio.cover_screen(
            &mut recording.pass(&[lit, (mirrors, Some(0.0))], kinds),
            self.lighting(studio, Kind::Ground, has),
            &[],
        );
        recording.mark("ground light");
        if has.props {
            studio.cover_screen(
                &mut recording.pass(&[lit, (mirrors, None)], kinds),
                self.lighting(studio, Kind::Prop, has),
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
        for is_far in [true, false] {
            studio.cover_screen(&mut pass, self.veil(studio, is_far, has), &[]);
        }
        drop(pass);
        recording.mark("air");
    }

    fn lighting(&self, studio: &Studio, kind: Kind, has: &Contents) -> &Draw {
        let (variants, entry) = match kind {
            Kind::Ground => (&self.ground, "light_ground"),
            _ => (&self.props, "light_props"),
        };
        variants.get([has.beam, has.loose_cover], |shader, constants| {
            kind.only(studio, shader, Drawing { constants, ..Drawing::screen(entry, &[LIGHT_FORMAT, BYTES]) })
        })
    }

    fn veil(&self, studio: &Studio, is_far: bool, has: &Contents) -> &Draw {
        self.veils.get([is_far, has.near_clouds, has.fog_or_dust], |shader, switches| {
            let constants = [switches, &[("SCREEN_DEPTH", f64::from(NEAR_M / CLOUDLESS_M))]].concat();
            let compare = if is_far { CompareFunction::Greater } else { CompareFunction::LessEqual };
            let drawing = Drawing::screen("lay_veil", &[LIGHT_FORMAT]).masked(compare);
            studio.drawing(shader, &Drawing { blend: adding(BlendFactor::SrcAlpha), constants: &constants, ..drawing })
        })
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
