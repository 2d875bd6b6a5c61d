//! Work in floats, which finds points and proves nothing until `verification` certifies them.

pub(crate) mod balances;
pub(crate) mod simulation;
pub(crate) mod verification;
