//! Equations that say that a state is special, after Govaerts, *Numerical methods for bifurcations of dynamical equilibria*.
//!
//! Border a matrix with a column and a row so that it is regular, and solve for the last unit vector.
//! The last entry of the solution vanishes exactly where the matrix is singular. For a Hopf point the
//! matrix is the Jacobian less `iω`. A branch point is made regular by Moore's extra unknown.

use itertools::Itertools;
use mci_numeric::vector::largest;
use mci_numeric::{Complex, Complexes, Lu, Matrix, Undefined};

use super::continuation::Axes;
use super::curve::BifurcationKind;
use crate::face::Face;
use crate::numerical::simulation::typical_size;

/// The step of a difference quotient, which is about the square root of the rounding.
const STEP: f64 = 3e-8;

/// The states of one kind in a face with two parameters. After the face's coordinates comes the
/// logarithm of the frequency for a Hopf point, and Moore's unknown for a branch point.
pub(super) struct Singularity<'a> {
    pub(super) face: Face<'a>,
    pub(super) kind: BifurcationKind,
    pub(super) axes: Axes,
}

/// The choices that keep those equations well conditioned near one point.
pub(super) struct Frame {
    row_scales: Vec<f64>,
    column_scales: Vec<f64>,
    /// The bordering column and row.
    borders: [Vec<Complex>; 2],
    /// A direction of the parameters' coordinates that crosses the curve.
    across: [f64; 2],
}

impl Frame {
    /// The solution of the bordered system, or of its transpose.
    fn solve(
        &self,
        matrix: &Matrix<Complex>,
        is_transposed: bool,
    ) -> Result<Vec<Complex>, Undefined> {
        let n = matrix.len();
        let entry = |i: usize, j: usize| match (i == n, j == n) {
            (true, true) => Complex::ZERO,
            (false, true) => self.borders[0][i],
            (true, false) => self.borders[1][j],
            (false, false) => matrix[i][j] * self.row_scales[i] * self.column_scales[j],
        };
        let row = |i: usize| {
            (0..=n)
                .map(|j| if is_transposed { entry(j, i) } else { entry(i, j) })
                .chain([f64::from(i == n).into()])
                .collect()
        };
        Ok(Lu::square(Complexes, (0..=n).map(row).collect())
            .map_err(|_| Undefined)?
            .into_solution()
            .concat())
    }
}

impl Singularity<'_> {
    /// Whether the face's own equations leave only a curve, as where a state leaves the orthant.
    pub(super) fn needs_no_test(&self) -> bool {
        self.face.freedom() == 1
    }

    /// The values of all variables of the piece.
    pub(super) fn point(&self, coordinates: &[f64]) -> Vec<f64> {
        self.face.lift_floats(&self.axes.values(coordinates))
    }

    /// The Jacobian without the parameters, within the face or on all variables, and the size of each variable.
    pub(super) fn jacobian(&self, coordinates: &[f64], is_within_face: bool) -> (Matrix, Vec<f64>) {
        let (flow, values) = (self.face.flow, self.axes.values(coordinates));
        let (mut rows, mut sizes, first) = if is_within_face {
            (
                self.face.laws.gradients(&values),
                self.axes.stretches(&values),
                self.face.first_parameter(),
            )
        } else {
            let point = self.point(coordinates);
            let mut sizes = point
                .iter()
                .map(|x| if x.is_normal() { x.abs() } else { typical_size(flow) })
                .collect_vec();
            self.face
                .kept
                .iter()
                .zip(self.axes.stretches(&values))
                .for_each(|(k, stretch)| sizes[*k] = stretch);
            (flow.laws.gradients(&point), sizes, flow.reported())
        };
        for row in &mut rows {
            row.pop();
            row.drain(first..first + 2);
        }
        sizes.drain(first..first + 2);
        (rows, sizes)
    }

    fn matrix(&self, coordinates: &[f64]) -> (Matrix<Complex>, Vec<f64>) {
        let (rows, sizes) = self.jacobian(
            coordinates,
            matches!(self.kind, BifurcationKind::Fold | BifurcationKind::Branch),
        );
        let mut matrix: Matrix<Complex> =
            rows.into_iter().map(|row| row.into_iter().map(Complex::from).collect()).collect();
        if self.kind == BifurcationKind::Hopf {
            let (flow, frequency) = (self.face.flow, coordinates[coordinates.len() - 1].exp());
            flow.derivatives.iter().zip(&mut matrix).for_each(|(&k, row)| {
                row[if k < flow.reported() { k } else { k - 2 }].im = -frequency
            });
        }
        (matrix, sizes)
    }

    pub(super) fn frame(&self, coordinates: &[f64], across: [f64; 2]) -> Result<Frame, Undefined> {
        if self.needs_no_test() {
            return Ok(Frame {
                row_scales: Vec::new(),
                column_scales: Vec::new(),
                borders: Default::default(),
                across,
            });
        }
        let (matrix, column_scales) = Some(self.matrix(coordinates))
            .filter(|(matrix, sizes)| matrix.len() == sizes.len())
            .ok_or(Undefined)?;
        // A row that vanishes here gets its size from a little way off.
        let (aside, _) = self.matrix(
            &coordinates
                .iter()
                .enumerate()
                .map(|(k, y)| y + 0.01 * (k as f64 + 0.5).cos())
                .collect_vec(),
        );
        let size = |row: &Vec<Complex>| {
            largest(row.iter().zip(&column_scales).map(|(entry, size)| entry.norm() * size))
        };
        let row_scales = matrix
            .iter()
            .zip(&aside)
            .map(|(here, aside)| size(here).max(size(aside)).recip())
            .collect();
        let arbitrary = |phase: f64| {
            (0..matrix.len()).map(|k| Complex::from((k as f64 * phase).cos() + 0.1)).collect()
        };
        let mut frame =
            Frame { row_scales, borders: [arbitrary(1.3), arbitrary(2.1)], column_scales, across };
        let null_vector = |is_left: bool| {
            let mut vector = frame.solve(&matrix, is_left)?;
            vector.pop();
            let size = largest(vector.iter().map(|z| z.norm()));
            Ok(vector.into_iter().map(|z| z.conj() / size).collect())
        };
        frame.borders = [null_vector(true)?, null_vector(false)?];
        Ok(frame)
    }

    fn tests(&self, frame: &Frame, coordinates: &[f64]) -> Result<Vec<f64>, Undefined> {
        let (matrix, _) = self.matrix(coordinates);
        let solution = frame.solve(&matrix, true)?;
        let test = solution[matrix.len()];
        Ok(match self.kind {
            BifurcationKind::Hopf => vec![test.re, test.im],
            BifurcationKind::Branch => {
                let (rows, first) =
                    (self.axes.rows(&self.face.laws, coordinates), self.face.first_parameter());
                let slopes = rows.iter().zip(&frame.row_scales).map(|(row, scale)| {
                    scale * (frame.across[0] * row[first] + frame.across[1] * row[first + 1])
                });
                vec![test.re, slopes.zip(solution).map(|(slope, weight)| slope * weight.re).sum()]
            }
            _ => vec![test.re],
        })
    }

    /// The gradient and the value of each equation.
    pub(super) fn rows(&self, frame: &Frame, coordinates: &[f64]) -> Result<Matrix, Undefined> {
        let (mut rows, own) = (self.axes.rows(&self.face.laws, coordinates), self.face.kept.len());
        if self.needs_no_test() {
            return Ok(rows);
        }
        for (i, row) in rows.iter_mut().enumerate().filter(|_| coordinates.len() > own) {
            let weight = if self.kind == BifurcationKind::Branch {
                frame.borders[0][i].re / frame.row_scales[i]
            } else {
                0.0
            };
            row[own] += weight * coordinates[own];
            row.insert(own, weight);
        }
        let (values, mut moved) = (self.tests(frame, coordinates)?, coordinates.to_vec());
        let mut tests = vec![Vec::new(); values.len()];
        for (k, y) in coordinates.iter().enumerate() {
            moved[k] = y + STEP;
            tests
                .iter_mut()
                .zip(self.tests(frame, &moved)?)
                .zip(&values)
                .for_each(|((row, next), value)| row.push((next - value) / STEP));
            moved[k] = *y;
        }
        tests.iter_mut().zip(values).for_each(|(row, value)| row.push(value));
        rows.extend(tests);
        Ok(rows)
    }
}
