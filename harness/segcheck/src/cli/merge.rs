//! `segcheck merge`: joins the reports of a run's shards.

use std::path::PathBuf;

use segcheck_report::{Report, Waivers};

use super::gate::{GateArgs, deliver};
use super::{Error, Outcome};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Each shard's report.json, or its folder
    #[arg(required = true, value_name = "REPORT.json")]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    gate: GateArgs,
}

pub fn run(args: &Args) -> Outcome {
    let read = |path: &PathBuf| Ok((path.display().to_string(), Report::read_with_evidence(path)?));
    let merged = args.reports.iter().map(read).collect::<Result<_, Error>>();
    let merged = merged.and_then(|shards| segcheck_suite::merge(shards).map_err(Error::Usage));
    args.gate.refuse_to_overwrite(&args.reports)?;
    let (folder, mut gate) = args.gate.prepare()?;
    let report = merged?;
    gate.waivers = match &args.gate.waivers {
        Some(file) => Waivers::read(file, segcheck_spec::clauses(&report.spec).map_err(Error::Usage)?)?,
        None => report.judgement.waivers(),
    };
    deliver(report, &gate, &folder)
}
