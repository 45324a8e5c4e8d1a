//! The driver alone: its steps, and its ways back to a display that is lost.

use rstest::rstest;
use segcheck_driver::{Driver, Mismatch, Op, Stop};
use segcheck_rig::{Deadlines, format_steps};
use segcheck_spec::{Bus, Settings};

use crate::fake::Fake;

fn driver_of(fake: &mut Fake) -> Driver<&mut Fake> {
    let protocol = fake.protocol.clone();
    Driver::new(fake, protocol, Deadlines::default())
}

#[test]
fn steps_follow_a_new_rate_and_let_it_be_stored() {
    let mut fake = Fake::good();
    let mut driver = driver_of(&mut fake);
    let known = driver.known().clone();
    let script = known.script().op(Op::Send(Bus::Uart, vec![0x7f, 4])).op(Op::Power).blank(Bus::Uart).check();
    let trial = driver.play(&script, known.patient).unwrap();
    assert_eq!(format_steps(&trial.steps), "gap=1000 uart 7f 04 wait=500 power uart=19200 76 look");
    assert_eq!((trial.passed(), driver.eeprom_writes), (true, 1));
}

#[test]
fn playing_stops_at_the_first_mismatch() {
    let mut fake = Fake::new(|_, _, _| {});
    let mut driver = driver_of(&mut fake);
    let known = driver.known().clone();
    let trial = driver.play(&known.script().sign_of_life(Bus::Spi).op(Op::Power), known.patient).unwrap();
    assert!(matches!(trial.failure, Some((6, Mismatch::Leds { .. }))), "{:?}", trial.failure);
    assert!(format_steps(&trial.steps).ends_with("look"));
}

#[rstest]
fn a_display_at_any_rate_and_address_is_restored(#[values(Bus::Uart, Bus::Spi, Bus::I2c)] bus: Bus) {
    let mut fake = Fake::good();
    fake.description.abilities.buses = vec![bus];
    fake.state.settings = Settings { baud: Some(57600), address: Some(0x0b), brightness: Some(0) };
    driver_of(&mut fake).restore_unknown().unwrap();
    assert_eq!(
        fake.state.settings,
        Settings { baud: Some(9600), address: Some(0x71), brightness: Some(255) }
    );
}

#[test]
fn with_no_camera_factory_settings_are_sent_unconfirmed() {
    let mut fake = Fake::good();
    (fake.state.settings.baud, fake.looks_left) = (Some(57600), 0);
    assert!(matches!(driver_of(&mut fake).restore_unknown(), Err(Stop::Fault(_))));
    assert_eq!(fake.state.settings.baud, Some(9600));
}

#[test]
fn no_state_is_reached_once_the_eeprom_budget_is_spent() {
    let mut fake = Fake::good();
    let mut driver = driver_of(&mut fake);
    let dim = |level| Settings { brightness: Some(level), ..Settings::default() };
    (driver.most_eeprom_writes, driver.is_in_doubt) = (2, false);
    assert_eq!([1, 2, 3].map(|level| driver.reach(dim(level), &[])), [Ok(()), Ok(()), Err(Stop::WornOut)]);
}
