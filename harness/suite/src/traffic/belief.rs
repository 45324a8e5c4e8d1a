//! The model of a display, and how far it can be trusted.
//!
//! Traffic that is not promised may be garbled into any command. The model still follows it, but from then on
//! nothing is known: not the settings, not where a command starts, not whether the display can be seen.

use std::collections::{BTreeMap, BTreeSet};

use segcheck_face::Leds;
use segcheck_rig::Link;
use segcheck_spec::{Aspect, Bus, Command, Expectation, Level, Protocol, Response, Settings, State, When};

/// How far the model can be trusted, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trust {
    /// The display may be in the middle of a command.
    None,
    /// It is between commands, but may have been left too dim to see, or in a mode of its own.
    InStep,
    /// A look has shown it to obey.
    Confirmed,
}

pub(super) struct Belief<'a> {
    protocol: &'a Protocol,
    pub state: State,
    trust: Trust,
    /// A blanking or a power cycle has put the model's own memory right since trust was lost.
    is_blanked: bool,
    /// The last commands, among which to find a blanking.
    recent: Vec<Command>,
    /// The baud rate and address that the traffic uses, where the model has none.
    assumed: Settings,
    /// For each bus whose setting is only assumed: the state if nothing on it has been heard.
    if_deaf: BTreeMap<Bus, State>,
    /// Whether the stored baud rate, address and brightness may differ from the model's.
    is_stored_unknown: [bool; 3],
    /// Trust was lost, but to nothing that could have changed the address.
    keeps_address: bool,
    /// It has been given power since trust was lost.
    has_just_started: bool,
    /// The last baud rate that it was told to take, and every address. It may not have heard.
    pub selected_baud: Option<u32>,
    selected_addresses: BTreeSet<u8>,
}

impl<'a> Belief<'a> {
    /// A unit that has just been programmed, or else one in any state.
    pub(super) fn new(protocol: &'a Protocol, is_new: bool) -> Self {
        let mut belief = Self {
            protocol,
            state: protocol.spec.factory_state(),
            trust: Trust::Confirmed,
            is_blanked: true,
            recent: Vec::new(),
            assumed: Settings::default(),
            if_deaf: BTreeMap::new(),
            is_stored_unknown: [false; 3],
            keeps_address: false,
            has_just_started: false,
            selected_baud: protocol.spec.defaults.baud,
            selected_addresses: protocol.spec.defaults.address.into_iter().collect(),
        };
        if !is_new {
            belief.lose();
        }
        belief
    }

    pub(super) fn shows(&self) -> Expectation {
        self.protocol.model.shows(&self.state)
    }

    /// The settings in force, known or assumed.
    pub(super) fn settings(&self) -> Settings {
        let known = self.state.settings;
        Settings {
            baud: known.baud.or(self.assumed.baud),
            address: known.address.or(self.assumed.address),
            ..known
        }
    }

    /// How far what the model shows can be trusted.
    pub(super) fn trust(&self) -> Trust {
        if self.is_blanked && self.if_deaf.is_empty() { self.trust } else { Trust::None }
    }

    pub(super) fn is_blanked(&self) -> bool {
        self.is_blanked
    }

    pub(super) fn lose(&mut self) {
        (self.trust, self.is_blanked, self.is_stored_unknown) = (Trust::None, false, [true; 3]);
        self.recent.clear();
        self.if_deaf.clear();
        (self.keeps_address, self.has_just_started) = (false, false);
        self.forget_settings([true; 3]);
    }

    /// Commands may have been dropped, and none garbled.
    pub(super) fn lose_all_but_address(&mut self) {
        let is_sure = self.if_deaf.is_empty() && (self.trust == Trust::Confirmed || self.keeps_address);
        let address = self.state.settings.address.filter(|_| is_sure && !self.is_stored_unknown[1]);
        self.lose();
        if address.is_some() {
            (self.state.settings.address, self.is_stored_unknown[1], self.keeps_address) =
                (address, false, true);
        }
    }

    /// Whether it has been given power since trust was lost, with an address that was never in doubt.
    pub(super) fn has_just_started(&self) -> bool {
        self.has_just_started && self.keeps_address
    }

    /// The specification's filler has ended any half-sent command.
    pub(super) fn resynchronise(&mut self) {
        self.trust = self.trust.max(Trust::InStep);
    }

    /// A look has shown exactly what the model does.
    pub(super) fn confirm(&mut self) {
        self.trust = Trust::Confirmed;
    }

    /// Takes the display to listen at the rate or address of `link`, if it is not known where it does.
    pub(super) fn assume(&mut self, link: Link) {
        match (link, self.settings()) {
            (Link::Uart { baud }, Settings { baud: None, .. }) => self.assumed.baud = Some(baud),
            (Link::I2c { address, .. }, Settings { address: None, .. }) => {
                self.assumed.address = Some(address)
            }
            _ => return,
        }
        // An acknowledgement is proof enough, unless it may be another device's.
        if matches!(link, Link::I2c { address, .. } if self.selected_addresses.contains(&address)) {
            return;
        }
        let mut state = self.state.clone();
        if !self.is_blanked {
            state.face = Expectation::unspecified(self.protocol.spec.layout);
        }
        self.if_deaf.entry(link.bus()).or_insert(state);
    }

    /// Takes as proven each assumed setting without which more than `least` LEDs of the reading `lit` are unexplained.
    pub(super) fn prove_assumptions(&mut self, lit: Leds, least: usize) {
        self.if_deaf.retain(|_, state| {
            let otherwise = self.protocol.model.shows(state);
            ((lit & otherwise.unspecified_leds()) | otherwise.wrong_leds(lit, Leds::NONE)).len() <= least
        });
    }

    pub(super) fn hear(&mut self, bus: Bus, command: &Command) -> Response {
        let model = &self.protocol.model;
        let blamed = model.blame(&self.state, command, Aspect::Digits, When::AtOnce);
        let address_before = self.state.settings.address;
        let response = model.apply(&mut self.state, command);
        for (_, state) in self.if_deaf.iter_mut().filter(|&(&deaf, _)| deaf != bus) {
            model.apply(state, command);
        }
        if response.stores {
            self.note_settings(command, address_before);
        }
        let blankings = &self.protocol.spec.blankings;
        if self.recent.len() >= blankings.iter().map(Vec::len).max().unwrap_or(1) {
            self.recent.remove(0);
        }
        self.recent.push(command.clone());
        self.is_blanked |= self.just_blanked().is_some();
        if response.misuse.is_some() && blamed.level == Level::Info {
            self.lose();
        }
        response
    }

    /// The number of commands in the blanking that has just ended, if one has.
    pub(super) fn just_blanked(&self) -> Option<usize> {
        self.protocol.spec.blankings.iter().find(|blanking| self.recent.ends_with(blanking)).map(Vec::len)
    }

    pub(super) fn power_cycle(&mut self) {
        // Settings that were sent to a display which was never seen to obey may not have arrived.
        if self.trust != Trust::Confirmed || !self.if_deaf.is_empty() {
            self.lose_all_but_address();
        }
        self.protocol.model.power_cycle(&mut self.state);
        let unknown = std::mem::take(&mut self.is_stored_unknown);
        self.forget_settings(unknown);
        self.recent.clear();
        (self.is_blanked, self.has_just_started) = (true, true);
        self.resynchronise();
    }

    fn note_settings(&mut self, command: &[u8], address_before: Option<u8>) {
        let set = sets(self.protocol, command);
        // The address that it has already is no change, whether or not the command arrives.
        let is_moved = set.address.is_some() && !(self.keeps_address && set.address == address_before);
        let is_set = [set.baud.is_some(), is_moved, set.brightness.is_some()];
        self.keeps_address &= !is_moved;
        self.selected_baud = set.baud.or(self.selected_baud);
        self.selected_addresses.extend(set.address);
        if self.trust == Trust::None {
            // Its first byte may have been taken for the data of another command.
            return self.forget_settings(is_set);
        }
        self.assumed = without(self.assumed, is_set);
        self.is_stored_unknown = std::array::from_fn(|index| self.is_stored_unknown[index] && !is_set[index]);
    }

    fn forget_settings(&mut self, which: [bool; 3]) {
        self.state.settings = without(self.state.settings, which);
        self.assumed = without(self.assumed, which);
    }
}

/// The settings that `command` sets, at once or from the next power cycle on.
pub(super) fn sets(protocol: &Protocol, command: &[u8]) -> Settings {
    let mut state = protocol.spec.factory_state();
    state.settings = Settings::default();
    protocol.model.apply(&mut state, command);
    let now = state.settings;
    protocol.model.power_cycle(&mut state);
    let later = state.settings;
    Settings { baud: now.baud.or(later.baud), address: now.address.or(later.address), ..now }
}

fn without(settings: Settings, [baud, address, brightness]: [bool; 3]) -> Settings {
    Settings {
        baud: settings.baud.filter(|_| !baud),
        address: settings.address.filter(|_| !address),
        brightness: settings.brightness.filter(|_| !brightness),
    }
}
