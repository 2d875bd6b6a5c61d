//! Antimony's tokens and formulas, which are those of SBML Level 3 written as text.

use crate::formats::kinetic::apply;
use crate::syntax::expression::{Expr, Node, decimal};
use crate::syntax::tokens::{Cursor, Kind, Lexeme};
use crate::text::characters::{is_blank, leading_decimal, leading_digits, sign, starts_name};
use crate::text::error::{Error, Result, Span};

const OPERATORS: [&str; 11] = ["->", "=>", ":=", "==", "!=", "<=", ">=", "&&", "||", "-|", "**"];

const COMPARISONS: [(&str, &str); 6] =
    [("==", "eq"), ("!=", "neq"), ("<", "lt"), ("<=", "leq"), (">", "gt"), (">=", "geq")];

pub(super) fn tokenize(text: &str) -> Result<Vec<Lexeme>> {
    let (mut tokens, mut at) = (Vec::<Lexeme>::new(), 0);
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let line = || rest.find('\n').unwrap_or(rest.len());
        let until = |opening: &str, closing: &str| {
            let unclosed = || {
                Error::at(
                    &(at..at + opening.len()),
                    "this is never closed",
                    format!("end it with {closing}"),
                )
            };
            rest[opening.len()..]
                .find(closing)
                .map(|length| opening.len() + length + closing.len())
                .ok_or_else(unclosed)
        };
        let starts_line = tokens.last().is_none_or(|last| last.kind == Kind::Break);
        let (kind, length) = match c {
            '\n' => (Some(Kind::Break), 1),
            _ if is_blank(c) => (None, c.len_utf8()),
            '\\' if rest[1..line()].chars().all(is_blank) => (None, rest.len().min(line() + 1)),
            // At the start of a line this is a fence of Markdown, and elsewhere it opens a note.
            _ if c == '#' || rest.starts_with("//") || (starts_line && rest.starts_with("```")) => {
                (None, line())
            }
            _ if rest.starts_with("/*") => (None, until("/*", "*/")?),
            _ if rest.starts_with("```") => (Some(Kind::Text), until("```", "```")?),
            '"' => (Some(Kind::Text), until("\"", "\"")?),
            _ if starts_name(c) => {
                let length = rest
                    .find(|c: char| !starts_name(c) && !c.is_ascii_digit())
                    .unwrap_or(rest.len());
                (Some(Kind::Name(rest[..length].to_owned())), length)
            }
            _ if leading_decimal(rest) > 0 => {
                let mantissa = leading_decimal(rest);
                let exponent = rest[mantissa..]
                    .strip_prefix(['e', 'E'])
                    .map(|power| power.strip_prefix(['+', '-', '−']).unwrap_or(power));
                let length = exponent
                    .filter(|power| leading_digits(power) > 0)
                    .map_or(mantissa, |power| rest.len() - power.len() + leading_digits(power));
                (
                    Some(Kind::Number(decimal(
                        &rest[..length].replace('−', "-"),
                        &(at..at + length),
                    )?)),
                    length,
                )
            }
            '→' => (Some(Kind::Sign("->".to_owned())), c.len_utf8()),
            '′' | '’' => (Some(Kind::Sign("'".to_owned())), c.len_utf8()),
            _ => match OPERATORS.into_iter().find(|own| rest.starts_with(own)) {
                Some(operator) => (Some(Kind::Sign(operator.to_owned())), operator.len()),
                None => (
                    Some(Kind::Sign(sign(c).filter(|_| c != '~').unwrap_or(c).to_string())),
                    c.len_utf8(),
                ),
            },
        };
        tokens.extend(kind.map(|kind| Lexeme { kind, span: at..at + length }));
        at += length;
    }
    Ok(tokens)
}

pub(super) fn formula(cursor: &mut Cursor) -> Result<Expr> {
    let (start, depth) = (cursor.span(), cursor.depth());
    let mut left = comparison(cursor)?;
    // `&&` and `||` have one precedence.
    while let Some(function) = cursor.accept_any(&[("&&", "and"), ("||", "or")]) {
        cursor.descend()?;
        left = Expr::standard(function, vec![left, comparison(cursor)?], &cursor.since(&start));
    }
    cursor.return_to(depth);
    Ok(left)
}

fn comparison(cursor: &mut Cursor) -> Result<Expr> {
    let (start, mut left, mut links) = (cursor.span(), sum(cursor)?, Vec::new());
    while let Some(function) = cursor.accept_any(&COMPARISONS) {
        let right = sum(cursor)?;
        links.push(Expr::standard(
            function,
            vec![std::mem::replace(&mut left, right.clone()), right],
            &cursor.since(&start),
        ));
    }
    Ok(if links.is_empty() {
        left
    } else {
        Expr::joined(links, |links| Node::Standard("and".to_owned(), links), &cursor.since(&start))
    })
}

fn sum(cursor: &mut Cursor) -> Result<Expr> {
    let (start, mut terms) = (cursor.span(), vec![product(cursor)?]);
    while let Some(is_negative) = cursor.accept_any(&[("+", false), ("-", true)]) {
        let term = product(cursor)?;
        terms.push(if is_negative { term.negated() } else { term });
    }
    Ok(Expr::joined(terms, Node::Sum, &cursor.since(&start)))
}

fn product(cursor: &mut Cursor) -> Result<Expr> {
    let (start, mut factors) = (cursor.span(), vec![unary(cursor)?]);
    while let Some(operator) = cursor.accept_any(&[("*", '*'), ("/", '/'), ("%", '%')]) {
        let factor = if operator == '%' {
            cursor.descend().and_then(|()| unary(cursor))?
        } else {
            unary(cursor)?
        };
        match operator {
            '*' => factors.push(factor),
            '/' => factors.push(factor.inverse()),
            _ => {
                let span = cursor.since(&start);
                factors = vec![Expr::standard(
                    "rem",
                    vec![Expr::joined(factors, Node::Product, &span), factor],
                    &span,
                )];
            }
        }
    }
    Ok(Expr::joined(factors, Node::Product, &cursor.since(&start)))
}

fn unary(cursor: &mut Cursor) -> Result<Expr> {
    let (start, depth) = (cursor.span(), cursor.depth());
    cursor.descend()?;
    let formula = match cursor.accept_any(&[("+", '+'), ("-", '-'), ("!", '!')]) {
        Some('+') => unary(cursor)?,
        Some('-') => unary(cursor)?.negated(),
        Some(_) => Expr::standard("not", vec![unary(cursor)?], &cursor.since(&start)),
        None => {
            let base = atom(cursor)?;
            if cursor.accept("^") || cursor.accept("**") {
                base.power(unary(cursor)?)
            } else {
                base
            }
        }
    };
    cursor.return_to(depth);
    Ok(formula)
}

fn atom(cursor: &mut Cursor) -> Result<Expr> {
    let start = cursor.span();
    if let Some(Kind::Number(value)) = cursor.peek().map(|token| &token.kind) {
        cursor.take();
        let number = Expr::number(value.clone(), &start);
        // A name after a number is its unit. It is kept, so that `2 x` is not taken for 2 in silence.
        let unit = cursor
            .peek()
            .and_then(Lexeme::name)
            .filter(|name| !["in", "has", "end", "after"].contains(name));
        return Ok(unit.inspect(|_| _ = cursor.take()).map_or(number.clone(), |unit| {
            Expr::standard(&format!("{UNIT}{unit}"), vec![number], &cursor.since(&start))
        }));
    } else if cursor.accept("(") {
        let inner = formula(cursor)?;
        return cursor.expect(")").map(|()| inner);
    }
    cursor.accept("$");
    let name = cursor.expect_name().map_err(|_| cursor.unexpected("a number, a name or `(`"))?;
    if cursor.sees(".") {
        return Err(submodel(&start));
    } else if cursor.accept("(") {
        let mut arguments = Vec::new();
        while !cursor.accept(")") {
            arguments.push(formula(cursor)?);
            if !cursor.sees(")") {
                cursor.expect(",")?;
            }
        }
        return call(name, arguments, &cursor.since(&start));
    }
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
