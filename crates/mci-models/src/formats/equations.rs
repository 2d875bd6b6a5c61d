//! `.eci`: one equation a line, and optionally a line that declares the variables.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::lines::{declared_names, statements};
use super::points::is_numeric;
use crate::error::{Error, Result, quoted};
use crate::evaluate::is_function;
use crate::expression::{Expr, Node};
use crate::lexer::{Dialect, is_blank};
use crate::model::{Body, Content};
use crate::parser::{Parser, TUPLE};

const KEYWORD: &str = "variables";

pub(super) fn read(text: &str) -> Result<Content> {
    if is_numeric(text) && text.contains(|c: char| c.is_ascii_digit()) {
        return Err(Error::new(
            "the file holds numbers only, not equations",
            "a matrix of points is the input of `mci discriminant`",
        ));
    }
    let (mut declared, mut equations) = (None, Vec::new());
    for line in statements(text, &(0..text.len())) {
        let words = text[line.clone()]
            .split_at_checked(KEYWORD.len())
            .filter(|(word, _)| word.eq_ignore_ascii_case(KEYWORD));
        match words.filter(|(_, rest)| rest.starts_with(|c| is_blank(c) || c == ':')) {
            Some(_) if declared.is_some() => {
                return Err(Error::at(
                    &line,
                    "the variables are declared twice",
                    "list them all on one line",
                ));
            }
            Some((_, rest)) => {
                let list = rest.trim_start_matches(|c| is_blank(c) || c == ':');
                declared = Some(declared_names(text, &(line.end - list.len()..line.end))?);
            }
            None => {
                let mut parser = Parser::new(text, &line, Dialect::Plain)?;
                let equation = parser.equation()?;
                parser.finish()?;
                require_known_functions(&equation, &|_| false)?;
                if is_prose(&text[line.clone()], &equation) {
                    return Err(Error::at(
                        &line,
                        "this line reads like text, not an equation",
                        "start a comment with #, or write a product with *",
                    ));
                }
                equations.push(equation);
            }
        }
    }
    let names = names_in(&equations);
    let warnings =
        declared.as_ref().map_or_else(Vec::new, |variables| run_together(&names, variables));
    Ok(Content { warnings, ..Content::new(declared.unwrap_or(names), Body::Equations(equations)) })
}

/// Words side by side would be a product of variables, but are far more likely a title.
fn is_prose(line: &str, equation: &Expr) -> bool {
    line.chars().all(|c| c.is_alphanumeric() || is_blank(c))
        && equation.names().len() > 1
        && equation.names().iter().any(|name| name.len() > 3)
}

/// The names in order of appearance.
pub(super) fn names_in(equations: &[Expr]) -> Vec<String> {
    equations.iter().flat_map(Expr::names).unique().map(str::to_owned).collect()
}

/// Refuses `x(y + 1)`, which may be a product or a call.
pub(super) fn require_known_functions(
    formula: &Expr,
    is_defined: &dyn Fn(&str) -> bool,
) -> Result<()> {
    let parts = match &formula.node {
        Node::Call(name, _) if !is_function(name) && !is_defined(name) && name != TUPLE => {
            let remedy = format!("if it is a factor, write {}", quoted(&format!("{name}*(…)")));
            return Err(Error::at(
                &formula.span,
                format!("{} is not a known function", quoted(name)),
                remedy,
            ));
        }
        Node::Call(_, parts) | Node::Sum(parts) | Node::Product(parts) => &parts[..],
        Node::Power(parts) => &parts[..],
        _ => &[],
    };
    parts.iter().try_for_each(|part| require_known_functions(part, is_defined))
}

/// Warns of a parameter such as `xy`, where `x` and `y` are variables.
fn run_together(names: &[String], variables: &[String]) -> Vec<String> {
    let variables: FxHashSet<&str> = variables.iter().map(String::as_str).collect();
    let is_product = |name: &&String| {
        let mut rest = name.as_str();
        while let Some(length) = (1..=rest.len().min(8))
            .rev()
            .find(|&length| rest.get(..length).is_some_and(|head| variables.contains(head)))
        {
            rest = &rest[length..];
        }
        rest.is_empty() && !variables.contains(name.as_str())
    };
    let warning = |name: &String| {
        format!(
            "{} was read as a parameter; if it is a product of variables, put * between them",
            quoted(name)
        )
    };
    names.iter().filter(is_product).take(5).map(warning).collect()
}
