//! The choices that a caller has.

/// How to compute. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FanOptions {
    /// The seed, and whether the matroid is computed modulo a prime.
    pub homotopy: mci_homotopy::Options,
    /// The bytes of memory that may be used. There is no limit by default.
    pub memory_limit: Option<u64>,
}
