//! Reading the file that a command is about.

use std::io::Read;
use std::path::Path;

use mci_models::{Model, ReadOptions, System, limits};
use sha2::{Digest, Sha256};

use crate::args::{Common, Kinetics};
use crate::failure::{Failure, Result};

pub struct Input {
    /// How messages refer to it.
    pub name: String,
    pub bytes: Vec<u8>,
    extension: Option<String>,
}

impl Input {
    pub fn read(path: &Path) -> Result<Self> {
        let is_standard_input = path == Path::new("-");
        let name =
            if is_standard_input { "<stdin>".to_owned() } else { path.display().to_string() };
        let mut bytes = Vec::new();
        // One byte past the limit is enough for the readers to refuse the file.
        let mut fill = |source: &mut dyn Read| {
            source.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)
        };
        let outcome = if is_standard_input {
            fill(&mut std::io::stdin())
        } else {
            std::fs::File::open(path).and_then(|mut file| fill(&mut file))
        };
        if let Err(error) = outcome {
            let remedy =
                if path.is_dir() { "`mci batch` takes a folder" } else { "check the path" };
            return Err(
                Failure::input(format!("cannot read the file: {error}"), remedy).in_file(&name)
            );
        }
        Ok(Self {
            name,
            bytes,
            extension: path.extension().map(|extension| extension.to_string_lossy().into_owned()),
        })
    }

    pub fn model(&self, common: &Common) -> Result<Model> {
        let mut options = ReadOptions::default();
        (options.format, options.extension) = (common.format, self.extension.clone());
        if common.kinetics == Kinetics::MassAction {
            options.kinetics = mci_models::Kinetics::MassAction;
        }
        Ok(Model::read(&self.bytes, &options)?)
    }

    /// The system with generic constants, and the reader's warnings.
    pub fn generic_system(&self, common: &Common) -> Result<(System, Vec<String>)> {
        let model = self.model(common)?;
        Ok((model.generic(common.seed)?, model.warnings().to_vec()))
    }
}

/// The SHA-256 of some bytes, in hexadecimal.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
