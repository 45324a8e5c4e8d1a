//! The reference firmware's conformance, as a firmware repository would test it.

use segcheck::{Conformance, Setup};

fn main() -> std::process::ExitCode {
    Conformance::new(Setup::new("s7s")).strict().run()
}
