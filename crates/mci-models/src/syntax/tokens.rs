//! A cursor over the tokens of a programming language.

use malachite::Rational;

use crate::limits;
use crate::text::error::{Error, Result, Span, nested_too_deeply, quoted};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Number(Rational),
    Name(String),
    /// An operator or a bracket.
    Sign(String),
    /// A string, whose content means nothing to the model.
    Text,
    /// The end of a line.
    Break,
}

#[derive(Clone, Debug)]
pub(crate) struct Lexeme {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

impl Lexeme {
    /// Whether this is that operator or word.
    pub(crate) fn is(&self, spelling: &str) -> bool {
        matches!(&self.kind, Kind::Name(own) | Kind::Sign(own) if own == spelling)
    }

    pub(crate) fn name(&self) -> Option<&str> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    pub(crate) fn number(&self) -> Option<&Rational> {
        if let Kind::Number(number) = &self.kind { Some(number) } else { None }
    }

    pub(crate) fn sign(&self) -> Option<&str> {
        if let Kind::Sign(sign) = &self.kind { Some(sign) } else { None }
    }

    pub(crate) fn opens(&self) -> bool {
        matches!(self.sign(), Some("(" | "[" | "{"))
    }

    pub(crate) fn closes(&self) -> bool {
        matches!(self.sign(), Some(")" | "]" | "}"))
    }
}

/// The stretch of text that some tokens cover.
pub(crate) fn extent(tokens: &[Lexeme]) -> Span {
    tokens.first().zip(tokens.last()).map_or(0..0, |(first, last)| first.span.start..last.span.end)
}

/// The pieces between the separators that stand outside all brackets.
pub(crate) fn split(tokens: &[Lexeme], separates: impl Fn(&Lexeme) -> bool) -> Vec<&[Lexeme]> {
    let mut depth = 0usize;
    let is_separator = |token: &Lexeme| {
        depth = (depth + usize::from(token.opens())).saturating_sub(usize::from(token.closes()));
        depth == 0 && separates(token)
    };
    tokens.split(is_separator).collect()
}

/// What is inside the bracket that these tokens are, if they are one.
pub(crate) fn bracketed<'a>(tokens: &'a [Lexeme], opening: &str) -> Option<&'a [Lexeme]> {
    let is_whole = tokens.first()?.is(opening) && group_length(tokens) == tokens.len();
    tokens.get(1..tokens.len() - 1).filter(|_| is_whole && tokens[tokens.len() - 1].closes())
}

/// The length of the first token, or of the whole bracket that it opens.
pub(crate) fn group_length(tokens: &[Lexeme]) -> usize {
    let mut depth = 0usize;
    let is_last = |token: &Lexeme| {
        depth = (depth + usize::from(token.opens())).saturating_sub(usize::from(token.closes()));
        depth == 0
    };
    tokens.iter().position(is_last).map_or(tokens.len(), |last| last + 1)
}

/// The pieces between the commas that stand outside all brackets, without empty ones.
pub(crate) fn items(tokens: &[Lexeme]) -> Vec<&[Lexeme]> {
    split(tokens, |token| token.is(",")).into_iter().filter(|item| !item.is_empty()).collect()
}

pub(crate) fn without_breaks(tokens: &[Lexeme]) -> Vec<Lexeme> {
    tokens.iter().filter(|token| token.kind != Kind::Break).cloned().collect()
}

pub(crate) struct Cursor<'a> {
    text: &'a str,
    tokens: &'a [Lexeme],
    next: usize,
    depth: usize,
    /// Where errors point if there is no token at all.
    fallback: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a str, tokens: &'a [Lexeme], within: &Span) -> Self {
        Self { text, tokens, next: 0, depth: 0, fallback: within.end }
    }

    pub(crate) fn rest(&self) -> &'a [Lexeme] {
        &self.tokens[self.next..]
    }

    pub(crate) fn peek(&self) -> Option<&'a Lexeme> {
        self.rest().first()
    }

    pub(crate) fn previous(&self) -> Option<&'a Lexeme> {
        self.tokens[..self.next].last()
    }

    pub(crate) fn before_previous(&self) -> Option<&'a Lexeme> {
        self.tokens[..self.next].iter().nth_back(1)
    }

    pub(crate) fn take(&mut self) -> Option<&'a Lexeme> {
        self.peek().inspect(|_| self.next += 1)
    }

    pub(crate) fn sees(&self, spelling: &str) -> bool {
        self.peek().is_some_and(|token| token.is(spelling))
    }

    /// Whether the next token follows the last with no blank between.
    pub(crate) fn is_adjacent(&self) -> bool {
        self.previous()
            .zip(self.peek())
            .is_some_and(|(last, next)| last.span.end == next.span.start)
    }

    pub(crate) fn accept(&mut self, spelling: &str) -> bool {
        self.sees(spelling) && self.take().is_some()
    }

    /// Takes one of several operators, and returns what the table says of it.
    pub(crate) fn accept_any<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        table.iter().find(|(spelling, _)| self.accept(spelling)).map(|(_, meaning)| *meaning)
    }

    pub(crate) fn expect(&mut self, spelling: &str) -> Result<()> {
        if self.accept(spelling) { Ok(()) } else { Err(self.unexpected(&format!("`{spelling}`"))) }
    }

    pub(crate) fn expect_name(&mut self) -> Result<&'a str> {
        let name = self.peek().and_then(Lexeme::name).ok_or_else(|| self.unexpected("a name"))?;
        self.next += 1;
        Ok(name)
    }

    /// Skips the next token, or the whole bracket that it opens.
    pub(crate) fn skip_group(&mut self) {
        self.next += group_length(self.rest());
    }

    pub(crate) fn finish(&self) -> Result<()> {
        self.peek().map_or(Ok(()), |_| Err(self.unexpected("an operator or the end of the line")))
    }

    /// The place of the next token.
    pub(crate) fn span(&self) -> Span {
        let end = self.tokens.last().map_or(self.fallback, |last| last.span.end);
        self.peek().map_or(end..end, |token| token.span.clone())
    }

    pub(crate) fn since(&self, start: &Span) -> Span {
        start.start..self.previous().map_or(start.end, |last| last.span.end.max(start.start))
    }

    pub(crate) fn unexpected(&self, wanted: &str) -> Error {
        let found = self.peek().map_or_else(
            || "the formula ends".to_owned(),
            |token| format!("found {}", quoted(&self.text[token.span.clone()])),
        );
        Error::at(
            &self.span(),
            format!("expected {wanted}, but {found}"),
            "look for a missing or doubled sign, or an unmatched bracket",
        )
    }

    /// Goes one level deeper into a formula, within the limit.
    pub(crate) fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::NESTING { Err(nested_too_deeply(&self.span())) } else { Ok(()) }
    }

    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    pub(crate) fn return_to(&mut self, depth: usize) {
        self.depth = depth;
    }
}
