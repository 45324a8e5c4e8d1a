//! The waveform generation modes that the WGM bits select.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Normal and CTC modes: no PWM, and compare values take effect at once.
    Plain,
    FastPwm,
    /// Up and down, with new compare values taken at the top.
    PhaseCorrect,
    /// Up and down, with new compare values taken at the bottom.
    FrequencyCorrect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Top {
    Fixed(u16),
    CompareA,
    Capture,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Waveform {
    pub shape: Shape,
    pub top: Top,
}

impl Waveform {
    /// The reserved modes count like the normal one.
    pub fn new(wgm: u8, sixteen_bit: bool) -> Self {
        let (shape, top) = match (sixteen_bit, wgm) {
            (_, 1) => (Shape::PhaseCorrect, Top::Fixed(0xff)),
            (false, 2) | (true, 4) => (Shape::Plain, Top::CompareA),
            (false, 3) | (true, 5) => (Shape::FastPwm, Top::Fixed(0xff)),
            (false, 5) | (true, 11) => (Shape::PhaseCorrect, Top::CompareA),
            (false, 7) | (true, 15) => (Shape::FastPwm, Top::CompareA),
            (false, _) => (Shape::Plain, Top::Fixed(0xff)),
            (true, 2) => (Shape::PhaseCorrect, Top::Fixed(0x1ff)),
            (true, 3) => (Shape::PhaseCorrect, Top::Fixed(0x3ff)),
            (true, 6) => (Shape::FastPwm, Top::Fixed(0x1ff)),
            (true, 7) => (Shape::FastPwm, Top::Fixed(0x3ff)),
            (true, 8) => (Shape::FrequencyCorrect, Top::Capture),
            (true, 9) => (Shape::FrequencyCorrect, Top::CompareA),
            (true, 10) => (Shape::PhaseCorrect, Top::Capture),
            (true, 12) => (Shape::Plain, Top::Capture),
            (true, 14) => (Shape::FastPwm, Top::Capture),
            (true, _) => (Shape::Plain, Top::Fixed(0xffff)),
        };
        Self { shape, top }
    }

    pub fn is_dual_slope(self) -> bool {
        matches!(self.shape, Shape::PhaseCorrect | Shape::FrequencyCorrect)
    }

    /// What the COM bits of a channel do in this mode. In PWM only channel A can toggle, and only
    /// when the top can be set.
    pub fn action(self, channel: usize, com: u8) -> Option<Action> {
        let can_toggle = self.shape == Shape::Plain || (channel == 0 && !matches!(self.top, Top::Fixed(_)));
        match com {
            1 if can_toggle => Some(Action::Toggle),
            2 => Some(Action::Clear),
            3 => Some(Action::Set),
            _ => None,
        }
    }
}

/// What a compare match does to an output while the timer counts up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Toggle,
    Clear,
    Set,
}
