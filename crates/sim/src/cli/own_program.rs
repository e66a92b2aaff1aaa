//! The flags that say how to run the user's program, which `audit` and `batch` share.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::console;
use crate::error::Result;
use crate::outside::fingerprint;
use crate::outside::program::{self, Program};
use crate::table::typed_number;
use crate::{Config, Controls, Plan};

const TIMEOUT: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
#[command(next_help_heading = "Auditing a program")]
pub(super) struct ProgramFlags {
    /// The time limit for one batch [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// The most rows sent at once [default: 5000; for a custom or a binned model, the clock decides]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub batch: Option<u32>,
    /// Declare that the program's ends never fall, so that toys may share verdicts; this is spot-checked
    #[arg(long, requires = "program")]
    monotone: bool,
    /// The program and its arguments, started without a shell
    #[arg(last = true)]
    pub program: Vec<OsString>,
}

fn seconds(text: &str) -> std::result::Result<Duration, String> {
    Duration::try_from_secs_f64(typed_number(text)?)
        .ok()
        .filter(|limit| !limit.is_zero())
        .ok_or_else(|| "give a positive number of seconds".into())
}

impl ProgramFlags {
    /// The study with the program among its methods.
    pub fn plan(&self, config: Config, name: Option<&str>, controls: &Controls) -> Result<Plan> {
        self.program.first().map_or(Ok(()), |program| program::check_exists(Path::new(program)))?;
        let program = Arc::new(Program {
            name: name.unwrap_or("program").into(),
            command: self.program.clone(),
            timeout: self.timeout.unwrap_or(TIMEOUT),
            batch: self.batch.map(|rows| rows as usize),
            monotone: self.monotone,
            controls: controls.clone(),
        });
        let plan = if config.takes_toy_code() {
            if self.monotone {
                console::note(
                    "warning: --monotone plays no part here: every toy of this model gets its own interval",
                );
            }
            Plan::with_toy_code(config, program)?
        } else {
            Plan::new(config, vec![program])?
        };
        Ok(plan.with_fingerprint(fingerprint::of_command(&self.program)))
    }

    /// The flags as they would be typed; `None` if a word is not Unicode.
    pub fn words(&self) -> Option<Vec<String>> {
        let flags = [
            self.timeout.map(|limit| format!("--timeout={}", limit.as_secs_f64())),
            self.batch.map(|rows| format!("--batch={rows}")),
            self.monotone.then(|| "--monotone".into()),
            Some("--".into()),
        ];
        let program = self.program.iter().map(|word| word.to_str().map(Into::into));
        flags.into_iter().flatten().map(Some).chain(program).collect()
    }
}
