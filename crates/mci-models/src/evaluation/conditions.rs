//! Conditions on the variables, as polynomials in steps that are 0 or 1, and the formulas that switch on them.

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::Reciprocal;
use mci_numeric::Function;

use super::algebra::{Algebra, Auxiliary, Term, Value, as_constant, constant, sorted, symbol};
use super::transcendental::leading;
use crate::text::error::Result;

/// A condition with more terms is abbreviated, since each further `or` would double them.
const LONGEST_CONDITION: usize = 16;

fn truth(holds: bool) -> Value {
    constant(u8::from(holds).into())
}

impl Algebra {
    fn known_truth(&mut self, value: Value) -> Value {
        self.truths.insert(sorted(&value));
        value
    }

    /// Whether `x` is below `y`. Conditions with the same border share their formula.
    fn is_below(&mut self, x: &Value, y: &Value) -> Result<Value> {
        let gap = self.difference(x.clone(), y)?;
        if let Some(gap) = as_constant(&gap) {
            return Ok(truth(gap.real < 0));
        }
        let (is_negative, scaled) =
            (leading(&gap) > 0, self.scaled(leading(&gap).reciprocal(), &gap)?);
        let step = Auxiliary::Step { argument: self.formula(scaled), is_negative };
        let step = self.applied(step);
        Ok(self.known_truth(step))
    }

    fn not(&mut self, condition: &Value) -> Result<Value> {
        self.difference(truth(true), condition).map(|value| self.known_truth(value))
    }

    /// A condition times an expanded value, term by term.
    fn provided(&mut self, condition: &Value, value: &Value) -> Result<Value> {
        let terms: Vec<Term> = condition
            .iter()
            .cartesian_product(value)
            .map(|(x, y)| self.multiply_terms([x, y]))
            .try_collect()?;
        self.sum([terms])
    }

    fn and(&mut self, x: &Value, y: &Value) -> Result<Value> {
        self.provided(x, y).map(|value| self.known_truth(value))
    }

    fn or(&mut self, x: &Value, y: &Value) -> Result<Value> {
        let (both, either) = (self.and(x, y)?, self.sum([x.clone(), y.clone()])?);
        self.difference(either, &both).map(|value| self.known_truth(value))
    }

    fn differs(&mut self, x: &Value, y: &Value) -> Result<Value> {
        let (below, above) = (self.is_below(x, y)?, self.is_below(y, x)?);
        self.or(&below, &above)
    }

    /// A value as a condition, which holds where it is not zero.
    pub(super) fn condition(&mut self, value: &Value) -> Result<Value> {
        if self.truths.contains(&sorted(value)) {
            Ok(value.clone())
        } else {
            self.differs(value, &Vec::new())
        }
    }

    /// One value where a condition holds, and another elsewhere. The result is an abbreviation, so that
    /// nothing of a branch that does not apply gets into a denominator.
    pub(super) fn select(
        &mut self,
        condition: &Value,
        then: Value,
        otherwise: Value,
    ) -> Result<Value> {
        let (then, otherwise, opposite) =
            (self.sum([then])?, self.sum([otherwise])?, self.not(condition)?);
        let parts = [self.provided(condition, &then)?, self.provided(&opposite, &otherwise)?];
        let value = self.sum(parts)?;
        Ok(if as_constant(&value).is_some() || as_constant(condition).is_some() {
            value
        } else {
            symbol(self.formula(value))
        })
    }

    /// The smaller and the larger of two values. Both switch on the same step.
    fn ordered(&mut self, x: Value, y: Value, wants_larger: bool) -> Result<Value> {
        let (x, y) = if leading(&self.difference(x.clone(), &y)?) > 0 { (x, y) } else { (y, x) };
        let is_below = self.is_below(&x, &y)?;
        if wants_larger { self.select(&is_below, y, x) } else { self.select(&is_below, x, y) }
    }

    /// `base ^ exponent` for any exponent: that of a positive base, and 0 for the base 0 and a positive exponent.
    pub(super) fn general_power(&mut self, base: Value, exponent: Value) -> Result<Value> {
        let zero = Vec::new();
        let (is_positive, undefined) = (self.is_below(&zero, &base)?, self.undefined()?);
        let (is_negative, is_rising) =
            (self.is_below(&base, &zero)?, self.is_below(&zero, &exponent)?);
        let at_zero = self.select(&is_rising, zero, undefined.clone())?;
        let otherwise = self.select(&is_negative, undefined, at_zero)?;
        let logarithm = self.apply(Function::Ln, base)?;
        let power = self
            .product(vec![exponent, logarithm])
            .and_then(|product| self.apply(Function::Exp, product))?;
        self.select(&is_positive, power, otherwise)
    }

    /// A comparison, a logical operator, or a function with a corner, unless the name is none of those.
    pub(super) fn switching(&mut self, name: &str, arguments: &[Value]) -> Result<Option<Value>> {
        let compare = |this: &mut Self, x: &Value, y: &Value| match name {
            "lt" => this.is_below(x, y),
            "gt" => this.is_below(y, x),
            "geq" => this.is_below(x, y).and_then(|fails| this.not(&fails)),
            "leq" => this.is_below(y, x).and_then(|fails| this.not(&fails)),
            "eq" => this.differs(x, y).and_then(|fails| this.not(&fails)),
            _ => this.differs(x, y),
        };
        Ok(Some(match (name, arguments) {
            ("lt" | "gt" | "geq" | "leq" | "eq" | "neq", _) => {
                arguments.iter().tuple_windows().try_fold(truth(true), |all, (x, y)| {
                    compare(self, x, y).and_then(|link| self.and(&all, &link))
                })?
            }
            ("and" | "or" | "xor", _) => {
                arguments.iter().try_fold(truth(name == "and"), |known, next| {
                    let next = self.condition(next)?;
                    let joined = match name {
                        "and" => self.and(&known, &next)?,
                        "or" => self.or(&known, &next)?,
                        _ => {
                            let (both, either) =
                                (self.and(&known, &next)?, self.or(&known, &next)?);
                            self.difference(either, &both)?
                        }
                    };
                    let short = if joined.len() > LONGEST_CONDITION {
                        symbol(self.formula(joined))
                    } else {
                        joined
                    };
                    Ok(self.known_truth(short))
                })?
            }
            ("not", [x]) => self.condition(x).and_then(|x| self.not(&x))?,
            ("implies", [x, y]) => {
                let (x, y) = (self.condition(x)?, self.condition(y)?);
                self.not(&x).and_then(|fails| self.or(&fails, &y))?
            }
            ("abs", [x]) => {
                self.scaled(-1, x).and_then(|negative| self.ordered(x.clone(), negative, true))?
            }
            ("sign", [x]) => {
                let (above, below) =
                    (self.is_below(&Vec::new(), x)?, self.is_below(x, &Vec::new())?);
                self.difference(above, &below)?
            }
            ("min" | "max", [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |best, next| {
                    self.ordered(best, next.clone(), name == "max")
                })?
            }
            _ => return Ok(None),
        }))
    }
}
