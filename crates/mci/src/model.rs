//! The model that a question is about.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use itertools::Itertools;
use mci_models::{BuildOptions, Format, ReadOptions, System, VariableKind, limits};
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::options::Options;

/// A polynomial system or a reaction network, in any [`Format`]. Text parses into one.
#[derive(Clone, Debug)]
pub struct Model {
    inner: mci_models::Model,
    bytes: Arc<[u8]>,
    options: ReadOptions,
}

impl Model {
    /// Reads a file. Its content decides the format, and then its extension.
    ///
    /// ```
    /// let missing = mci::Model::open("no such file.xml").unwrap_err();
    /// assert_eq!(missing.kind(), mci::ErrorKind::Input);
    /// ```
    ///
    /// # Errors
    /// If it cannot be opened, and as for [`read`](Self::read).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut bytes, mut options) = (path.as_ref(), Vec::new(), ReadOptions::default());
        options.extension =
            path.extension().map(|extension| extension.to_string_lossy().into_owned());
        // One byte past the limit is enough for the readers to refuse the file.
        let outcome = std::fs::File::open(path)
            .and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
        let model = outcome
            .map_err(|error| {
                Error::input(format!("cannot read the file: {error}"), "check the path")
            })
            .and_then(|_| Self::read(&bytes, &options));
        model.map_err(|error| error.in_file(&path.display().to_string()))
    }

    /// Reads the bytes of a file.
    ///
    /// ```
    /// let model = mci::Model::read(b"J: A -> B; k*A", &Default::default())?;
    /// assert_eq!(model.format(), mci::Format::Antimony);
    /// # Ok::<(), mci::Error>(())
    /// ```
    ///
    /// # Errors
    /// If they are malformed, pass a limit, or use something that is not supported.
    pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        Ok(Self {
            inner: mci_models::Model::read(bytes, options)?,
            bytes: bytes.into(),
            options: options.clone(),
        })
    }

    /// The format in which it was read.
    pub fn format(&self) -> Format {
        self.inner.format()
    }

    /// The bytes that it was read from.
    #[doc(hidden)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// How they were read.
    pub(crate) fn read_options(&self) -> &ReadOptions {
        &self.options
    }

    /// The model with `x' = …` as a differential equation, wherever it can be one.
    pub(crate) fn as_dynamics(&self) -> Result<Cow<'_, Self>> {
        if self.options.prefers_dynamics || self.format() != Format::Eci {
            return Ok(Cow::Borrowed(self));
        }
        let mut options = self.options.clone();
        options.prefers_dynamics = true;
        Self::read(&self.bytes, &options).map(Cow::Owned)
    }

    /// The system with generic constants. If it should be `square`, labels may make it so.
    pub(crate) fn generic(&self, options: &Options, square: bool) -> Result<Built> {
        self.build(options, |build| (build.generic, build.square) = (Some(options.seed), square))
    }

    /// The same for a question that needs every exponent in full.
    pub(crate) fn generic_in_full(&self, options: &Options, square: bool) -> Result<Built> {
        self.generic(options, square)?.in_full()
    }

    /// The system at the model's own numbers, which must be rational, with the constants that have none as variables.
    pub(crate) fn symbolic(&self, options: &Options, observed: Option<&str>) -> Result<Built> {
        let built = self.build(options, |build| {
            (build.symbolic, build.observed) = (true, observed.map(str::to_owned))
        })?;
        if built.system.has_stand_in_values() {
            return Err(Error::input(
                "a constant is irrational, and an equation needs exact coefficients",
                "write it as a fraction, or as a name with no value",
            ));
        }
        built.in_full()
    }

    /// The system at the model's own numbers, unless `adjust` says otherwise.
    pub(crate) fn build(
        &self,
        options: &Options,
        adjust: impl FnOnce(&mut BuildOptions),
    ) -> Result<Built> {
        let mut build = BuildOptions::default();
        (build.settings, build.at_time) = (options.set.clone(), options.at_time.clone());
        adjust(&mut build);
        let system = self.inner.build(&build)?;
        Ok(Built {
            warnings: [&self.inner.warnings_with(&build), system.warnings()].concat(),
            system,
        })
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(text.as_bytes(), &ReadOptions::default())
    }
}

/// The variables of a system that stand for constants.
pub(crate) fn constants(system: &System) -> Vec<usize> {
    system.variable_kinds().iter().positions(|kind| *kind == VariableKind::Parameter).collect()
}

/// A system, with all that was noticed on the way to it.
pub(crate) struct Built {
    pub(crate) system: System,
    pub(crate) warnings: Vec<String>,
}

impl Built {
    pub(crate) fn in_full(self) -> Result<Self> {
        let (variables, terms) =
            (self.system.eci().variables(), self.system.eci().sparse_exponents().len());
        if variables.saturating_mul(terms) > limits::MATRIX_ENTRIES {
            return Err(Error::input(
                format!(
                    "the system is too large for this question, with {variables} variables and {terms} terms"
                ),
                "split it into parts",
            ));
        }
        Ok(self)
    }

    /// For a network, its conservation laws and the species that it leaves out.
    pub(crate) fn network(&self) -> (Option<Vec<String>>, Option<Vec<String>>) {
        let laws = || self.system.conservation_laws().iter().map(ToString::to_string).collect();
        self.system.is_network().then(|| (laws(), self.system.left_out().to_vec())).unzip()
    }

    /// Says so if a constant of a system at its own numbers is not exactly the model's.
    pub(crate) fn warn_of_rounding(&mut self) {
        if self.system.has_stand_in_values() {
            self.warnings.push("an irrational constant was rounded to double precision, and the certificates are for the rounded system".to_owned());
        }
    }
}

/// The SHA-256 of some bytes in hexadecimal, by which stored results name their input.
///
/// ```
/// assert!(mci::digest(b"").starts_with("e3b0c442"));
/// ```
#[doc(hidden)]
pub fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
