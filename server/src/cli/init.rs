//! `init`: a world file to start from.

use anyhow::Context;
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Where to write world.toml
    folder: PathBuf,
    /// Write the default world's own file, village and all
    #[arg(long)]
    valley: bool,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let path = args.folder.join("world.toml");
    let name = path.display();
    let text = if args.valley { squall_assets::DEFAULT_WORLD } else { squall_assets::STARTER_WORLD };
    anyhow::ensure!(!path.exists(), "{name} is there already, and was left as it is; choose another folder");
    let write = || {
        std::fs::create_dir_all(&args.folder)?;
        std::fs::File::create_new(&path)?.write_all(text.as_bytes())
    };
    write().with_context(|| format!("{name} cannot be written"))?;
    Ok(writeln!(std::io::stdout(), "Wrote {name}. Host it with:\n\n    squall-server --world {name}")?)
}
