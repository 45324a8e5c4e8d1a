//! Every single fault, and good units under harsh cameras:
//! `cargo bench --bench faults -- [BOARD [GOOD_UNITS [IMAGE]]]`.

#[path = "../tests/station/units.rs"]
mod units;

use std::process::ExitCode;

use segcheck_station::{Quantity, Record, Verdict};
use units::Product;

const UNITS_PER_CAMERA: u64 = 50;

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let board = arguments.next().unwrap_or_else(|| "s7s".into());
    let good_units = arguments.next().map_or(1000, |count| count.parse().unwrap());
    let image = arguments.next().map(Into::into);

    let product = Product::new(&board, image.clone());
    let (mut faulty, mut mistakes) = (Vec::new(), 0);
    for (fault, cause) in [product.led_faults(), product.other_faults()].concat() {
        let record = product.test_faulty(&fault);
        if record.verdict != Verdict::Fail || record.causes() != [&cause] {
            println!("{fault}: {:?} {:?}, and should be {cause:?}", record.verdict, record.causes());
            mistakes += 1;
        }
        faulty.push(record);
    }
    println!(
        "{} of {} faults failed with the right cause alone; {}",
        faulty.len() - mistakes,
        faulty.len(),
        times(&faulty)
    );

    let mut good = Vec::new();
    for first in (0..good_units).step_by(UNITS_PER_CAMERA as usize) {
        let mut product = Product::new(&board, image.clone());
        product.setup.settings.camera = segcheck_camera::Settings::harsh(first);
        good.extend((first..good_units.min(first + UNITS_PER_CAMERA)).map(|seed| product.test_good(seed)));
    }
    for (seed, record) in good.iter().enumerate().filter(|(_, record)| record.verdict != Verdict::Pass) {
        println!("good unit {seed}: {:?} {:?}", record.verdict, record.causes());
        mistakes += 1;
    }
    let count = |is_counted: fn(&&Record) -> bool| good.iter().filter(is_counted).count();
    let (passed, marginal) =
        (count(|record| record.verdict == Verdict::Pass), count(|record| record.marginal));
    println!("{passed} of {good_units} good units passed, {marginal} marginally; {}", times(&good));
    for name in Quantity::ALL.map(Quantity::name) {
        let measurements =
            good.iter().flat_map(|record| &record.measurements).filter(|each| each.name == name);
        println!("  {name}, %: {}", spread(measurements.map(|each| each.value)));
    }
    if mistakes == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn times(records: &[Record]) -> String {
    let slow = records.iter().filter(|record| record.rig_time_ms > 3000).count();
    format!(
        "rig time, ms: {}; {slow} over 3 s",
        spread(records.iter().map(|record| record.rig_time_ms.into()))
    )
}

fn spread(values: impl Iterator<Item = f64>) -> String {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    match values[..] {
        [least, .., most] => format!("{least} to {most}, median {}", values[values.len() / 2]),
        _ => format!("{values:?}"),
    }
}
