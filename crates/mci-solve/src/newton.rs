//! One step of Newton's method on the homotopy, and the tangent of the path.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::{Mat, Par};
use mci_certify::Complex;

use crate::homotopy::{Homotopy, Reduced, Start, turn};
use crate::precise::Precise;

/// A term that is smaller than `exp` of minus this, beside its row's largest, is dropped.
const NEGLIGIBLE: f64 = 45.0;

/// A shared term may outgrow its row's basic one by `exp` of this. Then it takes over the row,
/// or it would drown the other rows that hold it.
const IMBALANCE: f64 = 9.0;

/// Below this pivot and this time, the values are computed to twice the precision.
const ILL_CONDITIONED: f64 = 1e-5;
const LATE: f64 = 1e-2;

/// The memory of one path. Its steps allocate nothing.
pub(crate) struct Newton<'a> {
    homotopy: &'a Homotopy<'a>,
    weights: &'a [f64],
    reduced: Arc<Reduced>,
    /// The logarithm of each element's modulus less `s` times its weight, and its phase.
    elements: Vec<(f64, Complex)>,
    jacobian: Mat<Complex>,
    /// The values and their derivatives by `s`, and then the solutions for both.
    sides: Mat<Complex>,
    permutations: [Vec<usize>; 2],
    scratch: MemBuffer,
    /// A row and an element that should take it over.
    overdue: Option<(usize, usize)>,
    /// The logarithm of what each row was divided by.
    scales: Vec<f64>,
    least_pivot: f64,
    /// Whether the path has come to be ill-conditioned near its end.
    is_delicate: bool,
    /// The coordinates and then the elements, to twice the precision.
    precise: [Vec<Precise>; 2],
}

impl<'a> Newton<'a> {
    pub(crate) fn new(homotopy: &'a Homotopy<'a>, start: &'a Start) -> Self {
        let n = homotopy.variables();
        let for_factors =
            factor::lu_in_place_scratch::<usize, Complex>(n, n, Par::Seq, Default::default());
        Self {
            homotopy,
            weights: &start.weights,
            reduced: start.reduced.clone(),
            elements: vec![Default::default(); start.weights.len()],
            jacobian: Mat::zeros(n, n),
            sides: Mat::zeros(n, 2),
            permutations: [vec![0; n], vec![0; n]],
            scratch: MemBuffer::new(
                for_factors.or(solve::solve_in_place_scratch::<usize, Complex>(n, 2, Par::Seq)),
            ),
            overdue: None,
            scales: vec![0.0; n],
            least_pivot: 1.0,
            is_delicate: false,
            precise: Default::default(),
        }
    }

    /// From now on, corrections are slower and more precise, if the path is near its end.
    pub(crate) fn take_care(&mut self, time: f64) {
        self.is_delicate |= time < LATE;
    }

    /// Corrects a point, and returns by how much any term changed, on a logarithmic scale.
    pub(crate) fn correct(&mut self, point: &mut [Complex], time: f64) -> f64 {
        if self.least_pivot < ILL_CONDITIONED {
            self.take_care(time);
        }
        self.evaluate(point, time);
        if self.is_delicate {
            self.refine_values(point, time);
        }
        let (stack, [forward, backward]) =
            (MemStack::new(&mut self.scratch), &mut self.permutations);
        let (_, permutation) = factor::lu_in_place(
            self.jacobian.as_mut(),
            forward,
            backward,
            Par::Seq,
            stack,
            Default::default(),
        );
        solve::solve_in_place(
            self.jacobian.as_ref(),
            self.jacobian.as_ref(),
            permutation,
            self.sides.as_mut(),
            Par::Seq,
            stack,
        );
        let pivots = self.jacobian.diagonal().column_vector().iter();
        self.least_pivot = pivots.map(Complex::norm_sqr).fold(1.0, f64::min).sqrt();
        let step = self.sides.col_as_slice(0);
        for (coordinate, step) in point.iter_mut().zip(step) {
            // A narrow valley is most often straight in the variables, and curved in their logarithms.
            let is_linear = self.is_delicate && step.norm_sqr() < 0.25;
            *coordinate += if is_linear { (1.0 - step).ln() } else { -step };
        }
        let changes =
            (0..self.elements.len()).map(|element| self.homotopy.pairing(element, step).norm_sqr());
        if step.iter().all(|step| step.is_finite()) {
            changes.fold(0.0, f64::max).sqrt()
        } else {
            f64::INFINITY
        }
    }

    /// A rough measure of how far from singular the Jacobian of the last correction is.
    pub(crate) fn least_pivot(&self) -> f64 {
        self.least_pivot
    }

    /// The derivative of the path by `s`, at the point of the last correction.
    pub(crate) fn tangent(&self, tangent: &mut [Complex]) {
        tangent.iter_mut().zip(self.sides.col_as_slice(1)).for_each(|(own, solved)| *own = -solved);
    }

    /// Reduces the equations anew until their basic terms are among the largest at this point.
    pub(crate) fn balance(&mut self, point: &[Complex], time: f64) {
        // Each exchange raises a determinant by a large factor, so few are ever needed.
        for _ in 0..4 * point.len() {
            let Some((row, entering)) = self.overdue else { return };
            self.reduced = self.homotopy.exchange(&self.reduced, row, entering);
            self.evaluate(point, time);
        }
    }

    fn evaluate(&mut self, point: &[Complex], time: f64) {
        let (homotopy, (turned, turning)) = (self.homotopy, turn(time));
        for (element, value) in self.elements.iter_mut().enumerate() {
            let logarithm = homotopy.pairing(element, point);
            *value = (logarithm.re, Complex::cis(logarithm.im + turned * homotopy.angles[element]));
        }
        self.jacobian.fill(Complex::ZERO);
        self.overdue = None;
        for (i, (row, &basic)) in self.reduced.rows.iter().zip(self.reduced.basis()).enumerate() {
            // Relative to the basic term, so that a large `s` cancels before it is multiplied.
            let slope = |element: usize| self.weights[element] - self.weights[basic];
            let size = |term: &crate::homotopy::Term| {
                term.size + self.elements[term.element].0 - self.elements[basic].0
                    + time * slope(term.element)
            };
            let (largest, leader) = row.iter().fold((0.0, basic), |best, term| {
                if size(term) > best.0 { (size(term), term.element) } else { best }
            });
            if largest > IMBALANCE && self.reduced.is_shared[leader] {
                self.overdue = Some((i, leader));
            }
            let (mut value, mut derivative) = (Complex::ZERO, Complex::ZERO);
            for term in row.iter().filter(|term| size(term) > largest - NEGLIGIBLE) {
                let summand =
                    term.phase * self.elements[term.element].1 * (size(term) - largest).exp();
                value += summand;
                derivative += summand
                    * Complex::new(slope(term.element), turning * homotopy.angles[term.element]);
                homotopy.powers[term.element]
                    .iter()
                    .for_each(|&(variable, power)| self.jacobian[(i, variable)] += summand * power);
            }
            (self.sides[(i, 0)], self.sides[(i, 1)]) = (value, derivative);
            self.scales[i] = largest + self.elements[basic].0 + time * self.weights[basic];
        }
    }

    fn refine_values(&mut self, point: &[Complex], time: f64) {
        let (homotopy, [coordinates, elements]) = (self.homotopy, &mut self.precise);
        coordinates.clear();
        coordinates.extend(point.iter().map(|z| Precise::near_exponential(*z)));
        elements.clear();
        let (turned, _) = turn(time);
        for ((powers, weight), angle) in
            homotopy.powers.iter().zip(self.weights).zip(&homotopy.angles)
        {
            let factor = Precise::exponential_of_small(Complex::new(time * weight, turned * angle));
            let times = |product: Precise, &(v, power): &(usize, f64)| {
                product.times_power(coordinates[v], power)
            };
            elements.push(powers.iter().fold(factor, times));
        }
        for (i, (row, coefficients)) in
            self.reduced.rows.iter().zip(self.reduced.precise_rows()).enumerate()
        {
            let terms =
                row.iter().zip(coefficients).map(|(term, c)| c.times(elements[term.element]));
            // Huge powers overflow, and then the rough value has to do.
            let value = Precise::sum(terms, self.scales[i]);
            if (value - self.sides[(i, 0)]).norm() < 1e-9 {
                self.sides[(i, 0)] = value;
            }
        }
    }
}
