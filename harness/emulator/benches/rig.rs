//! What each of the suite's calls costs on the emulated rig: `cargo bench -p segcheck-emulator [-- IMAGE]`.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};
use std::{env, fs};

use segcheck_board::Board;
use segcheck_emulator::{Config, EmulatedRig, Readback};
use segcheck_input::Source;
use segcheck_rig::{Link, Rig, RigFault, Stretching};

const UPDATE: [u8; 5] = [0x76, 1, 2, 3, 4];
const GAP: Duration = Duration::from_millis(1);
const UART: Link = Link::Uart { baud: 9600 };
const I2C: Link = Link::I2c { address: 0x71, hz: 100_000, stretching: Stretching::Honoured };

fn main() -> Result<(), Box<dyn Error>> {
    let board = Board::parse(&Source::new("s7s", include_str!("../../../fixtures/boards/s7s.toml")))?;
    let given = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let image = fs::read(given.map_or_else(|| segcheck_fixtures::committed_image("s7s"), Into::into))?;
    let mut config = Config::load(&board, "image", &image)?;

    time("load, calibrate and open", 10, || {
        Config::load(&board, "image", &image).map_err(RigFault::new)?.open()
    })?;
    let camera = showing_digits(&config)?;
    config.settings.readback = Readback::Pins;
    let pins = showing_digits(&config)?;

    time("fork", 2000, || camera.fork())?;
    for (name, link) in [("UART", UART), ("SPI", Link::Spi { hz: 250_000 }), ("I2C", I2C)] {
        time(&format!("fork, 5 bytes on {name}"), 500, || camera.clone().write(link, &UPDATE, GAP))?;
    }
    time("fork, wait 100 ms", 100, || camera.clone().wait(Duration::from_millis(100)))?;
    for (name, rig) in [("camera", &camera), ("pins", &pins)] {
        time(&format!("fork, look by {name}"), 200, || rig.clone().look())?;
        time(&format!("fork, measure by {name}"), 20, || rig.clone().measure())?;
    }
    Ok(())
}

fn showing_digits(config: &Config) -> Result<EmulatedRig, RigFault> {
    let mut rig = config.open()?;
    rig.wait(Duration::from_secs(2))?;
    rig.write(UART, &UPDATE, GAP)?;
    rig.wait(Duration::from_millis(100))?;
    rig.look()?;
    Ok(rig)
}

/// Prints the quickest call, which other work on the machine disturbs least.
fn time<T>(name: &str, calls: u32, mut call: impl FnMut() -> Result<T, RigFault>) -> Result<(), RigFault> {
    let mut quickest = Duration::MAX;
    for _ in 0..calls {
        let start = Instant::now();
        black_box(call()?);
        quickest = quickest.min(start.elapsed());
    }
    println!("{name:28}{:10.1} us", quickest.as_secs_f64() * 1e6);
    Ok(())
}
