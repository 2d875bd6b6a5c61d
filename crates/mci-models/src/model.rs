//! A model as its file states it, before its constants have values.

use itertools::Itertools;

use crate::error::{Error, Result, quoted};
use crate::evaluate::{Definitions, Evaluator, Reading};
use crate::expression::Expr;
use crate::formats::{self, Format};
use crate::network::Network;
use crate::system::{Builder, Meaning, System};
use crate::{decode, limits, steady_states};

/// Which rates a reaction network has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kinetics {
    /// The model's own rate laws.
    #[default]
    Model,
    /// Mass action with independent constants. Rate laws, rules and modifiers are ignored.
    MassAction,
}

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
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Ready(Box<System>),
    Equations(Vec<Expr>),
    Network(Network),
}

/// What a reader finds in a file.
#[derive(Clone, Debug)]
pub(crate) struct Content {
    pub(crate) variables: Vec<String>,
    pub(crate) body: Body,
    pub(crate) definitions: Definitions,
    pub(crate) warnings: Vec<String>,
}

impl Content {
    pub(crate) fn new(variables: Vec<String>, body: Body) -> Self {
        Self { variables, body, definitions: Definitions::default(), warnings: Vec::new() }
    }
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
        let format = options
            .format
            .unwrap_or_else(|| Format::recognise(&text, options.extension.as_deref()));
        let mut content =
            formats::read(format, &text, options.kinetics).map_err(|error| error.locate(&text))?;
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

    /// The system with generic constants, drawn from the seed.
    ///
    /// # Errors
    /// If a formula is not algebraic, or expands past a limit.
    pub fn generic(&self, seed: u64) -> Result<System> {
        self.build(&self.content, Reading::Generic, seed)
    }

    /// The system at the file's own numbers. Each setting is `name=value` for a constant, a total
    /// or an initial value, or else `A + 2 B = value` for a conserved sum. It overrides the file.
    ///
    /// # Errors
    /// As for [`generic`](Self::generic), if a value is missing, or if a setting fits nothing.
    pub fn with_values(&self, settings: &[String]) -> Result<System> {
        let mut content = self.content.clone();
        let mut names = Vec::new();
        for setting in settings {
            let name = formats::apply_setting(&mut content, setting)
                .map_err(|error| error.locate(setting).within("in a setting"))?;
            names.extend(name);
        }
        let system = self.build(&content, Reading::Valued, 0)?;
        let known = self.names(&system);
        match names.iter().find(|name| !known.contains(&name.as_str())) {
            None => Ok(system),
            Some(name) => Err(Error::new(
                format!("the model has no constant {}", quoted(name)),
                format!("it has: {}", known.iter().sorted().dedup().take(40).join(", ")),
            )),
        }
    }

    /// Every name that a setting may give a value.
    fn names<'a>(&'a self, system: &'a System) -> Vec<&'a str> {
        let Content { variables, body, definitions, .. } = &self.content;
        let mut names = definitions.values.keys().map(String::as_str).collect_vec();
        names.extend(
            definitions.values.values().chain(definitions.formulas.values()).flat_map(Expr::names),
        );
        names.extend(system.conservation_laws().iter().map(|law| law.total()));
        match body {
            Body::Ready(_) => {}
            Body::Equations(equations) => names.extend(
                equations
                    .iter()
                    .flat_map(Expr::names)
                    .filter(|name| !variables.iter().any(|own| own == name)),
            ),
            Body::Network(network) => names
                .extend(variables.iter().map(String::as_str).chain(steady_states::names(network))),
        }
        names.retain(|name| !definitions.formulas.contains_key(*name));
        names
    }

    fn build(&self, content: &Content, reading: Reading, seed: u64) -> Result<System> {
        let mut evaluator =
            Evaluator::new(&content.definitions, &content.variables, self.text.len(), seed);
        let system = match &content.body {
            Body::Ready(system) => Ok((**system).clone()),
            Body::Equations(equations) => {
                equations_system(&mut evaluator, &content.variables, equations, reading)
            }
            Body::Network(network) => {
                steady_states::system(&mut evaluator, content, network, reading)
            }
        };
        if !evaluator.missing.is_empty() && reading == Reading::Valued {
            let laws = system
                .iter()
                .flat_map(System::conservation_laws)
                .filter(|law| evaluator.missing.contains(law.total()));
            let laws = laws.map(|law| format!(" ({law})")).take(20).join("");
            let first = evaluator.missing.first().map_or("", String::as_str);
            return Err(Error::new(
                format!("no value for {}{laws}", evaluator.missing.iter().take(60).join(", ")),
                format!("set each one, as in --set {first}=1.5"),
            ));
        }
        system.map_err(|error| error.locate(&self.text))
    }
}

fn equations_system(
    evaluator: &mut Evaluator,
    variables: &[String],
    equations: &[Expr],
    reading: Reading,
) -> Result<System> {
    let mut builder = Builder::new(variables);
    for equation in equations {
        let value = evaluator.evaluate(equation, reading)?;
        builder.add_equation(
            evaluator.algebra.sum([value]).map_err(|error| error.or_at(&equation.span))?,
        );
    }
    builder.finish(
        evaluator,
        if evaluator.is_inexact && reading == Reading::Generic {
            Meaning::SolutionBound
        } else {
            Meaning::Solutions
        },
    )
}
