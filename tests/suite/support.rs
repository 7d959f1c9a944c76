//! Runs the real binary in a scratch folder.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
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

    pub fn command(&self, arguments: &[&str]) -> Command {
        self.command_of(env!("CARGO_BIN_EXE_slpc"), arguments)
    }

    /// For long work: the optimised command that `$SLPC` names, if it is set.
    pub fn fast_command(&self, arguments: &[&str]) -> Command {
        std::env::var("SLPC").map_or_else(|_| self.command(arguments), |program| self.command_of(&program, arguments))
    }

    fn command_of(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path()).env_remove("slpc_options");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Self { code: output.status.code().unwrap_or_else(|| panic!("killed by a signal: {stderr}")), stdout, stderr }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// The JSON result of solving `model` with these further arguments.
#[track_caller]
pub fn solve(model: &str, arguments: &[&str]) -> Value {
    Folder::with(&[("model.slpm", model)]).run(&[&["solve", "model.slpm", "--json"], arguments].concat()).json()
}

/// Of a property test: as many as `SLPC_SEEDS` says, or else the `usual` count.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SLPC_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// A path inside the project.
pub fn project(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path).to_str().unwrap().to_owned()
}

/// `field` of the first entry called `name` in a result's variables or constraints.
#[track_caller]
pub fn field(result: &Value, name: &str, field: &str) -> f64 {
    let mut entries = ["variables", "constraints"].iter().flat_map(|list| result[list].as_array().unwrap());
    entries.find(|entry| entry["name"] == name && !entry[field].is_null()).unwrap()[field].as_f64().unwrap()
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance * expected.abs().max(1.0), "{actual} is not near {expected}");
}

#[track_caller]
pub fn assert_solved(result: &Value, status: &str, objective: f64) {
    assert_eq!(result["status"], status, "{result}");
    assert_close(result["objective"].as_f64().unwrap(), objective, 1e-5);
}
