//! Limits as stored text, and when that text still holds.

use std::fmt;

use super::Limits;
use super::figure::{Figure, OPEN_ENDED};

const FORMAT: u32 = 1;

/// One line for each limit, under a heading that says whether they are emulated.
impl fmt::Display for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}rig: {}", self.heading(), if self.is_emulated { "emulated" } else { "hardware" })?;
        self.figures.iter().try_for_each(|figure| write!(f, "\n{figure}"))
    }
}

impl Limits {
    /// Whether `snapshot`, the printed form of earlier limits, still holds.
    ///
    /// The emulator is repeatable, so there the text must be the same. On hardware each limit that was
    /// measured must be in the snapshot, and within `margin_percent` of it, beside the step of its sweep.
    /// One that was stored as `or better` may also be better, or be at this rig's own ceiling.
    pub fn matches_snapshot(&self, snapshot: &str, margin_percent: f64) -> bool {
        let stored = snapshot.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n");
        if self.is_emulated {
            return stored == self.to_string();
        }
        let holds = |figure: &Figure| stored.lines().any(|line| is_near(figure, line, margin_percent));
        stored.starts_with(&self.heading()) && self.figures.iter().all(holds)
    }

    fn heading(&self) -> String {
        format!("format: {FORMAT}\nspec: {}\n", self.spec)
    }
}

fn is_near(figure: &Figure, line: &str, margin_percent: f64) -> bool {
    let value = line.strip_prefix(&format!("{}: ", figure.name)).and_then(|rest| rest.split(' ').next());
    let Some(stored) = value.and_then(|value| value.parse::<u32>().ok()) else { return false };
    let gain =
        (f64::from(figure.value) - f64::from(stored)) * if figure.name.is_a_floor() { -1.0 } else { 1.0 };
    // Where the stored sweep met its rig's ceiling, so may this one, or it may find a limit beyond.
    let keeps_a_bound = line.ends_with(OPEN_ENDED) && figure.value > 0 && (figure.is_open || gain > 0.0);
    keeps_a_bound || gain.abs() <= f64::from(stored) * (margin_percent + figure.step_percent) / 100.0
}

/// Keeps [`Limits`] as an [insta](https://insta.rs) snapshot, with a margin on hardware.
///
/// It is `insta::assert_snapshot!`, named after the test or by a first argument, with
/// [`Limits::matches_snapshot`] as the comparison. Your package needs insta 1.49 or later.
///
/// ```no_run
/// use segcheck::{Bus, Setup, assert_limits_snapshot};
///
/// let limits = Setup::new("s7s").limits(Bus::Uart);
/// assert_limits_snapshot!(limits, margin_percent = 2.0);
/// ```
#[macro_export]
macro_rules! assert_limits_snapshot {
    ($limits:expr, margin_percent = $margin:expr $(,)?) => {
        $crate::assert_limits_snapshot!(
            ::core::option::Option::None::<&str>,
            $limits,
            margin_percent = $margin
        )
    };
    ($name:expr, $limits:expr, margin_percent = $margin:expr $(,)?) => {{
        #[derive(Clone)]
        struct Margin($crate::Limits, f64);
        impl ::insta::Comparator for Margin {
            fn matches(&self, stored: &::insta::Snapshot, _: &::insta::Snapshot) -> bool {
                stored.as_text().is_some_and(|text| self.0.matches_snapshot(&text.to_string(), self.1))
            }
            fn dyn_clone(&self) -> ::std::boxed::Box<dyn ::insta::Comparator> {
                ::std::boxed::Box::new(self.clone())
            }
        }
        let margin = Margin($crate::Limits::clone(&$limits), ::core::convert::Into::into($margin));
        let text = margin.0.to_string();
        let mut settings = ::insta::Settings::clone_current();
        settings.set_comparator(::std::boxed::Box::new(margin));
        let _bound = settings.bind_to_scope();
        ::insta::assert_snapshot!($name, text, ::core::stringify!($limits));
    }};
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::super::figure::Name;
    use super::*;

    const FORMAT_1: &str = "format: 1\r\nspec: s7s\r\nrig: emulated\r\n\
        UART at 9600, slowest sender: 9100 baud or better\r\n\
        SPI clock, 4 bytes, gap 0 us: 1000000 Hz\r\n\
        sustained rate: 5000 bytes/s or better\r\n";
    const SPI: Name = Name::SpiClock { burst_bytes: 4, gap_us: 0 };

    fn measured(name: Name, value: u32, is_open: bool) -> Limits {
        let figures = vec![Figure { name, value, is_open, step_percent: 2.0 }];
        Limits { spec: "s7s".into(), is_emulated: false, figures }
    }

    #[rstest]
    #[case(SPI, 880_000, false, true)]
    #[case(SPI, 879_999, false, false)]
    #[case(SPI, 1_120_000, false, true)]
    #[case(SPI, 1_120_001, false, false)]
    #[case::a_low_ceiling_proves_nothing(SPI, 500_000, true, false)]
    #[case::beyond_a_stored_bound(Name::ByteRate, 9000, false, true)]
    #[case::at_the_ceiling_of_each_rig(Name::ByteRate, 4000, true, true)]
    #[case::short_of_a_stored_bound(Name::ByteRate, 4000, false, false)]
    #[case::a_slower_sender_is_better(Name::SlowestSender(9600), 7000, false, true)]
    #[case::no_sender_works(Name::SlowestSender(9600), 0, false, false)]
    #[case::not_stored(Name::FastestSender(9600), 9100, false, false)]
    fn on_hardware_a_limit_holds_within_the_margin_and_its_step(
        #[case] name: Name,
        #[case] value: u32,
        #[case] is_open: bool,
        #[case] holds: bool,
    ) {
        assert_eq!(measured(name, value, is_open).matches_snapshot(FORMAT_1, 10.0), holds);
    }

    #[test]
    fn the_emulator_has_no_margin() {
        let [stored, moved] =
            [1_000_000, 1_000_001].map(|hz| Limits { is_emulated: true, ..measured(SPI, hz, false) });
        assert!(stored.matches_snapshot(&stored.to_string(), 10.0));
        assert!(!moved.matches_snapshot(&stored.to_string(), 10.0));
    }

    #[test]
    fn a_snapshot_of_another_specification_never_holds() {
        assert!(
            !measured(SPI, 1_000_000, false).matches_snapshot(&FORMAT_1.replace("s7s", "s7s-2010"), 10.0)
        );
    }
}
