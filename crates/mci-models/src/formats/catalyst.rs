//! Catalyst's `@reaction_network begin … end`, within any Julia file.

use itertools::Itertools;

use super::lines::{split, statements, trimmed};
use super::reaction::Reactions;
use crate::error::{Error, Result, Span, quoted};
use crate::evaluate::Definitions;
use crate::expression::{Expr, Node};
use crate::lexer::{Dialect, is_blank, leading_name};
use crate::model::{Content, Kinetics};
use crate::network::Network;
use crate::parser::Parser;

pub(super) const MACRO: &str = "@reaction_network";

/// Catalyst's own rate laws.
const FUNCTIONS: [(&str, &str, &str); 5] = [
    ("mm", "X v K", "v*X/(X + K)"),
    ("mmr", "X v K", "v*K/(X + K)"),
    ("hill", "X v K n", "v*X^n/(X^n + K^n)"),
    ("hillr", "X v K n", "v*K^n/(X^n + K^n)"),
    ("hillar", "X Y v K n", "v*X^n/(X^n + Y^n + K^n)"),
];

/// Options that have no bearing on steady states.
const IRRELEVANT: [&str; 7] = [
    "observables",
    "default_noise_scaling",
    "require_declaration",
    "compounds",
    "compound",
    "unit_checks",
    "tstops",
];

pub(super) fn read(text: &str, kinetics: Kinetics) -> Result<Content> {
    let text = &code_only(text);
    let starts = text.match_indices(MACRO).map(|(at, _)| at).collect_vec();
    let start = match starts[..] {
        [start] => start,
        [] => {
            return Err(Error::new(
                format!("the file has no {MACRO}"),
                format!("put the reactions between `{MACRO} begin` and `end`"),
            ));
        }
        [_, second, ..] => {
            return Err(Error::at(
                &(second..second + MACRO.len()),
                "the file has several networks",
                "give each a file of its own",
            ));
        }
    };
    let head = start..start + MACRO.len();
    let unclosed = || {
        Error::at(
            &head,
            "this network has no `begin … end`",
            "put its reactions between `begin` and `end`",
        )
    };
    let body = text[start..].match_indices("begin").map(|(at, word)| start + at + word.len()).find(
        |&end| {
            text[..end - 5].ends_with(is_blank)
                && text[end..].starts_with(|c| is_blank(c) || c == ';' || c == ',')
        },
    );
    let mut lines = statements(text, &(body.ok_or_else(unclosed)?..text.len())).into_iter();

    let mut reader = Reader {
        text,
        reactions: Reactions::default(),
        definitions: Definitions::default(),
        declared: Vec::new(),
        warnings: Vec::new(),
    };
    (reader.reactions.is_catalyst, reader.reactions.is_combinatoric) = (true, true);
    loop {
        let line = lines.next().ok_or_else(unclosed)?;
        let code = &text[line.clone()];
        if is_end(code) {
            break;
        } else if let Some((option, length)) = code.strip_prefix('@').and_then(leading_name) {
            let rest = trimmed(text, line.start + 1 + length..line.end);
            let block = if &text[rest.clone()] == "begin" {
                lines.by_ref().take_while(|line| !is_end(&text[line.clone()])).collect()
            } else {
                vec![rest]
            };
            reader.option(&option, &line, &block)?;
        } else if let Some(last) = code.strip_suffix(" end") {
            reader.reaction(&trimmed(text, line.start..line.start + last.len()))?;
            break;
        } else {
            reader.reaction(&line)?;
        }
    }

    let Reader { reactions, mut definitions, declared, warnings, .. } = reader;
    for (name, parameters, body) in FUNCTIONS {
        let body = placed(Parser::whole(body, &(0..body.len()), Dialect::Plain)?, &head);
        definitions
            .functions
            .insert(name.to_owned(), (parameters.split(' ').map(str::to_owned).collect(), body));
    }
    if !reactions.species.contains("t") {
        definitions.formulas.insert("t".to_owned(), Expr::new(Node::Time, &head));
    }
    definitions.way_out =
        Some("rewrite the rate, or count the bare network with --kinetics mass-action");
    let left_out =
        declared.into_iter().filter(|species| !reactions.species.contains(species)).collect();
    Ok(Content {
        warnings,
        ..reactions.finish(definitions, Network { left_out, ..Network::default() }, kinetics)?
    })
}

fn is_end(code: &str) -> bool {
    leading_name(code).is_some_and(|(word, _)| word == "end")
}

/// The text with comments and strings blanked out, so that all else stays where it is.
fn code_only(text: &str) -> String {
    let (mut code, mut rest) = (String::new(), text);
    while let Some(at) = rest.find(['#', '"']) {
        code += &rest[..at];
        let (opening, closing) = [("#=", "=#"), ("#", "\n"), ("\"\"\"", "\"\"\""), ("\"", "\"")]
            .into_iter()
            .find(|(opening, _)| rest[at..].starts_with(opening))
            .unwrap_or_default();
        let end = rest[at + opening.len()..]
            .find(closing)
            .map_or(rest.len(), |length| at + opening.len() + length + closing.len());
        code.extend(rest[at..end].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        rest = &rest[end..];
    }
    code + rest
}

/// A built-in formula, with a place in the user's file for any error in it.
fn placed(formula: Expr, span: &Span) -> Expr {
    let all = |parts: Vec<Expr>| parts.into_iter().map(|part| placed(part, span)).collect();
    let node = match formula.node {
        Node::Sum(parts) => Node::Sum(all(parts)),
        Node::Product(parts) => Node::Product(all(parts)),
        Node::Power(parts) => Node::Power(Box::new(parts.map(|part| placed(part, span)))),
        leaf => leaf,
    };
    Expr::new(node, span)
}

struct Reader<'a> {
    text: &'a str,
    reactions: Reactions,
    definitions: Definitions,
    declared: Vec<String>,
    warnings: Vec<String>,
}

impl Reader<'_> {
    fn reaction(&mut self, line: &Span) -> Result<()> {
        let code = &self.text[line.clone()];
        let metadata = code.rfind('[').filter(|_| code.ends_with(']')).unwrap_or(code.len());
        let only_use_rate = code[metadata..].replace(is_blank, "").contains("only_use_rate=true");
        self.reactions.add_line(
            self.text,
            &trimmed(self.text, line.start..line.start + metadata),
            only_use_rate,
        )
    }

    fn option(&mut self, option: &str, line: &Span, block: &[Span]) -> Result<()> {
        match option {
            "species" | "parameters" => {
                return block.iter().try_for_each(|line| self.declare(line, option == "species"));
            }
            "combinatoric_ratelaws" => {
                self.reactions.is_combinatoric = !self.text[line.clone()].ends_with("false")
            }
            "continuous_events" | "discrete_events" => {
                self.warnings.push(format!("@{option} are left out"))
            }
            _ if IRRELEVANT.contains(&option) => {}
            _ => {
                return Err(Error::at(
                    line,
                    format!("{} is not supported", quoted(&format!("@{option}"))),
                    "state the model by its reactions alone, or write its equations in an .eci file",
                ));
            }
        }
        Ok(())
    }

    /// Reads `X(t)=1.0 Y(t) [metadata]`, or the same for parameters.
    fn declare(&mut self, line: &Span, is_species: bool) -> Result<()> {
        let text = self.text;
        if text[line.clone()].replace(is_blank, "").contains("species=true") {
            return Err(Error::at(
                line,
                "constant and boundary species are not supported",
                "move the species into the rate as a parameter",
            ));
        }
        let mut words: Vec<Span> = Vec::new();
        let joins = |c: char| "=+-*/^".contains(c);
        for word in split(text, line, |_, c| is_blank(c) || c == ',')
            .into_iter()
            .filter(|word| !word.is_empty() && !text[word.clone()].starts_with('['))
        {
            match words.last_mut().filter(|last| {
                text[..last.end].ends_with(joins) || text[word.clone()].starts_with(joins)
            }) {
                Some(last) => last.end = word.end,
                None => words.push(word),
            }
        }
        for word in words {
            let (name, _) = leading_name(&text[word.clone()]).ok_or_else(|| {
                Error::at(&word, "this is not a declaration", "write name or name=value")
            })?;
            if let [_, value] = &split(text, &word, |_, c| c == '=')[..] {
                self.definitions
                    .values
                    .insert(name.clone(), Parser::whole(text, value, Dialect::Plain)?);
            }
            self.declared.extend(is_species.then_some(name));
        }
        Ok(())
    }
}
