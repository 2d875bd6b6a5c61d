//! The limits on input. They lie well above real use, and bound the time and memory of reading.
//! A later version may raise them.

/// The size of a file in bytes.
pub const FILE_BYTES: usize = 256 << 20;

/// How deeply brackets, XML elements and definitions may nest.
pub const NESTING: usize = 400;

/// The number of variables.
pub const VARIABLES: usize = 10_000;

/// The number of variables times the number of terms, for all but counting and solving, which
/// keep the exponents sparse.
pub const MATRIX_ENTRIES: usize = 100_000_000;

/// The magnitude of an exponent.
pub const EXPONENT: i64 = 1_000_000_000_000_000_000;

/// The number of bits in any number, written or computed.
pub const NUMBER_BITS: u64 = 1 << 18;

/// The steps that expanding may take, beyond [`EXPANSION_PER_BYTE`] for each byte of input.
/// A step is about one product of two terms.
pub const EXPANSION: u64 = 2_000_000;

/// See [`EXPANSION`].
pub const EXPANSION_PER_BYTE: u64 = 20;

/// A thread with so much stack has room for the deepest nesting, in any build.
pub const STACK_BYTES: usize = 64 << 20;
