//! The pseudo-terminal, and the baud rate at which its bytes were written.

use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use segcheck_rig::RigFault;
use segcheck_spec::BaudRate;
use serialport::{SerialPort, TTYPort};

use super::Burst;
use crate::cli::warn;

/// How often an idle port's baud rate is read.
const POLL: Duration = Duration::from_millis(10);
/// With this many waiting for the wire, the program's writes block, as on a real port.
const MOST_BURSTS: usize = 256;
const BURST_BYTES: usize = 256;

/// Opens a pseudo-terminal that is set to `baud`. Gives its path, and what is written to it.
pub(super) fn open(baud: u32, rates: Vec<BaudRate>) -> Result<(String, Receiver<Burst>), RigFault> {
    let failed = |error| RigFault::new(format!("no pseudo-terminal can be opened: {error}"));
    let (mut ours, mut theirs) = TTYPort::pair().map_err(failed)?;
    theirs.set_baud_rate(baud).and_then(|()| ours.set_timeout(POLL)).map_err(failed)?;
    let path = theirs.name().unwrap_or_default();
    let (sender, receiver) = mpsc::sync_channel(MOST_BURSTS);
    // The far end stays open here, so that programs can come and go.
    thread::spawn(move || listen(&mut ours, &theirs, &rates, &sender).map_err(warn));
    Ok((path, receiver))
}

fn listen(
    ours: &mut TTYPort,
    theirs: &TTYPort,
    rates: &[BaudRate],
    bursts: &SyncSender<Burst>,
) -> io::Result<()> {
    let (mut buffer, mut earlier_baud) = ([0; BURST_BYTES], theirs.baud_rate()?);
    loop {
        let baud_before_read = theirs.baud_rate()?;
        let count = match ours.read(&mut buffer) {
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => 0,
            result => result?,
        };
        let (at, baud) = (Instant::now(), theirs.baud_rate()?);
        let (before, after) = buffer[..count].split_at(written_before_change(&buffer[..count], baud, rates));
        // A rate of zero hangs the line up.
        for (baud, bytes) in [(earlier_baud, before), (baud, after)] {
            if baud > 0 && !bytes.is_empty() && bursts.send(Burst { at, baud, bytes: bytes.into() }).is_err()
            {
                return Ok(());
            }
        }
        // Bytes may have come since the read gave up, and before the rate was asked for again.
        earlier_baud = if count == 0 { baud_before_read } else { baud };
    }
}

/// A pseudo-terminal drains at once and does not tie a rate to its bytes, so bytes and a new rate can arrive
/// together. They were written at the new one, except up to the command that moves the display to it.
fn written_before_change(bytes: &[u8], new_baud: u32, rates: &[BaudRate]) -> usize {
    let command = rates.iter().find(|rate| rate.baud == new_baud).map(|rate| &rate.command[..]);
    let end =
        |command: &[u8]| Some(bytes.windows(command.len()).position(|sent| sent == command)? + command.len());
    command.and_then(end).unwrap_or_default()
}
