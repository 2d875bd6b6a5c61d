//! Splits a formula into tokens, accepting the signs that people paste from papers.

use malachite::Rational;
use malachite::base::num::basic::traits::Zero;
use mci_homotopy::Coefficient;
use rustc_hash::FxHashSet;

use crate::syntax::expression::decimal;
use crate::text::characters::{
    SUPERSCRIPTS, digit_in, is_blank, leading_decimal, leading_digits, leading_name, sign,
};
use crate::text::error::{Error, Result, Span, quoted};

/// The differences between the formats' formulas.
#[derive(Clone, Copy)]
pub(crate) enum Dialect<'a> {
    Plain,
    /// `i` and `I` are the imaginary unit.
    Imaginary,
    /// gfan's: the longest declared name wins, digits after it are its exponent, and `1/2x` is half of `x`.
    Gfan {
        names: &'a FxHashSet<&'a str>,
        lengths: &'a [usize],
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Number(Box<Coefficient>),
    Name(String),
    /// One of `+ - * / ^ = , ; ( ) { } [ ] < > ≤ ≥`.
    Sign(char),
    End,
}

/// The tokens of one stretch of the text, ending in [`Token::End`].
pub(crate) fn tokenize(text: &str, span: &Span, dialect: Dialect) -> Result<Vec<(Token, Span)>> {
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    let mut at = span.start;
    while let Some(c) = text[at..span.end].chars().next() {
        let rest = &text[at..span.end];
        let mut take = |length: usize, found: &[Token]| {
            tokens.extend(found.iter().map(|token| (token.clone(), at..at + length)));
            length
        };
        let number = |digits: &str, length: usize| {
            Ok(Token::Number(Box::new(decimal(digits, &(at..at + length))?.into())))
        };
        at += if is_blank(c) {
            c.len_utf8()
        } else if rest.starts_with("**") {
            take(2, &[Token::Sign('^')])
        } else if let Some(word) =
            ["\\cdot", "\\times"].into_iter().find(|word| rest.starts_with(word))
        {
            take(word.len(), &[Token::Sign('*')])
        } else if rest.starts_with("==") || rest.starts_with("//") {
            take(2, &[Token::Sign(c)])
        } else if rest.starts_with("<=") || rest.starts_with(">=") {
            take(2, &[Token::Sign(if c == '<' { '≤' } else { '≥' })])
        } else if "<>≤≥".contains(c) {
            take(c.len_utf8(), &[Token::Sign(c)])
        } else if let Some(sign) = sign(c) {
            take(c.len_utf8(), &[Token::Sign(sign)])
        } else if c == '⁻' || digit_in(SUPERSCRIPTS, c).is_some() {
            let raised = rest.chars().map_while(|c| {
                Some((if c == '⁻' { '-' } else { digit_in(SUPERSCRIPTS, c)? }, c.len_utf8()))
            });
            let (digits, lengths): (String, Vec<usize>) = raised.unzip();
            let length = lengths.iter().sum();
            take(length, &[Token::Sign('^'), number(&digits, length)?])
        } else if leading_decimal(rest) > 0 {
            let (value, length) = leading_number(rest, at, dialect)?;
            take(length, &[Token::Number(Box::new(value.into()))])
        } else if let Dialect::Gfan { names, lengths } = dialect {
            let name = lengths
                .iter()
                .find_map(|&length| rest.get(..length).filter(|name| names.contains(name)));
            let name = name.ok_or_else(|| {
                Error::at(
                    &(at..at + 1),
                    "no variable of the ring starts here",
                    "declare it in the ring, as in Q[x,y]",
                )
            })?;
            let length = name.len() + leading_digits(&rest[name.len()..]);
            match &rest[name.len()..length] {
                "" => take(length, &[Token::Name(name.to_owned())]),
                digits => take(
                    length,
                    &[Token::Name(name.to_owned()), Token::Sign('^'), number(digits, length)?],
                ),
            }
        } else if let Some((name, length)) = leading_name(rest) {
            let unit = Coefficient { real: Rational::ZERO, imaginary: 1.into() };
            let is_unit = matches!(dialect, Dialect::Imaginary) && matches!(&*name, "i" | "I");
            take(length, &[if is_unit { Token::Number(Box::new(unit)) } else { Token::Name(name) }])
        } else {
            let remedy = match c {
                '?' | '\u{fffd}' => {
                    "a sign may have been lost when the file was saved; type it again, and save as UTF-8"
                }
                _ => "a formula may hold numbers, names, brackets and + - * / ^",
            };
            return Err(Error::at(
                &(at..at + 1),
                format!("unexpected {} (U+{:04X})", quoted(&c.to_string()), c as u32),
                remedy,
            ));
        };
    }
    let end = tokens.last().map_or(span.start, |(_, last)| last.end);
    tokens.push((Token::End, end..end));
    Ok(tokens)
}

fn leading_number(text: &str, at: usize, dialect: Dialect) -> Result<(Rational, usize)> {
    let mut length = leading_decimal(text);
    let rest = &text[length..];
    if let Dialect::Gfan { .. } = dialect {
        let value = decimal(&text[..length], &(at..at + length))?;
        let below = rest.strip_prefix('/').map_or("", |below| &below[..leading_digits(below)]);
        return Ok(match decimal(below, &(at..at + length)) {
            Ok(denominator) if denominator != 0 => (value / denominator, length + 1 + below.len()),
            _ => (value, length),
        });
    }
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let unsigned = exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent);
        if leading_digits(unsigned) > 0 {
            length = text.len() - unsigned.len() + leading_digits(unsigned);
        }
    }
    Ok((decimal(&text[..length].replace('−', "-"), &(at..at + length))?, length))
}
