//! Answers one command's system calls, each when a real kernel would have.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::machine::Machine;
use crate::seccomp::{Listener, Reply};

/// How often the display catches up with real time while no call comes.
const TICK: Duration = Duration::from_millis(20);

/// Returns when the command and all that it started have ended.
pub(crate) fn serve(listener: &Listener, machine: &Mutex<Machine>) {
    let mut waiting: Vec<(Instant, u64, Reply)> = Vec::new();
    let mut next_tick = Instant::now();
    loop {
        let wake = waiting.iter().map(|&(due, ..)| due).fold(next_tick, Instant::min);
        let Ok(call) = listener.receive(wake.saturating_duration_since(Instant::now())) else { return };
        let mut machine = machine.lock().unwrap();
        if let Some(call) = call {
            waiting.extend(machine.answer(&call).map(|(due, reply)| (due, call.id(), reply)));
        }
        let now = Instant::now();
        for (_, id, reply) in waiting.extract_if(.., |&mut (due, ..)| due <= now) {
            listener.reply(id, reply);
        }
        if now >= next_tick {
            machine.tick();
            next_tick = Instant::now() + TICK;
        }
    }
}
