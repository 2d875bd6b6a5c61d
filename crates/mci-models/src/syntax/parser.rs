//! Parses formulas. Factors may stand side by side, as in `3x y`, wherever that has one meaning.

use crate::limits;
use crate::syntax::expression::{Expr, Node};
use crate::syntax::lexer::{Dialect, Token, tokenize};
use crate::text::error::{Error, Result, Span, nested_too_deeply, quoted};

pub(crate) struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    depth: usize,
    has_calls: bool,
    /// Whether it is among the arguments of a function, where a comparison may stand.
    is_in_call: bool,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, span: &Span, dialect: Dialect) -> Result<Self> {
        Ok(Self {
            text,
            tokens: tokenize(text, span, dialect)?,
            next: 0,
            depth: 0,
            is_in_call: false,
            has_calls: matches!(dialect, Dialect::Plain),
        })
    }

    /// One formula that fills a stretch of the text.
    pub(crate) fn whole(text: &'a str, span: &Span, dialect: Dialect) -> Result<Expr> {
        let mut parser = Self::new(text, span, dialect)?;
        let formula = parser.sum()?;
        parser.finish()?;
        Ok(formula)
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    pub(crate) fn span(&self) -> Span {
        self.tokens[self.next].1.clone()
    }

    fn since(&self, start: &Span) -> Span {
        start.start..self.tokens[self.next.saturating_sub(1)].1.end
    }

    pub(crate) fn is_done(&self) -> bool {
        *self.peek() == Token::End
    }

    pub(crate) fn sees(&self, sign: char) -> bool {
        *self.peek() == Token::Sign(sign)
    }

    pub(crate) fn accept(&mut self, sign: char) -> bool {
        let is_there = self.sees(sign);
        self.next += usize::from(is_there);
        is_there
    }

    pub(crate) fn expect(&mut self, sign: char) -> Result<()> {
        if self.accept(sign) { Ok(()) } else { Err(self.unexpected(&format!("`{sign}`"))) }
    }

    /// Allows a trailing `,` or `;` and nothing else.
    pub(crate) fn finish(&mut self) -> Result<()> {
        let stop = self.next;
        while self.accept(',') || self.accept(';') {}
        if self.is_done() {
            return Ok(());
        }
        self.next = stop;
        if self.sees(',') {
            return Err(Error::at(
                &self.span(),
                "unexpected `,`",
                "write decimals with a point, and give each equation a line of its own",
            ));
        }
        Err(self.unexpected("an operator or the end of the formula"))
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = if self.is_done() {
            "the formula ends".to_owned()
        } else {
            format!("found {}", quoted(&self.text[self.span()]))
        };
        Error::at(
            &self.span(),
            format!("expected {wanted}, but {found}"),
            "look for a missing or doubled sign, or an unmatched bracket",
        )
    }

    /// Formulas with commas between them, up to a closing bracket.
    pub(crate) fn list(&mut self, close: char) -> Result<Vec<Expr>> {
        let mut items = Vec::new();
        while !self.accept(close) {
            items.push(if self.is_in_call { self.comparison()? } else { self.sum()? });
            if !self.accept(',') {
                self.expect(close)?;
                break;
            }
        }
        Ok(items)
    }

    fn comparison(&mut self) -> Result<Expr> {
        let (start, left) = (self.span(), self.sum()?);
        match [('<', "lt"), ('>', "gt"), ('≤', "leq"), ('≥', "geq")]
            .into_iter()
            .find(|(sign, _)| self.accept(*sign))
        {
            Some((_, function)) => {
                Ok(Expr::standard(function, vec![left, self.sum()?], &self.since(&start)))
            }
            None => Ok(left),
        }
    }

    /// A call whose bracket is open. SymPy's spellings are taken for the usual ones.
    fn call(&mut self, name: String) -> Result<Node> {
        let was_in_call = std::mem::replace(&mut self.is_in_call, true);
        let arguments = self.list(')')?;
        self.is_in_call = was_in_call;
        Ok(match name.as_str() {
            "Abs" | "Min" | "Max" | "And" | "Or" | "Not" => {
                Node::Standard(name.to_lowercase(), arguments)
            }
            "Piecewise" => {
                let parts = arguments.into_iter().flat_map(Expr::into_items);
                Node::Standard(
                    name.to_lowercase(),
                    parts.filter(|part| part.as_name() != Some("True")).collect(),
                )
            }
            _ => Node::Call(name, arguments),
        })
    }

    pub(crate) fn sum(&mut self) -> Result<Expr> {
        let start = self.span();
        let mut terms = vec![self.product()?];
        while self.sees('+') || self.sees('-') {
            terms.push(self.product()?);
        }
        Ok(self.joined(terms, Node::Sum, &start))
    }

    fn joined(&self, parts: Vec<Expr>, join: fn(Vec<Expr>) -> Node, start: &Span) -> Expr {
        Expr::joined(parts, join, &self.since(start))
    }

    fn product(&mut self) -> Result<Expr> {
        let start = self.span();
        let mut factors = vec![self.power()?];
        let mut has_divided = false;
        loop {
            if self.sees('*') || self.sees('/') {
                has_divided = self.sees('/');
                self.next += 1;
                let factor = self.power()?;
                factors.push(if has_divided { factor.inverse() } else { factor });
            } else if matches!(self.peek(), Token::Name(_) | Token::Sign('(')) {
                if has_divided {
                    let message =
                        "it is ambiguous whether this factor is above or below the fraction bar";
                    return Err(Error::at(&self.span(), message, "write a/b*c or a/(b*c)"));
                }
                factors.push(self.power()?);
            } else if matches!(self.peek(), Token::Number(_)) {
                return Err(Error::at(
                    &self.span(),
                    "a number follows a factor with no sign between",
                    "write x^2 for a power, or x*2 for a product",
                ));
            } else {
                return Ok(self.joined(factors, Node::Product, &start));
            }
        }
    }

    /// A power with any signs before it.
    fn power(&mut self) -> Result<Expr> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(nested_too_deeply(&self.span()));
        }
        let mut is_negative = false;
        while self.sees('+') || self.sees('-') {
            is_negative ^= self.sees('-');
            self.next += 1;
        }
        let mut power = self.atom()?;
        if self.accept('^') {
            power = power.power(self.power()?);
        }
        self.depth -= 1;
        Ok(if is_negative { power.negated() } else { power })
    }

    fn atom(&mut self) -> Result<Expr> {
        let (token, start) = self.tokens[self.next].clone();
        if matches!(token, Token::End | Token::Sign(_)) && !self.sees('(') && !self.sees('{') {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        self.next += 1;
        let node = match token {
            Token::Number(value) => Node::Number(value),
            Token::Name(name)
                if self.has_calls && self.span().start == start.end && self.accept('(') =>
            {
                self.call(name)?
            }
            Token::Name(name) => Node::Name(name),
            bracket => {
                let items = self.list(if bracket == Token::Sign('(') { ')' } else { '}' })?;
                return Ok(self.joined(items, Node::List, &start));
            }
        };
        Ok(Expr::new(node, &self.since(&start)))
    }
}
