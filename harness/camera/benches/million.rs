//! Reads a million LEDs through harsh cameras:
//! `cargo bench -p segcheck-camera --bench million [-- FIRST_SEED CAMERAS LOOKS_EACH]`.

#[path = "../tests/camera/trial.rs"]
mod trial;

use std::process::ExitCode;

fn main() -> ExitCode {
    let mut given = std::env::args().filter_map(|argument| argument.parse().ok());
    let [first_seed, cameras, looks] = [1000, 300, 100].map(|usual: u64| given.next().unwrap_or(usual));
    let mut tally = trial::Tally::default();
    for (done, seed) in (first_seed..first_seed + cameras).enumerate() {
        tally.try_camera(seed, looks as usize);
        tally.misreadings.drain(..).for_each(|misreading| eprintln!("{misreading}"));
        if (done + 1) % 10 == 0 || done as u64 + 1 == cameras {
            let percent = 100.0 * tally.unsure as f64 / tally.leds as f64;
            let (leds, wrong, unsure) = (tally.leds, tally.wrong, tally.unsure);
            println!("{} cameras, {leds} LEDs: {wrong} wrong, {unsure} unsure ({percent:.3}%)", done + 1);
        }
    }
    let mut duties = tally.dimmest_duties;
    duties.sort_by(f32::total_cmp);
    if let Some(worst) = duties.last() {
        println!(
            "{} cameras read LEDs that are on {:.1}% of the time; half read {:.1}%, and all {:.1}%",
            duties.partition_point(|&duty| duty <= trial::DIMMEST_DUTY),
            100.0 * trial::DIMMEST_DUTY,
            100.0 * duties[duties.len() / 2],
            100.0 * worst
        );
    }
    if tally.wrong == 0 && tally.unsure * 1000 < tally.leds { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
