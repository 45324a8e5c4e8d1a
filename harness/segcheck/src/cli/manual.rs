//! `segcheck completions` and `segcheck manual`: what a shell and `man` need, made from the flags themselves.

use std::fs;
use std::path::PathBuf;

use super::{CommandResult, Error, Exit, print};

#[derive(Debug, clap::Args)]
pub struct CompletionsArgs {
    /// The shell
    shell: clap_complete::Shell,
}

#[derive(Debug, clap::Args)]
pub struct ManualArgs {
    /// The folder for the pages
    folder: PathBuf,
}

pub fn completions(args: &CompletionsArgs, mut segcheck: clap::Command) -> CommandResult {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut segcheck, "segcheck", &mut script);
    print(&String::from_utf8_lossy(&script))?;
    Ok(Exit::Passed)
}

pub fn manual(ManualArgs { folder }: &ManualArgs, segcheck: clap::Command) -> CommandResult {
    fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(segcheck, folder))
        .map_err(|error| Error::usage(format!("{}: cannot be written: {error}", folder.display())))?;
    Ok(Exit::Passed)
}
