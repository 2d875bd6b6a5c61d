//! Bertini's input file. Its settings are for Bertini's own tracker, and are skipped.

use itertools::Itertools;

use super::bindings::{Bindings, Value};
use crate::content::Content;
use crate::syntax::expression::Expr;
use crate::syntax::infix::Grammar;
use crate::syntax::scanner::Spelling;
use crate::syntax::tokens::{Cursor, Lexeme, extent, items, split, without_breaks};
use crate::text::error::{Error, Result, quoted, unsupported};

const SPELLING: Spelling = Spelling { line_comments: &["%"], ..Spelling::PLAIN };

pub(super) fn has_own_syntax(text: &str) -> bool {
    let words = || {
        text.lines()
            .flat_map(|line| line.split('%').take(1))
            .flat_map(|line| line.split(';'))
            .filter_map(|statement| statement.split_whitespace().next())
    };
    words().any(|word| word == "function")
        && words().any(|word| ["variable_group", "hom_variable_group", "variable"].contains(&word))
}

pub(super) fn read(text: &str) -> Result<Content> {
    let tokens = without_breaks(&SPELLING.tokenize(text, &(0..text.len()))?);
    let after = |word: &str| tokens.iter().position(|token| token.is(word)).map(|at| at + 1);
    let input = &tokens[after("INPUT").or(after("CONFIG").and(after("END"))).unwrap_or(0)..];
    let input = input.split(|token| token.is("END")).next().unwrap_or_default();

    let (mut bindings, mut variables, mut functions) =
        (Bindings::default(), Vec::new(), Vec::new());
    for (name, value) in
        [("I", Expr::imaginary_unit(&(0..0))), ("Pi", Expr::standard("pi", Vec::new(), &(0..0)))]
    {
        let value = Value::One(bindings.define(value));
        bindings.scope.insert(name.to_owned(), Ok(value));
    }
    for statement in split(input, |token| token.is(";")) {
        let span = &extent(statement);
        let names = |list| {
            let name = |item: &[Lexeme]| {
                let cursor = &mut Cursor::new(text, item, span);
                cursor
                    .expect_name()
                    .and_then(|name| cursor.finish().map(|()| (name.to_owned(), extent(item))))
            };
            items(list).into_iter().map(name).collect::<Result<Vec<_>>>()
        };
        match statement {
            [] => {}
            [name, equals, formula @ ..]
                if equals.is("=")
                    && let Some(name) = name.name() =>
            {
                if bindings
                    .get(name, span)
                    .and_then(|value| value.one(span))
                    .is_ok_and(|symbol| variables.contains(&symbol))
                {
                    return Err(Error::at(
                        span,
                        format!("{} is a variable, and cannot be given a value", quoted(name)),
                        "declare it as a constant",
                    ));
                }
                let symbol = bindings.evaluate(Grammar::ARITHMETIC.whole(text, formula, span)?)?;
                bindings.assign(name, Ok(Value::One(symbol)));
            }
            [word, list @ ..] => match word.name().unwrap_or_default() {
                "variable_group" | "variable" => {
                    variables.extend(names(list)?.iter().map(|(name, _)| bindings.declare(name)))
                }
                "function" => functions.extend(names(list)?),
                "parameter" | "random" | "random_real" => {
                    names(list)?.iter().for_each(|(name, _)| _ = bindings.declare(name))
                }
                "constant" | "subfunction" => _ = names(list)?,
                "hom_variable_group" => {
                    return Err(unsupported(
                        span,
                        "a projective space, with `hom_variable_group`,",
                    ));
                }
                "pathvariable" => {
                    return Err(unsupported(span, "a homotopy, with `pathvariable`,"));
                }
                _ => return Err(unsupported(span, &quoted(&text[word.span.clone()]))),
            },
        }
    }
    if functions.is_empty() {
        return Err(Error::new(
            "the file declares no function",
            "name the equations, as in `function f, g;`",
        ));
    }
    let equations: Vec<_> =
        functions.iter().map(|(name, span)| bindings.get(name, span)?.one(span)).try_collect()?;
    Ok(bindings.equations(&variables, &equations))
}
