//! One line of reactions: `rates, reactants arrow products, metadata`, where each may be a tuple.

use itertools::Itertools;

use crate::content::network::Side;
use crate::formats::arrow::find_arrow;
use crate::formats::julia::formula::Formulas;
use crate::formats::scheme::{Scheme, Written, directions, lists_differ, one_rate_each};
use crate::limits;
use crate::syntax::expression::{Expr, Node};
use crate::syntax::tokens::{Lexeme, extent, split};
use crate::text::error::{Error, Result, quoted};

pub(super) fn is_arrow(token: &Lexeme) -> bool {
    token.sign().is_some_and(|sign| find_arrow(sign).is_some())
}

pub(super) fn add_line(scheme: &mut Scheme, text: &str, tokens: &[Lexeme]) -> Result<()> {
    let line = &extent(tokens);
    let parts = split(tokens, |token| token.is(","))
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect_vec();
    let Some(at) = parts.iter().rposition(|part| split(part, is_arrow).len() > 1) else {
        return Err(Error::at(
            line,
            "this line has no arrow",
            "write a reaction like `k, A + B --> C`, and start a comment with #",
        ));
    };
    let sides = split(parts[at], is_arrow);
    let arrow = parts[at][sides[0].len()].sign().and_then(find_arrow);
    let ([left, right], Some((_, arrow))) = (&sides[..], arrow) else {
        return Err(Error::at(
            line,
            "this line has several arrows",
            "give each reaction a line of its own",
        ));
    };
    let mut bundle = |tokens: &[Lexeme]| -> Result<Vec<Side>> {
        let members = if tokens.is_empty() {
            vec![Expr::number(0, line)]
        } else {
            Formulas::whole(text, tokens, line)?.into_items()
        };
        members.into_iter().map(|member| side(scheme, text, member)).collect()
    };
    let (left, right) = (bundle(left)?, bundle(right)?);
    let sides = directions(arrow.direction, &left, &right);
    let mut rates: Vec<Expr> =
        parts[..at].iter().map(|rate| Formulas::whole(text, rate, line)).try_collect()?;
    if sides.len() == 2 && rates.len() == 1 {
        rates = rates.into_iter().flat_map(Expr::into_items).collect();
    }
    let metadata = match parts[at + 1..] {
        [] => vec![&[][..]],
        [metadata] if sides.len() == 2 => members(metadata),
        [metadata] => vec![metadata],
        _ => return Err(lists_differ(line)),
    };
    if rates.len() != sides.len() || metadata.len() > sides.len() {
        return Err(one_rate_each(line));
    }
    for (([reactants, products], rates), metadata) in
        sides.into_iter().zip(rates).zip(metadata.into_iter().cycle())
    {
        let rates = rates.into_items();
        let switches: Vec<Option<bool>> =
            members(metadata).into_iter().map(only_use_rate).try_collect()?;
        let lengths = [reactants.len(), products.len(), rates.len(), switches.len()];
        let count = lengths.into_iter().max().unwrap_or(1);
        if lengths.iter().any(|length| ![1, count].contains(length)) {
            return Err(lists_differ(line));
        } else if count.saturating_mul(line.len()) as u64 > limits::EXPANSION {
            return Err(Error::at(
                line,
                "this line stands for too many reactions",
                "split it into several",
            ));
        }
        scheme.reactions.extend((0..count).map(|k| Written {
            span: line.clone(),
            reactants: reactants[k % reactants.len()].clone(),
            products: products[k % products.len()].clone(),
            rate: Some(rates[k % rates.len()].clone()),
            is_whole_rate: switches[k % switches.len()].unwrap_or(arrow.is_double),
        }));
    }
    Ok(())
}

/// The members of a tuple, or else the one thing.
fn members(tokens: &[Lexeme]) -> Vec<&[Lexeme]> {
    match tokens {
        [open, inside @ .., close] if open.is("(") && close.is(")") => {
            split(inside, |token| token.is(","))
        }
        _ => vec![tokens],
    }
}

/// What `[key = value, …]` says of the rate.
fn only_use_rate(metadata: &[Lexeme]) -> Result<Option<bool>> {
    let refuse = |message: &str| {
        Error::at(
            &extent(metadata),
            message,
            "write [only_use_rate = true], or end the line after the products",
        )
    };
    let inside = match metadata {
        [] => metadata,
        [open, inside @ .., close] if open.is("[") && close.is("]") => inside,
        _ => return Err(refuse("this is not a reaction's metadata")),
    };
    match split(inside, |token| token.is(","))
        .into_iter()
        .find(|entry| entry.first().is_some_and(|key| key.is("only_use_rate")))
    {
        None => Ok(None),
        Some([_, _, value]) if value.is("true") || value.is("false") => Ok(Some(value.is("true"))),
        Some(_) => Err(refuse("only_use_rate is neither true nor false")),
    }
}

/// The species of `A + 2B`, `n*(A + B)`, `0` or `∅`, with their numbers.
fn side(scheme: &mut Scheme, text: &str, formula: Expr) -> Result<Side> {
    let span = formula.span.clone();
    match formula.node {
        Node::Number(_) if formula.as_number().is_some_and(|number| *number == 0) => Ok(Vec::new()),
        Node::Name(name) if ["∅", "Ø", "ø"].contains(&name.as_str()) => Ok(Vec::new()),
        Node::Name(name) => Ok(vec![(scheme.species.insert_full(name).0, Expr::number(1, &span))]),
        Node::Sum(terms) => {
            terms.into_iter().map(|term| side(scheme, text, term)).flatten_ok().collect()
        }
        Node::Product(mut factors) if factors.len() > 1 && !text[span.clone()].starts_with('-') => {
            let inner = side(scheme, text, factors.remove(factors.len() - 1))?;
            let times = Expr::joined(factors, Node::Product, &span);
            let scaled = |number: Expr| match (times.as_number(), number.as_number()) {
                (Some(outer), Some(inner)) => Expr::number(outer * inner, &span),
                (_, Some(one)) if *one == 1 => times.clone(),
                _ => times.clone().times(number),
            };
            Ok(inner.into_iter().map(|(species, number)| (species, scaled(number))).collect())
        }
        _ => Err(Error::at(
            &span,
            format!("{} is not a species", quoted(&text[span.clone()])),
            "write a side like `A + 2B` or `0`",
        )),
    }
}
