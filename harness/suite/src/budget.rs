//! What each profile may spend. The rest of the suite reads these figures, and never asks for the profile.

use segcheck_report::Profile;

pub(crate) struct Budget {
    /// No trial starts after this many commands that write EEPROM.
    pub eeprom_writes: u64,
    /// Cases may leave a unit in a state that is hard to recover from, cut power as it stores, or address
    /// others on its bus.
    pub may_risk_the_unit: bool,
    /// Checks that would only repeat one that is made elsewhere are left out, since they cost time and wear.
    pub is_sparing: bool,
    /// Of a large family one command in so many is tried, from one background. `None` tries all, from several.
    pub sample_stride: Option<usize>,
    /// The light of one brightness level in so many is measured.
    pub brightness_stride: usize,
    /// How many commands stand for their family in pairs, sandwiches and runs.
    pub representatives: usize,
    /// How many families come second in a pair, and how many commands of a pair may store a setting.
    pub pair_families: usize,
    pub pair_stores: usize,
    /// How many sandwiches each two families make.
    pub sandwiches: usize,
    /// The lengths of the runs of one command, and of two in turn.
    pub runs: [&'static [usize]; 2],
    /// How long each background is left alone.
    pub idle_ms: &'static [u32],
    /// The commands in a random sequence of everything, and in one that stores nothing.
    pub sequence_commands: [usize; 2],
    /// How often a sequence is run, each time without the command that failed it, to reach what comes after.
    pub sequence_rounds: usize,
    /// Failures that look alike share a diagnosis, except for this many that differ in their wrong LEDs.
    pub diagnoses_of_a_kind: usize,
    /// How many ops may be played to shorten one failure.
    pub shrink_ops: usize,
    /// What looking inside the chip may cost, if it is done at all.
    pub watch: Option<WatchBudget>,
}

pub(crate) struct WatchBudget {
    /// The instructions for which an idle display is watched, and those for which its EEPROM writes are counted.
    pub watched_instructions: u64,
    pub fast_instructions: u64,
    /// The least and the most time that the second may come to.
    pub idle_s: [u32; 2],
    /// The watched trials of each search.
    pub magic_trials: usize,
    pub race_trials: usize,
}

const FULL: Budget = Budget {
    eeprom_writes: u64::MAX,
    may_risk_the_unit: true,
    is_sparing: false,
    sample_stride: None,
    brightness_stride: 1,
    representatives: 3,
    pair_families: usize::MAX,
    pair_stores: 2,
    sandwiches: 3,
    // The longest wraps a counter or a ring of EEPROM cells.
    runs: [&[3, 7, 37], &[6, 19, 301]],
    // The first is longer than a 16-bit count of milliseconds.
    idle_ms: &[70_000, 6000, 6000, 6000],
    sequence_commands: [600, 3000],
    sequence_rounds: 3,
    diagnoses_of_a_kind: 4,
    shrink_ops: 12_000,
    // The least sees a write that comes once a minute twice.
    watch: Some(WatchBudget {
        watched_instructions: 25_000_000,
        fast_instructions: 200_000_000,
        idle_s: [125, 590],
        magic_trials: 1000,
        race_trials: 1000,
    }),
};

const BENCH: Budget = Budget {
    // That leaves enough under 500 for the trial in hand, and to restore the display.
    eeprom_writes: 460,
    may_risk_the_unit: false,
    is_sparing: true,
    sample_stride: Some(37),
    brightness_stride: 32,
    representatives: 1,
    pair_families: 4,
    pair_stores: 0,
    sandwiches: 0,
    runs: [&[], &[]],
    idle_ms: &[10_000],
    sequence_commands: [60, 400],
    sequence_rounds: 1,
    diagnoses_of_a_kind: 1,
    shrink_ops: 150,
    watch: None,
};

impl Budget {
    pub(crate) const fn of(profile: Profile) -> &'static Self {
        match profile {
            Profile::Full => &FULL,
            Profile::Bench => &BENCH,
        }
    }
}
