//! What a rig saw inside the chip: places in the source, the stack, and what ran.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use segcheck_rig::watch::{Coverage, Listing, Place, StackUse};
use serde::{Deserialize, Serialize};

/// An instruction, with as much of its place in the source as the firmware's file gives.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourcePlace {
    /// The file's name, without its folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// The function.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub function: Option<String>,
    /// The byte address in flash.
    pub address: u32,
}

impl SourcePlace {
    /// The places of the instruction at `address`, innermost first. If the listing is empty, it is the address.
    pub fn all(address: u32, listing: &Listing) -> impl Iterator<Item = Self> {
        let bare = listing.places.is_empty().then(|| Self::new(address, &Place::default()));
        listing.at(address).iter().map(move |place| Self::new(address, place)).chain(bare)
    }

    fn new(address: u32, place: &Place) -> Self {
        Self {
            file: place.line.as_ref().and_then(|(path, _)| path.rsplit('/').next()).map(String::from),
            line: place.line.as_ref().map(|&(_, line)| line),
            function: place.function.as_deref().map(String::from),
            address,
        }
    }
}

impl fmt::Display for SourcePlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.file.as_ref().zip(self.line).map(|(file, line)| format!("{file}:{line}, "));
        match &self.function {
            Some(function) => write!(f, "{function} ({}{:#06x})", line.unwrap_or_default(), self.address),
            None => write!(f, "{}{:#06x}", line.unwrap_or_default(), self.address),
        }
    }
}

/// The figures of the watched run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inside {
    /// The most that the stack held.
    pub stack_bytes: u16,
    /// What it would hold if the deepest handler struck at the deepest point that has interrupts enabled.
    pub worst_stack_bytes: u16,
    /// The RAM that the variables leave for it.
    pub stack_room_bytes: u16,
    /// How many lines of the firmware's own source have code. It is zero without debug information.
    pub lines: usize,
    /// How many of them ran.
    pub lines_run: usize,
    /// The firmware's own functions that never ran.
    pub functions_never_run: Vec<SourcePlace>,
    /// The text of `coverage.lcov`, which is written as a file of its own.
    #[serde(skip)]
    pub lcov: Option<String>,
}

/// A function: where it begins, and how often it ran.
type Functions<'a> = BTreeMap<&'a str, (u32, &'a Place, u64)>;
/// How often each line ran, by path and number.
type Lines<'a> = BTreeMap<&'a str, BTreeMap<u32, u64>>;

impl Inside {
    /// The figures of a run that covered `coverage`, for the code in `listing`.
    pub fn new(stack: StackUse, coverage: &Coverage, listing: &Listing) -> Self {
        let (mut functions, mut lines) = (Functions::new(), Lines::new());
        for (&address, places) in &listing.places {
            let count = coverage.instructions.get(&address).copied().unwrap_or_default();
            for place in places {
                if let Some(name) = &place.function {
                    // Of a function that is inlined more than once, only a later copy may have run.
                    let (_, _, runs) = functions.entry(name).or_insert((address, place, 0));
                    *runs = if *runs == 0 { count } else { *runs };
                }
                if let Some((path, number)) = &place.line {
                    let runs = lines.entry(path).or_default().entry(*number).or_default();
                    *runs = count.max(*runs);
                }
            }
        }
        let counts = || lines.values().flat_map(BTreeMap::values);
        let never_run = functions.values().filter(|&&(_, _, runs)| runs == 0);
        Self {
            stack_bytes: stack.deepest_bytes,
            worst_stack_bytes: stack.worst_bytes,
            stack_room_bytes: stack.room_bytes,
            lines: counts().count(),
            lines_run: counts().filter(|&&runs| runs > 0).count(),
            functions_never_run: never_run
                .map(|&(address, place, _)| SourcePlace::new(address, place))
                .collect(),
            lcov: (!lines.is_empty()).then(|| lcov(&functions, &lines)),
        }
    }
}

/// The tracefile format of lcov's `geninfo`.
fn lcov(functions: &Functions, lines: &Lines) -> String {
    let plain = |name: &str| name.replace(char::is_control, "?");
    let mut records = vec!["TN:".to_owned()];
    for (&path, counts) in lines {
        let own = functions.iter().filter_map(|(name, &(_, place, runs))| {
            let (_, line) = place.line.as_ref().filter(|line| *line.0 == *path)?;
            // A comma would end the name.
            Some((*line, plain(name).replace(',', ";"), runs))
        });
        let own: BTreeSet<_> = own.collect();
        records.push(format!("SF:{}", plain(path)));
        records.extend(own.iter().map(|(line, name, _)| format!("FN:{line},{name}")));
        records.extend(own.iter().map(|(_, name, runs)| format!("FNDA:{runs},{name}")));
        records.push(format!(
            "FNF:{}\nFNH:{}",
            own.len(),
            own.iter().filter(|function| function.2 > 0).count()
        ));
        records.extend(counts.iter().map(|(line, runs)| format!("DA:{line},{runs}")));
        let hit = counts.values().filter(|&&runs| runs > 0).count();
        records.push(format!("LF:{}\nLH:{hit}\nend_of_record", counts.len()));
    }
    records.join("\n") + "\n"
}
