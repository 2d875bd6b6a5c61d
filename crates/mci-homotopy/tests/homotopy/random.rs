//! Small seeded systems, rich in loops, parallel elements and repeated exponents.

use itertools::Itertools;
use mci_homotopy::{Eci, Heights, Options, Rational};

pub struct Sample {
    pub variables: usize,
    pub exponents: Vec<Vec<i64>>,
    pub rows: Vec<Vec<i64>>,
}

impl Sample {
    /// A system with this many independent equations.
    pub fn new(
        rng: &mut fastrand::Rng,
        equations: usize,
        variables: usize,
        elements: usize,
    ) -> Self {
        loop {
            let (spread, zeros) = (rng.i64(1..4), rng.f64() * 0.7);
            let mut sparse = |range: std::ops::RangeInclusive<i64>| {
                if rng.f64() < zeros { 0 } else { rng.i64(range) }
            };
            let exponents = (0..elements)
                .map(|_| (0..variables).map(|_| sparse(-1..=spread)).collect())
                .collect();
            let rows =
                (0..equations).map(|_| (0..elements).map(|_| sparse(-1..=2)).collect()).collect();
            let sample = Self { variables, exponents, rows };
            if sample.eci().to_mci(&options(|options| options.exact = true)).codimension()
                == equations
            {
                return sample;
            }
        }
    }

    pub fn square(rng: &mut fastrand::Rng, most_variables: usize) -> Self {
        let n = rng.usize(1..=most_variables);
        let elements = rng.usize(n + 1..=2 * n + 2);
        Self::new(rng, n, n, elements)
    }

    pub fn eci(&self) -> Eci {
        Eci::from_integers(self.variables, self.exponents.clone(), &self.rows).unwrap()
    }

    /// Up to three levels, often tied and sometimes all zero.
    pub fn heights(&self, rng: &mut fastrand::Rng) -> Heights {
        let mut level = |_| {
            let range = [1, 2, 4, 1000][rng.usize(..4)];
            self.exponents
                .iter()
                .map(|_| Rational::from_signeds(rng.i64(0..range), 3))
                .collect_vec()
        };
        let levels = (0..3).map(&mut level).collect_vec();
        Heights::from_levels(&levels[..rng.usize(1..=3)]).unwrap()
    }
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// The cyclic n-roots problem, which has no two equations with a monomial in common.
pub fn cyclic(n: usize) -> Eci {
    let window = |length: usize, start: usize| {
        (0..n).map(|k| i64::from((k + n - start) % n < length)).collect_vec()
    };
    let mut supports =
        (1..n).map(|length| (0..n).map(|start| window(length, start)).collect_vec()).collect_vec();
    supports.push(vec![window(n, 0), window(0, 0)]);
    let exponents = supports.concat();
    let rows = supports
        .iter()
        .map(|support| {
            exponents.iter().map(|exponent| i64::from(support.contains(exponent))).collect()
        })
        .collect_vec();
    Eci::from_integers(n, exponents, &rows).unwrap()
}
