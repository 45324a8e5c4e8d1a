//! Finds out which buses a failure leaves dead, and where a bus has gone that is not where it should be.

use segcheck_driver::{Op, Stop, if_legible};
use segcheck_report::Aftermath;
use segcheck_rig::Step;
use segcheck_spec::{Bus, Settings};

use crate::starts::Start;
use crate::tester::Tester;

/// Rates that firmware listens at, besides those of its specification.
const USUAL_BAUDS: [u32; 12] = [300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 115_200];

/// What `ops` leave of each of `buses`, on a blank new display. Wrong rates may do harm, so it needs copies.
pub(crate) fn aftermath(tester: &Tester, ops: &[Op], buses: &[Bus]) -> Result<Aftermath, Stop> {
    let (known, mut aftermath) = (&tester.known, Aftermath::default());
    // The display may be waiting for a byte, which is kept off the buses that its command may upset.
    let flushed =
        known.script().then(ops).resync(known.steadiest()).raw([Step::WaitMs(known.patient.pause_ms)]);
    let (own, start) = (flushed.state.settings, Start::new(tester.spec().defaults, flushed.ops));
    let answers = |bus: Bus, settings: Settings| {
        let answered = tester.at(&start, |driver| {
            driver.tracker.state.settings = Settings { brightness: None, ..settings };
            let (before, brightest) =
                (driver.tracker.state.clone(), known.spec().brightness_levels.last().cloned());
            let bright = known.script_from(&before).resync(bus).send(bus, brightest.as_slice());
            // Bytes at a wrong rate can come near a pattern, so there it must be exact.
            let ping = if settings == own {
                bright.ping(bus)
            } else {
                bright.blank(bus).fill(bus, 0).check().fill(bus, 1).check()
            };
            let trial = driver.play(&ping, known.patient)?;
            Ok(if settings == own { ping.is_answered(&before, &trial.readings) } else { trial.passed() })
        });
        Ok::<_, Stop>(if_legible(answered)?.unwrap_or(settings == own))
    };
    'buses: for &bus in buses.iter().filter(|_| tester.abilities().fork) {
        let bauds = known.spec().baud_rates.iter().map(|rate| rate.baud).chain(USUAL_BAUDS);
        let others: Vec<_> = match bus {
            Bus::Uart => bauds.map(|baud| Settings { baud: Some(baud), ..own }).collect(),
            Bus::I2c => (0..0x80).map(|address| Settings { address: Some(address), ..own }).collect(),
            _ => Vec::new(),
        };
        for settings in [own].into_iter().chain(others) {
            if answers(bus, settings)? {
                aftermath.moved_to.extend((settings != own).then(|| known.link(bus, settings)));
                continue 'buses;
            }
        }
        aftermath.dead_buses.push(bus);
    }
    Ok(aftermath)
}
