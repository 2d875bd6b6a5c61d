//! Why a question has no answer: the cause and the remedy, in the model's terms.

use std::fmt;

use mci_models::{Location, Suggestion};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input or the options cannot be used.
    Input,
    /// The monitor cancelled before there was a result.
    Interrupted,
    /// Anything else, such as a stored result that is wrong.
    Other,
}

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    remedy: Option<String>,
    suggestion: Option<Suggestion>,
    file: Option<String>,
    location: Option<Location>,
}

impl Error {
    /// An error in the input or the options.
    #[doc(hidden)]
    pub fn input(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        let mut error = Self::other(message);
        (error.0.kind, error.0.remedy) = (ErrorKind::Input, Some(remedy.into()));
        error
    }

    /// An error that is not the user's.
    #[doc(hidden)]
    pub fn other(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind: ErrorKind::Other,
            message: message.into(),
            remedy: None,
            suggestion: None,
            file: None,
            location: None,
        }))
    }

    /// The error of work that was cancelled.
    #[doc(hidden)]
    pub fn interrupted() -> Self {
        let mut error = Self::other("interrupted, so there is no result");
        error.0.kind = ErrorKind::Interrupted;
        error
    }

    /// Names the file at fault, unless one is named.
    #[doc(hidden)]
    pub fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    pub(crate) fn suggesting(mut self, option: &'static str, value: Option<String>) -> Self {
        self.0.suggestion = Some(Suggestion::new(option, value));
        self
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What would put it right.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_deref()
    }

    /// The option that carries out the remedy, for a front end to spell.
    pub fn suggestion(&self) -> Option<&Suggestion> {
        self.0.suggestion.as_ref()
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The place in it.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self
            .file()
            .map(str::to_owned)
            .into_iter()
            .chain(self.location().map(|at| format!("{}:{}", at.line, at.column)));
        place
            .reduce(|file, line| format!("{file}:{line}"))
            .iter()
            .try_for_each(|place| write!(f, "{place}: "))?;
        write!(f, "{}", self.message())?;
        self.remedy().iter().try_for_each(|remedy| write!(f, "; {remedy}"))
    }
}

impl From<mci_models::Error> for Error {
    fn from(cause: mci_models::Error) -> Self {
        let mut error = Self::input(cause.message(), cause.remedy());
        (error.0.location, error.0.suggestion) =
            (cause.location().cloned(), cause.suggestion().cloned());
        error
    }
}

impl From<mci_homotopy::Error> for Error {
    fn from(error: mci_homotopy::Error) -> Self {
        use mci_homotopy::Error as Cause;
        let remedy = match error {
            Cause::Cancelled => return Self::interrupted(),
            Cause::NotSquare { equations, variables } if equations < variables => {
                "add equations, or list only the unknowns in a line `variables x y`, which makes the other names parameters"
            }
            Cause::NotSquare { .. } => {
                "leave out equations, or add the missing unknowns to the variables"
            }
            Cause::NotACurve { .. } => {
                let remedy = "a curve has one equation fewer than variables; in any dimension, ask about one covector";
                return Self::input(error.to_string(), remedy).suggesting("at", None);
            }
            Cause::SingularCovector => "move the covector a little, into the interior of one cone",
            Cause::ExponentTooLarge => "substitute a new variable for a power of an old one",
            Cause::Shape(_) => "check the lengths of the lists",
            Cause::ForeignCheckpoint => {
                "resume it with the version of mci that wrote it, or name another file to start anew"
            }
            _ => return Self::other(error.to_string()),
        };
        Self::input(error.to_string(), remedy)
    }
}

impl From<mci_polyhedral::Error> for Error {
    fn from(error: mci_polyhedral::Error) -> Self {
        if error == mci_polyhedral::Error::Cancelled {
            Self::interrupted()
        } else {
            Self::other(error.to_string())
        }
    }
}

impl From<mci_solve::Error> for Error {
    fn from(error: mci_solve::Error) -> Self {
        match error {
            mci_solve::Error::Homotopy(error) => error.into(),
            mci_solve::Error::TooManyPaths(_) => Self::input(
                format!("{error}: the limit is {}", mci_solve::MOST_PATHS),
                "count them instead",
            ),
            _ => Self::other(format!("{error}; try another seed")),
        }
    }
}

impl From<mci_patchwork::Error> for Error {
    fn from(error: mci_patchwork::Error) -> Self {
        use mci_patchwork::Error as Cause;
        match error {
            Cause::Homotopy(error) => error.into(),
            Cause::Polyhedral(error) => error.into(),
            Cause::ComplexCoefficients => Self::input(
                "a coefficient is complex, and patchworking counts the real roots of real systems",
                "give real coefficients, or solve the system",
            ),
            Cause::TooManyRoots => Self::input(error.to_string(), "do without the witness"),
            _ => Self::other(error.to_string()),
        }
    }
}

impl From<mci_elim::Error> for Error {
    fn from(error: mci_elim::Error) -> Self {
        use mci_elim::Error as Cause;
        match error {
            Cause::Homotopy(error) => error.into(),
            Cause::Polyhedral(error) => error.into(),
            Cause::Memory { .. } => Self::input(
                format!("{error}, which is more memory than there is"),
                "give more constants their values, or allow more memory",
            )
            .suggesting("memory_limit", None),
            Cause::NotRational => {
                Self::input(error.to_string(), "write the imaginary unit as a name with no value")
            }
            Cause::TooLarge => Self::input(
                error.to_string(),
                "eliminate in several steps, or substitute for high powers",
            ),
            Cause::Implicit => {
                Self::input(error.to_string(), "write each algebraic rule as an assignment")
            }
            Cause::Shape(_) | Cause::EquationCount { .. } => {
                Self::input(error.to_string(), "check the variables and the equations")
            }
            _ => Self::other(error.to_string()),
        }
    }
}

impl From<mci_tropical::Error> for Error {
    fn from(error: mci_tropical::Error) -> Self {
        match error {
            mci_tropical::Error::Homotopy(error) => error.into(),
            mci_tropical::Error::Memory { .. } => Self::input(
                format!("{error}, the memory limit"),
                "ask about one covector, or allow more memory",
            )
            .suggesting("memory_limit", None),
            _ => Self::other(format!("{error}; try another seed, and please report it")),
        }
    }
}

impl From<mci_states::Error> for Error {
    fn from(error: mci_states::Error) -> Self {
        match error {
            mci_states::Error::NotReal => {
                Self::input(error.to_string(), "look for a root of a negative constant")
            }
            mci_states::Error::PowerTooLarge => {
                Self::input(error.to_string(), "round the exponents")
            }
            _ => Self::other(error.to_string()),
        }
    }
}
