//! Users' files and requests, turned into the world's own values.

pub(crate) mod carla;
pub(crate) mod gltf;
pub(crate) mod metar;
pub(crate) mod schema;
pub(crate) mod series;
pub(crate) mod shapes;
pub(crate) mod spec;
pub(crate) mod terrain;
pub(crate) mod text;
pub(crate) mod toml_file;
mod units;
pub(crate) mod world_file;
