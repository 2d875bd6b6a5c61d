//! Timing whole processes.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::root;

/// Builds the release binary, and returns it with a folder for inputs beside it.
pub fn prepare() -> Result<(PathBuf, PathBuf)> {
    let cargo = std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let output = Command::new(cargo)
        .args(["build", "--quiet", "--release", "--package", "mci-cli", "--message-format", "json"])
        .current_dir(root())
        .output()?;
    ensure!(output.status.success(), "mci does not build");
    let executable = |line: &str| {
        serde_json::from_str::<serde_json::Value>(line).ok()?["executable"]
            .as_str()
            .map(PathBuf::from)
    };
    let binary = String::from_utf8_lossy(&output.stdout)
        .lines()
        .rev()
        .find_map(executable)
        .context("cargo names no binary")?;
    let folder = binary.with_file_name("bench-inputs");
    std::fs::create_dir_all(&folder)?;
    Ok((binary, folder))
}

/// The wall time and standard output of a command that must succeed.
pub fn time(command: &mut Command) -> Result<(Duration, String)> {
    let start = Instant::now();
    let output = command
        .output()
        .with_context(|| format!("cannot run {:?}; is it installed?", command.get_program()))?;
    let elapsed = start.elapsed();
    ensure!(
        output.status.success(),
        "{command:?} failed with {}: {}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    Ok((elapsed, String::from_utf8_lossy(&output.stdout).into_owned()))
}

/// The wall time and JSON answer of `mci` on a file.
pub fn mci(
    binary: &Path,
    arguments: &str,
    file: &Path,
    threads: usize,
) -> Result<(Duration, serde_json::Value)> {
    let (elapsed, text) = time(
        Command::new(binary)
            .args(arguments.split(' '))
            .arg(file)
            .args(["--json", &format!("--threads={threads}")]),
    )?;
    Ok((elapsed, serde_json::from_str(&text)?))
}

pub fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times.get(times.len() / 2).copied().unwrap_or_default()
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// As GNU time reports it, on two threads.
pub fn peak_memory(binary: &Path, arguments: &str, file: &Path) -> String {
    let output = Command::new("time")
        .args(["--format", "%M"])
        .arg(binary)
        .args(arguments.split(' ').chain(["--threads=2"]))
        .arg(file)
        .output();
    let kibibytes = output.ok().and_then(|output| {
        String::from_utf8_lossy(&output.stderr).lines().last()?.parse::<f64>().ok()
    });
    kibibytes.map_or_else(
        || "needs GNU time".to_owned(),
        |kibibytes| format!("{:.1} MiB", kibibytes / 1024.0),
    )
}
