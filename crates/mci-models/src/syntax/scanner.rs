//! Splits the text of a modelling language into tokens. Languages differ in their comments, strings and operators.

use crate::syntax::expression::decimal;
use crate::syntax::tokens::{Kind, Lexeme};
use crate::text::characters::{is_blank, leading_decimal, leading_digits, sign, starts_name};
use crate::text::error::{Error, Result, Span};

/// How a language is spelt.
pub(crate) struct Spelling {
    pub(crate) line_comments: &'static [&'static str],
    /// Each opening with its closing.
    pub(crate) block_comments: &'static [[&'static str; 2]],
    /// The marks that both open and close a string.
    pub(crate) quotes: &'static [&'static str],
    /// Whether a backslash keeps the next character from closing a string.
    pub(crate) has_escapes: bool,
    /// The operators of several characters, each before those that it begins with.
    pub(crate) operators: &'static [&'static str],
}

impl Spelling {
    /// A language with no comments and no strings.
    pub(crate) const PLAIN: Self = Self {
        line_comments: &[],
        block_comments: &[],
        quotes: &[],
        has_escapes: false,
        operators: &["==", "!=", "<=", ">=", "&&", "||", "**"],
    };

    pub(crate) fn tokenize(&self, text: &str, span: &Span) -> Result<Vec<Lexeme>> {
        let (mut tokens, mut at) = (Vec::<Lexeme>::new(), span.start);
        while let Some(c) = text[at..span.end].chars().next() {
            let rest = &text[at..span.end];
            let line = || rest.find('\n').unwrap_or(rest.len());
            let until = |opening: &str, closing: &str, has_escapes: bool| {
                let inside = &rest[opening.len()..];
                let is_escaped =
                    |end: usize| (end - inside[..end].trim_end_matches('\\').len()) % 2 == 1;
                let end = inside
                    .match_indices(closing)
                    .find(|(end, _)| !(has_escapes && is_escaped(*end)));
                end.map(|(end, _)| opening.len() + end + closing.len()).ok_or_else(|| {
                    Error::at(
                        &(at..at + opening.len()),
                        "this is never closed",
                        format!("end it with {closing}"),
                    )
                })
            };
            let begins =
                |marks: &[&'static str]| marks.iter().copied().find(|mark| rest.starts_with(mark));
            let is_fence = rest.starts_with("```")
                && tokens.last().is_none_or(|last| last.kind == Kind::Break);
            let (kind, length) = match c {
                '\n' => (Some(Kind::Break), 1),
                _ if is_blank(c) => (None, c.len_utf8()),
                '\\' if rest[1..].chars().take_while(|c| *c != '\n').all(is_blank) => {
                    (None, rest.len().min(line() + 1))
                }
                // The fences of a block that was pasted from Markdown go like comments.
                _ if is_fence || begins(self.line_comments).is_some() => (None, line()),
                _ if let Some([opening, closing]) =
                    self.block_comments.iter().find(|[opening, _]| rest.starts_with(opening)) =>
                {
                    (None, until(opening, closing, false)?)
                }
                _ if let Some(quote) = begins(self.quotes) => {
                    (Some(Kind::Text), until(quote, quote, self.has_escapes)?)
                }
                _ if starts_name(c) => {
                    let length = rest
                        .find(|c: char| !starts_name(c) && !c.is_ascii_digit())
                        .unwrap_or(rest.len());
                    (Some(Kind::Name(rest[..length].to_owned())), length)
                }
                _ if let Some(operator) = begins(self.operators) => {
                    (Some(Kind::Sign(operator.to_owned())), operator.len())
                }
                _ if leading_decimal(rest) > 0 => {
                    let length = number_length(rest);
                    (
                        Some(Kind::Number(decimal(
                            &rest[..length].replace('−', "-"),
                            &(at..at + length),
                        )?)),
                        length,
                    )
                }
                '→' => (Some(Kind::Sign("->".to_owned())), c.len_utf8()),
                '′' | '’' => (Some(Kind::Sign("'".to_owned())), c.len_utf8()),
                _ => (
                    Some(Kind::Sign(sign(c).filter(|_| c != '~').unwrap_or(c).to_string())),
                    c.len_utf8(),
                ),
            };
            tokens.extend(kind.map(|kind| Lexeme { kind, span: at..at + length }));
            at += length;
        }
        Ok(tokens)
    }
}

fn number_length(text: &str) -> usize {
    let (whole, mantissa) = (leading_digits(text), leading_decimal(text));
    // `1..3` is a range.
    if text[whole..].starts_with("..") {
        return whole;
    }
    let exponent = text[mantissa..]
        .strip_prefix(['e', 'E'])
        .map(|power| power.strip_prefix(['+', '-', '−']).unwrap_or(power));
    exponent
        .filter(|power| leading_digits(power) > 0)
        .map_or(mantissa, |power| text.len() - power.len() + leading_digits(power))
}
