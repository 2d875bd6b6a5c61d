//! From formulas to exact rational functions.

pub(crate) mod algebra;
mod conditions;
pub(crate) mod evaluator;
pub(crate) mod functions;
mod transcendental;
