//! The `beltcheck` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(sim::cli::run(std::env::args_os(), None))
}
