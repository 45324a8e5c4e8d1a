//! Reads a million LEDs through harsh cameras:
//! `cargo bench -p segcheck-camera --bench million [-- FIRST_SEED CAMERAS LOOKS_EACH]`.

#[path = "../tests/camera/trial.rs"]
mod trial;

use std::process::ExitCode;

fn main() -> ExitCode {
    let mut given = std::env::args().filter_map(|argument| argument.parse().ok());
    let [first_seed, cameras, looks] = [1000, 600, 50].map(|usual: u64| given.next().unwrap_or(usual));
    let mut tally = trial::Tally::default();
    for seed in first_seed..first_seed + cameras {
        tally.try_camera(seed, looks as usize);
        tally.troubles.drain(..).for_each(|trouble| eprintln!("{trouble}"));
    }
    let unsure_percent = 100.0 * tally.unsure as f64 / tally.leds as f64;
    println!("{} LEDs: {} wrong, {} unsure ({unsure_percent:.3}%)", tally.leds, tally.wrong, tally.unsure);
    println!("{} of {cameras} cameras said that they cannot read the dimmest level", tally.limited_cameras);
    if tally.wrong == 0 && unsure_percent < 0.1 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
