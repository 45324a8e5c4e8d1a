//! Turns ops into steps and plays them, with the model alongside.

use std::time::Duration;

use segcheck_face::Leds;
use segcheck_rig::{Deadlines, Delivery, Observation, Player, Reading, Rig, RigFault, Step};
use segcheck_spec::{Bus, Command, Protocol, Response, State};

use super::knowledge::{Knowledge, Pace};
use super::trial::{DIMMER, Gauged, Mismatch, Trial};
use crate::op::Op;

/// Neighbouring commands share a transfer up to this length, which is half of Arduino's I2C buffer.
const TRANSFER_BYTES: usize = 16;

enum Halt {
    Mismatch(Mismatch),
    Fault(RigFault),
}

impl From<RigFault> for Halt {
    fn from(fault: RigFault) -> Self {
        Self::Fault(fault)
    }
}

/// One trial in progress. Its steps start from the defaults of `segcheck send`.
pub(super) struct Session<'a> {
    rig: &'a mut dyn Rig,
    protocol: &'a Protocol,
    knowledge: &'a Knowledge,
    pace: Pace,
    player: Player,
    /// The model.
    pub state: State,
    /// How many commands have been sent that store a setting.
    pub stores: u64,
    /// A setting may not have reached non-volatile memory yet.
    pub unsaved: bool,
    trial: Trial,
    transfer: Vec<u8>,
    bus: Option<Bus>,
    /// The model's baud rate and address when the player was last told them.
    chosen_baud: Option<u32>,
    chosen_address: Option<u8>,
    gap_chosen: bool,
}

impl<'a> Session<'a> {
    pub(super) fn new(
        rig: &'a mut dyn Rig,
        protocol: &'a Protocol,
        knowledge: &'a Knowledge,
        pace: Pace,
        state: State,
    ) -> Self {
        let factory = protocol.spec.defaults;
        Self {
            rig,
            protocol,
            knowledge,
            pace,
            player: Player::new(protocol, pace.waits),
            state,
            stores: 0,
            unsaved: false,
            trial: Trial::default(),
            transfer: Vec::new(),
            bus: None,
            chosen_baud: factory.baud.filter(|baud| !knowledge.tuned_bauds.contains_key(baud)),
            chosen_address: factory.address,
            gap_chosen: pace.gap_us == Player::DEFAULT_GAP_US,
        }
    }

    /// Plays `ops` up to the first mismatch.
    pub(super) fn play(&mut self, ops: &[Op]) -> Result<Trial, RigFault> {
        for (index, op) in ops.iter().enumerate() {
            let continues = matches!((op, ops.get(index + 1)), (Op::Send(bus, _), Some(Op::Send(next, command)))
                if bus == next && self.has_room_for(*bus, op, command));
            match self.play_op(op).and_then(|()| if continues { Ok(()) } else { self.flush() }) {
                Ok(()) => {}
                Err(Halt::Fault(fault)) => return Err(fault),
                Err(Halt::Mismatch(mismatch)) => {
                    self.trial.failure = Some((index, mismatch));
                    self.trial.post_mortem = self.rig.probe().ok().and_then(|probe| probe.halt());
                    break;
                }
            }
        }
        Ok(std::mem::take(&mut self.trial))
    }

    fn has_room_for(&self, bus: Bus, op: &Op, next: &Command) -> bool {
        let keeps_pace = bus != Bus::I2c || self.rig.description().abilities.i2c_gaps;
        keeps_pace && self.transfer.len() + op.command().map_or(0, Vec::len) + next.len() <= TRANSFER_BYTES
    }

    fn play_op(&mut self, op: &Op) -> Result<(), Halt> {
        if op.needs_restart(&self.state) {
            self.power()?;
        }
        match op {
            Op::Send(bus, command) => self.send(*bus, command)?,
            Op::Burst(bus, commands) => {
                self.choose(*bus)?;
                for command in commands {
                    self.transfer.extend(command);
                    self.obey(command);
                }
            }
            Op::Knock(address) => self.knock(*address)?,
            Op::Power => self.power()?,
            Op::Look => self.look()?,
            Op::CheckLight => self.check_light()?,
            Op::Peek => {
                let sight = self.sight(Step::Look)?;
                self.trial.peeks.push(sight.lit);
            }
            Op::Gauge => {
                let gauge = self.gauge()?;
                self.trial.gauges.push(gauge);
            }
            Op::Raw(step) => self.raw(step)?,
            Op::Assume(command) => drop(self.obey(command)),
        }
        Ok(())
    }

    fn obey(&mut self, command: &[u8]) -> Response {
        let ruling = self.protocol.model.apply(&mut self.state, command);
        self.stores += u64::from(ruling.stores);
        self.unsaved |= ruling.stores;
        ruling
    }

    fn send(&mut self, bus: Bus, command: &Command) -> Result<(), Halt> {
        self.choose(bus)?;
        self.transfer.extend(command);
        if self.knowledge.swallowers.contains(command) {
            self.transfer.extend(self.protocol.spec.filler.clone());
        }
        let ruling = self.obey(command);
        if ruling.stores {
            self.flush()?;
            if self.pace.pause_ms > 0 {
                self.step(Step::WaitMs(self.pace.pause_ms))?;
            }
        }
        if !ruling.reply.is_empty() {
            self.flush()?;
            self.check_reply(ruling.reply)?;
        }
        Ok(())
    }

    /// Opens a transfer on `bus`, at the rate or address that the model has.
    fn choose(&mut self, bus: Bus) -> Result<(), Halt> {
        if !self.transfer.is_empty() {
            return Ok(());
        }
        self.pause_before(bus)?;
        if !std::mem::replace(&mut self.gap_chosen, true) {
            self.step(Step::GapUs(self.pace.gap_us))?;
        }
        let settings = self.state.settings;
        let step = match (bus, settings.baud, settings.address) {
            (Bus::Uart, Some(baud), _) if self.chosen_baud.replace(baud) != Some(baud) => {
                Step::Baud(self.knowledge.tuned_bauds.get(&baud).copied().unwrap_or(baud))
            }
            (Bus::I2c, _, Some(address)) if self.chosen_address.replace(address) != Some(address) => {
                Step::Address(address)
            }
            // Naming the bus again is how steps part two transfers.
            _ if self.bus == Some(bus) && !self.trial.ends_in_bytes() => {
                return Ok(());
            }
            _ => Step::Bus(bus),
        };
        self.bus = Some(bus);
        self.step(step).map(drop)
    }

    /// Lets the display take in what has just come on another bus.
    fn pause_before(&mut self, bus: Bus) -> Result<(), Halt> {
        if self.bus != Some(bus) && self.pace.bus_change_ms > 0 && self.trial.ends_in_bytes() {
            self.step(Step::WaitMs(self.pace.bus_change_ms))?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Halt> {
        if self.transfer.is_empty() {
            return Ok(());
        }
        let (bytes, started) = (std::mem::take(&mut self.transfer), self.rig.elapsed());
        let observation = self.step(Step::Bytes(bytes))?;
        self.trial.transfer_time += self.rig.elapsed().saturating_sub(started);
        if self.bus == Some(Bus::I2c) {
            self.trial.longest_stretch = self
                .trial
                .longest_stretch
                .max(self.rig.probe().ok().and_then(|probe| probe.longest_stretch()));
        }
        match observation {
            Observation::Undelivered(delivery) => Err(Halt::Mismatch(Mismatch::Undelivered(delivery))),
            _ => Ok(()),
        }
    }

    fn raw(&mut self, step: &Step) -> Result<(), Halt> {
        match *step {
            Step::Bus(bus) => return self.choose(bus),
            Step::Bytes(ref bytes) => {
                self.transfer.extend(bytes);
                return Ok(());
            }
            Step::Baud(_) => {
                self.pause_before(Bus::Uart)?;
                (self.bus, self.chosen_baud) = (Some(Bus::Uart), self.state.settings.baud);
            }
            Step::SpiHz(_) => self.bus = Some(Bus::Spi),
            Step::GapUs(_) => self.gap_chosen = true,
            Step::Restart => self.protocol.model.power_cycle(&mut self.state),
            _ => {}
        }
        self.step(step.clone()).map(drop)
    }

    fn step(&mut self, step: Step) -> Result<Observation, Halt> {
        let observation = self.player.play(self.rig, &step)?;
        self.trial.steps.push(step);
        Ok(observation)
    }

    fn power(&mut self) -> Result<(), Halt> {
        let remaining_ms = self.pace.waits.store_ms.saturating_sub(self.pace.pause_ms);
        if std::mem::take(&mut self.unsaved) && remaining_ms > 0 {
            match self.trial.steps.last_mut() {
                Some(Step::WaitMs(pause_ms)) => {
                    *pause_ms += remaining_ms;
                    self.rig.wait(Duration::from_millis(remaining_ms.into()))?;
                }
                _ => drop(self.step(Step::WaitMs(self.pace.waits.store_ms))?),
            }
        }
        self.protocol.model.power_cycle(&mut self.state);
        self.step(Step::Power).map(drop)
    }

    fn knock(&mut self, address: u8) -> Result<(), Halt> {
        if self.state.settings.address == Some(address) {
            return Ok(());
        }
        (self.bus, self.chosen_address) = (Some(Bus::I2c), Some(address));
        self.step(Step::Address(address))?;
        match self.step(Step::Bytes(self.protocol.spec.characters(&[0]).concat()))? {
            Observation::Undelivered(Delivery::AddressRefused) => Ok(()),
            Observation::Undelivered(Delivery::Jammed) => {
                Err(Halt::Mismatch(Mismatch::Undelivered(Delivery::Jammed)))
            }
            _ => Err(Halt::Mismatch(Mismatch::Answered(address))),
        }
    }

    fn check_reply(&mut self, expected: Vec<Option<u8>>) -> Result<(), Halt> {
        match self.step(Step::Read(expected.len() as u8))? {
            Observation::Read(read)
                if expected.iter().zip(&read).all(|(want, got)| want.is_none_or(|want| want == *got)) =>
            {
                Ok(())
            }
            Observation::Read(read) => Err(Halt::Mismatch(Mismatch::Reply { expected, read })),
            Observation::Undelivered(delivery) => Err(Halt::Mismatch(Mismatch::Undelivered(delivery))),
            other => unreachable!("a read gave {other:?}"),
        }
    }

    fn sight(&mut self, look: Step) -> Result<Reading, Halt> {
        match self.step(look)? {
            Observation::Reading(sight) => Ok(sight),
            other => unreachable!("a look gave {other:?}"),
        }
    }

    /// Repeats the last step after waiting out the real deadline, without listing it twice.
    fn patiently<T>(&mut self, repeat: impl FnOnce(&mut Self) -> Result<T, Halt>) -> Result<T, Halt> {
        self.trial.steps.pop();
        self.player
            .set_deadlines(Deadlines { show_ms: self.knowledge.patient.waits.show_ms, ..self.pace.waits });
        let result = repeat(self);
        self.player.set_deadlines(self.pace.waits);
        result
    }

    fn look(&mut self) -> Result<(), Halt> {
        let (expected, ignored) = (self.protocol.model.shows(&self.state), self.knowledge.ignored);
        let wrong_in = |sight: Reading| {
            expected.wrong_leds(sight.lit, ignored) | (sight.changing - expected.unspecified_leds() - ignored)
        };
        let mut sight = self.sight(Step::Look)?;
        let is_early = self.pace.waits.show_ms < self.knowledge.patient.waits.show_ms;
        if is_early && (!wrong_in(sight).is_empty() || expected.warning(sight.lit, ignored).is_some()) {
            sight = self.patiently(|session| session.sight(Step::Look))?;
        }
        let mismatch = |wrong| Mismatch::Look {
            expected: Box::new(expected.clone()),
            lit: sight.lit,
            wrong,
            changing: !(sight.changing & wrong).is_empty(),
        };
        if !wrong_in(sight).is_empty() {
            return Err(Halt::Mismatch(mismatch(wrong_in(sight))));
        }
        if self.trial.warning.is_none() {
            self.trial.warning =
                expected.warning(sight.lit, ignored).map(|(clause, leds)| (clause, mismatch(leds)));
        }
        Ok(())
    }

    fn gauge(&mut self) -> Result<Gauged, Halt> {
        let face = &self.state.face;
        let leds: Leds = (face.lit() - self.knowledge.ignored) - face.unspecified_leds();
        match self.step(Step::Measure)? {
            Observation::Light(light) => {
                let levels = || leds.iter().map(|led| light.levels[led.index()]);
                Ok(Gauged {
                    mean: levels().sum::<f32>() / leds.len().max(1) as f32,
                    least: levels().reduce(f32::min).unwrap_or_default(),
                    resolution: light.resolution,
                })
            }
            other => unreachable!("a measurement gave {other:?}"),
        }
    }

    fn check_light(&mut self) -> Result<(), Halt> {
        let level = self.state.settings.brightness;
        let Some(&expected) = level.and_then(|level| self.knowledge.light.get(&level)) else {
            return Ok(());
        };
        let differs = |measured: f32| measured < expected * DIMMER || expected < measured * DIMMER;
        if !differs(self.gauge()?.mean) {
            return Ok(());
        }
        match self.patiently(Self::gauge)?.mean {
            measured if differs(measured) => Err(Halt::Mismatch(Mismatch::Light { expected, measured })),
            _ => Ok(()),
        }
    }
}
