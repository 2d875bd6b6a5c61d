//! Why a command has no answer, and how that is shown.

use std::fmt::Write as _;
use std::io::Write as _;
use std::process::ExitCode;

use mci_models::Location;
use serde_json::{Value, json};

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Input or arguments that cannot be used.
    Input,
    Other,
    /// Whoever read the output has gone, which is no fault.
    ClosedPipe,
}

#[derive(Debug)]
pub struct Failure {
    kind: Kind,
    message: String,
    remedy: Option<String>,
    file: Option<String>,
    location: Option<Box<Location>>,
}

impl Failure {
    pub fn input(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { kind: Kind::Input, remedy: Some(remedy.into()), ..Self::other(message) }
    }

    pub fn other(message: impl Into<String>) -> Self {
        Self {
            kind: Kind::Other,
            message: message.into(),
            remedy: None,
            file: None,
            location: None,
        }
    }

    pub fn closed_pipe() -> Self {
        Self { kind: Kind::ClosedPipe, ..Self::other("") }
    }

    pub fn interrupted() -> Self {
        Self::other("interrupted, so there is no result")
    }

    /// Names the file at fault, unless one is named.
    pub fn in_file(mut self, file: &str) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }

    pub fn print(&self) -> ExitCode {
        if self.kind != Kind::ClosedPipe {
            _ = std::io::stderr().write_all(self.render().as_bytes());
        }
        ExitCode::from(match self.kind {
            Kind::Input => 2,
            Kind::Other => 1,
            Kind::ClosedPipe => 0,
        })
    }

    fn render(&self) -> String {
        let place = self
            .location
            .as_ref()
            .map_or_else(String::new, |at| format!(":{}:{}", at.line, at.column));
        let mut text = format!(
            "error: {}{}\n",
            self.file.as_ref().map_or_else(String::new, |file| format!("{file}{place}: ")),
            self.message
        );
        if let Some(at) = &self.location {
            _ = writeln!(
                text,
                "  | {}\n  | {}{}",
                at.excerpt.trim_end(),
                " ".repeat(at.marked.start),
                "^".repeat(at.marked.len())
            );
        }
        self.remedy.iter().for_each(|remedy| _ = writeln!(text, "help: {remedy}"));
        text
    }

    /// The keys that a batch records.
    pub fn to_json(&self) -> Value {
        let mut record = json!({ "status": if self.kind == Kind::Input { "refused" } else { "failed" }, "error": self.message });
        self.remedy.iter().for_each(|remedy| record["remedy"] = json!(remedy));
        self.location
            .iter()
            .for_each(|at| (record["line"], record["column"]) = (json!(at.line), json!(at.column)));
        record
    }
}

impl From<mci_models::Error> for Failure {
    fn from(error: mci_models::Error) -> Self {
        Self {
            location: error.location().cloned().map(Box::new),
            ..Self::input(error.message(), error.remedy())
        }
    }
}

impl From<mci_homotopy::Error> for Failure {
    fn from(error: mci_homotopy::Error) -> Self {
        use mci_homotopy::Error;
        let remedy = match error {
            Error::Cancelled => return Self::interrupted(),
            Error::NotSquare { equations, variables } if equations < variables => {
                "add equations, or list only the unknowns in a line `variables x y`, which makes the other names parameters"
            }
            Error::NotSquare { .. } => {
                "leave out equations, or add the missing unknowns to the variables"
            }
            Error::NotACurve { .. } => {
                "a curve has one equation fewer than variables; --at works in any dimension"
            }
            Error::SingularCovector => "move the covector a little, into the interior of one cone",
            Error::ExponentTooLarge => "substitute a new variable for a power of an old one",
            Error::Shape(_) => "check the lengths of the lists",
            _ => return Self::other(error.to_string()),
        };
        Self::input(error.to_string(), remedy)
    }
}

impl From<mci_polyhedral::Error> for Failure {
    fn from(error: mci_polyhedral::Error) -> Self {
        if error == mci_polyhedral::Error::Cancelled {
            Self::interrupted()
        } else {
            Self::other(error.to_string())
        }
    }
}
