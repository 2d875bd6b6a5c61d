//! Values that are set from outside the file. Each takes effect, or is refused with the cause.

use std::borrow::Cow;

use itertools::Itertools;

use crate::content::network::{Conserved, Total};
use crate::content::{Body, Content, Definitions};
use crate::equations::system::System;
use crate::evaluation::evaluator::{Evaluator, Reading};
use crate::formats::assignment::{self, Target};
use crate::syntax::expression::Expr;
use crate::text::error::{Error, Result, Span, quoted};
use crate::text::lines::line_number;

const NO_CONSTANT: &str = "the model has no constant";

/// The names that have been set.
#[derive(Default)]
pub(crate) struct Settings {
    constants: Vec<String>,
    totals: Vec<String>,
    warnings: Vec<String>,
}

impl Settings {
    /// Applies each `left = value` to the content.
    pub(crate) fn apply(
        content: &mut Content,
        settings: &[String],
        reading: Reading,
    ) -> Result<Self> {
        let mut applied = Self::default();
        let own: rustc_hash::FxHashSet<String> =
            content.names().into_iter().map(str::to_owned).collect();
        for setting in settings {
            let parsed =
                assignment::read(setting, &(0..setting.len()), &content.variables, &|name| {
                    own.contains(name)
                });
            let (target, value) =
                parsed.map_err(|error| error.locate(setting).within("in a setting"))?;
            // The place of a later error is one in the file, where this formula has none.
            let mut checker = Evaluator::new(&content.definitions, &[], &[], 0, 0);
            checker
                .evaluate(&value, Reading::Valued)
                .map_err(|error| error.locate(setting).within("in a setting"))?;
            match (target, &mut content.body) {
                (Target::Own(name), body) => {
                    require_constant(
                        &name,
                        &content.definitions,
                        matches!(body, Body::Network(_)) || !content.variables.contains(&name),
                    )?;
                    if applied.constants.contains(&name) {
                        applied.warnings.push(format!(
                            "{} is set twice, and the last value counts",
                            quoted(&name)
                        ));
                    }
                    content.definitions.listed.remove(&name);
                    content.definitions.disputed.remove(&name);
                    content.definitions.values.insert(name.clone(), value);
                    applied.constants.push(name);
                }
                (Target::Conserved(Conserved::Sum(_)), Body::Network(_))
                    if reading == Reading::Generic =>
                {
                    return Err(is_generic(setting));
                }
                (Target::Conserved(of), Body::Network(network)) => {
                    if let Conserved::Name(name) = &of {
                        let is_earlier = |total: &Total| {
                            total.setting.is_some()
                                && matches!(&total.of, Conserved::Name(own) if own == name)
                        };
                        if network.totals.extract_if(.., |total| is_earlier(total)).count() > 0 {
                            applied.warnings.push(format!(
                                "{} is set twice, and the last value counts",
                                quoted(name)
                            ));
                        }
                        applied.totals.push(name.clone());
                    }
                    network.totals.push(Total { of, value, setting: Some(setting.clone()) });
                }
                (Target::Conserved(Conserved::Name(name)), _) => applied.totals.push(name),
                (Target::Conserved(_), _) => {
                    return Err(Error::new(
                        "in a setting: only a network has conserved sums",
                        "write name=value",
                    ));
                }
            }
        }
        Ok(applied)
    }

    /// Refuses the settings that had no effect on the system, and returns the warnings.
    pub(crate) fn check(
        mut self,
        content: &Content,
        evaluator: &Evaluator,
        varied: &[String],
        system: &System,
        reading: Reading,
    ) -> Result<Vec<String>> {
        let varied = varied.iter().map(String::as_str);
        let is_total =
            |name: &str| system.conservation_laws().iter().any(|law| law.total() == name);
        for name in self
            .totals
            .iter()
            .map(String::as_str)
            .chain(varied.clone().filter(|name| !content.names().contains(name)))
        {
            if !is_total(name) {
                return Err(unknown(name, content, system));
            } else if reading == Reading::Generic {
                return Err(is_generic(name));
            }
        }
        if let Some(name) = varied.clone().find(|name| self.constants.iter().any(|own| own == name))
        {
            return Err(Error::new(
                format!("{} is both set and varied", quoted(name)),
                "leave out the setting",
            ));
        }
        for name in self
            .constants
            .iter()
            .map(String::as_str)
            .chain(varied.clone())
            .filter(|name| !evaluator.consulted.contains(*name))
        {
            let law = system
                .conservation_laws()
                .iter()
                .find(|law| law.combination().split([' ', '-']).any(|word| word == name));
            let idle = format!("the steady states do not depend on {}", quoted(name));
            match law {
                _ if reading == Reading::Generic => return Err(is_generic(name)),
                Some(law) => {
                    let message = format!(
                        "the initial value of {} has no effect, since the total of {} does not come from the initial values",
                        quoted(name),
                        law.in_values
                    );
                    return Err(Error::new(message, "set that total")
                        .suggesting("set", format!("{}=1.5", law.total())));
                }
                None if varied.clone().contains(&name) => {
                    return Err(Error::new(idle, "vary a rate constant or a total"));
                }
                None if system.is_network() => self.warnings.push(format!("{idle}, which was set")),
                None => self.warnings.push(format!(
                    "the equations do not depend on {}, which was set",
                    quoted(name)
                )),
            }
        }
        Ok(self.warnings)
    }
}

/// The time at which the clock is stopped.
pub(crate) fn time(text: &str) -> Result<malachite::Rational> {
    let definitions = Definitions::default();
    let formula = assignment::formula(text, &(0..text.len()), &|_| false).ok();
    let time = formula.and_then(|formula| {
        Evaluator::new(&definitions, &[], &[], 0, 0).own_value(&formula, Reading::Valued)
    });
    time.filter(|time| *time >= 0).ok_or_else(|| {
        Error::new(format!("{} is no time", quoted(text)), "give a number that is not negative")
            .suggesting("at_time", "20")
    })
}

/// Refuses to set or vary what a rule defines, or an unknown of plain equations.
fn require_constant(name: &str, definitions: &Definitions, may_have_value: bool) -> Result<()> {
    match definitions.formulas.get(name) {
        Some(formula) => {
            let inputs = formula.names().into_iter().unique().take(20).join(", ");
            let remedy = if inputs.is_empty() {
                "change it in the file".to_owned()
            } else {
                format!("set what it depends on: {inputs}")
            };
            Err(Error::new(
                format!("{} is no constant, since a formula defines it", quoted(name)),
                remedy,
            ))
        }
        None if may_have_value => Ok(()),
        None => Err(Error::new(
            format!("{NO_CONSTANT} {}, which is one of its variables", quoted(name)),
            "list the unknowns alone in a line `variables x y`",
        )),
    }
}

fn is_generic(name: &str) -> Error {
    Error::new(
        format!(
            "setting {} has no effect here, where only exponents, stoichiometries and switches have their values",
            quoted(name)
        ),
        "leave it out, or solve the model at its own numbers",
    )
}

fn unknown(name: &str, content: &Content, system: &System) -> Error {
    let is_settable = |name: &&str| {
        !content.definitions.formulas.contains_key(*name)
            && (system.is_network() || !content.variables.iter().any(|own| own == name))
    };
    let known = content
        .names()
        .into_iter()
        .filter(is_settable)
        .chain(system.conservation_laws().iter().map(|law| law.total()));
    Error::new(
        format!("{NO_CONSTANT} {}", quoted(name)),
        format!("it has: {}", known.sorted().dedup().take(40).join(", ")),
    )
}

/// The error for constants that were needed and have no value.
pub(crate) fn missing_values(
    text: &str,
    evaluator: &Evaluator,
    system: Option<&System>,
) -> Option<Error> {
    let first = evaluator.missing.first()?;
    if let Some((name, places)) =
        evaluator.missing.iter().find_map(|name| evaluator.definitions.disputed.get_key_value(name))
    {
        let error = Error::at(&places[1], disagreement(text, name, places), "keep one, or set it");
        return Some(error.suggesting("set", format!("{name}=1.5")).locate(text));
    }
    let laws = system
        .into_iter()
        .flat_map(System::conservation_laws)
        .filter(|law| evaluator.missing.contains(law.total()));
    let message = format!(
        "no value for {}{}",
        evaluator.missing.iter().take(60).join(", "),
        laws.map(|law| format!(" ({law})")).take(20).join("")
    );
    Some(Error::new(message, "set each one").suggesting("set", format!("{first}=1.5")))
}

pub(crate) fn disagreement(text: &str, name: &str, places: &[Span; 2]) -> String {
    let [first, second] = places.each_ref().map(|place| line_number(text, place));
    format!("the lists on line {first} and line {second} disagree on {}", quoted(name))
}

pub(crate) fn is_unknown_name(error: &Error) -> bool {
    error.message().starts_with(NO_CONSTANT)
}

/// The name of what is varied. A conserved sum is tied to a new constant of its own.
pub(crate) fn varied_name(content: &mut Cow<Content>, varied: &str) -> Result<String> {
    let names = content.names();
    let target = assignment::target(varied, &(0..varied.len()), &content.variables, &|name| {
        names.contains(name)
    });
    match target.map_err(|error| error.locate(varied).within("in what is varied"))? {
        Target::Own(name) => require_constant(&name, &content.definitions, true).map(|()| name),
        Target::Conserved(Conserved::Name(name)) => Ok(name),
        Target::Conserved(of) => {
            let (name, content) = (varied.trim().to_owned(), content.to_mut());
            if let Body::Network(network) = &mut content.body {
                network.totals.push(Total {
                    of,
                    value: Expr::name(&name, &(0..0)),
                    setting: Some(name.clone()),
                });
            }
            content.definitions.declared.insert(name.clone());
            Ok(name)
        }
    }
}

/// A formula in the model's names.
pub(crate) fn observed(content: &Content, text: &str) -> Result<Expr> {
    let names = content.names();
    let formula = assignment::formula(text, &(0..text.len()), &|name| names.contains(name))
        .map_err(|error| error.locate(text).within("in the output"))?;
    match formula.names().into_iter().find(|name| !names.contains(name)) {
        Some(name) => Err(Error::new(
            format!("in the output: the model has no {}", quoted(name)),
            format!("its variables are {}", content.variables.iter().take(40).join(", ")),
        )),
        None => Ok(formula),
    }
}
