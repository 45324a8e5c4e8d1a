//! The places of each word of flash, as the readers fill them in.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use segcheck_watch::Place;

/// Deeper inlining than this is damage.
const MOST_PLACES: usize = 32;

pub(super) type Line = (Arc<str>, u32);

#[derive(Clone, Default)]
struct Word {
    innermost: Place,
    /// Outermost first.
    callers: Vec<Place>,
}

pub(super) struct Table(Vec<Word>);

impl Table {
    pub fn new(flash_bytes: usize) -> Self {
        Self(vec![Word::default(); flash_bytes / 2])
    }

    pub fn set_function(&mut self, addresses: Range<u64>, name: &str) {
        let name = Arc::<str>::from(name);
        self.words(addresses).for_each(|word| word.innermost.function = Some(name.clone()));
    }

    pub fn set_line(&mut self, addresses: Range<u64>, line: &Line) {
        self.words(addresses).for_each(|word| word.innermost.line = Some(line.clone()));
    }

    /// Notes that the function which these words had so far calls `name` at `call`, and has it inlined.
    pub fn inline(&mut self, addresses: Range<u64>, name: &str, call: Option<&Line>) {
        let name = Arc::<str>::from(name);
        for word in self.words(addresses).filter(|word| word.callers.len() < MOST_PLACES) {
            let function = word.innermost.function.replace(name.clone());
            word.callers.push(Place { function, line: call.cloned() });
        }
    }

    pub fn into_places(self) -> BTreeMap<u32, Vec<Place>> {
        let known = (0..).step_by(2).zip(self.0).filter(|(_, word)| word.innermost != Place::default());
        let places =
            |word: Word| [word.innermost].into_iter().chain(word.callers.into_iter().rev()).collect();
        known.map(|(address, word)| (address, places(word))).collect()
    }

    fn words(&mut self, addresses: Range<u64>) -> impl Iterator<Item = &mut Word> {
        let index = |address: u64| usize::try_from(address / 2).unwrap_or(usize::MAX);
        self.0.get_mut(index(addresses.start)..index(addresses.end)).unwrap_or_default().iter_mut()
    }
}

/// The path of `name`, for a compiler that ran in `folder`. It may have run on Windows.
pub(super) fn path_in(folder: &str, name: &str) -> String {
    let is_absolute = name.starts_with(['/', '\\']) || name.get(1..2) == Some(":");
    let path = if is_absolute || folder.is_empty() { name.into() } else { format!("{folder}/{name}") };
    path.replace('\\', "/").replace("/./", "/").replace("//", "/")
}
