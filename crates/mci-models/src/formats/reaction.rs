//! One line of reactions, `rates, reactants arrow products`, as `.crn` files and Catalyst write it.

use indexmap::IndexSet;
use itertools::Itertools;
use malachite::base::num::arithmetic::traits::Factorial;
use malachite::{Natural, Rational};

use super::equations::require_known_functions;
use super::lines::{split, trimmed};
use crate::error::{Error, Result, Span, quoted};
use crate::evaluate::Definitions;
use crate::expression::{Expr, Node, decimal, nested_too_deeply};
use crate::lexer::{Dialect, is_blank, leading_decimal, leading_name, sign};
use crate::limits;
use crate::model::{Body, Content, Kinetics};
use crate::network::{Complex, Network, Rate, Reaction, merged, reactant_powers};
use crate::parser::{Parser, TUPLE};
use crate::system::combination;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    Backward,
    Both,
}

#[derive(Clone, Copy)]
pub(super) struct Arrow {
    direction: Direction,
    /// In Catalyst, such an arrow's rate is not multiplied by the reactants.
    is_double: bool,
}

/// The first arrow in some text.
pub(super) fn find_arrow(text: &str) -> Option<(Span, Arrow)> {
    let is_part = |c: char| matches!(c, '<' | '>' | '=') || sign(c) == Some('-');
    let (at, c) =
        text.char_indices().find(|(_, c)| "<>→⟶↣↦⇾⟼⥟⇀⇁➔←⟵↢↤⇽⟻⥚⥞↼↽↔⟷⇄⇆⇌⇋⇒⟹⟾⇐⟸⟽⇔⟺".contains(*c))?;
    let span = if c.is_ascii() {
        text[..at].trim_end_matches(is_part).len()
            ..text.len() - text[at..].trim_start_matches(is_part).len()
    } else {
        at..at + c.len_utf8()
    };
    let has = |signs: &str| text[span.clone()].contains(|c| signs.contains(c));
    let direction = match (has("<←⟵↢↤⇽⟻⥚⥞↼↽⇐⟸⟽"), has(">→⟶↣↦⇾⟼⥟⇀⇁➔⇒⟹⟾"))
    {
        (true, false) => Direction::Backward,
        (false, true) => Direction::Forward,
        _ => Direction::Both,
    };
    Some((span.clone(), Arrow { direction, is_double: has("=⇒⟹⟾⇐⟸⟽⇔⟺") }))
}

/// Reads `A + 2 B`, `2(A + B)`, `0` or `∅`, and asks `species` for the number of each name.
pub(super) fn complex(
    text: &str,
    span: &Span,
    depth: usize,
    species: &mut dyn FnMut(String, &Span) -> Result<usize>,
) -> Result<Complex> {
    if depth > limits::NESTING / 8 {
        return Err(nested_too_deeply(span));
    }
    let mut amounts = Vec::new();
    if ["", "0", "∅", "Ø", "ø", "⌀"].contains(&&text[span.clone()]) {
        return Ok(amounts);
    }
    for term in split(text, span, |_, c| sign(c) == Some('+')) {
        let digits = term.start..term.start + leading_decimal(&text[term.clone()]);
        let mut number =
            if digits.is_empty() { 1.into() } else { decimal(&text[digits.clone()], &digits)? };
        let mut rest = &text[digits.end..term.end];
        if let Some(below) = rest.strip_prefix('/').filter(|_| !digits.is_empty()) {
            let (denominator, after) = below.split_at(leading_decimal(below));
            let denominator =
                Some(decimal(denominator, &term)?).filter(|denominator| *denominator != 0);
            (number, rest) = (
                number
                    / denominator.ok_or_else(|| {
                        Error::at(&term, "this divides by zero", "correct the fraction")
                    })?,
                after,
            );
        }
        let rest = rest
            .trim_start_matches(|c| is_blank(c) || (sign(c) == Some('*') && !digits.is_empty()));
        let start = term.end - rest.len();
        if rest.starts_with('(') && rest.ends_with(')') {
            let inner = complex(text, &trimmed(text, start + 1..term.end - 1), depth + 1, species)?;
            amounts.extend(inner.into_iter().map(|(variable, times)| (variable, times * &number)));
        } else if let Some((name, _)) =
            leading_name(rest).filter(|(_, length)| *length == rest.len())
        {
            amounts.push((species(name, &term)?, number));
        } else {
            let message = if term.is_empty() {
                "a species is missing here".to_owned()
            } else {
                format!("{} is not a species", quoted(&text[term.clone()]))
            };
            return Err(Error::at(
                &term,
                message,
                "write a side like `A + 2 B` or `0`, with names of letters, digits and _, and one arrow a line",
            ));
        }
    }
    Ok(amounts)
}

struct Step {
    span: Span,
    reactants: Complex,
    products: Complex,
    rate: Option<Expr>,
    is_whole_rate: bool,
}

/// The reactions of a file, as they are read.
#[derive(Default)]
pub(super) struct Reactions {
    pub(super) species: IndexSet<String>,
    /// Whether double arrows and bundles have Catalyst's meaning.
    pub(super) is_catalyst: bool,
    /// Whether the rate of `2X` is `X²/2`, and so on.
    pub(super) is_combinatoric: bool,
    steps: Vec<Step>,
}

impl Reactions {
    pub(super) fn add_line(&mut self, text: &str, line: &Span, only_use_rate: bool) -> Result<()> {
        let Some((at, arrow)) = find_arrow(&text[line.clone()]) else {
            let remedy = if text[line.clone()].contains('?') {
                "an arrow may have been lost when the file was saved; write ->"
            } else {
                "write a reaction like `A + B -> C`, and start a comment with #"
            };
            return Err(Error::at(line, "this line has no arrow", remedy));
        };
        let mut before = split(text, &(line.start..line.start + at.start), |_, c| c == ',');
        let left = self.bundle(text, &before.pop().unwrap_or_default())?;
        let right = self.bundle(text, &trimmed(text, line.start + at.end..line.end))?;
        let mut rates: Vec<Expr> =
            before.iter().map(|rate| Parser::whole(text, rate, Dialect::Plain)).try_collect()?;
        if let [first, second] = &before[..]
            && first.end + 1 == second.start
            && text[first.start..second.end]
                .bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b',')
        {
            return Err(Error::at(
                &(first.start..second.end),
                "this may be one number with a decimal comma, or two numbers",
                "write 1.5, or (1, 5)",
            ));
        }
        let sides = match arrow.direction {
            Direction::Forward => vec![(&left, &right)],
            Direction::Backward => vec![(&right, &left)],
            Direction::Both => vec![(&left, &right), (&right, &left)],
        };
        if sides.len() == 2 && rates.len() == 1 {
            rates = rates.into_iter().flat_map(items).collect();
        }
        if rates.len() != sides.len() && (self.is_catalyst || !rates.is_empty()) {
            return Err(Error::at(
                line,
                "this reaction needs one rate for each direction",
                "write `k, A --> B` or `(k1, k2), A <--> B`",
            ));
        }
        let mut rates = rates.into_iter();
        for (reactants, products) in sides {
            let rates = rates
                .next()
                .map_or_else(|| vec![None], |rate| items(rate).into_iter().map(Some).collect());
            let lengths = [reactants.len(), products.len(), rates.len()];
            let count = lengths.into_iter().max().unwrap_or(1);
            if lengths.iter().any(|length| ![1, count].contains(length))
                || (count > 1 && !self.is_catalyst)
            {
                return Err(Error::at(
                    line,
                    "the lists in this line do not fit together",
                    "give each reaction a line of its own",
                ));
            }
            if count.saturating_mul(line.len()) as u64 > limits::EXPANSION {
                return Err(Error::at(
                    line,
                    "this line stands for too many reactions",
                    "split it into several",
                ));
            }
            let is_whole_rate = self.is_catalyst && (arrow.is_double || only_use_rate);
            let members = reactants
                .iter()
                .cycle()
                .zip(products.iter().cycle())
                .zip(rates.iter().cycle())
                .take(count);
            self.steps.extend(members.map(|((reactants, products), rate)| Step {
                span: line.clone(),
                reactants: reactants.clone(),
                products: products.clone(),
                rate: rate.clone(),
                is_whole_rate,
            }));
        }
        Ok(())
    }

    /// One complex, or a bracketed list of them.
    fn bundle(&mut self, text: &str, span: &Span) -> Result<Vec<Complex>> {
        let is_bracketed = text[span.clone()].starts_with('(') && text[span.clone()].ends_with(')');
        let members = if is_bracketed {
            split(text, &(span.start + 1..span.end - 1), |_, c| c == ',')
        } else {
            Vec::new()
        };
        let members = if members.len() > 1 { members } else { vec![span.clone()] };
        members
            .iter()
            .map(|member| {
                complex(text, member, 0, &mut |name, _| Ok(self.species.insert_full(name).0))
            })
            .collect()
    }

    /// The network. A rate that is a number or a formula of constants gets a name `k1`, `k2`, ….
    pub(super) fn finish(
        self,
        mut definitions: Definitions,
        mut network: Network,
        kinetics: Kinetics,
    ) -> Result<Content> {
        let mut taken: IndexSet<String> = self
            .steps
            .iter()
            .flat_map(|step| &step.rate)
            .flat_map(Expr::names)
            .map(str::to_owned)
            .collect();
        taken.extend(self.species.iter().cloned());
        let side = |complex: &Complex| {
            Some(combination(complex.iter().map(|(v, number)| (number, &self.species[*v]))))
                .filter(|side| !side.is_empty())
        };
        for (k, step) in self.steps.iter().enumerate() {
            let [left, right] = [&step.reactants, &step.products]
                .map(|complex| side(complex).unwrap_or_else(|| "0".to_owned()));
            let label = format!("the reaction {left} -> {right}");
            let powers = || {
                reactant_powers(&step.reactants, &step.span).map_err(|error| error.within(&label))
            };
            let is_law = |rate: &Expr| {
                step.is_whole_rate
                    || rate.names().iter().any(|name| {
                        self.species.contains(*name) || definitions.formulas.contains_key(*name)
                    })
            };
            step.rate.iter().try_for_each(|rate| {
                require_known_functions(rate, &|name| definitions.functions.contains_key(name))
            })?;
            let rate = match step.rate.clone().filter(|rate| {
                kinetics == Kinetics::Model || (rate.names().is_empty() && !step.is_whole_rate)
            }) {
                Some(law) if step.is_whole_rate => Rate::Law(law),
                Some(law)
                    if is_law(&law)
                        || (!law.names().is_empty() && !matches!(law.node, Node::Name(_))) =>
                {
                    let factor = |(v, power): (usize, i64)| {
                        Expr::name(&self.species[v], &step.span)
                            .power(Expr::number(power, &step.span))
                    };
                    Rate::Law(Expr::new(
                        Node::Product(powers()?.into_iter().map(factor).chain([law]).collect()),
                        &step.span,
                    ))
                }
                Some(Expr { node: Node::Name(constant), .. }) => {
                    Rate::MassAction { constant, reactants: powers()? }
                }
                value => {
                    let mut constant = format!("k{}", k + 1);
                    while !taken.insert(constant.clone()) {
                        constant.push('_');
                    }
                    value.into_iter().for_each(|value| {
                        _ = definitions.values.entry(constant.clone()).or_insert(value)
                    });
                    Rate::MassAction { constant, reactants: powers()? }
                }
            };
            let mut reaction =
                Reaction::new(label, &step.span, &step.reactants, &step.products, rate);
            if self.is_combinatoric && !step.is_whole_rate {
                let orderings = |(_, number): &(usize, Rational)| {
                    u16::try_from(number)
                        .ok()
                        .filter(|n| *n <= 1000)
                        .map(|n| Natural::factorial(n.into()))
                };
                let orderings: Option<Natural> =
                    merged(step.reactants.clone()).iter().map(orderings).product();
                let too_many = || {
                    Error::at(
                        &step.span,
                        "a reactant's number is above 1000",
                        "add `@combinatoric_ratelaws false`",
                    )
                };
                reaction.weight /= Rational::from(orderings.ok_or_else(too_many)?);
            }
            network.reactions.push(reaction);
        }
        Ok(Content {
            definitions,
            ..Content::new(self.species.into_iter().collect(), Body::Network(network))
        })
    }
}

/// The members of a bracketed list, or else the one formula.
fn items(formula: Expr) -> Vec<Expr> {
    match formula.node {
        Node::Call(name, items) if name == TUPLE && !items.is_empty() => items,
        node => vec![Expr { node, span: formula.span }],
    }
}
