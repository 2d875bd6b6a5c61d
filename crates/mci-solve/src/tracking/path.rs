//! The steps along one path: a cubic predictor, and lengths that adapt to Newton's contraction.
//!
//! A path asks for one correction at a time, so that several can share the vector lanes.

use mci_numeric::Complex;
use mci_numeric::tolerance::{NOISE, SETTLED};

use super::newton::Correction;

/// A path that has not reached 0 by this time is judged by its speed.
const LAST_TIME: f64 = 1e-12;

/// A path that comes here has a node here, so that two which have merged can be told. One that is
/// tracked again always comes here.
pub(crate) const MARKED_TIME: f64 = 1e-5;

/// A path has failed if it stopped before the time, or a coordinate that goes as a power of the time,
/// had changed by this factor. After that, its speed tells its fate.
const ENDGAME: f64 = 1e-6;

/// A path that crawls after that is not followed for more steps than this.
const ENDGAME_STEPS: usize = 40;

/// A node with a smaller pivot is too poor to go on from at a higher precision.
const SOUND_PIVOT: f64 = 1e-9;

/// A residual is small if it is below this share of the least pivot.
const SMALL_RESIDUAL: f64 = 1e-3;

/// A step in the logarithm of the time grows from a fall by at most this factor, to a tenth of it.
const STEEPEST_FALL: f64 = 1e-2;

/// A path whose step is below this share of the time has come to a halt.
const SHORTEST_STEP: f64 = 1e-10;

/// What a step aims for.
struct Tolerance {
    /// The distance from the prediction to the path.
    error: f64,
    /// The ratio of one correction to the one before.
    contraction: f64,
    /// A correction below this may be rounding noise, and says nothing about contraction.
    noise: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) time: f64,
    /// The logarithms of the coordinates, once the time is near 0.
    pub(crate) point: Vec<Complex>,
    pub(crate) tangent: Vec<Complex>,
    pub(crate) least_pivot: f64,
}

impl Node {
    /// The largest `|s · dζ/ds|`. It tends to 0 if the path converges, and to a positive rational
    /// if a coordinate goes to zero or infinity.
    fn speed(&self) -> f64 {
        self.time * self.tangent.iter().map(Complex::norm_sqr).fold(0.0, f64::max).sqrt()
    }

    /// An ill-conditioned tangent can miss the direction in which the path runs off, and the
    /// secant from the node before does not.
    fn speed_since(&self, before: &Self) -> f64 {
        let rise = self
            .point
            .iter()
            .zip(&before.point)
            .map(|(z, w)| (z - w).norm_sqr())
            .fold(0.0, f64::max)
            .sqrt();
        self.speed().max(if before.time > self.time {
            rise / (before.time / self.time).ln()
        } else {
            0.0
        })
    }

    fn copy_from(&mut self, other: &Self) {
        self.point.copy_from_slice(&other.point);
        self.tangent.copy_from_slice(&other.tangent);
        (self.time, self.least_pivot) = (other.time, other.least_pivot);
    }
}

/// Where tracking stopped.
#[derive(Clone, Debug)]
pub(crate) struct End {
    pub(crate) last: Node,
    pub(crate) speed: f64,
    /// The speed when the time was at least a hundred times as large.
    pub(crate) earlier_speed: f64,
    /// The last node before 0 that is well conditioned.
    pub(crate) sound: Node,
    /// The point at [`MARKED_TIME`].
    pub(crate) marked: Option<Vec<Complex>>,
}

pub(crate) fn is_in_endgame(time: f64, speed: f64) -> bool {
    time <= ENDGAME || (time < 0.1 && time.powf(speed.clamp(1.0, 4.0)) <= ENDGAME)
}

enum Phase {
    /// The present node is corrected as far as the arithmetic allows.
    Settling,
    /// A prediction is corrected, so far by this much in the last step and in all.
    Correcting { last: f64, distance: f64 },
}

pub(super) struct Path {
    before: Node,
    here: Node,
    next: Node,
    sound: Node,
    marked: Option<Vec<Complex>>,
    tolerance: Tolerance,
    retry: i32,
    phase: Phase,
    corrections: usize,
    /// The last step's length is to be multiplied by this.
    growth: f64,
    /// The times between which that step went.
    last_step: [f64; 2],
    steps_left: usize,
    endgame_steps: usize,
    rejections: usize,
    /// Two times that are a hundredfold apart, with the speeds there.
    speeds: [(f64, f64); 2],
}

impl Path {
    /// The path from a root of a cell's binomials. Each `retry` halves the step size.
    pub(super) fn new(time: f64, root: &[Complex], retry: i32, most_steps: usize) -> Self {
        let node = Node {
            time,
            point: root.to_vec(),
            tangent: vec![Complex::ZERO; root.len()],
            least_pivot: 1.0,
        };
        let strictness = 16f64.powi(retry);
        Self {
            before: node.clone(),
            here: node.clone(),
            next: node.clone(),
            sound: node,
            marked: None,
            tolerance: Tolerance {
                error: 0.15 / strictness,
                contraction: 0.03 / strictness,
                noise: NOISE / strictness,
            },
            retry,
            phase: Phase::Settling,
            corrections: 0,
            growth: 0.25,
            last_step: [time, 0.0],
            steps_left: most_steps,
            endgame_steps: 0,
            rejections: 0,
            speeds: [(time, 0.0); 2],
        }
    }

    /// The node that needs a correction.
    pub(super) fn pending(&mut self) -> &mut Node {
        if matches!(self.phase, Phase::Settling) { &mut self.here } else { &mut self.next }
    }

    /// Notes that the next correction is at twice the precision, which costs as much as several steps.
    pub(super) fn spend_more(&mut self) {
        self.steps_left = self.steps_left.saturating_sub(3).max(1);
    }

    /// Whether steps keep failing, as they do when rounding is in the way.
    pub(super) fn is_stuck(&self) -> bool {
        self.rejections >= 2
    }

    /// Takes note that the pending node has been corrected, and returns whether the path goes on.
    pub(super) fn advance(&mut self, Correction { length, least_pivot }: Correction) -> bool {
        self.corrections += 1;
        let earlier_pivot = std::mem::replace(&mut self.pending().least_pivot, least_pivot);
        let Tolerance { error, contraction, noise } = self.tolerance;
        let Phase::Correcting { last, distance } = self.phase else {
            if length >= SETTLED && self.corrections < 8 {
                return length.is_finite();
            }
            self.before.copy_from(&self.here);
            return self.predict();
        };
        // In a narrow, curved valley Newton's method drops to the floor and slides along it by
        // turns, so one short correction proves little. A correction δ leaves a residual of about
        // δ², and only if that is small beside the least pivot has the method converged. Off
        // the floor the pivot is too large, so it must have stopped falling.
        let (slowness, distance) =
            (if length < noise { 0.0 } else { length / last / contraction }, distance + length);
        let is_on_floor = length * length < SMALL_RESIDUAL * least_pivot
            && (length < noise || least_pivot > 0.4 * earlier_pivot);
        let excess = if self.corrections > 1 && slowness < 2.0 && is_on_floor {
            slowness.max(distance / error)
        } else if distance > 8.0 * error {
            distance / error
        } else if self.corrections > 5 || distance.is_nan() {
            f64::INFINITY
        } else {
            self.phase = Phase::Correcting { last: length, distance };
            return true;
        };
        self.last_step = [self.here.time, self.next.time];
        // The predictor's error grows with the fourth power of the step.
        self.growth = (0.85 / excess.sqrt().sqrt()).clamp(0.25, 2.5);
        self.rejections = if excess < 5.0 { 0 } else { self.rejections + 1 };
        if self.rejections == 2 {
            // The fault may lie with the last node: where the Jacobian is nearly singular, a small
            // error in it spoils its tangent.
            (self.phase, self.corrections) = (Phase::Settling, 0);
            return true;
        } else if self.rejections == 0 {
            self.accept();
        }
        self.predict()
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.before, &mut self.here);
        std::mem::swap(&mut self.here, &mut self.next);
        if self.here.time * 100.0 < self.speeds[1].0 {
            self.speeds = [self.speeds[1], (self.here.time, self.here.speed_since(&self.before))];
        }
        if self.here.time == MARKED_TIME {
            self.marked = Some(self.here.point.clone());
        }
        if self.here.time > 0.0 && self.here.least_pivot > SOUND_PIVOT {
            self.sound.copy_from(&self.here);
        }
    }

    /// Chooses the next step, unless the path has ended.
    fn predict(&mut self) -> bool {
        let (before, here, [from, to]) = (&self.before, &self.here, self.last_step);
        self.steps_left -= 1;
        // A coordinate that passes close by zero is fast for a moment, which is no power of the time.
        let lasting_speed =
            Some(self.speeds[1].1).filter(|earlier| (0.7..1.4).contains(&(here.speed() / earlier)));
        self.endgame_steps += usize::from(is_in_endgame(here.time, lasting_speed.unwrap_or(0.0)));
        // Near the end, a path is often a low power of s, and then smooth in the logarithm of s.
        let is_slow = || here.speed() > before.speed() * (here.time / before.time).powf(0.75);
        let is_logarithmic = here.time < 0.1 && here.time < before.time && is_slow();
        let time = match self.growth * (from - to) {
            _ if is_logarithmic => {
                here.time
                    * (to / from).max(STEEPEST_FALL).powf(self.growth).max(STEEPEST_FALL / 10.0)
            }
            step if step >= here.time && (self.retry == 0 || here.time <= MARKED_TIME) => 0.0,
            step => (here.time - step).max(here.time / 8.0),
        };
        if here.time < LAST_TIME
            || self.steps_left == 0
            || self.endgame_steps > ENDGAME_STEPS << self.retry
            || here.time - time < SHORTEST_STEP * here.time
        {
            return false;
        }
        self.next.time = if time > 0.0 && time < 1.5 * MARKED_TIME && here.time > MARKED_TIME {
            MARKED_TIME
        } else {
            time
        };
        extrapolate(before, here, &mut self.next, is_logarithmic);
        (self.phase, self.corrections) =
            (Phase::Correcting { last: f64::INFINITY, distance: 0.0 }, 0);
        true
    }

    pub(super) fn into_end(self) -> End {
        End {
            speed: self.here.speed_since(&self.before),
            earlier_speed: self.speeds[0].1,
            last: self.here,
            sound: self.sound,
            marked: self.marked,
        }
    }
}

/// Hermite's cubic through the last two nodes, or the tangent at the first.
fn extrapolate(before: &Node, here: &Node, next: &mut Node, is_logarithmic: bool) {
    let distance = |from: f64, to: f64| if is_logarithmic { (to / from).ln() } else { to - from };
    let [early_unit, unit] = if is_logarithmic { [before.time, here.time] } else { [1.0; 2] };
    let (span, step) = (distance(before.time, here.time), distance(here.time, next.time));
    let ratio = if span == 0.0 { 0.0 } else { step / span };
    for (k, predicted) in next.point.iter_mut().enumerate() {
        let (rise, early, late) = (
            here.point[k] - before.point[k],
            before.tangent[k] * (early_unit * span),
            here.tangent[k] * (unit * span),
        );
        let (quadratic, cubic) = (early + late * 2.0 - rise * 3.0, early + late - rise * 2.0);
        *predicted = here.point[k]
            + here.tangent[k] * (unit * step)
            + (quadratic + cubic * ratio) * ratio * ratio;
    }
}
