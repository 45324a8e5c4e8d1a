//! The setting that a test changes, to see whether the unit stores it.
//!
//! It is the baud rate or the address, since a unit either answers at the new one or does not.

use segcheck_spec::{Bus, Command, Protocol, Settings};
use serde::Deserialize;

/// The setting that must survive a power cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum StoredSetting {
    #[default]
    None,
    Baud,
    Address,
}

/// A setting other than the factory's.
pub(super) struct TestSetting {
    pub(super) name: &'static str,
    pub(super) bus: Bus,
    pub(super) command: Command,
    pub(super) settings: Settings,
}

impl StoredSetting {
    pub(super) const fn bus(self) -> Option<Bus> {
        match self {
            Self::None => None,
            Self::Baud => Some(Bus::Uart),
            Self::Address => Some(Bus::I2c),
        }
    }

    pub(super) fn for_test(self, protocol: &Protocol) -> Option<TestSetting> {
        let mut settings = protocol.spec.defaults;
        let name = match self {
            Self::None => return None,
            Self::Baud => {
                // A faster rate: to a unit that has not stored it, its bytes are no commands.
                settings.baud = Some(settings.baud? * 2);
                "baud rate"
            }
            Self::Address => {
                settings.address = Some(settings.address? ^ 0x33);
                "address"
            }
        };
        let bus = self.bus()?;
        Some(TestSetting { name, bus, command: command_for(protocol, bus, settings)?, settings })
    }
}

/// The command that gives a bus its factory rate or address.
pub(super) fn factory_command(protocol: &Protocol, bus: Bus) -> Option<Command> {
    command_for(protocol, bus, protocol.spec.defaults)
}

fn command_for(protocol: &Protocol, bus: Bus, Settings { baud, address, .. }: Settings) -> Option<Command> {
    match bus {
        Bus::Uart => {
            Some(protocol.spec.baud_rates.iter().find(|rate| Some(rate.baud) == baud)?.command.clone())
        }
        Bus::I2c => protocol.spec.set_address(address?),
        _ => None,
    }
}
