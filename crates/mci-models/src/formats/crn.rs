//! `.crn`: one reaction a line, and lines `name = value` or `conserved sum = value`.

use super::equations::require_known_functions;
use super::lines::{split, statements, whole_name};
use super::reaction::{Reactions, complex, find_arrow};
use crate::error::{Error, Result, Span, quoted};
use crate::evaluate::Definitions;
use crate::expression::Expr;
use crate::lexer::Dialect;
use crate::model::{Body, Content, Kinetics};
use crate::network::Network;
use crate::parser::Parser;

pub(super) fn read(text: &str, kinetics: Kinetics) -> Result<Content> {
    let (mut reactions, mut assignments) = (Reactions::default(), Vec::new());
    for line in statements(text, &(0..text.len())) {
        if find_arrow(&text[line.clone()]).is_none() && text[line.clone()].contains('=') {
            assignments.push(line);
        } else {
            reactions.add_line(text, &line, false)?;
        }
    }
    let mut content = reactions.finish(Definitions::default(), Network::default(), kinetics)?;
    for line in assignments {
        assign(&mut content, text, &line)?;
    }
    Ok(content)
}

/// Applies one `left = value` from outside the file, and returns the name that it sets, if any.
pub(crate) fn apply_setting(content: &mut Content, setting: &str) -> Result<Option<String>> {
    assign(content, setting, &(0..setting.len()))
}

fn assign(content: &mut Content, text: &str, line: &Span) -> Result<Option<String>> {
    let [left, right] = &split(text, line, |_, c| c == '=')[..] else {
        return Err(Error::at(
            line,
            format!("{} does not set one value", quoted(&text[line.clone()])),
            "write name=value",
        ));
    };
    let value: Expr = Parser::whole(text, right, Dialect::Plain)?;
    require_known_functions(&value, &|_| false)?;
    if !value.names().is_empty() {
        return Err(Error::at(
            right,
            format!("{} is not a number", quoted(&text[right.clone()])),
            "set a number, or write a reaction with ->",
        ));
    }
    // A local parameter of SBML goes by `reaction.name`.
    let dotted = text[left.clone()]
        .split_once('.')
        .filter(|(head, _)| whole_name(head, &(0..head.len())).is_some());
    if let Some(name) =
        whole_name(text, left).or_else(|| dotted.map(|_| text[left.clone()].to_owned()))
    {
        content.definitions.values.insert(name.clone(), value);
        return Ok(Some(name));
    }
    let Body::Network(network) = &mut content.body else {
        return Err(Error::at(left, "only a network has conserved sums", "write name=value"));
    };
    let mut species = |name: String, span: &Span| {
        let position = content.variables.iter().position(|own| *own == name);
        position.ok_or_else(|| {
            Error::at(
                span,
                format!("{} is not a species of the network", quoted(&name)),
                "check its spelling",
            )
        })
    };
    network.totals.push((complex(text, left, 0, &mut species)?, value));
    Ok(None)
}
