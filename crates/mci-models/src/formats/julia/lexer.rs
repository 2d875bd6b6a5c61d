//! Julia's names, numbers, strings and comments. Any text gives tokens, since the script around a
//! network may hold all of the language.

use malachite::base::num::conversion::traits::FromStringBase;
use malachite::{Natural, Rational};
use unicode_normalization::UnicodeNormalization;

use crate::syntax::expression::decimal;
use crate::syntax::tokens::{Kind, Lexeme};
use crate::text::characters::is_blank;

/// The operators of several characters, each before those that it begins with.
const OPERATORS: [&str; 26] = [
    ".=>", ".=", "+=", "-=", "*=", "/=", "^=", "<-->", "<=>", "<->", "-->", "<--", "->", "=>",
    "<=", ">=", "==", "!=", "//", "**", "::", "&&", "||", ".*", "./", ".^",
];

/// The mathematical signs that Julia counts as letters, and the symbols that people use as names.
fn starts_name(c: char) -> bool {
    c.is_alphabetic()
        || "_∅∂∇∞℘°∆∑∏∫⊤⊥".contains(c)
        || matches!(c, '\u{2600}'..='\u{2793}' | '\u{1f300}'..='\u{1faff}')
}

/// Also digits, primes, combining marks, and raised or lowered digits and signs.
fn continues_name(c: char) -> bool {
    starts_name(c)
        || c.is_numeric()
        || "!′″‴⁺⁻⁼⁽⁾₊₋₌₍₎".contains(c)
        || matches!(c, '\u{300}'..='\u{36f}' | '\u{20d0}'..='\u{20ff}' | '\u{fe0f}')
}

pub(crate) fn tokenize(text: &str) -> Vec<Lexeme> {
    let (mut tokens, mut at) = (Vec::<Lexeme>::new(), 0);
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let follows_value = tokens.last().is_some_and(|last| {
            last.span.end == at
                && (last.sign().is_none() || last.closes())
                && last.kind != Kind::Break
        });
        let (kind, length) = match c {
            '\n' => (Some(Kind::Break), 1),
            _ if is_blank(c) => (None, c.len_utf8()),
            '#' if rest.starts_with("#=") => (None, block_comment(rest)),
            // The fences of a block that was pasted from Markdown go like comments.
            '#' | '`' if c == '#' || rest.starts_with("```") => {
                (None, rest.find('\n').unwrap_or(rest.len()))
            }
            '"' | '`' => (Some(Kind::Text), string(rest)),
            '\'' if !follows_value && character(rest).is_some() => {
                (Some(Kind::Text), character(rest).unwrap_or(1))
            }
            _ if starts_name(c) => {
                let length = rest
                    .char_indices()
                    .find(|&(k, c)| !continues_name(c) || rest[k..].starts_with("!="))
                    .map_or(rest.len(), |(k, _)| k);
                let name = rest[..length].nfc().map(|c| {
                    [('µ', 'μ'), ('ɛ', 'ε')]
                        .iter()
                        .find(|(from, _)| *from == c)
                        .map_or(c, |(_, to)| *to)
                });
                (Some(Kind::Name(name.collect())), length)
            }
            _ => match number(rest) {
                Some((value, length)) => (
                    Some(value.map_or_else(|| Kind::Sign(rest[..length].to_owned()), Kind::Number)),
                    length,
                ),
                None => {
                    let sign = OPERATORS
                        .into_iter()
                        .find(|own| rest.starts_with(own))
                        .unwrap_or(&rest[..c.len_utf8()]);
                    (
                        Some(Kind::Sign(sign.replace('−', "-").replace(['·', '∙', '×'], "⋅"))),
                        sign.len(),
                    )
                }
            },
        };
        tokens.extend(kind.map(|kind| Lexeme { kind, span: at..at + length }));
        at += length;
    }
    tokens
}

/// The length of `#= … =#`, which nests.
fn block_comment(text: &str) -> usize {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 0, 0usize);
    while at < bytes.len() {
        match bytes[at..] {
            [b'#', b'=', ..] => (at, depth) = (at + 2, depth + 1),
            [b'=', b'#', ..] if depth == 1 => return at + 2,
            [b'=', b'#', ..] => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    text.len()
}

/// The length of a string, in which `$(…)` may hold further strings.
fn string(text: &str) -> usize {
    let quote = |rest: &[u8]| {
        [&b"\"\"\""[..], b"\"", b"`"].into_iter().find(|quote| rest.starts_with(quote))
    };
    let (bytes, mut at, mut closers) = (text.as_bytes(), 0, Vec::<&[u8]>::new());
    while at < bytes.len() {
        let (rest, is_code) = (&bytes[at..], closers.last().is_none_or(|closer| closer == b")"));
        at += if let Some(closer) = closers.pop_if(|closer| rest.starts_with(closer)) {
            if closers.is_empty() {
                return at + closer.len();
            }
            closer.len()
        } else if let Some(quote) = quote(rest).filter(|_| is_code) {
            closers.push(quote);
            quote.len()
        } else if rest.starts_with(if is_code { b"(" } else { b"$(" }) {
            closers.push(b")");
            2 - usize::from(is_code)
        } else {
            1 + usize::from(rest[0] == b'\\')
        };
    }
    text.len()
}

/// The length of `'a'` or `'\n'`.
fn character(text: &str) -> Option<usize> {
    let inside = &text[1..];
    let length = match inside.chars().next()? {
        '\\' => 2 + inside.get(2..)?.bytes().take(9).position(|byte| byte == b'\'')?,
        c => c.len_utf8(),
    };
    inside[length..].starts_with('\'').then_some(length + 2)
}

/// A number such as `1_000`, `2.5e-3`, `1f0` or `0xff`, and its length. One that is too large has no value.
fn number(text: &str) -> Option<(Option<Rational>, usize)> {
    let digits = |from: usize, base: u32| {
        let is_digit =
            |k: usize| text.as_bytes().get(k).is_some_and(|byte| char::from(*byte).is_digit(base));
        (from..)
            .find(|&k| {
                !(is_digit(k)
                    || (k > from && text.as_bytes().get(k) == Some(&b'_') && is_digit(k + 1)))
            })
            .unwrap_or(from)
    };
    for (prefix, base) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if text.starts_with(prefix) && digits(2, base) > 2 {
            let written = Some(text[2..digits(2, base)].replace('_', ""))
                .filter(|written| written.len() <= 128);
            return Some((
                written
                    .and_then(|written| Natural::from_string_base(base as u8, &written))
                    .map(Rational::from),
                digits(2, base),
            ));
        }
    }
    let whole = digits(0, 10);
    let mut end = if text[whole..].starts_with('.') && !text[whole..].starts_with("..") {
        digits(whole + 1, 10)
    } else {
        whole
    };
    if whole == 0 && end <= 1 {
        return None;
    }
    if let Some(exponent) = text[end..].strip_prefix(['e', 'E', 'f']) {
        let start = text.len() - exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent).len();
        end = Some(digits(start, 10)).filter(|end| *end > start).unwrap_or(end);
    }
    Some((
        decimal(&text[..end].replace('_', "").replace('f', "e").replace('−', "-"), &(0..0)).ok(),
        end,
    ))
}
