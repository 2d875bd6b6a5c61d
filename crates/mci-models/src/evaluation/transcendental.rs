//! Elementary functions of the variables, written in a few that have symbols of their own.

use malachite::Rational;
use malachite::base::num::basic::traits::One;
use mci_homotopy::Coefficient;
use mci_numeric::Function;

use super::algebra::{Algebra, Auxiliary, Term, Value, constant, symbols};
use crate::syntax::expression::{Expr, Node};
use crate::text::error::Result;

fn number(value: i64) -> Value {
    constant(value.into())
}

/// The coefficient of the last term in the order of the symbols, by which equal formulas get one sign.
pub(super) fn leading(value: &Value) -> Rational {
    value
        .iter()
        .max_by_key(|term| &term.powers)
        .map_or(Rational::ONE, |term| term.coefficient.real.clone())
}

/// The terms of `1 - tanh(u)` as those of `1 + tanh(-u)`, in which the ones cancel exactly. Otherwise nothing would be
/// left of its value in floats once `u` is large.
pub(super) fn falling_sigmoid(terms: &[Expr]) -> Option<Vec<Expr>> {
    let [one, Expr { node: Node::Product(factors), span }] = terms else { return None };
    let [sign, Expr { node: Node::Call(name, arguments) | Node::Standard(name, arguments), .. }] =
        &factors[..]
    else {
        return None;
    };
    (name == "tanh" && *one.as_number()? == 1 && *sign.as_number()? == -1).then(|| {
        vec![
            one.clone(),
            Expr::standard(name, arguments.iter().cloned().map(Expr::negated).collect(), span),
        ]
    })
}

impl Algebra {
    pub(super) fn difference(&mut self, x: Value, y: &Value) -> Result<Value> {
        let negative = self.scaled(-1, y)?;
        self.sum([x, negative])
    }

    fn quotient(&mut self, above: Value, below: Value) -> Result<Value> {
        let inverse = self.power(below, -1)?;
        self.product(vec![above, inverse])
    }

    pub(super) fn apply(&mut self, function: Function, x: Value) -> Result<Value> {
        let x = self.sum([x])?;
        if function == Function::Exp && leading(&x) < 0 {
            let opposite = self.scaled(-1, &x)?;
            return self.apply(function, opposite).and_then(|value| self.power(value, -1));
        }
        let argument = self.formula(x);
        Ok(self.applied(Auxiliary::Function { function, argument }))
    }

    /// A value that is defined nowhere.
    pub(super) fn undefined(&mut self) -> Result<Value> {
        self.apply(Function::Ln, number(-1))
    }

    /// A term in the form in which it is divided by. `exp(z) - 1` is written as `z` times a function with
    /// no zero, so that `z` can cancel. A step is wrapped, since a term with a step that is 0 is dropped.
    pub(super) fn as_divisor(&mut self, term: Term) -> Result<Term> {
        let mut factors = vec![Term { powers: Vec::new(), coefficient: term.coefficient }];
        for (symbol, power) in term.powers {
            let mut value = super::algebra::symbol(symbol);
            if self.is_step(symbol) {
                value = super::algebra::symbol(self.formula(value));
            } else if let Some(argument) = self
                .factor(symbol)
                .filter(|_| power > 0)
                .and_then(|sum| self.one_less_exponential(sum))
            {
                let Some(Auxiliary::Abbreviation(z)) = self.auxiliary(argument).cloned() else {
                    unreachable!("a function's argument is an abbreviation")
                };
                let relative =
                    self.applied(Auxiliary::Function { function: Function::RelativeExp, argument });
                value = self.product(vec![number(-1), z, relative])?;
            }
            let base = self.as_term(value)?;
            factors.push(self.raise(&base, power)?);
        }
        self.multiply_terms(&factors)
    }

    /// The symbol of `z`, if a sum is `1 - exp(z)`.
    fn one_less_exponential(&self, sum: &Value) -> Option<usize> {
        let only = symbols(sum).next()?;
        let Auxiliary::Function { function: Function::Exp, argument } = *self.auxiliary(only)?
        else {
            return None;
        };
        let expected = [(Vec::new(), 1), (vec![(only, 1)], -1)]
            .map(|(powers, sign)| Term { powers, coefficient: Coefficient::from(sign) });
        (super::algebra::sorted(sum) == expected).then_some(argument)
    }

    /// `x + sqrt(first · second)`.
    fn plus_root(&mut self, x: Value, first: Value, second: Value) -> Result<Value> {
        let square = self.product(vec![first, second])?;
        let root = self.root(square, 2)?;
        self.sum([x, root])
    }

    /// A function of one value that is no constant, unless it is not among the elementary ones.
    pub(super) fn elementary(&mut self, name: &str, x: Value) -> Result<Option<Value>> {
        let (above, below) = (self.sum([number(1), x.clone()])?, self.difference(number(1), &x)?);
        let of = |this: &mut Self, name: &str, x: &Value| {
            this.elementary(name, x.clone()).map(Option::unwrap_or_default)
        };
        let mut quotient = |above: Option<&str>, below: &str| {
            let above = above.map_or(Ok(number(1)), |name| of(self, name, &x))?;
            of(self, below, &x).and_then(|below| self.quotient(above, below))
        };
        let half = Rational::ONE >> 1u32;
        let name = name.strip_prefix("arc").map_or(name.to_owned(), |rest| format!("a{rest}"));
        Ok(Some(match name.as_str() {
            "tan" => quotient(Some("sin"), "cos")?,
            "cot" => quotient(Some("cos"), "sin")?,
            "sec" => quotient(None, "cos")?,
            "csc" => quotient(None, "sin")?,
            "sech" => quotient(None, "cosh")?,
            "csch" => quotient(None, "sinh")?,
            "coth" => quotient(Some("cosh"), "sinh")?,
            "exp" => self.apply(Function::Exp, x)?,
            "ln" | "log" => self.apply(Function::Ln, x)?,
            "sin" => self.apply(Function::Sin, x)?,
            "cos" => self.apply(Function::Cos, x)?,
            "atan" => self.apply(Function::Atan, x)?,
            "log2" | "log10" => {
                let unit = self.apply(Function::Ln, number(if name == "log2" { 2 } else { 10 }))?;
                self.apply(Function::Ln, x).and_then(|logarithm| self.quotient(logarithm, unit))?
            }
            "sinh" => {
                // `x` times a function with no zero, so that it can cancel and keeps its precision near 0.
                let double = self.scaled(2, &x)?;
                let (relative, rising) = (
                    self.apply(Function::RelativeExp, double)?,
                    self.apply(Function::Exp, x.clone())?,
                );
                self.product(vec![x, relative])
                    .and_then(|product| self.quotient(product, rising))?
            }
            "cosh" => {
                let rising = self.apply(Function::Exp, x)?;
                let both = self
                    .power(rising.clone(), -1)
                    .and_then(|falling| self.sum([rising, falling]))?;
                let mean = self.scaled(half, &both)?;
                super::algebra::symbol(self.formula(mean))
            }
            "tanh" => {
                let falling =
                    self.scaled(-2, &x).and_then(|exponent| self.apply(Function::Exp, exponent))?;
                let logistic =
                    self.sum([number(1), falling]).and_then(|sum| self.quotient(number(2), sum))?;
                self.sum([logistic, number(-1)])?
            }
            "asin" => {
                let tangent = self
                    .plus_root(number(1), above, below)
                    .and_then(|sum| self.quotient(x, sum))?;
                self.apply(Function::Atan, tangent).and_then(|angle| self.scaled(2, &angle))?
            }
            "acos" => {
                let right = self
                    .apply(Function::Atan, number(1))
                    .and_then(|angle| self.scaled(2, &angle))?;
                of(self, "asin", &x).and_then(|angle| self.difference(right, &angle))?
            }
            "asinh" => {
                let square =
                    self.power(x.clone(), 2).and_then(|square| self.sum([square, number(1)]))?;
                self.plus_root(x, square, number(1))
                    .and_then(|sum| self.apply(Function::Ln, sum))?
            }
            "acosh" => self
                .scaled(-1, &below)
                .and_then(|less| self.plus_root(x, above, less))
                .and_then(|sum| self.apply(Function::Ln, sum))?,
            "atanh" => {
                let logarithm = self
                    .quotient(above, below)
                    .and_then(|ratio| self.apply(Function::Ln, ratio))?;
                self.scaled(half, &logarithm)?
            }
            _ => return Ok(None),
        }))
    }
}
