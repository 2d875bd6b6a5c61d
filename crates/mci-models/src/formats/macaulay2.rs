//! A ring and an ideal in a script for Macaulay2.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::bindings::{Value, unread};
use super::ideals::{Session, index_range, several_rings};
use super::peers::not_characteristic_zero;
use crate::content::Content;
use crate::limits;
use crate::syntax::expression::Expr;
use crate::syntax::infix::{Grammar, POWERS};
use crate::syntax::scanner::Spelling;
use crate::syntax::tokens::{
    Cursor, Kind, Lexeme, bracketed, extent, group_length, items, split, without_breaks,
};
use crate::text::characters::{leading_name, starts_name};
use crate::text::error::{Error, Result, Span, nested_too_deeply, quoted, unsupported};

const SPELLING: Spelling = Spelling {
    line_comments: &["--"],
    block_comments: &[["-*", "*-"]],
    quotes: &["///", "\""],
    has_escapes: true,
    operators: &[
        "===", "==", "!=", "<=", ">=", "=>", "->", "<-", ":=", "+=", "-=", "*=", "/=", "..", "**",
        "//",
    ],
};

const FIELDS: [&str; 4] = ["QQ", "RR", "CC", "ZZ"];

/// The options of a ring that have no bearing on its points.
const IRRELEVANT: [&str; 7] =
    ["MonomialOrder", "MonomialSize", "Degrees", "DegreeRank", "Heft", "Weights", "Join"];

pub(super) fn has_own_syntax(text: &str) -> bool {
    let is_ring = |statement: &str| {
        let (name, ring) = statement.split_once('=').unwrap_or(("R", statement));
        let ring = ring.trim_start().trim_start_matches("frac").trim_start_matches([' ', '(']);
        leading_name(name.trim()).is_some()
            && FIELDS.iter().chain(&["GF"]).filter_map(|field| ring.strip_prefix(field)).any(
                |rest| {
                    let (between, list) = rest.split_once('[').unwrap_or((rest, ""));
                    !between.contains(char::is_alphabetic)
                        && (list.trim_start().starts_with(starts_name)
                            || (!rest.contains('[') && text.contains("ideal")))
                },
            )
    };
    text.split(['\n', ';']).any(is_ring)
}

/// A field, with the names that brackets have added to it: the last ones are the variables.
#[derive(Clone, Default)]
struct Ring {
    parameters: Vec<String>,
    variables: Vec<String>,
}

struct Reader<'a> {
    text: &'a str,
    session: Session,
    rings: FxHashMap<String, Ring>,
    /// The lists of polynomials, which stand in for an ideal if there is none.
    lists: Vec<(String, Span)>,
}

pub(super) fn read(text: &str) -> Result<Content> {
    let mut tokens = SPELLING.tokenize(text, &(0..text.len()))?;
    // A line goes on after an operator.
    tokens.dedup_by(|next, last| {
        next.kind == Kind::Break && last.sign().is_some() && !last.closes() && !last.is(";")
    });
    let mut reader = Reader {
        text,
        session: Session::default(),
        rings: FxHashMap::default(),
        lists: Vec::new(),
    };
    let unit = Value::One(reader.session.bindings.define(Expr::imaginary_unit(&(0..0))));
    reader.session.bindings.scope.insert("ii".to_owned(), Ok(unit));
    for statement in split(&tokens, |token| token.is(";") || token.kind == Kind::Break)
        .into_iter()
        .map(without_breaks)
    {
        match &statement[..] {
            [] => {}
            [end, ..] if end.is("end") => break,
            [name, equals, value @ ..]
                if (equals.is("=") || equals.is(":="))
                    && let Some(name) = name.name() =>
            {
                reader.assign(name, value, &extent(&statement))?
            }
            [first, ..] if first.is("load") || first.is("needs") => {
                reader.session.skipped = Some(extent(&statement))
            }
            _ => reader.other(&statement)?,
        }
    }
    let Reader { mut session, lists, .. } = reader;
    if !session.has_ideal() {
        for (name, span) in lists {
            session.add_ideal(&name, session.bindings.get(&name, &span), &[], &span);
        }
    }
    session.finish(text)
}

/// A name with its subscripts, from `x`, `x_1` or `x_(1,2)`.
fn subscripted(session: &Session, tokens: &[Lexeme]) -> Option<(String, Vec<i64>)> {
    let (first, rest) = tokens.split_first()?;
    let (stem, index) = first.name()?.split_once('_').unwrap_or((first.name()?, "none"));
    let indices = match (index, rest) {
        ("", _) => items(bracketed(rest, "(").or(bracketed(rest, "{"))?)
            .into_iter()
            .map(|item| session.whole_number(item.iter().exactly_one().ok()?))
            .collect::<Option<_>>()?,
        (_, [_, ..]) => return None,
        _ if first.is(stem) => Vec::new(),
        _ => vec![index.parse().ok().or_else(|| {
            session.whole_number(&Lexeme { kind: Kind::Name(index.to_owned()), ..first.clone() })
        })?],
    };
    Some((stem.to_owned(), indices))
}

fn spelt(stem: &str, indices: &[i64]) -> String {
    match indices {
        [] => stem.to_owned(),
        [only] => format!("{stem}_{only}"),
        _ => format!("{stem}[{}]", indices.iter().join(",")),
    }
}

impl Reader<'_> {
    fn assign(&mut self, name: &str, tokens: &[Lexeme], span: &Span) -> Result<()> {
        self.forget_assigned(tokens, span);
        if let Some(ring) = self.ring(tokens, 0).transpose()? {
            self.rings.insert(name.to_owned(), ring.clone());
            return self.enter(&ring, span);
        }
        let value = self.value(tokens, 0);
        let is_sum = || {
            split(tokens, |token| token.is("+")).iter().all(|part| matches!(part, [first, ..] if first.is("ideal")) || matches!(part, [only] if only.name().is_some_and(|name| self.session.is_ideal(name))))
        };
        if is_sum() {
            self.session.add_ideal(name, value, tokens, span);
            return Ok(());
        } else if value.is_err() {
            self.session.skipped.get_or_insert_with(|| span.clone());
            // A new ring takes over the names of the old one, and may not even be commutative.
            for ring in tokens.iter().filter_map(|token| self.rings.get(token.name()?)).take(1) {
                ring.variables.iter().for_each(|variable| {
                    self.session.bindings.assign(
                        variable,
                        Err(unread(span, variable, "code that may make another ring")),
                    )
                });
            }
        }
        if bracketed(tokens, "{").is_some()
            && value.as_ref().is_ok_and(|list| {
                list.symbols().is_ok_and(|symbols| {
                    symbols.iter().any(|symbol| {
                        self.session
                            .bindings
                            .formula(*symbol)
                            .is_some_and(|formula| !formula.names().is_empty())
                    })
                })
            })
        {
            self.lists.push((name.to_owned(), span.clone()));
        }
        self.session.bindings.assign(name, value);
        Ok(())
    }

    /// A statement that gives no name a value, unless code inside it does.
    fn other(&mut self, tokens: &[Lexeme]) -> Result<()> {
        let span = &extent(tokens);
        self.forget_assigned(tokens, span);
        if let Some(ring) = self.ring(tokens, 0).filter(|_| tokens.len() > 1) {
            return self.enter(&ring?, span);
        }
        let is_listed = |at: &usize| {
            tokens[*at].is("ideal")
                || (tokens[*at].is("solveSystem")
                    && tokens[at + 1..].iter().take(2).any(|token| token.is("{")))
        };
        if let Some(at) = (0..tokens.len()).find(is_listed).filter(|_| !self.session.has_ideal()) {
            let value = self.value(&tokens[at + 1..at + 1 + group_length(&tokens[at + 1..])], 0);
            self.session.add_ideal("the ideal", value, &[], span);
            self.session.skipped = self
                .session
                .skipped
                .take()
                .or((at > 0 && tokens[at].is("ideal")).then(|| span.clone()));
        }
        Ok(())
    }

    fn forget_assigned(&mut self, tokens: &[Lexeme], span: &Span) {
        for at in tokens.iter().positions(|token| {
            ["=", "<-", "+=", "-=", "*=", "/="].iter().any(|sign| token.is(sign))
        }) {
            // The target may be a sequence of names in brackets.
            let before = tokens[..at].iter().rev();
            let count = if tokens[..at].last().is_some_and(Lexeme::closes) {
                before.clone().take(limits::NESTING).take_while(|token| !token.opens()).count()
            } else {
                1
            };
            for name in before.take(count).filter_map(Lexeme::name) {
                self.session.bindings.assign(name, Err(unread(span, name, "this code")));
            }
        }
    }

    fn enter(&mut self, ring: &Ring, span: &Span) -> Result<()> {
        let is_extended = self.session.variables.iter().all(|symbol| {
            ring.parameters
                .iter()
                .chain(&ring.variables)
                .any(|name| name == self.session.bindings.label(*symbol))
        });
        if ring.variables.is_empty() {
            return Ok(());
        } else if self.session.has_ideal() || !self.lists.is_empty() || !is_extended {
            return Err(several_rings(span));
        }
        ring.parameters.iter().for_each(|name| _ = self.session.bindings.declare(name));
        self.session.declare(&ring.variables, span)
    }

    /// Reads `QQ`, `CC_53[x,y]` or `frac(QQ[a])[x]`, unless the tokens begin with no ring.
    fn ring(&self, tokens: &[Lexeme], depth: usize) -> Option<Result<Ring>> {
        let tokens = if tokens.first()?.is("frac") { &tokens[1..] } else { tokens };
        let (base, mut rest) = tokens.split_at(group_length(tokens));
        let ring = match (bracketed(base, "("), base.first()?.name()) {
            (Some(inner), _) if depth < limits::NESTING => self.ring(inner, depth + 1)?,
            (_, Some("GF")) => Err(not_characteristic_zero(&extent(tokens))),
            (_, Some("ZZ")) if rest.first().is_some_and(|next| next.is("/")) => {
                Err(not_characteristic_zero(&extent(tokens)))
            }
            (_, Some(name)) if FIELDS.contains(&name.split('_').next()?) => Ok(Ring::default()),
            (_, name) => Ok(self
                .rings
                .get(name?)
                .filter(|_| rest.first().is_none_or(|next| next.is("[") || next.is("/")))?
                .clone()),
        };
        Some(ring.and_then(|mut ring| {
            while !rest.is_empty() {
                let (group, after) = rest.split_at(group_length(rest));
                let list = bracketed(group, "[").ok_or_else(|| {
                    unsupported(&extent(rest), "a quotient or a product of rings")
                })?;
                ring.parameters.append(&mut ring.variables);
                for item in items(list) {
                    ring.variables.extend(self.names(item)?);
                    if ring.parameters.len() + ring.variables.len() > limits::VARIABLES {
                        return Err(Error::at(
                            &extent(item),
                            "the ring has too many variables",
                            "split the system into parts",
                        ));
                    }
                }
                rest = after;
            }
            Ok(ring)
        }))
    }

    /// The variables of `x`, `a..d` or `x_1..x_3`. An option has none.
    fn names(&self, item: &[Lexeme]) -> Result<Vec<String>> {
        let span = &extent(item);
        if let [option, arrow, ..] = item
            && arrow.is("=>")
        {
            let is_irrelevant = IRRELEVANT.iter().any(|own| option.is(own));
            return if is_irrelevant {
                Ok(Vec::new())
            } else {
                Err(unsupported(
                    span,
                    &format!("the option {}", quoted(&self.text[option.span.clone()])),
                ))
            };
        }
        let ends: Option<Vec<_>> = split(item, |token| token.is(".."))
            .into_iter()
            .map(|end| subscripted(&self.session, end))
            .collect();
        match ends.as_deref() {
            Some([(stem, indices)]) => Ok(vec![spelt(stem, indices)]),
            Some([(stem, low), (other, high)]) if stem == other && !low.is_empty() => {
                Ok(index_range(low, high, span)?
                    .iter()
                    .map(|indices| spelt(stem, indices))
                    .collect())
            }
            Some([(first, low), (last, high)])
                if let ([first], [last], [], []) =
                    (first.as_bytes(), last.as_bytes(), &low[..], &high[..])
                    && first.is_ascii_lowercase() == last.is_ascii_lowercase() =>
            {
                Ok((*first..=*last).map(|letter| char::from(letter).to_string()).collect())
            }
            _ => Err(Error::at(
                span,
                "this is no variable and no range of variables",
                "write x, a..d or x_1..x_3",
            )),
        }
    }

    /// A polynomial, a list, or an ideal as the list of its generators.
    fn value(&mut self, tokens: &[Lexeme], depth: usize) -> Result<Value> {
        let span = &extent(tokens);
        if depth > limits::NESTING {
            return Err(nested_too_deeply(span));
        }
        let is_many = |part: &&[Lexeme]| match part {
            [first, ..] if first.is("ideal") => true,
            [only] => only.name().is_some_and(|name| self.session.is_ideal(name)),
            _ => false,
        };
        let summands = split(tokens, |token| token.is("+"));
        let parts = match tokens {
            [_, ..] if summands.len() > 1 && summands.iter().all(is_many) => summands,
            [word, rest @ ..] if word.is("ideal") && group_length(rest) == rest.len() => vec![rest],
            [only]
                if let Some(Ok(many @ Value::Many(_))) =
                    only.name().map(|name| self.session.bindings.get(name, span)) =>
            {
                return Ok(many);
            }
            _ if let Some(list) = bracketed(tokens, "{")
                .or(bracketed(tokens, "(").filter(|list| depth > 0 || items(list).len() > 1)) =>
            {
                items(list)
            }
            _ => {
                let operand =
                    |grammar: &Grammar, cursor: &mut Cursor| self.operand(grammar, cursor);
                let grammar =
                    Grammar { operand: &operand, powers: &POWERS[..1], ..Grammar::ARITHMETIC };
                let formula = grammar.whole(self.text, tokens, span)?;
                return self.session.polynomial(formula).map(Value::One);
            }
        };
        Value::joined(parts.into_iter().map(|part| self.value(part, depth + 1)), span)
    }

    fn operand(&self, grammar: &Grammar, cursor: &mut Cursor) -> Result<Expr> {
        let (start, rest) = (cursor.span(), cursor.rest());
        let Some(name) = cursor.peek().and_then(Lexeme::name) else {
            if rest.first().is_some_and(|first| first.kind == Kind::Text) {
                return Err(unsupported(&start, "a polynomial in a string"));
            }
            // `3x^2` is a product that binds more than `/`.
            let number = grammar.plain_operand(cursor)?;
            let has_factor =
                cursor.peek().is_some_and(|next| next.name().is_some() || next.is("("));
            let is_exponent = cursor.before_previous().is_some_and(|sign| sign.is("^"));
            return if has_factor && !is_exponent {
                cursor.descend().and_then(|()| Ok(number.times(grammar.power(cursor)?)))
            } else {
                Ok(number)
            };
        };
        let length = if name.ends_with('_') { 1 + group_length(&rest[1..]) } else { 1 };
        if rest.get(length).is_some_and(|next| next.sign().is_none() || next.opens()) {
            return Err(Error::at(
                &start,
                format!(
                    "{} is applied to something, and Macaulay2's functions are not run",
                    quoted(name)
                ),
                "write the polynomials out",
            ));
        }
        (0..length).for_each(|_| _ = cursor.take());
        let name = subscripted(&self.session, &rest[..length])
            .map_or(name.to_owned(), |(stem, indices)| spelt(&stem, &indices));
        Ok(Expr::name(&name, &cursor.since(&start)))
    }
}
