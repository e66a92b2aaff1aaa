//! `beltcheck check`: a study of a workspace with no config.

use std::path::Path;

use methods::Level;
use serde_json::{Map, Value, json};

use super::study::Running;
use super::workspace::WorkspaceFlags;
use super::{console, flags};
use crate::error::{Result, refuse};
use crate::files::Folder;
use crate::table::typed_number;
use crate::{Config, Plan};

const METHODS: [&str; 3] = ["asymptotic-cls", "asymptotic-feldman-cousins", "wilks"];
/// At 95 %, this many find a shortfall of 0.007.
const TOYS: u64 = 50_000;
/// Each of these takes hundreds of calibration toys.
const OUTER_TOYS: u64 = 2000;
const CONFIG_FILE: &str = "study.toml";
const FIRST_LINE: &str =
    "# Written by `beltcheck check`. `beltcheck --config` with this file repeats the study.\n";

#[derive(clap::Args)]
#[command(mut_arg("workspace", |flag| flag.required(true)))]
#[command(mut_arg("toys", |flag| flag.help("Toys per true mu [default: 50000, or 2000 with a method that needs toys]")))]
#[command(mut_arg("seed", |flag| flag.help("The master seed [default: 1]")))]
#[command(mut_arg("sampler", |flag| flag.hide(true)))]
pub(super) struct Args {
    /// One or more methods, separated by commas [default: the three asymptotic ones]
    #[arg(long, short, value_delimiter = ',')]
    method: Vec<String>,
    /// The confidence level: 0.9, 90% or 2sigma
    #[arg(long, default_value = "0.95")]
    cl: Level,
    /// The true values of mu, separated by commas [default: 0 to three times the expected limit]
    #[arg(long, value_delimiter = ',', value_parser = typed_number, allow_hyphen_values = true)]
    mu: Vec<f64>,
    /// The nuisance parameters' true values: their best fit to the data at each mu, or their starting values
    #[arg(long, default_value = "fit", value_parser = ["fit", "nominal"])]
    truth: String,
    /// Set a nuisance parameter's true value, or sweep it, as in jes=-1,0,1; repeat the flag for several
    #[arg(long, value_name = "NAME=VALUES", value_parser = named_values)]
    true_value: Vec<(String, Vec<f64>)>,
    /// How many toys also get a whole interval, for the lengths [default: 1000, or 0 for a method that needs toys]
    #[arg(long, value_name = "N", value_parser = flags::count)]
    length_toys: Option<u64>,
    /// For a method that needs toys: how many calibrate each toy's test [default: 999]
    #[arg(long, value_name = "N", value_parser = flags::count)]
    calibration_toys: Option<u64>,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    source: WorkspaceFlags,
}

fn named_values(text: &str) -> std::result::Result<(String, Vec<f64>), String> {
    let (name, values) = text.rsplit_once('=').ok_or("write NAME=VALUE, or NAME=VALUE,VALUE for a sweep")?;
    Ok((name.into(), values.split(',').map(typed_number).collect::<std::result::Result<_, _>>()?))
}

fn as_text(path: &Path) -> Result<&str> {
    let Some(text) = path.to_str() else { refuse!("the path {} must be valid Unicode", path.display()) };
    Ok(text)
}

impl Args {
    /// After the signal, since many workspaces are called BkgOnly.json.
    fn name(&self) -> String {
        let WorkspaceFlags { workspace, patch, patch_name, .. } = &self.source;
        if let [name] = &patch_name[..]
            && name != "all"
        {
            return crate::text::excerpt(name, 100);
        }
        let file = patch
            .last()
            .or(workspace.as_ref())
            .and_then(|path| path.file_name())
            .unwrap_or_default()
            .to_string_lossy();
        let stem = [".gz", ".json", ".txt"].iter().fold(&*file, |name, ending| name.trim_end_matches(ending));
        crate::text::excerpt(stem.trim_start_matches("patch."), 100)
    }

    fn needs_toys_within_toys(&self) -> bool {
        let mut methods = self.method.iter().filter_map(|name| binned::find(name).ok());
        methods.any(|method| matches!(method.construction, binned::Construction::Calibrated(_)))
    }

    fn config(&self) -> Result<Config> {
        let WorkspaceFlags { workspace, patch, patch_name, measurement } = &self.source;
        let true_values: Map<String, Value> =
            self.true_value.iter().map(|(name, values)| (name.clone(), json!(values))).collect();
        if true_values.len() < self.true_value.len() {
            refuse!("--true-value names a parameter twice; list its values together, as in jes=-1,0,1");
        }
        let unless_empty = |is_empty: bool, value: Value| if is_empty { Value::Null } else { value };
        let config = json!({
            "name": self.name(),
            "cl": self.cl.to_string(),
            "toys": if self.needs_toys_within_toys() { OUTER_TOYS } else { TOYS },
            "length_toys": self.length_toys,
            "calibration_toys": self.calibration_toys,
            "methods": if self.method.is_empty() { json!(METHODS) } else { json!(self.method) },
            "model": {
                "kind": "binned",
                "workspace": workspace.as_deref().map(as_text).transpose()?,
                "patch": unless_empty(patch.is_empty(), patch.iter().map(|path| as_text(path)).collect::<Result<_>>()?),
                "patch_name": unless_empty(patch_name.is_empty(), json!(patch_name)),
                "measurement": measurement,
                "truth": self.truth,
                "true_values": unless_empty(true_values.is_empty(), true_values.into()),
            },
            "mu": unless_empty(self.mu.is_empty(), json!({ "values": self.mu })),
        });
        Ok(self.running.overrides.apply(Config::from_json(&config.to_string())?.made_from_flags()))
    }
}

fn write_config(plan: &Plan, folder: &Folder) -> Result<()> {
    let path = folder.join(CONFIG_FILE);
    if std::fs::read(&path).is_ok_and(|text| !text.starts_with(FIRST_LINE.as_bytes())) {
        refuse!(
            "{} is not one that `check` wrote, and would be replaced; choose another --out",
            path.display()
        );
    }
    folder.write(&[(CONFIG_FILE.into(), format!("{FIRST_LINE}{}", plan.config.located().to_toml()?))])
}

pub(super) fn run(args: Args) -> Result<bool> {
    let plan = Plan::new(args.config()?, Vec::new())?;
    args.running.carry_out(&plan, |folder| {
        write_config(&plan, folder)?;
        if !args.running.delivery.quiet {
            console::note(format!("config: {}", folder.join(CONFIG_FILE).display()));
        }
        Ok(())
    })
}
