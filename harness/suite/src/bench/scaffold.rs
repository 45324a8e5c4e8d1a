//! The ops around a case's subject: those that set a state up, and those that find out what it has become.

use segcheck_spec::{Bus, Command, Expectation, Settings, State};

use super::Bench;
use crate::op::{Op, predict, send};

impl Bench {
    /// Makes every LED dark and brings the cursor home.
    pub(crate) fn blanking(&self, bus: Bus) -> Vec<Op> {
        send(bus, self.knowledge.blanking.clone())
    }

    /// The model's state once a new display has been blanked.
    pub(crate) fn blank_state(&self) -> State {
        self.after(&self.protocol.spec.factory_state(), &self.blanking(self.knowledge.primary()))
    }

    pub(crate) fn after(&self, before: &State, ops: &[Op]) -> State {
        predict(&self.protocol, before, ops)
    }

    /// The blanking, unless `state` is blank already.
    pub(super) fn reblank(&self, state: &State) -> Vec<Op> {
        let is_blank = state.face == self.blank_state().face
            && state.settings.address.is_some() == self.protocol.spec.defaults.address.is_some();
        if is_blank { Vec::new() } else { self.blanking(self.knowledge.primary()) }
    }

    /// The same character on every digit, wherever the cursor is.
    pub(crate) fn fill(&self, bus: Bus, value: u8) -> Vec<Op> {
        send(bus, self.protocol.spec.characters(&vec![value; self.protocol.spec.layout.digits.into()]))
    }

    /// The rank of the brightest level.
    pub(crate) fn brightest(&self) -> Option<u8> {
        self.protocol.spec.brightness_levels.len().checked_sub(1).map(|rank| rank as u8)
    }

    /// `wanted`, at full brightness if it leaves that open and the display has been dimmed.
    pub(super) fn visible(&self, now: Settings, wanted: Settings) -> Settings {
        Settings { brightness: wanted.brightness.or(now.brightness.and(self.brightest())), ..wanted }
    }

    /// The commands for each setting of `wanted` that is not as `now`. The address comes first, since
    /// it may need a restart, which the brightness may not survive.
    pub(crate) fn setting_commands(&self, now: Settings, wanted: Settings) -> Vec<Command> {
        let baud = wanted.baud.filter(|_| wanted.baud != now.baud);
        let baud = baud.and_then(|baud| {
            self.protocol.spec.baud_rates.clone().into_iter().find(|rate| rate.baud == baud)
        });
        let level = wanted.brightness.filter(|_| wanted.brightness != now.brightness);
        let brightness = level
            .and_then(|level| self.protocol.spec.brightness_levels.clone().into_iter().nth(level.into()));
        let address = wanted.address.filter(|_| wanted.address != now.address);
        let address = address.and_then(|address| self.protocol.spec.set_address(address));
        [address, brightness, baud.map(|rate| rate.command)].into_iter().flatten().collect()
    }

    pub(crate) fn change_settings(&self, now: Settings, wanted: Settings) -> Vec<Op> {
        send(self.knowledge.steadiest(), self.setting_commands(now, wanted))
    }

    /// Writes a character on `bus` that changes what `state` shows, so that a look finds the cursor.
    pub(crate) fn probe(&self, state: &State, bus: Bus) -> Vec<Op> {
        let lost_place = state.cursor.is_none() || Op::Send(bus, Vec::new()).needs_restart(state);
        let opening = if lost_place { self.blanking(bus) } else { Vec::new() };
        let before = self.after(state, &opening);
        let judged = |face: &Expectation| face.lit() - self.knowledge.ignored;
        // Starting from a different value each time keeps neighbouring probes apart.
        let first = judged(&before.face).len() + usize::from(before.cursor.unwrap_or_default());
        let values = self.knowledge.probes.iter().cycle().skip(first).take(self.knowledge.probes.len());
        let mut probes = values.map(|&value| send(bus, self.protocol.spec.characters(&[value])));
        let probe = probes.find(|probe| judged(&self.after(&before, probe).face) != judged(&before.face));
        [opening, probe.unwrap_or_default()].concat()
    }

    /// Checks that its factory and `earlier` addresses are no longer acknowledged.
    pub(crate) fn knocks(&self, earlier: Settings, now: Settings) -> Vec<Op> {
        let mut addresses = vec![earlier.address, self.protocol.spec.defaults.address];
        addresses.dedup();
        let former = addresses.into_iter().flatten().filter(|&address| Some(address) != now.address);
        former.filter(|_| self.knowledge.has(Bus::I2c)).map(Op::Knock).collect()
    }

    /// A fixed picture to measure, since light may depend on how much is lit.
    pub(crate) fn light_pattern(&self, bus: Bus) -> Vec<Op> {
        [self.blanking(bus), send(bus, self.knowledge.lamp.clone())].concat()
    }

    /// Checks that `bus` is obeyed, with commands that are known to work, whatever is shown now.
    pub(crate) fn sign_of_life(&self, bus: Bus) -> Vec<Op> {
        [self.blanking(bus), vec![Op::Look], send(bus, self.knowledge.lamp.clone()), vec![Op::Look]].concat()
    }

    /// Checks the light, if that of the level in `state` is known.
    pub(crate) fn light_check(&self, state: &State, bus: Bus) -> Vec<Op> {
        match state.settings.brightness {
            Some(level) if self.knowledge.light.contains_key(&level) && self.shows_lamp(state, bus) => {
                [self.light_pattern(bus), vec![Op::CheckLight]].concat()
            }
            _ => Vec::new(),
        }
    }

    /// Whether the light pattern is bound to be visible from `state`.
    fn shows_lamp(&self, state: &State, bus: Bus) -> bool {
        !self.protocol.model.shows(&self.after(state, &self.light_pattern(bus))).lit().is_empty()
    }

    /// Checks all that can be seen of `state` but its light: the LEDs, the cursor, the baud rate and the
    /// address, which was as in `earlier`.
    pub(crate) fn inspection(&self, earlier: Settings, state: &State) -> Vec<Op> {
        let shows_something =
            self.protocol.model.shows(state).unspecified_leds() != self.protocol.spec.layout.leds();
        let mut ops = if shows_something { vec![Op::Look] } else { Vec::new() };
        for &bus in &self.knowledge.buses {
            ops.extend(self.probe(&self.after(state, &ops), bus));
        }
        ops.push(Op::Look);
        ops.extend(self.knocks(earlier, self.after(state, &ops).settings));
        ops
    }

    /// The inspection, and then the light.
    pub(crate) fn full_inspection(&self, earlier: Settings, state: &State) -> Vec<Op> {
        let ops = self.inspection(earlier, state);
        let light = self.light_check(&self.after(state, &ops), self.knowledge.primary());
        [ops, light].concat()
    }

    /// Cycles power, and blanks the display so that only its settings are judged.
    pub(crate) fn restart(&self) -> Vec<Op> {
        [vec![Op::Power], self.blanking(self.knowledge.steadiest())].concat()
    }
}
