//! Squall's data files, built in, so that an installed server needs nothing beside it. All are TOML.

macro_rules! files {
    ($folder:literal: $($name:ident)*) => {
        &[$((stringify!($name), include_str!(concat!("../", $folder, "/", stringify!($name), ".toml")))),*]
    };
}

/// Named weathers.
pub const PRESETS: &str = include_str!("../presets.toml");
/// Kinds of effect.
pub const EFFECTS: &str = include_str!("../effects.toml");
/// The world file of the default valley.
pub const DEFAULT_WORLD: &str = include_str!("../worlds/valley.toml");
/// A small, commented world file.
pub const STARTER_WORLD: &str = include_str!("../worlds/starter.toml");
/// Each climate's name and text.
pub const CLIMATES: &[(&str, &str)] = files!("climates": alpine temperate maritime arctic desert tropical);
/// Each model's name and text.
pub const MODELS: &[(&str, &str)] = files!("models":
    airship barn barn_brown bench boulder box bridge bus bus_shelter campfire car car_red chalet chalet_dark
    chalet_pale chapel fence fingerpost fountain garden_wall house house_grey house_ochre inn log_seat parts shop
    shop_white sign_bus_stop sign_crossing sign_give_way snow_pole spruce street_lamp tent umbrella
    wood_pile
);

#[cfg(test)]
mod tests {
    #[test]
    fn every_file_of_a_folder_is_built_in() {
        for (folder, built_in) in [("climates", super::CLIMATES), ("models", super::MODELS)] {
            for entry in std::fs::read_dir(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap() {
                let path = entry.unwrap().path();
                assert!(built_in.iter().any(|(name, _)| path.file_stem().unwrap() == *name), "{path:?} is not listed");
            }
        }
    }
}
