//! What `run`, `merge` and `replay` share: the files that a report is judged by, and where it goes.

use std::path::PathBuf;

use segcheck_report::{Extent, Folder, Gate, Report, Waivers};
use segcheck_spec::Clause;

use super::device::as_argument;
use super::exit::{Error, Exit, print};
use super::out_folder::{DEFAULT_OUT, is_report_of, keep_baseline};

#[derive(Debug, clap::Args)]
pub struct GateArgs {
    /// The folder for the reports
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT)]
    out: PathBuf,
    /// Accept the defects that this file lists
    #[arg(long, value_name = "FILE")]
    waivers: Option<PathBuf>,
    /// Also fail on a new `must` finding, or a limit that is worse, against this report
    #[arg(long, value_name = "REPORT.json")]
    baseline: Option<PathBuf>,
}

impl GateArgs {
    /// Refuses a folder that holds one of the reports in `inputs`, which clearing it would destroy.
    pub fn refuse_to_overwrite(&self, inputs: &[PathBuf]) -> Result<(), Error> {
        match inputs.iter().find(|input| is_report_of(&self.out, input)) {
            Some(input) => Err(Error::usage(format!(
                "{}: --out would overwrite it; choose another folder",
                input.display()
            ))),
            None => Ok(()),
        }
    }

    /// Sets the baseline aside if it lies in the folder, clears that, and reads the baseline. This comes before any
    /// other input is checked, so that an old passing report does not outlive a run that cannot start.
    pub fn prepare(&self) -> Result<(Folder, Gate), Error> {
        let file = match &self.baseline {
            Some(file) if is_report_of(&self.out, file) => Some(keep_baseline(&self.out)?),
            other => other.clone(),
        };
        let folder = Folder::prepare(&self.out)?;
        let baseline = file.as_deref().map(Report::read).transpose()?;
        Ok((folder, Gate { baseline, baseline_file: file.as_deref().map(as_argument), ..Gate::plain() }))
    }

    /// Gives `gate` the waivers, if a file of them was named.
    pub fn read_waivers(&self, gate: &mut Gate, clauses: &[Clause]) -> Result<(), Error> {
        if let Some(file) = &self.waivers {
            (gate.waivers, gate.waivers_file) = (Waivers::read(file, clauses)?, Some(as_argument(file)));
        }
        Ok(())
    }
}

/// Refuses a baseline with which a run of `spec` of this extent cannot be compared.
pub fn check_baseline(gate: &Gate, spec: &str, extent: &Extent) -> Result<(), Error> {
    let checked = gate.baseline.as_ref().map_or(Ok(()), |baseline| baseline.check_baseline(spec, extent));
    let file = gate.baseline_file.as_deref().unwrap_or_default();
    checked.map_err(|cause| Error::usage(format!("{file}: it cannot be the baseline: {cause}")))
}

/// Judges `report`, stores it and prints it.
pub fn deliver(mut report: Report, gate: &Gate, folder: &Folder) -> Result<Exit, Error> {
    report.judge(gate);
    folder.write(&report)?;
    print(&report.terminal())?;
    print(&format!("Reports: {}", folder.path().join("report.html").display()))?;
    Ok(report.verdict.into())
}
