//! The viewer's WGSL, built in. There is a file for each pass; `#import NAME` on a line of its own takes in
//! `common/NAME.wgsl`, once.

macro_rules! files {
    ($folder:literal: $($name:ident)*) => {
        &[$((stringify!($name), include_str!(concat!("../", $folder, stringify!($name), ".wgsl")))),*]
    };
}

const PASSES: &[(&str, &str)] = files!("":
    baseline clouds emitter ground impostors kinds precipitation present prop_light props reflections resolve shafts sky splats sprites
    terrain tracks veil
);
const COMMON: &[(&str, &str)] = files!("common/": air cloud_maps ground_bare ground_snow ground_spot ground_water gusts land light maps material noise random rock
    shading shaft_slices sprite standing view);

/// The whole source of a pass, or `None` if there is no such pass.
pub fn source(pass: &str) -> Option<String> {
    find(PASSES, pass).map(expand)
}

/// `text` with what it imports in place of its imports. An import that does not exist stays, for the compiler to name.
pub fn expand(text: &str) -> String {
    let mut whole = String::new();
    append(text, &mut Vec::new(), &mut whole);
    whole
}

fn find(files: &[(&str, &'static str)], wanted: &str) -> Option<&'static str> {
    files.iter().find(|(name, _)| *name == wanted).map(|(_, text)| *text)
}

fn append<'a>(text: &'a str, taken: &mut Vec<&'a str>, whole: &mut String) {
    for line in text.lines() {
        match line.strip_prefix("#import ").and_then(|name| Some((name, find(COMMON, name)?))) {
            Some((name, _)) if taken.contains(&name) => {}
            Some((name, piece)) => {
                taken.push(name);
                append(piece, taken, whole);
            }
            None => whole.extend([line, "\n"]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use naga::valid::{Capabilities, ValidationFlags, Validator};

    #[test]
    fn every_file_is_built_in_and_valid_with_only_what_webgpu_promises() {
        let mut faults = Vec::new();
        for (folder, files) in [("", PASSES), ("common", COMMON)] {
            let paths = std::fs::read_dir(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
                .unwrap()
                .map(|entry| entry.unwrap().path());
            for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "wgsl")) {
                let source =
                    expand(find(files, path.file_stem().unwrap().to_str().unwrap()).expect("a file is not listed"));
                let checked = naga::front::wgsl::parse_str(&source)
                    .map_err(|fault| fault.emit_to_string(&source))
                    .and_then(|module| {
                        let mut validator = Validator::new(
                            ValidationFlags::all(),
                            Capabilities::default() | Capabilities::SHADER_FLOAT16_IN_FLOAT32,
                        );
                        validator.validate(&module).map_err(|fault| fault.emit_to_string(&source))
                    });
                faults.extend(checked.err().map(|fault| format!("{}: {fault}", path.display())));
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}
