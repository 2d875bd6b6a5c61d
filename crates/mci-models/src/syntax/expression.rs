//! Formulas as they are written, in any format.

use malachite::Natural;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;
use malachite::base::num::conversion::traits::FromStringBase;
use mci_homotopy::Coefficient;

use crate::limits;
use crate::text::error::{Error, Result, Span, number_too_large, quoted};

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Number(Box<Coefficient>),
    Name(String),
    Time,
    Sum(Vec<Expr>),
    Product(Vec<Expr>),
    Power(Box<[Expr; 2]>),
    /// A function that the model defines, or else the standard one of that name.
    Call(String, Vec<Expr>),
    /// A standard function, whatever the model defines.
    Standard(String, Vec<Expr>),
    /// Several formulas in brackets.
    List(Vec<Expr>),
    /// An identifier that is an error only if its formula is needed.
    Undeclared(String),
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

    pub(crate) fn standard(function: &str, arguments: Vec<Self>, span: &Span) -> Self {
        Self::new(Node::Standard(function.to_owned(), arguments), span)
    }

    /// The one formula, or several that are joined.
    pub(crate) fn joined(parts: Vec<Self>, join: fn(Vec<Self>) -> Node, span: &Span) -> Self {
        match <[Self; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Self::new(join(parts), span),
        }
    }

    pub(crate) fn as_name(&self) -> Option<&str> {
        if let Node::Name(name) = &self.node { Some(name) } else { None }
    }

    /// The real number that this is, if it is written as one.
    pub(crate) fn as_number(&self) -> Option<&Rational> {
        match &self.node {
            Node::Number(number) if number.imaginary == 0 => Some(&number.real),
            _ => None,
        }
    }

    /// The members of a list, or else the one formula.
    pub(crate) fn into_items(self) -> Vec<Self> {
        match self.node {
            Node::List(items) if !items.is_empty() => items,
            node => vec![Self { node, span: self.span }],
        }
    }

    /// The formulas directly inside this one.
    pub(crate) fn parts(&self) -> &[Self] {
        match &self.node {
            Node::Number(_) | Node::Name(_) | Node::Time | Node::Undeclared(_) => &[],
            Node::Sum(parts)
            | Node::Product(parts)
            | Node::List(parts)
            | Node::Call(_, parts)
            | Node::Standard(_, parts) => parts,
            Node::Power(parts) => &parts[..],
        }
    }

    pub(crate) fn parts_mut(&mut self) -> &mut [Self] {
        match &mut self.node {
            Node::Number(_) | Node::Name(_) | Node::Time | Node::Undeclared(_) => &mut [],
            Node::Sum(parts)
            | Node::Product(parts)
            | Node::List(parts)
            | Node::Call(_, parts)
            | Node::Standard(_, parts) => &mut parts[..],
            Node::Power(parts) => &mut parts[..],
        }
    }

    /// Lets `change` rewrite each formula in this one, the inner ones first.
    pub(crate) fn rewrite(&mut self, change: &mut dyn FnMut(&mut Self)) {
        self.parts_mut().iter_mut().for_each(|part| part.rewrite(change));
        change(self);
    }

    /// The same, up to the first error.
    pub(crate) fn try_rewrite(
        &mut self,
        change: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.parts_mut().iter_mut().try_for_each(|part| part.try_rewrite(change))?;
        change(self)
    }

    pub(crate) fn imaginary_unit(span: &Span) -> Self {
        Self::number(Coefficient { real: 0.into(), imaginary: 1.into() }, span)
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

    fn collect_names<'a>(&'a self, names: &mut Vec<&'a str>) {
        names.extend(self.as_name());
        self.parts().iter().for_each(|part| part.collect_names(names));
    }

    /// Each name, in the order written.
    pub(crate) fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.collect_names(&mut names);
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
