//! The meaning that SBML and Antimony share: species in compartments, reactions and rules.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::content::network::{Event, Network, Rate, Reaction, Side};
use crate::content::{Body, Content, Definitions, Kinetics};
use crate::syntax::expression::{Expr, Node};
use crate::text::error::{Error, Result, Span, quoted};
use crate::wording::events_left_out;

pub(super) struct Species {
    pub(super) id: String,
    /// The compartment whose size turns its symbol into an amount, unless it is one already.
    pub(super) container: Option<Expr>,
    pub(super) conversion: Option<Expr>,
    /// Whether reactions leave it unchanged.
    pub(super) is_boundary: bool,
}

/// A reaction whose identifier stands for its rate law among the definitions.
pub(super) struct NamedReaction {
    pub(super) id: String,
    pub(super) span: Span,
    pub(super) reactants: Vec<(String, Expr)>,
    pub(super) products: Vec<(String, Expr)>,
    pub(super) is_reversible: bool,
}

#[derive(Default)]
pub(super) struct KineticModel {
    pub(super) species: Vec<Species>,
    pub(super) reactions: Vec<NamedReaction>,
    pub(super) rate_rules: Vec<(String, Expr)>,
    pub(super) algebraic_rules: Vec<Expr>,
    /// The quantities that are not declared constant, so that an algebraic rule may fix them.
    pub(super) free: Vec<String>,
    pub(super) definitions: Definitions,
    pub(super) events: Vec<Option<Event>>,
}

impl KineticModel {
    /// A species is a variable if a reaction may change it, and anything is one if a rule does.
    pub(super) fn into_content(mut self, kinetics: Kinetics) -> Result<Content> {
        let uses_rules = kinetics == Kinetics::Model;
        if !uses_rules {
            (self.rate_rules, self.algebraic_rules) = Default::default();
        }
        let sides = self
            .reactions
            .iter()
            .flat_map(|reaction| reaction.reactants.iter().chain(&reaction.products));
        let reacting: FxHashSet<&String> = sides.map(|(id, _)| id).collect();
        let ruled: FxHashSet<&String> =
            self.rate_rules.iter().map(|(variable, _)| variable).collect();
        let is_assigned = |id: &String| uses_rules && self.definitions.formulas.contains_key(id);
        let (mut variables, mut network) = (IndexSet::new(), Network::default());
        for species in self
            .species
            .iter()
            .filter(|species| reacting.contains(&species.id) && !species.is_boundary)
        {
            if !ruled.contains(&species.id) && !is_assigned(&species.id) {
                let factors = species
                    .container
                    .clone()
                    .into_iter()
                    .chain(species.conversion.clone().map(Expr::inverse));
                network.capacities.extend(
                    factors
                        .reduce(Expr::times)
                        .filter(|_| uses_rules)
                        .map(|size| (variables.len(), size)),
                );
                variables.insert(species.id.clone());
            }
        }
        let changed_by_reactions = variables.len();
        for (variable, rate) in &self.rate_rules {
            let (index, is_new) = variables.insert_full(variable.clone());
            if !is_new {
                return Err(Error::at(
                    &rate.span,
                    format!("{} has two rate rules", quoted(variable)),
                    "keep one",
                ));
            }
            network.reactions.push(Reaction::differential(
                format!("the rate rule of {variable}"),
                index,
                rate.clone(),
            ));
        }
        variables.extend(self.fixed_by_rules(&variables)?);
        let side = |amounts: &[(String, Expr)]| -> Side {
            let amount = |(id, number): &(String, Expr)| {
                Some((
                    variables.get_index_of(id).filter(|v| *v < changed_by_reactions)?,
                    number.clone(),
                ))
            };
            amounts.iter().filter_map(amount).collect()
        };
        for reaction in &self.reactions {
            self.add_reaction(
                &mut network,
                reaction,
                [side(&reaction.reactants), side(&reaction.products)],
                uses_rules,
            )?;
        }
        if variables.is_empty() {
            let remedy = if uses_rules {
                "check that it is the right file"
            } else {
                "if the model consists of rate rules, keep its own kinetics"
            };
            return Err(Error::new("the model has no species that a reaction changes", remedy));
        }

        let mut diluted = Vec::new();
        for species in self.species.iter().filter(|species| !variables.contains(&species.id)) {
            network.left_out.push(species.id.clone());
            let may_change = |size: &Expr| {
                size.names()
                    .iter()
                    .any(|name| variables.contains(*name) || is_assigned(&(*name).to_owned()))
            };
            let container = species
                .container
                .clone()
                .filter(|size| may_change(size) && !is_assigned(&species.id));
            diluted.extend(container.map(|size| (species.id.clone(), size)));
        }
        let species: FxHashSet<&String> = self.species.iter().map(|species| &species.id).collect();
        network.signed =
            variables.iter().positions(|variable| !species.contains(variable)).collect();
        network.rules = self.algebraic_rules;
        let mut definitions = Definitions {
            has_reactions: true,
            diluted: diluted.into_iter().collect(),
            ..self.definitions
        };
        if !uses_rules {
            // Only a stoichiometry can still refer to them.
            definitions.formulas.retain(|id, _| !variables.contains(id));
        }
        let warnings = (!self.events.is_empty()).then(|| events_left_out(self.events.len()));
        network.events = self.events;
        Ok(Content {
            definitions,
            warnings: warnings.into_iter().collect(),
            ..Content::new(variables.into_iter().collect(), Body::Network(network))
        })
    }

    /// The quantities in the algebraic rules that nothing else determines. They must be as many as the rules.
    fn fixed_by_rules(&self, variables: &IndexSet<String>) -> Result<Vec<String>> {
        let Some(first) = self.algebraic_rules.first() else { return Ok(Vec::new()) };
        let (mut seen, mut pending) =
            (FxHashSet::default(), self.algebraic_rules.iter().collect_vec());
        while let Some(formula) = pending.pop() {
            let new = formula.names().into_iter().filter(|name| seen.insert(*name));
            pending.extend(new.filter_map(|name| self.definitions.formulas.get(name)));
        }
        let is_open = |id: &&String| {
            seen.contains(id.as_str())
                && !variables.contains(*id)
                && !self.definitions.formulas.contains_key(*id)
        };
        let open = self.free.iter().filter(is_open).cloned().collect_vec();
        if open.len() == self.algebraic_rules.len() {
            return Ok(open);
        }
        let candidates = if open.is_empty() { "nothing".to_owned() } else { open.join(", ") };
        let message = format!(
            "each algebraic rule must fix one quantity, but there are {} and they could fix {candidates}",
            self.algebraic_rules.len()
        );
        Err(Error::at(&first.span, message, "declare the other quantities in them constant")
            .or_mass_action())
    }

    fn add_reaction(
        &self,
        network: &mut Network,
        reaction: &NamedReaction,
        [reactants, products]: [Side; 2],
        uses_rules: bool,
    ) -> Result<()> {
        let NamedReaction { id, span, .. } = reaction;
        let label = format!("reaction {id}");
        let is_idle = reactants
            .iter()
            .map(|(v, n)| (v, n.as_number()))
            .eq(products.iter().map(|(v, n)| (v, n.as_number())));
        if uses_rules && !is_idle && !self.definitions.formulas.contains_key(id) {
            return Err(Error::at(span, "there is no kinetic law", "add one")
                .or_mass_action()
                .within(&label));
        }
        let rate = if uses_rules {
            Rate::Law(Expr::name(id, span))
        } else {
            Rate::MassAction(format!("{id}.k"))
        };
        let forward = Reaction {
            label,
            span: span.clone(),
            reactants,
            products,
            rate,
            is_combinatoric: false,
        };
        let backward = (!uses_rules && reaction.is_reversible).then(|| Reaction {
            label: format!("{} in reverse", forward.label),
            reactants: forward.products.clone(),
            products: forward.reactants.clone(),
            rate: Rate::MassAction(format!("{id}.k_reverse")),
            ..forward.clone()
        });
        network.reactions.extend([forward].into_iter().chain(backward));
        Ok(())
    }
}

/// One of MathML's operators. The degree of a root and the base of a logarithm come first.
pub(super) fn apply(operator: &str, arguments: Vec<Expr>, span: &Span) -> Result<Expr> {
    match operator {
        "plus" => return Ok(Expr::new(Node::Sum(arguments), span)),
        "times" => return Ok(Expr::new(Node::Product(arguments), span)),
        "minus" | "divide" | "power" | "root" | "log" | "delay" => {}
        function => return Ok(Expr::standard(function, arguments, span)),
    }
    let mut arguments = arguments.into_iter();
    let logarithm = |x: Expr| Expr::standard("ln", vec![x], span);
    let result = match (operator, arguments.next(), arguments.next(), arguments.next()) {
        ("minus", Some(x), None, _) => x.negated(),
        ("minus", Some(x), Some(y), None) => x.minus(y),
        ("divide", Some(x), Some(y), None) => x.times(y.inverse()),
        ("power", Some(x), Some(y), None) => x.power(y),
        ("root", Some(degree), Some(x), None) => x.power(degree.inverse()),
        ("log", Some(base), Some(x), None) if base.as_number().is_some_and(|base| *base == 10) => {
            Expr::standard("log10", vec![x], span)
        }
        ("log", Some(base), Some(x), None) => logarithm(x).times(logarithm(base).inverse()),
        ("delay", Some(x), Some(lag), None) if lag.as_number().is_some_and(|lag| *lag == 0) => {
            return Ok(x);
        }
        ("delay", Some(x), Some(_), None) => Expr::standard(operator, vec![x], span),
        _ => {
            return Err(Error::at(
                span,
                format!("`{operator}` has the wrong number of arguments"),
                "check the file with an SBML validator",
            ));
        }
    };
    Ok(Expr { span: span.clone(), ..result })
}
