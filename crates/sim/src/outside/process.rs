//! Runs an outside program once, within limits, and leaves none of its processes behind.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crate::Controls;

const STDERR_KEPT: usize = 2000;
const POLL: Duration = Duration::from_millis(2);
/// How long the pipes may stay open after the program has gone.
const GRACE: Duration = Duration::from_secs(1);

pub(super) struct Finished {
    /// The output, or what went wrong.
    pub stdout: Result<Vec<u8>, String>,
    pub stderr_end: String,
}

/// Stops the program and everything that it started.
struct Reaper(Child);

impl Drop for Reaper {
    fn drop(&mut self) {
        // Each of these fails only when the processes have gone already.
        #[cfg(unix)]
        rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.0),
            rustix::process::Signal::KILL,
        )
        .ok();
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// Collects a pipe on a thread of its own, for as long as `keep` returns true.
fn drain(
    pipe: Option<impl Read + Send + 'static>,
    keep: impl Fn(&mut Vec<u8>) -> bool + Send + 'static,
) -> (Arc<Mutex<Vec<u8>>>, thread::JoinHandle<()>) {
    let collected = Arc::new(Mutex::new(Vec::new()));
    let shared = collected.clone();
    let reader = thread::spawn(move || {
        let (Some(mut pipe), mut buffer) = (pipe, [0; 1 << 14]) else { return };
        while let (Ok(read @ 1..), Ok(mut collected)) = (pipe.read(&mut buffer), shared.lock()) {
            collected.extend(&buffer[..read]);
            if !keep(&mut collected) {
                break;
            }
        }
    });
    (collected, reader)
}

pub(super) fn run(
    command: &[OsString],
    variables: &[(&str, String)],
    input: String,
    timeout: Duration,
    max_output: usize,
    controls: &Controls,
) -> std::io::Result<Finished> {
    let mut builder = Command::new(&command[0]);
    builder.args(&command[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    builder.envs(variables.iter().cloned());
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut builder, 0);
    let mut child = Reaper(builder.spawn()?);
    let stdin = child.0.stdin.take();
    // A program that stops reading shows up as a short reply.
    thread::spawn(move || stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
    let (stdout, stdout_reader) = drain(child.0.stdout.take(), move |output| output.len() <= max_output);
    let (stderr, stderr_reader) = drain(child.0.stderr.take(), |output| {
        output.drain(..output.len().saturating_sub(STDERR_KEPT));
        true
    });
    let flooded = || stdout.lock().is_ok_and(|output| output.len() > max_output);
    let started = Instant::now();
    let fault = loop {
        match child.0.try_wait()? {
            Some(status) => break (!status.success()).then(|| format!("failed ({status})")),
            None if flooded() => break None,
            None if controls.check().is_err() => break Some("was interrupted".into()),
            None if started.elapsed() > timeout => {
                break Some(format!(
                    "did not finish within the time limit of {} s (see --timeout)",
                    timeout.as_secs_f64()
                ));
            }
            None => thread::sleep(POLL),
        }
    };
    drop(child);
    let stopped = Instant::now();
    while !(stdout_reader.is_finished() && stderr_reader.is_finished()) && stopped.elapsed() < GRACE {
        thread::sleep(POLL);
    }
    let fault = flooded()
        .then(|| format!("wrote more than {max_output} bytes, far too much output for its intervals"))
        .or(fault);
    let taken =
        |pipe: &Mutex<Vec<u8>>| pipe.lock().map(|mut bytes| std::mem::take(&mut *bytes)).unwrap_or_default();
    Ok(Finished {
        stdout: fault.map_or_else(|| Ok(taken(&stdout)), Err),
        stderr_end: String::from_utf8_lossy(&taken(&stderr)).into(),
    })
}
