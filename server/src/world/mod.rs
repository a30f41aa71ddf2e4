//! The simulation. It knows no files, sockets or wall time: whoever runs it says how much time has passed.

pub(crate) mod clock;
pub(crate) mod command;
pub(crate) mod grids;
pub(crate) mod ground;
pub(crate) mod scene;
pub(crate) mod setting;
pub(crate) mod snapshot;
pub(crate) mod station;
pub(crate) mod weather;

mod apply;
mod due;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;

use clock::WorldClock;
use ground::{Ground, Overhead};
use scene::Scene;
use serde::{Deserialize, Serialize};
use setting::Setting;
use snapshot::Snapshot;
use squall_protocol::{Air, CloudPattern, Place};
use std::sync::Arc;
use weather::{Atmosphere, Program};

/// The longest step of the ground, taken by `advance` and at the highest time scales.
pub(crate) const LONG_STEP_MS: i64 = 600_000;
/// Less time than this waits for the next step, so that a caller in lockstep does not pay for one each frame.
const SHORTEST_STEP_MS: i64 = 1000;

/// What a world was first made from, and what a reset goes back to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub seed: u64,
    pub time_ms: i64,
    pub time_scale: f64,
    pub place: Place,
}

impl Origin {
    pub fn cloud_seed(&self) -> u32 {
        squall_protocol::hash::mix(self.seed, 0) as u32
    }
}

/// All that changes in a world, but for the ground. A clone is cheap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct State {
    pub origin: Origin,
    pub clock: WorldClock,
    pub atmosphere: Atmosphere,
    pub scene: Scene,
    /// How far the ground has been simulated. It trails the clock by less than a step.
    pub ground_elapsed_ms: i64,
}

impl State {
    fn new(origin: Origin) -> Self {
        let clock = WorldClock::new(&origin);
        Self { origin, clock, atmosphere: Atmosphere::default(), scene: Scene::default(), ground_elapsed_ms: 0 }
    }
}

/// A world: a function of its setting, its origin, and the commands applied to it at each world time.
#[derive(Clone)]
pub(crate) struct World {
    pub setting: Arc<Setting>,
    pub state: State,
    pub ground: Ground,
    pattern: Arc<CloudPattern>,
    /// Grows with each change that somebody asked for.
    revision: u64,
}

impl World {
    /// A world as first made.
    pub fn new(setting: Arc<Setting>, origin: Origin) -> Self {
        let mut world = Self::resume(setting.clone(), State::new(origin), Ground::new(setting.relief.clone()));
        world.start_afresh(0.0);
        world
    }

    /// A world as it was saved.
    pub fn resume(setting: Arc<Setting>, state: State, ground: Ground) -> Self {
        let pattern = Arc::new(CloudPattern::new(state.origin.cloud_seed()));
        Self { setting, state, ground, pattern, revision: 0 }
    }

    fn start_afresh(&mut self, real_s: f64) {
        let (setting, jumps) = (self.setting.clone(), self.state.clock.jumps);
        self.state = State::new(self.state.origin);
        self.state.clock.jumps = jumps;
        let auto = || Program::Auto { climate: Arc::new(setting.climate.clone()), seed: self.state.origin.seed };
        let program = setting.first_weather.clone().unwrap_or_else(auto);
        self.state.atmosphere.follow(program, 0.0, &self.state.clock, real_s);
        self.ground.clear(self.state.atmosphere.weather(&self.state.clock, real_s).temperature_c);
        for command in &setting.first_commands {
            self.change(command, real_s);
        }
    }

    /// The world time left until the ground's next step.
    pub fn until_next_step_ms(&self) -> i64 {
        (self.state.ground_elapsed_ms + self.state.clock.step_ms() - self.state.clock.elapsed_ms).max(0)
    }

    /// Lets world time pass at the time scale's own step. How the time is cut into calls makes no difference.
    pub fn run(&mut self, world_ms: i64) {
        if world_ms > 0 {
            self.pass(world_ms, self.state.clock.step_ms());
        }
    }

    fn pass(&mut self, world_ms: i64, step_ms: i64) {
        self.state.clock.pass(world_ms);
        while self.state.clock.elapsed_ms - self.state.ground_elapsed_ms >= step_ms {
            self.step_ground(step_ms);
        }
        self.state.atmosphere.drop_expired_zones(self.state.ground_elapsed_ms);
    }

    /// Brings the ground up to the clock, so that what is about to change does not reach back in time.
    fn catch_up_ground(&mut self) {
        let behind_ms = self.state.clock.elapsed_ms - self.state.ground_elapsed_ms;
        if behind_ms >= SHORTEST_STEP_MS {
            self.step_ground(behind_ms);
            self.state.atmosphere.drop_expired_zones(self.state.ground_elapsed_ms);
        }
    }

    fn step_ground(&mut self, length_ms: i64) {
        let (overhead, end) = (self.overhead(length_ms), self.state.clock.at(self.state.ground_elapsed_ms + length_ms));
        self.ground.step(&overhead);
        for (centre_m, radius_m) in self.state.scene.hearths(&self.setting) {
            self.ground.melt_round(centre_m, radius_m, overhead.length_s);
        }
        self.state.ground_elapsed_ms = end.elapsed_ms;
        self.state.atmosphere.steer_clouds(&end);
        self.state.scene.drop_erased_tracks(self.ground.cover());
    }

    /// What the sky does to the ground in the step that comes next.
    pub fn overhead(&self, length_ms: i64) -> Overhead {
        let (start_ms, atmosphere) = (self.state.ground_elapsed_ms, &self.state.atmosphere);
        let middle = self.state.clock.at(start_ms + length_ms / 2);
        let (weather, measured) = atmosphere.over_step(&self.state.clock.at(start_ms), length_ms);
        let air: Air = atmosphere.air(weather, &self.pattern, &middle);
        Overhead::gather(&self.setting.relief, &air, middle.sun(), measured, length_ms as f32 / 1000.0)
    }

    /// What readers see, at the cost of a few reference counts.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            setting: self.setting.clone(),
            state: self.state.clone(),
            cover: self.ground.cover().clone(),
            pattern: self.pattern.clone(),
            revision: self.revision,
            actual_time_scale: self.state.clock.time_scale,
        }
    }
}
