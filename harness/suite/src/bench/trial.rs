//! What playing some ops came to.

use std::time::Duration;

use segcheck_face::Leds;
use segcheck_report::Evidence;
use segcheck_rig::{Delivery, Step};
use segcheck_spec::{Clause, Expectation};

/// "Dimmer" means below this share of the other light.
pub(crate) const DIMMER: f32 = 0.9;

/// A check that did not hold.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Mismatch {
    /// The LEDs in `wrong` were not as the model says, or would not hold still.
    Look { expected: Box<Expectation>, lit: Leds, wrong: Leds, changing: bool },
    /// A transfer did not go through.
    Undelivered(Delivery),
    /// An address that is not the display's was acknowledged.
    Answered(u8),
    /// The wrong bytes were read.
    Reply { expected: Vec<Option<u8>>, read: Vec<u8> },
    /// The light was not that of the brightness level.
    Light { expected: f32, measured: f32 },
}

impl Mismatch {
    /// The LEDs that were wrong.
    pub(crate) fn wrong_leds(&self) -> Leds {
        match self {
            Self::Look { wrong, .. } => *wrong,
            _ => Leds::NONE,
        }
    }

    /// Whether both are failures of the same kind of check.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

/// The light of the LEDs that should be lit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gauged {
    pub mean: f32,
    pub least: f32,
    /// The smallest relative difference that the rig can tell.
    pub resolution: f32,
}

/// The result of playing ops up to the first mismatch.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trial {
    /// The mismatch, and the index of the op that found it.
    pub failure: Option<(usize, Mismatch)>,
    /// The first `should` that a look found broken.
    pub warning: Option<(&'static Clause, Mismatch)>,
    /// The steps that were played.
    pub steps: Vec<Step>,
    /// What each peek saw.
    pub peeks: Vec<Leds>,
    /// What each gauge measured.
    pub gauges: Vec<Gauged>,
    /// How long the transfers took.
    pub transfer_time: Duration,
    /// The longest that the display held the I2C clock, if the rig can tell.
    pub longest_stretch: Option<Duration>,
    /// Why the firmware stopped, if it did and the rig knows.
    pub post_mortem: Option<String>,
    /// Filled in only when asked for.
    pub evidence: Evidence,
}

impl Trial {
    pub(crate) fn passed(&self) -> bool {
        self.failure.is_none()
    }

    pub(super) fn ends_in_bytes(&self) -> bool {
        matches!(self.steps.last(), Some(Step::Bytes(_)))
    }

    pub(crate) fn mismatch(&self) -> Option<&Mismatch> {
        self.failure.as_ref().map(|(_, mismatch)| mismatch)
    }
}
