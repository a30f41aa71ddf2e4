//! The ground as published tiles: when one has moved enough to publish again, and its encodings.

use super::feed::Feed;
use super::packet::Packet;
use crate::world::ground::Cover;
use squall_protocol::message::ServerMessage;
use squall_protocol::tile::{CELLS, Codes, Layer, SIDE, Tile, TileKey};
use std::borrow::Cow;
use std::sync::{Arc, LazyLock, OnceLock};

/// One version of one tile. It is encoded when a viewer first needs it, so an unwatched tile never is.
#[derive(Debug)]
pub(crate) struct TileVersion {
    key: TileKey,
    pub number: u32,
    pub codes: Arc<Codes>,
    before: Option<Arc<Codes>>,
    /// The whole tile, and its difference from the version before.
    packets: [OnceLock<Arc<Packet>>; 2],
}

impl TileVersion {
    pub fn first(key: TileKey, codes: Arc<Codes>) -> Self {
        Self { key, number: 1, codes, before: None, packets: Default::default() }
    }

    pub fn followed_by(&self, codes: Arc<Codes>) -> Self {
        let number = self.number.checked_add(1).unwrap_or(1);
        Self { number, before: Some(self.codes.clone()), ..Self::first(self.key, codes) }
    }

    /// What brings a viewer here from version `held`, of which 0 is nothing.
    pub fn packet_from(&self, held: u32) -> &Arc<Packet> {
        let base = self.before.as_deref().filter(|_| held > 0 && held == self.number - 1).map(|codes| (held, codes));
        let encode = || Packet::new(ServerMessage::Tile(Tile::encode(self.key, base, self.number, &self.codes)));
        self.packets[usize::from(base.is_some())].get_or_init(encode)
    }
}

/// A layer's codes as tables, which spare a logarithm for each cell.
struct Scale {
    /// The value of each code.
    values: Vec<f32>,
    /// For the leading 16 bits of a float, the code of the least such float.
    starts: Vec<u16>,
}

static SCALES: LazyLock<[Scale; 4]> = LazyLock::new(|| {
    Layer::ALL.map(|layer| {
        let mut values: Vec<_> = (0..2048).map(|code| layer.value(code)).collect();
        values.dedup();
        let starts = (0..=0x7f80)
            .map(|leading| layer.code(f32::from_bits(leading << 16)).min(values.len() as u16 - 1))
            .collect();
        Scale { values, starts }
    })
});

impl Scale {
    fn code(&self, value: f32) -> u16 {
        let mut code = usize::from(self.starts.get((value.to_bits() >> 16) as usize).copied().unwrap_or(0));
        while self.values.get(code + 1).is_some_and(|next| next - value < value - self.values[code]) {
            code += 1;
        }
        code as u16
    }
}

/// How far a viewer's value may be from the truth, at level 0: this much, or this share of it.
fn tolerance(layer: Layer) -> (f32, f32) {
    match layer {
        // The promise is 2 mm or 2%; the rest is for what falls while a tile is on its way.
        Layer::SnowDepthM => (0.0015, 0.015),
        Layer::Wetness => (0.06, 0.0),
        Layer::WaterMm | Layer::IceMm => (0.3, 0.12),
    }
}

/// Publishes each tile that has moved by a visible amount.
pub(crate) fn refresh(feed: &mut Feed, cover: &Cover) {
    let (pyramid, zeros) = (feed.draft().pyramid, Arc::new([0; CELLS]));
    for layer in Layer::ALL {
        let (scale, mut values) = (&SCALES[layer as usize], Cow::Borrowed(cover.layer(layer)));
        for level in 0..pyramid.levels() {
            if level > 0 {
                values = halve(&values, pyramid.cells(level - 1)).into();
            }
            // What is twice as far away may be twice as far off, until that would show in a dusting.
            let (slack, (least, share)) = (f32::from(1u8 << level.min(2)), tolerance(layer));
            let [columns, rows] = pyramid.tiles(level);
            for key in (0..rows).flat_map(|row| (0..columns).map(move |column| TileKey { layer, level, column, row })) {
                let (Some(index), truth) = (pyramid.index(key), cut(&values, pyramid.cells(level), key)) else {
                    continue;
                };
                let held = &feed.draft().tiles[index].codes;
                // Without an early exit, so that it is vectorised.
                let is_bare = truth.iter().fold(true, |bare, &value| bare & (value == 0.0));
                let is_off = |(&truth, &code): (&f32, &u16)| {
                    let allowed = (slack * least).max(slack * share * truth).min(least + truth);
                    (truth - scale.values[usize::from(code)]).abs() > allowed
                };
                // The last of a cover goes at once: no tolerance may leave a dusting on a summer's day.
                if is_bare {
                    feed.set_tile(index, zeros.clone());
                } else if truth.iter().zip(held.iter()).any(is_off) {
                    feed.set_tile(index, Arc::new(truth.map(|value| scale.code(value))));
                }
            }
        }
    }
}

/// The mean of each two by two values.
fn halve(values: &[f32], [columns, rows]: [usize; 2]) -> Vec<f32> {
    let mut halved = Vec::with_capacity(columns.div_ceil(2) * rows.div_ceil(2));
    for pair in values.chunks(2 * columns) {
        let ((north, north_odd), (south, south_odd)) =
            (pair[..columns].as_chunks::<2>(), pair[pair.len() - columns..].as_chunks::<2>());
        halved.extend(north.iter().zip(south).map(|(north, south)| 0.25 * (north[0] + north[1] + south[0] + south[1])));
        halved.extend(north_odd.iter().zip(south_odd).map(|(north, south)| 0.5 * (north + south)));
    }
    halved
}

fn cut(values: &[f32], [columns, rows]: [usize; 2], key: TileKey) -> [f32; CELLS] {
    let (mut tile, first_column) = ([0.0; CELLS], usize::from(key.column) * SIDE);
    for (row, cells) in tile.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
        let first = (usize::from(key.row) * SIDE + row).min(rows - 1) * columns + first_column;
        let (within, beyond) = cells.split_at_mut(SIDE.min(columns - first_column));
        within.copy_from_slice(&values[first..][..within.len()]);
        beyond.fill(within[within.len() - 1]);
    }
    tile
}
