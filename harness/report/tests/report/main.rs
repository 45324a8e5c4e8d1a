//! Reports as their users meet them: judged, compared, rendered and stored.

mod diff;
mod files;
mod formats;
mod fuzz;
mod judging;
mod sample;
mod waiver_files;
