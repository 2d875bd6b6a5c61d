//! Antimony's tokens and formulas, which are those of SBML Level 3 written as text.

use crate::formats::kinetic::apply;
use crate::syntax::expression::{Expr, Node, decimal};
use crate::syntax::infix::{COMPARISONS, Grammar, Operator, POWERS, SUMS, Tower};
use crate::syntax::scanner::Spelling;
use crate::syntax::tokens::{Cursor, Lexeme};
use crate::text::error::{Error, Result, Span};

pub(super) const SPELLING: Spelling = Spelling {
    line_comments: &["#", "//"],
    block_comments: &[["/*", "*/"]],
    quotes: &["```", "\""],
    has_escapes: false,
    operators: &["->", "=>", ":=", "==", "!=", "<=", ">=", "&&", "||", "-|", "**"],
};

const GRAMMAR: Grammar = Grammar {
    levels: &[
        &[("&&", Operator::Function("and")), ("||", Operator::Function("or"))],
        COMPARISONS,
        SUMS,
        &[("*", Operator::Times), ("/", Operator::Over), ("%", Operator::Function("rem"))],
    ],
    powers: POWERS,
    tower: Tower::FromRight,
    operand: &operand,
};

pub(super) fn formula(cursor: &mut Cursor) -> Result<Expr> {
    GRAMMAR.formula(cursor)
}

fn operand(grammar: &Grammar, cursor: &mut Cursor) -> Result<Expr> {
    cursor.accept("$");
    let plain = grammar.plain_operand(cursor)?;
    let start = plain.span.clone();
    let name = match plain.node {
        Node::Call(name, arguments) => return call(&name, arguments, &start),
        Node::Name(_) if cursor.sees(".") => return Err(submodel(&start)),
        Node::Name(name) => name,
        // A name after a number is its unit. It is kept, so that `2 x` is not taken for 2 in silence.
        _ => {
            let unit = cursor
                .peek()
                .and_then(Lexeme::name)
                .filter(|name| !["in", "has", "end", "after"].contains(name));
            return Ok(unit.inspect(|_| _ = cursor.take()).map_or(plain.clone(), |unit| {
                Expr::standard(&format!("{UNIT}{unit}"), vec![plain], &cursor.since(&start))
            }));
        }
    };
    let name = name.as_str();
    Ok(match name {
        "time" => Expr::new(Node::Time, &start),
        "true" | "false" => Expr::number(u8::from(name == "true"), &start),
        "exponentiale" => Expr::standard("exp", vec![Expr::number(1, &start)], &start),
        "avogadro" => Expr::number(decimal("6.02214179e23", &start)?, &start),
        "pi" | "inf" | "INF" | "infinity" | "nan" | "NaN" | "NAN" | "notanumber" => {
            Expr::standard(name, Vec::new(), &start)
        }
        _ => Expr::name(name, &start),
    })
}

/// Begins the name of the function that holds a number with a unit.
pub(super) const UNIT: &str = "in units of ";

fn call(name: &str, mut arguments: Vec<Expr>, span: &Span) -> Result<Expr> {
    match (name, arguments.len()) {
        ("pow", _) => apply("power", arguments, span),
        ("log", 1) => apply("ln", arguments, span),
        ("sqr", 1) => Ok(arguments.remove(0).power(Expr::number(2, span))),
        ("root", 1) => apply("sqrt", arguments, span),
        ("plus" | "times" | "minus" | "divide" | "power" | "root" | "log" | "delay", _) => {
            apply(name, arguments, span)
        }
        _ => Ok(Expr::new(Node::Call(name.to_owned(), arguments), span)),
    }
}

pub(super) fn submodel(span: &Span) -> Error {
    Error::at(
        span,
        "submodels are not supported",
        "flatten the model, as Tellurium's getAntimony() and getSBML() do",
    )
}
