//! A ring and an ideal in a script for Singular.

use itertools::Itertools;
use malachite::Rational;
use rustc_hash::FxHashSet;

use super::bindings::{Value, unread};
use super::ideals::{Session, index_range, several_rings};
use super::peers::not_characteristic_zero;
use crate::content::Content;
use crate::limits;
use crate::syntax::expression::{Expr, Node, decimal};
use crate::syntax::infix::Grammar;
use crate::syntax::scanner::Spelling;
use crate::syntax::tokens::{
    Cursor, Lexeme, bracketed, extent, group_length, items, split, without_breaks,
};
use crate::text::characters::{leading_digits, leading_name};
use crate::text::error::{Error, Result, Span, nested_too_deeply, quoted, unsupported};

const SPELLING: Spelling = Spelling {
    line_comments: &["//"],
    block_comments: &[["/*", "*/"]],
    quotes: &["\""],
    has_escapes: true,
    operators: &["==", "!=", "<=", ">=", "..", "**", "++"],
};

/// They give other generators of the same ideal.
const BASES: [&str; 5] = ["ideal", "std", "groebner", "slimgb", "interred"];

pub(super) fn has_own_syntax(text: &str) -> bool {
    let is_ring = |statement: &str| {
        let rest = statement.trim_start().strip_prefix("ring ").map(str::trim_start);
        rest.and_then(|rest| Some(rest[leading_name(rest)?.1..].trim_start()))
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('='))
    };
    text.contains(';') && text.split(['\n', ';']).any(is_ring)
}

struct Reader<'a> {
    text: &'a str,
    session: Session,
    ring: String,
    /// The names of the ring, in which `x2y` is a monomial.
    letters: FxHashSet<String>,
    /// The names of type `int`, whose quotients Singular rounds.
    integers: FxHashSet<String>,
}

pub(super) fn read(text: &str) -> Result<Content> {
    let tokens = without_breaks(&SPELLING.tokenize(text, &(0..text.len()))?);
    let mut reader = Reader {
        text,
        session: Session::default(),
        ring: String::new(),
        letters: FxHashSet::default(),
        integers: FxHashSet::default(),
    };
    let mut rest = &tokens[..];
    // A statement ends at `;`, or with a block in braces.
    while !rest.is_empty() {
        let mut length = 0;
        while let Some(next) = rest.get(length) {
            length += group_length(&rest[length..]);
            if next.is(";") || next.is("{") {
                break;
            }
        }
        let statement;
        (statement, rest) = rest.split_at(length);
        match statement {
            [end, ..] if end.is("quit") || end.is("exit") || end.is("$") => break,
            [code @ .., end] if end.is(";") => reader.add(code)?,
            _ => reader.add(statement)?,
        }
    }
    reader.session.finish(text)
}

impl Reader<'_> {
    fn add(&mut self, statement: &[Lexeme]) -> Result<()> {
        let span = &extent(statement);
        let sides = split(statement, |token| token.is("="));
        let words = sides[0].iter().map(Lexeme::name).collect_vec();
        match (&words[..], &sides[1..]) {
            ([Some("ring"), ..], _) if !self.session.variables.is_empty() => {
                return Err(several_rings(span));
            }
            ([Some("ring"), Some(name)], [ring]) => {
                self.ring(ring, span).map(|()| self.ring = (*name).to_owned())?
            }
            // A ring that code has made may not even be commutative.
            ([Some("setring"), rest @ ..], _) if !rest.contains(&Some(&self.ring)) => {
                return Err(several_rings(span));
            }
            ([Some("ring"), _], []) => return Err(not_characteristic_zero(span)),
            ([Some("qring"), ..], _) => return Err(unsupported(span, "a quotient ring")),
            ([Some("minpoly")], [_]) => {
                return Err(unsupported(span, "a number field, with `minpoly`,"));
            }
            ([Some("execute"), ..], _) => return Err(unsupported(span, "`execute`")),
            _ if statement.first().is_some_and(|first| first.is("<")) => {
                return Err(unsupported(span, "reading another file"));
            }
            ([Some("proc"), ..], _) if statement.iter().all(|token| !token.is("=")) => {}
            ([Some("ideal"), Some(name)], []) => {
                self.session.bindings.assign(name, Ok(Value::list([])))
            }
            ([Some("ideal"), Some(name)], [generators]) => {
                let value = self.generators(generators, 0);
                self.session.add_ideal(name, value, generators, span);
            }
            ([Some(name)], [generators])
                if matches!(self.session.bindings.get(name, span), Ok(Value::Many(_))) =>
            {
                let value = self.generators(generators, 0);
                self.session.add_ideal(name, value, generators, span);
            }
            (
                [Some("poly" | "number" | "int" | "bigint" | "def"), Some(name)] | [Some(name)],
                [formula],
            ) => {
                if matches!(words[0], Some("int" | "bigint")) {
                    self.integers.insert((*name).to_owned());
                }
                let value = self.polynomial(formula);
                self.session.skipped =
                    self.session.skipped.take().or(value.is_err().then(|| span.clone()));
                self.session.bindings.assign(name, value);
            }
            ([Some(name), ..], [formula])
                if let Some([index]) = bracketed(&sides[0][1..], "[")
                    && let Ok(list @ Value::Many(_)) = self.session.bindings.get(name, span) =>
            {
                let value = self.polynomial(formula).and_then(|value| value.one(span));
                let key = self
                    .session
                    .whole_number(index)
                    .ok_or_else(|| unread(span, name, "an index that is computed"));
                list.set(key.map(|key| key.to_string()), value);
                self.session.add_ideal(name, Ok(list), &[], span);
            }
            _ => self.forget_assigned(statement, span),
        }
        Ok(())
    }

    fn forget_assigned(&mut self, tokens: &[Lexeme], span: &Span) {
        for part in tokens.split(|token| token.is(";") || token.is("{") || token.is("}")) {
            let Some(end) = part.iter().position(|token| token.is("=") || token.is("++")) else {
                continue;
            };
            self.session.skipped.get_or_insert_with(|| span.clone());
            for name in part[..end]
                .iter()
                .filter_map(Lexeme::name)
                .filter(|name| !self.letters.contains(*name))
            {
                let is_list = matches!(self.session.bindings.get(name, span), Ok(Value::Many(_)));
                let value = Err(unread(span, name, "this code"));
                if is_list && !self.session.has_ideal() {
                    self.session.add_ideal(name, value, &[], span)
                } else {
                    self.session.bindings.assign(name, value)
                }
            }
        }
    }

    /// Reads `0, (x, y), dp`, `(0, a), x(1..3), lp` or `QQ[x, y]`.
    fn ring(&mut self, tokens: &[Lexeme], span: &Span) -> Result<()> {
        let parts = match tokens {
            [field, list @ ..] if let Some(list) = bracketed(list, "[") => {
                vec![std::slice::from_ref(field), list]
            }
            _ => items(tokens),
        };
        let [field, variables, ..] = parts[..] else {
            return Err(Error::at(
                span,
                "this ring has no variables",
                "write it like `ring r = 0, (x, y), dp;`",
            ));
        };
        let field = items(bracketed(field, "(").unwrap_or(field));
        let is_complex = matches!(field.first(), Some([kind]) if kind.is("complex"));
        if !matches!(field.first(), Some([kind]) if self.session.whole_number(kind) == Some(0) || ["QQ", "real", "complex"].iter().any(|own| kind.is(own)))
        {
            return Err(not_characteristic_zero(span));
        }
        let mut parameters =
            self.names(field[1..].iter().copied().filter(|item| item[0].number().is_none()))?;
        if is_complex {
            let unit = Value::One(self.session.bindings.define(Expr::imaginary_unit(span)));
            parameters = vec![parameters.pop().unwrap_or("i".to_owned())];
            self.session.bindings.scope.insert(parameters[0].clone(), Ok(unit));
        } else {
            parameters.iter().for_each(|name| _ = self.session.bindings.declare(name));
        }
        let variables = self.names(items(bracketed(variables, "(").unwrap_or(variables)))?;
        self.letters = parameters.iter().chain(&variables).cloned().collect();
        self.session.declare(&variables, span)
    }

    /// The names of `x, y(1..3), z(1..2)(1..2)`.
    fn names<'t>(&self, list: impl IntoIterator<Item = &'t [Lexeme]>) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for item in list {
            let (span, cursor) = (&extent(item), &mut Cursor::new(self.text, item, &extent(item)));
            let (stem, [low, high]) = (cursor.expect_name()?, self.indices(cursor)?);
            cursor.finish()?;
            names
                .extend(index_range(&low, &high, span)?.iter().map(|indices| spelt(stem, indices)));
            if names.len() > limits::VARIABLES {
                break;
            }
        }
        Ok(names)
    }

    /// The lower and the upper ends of `(1)(2..3)`.
    fn indices(&self, cursor: &mut Cursor) -> Result<[Vec<i64>; 2]> {
        let bound = |cursor: &mut Cursor| {
            let number = cursor.peek().and_then(|token| self.session.whole_number(token));
            number.inspect(|_| _ = cursor.take()).ok_or_else(|| cursor.unexpected("a whole number"))
        };
        let (mut lows, mut highs) = (Vec::new(), Vec::new());
        while cursor.accept("(")
            || (!lows.is_empty() && cursor.previous().is_some_and(|last| last.is(",")))
        {
            lows.push(bound(cursor)?);
            highs.push(if cursor.accept("..") { bound(cursor)? } else { lows[lows.len() - 1] });
            if !cursor.accept(",") {
                cursor.expect(")")?;
            }
        }
        Ok([lows, highs])
    }

    fn generators(&mut self, tokens: &[Lexeme], depth: usize) -> Result<Value> {
        if depth > limits::NESTING {
            return Err(nested_too_deeply(&extent(tokens)));
        }
        let generator = |item: &[Lexeme]| {
            let ideal = |part: &[Lexeme]| match part {
                [only] => self
                    .session
                    .bindings
                    .get(only.name()?, &only.span)
                    .ok()
                    .filter(|value| matches!(value, Value::Many(_))),
                _ => None,
            };
            let summands = split(item, |token| token.is("+"));
            let is_basis = |part: &[Lexeme]| matches!(part, [word, list @ ..] if BASES.iter().any(|own| word.is(own)) && bracketed(list, "(").is_some());
            match item {
                _ if let Some(value) = ideal(item) => Ok(value),
                _ if is_basis(item) => self.generators(&item[2..item.len() - 1], depth + 1),
                _ if summands.len() > 1
                    && summands.iter().all(|part| is_basis(part) || ideal(part).is_some()) =>
                {
                    Value::joined(
                        summands.into_iter().map(|part| self.generators(part, depth + 1)),
                        &extent(item),
                    )
                }
                _ => self.polynomial(item),
            }
        };
        let list = bracketed(tokens, "(").unwrap_or(tokens);
        Value::joined(items(list).into_iter().map(generator), &extent(tokens))
    }

    fn polynomial(&mut self, tokens: &[Lexeme]) -> Result<Value> {
        let operand = |grammar: &Grammar, cursor: &mut Cursor| self.operand(grammar, cursor);
        let formula = Grammar { operand: &operand, ..Grammar::ARITHMETIC }.whole(
            self.text,
            tokens,
            &extent(tokens),
        )?;
        self.integer_size(&formula)?;
        self.session.polynomial(formula).map(Value::One)
    }

    /// The size of a formula, if Singular works it out in machine integers. Those round quotients, and overflow.
    fn integer_size(&self, formula: &Expr) -> Result<Option<f64>> {
        let inexact = || {
            Error::at(
                &formula.span,
                "Singular works this out in machine integers, which round and overflow",
                "write a fraction as 1/2 with no blanks, and a large number by its digits",
            )
        };
        let size =
            |number: &Rational| i32::try_from(number).ok().map(|number| f64::from(number).abs());
        let parts: Vec<Option<f64>> =
            formula.parts().iter().map(|part| self.integer_size(part)).try_collect()?;
        let mut leading = parts.iter().map_while(|part| *part);
        let found = match &formula.node {
            Node::Number(_) => {
                return Ok(formula.as_number().and_then(size).filter(|_| {
                    !self.text[formula.span.clone()].contains(['/', '.'])
                        || formula.as_number().is_some_and(|number| *number == -1)
                }));
            }
            Node::Name(name) if self.integers.contains(name) => {
                let symbol = self.session.bindings.get(name, &formula.span)?.one(&formula.span)?;
                return Ok(Some(
                    self.session
                        .bindings
                        .formula(symbol)
                        .and_then(Expr::as_number)
                        .and_then(size)
                        .unwrap_or(1.0),
                ));
            }
            // A divisor has the size NaN.
            Node::Power(power) if power[1].as_number().is_some_and(|number| *number == -1) => {
                return Ok(parts[0].map(|_| f64::NAN));
            }
            Node::Power(_) => leading
                .next()
                .zip(leading.next())
                .map_or(0.0, |(base, exponent)| base.powf(exponent)),
            Node::Sum(_) => leading.sum(),
            Node::Product(_) => leading.product(),
            _ => return Ok(None),
        };
        if found <= f64::from(i32::MAX) {
            Ok(parts.iter().all(Option::is_some).then_some(found))
        } else {
            Err(inexact())
        }
    }

    /// A coefficient and a monomial with no blank in them are one word, so `2x^2` is `(2x)^2`.
    fn operand(&self, grammar: &Grammar, cursor: &mut Cursor) -> Result<Expr> {
        let start = cursor.span();
        if let Some(name) = cursor.peek().and_then(Lexeme::name) {
            cursor.take();
            if !cursor.sees("(") {
                return self.monomial(name, &start);
            }
            let indexed = self
                .indices(cursor)
                .ok()
                .filter(|[low, high]| low == high)
                .map(|[indices, _]| spelt(name, &indices));
            return indexed
                .filter(|name| self.letters.contains(name))
                .map(|name| Expr::name(&name, &cursor.since(&start)))
                .ok_or_else(|| {
                    Error::at(
                        &start,
                        format!(
                            "{} is applied to something, and Singular's functions are not run",
                            quoted(name)
                        ),
                        "write the polynomials out",
                    )
                });
        }
        let mut number = grammar.plain_operand(cursor)?;
        if self.letters.contains("e") && self.text[start.clone()].contains('e') {
            return Err(Error::at(
                &start,
                "this may be a number or a multiple of `e`",
                "put * after the coefficient",
            ));
        }
        if let [bar, below, ..] = cursor.rest()
            && bar.is("/")
            && cursor.is_adjacent()
            && bar.span.end == below.span.start
            && let Some(below) = below.number().filter(|below| **below != 0)
        {
            cursor.take().and(cursor.take());
            number = Expr::number(
                number.as_number().cloned().unwrap_or_default() / below,
                &cursor.since(&start),
            );
        }
        match cursor.peek().and_then(Lexeme::name).filter(|_| cursor.is_adjacent()) {
            Some(word) => {
                cursor.take();
                Ok(Expr::new(
                    Node::Product(vec![self.monomial(word, &cursor.since(&start))?, number]),
                    &cursor.since(&start),
                ))
            }
            None => Ok(number),
        }
    }

    /// A name, or else letters of the ring with their exponents.
    fn monomial(&self, word: &str, span: &Span) -> Result<Expr> {
        let (mut factors, mut rest) = (Vec::new(), word);
        while let Some(letter) = rest.get(..1).filter(|letter| self.letters.contains(*letter)) {
            let (digits, after) = rest[1..].split_at(leading_digits(&rest[1..]));
            let power =
                Expr::number(decimal(if digits.is_empty() { "1" } else { digits }, span)?, span);
            factors.push(Expr::name(letter, span).power(power));
            rest = after;
        }
        let is_name = !rest.is_empty() || self.session.bindings.scope.contains_key(word);
        Ok(if is_name { Expr::name(word, span) } else { Expr::new(Node::Product(factors), span) })
    }
}

fn spelt(stem: &str, indices: &[i64]) -> String {
    format!("{stem}{}", indices.iter().map(|index| format!("({index})")).join(""))
}
