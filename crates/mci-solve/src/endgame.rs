//! The end of one path, at a precision that rises as the Jacobian nears a singular one.
//!
//! The clock is `τ = ln s`. Near the end each coordinate's velocity `v = dζ/dτ` is a constant, if it
//! goes to zero or infinity, or else falls as `exp(λ τ)`. Predicting by that law lets the steps
//! double, so a few dozen of them reach a time of `10^-290`. Velocities and steps are floats, and
//! only the point and the equations need more bits.

use std::f64::consts::LN_2;

use itertools::Itertools;
use mci_certify::{CertifiedRoot, Polynomials};
use mci_homotopy::Monitor;
use mci_numeric::tolerance::{NOISE, SAME_POINT, SETTLED};
use mci_numeric::vector::largest;
use mci_numeric::{
    Arithmetic, Complex, Correction, Disc, Discs, Equations, MOST_BITS, Matrix, SparseSystem, Stop,
    Undefined, add_logarithmic_gradient, exponential_less_one, newton,
};

use crate::tracking::homotopy::{Homotopy, turn};
use crate::tracking::lockstep::logarithm_of_one_less;

const LAST_CLOCK: f64 = -660.0;

/// A path that leaves along a valley as narrow as the time outruns the floats that predict it, from about here.
const STALLING_CLOCK: f64 = -34.0;

/// The depth that must do for a path that can be followed no further.
const LEAST_DEPTH: f64 = 35.0;

const USUAL_STEPS: u64 = 30;
const MOST_STEPS: u64 = 400;
const CORRECTIONS: usize = 8;

/// A velocity above this may be a power with which a coordinate leaves.
pub(crate) const LEAST_POWER: f64 = 1e-3;

/// A velocity that changes more slowly than this is a constant, and at the last clock one below it is none.
const STEADY: f64 = 1e-4;

/// A path whose steps of the clock are shorter than this has come to a halt.
const SHORTEST_STEP: f64 = 1e-9;

/// Below this, `(exp(z) - 1) / z` is 1 for all that a prediction needs.
const NO_GROWTH: f64 = 1e-12;

/// The error of a limit is at most this many times the speed that is left. Extrapolation may gain a
/// further square root of the speed, but needs a factor of `1 / SETTLED` to be safe.
const ERROR_PER_SPEED: f64 = 1e3;

/// What became of a path.
#[derive(Clone, Debug)]
pub(crate) enum Fate {
    Found(CertifiedRoot),
    Limit(Limit),
    Left,
    Failed,
}

/// A point that a path appears to approach, and that has no certificate.
#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub(crate) point: Vec<Disc>,
    /// About the relative error of each coordinate that is not zero.
    pub(crate) error: f64,
}

impl Limit {
    /// Whether it has been followed at a higher precision.
    pub(crate) fn is_accurate(&self) -> bool {
        self.error < SETTLED
    }

    /// Whether two ends agree within their errors.
    pub(crate) fn is_near(&self, other: &Self) -> bool {
        let (reach, bits) = (self.error + other.error, 64 + (-self.error.log2()) as u64);
        let agree = |(x, y): (&Disc, &Disc)| match [x, y].map(Disc::is_zero) {
            [false, false] => {
                (x.log2_bound() - y.log2_bound()).abs() * LN_2 < reach + SETTLED
                    && x.minus(y, bits).log2_bound() < x.log2_bound() + reach.log2() + 4.0
            }
            [first, second] => first == second,
        };
        self.point.iter().zip(&other.point).all(agree)
    }
}

pub(crate) struct Endgame<'a> {
    pub(crate) homotopy: &'a Homotopy,
    /// The system at the end.
    pub(crate) target: &'a Polynomials,
    pub(crate) may_vanish: &'a [bool],
    /// Coordinates that are closer than `exp` of minus this are one, and beyond `exp` of this they have left.
    pub(crate) depth: f64,
    pub(crate) monitor: &'a dyn Monitor,
}

struct Position {
    clock: f64,
    point: Vec<Disc>,
    velocity: Vec<Complex>,
    log2_pivot: f64,
}

/// A position with what led to it.
struct Corrected {
    position: Position,
    /// The sum of the corrections.
    shift: Vec<Complex>,
    /// The largest ratio of one correction to the one before.
    slowness: f64,
}

/// The homotopy at one time. Its further right side gives the velocity.
struct Moment<'a> {
    system: &'a SparseSystem<Discs>,
    /// What each element is multiplied by, and the derivative of that factor's logarithm by the clock.
    factors: Vec<(Disc, Disc)>,
}

impl Equations<Discs> for Moment<'_> {
    fn rows_at(&self, point: &[Disc]) -> Result<Matrix<Disc>, Undefined> {
        let (n, arithmetic) = (point.len(), self.system.arithmetic());
        let monomials = self.system.monomials_at(point).ok_or(Undefined)?;
        let elements = monomials
            .iter()
            .zip(&self.factors)
            .map(|(x, (factor, _))| arithmetic.mul(x, factor))
            .collect_vec();
        let row = |terms: &Vec<(usize, Disc)>| {
            let (mut row, mut scale) = (vec![Disc::ZERO; n + 2], i128::MIN);
            for (column, coefficient) in terms {
                let term = arithmetic.mul(coefficient, &elements[*column]);
                add_logarithmic_gradient(
                    arithmetic,
                    &self.system.monomials()[*column],
                    &term,
                    &mut row,
                );
                row[n] = arithmetic.add(&row[n], &term);
                row[n + 1] =
                    arithmetic.add(&row[n + 1], &arithmetic.mul(&term, &self.factors[*column].1));
                scale = scale.max(term.mantissa_and_exponent().1);
            }
            row.into_iter().map(|entry| entry.shifted(-scale)).collect()
        };
        Ok(self.system.rows().iter().map(row).collect())
    }

    fn lowered(&self, arithmetic: &Discs, _: usize, x: &Disc, step: &Disc) -> Disc {
        arithmetic.sub(x, &arithmetic.mul(x, step))
    }
}

fn velocity(correction: &Correction<Discs>) -> Vec<Complex> {
    correction.solution.iter().map(|row| -row[1].to_float()).collect()
}

fn moved(point: &[Disc], by: impl Iterator<Item = Complex>, bits: u64) -> Vec<Disc> {
    point
        .iter()
        .zip(by)
        .map(|(x, shift)| x.times(&Disc::exponential(shift, bits), bits).centre())
        .collect()
}

impl Endgame<'_> {
    fn system(&self, bits: u64) -> SparseSystem<Discs> {
        self.homotopy
            .polynomials
            .to_system(Discs::centres(bits), |value| Disc::from_exact(value, bits))
    }

    /// About the multiplications that one path takes.
    pub(crate) fn cost(&self) -> u64 {
        let (system, n) = (&self.homotopy.polynomials, self.target.variables() as u64);
        let terms = system
            .matrix()
            .rows()
            .iter()
            .flatten()
            .map(|(column, _)| 2 + system.monomials()[*column].len() as u64)
            .sum::<u64>();
        100 * (terms + 4 * system.size() as u64 + n * n * (n / 3 + 2))
    }

    /// Follows a path on from the logarithms of its point at some time, and says about how many
    /// multiplications that took. Each `retry` makes the steps shorter.
    pub(crate) fn follow(
        &self,
        weights: &[f64],
        time: f64,
        from: &[Complex],
        retry: i32,
    ) -> (Fate, u64) {
        let mut steps = 0;
        let fate = self.fate(weights, time, from, retry, &mut steps);
        (fate, self.cost() * steps / USUAL_STEPS)
    }

    fn fate(
        &self,
        weights: &[f64],
        time: f64,
        from: &[Complex],
        retry: i32,
        steps: &mut u64,
    ) -> Fate {
        let mut system = self.system(192);
        let start = from.iter().map(|z| Disc::exponential(*z, 64)).collect();
        let first = from
            .iter()
            .all(|z| z.is_finite())
            .then(|| self.correct(&system, weights, start, time.ln(), 0.5));
        let Some(Ok(Corrected { position: mut here, .. })) = first else { return Fate::Failed };
        let (mut rates, mut step, aim) =
            (vec![Complex::ZERO; from.len()], -0.1, 0.03 / 8f64.powi(retry));
        while *steps < MOST_STEPS << retry.min(2) {
            *steps += 1;
            let clock = (here.clock + step).max(LAST_CLOCK);
            step = clock - here.clock;
            let bits = (96.0
                + (-2.2 * here.log2_pivot).max(-1.5 * here.clock)
                    * (1.0 + step / here.clock.min(-4.0))) as u64;
            if step > -SHORTEST_STEP || bits > MOST_BITS || self.monitor.is_cancelled() {
                break;
            } else if bits > system.bits() {
                system = self.system(bits.next_multiple_of(64));
            }
            let growth = |rate: &Complex| {
                Some(rate * step)
                    .filter(|z| z.norm() > NO_GROWTH && z.re < 1.0)
                    .map_or(Complex::ONE, |z| exponential_less_one(z) / z)
            };
            let predicted = here
                .velocity
                .iter()
                .zip(&rates)
                .map(|(velocity, rate)| velocity * step * growth(rate))
                .collect_vec();
            let Ok(next) = self.correct(
                &system,
                weights,
                moved(&here.point, predicted.iter().copied(), system.bits()),
                clock,
                8.0 * aim,
            ) else {
                step /= 3.0;
                continue;
            };
            for (k, rate) in rates.iter_mut().enumerate() {
                let change = (next.position.velocity[k] - here.velocity[k])
                    .fdiv(predicted[k] + next.shift[k]);
                *rate = if change.is_finite() { change } else { Complex::ZERO };
            }
            let is_regular =
                step < -1.0 && (next.position.log2_pivot - here.log2_pivot).abs() < 0.5;
            here = next.position;
            step = (step * (aim / next.slowness).cbrt().clamp(0.5, 2.0)).max(here.clock.min(-2.0));
            let has_stalled = here.clock < STALLING_CLOCK && step > -0.05;
            if let Some(fate) = self.verdict(&here, &rates, is_regular, has_stalled, system.bits())
            {
                return fate;
            }
        }
        if self.monitor.is_cancelled() {
            return Fate::Failed;
        }
        // What has been reached may still be far better than double precision.
        let shallow = Self { depth: LEAST_DEPTH, ..*self };
        shallow.verdict(&here, &rates, true, false, system.bits()).unwrap_or(Fate::Failed)
    }

    /// What has become of the path, if that is clear by now.
    fn verdict(
        &self,
        here: &Position,
        rates: &[Complex],
        is_regular: bool,
        has_stalled: bool,
        bits: u64,
    ) -> Option<Fate> {
        let is_last = here.clock <= LAST_CLOCK;
        let is_leaving =
            |k: usize| here.velocity[k].re.abs() > LEAST_POWER && rates[k].norm() < STEADY;
        let is_far = |k: usize| {
            is_leaving(k) && (is_last || here.velocity[k].re.abs() * -here.clock > self.depth)
        };
        let coordinates = || 0..rates.len();
        if coordinates().any(|k| {
            (is_far(k) || (has_stalled && is_leaving(k)))
                && (here.velocity[k].re < 0.0 || !self.may_vanish[k])
        }) {
            return Some(Fate::Left);
        }
        let speed = largest(coordinates().filter(|&k| !is_far(k)).map(|k| here.velocity[k].norm()));
        let has_zeros = coordinates().any(is_far);
        let has_settled = speed < (-self.depth).exp() || (is_last && speed < STEADY);
        let limit = || {
            let rest = |k: usize| {
                Some(-here.velocity[k].fdiv(rates[k]))
                    .filter(|_| rates[k].re > LEAST_POWER && !is_far(k))
                    .unwrap_or_default()
            };
            let point = moved(&here.point, coordinates().map(rest), bits);
            point
                .into_iter()
                .enumerate()
                .map(|(k, x)| if is_far(k) { Disc::ZERO } else { x })
                .collect_vec()
        };
        if has_settled || (!has_zeros && is_regular && speed < SAME_POINT) {
            // The root must be the one that this path is heading for, and no neighbour of it.
            let point = limit();
            let is_near = |(x, y): (&Disc, &Disc)| {
                x.is_zero()
                    || x.minus(&y.clone().centre(), bits).log2_bound()
                        < x.log2_bound() + speed.log2().max(-0.5 * bits as f64) + 2.0
            };
            let root = self
                .target
                .certify(&point, bits.max(128))
                .filter(|root| point.iter().zip(root.discs()).all(is_near));
            if let Some(root) = root {
                return Some(Fate::Found(root));
            }
        }
        has_settled.then(|| {
            Fate::Limit(Limit {
                point: limit(),
                error: (ERROR_PER_SPEED * speed)
                    .min((speed.powf(1.5) / SETTLED).max(speed))
                    .max((-self.depth).exp()),
            })
        })
    }

    /// Newton's method at one time, if each correction is at most `slowest` times the one before.
    fn correct(
        &self,
        system: &SparseSystem<Discs>,
        weights: &[f64],
        point: Vec<Disc>,
        clock: f64,
        slowest: f64,
    ) -> Result<Corrected, Stop> {
        let (n, bits, time) = (point.len(), system.bits(), clock.exp());
        let (turned, turning) = turn(time);
        let factor = |(k, (weight, angle)): (usize, (&f64, &f64))| {
            let (logarithm, rate) = (
                Complex::new(time * weight, turned * angle),
                Complex::new(time * weight, time * turning * angle),
            );
            let (logarithm, rate) = if k < self.homotopy.first_vanishing {
                (logarithm, rate)
            } else {
                (logarithm + turned.ln(), rate + time * turning / turned)
            };
            (Disc::exponential(logarithm, bits), Disc::from_float(rate, 0).centre())
        };
        let factors =
            weights.iter().zip(&self.homotopy.angles).enumerate().map(factor).collect_vec();
        let (mut shift, mut slowness) = (vec![Complex::ZERO; n], 0f64);
        let judge = |correction: &Correction<Discs>| {
            let (length, log2_pivot) =
                (correction.log2_length.exp2(), correction.jacobian.log2_least_pivot());
            let last = if correction.number == 0 {
                0.2 / slowest
            } else {
                correction.log2_previous.exp2()
            };
            let velocity = velocity(correction);
            // What is left to go in the coordinates that converge is the scale of their neighbours.
            let scale = largest(
                velocity
                    .iter()
                    .map(|velocity| velocity.norm())
                    .filter(|speed| *speed < LEAST_POWER),
            );
            let noise = NOISE * if scale > 0.0 { scale } else { 1.0 };
            let has_converged = length
                < noise
                    .min((log2_pivot / 2.0 - 10.0).exp2())
                    .max((24.0 - bits as f64 - log2_pivot).exp2());
            if !has_converged && length > slowest * last {
                return Some(Stop::Stalled);
            }
            slowness = slowness.max(match correction.number {
                0 => length / 8.0,
                _ if length < noise => 0.0,
                _ => length / last,
            });
            for (shift, row) in shift.iter_mut().zip(&correction.solution) {
                *shift += logarithm_of_one_less(row[0].to_float());
            }
            (has_converged && velocity.iter().all(|velocity| velocity.is_finite()))
                .then_some(Stop::Converged)
        };
        let (point, last) =
            newton(system.arithmetic(), &Moment { system, factors }, point, CORRECTIONS, judge)
                .converged()?;
        let position = Position {
            clock,
            point,
            velocity: velocity(&last),
            log2_pivot: last.jacobian.log2_least_pivot(),
        };
        Ok(Corrected { position, shift, slowness })
    }
}
