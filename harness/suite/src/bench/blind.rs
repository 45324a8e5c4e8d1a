//! Gives a display its settings without seeing it, when a part of the rig has failed.

use segcheck_rig::Step;
use segcheck_spec::{Bus, Settings};

use super::{Bench, Unit};
use crate::op::{Op, send};

impl Bench {
    /// Sends `wanted` by the surest way that is left. `likely` are the settings that the display may have.
    /// Nothing confirms it.
    pub(super) fn restore_blindly(&self, unit: &mut Unit, likely: &[Settings], wanted: Settings) {
        let unknown = Settings::default();
        let mut tell = |bus: Bus, settings: Settings| {
            unit.state.settings = settings;
            let filler = [Op::Raw(Step::Bus(bus)), Op::Raw(Step::Bytes(self.protocol.spec.filler.clone()))];
            let store = Op::Raw(Step::WaitMs(self.knowledge.patient.waits.store_ms));
            let ops = [&filler[..], &send(bus, self.setting_commands(unknown, wanted)), &[store]].concat();
            self.play(unit, &ops, self.knowledge.patient).is_ok_and(|trial| trial.passed())
        };
        let addresses = (0..0x80).map(|address| Settings { address: Some(address), ..wanted });
        let has = |bus| self.knowledge.has(bus);
        let is_told = has(Bus::Spi) && tell(Bus::Spi, wanted)
            || has(Bus::I2c) && likely.iter().copied().chain(addresses).any(|at| tell(Bus::I2c, at));
        if !is_told && has(Bus::Uart) {
            // A wrong rate garbles bytes into commands, which the last round, at the wanted rate, can undo.
            for (_, at) in
                self.routes(likely.iter().copied()).into_iter().filter(|route| route.0 == Bus::Uart)
            {
                if at.baud != wanted.baud {
                    tell(Bus::Uart, at);
                }
            }
            tell(Bus::Uart, wanted);
        }
    }
}
