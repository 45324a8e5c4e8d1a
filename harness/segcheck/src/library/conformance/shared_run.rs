//! nextest starts a process for each test. The first of them runs the suite, and the rest read its report.

use std::env;
use std::fs::File;
use std::io::{self, BufReader, Seek, Write};

use segcheck_report::Report;

/// A report, or the rig fault that took its place.
type Outcome = Result<Report, String>;

/// What `run` gives for the clauses that start with `only`; or, under nextest, for all of them.
pub(super) fn once(only: Option<String>, run: impl FnOnce(Option<String>) -> Outcome) -> Outcome {
    let Ok(run_id) = env::var("NEXTEST_RUN_ID") else { return run(only) };
    // With nowhere to share it, each process makes a run of its own.
    let Ok(mut file) = locked_file() else { return run(only) };
    // A retry must not be given the run that it is retrying.
    let key = format!("{run_id} {}", env::var("NEXTEST_ATTEMPT").unwrap_or_default());
    let mut runs: Vec<(String, Outcome)> = serde_json::from_reader(BufReader::new(&file)).unwrap_or_default();
    runs.retain(|(key, _)| key.starts_with(&run_id));
    if let Some((_, outcome)) = runs.iter().find(|(stored, _)| *stored == key) {
        return outcome.clone();
    }
    let outcome = run(None);
    runs.push((key, outcome.clone()));
    if let Err(error) = store(&mut file, &runs) {
        eprintln!("segcheck: the run cannot be shared with the other tests: {error}");
    }
    outcome
}

/// It lies beside the test's executable, so each has its own and `cargo clean` removes it.
fn locked_file() -> io::Result<File> {
    let path = env::current_exe()?.with_extension("segcheck.json");
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    file.lock()?;
    Ok(file)
}

fn store(file: &mut File, runs: &[(String, Outcome)]) -> io::Result<()> {
    file.set_len(0)?;
    file.rewind()?;
    file.write_all(&serde_json::to_vec(runs)?)
}
