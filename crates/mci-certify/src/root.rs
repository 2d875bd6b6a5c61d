//! Roots that are proven to exist.

use itertools::Itertools;

use crate::Complex;
use crate::ball::{Ball, Scaled, modulus, up};

/// What is proven about where a root lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reality {
    /// Every coordinate is real and positive.
    Positive,
    /// Every coordinate is real, and some is negative.
    Real,
    /// Some coordinate is not real.
    NonReal,
    /// Neither could be shown.
    Unknown,
}

/// A small polydisc that holds exactly one root. That root is simple, and has no zero coordinate.
#[derive(Clone, Debug, PartialEq)]
pub struct CertifiedRoot {
    pub(crate) centre: Vec<Scaled>,
    pub(crate) radius: f64,
    pub(crate) is_real: bool,
}

impl CertifiedRoot {
    /// The centre. A coordinate beyond the range of floats comes out as zero or infinite.
    pub fn point(&self) -> Vec<Complex> {
        let scale = |part: f64, exponent: i128| {
            if part == 0.0 { 0.0 } else { part * (exponent as f64).exp2() }
        };
        self.centre
            .iter()
            .map(|x| {
                Complex::new(
                    scale(x.mantissa.centre.re, x.exponent),
                    scale(x.mantissa.centre.im, x.exponent),
                )
            })
            .collect()
    }

    /// The logarithms of the centre's coordinates, which never leave that range.
    pub fn logarithms(&self) -> Vec<Complex> {
        self.centre.iter().map(|x| x.logarithm()).collect()
    }

    /// The radius of each disc, relative to its centre's modulus.
    pub fn relative_radius(&self) -> f64 {
        self.radius
    }

    /// Whether the root is real or positive.
    pub fn reality(&self) -> Reality {
        let mut discs = self.discs().map(|disc| disc.mantissa);
        match self.is_real {
            true if discs.all(|disc| disc.centre.re > 0.0) => Reality::Positive,
            true => Reality::Real,
            false if discs.any(|disc| disc.centre.im.abs() > disc.radius) => Reality::NonReal,
            false => Reality::Unknown,
        }
    }

    /// Whether the two roots are proven to differ.
    pub fn is_distinct_from(&self, other: &Self) -> bool {
        self.discs().zip(other.discs()).any(|(x, y)| {
            let exponent = x.exponent.max(y.exponent);
            (x.relative_to(exponent) - y.relative_to(exponent)).excludes_zero()
        })
    }

    fn discs(&self) -> impl Iterator<Item = Scaled> {
        let widen = |centre: Complex| Ball { centre, radius: up(modulus(centre) * self.radius) };
        self.centre
            .iter()
            .map(move |x| Scaled { mantissa: widen(x.mantissa.centre), exponent: x.exponent })
    }
}

/// All pairs `[i, j]` with `i < j` of roots that may be the same. It takes about `n log n` steps.
pub fn overlapping_pairs(roots: &[&CertifiedRoot]) -> Vec<[usize; 2]> {
    // The key is a weighted mean of continuous functions of the logarithms. Within a polydisc it
    // varies by less than four relative radii, so only roots with keys this close need comparing.
    let key = |root: &CertifiedRoot| {
        let terms = root
            .logarithms()
            .into_iter()
            .enumerate()
            .map(|(k, z)| (z.re + (z.im + k as f64).sin()) / (k as f64 + 1.3));
        let (key, size) =
            terms.fold((0.0, 1.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
        let count = root.centre.len().max(1) as f64;
        let margin = 4.0 * root.radius + 1e-9 * size;
        (key / count - margin, key / count + margin)
    };
    let sorted = roots
        .iter()
        .map(|root| key(root))
        .enumerate()
        .sorted_by(|x, y| x.1.0.total_cmp(&y.1.0))
        .collect_vec();
    let mut pairs = Vec::new();
    for (k, &(i, (_, high))) in sorted.iter().enumerate() {
        let near = sorted[k + 1..].iter().take_while(|(_, (low, _))| *low <= high).map(|(j, _)| *j);
        pairs.extend(
            near.filter(|&j| !roots[i].is_distinct_from(roots[j])).map(|j| [i.min(j), i.max(j)]),
        );
    }
    pairs.sort_unstable();
    pairs
}
