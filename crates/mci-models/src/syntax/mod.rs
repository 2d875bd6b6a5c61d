//! Formulas: their trees, and the grammar of the plain-text formats.

pub(crate) mod expression;
pub(crate) mod infix;
pub(crate) mod lexer;
pub(crate) mod parser;
pub(crate) mod scanner;
pub(crate) mod tokens;
