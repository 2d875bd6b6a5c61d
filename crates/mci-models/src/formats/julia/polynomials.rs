//! HomotopyContinuation.jl: `@var`, and a `System` or a list of polynomials.

use itertools::Itertools;

use super::declarations::declarations;
use super::script::Script;
use super::statements::{Arguments, assignment, block_word, find_call};
use crate::content::Content;
use crate::formats::bindings::{Members, Symbol, Value};
use crate::syntax::expression::Expr;
use crate::syntax::tokens::{Lexeme, extent, without_breaks};
use crate::text::error::{Error, Result, Span, unsupported};
use crate::text::lines::line_number;

pub(super) const MACROS: [&str; 3] = ["var", "polyvar", "unique_var"];

const SOLVERS: [&str; 6] = [
    "solve",
    "monodromy_solve",
    "witness_set",
    "nid",
    "numerical_irreducible_decomposition",
    "mixed_volume",
];

struct System {
    equations: Vec<Symbol>,
    variables: Option<Vec<Symbol>>,
    parameters: Vec<Symbol>,
    span: Span,
}

impl System {
    fn new<'a>(
        script: &mut Script<'a>,
        list: &'a [Lexeme],
        arguments: &Arguments<'a>,
        is_positional: bool,
    ) -> Result<Self> {
        if let Some(groups) = arguments.get("variable_groups", usize::MAX) {
            return Err(unsupported(&extent(groups), "`variable_groups`"));
        }
        let equations = script.value(list)?.symbols()?;
        let mut symbols = |name: &str, position: usize| {
            let tokens = arguments.get(name, if is_positional { position } else { usize::MAX });
            tokens.map(|tokens| script.value(tokens)?.symbols()).transpose()
        };
        Ok(Self {
            equations,
            variables: symbols("variables", 1)?,
            parameters: symbols("parameters", 2)?.unwrap_or_default(),
            span: extent(list),
        })
    }
}

/// Binds the names of a declaration, and returns their symbols with their defaults.
pub(super) fn declare(
    script: &mut Script,
    tokens: &[Lexeme],
) -> Result<Vec<(Symbol, Option<Expr>)>> {
    let (mut symbols, found) = (Vec::new(), declarations(script.text, &without_breaks(tokens))?);
    for (name, group) in
        &found.into_iter().chunk_by(|own| own.name.split('[').next().unwrap_or_default().to_owned())
    {
        let mut members = Members::default();
        for own in group {
            let symbol = script.bindings.unknown(&own.name);
            members
                .items
                .insert(own.name[name.len()..].trim_matches(['[', ']']).to_owned(), Ok(symbol));
            symbols.push((symbol, own.default));
        }
        let value = members
            .items
            .get("")
            .cloned()
            .map_or_else(|| Ok(Value::many(members.clone())), |only| only.map(Value::One));
        script.bindings.scope.insert(name, value);
    }
    Ok(symbols)
}

pub(super) fn read<'a>(text: &'a str, statements: &[&'a [Lexeme]]) -> Result<Content> {
    let (mut script, mut unknowns, mut lists) = (Script::new(text), Vec::new(), Vec::new());
    let (mut system, mut values, mut later) = (None::<System>, None, None);
    for statement in statements {
        let span = extent(statement);
        let declaration = statement
            .windows(2)
            .take(4)
            .position(|pair| pair[0].is("@") && MACROS.iter().any(|name| pair[1].is(name)));
        if let Some(at) = declaration {
            let own = declare(&mut script, &statement[at + 2..])?
                .into_iter()
                .map(|(symbol, _)| symbol)
                .collect_vec();
            unknowns.extend(own);
            continue;
        }
        let is_plain = block_word(statement).is_none();
        if let Some((_, arguments)) = find_call(statement, |name| name == "System") {
            match arguments.positional.first() {
                _ if !is_plain => {
                    return Err(unsupported(&span, "a system inside a function or another block"));
                }
                Some(list) if system.is_none() => {
                    system = Some(System::new(&mut script, list, &arguments, true)?)
                }
                _ => {
                    return Err(Error::at(
                        &span,
                        "the file has several systems",
                        "give each a file of its own",
                    ));
                }
            }
        }
        if let Some((_, arguments)) = find_call(statement, |name| SOLVERS.contains(&name)) {
            let target = arguments.get("target_parameters", usize::MAX);
            if let Some(list) =
                arguments.positional.first().filter(|_| system.is_none() && is_plain)
            {
                system = Some(System::new(&mut script, list, &arguments, false)?);
            }
            match target.map(|target| script.value(target).and_then(|value| value.symbols())) {
                Some(Ok(own)) if values.is_none() && is_plain => values = Some((own, span.clone())),
                Some(_) => later = later.or(Some(span.clone())),
                None => {}
            }
        }
        let is_listed = assignment(statement)
            .map_or(*statement, |(.., value)| value)
            .first()
            .is_some_and(|first| first.is("["));
        let value = script.run(statement);
        lists.extend(is_listed.then_some((value, span)));
    }
    let System { equations, variables, parameters, span } = match system {
        Some(system) => system,
        None => only_list(&script, lists)?,
    };
    let needed = script.bindings.needed(equations.iter().copied());
    let variables = variables.unwrap_or_else(|| {
        unknowns
            .iter()
            .copied()
            .filter(|symbol| needed.contains(symbol) && !parameters.contains(symbol))
            .collect()
    });
    if !variables.iter().chain(&parameters).all_unique()
        || variables
            .iter()
            .chain(&parameters)
            .any(|symbol| script.bindings.formula(*symbol).is_some())
    {
        return Err(Error::at(
            &span,
            "the variables and parameters of this system are not distinct names from `@var`",
            "list each once",
        ));
    }
    match values {
        Some((values, place)) if values.len() == parameters.len() => {
            parameters
                .iter()
                .zip(values)
                .for_each(|(parameter, value)| script.bindings.fix(*parameter, value, &place));
        }
        Some((_, place)) => {
            return Err(Error::at(
                &place,
                format!("the system has {} parameters", parameters.len()),
                "give one value for each",
            ));
        }
        None => {}
    }
    let mut content = script.bindings.equations(&variables, &equations);
    content.warnings.extend(later.map(|place| {
        format!("the values of the parameters on line {} are not used", line_number(text, &place))
    }));
    Ok(content)
}

/// The one list of formulas in a script that names no system.
fn only_list(script: &Script, lists: Vec<(Result<Value>, Span)>) -> Result<System> {
    let is_polynomial = |symbol: &Symbol| {
        script.bindings.formula(*symbol).is_some_and(|formula| !formula.names().is_empty())
    };
    let lists =
        lists.into_iter().map(|(value, span)| (value.and_then(|value| value.symbols()), span));
    let lists = lists.filter(|(symbols, _)| {
        !symbols.as_ref().is_ok_and(|symbols| !symbols.iter().any(is_polynomial))
    });
    match &lists.collect_vec()[..] {
        [(equations, span)] => Ok(System {
            equations: equations.clone()?,
            variables: None,
            parameters: Vec::new(),
            span: span.clone(),
        }),
        _ => Err(Error::new(
            "the script does not say which polynomials it means",
            "name them with `System([f, g])`, outside all blocks",
        )),
    }
}
