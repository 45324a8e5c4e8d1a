//! Lines and inlined functions in the DWARF format.
//!
//! The linker leaves what it has dropped at address 0, on top of real code. So whatever starts there is
//! passed over.

use std::sync::Arc;

use gimli::{AttributeValue, DebuggingInformationEntry, Dwarf, EndianSlice, LittleEndian, Unit, UnitRef};

use super::table::{Line, Table, path_in};

type Bytes<'a> = EndianSlice<'a, LittleEndian>;
type Entry<'a> = DebuggingInformationEntry<Bytes<'a>>;

/// An inlined copy refers to its definition, and that to a declaration.
const MOST_REFERENCES: usize = 4;

pub(super) fn read<'a>(section: impl Fn(&str) -> &'a [u8], table: &mut Table) {
    let Ok(dwarf) = Dwarf::load(|id| Ok::<_, ()>(Bytes::new(section(id.name()), LittleEndian))) else {
        return;
    };
    let (mut headers, mut units) = (dwarf.units(), Vec::new());
    while let Ok(Some(header)) = headers.next() {
        units.extend(dwarf.unit(header));
    }
    for unit in units.iter().map(|unit| unit.unit_ref(&dwarf)) {
        let files = files(unit);
        _ = read_lines(unit, &files, table);
        _ = read_inlining(unit, &units, &files, table);
    }
}

/// The path of each file, by its number.
fn files(unit: UnitRef<Bytes>) -> Vec<Option<Arc<str>>> {
    let Some(header) = unit.line_program.as_ref().map(|program| program.header()) else { return Vec::new() };
    let text = |value| Some(unit.attr_string(value).ok()?.to_string_lossy());
    let compiled_in = unit.comp_dir.map(|folder| folder.to_string_lossy()).unwrap_or_default();
    let path = |number| {
        let file = header.file(number)?;
        let folder = file.directory(header).filter(|_| file.directory_index() != 0).and_then(text);
        let name = path_in(&folder.unwrap_or_default(), &text(file.path_name())?);
        Some(path_in(&compiled_in, &name).into())
    };
    (0..=header.file_names().len() as u64).map(path).collect()
}

fn line(files: &[Option<Arc<str>>], file: u64, number: u64) -> Option<Line> {
    Some((files.get(usize::try_from(file).ok()?)?.clone()?, number.try_into().ok()?))
}

fn read_lines(unit: UnitRef<Bytes>, files: &[Option<Arc<str>>], table: &mut Table) -> gimli::Result<()> {
    let Some(program) = unit.line_program.clone() else { return Ok(()) };
    let mut rows = program.rows();
    let mut sequence: Vec<(u64, Option<Line>)> = Vec::new();
    while let Some((_, row)) = rows.next_row()? {
        let place = row.line().and_then(|number| line(files, row.file_index(), number.get()));
        sequence.push((row.address(), place));
        if row.end_sequence() {
            for pair in sequence.windows(2).filter(|_| sequence[0].0 != 0) {
                pair[0].1.iter().for_each(|line| table.set_line(pair[0].0..pair[1].0, line));
            }
            sequence.clear();
        }
    }
    Ok(())
}

/// Entries come outermost first, which is the order that the table wants.
fn read_inlining<'a>(
    unit: UnitRef<Bytes<'a>>,
    units: &[Unit<Bytes<'a>>],
    files: &[Option<Arc<str>>],
    table: &mut Table,
) -> gimli::Result<()> {
    let (mut entries, mut is_linked) = (unit.entries(), false);
    while let Some(entry) = entries.next_dfs()? {
        if entry.tag() == gimli::DW_TAG_subprogram {
            // A local class declares its functions inside another, and they have no code there.
            if let Some(range) = unit.die_ranges(entry)?.next()? {
                is_linked = range.begin != 0;
            }
        } else if entry.tag() == gimli::DW_TAG_inlined_subroutine && is_linked {
            let Some(name) = name(unit, units, entry.clone()) else { continue };
            let number = |attribute| entry.attr(attribute)?.udata_value();
            let call = number(gimli::DW_AT_call_file).zip(number(gimli::DW_AT_call_line));
            let call = call.and_then(|(file, number)| line(files, file, number));
            let mut ranges = unit.die_ranges(entry)?;
            while let Some(range) = ranges.next()? {
                table.inline(range.begin..range.end, &name, call.as_ref());
            }
        }
    }
    Ok(())
}

fn name<'a, 'b>(
    mut unit: UnitRef<'b, Bytes<'a>>,
    units: &'b [Unit<Bytes<'a>>],
    mut entry: Entry<'a>,
) -> Option<String> {
    for _ in 0..MOST_REFERENCES {
        if let Some(name) = entry.attr_value(gimli::DW_AT_name) {
            return Some(unit.attr_string(name).ok()?.to_string_lossy().into());
        }
        let origin = entry.attr_value(gimli::DW_AT_abstract_origin);
        let offset = match origin.or_else(|| entry.attr_value(gimli::DW_AT_specification))? {
            AttributeValue::UnitRef(offset) => offset,
            // Link-time optimisation refers from one unit to another.
            AttributeValue::DebugInfoRef(offset) => {
                let (other, offset) =
                    units.iter().find_map(|other| Some((other, offset.to_unit_offset(&other.header)?)))?;
                unit = other.unit_ref(unit.dwarf);
                offset
            }
            _ => return None,
        };
        entry = unit.entry(offset).ok()?;
    }
    None
}
