//! From a failed case to the command at fault, the clause that it breaks and the shortest steps.

mod aftermath;
mod blame;
mod diagnoser;
mod examine;
mod framing;
mod reproduce;
mod shrink;

pub(crate) use aftermath::aftermath;
pub(crate) use blame::{Blame, symptom_of, traced_failure};
pub(crate) use diagnoser::Diagnoser;
pub(crate) use examine::evident_aspect;
pub(crate) use framing::command_codes;
pub(crate) use reproduce::FailingOps;
pub(crate) use shrink::shrink;
