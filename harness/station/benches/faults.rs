//! Every single fault, and good units, under harsh cameras:
//! `cargo bench --bench faults -- [BOARD [GOOD_UNITS [IMAGE]]]`.

#[path = "../tests/station/units.rs"]
mod units;

use std::process::ExitCode;

use segcheck_station::{Quantity, Record, Verdict};
use units::{Case, Product};

const UNITS_PER_CAMERA: usize = 25;

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let board = arguments.next().unwrap_or_else(|| "s7s".into());
    let good_units = arguments.next().map_or(1000, |count| count.parse().unwrap());
    let mut product = Product::new(&board, arguments.next().map(Into::into));

    let faults = [product.led_faults(), product.other_faults()].concat();
    let plain: Vec<_> = faults.iter().map(|case| (case, product.test_faulty(&case.0, None))).collect();
    let mut is_right = report_faulty("default camera", plain);

    // Each camera gets its share of the good units, and of the faults.
    let (mut good, mut harsh) = (Vec::new(), Vec::new());
    let cameras = usize::div_ceil(good_units, UNITS_PER_CAMERA);
    for camera in 0..cameras {
        product.setup.settings.camera = segcheck_camera::Settings::harsh(camera as u64);
        good.extend(
            (good.len()..good_units).take(UNITS_PER_CAMERA).map(|seed| product.test_good(seed as u64)),
        );
        let share = (0..).zip(&faults).skip(camera).step_by(cameras);
        harsh.extend(share.map(|(seed, case)| (case, product.test_faulty(&case.0, Some(seed)))));
    }
    is_right &= report_faulty(&format!("{cameras} harsh cameras"), harsh);
    is_right &= report_good(&good);
    if is_right { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn report_faulty(cameras: &str, results: Vec<(&Case, Record)>) -> bool {
    let mut right = results.len();
    for ((fault, cause), record) in &results {
        if record.verdict != Verdict::Fail || record.causes() != [cause] {
            println!("  {fault}: {:?} {:?}, and should be {cause:?}", record.verdict, record.causes());
            right -= 1;
        }
    }
    let records: Vec<_> = results.into_iter().map(|(_, record)| record).collect();
    println!(
        "{cameras}: {right} of {} faults failed with the right cause alone; {}",
        records.len(),
        times(&records)
    );
    right == records.len()
}

fn report_good(records: &[Record]) -> bool {
    for (seed, record) in records.iter().enumerate().filter(|(_, record)| record.verdict != Verdict::Pass) {
        let values: Vec<_> = record.measurements.iter().map(|each| each.value).collect();
        println!("  good unit {seed}: {:?} {:?} {values:?}", record.verdict, record.causes());
    }
    let passed = records.iter().filter(|record| record.verdict == Verdict::Pass).count();
    let marginal = records.iter().filter(|record| record.marginal).count();
    println!("{passed} of {} good units passed, {marginal} marginally; {}", records.len(), times(records));
    for name in Quantity::ALL.map(Quantity::name) {
        let measurements = records.iter().flat_map(|record| &record.measurements);
        println!(
            "  {name}, %: {}",
            spread(measurements.filter(|each| each.name == name).map(|each| each.value))
        );
    }
    if let Some(slowest) = records.iter().max_by_key(|record| record.rig_time_ms) {
        let phases = slowest.phases.iter().map(|phase| format!("{} {}", phase.name, phase.duration_ms));
        println!("  the slowest, ms: {}", phases.collect::<Vec<_>>().join(", "));
    }
    passed == records.len()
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
