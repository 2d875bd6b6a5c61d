//! Tells the formats apart: by the content, and then by the extension.

use super::arrow::find_arrow;
use super::format::Format;
use super::points::is_numeric;
use super::{antimony, bertini, bng, catalyst, julia, macaulay2, singular, xpp};
use crate::text::characters::{is_blank, leading_name};
use crate::text::lines::without_comments;

type Test = fn(&str) -> bool;

/// The languages that are told by their own keywords.
const LANGUAGES: [(Format, Test); 6] = [
    (Format::Bng, bng::has_own_syntax),
    (Format::Bertini, bertini::has_own_syntax),
    (Format::Singular, singular::has_own_syntax),
    (Format::Macaulay2, macaulay2::has_own_syntax),
    (Format::Julia, julia::has_own_syntax),
    (Format::Xpp, xpp::has_own_syntax),
];

pub(crate) fn recognise(text: &str, extension: Option<&str>, prefers_dynamics: bool) -> Format {
    let by_extension =
        extension.and_then(|extension| of_extension(&extension.to_ascii_lowercase()));
    let text = &without_comments(text);
    let mut lines =
        text.lines().map(|line| line.trim_matches(is_blank)).filter(|line| !line.is_empty());
    let (first, second) = (lines.next().unwrap_or(""), lines.next().unwrap_or(""));
    let start: String = text.chars().filter(|c| !is_blank(*c)).take(8).collect();
    let is_number = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let is_name = |word: &str| leading_name(word).is_some_and(|(_, length)| length == word.len());
    // `Q[1]` is a name with an index.
    let is_over_rationals = start
        .strip_prefix("Q[")
        .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
    let is_ring =
        is_over_rationals || (start.starts_with("Z/") && first.contains('[') && text.contains('{'));
    let may_be_json = start.starts_with(['{', '/', '"']);
    if start.starts_with('<') && !start.starts_with("<-") {
        Format::Sbml
    } else if start.starts_with("{\"")
        || start.starts_with("{}")
        || (may_be_json && text.contains("\"exponents\""))
    {
        Format::Json
    } else if is_ring || (start.starts_with(['{', '(']) && is_numeric(text)) {
        Format::Gfan
    } else if first.split_whitespace().all(is_number) && text.contains(';') && !is_numeric(text) {
        Format::Phc
    } else if catalyst::MACROS.iter().any(|name| text.contains(name)) {
        Format::Catalyst
    } else if let Some((format, _)) =
        LANGUAGES.iter().find(|(_, has_own_syntax)| has_own_syntax(text))
    {
        *format
    } else if antimony::has_own_syntax(text) {
        Format::Antimony
    } else if text.contains("Derivative") && text.contains("Eq") {
        Format::Odebase
    } else if find_arrow(text).is_some_and(|(span, _)| span.len() > 1) {
        by_extension.filter(|format| *format == Format::Antimony).unwrap_or(Format::Crn)
    } else if is_number(second.trim_end_matches([',', ';']))
        && first
            .trim_end_matches([',', ';'])
            .split(',')
            .all(|word| is_name(word.trim_matches(is_blank)))
    {
        Format::Msolve
    } else if let Some(format) = by_extension {
        format
    } else if prefers_dynamics && antimony::has_rate_rule(text) {
        Format::Antimony
    } else {
        Format::Eci
    }
}

fn of_extension(extension: &str) -> Option<Format> {
    Some(match extension {
        "eci" => Format::Eci,
        "crn" => Format::Crn,
        "json" => Format::Json,
        "xml" | "sbml" => Format::Sbml,
        "jl" => Format::Julia,
        "ode" => Format::Xpp,
        "net" => Format::Bng,
        "m2" => Format::Macaulay2,
        "sing" => Format::Singular,
        "ms" => Format::Msolve,
        "phc" => Format::Phc,
        "ant" | "antimony" => Format::Antimony,
        _ => return None,
    })
}
