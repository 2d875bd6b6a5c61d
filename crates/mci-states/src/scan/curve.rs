//! One curve of states within a face, followed by pseudo-arclength continuation.
//!
//! A species moves in its logarithm, and a variable of either sign in its inverse hyperbolic sine. So
//! each is resolved at every magnitude, and a curve that leaves the face runs off to infinity.

use itertools::Itertools;
use mci_homotopy::Monitor;
use mci_numeric::tolerance::{NOISE, SAME_POINT, SETTLED};
use mci_numeric::vector::{difference, distance, dot, largest, moved};
use mci_numeric::{
    Convergence, Equations, Floats, Lu, Matrix, Pivoting, Stop, Undefined, equilibrate, newton,
};

use super::range::Range;
use super::spectrum::{eigenvalues, has_imaginary_pair, unstable};
use crate::face::Face;
use crate::numerical::balances::balances;

/// How the states change at a special point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum BifurcationKind {
    /// A state enters or leaves the orthant.
    Boundary,
    /// Branches cross.
    Branch,
    /// Two states meet and vanish.
    Fold,
    /// A pair of eigenvalues crosses the imaginary axis.
    Hopf,
}

const LONGEST_STEP: f64 = 0.15;
const MOST_NODES: usize = 20_000;

/// Below this slope the parameter has all but stopped. If the curve then goes on for so long, it has left.
const STALLED: f64 = 1e-10;
const DEPARTURE: f64 = 30.0;

/// Below this slope or this change the parameter is creeping: steps may be longer, and it is known well enough.
const CREEPING: f64 = 1e-4;

/// The first step. It is also short enough not to jump to a neighbouring curve.
const SHORT_STEP: f64 = 1e-3;

/// A curve that allows no longer step is lost.
const SHORTEST_STEP: f64 = 1e-11;

/// A variable of either sign moves linearly below this share of its size, and the parameter below this share of its range.
const LINEAR_VARIABLE: f64 = 1e-2;
const LINEAR_PARAMETER: f64 = 1e-6;

/// Changes of the signature that lie this close are one event, and points of the curve the same.
const SAME_EVENT: f64 = 3e-5;
const SAME_PLACE: f64 = 1e-5;

/// A value of the parameter may be off by this share, after the way to its coordinate and back.
const ROUNDING: f64 = 1e-12;

/// A smaller pivot belongs to an equation that follows from the others.
const LEAST_PIVOT: f64 = 1e-10;

/// Special points are located by these corrections, so they go on to rounding.
const CORRECTION: Convergence =
    Convergence::within(ROUNDING).or_lost_below(SAME_POINT).limited(1.0, 0.7);

/// The equations of a curve in a hyperplane. Their further right side gives the tangent.
struct Across<'a>(&'a Curve<'a>, &'a [f64]);

impl Equations<Floats> for Across<'_> {
    fn rows_at(&self, coordinates: &[f64]) -> Result<Matrix, Undefined> {
        let (Self(curve, normal), values) = (self, self.0.values(coordinates));
        let mut all = curve.face.laws.gradients(&values);
        let mut rows =
            curve.equations.iter().map(|&row| std::mem::take(&mut all[row])).collect_vec();
        for row in &mut rows {
            row.iter_mut()
                .zip(&values)
                .zip(&curve.scales)
                .for_each(|((entry, x), scale)| *entry *= scale.map_or(*x, |scale| x.hypot(scale)));
            row.push(0.0);
        }
        rows.push(normal.iter().copied().chain([0.0, 1.0]).collect());
        equilibrate(&mut rows);
        Ok(rows)
    }
}

/// A point that has been moved onto a curve.
struct Corrected {
    coordinates: Vec<f64>,
    tangent: Vec<f64>,
    orientation: bool,
}

/// What changes at a special point.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Signature {
    is_rising: bool,
    /// The sign of the Jacobian's determinant, bordered by the tangent.
    orientation: bool,
    unstable: Option<usize>,
}

#[derive(Clone)]
struct Node {
    coordinates: Vec<f64>,
    tangent: Vec<f64>,
    signature: Signature,
}

/// A point of a curve, as the values of all variables.
#[derive(Clone)]
pub(super) struct Sample {
    pub(super) point: Vec<f64>,
    /// Whether stability may differ on its two sides.
    pub(super) is_cut: bool,
    pub(super) kind: Option<BifurcationKind>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Closed,
    Left,
    Lost,
}

pub(super) struct Curve<'a> {
    pub(super) face: Face<'a>,
    range: Range,
    /// The position of the parameter in the face.
    parameter: usize,
    /// The equations that cut out the curve. On the boundary others may hold along it too.
    equations: Vec<usize>,
    /// For a variable of either sign, the magnitude below which it moves linearly.
    scales: Vec<Option<f64>>,
    pub(super) samples: Vec<Sample>,
    /// Whether it could be followed to both ends.
    pub(super) is_followed_to_ends: bool,
}

impl<'a> Curve<'a> {
    /// The curve through a point, which gives the values of all variables. There is none if it is singular there.
    pub(super) fn through(
        face: Face<'a>,
        point: &[f64],
        range: Range,
        monitor: &dyn Monitor,
    ) -> Option<Self> {
        let (start, parameter) = (
            face.restrict(point),
            face.kept.partition_point(|variable| *variable < face.flow.reported()),
        );
        let typical = crate::numerical::simulation::typical_size(face.flow);
        let mut scales = face
            .variables()
            .zip(&start)
            .map(|(variable, x)| {
                variable.is_signed.then(|| {
                    LINEAR_VARIABLE * if x.is_normal() { x.abs().min(typical) } else { typical }
                })
            })
            .collect_vec();
        scales[parameter] =
            (range.low <= 0.0).then_some(LINEAR_PARAMETER * (range.high - range.low));
        let equations = match face.freedom() {
            1 => (0..start.len() - 1).collect(),
            _ => independent_equations(&face, &start, parameter)?,
        };
        let mut curve = Self {
            face,
            range,
            parameter,
            equations,
            scales,
            samples: Vec::new(),
            is_followed_to_ends: true,
        };
        let mut halves = Vec::new();
        for sign in [1.0, -1.0] {
            let first = curve.node(curve.coordinates(&start), &curve.along_parameter(sign))?;
            let (samples, ending) = curve.follow(first, monitor);
            halves.push(samples);
            curve.is_followed_to_ends &= ending != Ending::Lost;
            if ending == Ending::Closed {
                break;
            }
        }
        let backward = halves.get(1).into_iter().flat_map(|half| half[1..].iter().rev());
        curve.samples = backward.chain(&halves[0]).cloned().collect();
        Some(curve)
    }

    /// Each end at which it leaves its piece, with a point from its inside.
    pub(super) fn border_crossings(&self) -> impl Iterator<Item = (&Sample, &[f64])> {
        let parameter = self.face.flow.reported();
        let has_borders = self.face.variables().any(|variable| variable.is_border);
        let ends = [self.samples.iter().collect_vec(), self.samples.iter().rev().collect_vec()]
            .into_iter()
            .filter(move |_| has_borders);
        ends.filter_map(move |samples| {
            let end = *samples.first().filter(|end| end.kind == Some(BifurcationKind::Boundary))?;
            let inner = samples.iter().find(|sample| {
                self.range.distance(sample.point[parameter], end.point[parameter]) > SAME_PLACE
            })?;
            Some((end, &inner.point[..]))
        })
    }

    /// Whether a state of its face lies on it.
    pub(super) fn holds(&self, point: &[f64]) -> bool {
        let (wanted, parameter) =
            (self.coordinates(&self.face.restrict(point)), self.face.flow.reported());
        self.samples.iter().tuple_windows().any(|(from, to)| {
            let slack = ROUNDING * point[parameter].abs();
            (from.point[parameter].min(to.point[parameter]) - slack
                ..=from.point[parameter].max(to.point[parameter]) + slack)
                .contains(&point[parameter])
                && {
                    let [from, to] = [from, to]
                        .map(|sample| self.coordinates(&self.face.restrict(&sample.point)));
                    self.passes(&from, &to, &wanted)
                }
        })
    }

    /// Whether the arc between two points goes through a third.
    fn passes(&self, from: &[f64], to: &[f64], wanted: &[f64]) -> bool {
        let (chord, offset) = (difference(to, from), difference(wanted, from));
        let share = dot(&chord, &offset) / dot(&chord, &chord);
        let guess = moved(from, &chord, share);
        let is_within = |point: &[f64], reach: f64| distance(point, wanted) < reach;
        (-0.01..1.01).contains(&share)
            && is_within(&guess, largest(chord.iter().copied()))
            && self
                .correct(guess, &chord)
                .is_ok_and(|point| is_within(&point.coordinates, SAME_PLACE))
    }

    fn along_parameter(&self, sign: f64) -> Vec<f64> {
        (0..self.scales.len()).map(|k| if k == self.parameter { sign } else { 0.0 }).collect()
    }

    fn coordinates(&self, values: &[f64]) -> Vec<f64> {
        values
            .iter()
            .zip(&self.scales)
            .map(|(x, scale)| scale.map_or(x.ln(), |scale| (x / scale).asinh()))
            .collect()
    }

    fn values(&self, coordinates: &[f64]) -> Vec<f64> {
        coordinates
            .iter()
            .zip(&self.scales)
            .map(|(y, scale)| scale.map_or(y.exp(), |scale| scale * y.sinh()))
            .collect()
    }

    fn value(&self, node: &Node) -> f64 {
        self.values(&node.coordinates)[self.parameter]
    }

    fn sample(&self, node: &Node) -> Sample {
        Sample {
            point: self.face.lift_floats(&self.values(&node.coordinates)),
            is_cut: false,
            kind: None,
        }
    }

    /// Newton's method in the hyperplane across a direction.
    fn correct(&self, guess: Vec<f64>, across: &[f64]) -> Result<Corrected, Stop> {
        let (coordinates, last) =
            newton(&Floats, &Across(self, across), guess, 12, |step| CORRECTION.judge(step))
                .converged()?;
        let holds = |rows: Matrix| largest(rows.iter().map(|row| row[coordinates.len()])) < NOISE;
        if self.face.freedom() < 1
            && !balances(&self.face.laws, &self.values(&coordinates)).is_ok_and(holds)
        {
            return Err(Stop::LeftDomain);
        }
        let size = largest(last.solution.iter().map(|row| row[1]));
        let tangent = last.solution.iter().map(|row| row[1] / size).collect();
        Ok(Corrected {
            coordinates,
            tangent,
            orientation: last.jacobian.has_positive_determinant(),
        })
    }

    fn node(&self, guess: Vec<f64>, across: &[f64]) -> Option<Node> {
        let Corrected { coordinates, tangent, orientation } = self.correct(guess, across).ok()?;
        let unstable =
            eigenvalues(self.face.flow, &self.face.lift_floats(&self.values(&coordinates)))
                .map(|all| unstable(&all));
        Some(Node {
            signature: Signature {
                is_rising: tangent[self.parameter] > 0.0,
                orientation,
                unstable,
            },
            coordinates,
            tangent,
        })
    }

    /// The next node, if the step is short enough to be sure that it lies on the same curve.
    fn step(&self, here: &Node, length: f64) -> Option<Node> {
        let guess = moved(&here.coordinates, &here.tangent, length);
        let next = self.node(guess.clone(), &here.tangent)?;
        let is_smooth = distance(&next.coordinates, &guess) < 0.1 * length + SETTLED
            && distance(&next.tangent, &here.tangent) < 0.15;
        // A change of orientation is either a branch point or a jump to a neighbour, which short steps avoid.
        let is_sure = next.signature.orientation == here.signature.orientation
            || length < SHORT_STEP
            || here.tangent[self.parameter].abs() < STALLED;
        (is_smooth
            && is_sure
            && self.range.distance(self.value(here), self.value(&next)) < 1.0 / 50.0)
            .then_some(next)
    }

    fn follow(&self, first: Node, monitor: &dyn Monitor) -> (Vec<Sample>, Ending) {
        let (mut samples, mut here, mut length) =
            (vec![self.sample(&first)], first.clone(), SHORT_STEP);
        let mut stalled_since: Option<(usize, Node)> = None;
        while samples.len() < MOST_NODES && length > SHORTEST_STEP && !monitor.is_cancelled() {
            let Some(mut next) = self.step(&here, length) else {
                length /= 2.0;
                continue;
            };
            let (value, slope) = (self.value(&next), next.tangent[self.parameter].abs());
            let is_outside = !(self.range.low..=self.range.high).contains(&value);
            let is_closed = samples.len() > 3
                && self.passes(&here.coordinates, &next.coordinates, &first.coordinates);
            if is_outside {
                let mut edge = self.values(&next.coordinates);
                edge[self.parameter] = value.clamp(self.range.low, self.range.high);
                let (goal, chord) = (
                    self.coordinates(&edge)[self.parameter],
                    difference(&next.coordinates, &here.coordinates),
                );
                let guess = moved(
                    &here.coordinates,
                    &chord,
                    (goal - here.coordinates[self.parameter]) / chord[self.parameter],
                );
                let Some(last) =
                    self.node(guess, &self.along_parameter(chord[self.parameter].signum()))
                else {
                    return (samples, Ending::Left);
                };
                next = last;
            } else if is_closed {
                next = first.clone();
            }
            if slope.max(here.tangent[self.parameter].abs()) > STALLED {
                stalled_since = None;
                samples.extend(self.special_points(here, &next));
            }
            samples.push(self.sample(&next));
            if is_outside || is_closed {
                return (samples, if is_closed { Ending::Closed } else { Ending::Left });
            } else if slope < STALLED {
                let (count, since) =
                    stalled_since.get_or_insert_with(|| (samples.len(), next.clone()));
                if distance(&next.coordinates, &since.coordinates) > DEPARTURE {
                    samples.truncate(*count);
                    samples.extend(self.limit(since, &next));
                    return (samples, Ending::Left);
                }
            }
            (here, length) = (
                next,
                (length * 1.6).min(if slope < CREEPING {
                    10.0 * LONGEST_STEP
                } else {
                    LONGEST_STEP
                }),
            );
        }
        // Rounding can end a curve on its way out, when the parameter is already known well enough.
        let far = samples
            .iter()
            .rev()
            .map(|sample| self.coordinates(&self.face.restrict(&sample.point)))
            .take_while(|y| (y[self.parameter] - here.coordinates[self.parameter]).abs() < CREEPING)
            .last();
        match far.filter(|far| {
            here.tangent[self.parameter].abs() < SAME_POINT
                && distance(far, &here.coordinates) > 4.0
        }) {
            Some(coordinates) => {
                samples.extend(self.limit(&Node { coordinates, ..here.clone() }, &here));
                (samples, Ending::Left)
            }
            None => (samples, Ending::Lost),
        }
    }

    /// The point on the boundary that a curve runs to, unless that is at infinity or a pole.
    fn limit(&self, earlier: &Node, last: &Node) -> Option<Sample> {
        let (mut values, changes) =
            (self.values(&last.coordinates), difference(&last.coordinates, &earlier.coordinates));
        let noise = 0.02 * largest(changes.iter().copied());
        for (k, variable) in
            self.face.variables().enumerate().filter(|(k, _)| changes[*k].abs() > noise)
        {
            if changes[k] >= 0.0
                || (variable.is_divisor && !variable.is_border)
                || variable.is_signed
            {
                return None;
            }
            values[k] = 0.0;
        }
        Some(Sample {
            point: self.face.lift_floats(&values),
            is_cut: true,
            kind: Some(BifurcationKind::Boundary),
        })
    }

    /// Halves the arc between two nodes, keeping the half in which the signature first changes.
    fn bisect(&self, mut ends: [Node; 2], times: usize) -> [Node; 2] {
        for _ in 0..times {
            let chord = difference(&ends[1].coordinates, &ends[0].coordinates);
            let Some(middle) =
                self.node(moved(&ends[0].coordinates, &chord, 0.5), &ends[0].tangent)
            else {
                break;
            };
            if distance(&middle.coordinates, &ends[0].coordinates) > largest(chord) {
                break;
            }
            let side = usize::from(middle.signature != ends[0].signature);
            ends[side] = middle;
        }
        ends
    }

    fn special_points(&self, mut from: Node, to: &Node) -> Vec<Sample> {
        let mut found = Vec::new();
        while from.signature != to.signature && found.len() < 4 {
            // Changes that lie this close are taken for one event.
            let times = (distance(&to.coordinates, &from.coordinates) / SAME_EVENT).log2().max(0.0)
                as usize;
            let [before, after] = self.bisect([from, to.clone()], times);
            let (x, y, mut sample) = (
                before.signature,
                after.signature,
                self.sample(&self.bisect([before, after.clone()], 24)[1]),
            );
            let crossed = x.unstable.zip(y.unstable).map_or(0, |(x, y)| x.abs_diff(y));
            sample.kind = match crossed {
                _ if x.orientation != y.orientation => Some(BifurcationKind::Branch),
                _ if x.is_rising != y.is_rising => Some(BifurcationKind::Fold),
                0 => None,
                _ if crossed % 2 == 0
                    && eigenvalues(self.face.flow, &sample.point)
                        .is_some_and(|all| has_imaginary_pair(&all)) =>
                {
                    Some(BifurcationKind::Hopf)
                }
                _ => self.face.is_zero.contains(&true).then_some(BifurcationKind::Boundary),
            };
            found.push(Sample { is_cut: true, ..sample });
            from = after;
        }
        found
    }
}

/// As many equations as fix a point of a face that has more, once the parameter is fixed.
fn independent_equations(face: &Face, point: &[f64], parameter: usize) -> Option<Vec<usize>> {
    let mut rows = balances(&face.laws, point).ok()?;
    rows.iter_mut().for_each(|row| _ = row.remove(parameter));
    let lu = Lu::new(Floats, rows, point.len() - 1, Pivoting::Complete);
    let sound = lu.pivots().iter().filter(|pivot| pivot.value.abs() > LEAST_PIVOT);
    Some(sound.map(|pivot| pivot.row).collect_vec()).filter(|rows| rows.len() + 1 == point.len())
}
