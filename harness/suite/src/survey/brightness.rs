//! Measures the light of each brightness level, and judges the curve.

use segcheck_report::{BrightnessPoint, Profile};
use segcheck_spec::{Clause, Command, common};

use crate::bench::{Bench, DIMMER, Mismatch, Stop, if_legible};
use crate::diagnosis::demonstration;
use crate::ledger::{Demonstration, Ledger};
use crate::op::{Op, hex, send};
use crate::options::Options;
use crate::outcome::Outcome;

/// The rank of the level that backgrounds use: far from both ends, and below where a curve may go flat.
pub(super) fn background_rank(levels: &[Command]) -> u8 {
    (levels.len() / 4) as u8
}

struct Curve<'a> {
    bench: &'a Bench,
    levels: &'a [Command],
    /// Each rank that was measured and its light, dimmest first.
    points: Vec<(usize, f32)>,
}

pub(super) fn survey(bench: &mut Bench, options: &Options, outcome: &mut Outcome) -> Result<(), Stop> {
    let levels = bench.protocol.spec.brightness_levels.clone();
    let Some(top) = levels.len().checked_sub(1) else { return Ok(()) };
    let legible = dimmest_legible(bench, &levels)?;
    if legible > 0 {
        bench.knowledge.out_of_reach.extend(levels[..legible].iter().cloned());
        outcome.caveats.push(format!(
            "Brightness levels dimmer than {} were left out: the camera sees the dimmest, but cannot read it.",
            hex(&levels[legible])
        ));
    }
    let quarters = [legible, background_rank(&levels).into(), levels.len() / 2, levels.len() * 3 / 4, top];
    let takes_all = options.profile == Profile::Full && options.wants_area("brightness");
    let is_sampled = |rank: &usize| {
        takes_all || quarters.contains(rank) || options.wants_area("brightness") && rank % 32 == 16
    };
    let (start, ranks): (_, Vec<_>) = (bench.blank_start(), (legible..=top).filter(is_sampled).collect());
    let gauges = bench.map::<_, _, Result<Vec<_>, Stop>>(&ranks, |&rank| {
        // A level whose command upsets the picture is left to that command's cases.
        let ops = [set_level(bench, &levels[rank], true), vec![Op::Look, Op::Gauge]].concat();
        Ok(bench.fair_trial(&start, &ops)?.gauges.first().map(|&gauge| (rank, gauge)))
    })?;
    let points: Vec<_> = gauges.iter().flatten().map(|&(rank, gauge)| (rank, gauge.mean)).collect();
    let resolution = gauges.last().copied().flatten().map_or(0.0, |(_, gauge)| gauge.resolution);
    let clauses = [common::BRIGHTNESS_RANGE, common::BRIGHTNESS_ORDER, common::BRIGHTNESS_DISTINCT];
    if resolution > 1.0 - DIMMER + f32::EPSILON {
        let reason = format!("the rig resolves {:.0}% of light, and this needs 10%", resolution * 100.0);
        clauses.iter().for_each(|clause| outcome.ledger.skipped(clause, &reason));
        return Ok(());
    }
    if points.len() < 2 {
        clauses.iter().for_each(|clause| outcome.ledger.checked(clause, []));
        return Ok(());
    }
    Curve { bench, levels: &levels, points: points.clone() }.judge(&quarters, &mut outcome.ledger)?;
    let most = points.iter().fold(f32::MIN_POSITIVE, |most, &(_, light)| most.max(light));
    let point = |&(rank, light): &(usize, f32)| BrightnessPoint {
        level: levels[rank].last().copied().unwrap_or_default(),
        percent: f64::from((light / most * 1000.0).round()) / 10.0,
    };
    outcome.limits.brightness = points.iter().map(point).collect();
    // A level that gives no light has no ratio to another.
    let visible = points.into_iter().filter(|&(_, light)| light > most / 1000.0);
    bench.knowledge.light = visible.map(|(rank, light)| (rank as u8, light)).collect();
    Ok(())
}

/// The rank of the dimmest level at which the rig reads every LED. Firmware lights some LEDs far more briefly
/// than others at its lowest levels, and a poor camera would then blame the unit or give up.
fn dimmest_legible(bench: &Bench, levels: &[Command]) -> Result<usize, Stop> {
    let Some(faintest) = bench.description.abilities.faintest_light else { return Ok(0) };
    let all_lit =
        send(bench.knowledge.primary(), bench.protocol.spec.draw(bench.protocol.spec.layout.leds()));
    let ranks = std::iter::successors(Some(0), |rank| Some((rank * 2).max(1)));
    let mut legible = 0;
    for rank in ranks.take_while(|&rank| rank < background_rank(levels).into()) {
        legible = rank;
        let ops = [all_lit.clone(), set_level(bench, &levels[rank], false), vec![Op::Gauge]].concat();
        let trial = bench.trial(&bench.blank_start(), &ops, bench.knowledge.patient);
        let Some(trial) = if_legible(trial)? else { continue };
        match trial.gauges.first() {
            Some(gauge) if gauge.least >= faintest => break,
            Some(gauge) if gauge.mean > 0.0 => {}
            // A level that gives no light at all is not excused.
            _ => return Ok(0),
        }
    }
    Ok(legible)
}

fn set_level(bench: &Bench, level: &Command, paints: bool) -> Vec<Op> {
    let bus = bench.knowledge.primary();
    let pattern = if paints { bench.light_pattern(bus) } else { Vec::new() };
    [pattern, vec![Op::Send(bus, level.clone())]].concat()
}

impl Curve<'_> {
    fn judge(&self, quarters: &[usize], ledger: &mut Ledger) -> Result<(), Stop> {
        let is_brighter = |low: f32, high: f32| low < high * DIMMER;
        let ends = (self.points[0], self.points[self.points.len() - 1]);
        let flat = self.confirm(ends, is_brighter, "is not brighter than")?;
        let has_range = flat.is_none();
        self.record(ledger, &common::BRIGHTNESS_RANGE, ends.1.0, flat);
        if !has_range {
            [common::BRIGHTNESS_ORDER, common::BRIGHTNESS_DISTINCT]
                .iter()
                .for_each(|clause| ledger.checked(clause, []));
            return Ok(());
        }
        let is_no_dimmer = |low: f32, high: f32| high >= low * DIMMER;
        let (mut peak, mut dips) = (self.points[0], 0);
        for (index, &point) in self.points.iter().enumerate().skip(1) {
            // A level that stands above the next two is the odd one, not all those that follow it.
            let is_below =
                |next: &(usize, f32)| is_no_dimmer(peak.1, next.1) && !is_no_dimmer(point.1, next.1);
            let next_two = self.points.get(index + 1..index + 3).filter(|next| next.iter().all(is_below));
            let pair = next_two.map_or((peak, point), |next| (point, next[0]));
            // Once it is shown, one more level in the same dip needs no steps of its own.
            if dips >= 3 && !is_no_dimmer(pair.0.1, pair.1.1) {
                let (trigger, buses) = (hex(&self.levels[point.0]), &self.bench.knowledge.buses[..1]);
                ledger.fail(&common::BRIGHTNESS_ORDER, Some(trigger), buses, None);
                continue;
            }
            let dip = self.confirm(pair, is_no_dimmer, "is dimmer than")?;
            if dip.is_none() && point.1 > peak.1 {
                peak = point;
            }
            dips += usize::from(dip.is_some());
            self.record(ledger, &common::BRIGHTNESS_ORDER, point.0, dip);
        }
        let steps: Vec<_> = self.points.iter().copied().filter(|(rank, _)| quarters.contains(rank)).collect();
        for pair in steps.windows(2).filter(|_| dips == 0) {
            let same = self.confirm((pair[0], pair[1]), is_brighter, "is hardly brighter than")?;
            self.record(ledger, &common::BRIGHTNESS_DISTINCT, pair[1].0, same);
        }
        if dips > 0 {
            ledger.checked(&common::BRIGHTNESS_DISTINCT, []);
        }
        Ok(())
    }

    fn record(&self, ledger: &mut Ledger, clause: &Clause, rank: usize, shown: Option<Demonstration>) {
        let bus = self.bench.knowledge.primary();
        ledger.cases += 1;
        ledger.checked(clause, shown.is_none().then_some(bus));
        if shown.is_some() {
            ledger.fail(clause, Some(hex(&self.levels[rank])), &[bus], shown);
        }
    }

    /// If the light of two levels is not as `holds` wants, measures both again, and shows it if that agrees.
    fn confirm(
        &self,
        (low, high): ((usize, f32), (usize, f32)),
        holds: impl Fn(f32, f32) -> bool,
        relation: &str,
    ) -> Result<Option<Demonstration>, Stop> {
        if holds(low.1, high.1) {
            return Ok(None);
        }
        let (bench, [lower, higher]) = (self.bench, [low.0, high.0].map(|rank| &self.levels[rank]));
        let first = [set_level(bench, lower, true), vec![Op::Gauge]].concat();
        let repeats = [first.clone(), [set_level(bench, higher, true), vec![Op::Gauge]].concat()];
        let mut lights = Vec::new();
        for ops in &repeats {
            lights.extend(
                bench
                    .trial(&bench.blank_start(), ops, bench.knowledge.patient)?
                    .gauges
                    .first()
                    .map(|gauge| gauge.mean),
            );
        }
        let &[expected, measured] = &lights[..] else { return Ok(None) };
        if holds(expected, measured) {
            return Ok(None);
        }
        let ops = [first, set_level(bench, higher, false), vec![Op::Gauge]].concat();
        let trial = bench.demonstrate(&ops, bench.knowledge.patient.unhurried())?;
        let mut shown = demonstration(
            bench.protocol.spec.layout,
            "",
            &ops,
            &trial,
            &Mismatch::Light { expected, measured },
        );
        let share = 100.0 * measured / expected.max(f32::MIN_POSITIVE);
        shown.summary =
            format!("{} {relation} {}: it gives {share:.0}% of its light.", hex(higher), hex(lower));
        Ok(Some(shown))
    }
}
