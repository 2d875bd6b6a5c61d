//! BioNetGen's `.net`: the network that its rules generate, with the rates that its simulator gives it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::equations::built_in;
use super::kinetic::{KineticModel, NamedReaction, Species};
use crate::content::{Content, Kinetics, fresh_name};
use crate::evaluation::functions::is_function;
use crate::syntax::expression::{Expr, Node, decimal};
use crate::syntax::infix::{COMPARISONS, Grammar, Operator, PRODUCTS, SUMS};
use crate::syntax::scanner::Spelling;
use crate::text::characters::is_blank;
use crate::text::error::{Error, Result, Span, quoted, unsupported};
use crate::text::lines::{continued_lines, split};

const GRAMMAR: Grammar = Grammar {
    levels: &[
        &[("||", Operator::Function("or"))],
        &[("&&", Operator::Function("and"))],
        COMPARISONS,
        SUMS,
        PRODUCTS,
    ],
    ..Grammar::ARITHMETIC
};

/// Its named rate laws. `MM` takes the totals of a substrate and an enzyme, and works out the free substrate.
const LAWS: [(&str, &str, &str); 4] = [
    ("Sat law", "x K", "x/(K + x)"),
    ("Hill law", "x K n", "x^n/(K^n + x^n)"),
    ("MM law", "S E K", "E*(1 - 2*K/(S + K - E + sqrt((S - K - E)^2 + 4*S*K)))"),
    ("if", "holds then otherwise", "piecewise(then, holds, otherwise)"),
];

/// What the network was made from.
const IRRELEVANT: [&str; 8] = [
    "molecule types",
    "observables",
    "reaction rules",
    "compartments",
    "energy patterns",
    "population types",
    "population maps",
    "reactions text",
];

pub(super) fn has_own_syntax(text: &str) -> bool {
    let is_block = |line: &str| {
        let mut words = line.split_whitespace();
        words.next() == Some("begin")
            && words
                .next()
                .is_some_and(|word| ["parameters", "species", "reactions", "model"].contains(&word))
    };
    text.lines().any(is_block)
}

/// The lines of each block, by its name.
fn blocks(text: &str) -> Result<FxHashMap<String, Vec<Span>>> {
    let (mut blocks, mut open) =
        (FxHashMap::<String, Vec<Span>>::default(), None::<(String, Span)>);
    for line in continued_lines(text) {
        let words = text[line.clone()]
            .split(|c| is_blank(c) || c == '_')
            .filter(|word| !word.is_empty())
            .collect_vec();
        match (&words[..], &open) {
            (["begin" | "end", "model"], None) => {}
            (["begin", name @ ..], None) => open = Some((name.join(" "), line)),
            (["end", ..], Some(_)) => open = None,
            (_, Some((name, _))) if IRRELEVANT.contains(&name.as_str()) => {}
            (_, Some((name, _))) => blocks.entry(name.clone()).or_default().push(line),
            ([call, ..], None)
                if ["substanceUnits", "version", "setOption", "setModelName"]
                    .iter()
                    .any(|own| call.starts_with(own)) => {}
            _ => blocks.entry(String::new()).or_default().push(line),
        }
    }
    if let Some((_, line)) = open {
        return Err(Error::at(
            &line,
            "this block has no `end`",
            "the file may be cut short; generate it again",
        ));
    } else if !blocks.contains_key("reactions") {
        return Err(Error::new(
            "the file has no block of reactions, and BioNetGen's rules are not expanded",
            "run generate_network, and give the .net file",
        ));
    }
    let is_other = |(name, _): &(&String, _)| {
        !["parameters", "functions", "species", "reactions", "groups"].contains(&name.as_str())
    };
    match blocks
        .iter()
        .filter(is_other)
        .map(|(name, lines)| (name, &lines[0]))
        .min_by_key(|(_, line)| line.start)
    {
        Some((name, line)) if name.is_empty() => {
            Err(unsupported(line, "an action outside the blocks"))
        }
        Some((name, line)) => Err(unsupported(line, &format!("the block {}", quoted(name)))),
        None => Ok(blocks),
    }
}

struct Reader<'a> {
    text: &'a str,
    model: KineticModel,
    /// Each species' name, by its number as it is written.
    species: FxHashMap<&'a str, String>,
}

pub(super) fn read(text: &str, kinetics: Kinetics) -> Result<Content> {
    let blocks = blocks(text)?;
    let model = KineticModel { definitions: built_in(&LAWS, &(0..0))?, ..KineticModel::default() };
    let mut reader = Reader { text, model, species: FxHashMap::default() };
    let rows = |block: &str, least: usize| -> Result<Vec<Vec<Span>>> {
        let row = |line: &Span| {
            let words = split(text, line, |_, c| is_blank(c))
                .into_iter()
                .filter(|word| !word.is_empty())
                .collect_vec();
            let is_numbered =
                words.len() >= least && text[words[0].clone()].parse::<usize>().is_ok();
            is_numbered.then_some(words).ok_or_else(|| {
                Error::at(
                    line,
                    format!("this is no numbered line of {block}"),
                    "give the .net file as BioNetGen wrote it",
                )
            })
        };
        blocks.get(block).into_iter().flatten().map(row).collect()
    };
    let [parameters, functions, groups] =
        [rows("parameters", 3)?, rows("functions", 3)?, rows("groups", 2)?];
    let name = |row: &[Span]| text[row[1].clone()].trim_end_matches("()").to_owned();
    let rest = |row: &[Span]| row[2].start..row[row.len() - 1].end;
    reader
        .model
        .definitions
        .declared
        .extend(parameters.iter().chain(&functions).chain(&groups).map(|row| name(row)));
    for row in &parameters {
        let value = reader.formula(&rest(row))?;
        reader.model.definitions.values.insert(name(row), value);
    }
    // A function of a molecule has been worked out for each reaction.
    for row in functions.iter().filter(|row| !name(row).contains('(')) {
        let formula = reader.formula(&rest(row))?;
        reader.model.definitions.formulas.insert(name(row), formula);
    }
    for row in rows("species", 3)? {
        reader.add_species(&row, &rest(&row))?;
    }
    for row in &groups {
        let members = if row.len() > 2 { reader.members(&rest(row))? } else { Vec::new() };
        let terms =
            members.into_iter().map(|(name, weight)| Expr::name(&name, &weight.span).times(weight));
        reader
            .model
            .definitions
            .formulas
            .insert(name(row), Expr::new(Node::Sum(terms.collect()), &row[1]));
    }
    for row in rows("reactions", 4)? {
        reader.add_reaction(&row)?;
    }
    reader.model.into_content(kinetics)
}

impl Reader<'_> {
    fn formula(&self, span: &Span) -> Result<Expr> {
        if self.text[span.clone()].to_lowercase().contains("tfun(") {
            return Err(unsupported(span, "a table, with `tfun`,"));
        }
        let mut formula =
            GRAMMAR.whole(self.text, &Spelling::PLAIN.tokenize(self.text, span)?, span)?;
        formula.try_rewrite(&mut |part| {
            let (Node::Name(name) | Node::Call(name, _)) = &part.node else { return Ok(()) };
            part.node = match (name.as_str(), part.parts()) {
                (_, []) if self.model.definitions.declared.contains(name) => {
                    Node::Name(name.clone())
                }
                ("time" | "t", []) => Node::Time,
                ("_pi", []) => Node::Standard("pi".to_owned(), Vec::new()),
                ("_e", []) => Node::Standard("exp".to_owned(), vec![Expr::number(1, &part.span)]),
                (_, []) => Node::Undeclared(name.clone()),
                // The versions of its parser differ on the base of `log`.
                _ if name == "if" || (is_function(name) && name != "log") => return Ok(()),
                _ => {
                    return Err(unsupported(&part.span, &format!("the function {}", quoted(name))));
                }
            };
            Ok(())
        })?;
        Ok(formula)
    }

    fn add_species(&mut self, row: &[Span], value: &Span) -> Result<()> {
        let (pattern, value) = (&self.text[row[1].clone()], self.formula(value)?);
        let definitions = &mut self.model.definitions;
        let id = fresh_name(pattern.replace('$', ""), |name| definitions.declared.contains(name));
        if self.species.insert(&self.text[row[0].clone()], id.clone()).is_some()
            || id.len() > pattern.len() + 1
        {
            return Err(Error::at(&row[0], "this species is there twice", "keep one"));
        }
        definitions.declared.insert(id.clone());
        definitions.values.insert(id.clone(), value);
        self.model.species.push(Species {
            id,
            container: None,
            conversion: None,
            is_boundary: pattern.contains('$'),
        });
        Ok(())
    }

    /// Reads `1,2*3`, where each species is a number with perhaps a weight before it, and 0 is none.
    fn members(&self, span: &Span) -> Result<Vec<(String, Expr)>> {
        let member = |item: Span| {
            let written = &self.text[item.clone()];
            let (weight, number) = written.split_once('*').unwrap_or(("1", written));
            let name = self.species.get(number).ok_or_else(|| {
                Error::at(
                    &item,
                    format!("there is no species {}", quoted(number)),
                    "give the .net file as BioNetGen wrote it",
                )
            })?;
            Ok((name.clone(), Expr::number(decimal(weight, &item)?, &item)))
        };
        split(self.text, span, |_, c| c == ',')
            .into_iter()
            .filter(|item| &self.text[item.clone()] != "0")
            .map(member)
            .collect()
    }

    fn add_reaction(&mut self, row: &[Span]) -> Result<()> {
        let (span, [reactants, products]) = (
            row[0].start..row[row.len() - 1].end,
            [self.members(&row[1])?, self.members(&row[2])?],
        );
        let amounts = reactants.iter().map(|(name, _)| Expr::name(name, &span)).collect_vec();
        let (head, call) = (&self.text[row[3].clone()], |law: &str, arguments| {
            Expr::new(Node::Call(format!("{law} law"), arguments), &span)
        });
        let law = head
            .rsplit('*')
            .next()
            .filter(|law| row.len() > 4 && ["Ele", "Sat", "MM", "Hill"].contains(law));
        let mut factors = Vec::new();
        match law {
            None => factors
                .extend([self.formula(&(row[3].start..span.end))?].into_iter().chain(amounts)),
            Some(law) => {
                if law != head {
                    factors.push(self.formula(&(row[3].start..row[3].end - law.len() - 1))?);
                }
                let constants: Vec<Expr> =
                    row[4..].iter().map(|word| self.formula(word)).try_collect()?;
                factors.push(constants[0].clone());
                match (law, &constants[1..], &amounts[..]) {
                    ("Ele", [], _) => factors.extend(amounts),
                    ("Sat", [], _) => {}
                    ("Sat", halves, _) if halves.len() <= amounts.len() => {
                        factors.extend(
                            amounts
                                .iter()
                                .zip(halves)
                                .map(|(x, half)| call(law, vec![x.clone(), half.clone()])),
                        );
                        factors.extend_from_slice(&amounts[halves.len()..]);
                    }
                    ("Hill", [half, power], [first, rest @ ..]) => {
                        factors.push(call(law, vec![first.clone(), half.clone(), power.clone()]));
                        factors.extend_from_slice(rest);
                    }
                    ("MM", [half], [substrate, enzyme]) => factors
                        .push(call(law, vec![substrate.clone(), enzyme.clone(), half.clone()])),
                    _ => {
                        return Err(Error::at(
                            &span,
                            format!("{} does not fit these reactants and constants", quoted(law)),
                            "give the .net file as BioNetGen wrote it",
                        ));
                    }
                }
            }
        }
        let definitions = &mut self.model.definitions;
        let id = fresh_name(format!("R{}", self.model.reactions.len() + 1), |name| {
            definitions.declared.contains(name)
        });
        definitions.formulas.insert(id.clone(), Expr::new(Node::Product(factors), &span));
        self.model.reactions.push(NamedReaction {
            id,
            span,
            reactants,
            products,
            is_reversible: false,
        });
        Ok(())
    }
}
