//! From the levels of the chip's pins to the LEDs that are lit.

use segcheck_avr::{Outputs, Pin};
use segcheck_board::{Board, Logic, Terminal};
use segcheck_face::{Led, Leds};

use crate::Fault;

/// A stuck LED is fed through a leak, which leaves it about as bright as its multiplexed neighbours.
const STUCK_GAIN: f32 = 0.1;

/// Pins at levels: those that are high in the upper half, and those that are low in the lower.
type Levels = u64;

fn levels(terminals: &[Terminal]) -> Levels {
    let bit = |terminal: &Terminal| match terminal.level {
        Logic::High => Levels::from(terminal.pin.mask()) << 32,
        Logic::Low => Levels::from(terminal.pin.mask()),
    };
    terminals.iter().map(bit).fold(0, |all, bit| all | bit)
}

/// A pin's name, and its job if it has only one. A mark that borrows a segment's line does not count.
fn pin_name(pin: Pin, board: &Board) -> String {
    let jobs = board.leds.iter().filter_map(|wiring| {
        Some(match (wiring.led, wiring.terminals.iter().position(|terminal| terminal.pin == pin)?) {
            (Led::Digit(position, _), 0) => (false, format!("digit{}", position + 1)),
            (Led::Digit(_, segment), _) => (false, format!("segment{segment:?}")),
            (mark, _) => (true, format!("{mark:?}").to_lowercase()),
        })
    });
    let jobs: Vec<_> = jobs.collect();
    match jobs.first().filter(|first| jobs.iter().all(|job| job == *first || job.0 != first.0)) {
        Some((_, job)) => format!("{pin}_{job}"),
        None => pin.to_string(),
    }
}

/// A board's LEDs, with its faults.
pub(crate) struct LedMatrix {
    /// The LEDs that share a first terminal, which most of the time rules them all out at once.
    groups: Vec<Group>,
    /// Shorted pins, at the level that lights their LEDs.
    bridges: Vec<Levels>,
    fitted: Leds,
    stuck: Leds,
    pins: u32,
    /// Each pin that reaches an LED, with a name such as `PC2_digit1`.
    pub pin_names: Vec<(Pin, String)>,
    /// The light of each LED while it is on, against a perfect one's.
    pub gains: [f32; Led::COUNT],
}

struct Group {
    common: Levels,
    leds: Vec<(Levels, Leds)>,
}

impl LedMatrix {
    pub fn new(board: &Board, faults: &[Fault], gains: [f32; Led::COUNT]) -> Self {
        let mut matrix = Self {
            groups: Vec::new(),
            bridges: Vec::new(),
            fitted: board.layout.leds(),
            stuck: Leds::NONE,
            pins: 0,
            pin_names: Vec::new(),
            gains,
        };
        for wiring in &board.leds {
            matrix.pins |= wiring.terminals.iter().fold(0, |pins, terminal| pins | terminal.pin.mask());
            if !faults.contains(&Fault::Open(wiring.led)) {
                matrix
                    .group(levels(&wiring.terminals[..1]))
                    .push((levels(&wiring.terminals), wiring.led.into()));
            }
        }
        matrix.pin_names = Pin::all_in(matrix.pins).map(|pin| (pin, pin_name(pin, board))).collect();
        for fault in faults {
            match *fault {
                Fault::Stuck(led) => {
                    matrix.stuck |= led.into();
                    matrix.gains[led.index()] *= STUCK_GAIN;
                }
                Fault::Dim(led, share) => matrix.gains[led.index()] *= share,
                Fault::Bridge(lines) => matrix.bridges.push(levels(&lines)),
                Fault::Open(_) | Fault::Cut(_) | Fault::NoEeprom => {}
            }
        }
        matrix
    }

    /// Every LED of the board.
    pub fn fitted(&self) -> Leds {
        self.fitted
    }

    /// The mask of every pin that reaches an LED.
    pub fn pins(&self) -> u32 {
        self.pins
    }

    pub fn lit(&self, outputs: Outputs) -> Leds {
        let driven = self.bridged(Levels::from(outputs.high) << 32 | Levels::from(outputs.low));
        let holds = |needed: Levels| driven & needed == needed;
        let candidates = self.groups.iter().filter(|group| holds(group.common)).flat_map(|group| &group.leds);
        candidates.filter(|(needed, _)| holds(*needed)).fold(self.stuck, |lit, &(_, led)| lit | led)
    }

    /// Two drivers that fight over a short settle between the rails, which lights the LEDs of both.
    fn bridged(&self, mut driven: Levels) -> Levels {
        // A pass for each bridge carries a level along a chain of them.
        for _ in &self.bridges {
            for &bridge in &self.bridges {
                if driven & bridge != 0 {
                    driven = driven & !bridge.rotate_left(32) | bridge;
                }
            }
        }
        driven
    }

    fn group(&mut self, common: Levels) -> &mut Vec<(Levels, Leds)> {
        let index = self.groups.iter().position(|group| group.common == common).unwrap_or_else(|| {
            self.groups.push(Group { common, leds: Vec::new() });
            self.groups.len() - 1
        });
        &mut self.groups[index].leds
    }
}
