//! Gets a display back from an unknown baud rate, address, mode or half-sent command, with as few writes to
//! its non-volatile memory as possible.

use std::time::Duration;

use segcheck_face::Leds;
use segcheck_rig::Step;
use segcheck_spec::{Bus, Settings, State};

use super::{Bench, Stop, Unit, if_legible, lock};
use crate::op::{Op, send};

/// A bus, and the settings under which to try it.
type Route = (Bus, Settings);

impl Bench {
    /// Finds the display in whatever state it is, and gives it factory settings. One that cannot be found is
    /// taken to have them, and the survey says what is wrong with it.
    pub(crate) fn take_over(&mut self) -> Result<(), Stop> {
        if self.forks {
            return Ok(());
        }
        let factory = self.protocol.spec.defaults;
        let found = self.recover(&mut lock(&self.unit), factory);
        match found {
            Err(Stop::Lost) => self.recoverable = false,
            other => other?,
        }
        Ok(())
    }

    /// Leaves the display blank, with factory settings and at full brightness, all of them stored. If the rig
    /// fails, they are sent unconfirmed, to the display's last known settings and to `also_likely`.
    pub(crate) fn restore(&self, also_likely: &[Settings]) -> Result<(), Stop> {
        let mut unit = lock(&self.unit);
        let wanted = Settings { brightness: self.brightest(), ..self.protocol.spec.defaults };
        let likely = [&[unit.state.settings, unit.earlier], also_likely].concat();
        let recovered = self.recover(&mut unit, wanted);
        if let Err(Stop::Fault(_)) = recovered {
            self.restore_blindly(&mut unit, &likely, wanted);
        }
        recovered?;
        // Nothing has shown the setting of a bus that cannot be used.
        let baud = wanted.baud.filter(|_| self.knowledge.has(Bus::Uart));
        let address = wanted.address.filter(|_| self.knowledge.has(Bus::I2c));
        let unconfirmed = self.change_settings(Settings { baud, address, ..wanted }, wanted);
        self.play(&mut unit, &unconfirmed, self.knowledge.patient)?;
        self.play(&mut unit, &self.blanking(self.knowledge.primary()), self.knowledge.patient)?;
        Ok(unit.rig.wait(Duration::from_millis(self.knowledge.patient.waits.store_ms.into()))?)
    }

    /// Whether the display has the settings that the model has, by one look and one measurement.
    pub(super) fn confirms(&self, unit: &mut Unit) -> Result<bool, Stop> {
        let bus = self.knowledge.steadiest();
        let light = self.light_check(&unit.state, bus);
        if light.is_empty() && self.brightest().is_some() {
            return Ok(false);
        }
        let mut ops = [self.resync(bus), self.blanking(bus)].concat();
        for &bus in &self.knowledge.buses {
            ops.extend(self.probe(&self.after(&unit.state, &ops), bus));
        }
        unit.in_doubt =
            !self.play(unit, &[ops, vec![Op::Look], light].concat(), self.knowledge.quick)?.passed();
        Ok(!unit.in_doubt)
    }

    /// Brings the display to `wanted`, and confirms that on every bus that can be made to work.
    pub(super) fn recover(&self, unit: &mut Unit, wanted: Settings) -> Result<(), Stop> {
        if self.recoverable {
            let (voice, mut settings) = self.find_voice(unit, wanted)?;
            for bus in self.knowledge.buses.iter().copied().filter(|&bus| bus != voice) {
                settings = self.regain(unit, (voice, settings), bus, wanted)?;
            }
            unit.state.settings = Settings { brightness: None, ..settings };
            let brightness = wanted.brightness.or(self.brightest());
            if self.gives_light_of(unit, voice, brightness)? {
                unit.state.settings.brightness = brightness;
            }
            let commands = self.setting_commands(unit.state.settings, Settings { brightness, ..wanted });
            self.play(unit, &send(voice, commands), self.knowledge.quick)?;
        } else {
            self.restart_if_able(unit)?;
            unit.state.settings = self.protocol.spec.defaults;
        }
        unit.in_doubt = false;
        Ok(())
    }

    /// Any route on which the display obeys, trying the cheapest remedies first.
    fn find_voice(&self, unit: &mut Unit, wanted: Settings) -> Result<Route, Stop> {
        let factory = self.protocol.spec.defaults;
        let likely = self.routes([unit.state.settings, unit.earlier, wanted, factory]);
        if let Some(route) = self.first_obeyed(unit, &likely)? {
            return Ok(route);
        }
        self.restart_if_able(unit)?;
        let bauds = self
            .protocol
            .spec
            .baud_rates
            .clone()
            .into_iter()
            .map(|rate| Settings { baud: Some(rate.baud), ..wanted });
        let addresses = (0..0x80).map(|address| Settings { address: Some(address), ..wanted });
        let possible = self.routes(likely.iter().map(|route| route.1).chain(addresses).chain(bauds));
        if let Some(route) = self.first_obeyed(unit, &possible)? {
            return Ok(route);
        }
        for &route in &possible {
            if self.rescue(unit, route)?
                && let Some(route) = self.first_obeyed(unit, &self.routes([route.1, factory]))?
            {
                return Ok(route);
            }
        }
        Err(Stop::Lost)
    }

    /// Each distinct way to talk to a display that has one of `candidates`. SPI, which has no setting, and
    /// I2C, which says when it is wrong, come before UART, where a wrong guess garbles bytes into commands.
    pub(super) fn routes(&self, candidates: impl IntoIterator<Item = Settings>) -> Vec<Route> {
        let candidates: Vec<_> = candidates.into_iter().collect();
        let mut routes: Vec<Route> = Vec::new();
        for bus in [Bus::Spi, Bus::I2c, Bus::Uart].into_iter().filter(|&bus| self.knowledge.has(bus)) {
            let setting = |settings: Settings| match bus {
                Bus::Uart => settings.baud,
                Bus::I2c => settings.address.map(u32::from),
                _ => Some(0),
            };
            for &candidate in candidates.iter().filter(|&&candidate| setting(candidate).is_some()) {
                if !routes.iter().any(|&(other, known)| other == bus && setting(known) == setting(candidate))
                {
                    routes.push((bus, candidate));
                }
            }
        }
        routes
    }

    fn first_obeyed(&self, unit: &mut Unit, routes: &[Route]) -> Result<Option<Route>, Stop> {
        for &route in routes {
            if self.obeys(unit, route)? {
                return Ok(Some(route));
            }
        }
        Ok(None)
    }

    /// Makes `bus` work, through the route `voice`, and gives the settings that the display then has.
    fn regain(&self, unit: &mut Unit, voice: Route, bus: Bus, wanted: Settings) -> Result<Settings, Stop> {
        let (unknown, settings) = match bus {
            Bus::Uart => (Settings { baud: None, ..voice.1 }, Settings { baud: wanted.baud, ..voice.1 }),
            Bus::I2c => {
                (Settings { address: None, ..voice.1 }, Settings { address: wanted.address, ..voice.1 })
            }
            _ => (voice.1, voice.1),
        };
        if self.obeys(unit, (bus, voice.1))? {
            return Ok(voice.1);
        }
        for is_drastic in [false, true] {
            if is_drastic {
                self.rescue_mode(unit, voice)?;
            }
            unit.state.settings = voice.1;
            let commands = self.setting_commands(unknown, settings);
            self.play(unit, &[self.resync(voice.0), send(voice.0, commands)].concat(), self.knowledge.quick)?;
            if self.obeys(unit, (bus, settings))? {
                break;
            }
        }
        // A bus that stays dead is a finding for the cases to make.
        Ok(settings)
    }

    /// Tries the mildest rescue, which leaves the settings alone, and a restart.
    fn rescue_mode(&self, unit: &mut Unit, (bus, settings): Route) -> Result<(), Stop> {
        unit.state.settings = settings;
        let rescue = send(bus, self.protocol.spec.rescues.clone().into_iter().take(1));
        self.play(unit, &[rescue, self.resync(bus)].concat(), self.knowledge.patient)?;
        unit.unsaved = true;
        self.restart_if_able(unit)
    }

    /// Sends every rescue, and full brightness, blind. Says whether anything can have heard them.
    fn rescue(&self, unit: &mut Unit, (bus, settings): Route) -> Result<bool, Stop> {
        let commands = self
            .protocol
            .spec
            .brightness_levels
            .last()
            .cloned()
            .into_iter()
            .chain(self.protocol.spec.rescues.clone());
        for command in commands {
            unit.state.settings = settings;
            let ops = [self.resync(bus), vec![Op::Send(bus, command)]].concat();
            if !self.play(unit, &ops, self.knowledge.patient)?.passed() {
                return Ok(false);
            }
        }
        // The last rescue may be waiting for a byte, at the old rate or address.
        unit.state.settings = settings;
        self.play(unit, &self.resync(bus), self.knowledge.patient)?;
        Ok(true)
    }

    /// Finishes a half-sent command.
    fn resync(&self, bus: Bus) -> Vec<Op> {
        vec![Op::Raw(Step::Bus(bus)), Op::Raw(Step::Bytes(self.protocol.spec.filler.clone()))]
    }

    fn restart_if_able(&self, unit: &mut Unit) -> Result<(), Stop> {
        if self.description.abilities.power {
            self.play(unit, &[Op::Power], self.knowledge.patient)?;
        }
        Ok(())
    }

    fn obeys(&self, unit: &mut Unit, (bus, settings): Route) -> Result<bool, Stop> {
        let mut answers_after = |opening: Vec<Op>| {
            unit.state.settings = Settings { brightness: None, ..settings };
            let ops = [self.resync(bus), opening, self.roll_call(bus)].concat();
            let before = unit.state.clone();
            let trial = self.play(unit, &ops, self.knowledge.patient)?;
            Ok(self.answers_roll_call(&before, &ops, &trial.peeks))
        };
        match if_legible(answers_after(Vec::new()))? {
            Some(answers) => Ok(answers),
            None => answers_after(send(bus, self.protocol.spec.brightness_levels.last().cloned())),
        }
    }

    /// Shows two characters in turn on every digit.
    pub(crate) fn roll_call(&self, bus: Bus) -> Vec<Op> {
        [self.blanking(bus), self.fill(bus, 0), vec![Op::Peek], self.fill(bus, 1), vec![Op::Peek]].concat()
    }

    /// Whether `peeks` are near enough to a roll call, which a few bad LEDs or a broken command do not spoil.
    pub(crate) fn answers_roll_call(&self, before: &State, ops: &[Op], peeks: &[Leds]) -> bool {
        let [first, second] = peeks else { return false };
        let peeked = ops.iter().enumerate().filter(|(_, op)| **op == Op::Peek);
        let is_near = peeked.zip(peeks).all(|((index, _), &lit)| {
            let expected = self.after(before, &ops[..index]).face;
            expected.wrong_leds(lit, self.knowledge.ignored).len() * 4
                <= self.protocol.spec.layout.leds().len()
        });
        first != second && is_near
    }

    fn gives_light_of(&self, unit: &mut Unit, bus: Bus, level: Option<u8>) -> Result<bool, Stop> {
        unit.state.settings.brightness = level;
        let check = self.light_check(&unit.state, bus);
        let gives_it = !check.is_empty()
            && if_legible(self.play(unit, &check, self.knowledge.quick))?.is_some_and(|trial| trial.passed());
        unit.state.settings.brightness = None;
        Ok(gives_it)
    }
}
