//! SBML, Levels 2 and 3.

mod mathml;
mod symbols;
mod xml;

use indexmap::IndexSet;
use itertools::Itertools;
use malachite::Rational;
use roxmltree::Node as Xml;
use rustc_hash::FxHashSet;

pub(crate) use mathml::UNDECLARED;
use symbols::{Symbols, container};
use xml::{child, elements, flag, members, name, required};

use crate::algebra::as_constant;
use crate::error::{Error, Result, quoted};
use crate::evaluate::{Evaluator, Reading};
use crate::expression::Expr;
use crate::model::{Body, Content, Kinetics};
use crate::network::{Complex, Network, Rate, Reaction, reactant_powers};

const SIDES: [&str; 2] = ["listOfReactants", "listOfProducts"];

pub(super) fn read(text: &str, kinetics: Kinetics) -> Result<Content> {
    let text = xml::without_declaration(text);
    let document = xml::parse(&text)?;
    let model = model(document.root_element())?;
    refuse_unsupported(model, kinetics)?;
    let uses_rules = kinetics == Kinetics::Model;
    let mut symbols = Symbols::read(model, uses_rules)?;
    if !uses_rules {
        symbols.rate_rules.clear();
    }

    // A species is a variable if a reaction may change it, and anything is one if a rate rule does.
    let (species, reactions) = (members(model, "listOfSpecies"), members(model, "listOfReactions"));
    let references =
        reactions.iter().flat_map(|reaction| SIDES.map(|side| members(*reaction, side))).flatten();
    let reacting: FxHashSet<&str> =
        references.map(|reference| required(reference, "species")).try_collect()?;
    let ruled: FxHashSet<&str> = symbols.rate_rules.iter().map(|(variable, _)| *variable).collect();
    let (mut variables, mut network, mut known) =
        (IndexSet::new(), Network::default(), FxHashSet::default());
    for node in species {
        let id = required(node, "id")?;
        known.insert(id);
        let is_assigned = uses_rules && symbols.definitions.formulas.contains_key(id);
        if ruled.contains(id) {
            continue;
        } else if is_assigned
            || !reacting.contains(id)
            || flag(node, "boundaryCondition", false)?
            || flag(node, "constant", false)?
        {
            network.left_out.push(id.to_owned());
            continue;
        }
        let conversion = node.attribute("conversionFactor").or(model.attribute("conversionFactor"));
        let factors = container(node)?
            .into_iter()
            .chain(conversion.map(|factor| Expr::name(factor, &node.range()).inverse()));
        network.capacities.extend(
            factors
                .reduce(Expr::times)
                .filter(|_| uses_rules)
                .map(|capacity| (variables.len(), capacity)),
        );
        variables.insert(id.to_owned());
    }
    let changed_by_reactions = variables.len();
    for (variable, rate) in std::mem::take(&mut symbols.rate_rules) {
        let (index, is_new) = variables.insert_full(variable.to_owned());
        if !is_new {
            return Err(Error::at(
                &rate.span,
                format!("{} has two rate rules", quoted(variable)),
                "keep one",
            ));
        }
        let (label, span) = (format!("the rate rule of {variable}"), rate.span.clone());
        network.reactions.push(Reaction::new(
            label,
            &span,
            &Vec::new(),
            &vec![(index, 1.into())],
            Rate::Law(rate),
        ));
    }

    let names = variables.iter().cloned().collect_vec();
    let mut evaluator = Evaluator::new(&symbols.definitions, &names, text.len(), 0);
    for node in reactions {
        let label = format!("reaction {}", required(node, "id")?);
        let mut side = |list: &str| -> Result<Complex> {
            let mut amounts = Vec::new();
            for reference in members(node, list) {
                let id = required(reference, "species")?;
                if !known.contains(id) {
                    return Err(Error::at(
                        &reference.range(),
                        format!("the species {} is not declared", quoted(id)),
                        "add it to the list of species",
                    ));
                }
                if let Some(variable) =
                    variables.get_index_of(id).filter(|variable| *variable < changed_by_reactions)
                {
                    amounts.push((variable, stoichiometry(reference, &symbols, &mut evaluator)?));
                }
            }
            Ok(amounts)
        };
        let sides = side(SIDES[0]).and_then(|reactants| Ok([reactants, side(SIDES[1])?]));
        let added = sides.and_then(|sides| {
            add_reaction(&mut network, node, &label, &sides, uses_rules.then_some(&symbols))
        });
        added.map_err(|error| error.within(&label))?;
    }
    if names.is_empty() {
        let remedy = if uses_rules {
            "check that it is the right file"
        } else {
            "if the model consists of rate rules, leave out --kinetics mass-action"
        };
        return Err(Error::new("the model has no species that a reaction changes", remedy));
    }
    if !uses_rules {
        symbols.definitions.formulas.clear();
    }
    let events = members(model, "listOfEvents").len();
    let warnings = (events > 0).then(|| format!("events are left out ({events} in the model), so this is about the dynamics between them"));
    Ok(Content {
        definitions: symbols.definitions,
        warnings: warnings.into_iter().collect(),
        ..Content::new(names, Body::Network(network))
    })
}

fn model<'a, 'i>(root: Xml<'a, 'i>) -> Result<Xml<'a, 'i>> {
    let refuse = |message: String, remedy| Err(Error::at(&root.range(), message, remedy));
    match (name(root), root.attribute("level"), child(root, "model")) {
        ("sbml", Some("2" | "3"), Some(model)) => Ok(model),
        ("sbml", Some("2" | "3"), None) => {
            refuse("the file has no <model>".to_owned(), "export it again")
        }
        ("sbml", level, _) => refuse(
            format!("SBML Level {} is not supported", quoted(level.unwrap_or(""))),
            "convert the file to Level 2 or 3, with libSBML or COPASI",
        ),
        (other, ..) => refuse(
            format!("the XML's root is {}, not `sbml`", quoted(other)),
            "export the model as SBML",
        ),
    }
}

fn refuse_unsupported(model: Xml, kinetics: Kinetics) -> Result<()> {
    let bare = "count the bare network with --kinetics mass-action";
    // A package counts if the file says that it is required, or the model has one of its parts.
    let demands = model
        .ancestors()
        .flat_map(|node| node.attributes().map(move |attribute| (node, attribute)));
    let demands = demands.filter(|(_, attribute)| {
        attribute.name() != "required" || ["true", "1"].contains(&attribute.value())
    });
    let parts = elements(model)
        .filter(|list| elements(*list).next().is_some())
        .map(|list| (list, list.tag_name().namespace()));
    let lacks_laws = members(model, "listOfReactions")
        .iter()
        .any(|reaction| child(*reaction, "kineticLaw").is_none());
    let declared = model
        .namespaces()
        .map(|namespace| namespace.uri())
        .filter(|url| lacks_laws && url.contains("/fbc/"));
    for (node, url) in parts
        .chain(demands.map(|(node, attribute)| (node, attribute.namespace())))
        .chain(declared.map(|url| (model, Some(url))))
    {
        let package = url.and_then(|url| url.rsplit('/').nth(1)).unwrap_or_default();
        let remedy = match package {
            "comp" => "flatten the model first, with libSBML's comp converter",
            "qual" => "a logical model has no rate equations; give the network as reactions",
            "multi" | "arrays" => "expand the model to plain species and reactions first",
            "fbc" | "spatial" if kinetics == Kinetics::Model => bare,
            _ => continue,
        };
        return Err(Error::at(
            &node.range(),
            format!("the SBML package {package} is not supported"),
            remedy,
        ));
    }
    let algebraic =
        members(model, "listOfRules").into_iter().find(|rule| name(*rule) == "algebraicRule");
    match algebraic.filter(|_| kinetics == Kinetics::Model) {
        Some(rule) => Err(Error::at(
            &rule.range(),
            "an algebraicRule is not supported",
            format!("restate it as an assignment rule, or {bare}"),
        )),
        None => Ok(()),
    }
}

fn stoichiometry(reference: Xml, symbols: &Symbols, evaluator: &mut Evaluator) -> Result<Rational> {
    let span = &reference.range();
    let stated = mathml::number(reference.attribute("stoichiometry").unwrap_or("1"), span)?;
    let computed =
        child(reference, "stoichiometryMath").map(|math| symbols.math(math)).transpose()?.flatten();
    let formula = computed
        .or(reference.attribute("id").map(|id| Expr::name(id.trim(), span)))
        .unwrap_or(stated);
    let value = as_constant(&evaluator.evaluate(&formula, Reading::Valued)?)
        .filter(|_| !evaluator.is_inexact);
    Ok(value
        .ok_or_else(|| {
            Error::at(
                span,
                "this stoichiometry is not a fixed rational number",
                "write it as a number",
            )
        })?
        .real)
}

/// Adds a reaction with its own rate law or, without the symbols, with mass action.
fn add_reaction(
    network: &mut Network,
    node: Xml,
    label: &str,
    [reactants, products]: &[Complex; 2],
    symbols: Option<&Symbols>,
) -> Result<()> {
    let (id, span) = (required(node, "id")?, &node.range());
    let Some(symbols) = symbols else {
        let directions = [(reactants, products, ""), (products, reactants, "_reverse")];
        for (from, to, suffix) in
            directions.into_iter().take(1 + usize::from(flag(node, "reversible", true)?))
        {
            let rate = Rate::MassAction {
                constant: format!("{id}.k{suffix}"),
                reactants: reactant_powers(from, span)?,
            };
            network.reactions.push(Reaction::new(
                label.to_owned() + &suffix.replace("_reverse", " in reverse"),
                span,
                from,
                to,
                rate,
            ));
        }
        return Ok(());
    };
    let reaction =
        Reaction::new(label.to_owned(), span, reactants, products, Rate::Law(Expr::name(id, span)));
    if flag(node, "fast", false)? {
        return Err(Error::at(
            span,
            "`fast` reactions are not supported",
            "set fast=\"false\" and give a large rate, or use --kinetics mass-action",
        ));
    } else if !reaction.change.is_empty() && !symbols.definitions.formulas.contains_key(id) {
        return Err(Error::at(
            span,
            "there is no kinetic law",
            "add one, or count the bare network with --kinetics mass-action",
        ));
    }
    network.reactions.push(reaction);
    Ok(())
}
