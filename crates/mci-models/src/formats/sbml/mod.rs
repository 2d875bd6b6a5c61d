//! SBML, Levels 2 and 3.

mod mathml;
mod symbols;
mod xml;

use itertools::Itertools;
use roxmltree::Node as Xml;
use rustc_hash::FxHashSet;

use symbols::{Symbols, container};
use xml::{child, elements, flag, members, name, required};

use super::kinetic::{KineticModel, NamedReaction, Species};
use crate::content::network::Event;
use crate::content::{Content, Kinetics};
use crate::syntax::expression::Expr;
use crate::text::error::{Error, Result, quoted};

pub(super) fn read(text: &str, kinetics: Kinetics) -> Result<Content> {
    let text = xml::without_declaration(text);
    let document = xml::parse(&text)?;
    let model = model(document.root_element())?;
    refuse_packages(model, kinetics)?;
    let symbols = Symbols::read(model, kinetics == Kinetics::Model)?;
    let species: Vec<Species> = members(model, "listOfSpecies")
        .into_iter()
        .map(|node| species(node, model))
        .try_collect()?;
    let known = species.iter().map(|species| species.id.as_str()).collect();
    let reaction = |node: Xml| {
        let label = format!("reaction {}", required(node, "id")?);
        reaction(node, &symbols, &known, kinetics).map_err(|error| error.within(&label))
    };
    let reactions = members(model, "listOfReactions").into_iter().map(reaction).try_collect()?;
    let rules =
        members(model, "listOfRules").into_iter().filter(|rule| name(*rule) == "algebraicRule");
    let mut free = Vec::new();
    for (list, default) in
        [("listOfSpecies", false), ("listOfParameters", true), ("listOfCompartments", true)]
    {
        for node in members(model, list) {
            free.extend(
                (!flag(node, "constant", default)?).then_some(required(node, "id")?.to_owned()),
            );
        }
    }
    let kinetic = KineticModel {
        algebraic_rules: rules.filter_map(|rule| symbols.math(rule).transpose()).try_collect()?,
        events: members(model, "listOfEvents")
            .into_iter()
            .map(|node| event(node, &symbols).ok().flatten())
            .collect(),
        species,
        reactions,
        free,
        rate_rules: symbols.rate_rules,
        definitions: symbols.definitions,
    };
    kinetic.into_content(kinetics)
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

/// A package counts if the model holds one of its elements, or if it stands in for the rate laws.
fn refuse_packages(model: Xml, kinetics: Kinetics) -> Result<()> {
    let (mut parts, mut pending) = (Vec::new(), vec![model]);
    while let Some(node) = pending.pop() {
        let is_empty_list = name(node).starts_with("listOf") && elements(node).next().is_none();
        if !is_empty_list && !["annotation", "notes", "listOfPorts"].contains(&name(node)) {
            parts.push((node, node.tag_name().namespace()));
            parts.extend(node.attributes().map(|attribute| {
                (node, attribute.namespace().filter(|url| !url.contains("/fbc/")))
            }));
            pending.extend(elements(node));
        }
    }
    let reactions = members(model, "listOfReactions");
    let lacks_laws = reactions.is_empty()
        || reactions.iter().any(|reaction| child(*reaction, "kineticLaw").is_none());
    parts.retain(|(_, url)| url.is_some_and(|url| lacks_laws || !url.contains("/fbc/")));
    let declared = model
        .namespaces()
        .map(|namespace| namespace.uri())
        .filter(|url| lacks_laws && !reactions.is_empty() && url.contains("/fbc/"));
    for (node, url) in parts.into_iter().chain(declared.map(|url| (model, Some(url)))) {
        let package = url.and_then(|url| url.rsplit('/').nth(1)).unwrap_or_default();
        let refuse = |remedy| {
            Error::at(&node.range(), format!("the SBML package {package} is not supported"), remedy)
        };
        return Err(match package {
            "comp" => refuse("flatten the model first, with libSBML's comp converter"),
            "qual" => {
                refuse("a logical model has no rate equations; give the network as reactions")
            }
            "multi" | "arrays" => refuse("expand the model to plain species and reactions first"),
            "fbc" | "spatial" if kinetics == Kinetics::Model => {
                refuse("give plain rate laws").or_mass_action()
            }
            _ => continue,
        });
    }
    Ok(())
}

fn event(node: Xml, symbols: &Symbols) -> Result<Option<Event>> {
    let math = |part: &str| {
        child(node, part).map(|part| symbols.math(part)).transpose().map(Option::flatten)
    };
    let (Some(trigger), Some(formula)) = (child(node, "trigger"), math("trigger")?) else {
        return Ok(None);
    };
    let mut assignments = Vec::new();
    for assignment in members(node, "listOfEventAssignments") {
        let name = required(assignment, "variable")?.to_owned();
        assignments.extend(symbols.math(assignment)?.map(|value| (name, value)));
    }
    Ok(Some(Event {
        trigger: formula,
        delay: math("delay")?,
        priority: math("priority")?,
        assignments,
        holds_at_first: flag(trigger, "initialValue", true)?,
        is_persistent: flag(trigger, "persistent", true)?,
        uses_trigger_time: flag(node, "useValuesFromTriggerTime", true)?,
    }))
}

fn species(node: Xml, model: Xml) -> Result<Species> {
    let conversion = node.attribute("conversionFactor").or(model.attribute("conversionFactor"));
    Ok(Species {
        id: required(node, "id")?.to_owned(),
        container: container(node)?,
        conversion: conversion.map(|factor| Expr::name(factor, &node.range())),
        is_boundary: flag(node, "boundaryCondition", false)? || flag(node, "constant", false)?,
    })
}

fn reaction(
    node: Xml,
    symbols: &Symbols,
    known: &FxHashSet<&str>,
    kinetics: Kinetics,
) -> Result<NamedReaction> {
    let amount = |reference: Xml| {
        let (id, span) = (required(reference, "species")?, &reference.range());
        if !known.contains(id) {
            return Err(Error::at(
                span,
                format!("the species {} is not declared", quoted(id)),
                "add it to the list of species",
            ));
        }
        let stated = mathml::number(reference.attribute("stoichiometry").unwrap_or("1"), span)?;
        let computed = child(reference, "stoichiometryMath")
            .map(|math| symbols.math(math))
            .transpose()?
            .flatten();
        Ok((
            id.to_owned(),
            computed
                .or(reference.attribute("id").map(|id| Expr::name(id.trim(), span)))
                .unwrap_or(stated),
        ))
    };
    if kinetics == Kinetics::Model && flag(node, "fast", false)? {
        let error = Error::at(
            &node.range(),
            "`fast` reactions are not supported",
            "set fast=\"false\" and give a large rate",
        );
        return Err(error.or_mass_action());
    }
    Ok(NamedReaction {
        id: required(node, "id")?.to_owned(),
        span: node.range(),
        reactants: members(node, "listOfReactants").into_iter().map(amount).try_collect()?,
        products: members(node, "listOfProducts").into_iter().map(amount).try_collect()?,
        is_reversible: flag(node, "reversible", true)?,
    })
}
