//! A plain I2C master, in cycles of the chip.

use segcheck_avr::{Drive, Pin};

use super::script::{Run, Script};

pub struct Master {
    pub run: Run,
    pub low_cycles: u64,
    pub high_cycles: u64,
    /// How long the chip held the clock before each pulse.
    pub stretches: Vec<u64>,
}

impl Master {
    /// At 100 kHz, once the script has had time to set the chip up.
    pub fn of(script: Script) -> Self {
        let mut master = Self { run: script.start(), low_cycles: 40, high_cycles: 40, stretches: Vec::new() };
        master.wait(200);
        master
    }

    /// A start, or a repeated one.
    pub fn start(&mut self) {
        self.condition(true);
        self.set(self.run.chip.pins.scl, false, 1);
    }

    pub fn stop(&mut self) {
        self.condition(false);
    }

    /// Returns whether the byte was acknowledged.
    pub fn write(&mut self, byte: u8) -> bool {
        (0..8).for_each(|bit| _ = self.bit(byte << bit & 0x80 != 0));
        !self.bit(true)
    }

    pub fn read(&mut self, acknowledges: bool) -> u8 {
        let byte = (0..8).fold(0, |byte, _| byte << 1 | u8::from(self.bit(true)));
        self.bit(!acknowledges);
        byte
    }

    pub fn bit(&mut self, high: bool) -> bool {
        self.raise_clock(high);
        let level = self.run.mcu.is_high(self.run.chip.pins.sda);
        self.set(self.run.chip.pins.scl, false, 1);
        level
    }

    pub fn readings(&mut self) -> Vec<u8> {
        self.run.readings(self.run.mcu.cycle() + 500)
    }

    pub fn wait(&mut self, cycles: u64) {
        self.run.mcu.run_until(self.run.mcu.cycle() + cycles).unwrap();
    }

    fn condition(&mut self, start: bool) {
        self.raise_clock(start);
        self.set(self.run.chip.pins.sda, !start, self.high_cycles);
    }

    fn raise_clock(&mut self, sda_high: bool) {
        let pins = self.run.chip.pins;
        self.set(pins.sda, sda_high, self.low_cycles - 1);
        self.set(pins.scl, true, 0);
        let released = self.run.mcu.cycle();
        assert!(self.run.mcu.run_until_high(pins.scl, released + 100_000).unwrap(), "SCL is held for good");
        self.stretches.push(self.run.mcu.cycle() - released);
        self.wait(self.high_cycles);
    }

    fn set(&mut self, pin: Pin, high: bool, then_cycles: u64) {
        self.run.mcu.drive(self.run.mcu.cycle(), pin, if high { Drive::PulledUp } else { Drive::Low });
        self.wait(then_cycles);
    }
}
