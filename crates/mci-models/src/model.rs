//! A model as its file states it, before its constants have values.

use std::borrow::Cow;

use itertools::Itertools;

use crate::content::{Body, Content, Kinetics};
use crate::equations::system::{System, VariableKind};
use crate::equations::{events, polynomial, steady_states};
use crate::evaluation::algebra::constant;
use crate::evaluation::evaluator::{Evaluator, Reading};
use crate::formats::{self, Format};
use crate::limits;
use crate::settings::{self, Settings};
use crate::syntax::expression::Expr;
use crate::text::decode::decode;
use crate::text::error::{Error, Result, quoted};
use crate::wording::{events_left_out, listing};

/// How to read. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format. By default it is recognised from the content.
    pub format: Option<Format>,
    /// The file's extension, which decides where the content does not.
    pub extension: Option<String>,
    /// The rates of a network.
    pub kinetics: Kinetics,
    /// Where neither content nor extension decides, `x' = …` is a differential equation. By default
    /// `x'` is a name.
    pub prefers_dynamics: bool,
}

/// How to turn a model into a system. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The seed of generic constants. By default the constants have the model's own values.
    pub generic: Option<u64>,
    /// Each is `name=value` for a constant, a total or an initial value, or else `A + 2 B = value`
    /// for a conserved sum. It overrides the file.
    pub settings: Vec<String>,
    /// Gives each fractional power of a variable a [root](crate::VariableKind::Root), and does not refuse it.
    pub roots: bool,
    /// A constant, a total or an initial value that becomes one more variable.
    pub varied: Option<String>,
    /// A second one, which comes after it.
    pub also_varied: Option<String>,
    /// Whether the system should be square. If it is not, but would be with `f1 = …` as a label or
    /// `pi` as the number, it is read so, with a warning.
    pub square: bool,
    /// Reads `f1 = …` as a label even if the system is then not square, provided that the names look like labels.
    pub labels: bool,
    /// Makes each constant or total that has no value one more variable, and does not refuse it.
    pub symbolic: bool,
    /// A formula in the model's names that gets [a variable](System::observed).
    pub observed: Option<String>,
    /// Reads the model as one of dynamics, at its own numbers. Functions and conditions of the variables get
    /// [variables](VariableKind::Function) of their own, and so does a species that a rule defines and
    /// that could be negative. A factor that cancels in a rate may be zero.
    pub functions: bool,
    /// The time at which the clock is stopped, as a number. The events that it alone sets off, and that
    /// assign only constants, are applied up to then. By default a formula with time in it is refused.
    pub at_time: Option<String>,
}

/// A polynomial system or a reaction network, as its file states it.
#[derive(Clone, Debug)]
pub struct Model {
    text: String,
    format: Format,
    content: Content,
}

impl Model {
    /// Reads the bytes of a file, in time proportional to their number. The deepest nesting that
    /// the [`limits`] allow takes about 1 MiB of stack in an optimised build.
    ///
    /// # Errors
    /// If the file is malformed, passes a limit, or uses something that is not supported.
    pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        let (text, warning) = decode(bytes)?;
        let script = if options.format == Some(Format::Json) {
            None
        } else {
            formats::notebook_script(&text)?
        };
        let (is_notebook, text) = (script.is_some(), script.unwrap_or(text));
        let format = options.format.unwrap_or_else(|| {
            formats::recognise(&text, options.extension.as_deref(), options.prefers_dynamics)
        });
        let mut content = formats::read(format, &text, options.kinetics).map_err(|error| match format {
            Format::Eci | Format::Crn if is_notebook => Error::new(
                "the notebook's code holds no model that can be read",
                "it should load Antimony with `loada`, or state the model in Julia, Macaulay2 or Singular",
            ),
            _ if is_notebook => error.locate(&text).within("in the notebook's code, whose lines are counted"),
            _ => error.locate(&text),
        })?;
        content.warnings.extend(warning);
        match content.variables.len() {
            0 => Err(Error::new(
                "the file holds no variable and no species that changes",
                "check that it is the right file",
            )),
            count if count > limits::VARIABLES => Err(Error::new(
                format!("the model has more than {} variables", limits::VARIABLES),
                "split it into parts",
            )),
            _ => Ok(Self { text, format, content }),
        }
    }

    /// The format in which the file was read.
    pub fn format(&self) -> Format {
        self.format
    }

    /// What was left out or assumed, one sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.content.warnings
    }

    /// Those of the warnings that hold for a system that is built with these options.
    pub fn warnings_with(&self, options: &BuildOptions) -> Vec<String> {
        let replaced =
            options.at_time.as_ref().map(|_| events_left_out(self.content.events().len()));
        self.warnings()
            .iter()
            .filter(|warning| Some(*warning) != replaced.as_ref())
            .cloned()
            .collect()
    }

    /// The system with generic constants, drawn from the seed.
    ///
    /// # Errors
    /// If a formula is not algebraic, or expands past a limit.
    pub fn generic(&self, seed: u64) -> Result<System> {
        self.build(&BuildOptions { generic: Some(seed), ..BuildOptions::default() })
    }

    /// The system at the file's own numbers, and some [settings](BuildOptions::settings).
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    pub fn with_values(&self, settings: &[String]) -> Result<System> {
        self.build(&BuildOptions { settings: settings.to_vec(), ..BuildOptions::default() })
    }

    /// The system that the options ask for.
    ///
    /// # Errors
    /// If a formula is not algebraic or expands past a limit, a value is missing, or a setting would
    /// have no effect.
    pub fn build(&self, options: &BuildOptions) -> Result<System> {
        self.build_with(options, Vec::new(), &[])
    }

    /// The same with some `symbols` that are known to have no value, and some functions whose values are not rounded.
    fn build_with(
        &self,
        options: &BuildOptions,
        symbols: Vec<String>,
        unrounded: &[String],
    ) -> Result<System> {
        let reading = if options.generic.is_some() { Reading::Generic } else { Reading::Valued };
        let square = self.content.square_reading.as_deref().filter(|_| options.square);
        let square = square.or(self.content.labelled_reading.as_deref().filter(|_| options.labels));
        let mut content = Cow::Borrowed(square.unwrap_or(&self.content));
        let settings = match &options.settings[..] {
            [] => Settings::default(),
            settings => Settings::apply(content.to_mut(), settings, reading)?,
        };
        // Where a missing value is a symbol or generic, none is assumed.
        let is_unset = |name: &&String| {
            !content.definitions.values.contains_key(*name)
                && reading == Reading::Valued
                && !options.symbolic
        };
        let empty =
            content.definitions.empty_at_first.iter().filter(is_unset).cloned().collect_vec();
        for name in &empty {
            content.to_mut().definitions.values.insert(name.clone(), Expr::number(0, &(0..0)));
        }
        let varied: Vec<String> = options
            .varied
            .iter()
            .chain(&options.also_varied)
            .map(|varied| settings::varied_name(&mut content, varied))
            .try_collect()?;
        if !varied.iter().all_unique() {
            return Err(Error::new(
                format!("{} is varied twice", quoted(&varied[0])),
                "vary two different names",
            ));
        }
        let observed = options
            .observed
            .as_deref()
            .map(|text| settings::observed(&content, text))
            .transpose()?;
        let parameters = varied.iter().chain(&symbols).cloned().collect_vec();
        let mut evaluator = Evaluator::new(
            &content.definitions,
            &content.variables,
            &parameters,
            self.text.len(),
            options.generic.unwrap_or(0),
        );
        (evaluator.allows_roots, evaluator.observed) = (options.roots, observed.as_ref());
        evaluator.algebra.allows_functions = options.functions && reading == Reading::Valued;
        evaluator.unrounded = unrounded;
        let mut events_left = 0;
        if let Some(time) = options.at_time.as_deref().map(settings::time).transpose()? {
            let moment = events::moment(&content, content.events(), &parameters, &time)
                .map_err(|error| error.locate(&self.text))?;
            evaluator.set_clock(constant(time.into()), &moment.changed);
            events_left = moment.left_out;
        }
        let system = match &content.body {
            Body::Matrices(eci, heights, auxiliary) => {
                let mut system = System {
                    heights: heights.clone(),
                    ..System::new((**eci).clone(), content.variables.clone())
                };
                system.kinds[content.variables.len() - auxiliary..]
                    .fill(VariableKind::Abbreviation);
                Ok(system)
            }
            Body::Equations(equations) => {
                polynomial::system(&mut evaluator, &content, equations, reading)
            }
            Body::Network(network) => {
                steady_states::system(&mut evaluator, &content, network, reading)
            }
        };
        // A rounded constant would keep `f(x) - f(c)` from vanishing at `x = c`, and so could lose a state.
        let both = evaluator.applied.intersection(&evaluator.rounded).cloned().collect_vec();
        if unrounded.is_empty()
            && !both.is_empty()
            && let Ok(system) = self.build_with(options, symbols.clone(), &both)
        {
            return Ok(system);
        }
        let is_disputed =
            evaluator.missing.iter().any(|name| content.definitions.disputed.contains_key(name));
        if options.symbolic
            && symbols.is_empty()
            && !evaluator.missing.is_empty()
            && !is_disputed
            && system.is_ok()
        {
            return self.build_with(options, evaluator.missing.into_iter().collect(), unrounded);
        }
        let missing = settings::missing_values(&self.text, &evaluator, system.as_ref().ok())
            .filter(|_| reading == Reading::Valued || is_disputed);
        let mut system = match (system, missing) {
            (Ok(system), missing) => {
                // A misspelt setting is the likelier cause of a missing value.
                let warnings = settings.check(&content, &evaluator, &varied, &system, reading);
                let warnings = missing.map_or(warnings.clone(), |missing| {
                    Err(warnings.err().filter(settings::is_unknown_name).unwrap_or(missing))
                })?;
                System { warnings: [system.warnings.clone(), warnings].concat(), ..system }
            }
            (Err(error), missing) => {
                return Err(missing.unwrap_or_else(|| error.locate(&self.text)));
            }
        };
        system
            .warnings
            .extend(square.into_iter().flat_map(|square| square.warnings.iter().cloned()));
        let assumed = listing(
            empty
                .iter()
                .filter(|name| evaluator.consulted.contains(*name) && !evaluator.is_varied(name))
                .collect(),
        );
        system.warnings.extend(
            assumed.map(|names| format!("a species with no initial value is taken as 0: {names}")),
        );
        if options.labels && square.is_none() && self.content.square_reading.is_some() {
            system.warnings.push("every name was read as a variable, so remove any label such as `name =`, and write `pi` as a number".to_owned());
        }
        system.warnings.extend(self.remarks(&mut evaluator));
        if events_left > 0 {
            system.warnings.push(format!("{events_left} of the {} events are left out, since they depend on a variable or change one", content.events().len()));
        } else if options.at_time.is_some()
            && !evaluator.has_read_clock
            && content.events().is_empty()
        {
            system
                .warnings
                .push("the model does not depend on the time, which was given".to_owned());
        }
        Ok(system)
    }

    /// What the user should know about where the values came from.
    fn remarks(&self, evaluator: &mut Evaluator) -> Vec<String> {
        let definitions = evaluator.definitions;
        let generic = std::mem::take(&mut evaluator.generic);
        let is_zero = |name: &&String| match definitions.values.get(*name).map(Expr::as_number) {
            Some(Some(number)) => *number == 0,
            Some(None) => evaluator
                .own_value(&Expr::name(name, &(0..0)), Reading::Valued)
                .is_some_and(|value| value == 0),
            None => false,
        };
        let zeros = listing(generic.iter().filter(is_zero).collect());
        let listed = listing(
            evaluator.consulted.iter().filter(|name| definitions.listed.contains(*name)).collect(),
        );
        let disputes = definitions.disputed.iter().sorted_by_key(|(name, _)| *name).take(5);
        let remarks = [
            zeros.map(|names| format!("a constant that the model sets to 0 is counted as generic, and so as nonzero: {names}")),
            listed.map(|names| format!("the values of {names} come from the script's lists")),
            evaluator.has_chosen_branch.then(|| "a piecewise formula is counted in the branch that the model's own values select".to_owned()),
        ];
        let disputes = disputes.map(|(name, places)| {
            settings::disagreement(&self.text, name, places) + ", so neither is used for it"
        });
        remarks.into_iter().flatten().chain(disputes).collect()
    }
}
