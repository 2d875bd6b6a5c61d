//! Turns formulas into rational functions of the variables.

use indexmap::IndexSet;
use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::conversion::traits::{IsInteger, RoundingFrom, ToSci};
use malachite::base::rounding_modes::RoundingMode;
use mci_homotopy::Coefficient;
use rustc_hash::FxHashMap;

use crate::algebra::{Algebra, Value, as_constant, constant, exponent_too_large, symbol};
use crate::error::{Error, Result, quoted};
use crate::expression::{Expr, Node, nested_too_deeply};
use crate::formats::UNDECLARED;
use crate::limits;
use crate::parser::TUPLE;

/// What a model's names stand for, other than its variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definitions {
    /// Names that abbreviate a formula.
    pub(crate) formulas: FxHashMap<String, Expr>,
    /// The values of constants, and the initial values of variables.
    pub(crate) values: FxHashMap<String, Expr>,
    /// Each function's parameters and body.
    pub(crate) functions: FxHashMap<String, (Vec<String>, Expr)>,
    /// What to try when the model is not algebraic.
    pub(crate) way_out: Option<&'static str>,
}

/// What the constants are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reading {
    /// Random, with one value for each name.
    Generic,
    /// The model's own values.
    Valued,
    /// The same, with the variables at their initial values.
    Initial,
}

/// A function of one number that a model may apply to its constants.
fn elementary(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "exp" => f64::exp,
        "ln" | "log" => f64::ln,
        "log10" => f64::log10,
        "sqrt" => f64::sqrt,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "arcsin" | "asin" => f64::asin,
        "arccos" | "acos" => f64::acos,
        "arctan" | "atan" => f64::atan,
        _ => return None,
    })
}

/// The same for functions with an exact value. Truth is 1, and falsity 0.
fn exact_function(name: &str, arguments: &[Rational]) -> Option<Rational> {
    let truth = |holds: bool| Some(Rational::from(u8::from(holds)));
    let chain = |holds: fn(&Rational, &Rational) -> bool| {
        truth(arguments.iter().tuple_windows().all(|(x, y)| holds(x, y)))
    };
    let round = |x, mode| Some(malachite::Integer::rounding_from(x, mode).0.into());
    match (name, arguments) {
        ("abs", [x]) => Some(x.clone().max(-x)),
        ("floor", [x]) => round(x, RoundingMode::Floor),
        ("ceiling" | "ceil", [x]) => round(x, RoundingMode::Ceiling),
        ("min", _) => arguments.iter().min().cloned(),
        ("max", _) => arguments.iter().max().cloned(),
        ("eq", _) => chain(Rational::eq),
        ("neq", _) => chain(Rational::ne),
        ("lt", _) => chain(Rational::lt),
        ("leq", _) => chain(Rational::le),
        ("gt", _) => chain(Rational::gt),
        ("geq", _) => chain(Rational::ge),
        ("and", _) => truth(arguments.iter().all(|x| *x != 0)),
        ("or", _) => truth(arguments.iter().any(|x| *x != 0)),
        ("not", [x]) => truth(*x == 0),
        ("piecewise", _) => arguments
            .chunks(2)
            .find(|piece| piece.get(1).is_none_or(|holds| *holds != 0))
            .map(|piece| piece[0].clone()),
        _ => None,
    }
}

/// Whether a plain-text format knows this function.
pub(crate) fn is_function(name: &str) -> bool {
    elementary(name).is_some() || ["abs", "floor", "ceil", "min", "max"].contains(&name)
}

/// The arguments of the function call that is being evaluated. They are evaluated where they are
/// used, since a parameter is generic in a coefficient and has its value in an exponent.
struct Scope<'a> {
    parameters: &'a [String],
    arguments: &'a [Expr],
    outer: Option<&'a Scope<'a>>,
}

pub(crate) struct Evaluator<'m> {
    pub(crate) algebra: Algebra,
    /// The constants that were needed and have no value.
    pub(crate) missing: IndexSet<String>,
    /// Whether some constant is generic, or rounded.
    pub(crate) is_inexact: bool,
    definitions: &'m Definitions,
    variables: FxHashMap<&'m str, usize>,
    rng: fastrand::Rng,
    named: FxHashMap<(Reading, String), Value>,
    opaque: FxHashMap<(String, Vec<Coefficient>), Value>,
    depth: usize,
}

impl<'m> Evaluator<'m> {
    pub(crate) fn new(
        definitions: &'m Definitions,
        variables: &'m [String],
        input_bytes: usize,
        seed: u64,
    ) -> Self {
        Self {
            algebra: Algebra::new(variables.len(), input_bytes),
            missing: IndexSet::new(),
            is_inexact: false,
            definitions,
            variables: variables.iter().map(String::as_str).zip(0..).collect(),
            rng: fastrand::Rng::with_seed(seed),
            named: FxHashMap::default(),
            opaque: FxHashMap::default(),
            depth: 0,
        }
    }

    pub(crate) fn evaluate(&mut self, formula: &Expr, reading: Reading) -> Result<Value> {
        self.value(formula, reading, None)
    }

    /// The value of a formula that must be a real number, with the variables at their initial values.
    pub(crate) fn real(&mut self, formula: &Expr) -> Result<Rational> {
        let value = as_constant(&self.evaluate(formula, Reading::Initial)?)
            .filter(|value| value.imaginary == 0);
        Ok(value
            .ok_or_else(|| {
                Error::at(&formula.span, "this is not a real number", "give a real number here")
            })?
            .real)
    }

    /// A new generic constant.
    pub(crate) fn draw(&mut self) -> Value {
        self.is_inexact = true;
        constant(self.rng.u64(1 << 59..1 << 62).into())
    }

    fn value(&mut self, formula: &Expr, reading: Reading, scope: Option<&Scope>) -> Result<Value> {
        // A level of brackets in the text is up to three levels of the formula.
        if self.depth > 3 * limits::NESTING {
            return Err(nested_too_deeply(&formula.span));
        }
        self.depth += 1;
        let value = self.algebra.spend(1).and_then(|()| match &formula.node {
            Node::Number(number) => Ok(constant((**number).clone())),
            Node::Name(name) => self.name(name, reading, scope),
            Node::Time if reading == Reading::Initial => Ok(Vec::new()),
            Node::Time => Err(self.not_algebraic("it depends on time")),
            Node::Sum(terms) => {
                self.values(terms, reading, scope).and_then(|terms| self.algebra.sum(terms))
            }
            Node::Product(factors) => self
                .values(factors, reading, scope)
                .and_then(|factors| self.algebra.product(factors)),
            Node::Power(parts) => self.power(parts, reading, scope),
            Node::Call(function, arguments) => self.call(function, arguments, reading, scope),
        });
        self.depth -= 1;
        value.map_err(|error| error.or_at(&formula.span))
    }

    fn values(
        &mut self,
        formulas: &[Expr],
        reading: Reading,
        scope: Option<&Scope>,
    ) -> Result<Vec<Value>> {
        let mut values = Vec::with_capacity(formulas.len());
        for formula in formulas {
            values.push(self.value(formula, reading, scope)?);
        }
        Ok(values)
    }

    fn not_algebraic(&self, cause: &str) -> Error {
        Error::new(
            format!("not algebraic: {cause}"),
            self.definitions.way_out.unwrap_or(
                "only sums, products, quotients and whole powers of the variables can be counted",
            ),
        )
    }

    #[inline(never)]
    fn name(&mut self, name: &str, reading: Reading, scope: Option<&Scope>) -> Result<Value> {
        if let Some((scope, at)) = scope
            .and_then(|scope| Some((scope, scope.parameters.iter().position(|own| own == name)?)))
        {
            return self.value(&scope.arguments[at], reading, scope.outer);
        }
        if let Some(&variable) = self.variables.get(name).filter(|_| reading != Reading::Initial) {
            return Ok(symbol(variable));
        }
        let key = (reading, name.to_owned());
        if let Some(value) = self.named.get(&key) {
            self.algebra.spend(value.iter().map(|term| 1 + term.powers.len() as u64 / 8).sum())?;
            return Ok(value.clone());
        }
        let value =
            match (self.definitions.formulas.get(name), self.definitions.values.get(name), reading)
            {
                (Some(formula), ..) => self.value(formula, reading, None)?,
                (None, _, Reading::Generic) => self.draw(),
                (None, Some(value), _) => self.value(value, Reading::Initial, None)?,
                (None, None, _) => {
                    self.missing.insert(name.to_owned());
                    return Ok(self.draw());
                }
            };
        self.named.insert(key, value.clone());
        Ok(value)
    }

    #[inline(never)]
    fn power(
        &mut self,
        [base, exponent]: &[Expr; 2],
        reading: Reading,
        scope: Option<&Scope>,
    ) -> Result<Value> {
        let base = self.value(base, reading, scope)?;
        let missing_before = std::mem::take(&mut self.missing);
        let own_value = self.value(
            exponent,
            if reading == Reading::Generic { Reading::Valued } else { reading },
            scope,
        );
        let missing = std::mem::replace(&mut self.missing, missing_before);
        let power = as_constant(&own_value?)
            .ok_or_else(|| self.not_algebraic("a power has a variable in its exponent"))?;
        let is_whole = missing.is_empty() && power.is_integer();
        match (as_constant(&base), missing.first()) {
            _ if is_whole => self
                .algebra
                .power(base, i64::try_from(&power.real).map_err(|_| exponent_too_large())?),
            (Some(base), None) => self.opaque("power", vec![base, power], reading),
            (Some(_), Some(_)) => {
                // What was worked out from the stand-in values must not pass for known later.
                self.named
                    .retain(|(own, _), _| reading != Reading::Generic || *own == Reading::Generic);
                self.missing.extend(missing.into_iter().filter(|_| reading != Reading::Generic));
                Ok(self.draw())
            }
            (None, Some(name)) => Err(Error::at(
                &exponent.span,
                format!("the exponent {} has no value", quoted(name)),
                "write a whole number in its place",
            )),
            (None, None) => Err(self.not_algebraic(&format!(
                "a fractional power, {}, of a variable",
                quoted(&as_written(&power))
            ))),
        }
    }

    #[inline(never)]
    fn call(
        &mut self,
        function: &str,
        arguments: &[Expr],
        reading: Reading,
        scope: Option<&Scope>,
    ) -> Result<Value> {
        if let Some((parameters, body)) = self.definitions.functions.get(function) {
            if parameters.len() != arguments.len() {
                let message = format!(
                    "{} has {} parameters, but is given {}",
                    quoted(function),
                    parameters.len(),
                    arguments.len()
                );
                return Err(Error::new(
                    message,
                    format!("call it with ({})", parameters.join(", ")),
                ));
            }
            return self.value(body, reading, Some(&Scope { parameters, arguments, outer: scope }));
        }
        if let Some(name) = function.strip_prefix(UNDECLARED) {
            return Err(Error::new(
                format!("{} is not declared", quoted(name)),
                "declare it as a parameter or a species",
            ));
        }
        if function == TUPLE {
            return Err(Error::new(
                "a list stands where one formula should",
                "write decimals with a point, and remove other commas",
            ));
        }
        // A condition is what fails in a piecewise formula, but the user knows it by the formula's name.
        let in_context = |error: Error| {
            if function == "piecewise" && !error.message().contains(function) {
                error.within("in a piecewise formula")
            } else {
                error
            }
        };
        let constants: Option<_> = self
            .values(arguments, reading, scope)
            .map_err(in_context)?
            .iter()
            .map(as_constant)
            .collect();
        let constants = constants
            .ok_or_else(|| self.not_algebraic(&format!("{} of a variable", quoted(function))))?;
        self.opaque(function, constants, reading)
    }

    /// A function of constants that is not rational: generic again, or else as exact as it can be.
    fn opaque(
        &mut self,
        function: &str,
        arguments: Vec<Coefficient>,
        reading: Reading,
    ) -> Result<Value> {
        if reading == Reading::Generic || !self.missing.is_empty() {
            let fresh = self.draw();
            return Ok(self
                .opaque
                .entry((function.to_owned(), arguments))
                .or_insert(fresh)
                .clone());
        }
        let reals: Option<Vec<Rational>> =
            arguments.into_iter().map(|x| (x.imaginary == 0).then_some(x.real)).collect();
        let value = reals.and_then(|reals| {
            exact_function(function, &reals).or_else(|| {
                self.is_inexact = true;
                let rounded = match (
                    function,
                    &reals
                        .iter()
                        .map(|x| f64::rounding_from(x, RoundingMode::Nearest).0)
                        .collect_vec()[..],
                ) {
                    ("pi", []) => std::f64::consts::PI,
                    ("power", [base, exponent]) => base.powf(*exponent),
                    (_, [x]) => elementary(function)?(*x),
                    _ => return None,
                };
                Rational::try_from(rounded).ok()
            })
        });
        let undefined = || {
            Error::new(
                format!("{} has no real value here that can be computed", quoted(function)),
                "write its value as a number",
            )
        };
        Ok(constant(value.ok_or_else(undefined)?.into()))
    }
}

/// A fitted exponent such as 3.9859 is hard to find in the file as a fraction.
fn as_written(power: &Coefficient) -> String {
    if power.imaginary == 0 && *power.real.denominator_ref() >= 10u32 {
        power.real.to_sci().to_string()
    } else {
        power.to_string()
    }
}
