//! The Antimony string in a Python script for Tellurium.

use itertools::Itertools;

use crate::text::characters::starts_name;
use crate::text::error::{Error, Result, Span};
use crate::text::lines::only;

const LOADERS: [&str; 3] = ["loada", "loadAntimonyModel", "loadAntimonyString"];

/// Where the argument of each call of a loader begins.
pub(super) fn calls(text: &str) -> Vec<usize> {
    let argument = |(at, name): (usize, &str)| {
        let is_commented = text[..at]
            .rsplit('\n')
            .next()
            .is_some_and(|line| line.contains('#') || line.contains("//"));
        let is_word = !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
        let rest = text[at + name.len()..]
            .trim_start_matches(' ')
            .strip_prefix('(')
            .filter(|_| is_word && !is_commented)?;
        Some(text.len() - rest.trim_start().len())
    };
    LOADERS
        .iter()
        .flat_map(|name| text.match_indices(name).take(100))
        .filter_map(argument)
        .sorted()
        .collect()
}

/// The text with all but the model blanked out, and the script after the model. There is none if no model is loaded.
pub(super) fn model(text: &str) -> Result<Option<(String, &str)>> {
    let start = match calls(text)[..] {
        [] => return Ok(None),
        [start] => start,
        [_, second, ..] => {
            return Err(Error::at(
                &(second..second + 1),
                "the script loads several models",
                "give each a file of its own",
            ));
        }
    };
    let computed = |at: usize| {
        Error::at(
            &(at..at + 1),
            "the script computes the model's text",
            "print that text, and save it as a file",
        )
    };
    let name = &text[start
        ..text[start..]
            .find(|c: char| !starts_name(c) && !c.is_ascii_digit())
            .map_or(text.len(), |length| start + length)];
    let assignments = text[..start].match_indices(name).filter(|(at, _)| {
        !name.is_empty()
            && text[..*at].trim_end_matches([' ', '\t']).rsplit('\n').next() == Some("")
    });
    let values = assignments.filter_map(|(at, _)| {
        let rest = text[at + name.len()..].trim_start_matches(' ');
        let value =
            rest.strip_prefix('=').map(|value| value.trim_start_matches([' ', '(', '\\', '\n']));
        value.or(rest.starts_with("+=").then_some(rest)).map(|value| text.len() - value.len())
    });
    let (inside, end) = literal(text, start)
        .or_else(|| literal(text, values.exactly_one().ok()?))
        .ok_or_else(|| computed(start))?;
    let is_formatted =
        text[..inside.start].trim_end_matches(['"', '\'', 'r', 'R']).ends_with(['f', 'F'])
            && text[inside.clone()].contains('{');
    if is_formatted || text[end..].trim_start_matches(' ').starts_with(['%', '.', '+', '"', '\'']) {
        return Err(computed(end));
    }
    Ok(Some((
        only(text, &inside).replace("\\n", " \n").replace("\\t", "  ").replace("\\'", "' "),
        &text[end..],
    )))
}

/// The inside of the string that starts here, and where it ends.
fn literal(text: &str, start: usize) -> Option<(Span, usize)> {
    let rest = text[start..].trim_start_matches(['r', 'R', 'u', 'U', 'f', 'F']);
    let quote = ["'''", "\"\"\"", "'", "\""].into_iter().find(|quote| rest.starts_with(quote))?;
    let from = text.len() - rest.len() + quote.len();
    let (length, _) =
        text[from..].match_indices(quote).find(|(at, _)| !text[..from + at].ends_with('\\'))?;
    Some((from..from + length, from + length + quote.len()))
}

/// The beginnings of the calls by which a RoadRunner changes its model.
const CHANGES: [&str; 21] = [
    "setattr(",
    ".setValue",
    ".setGlobalParameter",
    ".setFloatingSpecies",
    ".setBoundary",
    ".setCompartment",
    ".setInit",
    ".setConserved",
    ".setConstant",
    ".setKineticLaw",
    ".setHasOnly",
    ".addSpecies",
    ".addReaction",
    ".addParameter",
    ".addAssignmentRule",
    ".addRateRule",
    ".addInitialAssignment",
    ".addEvent",
    ".removeSpecies",
    ".removeReaction",
    ".removeRules",
];

/// The first place in the script at the end of a text where it may change the model that it has loaded, as by
/// `r.k1 = 2`, `r[name] = 2` or `r.setValue('k1', 2)`.
pub(super) fn change(text: &str, script: &str, is_own: &dyn Fn(&str) -> bool) -> Option<usize> {
    let loading = text[..*calls(text).first()?].trim_end().rsplit('\n').next()?;
    let runner = loading.split_once('=').map(|(name, _)| name.trim());
    let assigns = |statement: &str| {
        let (target, value) = statement.split_once('=')?;
        let target = target.trim().trim_end_matches([' ', '*', '+', '-', '/']);
        let is_entry = target.ends_with(']')
            && runner
                .and_then(|runner| target.strip_prefix(runner))
                .is_some_and(|rest| rest.starts_with(['[', '.']));
        let name = target.trim_end_matches([']', '\'', '"']).rsplit_once(['.', '\'', '"']);
        Some(
            (is_entry || name.is_some_and(|(_, name)| is_own(name.trim_start_matches("init_"))))
                && !value.starts_with('='),
        )
    };
    let changes = |line: &str| {
        let code = line.split('#').next().unwrap_or(line);
        CHANGES.iter().any(|call| code.contains(call))
            || code.split([';', ':']).any(|statement| assigns(statement) == Some(true))
    };
    let before: usize =
        script.split_inclusive('\n').take_while(|line| !changes(line)).map(str::len).sum();
    (before < script.len()).then_some(text.len() - script.len() + before)
}
