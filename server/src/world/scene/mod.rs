//! Props, effects, tracks and strikes.

mod collider;
mod shelter;
mod slots;
mod tracks;

pub(crate) use collider::Collider;
pub(crate) use shelter::Shelter;
pub(crate) use slots::{Named, Slots};

use super::setting::Setting;
use serde::{Deserialize, Serialize};
use squall_protocol::{Effect, Prop, Strike, Track};
use std::collections::BTreeSet;

/// Strikes that are remembered; a flash is over long before its place is needed again.
const STRIKES: usize = 8;

/// A prop, with what only the server needs to know of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlacedProp {
    pub prop: Prop,
    /// The distance between its wheels, if it leaves tyre marks along its path.
    pub tyre_gauge_m: Option<f32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scene {
    pub props: Slots<PlacedProp>,
    pub effects: Slots<Effect>,
    pub tracks: Slots<Track>,
    pub strikes: Slots<Strike>,
    tracks_laid: usize,
    strikes_made: usize,
}

impl Scene {
    pub fn add_strike(&mut self, strike: Strike) {
        self.strikes.set(self.strikes_made % STRIKES, strike);
        self.strikes_made += 1;
    }

    /// The discs (centre, radius) in which effects melt the snow.
    pub fn hearths(&self, setting: &Setting) -> impl Iterator<Item = ([f32; 2], f32)> {
        self.effects.iter().filter_map(|effect| setting.reach_on_ground(effect, |kind| kind.melt_radius_m))
    }

    /// Points each prop at its model as it is now; the file may have been edited since the world was saved.
    /// Answers the names of the models that are gone. Their props are kept, and show again when they are back.
    pub fn relink_models(&mut self, setting: &Setting) -> BTreeSet<String> {
        let (saved, mut missing) = (self.props.clone(), BTreeSet::new());
        for (slot, placed) in saved.places() {
            if let Some(hash) = setting.catalogue.hash_of(&placed.prop.model) {
                let mut relinked = placed.clone();
                relinked.prop.asset.clone_from(hash);
                self.props.set(slot, relinked);
            } else {
                missing.insert(placed.prop.model.clone());
            }
        }
        missing
    }
}
