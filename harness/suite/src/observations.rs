//! Troubles that users meet and that no specification covers. What the display does is recorded, never failed.

use segcheck_face::{Leds, spell};
use segcheck_report::{Observation, Profile};
use segcheck_rig::{Disturbance, Step, format_steps};
use segcheck_spec::{Bus, Clause, Settings, common};

use crate::bench::{Bench, Start, Stop, Trial};
use crate::op::{Op, hex, send};
use crate::options::Options;
use crate::outcome::Outcome;

struct Observer<'a> {
    bench: &'a Bench,
    outcome: &'a mut Outcome,
    clause: Clause,
}

type Experiment = fn(&mut Observer) -> Result<(), Stop>;

/// What an experiment needs of a rig and a run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Needs {
    Nothing,
    Power,
    Disturbances,
    /// It may leave a real unit in a state that is hard to recover from.
    FullProfile,
}

const EXPERIMENTS: [(Clause, Needs, Option<Bus>, Experiment); 9] = [
    (common::POWER_UP_DISPLAY, Needs::Power, None, |observer| observer.power_up()),
    (common::UNSPECIFIED_BYTES, Needs::FullProfile, None, |observer| observer.unspecified_bytes()),
    (common::SPLIT_COMMAND, Needs::Nothing, None, |observer| observer.split_command()),
    (common::REWRITE_FLICKER, Needs::Nothing, None, |observer| observer.rewrite_flicker()),
    (common::BYTES_AFTER_BRIGHTNESS, Needs::Nothing, None, |observer| observer.bytes_after_brightness()),
    (common::POWER_LOST_STORING, Needs::Disturbances, None, |observer| observer.power_lost_storing()),
    (common::UART_START_UP, Needs::Disturbances, Some(Bus::Uart), |observer| observer.noisy_start()),
    (common::SPI_CUT_BYTE, Needs::Disturbances, Some(Bus::Spi), |observer| observer.cut_byte()),
    (common::I2C_NO_STOP, Needs::Disturbances, Some(Bus::I2c), |observer| observer.no_stop()),
];

/// Makes each experiment whose clause the protocol lists.
pub(crate) fn observe(bench: &Bench, options: &Options, outcome: &mut Outcome) -> Result<(), Stop> {
    let abilities = &bench.description.abilities;
    for (clause, needs, bus, experiment) in EXPERIMENTS {
        if bench.protocol.spec.own(clause).is_none()
            || !options.wants(clause.id)
            || bus.is_some_and(|bus| !bench.knowledge.has(bus))
        {
            continue;
        }
        match needs {
            Needs::Power if !abilities.power => outcome.ledger.skipped(&clause, "the rig cannot cycle power"),
            Needs::Disturbances if !abilities.disturbances => {
                outcome.ledger.skipped(&clause, "the rig cannot make this disturbance")
            }
            Needs::FullProfile if options.profile != Profile::Full => {
                outcome.ledger.skipped(&clause, "it is not in the bench profile")
            }
            _ => experiment(&mut Observer { bench, outcome, clause })?,
        }
    }
    Ok(())
}

fn raw(steps: impl IntoIterator<Item = Step>) -> Vec<Op> {
    steps.into_iter().map(Op::Raw).collect()
}

impl Observer<'_> {
    fn play(&self, ops: &[Op]) -> Result<Trial, Stop> {
        let opening =
            self.bench.blanking(ops.iter().find_map(Op::bus).unwrap_or(self.bench.knowledge.primary()));
        self.bench.trial(&self.bench.blank_start(), &[&opening, ops].concat(), self.bench.knowledge.patient)
    }

    fn record(&mut self, bus: Bus, summary: String, trial: &Trial) {
        self.outcome.ledger.single(&self.clause, &[bus], None);
        let (clause, steps) = (self.clause.id.into(), format_steps(&trial.steps));
        self.outcome.observations.push(Observation { clause, summary, steps });
    }

    /// Plays `ops`, and records one of two endings to the sentence `lead`.
    fn either(&mut self, bus: Bus, ops: &[Op], lead: &str, [passed, failed]: [&str; 2]) -> Result<(), Stop> {
        let trial = self.play(ops)?;
        self.record(bus, format!("{lead} {}.", if trial.passed() { passed } else { failed }), &trial);
        Ok(())
    }

    fn text(&self, bus: Bus) -> Vec<Op> {
        [send(bus, self.bench.knowledge.lamp.clone()), vec![Op::Look]].concat()
    }

    fn spelled(&self, trial: &Trial) -> String {
        match trial.peeks.last() {
            Some(&Leds::NONE) => "nothing".into(),
            Some(&lit) => format!("\"{}\"", spell(self.bench.protocol.spec.layout, lit)),
            None => "nothing, and the transfer is refused".into(),
        }
    }

    fn power_up(&mut self) -> Result<(), Stop> {
        let trial = self.play(&[Op::Power, Op::Peek])?;
        self.record(
            self.bench.knowledge.primary(),
            format!("After power-up it shows {}.", self.spelled(&trial)),
            &trial,
        );
        Ok(())
    }

    fn unspecified_bytes(&mut self) -> Result<(), Stop> {
        let bus = self.bench.knowledge.primary();
        for command in self.bench.protocol.spec.unspecified_commands.clone() {
            let text = send(bus, self.bench.protocol.spec.characters(&[1, 2]));
            let trial = self.play(
                &[raw([Step::Bus(bus), Step::Bytes(command.clone())]), text.clone(), vec![Op::Peek]].concat(),
            )?;
            let plain = spell(
                self.bench.protocol.spec.layout,
                self.bench.after(&self.bench.blank_state(), &text).face.lit(),
            );
            self.record(
                bus,
                format!(
                    "After {}, what would show \"{plain}\" shows {}.",
                    hex(&command),
                    self.spelled(&trial)
                ),
                &trial,
            );
        }
        Ok(())
    }

    fn split_command(&mut self) -> Result<(), Stop> {
        let buses = &self.bench.knowledge.buses;
        let commands = self.bench.protocol.spec.draw(Leds::from_digits(&[0x09]));
        let Some(index) = commands.iter().position(|command| command.len() > 1) else { return Ok(()) };
        let within = buses.iter().filter(|&&bus| bus != Bus::Uart).map(|&bus| (bus, bus));
        for (first, second) in within.chain(buses.windows(2).map(|pair| (pair[0], pair[1]))) {
            let (code, data) = commands[index].split_at(1);
            let halves = raw([
                Step::Bus(first),
                Step::Bytes(code.into()),
                Step::Bus(second),
                Step::Bytes(data.into()),
            ]);
            let (before, after) =
                (send(first, commands[..index].to_vec()), send(second, commands[index + 1..].to_vec()));
            let ops =
                [before, halves, vec![Op::Assume(commands[index].clone())], after, vec![Op::Look]].concat();
            let lead = match first == second {
                true => format!("A command whose data comes in the next {first} transfer"),
                false => format!("A command on {first} whose data comes on {second}"),
            };
            self.either(first, &ops, &lead, ["is obeyed", "is not obeyed"])?;
        }
        Ok(())
    }

    /// A camera cannot look while the rig sends, so this looks for the blank that each round shows.
    fn rewrite_flicker(&mut self) -> Result<(), Stop> {
        let bus = self.bench.knowledge.primary();
        let cleared = [self.text(bus), self.bench.blanking(bus), vec![Op::Peek]].concat();
        let trial = self.play(&cleared)?;
        let summary = if trial
            .peeks
            .last()
            .is_some_and(|lit| (*lit - self.bench.knowledge.ignored).is_empty())
        {
            let rewrite =
                self.play(&[raw([Step::GapUs(0)]), send(bus, self.bench.knowledge.lamp.clone())].concat())?;
            let blanking = self.play(&[])?;
            let dark_ms = rewrite.transfer_time.saturating_sub(blanking.transfer_time).as_secs_f64() * 1000.0;
            format!(
                "A clear shows without waiting for new digits, so on {bus} a loop that clears and rewrites leaves the last digit dark for {dark_ms:.1} ms of each round."
            )
        } else {
            "A clear does not show until new digits come.".into()
        };
        self.record(bus, summary, &trial);
        Ok(())
    }

    fn bytes_after_brightness(&mut self) -> Result<(), Stop> {
        let levels = self.bench.protocol.spec.brightness_levels.clone();
        let Some(level) = levels.get(levels.len() * 3 / 4) else { return Ok(()) };
        for bus in self.bench.knowledge.buses.clone() {
            let commands = [vec![level.clone()], self.bench.protocol.spec.characters(&[1, 2, 3, 4])].concat();
            let ops = [Op::Raw(Step::GapUs(0)), Op::Burst(bus, commands), Op::Look];
            self.either(
                bus,
                &ops,
                &format!("On {bus}, characters straight after a brightness command"),
                ["are all shown", "are lost"],
            )?;
        }
        Ok(())
    }

    fn power_lost_storing(&mut self) -> Result<(), Stop> {
        let (bench, bus) = (self.bench, self.bench.knowledge.steadiest());
        let (Some((&new, _)), Some((&old, _))) = (
            bench.knowledge.light.iter().nth(bench.knowledge.light.len() / 2),
            bench.knowledge.light.iter().nth(bench.knowledge.light.len() / 4),
        ) else {
            return Ok(());
        };
        let (levels, waits) = (bench.protocol.spec.brightness_levels.clone(), bench.knowledge.patient.waits);
        let start =
            Start::new(Settings { brightness: Some(old), ..bench.blank_start().settings() }, Vec::new());
        let mut worst = None;
        for after_ms in (1..=8).chain((1..=8).map(|eighth| waits.store_ms * eighth / 8)) {
            let cut = raw([
                Step::Bus(bus),
                Step::Bytes(levels[usize::from(new)].clone()),
                Step::WaitMs(after_ms - 1),
                Step::Power,
            ]);
            let alive: Vec<_> =
                bench.knowledge.buses.iter().flat_map(|&bus| bench.sign_of_life(bus)).collect();
            let ops =
                [bench.ops_to(&start), raw([Step::WaitMs(waits.store_ms)]), cut, alive, vec![Op::Gauge]]
                    .concat();
            let trial = self.play(&ops)?;
            let is_like = |rank| {
                trial
                    .gauges
                    .first()
                    .is_some_and(|gauge| (gauge.mean / bench.knowledge.light[&rank] - 1.0).abs() < 0.1)
            };
            let harm = match (trial.passed(), is_like(old) || is_like(new)) {
                (false, _) => Some("leaves a bus that is not obeyed"),
                (true, false) => Some("leaves a brightness that is neither the old nor the new"),
                (true, true) => None,
            };
            let is_harmed = harm.is_some();
            worst = Some((
                harm.map(|harm| format!("Power lost {after_ms} ms after a brightness command {harm}.")),
                trial,
            ));
            if is_harmed {
                break;
            }
        }
        if let Some((harm, trial)) = worst {
            let safe =
                "Power lost at any of 16 moments after a brightness command leaves the old level or the new.";
            self.record(bus, harm.unwrap_or(safe.into()), &trial);
        }
        Ok(())
    }

    fn noisy_start(&mut self) -> Result<(), Stop> {
        let ready_ms = self.bench.knowledge.patient.waits.ready_ms;
        let settings = self.bench.change_settings(
            self.bench.blank_start().settings(),
            Settings { baud: Some(19200), ..Settings::default() },
        );
        for (disturbance, name) in
            [(Disturbance::Break(ready_ms + 1000), "a break"), (Disturbance::Noise(ready_ms), "noise")]
        {
            let steps = [
                Step::WaitMs(self.bench.knowledge.patient.waits.store_ms),
                Step::Restart,
                Step::Disturb(disturbance),
                Step::WaitMs(ready_ms),
            ];
            let ops = [settings.clone(), raw(steps), self.bench.sign_of_life(Bus::Uart)].concat();
            let lead = format!("After {name} on RX during start-up, the stored baud rate");
            self.either(Bus::Uart, &ops, &lead, ["still works", "does not work"])?;
        }
        Ok(())
    }

    fn cut_byte(&mut self) -> Result<(), Stop> {
        let ops = [raw([Step::Disturb(Disturbance::CutByte(3))]), self.text(Bus::Spi)].concat();
        self.either(
            Bus::Spi,
            &ops,
            "After chip select rises in mid-byte, the next transfer",
            ["is understood", "is garbled"],
        )
    }

    fn no_stop(&mut self) -> Result<(), Stop> {
        let ops = [raw([Step::Disturb(Disturbance::NoStop)]), self.text(Bus::I2c)].concat();
        self.either(Bus::I2c, &ops, "A transfer that ends without a stop", ["is shown", "is not shown"])?;
        let ops =
            [&ops[..ops.len() - 1], &raw([Step::WaitMs(10)]), &self.bench.sign_of_life(Bus::I2c)].concat();
        self.either(Bus::I2c, &ops, "The transfer after one with no stop", ["is obeyed", "is not obeyed"])
    }
}
