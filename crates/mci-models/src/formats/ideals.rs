//! What the scripts of Macaulay2 and Singular share: one ring, and the one ideal that is meant.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::bindings::{Bindings, Symbol, Value};
use crate::content::Content;
use crate::limits;
use crate::syntax::expression::{Expr, Node};
use crate::syntax::tokens::Lexeme;
use crate::text::error::{Error, Result, Span};
use crate::text::lines::line_number;

#[derive(Default)]
pub(super) struct Session {
    pub(super) bindings: Bindings,
    pub(super) variables: Vec<Symbol>,
    /// The symbols that hold a variable.
    varying: FxHashSet<Symbol>,
    /// The names of the ideals that were given by generators and have gone into no other.
    ideals: IndexMap<String, Span>,
    /// The first place where something else was computed.
    pub(super) skipped: Option<Span>,
}

pub(super) fn several_rings(span: &Span) -> Error {
    Error::at(
        span,
        "the file has several rings",
        "give each ring, with its ideal, a file of its own",
    )
}

/// The indices from `low` to `high`, in as many places as they have.
pub(super) fn index_range(low: &[i64], high: &[i64], span: &Span) -> Result<Vec<Vec<i64>>> {
    let size = low
        .iter()
        .zip(high)
        .map(|(low, high)| (i128::from(*high) - i128::from(*low) + 1).max(0) as u128)
        .fold(1, u128::saturating_mul);
    if low.len() != high.len() || !(1..=limits::VARIABLES as u128).contains(&size) {
        return Err(Error::at(
            span,
            format!("this range is empty, or has more than {} variables", limits::VARIABLES),
            "check its ends",
        ));
    }
    Ok(low.iter().zip(high).map(|(low, high)| *low..=*high).multi_cartesian_product().collect())
}

impl Session {
    pub(super) fn declare(&mut self, names: &[String], span: &Span) -> Result<()> {
        if !names.iter().all_unique() || names.len() > limits::VARIABLES {
            return Err(Error::at(
                span,
                "the ring has a name twice, or too many",
                "declare each variable once",
            ));
        }
        self.variables = names.iter().map(|name| self.bindings.declare(name)).collect();
        self.varying = self.variables.iter().copied().collect();
        Ok(())
    }

    /// The whole number that a token is, or that its name stands for.
    pub(super) fn whole_number(&self, token: &Lexeme) -> Option<i64> {
        let named = || {
            self.bindings
                .formula(
                    self.bindings.get(token.name()?, &token.span).ok()?.one(&token.span).ok()?,
                )?
                .as_number()
        };
        i64::try_from(token.number().or_else(named)?).ok()
    }

    /// The symbol of a formula, which must be a polynomial. In these languages `/` is otherwise no plain quotient.
    pub(super) fn polynomial(&mut self, formula: Expr) -> Result<Symbol> {
        let symbol = self.bindings.evaluate(formula)?;
        if self.bindings.formula(symbol).map_or(Ok(false), |formula| self.varies(formula))? {
            self.varying.insert(symbol);
        }
        Ok(symbol)
    }

    fn varies(&self, formula: &Expr) -> Result<bool> {
        let parts: Vec<bool> =
            formula.parts().iter().map(|part| self.varies(part)).try_collect()?;
        let is_polynomial = match &formula.node {
            Node::Power(power) if parts[0] => {
                let exponent = Symbol::of(&power[1])
                    .and_then(|symbol| self.bindings.formula(symbol))
                    .unwrap_or(&power[1]);
                exponent.as_number().is_some_and(|number| u64::try_from(number).is_ok())
            }
            Node::Power(_) | Node::Call(..) => !parts.contains(&true),
            _ => true,
        };
        if !is_polynomial {
            return Err(Error::at(
                &formula.span,
                "this is not written as a polynomial",
                "clear the denominators, and write exponents as whole numbers",
            ));
        }
        Ok(parts.contains(&true)
            || Symbol::of(formula).is_some_and(|symbol| self.varying.contains(&symbol)))
    }

    pub(super) fn is_ideal(&self, name: &str) -> bool {
        self.ideals.contains_key(name)
    }

    /// Binds an ideal that is given by generators. The ideals that its `tokens` name have gone into it.
    pub(super) fn add_ideal(
        &mut self,
        name: &str,
        value: Result<Value>,
        tokens: &[Lexeme],
        span: &Span,
    ) {
        if value.is_err() && !self.is_ideal(name) && !self.ideals.is_empty() {
            self.skipped.get_or_insert_with(|| span.clone());
        } else {
            tokens
                .iter()
                .filter_map(Lexeme::name)
                .for_each(|part| _ = self.ideals.swap_remove(part));
            self.ideals.insert(name.to_owned(), span.clone());
        }
        self.bindings.scope.insert(name.to_owned(), value);
    }

    pub(super) fn has_ideal(&self) -> bool {
        !self.ideals.is_empty()
    }

    pub(super) fn finish(self, text: &str) -> Result<Content> {
        let (name, span) =
            match self.ideals.iter().sorted_by_key(|(_, span)| span.start).collect_vec()[..] {
                _ if self.variables.is_empty() => {
                    return Err(Error::new(
                        "the file declares no ring",
                        "declare one over the rationals",
                    ));
                }
                [] => {
                    return Err(Error::new(
                        "the file defines no ideal",
                        "define one by its generators",
                    ));
                }
                [only] => only,
                [(first, place), (_, second), ..] => {
                    self.bindings.get(first, place)?;
                    return Err(Error::at(
                        second,
                        "the file has several ideals",
                        "keep the one that you mean",
                    ));
                }
            };
        let mut content =
            self.bindings.equations(&self.variables, &self.bindings.get(name, span)?.symbols()?);
        content.warnings.extend(self.skipped.map(|skipped| {
            format!("the answer is for the ideal of line {}; what the script computes, as on line {}, is not read", line_number(text, span), line_number(text, &skipped))
        }));
        Ok(content)
    }
}
