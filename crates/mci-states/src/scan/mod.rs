//! The bifurcation diagram over one parameter.
//!
//! All states are found at some values, and each is followed both ways. The values are spread over the
//! range, and put between the special ones that algebra and the curves themselves give.

mod curve;
mod folds;
mod range;
mod spectrum;

use itertools::Itertools;
use mci_homotopy::{Monitor, Progress};
use mci_numeric::tolerance::{NOISE, SAME_POINT};
use mci_numeric::vector::largest;
use mci_polyhedral::Unreported;
use mci_solve::Stability;

pub use self::curve::BifurcationKind;
use self::curve::{Curve, Sample};
use self::range::Range;
use crate::budget::{Budget, StateOptions, USUAL_EFFORT};
use crate::description::Role;
use crate::error::Error;
use crate::face::Face;
use crate::flow::Flow;
use crate::numerical::verification::{Verified, verify};
use crate::piece::Piece;
use crate::report::{State, States};
use crate::states::states_of;

/// The range is first cut into so many parts. No more than so many values are solved in all.
const PARTS: u8 = 6;
const MOST_SECTIONS: usize = 100;

/// A section has this part of the effort, and the equations of the folds have this one.
const SECTION_PART: u64 = 8;
const FOLDS_PART: u64 = 4;

/// A value may move by this share of its interval to have few digits, and two events this close in
/// each variable are one, since a state moves as the square root of the parameter there.
const ROUGHLY: f64 = 1e-3;

/// In a range that holds 0, a value below this share of it is 0, and two within the next share are one.
const ZERO_VALUE: f64 = 1e-13;
const SAME_VALUE: f64 = 1e-9;

/// A variable of either sign that is zero all along a curve is off by at most this.
const ZERO_VARIABLE: f64 = 1e-14;

/// A special point, located numerically.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bifurcation {
    /// What happens there.
    pub kind: BifurcationKind,
    /// The parameter.
    pub value: f64,
    /// The species and the signed variables.
    pub point: Vec<f64>,
}

/// A piece of a curve of states, between special points or the ends of the range.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Branch {
    /// This is proven at one point, and no eigenvalue was seen to cross the axis elsewhere.
    pub stability: Stability,
    /// The parameter at each point, in rising order.
    pub values: Vec<f64>,
    /// The species and the signed variables there.
    pub points: Vec<Vec<f64>>,
}

/// The states over a range of the parameter.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Diagram {
    /// The pieces of all curves.
    pub branches: Vec<Branch>,
    /// The special points inside the range, by rising value.
    pub bifurcations: Vec<Bifurcation>,
    /// The values at which all states were looked for, each with whether that list is proven complete.
    pub sections: Vec<(f64, bool)>,
    /// The values whose lists are proven complete only within the [range](StateOptions::within).
    pub sections_within_range: Vec<f64>,
    /// Whether the folds of every face were solved for, so that small isolas are found too.
    pub has_all_folds: bool,
    /// Whether some section has a family of states, which no branch shows.
    pub has_families: bool,
    /// The number of states that could not be followed to the ends of their curves.
    pub lost: usize,
}

/// A little off the given share, since round numbers are often special.
fn between(low: f64, high: f64, share: f64) -> f64 {
    let share = share * 0.987_654_3;
    let value = if low > 0.0 { low * (high / low).powf(share) } else { low + (high - low) * share };
    Some(f64::from(value as f32))
        .filter(|short| (short - value).abs() < ROUGHLY * (high - low))
        .unwrap_or(value)
}

/// Every branch of states with no negative species, while the [parameter](Role::Parameter) goes from
/// `low` to `high`. If the monitor cancels, the result is what has been found.
///
/// # Errors
/// [`Error::Shape`] if the flow has no parameter, or the range is empty or not finite.
pub fn scan(
    flow: &Flow,
    low: f64,
    high: f64,
    options: &StateOptions,
    monitor: &dyn Monitor,
) -> Result<Diagram, Error> {
    let mut budget = Budget::new(options.effort / FOLDS_PART, &options.homotopy, monitor);
    let (range, pieces) = (Range { low, high }, flow.pieces(&mut budget));
    let (has_all_pieces, mut pieces) = (pieces.are_all, pieces.found.into_owned());
    let reported = flow.parameter().ok_or(Error::Shape("a scan needs a parameter"))?;
    pieces.iter_mut().for_each(|piece| piece.variables[reported].is_signed &= low < 0.0);
    if low >= high || !(high - low).is_finite() {
        return Err(Error::Shape("the range must be finite, and go from low to high"));
    }
    let mut scanner = Scanner {
        pieces: &pieces,
        has_all_pieces,
        reported,
        range,
        options: options.clone(),
        monitor,
        curves: Vec::new(),
        diagram: Diagram::default(),
    };
    scanner.options.effort =
        options.effort.min(USUAL_EFFORT) / SECTION_PART / (pieces.len() as u64).isqrt().max(1);
    (1..PARTS)
        .map(|k| between(low, high, f64::from(k) / f64::from(PARTS)))
        .chain([low, high])
        .for_each(|value| scanner.add_section(value));
    scanner.fill_gaps(&[]);
    let (mut special, mut has_all_folds) = (Vec::new(), has_all_pieces);
    for piece in &pieces {
        let (values, are_all) = folds::special_values(piece, &mut budget);
        special.extend(values);
        has_all_folds &= are_all;
    }
    scanner.fill_gaps(&special);

    let bifurcations = scanner.bifurcations();
    let branches = scanner.curves.iter().flat_map(|curve| scanner.branches(curve)).collect();
    scanner.diagram.sections.sort_by(|x, y| x.0.total_cmp(&y.0));
    Ok(Diagram { branches, bifurcations, has_all_folds, ..scanner.diagram })
}

struct Scanner<'a> {
    pieces: &'a [Piece],
    has_all_pieces: bool,
    /// The number of variables that a state shows, after which the parameter comes.
    reported: usize,
    range: Range,
    options: StateOptions,
    monitor: &'a dyn Monitor,
    curves: Vec<Curve<'a>>,
    diagram: Diagram,
}

impl<'a> Scanner<'a> {
    /// Finds the states at one value, and follows those that lie on no known curve.
    fn add_section(&mut self, value: f64) {
        let sections =
            self.pieces.iter().filter_map(|piece| Some((piece, piece.at(value)?))).collect_vec();
        if self.monitor.is_cancelled() || (sections.is_empty() && !self.pieces.is_empty()) {
            return;
        }
        self.monitor.report(Progress::new(
            "values solved",
            self.diagram.sections.len() as u64,
            None,
        ));
        let (mut is_complete, mut is_complete_within) = (self.has_all_pieces, self.has_all_pieces);
        for (piece, section) in sections {
            let found = states_of(&[section], None, &self.options, &Unreported(self.monitor));
            is_complete &= found.gaps.is_empty();
            is_complete_within &= found.is_complete_within_range();
            self.follow(piece, value, found);
        }
        self.diagram.sections.push((value, is_complete));
        self.diagram
            .sections_within_range
            .extend((is_complete_within && !is_complete).then_some(value));
    }

    fn follow(&mut self, flow: &'a Piece, value: f64, found: States) {
        let is_inside = self.range.low < value && value < self.range.high;
        self.diagram.has_families |= is_inside && !found.families.is_empty();
        for state in found.states {
            let mut point = state
                .point
                .iter()
                .map(|x| x.to_float().re)
                .chain([value])
                .pad_using(flow.variables.len(), |_| 0.0)
                .collect_vec();
            flow.fill_formulas(&mut point);
            let is_zero = point
                .iter()
                .zip(&flow.variables)
                .map(|(x, variable)| {
                    *x == 0.0
                        && !variable.is_signed
                        && !variable.is_divisor
                        && variable.role != Role::Parameter
                })
                .collect_vec();
            // At an end of the range a state is often special, and then it belongs to a curve of another face.
            if (is_inside || value != 0.0)
                && !self.curves.iter().any(|curve| {
                    std::ptr::eq(curve.face.flow, flow)
                        && curve.face.is_zero == is_zero
                        && curve.holds(&point)
                })
            {
                let face = Some(Face::new(flow, is_zero)).filter(|face| face.freedom() <= 1);
                let curve =
                    face.and_then(|face| Curve::through(face, &point, self.range, self.monitor));
                self.diagram.lost += usize::from(
                    curve.as_ref().map_or(is_inside, |curve| !curve.is_followed_to_ends),
                );
                self.curves.extend(curve);
            }
        }
    }

    /// Puts a section between each two special values, until that brings no new one.
    fn fill_gaps(&mut self, special: &[f64]) {
        while self.diagram.sections.len() < MOST_SECTIONS && !self.monitor.is_cancelled() {
            let (Range { low, high }, sections) = (self.range, &self.diagram.sections);
            let values = self
                .bifurcations()
                .iter()
                .map(|event| event.value)
                .chain(special.iter().copied())
                .chain([low, high])
                .filter(|value| (low..=high).contains(value))
                .sorted_by(f64::total_cmp)
                .collect_vec();
            let is_gap = |&(from, to): &(f64, f64)| {
                to - from > NOISE * from.abs().max(to.abs())
                    && !sections.iter().any(|(value, _)| from < *value && *value < to)
            };
            let (Some((from, to)), count) =
                (values.into_iter().tuple_windows().find(is_gap), sections.len())
            else {
                break;
            };
            self.add_section(between(from, to, 0.5));
            if self.diagram.sections.len() == count {
                break;
            }
        }
    }

    fn bifurcations(&self) -> Vec<Bifurcation> {
        let (reported, Range { low, high }) = (self.reported, self.range);
        let samples = || self.curves.iter().flat_map(|curve| &curve.samples);
        let sizes =
            (0..reported).map(|k| largest(samples().map(|sample| sample.point[k]))).collect_vec();
        let width = if low > 0.0 { 0.0 } else { high - low };
        let event = |sample: &Sample| {
            let value = Some(sample.point[reported])
                .filter(|value| value.abs() > ZERO_VALUE * width)
                .unwrap_or(0.0);
            Some(Bifurcation {
                kind: sample.kind.filter(|_| low < value && value < high)?,
                value,
                point: sample.point[..reported].to_vec(),
            })
        };
        let is_same = |x: &Bifurcation, y: &Bifurcation| {
            let is_near = |((x, y), size): ((&f64, &f64), &f64)| {
                (x - y).abs() <= ROUGHLY * x.abs() + SAME_POINT * size
            };
            (x.value - y.value).abs() <= SAME_POINT * x.value.abs() + SAME_VALUE * width
                && x.point.iter().zip(&y.point).zip(&sizes).all(is_near)
        };
        let mut events: Vec<Bifurcation> = Vec::new();
        for event in samples().filter_map(event).sorted_by_key(|event| event.kind) {
            if !events.iter().any(|known| is_same(known, &event)) {
                events.push(event);
            }
        }
        // Where two curves of different pieces meet on a border, a state only passes it, unless they turn back.
        let ends = self.curves.iter().flat_map(|curve| {
            curve.border_crossings().filter_map(move |(end, inner)| {
                Some((curve.face.flow, event(end)?, inner[reported] > end.point[reported]))
            })
        });
        for [x, y] in ends
            .collect_vec()
            .iter()
            .array_combinations()
            .filter(|[x, y]| !std::ptr::eq(x.0, y.0) && is_same(&x.1, &y.1))
        {
            events.retain(|known| !is_same(known, &x.1));
            events.extend(
                (x.2 == y.2).then(|| Bifurcation { kind: BifurcationKind::Fold, ..x.1.clone() }),
            );
        }
        events.sort_by(|x, y| x.value.total_cmp(&y.value));
        events
    }

    fn branches(&self, curve: &Curve) -> Vec<Branch> {
        let (reported, samples) = (self.reported, &curve.samples);
        let mut cuts = samples.iter().positions(|sample| sample.is_cut).collect_vec();
        // A closed curve is opened at a special point, and not where its tracing began.
        let is_closed = samples.len() > 3
            && samples[0].point == samples[samples.len() - 1].point
            && !cuts.is_empty();
        cuts.extend(if is_closed {
            vec![cuts[0] + samples.len() - 1]
        } else {
            vec![0, samples.len() - 1]
        });
        let branch = |(from, to): (usize, usize)| {
            let mut piece = (from..=to)
                .map(|k| &samples[if k < samples.len() { k } else { k + 1 - samples.len() }].point)
                .collect_vec();
            if piece[0][reported] > piece[to - from][reported] {
                piece.reverse();
            }
            let middle = piece[0][reported].midpoint(piece[to - from][reported]);
            let inner = piece[1..to - from].iter().sorted_by(|x, y| {
                (x[reported] - middle).abs().total_cmp(&(y[reported] - middle).abs())
            });
            let stability = inner
                .step_by(3)
                .take(2)
                .find_map(|point| {
                    if curve.face.freedom() < 1 {
                        self.stability_in_section(curve.face.flow, point)
                    } else {
                        self.stability(curve.face.flow, point)
                    }
                })
                .unwrap_or(Stability::Undecided);
            let values = piece
                .iter()
                .map(|point| point[reported].clamp(self.range.low, self.range.high))
                .collect_vec();
            (values[0] < values[to - from]).then(|| Branch {
                stability,
                values,
                points: piece.iter().map(|point| point[..reported].to_vec()).collect(),
            })
        };
        cuts.into_iter().sorted().dedup().tuple_windows().filter_map(branch).collect()
    }

    /// The same as [`stability`](Self::stability) where equations are left over, which only exact solving can show to hold.
    fn stability_in_section(&self, flow: &Piece, point: &[f64]) -> Option<Stability> {
        let found = states_of(
            &[flow.at(point[self.reported])?],
            None,
            &self.options,
            &Unreported(self.monitor),
        );
        let is_here = |state: &&State| {
            state
                .point
                .iter()
                .zip(point)
                .all(|(x, y)| (x.to_float().re - y).abs() <= SAME_POINT * y.abs())
        };
        found.states.iter().filter(is_here).exactly_one().ok().map(|state| state.stability)
    }

    /// What can be proven about the state near a point of a curve.
    fn stability(&self, flow: &Piece, point: &[f64]) -> Option<Stability> {
        let mut point = point.to_vec();
        let section = flow.at(point.remove(self.reported))?;
        let mut budget = Budget::new(u64::MAX, &self.options.homotopy, &());
        // A variable of either sign that is zero all along the curve is off by rounding at most.
        [0.0, ZERO_VARIABLE].into_iter().find_map(|noise| {
            let is_zero = point.iter().zip(&section.variables).map(|(x, variable)| {
                !variable.is_divisor && x.abs() <= if variable.is_signed { noise } else { 0.0 }
            });
            let face = Face::new(&section, is_zero.collect());
            let Verified::Point(found) = verify(&face, &face.restrict(&point), &mut budget)? else {
                return None;
            };
            Some(found.stability(&face)).filter(|stability| {
                *stability != Stability::Undecided && !section.is_on_border(&found.discs)
            })
        })
    }
}
