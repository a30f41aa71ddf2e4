//! What decides the weather, and how one weather gives way to the next.

pub(crate) mod lightning;
pub(crate) mod schedule;
pub(crate) mod series;

mod auto;

pub(crate) use auto::Climate;

use super::clock::WorldClock;
use super::scene::Slots;
use schedule::Schedule;
use serde::{Deserialize, Serialize};
use series::{Interval, Series};
use squall_protocol::{Air, CloudPattern, Drift, Fade, Mode, Weather, Zone};
use std::sync::Arc;

/// Clouds ride a wind this much stronger than that at 10 m.
const WIND_ALOFT: f32 = 1.6;

/// Over water, by the Magnus formula for the pressure of saturated vapour.
pub(crate) fn relative_humidity_pct(temperature_c: f32, dew_point_c: f32) -> f32 {
    let exponent = |celsius: f32| 17.62 * celsius / (243.12 + celsius);
    (100.0 * (exponent(dew_point_c) - exponent(temperature_c)).exp()).min(100.0)
}

/// The weather as a function of world time. That is why the forecast is true.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Program {
    /// Kept as it was asked for, so that cloud which only the rain called for leaves with the rain.
    Manual(Weather),
    Metar(Weather),
    Auto {
        climate: Arc<Climate>,
        seed: u64,
    },
    Schedule(Arc<Schedule>),
    Series(Arc<Series>),
}

impl Program {
    pub fn mode(&self) -> Mode {
        match self {
            Self::Manual(_) => Mode::Manual,
            Self::Metar(_) => Mode::Metar,
            Self::Auto { .. } => Mode::Auto,
            Self::Schedule(_) => Mode::Schedule,
            Self::Series(_) => Mode::Series,
        }
    }

    /// Whether the weather stays the same as time passes.
    pub fn is_still(&self) -> bool {
        matches!(self, Self::Manual(_) | Self::Metar(_))
    }

    pub fn weather(&self, clock: &WorldClock) -> Weather {
        match self {
            Self::Manual(weather) | Self::Metar(weather) => *weather,
            Self::Auto { climate, seed } => climate.weather_at(*seed, clock.place, clock.time_ms),
            Self::Schedule(schedule) => schedule.weather_at(clock.time_ms),
            Self::Series(series) => series.weather_at(clock.time_ms),
        }
        .settled()
    }
}

/// The world's air.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Atmosphere {
    pub program: Program,
    /// The way into the program as people see it, in real time.
    seen: Fade,
    /// The same for the ground, in world time, so that the ground owes nothing to the speed of the machine.
    felt: Fade,
    pub zones: Slots<Zone>,
    pub drift: Drift,
}

impl Default for Atmosphere {
    fn default() -> Self {
        let (program, still) = (Program::Manual(Weather::default()), Fade::still(Weather::default()));
        Self { program, seen: still, felt: still, zones: Slots::default(), drift: Drift::default() }
    }
}

impl Atmosphere {
    /// The fade from the weather that there was to what the program gives at `clock`.
    pub fn fade(&self, clock: &WorldClock) -> Fade {
        Fade { to: self.program.weather(clock), ..self.seen }
    }

    pub fn weather(&self, clock: &WorldClock, real_s: f64) -> Weather {
        self.fade(clock).at(real_s)
    }

    fn felt(&self, to: Weather, clock: &WorldClock) -> Weather {
        Fade { to, ..self.felt }.at(clock.elapsed_s())
    }

    /// The weather of a step of the ground, and what a series measured in it.
    pub fn over_step(&self, start: &WorldClock, length_ms: i64) -> (Weather, Option<Interval>) {
        let middle = start.at(start.elapsed_ms + length_ms / 2);
        let mut weather = self.program.weather(&middle);
        let Program::Series(series) = &self.program else { return (self.felt(weather, &middle), None) };
        // A mean, not a sample, and no fade: the series' total is kept whatever the step.
        let measured = series.mean_over(start.time_ms, start.time_ms + length_ms);
        weather.precipitation_mm_h = measured.precipitation_mm_h;
        (weather.settled(), Some(measured))
    }

    pub fn air<'a>(&'a self, weather: Weather, pattern: &'a CloudPattern, clock: &WorldClock) -> Air<'a> {
        let mut air = Air::new(weather, pattern, self.drift, clock.elapsed_s());
        air.zones.extend(self.zones.iter());
        air
    }

    /// The weather that is aimed at, as it was asked for.
    pub fn aim(&self, clock: &WorldClock) -> Weather {
        match self.program {
            Program::Manual(weather) | Program::Metar(weather) => weather,
            _ => self.program.weather(clock),
        }
    }

    /// Fades to a program from wherever the last fade had got to.
    pub fn follow(&mut self, program: Program, transition_s: f32, clock: &WorldClock, real_s: f64) {
        let to = program.weather(clock);
        let fade = |from, start_s, length_s| Fade { from, to, start_s, length_s, eased: true };
        let felt_from = self.felt(self.program.weather(clock), clock);
        self.seen = fade(self.weather(clock, real_s), real_s, transition_s);
        self.felt = fade(felt_from, clock.elapsed_s(), transition_s * clock.time_scale as f32);
        self.program = program;
        self.steer_clouds(clock);
    }

    /// Moves a fade on, as time that is skipped would have.
    pub fn hurry(&mut self, by_s: f64) {
        self.seen.start_s -= by_s;
    }

    /// Lets the clouds take up the wind that blows at `clock`.
    pub fn steer_clouds(&mut self, clock: &WorldClock) {
        let weather = self.felt(self.program.weather(clock), clock);
        self.drift.steer(weather.downwind().map(|part| part * WIND_ALOFT * weather.wind_speed_ms), clock.elapsed_s());
    }

    pub fn drop_expired_zones(&mut self, elapsed_ms: i64) {
        self.zones.retain(|zone| !zone.has_expired(elapsed_ms as f64 / 1000.0));
    }
}
