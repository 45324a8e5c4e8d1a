//! Checks of the machine itself. Most find a setting under which a device opens, yet is not what it seems.

use segcheck_spec::Bus;

use super::config_txt::{self, ConfigTxt};
use super::pi::{self, Function, Header};
use super::{node, spi, uart};
use crate::checklist::Problem;
use crate::divider::UartController;
use crate::file::{Host, SpiTable, UartTable};
use crate::{Checklist, Config};

/// The firmware's flags for low voltage and throttling, now and since boot.
const THROTTLED: &str = "/sys/devices/platform/soc/soc:firmware/get_throttled";

pub(super) fn examine(config: &Config, checks: &mut Checklist) {
    let (uart, spi) = (config.uart(), config.spi());
    if let Some(uart) = uart {
        checks.take("serial console", console_is_elsewhere(uart));
        checks.take(Bus::Uart, clock_is_as_stated(uart));
    }
    let Some(host) = config.file.host else { return };
    let Some(model) = checks.take("host", model(host)) else { return };
    checks.good("host", model);
    if let Some(header) = checks.take("pins", Header::open(host)) {
        uart.and_then(|uart| checks.take(Bus::Uart, uart_reaches_header(uart, host, &header)));
        spi.and_then(|spi| checks.take(Bus::Spi, spi_reaches_header(spi, &header)));
    }
    // The buses of a Pi 5 are on a chip with clocks of its own.
    if host != Host::Pi5 {
        core_clock(uart, spi, host, checks);
    }
}

fn model(host: Host) -> Result<String, Problem> {
    let machine = match pi::model() {
        Some((name, family)) if family == Some(host) => return Ok(name),
        Some((name, _)) => format!("a {name}"),
        None => "no Raspberry Pi that segcheck knows".to_owned(),
    };
    Err(Problem::new(
        format!("the rig file is for a {host}, and this machine is {machine}"),
        "use the rig file for this machine; `usb-serial` suits any Linux PC",
    ))
}

fn console_is_elsewhere(uart: &UartTable) -> Result<(), Problem> {
    let name = node::kernel_name(&uart.device);
    let consoles = node::text("/sys/class/tty/console/active").unwrap_or_default();
    if !consoles.split_whitespace().any(|console| console == name) {
        return Ok(());
    }
    Err(Problem::new(
        format!("the kernel prints its messages on {name}, and the display would get them"),
        "take `console=serial0,115200` out of /boot/firmware/cmdline.txt, and reboot",
    ))
}

fn clock_is_as_stated(uart: &UartTable) -> Result<(), Problem> {
    let path = format!("/sys/class/tty/{}/uartclk", node::kernel_name(&uart.device));
    let Some(told_hz) = node::text(path).and_then(|text| text.parse::<u32>().ok()) else { return Ok(()) };
    // The mini UART's driver doubles its clock, to pass for a UART with sixteen clocks a bit.
    let real_hz = if uart.controller == UartController::Mini { told_hz / 2 } else { told_hz };
    // The firmware's 48 MHz can be a few hertz out.
    if uart.controller == UartController::Other || real_hz.abs_diff(uart.clock_hz()) < real_hz / 10_000 {
        return Ok(());
    }
    Err(Problem::new(
        format!("its clock is {real_hz} Hz, and the rig file has {} Hz", uart.clock_hz()),
        format!("check `controller` in [uart], and set `clock_hz = {real_hz}` there"),
    ))
}

fn uart_reaches_header(uart: &UartTable, host: Host, header: &Header) -> Result<(), Problem> {
    let name = node::kernel_name(&uart.device);
    let is_mini = uart.controller == UartController::Mini;
    let has_mini = host != Host::Pi5 && header.carries(Function::MiniUart);
    let what = match name.as_str() {
        "ttyAMA10" => "ttyAMA10 is the debug connector; the header's UART is /dev/ttyAMA0".to_owned(),
        "ttyAMA0" | "ttyS0" if has_mini && !(is_mini && name == "ttyS0") => {
            "GPIO 14 carries the mini UART, and the PL011 serves Bluetooth".to_owned()
        }
        "ttyAMA0" if is_mini => "ttyAMA0 is a PL011, and the rig file calls it the mini UART".to_owned(),
        "ttyAMA0" if !header.carries(Function::Pl011) => "GPIO 14 does not carry the PL011".to_owned(),
        "ttyS0" if !has_mini => "GPIO 14 does not carry the mini UART".to_owned(),
        _ => return Ok(()),
    };
    Err(Problem::new(what, uart::to_enable(Some(host))))
}

fn spi_reaches_header(spi: &SpiTable, header: &Header) -> Result<(), Problem> {
    if !node::kernel_name(&spi.device).starts_with("spidev0.") || header.carries(Function::Spi) {
        return Ok(());
    }
    let what = "GPIO 10 and 11 do not carry SPI: it is off, or a program has taken the pins";
    Err(Problem::new(what, spi::to_enable()))
}

/// The kernel works out its dividers from the core clock at boot, so a clock that then scales down slows the
/// bus unseen, and a display seems to stand a speed that it never met.
fn core_clock(uart: Option<&UartTable>, spi: Option<&SpiTable>, host: Host, checks: &mut Checklist) {
    let mini = uart.filter(|uart| uart.controller == UartController::Mini).map(UartTable::clock_hz);
    let Some(stated_hz) = spi.and_then(|spi| spi.clock_hz).map(|hz| hz.0).or(mini) else { return };
    let mhz = stated_hz / 1_000_000;
    let fix = config_txt::add(&format!("`core_freq={mhz}` and `core_freq_min={mhz}`"));
    match ConfigTxt::read(host).fixed_core_hz() {
        Some(hz) if hz == stated_hz => checks.good("core clock", format!("fixed at {mhz} MHz")),
        Some(hz) => checks.problem(
            "core clock",
            Problem::new(format!("it is fixed at {hz} Hz, and the rig file has {stated_hz} Hz"), fix),
        ),
        None => checks.problem(
            "core clock",
            Problem::new("it scales with the load, so the buses can run at half the rate reported", fix),
        ),
    }
    if node::text(THROTTLED).is_some_and(|flags| flags != "0") {
        let what = "the Pi has been short of power or too hot, so the SPI clock may be slower than reported";
        checks.caveat("core clock", Problem::new(what, "use the official power supply and a heat sink"));
    }
}
