//! Tracking one path, with a cubic predictor and steps that adapt to Newton's contraction.

use mci_certify::Complex;
use mci_homotopy::Monitor;

use crate::homotopy::{Homotopy, Start};
use crate::newton::Newton;

/// A path that has not reached 0 by this time is judged by its speed.
const LAST_TIME: f64 = 1e-12;

const MOST_STEPS: usize = 20_000;

/// A path has failed if it stopped before the time, or a coordinate that goes as a power of the time,
/// had changed by this factor. After that, its speed tells its fate.
const ENDGAME: f64 = 1e-6;

/// A path that crawls after that is not followed for more steps than this.
const ENDGAME_STEPS: usize = 150;

/// What a step aims for.
struct Tolerance {
    /// The distance from the prediction to the path.
    error: f64,
    /// The ratio of one correction to the one before.
    contraction: f64,
    /// A correction below this may be rounding noise, and says nothing about contraction.
    noise: f64,
}

impl Tolerance {
    fn new(care: i32) -> Self {
        Self {
            error: 0.15 / 16f64.powi(care),
            contraction: 0.03 / 16f64.powi(care),
            noise: 1e-7 / 16f64.powi(care),
        }
    }

    /// Corrects a prediction, and returns by what factor it missed the aim.
    fn correct(&self, newton: &mut Newton, node: &mut Node) -> f64 {
        let mut last = newton.correct(&mut node.point, node.time);
        let mut distance = last;
        // In a narrow, curved valley Newton's method drops to the floor and slides along it by
        // turns, so one short correction proves little. A correction δ leaves a residual of about
        // δ², and only if that is small beside the least pivot has the method converged.
        for _ in 0..5 {
            if distance > 8.0 * self.error {
                return distance / self.error;
            }
            let next = newton.correct(&mut node.point, node.time);
            let slowness = if next < self.noise { 0.0 } else { next / last / self.contraction };
            (last, distance) = (next, distance + next);
            if slowness < 2.0 && next * next < 1e-3 * newton.least_pivot() {
                return slowness.max(distance / self.error);
            }
        }
        f64::INFINITY
    }
}

/// Where tracking stopped.
#[derive(Clone, Debug)]
pub(crate) struct End {
    /// The logarithms of the coordinates, once the time is near 0.
    pub(crate) point: Vec<Complex>,
    pub(crate) time: f64,
    /// The largest `|s · dζ/ds|`. It tends to 0 if the path converges, and to a positive rational
    /// if a coordinate goes to zero or infinity.
    pub(crate) speed: f64,
    /// The same when the time was at least a hundred times as large.
    pub(crate) earlier_speed: f64,
}

pub(crate) fn is_in_endgame(time: f64, speed: f64) -> bool {
    time.powf(speed.clamp(1.0, 4.0)) <= ENDGAME
}

#[derive(Clone)]
struct Node {
    time: f64,
    point: Vec<Complex>,
    tangent: Vec<Complex>,
}

impl Node {
    /// An ill-conditioned tangent can miss the direction in which the path runs off, and the
    /// secant from the node before does not.
    fn speed(&self, before: &Self) -> f64 {
        let tangent = self.tangent.iter().map(|z| z.norm()).fold(0.0, f64::max);
        let rise =
            self.point.iter().zip(&before.point).map(|(z, w)| (z - w).norm()).fold(0.0, f64::max);
        let secant =
            if before.time > self.time { rise / (before.time / self.time).ln() } else { 0.0 };
        secant.max(self.time * tangent)
    }
}

/// Follows the path from one root of a cell's binomials. Each step of `care` halves the step size.
pub(crate) fn track(
    homotopy: &Homotopy,
    start: &Start,
    root: &[Complex],
    care: i32,
    monitor: &dyn Monitor,
) -> End {
    let tolerance = Tolerance::new(care);
    let mut newton = Newton::new(homotopy, start);
    let mut here = Node { time: start.time, point: root.to_vec(), tangent: root.to_vec() };
    settle(&mut newton, &mut here);
    let (mut before, mut next) = (here.clone(), here.clone());
    let (mut step, mut rejections) = (here.time / 4.0, 0);
    let (mut speeds, mut endgame_steps) = ([(here.time, 0.0); 2], 0);

    for count in 0..MOST_STEPS {
        endgame_steps += usize::from(is_in_endgame(here.time, speeds[1].1));
        if here.time < LAST_TIME
            || endgame_steps > ENDGAME_STEPS << care
            || step < 1e-10 * here.time
            || (count % 64 == 0 && monitor.is_cancelled())
        {
            break;
        }
        // Near the end, a path is often a power of s. It gets there by ratios or in one step.
        next.time = if step >= here.time { 0.0 } else { (here.time - step).max(here.time / 8.0) };
        predict(&before, &here, &mut next);
        let excess = tolerance.correct(&mut newton, &mut next);
        let taken = here.time - next.time;
        rejections = if excess < 5.0 { 0 } else { rejections + 1 };
        if rejections == 2 {
            // The fault may lie with the last node: where the Jacobian is nearly singular, a small
            // error in it spoils its tangent. Or rounding may be in the way.
            newton.take_care(here.time);
            settle(&mut newton, &mut here);
            before = here.clone();
        } else if rejections == 0 {
            newton.tangent(&mut next.tangent);
            newton.balance(&next.point, next.time);
            std::mem::swap(&mut before, &mut here);
            std::mem::swap(&mut here, &mut next);
            if here.time * 100.0 < speeds[1].0 {
                speeds = [speeds[1], (here.time, here.speed(&before))];
            }
        }
        // The predictor's error grows with the fourth power of the step.
        step = taken
            * if excess.is_finite() {
                (0.85 / excess.sqrt().sqrt()).clamp(0.25, 2.5)
            } else {
                0.25
            };
    }
    End {
        speed: here.speed(&before),
        earlier_speed: speeds[0].1,
        point: here.point,
        time: here.time,
    }
}

/// Corrects a node as far as the arithmetic allows, and sets its tangent.
fn settle(newton: &mut Newton, node: &mut Node) {
    _ = (0..8).find(|_| newton.correct(&mut node.point, node.time) < 1e-9);
    newton.tangent(&mut node.tangent);
}

/// Hermite's cubic through the last two nodes, or the tangent at the first.
fn predict(before: &Node, here: &Node, next: &mut Node) {
    let (span, step) = (here.time - before.time, next.time - here.time);
    let ratio = if span == 0.0 { 0.0 } else { step / span };
    for (k, predicted) in next.point.iter_mut().enumerate() {
        let (rise, early, late) =
            (here.point[k] - before.point[k], before.tangent[k] * span, here.tangent[k] * span);
        let (quadratic, cubic) = (early + late * 2.0 - rise * 3.0, early + late - rise * 2.0);
        *predicted =
            here.point[k] + here.tangent[k] * step + (quadratic + cubic * ratio) * ratio * ratio;
    }
}
