//! `segcheck diff`: what changed from one report to another.

use std::path::PathBuf;

use segcheck_report::{Diff, Report};

use super::exit::{Error, Exit, print};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The earlier report.json, or its folder
    #[arg(value_name = "OLD.json")]
    old: PathBuf,
    /// The later one
    #[arg(value_name = "NEW.json")]
    new: PathBuf,
}

pub fn run(args: &Args) -> Result<Exit, Error> {
    let (old, new) = (Report::read(&args.old)?, Report::read(&args.new)?);
    let about = |path: &PathBuf, cause| Error::usage(format!("{}: {cause}", path.display()));
    new.check_comparable(&old.spec).map_err(|cause| about(&args.new, cause))?;
    old.check_baseline(&new.spec, &new.extent()).map_err(|cause| about(&args.old, cause))?;
    let diff = Diff::between(&old, &new).map_err(Error::Usage)?;
    print(&diff.terminal())?;
    match diff.gaps() {
        _ if diff.is_regression() => Ok(Exit::DeviceFailed),
        Some(gaps) => Err(about(&args.new, gaps)),
        None => Ok(Exit::Passed),
    }
}
