//! The subset of MathML that SBML uses.

use itertools::Itertools;
use roxmltree::Node as Xml;

use super::xml::{child, elements, name};
use crate::error::{Error, Result, Span, quoted};
use crate::expression::{Expr, Node, decimal};

/// Gives the model-wide name for an identifier, unless it is undeclared.
pub(super) type Resolve<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Stands for an identifier that is undeclared, which is an error only if the formula is needed.
pub(crate) const UNDECLARED: &str = "the undeclared name ";

/// The one element inside a wrapper such as `<math>`.
pub(super) fn inner<'a, 'i>(wrapper: Xml<'a, 'i>) -> Result<Xml<'a, 'i>> {
    let inner = elements(wrapper).next().ok_or_else(|| {
        Error::at(
            &wrapper.range(),
            format!("this <{}> is empty", name(wrapper)),
            "give it a formula",
        )
    })?;
    if name(inner) == "semantics" { self::inner(inner) } else { Ok(inner) }
}

pub(super) fn text(node: Xml) -> String {
    node.children().filter(Xml::is_text).filter_map(|part| part.text()).join("").trim().to_owned()
}

/// A number as an attribute or a `<cn>` has it. Infinity and NaN have no value.
pub(super) fn number(text: &str, span: &Span) -> Result<Expr> {
    if ["inf", "nan"]
        .contains(&text.trim().trim_start_matches(['+', '-']).to_ascii_lowercase().as_str())
    {
        return Ok(Expr::new(Node::Call(text.trim().to_owned(), Vec::new()), span));
    }
    Ok(Expr::number(decimal(text.trim(), span)?, span))
}

pub(super) fn formula(node: Xml, resolve: Resolve) -> Result<Expr> {
    let span = &node.range();
    let call =
        |function: &str, arguments| Expr::new(Node::Call(function.to_owned(), arguments), span);
    Ok(match name(node) {
        "math" | "semantics" | "degree" | "logbase" => formula(inner(node)?, resolve)?,
        "apply" => application(node, resolve)?,
        "cn" => literal(node)?,
        "ci" => resolve(&text(node)).map_or_else(
            || call(&format!("{UNDECLARED}{}", text(node)), Vec::new()),
            |name| Expr::name(&name, span),
        ),
        "csymbol" => match symbol(node) {
            "time" => Expr::new(Node::Time, span),
            "avogadro" => number("6.02214179e23", span)?,
            other => call(other, Vec::new()),
        },
        "piecewise" => call(
            "piecewise",
            elements(node).flat_map(elements).map(|part| formula(part, resolve)).try_collect()?,
        ),
        "true" => Expr::number(1, span),
        "false" => Expr::number(0, span),
        "exponentiale" => call("exp", vec![Expr::number(1, span)]),
        constant @ ("pi" | "infinity" | "notanumber") => call(constant, Vec::new()),
        other => {
            return Err(Error::at(
                span,
                format!("{} is not part of SBML's MathML here", quoted(other)),
                "check the file with an SBML validator",
            ));
        }
    })
}

fn symbol<'a>(node: Xml<'a, '_>) -> &'a str {
    node.attribute("definitionURL")
        .and_then(|url| url.trim().rsplit('/').next())
        .unwrap_or("csymbol")
}

#[inline(never)]
fn literal(node: Xml) -> Result<Expr> {
    let span = &node.range();
    let parts = node
        .children()
        .filter(Xml::is_text)
        .filter_map(|part| part.text())
        .map(str::trim)
        .filter(|part| !part.is_empty())
        .collect_vec();
    match (node.attribute("type"), &parts[..]) {
        _ if node.attribute("base").is_some_and(|base| base != "10") => {
            Err(Error::at(span, "this number is not in base 10", "write it in base 10"))
        }
        (Some("e-notation"), [mantissa, exponent]) => {
            number(&format!("{mantissa}e{exponent}"), span).or_else(|_| {
                Ok(number(mantissa, span)?.times(number(&format!("1e{exponent}"), span)?))
            })
        }
        (Some("rational"), [above, below]) => {
            Ok(number(above, span)?.times(number(below, span)?.inverse()))
        }
        _ => number(&parts.join(" "), span),
    }
}

#[inline(never)]
fn application(node: Xml, resolve: Resolve) -> Result<Expr> {
    let (span, head) = (&node.range(), inner(node)?);
    let mut arguments = Vec::new();
    for argument in
        elements(node).skip(1).filter(|part| !["degree", "logbase"].contains(&name(*part)))
    {
        arguments.push(formula(argument, resolve)?);
    }
    let qualifier = child(node, "degree")
        .or(child(node, "logbase"))
        .map(|part| formula(part, resolve))
        .transpose()?;
    operation(head, arguments, qualifier, span)
}

#[inline(never)]
fn operation(
    head: Xml,
    arguments: Vec<Expr>,
    qualifier: Option<Expr>,
    span: &Span,
) -> Result<Expr> {
    let call =
        |function: &str, arguments| Expr::new(Node::Call(function.to_owned(), arguments), span);
    let operator = if name(head) == "csymbol" { symbol(head) } else { name(head) };
    match operator {
        "plus" => return Ok(Expr::new(Node::Sum(arguments), span)),
        "times" => return Ok(Expr::new(Node::Product(arguments), span)),
        "ci" => return Ok(call(&text(head), arguments)),
        "minus" | "divide" | "power" | "root" | "log" | "delay" => {}
        function => return Ok(call(function, arguments)),
    }
    let mut arguments = arguments.into_iter();
    let result = match (operator, arguments.next(), arguments.next(), arguments.next()) {
        ("minus", Some(x), None, _) => x.negated(),
        ("minus", Some(x), Some(y), None) => x.minus(y),
        ("divide", Some(x), Some(y), None) => x.times(y.inverse()),
        ("power", Some(x), Some(y), None) => x.power(y),
        ("root", Some(x), None, _) => {
            x.power(qualifier.unwrap_or_else(|| Expr::number(2, span)).inverse())
        }
        ("log", Some(x), None, _) => match qualifier {
            Some(base) => call("log", vec![x]).times(call("log", vec![base]).inverse()),
            None => call("log10", vec![x]),
        },
        // At a steady state the past equals the present.
        ("delay", Some(x), Some(_), None) => return Ok(x),
        _ => {
            return Err(Error::at(
                span,
                format!("<{operator}> has the wrong number of arguments"),
                "check the file with an SBML validator",
            ));
        }
    };
    Ok(Expr { span: span.clone(), ..result })
}
