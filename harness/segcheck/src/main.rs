//! The `segcheck` command.

mod cli;
mod device;

fn main() -> std::process::ExitCode {
    cli::main()
}
