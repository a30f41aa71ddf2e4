//! Kinds of effect, as data.

use serde::{Deserialize, Serialize};

/// Where an emitter's particles are born.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// Within a ball.
    #[default]
    Sphere,
    /// On a level disc.
    Disc,
    /// On a level circle.
    Ring,
}

/// How an emitter's particles join the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Blending {
    /// Soft puffs that are lit and hide what is behind them.
    #[default]
    Smoke,
    /// Sharp-edged drops that are lit and hide what is behind them.
    Solid,
    /// Tongues that give light and hide part of what is behind them.
    Flame,
    /// Points that give light and hide nothing.
    Spark,
}

/// A source of particles. Lengths and speeds are multiplied by the effect's scale; a pair is a least and a greatest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Emitter {
    /// Where particles are born.
    pub shape: Shape,
    /// The size of that shape.
    #[cfg_attr(feature = "schema", schemars(range(min = 0, max = 10_000)))]
    pub radius_m: f32,
    /// The height of that shape above the effect's position.
    pub height_m: f32,
    /// Particles born in each second.
    #[cfg_attr(feature = "schema", schemars(range(min = 0, max = 100_000)))]
    pub rate_per_s: f32,
    /// Particles born at once at the start.
    #[cfg_attr(feature = "schema", schemars(range(max = 65_536)))]
    pub burst: u32,
    /// How long one lives.
    #[cfg_attr(feature = "schema", schemars(inner(range(min = 0.01, max = 600))))]
    pub life_s: [f32; 2],
    /// How fast it sets out.
    pub speed_ms: [f32; 2],
    /// How far from straight up it may set out; 180 is any way.
    #[cfg_attr(feature = "schema", schemars(range(min = 0, max = 180)))]
    pub spread_deg: f32,
    /// Its downward acceleration; negative rises.
    pub gravity_ms2: f32,
    /// How quickly it takes on the wind's velocity.
    #[cfg_attr(feature = "schema", schemars(range(min = 0, max = 1000)))]
    pub drag_per_s: f32,
    /// The speed of the eddies that it meets.
    pub turbulence_ms: f32,
    /// How fast it may turn.
    pub spin_deg_s: f32,
    /// Its width at birth and at death.
    pub size_m: [f32; 2],
    /// Linear red, green, blue and opacity at four evenly spaced ages.
    pub colors: [[f32; 4]; 4],
    /// Whether an effect's `color` multiplies these.
    pub tinted: bool,
    /// How it joins the picture.
    pub blending: Blending,
}

impl Default for Emitter {
    fn default() -> Self {
        Self {
            shape: Shape::Sphere,
            radius_m: 0.1,
            height_m: 0.0,
            rate_per_s: 0.0,
            burst: 0,
            life_s: [1.0, 2.0],
            speed_ms: [0.5, 1.0],
            spread_deg: 15.0,
            gravity_ms2: 0.0,
            drag_per_s: 1.0,
            turbulence_ms: 0.0,
            spin_deg_s: 0.0,
            size_m: [0.2, 0.2],
            colors: [[1.0, 1.0, 1.0, 0.0], [1.0; 4], [1.0; 4], [1.0, 1.0, 1.0, 0.0]],
            tinted: true,
            blending: Blending::Smoke,
        }
    }
}

/// The light that an effect casts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Glow {
    /// Linear red, green and blue, 0 to 1.
    pub color: [f32; 3],
    /// Its intensity.
    pub candela: f32,
    /// The share by which it wavers.
    pub flicker: f32,
    /// The time in which it dies to a third; absent if it lasts.
    pub decay_s: Option<f32>,
}

/// What a kind of effect looks like, and what it does to the world.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct EffectKind {
    /// Its particles.
    pub emitters: Vec<Emitter>,
    /// The colour of its tinted emitters, unless an effect gives one.
    pub color: Option<[f32; 3]>,
    /// Its light.
    pub glow: Option<Glow>,
    /// How many real seconds it lasts unless told; absent if it goes on.
    pub duration_s: Option<f32>,
    /// It keeps melting the snow within this distance.
    pub melt_radius_m: f32,
    /// It blows away the snow within this distance when it starts.
    pub blast_radius_m: f32,
    /// Rain this heavy puts it out, unless it is sheltered.
    pub doused_by_mm_h: Option<f32>,
}
