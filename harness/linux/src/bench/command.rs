//! The rig file's commands. Each is a program and its arguments; no shell ever reads them.

use std::io::{Read, Seek, SeekFrom};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

/// How much of the end of a command's output is kept.
const OUTPUT_BYTES: u64 = 16 << 10;
const POLL: Duration = Duration::from_millis(2);

/// A command that has started. It and its children end when this is dropped.
pub(super) struct Running {
    program: String,
    child: Child,
    /// A file, not a pipe, so that a command that says much never blocks.
    output: fs::File,
}

/// `words` as a command that runs in `folder`.
pub(super) fn prepare(words: &[String], folder: &Path) -> Command {
    let program = words.first().map_or("", String::as_str);
    let mut command =
        if program.contains('/') { Command::new(folder.join(program)) } else { Command::new(program) };
    // In a group of its own, so that Ctrl-C does not cut a flash short or take the camera from the clean-up.
    command.args(words.iter().skip(1)).current_dir(folder).stdin(Stdio::null()).process_group(0);
    command
}

/// Runs `command` to its end. Gives what it printed, or a sentence that says how it failed.
pub(super) fn run(command: Command, limit: Duration) -> Result<String, String> {
    Running::start(command, false)?.finish(limit)
}

impl Running {
    pub(super) fn start(mut command: Command, pipes_output: bool) -> Result<Self, String> {
        let program = command.get_program().to_string_lossy().into_owned();
        let mut start = || -> io::Result<_> {
            let output = tempfile::tempfile()?;
            let stdout = if pipes_output { Stdio::piped() } else { output.try_clone()?.into() };
            Ok((command.stdout(stdout).stderr(output.try_clone()?).spawn()?, output))
        };
        let (child, output) = start().map_err(|error| format!("`{program}` cannot be started: {error}"))?;
        Ok(Self { program, child, output })
    }

    pub(super) fn take_stdout(&mut self) -> Option<std::process::ChildStdout> {
        self.child.stdout.take()
    }

    pub(super) fn finish(mut self, limit: Duration) -> Result<String, String> {
        let failure = match self.wait(limit) {
            Ok(Some(status)) if status.success() => return Ok(self.printed()),
            Ok(Some(status)) => format!("failed ({status})"),
            Ok(None) => format!("did not end within {limit:?}"),
            Err(error) => format!("was lost: {error}"),
        };
        let printed = self.printed();
        let separator = if printed.is_empty() { "" } else { ", saying:\n" };
        Err(format!("`{}` {failure}{separator}{printed}", self.program))
    }

    fn wait(&mut self, limit: Duration) -> io::Result<Option<ExitStatus>> {
        let start = Instant::now();
        loop {
            match self.child.try_wait()? {
                None if start.elapsed() < limit => thread::park_timeout(POLL),
                status => return Ok(status),
            }
        }
    }

    fn printed(&mut self) -> String {
        let mut tail = Vec::new();
        let length = self.output.metadata().map_or(0, |metadata| metadata.len());
        if self.output.seek(SeekFrom::Start(length.saturating_sub(OUTPUT_BYTES))).is_ok() {
            let _ = (&self.output).take(OUTPUT_BYTES).read_to_end(&mut tail);
        }
        String::from_utf8_lossy(&tail).trim().to_owned()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Until the child is reaped its id cannot pass to another process.
        if let Ok(None) = self.child.try_wait() {
            let _ = killpg(Pid::from_raw(self.child.id().cast_signed()), Signal::SIGKILL);
            let _ = self.child.wait();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn script(text: &str, limit_ms: u64) -> Result<String, String> {
        run(prepare(&["sh", "-c", text].map(String::from), Path::new("/")), Duration::from_millis(limit_ms))
    }

    #[test]
    fn a_failure_carries_the_status_and_both_outputs() {
        let error = script("echo out; echo err >&2; exit 4", 60_000).unwrap_err();
        assert_eq!(error, "`sh` failed (exit status: 4), saying:\nout\nerr");
    }

    #[test]
    fn a_command_that_hangs_is_ended() {
        assert_eq!(script("sleep 600", 50).unwrap_err(), "`sh` did not end within 50ms");
    }

    #[test]
    fn only_the_end_of_a_long_output_is_kept() {
        let output = script("seq 100000", 60_000).unwrap();
        assert!(output.ends_with("\n100000") && output.len() as u64 <= OUTPUT_BYTES);
    }
}
