//! `segcheck replay`: repeats a recorded run. Also what `run --record` saves for it.

use std::path::{Path, PathBuf};

use segcheck_board::Board;
use segcheck_input::{InputError, Source};
use segcheck_report::{Profile, RunOptions};
use segcheck_rig::{Recorder, Replay, Rig};
use segcheck_suite::Options;
use serde::{Deserialize, Serialize};

use super::exit::{Error, Exit, warn};
use super::gate::{GateArgs, check_baseline, deliver};
use crate::device::Device;

pub const MOST_SEQUENCES: u32 = 100_000;
const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A folder that `segcheck run --record` has filled
    #[arg(value_name = "DIR")]
    recording: PathBuf,
    #[command(flatten)]
    gate: GateArgs,
}

/// All that decides which calls a run makes, and its verdict.
#[derive(Serialize, Deserialize)]
struct Run {
    segcheck_version: String,
    /// The text of the board's file, which whoever replays may not have.
    board: String,
    profile: Profile,
    seed: u64,
    sequences: Option<u32>,
    only: Option<String>,
    shard: Option<(u32, u32)>,
    strict: bool,
    #[serde(default)]
    options: Option<RunOptions>,
}

/// Has all that is done to `rig` saved in `folder`, which [`Recorder::prepare`] has made ready.
pub fn record(
    rig: Box<dyn Rig>,
    folder: &Path,
    device: &Device,
    options: &Options,
    strict: bool,
    run_options: &RunOptions,
) -> Result<Box<dyn Rig>, InputError> {
    let Options { profile, seed, sequences, only, shard, .. } = options.clone();
    let (segcheck_version, board) = (VERSION.into(), device.board_text.clone());
    let run = Run {
        segcheck_version,
        board,
        profile,
        seed,
        sequences,
        only,
        shard,
        strict,
        options: Some(run_options.clone()),
    };
    Ok(Box::new(Recorder::new(rig, folder, run)?))
}

pub fn run(args: &Args) -> Result<Exit, Error> {
    let (folder, mut gate) = args.gate.prepare()?;
    let (rig, run) = Replay::read::<Run>(&args.recording)?;
    let Run { segcheck_version, board, profile, seed, sequences, only, shard, strict, options: run_options } =
        run;
    let name = args.recording.display();
    let board = Board::parse(&Source::new(format!("the board in {name}"), &board))?;
    if board.layout != rig.description().layout {
        return Err(Error::usage(format!("{name}: its rig and its board have different LEDs")));
    }
    if shard.is_some_and(|(index, count)| !(1..=count).contains(&index)) {
        return Err(Error::usage(format!("{name}: its shard is not from 1 to the number of shards")));
    }
    if sequences.is_some_and(|count| count > MOST_SEQUENCES) {
        return Err(Error::usage(format!("{name}: it has more sequences than a run can")));
    }
    let protocol = board.protocol().map_err(Error::usage)?;
    args.gate.read_waivers(&mut gate, protocol.spec.clauses)?;
    if segcheck_version != VERSION {
        warn(format_args!("{name} was recorded by segcheck {segcheck_version}, whose cases may differ"));
    }
    let options =
        Options { seed, sequences, only, shard, ..Options::new(&board.id, profile, board.deadlines) };
    let (mut report, _) = segcheck_suite::run(Box::new(rig), protocol.into(), &options);
    (report.strict, report.options) = (strict, run_options);
    check_baseline(&gate, &report.spec, &report.extent())?;
    deliver(report, &gate, &folder)
}
