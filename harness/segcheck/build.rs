//! Embeds the boards, rig files and reference firmware, so that an installed segcheck needs no checkout.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

const TABLES: [(&str, &str, &str); 3] = [
    ("BOARDS", "fixtures/boards", "toml"),
    ("RIGS", "rigs", "toml"),
    ("IMAGES", "fixtures/firmware/images", "hex"),
];

fn main() -> Result<(), Box<dyn Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut code = String::new();
    for (table, folder, extension) in TABLES {
        println!("cargo::rerun-if-changed={folder}");
        let mut paths = fs::read_dir(root.join(folder))?
            .map(|entry| Ok(entry?.path()))
            .collect::<std::io::Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|found| found == extension));
        paths.sort_by_key(|path| path.with_extension(""));
        writeln!(
            code,
            "/// The name and text of each file in `{folder}`.\npub const {table}: &[(&str, &str)] = &["
        )?;
        for path in paths {
            writeln!(code, "    ({:?}, include_str!({path:?})),", path.file_stem().unwrap_or_default())?;
        }
        writeln!(code, "];")?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("built_in.rs"), code)?)
}
