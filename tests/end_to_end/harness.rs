//! A scratch folder to run the command in.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use sim::{Config, Controls, Plan, StudyResult};

pub const BINARY: &str = env!("CARGO_BIN_EXE_beltcheck");

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// A config at 90 % with 20,000 toys. `model` and `mu` are the insides of inline tables.
pub fn config(methods: &str, model: &str, mu: &str) -> String {
    let methods: Vec<_> = methods.split_whitespace().collect();
    format!("cl = 0.9\ntoys = 20000\nmethods = {methods:?}\nmodel = {{ {model} }}\nmu = {{ {mu} }}\n")
}

pub const B3: &str = "kind = 'poisson', background = 3";
pub const GAUSSIAN: &str = "kind = 'gaussian'";
pub const TO_TEN: &str = "start = 0, stop = 10, step = 1";

pub fn study(config: &str) -> StudyResult {
    Plan::new(Config::from_toml(config).unwrap(), Vec::new()).unwrap().run(&Controls::default()).unwrap()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

pub struct Scratch(tempfile::TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write(name, content);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The command with these arguments, split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a script with `beltcheck` on the path.
    pub fn shell(&self, script: &str) -> Ran {
        let path =
            format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Command::new("sh")
            .args(["-c", script])
            .env("PATH", path)
            .current_dir(self.0.path())
            .output()
            .unwrap()
            .into()
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no `{text}` in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A scratch folder with the files of one folder of `tests/fixtures`.
pub fn fixtures(folder: &str) -> Scratch {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(repository("tests/fixtures").join(folder)).unwrap() {
        let entry = entry.unwrap();
        scratch.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    scratch
}

/// What an audit found in each scenario, whichever way its table was written.
pub fn findings(audit: &Ran) -> Vec<Value> {
    let audit = audit.json();
    let found = |scenario: &Value| {
        ["cl", "model", "verdict", "worst", "mu_range", "rows"].map(|key| scenario[key].clone()).into()
    };
    audit["scenarios"].as_array().unwrap().iter().map(|scenario| Value::Array(found(scenario))).collect()
}
