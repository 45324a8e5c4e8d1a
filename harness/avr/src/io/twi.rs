//! The two-wire interface as an I2C slave.

use super::bits::bits_if;
use super::context::{Context, Request};
use super::pins::Listener;
use crate::chip::{Interrupt, TwiRegister, Unit};
use crate::{BusPins, Chip};

// TWCR
const TWINT: u8 = 0x80;
const TWEA: u8 = 0x40;
const TWSTA: u8 = 0x20;
const TWSTO: u8 = 0x10;
const TWWC: u8 = 0x08;
const TWEN: u8 = 0x04;
const TWIE: u8 = 0x01;
// TWAR
const TWGCE: u8 = 0x01;

/// The datasheet asks for a CPU clock of 16 times SCL. A pulse that comes sooner is not seen.
const SHORTEST_SCL_PERIOD_CYCLES: u64 = 16;
/// Nor is one that is too short for the spike filter and the synchroniser, as a Raspberry Pi makes them.
const SHORTEST_SCL_PULSE_CYCLES: u64 = 2;

/// The slave's codes in TWSR.
mod status {
    pub const BUS_ERROR: u8 = 0x00;
    pub const ADDRESSED_TO_WRITE: u8 = 0x60;
    pub const GENERAL_CALL: u8 = 0x70;
    pub const DATA_RECEIVED: u8 = 0x80;
    pub const GENERAL_DATA_RECEIVED: u8 = 0x90;
    pub const STOPPED: u8 = 0xa0;
    pub const ADDRESSED_TO_READ: u8 = 0xa8;
    pub const DATA_SENT: u8 = 0xb8;
    pub const LAST_DATA_SENT: u8 = 0xc8;
    pub const NOTHING: u8 = 0xf8;
    /// Added to a code for data that was not acknowledged.
    pub const NACK: u8 = 0x08;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Unaddressed,
    /// After a start condition.
    Listening,
    Receiving {
        general_call: bool,
    },
    Sending,
}

#[derive(Clone)]
pub(super) struct Twi {
    pins: BusPins,
    vector: u32,
    control: u8,
    status: u8,
    prescaler: u8,
    address: u8,
    address_mask: u8,
    data: u8,
    role: Role,
    shift: u8,
    /// The whole pulses of SCL in this byte. The ninth is the acknowledgement.
    clocks: u8,
    /// When the present pulse began, and the level of SDA then.
    pulse: Option<(u64, bool)>,
    /// The first cycle at which another rising edge can be seen.
    next_rise: u64,
    acknowledged: bool,
    pulls_sda: bool,
}

impl Twi {
    pub fn new(chip: &Chip) -> Self {
        Self {
            pins: chip.pins,
            vector: chip.vector_mask(Interrupt::Twi),
            control: 0,
            status: status::NOTHING,
            prescaler: 0,
            address: 0xfe,
            address_mask: 0,
            data: 0xff,
            role: Role::Unaddressed,
            shift: 0,
            clocks: 0,
            pulse: None,
            next_rise: 0,
            acknowledged: false,
            pulls_sda: false,
        }
    }

    pub fn read(&self, register: TwiRegister) -> u8 {
        match register {
            TwiRegister::Control => self.control,
            TwiRegister::Status => {
                self.prescaler | if self.has(TWINT) { self.status } else { status::NOTHING }
            }
            TwiRegister::Address => self.address,
            TwiRegister::AddressMask => self.address_mask,
            TwiRegister::Data => self.data,
        }
    }

    pub fn write(&mut self, register: TwiRegister, value: u8, context: &mut Context) {
        match register {
            TwiRegister::Control => self.write_control(value, context),
            TwiRegister::Status => self.prescaler = value & 3,
            TwiRegister::Address => self.address = value,
            TwiRegister::AddressMask => self.address_mask = value & 0xfe,
            TwiRegister::Data if self.has(TWINT) => (self.data, self.control) = (value, self.control & !TWWC),
            TwiRegister::Data => self.control |= TWWC,
        }
    }

    /// SDA or SCL changed.
    pub fn on_edge(&mut self, changed: u32, context: &mut Context) {
        if !context.is_clocked(Unit::Twi) {
            return;
        }
        let (sda, scl) = (context.pins.is_high(self.pins.sda), context.pins.is_high(self.pins.scl));
        match (changed & self.pins.scl.mask() != 0, scl) {
            (true, _) if self.role == Role::Unaddressed => {}
            (true, true) => self.pulse = Some((context.now, sda)),
            (true, false) => self.on_fall(context.now),
            (false, true) => self.on_start_or_stop(!sda),
            (false, false) => return,
        }
        self.refresh(context);
    }

    fn has(&self, bit: u8) -> bool {
        self.control & bit != 0
    }

    fn write_control(&mut self, value: u8, context: &mut Context) {
        let resumes = self.has(TWINT) && value & TWINT != 0;
        self.control = value & (TWEA | TWSTA | TWEN | TWIE) | self.control & (TWWC | TWINT & !value);
        if self.has(TWSTA) && self.has(TWEN) {
            context.request(Request::Refuse("the TWI as a master"));
        }
        // In a slave, TWSTO sends nothing: it lets go of the bus, and forgets even a start that it has seen.
        if !self.has(TWEN) || value & TWSTO != 0 {
            (self.role, self.pulls_sda) = (Role::Unaddressed, false);
        } else if resumes && self.role == Role::Sending {
            self.shift = self.data;
            self.pulls_sda = self.shift & 0x80 == 0;
        }
        let BusPins { sda, scl, .. } = self.pins;
        context.pins.listen(Listener::Twi, if self.has(TWEN) { sda.mask() | scl.mask() } else { 0 });
        for pin in [sda, scl] {
            context.pins.override_value(pin, self.has(TWEN).then_some(false));
        }
        self.refresh(context);
    }

    fn on_start_or_stop(&mut self, start: bool) {
        match self.role {
            Role::Unaddressed | Role::Listening => {}
            Role::Receiving { .. } if self.clocks == 0 => self.interrupt(status::STOPPED),
            _ => self.interrupt(status::BUS_ERROR),
        }
        self.role = if start { Role::Listening } else { Role::Unaddressed };
        (self.clocks, self.pulse, self.next_rise, self.pulls_sda) = (0, None, 0, false);
    }

    fn on_fall(&mut self, now: u64) {
        let is_seen =
            |&(rose, _): &(u64, bool)| rose >= self.next_rise && now - rose >= SHORTEST_SCL_PULSE_CYCLES;
        let Some((rose, sda)) = self.pulse.take().filter(is_seen) else { return };
        self.next_rise = rose + SHORTEST_SCL_PERIOD_CYCLES;
        self.clocks += 1;
        if self.clocks <= 8 {
            self.shift = self.shift << 1 | u8::from(sda);
        } else if self.role == Role::Sending {
            self.acknowledged = !sda;
        }
        match (self.clocks, self.role) {
            (1..=7, Role::Sending) => self.pulls_sda = self.shift & 0x80 == 0,
            (0..=7, _) => {}
            (8, Role::Sending) => self.pulls_sda = false,
            (8, Role::Listening) if !(self.has(TWEA) && self.is_own_address()) => {
                self.role = Role::Unaddressed
            }
            (8, _) => (self.acknowledged, self.pulls_sda) = (self.has(TWEA), self.has(TWEA)),
            _ => self.end_byte(),
        }
    }

    fn is_own_address(&self) -> bool {
        match self.shift {
            0 => self.address & TWGCE != 0,
            byte => (byte ^ self.address) & !self.address_mask & 0xfe == 0,
        }
    }

    fn end_byte(&mut self) {
        let nack = bits_if(!self.acknowledged, status::NACK);
        let (code, role) = match self.role {
            Role::Unaddressed => return,
            Role::Listening if self.shift == 0 => {
                (status::GENERAL_CALL, Role::Receiving { general_call: true })
            }
            Role::Listening if self.shift & 1 != 0 => (status::ADDRESSED_TO_READ, Role::Sending),
            Role::Listening => (status::ADDRESSED_TO_WRITE, Role::Receiving { general_call: false }),
            Role::Receiving { general_call: true } => (status::GENERAL_DATA_RECEIVED + nack, self.role),
            Role::Receiving { general_call: false } => (status::DATA_RECEIVED + nack, self.role),
            Role::Sending if self.acknowledged && !self.has(TWEA) => {
                (status::LAST_DATA_SENT, Role::Unaddressed)
            }
            Role::Sending => (status::DATA_SENT + nack, self.role),
        };
        self.role = if self.acknowledged { role } else { Role::Unaddressed };
        (self.data, self.clocks, self.pulls_sda) = (self.shift, 0, false);
        self.interrupt(code);
    }

    fn interrupt(&mut self, code: u8) {
        self.status = code;
        self.control |= TWINT;
    }

    /// While TWINT is set, SCL is held once it is low. It is never pulled down from high.
    fn refresh(&self, context: &mut Context) {
        let holds_scl = self.has(TWINT) && !context.pins.is_high(self.pins.scl);
        context.pins.override_direction(self.pins.scl, self.has(TWEN).then_some(holds_scl));
        context.pins.override_direction(self.pins.sda, self.has(TWEN).then_some(self.pulls_sda));
        context.set_interrupt(self.vector, self.has(TWINT) && self.has(TWIE));
    }
}
