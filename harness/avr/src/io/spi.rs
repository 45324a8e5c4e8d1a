//! The SPI, as a slave and as a master.
//!
//! A slave samples SCK with the CPU clock, and believes a new level only when it sees it twice. So a
//! phase shorter than two cycles can be missed, which puts the limit at a quarter of the CPU clock.

use super::bits::bits_if;
use super::context::Context;
use super::pins::Listener;
use super::schedule::{Event, NEVER};
use crate::chip::{Interrupt, SpiRegister, Unit};
use crate::{BusPins, Chip, Pin};

// SPCR
const SPIE: u8 = 0x80;
const SPE: u8 = 0x40;
const DORD: u8 = 0x20;
const MSTR: u8 = 0x10;
const CPOL: u8 = 0x08;
const CPHA: u8 = 0x04;
// SPSR
const SPIF: u8 = 0x80;
const WCOL: u8 = 0x40;
const SPI2X: u8 = 0x01;

#[derive(Clone)]
pub(super) struct Spi {
    pins: BusPins,
    vector: u32,
    control: u8,
    status: u8,
    /// The flags that the last read of SPSR showed, which the next access to SPDR clears.
    flags_seen: u8,
    shift: u8,
    bits: u8,
    received: u8,
    /// The level of SCK that the shift logic knows.
    sck: bool,
    /// The data input when SCK last changed.
    input: bool,
    output: bool,
    /// The clock edges that a master has still to make.
    master_edges: u8,
}

impl Spi {
    pub fn new(chip: &Chip) -> Self {
        Self {
            pins: chip.pins,
            vector: chip.vector_mask(Interrupt::Spi),
            control: 0,
            status: 0,
            flags_seen: 0,
            shift: 0,
            bits: 0,
            received: 0,
            sck: false,
            input: false,
            output: false,
            master_edges: 0,
        }
    }

    pub fn read(&mut self, register: SpiRegister, context: &mut Context) -> u8 {
        match register {
            SpiRegister::Control => self.control,
            SpiRegister::Status => {
                let flags = self.status & (SPIF | WCOL);
                if std::mem::replace(&mut self.flags_seen, flags) != flags {
                    context.note_side_effect();
                }
                self.status
            }
            SpiRegister::Data => {
                self.status &= !std::mem::take(&mut self.flags_seen);
                context.note_side_effect();
                self.raise_interrupt(context);
                self.received
            }
        }
    }

    pub fn write(&mut self, register: SpiRegister, value: u8, context: &mut Context) {
        match register {
            SpiRegister::Control => self.set_control(value, context),
            SpiRegister::Status => self.status = self.status & !SPI2X | value & SPI2X,
            SpiRegister::Data => self.write_data(value, context),
        }
        self.check_mode_fault(context);
        self.refresh(context);
    }

    /// SS or SCK changed.
    pub fn on_edge(&mut self, changed: u32, context: &mut Context) {
        if !context.is_clocked(Unit::Spi) {
            return;
        }
        if self.has(MSTR) {
            self.check_mode_fault(context);
        } else if changed & self.pins.ss.map_or(0, Pin::mask) != 0 {
            self.restart(context);
        } else if self.is_selected(context) {
            self.input = context.pins.is_high(self.pins.mosi);
            return context.schedule.set(Event::Spi, context.now + 1);
        }
        self.refresh(context);
    }

    /// A slave takes its second look at SCK, or a master makes its next edge.
    pub fn on_event(&mut self, context: &mut Context) {
        context.schedule.set(Event::Spi, NEVER);
        if self.master_edges > 0 {
            self.master_edges -= 1;
            self.input = context.pins.is_high(self.pins.miso);
            self.clock_edge();
            self.continue_as_master(context);
        } else if context.pins.is_high(self.pins.sck) != self.sck {
            self.clock_edge();
        }
        self.refresh(context);
    }

    pub fn acknowledge(&mut self, context: &mut Context) {
        self.status &= !SPIF;
        self.raise_interrupt(context);
    }

    fn has(&self, bit: u8) -> bool {
        self.control & bit != 0
    }

    fn is_selected(&self, context: &Context) -> bool {
        self.pins.ss.is_some_and(|ss| !context.pins.is_high(ss))
    }

    fn set_control(&mut self, value: u8, context: &mut Context) {
        let changed = std::mem::replace(&mut self.control, value) ^ value;
        if changed & (SPE | MSTR) == 0 && !(self.has(MSTR) && changed & CPOL != 0) {
            return;
        }
        self.restart(context);
        let BusPins { ss, sck, mosi, miso, .. } = self.pins;
        let (slave, master) = (self.has(SPE) && !self.has(MSTR), self.has(SPE) && self.has(MSTR));
        for pin in ss.into_iter().chain([sck, mosi]) {
            context.pins.override_direction(pin, slave.then_some(false));
        }
        context.pins.override_direction(miso, master.then_some(false));
        for pin in [sck, mosi, miso] {
            context.pins.override_value(pin, None);
        }
        let heard = ss.filter(|_| self.has(SPE)).map_or(0, Pin::mask) | if slave { sck.mask() } else { 0 };
        context.pins.listen(Listener::Spi, heard);
    }

    /// Drops a partly shifted byte.
    fn restart(&mut self, context: &mut Context) {
        self.sck = if self.has(MSTR) { self.has(CPOL) } else { context.pins.is_high(self.pins.sck) };
        (self.bits, self.master_edges, self.output) = (0, 0, self.next_output());
        context.schedule.set(Event::Spi, NEVER);
    }

    /// A master whose SS is an input and low has been selected by another, and becomes a slave.
    fn check_mode_fault(&mut self, context: &mut Context) {
        let ss_is_input = self.pins.ss.is_some_and(|ss| !context.pins.is_output(ss));
        if self.has(SPE) && self.has(MSTR) && ss_is_input && self.is_selected(context) {
            self.status |= SPIF;
            self.set_control(self.control & !MSTR, context);
        }
    }

    fn write_data(&mut self, value: u8, context: &mut Context) {
        self.status &= !std::mem::take(&mut self.flags_seen);
        if self.bits > 0 || self.master_edges > 0 {
            self.status |= WCOL;
            return;
        }
        self.shift = value;
        self.output = self.next_output();
        if self.has(SPE) && self.has(MSTR) {
            self.master_edges = 16;
            self.continue_as_master(context);
        }
    }

    fn continue_as_master(&mut self, context: &mut Context) {
        if self.master_edges == 0 {
            self.status |= SPIF;
        } else {
            let phase_cycles = [2, 8, 32, 64][usize::from(self.control & 3)] >> (self.status & SPI2X);
            context.schedule.set(Event::Spi, context.now + phase_cycles);
        }
    }

    fn clock_edge(&mut self) {
        self.sck = !self.sck;
        let leading = self.sck != self.has(CPOL);
        if leading == self.has(CPHA) {
            self.output = self.next_output();
            return;
        }
        let input = u8::from(self.input);
        self.shift = if self.has(DORD) { self.shift >> 1 | input << 7 } else { self.shift << 1 | input };
        self.bits = (self.bits + 1) % 8;
        if self.bits == 0 {
            // There is one byte of buffer: what the firmware has not read by now is lost.
            self.received = self.shift;
            self.status |= bits_if(!self.has(MSTR), SPIF);
        }
    }

    fn next_output(&self) -> bool {
        self.shift & if self.has(DORD) { 0x01 } else { 0x80 } != 0
    }

    fn refresh(&self, context: &mut Context) {
        if self.has(SPE) && self.has(MSTR) {
            context.pins.override_value(self.pins.sck, Some(self.sck));
            context.pins.override_value(self.pins.mosi, Some(self.output));
        } else if self.has(SPE) {
            context.pins.override_direction(self.pins.miso, (!self.is_selected(context)).then_some(false));
            context.pins.override_value(self.pins.miso, Some(self.output));
        }
        self.raise_interrupt(context);
    }

    fn raise_interrupt(&self, context: &mut Context) {
        context.set_interrupt(self.vector, self.has(SPIE) && self.status & SPIF != 0);
    }
}
