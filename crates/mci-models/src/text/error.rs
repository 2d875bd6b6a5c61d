//! Errors that say where, what, and what to do about it.

use std::fmt;
use std::ops::Range;

use crate::limits;

/// A range of bytes in the decoded text.
pub(crate) type Span = Range<usize>;

/// A place in the input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The line, from 1.
    pub line: usize,
    /// The character within the line, from 1.
    pub column: usize,
    /// The line's text, cut to the surroundings if it is long.
    pub excerpt: String,
    /// The characters of the excerpt that are at fault.
    pub marked: Range<usize>,
}

/// The option that carries out a remedy. Each front end spells it in its own way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    option: &'static str,
    value: Option<String>,
}

impl Suggestion {
    /// An option, named in snake case, with an example of its value unless it is a switch.
    pub fn new(option: &'static str, value: Option<String>) -> Self {
        Self { option, value }
    }

    /// The option's name, such as `kinetics`.
    pub fn option(&self) -> &'static str {
        self.option
    }

    /// Its value, such as `mass-action`.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }
}

/// Why some input cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    remedy: String,
    suggestion: Option<Suggestion>,
    span: Option<Span>,
    location: Option<Location>,
    /// Whether it says that a formula has no value, which is harmless in a branch that does not apply.
    is_undefined: bool,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            remedy: remedy.into(),
            suggestion: None,
            span: None,
            location: None,
            is_undefined: false,
        }))
    }

    pub(crate) fn at(span: &Span, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(message, remedy).or_at(span)
    }

    pub(crate) fn suggesting(mut self, option: &'static str, value: impl Into<String>) -> Self {
        self.0.suggestion = Some(Suggestion::new(option, Some(value.into())));
        self
    }

    pub(crate) fn undefined(message: impl Into<String>, remedy: &str) -> Self {
        let mut error = Self::new(message, remedy);
        error.0.is_undefined = true;
        error
    }

    pub(crate) fn is_undefined(&self) -> bool {
        self.0.is_undefined
    }

    /// Offers to ignore the rate laws.
    pub(crate) fn or_mass_action(mut self) -> Self {
        self.0.remedy += ", or count the bare network";
        self.suggesting("kinetics", "mass-action")
    }

    /// Gives the error a place, unless it has one.
    pub(crate) fn or_at(mut self, span: &Span) -> Self {
        self.0.span.get_or_insert_with(|| span.clone());
        self
    }

    /// Says in which part of the model the error lies.
    pub(crate) fn within(mut self, part: &str) -> Self {
        self.0.message = format!("{part}: {}", self.0.message);
        self
    }

    /// Turns the span into a line and a column of this text.
    pub(crate) fn locate(mut self, text: &str) -> Self {
        const CONTEXT: usize = 60;
        let Some(span) = self.0.span.take() else { return self };
        let (before, after) = text.split_at(text.floor_char_boundary(span.start));
        let head = before.rsplit('\n').next().unwrap_or("");
        let tail = after.split('\n').next().unwrap_or("");
        let column = head.chars().count();
        let skipped = column.saturating_sub(CONTEXT);
        let length = tail[..tail.floor_char_boundary(span.len())].chars().count().clamp(1, CONTEXT);
        let shown = head.chars().skip(skipped).chain(tail.chars().take(CONTEXT));
        self.0.location = Some(Location {
            line: before.matches('\n').count() + 1,
            column: column + 1,
            excerpt: shown.map(|c| if c.is_control() { ' ' } else { c }).collect(),
            marked: column - skipped..column - skipped + length,
        });
        self
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What would put it right.
    pub fn remedy(&self) -> &str {
        &self.0.remedy
    }

    /// The option that carries out the remedy, if there is one.
    pub fn suggestion(&self) -> Option<&Suggestion> {
        self.0.suggestion.as_ref()
    }

    /// Where it is wrong, if that is one place.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Location { line, column, .. }) = self.location() {
            write!(f, "{line}:{column}: ")?;
        }
        write!(f, "{}; {}", self.message(), self.remedy())
    }
}

/// Text from the input as a message quotes it: short, and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(60)
        .flat_map(|c| if c.is_control() { c.escape_default().collect() } else { vec![c] })
        .collect();
    format!("`{shown}{}`", if text.chars().nth(60).is_some() { "…" } else { "" })
}

/// The refusal of a part of a language.
pub(crate) fn unsupported(span: &Span, what: &str) -> Error {
    Error::at(span, format!("{what} is not supported"), "state the model without it")
}

pub(crate) fn number_too_large() -> Error {
    Error::new(
        format!("this number needs more than {} bits", limits::NUMBER_BITS),
        "rescale the model, or name the number as a parameter",
    )
}

pub(crate) fn nested_too_deeply(span: &Span) -> Error {
    Error::at(
        span,
        format!("this is nested more than {} deep", limits::NESTING),
        "flatten it, and check for a definition that refers to itself",
    )
}

pub(crate) fn exponent_too_large() -> Error {
    Error::new(
        format!("an exponent exceeds {:e}", limits::EXPONENT),
        "substitute a new variable for a power of the old one",
    )
}
