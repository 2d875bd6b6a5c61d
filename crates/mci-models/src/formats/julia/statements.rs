//! The shape of Julia code: its statements, blocks and calls.

use crate::syntax::tokens::{Kind, Lexeme, bracketed, group_length, items, split};

const BLOCKS: [&str; 12] = [
    "begin", "function", "for", "while", "if", "let", "try", "struct", "module", "do", "macro",
    "quote",
];

/// The statements up to the `end` of the block that they are in, and the place of that `end` if there is one. A line
/// goes on while a bracket or a block is open, and after an operator, unless `is_stray` says otherwise of the line and the next token.
pub(crate) fn statements_with(
    tokens: &[Lexeme],
    is_stray: fn(&[Lexeme], Option<&Lexeme>) -> bool,
) -> (Vec<&[Lexeme]>, Option<usize>) {
    let (mut lines, mut line, mut brackets, mut blocks) = (Vec::new(), 0..0, 0usize, 0usize);
    for (at, token) in tokens.iter().enumerate() {
        brackets =
            (brackets + usize::from(token.opens())).saturating_sub(usize::from(token.closes()));
        let written = &tokens[line.clone()];
        let is_word = brackets == 0
            && !written.last().is_some_and(|last| {
                (last.is(":") || last.is(".")) && last.span.end == token.span.start
            });
        if is_word && token.is("end") && blocks == 0 {
            lines.extend((!written.is_empty()).then_some(written));
            return (lines, Some(at));
        }
        blocks = blocks + usize::from(is_word && BLOCKS.iter().any(|word| token.is(word)))
            - usize::from(is_word && token.is("end"));
        let goes_on = || {
            written.last().is_some_and(|last| {
                last.sign().is_some()
                    && !last.closes()
                    && !last.is("'")
                    && !is_stray(written, tokens.get(at + 1))
            })
        };
        if brackets == 0
            && blocks == 0
            && (token.is(";") || (token.kind == Kind::Break && !goes_on()))
        {
            lines.extend((!written.is_empty()).then_some(written));
            line = at + 1..at + 1;
        } else if token.kind != Kind::Break {
            line.end = at + 1;
        }
    }
    lines.extend((!line.is_empty()).then(|| &tokens[line]));
    (lines, None)
}

pub(crate) fn statements(tokens: &[Lexeme]) -> Vec<&[Lexeme]> {
    statements_with(tokens, |_, _| false).0
}

/// The statements of `begin … end`, or else the one.
pub(crate) fn lines(tokens: &[Lexeme]) -> Vec<&[Lexeme]> {
    match tokens {
        [begin, rest @ ..] if begin.is("begin") => statements(rest),
        _ => vec![tokens],
    }
}

/// The word of the first block that opens outside all brackets.
pub(super) fn block_word(tokens: &[Lexeme]) -> Option<&str> {
    let parts = split(tokens, |token| BLOCKS.iter().any(|word| token.is(word)));
    tokens.get(parts[0].len())?.name()
}

pub(super) fn trimmed(tokens: &[Lexeme]) -> &[Lexeme] {
    let is_code = |token: &Lexeme| token.kind != Kind::Break;
    tokens
        .iter()
        .position(is_code)
        .zip(tokens.iter().rposition(is_code))
        .map_or(&[], |(first, last)| &tokens[first..=last])
}

/// The target, the operator and the value of an assignment.
pub(super) fn assignment(tokens: &[Lexeme]) -> Option<(&[Lexeme], &str, &[Lexeme])> {
    let is_operator = |token: &Lexeme| {
        ["=", ".=", "+=", "-=", "*=", "/=", "^="].iter().any(|sign| token.is(sign))
    };
    let at = split(tokens, is_operator)[0].len();
    Some((trimmed(&tokens[..at]), tokens.get(at)?.sign()?, trimmed(&tokens[at + 1..])))
}

/// The arguments of a call, or the members of a tuple.
#[derive(Default)]
pub(super) struct Arguments<'a> {
    pub(super) positional: Vec<&'a [Lexeme]>,
    pub(super) named: Vec<(&'a str, &'a [Lexeme])>,
}

impl<'a> Arguments<'a> {
    pub(super) fn new(inside: &'a [Lexeme]) -> Self {
        let mut arguments = Self::default();
        for (k, part) in split(inside, |token| token.is(";")).into_iter().enumerate() {
            for item in items(part).into_iter().map(trimmed).filter(|item| !item.is_empty()) {
                match (item[0].name(), assignment(item)) {
                    (Some(name), Some((_, "=", value))) => arguments.named.push((name, value)),
                    (Some(name), None) if k > 0 => arguments.named.push((name, item)),
                    _ => arguments.positional.push(item),
                }
            }
        }
        arguments
    }

    /// An argument by its name, or else by its position.
    pub(super) fn get(&self, name: &str, position: usize) -> Option<&'a [Lexeme]> {
        self.named
            .iter()
            .find(|(own, _)| *own == name)
            .map(|(_, value)| *value)
            .or(self.positional.get(position).copied())
    }
}

/// The name of the call that the tokens begin with, what is in its brackets, and the tokens after it.
pub(super) fn leading_call(tokens: &[Lexeme]) -> Option<(&str, &[Lexeme], &[Lexeme])> {
    let (name, mut rest) = tokens.split_first()?;
    if rest.first()?.span.start != name.span.end {
        return None;
    } else if rest[0].is("{") {
        rest = &rest[group_length(rest)..];
    }
    let (group, after) = rest.split_at(if rest.first()?.is("(") { group_length(rest) } else { 0 });
    Some((name.name()?, bracketed(group, "(")?, after))
}

/// The first call of a function that is wanted, with its arguments.
pub(super) fn find_call(
    tokens: &[Lexeme],
    is_wanted: impl Fn(&str) -> bool,
) -> Option<(&str, Arguments<'_>)> {
    let at = tokens.windows(2).position(|pair| {
        pair[0].name().is_some_and(&is_wanted) && (pair[1].is("(") || pair[1].is("{"))
    })?;
    leading_call(&tokens[at..]).map(|(name, inside, _)| (name, Arguments::new(inside)))
}

/// The names that some code may give new values, or whose members it may change.
pub(super) fn changed_names(tokens: &[Lexeme]) -> Vec<&str> {
    let mut names = Vec::new();
    for line in split(tokens, |token| token.kind == Kind::Break || token.is(";")) {
        let mut rest = line;
        while let Some((target, _, value)) = assignment(rest).filter(|_| names.len() < tokens.len())
        {
            // A name in an index is only read.
            let is_index = |at: usize| target[..at].last().is_some_and(|last| last.is("["));
            names.extend(
                (0..target.len()).filter(|at| !is_index(*at)).filter_map(|at| target[at].name()),
            );
            rest = &value[..value.len().min(100)];
        }
    }
    let mutated = tokens
        .windows(3)
        .filter(|call| call[0].name().is_some_and(|name| name.ends_with('!')) && call[1].is("("));
    names.extend(mutated.filter_map(|call| call[2].name()));
    names
}
