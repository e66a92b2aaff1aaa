//! Flags that several commands share, so that each means the same everywhere.

use std::path::PathBuf;

use methods::Builtin;
use serde::Serialize;

use super::console;
use crate::calculator::request::Methods;
use crate::config::Sampler;
use crate::error::{Result, refuse};
use crate::format::output_table::{OutputTable, Style};
use crate::models::Experiment;
use crate::output::junit;
use crate::table::{typed_number, whole};
use crate::{Config, Controls, Inputs};

pub(super) fn count(text: &str) -> std::result::Result<u64, String> {
    let digits = text.replace('_', "");
    digits.parse().or_else(|_| whole(typed_number(&digits)?))
}

pub(super) fn method(name: &str) -> std::result::Result<&'static Builtin, methods::Error> {
    methods::find(name)
}

/// For commands whose methods depend on the kind of model, and so cannot be looked up while parsing.
pub(super) fn methods(names: &[String]) -> Result<Methods> {
    let only_binned =
        names.iter().filter(|name| method(name).is_err()).find_map(|name| binned::find(name).ok());
    if let Some(binned) = only_binned {
        refuse!("`{}` needs a binned model; give it with --workspace", binned.name);
    }
    Ok(Methods::named(names.iter().map(String::as_str))?)
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    Table,
    Csv,
    Json,
    #[value(alias = "md")]
    Markdown,
    #[value(alias = "tex")]
    Latex,
}

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Printing {
    /// How to print the result
    #[arg(long, default_value = "table", ignore_case = true)]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

impl Printing {
    pub fn format(self) -> Format {
        if self.json { Format::Json } else { self.format }
    }

    /// `None` for JSON.
    pub fn style(self) -> Option<Style> {
        match self.format() {
            Format::Json => None,
            Format::Table => Some(Style::Text),
            Format::Csv => Some(Style::Csv),
            Format::Markdown => Some(Style::Markdown),
            Format::Latex => Some(Style::Latex),
        }
    }

    /// The format of this name, unless one was chosen.
    pub fn or_named(self, name: &str) -> Self {
        let named = clap::ValueEnum::from_str(name, true).ok().filter(|_| self.format == Format::Table);
        Self { format: named.unwrap_or(self.format), ..self }
    }

    pub fn render<T: Serialize>(
        self,
        json: impl FnOnce() -> T,
        sheet: impl FnOnce() -> OutputTable,
    ) -> Result<String> {
        self.style().map_or_else(|| crate::stored::to_json(&json()), |style| Ok(sheet().render(style)))
    }

    pub fn print<T: Serialize>(
        self,
        json: impl FnOnce() -> T,
        sheet: impl FnOnce() -> OutputTable,
    ) -> Result<()> {
        console::print(&self.render(json, sheet)?)
    }
}

/// A model with nothing uncertain in it.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct KnownModel {
    /// The background of one measurement (Poisson model)
    #[arg(long, value_parser = typed_number, allow_hyphen_values = true)]
    pub b: Option<f64>,
    /// The standard deviation of one measurement (Gaussian model)
    #[arg(long, value_parser = typed_number, allow_hyphen_values = true)]
    pub sigma: Option<f64>,
    /// How many trials were made (binomial model)
    #[arg(long, value_name = "M", value_parser = count, allow_hyphen_values = true)]
    pub trials: Option<u64>,
    /// How many measurements are summed (n) or averaged (x) [default: 1]
    #[arg(long, value_name = "N", value_parser = count)]
    pub measurements: Option<u64>,
}

impl KnownModel {
    pub fn inputs(self) -> Inputs {
        let [trials, measurements] =
            [self.trials, self.measurements].map(|count| count.map(|count| count as f64));
        Inputs { b: self.b, sigma: self.sigma, trials, measurements, ..Inputs::default() }
    }

    pub fn experiment(self) -> Result<Experiment> {
        Experiment::of_flags(&self.inputs())
    }
}

/// Flags that replace a config's values.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Overrides {
    /// Toys per true mu, in place of the config's
    #[arg(long, value_name = "N", value_parser = count)]
    toys: Option<u64>,
    /// The master seed, in place of the config's
    #[arg(long, value_parser = count)]
    seed: Option<u64>,
    /// How toys are drawn, in place of the config's
    #[arg(long)]
    sampler: Option<Sampler>,
}

impl Overrides {
    pub fn any(self) -> bool {
        self.toys.or(self.seed).is_some() || self.sampler.is_some()
    }

    pub fn apply(self, mut config: Config) -> Config {
        self.toys.into_iter().for_each(|toys| config.set_toys(toys));
        self.seed.into_iter().for_each(|seed| config.set_seed(seed));
        config.sampler = self.sampler.unwrap_or(config.sampler);
        config
    }
}

/// Where and how a study's result is delivered.
#[derive(Clone, clap::Args)]
pub(super) struct Delivery {
    /// The folder for the results [default for a study: results/<name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Also write JUnit XML, one test case per scenario and method
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Worker threads; results do not depend on it [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print nothing but failures and errors
    #[arg(long, short)]
    pub quiet: bool,
    /// Print the result as JSON, and nothing else, on stdout
    #[arg(long)]
    pub json: bool,
}

impl Delivery {
    pub fn folder(&self, config: &Config) -> PathBuf {
        self.out.clone().unwrap_or_else(|| default_folder(config))
    }

    pub fn controls(&self) -> Controls {
        Controls { threads: self.threads.map(usize::from), ..Controls::default() }
    }

    pub fn check_junit(&self) -> Result<()> {
        self.junit.as_deref().map_or(Ok(()), junit::check_path)
    }
}

pub(super) fn default_folder(config: &Config) -> PathBuf {
    PathBuf::from("results").join(crate::text::file_safe(&config.name))
}

/// Keeps an audit from replacing the plain study's result.
pub(super) fn default_audit_folder(config: &Config) -> PathBuf {
    let mut beside = default_folder(config).into_os_string();
    beside.push("-audit");
    beside.into()
}
