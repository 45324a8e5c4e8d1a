//! The files that are built into segcheck, and the choice between one of them and a user's own.

use std::path::Path;

use segcheck_input::Source;

use super::UsageError;

include!(concat!(env!("OUT_DIR"), "/built_in.rs"));

pub(super) fn find(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    table.iter().find(|(built_in, _)| built_in.eq_ignore_ascii_case(name)).map(|&(_, text)| text)
}

/// The built-in `what` of that name, or else the file at that path.
pub(super) fn name_or_file(
    what: &str,
    table: &[(&str, &'static str)],
    given: &Path,
) -> Result<Source, UsageError> {
    let name = given.to_string_lossy();
    if let Some(text) = find(table, &name) {
        return Ok(Source::new(format!("the built-in {what} {name}"), text));
    }
    let looks_like_a_name = given.extension().is_none() && given.components().count() <= 1;
    if looks_like_a_name && !given.exists() {
        let names: Vec<_> = table.iter().map(|&(name, _)| name).collect();
        let cause = format!("there is no {what} `{name}`; give a file, or one of {}", names.join(", "));
        return Err(UsageError(cause));
    }
    Ok(Source::read(given, Source::SETTINGS_LIMIT_BYTES)?)
}
