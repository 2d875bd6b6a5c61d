//! The `mci` command as its users run it.

mod batch;
mod cases;
mod checkpoints;
mod compatibility;
#[cfg(unix)]
mod docs;
mod reports;
mod shards;
mod verify;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A scratch folder in which `fixtures/…` names the project's fixtures.
struct Sandbox(tempfile::TempDir);

#[derive(Debug, PartialEq)]
struct Outcome {
    code: i32,
    out: String,
    err: String,
}

impl Sandbox {
    fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for folder in ["fixtures", "examples"] {
            for entry in walkdir::WalkDir::new(root().join(folder)).into_iter().map(Result::unwrap)
            {
                let copy = sandbox.path(entry.path().strip_prefix(root()).unwrap());
                if entry.file_type().is_dir() {
                    std::fs::create_dir(copy).unwrap()
                } else {
                    _ = std::fs::copy(entry.path(), copy).unwrap()
                }
            }
        }
        sandbox
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mci"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Outcome {
        Outcome::from(self.command(arguments).output().unwrap())
    }

    /// The standard output of a run that must succeed.
    fn answer(&self, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.code, 0, "mci {arguments}: {}", outcome.err);
        outcome.out
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.answer(&format!("{arguments} --json"))).unwrap()
    }

    /// Some runs as a terminal would show them.
    fn transcript(&self, runs: &[&str]) -> String {
        let show = |arguments: &&str| {
            let Outcome { code, out, err } = self.run(arguments);
            format!("$ mci {arguments}\n{err}{out}[exit {code}]\n\n")
        };
        runs.iter().map(show).collect()
    }
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().unwrap_or(-1), out, err }
    }
}
