//! Julia: its syntax, which Catalyst shares, and the scripts that state a model in other ways.

pub(super) mod declarations;
mod dynamics;
pub(super) mod formula;
pub(super) mod lexer;
pub(super) mod lists;
mod polynomials;
pub(super) mod script;
pub(super) mod statements;
mod toolkit;

use crate::content::Content;
use crate::text::characters::leading_name;
use crate::text::error::Result;
use crate::text::lines::line_number;

pub(super) fn has_own_syntax(text: &str) -> bool {
    let lines = || text.lines().map(str::trim_start);
    let starts =
        |words: &[&str]| lines().any(|line| words.iter().any(|word| line.starts_with(word)));
    let sets_entry = |line: &str| {
        leading_name(line).is_some_and(|(name, length)| {
            name.ends_with(']') && line[length..].trim_start().starts_with('=')
        })
    };
    let loads = |line: &str| {
        line.strip_prefix("using ")
            .is_some_and(|rest| rest.starts_with(char::is_uppercase) && !rest.contains(['>', '=']))
    };
    starts(&["@var ", "@polyvar ", "@unique_var ", "@variables ", "@mtkmodel "])
        || (starts(&["function "]) && lines().any(sets_entry))
        || (lines().any(loads)
            && ["Problem(", "System(", "solve("].iter().any(|call| text.contains(call)))
}

pub(super) fn read(text: &str) -> Result<Content> {
    let tokens = lexer::tokenize(text);
    let has_macro = |names: &[&str]| {
        tokens.windows(2).any(|pair| pair[0].is("@") && names.iter().any(|name| pair[1].is(name)))
    };
    let statements = statements::statements(&tokens)
        .into_iter()
        .flat_map(statements::lines)
        .filter(|line| !line.is_empty());
    let statements: Vec<_> = statements.collect();
    let mut content = if has_macro(&polynomials::MACROS) {
        polynomials::read(text, &statements)?
    } else if has_macro(&["variables", "mtkmodel"]) {
        toolkit::read(text, &tokens, &statements)?
    } else {
        dynamics::read(text, &tokens, &statements)?
    };
    let included = tokens.iter().find(|token| token.is("include"));
    content.warnings.extend(included.map(|call| {
        format!("the file that line {} includes is not read", line_number(text, &call.span))
    }));
    Ok(content)
}
