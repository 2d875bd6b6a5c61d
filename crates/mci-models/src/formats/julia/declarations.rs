//! The names that a macro such as `@species`, `@parameters` or `@var` declares.

use itertools::Itertools;

use super::formula::Formulas;
use crate::limits;
use crate::syntax::expression::Expr;
use crate::syntax::tokens::{Cursor, Kind, Lexeme, extent};
use crate::text::error::{Error, Result, Span, quoted};

pub(crate) struct Declaration {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) default: Option<Expr>,
}

/// Reads `X(t)=1.0 (Y(t))[1:2] [metadata]`, or the same for parameters.
pub(crate) fn declarations(text: &str, tokens: &[Lexeme]) -> Result<Vec<Declaration>> {
    let is_flag = |window: &[Lexeme]| {
        window[0].name().is_some_and(|key| key.ends_with("species")) && window[2].is("true")
    };
    if tokens.windows(3).any(is_flag) {
        return Err(Error::at(
            &extent(tokens),
            "constant and boundary species are not supported",
            "move the species into the rate as a parameter",
        ));
    }
    let (mut parser, mut found) =
        (Formulas::spaced(Cursor::new(text, tokens, &extent(tokens))), Vec::new());
    while let Some(first) = parser.cursor.peek() {
        if first.is("[") || [",", "(", ")"].iter().any(|sign| first.is(sign)) {
            if first.is("[") {
                parser.cursor.skip_group()
            } else {
                _ = parser.cursor.take()
            }
            continue;
        }
        let cursor = &mut parser.cursor;
        let name = cursor.expect_name().map_err(|_| {
            Error::at(&first.span, "this is not a declaration", "write name or name=value")
        })?;
        if cursor.is_adjacent() && cursor.sees("(") {
            cursor.skip_group();
        }
        cursor.accept(")");
        let names = if cursor.is_adjacent() && cursor.accept("[") {
            elements(name, cursor)?
        } else {
            vec![name.to_owned()]
        };
        if cursor.accept("::") {
            cursor.expect_name()?;
            if cursor.sees("{") {
                cursor.skip_group();
            }
        }
        let mut defaults =
            if cursor.accept("=") { parser.formula()?.into_items() } else { Vec::new() };
        if defaults.len() == 1 {
            defaults = vec![defaults.remove(0); names.len()];
        } else if ![0, names.len()].contains(&defaults.len()) {
            return Err(Error::at(
                &parser.cursor.since(&first.span),
                format!("{} has {} elements", quoted(name), names.len()),
                "give one value for each",
            ));
        }
        let mut defaults = defaults.into_iter();
        found.extend(names.into_iter().map(|name| Declaration {
            name,
            span: first.span.clone(),
            default: defaults.next(),
        }));
    }
    Ok(found)
}

/// The names that `k[1:2, 1:3]` declares, read from after its bracket.
fn elements(name: &str, cursor: &mut Cursor) -> Result<Vec<String>> {
    let bound = |cursor: &mut Cursor| {
        let number = cursor.peek().and_then(|token| {
            if let Kind::Number(number) = &token.kind { u32::try_from(number).ok() } else { None }
        });
        number.inspect(|_| _ = cursor.take()).ok_or_else(|| cursor.unexpected("a whole number"))
    };
    let (mut ranges, mut count) = (Vec::new(), 1usize);
    while !cursor.accept("]") {
        let low = bound(cursor)?;
        cursor.expect(":")?;
        let high = bound(cursor)?;
        count = count.saturating_mul((high.saturating_sub(low) as usize).saturating_add(1));
        if count > limits::VARIABLES || ranges.len() > 8 {
            return Err(Error::at(
                &cursor.span(),
                format!("{} has too many elements", quoted(name)),
                "declare only those in use",
            ));
        }
        ranges.push(low..=high);
        cursor.accept(",");
    }
    Ok(ranges
        .into_iter()
        .multi_cartesian_product()
        .map(|index| format!("{name}[{}]", index.iter().join(",")))
        .collect())
}
