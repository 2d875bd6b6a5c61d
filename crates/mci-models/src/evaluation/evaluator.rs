//! Turns formulas into rational functions of the variables, and of symbols for any other functions.

use indexmap::IndexSet;
use malachite::Rational;
use malachite::base::num::basic::traits::One;
use malachite::base::num::conversion::traits::{IsInteger, ToSci};
use mci_homotopy::Coefficient;
use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Value, as_constant, constant, symbol};
use super::functions;
use super::transcendental::falling_sigmoid;
use crate::content::Definitions;
use crate::limits;
use crate::syntax::expression::{Expr, Node};
use crate::text::error::{Error, Result, exponent_too_large, nested_too_deeply, quoted};

/// A power with a larger denominator is written with `exp` and `ln`, where those are allowed.
const LARGEST_INDEX: u64 = 1 << 54;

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

impl Reading {
    /// The reading of what must be a definite number, such as an exponent.
    fn definite(self) -> Self {
        if self == Self::Generic { Self::Valued } else { self }
    }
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
    /// The names whose values were used.
    pub(crate) consulted: IndexSet<String>,
    /// The names that were given random values.
    pub(crate) generic: IndexSet<String>,
    /// Whether a count has followed the branch of a piecewise formula that the values select.
    pub(crate) has_chosen_branch: bool,
    /// Whether a fractional power of a variable is allowed.
    pub(crate) allows_roots: bool,
    /// The functions that were applied to a variable, and those whose values at constants were rounded.
    pub(crate) applied: IndexSet<String>,
    pub(crate) rounded: IndexSet<String>,
    /// The functions whose values at constants stay symbols.
    pub(crate) unrounded: &'m [String],
    /// Whether a formula has a delay in a variable.
    pub(crate) has_delay: bool,
    /// Whether a formula has asked for the time.
    pub(crate) has_read_clock: bool,
    /// The time, unless a formula that depends on it is refused.
    time: Option<Value>,
    /// The constants that events have changed by then.
    changed: FxHashMap<String, Value>,
    /// The constants that are further variables.
    pub(crate) varied: &'m [String],
    /// A formula that needs a variable.
    pub(crate) observed: Option<&'m Expr>,
    pub(crate) definitions: &'m Definitions,
    /// How often a random or rounded number has been used.
    stand_ins: u64,
    variables: FxHashMap<&'m str, usize>,
    rng: fastrand::Rng,
    /// Each name's value, and whether a stand-in went into it.
    named: FxHashMap<(Reading, String), (Value, bool)>,
    opaque: FxHashMap<(String, Vec<Coefficient>), Value>,
    depth: usize,
}

impl<'m> Evaluator<'m> {
    pub(crate) fn new(
        definitions: &'m Definitions,
        variables: &'m [String],
        varied: &'m [String],
        input_bytes: usize,
        seed: u64,
    ) -> Self {
        Self {
            algebra: Algebra::new(variables.len() + varied.len(), input_bytes),
            missing: IndexSet::new(),
            consulted: IndexSet::new(),
            generic: IndexSet::new(),
            has_chosen_branch: false,
            allows_roots: false,
            has_delay: false,
            applied: IndexSet::new(),
            rounded: IndexSet::new(),
            unrounded: &[],
            has_read_clock: false,
            time: None,
            changed: FxHashMap::default(),
            varied,
            observed: None,
            definitions,
            stand_ins: 0,
            variables: variables.iter().map(String::as_str).zip(0..).collect(),
            rng: fastrand::Rng::with_seed(seed),
            named: FxHashMap::default(),
            opaque: FxHashMap::default(),
            depth: 0,
        }
    }

    /// Stops the clock, with the values that events have given some constants by then.
    pub(crate) fn set_clock(&mut self, time: Value, changed: &FxHashMap<String, Value>) {
        (self.time, self.changed) = (Some(time), changed.clone());
        self.named.clear();
        self.algebra.renew_budget();
    }

    /// The same definitions for another purpose, with nothing evaluated yet.
    pub(crate) fn with_same_rules(&self, variables: &'m [String]) -> Self {
        let mut other = Self::new(self.definitions, variables, &[], limits::FILE_BYTES >> 8, 0);
        (other.allows_roots, other.algebra.allows_functions) =
            (true, self.algebra.allows_functions);
        Self { time: self.time.clone(), changed: self.changed.clone(), ..other }
    }

    /// A formula that is not needed, if it can be evaluated with the values at hand.
    pub(crate) fn optional(&mut self, formula: &Expr) -> Option<Value> {
        let (missing, stand_ins, depth) =
            (std::mem::take(&mut self.missing), self.stand_ins, self.depth);
        let value = self
            .evaluate(formula, Reading::Valued)
            .and_then(|value| self.algebra.sum([value]))
            .ok()
            .filter(|_| self.missing.is_empty());
        (self.missing, self.depth, self.stand_ins) =
            (missing, depth, if value.is_some() { self.stand_ins } else { stand_ins });
        value
    }

    /// Whether some constant is generic, or rounded.
    pub(crate) fn is_inexact(&self) -> bool {
        self.stand_ins > 0
    }

    pub(crate) fn evaluate(&mut self, formula: &Expr, reading: Reading) -> Result<Value> {
        self.value(formula, reading, None)
    }

    /// The real value of a formula at the model's own numbers, if it has one. Asking changes nothing else.
    pub(crate) fn own_value(&mut self, formula: &Expr, reading: Reading) -> Option<Rational> {
        let (missing, consulted) = (std::mem::take(&mut self.missing), self.consulted.len());
        let (rng, stand_ins, named) =
            (self.rng.clone(), self.stand_ins, std::mem::take(&mut self.named));
        let divisors = self.algebra.divisors.len();
        let value = self.evaluate(formula, reading).ok().filter(|_| self.missing.is_empty());
        (self.missing, self.rng, self.stand_ins, self.named) = (missing, rng, stand_ins, named);
        self.consulted.truncate(consulted);
        self.algebra.divisors.truncate(divisors);
        as_constant(&value?).filter(|value| value.imaginary == 0).map(|value| value.real)
    }

    /// The value of what even a count needs as an exact number.
    pub(crate) fn stoichiometry(&mut self, formula: &Expr) -> Result<Rational> {
        if let Some(number) = formula.as_number() {
            return Ok(number.clone());
        }
        let before = self.stand_ins;
        let (value, missing) = self.definite(formula, Reading::Valued, None)?;
        if let Some(name) = missing.first() {
            return Err(self.no_value(formula, "stoichiometry", name));
        }
        let value =
            as_constant(&value).filter(|value| value.imaginary == 0 && self.stand_ins == before);
        let unfixed = || {
            Error::at(
                &formula.span,
                "this stoichiometry is not a fixed rational number",
                "write it as a number",
            )
        };
        Ok(value.ok_or_else(unfixed)?.real)
    }

    /// The error for a name that must have a value even in a count. It is the only one reported.
    fn no_value(&mut self, formula: &Expr, role: &str, name: &str) -> Error {
        self.missing.clear();
        self.missing.insert(name.to_owned());
        Error::at(&formula.span, format!("the {role} {} has no value", quoted(name)), "give it one")
            .suggesting("set", format!("{name}=2"))
    }

    pub(crate) fn is_varied(&self, name: &str) -> bool {
        self.varied.iter().any(|own| own == name)
    }

    /// A varied constant, as a variable.
    pub(crate) fn parameter(&mut self, name: &str) -> Value {
        self.consulted.insert(name.to_owned());
        symbol(self.variables.len() + self.varied.iter().take_while(|own| *own != name).count())
    }

    /// A new generic constant.
    pub(crate) fn draw(&mut self) -> Value {
        self.stand_ins += 1;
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
            Node::Time => {
                self.has_read_clock = true;
                self.time.clone().ok_or_else(|| {
                    Error::new("not algebraic: it depends on time", "stop the clock")
                        .suggesting("at_time", "0")
                })
            }
            Node::Sum(terms) => {
                let is_redefined = || self.definitions.functions.contains_key("tanh");
                let turned = falling_sigmoid(terms).filter(|_| !is_redefined());
                self.values(turned.as_ref().map_or(terms, |turned| turned), reading, scope)
                    .and_then(|terms| self.algebra.sum(terms))
            }
            Node::Product(factors) => self
                .values(factors, reading, scope)
                .and_then(|factors| self.algebra.product(factors)),
            Node::Power(parts) => self.power(&parts[0], &parts[1], reading, scope),
            Node::Call(function, arguments) => self.call(function, arguments, reading, scope),
            Node::Standard(function, arguments) => {
                self.standard(function, arguments, reading, scope)
            }
            Node::List(_) => Err(Error::new(
                "a list stands where one formula should",
                "write decimals with a point, and remove other commas",
            )),
            Node::Undeclared(name) => Err(undeclared(name)),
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

    /// A formula at the model's own values, and the names in it that have none.
    fn definite(
        &mut self,
        formula: &Expr,
        reading: Reading,
        scope: Option<&Scope>,
    ) -> Result<(Value, IndexSet<String>)> {
        let missing_before = std::mem::take(&mut self.missing);
        let value = self.value(formula, reading.definite(), scope);
        let missing = std::mem::replace(&mut self.missing, missing_before);
        Ok((value?, missing))
    }

    fn not_algebraic(&self, cause: &str) -> Error {
        let message = format!("not algebraic: {cause}");
        if self.definitions.has_reactions {
            Error::new(message, "rewrite that formula").or_mass_action()
        } else {
            Error::new(
                message,
                "only sums, products, quotients and whole powers of the variables can be counted",
            )
        }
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
        if let Some((value, is_inexact)) = self.named.get(&key) {
            self.algebra.spend(value.iter().map(|term| 1 + term.powers.len() as u64 / 8).sum())?;
            self.stand_ins += u64::from(*is_inexact);
            return Ok(value.clone());
        }
        let before = self.stand_ins;
        let mut value =
            match (self.definitions.formulas.get(name), self.definitions.values.get(name)) {
                (Some(formula), _) => self.value(formula, reading, None)?,
                _ if self.is_varied(name) => self.parameter(name),
                _ if reading == Reading::Generic => {
                    self.generic.insert(name.to_owned());
                    self.draw()
                }
                _ if reading == Reading::Valued && self.changed.contains_key(name) => {
                    self.changed[name].clone()
                }
                (None, Some(value)) => {
                    self.consulted.insert(name.to_owned());
                    self.value(value, Reading::Initial, None)?
                }
                (None, None) => {
                    self.missing.insert(name.to_owned());
                    self.draw()
                }
            };
        if let Some(compartment) =
            self.definitions.diluted.get(name).filter(|_| reading != Reading::Initial)
        {
            let now = self.value(compartment, reading, None)?;
            let mut factors = vec![value, self.algebra.power(now, -1)?];
            if reading == Reading::Valued {
                factors.push(self.value(compartment, Reading::Initial, None)?);
            }
            value = self.algebra.product(factors)?;
        }
        // What was worked out from a missing value must not pass for known later.
        if reading == Reading::Generic || self.missing.is_empty() || self.stand_ins == before {
            self.named.insert(key, (value.clone(), self.stand_ins > before));
        }
        Ok(value)
    }

    #[inline(never)]
    fn power(
        &mut self,
        base: &Expr,
        exponent: &Expr,
        reading: Reading,
        scope: Option<&Scope>,
    ) -> Result<Value> {
        let before = self.stand_ins;
        let base = self.value(base, reading, scope)?;
        let with_base = self.stand_ins;
        let (power, missing) = self.definite(exponent, reading, scope)?;
        let Some(power) = as_constant(&power) else {
            self.missing.extend(missing.into_iter().filter(|_| self.algebra.allows_functions));
            return match self.algebra.allows_functions {
                true => self.algebra.general_power(base, power),
                false => Err(self.not_algebraic("a power has a variable in its exponent")),
            };
        };
        let whole = |number: &Rational| i64::try_from(number).map_err(|_| exponent_too_large());
        match (as_constant(&base), missing.first()) {
            (_, None) if power.is_integer() => self.algebra.power(base, whole(&power.real)?),
            (Some(base), None) => self.of_constants("power", vec![base, power], reading, before),
            (Some(_), Some(_)) => {
                self.missing.extend(missing.into_iter().filter(|_| reading != Reading::Generic));
                Ok(self.draw())
            }
            (None, Some(name)) if reading == Reading::Generic => {
                Err(self.no_value(exponent, "exponent", name))
            }
            (None, Some(_)) => {
                self.missing.extend(missing);
                Ok(base)
            }
            (None, None)
                if self.allows_roots
                    && power.imaginary == 0
                    && (self.stand_ins == with_base || self.algebra.allows_functions) =>
            {
                if self.algebra.allows_functions && *power.real.denominator_ref() > LARGEST_INDEX {
                    return self.algebra.general_power(base, constant(power));
                }
                let index = whole(&power.real.denominator_ref().into())?;
                let times = whole(&(&power.real * Rational::from(index)))?;
                let (factor, base) = self.without_factor(base, &power, before)?;
                let root = self.algebra.root(base, index)?;
                let raised = self.algebra.power(root, times)?;
                self.algebra.product(vec![factor, raised])
            }
            (None, None) => Err(self.not_algebraic(&format!(
                "a fractional power, {}, of a variable",
                quoted(&as_written(&power))
            ))),
        }
    }

    /// Splits `(x/K)^a` into `K^-a` and `x`, so that the rate laws of one species share its root.
    fn without_factor(
        &mut self,
        base: Value,
        power: &Coefficient,
        before: u64,
    ) -> Result<(Value, Value)> {
        match &base[..] {
            [term]
                if self.definitions.has_reactions
                    && term.coefficient.imaginary == 0
                    && term.coefficient.real > 0 =>
            {
                let factor = self.of_constants(
                    "power",
                    vec![term.coefficient.clone(), power.clone()],
                    Reading::Valued,
                    before,
                )?;
                Ok((factor, self.algebra.scaled(Rational::ONE / &term.coefficient.real, &base)?))
            }
            _ => Ok((constant(Coefficient::ONE), base)),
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
        let Some((parameters, body)) = self.definitions.functions.get(function) else {
            return self.standard(function, arguments, reading, scope);
        };
        if parameters.len() != arguments.len() {
            let message = format!(
                "{} has {} parameters, but is given {}",
                quoted(function),
                parameters.len(),
                arguments.len()
            );
            return Err(Error::new(message, format!("call it with ({})", parameters.join(", "))));
        }
        self.value(body, reading, Some(&Scope { parameters, arguments, outer: scope }))
    }

    #[inline(never)]
    fn standard(
        &mut self,
        function: &str,
        arguments: &[Expr],
        reading: Reading,
        scope: Option<&Scope>,
    ) -> Result<Value> {
        match (function, arguments) {
            ("sqrt", [base]) => {
                self.power(base, &Expr::number(Rational::ONE >> 1u32, &base.span), reading, scope)
            }
            // At a steady state the past equals the present.
            ("delay", [delayed]) => {
                let value = self.value(delayed, reading, scope)?;
                self.has_delay |= as_constant(&value).is_none();
                Ok(value)
            }
            ("lt" | "gt" | "leq" | "geq" | "eq" | "neq", _)
                if arguments.iter().any(|side| self.infinity(side, scope) != 0) =>
            {
                // Beside an infinity, all finite values are alike.
                let link = |pair: &[Expr]| {
                    let signs = [0, 1].map(|k| self.infinity(&pair[k], scope));
                    let sides = if signs == [0, 0] {
                        pair.to_vec()
                    } else {
                        signs.map(|sign| Expr::number(sign, &pair[0].span)).into()
                    };
                    Expr::standard(function, sides, &pair[0].span)
                };
                let links: Vec<Expr> = arguments.windows(2).map(link).collect();
                self.standard("and", &links, reading, scope)
            }
            // A condition is what fails in a piecewise formula, but the user knows it by the formula's name.
            ("piecewise", _) => self.piecewise(arguments, reading, scope).map_err(|error| {
                if error.message().contains(function) {
                    error
                } else {
                    error.within("in a piecewise formula")
                }
            }),
            _ => {
                let before = self.stand_ins;
                let values = self.values(arguments, reading, scope)?;
                let is_kept = |constants: &Vec<_>| {
                    reading == Reading::Valued
                        && self.unrounded.iter().any(|own| own == function)
                        && functions::exact(function, constants).is_none()
                };
                match values.iter().map(as_constant).collect() {
                    Some(constants) if !is_kept(&constants) => {
                        return self.of_constants(function, constants, reading, before);
                    }
                    _ => _ = self.applied.insert(function.to_owned()),
                }
                let value = match &values[..] {
                    _ if !self.algebra.allows_functions => None,
                    [only]
                        if let Some(value) = self.algebra.elementary(function, only.clone())? =>
                    {
                        Some(value)
                    }
                    _ => self.algebra.switching(function, &values)?,
                };
                value.ok_or_else(|| match self.algebra.allows_functions {
                    true => Error::new(
                        format!("{} of a variable is not supported", quoted(function)),
                        "write it with the elementary functions and `piecewise`",
                    ),
                    false => self.not_algebraic(&format!("{} of a variable", quoted(function))),
                })
            }
        }
    }

    /// The sign of a formula that stands for an infinity, and else 0.
    fn infinity<'a>(&'a self, mut formula: &'a Expr, mut scope: Option<&'a Scope<'a>>) -> i8 {
        let mut sign = 1;
        for _ in 0..limits::NESTING {
            formula = match &formula.node {
                Node::Standard(name, parts) if parts.is_empty() => {
                    let is_infinite = ["inf", "infinity"]
                        .contains(&name.trim_start_matches(['+', '-']).to_lowercase().as_str());
                    return i8::from(is_infinite)
                        * if name.starts_with('-') { -sign } else { sign };
                }
                Node::Product(parts)
                    if let [factor, rest] = &parts[..]
                        && factor.as_number().is_some_and(|number| *number == -1) =>
                {
                    sign = -sign;
                    rest
                }
                Node::Name(name)
                    if let Some(inner) = scope
                        && let Some(at) = inner.parameters.iter().position(|own| own == name) =>
                {
                    scope = inner.outer;
                    &inner.arguments[at]
                }
                Node::Name(name)
                    if !self.variables.contains_key(name.as_str())
                        && !self.is_varied(name)
                        && !self.changed.contains_key(name) =>
                {
                    scope = None;
                    match self.definitions.formulas.get(name).or(self.definitions.values.get(name))
                    {
                        Some(definition) => definition,
                        None => break,
                    }
                }
                _ => break,
            };
        }
        0
    }

    /// The first branch whose condition holds. In a count, one of constants is a generic constant.
    fn piecewise(
        &mut self,
        arguments: &[Expr],
        reading: Reading,
        scope: Option<&Scope>,
    ) -> Result<Value> {
        if reading == Reading::Generic {
            let (before, depth) = (self.stand_ins, self.depth);
            let values = self.wanting_constant(|this| this.values(arguments, reading, scope)).ok();
            self.depth = depth;
            let constants = values.and_then(|values| values.iter().map(as_constant).collect());
            if let Some(constants) = constants.filter(|_| self.stand_ins > before) {
                return self.of_constants("piecewise", constants, reading, before);
            }
        }
        for (k, piece) in arguments.chunks(2).enumerate() {
            if let Some(condition) = piece.get(1) {
                let consulted = self.consulted.len();
                let (holds, missing) =
                    self.wanting_constant(|this| this.definite(condition, reading, scope))?;
                if let Some(name) = missing.first() {
                    return Err(self.no_value(condition, "switch", name));
                }
                self.has_chosen_branch |=
                    reading == Reading::Generic && self.consulted.len() > consulted;
                if as_constant(&holds).is_none() {
                    return self.switch(
                        &holds,
                        [&piece[..1], &arguments[2 * k + 2..]],
                        reading,
                        scope,
                    );
                } else if holds.is_empty() {
                    continue;
                }
            }
            return self.value(&piece[0], reading, scope);
        }
        Err(Error::undefined(
            "no condition of this piecewise formula holds",
            "give it a last branch with no condition",
        ))
    }

    /// One of two piecewise formulas, by a condition on the variables.
    fn switch(
        &mut self,
        holds: &Value,
        branches: [&[Expr]; 2],
        reading: Reading,
        scope: Option<&Scope>,
    ) -> Result<Value> {
        if !self.algebra.allows_functions {
            return Err(self.not_algebraic("a condition depends on a variable"));
        } else if self.depth > 3 * limits::NESTING {
            return Err(nested_too_deeply(&branches[0][0].span));
        }
        let (condition, depth) = (self.algebra.condition(holds)?, self.depth);
        let [then, otherwise] = branches.map(|branch| {
            self.depth = depth + 1;
            self.piecewise(branch, reading, scope).or_else(|error| {
                if error.is_undefined() { self.algebra.undefined() } else { Err(error) }
            })
        });
        self.depth = depth;
        self.algebra.select(&condition, then?, otherwise?)
    }

    fn wanting_constant<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let is_wanted = !self.algebra.allows_functions;
        let outer = std::mem::replace(&mut self.algebra.wants_constant, is_wanted);
        let result = evaluate(self);
        self.algebra.wants_constant = outer;
        result
    }

    /// A function of constants: generic if they are, or else as exact as it can be. Their evaluation
    /// began when there were `before` stand-ins.
    fn of_constants(
        &mut self,
        function: &str,
        arguments: Vec<Coefficient>,
        reading: Reading,
        before: u64,
    ) -> Result<Value> {
        let is_exact = self.stand_ins == before;
        let is_generic = reading == Reading::Generic || !self.missing.is_empty();
        if !is_exact && !is_generic && functions::is_close_call(function, &arguments) {
            let message =
                format!("{} of an irrational number is too close to call", quoted(function));
            return Err(Error::new(message, "write its value as a number"));
        }
        if let Some(value) =
            functions::exact(function, &arguments).filter(|_| is_exact || !is_generic)
        {
            return Ok(constant(value));
        }
        if is_generic {
            let fresh = self.draw();
            return Ok(self
                .opaque
                .entry((function.to_owned(), arguments))
                .or_insert(fresh)
                .clone());
        }
        self.stand_ins += 1;
        self.rounded.insert(function.to_owned());
        let undefined = || {
            Error::undefined(
                format!("{} has no real value here that can be computed", quoted(function)),
                "write its value as a number",
            )
        };
        match (functions::rounded(function, &arguments), &arguments[..]) {
            (Some(value), _) => Ok(constant(value)),
            // A steep sigmoid takes exponentials beyond the range of floats.
            (None, [x])
                if self.algebra.allows_functions && function == "exp" && x.imaginary == 0 =>
            {
                self.algebra.apply(mci_numeric::Function::Exp, constant(x.clone()))
            }
            _ => Err(undefined()),
        }
    }
}

fn undeclared(name: &str) -> Error {
    Error::new(
        format!("{} is not declared", quoted(name)),
        "declare it as a parameter or a species",
    )
}

/// A fitted exponent such as 3.9859 is hard to find in the file as a fraction.
fn as_written(power: &Coefficient) -> String {
    if power.imaginary == 0 && *power.real.denominator_ref() >= 10u32 {
        power.real.to_sci().to_string()
    } else {
        power.to_string()
    }
}
