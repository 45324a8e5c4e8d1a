//! Ctrl-C and its kin, which would leave a display at whatever rate and address it was being tested with.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::node;

/// From now on Ctrl-C, SIGTERM and a lost terminal only set this flag, so that the caller can restore the
/// display before it ends. A Ctrl-C after that ends the process at once.
pub fn catch_signals() -> Arc<AtomicBool> {
    static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let flag = Arc::<AtomicBool>::default();
        let wanted =
            [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| signal != SIGHUP || !is_under_nohup());
        if let Ok(mut signals) = Signals::new(wanted) {
            let flag = flag.clone();
            thread::spawn(move || signals.forever().for_each(|signal| answer(signal, &flag)));
        }
        flag
    });
    FLAG.clone()
}

fn answer(signal: i32, flag: &AtomicBool) {
    if !flag.swap(true, Ordering::Relaxed) {
        let _ = writeln!(io::stderr(), "\nsegcheck: restoring the display; Ctrl-C again leaves it as it is");
    } else if signal == SIGINT {
        let _ = emulate_default_handler(signal);
    }
}

fn is_under_nohup() -> bool {
    let status = node::text("/proc/self/status").unwrap_or_default();
    let ignored =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|mask| mask >> (SIGHUP - 1) & 1 != 0)
}
