//! Runs the same images and the same UART traffic on this emulator and on simavr, and compares the CPU
//! time. Needs avr-gcc and libsimavr. Set SEGCHECK_VENDOR_IMAGES to include the vendors' images, and
//! name part of a file name to run only those.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/emulator/support/mod.rs"]
mod support;

use std::time::Duration;

use cpu_time::ThreadTime;
use segcheck_avr::{Firmware, Mcu};
use support::simavr::Job;
use support::{CLOCK_HZ, build, images, traffic};

const SECONDS: u64 = 10;
const CYCLES: u64 = SECONDS * CLOCK_HZ as u64;
const ROUNDS: usize = 3;
/// Clear, then four characters, a byte every 5 ms.
const BYTES: &[u8] = b"v1234";
const GAP_CYCLES: u64 = CLOCK_HZ as u64 / 200;

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let from = |source: &'static str| move |(name, firmware)| (format!("{source} {name}"), firmware);
    let vendor = images::vendor().unwrap_or_default().into_iter().map(from("vendor"));
    let reference = images::reference().into_iter().map(from("reference"));
    let compute = build::compiled("compute.c", build::chip("atmega328p"), &["-Os"]);

    println!("Multiples of real time at 8 MHz: the best of {ROUNDS} runs of {SECONDS} s, by CPU time.\n");
    println!("{:<30} {:>9} {:>9} {:>7}", "image", "segcheck", "simavr", "ratio");
    for (name, firmware) in vendor.chain(reference).chain([("compute.c".to_owned(), compute)]) {
        if name.contains(&filter) {
            let rounds: Vec<_> =
                (0..ROUNDS).map(|_| [time_afresh(&firmware), time_simavr(&firmware)]).collect();
            let speed = |side: usize| {
                SECONDS as f64 / rounds.iter().map(|round| round[side]).min().unwrap().as_secs_f64()
            };
            println!("{name:<30} {:>9.1} {:>9.1} {:>7.1}", speed(0), speed(1), speed(0) / speed(1));
        }
    }
}

/// A new thread remembers nothing of earlier rounds.
fn time_afresh(firmware: &Firmware) -> Duration {
    std::thread::scope(|scope| scope.spawn(|| time_segcheck(firmware)).join().unwrap())
}

fn time_segcheck(firmware: &Firmware) -> Duration {
    let pins = &firmware.chip().pins;
    let mut mcu = Mcu::new(firmware, CLOCK_HZ);
    let started = ThreadTime::now();
    traffic::idle_buses(&mut mcu, pins);
    for (slot, &byte) in (1..=CYCLES / GAP_CYCLES).zip(BYTES.iter().cycle()) {
        mcu.run_until(slot * GAP_CYCLES).unwrap();
        traffic::uart_byte(&mut mcu, pins, slot * GAP_CYCLES, byte);
    }
    started.elapsed()
}

fn time_simavr(firmware: &Firmware) -> Duration {
    Job { firmware, cycles: CYCLES, state_every_cycles: CYCLES, uart: (BYTES, GAP_CYCLES) }.run().cpu_time
}
