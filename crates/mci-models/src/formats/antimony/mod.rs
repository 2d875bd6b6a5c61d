//! Antimony. A model means what the SBML means that libAntimony makes of it.

mod formula;
mod python;
mod statements;

use itertools::Itertools;

use formula::{SPELLING, formula, submodel};
use statements::{DECLARATIONS, Statements, is_arrow, is_description, is_interaction};

use crate::content::{Content, Definitions, Kinetics};
use crate::syntax::tokens::{Cursor, Kind, Lexeme, extent};
use crate::text::characters::{is_blank, leading_name};
use crate::text::error::{Error, Result};
use crate::text::lines::line_number;

/// Whether some text, without its `#` comments, holds what no other format allows.
pub(super) fn has_own_syntax(text: &str) -> bool {
    let is_own = |line: &str| {
        let line = line.trim_matches(is_blank);
        let arrow = line.find("->").or(line.find("=>"));
        let is_rate = |after: &str| {
            after.contains(char::is_alphanumeric)
                && super::arrow::find_arrow(after).is_none()
                && !after.contains('=')
        };
        let is_reaction = arrow.is_some_and(|at| {
            line[..at].contains(':')
                || line.contains('$')
                || line[at..].split(';').nth(1).is_some_and(is_rate)
        });
        let is_declaration = line.split_once(is_blank).is_some_and(|(word, rest)| {
            (DECLARATIONS[..6].contains(&word) || ["model", "function"].contains(&word))
                && leading_name(
                    rest.trim_start_matches(['$', ' '])
                        .trim_start_matches(|c| c == '*' && word == "model" && rest.ends_with(')')),
                )
                .is_some()
        });
        let is_event = line.split_once(':').is_some_and(|(head, rest)| {
            [head, rest.trim_start()]
                .iter()
                .any(|part| part.starts_with("at ") || part.starts_with("at("))
                && line.contains(['<', '>'])
        });
        is_reaction || is_declaration || is_event
    };
    let has_extras = || {
        [":=", "&&", "||"].iter().any(|sign| text.contains(sign))
            || text.lines().any(|line| line.trim_start().starts_with("//"))
    };
    text.lines().any(is_own)
        || !python::calls(text).is_empty()
        || (has_extras() && (has_rate_rule(text) || text.contains("->")))
}

/// Whether some line is `x' = …`.
pub(super) fn has_rate_rule(text: &str) -> bool {
    let is_rule = |statement: &str| {
        let statement = statement.trim_start_matches(is_blank);
        leading_name(statement).is_some_and(|(name, length)| {
            name.ends_with('\'') && statement[length..].trim_start().starts_with('=')
        })
    };
    text.split(['\n', ';']).any(is_rule)
}

pub(super) fn read(text: &str, kinetics: Kinetics) -> Result<Content> {
    let embedded = python::model(text)?;
    let (code, script) =
        embedded.as_ref().map_or((text, ""), |(code, script)| (code.as_str(), *script));
    let tokens = SPELLING.tokenize(code, &(0..code.len()))?;
    let (mut outside, mut inside, mut functions) =
        (Statements::default(), None, Definitions::default());
    let (mut rest, mut open_block) = (&tokens[..], None);
    while !rest.is_empty() {
        let (statement, separator) = next_statement(&mut rest);
        let is_header = |second: &Lexeme| {
            (second.name().is_some() || second.is("*")) && !is_description(&statement)
        };
        match &statement[..] {
            [] => {}
            [first, ..] if first.is("function") => {
                add_function(&mut functions, code, statement, &mut rest)?
            }
            [first, second, ..]
                if (first.is("model") || first.is("module")) && is_header(second) =>
            {
                if inside.replace(Statements::default()).is_some() {
                    return Err(submodel(&extent(&statement)));
                }
                open_block = Some(extent(&statement));
            }
            [end] if end.is("end") && open_block.take().is_some() => {}
            _ => {
                let has_rate = separator.is_some_and(|separator| separator.is(";"))
                    && (statement.iter().any(is_arrow) || is_interaction(&statement));
                let rate = if has_rate { next_statement(&mut rest).0 } else { Vec::new() };
                inside
                    .as_mut()
                    .filter(|_| open_block.is_some())
                    .unwrap_or(&mut outside)
                    .add(code, &statement, &rate)?;
            }
        }
    }
    if let Some(header) = open_block {
        return Err(Error::at(
            &header,
            "this model has no `end`",
            "the file may be cut short; end the model with a line `end`",
        ));
    } else if inside.is_some() && !outside.is_empty() {
        return Err(Error::new(
            "the file has statements both inside and outside its model block, which makes two models",
            "move them all inside",
        ));
    }
    let mut statements = inside.unwrap_or(outside);
    statements.model.definitions.functions = functions.functions;
    let mut content = statements.finish()?.into_content(kinetics)?;
    if let Some(at) =
        python::change(text, script, &|name| content.definitions.declared.contains(name))
    {
        content.warnings.push(format!(
            "the script changes values after it loads the model, as on line {}, and those changes are not read",
            line_number(text, &(at..at))
        ));
    }
    Ok(content)
}

/// Takes the tokens up to the next `;`, line end or `end`, and returns them with what ended them.
/// A line goes on while a bracket is open, and after a comma or a colon.
fn next_statement<'a>(rest: &mut &'a [Lexeme]) -> (Vec<Lexeme>, Option<&'a Lexeme>) {
    let (mut statement, mut depth) = (Vec::<Lexeme>::new(), 0usize);
    while let Some(token) = rest.first().filter(|token| !token.is("end") || statement.is_empty()) {
        *rest = &rest[1..];
        let is_arrow = token.is("(")
            && statement.last().is_some_and(|last| last.is("-"))
            && is_interaction(&[&statement[..], std::slice::from_ref(token)].concat());
        let is_arrow = is_arrow
            && rest.iter().take(3).all(|next| !next.is(")"))
            && rest.get(1).is_none_or(|next| next.is(";") || next.kind == Kind::Break);
        depth = (depth + usize::from(token.opens() && !is_arrow))
            .saturating_sub(usize::from(token.closes()));
        let goes_on =
            depth > 0 || statement.last().is_some_and(|last| last.is(",") || last.is(":"));
        if token.is(";") || (token.kind == Kind::Break && !goes_on) {
            return (statement, Some(token));
        }
        statement.extend(Some(token.clone()).filter(|token| token.kind != Kind::Break));
        if token.is("end") {
            break;
        }
    }
    (statement, None)
}

/// Reads `function f(a, b) formula end`, of which `tokens` are the first line.
fn add_function(
    definitions: &mut Definitions,
    text: &str,
    mut tokens: Vec<Lexeme>,
    rest: &mut &[Lexeme],
) -> Result<()> {
    let head = extent(&tokens);
    let length = rest
        .iter()
        .position(|token| token.is("end"))
        .ok_or_else(|| Error::at(&head, "this function has no `end`", "add one"))?;
    tokens.extend(
        rest[..length].iter().filter(|token| token.kind != Kind::Break && !token.is(";")).cloned(),
    );
    *rest = &rest[length + 1..];
    let cursor = &mut Cursor::new(text, &tokens[1..], &head);
    let name = cursor.expect_name()?;
    cursor.expect("(")?;
    let parameters = std::iter::from_fn(|| {
        cursor.accept(",");
        (!cursor.accept(")")).then(|| cursor.expect_name().map(str::to_owned))
    });
    let parameters: Vec<String> = parameters.try_collect()?;
    definitions.functions.insert(name.to_owned(), (parameters, formula(cursor)?));
    cursor.finish()
}
