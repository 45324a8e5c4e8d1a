//! Firmware files, read and decoded once for any number of emulated chips.

mod elf;
mod hex;
mod image;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use segcheck_input::InputError;
use segcheck_watch::Listing;

use crate::Chip;
use crate::cpu::Program;
use crate::symbols::Symbols;
use image::Image;

/// A firmware for one model of chip. Clones share it.
#[derive(Clone)]
pub struct Firmware(Arc<Contents>);

struct Contents {
    chip: &'static Chip,
    eeprom: Vec<u8>,
    program: Program,
    /// The file, if it is ELF. Most runs never ask for its symbols.
    elf: Vec<u8>,
    symbols: OnceLock<Symbols>,
}

impl Firmware {
    /// Parses Intel HEX or ELF, told apart by content. Errors blame the file `name`.
    ///
    /// EEPROM contents are loaded. Fuses, lock bits and signatures are skipped, as they are when a
    /// board is flashed.
    pub fn parse(name: &str, bytes: &[u8], chip: &'static Chip) -> Result<Self, InputError> {
        // Nothing but its name tells an EEPROM's HEX file from a program's.
        if Path::new(name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("eep")) {
            return Err(InputError::new(name, "holds EEPROM contents; the program is the .hex or .elf file"));
        }
        let mut image = Image::new(chip);
        let is_elf = bytes.starts_with(b"\x7fELF");
        if is_elf {
            elf::load(bytes, &mut image).map_err(|cause| InputError::new(name, cause))?;
        } else {
            hex::load(name, bytes, &mut image)?;
        }
        image.check_start().map_err(|cause| InputError::new(name, cause))?;
        let (flash, eeprom) = image.into_memories();
        let (program, elf) = (Program::new(chip, flash), if is_elf { bytes.into() } else { Vec::new() });
        Ok(Self(Arc::new(Contents { chip, eeprom, program, elf, symbols: OnceLock::new() })))
    }

    /// The chip that it was read for.
    pub fn chip(&self) -> &'static Chip {
        self.0.chip
    }

    /// Flash from address 0 to the last byte that the file gives, with gaps erased.
    pub fn flash(&self) -> &[u8] {
        self.0.program.flash()
    }

    /// The EEPROM likewise. Most files give none.
    pub fn eeprom(&self) -> &[u8] {
        &self.0.eeprom
    }

    /// The functions and lines that its file names.
    pub fn listing(&self) -> &Listing {
        &self.symbols().listing
    }

    #[inline]
    pub(crate) fn symbols(&self) -> &Symbols {
        self.0.symbols.get_or_init(|| Symbols::read(&self.0.elf, self.0.chip))
    }

    #[inline]
    pub(crate) fn program(&self) -> &Program {
        &self.0.program
    }
}

impl fmt::Debug for Firmware {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Firmware({} bytes for the {})", self.flash().len(), self.chip().name)
    }
}
