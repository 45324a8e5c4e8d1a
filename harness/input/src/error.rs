//! What is wrong with a file.

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {}{cause}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct InputError {
    /// The file as the user named it.
    pub file: String,
    /// The line, from 1, if the cause has one.
    pub line: Option<usize>,
    /// The cause, as a phrase.
    pub cause: String,
}

impl InputError {
    /// An error about `file` as a whole.
    pub fn new(file: impl ToString, cause: impl ToString) -> Self {
        Self { file: file.to_string(), line: None, cause: cause.to_string() }
    }
}
