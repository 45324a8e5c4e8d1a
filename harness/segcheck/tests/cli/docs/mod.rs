//! The commands in the README and `docs/`, taken from the pages. `docs/commands-in-docs.md` has the marks.

mod names;
mod page;
mod running;
