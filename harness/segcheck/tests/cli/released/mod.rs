//! What 0.1.0 stored and offered still works. These tests use the binary alone, so that no change of design is
//! a reason to change them. `fixtures/released/README.md` says how each sample was made.

mod command_line;
mod environment;
mod records;
mod reports;
mod routes;
mod samples;
mod settings;
