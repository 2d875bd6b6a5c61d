//! What the names of a script stand for while it is followed, statement by statement.
//!
//! A name may be given one value after another, so each value is a symbol with a number of its own, and
//! formulas refer to those. Only the symbols that the model turns out to need get names again.

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::equations::require_known_functions;
use crate::content::{Body, Content, Definitions, fresh_name};
use crate::limits;
use crate::syntax::expression::{Expr, Node};
use crate::text::error::{Error, Result, Span, quoted};

/// A value that is one formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Symbol(usize);

impl Symbol {
    pub(super) fn at(self, span: &Span) -> Expr {
        Expr::name(&self.0.to_string(), span)
    }

    /// No name of a user begins with a digit.
    pub(super) fn of(formula: &Expr) -> Option<Self> {
        formula.as_name()?.parse().ok().map(Self)
    }
}

struct Meaning {
    /// The name that the script gave it, and whether that is only its place in a list.
    label: Option<(String, bool)>,
    /// A variable has none, and nor has a constant whose value is not given.
    formula: Option<Expr>,
}

/// A list, or a tuple with names. The keys of a list are 1, 2, and so on.
#[derive(Clone, Default)]
pub(super) struct Members {
    pub(super) items: IndexMap<String, Result<Symbol>>,
    /// Its name, if it has a new symbol for whatever is asked of it.
    pub(super) open: Option<String>,
}

#[derive(Clone)]
pub(super) enum Value {
    One(Symbol),
    /// All names for a list see a change to it, and the error if code that is not read may have made one.
    Many(Rc<RefCell<Result<Members>>>),
}

impl Value {
    pub(super) fn many(members: Members) -> Self {
        Self::Many(Rc::new(RefCell::new(Ok(members))))
    }

    pub(super) fn list(items: impl IntoIterator<Item = Result<Symbol>>) -> Self {
        Self::many(Members {
            items: (1..).map(|k: usize| k.to_string()).zip(items).collect(),
            open: None,
        })
    }

    /// The members of several values, one after another.
    pub(super) fn joined(
        parts: impl IntoIterator<Item = Result<Self>>,
        span: &Span,
    ) -> Result<Self> {
        let mut symbols = Vec::new();
        for part in parts {
            symbols.extend(part?.symbols()?);
            if symbols.len() > 10 * limits::VARIABLES {
                return Err(Error::at(
                    span,
                    "this list is too long",
                    "split the system into parts",
                ));
            }
        }
        Ok(Self::list(symbols.into_iter().map(Ok)))
    }

    /// Changes a member of a list. If it is not known which, none is known any more.
    pub(super) fn set(&self, key: Result<String>, item: Result<Symbol>) {
        let Self::Many(members) = self else { return };
        match (&mut *members.borrow_mut(), key) {
            (Ok(members), Ok(key)) => _ = members.items.insert(key, item),
            (members @ Ok(_), Err(error)) => *members = Err(error),
            (Err(_), _) => {}
        }
    }

    pub(super) fn one(&self, span: &Span) -> Result<Symbol> {
        match self {
            Self::One(symbol) => Ok(*symbol),
            Self::Many(_) => Err(Error::at(
                span,
                "a list stands where one formula should",
                "write out each of its members",
            )),
        }
    }

    pub(super) fn members(&self) -> Result<IndexMap<String, Result<Symbol>>> {
        match self {
            Self::One(symbol) => Ok([("1".to_owned(), Ok(*symbol))].into()),
            Self::Many(members) => {
                Ok(members.borrow().as_ref().map_err(Clone::clone)?.items.clone())
            }
        }
    }

    pub(super) fn symbols(&self) -> Result<Vec<Symbol>> {
        self.members()?.into_values().collect()
    }
}

/// The refusal of a value that comes from code that is not run.
pub(super) fn unread(span: &Span, name: &str, how: &str) -> Error {
    Error::at(
        span,
        format!("{} is set by {how}, which is not read", quoted(name)),
        "write its value out as a formula",
    )
}

#[derive(Default)]
pub(super) struct Bindings {
    meanings: Vec<Meaning>,
    /// A value that could not be read is an error only where it is needed.
    pub(super) scope: FxHashMap<String, Result<Value>>,
}

impl Bindings {
    /// A variable, or a constant with no value.
    pub(super) fn unknown(&mut self, label: &str) -> Symbol {
        self.meanings.push(Meaning { label: Some((label.to_owned(), false)), formula: None });
        Symbol(self.meanings.len() - 1)
    }

    pub(super) fn declare(&mut self, name: &str) -> Symbol {
        let symbol = self.unknown(name);
        self.scope.insert(name.to_owned(), Ok(Value::One(symbol)));
        symbol
    }

    /// The symbol of a formula in symbols.
    pub(super) fn define(&mut self, formula: Expr) -> Symbol {
        Symbol::of(&formula).unwrap_or_else(|| {
            self.meanings.push(Meaning { label: None, formula: Some(formula) });
            Symbol(self.meanings.len() - 1)
        })
    }

    pub(super) fn formula(&self, symbol: Symbol) -> Option<&Expr> {
        self.meanings[symbol.0].formula.as_ref()
    }

    pub(super) fn label(&self, symbol: Symbol) -> &str {
        self.meanings[symbol.0].label.as_ref().map_or("", |(label, _)| label)
    }

    /// Gives a symbol that had none its value.
    pub(super) fn fix(&mut self, symbol: Symbol, value: Symbol, span: &Span) {
        self.meanings[symbol.0].formula =
            Some(self.formula(value).cloned().unwrap_or_else(|| value.at(span)));
    }

    /// The first name that a symbol gets is the one by which users know it.
    pub(super) fn name(&mut self, symbol: Symbol, name: &str, is_place: bool) {
        let label = &mut self.meanings[symbol.0].label;
        if label.as_ref().is_none_or(|(_, was_place)| *was_place && !is_place) {
            *label = Some((name.to_owned(), is_place));
        }
    }

    pub(super) fn assign(&mut self, name: &str, value: Result<Value>) {
        if let Ok(Value::One(symbol)) = value {
            self.name(symbol, name, false);
        }
        self.scope.insert(name.to_owned(), value);
    }

    /// A member by its key, or by its position from 1.
    pub(super) fn member(&mut self, value: &Value, key: &str, span: &Span) -> Result<Symbol> {
        let missing = || {
            Error::at(
                span,
                format!("there is no member {} here", quoted(key)),
                "check the length of the list",
            )
        };
        let Value::Many(members) = value else {
            return value.one(span).ok().filter(|_| key == "1").ok_or_else(missing);
        };
        let mut members = members.borrow_mut();
        let Members { items, open } = members.as_mut().map_err(|error| error.clone())?;
        let position = key.parse::<usize>().ok();
        if let Some(list) = open {
            let fresh = || {
                let label = position.map_or(key.to_owned(), |_| format!("{list}[{key}]"));
                self.meanings
                    .push(Meaning { label: Some((label, position.is_some())), formula: None });
                Ok(Symbol(self.meanings.len() - 1))
            };
            return items.entry(key.to_owned()).or_insert_with(fresh).clone();
        }
        let by_position = || {
            items
                .get_index(position?.checked_sub(1)?)
                .filter(|(own, _)| own.parse::<usize>().is_err())
                .map(|(_, item)| item)
        };
        items.get(key).or_else(by_position).ok_or_else(missing)?.clone()
    }

    pub(super) fn get(&self, name: &str, span: &Span) -> Result<Value> {
        let undefined = || {
            Err(Error::at(
                span,
                format!("{} is not defined", quoted(name)),
                "define it above, or put * between factors",
            ))
        };
        self.scope.get(name).cloned().unwrap_or_else(undefined)
    }

    /// The symbol of a formula in the names that are now in scope.
    pub(super) fn evaluate(&mut self, mut formula: Expr) -> Result<Symbol> {
        require_known_functions(&formula, &|_| false)?;
        formula.try_rewrite(&mut |part| {
            if let Node::Name(name) = &part.node {
                *part = self.get(name, &part.span)?.one(&part.span)?.at(&part.span);
            }
            Ok(())
        })?;
        Ok(self.define(formula))
    }

    /// The symbols that some others depend on, with those.
    pub(super) fn needed(&self, roots: impl IntoIterator<Item = Symbol>) -> FxHashSet<Symbol> {
        let (mut needed, mut pending) = (FxHashSet::default(), roots.into_iter().collect_vec());
        while let Some(symbol) = pending.pop() {
            if let Some(formula) = self.formula(symbol).filter(|_| !needed.contains(&symbol)) {
                pending.extend(
                    formula.names().iter().filter_map(|name| name.parse().ok().map(Symbol)),
                );
            }
            needed.insert(symbol);
        }
        needed
    }

    /// Names the variables and all that some formulas need, adds their definitions, and returns the variables' names.
    pub(super) fn finish(
        &self,
        variables: &[Symbol],
        mut formulas: Vec<&mut Expr>,
        definitions: &mut Definitions,
    ) -> Vec<String> {
        let roots = formulas
            .iter()
            .flat_map(|formula| formula.names())
            .filter_map(|name| name.parse().ok().map(Symbol));
        let others = self.needed(roots.collect_vec()).into_iter().sorted().rev();
        let mut names = IndexMap::<Symbol, String>::new();
        // The last value that had a name keeps it.
        for symbol in variables.iter().copied().chain(others).unique() {
            let (label, taken) = (self.label(symbol), &mut definitions.declared);
            let wanted = if label.is_empty() || taken.contains(label) {
                format!("{label}_{}", symbol.0)
            } else {
                label.to_owned()
            };
            let name = fresh_name(wanted, |name| taken.contains(name));
            taken.insert(name.clone());
            names.insert(symbol, name);
        }
        let rename = |formula: &mut Expr| {
            formula.rewrite(&mut |part| {
                if let Some(symbol) = Symbol::of(part) {
                    part.node = Node::Name(names[&symbol].clone());
                }
            });
        };
        formulas.iter_mut().for_each(|formula| rename(formula));
        for (symbol, name) in &names {
            let Some(mut formula) = self.formula(*symbol).cloned() else { continue };
            rename(&mut formula);
            let is_value = !self.label(*symbol).is_empty() && is_number(&formula);
            if is_value { &mut definitions.values } else { &mut definitions.formulas }
                .insert(name.clone(), formula);
        }
        variables.iter().map(|variable| names[variable].clone()).collect()
    }

    /// A symbol as a formula of the model. Even if it is a number, it is then no constant that could be set.
    pub(super) fn stated(&self, symbol: Symbol) -> Expr {
        self.formula(symbol).cloned().unwrap_or_else(|| symbol.at(&(0..0)))
    }

    pub(super) fn equations(&self, variables: &[Symbol], equations: &[Symbol]) -> Content {
        let (mut equations, mut definitions) = (
            equations.iter().map(|symbol| self.stated(*symbol)).collect_vec(),
            Definitions::default(),
        );
        let variables = self.finish(variables, equations.iter_mut().collect(), &mut definitions);
        Content { definitions, ..Content::new(variables, Body::Equations(equations)) }
    }
}

fn is_number(formula: &Expr) -> bool {
    !matches!(formula.node, Node::Name(_) | Node::Time) && formula.parts().iter().all(is_number)
}
