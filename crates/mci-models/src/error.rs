//! Errors that say where, what, and what to do about it.

use std::fmt;
use std::ops::Range;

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

/// Why some input cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    remedy: String,
    span: Option<Span>,
    location: Option<Location>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            remedy: remedy.into(),
            span: None,
            location: None,
        }))
    }

    pub(crate) fn at(span: &Span, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(message, remedy).or_at(span)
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
