//! The ground as a pyramid of quantised tiles.

mod codec;
mod pyramid;

pub use codec::{Codes, Tile, TileError};
pub use pyramid::Pyramid;

use serde::{Deserialize, Serialize};

/// Cells on a side of a tile.
pub const SIDE: usize = 64;
/// Cells in a tile. Those beyond the grid's edge repeat the edge.
pub const CELLS: usize = SIDE * SIDE;

/// A quantity of the ground that viewers receive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Layer {
    /// The depth of the snow.
    SnowDepthM,
    /// How wet the surface is, from 0 to 1.
    Wetness,
    /// The depth of standing water.
    WaterMm,
    /// The depth of ice.
    IceMm,
}

impl Layer {
    /// Every layer.
    pub const ALL: [Self; 4] = [Self::SnowDepthM, Self::Wetness, Self::WaterMm, Self::IceMm];

    /// The value below which steps are even, and the share by which they grow above it.
    fn scale(self) -> (f32, f32) {
        match self {
            Self::SnowDepthM => (0.1, 0.005),
            Self::Wetness => (2.0, 0.01),
            Self::WaterMm | Self::IceMm => (2.0, 0.05),
        }
    }

    /// The code nearest to a value. Steps are half a millimetre in a dusting of snow, and 0.5% in a drift.
    pub fn code(self, value: f32) -> u16 {
        let (knee, growth) = self.scale();
        ((value / knee).ln_1p() / growth + 0.5) as u16
    }

    /// The value that a code stands for.
    pub fn value(self, code: u16) -> f32 {
        let (knee, growth) = self.scale();
        (knee * (f32::from(code) * growth).exp_m1()).min(if self == Self::Wetness { 1.0 } else { 1e6 })
    }
}

/// Which tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TileKey {
    /// Which quantity.
    pub layer: Layer,
    /// 0 is the ground's own grid; each level above has cells twice as wide.
    pub level: u8,
    /// Counted from the west, in tiles.
    pub column: u16,
    /// Counted from the north, in tiles.
    pub row: u16,
}
