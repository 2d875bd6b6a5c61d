//! Exponents and heights as floats, laid out for the filter's vector loops.

use std::array::from_fn;
use std::ops::Range;

use aligned_vec::AVec;
use itertools::Itertools;

use super::int::LANES;
use super::lanes::Floats;
use super::route::{Layout, Leg};
use super::rows::Aligned;
use crate::monomial::Monomial;

/// The exponents of each chunk of elements.
#[derive(Debug)]
pub(super) struct Powers(pub(super) Vec<Terms>);

/// The variables that occur in a chunk, each with its power in every lane.
#[derive(Debug)]
pub(super) struct Terms {
    pub(super) variables: Vec<usize>,
    pub(super) powers: Aligned<Floats>,
}

impl Powers {
    pub(super) fn new(exponents: &[Monomial]) -> Self {
        let terms = |chunk: &[Monomial]| {
            let variables =
                chunk.iter().flat_map(Monomial::variables).sorted_unstable().dedup().collect_vec();
            let powers = |&variable: &usize| {
                from_fn(|lane| chunk.get(lane).map_or(0.0, |a| a.power(variable) as f64))
            };
            Terms { powers: AVec::from_iter(64, variables.iter().map(powers)), variables }
        };
        Self(exponents.chunks(LANES).map(terms).collect())
    }
}

/// The heights of one route.
#[derive(Debug)]
pub(super) struct Tables {
    /// The route's vectors, by chunks of columns.
    pub(super) vectors: Vec<Aligned<Floats>>,
    /// At least the magnitude of any height or velocity on any leg.
    pub(super) highest: f64,
    pub(super) simplices: Vec<Simplex>,
}

/// The stand-ins of one stage: the constant, and some variables.
#[derive(Debug)]
pub(super) struct Simplex {
    pub(super) origin: usize,
    pub(super) origin_height: f64,
    pub(super) parts: Vec<Vertices>,
}

/// Those of a simplex's variables that lie among the 64 of one word.
#[derive(Debug)]
#[repr(C, align(64))]
pub(super) struct Vertices {
    pub(super) heights: [Floats; 64 / LANES],
    pub(super) word: usize,
    pub(super) variables: u64,
    first_column: usize,
}

impl Vertices {
    #[inline(always)]
    pub(super) fn column(&self, bit: usize) -> usize {
        self.first_column + (self.variables & !(u64::MAX << bit)).count_ones() as usize
    }
}

impl Tables {
    pub(super) fn new(layout: &Layout, legs: &[Leg<f64>], vectors: &[Vec<f64>]) -> Self {
        let largest = |values: &[f64]| values.iter().fold(1.0, |largest, x| x.abs().max(largest));
        let scaled = legs.iter().filter_map(Leg::cover);
        let scaled = scaled.map(|cover| cover.scale * largest(&vectors[0][cover.columns.clone()]));
        let chunks = |vector: &Vec<f64>| {
            let pad = |part: &[f64]| from_fn(|lane| part.get(lane).copied().unwrap_or_default());
            AVec::from_iter(64, vector.chunks(LANES).map(pad))
        };
        let simplex = |columns: &Range<usize>| Simplex::new(layout, columns, &vectors[0]);
        Self {
            vectors: vectors.iter().map(chunks).collect(),
            highest: vectors.iter().map(|vector| largest(vector)).chain(scaled).fold(1.0, f64::max),
            simplices: layout.stand_ins.iter().map(simplex).collect(),
        }
    }
}

impl Simplex {
    fn new(layout: &Layout, columns: &Range<usize>, heights: &[f64]) -> Self {
        let mut parts: Vec<Vertices> = Vec::new();
        for column in columns.clone() {
            let Some(variable) = layout.exponents[column].variables().next() else { continue };
            let (word, bit) = (variable / 64, variable % 64);
            if parts.last().is_none_or(|part| part.word != word) {
                let heights = Default::default();
                parts.push(Vertices { heights, word, variables: 0, first_column: column });
            }
            if let Some(part) = parts.last_mut() {
                part.variables |= 1 << bit;
                part.heights[bit / LANES][bit % LANES] = heights[column];
            }
        }
        Self { origin: columns.start, origin_height: heights[columns.start], parts }
    }
}
