//! SparkFun's Serial 7-Segment Display of 2010, COM-09230.

mod clauses;
mod model;

use segcheck_face::{Layout, Leds};

use crate::glyphs::PLAIN_DIGITS;
use crate::protocol::require_fixed_design;
use crate::sparkfun::{self, BAUD, BAUDS, BRIGHTNESS, CLEAR, DECIMAL, DEFAULT_BAUD, DIGITS, FIRST_DIGIT};
use crate::{
    Aspect, BaudRate, Bus, Clause, Command, Example, Family, Parameters, Protocol, Ruling, Settings, State,
};
pub(crate) use clauses::CLAUSES;
use model::{BAUD_CODES, BLANK, DIMMEST, Meaning, is_character, levels, takes_data};

pub(crate) const ID: &str = "s7s-2010";

const PACKET_BYTES: usize = DIGITS as usize;

struct S7s2010 {
    layout: Layout,
}

pub(crate) fn on(layout: Layout, parameters: &Parameters) -> Result<Box<dyn Protocol>, String> {
    require_fixed_design(ID, DIGITS, layout, parameters)?;
    Ok(Box::new(S7s2010 { layout }))
}

impl Protocol for S7s2010 {
    fn id(&self) -> &'static str {
        ID
    }

    fn layout(&self) -> Layout {
        self.layout
    }

    fn buses(&self) -> &'static [Bus] {
        &[Bus::Uart, Bus::Spi]
    }

    fn clauses(&self) -> &'static [Clause] {
        CLAUSES
    }

    fn factory_state(&self) -> State {
        State::started(self.layout, Settings { baud: Some(DEFAULT_BAUD), ..Settings::default() })
    }

    fn is_whole(&self, bytes: &[u8]) -> bool {
        let length = |&code| if takes_data(code) { 2 } else { PACKET_BYTES };
        bytes.last() == Some(&CLEAR) || bytes.first().is_some_and(|code| bytes.len() >= length(code))
    }

    fn apply(&self, state: &mut State, command: &[u8]) -> Ruling {
        Meaning::of(command).apply(self.layout, state)
    }

    fn blame(&self, _before: &State, command: &[u8], aspect: Aspect) -> &'static Clause {
        Meaning::of(command).blame(aspect)
    }

    fn blame_power_cycle(&self, _before: &State, command: &[u8], aspect: Aspect) -> &'static Clause {
        Meaning::of(command).blame_power_cycle(aspect)
    }

    fn relies_on(&self, command: &[u8], _clause: &str) -> Vec<Command> {
        match Meaning::of(command) {
            Meaning::Characters(bytes) if bytes != [bytes[0]; 4] => {
                bytes.map(|byte| vec![byte; PACKET_BYTES]).into()
            }
            Meaning::ResetInPacket | Meaning::ResetInCommand(_) => vec![vec![CLEAR]],
            _ => Vec::new(),
        }
    }

    fn families(&self) -> Vec<Family> {
        let with_data = |name, code, edges: &[u8]| {
            let values = (0..=u8::MAX).filter(|&data| data != CLEAR);
            Family::of(name, values, edges.iter().copied(), |data| vec![code, data])
        };
        let digit =
            |name, position| with_data(name, FIRST_DIGIT + position, &[0x55, 0x2a, 0, 0x80, 0xff, DECIMAL]);
        // A packet of one character tries that glyph on every digit, and relies on no other.
        let alike = (0..0x80).filter(|&byte| is_character(byte)).map(|byte| [byte; 4]);
        let mixed = [*b"5432", *b"x1x2", *b"3x4x", [0x0f, b'0', 0x0e, b'A'], *b"1 2y", *b"\0\0\x01\0"];
        let packet_edges =
            [*b"5432", [0; 4], [0x0f; 4], [0x10; 4], [b'u'; 4], [b'y'; 4], [BLANK; 4], *b"x1x2"];
        let cut_packets: [&[u8]; 6] = [b"\x08\x01", b"\x08", b"123", b"x", b"\0\0", b"xxx"];
        let cut_commands = [DECIMAL, BRIGHTNESS].into_iter().chain(FIRST_DIGIT..=BAUD);
        vec![
            Family::of("packet", alike.chain(mixed), packet_edges, Vec::from),
            Family::alone("reset", CLEAR),
            Family::of("reset in a packet", cut_packets, cut_packets[..3].to_vec(), |start| {
                [start, &[CLEAR]].concat()
            }),
            Family::of("reset in a command", cut_commands.clone(), cut_commands, |code| vec![code, CLEAR]),
            with_data("decimal", DECIMAL, &[0x33, 0x0c, 0, 0x3f, 0xc0, 0xff, BRIGHTNESS]),
            Family::of("brightness", levels(), [0x40, 0, DIMMEST, DECIMAL], |level| vec![BRIGHTNESS, level]),
            digit("digit 1", 0),
            digit("digit 2", 1),
            digit("digit 3", 2),
            digit("digit 4", 3),
            with_data("baud rate", BAUD, &[5, 0, 6, 7, 0xff, DECIMAL]),
        ]
    }

    fn examples(&self) -> Vec<Example> {
        let examples: [(&[u8], _); 9] = [
            (b"\x01\x02\x0a\x0b", "12Ab"),
            (b"12AB", "12Ab"),
            (b"\x012\x0aB", "12Ab"),
            (b"x\x04\x02x", "_42_"),
            (b"\x77\x30", "__:_'_"),
            (b"\x77\x30\x77\x00", "____"),
            (b"1234\x7a\xfe", "1234"),
            (b"\x7f\x011234", "1234"),
            (b"\x7d\x52", "__#_"),
        ];
        examples.map(|(bytes, shows)| Example { commands: self.commands(bytes), shows }).into()
    }

    fn blankings(&self) -> Vec<Vec<Command>> {
        let recipes: [&[u8]; 3] = [b"\x76\x77\0", b"xxxx\x77\0", b"\x7b\0\x7c\0\x7d\0\x7e\0\x77\0"];
        recipes.map(|bytes| self.commands(bytes)).into()
    }

    fn backgrounds(&self) -> Vec<Vec<Command>> {
        let backgrounds: [&[u8]; 4] = [
            b"\x77\x151234",
            b"\x0a\x0b\x0c\x0d\x77\x2a",
            b"\x77\x3f\x08\x00\x02\x03\x7e\x49",
            b"\x7b\x36\x7c\x49\x7d\x63\x7e\x5c",
        ];
        backgrounds.map(|bytes| self.commands(bytes)).into()
    }

    fn characters(&self, values: &[u8]) -> Vec<Command> {
        let packet = |values: &[u8]| {
            // Filled up with another shape, so that a packet which starts in the wrong place shows.
            let padding = std::iter::repeat(values[values.len() - 1] ^ 1);
            let values = values.iter().copied().chain(padding).take(PACKET_BYTES);
            values.map(|value| PLAIN_DIGITS[usize::from(value)]).collect()
        };
        values.chunks(PACKET_BYTES).map(packet).collect()
    }

    fn draw(&self, lit: Leds) -> Vec<Command> {
        let mut commands = sparkfun::draw(lit);
        // 0x76 would reset the display. With bit 7, which does nothing, it is the same shape.
        commands.iter_mut().filter(|command| command[1] == CLEAR).for_each(|command| command[1] |= 0x80);
        commands
    }

    fn unspecified_commands(&self) -> Vec<Command> {
        self.commands(b"1\x77\x013\x90\xff12")
    }

    fn baud_rates(&self) -> Vec<BaudRate> {
        sparkfun::baud_rates(&BAUDS[..BAUD_CODES])
    }

    fn brightness_levels(&self) -> Vec<Command> {
        levels().map(|level| vec![BRIGHTNESS, level]).collect()
    }

    fn filler(&self) -> Vec<u8> {
        vec![CLEAR]
    }
}
