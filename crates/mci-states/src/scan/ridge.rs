//! One curve of special states over two parameters, with the cusps and Bogdanov–Takens points on it.

use itertools::Itertools;
use mci_homotopy::Monitor;
use mci_numeric::tolerance::SAME_POINT;
use mci_numeric::vector::{difference, distance, dot, moved};
use mci_numeric::{Complex, Floats, Lu};

use super::continuation::{Axes, Corrected, LONGEST_STEP, SHORT_STEP, correct};
use super::curve::BifurcationKind;
use super::range::Range;
use super::singularity::Singularity;
use super::spectrum::Spectrum;
use crate::face::Face;

const MOST_NODES: usize = 3000;

/// A curve that allows no longer step is lost.
const SHORTEST_STEP: f64 = 1e-7;

/// In the square of the diagram, a step is at most this long and ends this close to where it aimed.
const LONGEST_CHORD: f64 = 0.02;
const LARGEST_BEND: f64 = 1e-4;

/// Below this speed in the square the parameters have all but stopped. If the curve then goes on for so
/// long, it has left. One that cannot go on has left too if it was slower than the last figure.
const STALLED: f64 = 2e-6;
const DEPARTURE: f64 = 6.0;
const SLOW: f64 = 1e-3;

/// A point lies on a curve if it is this close to a chord in the coordinates, and this close in the square.
const NEAR_CHORD: f64 = 0.02;
const NEAR_IN_SQUARE: f64 = 1e-3;

const BISECTIONS: usize = 32;

/// A point at which a curve of folds is itself special.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SpecialKind {
    /// Two folds meet and vanish.
    Cusp,
    /// Two eigenvalues are zero, and a curve of Hopf points ends.
    BogdanovTakens,
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Closed,
    Left,
    Lost,
}

pub(super) struct Ridge<'a> {
    pub(super) singularity: Singularity<'a>,
    ranges: [Range; 2],
    spectrum: Spectrum<'a>,
    /// The coordinates of its points.
    pub(super) nodes: Vec<Vec<f64>>,
    pub(super) special: Vec<(SpecialKind, Vec<f64>)>,
    pub(super) is_followed_to_ends: bool,
}

impl<'a> Ridge<'a> {
    /// The curve through a special point of a scan along one of the parameters, if it can be followed from there.
    pub(super) fn through(
        face: Face<'a>,
        kind: BifurcationKind,
        point: &[f64],
        scanned: usize,
        ranges: [Range; 2],
        monitor: &dyn Monitor,
    ) -> Option<Self> {
        let (values, spectrum) = (face.restrict(point), Spectrum::new(face.flow));
        let (axes, fixed) =
            (Axes::new(&face, &values, &ranges), face.first_parameter() + 1 - scanned);
        let mut start = axes.coordinates(&values);
        match (kind, face.freedom()) {
            (BifurcationKind::Hopf, 2) => {
                let slant = |z: &Complex| (z.re / z.im).abs();
                start.push(
                    spectrum
                        .at(point)?
                        .into_iter()
                        .filter(|z| z.im > 0.0)
                        .min_by(|x, y| slant(x).total_cmp(&slant(y)))?
                        .im
                        .ln(),
                );
            }
            (BifurcationKind::Branch, 2) => start.push(0.0),
            (_, 1 | 2) => {}
            _ => return None,
        }
        let singularity = Singularity { face, kind, axes };
        let mut ridge = Self {
            singularity,
            ranges,
            spectrum,
            nodes: Vec::new(),
            special: Vec::new(),
            is_followed_to_ends: true,
        };
        for sign in [1.0, -1.0] {
            let first = ridge.node(
                &start,
                &(0..start.len()).map(|k| if k == fixed { sign } else { 0.0 }).collect_vec(),
            )?;
            ridge.nodes.reverse();
            ridge.nodes.pop();
            let mut trusted = ridge.special.len();
            let ending = ridge.follow(first, &mut trusted, monitor);
            ridge.special.truncate(trusted);
            ridge.is_followed_to_ends &= ending != Ending::Lost;
            if ending == Ending::Closed {
                break;
            }
        }
        Some(ridge)
    }

    pub(super) fn parameters(&self, coordinates: &[f64]) -> [f64; 2] {
        let (values, first) =
            (self.singularity.axes.values(coordinates), self.singularity.face.first_parameter());
        [values[first], values[first + 1]]
    }

    /// The place in the square of the diagram.
    pub(super) fn place(&self, coordinates: &[f64]) -> [f64; 2] {
        let parameters = self.parameters(coordinates);
        [0, 1].map(|k| self.ranges[k].share(parameters[k]))
    }

    fn heading<'b>(&self, direction: &'b [f64]) -> &'b [f64] {
        &direction[self.singularity.face.first_parameter()..][..2]
    }

    /// The way that a node moves in the square. The axes of the coordinates are all but logarithmic beside a parameter's
    /// zero, and would hide a turn there.
    fn heading_in_square(&self, node: &Corrected) -> [f64; 2] {
        let ahead = node.coordinates.iter().map(|y| y + SHORT_STEP).collect_vec();
        let [here, there] = [&node.coordinates, &ahead].map(|at| self.place(at));
        [0, 1].map(|k| (there[k] - here[k]) * self.heading(&node.tangent)[k])
    }

    /// The share of a chord at which it passes a point, if it does. Only the face's coordinates count.
    fn passes(&self, from: &[f64], to: &[f64], wanted: &[f64]) -> Option<f64> {
        let own = self.singularity.face.kept.len();
        let chord = difference(&to[..own], from);
        let share = dot(&chord, &difference(wanted, from)) / dot(&chord, &chord);
        let nearest = moved(from, &chord, share.clamp(0.0, 1.0));
        (distance(&nearest, wanted) < NEAR_CHORD
            && distance(&self.place(&nearest), &self.place(wanted)) < NEAR_IN_SQUARE)
            .then_some(share)
    }

    /// Whether a point of its face lies on it.
    pub(super) fn holds(&self, point: &[f64]) -> bool {
        let wanted = self.singularity.axes.coordinates(&self.singularity.face.restrict(point));
        self.nodes.iter().tuple_windows().any(|(from, to)| self.passes(from, to, &wanted).is_some())
    }

    fn node(&self, guess: &[f64], along: &[f64]) -> Option<Corrected> {
        let heading = self.heading(along);
        let frame = self.singularity.frame(guess, [-heading[1], heading[0]]).ok()?;
        let node = correct(&Floats, |at| self.singularity.rows(&frame, at), guess, along).ok()?;
        // Where Moore's unknown is not zero, the branches have come apart.
        let is_unfolded = self.singularity.kind == BifurcationKind::Branch
            && node.coordinates[self.singularity.face.kept.len()..]
                .iter()
                .any(|extra| extra.abs() > SAME_POINT);
        (!is_unfolded).then_some(node)
    }

    /// The node on the edge of the rectangle between two others, if the second is outside.
    fn on_edge(&self, here: &Corrected, next: &Corrected) -> Option<Corrected> {
        let (Singularity { face, axes, .. }, chord) =
            (&self.singularity, difference(&next.coordinates, &here.coordinates));
        let crossing = |(k, range): (usize, &Range)| {
            let mut values = axes.values(&next.coordinates);
            let outside =
                Some(values[k]).filter(|value| !(range.floor()..=range.high).contains(value))?;
            values[k] = outside.clamp(range.floor(), range.high);
            Some((k, (axes.coordinates(&values)[k] - here.coordinates[k]) / chord[k]))
        };
        let (k, share) = (face.first_parameter()..)
            .zip(&self.ranges)
            .filter_map(crossing)
            .min_by(|x, y| x.1.total_cmp(&y.1))?;
        let guess = moved(&here.coordinates, &chord, share);
        let across =
            (0..guess.len()).map(|j| if j == k { chord[k].signum() } else { 0.0 }).collect_vec();
        Some(self.node(&guess, &across).unwrap_or(Corrected { coordinates: guess, ..next.clone() }))
    }

    /// The special points from `trusted` on were met after the parameters had stopped for good, and are noise.
    fn follow(&mut self, first: Corrected, trusted: &mut usize, monitor: &dyn Monitor) -> Ending {
        let (mut here, mut length, mut speed, mut stalled_for) =
            (first.clone(), SHORT_STEP, 1.0, 0.0);
        let begun = self.nodes.len();
        self.nodes.push(first.coordinates.clone());
        while self.nodes.len() < MOST_NODES && length > SHORTEST_STEP && !monitor.is_cancelled() {
            let guess = moved(&here.coordinates, &here.tangent, length);
            let is_short = |next: &Corrected| {
                let place = self.place(&next.coordinates);
                next.follows(&here, &guess, length)
                    && distance(&place, &self.place(&guess)) < LARGEST_BEND
                    && distance(&place, &self.place(&here.coordinates)) < LONGEST_CHORD
            };
            let Some(next) = self.node(&guess, &here.tangent).filter(is_short) else {
                length /= 2.0;
                continue;
            };
            let comes_back = self.nodes.len() > begun + 8
                && dot(&here.tangent, &first.tangent) > 0.0
                && self
                    .passes(&here.coordinates, &next.coordinates, &first.coordinates)
                    .is_some_and(|share| (0.0..=1.0).contains(&share));
            let edge = self.on_edge(&here, &next);
            let ending =
                if comes_back { Some(Ending::Closed) } else { edge.as_ref().map(|_| Ending::Left) };
            let next = if comes_back { first.clone() } else { edge.unwrap_or(next) };
            speed =
                distance(&self.place(&next.coordinates), &self.place(&here.coordinates)) / length;
            if self.singularity.kind == BifurcationKind::Fold && !self.singularity.needs_no_test() {
                self.add_special_points(&here, &next);
            }
            if stalled_for < 1.0 {
                *trusted = self.special.len();
            }
            self.nodes.push(next.coordinates.clone());
            stalled_for = if speed < STALLED { stalled_for + length } else { 0.0 };
            if let Some(ending) = ending.or((stalled_for > DEPARTURE).then_some(Ending::Left)) {
                return ending;
            }
            (here, length) =
                (next, (length * 1.4).min(LONGEST_STEP * if speed < SLOW { 4.0 } else { 1.0 }));
        }
        if speed < SLOW { Ending::Left } else { Ending::Lost }
    }

    /// The sign of the product of all eigenvalues within the face but the one that is zero.
    fn second_sign(&self, coordinates: &[f64]) -> Option<bool> {
        let eigenvalues = self
            .spectrum
            .at(&self.singularity.point(coordinates))?
            .into_iter()
            .sorted_by(|x, y| x.norm().total_cmp(&y.norm()))
            .collect_vec();
        let [first, second, others @ ..] = &eigenvalues[..] else { return None };
        let sign =
            others.iter().fold(first + second, |product, z| product * z.unscale(z.norm())).re > 0.0;
        if !self.singularity.face.is_zero.contains(&true) {
            return Some(sign);
        }
        // Off the fold, the ratio of the two determinants is the product of the eigenvalues that lead out of the face.
        let aside = coordinates
            .iter()
            .enumerate()
            .map(|(k, y)| y + SAME_POINT * (k as f64 + 0.5).cos())
            .collect_vec();
        let determinant = |is_within_face| {
            Lu::equilibrated(Floats, self.singularity.jacobian(&aside, is_within_face).0)
                .ok()
                .map(|lu| lu.has_positive_determinant())
        };
        Some(sign ^ determinant(true)? ^ determinant(false)?)
    }

    /// The point between two nodes at which a test stops holding.
    fn bisect(&self, mut ends: [Corrected; 2], holds: impl Fn(&Corrected) -> bool) -> Vec<f64> {
        for _ in 0..BISECTIONS {
            let middle = moved(
                &ends[0].coordinates,
                &difference(&ends[1].coordinates, &ends[0].coordinates),
                0.5,
            );
            let Some(middle) = self.node(&middle, &ends[0].tangent) else { break };
            let side = usize::from(!holds(&middle));
            ends[side] = middle;
        }
        ends[1].coordinates.clone()
    }

    fn add_special_points(&mut self, here: &Corrected, next: &Corrected) {
        let (ends, sign) = (|| [here.clone(), next.clone()], self.second_sign(&here.coordinates));
        // At a cusp the parameters turn back while the state goes on.
        let alignment =
            |node: &Corrected| dot(&self.heading_in_square(node), &self.heading_in_square(here));
        let cusp =
            (alignment(next) < 0.0).then(|| self.bisect(ends(), |node| alignment(node) > 0.0));
        let is_crossed = sign
            .zip(self.second_sign(&next.coordinates))
            .is_some_and(|(before, after)| before != after);
        let double_zero = is_crossed
            .then(|| self.bisect(ends(), |node| self.second_sign(&node.coordinates) == sign));
        let found = [(SpecialKind::Cusp, cusp), (SpecialKind::BogdanovTakens, double_zero)]
            .into_iter()
            .filter_map(|(kind, at)| Some((kind, at?)));
        for (kind, at) in found.sorted_by(|x, y| {
            distance(&x.1, &here.coordinates).total_cmp(&distance(&y.1, &here.coordinates))
        }) {
            self.nodes.push(at.clone());
            self.special.push((kind, at));
        }
    }
}
