//! From addresses to source.

use std::collections::BTreeMap;
use std::sync::Arc;

/// Folders of the compiler, its C library and the Arduino core.
const LIBRARY_FOLDERS: [&str; 6] =
    ["/avr/include/", "/libgcc/", "/avr-libc", "/cores/", "/hardware/arduino/", "/hardware/avr/"];

/// A place in the source.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// The function, if the firmware's file names it.
    pub function: Option<Arc<str>>,
    /// The path of the source file and the line, if it has debug information.
    pub line: Option<(Arc<str>, u32)>,
}

impl Place {
    /// Whether it is code that came with the tools, in which nobody wants to be sent looking.
    pub fn is_library(&self) -> bool {
        let is_reserved = |name: &str| name.starts_with("__") && !name.starts_with("__vector_");
        let is_installed = |path: &str| LIBRARY_FOLDERS.iter().any(|folder| path.contains(folder));
        self.function.as_deref().is_some_and(is_reserved)
            || self.line.as_ref().is_some_and(|(path, _)| is_installed(path))
    }
}

/// What a firmware's file says of its code. A HEX file says nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    /// For each word of code: its place, then those of the calls through which it was inlined.
    pub places: BTreeMap<u32, Vec<Place>>,
    /// The file gives the names and sizes of its variables.
    pub names_variables: bool,
}

impl Listing {
    /// The places of the instruction at `address`, innermost first.
    pub fn at(&self, address: u32) -> &[Place] {
        self.places.get(&address).map_or(&[], Vec::as_slice)
    }
}
