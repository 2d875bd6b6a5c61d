//! XPP's `.ode`. Capitals mean nothing in it, so each name is spelt as its declaration has it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::equations::built_in;
use super::kinetic::{KineticModel, apply};
use crate::content::{Content, Kinetics};
use crate::evaluation::functions::is_function;
use crate::syntax::expression::{Expr, Node};
use crate::syntax::infix::{Grammar, Operator, Tower};
use crate::syntax::scanner::Spelling;
use crate::syntax::tokens::{Cursor, Lexeme, bracketed, extent, items};
use crate::text::characters::leading_name;
use crate::text::error::{Error, Result, Span, quoted, unsupported};
use crate::text::lines::{continued_lines, without_comments};

/// XPP's own precedences: `a + b > c` is `a + (b > c)`.
const GRAMMAR: Grammar = Grammar {
    levels: &[
        &[("+", Operator::Plus), ("-", Operator::Minus), ("|", Operator::Function("or"))],
        &[("*", Operator::Times), ("/", Operator::Over), ("&", Operator::Function("and"))],
    ],
    powers: &[
        ("^", Operator::Power),
        ("**", Operator::Power),
        ("==", Operator::Function("eq")),
        ("!=", Operator::Function("neq")),
        ("<", Operator::Function("lt")),
        ("<=", Operator::Function("leq")),
        (">", Operator::Function("gt")),
        (">=", Operator::Function("geq")),
    ],
    tower: Tower::FromLeft,
    operand: &operand,
};

const FUNCTIONS: [(&str, &str, &str); 3] = [
    ("heav", "x", "piecewise(0, x < 0, 1)"),
    ("flr", "x", "floor(x)"),
    ("mod", "x y", "piecewise(x - y*floor(x/y), y > 0)"),
];

/// XPP tells its commands by their first letters.
const REFUSED: [(&str, &str); 8] = [
    ("w", "noise, with `wiener`,"),
    ("ma", "a Markov chain"),
    ("ta", "a table"),
    ("sp", "a network, with `special`,"),
    ("ex", "a library, with `export`,"),
    ("vo", "an integral equation"),
    ("ve", "a vector"),
    ("op", "a file of options"),
];

/// Outputs, boundary conditions, and sets of values that are not in force.
const IRRELEVANT: [&str; 4] = ["au", "on", "b", "se"];

pub(super) fn has_own_syntax(text: &str) -> bool {
    let lines = || text.lines().map(|line| line.trim().to_lowercase());
    let is_equation = |line: String| {
        line.split_once('=').is_some_and(|(left, _)| {
            left.trim_end().ends_with('\'')
                || left.trim_end().ends_with("/dt")
                || left.contains("(t+1)")
        })
    };
    let is_command = |line: String| match line.split_once([' ', '\t']) {
        Some((word, rest))
            if [
                "p",
                "par",
                "param",
                "params",
                "parameter",
                "parameters",
                "init",
                "number",
                "aux",
                "@",
            ]
            .contains(&word) =>
        {
            leading_name(rest.trim_start()).is_some() && rest.contains('=')
        }
        _ => line == "done",
    };
    lines().any(is_equation) && lines().any(is_command)
}

fn operand(grammar: &Grammar, cursor: &mut Cursor) -> Result<Expr> {
    let start = cursor.span();
    let accepts = |cursor: &mut Cursor, word: &str| {
        cursor.peek().and_then(Lexeme::name).is_some_and(|name| name.eq_ignore_ascii_case(word))
            && cursor.take().is_some()
    };
    if accepts(cursor, "not") {
        cursor.descend()?;
        return Ok(Expr::standard("not", vec![grammar.power(cursor)?], &cursor.since(&start)));
    } else if accepts(cursor, "sum") {
        return Err(unsupported(&start, "`sum`"));
    } else if !accepts(cursor, "if") {
        return grammar.plain_operand(cursor);
    }
    cursor.descend()?;
    let condition = grammar.atom(cursor)?;
    let mut branch = |word: &str| {
        if accepts(cursor, word) {
            grammar.atom(cursor)
        } else {
            Err(cursor.unexpected(&quoted(word)))
        }
    };
    let parts = vec![branch("then")?, condition, branch("else")?];
    Ok(Expr::standard("piecewise", parts, &cursor.since(&start)))
}

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    model: KineticModel,
    /// Each declared name, by its lower case.
    names: FxHashMap<String, String>,
    starts: Vec<(String, Expr)>,
}

pub(super) fn read(text: &str) -> Result<Content> {
    if let Some(line) =
        continued_lines(text).iter().find(|line| text[(*line).clone()].starts_with("#include"))
    {
        return Err(unsupported(line, "`#include`"));
    }
    let text = &without_comments(text);
    let mut reader = Reader { text, ..Reader::default() };
    for line in continued_lines(text) {
        let code = text[line.clone()].to_lowercase();
        if code.starts_with('@') {
            let words = code.split(['@', ',', '=', ' ', '\t']).filter(|word| !word.is_empty());
            if words
                .tuple_windows()
                .any(|(key, value)| key.starts_with("meth") && value.starts_with('d'))
            {
                return Err(unsupported(&line, "a map, with `meth=discrete`,"));
            }
        } else if !code.starts_with('"')
            && reader.add(&Spelling::PLAIN.tokenize(text, &line)?, &line)?.is_break()
        {
            break;
        }
    }
    reader.finish()
}

impl Reader<'_> {
    fn declare(&mut self, name: &str, span: &Span) -> Result<String> {
        match self.names.insert(name.to_lowercase(), name.to_owned()) {
            Some(_) => Err(Error::at(
                span,
                format!("{} is declared twice", quoted(name)),
                "rename one; XPP takes no note of capitals",
            )),
            None => Ok(name.to_owned()),
        }
    }

    fn add(&mut self, tokens: &[Lexeme], line: &Span) -> Result<std::ops::ControlFlow<()>> {
        match tokens {
            [word, rest @ ..]
                if let Some(word) = word.name()
                    && rest.first().is_none_or(|next| {
                        !["=", "'", "(", "/", "["].iter().any(|sign| next.is(sign))
                    }) =>
            {
                if word.starts_with(['d', 'D']) {
                    return Ok(std::ops::ControlFlow::Break(()));
                }
                self.command(&word.to_lowercase(), rest, line)?;
            }
            _ if tokens.iter().any(|token| token.is("{")) => {
                return Err(unsupported(line, "an integral equation"));
            }
            _ if tokens.iter().any(|token| token.is("[") || token.is("%")) => {
                return Err(unsupported(line, "an array"));
            }
            [] => {}
            _ => self.equation(tokens, line)?,
        }
        Ok(std::ops::ControlFlow::Continue(()))
    }

    fn command(&mut self, word: &str, rest: &[Lexeme], line: &Span) -> Result<()> {
        if let Some((_, what)) = REFUSED.iter().find(|(start, _)| word.starts_with(start)) {
            return Err(unsupported(line, what));
        } else if word.starts_with("gl") {
            self.model.events.push(None);
        } else if word.starts_with("so") {
            let name = self.declare(Cursor::new(self.text, rest, line).expect_name()?, line)?;
            self.model.free.push(name);
        } else if word.starts_with('i') {
            self.starts.extend(numbers(self.text, rest, line)?);
        } else if word.starts_with(['p', 'n']) {
            for (name, value) in numbers(self.text, rest, line)? {
                let name = self.declare(&name, &value.span)?;
                self.model.definitions.values.insert(name, value);
            }
        } else if !IRRELEVANT.iter().any(|start| word.starts_with(start)) {
            return Err(Error::at(
                line,
                format!("{} is no command of XPP", quoted(word)),
                "start a comment with #",
            ));
        }
        Ok(())
    }

    fn equation(&mut self, tokens: &[Lexeme], line: &Span) -> Result<()> {
        let unknown = || {
            Error::at(
                line,
                "this is no statement of XPP",
                "write x' = …, name = …, or par name=value",
            )
        };
        let (left, right) =
            tokens.split_at(tokens.iter().position(|token| token.is("=")).ok_or_else(unknown)?);
        let (formula, span) = (GRAMMAR.whole(self.text, &right[1..], line)?, &extent(left));
        let spelt = left.iter().map(|token| &self.text[token.span.clone()]).join("");
        let (lower, first) =
            (spelt.to_lowercase(), left.iter().find_map(Lexeme::name).unwrap_or_default());
        let variable = match left {
            [_, prime] if prime.is("'") => Some(first),
            [_, _, _] if lower.ends_with("/dt") => first.strip_prefix(['d', 'D']),
            _ => None,
        };
        match left {
            _ if spelt == "0" => self.model.algebraic_rules.push(formula),
            _ if first.is_empty() => return Err(unknown()),
            _ if let Some(variable) = variable => {
                let variable = self.declare(variable, span)?;
                self.model.rate_rules.push((variable, formula));
            }
            _ if lower.ends_with("(t+1)") => return Err(unsupported(span, "a map")),
            // XPP reads a formula here as the past of a delay, and starts from its leading digits.
            [_, _, _, _] if lower.ends_with("(0)") => self.starts.push((first.to_owned(), formula)),
            _ if spelt.strip_prefix('!').unwrap_or(&spelt) == first => {
                let name = self.declare(first, span)?;
                let is_value = left.len() == 2 || formula.names().is_empty();
                let definitions = &mut self.model.definitions;
                if is_value { &mut definitions.values } else { &mut definitions.formulas }
                    .insert(name, formula);
            }
            [_, list @ ..] if let Some(list) = bracketed(list, "(") => {
                let parameter =
                    |item: &[Lexeme]| item.iter().exactly_one().ok()?.name().map(str::to_lowercase);
                let parameters = items(list)
                    .into_iter()
                    .map(parameter)
                    .collect::<Option<_>>()
                    .ok_or_else(unknown)?;
                let name = self.declare(first, span)?;
                self.model.definitions.functions.insert(name, (parameters, formula));
            }
            _ => return Err(unknown()),
        }
        Ok(())
    }

    fn finish(self) -> Result<Content> {
        let Self { text, mut model, names, starts } = self;
        if model.rate_rules.is_empty() {
            return Err(Error::new(
                "the file holds no differential equation",
                "write one as x' = …",
            ));
        }
        let definitions = &mut model.definitions;
        let resolve = |formula: &mut Expr, parameters: &[String]| {
            formula.try_rewrite(&mut |part| spell(part, &names, parameters))
        };
        for (parameters, body) in definitions.functions.values_mut() {
            resolve(body, parameters)?;
        }
        let rules =
            model.rate_rules.iter_mut().map(|(_, rate)| rate).chain(&mut model.algebraic_rules);
        rules
            .chain(definitions.formulas.values_mut())
            .chain(definitions.values.values_mut())
            .try_for_each(|formula| resolve(formula, &[]))?;
        definitions.functions.extend(
            built_in(&FUNCTIONS, &(0..0))?
                .functions
                .into_iter()
                .filter(|(name, _)| !names.contains_key(name)),
        );

        let variables =
            model.rate_rules.iter().map(|(variable, _)| (variable.to_lowercase(), variable));
        let variables: FxHashMap<String, &String> = variables.collect();
        definitions
            .values
            .extend(variables.values().map(|name| ((*name).clone(), Expr::number(0, &(0..0)))));
        for (name, value) in starts {
            let Some(name) = variables.get(&name.to_lowercase()) else { continue };
            if text[value.span.clone()].parse::<f64>().is_ok() && value.names().is_empty() {
                definitions.values.insert((*name).clone(), value);
            } else {
                definitions.values.remove(*name);
            }
        }
        definitions.declared.extend(names.into_values());
        let mut content = model.into_content(Kinetics::Model)?;
        content.definitions.has_reactions = false;
        Ok(content)
    }
}

/// Reads `a=1, b=-2 c`. XPP takes only the leading digits of anything else, which is surely not meant.
fn numbers(text: &str, tokens: &[Lexeme], line: &Span) -> Result<Vec<(String, Expr)>> {
    let (cursor, mut found) = (&mut Cursor::new(text, tokens, line), Vec::new());
    while cursor.peek().is_some() {
        if cursor.accept(",") || cursor.accept(";") {
            continue;
        }
        let name = cursor.expect_name()?.to_owned();
        if cursor.sees("[") {
            return Err(unsupported(line, "an array"));
        } else if !cursor.accept("=") {
            found.push((name, Expr::number(0, &cursor.span())));
            continue;
        }
        let (start, is_negative) = (cursor.span(), cursor.accept_any(&[("-", true), ("+", false)]));
        let number = cursor.take().and_then(Lexeme::number);
        let is_whole = |cursor: &Cursor| {
            cursor.peek().is_none_or(|next| {
                next.is(",") || next.is(";") || (next.name().is_some() && !cursor.is_adjacent())
            })
        };
        let number = number.filter(|_| is_whole(cursor)).ok_or_else(|| {
            Error::at(
                &start,
                format!("the value of {} is not a plain number", quoted(&name)),
                "write a formula as !name=…",
            )
        })?;
        found.push((
            name,
            Expr::number(
                if is_negative == Some(true) { -number } else { number.clone() },
                &cursor.since(&start),
            ),
        ));
    }
    Ok(found)
}

/// Gives a name its one spelling, or XPP's own meaning.
fn spell(part: &mut Expr, names: &FxHashMap<String, String>, parameters: &[String]) -> Result<()> {
    let (Node::Name(name) | Node::Call(name, _)) = &part.node else { return Ok(()) };
    let (lower, span) = (name.to_lowercase(), part.span.clone());
    match (&mut part.node, names.get(&lower)) {
        (Node::Name(name), _) if parameters.contains(&lower) => *name = lower,
        (Node::Name(name) | Node::Call(name, _), Some(own)) => name.clone_from(own),
        (Node::Name(_), None) if lower == "t" => part.node = Node::Time,
        (Node::Name(_), None) if lower == "pi" => *part = Expr::standard("pi", Vec::new(), &span),
        (Node::Name(name), None) => part.node = Node::Undeclared(name.clone()),
        (Node::Call(_, arguments), None) if lower == "delay" => {
            *part = apply("delay", std::mem::take(arguments), &span)?
        }
        (Node::Call(name, _), None)
            if is_function(&lower) || FUNCTIONS.iter().any(|(own, ..)| *own == lower) =>
        {
            *name = lower
        }
        _ => return Err(unsupported(&span, &format!("the function {}", quoted(&lower)))),
    }
    Ok(())
}
