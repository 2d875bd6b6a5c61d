//! The values that a script lists beside its model.

use indexmap::IndexMap;
use itertools::Itertools;

use super::formula::{Formulas, resolve_constants};
use crate::content::Content;
use crate::evaluation::algebra::as_constant;
use crate::evaluation::evaluator::{Evaluator, Reading};
use crate::syntax::expression::{Expr, Node};
use crate::syntax::tokens::{
    Cursor, Kind, Lexeme, bracketed, group_length, items, split, without_breaks,
};
use crate::text::error::quoted;
use crate::text::lines::line_number;

/// A key or a value is looked for among so many tokens.
const REACH: usize = 2000;

/// So many pairs of lists are read.
const BROADCASTS: usize = 100;

/// The members of the list that starts here, or of the one list that has this name.
fn members(script: &[Lexeme], start: usize) -> Option<Vec<&[Lexeme]>> {
    let rest = script.get(start..)?;
    let (group, after) = rest.split_at(group_length(rest));
    if after.first().is_some_and(|next| {
        next.sign().is_some()
            && !next.closes()
            && ![".=>", ",", ";", "@"].iter().any(|sign| next.is(sign))
    }) {
        return None;
    }
    let Some(name) = group.first()?.name() else {
        let inside = bracketed(group, "[").or(bracketed(group, "("))?;
        return Some(split(inside, |token| token.is(";")).into_iter().flat_map(items).collect());
    };
    let uses = script.windows(2).positions(|pair| {
        pair[0].is(name)
            && (pair[1].is("[") || pair[1].sign().is_some_and(|sign| sign.ends_with('=')))
    });
    let at = uses
        .exactly_one()
        .ok()
        .filter(|at| script[at + 1].is("=") && script.get(at + 2).is_some_and(Lexeme::opens))?;
    members(script, at + 2)
}

/// The pairs of `[a, b] .=> [1, 2]`, each written out with `=>` and a comma.
fn broadcast(script: &[Lexeme], at: usize) -> Option<Vec<Lexeme>> {
    let mut depth = 0;
    let start = script[..at].iter().rposition(|token| {
        depth += i64::from(token.closes()) - i64::from(token.opens());
        depth <= 0
    })?;
    let is_call = script[start].opens()
        && script[..start]
            .last()
            .is_some_and(|last| last.name().is_some() && last.span.end == script[start].span.start);
    let (keys, values) = (members(script, start).filter(|_| !is_call)?, members(script, at + 1)?);
    let sign = |sign: &str| {
        vec![Lexeme { kind: Kind::Sign(sign.to_owned()), span: script[at].span.clone() }]
    };
    let pair = |(key, value): (&&[Lexeme], &&[Lexeme])| {
        [key.to_vec(), sign("=>"), value.to_vec(), sign(",")].concat()
    };
    (keys.len() == values.len()).then(|| keys.iter().zip(&values).flat_map(pair).collect())
}

/// Takes the values of `:p => 9.0`, `p => 9.0` and `network.p => 9.0` from the script. They beat the defaults.
pub(crate) fn use_lists(content: &mut Content, text: &str, script: &[Lexeme]) {
    let (mut script, mut warnings) = (without_breaks(script), Vec::new());
    let mut pairs = Vec::new();
    for (k, at) in script.iter().positions(|token| token.is(".=>")).enumerate().take(BROADCASTS + 1)
    {
        match broadcast(&script, at).filter(|_| k < BROADCASTS) {
            Some(own) => pairs.extend(own),
            None => warnings.push(format!(
                "what `.=>` pairs on line {} is not two plain lists, and is not used",
                line_number(text, &script[at].span)
            )),
        }
    }
    script
        .extend([Lexeme { kind: Kind::Sign(",".to_owned()), span: 0..0 }].into_iter().chain(pairs));
    let names = content.names();
    // The constants that the program has named are none of the script's.
    let is_own = |name: &str| names.contains(name) && content.definitions.declared.contains(name);
    let mut listed = IndexMap::<String, Vec<Option<Expr>>>::new();
    for at in script.iter().positions(|token| token.is("=>")) {
        let key_length = if script[..at].last().is_some_and(|last| last.is("]")) { 4 } else { 1 };
        let key = script[..at]
            .len()
            .checked_sub(key_length)
            .and_then(|start| Formulas::whole(text, &script[start..at], &(0..0)).ok());
        let Some(key) = key.as_ref().and_then(Expr::as_name) else { continue };
        let mut cursor = Cursor::new(text, &script[at + 1..script.len().min(at + REACH)], &(0..0));
        let rest = cursor.rest();
        while cursor.peek().is_some_and(|token| !token.closes() && !token.is(",") && !token.is(";"))
        {
            cursor.skip_group();
        }
        let tokens = &rest[..rest.len() - cursor.rest().len()];
        // A string or a symbol is a label or a colour, and no value.
        if tokens.first().is_none_or(|first| first.kind == Kind::Text || first.is(":"))
            || split(tokens, |token| token.is("=")).len() > 1
        {
            continue;
        }
        let mut value = Formulas::whole(text, tokens, &(0..0)).ok();
        value.iter_mut().for_each(|value| resolve_constants(value, &|_| false));
        let entries = match value {
            Some(Expr { node: Node::List(items), .. }) if !is_own(key) => {
                (1..).map(|k| format!("{key}[{k}]")).zip(items.into_iter().map(Some)).collect()
            }
            value => vec![(key.to_owned(), value)],
        };
        for (name, value) in entries.into_iter().filter(|(name, _)| is_own(name)) {
            let value = value.filter(|value| number(value).is_some());
            if value.is_none() {
                let line = line_number(text, &script[at].span);
                warnings.push(format!(
                    "the value of {} on line {line} is not a plain number, and is not used",
                    quoted(&name)
                ));
            }
            listed.entry(name).or_default().push(value);
        }
    }
    content.warnings.extend(warnings.into_iter().take(10));
    for (name, values) in listed {
        let mut values = values.into_iter().flatten();
        let Some(first) = values.next() else { continue };
        if let Some(other) = values.find(|other| number(other) != number(&first)) {
            content.definitions.disputed.insert(name, [first.span, other.span]);
        } else {
            content.definitions.listed.insert(name.clone());
            content.definitions.values.insert(name, first);
        }
    }
}

fn number(formula: &Expr) -> Option<mci_homotopy::Coefficient> {
    let definitions = Default::default();
    let value = Evaluator::new(&definitions, &[], &[], 0, 0).evaluate(formula, Reading::Valued);
    as_constant(&value.ok().filter(|_| formula.names().is_empty())?)
}
