//! The multiplicity of a singular solution, and whether it is isolated, from its dual space.
//!
//! That is the space of the differential functionals at the point which vanish on the ideal, and its
//! dimension is that of the local ring. By Mourrain's integration method, a new functional `Λ` is given
//! by `Λ(t_k g) = Σ_j λ_kj Λ_j(g)` in the known ones, where the `λ` solve a linear system.

use itertools::Itertools;
use mci_certify::Polynomials;
use mci_numeric::{Disc, Discs, Lu, Pivoting};

use crate::endgame::Limit;

/// The most multiplications for one functional, and the largest degree.
const MOST_WORK: usize = 200_000_000;
const LARGEST_DEGREE: i64 = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Local {
    NoSolution,
    Isolated(usize),
    NotIsolated,
    Unknown,
}

/// What a system looks like at a point, where an isolated solution has a multiplicity of at most `most`.
pub(crate) fn local_structure(system: &Polynomials, limit: &Limit, most: usize) -> Local {
    let (n, log2_tolerance) = (system.variables(), 0.5 * limit.error.log2());
    let bits = 64 + (-2.0 * log2_tolerance) as u64;
    let is_zero = limit.point.iter().map(Disc::is_zero).collect_vec();
    // The local coordinates are x = p (1 + t), or x = t where p is zero.
    let (rounded, scales) = (
        system.rounded(bits),
        limit.point.iter().map(|x| if x.is_zero() { Disc::ONE } else { x.clone() }).collect_vec(),
    );
    let Some(values) = rounded.monomials_at(&scales) else { return Local::Unknown };
    let mut equations = Vec::new();
    for row in rounded.rows() {
        let terms = row
            .iter()
            .map(|(column, coefficient)| {
                (coefficient.times(&values[*column], bits).centre(), &system.monomials()[*column])
            })
            .collect_vec();
        let top = terms.iter().map(|(term, _)| term.mantissa_and_exponent().1).max().unwrap_or(0);
        let mut lowest = vec![0; n];
        terms
            .iter()
            .flat_map(|(_, monomial)| *monomial)
            .for_each(|&(variable, power)| lowest[variable] = power.min(lowest[variable]));
        let mut equation = Vec::new();
        for (term, monomial) in terms {
            let mut powers = lowest.iter().map(|lowest| -lowest).collect_vec();
            monomial.iter().for_each(|&(variable, power)| powers[variable] += power);
            if powers.iter().any(|power| *power > LARGEST_DEGREE) {
                return Local::Unknown;
            }
            equation.push((term.shifted(-top), powers));
        }
        let surviving = equation
            .iter()
            .filter(|(_, powers)| {
                powers.iter().zip(&is_zero).all(|(power, is_zero)| *power == 0 || !is_zero)
            })
            .collect_vec();
        let largest = surviving.iter().map(|(term, _)| term.log2_bound()).fold(f64::MIN, f64::max);
        if surviving
            .iter()
            .fold(Disc::ZERO, |sum, (term, _)| sum.plus(term, bits))
            .centre()
            .log2_bound()
            > largest + log2_tolerance
        {
            return Local::NoSolution;
        }
        equations.push(equation);
    }
    let mut space =
        DualSpace { shifts: vec![vec![Vec::new(); n]], pivots: Vec::new(), is_zero, bits };
    while space.shifts.len() <= most {
        let size = n * space.shifts.len();
        if size.saturating_pow(3).saturating_mul(n) > MOST_WORK {
            return Local::Unknown;
        }
        let conditions = equations
            .iter()
            .map(|equation| space.vanishing(equation))
            .chain(space.closedness())
            .collect();
        let Some((pivot, functional)) = null_vector(conditions, size, log2_tolerance, bits) else {
            return Local::Isolated(space.shifts.len());
        };
        space.pivots.push((pivot % n, pivot / n));
        space.shifts.push(
            (0..n).map(|k| functional.iter().skip(k).step_by(n).cloned().collect()).collect(),
        );
    }
    Local::NotIsolated
}

/// The unknown `λ_kj` has the number `j n + k`.
struct DualSpace {
    /// The `λ` of each functional, by `k` and then `j`. The first is the value at the point.
    shifts: Vec<Vec<Vec<Disc>>>,
    /// For each later one, a `(k, j)` at which it is 1 and those after it are 0.
    pivots: Vec<(usize, usize)>,
    is_zero: Vec<bool>,
    bits: u64,
}

impl DualSpace {
    /// The value of the new functional on a polynomial, as a linear form in its `λ`.
    fn vanishing(&self, equation: &[(Disc, Vec<i64>)]) -> Vec<Disc> {
        let (n, count, bits) = (self.is_zero.len(), self.shifts.len(), self.bits);
        let mut form = vec![Disc::ZERO; n * count];
        for (coefficient, powers) in equation {
            let (mut known, mut new) = (vec![Disc::ZERO; count], vec![Disc::ZERO; n * count]);
            known[0] = coefficient.clone();
            for k in powers
                .iter()
                .enumerate()
                .flat_map(|(k, power)| std::iter::repeat_n(k, *power as usize))
            {
                if self.is_zero[k] {
                    new.fill(Disc::ZERO);
                }
                known.iter().enumerate().for_each(|(j, value)| {
                    new[j * n + k] = new[j * n + k].plus(value, bits).centre()
                });
                let next = |(i, shifts): (usize, &Vec<Vec<Disc>>)| {
                    let kept = if self.is_zero[k] { Disc::ZERO } else { known[i].clone() };
                    shifts[k].iter().zip(&known).fold(kept, |sum, (shift, value)| {
                        sum.plus(&shift.times(value, bits), bits).centre()
                    })
                };
                known = self.shifts.iter().enumerate().map(next).collect();
            }
            form.iter_mut()
                .zip(new)
                .for_each(|(sum, entry)| *sum = sum.plus(&entry, bits).centre());
        }
        form
    }

    /// The conditions that `Λ(t_k t_l g)` be the same in either order, and that `Λ` be new.
    fn closedness(&self) -> Vec<Vec<Disc>> {
        let (n, count) = (self.is_zero.len(), self.shifts.len());
        let commuting =
            (0..n).array_combinations().cartesian_product(0..count - 1).map(|([k, l], m)| {
                let mut form = vec![Disc::ZERO; n * count];
                for (j, shifts) in self.shifts.iter().enumerate().skip(m + 1) {
                    (form[j * n + k], form[j * n + l]) =
                        (shifts[l][m].clone(), shifts[k][m].clone().negated());
                }
                form
            });
        let new = self.pivots.iter().map(|&(k, j)| {
            (0..n * count).map(|column| Disc::from(i64::from(column == j * n + k))).collect()
        });
        new.chain(commuting).collect()
    }
}

/// A vector that all rows annul within the tolerance, with the place of its largest entry, which is 1.
fn null_vector(
    rows: Vec<Vec<Disc>>,
    size: usize,
    log2_tolerance: f64,
    bits: u64,
) -> Option<(usize, Vec<Disc>)> {
    let lu = Lu::new(Discs::centres(bits), rows, size, Pivoting::PartialAbove(log2_tolerance));
    let free = Some(lu.pivots().len()).filter(|rank| *rank < size)?;
    let bound =
        lu.into_reduced().into_iter().take(free).map(|mut row| row.swap_remove(free).negated());
    let vector = bound.chain([Disc::ONE]).pad_using(size, |_| Disc::ZERO).collect_vec();
    let pivot = vector.iter().map(Disc::log2_bound).position_max_by(f64::total_cmp)?;
    let inverse = vector[pivot].reciprocal(bits)?;
    let clean = |entry: &Disc| {
        Some(entry.times(&inverse, bits).centre())
            .filter(|entry| entry.log2_bound() > 1.5 * log2_tolerance)
            .unwrap_or_default()
    };
    Some((pivot, vector.iter().map(clean).collect()))
}
