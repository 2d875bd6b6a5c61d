//! Linear programs in floats whose bounds are safe, after Neumaier and Shcherbina.
//!
//! The simplex method only proposes multipliers `λ`. For any at all, `c·y = λ·(A y) + (c - λ A)·y`, and
//! the right side is bounded in intervals from the constraints and the box. A wrong pivot costs only time.

use itertools::Itertools;
use mci_numeric::Interval;

use crate::work::{Empty, Work};

/// A constraint may be violated by this much, and no pivot is smaller than the second figure.
const SLACK: f64 = 1e-7;
const LEAST_PIVOT: f64 = 1e-7;

/// The pivots that are allowed for each variable, in the search for a feasible point and for an optimum.
const FEASIBILITY_PIVOTS: usize = 12;
const OPTIMUM_PIVOTS: usize = 2;

pub(crate) type Form = Vec<(usize, f64)>;

/// `form · y` lies in the range.
struct Constraint {
    form: Form,
    range: Interval,
}

pub(crate) struct Program {
    /// The bounds on the variables come first.
    constraints: Vec<Constraint>,
    /// The constraints that fix the vertex, each with 1 if it is at its upper bound and -1 otherwise.
    active: Vec<(usize, f64)>,
    /// Direction `k` raises active constraint `k` by one and keeps the others.
    directions: Vec<Vec<f64>>,
    vertex: Vec<f64>,
    /// The value of each constraint at the vertex.
    values: Vec<f64>,
    entries: usize,
}

pub(crate) fn dot(form: &[(usize, f64)], point: &[f64]) -> f64 {
    form.iter().map(|(j, weight)| weight * point[*j]).sum()
}

impl Program {
    /// A box with finite bounds.
    pub(crate) fn new(bounds: &[Interval]) -> Self {
        let n = bounds.len();
        Self {
            constraints: bounds
                .iter()
                .enumerate()
                .map(|(j, range)| Constraint { form: vec![(j, 1.0)], range: *range })
                .collect(),
            active: (0..n).map(|j| (j, 1.0)).collect(),
            directions: (0..n).map(|k| (0..n).map(|j| f64::from(j == k)).collect()).collect(),
            vertex: bounds.iter().map(|range| range.high()).collect(),
            values: bounds.iter().map(|range| range.high()).collect(),
            entries: n,
        }
    }

    pub(crate) fn vertex(&self) -> &[f64] {
        &self.vertex
    }

    /// A form in floats, and the range of what it leaves of one in intervals.
    pub(crate) fn rounded(&self, form: &[(usize, Interval)]) -> (Form, Interval) {
        let middle = |weight: Interval| {
            if weight.magnitude() < SLACK * SLACK { 0.0 } else { weight.middle() }
        };
        let rest = form
            .iter()
            .map(|(j, weight)| (*weight - middle(*weight).into()) * self.constraints[*j].range)
            .sum();
        (
            form.iter()
                .map(|(j, weight)| (*j, middle(*weight)))
                .filter(|(_, weight)| *weight != 0.0)
                .collect(),
            rest,
        )
    }

    /// Adds a constraint, unless the box nearly implies it.
    pub(crate) fn require(&mut self, form: Form, range: Interval) -> Result<(), Empty> {
        let reach: Interval = form
            .iter()
            .map(|(j, weight)| Interval::from(*weight) * self.constraints[*j].range)
            .sum();
        let range = Some(range.meet(reach)).filter(|range| !range.is_empty()).ok_or(Empty)?;
        if range.width() < reach.width() - SLACK {
            self.entries += form.len() + 4;
            self.values.push(dot(&form, &self.vertex));
            self.constraints.push(Constraint { form, range });
        }
        Ok(())
    }

    fn multipliers(&self, form: &[(usize, f64)]) -> Vec<f64> {
        self.directions.iter().map(|direction| dot(form, direction)).collect()
    }

    /// The range of a form on the whole feasible set, from the current vertex's multipliers.
    fn safe_range(&self, form: &[(usize, f64)]) -> Interval {
        let (mut residual, mut sum) = (vec![Interval::ZERO; self.vertex.len()], Interval::ZERO);
        form.iter().for_each(|(j, weight)| residual[*j] = (*weight).into());
        for (multiplier, (active, _)) in self.multipliers(form).into_iter().zip(&self.active) {
            if *active >= residual.len() && multiplier.is_normal() {
                let Constraint { form, range } = &self.constraints[*active];
                sum = sum + Interval::from(multiplier) * *range;
                form.iter().for_each(|(j, weight)| {
                    residual[*j] = residual[*j] - Interval::from(multiplier) * (*weight).into()
                });
            }
        }
        let rest = residual
            .into_iter()
            .zip(&self.constraints)
            .filter(|(weight, _)| *weight != Interval::ZERO);
        sum + rest.map(|(weight, bound)| weight * bound.range).sum()
    }

    /// How fast each constraint changes along a direction.
    fn rates(&self, k: usize) -> Vec<f64> {
        self.constraints
            .iter()
            .map(|constraint| dot(&constraint.form, &self.directions[k]))
            .collect()
    }

    /// Moves along direction `k` until a constraint is at one of its bounds, and makes it the active one.
    fn pivot(&mut self, k: usize, rates: &[f64], (entering, side): (usize, f64), work: &mut Work) {
        let Constraint { form, range } = &self.constraints[entering];
        let length = (if side > 0.0 { range.high() } else { range.low() } - self.values[entering])
            / rates[entering];
        let mut direction = std::mem::take(&mut self.directions[k]);
        self.vertex.iter_mut().zip(&direction).for_each(|(y, step)| *y += length * step);
        self.values.iter_mut().zip(rates).for_each(|(value, rate)| *value += length * rate);
        direction.iter_mut().for_each(|step| *step /= rates[entering]);
        for other in self.directions.iter_mut().filter(|other| !other.is_empty()) {
            let share = dot(form, other);
            if share.abs() > f64::EPSILON {
                other.iter_mut().zip(&direction).for_each(|(own, step)| *own -= share * step);
                work.add(direction.len() / 2);
            }
        }
        work.add(200 + 2 * self.entries + 12 * direction.len());
        (self.directions[k], self.active[k]) = (direction, (entering, side));
    }

    /// Moves to a feasible vertex by the dual method, and returns whether it got there.
    pub(crate) fn make_feasible(&mut self, work: &mut Work) -> Result<bool, Empty> {
        let n = self.vertex.len();
        // Unequal prices keep the method from cycling.
        let mut prices = (0..n).map(|k| 1.0 + (k as f64).sin() / 2.0).collect_vec();
        for _ in 0..FEASIBILITY_PIVOTS * (n + 1) {
            let excesses = self.constraints.iter().zip(&self.values).map(|(constraint, value)| {
                (value - constraint.range.high()).max(constraint.range.low() - value)
            });
            let Some((worst, _)) = excesses
                .enumerate()
                .max_by(|x, y| x.1.total_cmp(&y.1))
                .filter(|(_, excess)| *excess > SLACK)
            else {
                return Ok(true);
            };
            let Constraint { form, range } = &self.constraints[worst];
            let side = if self.values[worst] > range.high() { 1.0 } else { -1.0 };
            let helps = self
                .multipliers(form)
                .into_iter()
                .zip(&self.active)
                .map(|(rate, (_, own))| rate * side * own)
                .collect_vec();
            let cost = |k: &usize| (prices[*k] + SLACK) / helps[*k];
            let Some(k) = (0..n)
                .filter(|k| helps[*k] > LEAST_PIVOT)
                .min_by(|x, y| cost(x).total_cmp(&cost(y)))
            else {
                return if self.safe_range(form).meet(*range).is_empty() {
                    Err(Empty)
                } else {
                    Ok(false)
                };
            };
            let price = prices[k] / helps[k];
            prices
                .iter_mut()
                .zip(&helps)
                .for_each(|(own, help)| *own = (*own - price * help).max(0.0));
            prices[k] = price;
            self.pivot(k, &self.rates(k), (worst, side), work);
            if work.is_over() {
                break;
            }
        }
        Ok(false)
    }

    /// A number that a form does not exceed, by the primal method from a feasible vertex.
    pub(crate) fn maximum(&mut self, form: &[(usize, f64)], work: &mut Work) -> f64 {
        for _ in 0..OPTIMUM_PIVOTS * self.vertex.len() + 10 {
            let gains = self.multipliers(form).into_iter().zip(&self.active).map(
                |(multiplier, (active, side))| {
                    if self.constraints[*active].range.width() < SLACK {
                        0.0
                    } else {
                        -multiplier * side
                    }
                },
            );
            let Some((k, _)) = gains
                .enumerate()
                .max_by(|x, y| x.1.total_cmp(&y.1))
                .filter(|(_, gain)| *gain > SLACK)
            else {
                break;
            };
            let (rates, sign) = (self.rates(k), -self.active[k].1);
            let room = |i: usize| {
                let (range, value) = (self.constraints[i].range, self.values[i]);
                if rates[i] * sign > 0.0 { range.high() - value } else { value - range.low() }
                    .max(0.0)
            };
            // Of the constraints that block at about the same place, the steepest is the safest pivot.
            let blocking = || (0..rates.len()).filter(|i| rates[*i].abs() > LEAST_PIVOT);
            let reach = blocking()
                .map(|i| (room(i) + SLACK) / rates[i].abs())
                .fold(f64::INFINITY, f64::min);
            let Some(entering) = blocking()
                .filter(|i| room(*i) <= reach * rates[*i].abs())
                .max_by(|x, y| rates[*x].abs().total_cmp(&rates[*y].abs()))
            else {
                break;
            };
            self.pivot(k, &rates, (entering, (rates[entering] * sign).signum()), work);
        }
        work.add(100 * self.vertex.len());
        self.safe_range(form).high()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In the plane, the optimum is the best feasible meeting of two lines.
    #[test]
    fn bounds_are_those_of_the_best_vertex() {
        let (mut rng, work) = (fastrand::Rng::with_seed(1), &mut Work::up_to(u64::MAX));
        for _ in 0..500 {
            let mut line = || [(); 3].map(|()| 4.0 * rng.f64() - 2.0);
            let (objective, mut lines) = (line(), (0..4).map(|_| line()).collect_vec());
            let mut program = Program::new(&[Interval::new(-3.0, 3.0); 2]);
            let added = lines.iter().try_for_each(|[a, b, c]| {
                program.require(vec![(0, *a), (1, *b)], Interval::new(f64::NEG_INFINITY, *c))
            });
            lines.extend([[1.0, 0.0, 3.0], [-1.0, 0.0, 3.0], [0.0, 1.0, 3.0], [0.0, -1.0, 3.0]]);
            let vertices = lines.iter().cartesian_product(&lines).map(|([a, b, c], [d, e, f])| {
                [c * e - b * f, a * f - c * d].map(|x| x / (a * e - b * d))
            });
            let feasible =
                vertices.filter(|[x, y]| lines.iter().all(|[a, b, c]| a * x + b * y <= c + 1e-12));
            let best = feasible.map(|[x, y]| objective[0] * x + objective[1] * y).reduce(f64::max);
            assert_eq!(
                added.and_then(|()| program.make_feasible(work)),
                best.map(|_| true).ok_or(Empty)
            );
            if let Some(best) = best {
                let bound = program.maximum(&[(0, objective[0]), (1, objective[1])], work);
                assert!((best - 1e-11..best + 1e-6).contains(&bound));
            }
        }
    }
}
