//! The function of an ODE, as DifferentialEquations.jl and BifurcationKit take it.

use itertools::Itertools;

use super::script::{Function, Script};
use super::statements::{Arguments, block_word, changed_names, find_call};
use crate::content::network::{Network, Reaction};
use crate::content::{Body, Content, Definitions};
use crate::formats::bindings::{Bindings, Members, Symbol, Value};
use crate::syntax::expression::{Expr, Node};
use crate::syntax::tokens::{Lexeme, extent};
use crate::text::error::{Error, Result, quoted, unsupported};
use crate::text::lines::line_number;

/// Each with the position of the parameters among its arguments.
const PROBLEMS: [(&str, usize); 4] =
    [("ODEProblem", 3), ("SteadyStateProblem", 2), ("BifurcationProblem", 2), ("ODEBifProblem", 2)];

/// The script is followed up to the first of these.
const SOLVERS: [&str; 4] = ["solve", "continuation", "newton", "bifurcationdiagram"];

/// A variable, its derivative, and its initial value.
pub(super) struct Equation {
    pub(super) variable: Symbol,
    pub(super) rate: Expr,
    pub(super) start: Option<Expr>,
}

/// Differential equations whose variables take either sign.
pub(super) fn content(bindings: &Bindings, mut equations: Vec<Equation>) -> Content {
    let (symbols, mut definitions) =
        (equations.iter().map(|own| own.variable).collect_vec(), Definitions::default());
    let formulas = equations.iter_mut().flat_map(|own| own.start.iter_mut().chain([&mut own.rate]));
    let variables = bindings.finish(&symbols, formulas.collect(), &mut definitions);
    let mut network = Network { signed: (0..variables.len()).collect(), ..Network::default() };
    for (k, Equation { rate, start, .. }) in equations.into_iter().enumerate() {
        network.reactions.push(Reaction::differential(
            format!("the equation of {}", variables[k]),
            k,
            rate,
        ));
        definitions.values.extend(start.map(|start| (variables[k].clone(), start)));
    }
    Content { definitions, ..Content::new(variables, Body::Network(network)) }
}

/// Refuses what would change the meaning of the equations, and returns a warning about events.
pub(super) fn check_options(tokens: &[Lexeme]) -> Result<Option<String>> {
    if let Some(option) = tokens.iter().find(|token| token.is("mass_matrix")) {
        return Err(unsupported(&option.span, "a mass matrix"));
    }
    let is_other = |name: &&str| {
        name.ends_with("Problem")
            && !name.starts_with("Ensemble")
            && PROBLEMS.iter().all(|(own, _)| own != name)
    };
    let first =
        tokens.iter().find(|token| token.name().is_some_and(|name| name.ends_with("Problem")));
    if let Some((first, name)) =
        first.and_then(|first| Some((first, first.name().filter(is_other)?)))
    {
        return Err(unsupported(&first.span, &quoted(name)));
    }
    let has_events = tokens
        .iter()
        .filter_map(Lexeme::name)
        .any(|name| name.ends_with("Callback") || name.ends_with("_events"));
    Ok(has_events.then(|| "the script's events and callbacks are left out".to_owned()))
}

fn is_in_place(function: &Function) -> bool {
    function.parameters.len() > 1
        && function.body.iter().any(|line| changed_names(line).contains(&function.parameters[0].0))
}

struct Problem<'a> {
    function: Option<&'a str>,
    start: Option<Value>,
    parameters: Option<Value>,
}

impl<'a> Problem<'a> {
    fn new(script: &mut Script<'a>, kind: &str, arguments: &Arguments<'a>) -> Self {
        let position = PROBLEMS
            .iter()
            .find(|(own, _)| *own == kind)
            .map_or(usize::MAX, |(_, position)| *position);
        // A value that is computed counts as missing, and can be set.
        let mut value =
            |name: &str, position: usize| script.value(arguments.get(name, position)?).ok();
        Self {
            function: arguments
                .positional
                .first()
                .and_then(|tokens| tokens.iter().exactly_one().ok()?.name()),
            start: value("u0", 1),
            parameters: value("p", position),
        }
    }
}

pub(super) fn read<'a>(
    text: &'a str,
    tokens: &[Lexeme],
    statements: &[&'a [Lexeme]],
) -> Result<Content> {
    let mut warnings = Vec::from_iter(check_options(tokens)?);
    let (mut script, mut problem, mut end) = (Script::new(text), None, statements.len());
    let mut others = Vec::new();
    for (k, statement) in statements.iter().enumerate() {
        let call = find_call(statement, |name| {
            PROBLEMS.iter().any(|(own, _)| *own == name) || name == "remake"
        });
        match call {
            Some((kind, arguments)) if problem.is_none() && block_word(statement).is_none() => {
                problem = Some(Problem::new(&mut script, kind, &arguments))
            }
            Some(_) => others.push(statement),
            None => {}
        }
        if problem.is_some() && find_call(statement, |name| SOLVERS.contains(&name)).is_some() {
            end = end.min(k);
        }
        if k < end {
            _ = script.run(statement);
        }
    }
    let Problem { function, start, parameters } =
        problem.unwrap_or(Problem { function: None, start: None, parameters: None });
    let name = function
        .filter(|name| script.is_defined(name))
        .map_or_else(|| only_function(&script), Ok)?;
    let function = script.functions[name].clone()?;
    let span = &function.span;

    let names = function
        .parameters
        .iter()
        .map(|(name, _)| *name)
        .skip(usize::from(is_in_place(&function)))
        .collect_vec();
    let open = |k: usize| {
        Value::many(Members {
            open: Some((*names.get(k).unwrap_or(&"p")).to_owned()),
            ..Members::default()
        })
    };
    let state = if let Some(Value::One(_)) = start {
        Value::One(script.bindings.unknown(names.first().unwrap_or(&"u")))
    } else {
        open(0)
    };
    let (rates, time) =
        (Value::list([]), Value::One(script.bindings.define(Expr::new(Node::Time, span))));
    let parameters = parameters.filter(|value| value.members().is_ok()).unwrap_or_else(|| open(1));
    let arguments = is_in_place(&function).then(|| rates.clone()).into_iter().chain([
        state.clone(),
        parameters,
        time,
    ]);
    let result =
        script.call(name, arguments.take(function.parameters.len()).map(Ok).collect(), span);
    let mut rates =
        if is_in_place(&function) && !rates.members()?.is_empty() { rates } else { result? }
            .members()?;
    rates.sort_by_key(|key, _| key.parse::<usize>().ok());

    let used = state.members()?;
    if let Some(key) = used.keys().find(|key| !rates.contains_key(*key)) {
        return Err(Error::at(
            span,
            format!("{} gives no derivative for member {key} of the state", quoted(name)),
            "assign each one, as in du[1] = …",
        ));
    }
    let mut equations = Vec::new();
    for (key, rate) in rates {
        let start = start
            .as_ref()
            .and_then(|start| script.bindings.member(start, &key, span).ok())
            .map(|start| script.bindings.stated(start));
        equations.push(Equation {
            variable: script.bindings.member(&state, &key, span)?,
            rate: script.bindings.stated(rate?),
            start,
        });
    }
    let is_changed = |statement: &&&[Lexeme]| {
        changed_names(statement).iter().any(|name| script.consulted.contains(*name))
    };
    let first = others
        .into_iter()
        .chain(statements[end..].iter().filter(is_changed))
        .map(|statement| extent(statement))
        .min_by_key(|span| span.start);
    warnings.extend(first.map(|place| {
        format!(
            "the script may change the problem on line {}, and that is not read",
            line_number(text, &place)
        )
    }));
    Ok(Content { warnings, ..content(&script.bindings, equations) })
}

fn only_function<'a>(script: &Script<'a>) -> Result<&'a str> {
    let functions = script.functions.iter().filter_map(|(name, function)| {
        Some((*name, function.as_ref().ok().filter(|function| is_in_place(function))?))
    });
    match functions.sorted_by_key(|(_, function)| function.span.start).collect_vec()[..] {
        [(name, _)] => Ok(name),
        [] => Err(Error::new(
            "the Julia file holds no model that can be read",
            "it needs a `@reaction_network`, `@var` with a `System`, ModelingToolkit's equations, or a function with `du[1] = …`",
        )),
        [_, (_, second), ..] => Err(Error::at(
            &second.span,
            "the file has several functions that could be the model",
            "name one in an `ODEProblem`",
        )),
    }
}
