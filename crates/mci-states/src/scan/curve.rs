//! One curve of states within a face, followed by pseudo-arclength continuation.

use itertools::Itertools;
use mci_homotopy::Monitor;
use mci_numeric::tolerance::{NOISE, SAME_POINT};
use mci_numeric::vector::{difference, distance, dot, largest, moved};
use mci_numeric::{Complex, Floats, Lu, Matrix, Pairs, Pivoting, SparseSystem, Stop};

use super::continuation::{Axes, Corrected, LONGEST_STEP, ROUNDING, SHORT_STEP, correct};
use super::range::Range;
use super::spectrum::{Spectrum, unstable};
use crate::face::Face;
use crate::numerical::balances::balances;
use crate::piece::in_pairs;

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

const MOST_NODES: usize = 20_000;

/// Below this slope the parameter has all but stopped. If the curve then goes on for so long, it has left.
const STALLED: f64 = 1e-10;
const DEPARTURE: f64 = 30.0;

/// Below this slope or this change the parameter is creeping: steps may be longer, and it is known well enough.
const CREEPING: f64 = 1e-4;

/// A curve that allows no longer step is lost.
const SHORTEST_STEP: f64 = 1e-11;

/// Changes of the signature that lie this close are one event, and points of the curve the same.
const SAME_EVENT: f64 = 3e-5;
const SAME_PLACE: f64 = 1e-5;

/// Events between which the parameter moves by less than this share are one, or none if they undo each other.
const SLIVER: f64 = 1e-7;

/// Below this pivot, floats lose too much of a correction.
const POOR_PIVOT: f64 = 1e-5;

/// A step goes at most this share of the way to where a real part would reach zero, unless it is this
/// short already. So it cannot jump over two crossings that lie close together.
const CAUTION: f64 = 0.6;
const CAUTIOUS_STEP: f64 = 2e-4;

/// A smaller pivot belongs to an equation that follows from the others.
const LEAST_PIVOT: f64 = 1e-10;

/// What changes at a special point.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Signature {
    is_rising: bool,
    orientation: bool,
    unstable: Option<usize>,
}

#[derive(Clone)]
struct Node {
    at: Corrected,
    /// By falling real part. There are none if they could not be computed.
    eigenvalues: Vec<Complex>,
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
    /// The equations that cut out the curve, in two precisions. On the boundary others may hold along it too.
    equations: (SparseSystem<Floats>, SparseSystem<Pairs>),
    axes: Axes,
    spectrum: Spectrum<'a>,
    /// The share of the usual length that its steps have.
    pace: f64,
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
        pace: f64,
        monitor: &dyn Monitor,
    ) -> Option<Self> {
        let (start, parameter) = (face.restrict(point), face.first_parameter());
        let equations = match face.freedom() {
            1 => (0..start.len() - 1).collect_vec(),
            _ => independent_equations(&face, &start, parameter)?,
        };
        let mut curve = Self {
            equations: (
                face.laws.select_rows(equations.clone()),
                in_pairs(&face.system, face.variables()).select_rows(equations),
            ),
            axes: Axes::new(&face, &start, &[range]),
            spectrum: Spectrum::new(face.flow),
            face,
            range,
            parameter,
            pace,
            samples: Vec::new(),
            is_followed_to_ends: true,
        };
        let mut halves = Vec::new();
        for sign in [1.0, -1.0] {
            let first =
                curve.node(&curve.axes.coordinates(&start), &curve.along_parameter(sign))?;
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
            (self.axes.coordinates(&self.face.restrict(point)), self.face.flow.reported());
        self.samples.iter().tuple_windows().any(|(from, to)| {
            let slack = ROUNDING * point[parameter].abs();
            (from.point[parameter].min(to.point[parameter]) - slack
                ..=from.point[parameter].max(to.point[parameter]) + slack)
                .contains(&point[parameter])
                && {
                    let [from, to] = [from, to]
                        .map(|sample| self.axes.coordinates(&self.face.restrict(&sample.point)));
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
                .correct(&guess, &chord)
                .is_ok_and(|point| is_within(&point.coordinates, SAME_PLACE))
    }

    fn along_parameter(&self, sign: f64) -> Vec<f64> {
        (0..self.face.kept.len()).map(|k| if k == self.parameter { sign } else { 0.0 }).collect()
    }

    fn value(&self, node: &Node) -> f64 {
        self.axes.values(&node.at.coordinates)[self.parameter]
    }

    fn sample(&self, node: &Node) -> Sample {
        Sample {
            point: self.face.lift_floats(&self.axes.values(&node.at.coordinates)),
            is_cut: false,
            kind: None,
        }
    }

    /// Newton's method in the hyperplane across a direction, with more precision if it needs that.
    fn correct(&self, guess: &[f64], across: &[f64]) -> Result<Corrected, Stop> {
        let plain = correct(&Floats, |at| Ok(self.axes.rows(&self.equations.0, at)), guess, across);
        let point = match plain {
            Ok(point) if point.least_pivot > POOR_PIVOT => point,
            _ => correct(&Pairs, |at| Ok(self.axes.rows(&self.equations.1, at)), guess, across)?,
        };
        let holds = |rows: Matrix| largest(rows.iter().map(|row| row[guess.len()])) < NOISE;
        let is_state = self.face.freedom() == 1
            || balances(&self.face.laws, &self.axes.values(&point.coordinates)).is_ok_and(holds);
        if is_state { Ok(point) } else { Err(Stop::LeftDomain) }
    }

    fn node(&self, guess: &[f64], across: &[f64]) -> Option<Node> {
        let at = self.correct(guess, across).ok()?;
        let eigenvalues =
            self.spectrum.at(&self.face.lift_floats(&self.axes.values(&at.coordinates)));
        let signature = Signature {
            is_rising: at.tangent[self.parameter] > 0.0,
            orientation: at.orientation,
            unstable: eigenvalues.as_deref().map(unstable),
        };
        Some(Node { at, eigenvalues: eigenvalues.unwrap_or_default(), signature })
    }

    /// The next node, if the step is short enough to be sure that it lies on the same curve.
    fn step(&self, here: &Node, length: f64) -> Option<Node> {
        let guess = moved(&here.at.coordinates, &here.at.tangent, length);
        let next = self.node(&guess, &here.at.tangent)?;
        let is_smooth = next.at.follows(&here.at, &guess, length);
        // A change of orientation is either a branch point or a jump to a neighbour, which short steps avoid.
        let is_sure = next.signature.orientation == here.signature.orientation
            || length < SHORT_STEP
            || here.at.tangent[self.parameter].abs() < STALLED;
        (is_smooth
            && is_sure
            && self.range.distance(self.value(here), self.value(&next)) < self.pace / 50.0)
            .then_some(next)
    }

    fn follow(&self, first: Node, monitor: &dyn Monitor) -> (Vec<Sample>, Ending) {
        let (mut samples, mut here, mut length) =
            (vec![self.sample(&first)], first.clone(), SHORT_STEP);
        let mut stalled_since: Option<(usize, Node)> = None;
        // The position of the last event among the samples, and the node before it.
        let mut last_event: Option<(usize, Node)> = None;
        while samples.len() < MOST_NODES && length > SHORTEST_STEP && !monitor.is_cancelled() {
            let Some(mut next) = self.step(&here, length) else {
                length /= 2.0;
                continue;
            };
            let (value, slope) = (self.value(&next), next.at.tangent[self.parameter].abs());
            let is_outside = !(self.range.floor()..=self.range.high).contains(&value);
            let is_closed = samples.len() > 3
                && self.passes(&here.at.coordinates, &next.at.coordinates, &first.at.coordinates);
            if is_outside {
                let mut edge = self.axes.values(&next.at.coordinates);
                edge[self.parameter] = value.clamp(self.range.floor(), self.range.high);
                let (goal, chord) = (
                    self.axes.coordinates(&edge)[self.parameter],
                    difference(&next.at.coordinates, &here.at.coordinates),
                );
                let guess = moved(
                    &here.at.coordinates,
                    &chord,
                    (goal - here.at.coordinates[self.parameter]) / chord[self.parameter],
                );
                let Some(last) =
                    self.node(&guess, &self.along_parameter(chord[self.parameter].signum()))
                else {
                    return (samples, Ending::Left);
                };
                next = last;
            } else if is_closed {
                next = first.clone();
            }
            let reach = reach(&here, &next);
            if slope.max(here.at.tangent[self.parameter].abs()) > STALLED {
                stalled_since = None;
                self.add_events(&mut samples, &mut last_event, here, &next);
            }
            samples.push(self.sample(&next));
            if is_outside || is_closed {
                return (samples, if is_closed { Ending::Closed } else { Ending::Left });
            } else if slope < STALLED {
                let (count, since) =
                    stalled_since.get_or_insert_with(|| (samples.len(), next.clone()));
                if distance(&next.at.coordinates, &since.at.coordinates) > DEPARTURE {
                    samples.truncate(*count);
                    self.finish(&mut samples, &since.at.coordinates, &next);
                    return (samples, Ending::Left);
                }
            }
            let longest = self.pace * LONGEST_STEP * if slope < CREEPING { 10.0 } else { 1.0 };
            (here, length) = (
                next,
                (length * 1.6).min(longest).min((self.pace * CAUTION * reach).max(CAUTIOUS_STEP)),
            );
        }
        // Rounding can end a curve on its way out, when the parameter is already known well enough.
        let far = samples
            .iter()
            .rev()
            .map(|sample| self.axes.coordinates(&self.face.restrict(&sample.point)))
            .take_while(|y| {
                (y[self.parameter] - here.at.coordinates[self.parameter]).abs() < CREEPING
            })
            .last();
        match far.filter(|far| {
            here.at.tangent[self.parameter].abs() < SAME_POINT
                && distance(far, &here.at.coordinates) > 4.0
        }) {
            Some(coordinates) => {
                self.finish(&mut samples, &coordinates, &here);
                (samples, Ending::Left)
            }
            None => (samples, Ending::Lost),
        }
    }

    /// Ends a curve whose parameter has come to rest. What seemed to happen on that last stretch is noise.
    fn finish(&self, samples: &mut Vec<Sample>, earlier: &[f64], last: &Node) {
        let resting =
            samples.iter_mut().rev().take_while(|sample| self.is_sliver(sample, self.value(last)));
        resting.for_each(|sample| (sample.is_cut, sample.kind) = (false, None));
        samples.extend(self.limit(earlier, last));
    }

    fn is_sliver(&self, sample: &Sample, value: f64) -> bool {
        (sample.point[self.face.flow.reported()] - value).abs() <= SLIVER * value.abs()
    }

    /// The point on the boundary that a curve runs to, unless that is at infinity or a pole.
    fn limit(&self, earlier: &[f64], last: &Node) -> Option<Sample> {
        let (mut values, changes) =
            (self.axes.values(&last.at.coordinates), difference(&last.at.coordinates, earlier));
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
            let chord = difference(&ends[1].at.coordinates, &ends[0].at.coordinates);
            let Some(middle) =
                self.node(&moved(&ends[0].at.coordinates, &chord, 0.5), &ends[0].at.tangent)
            else {
                break;
            };
            if distance(&middle.at.coordinates, &ends[0].at.coordinates) > largest(chord) {
                break;
            }
            let side = usize::from(middle.signature != ends[0].signature);
            ends[side] = middle;
        }
        ends
    }

    /// What happens between two nodes that lie close together.
    fn kind(&self, before: &Node, after: &Node) -> Option<BifurcationKind> {
        let (x, y) = (before.signature, after.signature);
        let is_turning = |k: usize| {
            [before, after].map(|node| node.eigenvalues[k]).iter().all(|z| z.im.abs() > z.re.abs())
        };
        match crossing(before, after) {
            _ if x.orientation != y.orientation => Some(BifurcationKind::Branch),
            _ if x.is_rising != y.is_rising => Some(BifurcationKind::Fold),
            None => None,
            Some((k, count)) if count % 2 == 0 && is_turning(k) => Some(BifurcationKind::Hopf),
            _ if self.face.is_zero.contains(&true) => Some(BifurcationKind::Boundary),
            // Two real eigenvalues vanish together, as symmetry makes them, and leave the determinant's sign.
            Some((_, count)) => (count % 2 == 0).then_some(BifurcationKind::Branch),
        }
    }

    /// The place of an event. Near a branch point corrections are noisy, so its eigenvalue is interpolated.
    fn locate(&self, before: &Node, after: &Node) -> Sample {
        let real_parts = crossing(before, after)
            .map(|(k, _)| [before, after].map(|node| node.eigenvalues[k].re));
        match real_parts.filter(|_| self.kind(before, after) == Some(BifurcationKind::Branch)) {
            Some([first, last]) => {
                let place = moved(
                    &before.at.coordinates,
                    &difference(&after.at.coordinates, &before.at.coordinates),
                    first / (first - last),
                );
                Sample {
                    point: self.face.lift_floats(&self.axes.values(&place)),
                    is_cut: false,
                    kind: None,
                }
            }
            None => self.sample(&self.bisect([before.clone(), after.clone()], 24)[1]),
        }
    }

    fn add_events(
        &self,
        samples: &mut Vec<Sample>,
        last_event: &mut Option<(usize, Node)>,
        mut from: Node,
        to: &Node,
    ) {
        for _ in 0..4 {
            if from.signature == to.signature {
                break;
            }
            let times = (distance(&to.at.coordinates, &from.at.coordinates) / SAME_EVENT)
                .log2()
                .max(0.0) as usize;
            let [mut before, after] = self.bisect([from, to.clone()], times);
            let sample = self.locate(&before, &after);
            let value = sample.point[self.face.flow.reported()];
            if let Some((k, earlier)) = last_event
                .take()
                .filter(|(k, _)| samples[*k..].iter().all(|sample| self.is_sliver(sample, value)))
            {
                (samples[k].is_cut, samples[k].kind, before) = (false, None, earlier);
            }
            samples.push(Sample {
                is_cut: before.signature != after.signature,
                kind: self.kind(&before, &after),
                ..sample
            });
            (*last_event, from) = (Some((samples.len() - 1, before)), after);
        }
    }
}

/// The first of the eigenvalues that cross the axis between two nodes, and how many do.
fn crossing(before: &Node, after: &Node) -> Option<(usize, usize)> {
    let (x, y) = before.signature.unstable.zip(after.signature.unstable).filter(|(x, y)| x != y)?;
    Some((x.min(y), x.abs_diff(y)))
}

/// How much further the curve would go until a real part is zero, if each kept its slope.
fn reach(last: &Node, here: &Node) -> f64 {
    let pairs = last
        .eigenvalues
        .iter()
        .zip(&here.eigenvalues)
        .filter(|(x, y)| x.re * y.re > 0.0 && y.re.abs() < x.re.abs());
    pairs.map(|(x, y)| y.re / (x.re - y.re)).fold(f64::INFINITY, f64::min)
        * distance(&last.at.coordinates, &here.at.coordinates)
}

/// As many equations as fix a point of a face that has more, once the parameter is fixed.
fn independent_equations(face: &Face, point: &[f64], parameter: usize) -> Option<Vec<usize>> {
    let mut rows = balances(&face.laws, point).ok()?;
    rows.iter_mut().for_each(|row| _ = row.remove(parameter));
    let lu = Lu::new(Floats, rows, point.len() - 1, Pivoting::Complete);
    let sound = lu.pivots().iter().filter(|pivot| pivot.value.abs() > LEAST_PIVOT);
    Some(sound.map(|pivot| pivot.row).collect_vec()).filter(|rows| rows.len() + 1 == point.len())
}
