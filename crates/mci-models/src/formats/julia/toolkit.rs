//! ModelingToolkit's plain equations: `D(x) ~ …`, and `y ~ …` for a variable that they define.

use indexmap::IndexMap;
use itertools::Itertools;

use super::dynamics::{Equation, check_options, content};
use super::lists::use_lists;
use super::polynomials::declare;
use super::script::Script;
use super::statements::{block_word, find_call, lines};
use crate::content::Content;
use crate::formats::bindings::{Symbol, Value};
use crate::syntax::expression::{Expr, Node};
use crate::syntax::tokens::{Lexeme, extent};
use crate::text::error::{Error, Result, Span, quoted};

const REFUSED: [&str; 9] = [
    "mtkmodel",
    "connector",
    "component",
    "brownian",
    "brownians",
    "connect",
    "compose",
    "extend",
    "structural_parameters",
];

fn refusal(span: &Span, what: &str) -> Error {
    Error::at(
        span,
        format!("{what} of ModelingToolkit is not supported"),
        "state one list of equations, each as D(x) ~ … or y ~ …",
    )
}

pub(super) fn read<'a>(
    text: &'a str,
    tokens: &[Lexeme],
    statements: &[&'a [Lexeme]],
) -> Result<Content> {
    if let Some(token) = tokens.iter().find(|token| REFUSED.iter().any(|word| token.is(word))) {
        return Err(refusal(&token.span, &quoted(&text[token.span.clone()])));
    }
    let (warning, mut script) = (check_options(tokens)?, Script::new(text));
    let time = script.bindings.define(Expr::new(Node::Time, &(0..0)));
    script.bindings.scope.insert("t".to_owned(), Ok(Value::One(time)));
    let (mut variables, mut system, mut listed) = (IndexMap::new(), None, Vec::new());
    for statement in statements {
        if let [at, word, rest @ ..] = statement
            && at.is("@")
            && ["variables", "parameters", "constants"].iter().any(|own| word.is(own))
        {
            for line in lines(rest) {
                for (symbol, default) in declare(&mut script, line)? {
                    let default = default
                        .map(|default| script.evaluate(default)?.one(&extent(line)))
                        .transpose()?;
                    match default {
                        _ if script.bindings.label(symbol) == "t" => {
                            script.bindings.fix(symbol, time, &extent(line))
                        }
                        _ if word.is("variables") => _ = variables.insert(symbol, default),
                        Some(value) => script.bindings.fix(symbol, value, &extent(line)),
                        None => {}
                    }
                }
            }
            continue;
        } else if let Some((name, arguments)) =
            find_call(statement, |name| name.ends_with("System"))
        {
            match arguments.positional.first() {
                _ if !["System", "ODESystem"].contains(&name) => {
                    return Err(refusal(&extent(statement), &quoted(name)));
                }
                _ if arguments.get("systems", usize::MAX).is_some()
                    || block_word(statement).is_some() =>
                {
                    return Err(refusal(&extent(statement), "a component"));
                }
                Some(list) if system.is_none() => system = Some(script.value(list)?),
                _ => return Err(refusal(&extent(statement), "a second system")),
            }
        }
        let value = script.run(statement);
        listed.extend(statement.iter().any(|token| token.is("~")).then_some(value));
    }
    let system = system.map(Ok).or(listed.into_iter().exactly_one().ok());
    let system =
        system.ok_or_else(|| refusal(&(0..0), "a script with no single list of equations"))??;

    let (mut equations, bindings) = (Vec::<Equation>::new(), &mut script.bindings);
    for symbol in system.symbols()? {
        let stated = bindings.stated(symbol);
        let (Node::Standard(_, sides), true) =
            (&stated.node, text.get(stated.span.clone()).is_some_and(|code| code.contains('~')))
        else {
            return Err(refusal(&stated.span, "a member that is no equation"));
        };
        let [left, right] = &sides[..] else {
            return Err(refusal(&stated.span, "a member that is no equation"));
        };
        let derivative = Symbol::of(left)
            .and_then(|symbol| bindings.formula(symbol))
            .filter(|call| matches!(&call.node, Node::Call(name, _) if name == "D"));
        let variable = Symbol::of(derivative.and_then(|call| call.parts().first()).unwrap_or(left));
        let Some((variable, start)) =
            variable.and_then(|symbol| variables.shift_remove_entry(&symbol))
        else {
            return Err(refusal(
                &left.span,
                "an implicit equation, or a second one for a variable,",
            ));
        };
        if derivative.is_some() {
            equations.push(Equation {
                variable,
                rate: right.clone(),
                start: start.map(|start| bindings.stated(start)),
            });
        } else {
            let value = bindings.define(right.clone());
            bindings.fix(variable, value, &right.span);
        }
    }
    let needed = bindings.needed(
        equations
            .iter()
            .flat_map(|own| own.rate.names())
            .filter_map(|name| Symbol::of(&Expr::name(name, &(0..0)))),
    );
    if let Some(free) = variables.keys().find(|symbol| needed.contains(symbol)) {
        return Err(refusal(
            &(0..0),
            &format!("the variable {}, which has no equation,", quoted(bindings.label(*free))),
        ));
    } else if let Some(call) = needed
        .iter()
        .filter_map(|symbol| bindings.formula(*symbol))
        .find(|call| matches!(&call.node, Node::Call(name, _) if name == "D"))
    {
        return Err(refusal(&call.span, "a derivative on a right side"));
    }
    let mut content = content(bindings, equations);
    content.warnings.extend(warning);
    use_lists(&mut content, text, tokens);
    Ok(content)
}
