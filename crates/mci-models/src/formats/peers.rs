//! The files of PHCpack, gfan and msolve.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::equations::{names_in, require_known_functions};
use super::points::{is_numeric, nested_lists};
use crate::content::{Body, Content, assemble};
use crate::syntax::expression::Expr;
use crate::syntax::lexer::Dialect;
use crate::syntax::parser::Parser;
use crate::text::characters::is_blank;
use crate::text::error::{Error, Result, Span, quoted};
use crate::text::lines::{closing_bracket, declared_names, first_lines, split};

/// The number of equations, perhaps that of the variables, then polynomials that each end in `;`.
/// Whatever follows the last is commentary.
pub(super) fn read_phc(text: &str) -> Result<Content> {
    let header = first_lines(text, 1).pop().unwrap_or_default();
    let sizes: Option<Vec<usize>> =
        text[header.clone()].split_whitespace().map(|word| word.parse().ok()).collect();
    let (count, unknowns) = match sizes.as_deref() {
        Some(&[count]) => (count, count),
        Some(&[count, unknowns]) => (count, unknowns),
        _ => {
            return Err(Error::at(
                &header,
                "a PHCpack file starts with its number of equations",
                "put that number on the first line",
            ));
        }
    };
    let mut start = text[header.end..].find('\n').map_or(text.len(), |offset| header.end + offset);
    let mut equations = Vec::new();
    while equations.len() < count {
        let Some(length) = text[start..].find(';') else {
            let message = format!(
                "the first line announces {count} polynomials, but {} end in `;`",
                equations.len()
            );
            return Err(Error::at(&header, message, "end each polynomial with a semicolon"));
        };
        equations.push(Parser::whole(text, &(start..start + length), Dialect::Imaginary)?);
        start += length + 1;
        start += text[start..].len()
            - text[start..].trim_start_matches(|c| is_blank(c) || c == ';' || c == ',').len();
    }
    let variables = names_in(&equations);
    if variables.len() != unknowns {
        let message = format!(
            "the first line announces {unknowns} variables, but there are {}: {}",
            variables.len(),
            variables.iter().take(20).join(", ")
        );
        return Err(Error::at(
            &header,
            message,
            "correct a misspelt name, or write the number of variables after that of the equations",
        ));
    }
    Ok(Content::new(variables, Body::Equations(equations)))
}

/// A line of variables, a line with the characteristic, then polynomials with commas between them.
pub(super) fn read_msolve(text: &str) -> Result<Content> {
    let lines = first_lines(text, 2);
    let [names, characteristic] = &lines[..] else {
        return Err(Error::new(
            "an msolve file starts with a line of variables and a line with the characteristic",
            "add them",
        ));
    };
    if &text[characteristic.clone()] != "0" {
        return Err(not_characteristic_zero(characteristic));
    }
    let variables = declared_names(text, names)?;
    let pieces = split(text, &(characteristic.end..text.len()), |_, c| c == ',' || c == ';');
    let equations: Vec<Expr> = pieces
        .iter()
        .filter(|piece| !piece.is_empty())
        .map(|piece| Parser::whole(text, piece, Dialect::Plain))
        .try_collect()?;
    let declared: FxHashSet<&str> = variables.iter().map(String::as_str).collect();
    for equation in &equations {
        require_known_functions(equation, &|_| false)?;
        if let Some(name) = equation.names().into_iter().find(|name| !declared.contains(name)) {
            return Err(Error::at(
                &equation.span,
                format!("{} is not among the variables", quoted(name)),
                "add it to the first line, or put * between factors",
            ));
        }
    }
    Ok(Content::new(variables, Body::Equations(equations)))
}

pub(super) fn not_characteristic_zero(span: &Span) -> Error {
    Error::at(
        span,
        "the field is not of characteristic 0",
        "roots are counted over the complex numbers; state the system over the rationals",
    )
}

/// A ring such as `Q[x,y]` and a list of polynomials in braces, or else lists of exponents.
pub(super) fn read_gfan(text: &str) -> Result<Content> {
    let start = text.len() - text.trim_start_matches(is_blank).len();
    if text[start..].starts_with(['{', '(']) {
        return read_gfan_vectors(without_symmetries(text, start));
    }
    let Some((open, close)) =
        text.find('[').zip(text.find(']')).filter(|(open, close)| open < close)
    else {
        return Err(Error::at(
            &(start..start + 1),
            "a gfan file starts with its ring",
            "write one such as Q[x,y]",
        ));
    };
    if text[start..open].trim_matches(is_blank) != "Q" {
        return Err(not_characteristic_zero(&(start..open)));
    }
    let variables = declared_names(text, &(open + 1..close))?;
    let text = without_symmetries(text, text.find('{').unwrap_or(close));
    let names = variables.iter().map(String::as_str).collect();
    let lengths = variables.iter().map(String::len).sorted().rev().dedup().collect_vec();
    let mut parser = Parser::new(
        text,
        &(close + 1..text.len()),
        Dialect::Gfan { names: &names, lengths: &lengths },
    )?;
    parser.expect('{')?;
    let equations = parser.list('}')?;
    parser.finish()?;
    Ok(Content::new(variables, Body::Equations(equations)))
}

/// The text up to the end of the list that starts here, if only lists of numbers follow. Those are
/// the permutations of `--symmetry`, which change no answer.
fn without_symmetries(text: &str, list: usize) -> &str {
    let is_followed = |end: &usize| {
        text[end + 1..].trim_start_matches(is_blank).starts_with(['{', '('])
            && is_numeric(&text[end + 1..])
    };
    closing_bracket(text, list)
        .filter(|end| text[..*end].contains('{') || !text.contains('['))
        .filter(is_followed)
        .map_or(text, |end| &text[..=end])
}

/// Supports have no coefficients, so each point of each becomes an element of its own.
fn read_gfan_vectors(text: &str) -> Result<Content> {
    let supports = nested_lists(text)?;
    let dimension = supports.iter().flatten().next().map_or(0, Vec::len);
    let (mut monomials, mut rows) = (Vec::new(), Vec::new());
    for support in supports {
        let first = monomials.len();
        monomials.extend(support.into_iter().map(|point| point.into_iter().enumerate().collect()));
        rows.push((first..monomials.len()).map(|element| (element, 1.into())).collect());
    }
    let variables = (1..=dimension).map(|k| format!("x{k}")).collect_vec();
    Ok(Content::new(
        variables,
        Body::Matrices(Box::new(assemble(dimension, monomials, rows)?), None, 0),
    ))
}
