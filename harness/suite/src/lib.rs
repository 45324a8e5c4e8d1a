//! Holds a display to its specification, on any rig and for any protocol.
//!
//! A run has three stages. The *survey* finds what works on this device: its buses, LEDs, waits, baud rates
//! and brightness curve. The *edge values* of each command come next. Then the remaining cases, the random
//! sequences and the limit sweeps run side by side. A failed case is *diagnosed* by experiment, shortened,
//! and merged with its twins, so that one defect gives one finding.

mod bench;
mod cases;
mod diagnosis;
mod empty_report;
mod findings;
mod ledger;
mod limits;
mod merge;
mod observations;
mod op;
mod options;
mod outcome;
mod run;
mod survey;
pub mod traffic;
mod traffic_report;
mod twins;

use std::sync::Arc;

use segcheck_rig::{Deadlines, Rig};
use segcheck_spec::{Protocol, Settings};

use bench::Bench;
pub use bench::Stop;
pub use empty_report::not_run;
pub use merge::merge;
pub use options::Options;
pub use run::run;
pub use traffic_report::{Ending, judge_recording};

/// Finds a display that has booted, whatever its baud rate, address or half-sent command, and leaves it blank,
/// at factory settings and full brightness, with all of that stored. Hands the rig back, with the number of
/// commands sent that write EEPROM.
pub fn recover(
    rig: Box<dyn Rig>,
    protocol: Arc<Protocol>,
    deadlines: Deadlines,
) -> (Result<u64, Stop>, Box<dyn Rig>) {
    let bench = Bench::new(rig, protocol, deadlines, Arc::default());
    let factory = bench.protocol.spec.defaults;
    let rates = bench.protocol.spec.baud_rates.clone().into_iter();
    let likely: Vec<_> = rates.map(|rate| Settings { baud: Some(rate.baud), ..factory }).collect();
    let restored = if bench.knowledge.buses.is_empty() { Err(Stop::Lost) } else { bench.restore(&likely) };
    (restored.map(|()| bench.eeprom_writes()), bench.into_rig())
}
