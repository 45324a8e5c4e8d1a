//! Searches that look inside the chip to choose an input or a moment. What they choose is judged from outside,
//! like any other case.

mod magic;
mod races;

pub(crate) use magic::search_magic_bytes;
pub(crate) use races::search_races;
