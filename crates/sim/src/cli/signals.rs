//! Turns the signals that end a job into a clean stop.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// GNU `timeout` signals the process and then its group. A repeat as quick as that is the same request.
const SAME_REQUEST: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(100);

/// Ctrl-C, SIGTERM and SIGHUP set `cancel`. One of the first two, a while later, ends the process at once.
pub(super) fn cancel_on_signal(cancel: &Arc<AtomicBool>) -> io::Result<()> {
    let impatient = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_shutdown(signal, 3, impatient.clone())?;
        flag::register(signal, cancel.clone())?;
    }
    #[cfg(unix)]
    if !runs_under_nohup() {
        flag::register(signal_hook::consts::SIGHUP, cancel.clone())?;
    }
    let cancel = cancel.clone();
    let arm = move || {
        while !cancel.load(Ordering::Relaxed) {
            thread::sleep(POLL);
        }
        thread::sleep(SAME_REQUEST);
        impatient.store(true, Ordering::Relaxed);
    };
    thread::Builder::new().spawn(arm).map(drop)
}

/// `nohup` has SIGHUP ignored, which a handler would undo. Linux lists the ignored signals. Elsewhere the
/// one sure sign of no `nohup` is output to a terminal.
#[cfg(unix)]
fn runs_under_nohup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(ignored) => ignored & (1 << (signal_hook::consts::SIGHUP - 1)) != 0,
        None => !io::IsTerminal::is_terminal(&io::stdout()),
    }
}
