//! `segcheck diff`: what changed from one report to another.

use std::path::PathBuf;

use segcheck_report::{Diff, Report};

use super::{Error, Exit, Outcome, print};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The earlier report.json, or its folder
    #[arg(value_name = "OLD.json")]
    old: PathBuf,
    /// The later one
    #[arg(value_name = "NEW.json")]
    new: PathBuf,
}

pub fn run(args: &Args) -> Outcome {
    let (old, new) = (Report::read(&args.old)?, Report::read(&args.new)?);
    for (path, report) in [(&args.old, &old), (&args.new, &new)] {
        report
            .check_comparable(&old.spec)
            .map_err(|cause| Error::usage(format!("{}: {cause}", path.display())))?;
    }
    let diff = Diff::between(&old, &new).map_err(Error::Usage)?;
    print(&diff.terminal())?;
    Ok(if diff.is_regression() { Exit::DeviceFailed } else { Exit::Passed })
}
