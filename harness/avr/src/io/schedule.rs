//! When each peripheral next needs attention.

pub(super) const NEVER: u64 = u64::MAX;

/// Of events that are due in the same cycle, the one listed first happens first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Request,
    Edge,
    Receiver,
    Transmitter,
    Spi,
    Eeprom,
    Watchdog,
    Adc,
    Timer0,
    Timer1,
    Timer2,
}

impl Event {
    pub const TIMERS: [Self; 3] = [Self::Timer0, Self::Timer1, Self::Timer2];
    pub const ALL: [Self; 11] = [
        Self::Request,
        Self::Edge,
        Self::Receiver,
        Self::Transmitter,
        Self::Spi,
        Self::Eeprom,
        Self::Watchdog,
        Self::Adc,
        Self::Timer0,
        Self::Timer1,
        Self::Timer2,
    ];

    /// The number of its timer, if it is a timer's.
    #[inline]
    pub fn timer(self) -> Option<usize> {
        (self as usize).checked_sub(Self::Timer0 as usize)
    }
}

/// One due time, in CPU cycles, for each kind of event.
///
/// One timer usually has event after event while the rest wait, so the runner-up is kept too: as long
/// as the first stays ahead of it, nothing needs searching.
#[derive(Clone)]
pub(super) struct Schedule {
    due: [u64; Event::ALL.len()],
    first: Event,
    first_due: u64,
    /// No other event is due before this.
    others_due: u64,
}

impl Schedule {
    pub fn new() -> Self {
        Self { due: [NEVER; Event::ALL.len()], first: Event::Request, first_due: NEVER, others_due: NEVER }
    }

    #[inline]
    pub fn first(&self) -> (Event, u64) {
        (self.first, self.first_due)
    }

    #[inline]
    pub fn set(&mut self, event: Event, due: u64) {
        if std::mem::replace(&mut self.due[event as usize], due) == due {
            return;
        }
        if event == self.first && due < self.others_due {
            self.first_due = due;
        } else if event != self.first && due > self.first_due {
            self.others_due = self.others_due.min(due);
        } else {
            self.search();
        }
    }

    /// When the first event but `event` is due.
    pub fn due_apart_from(&self, event: Event) -> u64 {
        let mut due = self.due;
        due[event as usize] = NEVER;
        due.into_iter().fold(NEVER, u64::min)
    }

    fn search(&mut self) {
        let (mut first, mut first_due, mut others_due) = (Event::Request, NEVER, NEVER);
        for (event, due) in Event::ALL.into_iter().zip(self.due) {
            others_due = others_due.min(due.max(first_due));
            if due < first_due {
                (first, first_due) = (event, due);
            }
        }
        (self.first, self.first_due, self.others_due) = (first, first_due, others_due);
    }
}
