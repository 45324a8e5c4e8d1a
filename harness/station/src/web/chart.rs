//! Lays charts out in a box of 100 by 100, for the page to draw as SVG.

use serde::Serialize;

use crate::{Distribution, TestLimits, Timestamp};

const MOST_BARS: f64 = 60.0;

#[derive(Default, Serialize)]
pub(super) struct Chart {
    bars: Vec<Bar>,
    points: Vec<[f64; 2]>,
    rules: Vec<Rule>,
    /// The labels at the two ends of each axis.
    x: [String; 2],
    y: [String; 2],
}

#[derive(Serialize)]
struct Bar {
    x: f64,
    width: f64,
    height: f64,
    title: String,
}

/// A limit, from one point to another.
#[derive(Serialize)]
struct Rule {
    ends: [[f64; 2]; 2],
    is_marginal: bool,
}

/// The range of an axis.
struct Scale(f64, f64);

impl Scale {
    fn over(values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let (low, high) =
            values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        Self(low - margin, high + margin)
    }

    fn place(&self, value: f64) -> f64 {
        let share = if self.1 > self.0 { (value - self.0) / (self.1 - self.0) } else { 0.5 };
        (share * 10_000.0).round() / 100.0
    }

    fn labels(&self) -> [String; 2] {
        [self.0, self.1].map(|value| format!("{value:.1}%"))
    }
}

fn rules(limits: &TestLimits, ends: impl Fn(f64) -> [[f64; 2]; 2]) -> Vec<Rule> {
    let is_marginal = |bound| ![limits.min, limits.max].contains(&Some(bound));
    limits.bounds().map(|bound| Rule { ends: ends(bound), is_marginal: is_marginal(bound) }).collect()
}

impl Chart {
    pub(super) fn histogram(distribution: &Distribution) -> Self {
        let Distribution { values, limits, step, .. } = distribution;
        let scale = Scale::over(values.iter().map(|&(value, _)| value).chain(limits.bounds()), 2.0 * step);
        // A whole number of steps, or some bars would hold more possible values than others.
        let width = ((scale.1 - scale.0) / step / MOST_BARS).ceil() * step;
        let start = |value: f64| ((value + step / 2.0) / width).floor() * width;
        let bins = values.chunk_by(|a, b| start(a.0) == start(b.0));
        let bins: Vec<(f64, i64)> =
            bins.map(|bin| (start(bin[0].0), bin.iter().map(|each| each.1).sum())).collect();
        let tallest = bins.iter().map(|&(_, count)| count).max().unwrap_or(1);
        let bar = |&(start, count): &(f64, i64)| Bar {
            x: scale.place(start - step / 2.0),
            width: scale.place(scale.0 + width),
            // One stray unit among thousands must still show.
            height: (100.0 * count as f64 / tallest as f64).max(1.5),
            title: format!("{count} from {start:.1}% to {:.1}%", start + width - step),
        };
        Self {
            bars: bins.iter().map(bar).collect(),
            rules: rules(limits, |bound| [0.0, 100.0].map(|y| [scale.place(bound), y])),
            x: scale.labels(),
            y: ["0".into(), tallest.to_string()],
            ..Self::default()
        }
    }

    pub(super) fn drift(means: &[(Timestamp, f64)], limits: &TestLimits) -> Self {
        let (Some(first), Some(last)) = (means.first(), means.last()) else { return Self::default() };
        let time = Scale(first.0.0 as f64, last.0.0 as f64);
        let scale = Scale::over(means.iter().map(|&(_, mean)| mean).chain(limits.bounds()), 0.0);
        let y = |value| 100.0 - scale.place(value);
        Self {
            points: means.iter().map(|&(at, mean)| [time.place(at.0 as f64), y(mean)]).collect(),
            rules: rules(limits, |bound| [0.0, 100.0].map(|x| [x, y(bound)])),
            x: [first.0, last.0].map(|at| at.to_string()[..16].replace('T', " ")),
            y: scale.labels(),
            ..Self::default()
        }
    }
}
