//! What an ELF file says of its variables, functions and lines. What is damaged is left out, since the
//! program runs without it.

mod dwarf;
mod stabs;
mod table;

use cpp_demangle::DemangleOptions;
use elf::endian::AnyEndian;
use elf::{ElfBytes, abi};
use segcheck_watch::Listing;

use crate::Chip;
use table::Table;

/// avr-gcc puts data space here, in its one range of addresses.
const DATA_BASE: u64 = 0x80_0000;

/// A variable in RAM.
pub(crate) struct Variable {
    pub name: String,
    pub start: u16,
    pub end: u16,
}

#[derive(Default)]
pub(crate) struct Symbols {
    /// In order of address.
    pub variables: Vec<Variable>,
    /// The address after the last byte of `.data`, `.bss` and `.noinit`.
    pub data_end: Option<u16>,
    /// Whether a function begins at each word of flash.
    pub function_starts: Vec<bool>,
    pub listing: Listing,
}

impl Symbols {
    pub fn read(bytes: &[u8], chip: &Chip) -> Self {
        let Ok(file) = ElfBytes::<AnyEndian>::minimal_parse(bytes) else { return Self::default() };
        let in_ram = |address: u64, size: u64| {
            let start = u16::try_from(address.checked_sub(DATA_BASE)?).ok()?;
            let end = start.checked_add(size.try_into().ok()?)?;
            (chip.ram_start <= start && start < end && end <= chip.ram_end()).then_some((start, end))
        };
        let (mut variables, mut table) = (Vec::new(), Table::new(chip.flash_bytes));
        let mut function_starts = vec![false; chip.flash_bytes / 2];
        let symbols = file.symbol_table().ok().flatten();
        for (name, symbol) in symbols.iter().flat_map(|(symbols, names)| {
            symbols.iter().filter_map(|symbol| Some((names.get(symbol.st_name as usize).ok()?, symbol)))
        }) {
            let (start, size) = (symbol.st_value, symbol.st_size);
            match (symbol.st_symtype(), in_ram(start, size)) {
                (abi::STT_OBJECT, Some((start, end))) => {
                    variables.push(Variable { name: source_name(name), start, end })
                }
                // Routines written in assembly may have a size and no type.
                (abi::STT_FUNC | abi::STT_NOTYPE, None) if size > 0 && start < chip.flash_bytes as u64 => {
                    function_starts[start as usize / 2] = true;
                    table.set_function(start..start.saturating_add(size), &source_name(name))
                }
                _ => {}
            }
        }
        variables.sort_by_key(|variable| variable.start);

        let section = |name: &str| {
            let header = file.section_header_by_name(name).ok().flatten();
            let data = header.and_then(|header| file.section_data(&header).ok());
            data.filter(|(_, compression)| compression.is_none()).map_or(&[][..], |(data, _)| data)
        };
        stabs::read(section(".stab"), section(".stabstr"), &mut table);
        dwarf::read(section, &mut table);

        let sections = file.section_headers().into_iter().flat_map(|headers| headers.iter());
        let data_end = sections.filter_map(|header| Some(in_ram(header.sh_addr, header.sh_size)?.1)).max();
        let listing = Listing { places: table.into_places(), names_variables: !variables.is_empty() };
        Self { variables, data_end, function_starts, listing }
    }

    pub fn variable_at(&self, address: u16) -> Option<&Variable> {
        let after = self.variables.partition_point(|variable| variable.start <= address);
        self.variables[..after].last().filter(|variable| address < variable.end)
    }
}

/// A symbol as its author wrote it. GCC marks static locals and its own copies of functions after a dot.
fn source_name(symbol: &str) -> String {
    let name = symbol.split('.').next().unwrap_or(symbol);
    let options = DemangleOptions::new().no_params().no_return_type();
    let mangled = name.starts_with("_Z").then(|| cpp_demangle::Symbol::new(name).ok()).flatten();
    mangled.and_then(|symbol| symbol.demangle_with_options(&options).ok()).unwrap_or_else(|| name.into())
}
