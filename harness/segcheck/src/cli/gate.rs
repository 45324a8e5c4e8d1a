//! What `run` and `merge` share: the files that a report is judged by, and where it goes.

use std::path::{Path, PathBuf};

use segcheck_report::{Folder, Gate, Report};

use super::{Error, Outcome, print};

#[derive(Debug, clap::Args)]
pub struct GateArgs {
    /// The folder for the reports
    #[arg(long, value_name = "DIR", default_value = "reports")]
    out: PathBuf,
    /// Accept the defects that this file lists
    #[arg(long, value_name = "FILE")]
    pub waivers: Option<PathBuf>,
    /// Also fail on a new `must` finding, or a limit that is worse, against this report
    #[arg(long, value_name = "REPORT.json")]
    baseline: Option<PathBuf>,
}

impl GateArgs {
    /// Refuses a folder that holds one of the reports in `inputs`, which clearing it would destroy.
    pub fn refuse_to_overwrite(&self, inputs: &[PathBuf]) -> Result<(), Error> {
        match inputs.iter().find(|input| self.would_overwrite(input)) {
            Some(input) => Err(Error::usage(format!(
                "{}: --out would overwrite it; choose another folder",
                input.display()
            ))),
            None => Ok(()),
        }
    }

    fn would_overwrite(&self, report: &Path) -> bool {
        let (Ok(out), Ok(report)) = (self.out.canonicalize(), report.canonicalize()) else { return false };
        report == out || report == out.join("report.json")
    }

    /// Reads the baseline, sets it aside if it lies in the folder, and clears that. This comes before any other
    /// input is checked, so that an old passing report does not outlive a run that cannot start.
    pub fn prepare(&self) -> Result<(Folder, Gate), Error> {
        let baseline = self.baseline.as_deref().map(Report::read).transpose();
        if baseline.is_ok() && self.baseline.as_deref().is_some_and(|baseline| self.would_overwrite(baseline))
        {
            let kept = self.out.join("baseline.json");
            std::fs::rename(self.out.join("report.json"), &kept)
                .map_err(|error| Error::usage(format!("{}: cannot be written: {error}", kept.display())))?;
        }
        let folder = Folder::prepare(&self.out)?;
        Ok((folder, Gate { baseline: baseline?, ..Gate::plain() }))
    }
}

/// Judges `report`, stores it and prints it.
pub fn deliver(mut report: Report, gate: &Gate, folder: &Folder) -> Outcome {
    report.judge(gate);
    folder.write(&report)?;
    print(&report.terminal())?;
    print(&format!("Reports: {}", folder.path().join("report.html").display()))?;
    Ok(report.verdict.into())
}
