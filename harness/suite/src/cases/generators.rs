//! Makes the cases: each command with each value, each pair, the worked examples, and each bus's own rules.

use segcheck_face::Leds;
use segcheck_report::Profile;
use segcheck_rig::Step;
use segcheck_spec::{Bus, Command, Family, common};

use super::Case;
use crate::bench::{Bench, Start};
use crate::op::{Op, ruling, send};

/// Every value is tried from this many backgrounds, each on the next bus.
const PASSES: usize = 3;
/// A family with no more commands than this tries each from every background.
const SMALL_FAMILY: usize = 128;

struct Generator<'a> {
    bench: &'a Bench,
    backgrounds: &'a [Start],
    blank: &'a Start,
    profile: Profile,
}

/// The edge values of each family on one bus. They run first, and what they find is kept out of sequences.
pub(crate) fn edge_cases<'a>(
    bench: &'a Bench,
    backgrounds: &'a [Start],
    profile: Profile,
) -> Vec<Vec<Case<'a>>> {
    let generator = Generator { bench, backgrounds, blank: &backgrounds[0], profile };
    let cases = |family: Family| {
        let cases = family.edges.iter().enumerate().map(|(index, command)| Case {
            measures: true,
            cycles_power: generator.has_power()
                && (profile == Profile::Full || index == 0 || generator.stores(command)),
            is_patient: true,
            ..generator.single(0, bench.knowledge.primary(), command)
        });
        cases.collect()
    };
    let groups = bench.protocol.spec.families.clone().into_iter().map(cases);
    // In one group, a real unit is spared the diagnosis of a defect that several families meet.
    if profile == Profile::Bench { vec![groups.flatten().collect()] } else { groups.collect() }
}

/// Every other case, in groups that run in order and may run side by side.
pub(crate) fn groups<'a>(
    bench: &'a Bench,
    backgrounds: &'a [Start],
    blank: &'a Start,
    profile: Profile,
) -> Vec<Vec<Case<'a>>> {
    let generator = Generator { bench, backgrounds, blank, profile };
    let families = bench.protocol.spec.families.clone();
    let mut groups = Vec::new();
    for family in &families {
        groups.extend((0..backgrounds.len().max(PASSES)).map(|pass| generator.values(family, pass)));
    }
    groups.extend(families.iter().map(|first| generator.pairs(first, &families)));
    groups.extend(families.iter().map(|outer| generator.sandwiches(outer, &families)));
    groups.extend(families.iter().map(|family| generator.runs(family)));
    groups.extend(generator.idle_times().into_iter().map(|case| vec![case]));
    groups.extend([generator.power_ups(&families), generator.bus_rules(), generator.examples()]);
    groups
}

impl<'a> Generator<'a> {
    fn has_power(&self) -> bool {
        self.bench.description.abilities.power
    }

    fn stores(&self, command: &Command) -> bool {
        ruling(&self.bench.protocol, command).stores
    }

    fn bus(&self, turn: usize) -> Bus {
        self.bench.knowledge.buses[turn % self.bench.knowledge.buses.len()]
    }

    fn background(&self, turn: usize) -> &'a Start {
        &self.backgrounds[turn % self.backgrounds.len()]
    }

    fn single(&self, background: usize, bus: Bus, command: &Command) -> Case<'a> {
        Case::new(self.background(background), vec![Op::Send(bus, command.clone())])
    }

    fn values(&self, family: &Family, pass: usize) -> Vec<Case<'a>> {
        let (mut cases, levels) = (Vec::new(), self.bench.protocol.spec.brightness_levels.clone());
        for (index, command) in family.commands.iter().enumerate() {
            let (edge, stores) = (family.edges.iter().position(|edge| edge == command), self.stores(command));
            if self.profile == Profile::Bench {
                // The sample does not depend on the seed, so that two bench reports can be compared.
                let is_sampled = match (pass, stores) {
                    (0, true) => {
                        edge.is_none()
                            && self.bench.protocol.spec.baud_rates.iter().any(|rate| rate.command == *command)
                    }
                    (0, false) => {
                        edge.is_none() && (family.commands.len() <= SMALL_FAMILY || index % 37 == 5)
                    }
                    (_, true) => pass < PASSES && edge == Some(0),
                    (_, false) => edge.is_some_and(|edge| edge < 2),
                };
                if is_sampled && !self.bench.knowledge.broken.contains(command) {
                    cases.push(Case { measures: stores, ..self.single(pass, self.bus(pass), command) });
                }
            } else if edge.is_some() {
                cases.extend(self.bench.knowledge.buses.iter().map(|&bus| Case {
                    measures: bus == self.bus(pass),
                    cycles_power: self.has_power() && bus == self.bus(pass),
                    ..self.single(pass, bus, command)
                }));
            } else if pass < PASSES || family.commands.len() <= SMALL_FAMILY {
                cases.push(Case {
                    measures: pass == 0 || levels.contains(command),
                    cycles_power: self.has_power() && pass == 0 && stores,
                    ..self.single(pass, self.bus(pass), command)
                });
            }
        }
        cases
    }

    /// A valid command, another, and an extreme one.
    fn representatives(&self, family: &Family) -> Vec<Command> {
        let working = family.edges.iter().filter(|&edge| !self.bench.knowledge.broken.contains(edge));
        let mut edges: Vec<_> = working.cloned().collect();
        if edges.len() > 3 {
            edges.drain(2..edges.len() - 2);
        }
        edges.truncate(if self.profile == Profile::Full { 3 } else { 1 });
        edges
    }

    /// Each of `first` straight before each command of every family, with no look between.
    fn pairs(&self, first: &Family, families: &[Family]) -> Vec<Case<'a>> {
        let mut cases = Vec::new();
        for (row, one) in self.representatives(first).iter().enumerate() {
            for (turn, family) in families.iter().enumerate() {
                for (column, other) in self.representatives(family).iter().enumerate() {
                    let stores = usize::from(self.stores(one)) + usize::from(self.stores(other));
                    if self.profile == Profile::Bench && (stores > 0 || turn > 3) {
                        continue;
                    }
                    // A family of one has too few pairs to take turns on the buses.
                    let is_rare = first.commands.len() == 1 || family.commands.len() == 1;
                    let turns = if is_rare && self.profile == Profile::Full {
                        self.bench.knowledge.buses.len()
                    } else {
                        1
                    };
                    cases.extend((row + column + turn..).take(turns).map(|turn| Case {
                        measures: stores > 0 || row + column == 0 && self.profile == Profile::Full,
                        cycles_power: self.has_power() && stores == 2,
                        ..Case::new(
                            self.background(turn + row),
                            send(self.bus(turn), [one.clone(), other.clone()]),
                        )
                    }));
                }
            }
        }
        cases
    }

    /// A command, one of each other family, and the first again. Firmware that skips a command which it thinks
    /// would change nothing must know of all that can come between.
    fn sandwiches(&self, outer: &Family, families: &[Family]) -> Vec<Case<'a>> {
        let mut cases = Vec::new();
        let others =
            families.iter().filter(|family| family.edges != outer.edges && self.profile == Profile::Full);
        for (turn, family) in others.enumerate() {
            let pairs = self
                .representatives(outer)
                .into_iter()
                .cycle()
                .zip(self.representatives(family).into_iter().cycle());
            for (row, (twice, between)) in pairs.take(3).enumerate() {
                let subject = send(self.bus(turn + row), [twice.clone(), between, twice.clone()]);
                cases.push(Case {
                    measures: self.stores(&twice),
                    cycles_power: self.has_power() && self.stores(&twice),
                    ..Case::new(self.background(turn + row), subject)
                });
            }
        }
        cases
    }

    /// One command over and over, and two in turn for long enough to wrap a counter or a ring of EEPROM cells.
    fn runs(&self, family: &Family) -> Vec<Case<'a>> {
        let commands = self.representatives(family);
        let (Some(first), Profile::Full) = (commands.first(), self.profile) else { return Vec::new() };
        let repeated = [3, 7, 37].map(|length| vec![first.clone(); length]);
        let in_turn =
            [6, 19, 301].map(|length| commands.iter().take(2).cycle().take(length).cloned().collect());
        let case = |(turn, run)| Case {
            measures: true,
            cycles_power: self.has_power() && self.stores(first),
            ..Case::new(self.background(turn), send(self.bus(turn), run))
        };
        repeated.into_iter().chain(in_turn).enumerate().map(case).collect()
    }

    /// Each background left alone, the first for longer than a 16-bit count of milliseconds.
    fn idle_times(&self) -> Vec<Case<'a>> {
        let times_ms: &[u32] =
            if self.profile == Profile::Full { &[70_000, 6000, 6000, 6000] } else { &[10_000] };
        let Some(clause) = self.bench.protocol.spec.own(common::HOLDS) else { return Vec::new() };
        let case = |(start, &time_ms)| Case {
            clause: Some(clause),
            measures: true,
            ..Case::new(start, vec![Op::Raw(Step::WaitMs(time_ms))])
        };
        self.backgrounds.iter().zip(times_ms).map(case).collect()
    }

    fn examples(&self) -> Vec<Case<'a>> {
        let worked = self.bench.protocol.spec.examples.clone().into_iter().map(|example| example.commands);
        let examples: Vec<_> = worked.chain(self.bench.protocol.spec.scenarios.clone()).collect();
        let on_bus =
            |bus| examples.iter().map(move |commands| Case::new(self.blank, send(bus, commands.clone())));
        self.bench.knowledge.buses.iter().copied().flat_map(on_bus).collect()
    }

    /// What a power cycle must keep and forget, as it shows and as each query tells it.
    fn power_ups(&self, families: &[Family]) -> Vec<Case<'a>> {
        let is_query = |command: &Command| !ruling(&self.bench.protocol, command).reply.is_empty();
        let queries = families.iter().map(|family| family.edges[0].clone()).filter(is_query);
        let asking = queries.map(|query| (self.background(1), vec![Op::Power, Op::Send(self.bus(0), query)]));
        // A start-up may read a setting properly and spoil it for the next.
        let thrice = (self.background(0), vec![Op::Power; 3]);
        let cases =
            self.backgrounds.iter().map(|start| (start, vec![Op::Power])).chain([thrice]).chain(asking);
        let cases = cases.map(|(start, subject)| Case {
            is_patient: true,
            measures: true,
            ..Case::new(start, subject)
        });
        cases.filter(|_| self.has_power()).collect()
    }

    fn bus_rules(&self) -> Vec<Case<'a>> {
        let (bench, is_full) = (self.bench, self.profile == Profile::Full);
        let own = |clause| bench.protocol.spec.own(clause);
        let mut cases = Vec::new();
        for (turn, start) in self.backgrounds.iter().enumerate() {
            if bench.knowledge.has(Bus::Spi) {
                let pace = |gap_us| Op::Raw(Step::GapUs(gap_us));
                let subject = vec![
                    pace(0),
                    Op::Burst(Bus::Spi, self.update(turn)),
                    pace(bench.knowledge.patient.gap_us),
                ];
                cases.push(Case { clause: own(common::SPI_FULL_SPEED), ..Case::new(start, subject) });
            }
            if bench.knowledge.has(Bus::I2c) && bench.description.abilities.i2c_tuning {
                let subject =
                    [vec![Op::Raw(Step::I2cHz(400_000))], send(Bus::I2c, self.update(turn))].concat();
                cases.push(Case { clause: own(common::I2C_FAST_MODE), ..Case::new(start, subject) });
            }
        }
        if let Some(address) = self.blank.settings().address.filter(|_| bench.knowledge.has(Bus::I2c)) {
            // A real bus may have other devices on it, so the bench only tries next door.
            let others = (1..0x80).filter(|&other| other != address && (is_full || other == address ^ 1));
            cases.push(Case {
                clause: own(common::I2C_OWN_ADDRESS),
                ..Case::new(self.blank, others.map(Op::Knock).collect())
            });
        }
        cases.retain(|case| case.clause.is_some());
        cases
    }

    /// One whole update: a clear, a character on each digit, and the points.
    fn update(&self, turn: usize) -> Vec<Command> {
        let (protocol, probes) = (&self.bench.protocol, &self.bench.knowledge.probes);
        let values: Vec<_> =
            probes.iter().copied().cycle().skip(turn).take(protocol.spec.layout.digits.into()).collect();
        let points = Leds::NONE.with_digit(turn % usize::from(protocol.spec.layout.digits), 0x80);
        [protocol.spec.blankings[0].clone(), protocol.spec.characters(&values), protocol.spec.draw(points)]
            .concat()
    }
}
