//! Runs the Rust in the library guide as doc tests. The chores themselves are in the binary.
#![cfg_attr(doctest, doc = include_str!("../../docs/library.md"))]

/// The programs of the first release's guide, which must keep running.
#[cfg(doctest)]
#[doc = include_str!("../../fixtures/compatibility/v1/library.md")]
struct FirstRelease;

/// The same for the second release.
#[cfg(doctest)]
#[doc = include_str!("../../fixtures/compatibility/b30f1f7/library.md")]
struct SecondRelease;
