//! Catalyst's `@reaction_network begin … end`, within any Julia file.

mod reactions;

use itertools::Itertools;

use reactions::is_arrow;

use super::equations::built_in;
use super::julia::declarations::{Declaration, declarations};
use super::julia::formula::resolve_constants;
use super::julia::lexer;
use super::julia::lists::use_lists;
use super::julia::script::Script;
use super::julia::statements::{self, statements_with};
use super::scheme::Scheme;
use crate::content::network::Network;
use crate::content::{Content, Definitions, Kinetics};
use crate::syntax::expression::{Expr, Node};

use crate::syntax::tokens::{Lexeme, extent, without_breaks};
use crate::text::error::{Error, Result, Span, quoted};
use crate::text::lines::line_number;

pub(super) const MACROS: [&str; 2] = ["@reaction_network", "@network_component"];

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
    let tokens = lexer::tokenize(text);
    let is_macro =
        |pair: &[Lexeme]| pair[0].is("@") && MACROS.iter().any(|name| pair[1].is(&name[1..]));
    let start = match tokens.windows(2).positions(is_macro).collect_vec()[..] {
        [start] => start,
        [] => {
            return Err(Error::new(
                "the file has no @reaction_network",
                "put the reactions between `@reaction_network begin` and `end`",
            ));
        }
        [_, second, ..] => {
            return Err(Error::at(
                &extent(&tokens[second..second + 2]),
                "the file has several networks",
                "give each a file of its own",
            ));
        }
    };
    let head = extent(&tokens[start..start + 2]);
    let unclosed = || {
        Error::at(
            &head,
            "this network has no `begin … end`",
            "put its reactions between `begin` and `end`",
        )
    };
    let body = start
        + 1
        + tokens[start..].iter().position(|token| token.is("begin")).ok_or_else(unclosed)?;
    let (lines, length) = statements_with(&tokens[body..], is_stray);
    let outside = [&tokens[..start], &tokens[body + length.ok_or_else(unclosed)?..]].concat();

    let mut reader = Reader {
        text,
        scheme: Scheme { is_combinatoric: true, ..Scheme::default() },
        ..Reader::default()
    };
    for line in lines {
        match line {
            [at, option, rest @ ..] if at.is("@") => {
                reader.option(option.name().unwrap_or_default(), &extent(line), rest)?
            }
            _ => reactions::add_line(&mut reader.scheme, text, &without_breaks(line))?,
        }
    }
    reader.use_options(&outside)?;
    let mut script = Script::new(text);
    statements::statements(&tokens).into_iter().for_each(|statement| _ = script.run(statement));
    let mut content = reader.finish(&head, kinetics, script)?;
    use_lists(&mut content, text, &outside);
    Ok(content)
}

/// A comma after the products is a stray one, unless metadata follows.
fn is_stray(line: &[Lexeme], next: Option<&Lexeme>) -> bool {
    line.last().is_some_and(|last| last.is(","))
        && line.iter().any(is_arrow)
        && !next.is_some_and(|next| next.is("["))
}

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    scheme: Scheme,
    species: Vec<Declaration>,
    parameters: Vec<Declaration>,
    warnings: Vec<String>,
}

impl Reader<'_> {
    fn option(&mut self, option: &str, line: &Span, arguments: &[Lexeme]) -> Result<()> {
        match (option, arguments) {
            ("species" | "parameters", _) => {
                for line in statements::lines(arguments) {
                    let list =
                        if option == "species" { &mut self.species } else { &mut self.parameters };
                    list.extend(declarations(self.text, &without_breaks(line))?);
                }
            }
            ("combinatoric_ratelaws", [truth]) if truth.is("true") || truth.is("false") => {
                self.scheme.is_combinatoric = truth.is("true")
            }
            ("continuous_events" | "discrete_events", _) => {
                self.warnings.push(format!("@{option} are left out"))
            }
            _ if IRRELEVANT.contains(&option) => {}
            _ => {
                let remedy = "state the model by its reactions alone, or write it in Antimony";
                return Err(Error::at(
                    line,
                    format!("{} is not supported", quoted(&format!("@{option}"))),
                    remedy,
                ));
            }
        }
        Ok(())
    }

    /// Reads `combinatoric_ratelaws = false` where the script makes a problem of the network.
    fn use_options(&mut self, script: &[Lexeme]) -> Result<()> {
        let places = script
            .iter()
            .positions(|token| {
                token.is("combinatoric_ratelaws") || token.is("combinatoric_ratelaw")
            })
            .collect_vec();
        let truth = |at: &usize| match script.get(at + 1..at + 3)? {
            [equals, value] if equals.is("=") => value.name()?.parse::<bool>().ok(),
            _ => None,
        };
        let Some(last) = places.last().map(|at| &script[*at].span) else { return Ok(()) };
        self.scheme.is_combinatoric =
            places.iter().map(truth).all_equal_value().ok().flatten().ok_or_else(|| {
                Error::at(
                    last,
                    "`combinatoric_ratelaws` is not always `true` or always `false` here",
                    "set it once",
                )
            })?;
        let (truth, line) = (self.scheme.is_combinatoric, line_number(self.text, last));
        self.warnings
            .push(format!("the rates follow `combinatoric_ratelaws = {truth}` on line {line}"));
        Ok(())
    }

    fn finish(self, head: &Span, kinetics: Kinetics, mut script: Script) -> Result<Content> {
        let Self { mut scheme, species, parameters, warnings, .. } = self;
        let is_species = |name: &String| {
            scheme.species.contains(name) || species.iter().any(|own| own.name == *name)
        };
        if let Some(Declaration { name, span, .. }) =
            parameters.iter().find(|parameter| is_species(&parameter.name))
        {
            return Err(Error::at(
                span,
                format!("{} is declared a parameter, and used as a species", quoted(name)),
                "rename one of the two",
            ));
        }
        let left_out = species
            .iter()
            .map(|own| own.name.clone())
            .filter(|name| !scheme.species.contains(name))
            .collect();
        let mut definitions = Definitions { has_reactions: true, ..built_in(&FUNCTIONS, head)? };
        definitions.declared.extend(
            scheme
                .species
                .iter()
                .chain(species.iter().chain(&parameters).map(|own| &own.name))
                .cloned(),
        );
        definitions.values.extend(
            species.into_iter().chain(parameters).filter_map(|own| Some((own.name, own.default?))),
        );
        if !definitions.declared.contains("t") {
            definitions.formulas.insert("t".to_owned(), Expr::new(Node::Time, head));
        }
        let (declared, mut used) = (&definitions.declared, Vec::new());
        let in_reactions = scheme.reactions.iter_mut().flat_map(|written| {
            written
                .reactants
                .iter_mut()
                .chain(&mut written.products)
                .map(|(_, number)| number)
                .chain(&mut written.rate)
        });
        for formula in in_reactions.chain(definitions.values.values_mut()) {
            resolve_constants(formula, &|name| declared.contains(name));
            used.extend(formula.names().into_iter().map(str::to_owned));
        }
        definitions.declared.extend(used);
        let mut rates =
            scheme.reactions.iter_mut().flat_map(|written| &mut written.rate).collect_vec();
        rates.iter_mut().try_for_each(|rate| script.expand_calls(rate))?;
        script.bindings.finish(&[], rates, &mut definitions);
        Ok(Content {
            warnings,
            ..scheme.finish(definitions, Network { left_out, ..Network::default() }, kinetics)?
        })
    }
}
