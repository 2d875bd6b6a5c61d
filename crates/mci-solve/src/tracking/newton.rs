//! One step of Newton's method on the homotopy, and the tangent of the path, in each of `L` lanes.

use mci_numeric::Complex;
use mci_numeric::tolerance::{SETTLED, UNDERFLOW};

use super::homotopy::{Homotopy, turn};
use super::lanes::{Complexes, Reals};
use super::precise::Precise;
use super::reduced::{Reduced, Term};

/// A shared term may outgrow its row's basic one by two to this power. Then it takes over the row,
/// or it would drown the other rows that hold it.
const IMBALANCE: f64 = 13.0;

/// The value of one element: its monomial times the homotopy's factor.
#[derive(Clone, Copy)]
struct Element<const L: usize> {
    mantissa: Complexes<L>,
    twos: Reals<L>,
    /// The derivative of its logarithm by `s`.
    rate: Complexes<L>,
}

/// The memory for the steps, which allocate nothing.
pub(super) struct Newton<'a, const L: usize> {
    homotopy: &'a Homotopy,
    point: Vec<Complexes<L>>,
    times: Reals<L>,
    weights: Vec<Reals<L>>,
    elements: Vec<Element<L>>,
    /// Each row of the Jacobian with its value and its derivative by `s`, and then the solutions for both.
    matrix: Vec<Complexes<L>>,
    /// The binary logarithm of what each row was divided by.
    scales: Vec<Reals<L>>,
    lengths: Reals<L>,
    least_pivots: Reals<L>,
    /// The coordinates and then the elements, to twice the precision.
    precise: [Vec<Precise>; 2],
}

/// What a step says about a point.
#[derive(Clone, Copy)]
pub(super) struct Correction {
    /// By how much any term changes, on a logarithmic scale.
    pub(super) length: f64,
    /// A rough measure of how far from singular the Jacobian is.
    pub(super) least_pivot: f64,
}

impl<'a, const L: usize> Newton<'a, L> {
    pub(super) fn new(homotopy: &'a Homotopy) -> Self {
        let (n, size) = (homotopy.variables(), homotopy.powers.len());
        Self {
            homotopy,
            point: vec![Complexes::ZERO; n],
            times: Reals([1.0; L]),
            weights: vec![Reals::ZERO; size],
            elements: vec![
                Element {
                    mantissa: Complexes::ZERO,
                    twos: Reals::ZERO,
                    rate: Complexes::ZERO
                };
                size
            ],
            matrix: vec![Complexes::ZERO; n * (n + 2)],
            scales: vec![Reals::ZERO; n],
            lengths: Reals::ZERO,
            least_pivots: Reals::ZERO,
            precise: Default::default(),
        }
    }

    pub(super) fn set_weights(&mut self, lane: usize, weights: &[f64]) {
        self.weights.iter_mut().zip(weights).for_each(|(lanes, weight)| lanes.0[lane] = *weight);
    }

    pub(super) fn set_point(&mut self, lane: usize, point: &[Complex], time: f64) {
        self.point.iter_mut().zip(point).for_each(|(lanes, z)| lanes.set_lane(lane, *z));
        self.times.0[lane] = time;
    }

    pub(super) fn correction(&self, lane: usize) -> Correction {
        let is_finite = self.solutions(lane).all(|(step, _)| step.is_finite());
        Correction {
            length: if is_finite { self.lengths.0[lane].sqrt() } else { f64::INFINITY },
            least_pivot: self.least_pivots.0[lane].sqrt(),
        }
    }

    /// For each coordinate, what to subtract from it, and the derivative of the path by `s`.
    pub(super) fn solutions(&self, lane: usize) -> impl Iterator<Item = (Complex, Complex)> {
        let n = self.point.len();
        self.matrix.chunks_exact(n + 2).map(move |row| (row[n].lane(lane), -row[n + 1].lane(lane)))
    }

    #[inline(always)]
    pub(super) fn evaluate_elements(&mut self) {
        let (turned, turning) =
            (self.times.map(|time| turn(time).0), self.times.map(|time| turn(time).1));
        let is_perturbed = self.homotopy.first_vanishing < self.elements.len();
        let floored = turned.max(Reals([UNDERFLOW; L]));
        let fading = if is_perturbed {
            [floored.map(f64::ln), turning * floored.map(f64::recip)]
        } else {
            [Reals::ZERO; 2]
        };
        let inputs = self.homotopy.powers.iter().zip(&self.homotopy.angles).zip(&self.weights);
        for (k, (element, ((powers, &angle), &weight))) in
            self.elements.iter_mut().zip(inputs).enumerate()
        {
            // The large part is split off first, so that terms of one weight lose no digit to it.
            let (large, rest) = (self.times * weight).split_twos();
            let (mut logarithm, mut rate) = (
                Complexes { re: rest, im: turned * angle },
                Complexes { re: weight, im: turning * angle },
            );
            if k >= self.homotopy.first_vanishing {
                (logarithm.re, rate.re) = (logarithm.re + fading[0], rate.re + fading[1]);
            }
            for &(variable, power) in powers {
                logarithm = logarithm + self.point[variable].scaled(Reals([power; L]));
            }
            let (mantissa, twos) = logarithm.exponential();
            *element = Element { mantissa, twos: twos + large, rate };
        }
    }

    #[inline(always)]
    pub(super) fn evaluate_rows(&mut self, rows: &[Vec<Term>]) {
        let n = self.point.len();
        for ((terms, row), scale) in
            rows.iter().zip(self.matrix.chunks_exact_mut(n + 2)).zip(&mut self.scales)
        {
            // Rates are taken relative to the largest term's, so that a large `s` cancels before it is multiplied.
            let (mut top, mut leading_rate) = (Reals([f64::MIN; L]), Reals::ZERO);
            for term in terms {
                let element = &self.elements[term.element];
                let twos = element.twos + term.twos;
                (top, leading_rate) =
                    (twos.max(top), twos.if_above(top, element.rate.re, leading_rate));
            }
            row.fill(Complexes::ZERO);
            let (mut value, mut derivative) = (Complexes::ZERO, Complexes::ZERO);
            for term in terms {
                let Element { mantissa, twos, rate } = self.elements[term.element];
                let summand = (mantissa * Complexes::splat(term.mantissa))
                    .scaled((twos + term.twos - top).power_of_two());
                value = value + summand;
                derivative =
                    derivative + summand * Complexes { re: rate.re - leading_rate, im: rate.im };
                for &(variable, power) in &self.homotopy.powers[term.element] {
                    row[variable] = row[variable] + summand.scaled(Reals([power; L]));
                }
            }
            (row[n], row[n + 1], *scale) = (value, derivative, top);
        }
    }

    /// Gaussian elimination, in which each lane has its own pivots.
    #[inline(always)]
    pub(super) fn solve(&mut self) {
        let (n, width) = (self.point.len(), self.point.len() + 2);
        self.least_pivots = Reals([1.0; L]);
        for k in 0..n {
            let (pivot_row, below) = self.matrix[k * width..].split_at_mut(width);
            // A row is moved only for a clear gain, since that is done lane by lane.
            let (mut largest, mut best) = (pivot_row[k].norm() * 16.0, Reals([-1.0; L]));
            for (offset, row) in below.chunks_exact(width).enumerate() {
                let norm = row[k].norm();
                (largest, best) =
                    (norm.max(largest), norm.if_above(largest, Reals([offset as f64; L]), best));
            }
            for (lane, best) in best.0.into_iter().enumerate().filter(|(_, best)| *best >= 0.0) {
                for (entry, other) in
                    pivot_row[k..].iter_mut().zip(&mut below[best as usize * width + k..])
                {
                    std::mem::swap(&mut entry.re.0[lane], &mut other.re.0[lane]);
                    std::mem::swap(&mut entry.im.0[lane], &mut other.im.0[lane]);
                }
            }
            let (norm, inverse) = (pivot_row[k].norm(), pivot_row[k].inverse());
            self.least_pivots = norm.if_above(self.least_pivots, self.least_pivots, norm);
            let pivot_row = &mut pivot_row[k + 1..];
            for entry in pivot_row.iter_mut() {
                *entry = *entry * inverse;
            }
            for row in below.chunks_exact_mut(width) {
                let factor = row[k];
                if !factor.is_zero() {
                    for (entry, above) in row[k + 1..].iter_mut().zip(pivot_row.iter()) {
                        *entry = *entry - factor * *above;
                    }
                }
            }
        }
        for k in (0..n).rev() {
            let (step, tangent) = (self.matrix[k * width + n], self.matrix[k * width + n + 1]);
            for row in self.matrix[..k * width].chunks_exact_mut(width) {
                (row[n], row[n + 1]) = (row[n] - row[k] * step, row[n + 1] - row[k] * tangent);
            }
        }
        self.lengths = Reals::ZERO;
        for powers in &self.homotopy.powers {
            let mut change = Complexes::ZERO;
            for &(variable, power) in powers {
                change = change + self.matrix[variable * width + n].scaled(Reals([power; L]));
            }
            self.lengths = change.norm().max(self.lengths);
        }
    }
}

impl Newton<'_, 1> {
    /// A row, and a shared element that should take it over.
    pub(super) fn overdue(&self, reduced: &Reduced) -> Option<(usize, usize)> {
        reduced.rows.iter().zip(&reduced.basis).enumerate().find_map(|(i, (row, &basic))| {
            let twos = |term: &Term| self.elements[term.element].twos.0[0] + term.twos;
            let leader = row.iter().max_by(|x, y| twos(x).total_cmp(&twos(y)))?;
            (twos(leader) > self.elements[basic].twos.0[0] + IMBALANCE
                && reduced.is_shared[leader.element])
                .then_some((i, leader.element))
        })
    }

    /// Replaces the values of the rows by those at twice the precision.
    #[inline(always)]
    pub(super) fn refine_values(&mut self, reduced: &Reduced) {
        let (homotopy, [coordinates, elements], time) =
            (self.homotopy, &mut self.precise, self.times.0[0]);
        coordinates.clear();
        coordinates.extend(self.point.iter().map(|z| Precise::near_exponential(z.lane(0))));
        elements.clear();
        let (turned, _) = turn(time);
        for (k, ((powers, weight), angle)) in
            homotopy.powers.iter().zip(&self.weights).zip(&homotopy.angles).enumerate()
        {
            let logarithm = Complex::new(time * weight.0[0], turned * angle);
            let factor = if k < homotopy.first_vanishing {
                Precise::exponential_of_small(logarithm)
            } else {
                Precise::near_exponential(logarithm + turned.max(UNDERFLOW).ln())
            };
            let mut element = factor;
            for &(variable, power) in powers {
                element = element.times_power(coordinates[variable], power);
            }
            elements.push(element);
        }
        let n = self.point.len();
        for ((terms, row), scale) in reduced
            .precise_rows(homotopy.eci.coefficients())
            .iter()
            .zip(self.matrix.chunks_exact_mut(n + 2))
            .zip(&self.scales)
        {
            let value = Precise::combination(terms, elements, scale.0[0]);
            // Huge powers overflow, and then the rough value has to do.
            if (value - row[n].lane(0)).norm() < SETTLED {
                row[n].set_lane(0, value);
            }
        }
    }
}
