//! One defect gives one finding, under the right clause.

use rstest::rstest;
use segcheck_face::{Led, Segment};
use segcheck_report::{Finding, Status};
use segcheck_rig::{Deadlines, Observation, Player, parse_steps};
use segcheck_spec::Bus;

use crate::fake::{Defect, Fake};
use crate::{keys, options, run_with};

fn only_finding(fake: Fake) -> Finding {
    let mut report = run_with(fake, &options());
    assert_eq!((report.findings.len(), &report.error), (1, &None), "{:?}", keys(&report));
    report.findings.remove(0)
}

const CLEAR_KEEPS_CURSOR: Defect = |fake, _, command| {
    let cursor = fake.state.cursor;
    fake.obey(command);
    if command == [0x76] {
        fake.state.cursor = cursor;
    }
};

const RESET_TAKES_DATA: Defect = |fake, _, command| {
    fake.obey(command);
    fake.swallows = usize::from(command == [0x81]);
};

const CURSOR_IS_MASKED: Defect = |fake, _, command| match *command {
    [0x79, position] => fake.obey(&[0x79, position % 4]),
    _ => fake.obey(command),
};

const CLEAR_AT_ANY_TIME: Defect =
    |fake, _, command| fake.obey(if command.ends_with(&[0x76]) { &[0x76] } else { command });

const COLON_NEVER_SET: Defect = |fake, _, command| match *command {
    [0x77, marks] => fake.obey(&[0x77, marks & !0x10]),
    _ => fake.obey(command),
};

const BRIGHTNESS_IGNORED: Defect = |fake, _, command| {
    fake.obey(command);
    fake.state.settings.brightness = None;
};

const SPI_IGNORED: Defect = |fake, bus, command| {
    if bus != Bus::Spi {
        fake.obey(command);
    }
};

#[rstest]
#[case::clear_keeps_the_cursor(CLEAR_KEEPS_CURSOR, "clear.cursor/76")]
#[case::a_reset_takes_a_data_byte(RESET_TAKES_DATA, "factory-reset.no-data-byte/81")]
#[case::a_cursor_out_of_range_moves(CURSOR_IS_MASKED, "cursor.out-of-range-ignored")]
#[case::data_is_taken_for_a_clear(CLEAR_AT_ANY_TIME, "framing.data-bytes")]
#[case::the_colon_is_never_set(COLON_NEVER_SET, "decimal.colon")]
#[case::brightness_does_nothing(BRIGHTNESS_IGNORED, "brightness.range/7aff")]
#[case::spi_is_dead(SPI_IGNORED, "spi.works")]
fn a_defect_is_named_alike_on_a_copy_and_on_a_real_unit(#[case] defect: Defect, #[case] key: &str) {
    assert_eq!(only_finding(Fake::new(defect)).key, key);
    assert_eq!(only_finding(Fake::new(defect).real()).key, key);
}

#[rstest]
fn the_steps_of_a_finding_show_it_on_a_new_display(
    #[values(CLEAR_KEEPS_CURSOR, RESET_TAKES_DATA, CURSOR_IS_MASKED, CLEAR_AT_ANY_TIME)] defect: Defect,
) {
    let finding = only_finding(Fake::new(defect));
    let last_look = |mut fake: Fake| {
        let mut player = Player::new(&fake.protocol, Deadlines::default());
        let seen = parse_steps(&finding.steps)
            .unwrap()
            .into_iter()
            .map(|step| player.play(&mut fake, &step).unwrap());
        let Some(Observation::Reading(reading)) = seen.reduce(|_, next| next) else {
            panic!("{}", finding.steps)
        };
        Some(fake.description.layout.masks(reading.lit))
    };
    assert_eq!(last_look(Fake::new(defect)), finding.observed.digits);
    assert_ne!(last_look(Fake::good()), finding.observed.digits);
    assert!(finding.steps.split(' ').count() <= 20, "{}", finding.steps);
}

#[test]
fn a_defect_of_one_bus_lists_that_bus_alone() {
    let finding = only_finding(Fake::new(|fake, bus, command| match (bus, command) {
        (Bus::Uart, [0x79, 3]) => {}
        _ => fake.obey(command),
    }));
    assert_eq!((finding.triggers, finding.buses), (vec!["79 03".to_owned()], vec![Bus::Uart]));
}

#[test]
fn a_defect_that_needs_two_commands_has_no_trigger() {
    let finding = only_finding(Fake::new(|fake, _, command| match fake.history[..] {
        [.., ref before, _] if before[0] == 0x79 && command[0] == 0x77 => {}
        _ => fake.obey(command),
    }));
    assert_eq!((finding.key.as_str(), finding.triggers.len()), ("decimal.points/sequence", 0));
}

#[test]
fn an_open_led_is_its_own_trigger_and_fails_no_command() {
    let mut fake = Fake::good();
    fake.open_leds = Led::Digit(1, Segment::B).into();
    let finding = only_finding(fake);
    assert_eq!(
        (finding.clause.as_str(), finding.triggers),
        ("segments.each-led", vec!["digit 2, segment B".to_owned()])
    );
}

#[test]
fn a_setting_that_a_power_cycle_loses_is_blamed_on_its_storing() {
    let mut fake = Fake::good();
    fake.forgets_settings = true;
    assert_eq!(only_finding(fake).clause, "baud.stored");
}

#[test]
fn two_defects_are_two_findings() {
    let both: Defect = |fake, bus, command| if command[0] == 0x79 { CURSOR_IS_MASKED } else { RESET_TAKES_DATA }(fake, bus, command);
    assert_eq!(
        keys(&run_with(Fake::new(both), &options())),
        ["cursor.out-of-range-ignored", "factory-reset.no-data-byte/81"]
    );
}

#[test]
fn a_dead_display_has_one_finding_and_no_clause_that_passes() {
    let report = run_with(Fake::new(|_, _, _| {}), &options());
    assert_eq!((keys(&report), report.ended_early), (vec!["uart.works"], true));
    assert!(report.clauses.iter().all(|clause| clause.status != Status::Pass));
}
