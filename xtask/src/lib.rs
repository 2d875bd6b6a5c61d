//! Runs the Rust in the library guide as doc tests. The chores themselves are in the binary.
#![cfg_attr(doctest, doc = include_str!("../../docs/library.md"))]
