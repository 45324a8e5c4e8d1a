//! The geometry of the three plots, in SVG units. One template draws them all.

use serde::Serialize;

use crate::words::hertz;
use crate::{BaudWindow, BrightnessPoint, SpiLimit};

const LEFT: f64 = 104.0;
const RIGHT: f64 = 440.0;
const TOP: f64 = 8.0;
const ROW: f64 = 18.0;
const CURVE_HEIGHT: f64 = 170.0;

#[derive(Default, Serialize)]
pub(super) struct Plot {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    x_title: &'static str,
    /// Places along the axes, and their labels.
    x_ticks: Vec<(f64, String)>,
    y_ticks: Vec<(f64, String)>,
    /// Where a line marks the nominal value.
    nominal: Option<f64>,
    bars: Vec<Bar>,
    curve: Vec<(f64, f64)>,
}

#[derive(Serialize)]
struct Bar {
    /// "fails", "sometimes", "always" or "untried". Later bars are drawn over earlier ones.
    kind: &'static str,
    x: f64,
    y: f64,
    width: f64,
}

impl Plot {
    fn new(x_title: &'static str, height: f64) -> Self {
        Self { left: LEFT, right: RIGHT, top: TOP, bottom: TOP + height, x_title, ..Self::default() }
    }

    /// Adds a row that fails everywhere but in `spans`.
    fn add_row(&mut self, label: String, spans: impl IntoIterator<Item = (&'static str, f64, f64)>) {
        let y = TOP + ROW * (self.y_ticks.len() as f64 + 0.5);
        self.y_ticks.push((y, label));
        let spans = [("fails", LEFT, RIGHT)].into_iter().chain(spans);
        self.bars.extend(spans.map(|(kind, x, end)| Bar { kind, x, y, width: tenths(end - x).max(1.0) }));
    }
}

/// A row for each baud rate, over the sender's error.
pub(super) fn baud_windows(windows: &[BaudWindow]) -> Plot {
    let ranges = |window: &BaudWindow| {
        let sometimes = window.sometimes_min_percent.zip(window.sometimes_max_percent);
        let ranges = [("sometimes", sometimes), ("always", window.min_percent.zip(window.max_percent))];
        ranges.into_iter().filter_map(|(kind, range)| range.map(|(low, high)| (kind, low, high)))
    };
    let widest =
        windows.iter().flat_map(ranges).fold(5.0, |widest, (_, low, high)| high.max(-low).max(widest));
    let step = ((widest + 0.5) / 3.0).ceil();
    let x = |percent| place(percent, -3.0 * step, 3.0 * step);
    let mut plot = Plot::new("sender's offset from the nominal rate", ROW * windows.len() as f64);
    plot.nominal = Some(x(0.0));
    plot.x_ticks =
        (-3..=3).map(|n| f64::from(n) * step).map(|tick| (x(tick), format!("{tick:+}%"))).collect();
    for window in windows {
        let spans = ranges(window).map(|(kind, low, high)| (kind, x(low), x(high)));
        plot.add_row(format!("{} baud", window.baud), spans);
    }
    plot
}

/// A row for each burst and gap, over the clock on a logarithmic scale.
pub(super) fn spi_map(limits: &[SpiLimit]) -> Plot {
    let clocks = limits.iter().flat_map(|limit| [limit.max_hz, limit.sometimes_max_hz]).filter(|&hz| hz > 0);
    let lowest = clocks.clone().min().unwrap_or(u32::MAX).min(500_000).ilog10();
    let highest = (clocks.max().unwrap_or(0).max(1_000_000).ilog10() + 1).min(9);
    let x = |hz: u32| place(f64::from(hz).log10(), lowest.into(), highest.into());
    let mut plot = Plot::new("clock, for each burst and gap", ROW * limits.len() as f64);
    plot.x_ticks = (lowest..=highest).map(|power| 10_u32.pow(power)).map(|hz| (x(hz), hertz(hz))).collect();
    let mut rows: Vec<_> = limits.iter().collect();
    rows.sort_by_key(|limit| (limit.gap_us, limit.burst));
    for limit in rows {
        let ends = [("sometimes", limit.sometimes_max_hz), ("always", limit.max_hz)];
        let spans = ends.into_iter().filter(|&(_, hz)| hz > 0).map(|(kind, hz)| (kind, LEFT, x(hz)));
        let untried = limit.at_least.then(|| ("untried", x(limit.max_hz), RIGHT));
        plot.add_row(format!("{} B, {} µs", limit.burst, limit.gap_us), spans.chain(untried));
    }
    plot
}

/// Light over the data byte of the brightness command.
pub(super) fn brightness_curve(points: &[BrightnessPoint]) -> Plot {
    let highest = points.iter().map(|point| point.level).max().unwrap_or(0).max(4);
    let x = |level: f64| place(level, 0.0, highest.into());
    let y = |percent: f64| tenths(TOP + CURVE_HEIGHT * (1.0 - percent.clamp(0.0, 100.0) / 100.0));
    let quarters = [0.0, 0.25, 0.5, 0.75, 1.0];
    let mut plot = Plot::new("level", CURVE_HEIGHT);
    plot.x_ticks =
        quarters.map(|share| (share * f64::from(highest)).round()).map(|l| (x(l), l.to_string())).into();
    plot.y_ticks = quarters.map(|share| (y(share * 100.0), format!("{}%", share * 100.0))).into();
    plot.curve = points.iter().map(|point| (x(point.level.into()), y(point.percent))).collect();
    plot
}

/// Where `value` lies on an axis from `low` to `high`.
fn place(value: f64, low: f64, high: f64) -> f64 {
    tenths(LEFT + (RIGHT - LEFT) * ((value - low) / (high - low)).clamp(0.0, 1.0))
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}
