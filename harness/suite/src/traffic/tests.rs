use std::time::Duration;

use segcheck_face::{Layout, Led, Leds};
use segcheck_rig::{Action, Deadlines, Delivery, Event, Light, Link, Reading, Stretching, format_steps};
use segcheck_spec::{Bus, Parameters};

use super::{Assessment, Conditions, assess};

const UART: Link = Link::Uart { baud: 9600 };
const SPI: Link = Link::Spi { hz: 250_000 };
const ONE: u8 = 0x06;
const TWO: u8 = 0x5b;
const EIGHT: u8 = 0x7f;

const fn i2c(address: u8) -> Link {
    Link::I2c { address, hz: 100_000, stretching: Stretching::Honoured }
}

/// Traffic to a Serial 7-Segment Display that has had time to start.
#[derive(Clone)]
struct Tape {
    events: Vec<Event>,
    now: Duration,
}

impl Tape {
    fn new() -> Self {
        Self { events: Vec::new(), now: Duration::from_secs(2) }
    }

    fn then(mut self, action: Action) -> Self {
        self.events.push(Event { start: self.now, end: self.now, action });
        self.wait(1)
    }

    fn wait(self, time_ms: u64) -> Self {
        Self { now: self.now + Duration::from_millis(time_ms), ..self }
    }

    fn transfer(self, link: Link, bytes: &[u8], gap_us: u64, delivery: Delivery) -> Self {
        self.then(Action::Write { link, bytes: bytes.into(), gap: Duration::from_micros(gap_us), delivery })
    }

    fn send(self, link: Link, bytes: &[u8]) -> Self {
        self.transfer(link, bytes, 1000, Delivery::Sent)
    }

    fn early_look(self, digits: &[u8]) -> Self {
        self.then(Action::Look(Some(Reading { lit: Leds::from_digits(digits), changing: Leds::NONE })))
    }

    fn look(self, digits: &[u8]) -> Self {
        self.wait(100).early_look(digits)
    }

    /// Shows that the display obeys on `link`.
    fn prove(self, link: Link) -> Self {
        self.send(link, b"\x768888").look(&[EIGHT; 4])
    }

    /// A 1 that shows as a 2.
    fn miss(self, link: Link) -> Self {
        self.send(link, b"\x761").look(&[TWO])
    }

    fn assess(&self, is_new: bool) -> Assessment {
        let protocol = segcheck_spec::protocol("s7s", Layout::CLOCK, &Parameters::default()).unwrap();
        let deadlines = Deadlines::default();
        assess(
            &protocol,
            Conditions { deadlines, is_new, has_i2c_gaps: true, misses_dim_leds: false },
            &self.events,
        )
    }

    fn clauses(&self) -> Vec<&'static str> {
        self.assess(true).causes.iter().map(|cause| cause.clause.id).collect()
    }

    fn is_blamed(&self) -> bool {
        !self.clauses().is_empty()
    }
}

#[test]
fn a_wrong_look_is_blamed_on_the_command_that_no_right_look_follows() {
    let tape = Tape::new().prove(UART).send(UART, b"\x7612").look(&[ONE, TWO]);
    let assessment = tape.send(UART, b"\x761\x79\x042").look(&[TWO]).assess(true);
    let [cause] = &assessment.causes[..] else { panic!("{assessment:?}") };
    assert_eq!(
        (cause.clause.id, cause.triggers.first().unwrap().to_string().as_str()),
        ("cursor.out-of-range-ignored", "79 04")
    );
    assert!(format_steps(&cause.steps).ends_with("76 31 79 04 32 look"));
    assert_eq!((assessment.judged, assessment.checks), (3, 3));
}

#[test]
fn a_look_is_wrong_only_once_its_deadline_has_passed() {
    let early = Tape::new().send(UART, b"\x761").wait(90).early_look(&[]);
    assert!(!early.is_blamed() && !early.clone().look(&[ONE]).is_blamed());
    assert!(early.look(&[]).is_blamed());
}

#[test]
fn nothing_is_blamed_after_unpromised_traffic_until_the_display_is_seen_to_obey() {
    let start = Tape::new;
    let unpromised = [
        start().send(Link::Uart { baud: 9700 }, b"1"),
        start().send(Link::Uart { baud: 19200 }, b"1"),
        start().send(Link::Spi { hz: 1_000_000 }, b"1"),
        start().transfer(UART, b"12", 0, Delivery::Sent),
        start().send(i2c(0x71), &[b'1'; 17]),
        start().send(SPI, b"\x7b"),
        start().send(SPI, b"\x90"),
        start().send(SPI, b"\x7a\xff1"),
        start().send(SPI, b"\x7a\xff").wait(10).send(SPI, b"1"),
        start().then(Action::PowerCycle).wait(1000).send(SPI, b"1"),
        start().then(Action::Disturbance),
    ];
    assert!(start().miss(SPI).is_blamed());
    for (number, tape) in unpromised.into_iter().map(|tape| tape.wait(5000)).enumerate() {
        assert!(!tape.clone().miss(SPI).miss(SPI).miss(UART).is_blamed(), "{number}");
        // It may have been given another baud rate.
        assert!(!tape.clone().prove(SPI).miss(UART).is_blamed(), "{number}");
        assert!(tape.clone().prove(SPI).miss(SPI).is_blamed(), "{number}");
        assert!(tape.prove(UART).miss(UART).is_blamed(), "{number}");
    }
}

#[test]
fn a_bus_that_has_been_seen_to_start_early_is_held_to_it() {
    let started = Tape::new().then(Action::PowerCycle).prove(SPI).send(SPI, b"\x7612").look(&[ONE, TWO]);
    assert!(started.clone().miss(SPI).is_blamed() && !started.miss(UART).is_blamed());
}

#[test]
fn early_bytes_leave_the_address_known_only_on_i2c() {
    let is_blamed = |link| {
        let round = |tape: Tape| {
            let tape = tape.prove(i2c(0x71)).then(Action::PowerCycle).wait(2000).prove(i2c(0x71));
            let tape = tape.then(Action::PowerCycle).send(link, b"1").then(Action::PowerCycle).wait(2000);
            tape.transfer(i2c(0x71), b"1", 1000, Delivery::AddressRefused)
                .send(SPI, &[2])
                .send(SPI, b"\x80\x71")
                .wait(500)
        };
        round(round(Tape::new())).is_blamed()
    };
    assert_eq!([i2c(0x71), UART].map(is_blamed), [true, false]);
}

#[test]
fn a_change_of_light_shows_that_a_display_obeys_though_its_pattern_stays() {
    let step = |tape: Tape, (level, light)| {
        let light = Light { levels: [light; Led::COUNT], resolution: 0.02 };
        tape.send(SPI, &[0x7a, level]).wait(100).prove(SPI).then(Action::Measure(Box::new(light)))
    };
    let lost = Tape::new().prove(SPI).then(Action::Disturbance);
    let curve = [(0, 0.1), (64, 0.3), (128, 0.5), (192, 0.7), (208, 0.3)];
    assert_eq!(curve.into_iter().fold(lost, step).clauses(), ["brightness.order"]);
}

#[test]
fn one_whole_update_on_spi_needs_no_gaps() {
    let burst = |bytes| Tape::new().transfer(SPI, bytes, 0, Delivery::Sent).look(&[]).is_blamed();
    assert!(burst(b"\x761234\x77\x01"));
    assert!(!burst(b"\x7612345678"));
}

#[test]
fn a_setting_must_survive_a_power_cut_only_after_its_deadline() {
    let is_blamed = |wait_ms| {
        let tape =
            Tape::new().send(SPI, b"\x80\x42").wait(wait_ms).then(Action::PowerCycle).wait(2000).prove(SPI);
        tape.transfer(i2c(0x42), b"1", 1000, Delivery::AddressRefused).is_blamed()
    };
    assert_eq!([400, 500].map(is_blamed), [false, true]);
}

#[test]
fn one_bus_may_overtake_another_until_the_display_has_shown_that_it_does_not() {
    let change =
        |tape: Tape, digits: &[u8]| tape.send(SPI, b"\x761").send(UART, b"2").look(digits).prove(SPI);
    assert!(!change(Tape::new(), &[TWO, ONE]).is_blamed());
    let orderly = (0..24).fold(Tape::new(), |tape, _| change(tape, &[ONE, TWO]));
    assert!(change(orderly, &[TWO, ONE]).is_blamed());
}

#[test]
fn a_bus_of_a_used_unit_is_dead_only_if_it_ignores_a_rate_that_it_was_given() {
    let set_rate = |tape: Tape| tape.send(SPI, &[2]).send(SPI, b"\x7f\x02").wait(100);
    let round = |tape: Tape| set_rate(tape).send(UART, b"\x761").look(&[]).prove(SPI);
    let once = round(Tape::new());
    assert_eq!(once.assess(false).causes[0].clause.id, "uart.works");
    assert!(once.send(UART, b"\x7612").look(&[ONE, TWO]).assess(false).causes.is_empty());

    let untold = Tape::new().prove(SPI).send(UART, b"\x761").look(&[]).prove(SPI).assess(false);
    assert!(untold.causes.is_empty() && untold.unproven_buses == [Bus::Uart].into());
}

#[test]
fn a_high_rate_is_wrong_only_if_no_sender_near_it_is_understood() {
    let assess = |offsets_percent: std::ops::RangeInclusive<i32>, understood: Option<i32>| {
        let try_at = |tape: Tape, percent: i32| {
            let digits: &[u8] = if Some(percent) == understood { &[ONE] } else { &[] };
            tape.send(Link::Uart { baud: (1152 * (100 + percent)) as u32 }, b"\x761").look(digits)
        };
        let assessment = offsets_percent
            .fold(Tape::new().prove(UART).send(SPI, b"\x7f\x08").wait(100), try_at)
            .assess(true);
        (assessment.causes.first().map(|cause| cause.clause.id), assessment.unproven_baud)
    };
    assert_eq!(assess(-6..=6, Some(0)), (None, None));
    assert_eq!(assess(-6..=6, Some(-3)), (Some("baud.nominal-high"), None));
    assert_eq!(assess(-6..=6, None), (Some("baud.rates"), None));
    assert_eq!(assess(-1..=1, None), (None, Some(115_200)));
}

#[test]
fn a_brighter_level_is_never_dimmer() {
    let clauses = |lights: [f32; 3]| {
        let measure = |tape: Tape, (level, light)| {
            let light = Light { levels: [light; Led::COUNT], resolution: 0.02 };
            tape.send(SPI, &[0x7a, level]).wait(100).then(Action::Measure(Box::new(light)))
        };
        [0, 128, 255].into_iter().zip(lights).fold(Tape::new().prove(SPI), measure).clauses()
    };
    assert_eq!(clauses([0.1, 0.5, 0.48]), [""; 0]);
    assert_eq!(clauses([0.1, 0.5, 0.3]), ["brightness.order"]);
    assert_eq!(clauses([0.5, 0.5, 0.5]), ["brightness.range"]);
}

#[test]
fn an_led_that_never_changes_and_a_picture_that_fades_have_their_own_clauses() {
    let open = Tape::new().send(SPI, b"\x76").look(&[]).send(SPI, b"\x768").look(&[EIGHT - 1]);
    assert_eq!(open.clauses(), ["segments.each-led"]);
    assert_eq!(Tape::new().prove(SPI).wait(9000).look(&[]).clauses(), ["glyph.holds"]);
}
