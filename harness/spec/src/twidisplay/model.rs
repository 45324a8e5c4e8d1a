//! What each command does to a TWIDisplay.
//!
//! The document does not say whether a dot belongs to its digit or to the character on it. A dot is
//! specified only where both readings agree.

use segcheck_face::{Layout, Leds};

use super::clauses::GLYPH_USUAL_SHAPE;
use super::meaning::{DIGITS, Meaning, glyph};
use crate::glyphs::{ascii_shape, hex_digit};
use crate::{Cell, Expectation, Mark, Response, Settings, State};

const LAYOUT: Layout = Layout::plain(DIGITS);
const LAST: u8 = DIGITS - 1;
const DARK: Mark = Mark::Exact(false);

/// Below this level a display with few steps of brightness may be dark.
const FIRST_VISIBLE_LEVEL: u8 = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Mode {
    #[default]
    Rotate,
    /// Where rotate mode would take up is unspecified.
    Scroll,
    /// Cleared since the last character, so rotate mode would take up at digit 1.
    ScrollAtHome {
        has_ignored_position: bool,
    },
    Unspecified,
}

/// What decides a dot, beside what it shows now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Dot {
    /// What it shows once a plain character is written on its digit.
    beneath: Mark,
    /// The dot of the custom character that may be on its digit.
    custom: Option<Mark>,
}

/// What a TWIDisplay remembers beyond every display's [`State`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Memory {
    mode: Mode,
    dots: [Dot; DIGITS as usize],
    /// The address from the next power cycle on.
    next_address: Option<u8>,
}

impl Memory {
    pub(super) fn scrolls(&self) -> bool {
        matches!(self.mode, Mode::Scroll | Mode::ScrollAtHome { .. })
    }

    pub(super) fn has_ignored_position(&self) -> bool {
        self.mode == Mode::ScrollAtHome { has_ignored_position: true }
    }
}

/// Obeys a command, on a display whose positions count from `base` if they count at all.
pub(super) fn apply(state: &mut State, meaning: Meaning, base: Option<u8>) -> Response {
    let (memory, mut response) = (&mut state.memory::<Memory>(), Response::default());
    match meaning {
        Meaning::Character(byte) => write(state, memory, glyph(byte), None),
        Meaning::Custom(mask) => {
            write(state, memory, Cell::Exact(mask & 0x7f), Some(Mark::Exact(mask & 0x80 != 0)))
        }
        Meaning::Brightness(level) => state.settings.brightness = Some(level),
        Meaning::Address(Some(address)) => {
            state.settings.address = state.settings.address.filter(|&now| now == address);
            memory.next_address = Some(address);
        }
        Meaning::Address(None) => response.misuse = Some("an address above 127 is ignored"),
        Meaning::Clear => clear(state, memory),
        Meaning::Scroll(Some(true)) => (memory.mode, state.cursor) = (Mode::Scroll, Some(LAST)),
        Meaning::Scroll(Some(false)) => {
            // It may or may not bring the cursor home, which leaves one at digit 1 where it is.
            let is_home = state.cursor == Some(0) || matches!(memory.mode, Mode::ScrollAtHome { .. });
            (memory.mode, state.cursor) = (Mode::Rotate, is_home.then_some(0));
        }
        Meaning::Scroll(None) => {
            (memory.mode, state.cursor) = (Mode::Unspecified, None);
            response.misuse = Some("a mode above 1 is unspecified");
        }
        Meaning::Dots(data) => {
            for (position, dot) in (0..).zip(&mut memory.dots) {
                dot.beneath = Mark::Exact(data >> (LAST - position) & 1 != 0);
                *state.face.point(position) = dot.custom.map_or(dot.beneath, |own| own.or(dot.beneath));
            }
        }
        Meaning::Time(Some([.., seconds])) => {
            clear(state, memory);
            show_figures(state, memory, &meaning.figures());
            *state.face.point(1) = Mark::Exact(seconds % 2 == 0);
            memory.dots[1].beneath = state.face.point(1).or(DARK);
        }
        Meaning::Number(Some(_)) => show_figures(state, memory, &meaning.figures()),
        Meaning::Time(None) | Meaning::Number(None) => {
            forget_face(state, memory);
            forget_cursor(state, memory);
            response.misuse = Some("a time that no clock shows, or a number above 9999, is unspecified");
        }
        Meaning::Position(position) => response.misuse = move_to(state, memory, position, base),
        Meaning::Revision => response.reply = vec![Some(1)],
        Meaning::DigitCount => response.reply = vec![Some(DIGITS)],
        Meaning::Unknown => response.misuse = Some("an unknown command is ignored"),
    }
    state.set_memory(*memory);
    // The brightness need not be stored, but may be.
    Response { stores: matches!(meaning, Meaning::Brightness(_) | Meaning::Address(_)), ..response }
}

pub(super) fn power_cycle(state: &mut State) {
    let settings = Settings {
        address: state.settings.address.or(state.memory::<Memory>().next_address),
        // A level may or may not be stored. After a faint one nothing need be visible, as at level 1.
        brightness: state.settings.brightness.filter(|&level| level < FIRST_VISIBLE_LEVEL).and(Some(1)),
        baud: None,
    };
    *state = State::started(LAYOUT, settings);
}

pub(super) fn shows(state: &State) -> Expectation {
    match state.settings.brightness {
        Some(0) => Expectation::exactly(LAYOUT, Leds::NONE),
        Some(..FIRST_VISIBLE_LEVEL) => Expectation::unspecified(LAYOUT),
        _ => state.face.clone(),
    }
}

fn clear(state: &mut State, memory: &mut Memory) {
    state.face = Expectation::exactly(LAYOUT, Leds::NONE);
    memory.dots.fill(Dot { beneath: DARK, custom: None });
    match memory.mode {
        Mode::Rotate => state.cursor = Some(0),
        Mode::Unspecified => {}
        _ => memory.mode = Mode::ScrollAtHome { has_ignored_position: false },
    }
}

fn write(state: &mut State, memory: &mut Memory, cell: Cell, custom: Option<Mark>) {
    let Some(position) = state.cursor else { return forget_face(state, memory) };
    if memory.scrolls() {
        shift_left(state, memory);
    } else {
        state.cursor = Some((position + 1) % DIGITS);
    }
    let dot = &mut memory.dots[usize::from(position)];
    *dot = Dot { beneath: custom.map_or(dot.beneath, |own| own.or(dot.beneath).or(DARK)), custom };
    *state.face.point(position) = custom.unwrap_or(dot.beneath);
    state.face.cells[usize::from(position)] = cell;
}

fn shift_left(state: &mut State, memory: &mut Memory) {
    let (face, dots) = (&mut state.face, &mut memory.dots);
    for position in 0..DIGITS {
        let (here, next) = (usize::from(position), usize::from(position) + 1);
        let staying = face.point(position).or(dots[here].beneath);
        let arriving = dots.get(next).map_or(DARK, |dot| face.point(position + 1).or(dot.beneath));
        *face.point(position) = staying.or(arriving);
        dots[here] = Dot { beneath: staying.or(arriving), custom: dots.get(next).and_then(|dot| dot.custom) };
        face.cells[here] = face.cells[next];
    }
    memory.mode = Mode::Scroll;
}

/// Shows `figures` at the right. The dots may stay or go out.
fn show_figures(state: &mut State, memory: &mut Memory, figures: &[u8]) {
    let leading =
        std::iter::repeat_n(Cell::Either(ascii_shape(b'O', &[]), 0), usize::from(DIGITS) - figures.len());
    let cells = leading.chain(figures.iter().map(|&figure| hex_digit(figure, &GLYPH_USUAL_SHAPE)));
    for (position, cell) in (0..).zip(cells) {
        let dot = &mut memory.dots[usize::from(position)];
        *dot = Dot { beneath: state.face.point(position).or(dot.beneath).or(DARK), custom: None };
        *state.face.point(position) = dot.beneath;
        state.face.cells[usize::from(position)] = cell;
    }
    forget_cursor(state, memory);
}

fn move_to(state: &mut State, memory: &mut Memory, position: u8, base: Option<u8>) -> Option<&'static str> {
    match &mut memory.mode {
        Mode::Rotate => {
            state.cursor = base.and_then(|base| position.checked_sub(base)).filter(|&digit| digit < DIGITS);
            return state.cursor.is_none().then_some("a position outside the four digits is unspecified");
        }
        Mode::ScrollAtHome { has_ignored_position } => *has_ignored_position = true,
        Mode::Scroll | Mode::Unspecified => {}
    }
    None
}

fn forget_face(state: &mut State, memory: &mut Memory) {
    state.face = Expectation::unspecified(LAYOUT);
    memory.dots.fill(Dot { beneath: Mark::Unspecified, custom: Some(Mark::Unspecified) });
}

fn forget_cursor(state: &mut State, memory: &mut Memory) {
    if memory.scrolls() {
        memory.mode = Mode::Scroll;
    } else {
        state.cursor = None;
    }
}
