//! Sorts mismatches into defects. No experiment can be made on traffic that is past, so the cause is the command
//! that most often comes before a mismatch and least often before a right look.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_face::{Leds, MAX_DIGITS};
use segcheck_rig::{Action, Deadlines, Delivery, Event, Step};
use segcheck_spec::{Aspect, Bus, Clause, Command, Level, Protocol, When, common};

use super::knowledge::sets;
use super::mismatch::{Mismatch, Symptom};
use super::steps::steps;

/// The mismatches of one clause.
#[derive(Clone, Debug)]
pub struct Defect {
    /// The likeliest clause.
    pub clause: &'static Clause,
    /// The buses that show it.
    pub buses: BTreeSet<Bus>,
    /// The commands that are likeliest to set it off. An empty one is a power cycle.
    pub commands: BTreeSet<Command>,
    /// The LEDs that were never seen to change, if that is the defect.
    pub dead_leds: Leds,
    /// How many looks and replies show it.
    pub count: usize,
    /// The index of the event with the shortest history that does.
    pub event: usize,
    /// What was wrong there.
    pub symptom: Symptom,
    /// That history. It has not been played again.
    pub steps: Vec<Step>,
}

/// All that speaks for a cause or against it.
#[derive(Default)]
pub(super) struct Evidence {
    pub mismatches: Vec<Mismatch>,
    /// How often each command was followed only by right looks.
    pub harmless: BTreeMap<Command, u64>,
    pub unproven_buses: BTreeSet<Bus>,
    seen_lit: Leds,
    seen_dark: Leds,
}

impl Evidence {
    /// Notes a reading of the LEDs `all`.
    pub(super) fn note(&mut self, all: Leds, lit: Leds) {
        (self.seen_lit, self.seen_dark) = (self.seen_lit | lit, self.seen_dark | (all - lit));
    }

    /// The wrong LEDs of `mismatch`, if none of them ever changed and others did.
    fn dead_leds(&self, mismatch: &Mismatch) -> Option<Leds> {
        let alive = self.seen_lit & self.seen_dark;
        match mismatch.symptom {
            Symptom::Leds { wrong, .. } if !alive.is_empty() && (wrong & alive).is_empty() => Some(wrong),
            _ => None,
        }
    }
}

/// Whether `leds` are of the digits, or only points and other marks.
pub(super) fn aspect_of(leds: Leds) -> Aspect {
    if (leds & Leds::from_digits(&[0x7f; MAX_DIGITS])).is_empty() { Aspect::Marks } else { Aspect::Digits }
}

pub(super) fn defects(
    protocol: &Protocol,
    deadlines: Deadlines,
    events: &[Event],
    evidence: &Evidence,
) -> Vec<Defect> {
    let mut by_clause = BTreeMap::<_, (&'static Clause, BTreeSet<Command>, Vec<&Mismatch>)>::new();
    let mut file = |clause: &'static Clause, command: Option<Command>, mismatches: &[_]| {
        let entry =
            by_clause.entry((clause.level, clause.id)).or_insert((clause, BTreeSet::new(), Vec::new()));
        entry.1.extend(command);
        entry.2.extend(mismatches);
    };
    let mut unexplained = Vec::new();
    for mismatch in &evidence.mismatches {
        let dead_bus = last_bus(mismatch, events).filter(|bus| evidence.unproven_buses.contains(bus));
        let each_led = evidence.dead_leds(mismatch).and(protocol.spec.own(common::EACH_LED));
        match mismatch.clause.or(each_led).or(dead_bus.map(|bus| works(protocol, bus))) {
            Some(clause) => file(clause, None, &[mismatch]),
            None => unexplained.push(mismatch),
        }
    }
    while let Some(&first) = unexplained.first() {
        let command = likeliest(&unexplained, &evidence.harmless);
        let has_it = |mismatch: &mut &Mismatch| {
            command
                .as_ref()
                .is_none_or(|command| mismatch.history.iter().any(|sent| sent.command == *command))
        };
        let explained: Vec<_> = unexplained.extract_if(.., has_it).collect();
        let shortest =
            explained.iter().copied().min_by_key(|mismatch| mismatch.history.len()).unwrap_or(first);
        let blamed = command.as_ref().and_then(|command| blame(protocol, shortest, command));
        let bus = last_bus(shortest, events).unwrap_or(protocol.spec.buses[0]);
        // What the model does not even tolerate breaks a `must`, whichever the likeliest command's clause is.
        file(
            blamed.filter(|clause| clause.level == Level::Must).unwrap_or(works(protocol, bus)),
            command,
            &explained,
        );
    }
    let defect = |(clause, commands, mismatches): (&'static Clause, _, Vec<&Mismatch>)| {
        let shortest = mismatches.iter().min_by_key(|mismatch| mismatch.history.len())?;
        let dead = mismatches.iter().filter_map(|mismatch| evidence.dead_leds(mismatch));
        Some(Defect {
            clause,
            buses: mismatches.iter().filter_map(|mismatch| last_bus(mismatch, events)).collect(),
            commands,
            dead_leds: dead
                .filter(|_| clause.id == common::EACH_LED.id)
                .fold(Leds::NONE, |all, leds| all | leds),
            count: mismatches.len(),
            event: shortest.event,
            symptom: shortest.symptom.clone(),
            steps: steps(protocol, deadlines, events, shortest),
        })
    };
    by_clause.into_values().filter_map(defect).collect()
}

fn works(protocol: &Protocol, bus: Bus) -> &'static Clause {
    protocol.spec.own(common::works(bus)).unwrap_or(&protocol.spec.clauses[0])
}

/// The bus of the last transfer up to a mismatch.
fn last_bus(mismatch: &Mismatch, events: &[Event]) -> Option<Bus> {
    events[..=mismatch.event].iter().rev().find_map(|event| match event.action {
        Action::Write { link, .. } | Action::Read { link, .. } => Some(link.bus()),
        _ => None,
    })
}

/// The command with the highest Ochiai coefficient, as in spectrum-based fault localisation. Of equals, the longest.
fn likeliest(mismatches: &[&Mismatch], harmless: &BTreeMap<Command, u64>) -> Option<Command> {
    let mut failures = BTreeMap::<&Command, f64>::new();
    for mismatch in mismatches {
        let commands: BTreeSet<_> = mismatch.history.iter().map(|sent| &sent.command).collect();
        commands.into_iter().for_each(|command| *failures.entry(command).or_default() += 1.0);
    }
    let score = |(command, failures): (&Command, f64)| {
        (
            failures / (failures + harmless.get(command).copied().unwrap_or_default() as f64).sqrt(),
            command.clone(),
        )
    };
    let best =
        failures.into_iter().map(score).max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.len().cmp(&b.1.len())));
    best.map(|(_, command)| command)
}

/// The clause that `command` breaks if it is the cause of `mismatch`.
fn blame(protocol: &Protocol, mismatch: &Mismatch, command: &Command) -> Option<&'static Clause> {
    let place = mismatch.history.iter().rposition(|sent| sent.command == *command)?;
    let (sent, later) = mismatch.history[place..].split_first()?;
    let is_power_cycled = command.is_empty() || later.iter().any(|sent| sent.bus.is_none());
    let when = if is_power_cycled { When::AfterPowerCycle } else { When::AtOnce };
    let sets_baud = sets(protocol, command).baud.is_some();
    let (aspect, leds) = match mismatch.symptom {
        Symptom::Leds { .. } if sets_baud && later.iter().any(|sent| sent.bus == Some(Bus::Uart)) => {
            (Aspect::Baud, Leds::NONE)
        }
        // Characters that come after it show where it left the cursor.
        Symptom::Leds { wrong, .. } if aspect_of(wrong) == Aspect::Digits && !later.is_empty() => {
            (Aspect::Cursor, wrong)
        }
        Symptom::Leds { wrong, .. } => (aspect_of(wrong), wrong),
        Symptom::Reply { .. } => (Aspect::Reply, Leds::NONE),
        Symptom::Undelivered(Delivery::AddressRefused) | Symptom::Acknowledged(_) => {
            (Aspect::Address, Leds::NONE)
        }
        Symptom::Undelivered(_) => (Aspect::Unresponsive, Leds::NONE),
        Symptom::Light { .. } => (Aspect::Brightness, Leds::NONE),
    };
    protocol
        .spec
        .parts_about(protocol.model.blame(&sent.before, command, aspect, when), leds)
        .first()
        .copied()
}
