//! Shows how far a run has come: a bar on a terminal, and now and then a line in a log.

use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::console;

const TICKS: f64 = 10_000.0;
const FIRST_LINE: Duration = Duration::from_secs(10);
const LONGEST_SILENCE: Duration = Duration::from_secs(600);

pub(super) struct Progress {
    bar: ProgressBar,
    log: Option<Log>,
    started: Instant,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        // indicatif draws only on a terminal.
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(TICKS as u64) };
        bar.set_style(
            ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed} gone, {eta} left")
                .expect("the template is fixed"),
        );
        let log = (!quiet && bar.is_hidden()).then(Log::default);
        Self { bar, log, started: Instant::now() }
    }

    /// `done` runs from 0 to 1.
    pub fn show(&mut self, done: f64) {
        self.bar.set_position((done * TICKS) as u64);
        self.log
            .as_mut()
            .and_then(|log| log.line(self.started.elapsed(), done))
            .into_iter()
            .for_each(console::note);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

#[derive(Default)]
struct Log {
    /// The pace is measured from the first report, because a resumed run starts part of the way along.
    first_report: Option<(Duration, f64)>,
    last_line: Duration,
}

impl Log {
    /// The gaps between lines double, so that a run of days still has a short log.
    fn line(&mut self, elapsed: Duration, done: f64) -> Option<String> {
        let (since, done_before) = *self.first_report.get_or_insert((elapsed, done));
        if done >= 1.0 || elapsed < self.last_line + self.last_line.clamp(FIRST_LINE, LONGEST_SILENCE) {
            return None;
        }
        let seconds_left = (elapsed - since).as_secs_f64() * (1.0 - done) / (done - done_before);
        let left = Duration::try_from_secs_f64(seconds_left).ok()?;
        self.last_line = elapsed;
        let percent = (done * 100.0).floor();
        Some(format!("{percent}% done after {}, about {} left", HumanDuration(elapsed), HumanDuration(left)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_gets_ever_rarer_lines_with_the_time_left() {
        let mut log = Log::default();
        // A run that resumes half way, with an hour to go.
        let report = |second: u64| {
            Some((second, log.line(Duration::from_secs(second), 0.5 + second as f64 / 7200.0)?))
        };
        let (seconds, lines): (Vec<_>, Vec<_>) = (1..=3600).filter_map(report).unzip();
        assert_eq!(seconds, [10, 20, 40, 80, 160, 320, 640, 1240, 1840, 2440, 3040]);
        assert_eq!(lines[2], "50% done after 40 seconds, about 59 minutes left");
    }
}
