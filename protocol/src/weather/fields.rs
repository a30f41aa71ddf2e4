//! The one list of the weather's numbers, from which ranges, patches and blending all follow.

use super::{CloudKind, PrecipitationKind, Weather};
use serde::{Deserialize, Serialize};

/// A number of [`Weather`] and the values that it may take.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Field {
    /// Its name in JSON.
    pub name: &'static str,
    /// The least value.
    pub min: f32,
    /// The greatest value.
    pub max: f32,
}

macro_rules! numbers {
    ($($name:ident: $min:literal ..= $max:literal,)*) => {
        /// Every number of [`Weather`], with its range.
        pub const FIELDS: &[Field] = &[$(Field { name: stringify!($name), min: $min, max: $max }),*];

        /// Some fields of [`Weather`]; the rest stay as they are.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
        pub struct WeatherPatch {
            $(
                #[doc = concat!("The weather's `", stringify!($name), "`.")]
                #[cfg_attr(feature = "schema", schemars(range(min = $min, max = $max)))]
                pub $name: Option<f32>,
            )*
            /// What falls.
            pub precipitation_kind: Option<PrecipitationKind>,
            /// The form of the clouds.
            pub cloud_kind: Option<CloudKind>,
        }

        impl WeatherPatch {
            /// `weather` with the fields of this patch in place of its own.
            pub fn over(&self, weather: &Weather) -> Weather {
                Weather {
                    $($name: self.$name.unwrap_or(weather.$name),)*
                    precipitation_kind: self.precipitation_kind.unwrap_or(weather.precipitation_kind),
                    cloud_kind: self.cloud_kind.unwrap_or(weather.cloud_kind),
                }
            }

            /// This patch, with its gaps filled from `other`.
            #[must_use]
            pub fn or(&self, other: &Self) -> Self {
                Self {
                    $($name: self.$name.or(other.$name),)*
                    precipitation_kind: self.precipitation_kind.or(other.precipitation_kind),
                    cloud_kind: self.cloud_kind.or(other.cloud_kind),
                }
            }

            /// The first number that lies outside its range, with its value.
            pub fn out_of_range(&self) -> Option<(Field, f32)> {
                FIELDS.iter().zip([$(self.$name),*]).find_map(|(field, value)| {
                    value.filter(|value| !(field.min..=field.max).contains(value)).map(|value| (*field, value))
                })
            }
        }

        impl From<Weather> for WeatherPatch {
            fn from(weather: Weather) -> Self {
                Self {
                    $($name: Some(weather.$name),)*
                    precipitation_kind: Some(weather.precipitation_kind),
                    cloud_kind: Some(weather.cloud_kind),
                }
            }
        }

        impl Weather {
            pub(super) fn clamp_to_ranges(&mut self) {
                $(self.$name = if self.$name.is_nan() { $min } else { self.$name.clamp($min, $max) };)*
            }

            pub(super) fn blend_numbers(&self, to: &Self, share: f32) -> Self {
                Self { $($name: self.$name + (to.$name - self.$name) * share,)* ..*self }
            }
        }
    };
}

numbers! {
    temperature_c: -70.0..=60.0,
    humidity_pct: 0.0..=100.0,
    pressure_hpa: 850.0..=1090.0,
    wind_speed_ms: 0.0..=120.0,
    gust_ms: 0.0..=120.0,
    wind_from_deg: 0.0..=360.0,
    precipitation_mm_h: 0.0..=300.0,
    patchiness: 0.0..=1.0,
    cloud_cover: 0.0..=1.0,
    cloud_base_m: 0.0..=15000.0,
    fog_top_m: 0.0..=5000.0,
    visibility_m: 10.0..=100000.0,
    dust: 0.0..=1.0,
    lightning_per_min: 0.0..=60.0,
}
