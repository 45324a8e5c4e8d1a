//! Runs one command on a fake Raspberry Pi: `cargo run -p segcheck-fake-pi -- segcheck run --rig pi4`.

#[cfg(target_os = "linux")]
fn main() {
    use clap::Parser;
    use segcheck_fake_pi::{FakePi, Model, Unit};

    /// Runs a command against fake kernel devices that are wired to the emulated display and camera
    #[derive(Parser)]
    struct Args {
        #[arg(long, default_value = "pi4")]
        model: Model,
        /// A built-in board
        #[arg(long, default_value = "s7s")]
        board: String,
        /// What the board has been flashed with [default: the reference firmware]
        #[arg(long)]
        firmware: Option<std::path::PathBuf>,
        /// A fault of the unit, as for the emulator
        #[arg(long)]
        fault: Vec<String>,
        #[arg(required = true, trailing_var_arg = true)]
        command: Vec<std::ffi::OsString>,
    }

    let args = Args::parse();
    let mut unit = args.fault.iter().fold(Unit::reference(&args.board), |unit, fault| unit.with_fault(fault));
    if let Some(image) = args.firmware {
        unit = unit.with_firmware(&image);
    }
    let pi = FakePi::new(args.model, unit);
    let status = pi.spawn(std::process::Command::new(&args.command[0]).args(&args.command[1..])).wait();
    drop(pi);
    std::process::exit(status.ok().and_then(|status| status.code()).unwrap_or(1));
}

#[cfg(not(target_os = "linux"))]
fn main() {
    panic!("the fake Pi needs Linux");
}
