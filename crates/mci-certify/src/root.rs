//! Roots that are proven to exist.

use itertools::Itertools;
use mci_numeric::{Bound, Complex, Disc, MOST_BITS, Monomial};

/// Far more than the relative rounding of the keys by which roots are sorted.
const KEY_ROUNDING: f64 = 1e-9;

/// What is proven about where a root lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reality {
    /// Every coordinate is real and positive.
    Positive,
    /// Every coordinate is real, and some is negative or zero.
    Real,
    /// Some coordinate is not real.
    NonReal,
    /// Neither could be shown.
    Unknown,
}

/// A small polydisc that holds exactly one root. That root is simple.
#[derive(Clone, Debug, PartialEq)]
pub struct CertifiedRoot {
    pub(crate) discs: Vec<Disc>,
    pub(crate) is_real: bool,
}

impl CertifiedRoot {
    /// The disc of each coordinate.
    pub fn discs(&self) -> &[Disc] {
        &self.discs
    }

    /// The centre. A coordinate beyond the range of floats comes out as zero or infinite.
    pub fn point(&self) -> Vec<Complex> {
        self.discs.iter().map(Disc::to_float).collect()
    }

    /// The logarithms of the centre's coordinates, which never leave that range unless they are zero.
    pub fn logarithms(&self) -> Vec<Complex> {
        self.discs.iter().map(Disc::logarithm).collect()
    }

    /// The largest radius of a disc, relative to its centre's modulus unless that is zero.
    pub fn relative_radius(&self) -> f64 {
        let relative = |x: &Disc| {
            if x.excludes_zero() {
                x.radius_bound() * x.lower().reciprocal()
            } else {
                x.radius_bound()
            }
        };
        self.discs.iter().map(relative).fold(Bound::ZERO, Bound::max).to_float()
    }

    /// Whether the root is real or positive.
    pub fn reality(&self) -> Reality {
        self.reality_of_first(self.discs.len())
    }

    /// The same for its first few coordinates alone. A real root of which one of them is only known
    /// to be near zero counts as [`Reality::Real`].
    pub fn reality_of_first(&self, coordinates: usize) -> Reality {
        let mut discs = self.discs.iter().take(coordinates);
        match self.is_real {
            true if discs.all(|disc| disc.sign().is_some_and(|sign| sign.is_gt())) => {
                Reality::Positive
            }
            true => Reality::Real,
            false if discs.any(|disc| disc.clone().imaginary_part().excludes_zero()) => {
                Reality::NonReal
            }
            false => Reality::Unknown,
        }
    }

    /// Whether the two roots are proven to differ.
    pub fn is_distinct_from(&self, other: &Self) -> bool {
        self.discs.iter().zip(&other.discs).any(|(x, y)| x.minus(y, MOST_BITS).excludes_zero())
    }

    /// The root of a larger system, whose coordinates are these multiples of monomials in this one's.
    /// There is none if that may divide by zero.
    pub fn lifted(&self, coordinates: &[(Disc, Monomial)], bits: u64) -> Option<Self> {
        let is_real = self.is_real
            && coordinates
                .iter()
                .all(|(factor, _)| factor.clone().imaginary_part().is_centred_at_zero());
        Some(Self {
            discs: crate::polynomials::monomial_map(&self.discs, coordinates, bits)?,
            is_real,
        })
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
            .filter(|(_, z)| z.re.is_finite())
            .map(|(k, z)| (z.re + (z.im + k as f64).sin()) / (k as f64 + 1.3));
        let (key, size) =
            terms.fold((0.0, 1.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
        let count = root.discs.len().max(1) as f64;
        let margin = 4.0 * root.relative_radius() + KEY_ROUNDING * size;
        // A disc around zero may meet one of any magnitude.
        let is_vague = root.discs.iter().any(|x| !x.is_zero() && !x.excludes_zero());
        if is_vague { (f64::MIN, f64::MAX) } else { (key / count - margin, key / count + margin) }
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
