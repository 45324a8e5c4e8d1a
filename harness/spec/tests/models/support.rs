//! A model that is sent bytes, as a display would be.

use segcheck_face::{Layout, Leds, spell};
use segcheck_spec::{Aspect, Command, Expectation, Parameters, Protocol, Ruling, State, protocol};

pub struct Display {
    pub protocol: Box<dyn Protocol>,
    pub state: State,
    pub last_ruling: Ruling,
}

/// I2C-7SEG, on which each code's shape is the code plus one if it has a table.
pub fn i2c_7seg(digits: u8, has_table: bool) -> Box<dyn Protocol> {
    let parameters = Parameters { address: Some(0x38), glyphs: has_table.then(|| (1..=32).collect()) };
    protocol("i2c-7seg", Layout::plain(digits), &parameters).unwrap()
}

pub fn usual(id: &str) -> Box<dyn Protocol> {
    match id {
        "i2c-7seg" => i2c_7seg(4, true),
        "twidisplay" => protocol(id, Layout::plain(4), &Parameters::default()).unwrap(),
        _ => protocol(id, Layout::CLOCK, &Parameters::default()).unwrap(),
    }
}

/// Each protocol on its usual board, then on unusual ones.
pub fn every_protocol() -> Vec<Box<dyn Protocol>> {
    let plain = protocol("s7s", Layout::plain(4), &Parameters::default()).unwrap();
    let others = [plain, i2c_7seg(1, true), i2c_7seg(2, true), i2c_7seg(9, true)];
    segcheck_spec::PROTOCOL_IDS.into_iter().map(usual).chain(others).collect()
}

pub fn after(protocol: &dyn Protocol, mut state: State, commands: &[Command]) -> State {
    for command in commands {
        protocol.apply(&mut state, command);
    }
    state
}

pub fn blank_state(protocol: &dyn Protocol) -> State {
    after(protocol, protocol.factory_state(), &protocol.blankings()[0])
}

#[track_caller]
pub fn assert_blanking_undoes(protocol: &dyn Protocol, state: State) {
    let State { face, cursor, .. } = after(protocol, state, &protocol.blankings()[0]);
    assert_eq!((face.lit(), face.unspecified_leds(), cursor), (Leds::NONE, Leds::NONE, Some(0)));
    assert_eq!(face.wrong_leds(protocol.layout().leds(), Leds::NONE), protocol.layout().leds());
}

fn bytes(hex: &str) -> Vec<u8> {
    hex.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

impl Display {
    pub fn blank(protocol: Box<dyn Protocol>) -> Self {
        Self { state: blank_state(&*protocol), protocol, last_ruling: Ruling::default() }
    }

    pub fn send(mut self, hex: &str) -> Self {
        for command in self.protocol.commands(&bytes(hex)) {
            self.last_ruling = self.protocol.apply(&mut self.state, &command);
        }
        self
    }

    pub fn power(mut self) -> Self {
        self.protocol.power_cycle(&mut self.state);
        self
    }

    pub fn shows(&self) -> Expectation {
        self.protocol.shows(&self.state)
    }

    pub fn text(&self) -> String {
        spell(self.protocol.layout(), self.shows().lit())
    }

    pub fn masks(&self) -> Vec<u8> {
        self.protocol.layout().masks(self.shows().lit())
    }

    pub fn unspecified(&self) -> Vec<u8> {
        self.protocol.layout().masks(self.shows().unspecified_leds())
    }

    /// "right", "wrong", or the `should` that showing `masks` would break.
    pub fn verdict(&self, masks: &[u8]) -> &'static str {
        let (expected, seen) = (self.shows(), Leds::from_digits(masks));
        match expected.warning(seen, Leds::NONE) {
            _ if !expected.wrong_leds(seen, Leds::NONE).is_empty() => "wrong",
            Some((clause, _)) => clause.id,
            None => "right",
        }
    }

    pub fn blame(&self, hex: &str, aspect: Aspect) -> &'static str {
        self.protocol.blame(&self.state, &bytes(hex), aspect).id
    }
}
