//! The window of sender error at one baud rate.

use segcheck_report::BaudWindow;
use segcheck_rig::{Link, Step};
use segcheck_spec::{Bus, Settings};

use super::payload;
use super::scan::{Edge, Passes, scan};
use crate::bench::{Bench, Start, Stop};
use crate::op::{Op, send};

const FINE_STEP_PERCENT: f64 = 0.1;
const STRIDE: u32 = 10;
/// The sweep ends this many fine steps from where it started.
const LAST_STEP: u32 = 150;
/// Where the nominal rate fails, the window is looked for at these offsets, in percent.
const OTHER_CENTRES: [f64; 6] = [-3.0, 3.0, -6.0, 6.0, -10.0, 10.0];
/// At the highest rates a display may need a pause after each byte.
const GAPS_US: [u32; 3] = [0, 100, 1000];

pub(super) fn window(bench: &Bench, baud: u32, trials: u32) -> Result<BaudWindow, Stop> {
    let start = Start::new(Settings { baud: Some(baud), ..bench.blank_start().settings() }, Vec::new());
    let rate = |percent: f64| (f64::from(baud) * (1.0 + percent / 100.0)).round() as u32;
    let real = |percent| {
        bench.real_rate(Link::Uart { baud: rate(percent) }).map(|real| (real / f64::from(baud) - 1.0) * 100.0)
    };
    // Characters leave the high bits of a byte alone, and a sender that is off garbles those first.
    let drawing = send(bench.knowledge.steadiest(), payload::drawing(bench, 0));
    let can_draw = bench.passes(&start, &[drawing, vec![Op::Look]].concat())?;
    let attempt = |percent, gap_us| {
        Passes::of(trials, |trial| {
            let commands =
                if can_draw { payload::drawing(bench, trial) } else { payload::text(bench, 8, trial) };
            let pace = [Step::Baud(rate(percent)), Step::GapUs(gap_us)].map(Op::Raw);
            bench.survives(&start, &[&pace[..], &[Op::Burst(Bus::Uart, commands), Op::Look]].concat())
        })
    };
    let tuned = bench
        .knowledge
        .tuned_bauds
        .get(&baud)
        .map_or(0.0, |&tuned| (f64::from(tuned) / f64::from(baud) * 100.0).round() - 100.0);
    let (mut edges, mut gap_us) = ([Edge::default(); 2], 0);
    let near = GAPS_US.map(|gap_us| (tuned, gap_us));
    for (centre, gap) in near.into_iter().chain(OTHER_CENTRES.map(|centre| (centre, 0))) {
        if real(centre).is_some() && attempt(centre, gap)? == Passes::All {
            for (edge, direction) in edges.iter_mut().zip([-1.0, 1.0]) {
                let percent = |step| centre + direction * FINE_STEP_PERCENT * f64::from(step);
                *edge =
                    scan(LAST_STEP, STRIDE, |step| real(percent(step)), |step| attempt(percent(step), gap))?;
            }
            gap_us = gap;
            break;
        }
    }
    let ([slow, fast], round) = (edges, |percent: f64| (percent * 10.0).round() / 10.0 + 0.0);
    Ok(BaudWindow {
        baud,
        min_percent: slow.always.map(round),
        max_percent: fast.always.map(round),
        sometimes_min_percent: slow.sometimes.map(round),
        sometimes_max_percent: fast.sometimes.map(round),
        at_least: slow.at_least || fast.at_least,
        gap_us,
        coarse_step_percent: FINE_STEP_PERCENT * f64::from(STRIDE),
        fine_step_percent: round(slow.last_step.max(fast.last_step)).max(FINE_STEP_PERCENT),
        trials,
    })
}
