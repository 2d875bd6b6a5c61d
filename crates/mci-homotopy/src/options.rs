//! The choices that a caller has.

use crate::Error;

/// How to compute. Start from the default and set what differs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Decides the prime, the generic combinations and the path. The default is 0.
    pub seed: u64,
    /// Works over the rationals, so that no random choice can affect a result. The default works
    /// modulo a random 62-bit prime, which is much faster.
    pub exact: bool,
    /// A whole count is repeated with further primes until its chance of error is below 2 to the power
    /// of minus this. The default is 20, which one prime meets up to some 10⁸ cells.
    pub certainty_bits: u16,
    /// Simplifies a system before counting. It is on by default, and never changes a count.
    pub presolve: bool,
    /// Counts one part of the roots only.
    pub shard: Option<Shard>,
    /// Gives up on a count or a new subdivision after about this many steps of the homotopy.
    pub most_steps: Option<u64>,
    /// The tracker leaves floats when a row needs more bits than this, and `i128` when it needs
    /// twice as many. It changes no result, so lowering it tests or times the wider types.
    pub narrow_bits: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            exact: false,
            certainty_bits: 20,
            presolve: true,
            shard: None,
            most_steps: None,
            narrow_bits: 62,
        }
    }
}

/// One of several parts of a count. With the same input, options and version of this crate, the
/// parts add up to the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// Part `index` of `count`, numbered from 0.
    ///
    /// # Errors
    /// [`Error::Shape`] unless `index < count`.
    pub fn new(index: u32, count: u32) -> Result<Self, Error> {
        if index < count {
            Ok(Self { index, count })
        } else {
            Err(Error::Shape("a shard's index must be below the number of shards"))
        }
    }

    /// Which part this is, from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// How many parts there are.
    pub fn count(self) -> u32 {
        self.count
    }
}
