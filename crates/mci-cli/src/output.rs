//! Writing to standard output and to files.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::failure::{Failure, Result};

pub fn print(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::other(format!("cannot write the output: {error}")),
    })
}

pub fn two_on_standard_output() -> Failure {
    Failure::input("--csv and --json cannot both go to standard output", "name a file after --csv")
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::other(format!("cannot write the file: {error}")).in_file(&path.display().to_string())
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Refuses, before any long work, an output that cannot be written or that is the input.
pub fn require_writable(path: &Path, input: &Path) -> Result<()> {
    let refuse = |message: &str| {
        Err(Failure::input(message, "name another output file")
            .in_file(&path.display().to_string()))
    };
    if path.is_dir() || !folder(path).is_dir() {
        refuse("this is not a file in a folder that exists")
    } else if path
        .canonicalize()
        .is_ok_and(|path| input.canonicalize().is_ok_and(|input| input == path))
    {
        refuse("the output would overwrite the input")
    } else {
        Ok(())
    }
}

/// Replaces a file whole or not at all, so that a half-written one never looks finished.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let failed = |error| cannot_write(path, &error);
    let write = |file: &std::fs::File| {
        let mut writer = BufWriter::new(file);
        fill(&mut writer)?;
        writer.flush().map_err(failed)
    };
    // A device or a pipe cannot be replaced.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return write(&std::fs::File::create(path).map_err(failed)?);
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let draft = tempfile::Builder::new()
        .prefix(".mci")
        .make_in(folder(&target), |draft| std::fs::File::create_new(draft))
        .map_err(failed)?;
    write(draft.as_file())?;
    draft.as_file().sync_data().map_err(failed)?;
    draft.persist(&target).map(drop).map_err(|error| failed(error.error))
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    write_with(path, |file| {
        file.write_all(text.as_bytes()).map_err(|error| cannot_write(path, &error))
    })
}
