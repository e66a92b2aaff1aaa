//! The flags of the methods that use toys, and the threads, progress bar and signals of their work.

use std::sync::Mutex;

use binned::{Budget, Method};

use crate::Controls;
use crate::calculator::workspace::toys::{DEFAULT_SEED, Meter, Toys};
use crate::calculator::workspace::use_toys;
use crate::cli::flags::count;
use crate::cli::progress::Progress;
use crate::cli::{console, signals};
use crate::error::{Error, Result};
use crate::table::typed_number;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Methods that use toys")]
pub(in crate::cli) struct ToyFlags {
    /// A fixed number of toys for each mu that is tested
    #[arg(long, value_name = "N", value_parser = toys, requires = "workspace")]
    toys: Option<Budget>,
    /// The seed of the toys [default: 1]
    #[arg(long, value_parser = count, requires = "workspace")]
    seed: Option<u64>,
    /// Worker threads; results do not depend on it [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), requires = "workspace")]
    threads: Option<u16>,
    /// Show no progress
    #[arg(long, short, requires = "workspace")]
    quiet: bool,
}

fn toys(text: &str) -> std::result::Result<Budget, String> {
    let most = binned::MAX_CALIBRATION_TOYS;
    let toys = u32::try_from(count(text)?).ok().filter(|toys| (1..=most).contains(toys));
    toys.map(Budget::Toys).ok_or_else(|| format!("give from 1 to {most} toys"))
}

pub(super) fn precision(text: &str) -> std::result::Result<Budget, String> {
    let share = text
        .strip_suffix('%')
        .map_or_else(|| typed_number(text), |percent| Ok(typed_number(percent)? / 100.0))?;
    let budget = Budget::Precision(share).checked().ok().filter(|_| share <= 0.5);
    budget.ok_or_else(|| "give a relative error from 0.1% to 50%, such as 2% or 0.02".into())
}

impl ToyFlags {
    pub fn is_given(&self) -> bool {
        self.toys.is_some() || self.seed.is_some() || self.threads.is_some() || self.quiet
    }

    /// Runs `work` on the threads that were asked for. While `methods` draw toys, a signal stops it cleanly.
    pub(super) fn run<T: Send>(
        &self,
        methods: &[&Method],
        precision: Option<Budget>,
        work: impl FnOnce(&Toys) -> Result<T> + Send,
    ) -> Result<T> {
        let controls = Controls { threads: self.threads.map(usize::from), ..Controls::default() };
        if use_toys(methods) {
            signals::cancel_on_signal(&controls.cancel)
                .map_err(|cause| Error::Failed(format!("cannot watch for signals: {cause}")))?;
        } else {
            let flags = [
                ("toys", self.toys.is_some()),
                ("seed", self.seed.is_some()),
                ("precision", precision.is_some()),
            ];
            for (flag, _) in flags.into_iter().filter(|(_, is_given)| *is_given) {
                console::note(format!("warning: --{flag} plays no part: none of the methods uses toys"));
            }
        }
        let progress = Mutex::new(Progress::new(self.quiet));
        let on_progress = |done: f64| {
            if let Ok(mut progress) = progress.try_lock() {
                progress.show(done);
            }
        };
        let toys = Toys {
            budget: self.toys.or(precision),
            seed: self.seed.unwrap_or(DEFAULT_SEED),
            controls: &controls,
            on_progress: &on_progress,
            meter: Meter::default(),
        };
        controls.install(|| work(&toys))
    }
}
