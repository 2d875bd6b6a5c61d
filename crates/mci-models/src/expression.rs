//! Formulas as they are written, in any format.

use malachite::Natural;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::conversion::traits::FromStringBase;
use mci_homotopy::Coefficient;

use crate::error::{Error, Result, Span, quoted};
use crate::limits;

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Number(Box<Coefficient>),
    Name(String),
    Time,
    Sum(Vec<Expr>),
    Product(Vec<Expr>),
    Power(Box<[Expr; 2]>),
    Call(String, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) node: Node,
    pub(crate) span: Span,
}

impl Expr {
    pub(crate) fn new(node: Node, span: &Span) -> Self {
        Self { node, span: span.clone() }
    }

    pub(crate) fn number(value: impl Into<Coefficient>, span: &Span) -> Self {
        Self::new(Node::Number(Box::new(value.into())), span)
    }

    pub(crate) fn name(name: &str, span: &Span) -> Self {
        Self::new(Node::Name(name.to_owned()), span)
    }

    fn with(self, other: Self, join: impl FnOnce([Self; 2]) -> Node) -> Self {
        let span = self.span.start.min(other.span.start)..self.span.end.max(other.span.end);
        Self { node: join([self, other]), span }
    }

    pub(crate) fn times(self, other: Self) -> Self {
        self.with(other, |pair| Node::Product(pair.into()))
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        self.with(other.negated(), |pair| Node::Sum(pair.into()))
    }

    pub(crate) fn power(self, exponent: Self) -> Self {
        self.with(exponent, |pair| Node::Power(Box::new(pair)))
    }

    pub(crate) fn negated(self) -> Self {
        Self::number(-1, &self.span).times(self)
    }

    pub(crate) fn inverse(self) -> Self {
        let minus_one = Self::number(-1, &self.span);
        self.power(minus_one)
    }

    /// Calls `visit` with each name, in the order written.
    pub(crate) fn for_each_name<'a>(&'a self, visit: &mut impl FnMut(&'a str)) {
        match &self.node {
            Node::Number(_) | Node::Time => {}
            Node::Name(name) => visit(name),
            Node::Sum(parts) | Node::Product(parts) | Node::Call(_, parts) => {
                parts.iter().for_each(|part| part.for_each_name(visit))
            }
            Node::Power(parts) => parts.iter().for_each(|part| part.for_each_name(visit)),
        }
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.for_each_name(&mut |name| names.push(name));
        names
    }
}

/// The exact value of a decimal such as `-1.5e-3`.
pub(crate) fn decimal(text: &str, span: &Span) -> Result<Rational> {
    let invalid = || {
        Error::at(
            span,
            format!("{} is not a number", quoted(text)),
            "write it like 3, -0.25 or 1.5e-3",
        )
    };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        return Err(invalid());
    }
    let exponent = exponent.parse::<i32>().ok().map(i64::from);
    let fits = |exponent: &i64| {
        (digits.len() as u64 + exponent.unsigned_abs()) * 10 / 3 <= limits::NUMBER_BITS
    };
    let exponent = exponent.filter(fits).ok_or_else(|| number_too_large().or_at(span))?
        - fraction.len() as i64;
    let mut value = Rational::from(Natural::from_string_base(10, &digits).ok_or_else(invalid)?);
    if exponent != 0 {
        value *= Rational::from(10).pow(exponent);
    }
    Ok(if text.starts_with('-') { -value } else { value })
}

pub(crate) fn number_too_large() -> Error {
    Error::new(
        format!("this number needs more than {} bits", limits::NUMBER_BITS),
        "rescale the model, or name the number as a parameter",
    )
}

pub(crate) fn nested_too_deeply(span: &Span) -> Error {
    Error::at(
        span,
        format!("this is nested more than {} deep", limits::NESTING),
        "flatten it, and check for a definition that refers to itself",
    )
}
