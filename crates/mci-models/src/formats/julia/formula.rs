//! Julia's formulas, with its precedence: `?:`, `||`, `&&`, comparisons, `+`, `*`, `//`, a literal
//! coefficient such as `2x`, signs, and `^`.

use itertools::Itertools;

use crate::syntax::expression::{Expr, Node};
use crate::syntax::tokens::{Cursor, Kind, Lexeme, extent};
use crate::text::error::{Error, Result, Span};

const COMPARISONS: [(&str, &str); 9] = [
    ("==", "eq"),
    ("!=", "neq"),
    ("≠", "neq"),
    ("<", "lt"),
    ("<=", "leq"),
    ("≤", "leq"),
    (">", "gt"),
    (">=", "geq"),
    ("≥", "geq"),
];

pub(crate) struct Formulas<'a> {
    pub(crate) cursor: Cursor<'a>,
    /// Whether a blank ends a formula, as it does among a macro's arguments.
    is_spaced: bool,
}

impl<'a> Formulas<'a> {
    /// A parser for the arguments of a macro.
    pub(crate) fn spaced(cursor: Cursor<'a>) -> Self {
        Self { cursor, is_spaced: true }
    }

    /// One formula that all these tokens make.
    pub(crate) fn whole(text: &'a str, tokens: &'a [Lexeme], within: &Span) -> Result<Expr> {
        let mut parser = Self { cursor: Cursor::new(text, tokens, within), is_spaced: false };
        let formula = parser.formula()?;
        parser.cursor.finish()?;
        Ok(formula)
    }

    pub(crate) fn formula(&mut self) -> Result<Expr> {
        let (start, depth) = (self.cursor.span(), self.cursor.depth());
        let mut formula =
            self.logic("||", "or", |parser| parser.logic("&&", "and", Self::comparison))?;
        if self.cursor.accept("?") {
            self.cursor.descend()?;
            let then = self.formula()?;
            self.cursor.expect(":")?;
            formula = Expr::standard(
                "piecewise",
                vec![then, formula, self.formula()?],
                &self.cursor.since(&start),
            );
        }
        self.cursor.return_to(depth);
        Ok(formula)
    }

    fn logic(
        &mut self,
        sign: &str,
        function: &str,
        operand: fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let (start, first) = (self.cursor.span(), operand(self)?);
        if !self.cursor.sees(sign) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.cursor.accept(sign) {
            operands.push(operand(self)?);
        }
        Ok(Expr::standard(function, operands, &self.cursor.since(&start)))
    }

    /// `a < b <= c` means that both hold.
    fn comparison(&mut self) -> Result<Expr> {
        let (start, mut left, mut links) = (self.cursor.span(), self.sum()?, Vec::new());
        while let Some(function) = self.cursor.accept_any(&COMPARISONS) {
            let right = self.sum()?;
            links.push(Expr::standard(
                function,
                vec![std::mem::replace(&mut left, right.clone()), right],
                &self.cursor.since(&start),
            ));
        }
        Ok(if links.is_empty() {
            left
        } else {
            Expr::joined(
                links,
                |links| Node::Standard("and".to_owned(), links),
                &self.cursor.since(&start),
            )
        })
    }

    fn sum(&mut self) -> Result<Expr> {
        let (start, mut terms) = (self.cursor.span(), vec![self.product()?]);
        while let Some(is_negative) = self.cursor.accept_any(&[("+", false), ("-", true)]) {
            let term = self.product()?;
            terms.push(if is_negative { term.negated() } else { term });
        }
        Ok(Expr::joined(terms, Node::Sum, &self.cursor.since(&start)))
    }

    fn product(&mut self) -> Result<Expr> {
        let (start, mut factors, mut has_divided) =
            (self.cursor.span(), vec![self.fraction()?], false);
        loop {
            if let Some(divides) = self.cursor.accept_any(&[
                ("*", false),
                ("⋅", false),
                (".*", false),
                ("/", true),
                ("./", true),
            ]) {
                let factor = self.fraction()?;
                factors.push(if divides { factor.inverse() } else { factor });
                has_divided = divides;
            } else if !self.is_spaced && !has_divided && self.sees_factor() {
                // Julia has no `2 X`, but it can mean only one thing.
                factors.push(self.fraction()?);
            } else {
                return Ok(Expr::joined(factors, Node::Product, &self.cursor.since(&start)));
            }
        }
    }

    fn sees_factor(&self) -> bool {
        self.cursor
            .peek()
            .is_some_and(|token| token.name().is_some() || token.is("(") || token.is("√"))
    }

    fn fraction(&mut self) -> Result<Expr> {
        let (start, mut factors) = (self.cursor.span(), vec![self.signed()?]);
        while self.cursor.accept("//") {
            factors.push(self.signed()?.inverse());
        }
        Ok(Expr::joined(factors, Node::Product, &self.cursor.since(&start)))
    }

    /// A power with its signs, and what follows it with no blank: `2x^3` is `2(x^3)`, and `x^2n` is `x^(2n)`.
    fn signed(&mut self) -> Result<Expr> {
        let (start, depth) = (self.cursor.span(), self.cursor.depth());
        let mut factors = vec![self.unary()?];
        while self.cursor.is_adjacent()
            && self.sees_factor()
            && self.cursor.previous().is_some_and(|last| last.name().is_none())
        {
            factors.push(self.unary()?);
        }
        self.cursor.return_to(depth);
        Ok(Expr::joined(factors, Node::Product, &self.cursor.since(&start)))
    }

    fn unary(&mut self) -> Result<Expr> {
        let start = self.cursor.span();
        self.cursor.descend()?;
        Ok(match self.cursor.accept_any(&[("+", "+"), ("-", "-"), ("√", "sqrt"), ("!", "not")]) {
            Some("+") => self.unary()?,
            Some("-") => self.unary()?.negated(),
            Some(function) => {
                Expr::standard(function, vec![self.unary()?], &self.cursor.since(&start))
            }
            None => {
                let base = self.atom()?;
                if self.cursor.accept_any(&[("^", ()), (".^", ()), ("**", ())]).is_some() {
                    base.power(self.signed()?)
                } else {
                    base
                }
            }
        })
    }

    fn atom(&mut self) -> Result<Expr> {
        // `$k` is the script's `k`.
        self.cursor.accept("$");
        let start = self.cursor.span();
        let node = match self.cursor.peek().map(|token| &token.kind) {
            Some(Kind::Number(value)) => {
                self.cursor.take();
                Node::Number(Box::new(value.clone().into()))
            }
            Some(Kind::Name(_)) => self.named()?,
            _ if self.cursor.accept("(") => {
                return Ok(Expr::joined(self.list(")")?, Node::List, &self.cursor.since(&start)));
            }
            _ if self.cursor.accept("[") => Node::List(self.list("]")?),
            _ => return Err(self.cursor.unexpected("a number, a name or `(`")),
        };
        if self.cursor.is_adjacent() && self.cursor.sees("'") {
            return Err(Error::at(
                &self.cursor.span(),
                "in Julia `'` transposes, and is no part of a name",
                "use the prime ′, or another name",
            ));
        }
        Ok(Expr::new(node, &self.cursor.since(&start)))
    }

    fn named(&mut self) -> Result<Node> {
        let mut name = self.cursor.expect_name()?;
        while ["Catalyst", "Base", "NaNMath", "MathConstants"].contains(&name)
            && self.cursor.accept(".")
        {
            name = self.cursor.expect_name()?;
        }
        if self.cursor.is_adjacent() && self.cursor.accept("(") {
            let (start, mut arguments) = (self.cursor.span(), self.list(")")?);
            return Ok(match (name, arguments.len()) {
                ("ifelse", 3) => {
                    arguments.swap(0, 1);
                    Node::Standard("piecewise".to_owned(), arguments)
                }
                ("inv", 1) => arguments.remove(0).inverse().node,
                ("abs2", 1) => arguments.remove(0).power(Expr::number(2, &start)).node,
                ("log", 2) => {
                    crate::formats::kinetic::apply(name, arguments, &self.cursor.since(&start))?
                        .node
                }
                _ => Node::Call(name.to_owned(), arguments),
            });
        } else if self.cursor.is_adjacent() && self.cursor.sees("[") {
            let group = self.cursor.rest();
            self.cursor.skip_group();
            let group = &group[..group.len() - self.cursor.rest().len()];
            let is_index = group.len() % 2 == 1
                && group
                    .iter()
                    .skip(1)
                    .step_by(2)
                    .all(|token| matches!(token.kind, Kind::Number(_)));
            if !is_index
                || !group.iter().skip(2).step_by(2).all(|token| token.is(",") || token.is("]"))
            {
                return Err(Error::at(
                    &extent(group),
                    "this index is not a number",
                    "write one such as k[1]",
                ));
            }
            let mut numbers = group.iter().filter_map(|token| {
                if let Kind::Number(index) = &token.kind { Some(index) } else { None }
            });
            return Ok(Node::Name(format!("{name}[{}]", numbers.join(","))));
        } else if let [dot, field, ..] = self.cursor.rest()
            && dot.is(".")
            && let Some(field) = field.name()
        {
            self.cursor.take().and(self.cursor.take());
            return Ok(Node::Name(format!("{name}.{field}")));
        }
        Ok(Node::Name(name.to_owned()))
    }

    fn list(&mut self, close: &str) -> Result<Vec<Expr>> {
        let (mut items, is_spaced) =
            (Vec::new(), std::mem::replace(&mut self.is_spaced, close == "]"));
        while !self.cursor.accept(close) {
            items.push(self.formula()?);
            if !self.cursor.accept(",") {
                self.cursor.expect(close)?;
                break;
            }
        }
        self.is_spaced = is_spaced;
        Ok(items)
    }
}

/// Turns `pi`, `ℯ`, `true` and `false` into their values, unless they are the user's names.
pub(crate) fn resolve_constants(formula: &mut Expr, is_own: &dyn Fn(&str) -> bool) {
    formula.rewrite(&mut |part| {
        *part = match part.as_name().filter(|name| !is_own(name)) {
            Some("pi" | "π") => Expr::standard("pi", Vec::new(), &part.span),
            Some("ℯ") => Expr::standard("exp", vec![Expr::number(1, &part.span)], &part.span),
            Some(truth @ ("true" | "false")) => Expr::number(u8::from(truth == "true"), &part.span),
            _ => return,
        }
    });
}
