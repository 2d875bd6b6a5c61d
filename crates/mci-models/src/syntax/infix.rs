//! Formulas in a language that writes every operator. Languages differ in their precedences and their operands.

use crate::syntax::expression::{Expr, Node};
use crate::syntax::tokens::{Cursor, Kind, Lexeme};
use crate::text::error::{Error, Result, Span};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Plus,
    Minus,
    Times,
    Over,
    Power,
    /// A standard function of both sides.
    Function(&'static str),
    /// The same, where `a < b < c` means that both hold.
    Link(&'static str),
}

pub(crate) type Operators = &'static [(&'static str, Operator)];

pub(crate) const SUMS: Operators = &[("+", Operator::Plus), ("-", Operator::Minus)];
pub(crate) const PRODUCTS: Operators = &[("*", Operator::Times), ("/", Operator::Over)];
pub(crate) const POWERS: Operators = &[("^", Operator::Power), ("**", Operator::Power)];
pub(crate) const COMPARISONS: Operators = &[
    ("==", Operator::Link("eq")),
    ("!=", Operator::Link("neq")),
    ("<", Operator::Link("lt")),
    ("<=", Operator::Link("leq")),
    (">", Operator::Link("gt")),
    (">=", Operator::Link("geq")),
];

/// What `a^b^c` means.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tower {
    FromLeft,
    FromRight,
    Refused,
}

pub(crate) struct Grammar<'a> {
    /// The operators that bind less than a sign, the loosest first.
    pub(crate) levels: &'a [Operators],
    /// Those that bind more.
    pub(crate) powers: Operators,
    pub(crate) tower: Tower,
    /// Reads an operand that is not in brackets.
    pub(crate) operand: &'a dyn Fn(&Grammar, &mut Cursor) -> Result<Expr>,
}

impl Grammar<'_> {
    /// The four operations and powers, of numbers, names and calls.
    pub(crate) const ARITHMETIC: Grammar<'static> = Grammar {
        levels: &[SUMS, PRODUCTS],
        powers: POWERS,
        tower: Tower::Refused,
        operand: &|grammar, cursor| grammar.plain_operand(cursor),
    };

    /// One formula that all these tokens make.
    pub(crate) fn whole(&self, text: &str, tokens: &[Lexeme], within: &Span) -> Result<Expr> {
        let cursor = &mut Cursor::new(text, tokens, within);
        let formula = self.formula(cursor)?;
        cursor.finish().map(|()| formula)
    }

    pub(crate) fn formula(&self, cursor: &mut Cursor) -> Result<Expr> {
        self.level(cursor, 0)
    }

    fn level(&self, cursor: &mut Cursor, level: usize) -> Result<Expr> {
        let Some(operators) = self.levels.get(level) else {
            return self.signed(cursor, &|cursor| self.power(cursor));
        };
        let (start, depth) = (cursor.span(), cursor.depth());
        let (mut left, mut last) = (self.level(cursor, level + 1)?, None);
        while let Some(operator) = cursor.accept_any(operators) {
            if let Operator::Function(_) = operator {
                cursor.descend()?;
            }
            let right = self.level(cursor, level + 1)?;
            left = combine(left, last.replace(operator), operator, right, &cursor.since(&start));
        }
        cursor.return_to(depth);
        Ok(match (last, left.node) {
            (Some(Operator::Link(_)), Node::Standard(_, mut links)) if links.len() == 1 => {
                links.remove(0)
            }
            (_, node) => Expr { node, span: left.span },
        })
    }

    fn signed(
        &self,
        cursor: &mut Cursor,
        unsigned: &dyn Fn(&mut Cursor) -> Result<Expr>,
    ) -> Result<Expr> {
        let (start, depth) = (cursor.span(), cursor.depth());
        cursor.descend()?;
        let formula = match cursor.accept_any(&[("+", '+'), ("-", '-'), ("!", '!')]) {
            Some('+') => self.signed(cursor, unsigned)?,
            Some('-') => self.signed(cursor, unsigned)?.negated(),
            Some(_) => {
                Expr::standard("not", vec![self.signed(cursor, unsigned)?], &cursor.since(&start))
            }
            None => unsigned(cursor)?,
        };
        cursor.return_to(depth);
        Ok(formula)
    }

    pub(crate) fn power(&self, cursor: &mut Cursor) -> Result<Expr> {
        let (start, mut left, mut is_raised) = (cursor.span(), self.atom(cursor)?, false);
        while let Some(operator) = cursor.accept_any(self.powers) {
            if is_raised && self.tower == Tower::Refused {
                return Err(Error::at(
                    &cursor.since(&start),
                    "a power of a power can be read in two ways",
                    "add brackets",
                ));
            } else if is_raised {
                cursor.descend()?;
            }
            let right = match self.tower {
                Tower::FromRight => self.signed(cursor, &|cursor| self.power(cursor))?,
                _ => self.signed(cursor, &|cursor| self.atom(cursor))?,
            };
            (left, is_raised) = (combine(left, None, operator, right, &cursor.since(&start)), true);
        }
        Ok(left)
    }

    pub(crate) fn atom(&self, cursor: &mut Cursor) -> Result<Expr> {
        if !cursor.accept("(") {
            return (self.operand)(self, cursor);
        }
        let inner = self.formula(cursor)?;
        cursor.expect(")").map(|()| inner)
    }

    /// A number, a name or a call.
    pub(crate) fn plain_operand(&self, cursor: &mut Cursor) -> Result<Expr> {
        let start = cursor.span();
        if let Some(Kind::Number(value)) = cursor.peek().map(|token| &token.kind) {
            cursor.take();
            return Ok(Expr::number(value.clone(), &start));
        }
        let name =
            cursor.expect_name().map_err(|_| cursor.unexpected("a number, a name or `(`"))?;
        if !cursor.accept("(") {
            return Ok(Expr::name(name, &start));
        }
        let mut arguments = Vec::new();
        while !cursor.accept(")") {
            arguments.push(self.formula(cursor)?);
            if !cursor.sees(")") {
                cursor.expect(",")?;
            }
        }
        Ok(Expr::new(Node::Call(name.to_owned(), arguments), &cursor.since(&start)))
    }
}

/// Goes on with a chain of operators. Sums and products stay flat, so that a long one is not deep.
fn combine(
    mut left: Expr,
    last: Option<Operator>,
    operator: Operator,
    right: Expr,
    span: &Span,
) -> Expr {
    use Operator::{Function, Link, Minus, Over, Plus, Power, Times};
    let right = match operator {
        Minus => right.negated(),
        Over => right.inverse(),
        _ => right,
    };
    match (last, operator, &mut left.node) {
        (Some(Plus | Minus), Plus | Minus, Node::Sum(parts))
        | (Some(Times | Over), Times | Over, Node::Product(parts)) => parts.push(right),
        (Some(Link(_)), Link(function), Node::Standard(_, links)) => {
            let shared = links.last().and_then(|link| link.parts().last()).cloned();
            links.push(Expr::standard(function, shared.into_iter().chain([right]).collect(), span));
        }
        (_, Plus | Minus, _) => left = Expr::new(Node::Sum(vec![left, right]), span),
        (_, Times | Over, _) => left = Expr::new(Node::Product(vec![left, right]), span),
        (_, Power, _) => left = left.power(right),
        (_, Function(function), _) => left = Expr::standard(function, vec![left, right], span),
        (_, Link(function), _) => {
            left =
                Expr::standard("and", vec![Expr::standard(function, vec![left, right], span)], span)
        }
    }
    Expr { span: span.clone(), ..left }
}
