//! Follows a Julia script as far as it assigns formulas, lists and tuples, and calls functions that do.
//! Whatever other code may have set is not known, and is refused where it is needed.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Formulas, resolve_constants};
use super::statements::{
    Arguments, assignment, block_word, changed_names, leading_call, lines, statements, trimmed,
};
use crate::evaluation::functions::is_function;
use crate::formats::bindings::{Bindings, Members, Symbol, Value, unread};
use crate::limits;
use crate::syntax::expression::{Expr, Node};
use crate::syntax::tokens::{Kind, Lexeme, bracketed, extent, items, split, without_breaks};
use crate::text::error::{Error, Result, Span, nested_too_deeply, quoted};

/// They make code faster, and change no value.
const HINTS: [&str; 7] =
    ["inbounds", "fastmath", "views", "inline", "muladd", "SVector", "MVector"];

/// They make a list or a tuple of their arguments.
const TUPLES: [&str; 6] =
    ["SVector", "MVector", "ComponentArray", "ComponentVector", "LVector", "tuple"];

pub(super) struct Function<'a> {
    /// Each with its default.
    pub(super) parameters: Vec<(&'a str, Option<&'a [Lexeme]>)>,
    pub(super) body: Vec<&'a [Lexeme]>,
    pub(super) span: Span,
}

/// The names inside a call.
struct Frame {
    scope: FxHashMap<String, Result<Value>>,
    /// Whether its values are known by their names. Those of a helper are not, since it is called many times.
    has_labels: bool,
}

pub(crate) struct Script<'a> {
    pub(super) text: &'a str,
    pub(in crate::formats) bindings: Bindings,
    pub(super) functions: FxHashMap<&'a str, Result<Rc<Function<'a>>>>,
    /// The global names that have been read.
    pub(super) consulted: FxHashSet<String>,
    /// Those that some function sets.
    volatile: FxHashMap<&'a str, Span>,
    frame: Option<Frame>,
    depth: usize,
    steps_left: u64,
}

impl<'a> Script<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self {
            text,
            bindings: Bindings::default(),
            functions: FxHashMap::default(),
            consulted: FxHashSet::default(),
            volatile: FxHashMap::default(),
            frame: None,
            depth: 0,
            steps_left: limits::EXPANSION + limits::EXPANSION_PER_BYTE * text.len() as u64,
        }
    }

    /// Does some work one level deeper, within the limits.
    fn deeper<T>(
        &mut self,
        steps: usize,
        span: &Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.spend(steps, span)?;
        if self.depth >= limits::NESTING {
            return Err(nested_too_deeply(span));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn spend(&mut self, steps: usize, span: &Span) -> Result<()> {
        self.steps_left = self.steps_left.saturating_sub(1 + steps as u64);
        if self.steps_left == 0 {
            Err(Error::at(span, "the script takes too many steps to follow", "write the model out"))
        } else {
            Ok(())
        }
    }

    /// Follows a statement, and returns its value. An error is that of the value alone, unless the limits are passed.
    pub(crate) fn run(&mut self, tokens: &'a [Lexeme]) -> Result<Value> {
        let span = &extent(tokens);
        self.deeper(tokens.len(), span, |this| match tokens {
            [at, hint, rest @ ..] if at.is("@") && HINTS.iter().any(|own| hint.is(own)) => {
                this.run(rest)
            }
            [word, rest @ ..] if ["const", "local", "return"].iter().any(|own| word.is(own)) => {
                this.run(rest)
            }
            [word, ..] if word.is("begin") => this.run_all(&lines(tokens), span)?,
            [word, rest @ ..]
                if word.is("function")
                    && let Some((name, parameters, body)) = leading_call(rest) =>
            {
                let start = body
                    .iter()
                    .position(|token| token.kind == Kind::Break)
                    .filter(|_| body[0].is("where") || body[0].is("::"));
                this.define(name, parameters, statements(&body[start.unwrap_or(0)..]), span)
            }
            _ if let Some((target, "=", body)) = assignment(tokens)
                && let Some((name, parameters, [])) = leading_call(target) =>
            {
                this.define(name, parameters, lines(body), span)
            }
            _ if let Some(word) = block_word(tokens) => {
                this.skip(tokens, &format!("a block with `{word}`"))
            }
            [at, word, rest @ ..]
                if at.is("@")
                    && word.is("unpack")
                    && let Some((names, "=", value)) = assignment(rest) =>
            {
                let value = this.value(value);
                this.unpack(&items(names), true, &value, span);
                value
            }
            [at, word, ..] if at.is("@") => this.skip(
                tokens,
                &format!("the macro {}", quoted(&format!("@{}", word.name().unwrap_or(".")))),
            ),
            _ if let Some((target, operator, value)) = assignment(tokens) => {
                let value = match operator {
                    "=" | ".=" => this.run(value),
                    _ => this.updated(target, operator, value),
                };
                this.assign(target, operator, &value, tokens);
                value
            }
            _ => this
                .value(tokens)
                .or_else(|error| this.skip(tokens, "a call that changes it").or(Err(error))),
        })
    }

    /// The value of the last of some statements, or of a `return`. The outer error says that they cannot be followed.
    fn run_all(&mut self, lines: &[&'a [Lexeme]], span: &Span) -> Result<Result<Value>> {
        let mut last = Err(Error::at(span, "this has no value", "end it with a formula"));
        for line in lines {
            if let Some(early) = line
                .iter()
                .skip(1)
                .find(|token| token.is("return"))
                .filter(|_| !line[0].is("function"))
            {
                return Err(Error::at(
                    &early.span,
                    "a `return` that depends on a condition is not read",
                    "write `condition ? a : b`",
                ));
            }
            last = self.run(line);
            self.spend(0, span)?;
            if line.first().is_some_and(|first| first.is("return")) {
                break;
            }
        }
        Ok(last)
    }

    fn define(
        &mut self,
        name: &'a str,
        parameters: &'a [Lexeme],
        body: Vec<&'a [Lexeme]>,
        span: &Span,
    ) -> Result<Value> {
        for pair in body.iter().flat_map(|line| line.windows(2)).filter(|pair| pair[0].is("global"))
        {
            self.volatile.extend(pair[1].name().map(|name| (name, pair[1].span.clone())));
        }
        let list = Arguments::new(parameters);
        let positional = list.positional.iter().map(|item| Some((item[0].name()?, None)));
        let parameters: Option<_> = positional
            .chain(list.named.iter().map(|(name, default)| Some((*name, Some(*default)))))
            .collect();
        let refusal = |why: &str| {
            Error::at(
                span,
                format!("the function {} {why}", quoted(name)),
                "define it once, outside all others, with plain parameters",
            )
        };
        let function = match parameters {
            _ if self.functions.contains_key(name) => Err(refusal("is defined twice")),
            _ if self.frame.is_some() => Err(refusal("is defined inside another")),
            Some(parameters) => Ok(Rc::new(Function { parameters, body, span: span.clone() })),
            None => Err(refusal("has a parameter that is no name")),
        };
        self.functions.insert(name, function);
        Err(refusal("is no number"))
    }

    /// Forgets all that some code may change.
    fn skip(&mut self, tokens: &[Lexeme], how: &str) -> Result<Value> {
        let span = &extent(tokens);
        for name in changed_names(tokens) {
            if let Ok(list) = self.plain(name, span) {
                list.set(Err(unread(span, name, how)), Err(unread(span, name, how)));
            }
            self.bind(name, Err(unread(span, name, how)));
        }
        Err(unread(span, "this value", how))
    }

    pub(super) fn bind(&mut self, name: &str, value: Result<Value>) {
        if self.frame.as_ref().is_none_or(|frame| frame.has_labels) {
            match &value {
                Ok(Value::One(symbol)) => self.bindings.name(*symbol, name, false),
                Ok(list) => {
                    let members = list.members().unwrap_or_default();
                    self.steps_left = self.steps_left.saturating_sub(members.len() as u64);
                    for (key, symbol) in
                        members.iter().filter_map(|(key, item)| Some((key, *item.as_ref().ok()?)))
                    {
                        let is_place = key.parse::<usize>().is_ok();
                        self.bindings.name(
                            symbol,
                            &if is_place { format!("{name}[{key}]") } else { key.clone() },
                            is_place,
                        );
                    }
                }
                Err(_) => {}
            }
        }
        self.frame
            .as_mut()
            .map_or(&mut self.bindings.scope, |frame| &mut frame.scope)
            .insert(name.to_owned(), value);
    }

    fn updated(&mut self, target: &[Lexeme], operator: &str, value: &[Lexeme]) -> Result<Value> {
        let [old, change] = [self.parse(target)?, self.parse(value)?];
        self.evaluate(match operator {
            "+=" => old.minus(change.negated()),
            "-=" => old.minus(change),
            "*=" => old.times(change),
            "/=" => old.times(change.inverse()),
            _ => old.power(change),
        })
    }

    fn assign(
        &mut self,
        target: &'a [Lexeme],
        operator: &str,
        value: &Result<Value>,
        statement: &[Lexeme],
    ) {
        let span = &extent(target);
        let (names, path) = (bracketed(target, "(").unwrap_or(target), self.parse(target).ok());
        let member = path.as_ref().and_then(Expr::as_name).and_then(member_of);
        match (names, value) {
            ([name], Ok(new @ Value::Many(_)))
                if operator == ".="
                    && let Some(Ok(list)) = name.name().map(|name| self.plain(name, span)) =>
            {
                match new.members() {
                    Ok(members) => {
                        members.into_iter().for_each(|(key, item)| list.set(Ok(key), item))
                    }
                    Err(error) => list.set(Err(error.clone()), Err(error)),
                }
            }
            _ if operator == ".=" => _ = self.skip(statement, "`.=`"),
            ([name, rest @ ..], _)
                if rest.first().is_none_or(|next| next.is("::"))
                    && let Some(name) = name.name() =>
            {
                self.bind(name, value.clone())
            }
            _ if let Some((name, key)) = member
                && let Ok(list @ Value::Many(_)) = self.plain(name, span) =>
            {
                list.set(Ok(key.to_owned()), value.clone().and_then(|value| value.one(span)));
            }
            ([semicolon, names @ ..], _) if semicolon.is(";") => {
                self.unpack(&items(names), true, value, span)
            }
            _ if items(names).iter().all(|item| trimmed(item).len() == 1) => {
                self.unpack(&items(names), false, value, span)
            }
            _ => _ = self.skip(statement, "this assignment"),
        }
    }

    fn unpack(
        &mut self,
        names: &[&[Lexeme]],
        is_by_name: bool,
        value: &Result<Value>,
        span: &Span,
    ) {
        for (k, name) in names
            .iter()
            .enumerate()
            .filter_map(|(k, item)| Some((k + 1, trimmed(item).first()?.name()?)))
        {
            let key = if is_by_name { name.to_owned() } else { k.to_string() };
            let member = value
                .clone()
                .and_then(|value| self.bindings.member(&value, &key, span))
                .map(Value::One);
            if name != "_" {
                self.bind(name, member);
            }
        }
    }

    fn parse(&self, tokens: &[Lexeme]) -> Result<Expr> {
        Formulas::whole(self.text, &without_breaks(tokens), &extent(tokens))
    }

    /// The value of a list, a tuple, a call or a formula.
    pub(super) fn value(&mut self, tokens: &'a [Lexeme]) -> Result<Value> {
        let (tokens, span) = (trimmed(tokens), &extent(tokens));
        self.deeper(tokens.len(), span, |this| {
            let is_typed = tokens.first().is_some_and(|first| {
                ["SA", "Float64", "Expression", "Equation"].iter().any(|own| first.is(own))
            });
            if let Some(inside) = bracketed(&tokens[usize::from(is_typed)..], "[") {
                return this.list(inside, span);
            }
            let tuple = bracketed(tokens, "(")
                .filter(|inside| split(inside, |token| token.is(",") || token.is("=")).len() > 1);
            match leading_call(tokens).filter(|(.., rest)| rest.is_empty()) {
                _ if let [at, hint, rest @ ..] = tokens
                    && at.is("@")
                    && HINTS.iter().any(|own| hint.is(own)) =>
                {
                    this.value(rest)
                }
                _ if let Some(inside) = tuple.or((items(tokens).len() > 1).then_some(tokens)) => {
                    Ok(this.tuple(inside))
                }
                Some((name, inside, _)) if this.functions.contains_key(name) => {
                    let arguments = Arguments::new(inside);
                    if !arguments.named.is_empty() {
                        return Err(Error::at(
                            span,
                            "a call with named arguments is not read",
                            "pass them by position",
                        ));
                    }
                    let arguments =
                        arguments.positional.iter().map(|argument| this.value(argument)).collect();
                    this.call(name, arguments, span)
                }
                Some((name, inside, _)) if TUPLES.contains(&name) => Ok(this.tuple(inside)),
                Some(("vcat", inside, _)) => {
                    Value::joined(items(inside).into_iter().map(|item| this.value(item)), span)
                }
                Some(("similar" | "zero" | "zeros", ..)) => Ok(Value::list([])),
                _ if let [left, right] = split(tokens, |token| token.is("~"))[..] => {
                    let sides = vec![this.parse(left)?, this.parse(right)?];
                    this.evaluate(Expr::standard("~", sides, span))
                }
                _ => this.evaluate(this.parse(tokens)?),
            }
        })
    }

    fn list(&mut self, inside: &'a [Lexeme], span: &Span) -> Result<Value> {
        if split(inside, |token| token.is("for")).len() > 1 {
            return Err(Error::at(span, "a comprehension is not read", "write its members out"));
        } else if items(inside).len() > 1 {
            let members = items(inside).into_iter().filter(|item| !trimmed(item).is_empty());
            return Ok(Value::list(members.map(|item| self.value(item)?.one(&extent(item)))));
        }
        let rows =
            statements(inside).into_iter().flat_map(items).map(|row| self.value(row)).collect_vec();
        let list = Value::joined(rows, span)?;
        self.spend(list.members()?.len(), span).map(|()| list)
    }

    fn tuple(&mut self, inside: &'a [Lexeme]) -> Value {
        let Arguments { positional, named } = Arguments::new(inside);
        let members = (1..)
            .map(|k: usize| k.to_string())
            .zip(positional)
            .chain(named.into_iter().map(|(name, item)| (name.to_owned(), item)));
        let items = members
            .map(|(key, item)| (key, self.value(item).and_then(|value| value.one(&extent(item)))))
            .collect();
        Value::many(Members { items, open: None })
    }

    pub(in crate::formats) fn is_defined(&self, function: &str) -> bool {
        self.functions.contains_key(function)
    }

    pub(in crate::formats) fn call(
        &mut self,
        name: &str,
        arguments: Vec<Result<Value>>,
        span: &Span,
    ) -> Result<Value> {
        let function =
            self.functions.get(name).cloned().ok_or_else(|| unread(span, name, "code"))??;
        let needed = function.parameters.iter().filter(|(_, default)| default.is_none()).count();
        if !(needed..=function.parameters.len()).contains(&arguments.len()) {
            return Err(Error::at(
                span,
                format!(
                    "{} has {needed} parameters, but is given {}",
                    quoted(name),
                    arguments.len()
                ),
                "check the call",
            ));
        }
        let is_open = |argument: &Result<Value>| matches!(argument, Ok(Value::Many(members)) if members.borrow().as_ref().is_ok_and(|members| members.open.is_some()));
        let has_labels = arguments.iter().any(is_open)
            && self.frame.as_ref().is_none_or(|frame| frame.has_labels);
        let scope = function
            .parameters
            .iter()
            .map(|(name, _)| (*name).to_owned())
            .zip(arguments)
            .collect::<FxHashMap<_, _>>();
        let given = scope.len();
        let outer = self.frame.replace(Frame { scope, has_labels });
        let value = self.deeper(0, span, |this| {
            for (name, default) in function.parameters.iter().skip(given) {
                let value = this.value(default.unwrap_or_default());
                this.bind(name, value);
            }
            this.run_all(&function.body, &function.span)
        });
        let inner = std::mem::replace(&mut self.frame, outer);
        // A function that cannot be followed may have changed its arguments.
        if let (Err(error), Some(inner)) = (&value, inner) {
            inner
                .scope
                .values()
                .flatten()
                .for_each(|list| list.set(Err(error.clone()), Err(error.clone())));
        }
        value?
    }

    /// The value of a name with no index.
    fn plain(&mut self, name: &str, span: &Span) -> Result<Value> {
        if let Some(value) = self.frame.as_ref().and_then(|frame| frame.scope.get(name)) {
            return value.clone();
        } else if let Some(place) = self.volatile.get(name) {
            return Err(unread(place, name, "a function"));
        }
        self.consulted.insert(name.to_owned());
        self.bindings.get(name, span)
    }

    /// The value of a formula in the names that are now in scope.
    pub(super) fn evaluate(&mut self, mut formula: Expr) -> Result<Value> {
        let span = &formula.span.clone();
        self.deeper(0, span, |this| {
            match &mut formula.node {
                Node::Name(name) => {
                    let (list, key) = member_of(name).unzip();
                    let name = list.unwrap_or(name);
                    if this.bindings.scope.contains_key(name)
                        || this.frame.as_ref().is_some_and(|frame| frame.scope.contains_key(name))
                    {
                        let value = this.plain(name, span)?;
                        return key.map_or(Ok(value.clone()), |key| {
                            this.bindings.member(&value, key, span).map(Value::One)
                        });
                    } else if name == "im" {
                        formula = Expr::imaginary_unit(span);
                    }
                    resolve_constants(&mut formula, &|_| false);
                    if let Some(name) = formula.as_name() {
                        return this.plain(name, span);
                    }
                }
                Node::Call(name, arguments) if this.functions.contains_key(name.as_str()) => {
                    let arguments =
                        arguments.drain(..).map(|argument| this.evaluate(argument)).collect();
                    return this.call(name, arguments, span);
                }
                Node::Call(name, _) if !is_function(name) && name != "D" => {
                    return Err(Error::at(
                        span,
                        format!("the function {} is not read", quoted(name)),
                        "write its value out as a formula",
                    ));
                }
                _ => {
                    for part in formula.parts_mut() {
                        this.resolve(part)?;
                    }
                }
            }
            Ok(Value::One(this.bindings.define(formula)))
        })
    }

    /// Puts symbols for the names and the script's calls in a part of a formula.
    fn resolve(&mut self, part: &mut Expr) -> Result<()> {
        let span = &part.span.clone();
        if matches!(&part.node, Node::Name(_) | Node::Call(..)) {
            let own = std::mem::replace(part, Expr::number(0, span));
            *part = self.evaluate(own)?.one(span)?.at(span);
            return Ok(());
        }
        self.deeper(0, span, |this| {
            part.parts_mut().iter_mut().try_for_each(|part| this.resolve(part))
        })
    }

    /// Replaces the calls of the script's functions in a formula that is otherwise not the script's.
    pub(crate) fn expand_calls(&mut self, formula: &mut Expr) -> Result<()> {
        formula.try_rewrite(&mut |part| {
            if let Node::Call(name, arguments) = &mut part.node
                && self.is_defined(name)
            {
                let arguments = arguments
                    .drain(..)
                    .map(|argument| Ok(Value::One(self.bindings.define(argument))))
                    .collect();
                let symbol: Symbol = self.call(name, arguments, &part.span)?.one(&part.span)?;
                *part = symbol.at(&part.span);
            }
            Ok(())
        })
    }
}

/// The list and the key of `x[1]` or `p.a`.
fn member_of(path: &str) -> Option<(&str, &str)> {
    path.split_once(['[', '.']).map(|(list, key)| (list, key.trim_end_matches(']')))
}
