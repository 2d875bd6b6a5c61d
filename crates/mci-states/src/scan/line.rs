//! The bifurcation diagram over one parameter.
//!
//! All states are found at some values, and each is followed both ways. The values are spread over the
//! range, and put between the special ones that algebra and the curves themselves give.

use itertools::Itertools;
use mci_homotopy::{Monitor, Progress};
use mci_numeric::tolerance::{NOISE, SAME_POINT};
use mci_numeric::vector::largest;
use mci_polyhedral::Unreported;
use mci_solve::Stability;

use super::curve::{BifurcationKind, Curve, Sample};
use super::folds;
use super::range::Range;
use crate::budget::{Budget, StateOptions, USUAL_EFFORT};

use crate::error::Error;
use crate::face::Face;
use crate::flow::Flow;
use crate::numerical::verification::{Verified, verify};
use crate::piece::Piece;
use crate::report::{State, States};
use crate::states::states_of;

/// The range is first cut into so many parts, or more finely if they show no state. No more than
/// so many values are solved in all.
const PARTS: u8 = 6;
const FINE_PARTS: u8 = 30;
const MOST_SECTIONS: usize = 100;

/// A section has this part of the effort, and the equations of the folds have this one.
const SECTION_PART: u64 = 8;
const FOLDS_PART: u64 = 4;

/// Two events this close in each variable are one, since a state moves as
/// the square root of the parameter there.
const ROUGHLY: f64 = 1e-3;

/// In a range that goes below 0, a value below this share of it is 0, and two within the next share are one.
const ZERO_VALUE: f64 = 1e-13;
const SAME_VALUE: f64 = 1e-9;

/// A variable of either sign that is zero all along a curve is off by at most this.
const ZERO_VARIABLE: f64 = 1e-14;

/// A range from 0 also has sections at these shares of it, for branches that exist only near 0.
const NEAR_ZERO: [f64; 2] = [1.1e-3, 1.1e-8];

/// Curves that disagree with a section are followed again at this share of the usual pace.
const SLOW_PACE: f64 = 0.15;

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
    /// The sections whose numbers of states or of stable states the branches do not have.
    pub disagreements: Vec<f64>,
}

/// Every branch of states with no negative species, while the [parameter](crate::Role::Parameter) goes from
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
    let range = Range::new(low, high)?;
    let (pieces, has_all_pieces) = pieces_over(flow, &[range], options, monitor)?;
    let mut diagram = scan_pieces(&pieces, range, options, monitor).0;
    if !has_all_pieces {
        diagram.sections.iter_mut().for_each(|(_, is_complete)| *is_complete = false);
        (diagram.sections_within_range, diagram.has_all_folds) = (Vec::new(), false);
    }
    Ok(diagram)
}

/// The pieces of a flow whose parameters have these ranges, and whether they are all.
pub(super) fn pieces_over(
    flow: &Flow,
    ranges: &[Range],
    options: &StateOptions,
    monitor: &dyn Monitor,
) -> Result<(Vec<Piece>, bool), Error> {
    let parameters = Some(flow.parameters())
        .filter(|parameters| parameters.len() == ranges.len())
        .ok_or(Error::Shape("a scan needs a parameter for each range"))?;
    let pieces =
        flow.pieces(&mut Budget::new(options.effort / FOLDS_PART, &options.homotopy, monitor));
    let mut found = pieces.found.into_owned();
    for piece in &mut found {
        parameters
            .iter()
            .zip(ranges)
            .for_each(|(k, range)| piece.variables[*k].is_signed &= range.low < 0.0);
    }
    Ok((found, pieces.are_all))
}

/// A special point, with the values of all variables of one of the pieces.
pub(super) struct Event {
    pub(super) piece: usize,
    pub(super) bifurcation: Bifurcation,
    pub(super) point: Vec<f64>,
}

pub(super) fn scan_pieces(
    pieces: &[Piece],
    range: Range,
    options: &StateOptions,
    monitor: &dyn Monitor,
) -> (Diagram, Vec<Event>) {
    let mut scanner = Scanner {
        pieces,
        reported: pieces.first().map_or(0, Piece::reported),
        range,
        options: options.clone(),
        monitor,
        pace: 1.0,
        curves: Vec::new(),
        found: Vec::new(),
        diagram: Diagram { has_all_folds: true, ..Diagram::default() },
    };
    scanner.options.effort =
        options.effort.min(USUAL_EFFORT) / SECTION_PART / (pieces.len() as u64).isqrt().max(1);
    let near_zero = NEAR_ZERO
        .into_iter()
        .filter(|_| range.low == 0.0)
        .map(|share| f64::from((share * range.high) as f32));
    let values = (1..PARTS)
        .map(|k| range.between(f64::from(k) / f64::from(PARTS)))
        .chain(near_zero)
        .chain([range.low, range.high]);
    values.for_each(|value| scanner.add_section(value));
    if scanner.curves.is_empty() {
        scanner.look_harder(options.effort.min(USUAL_EFFORT));
    }
    scanner.fill_gaps(&[]);
    let (mut special, mut budget) =
        (Vec::new(), Budget::new(options.effort / FOLDS_PART, &options.homotopy, monitor));
    for piece in pieces {
        let (values, are_all) = folds::special_values(piece, &mut budget);
        special.extend(values);
        scanner.diagram.has_all_folds &= are_all;
    }
    scanner.fill_gaps(&special);

    let mut branches = scanner.all_branches();
    if !scanner.disagreements(&branches).is_empty() && !monitor.is_cancelled() {
        (scanner.pace, scanner.curves, scanner.diagram.lost) = (SLOW_PACE, Vec::new(), 0);
        scanner
            .found
            .clone()
            .iter()
            .for_each(|(piece, value, found)| scanner.follow(piece, *value, found));
        scanner.fill_gaps(&special);
        branches = scanner.all_branches();
    }
    let (events, disagreements) = (scanner.events(), scanner.disagreements(&branches));
    scanner.diagram.sections.sort_by(|x, y| x.0.total_cmp(&y.0));
    (
        Diagram {
            branches,
            disagreements,
            bifurcations: events.iter().map(|event| event.bifurcation.clone()).collect(),
            ..scanner.diagram
        },
        events,
    )
}

struct Scanner<'a> {
    pieces: &'a [Piece],
    /// The number of variables that a state shows, after which the parameter comes.
    reported: usize,
    range: Range,
    options: StateOptions,
    monitor: &'a dyn Monitor,
    pace: f64,
    curves: Vec<Curve<'a>>,
    /// The states of each piece at each section.
    found: Vec<(&'a Piece, f64, States)>,
    diagram: Diagram,
}

impl<'a> Scanner<'a> {
    /// Finds the states at one value, and follows those that lie on no known curve.
    fn add_section(&mut self, value: f64) {
        let sections =
            self.pieces.iter().filter_map(|piece| Some((piece, piece.at(0, value)?))).collect_vec();
        if self.monitor.is_cancelled() || (sections.is_empty() && !self.pieces.is_empty()) {
            return;
        }
        self.monitor.report(Progress::new(
            "values solved",
            self.diagram.sections.len() as u64,
            None,
        ));
        let (mut is_complete, mut is_complete_within) = (true, true);
        for (piece, section) in sections {
            let found = states_of(&[section], None, &self.options, &Unreported(self.monitor));
            is_complete &= found.gaps.is_empty();
            is_complete_within &= found.is_complete_within_range();
            self.follow(piece, value, &found);
            self.found.push((piece, value, found));
        }
        self.diagram.sections.push((value, is_complete));
        self.diagram
            .sections_within_range
            .extend((is_complete_within && !is_complete).then_some(value));
    }

    /// Where no state has been found, tries more values if the lists were proven, and otherwise more effort.
    /// A branch that comes from infinity and goes back has no special value that would lead to it.
    fn look_harder(&mut self, effort: u64) {
        if self.diagram.sections.iter().all(|(_, is_complete)| *is_complete) {
            (0..FINE_PARTS).for_each(|k| {
                self.add_section(self.range.between((f64::from(k) + 0.5) / f64::from(FINE_PARTS)))
            });
        } else if !self.found.iter().all(|(.., found)| found.is_complete_within_range()) {
            let usual = std::mem::replace(&mut self.options.effort, effort);
            self.add_section(self.range.between(0.55));
            self.options.effort = usual;
        }
    }

    fn follow(&mut self, flow: &'a Piece, value: f64, found: &States) {
        let is_inside = self.range.is_inside(value);
        self.diagram.has_families |= is_inside && !found.families.is_empty();
        for state in &found.states {
            let mut point = state
                .point
                .iter()
                .map(|x| x.to_float().re)
                .chain([value])
                .pad_using(flow.variables.len(), |_| 0.0)
                .collect_vec();
            flow.fill_formulas(&mut point);
            let face = Face::holding(flow, &point);
            let is_known = |curve: &Curve| {
                std::ptr::eq(curve.face.flow, flow)
                    && curve.face.is_zero == face.is_zero
                    && curve.holds(&point)
            };
            // At an end of the range a state is often special, and then it belongs to a curve of another face.
            if (is_inside || value != 0.0) && !self.curves.iter().any(is_known) {
                let curve = (face.freedom() <= 1)
                    .then(|| Curve::through(face, &point, self.range, self.pace, self.monitor))
                    .flatten();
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
                .events()
                .iter()
                .map(|event| event.bifurcation.value)
                .chain(special.iter().copied().filter(|value| *value >= self.range.floor()))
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
            self.add_section(Range { low: from, high: to }.between(0.5));
            if self.diagram.sections.len() == count {
                break;
            }
        }
    }

    fn events(&self) -> Vec<Event> {
        let (reported, Range { low, high }) = (self.reported, self.range);
        let samples = || self.curves.iter().flat_map(|curve| &curve.samples);
        let sizes =
            (0..reported).map(|k| largest(samples().map(|sample| sample.point[k]))).collect_vec();
        let width = if low >= 0.0 { 0.0 } else { high - low };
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
        let of_curve = |curve: &Curve, sample: &Sample| {
            let piece =
                self.pieces.iter().position(|piece| std::ptr::eq(piece, curve.face.flow))?;
            Some(Event { piece, bifurcation: event(sample)?, point: sample.point.clone() })
        };
        let all = self.curves.iter().flat_map(|curve| {
            curve.samples.iter().filter_map(move |sample| of_curve(curve, sample))
        });
        let mut events: Vec<Event> = Vec::new();
        for event in all.sorted_by_key(|event| event.bifurcation.kind) {
            if !events.iter().any(|known| is_same(&known.bifurcation, &event.bifurcation)) {
                events.push(event);
            }
        }
        // Where two curves of different pieces meet on a border, a state only passes it, unless they turn back.
        let ends = self.curves.iter().flat_map(|curve| {
            curve.border_crossings().filter_map(move |(end, inner)| {
                Some((of_curve(curve, end)?, inner[reported] > end.point[reported]))
            })
        });
        for [(x, rises), (y, other_rises)] in ends.collect_vec().iter().array_combinations() {
            if x.piece != y.piece && is_same(&x.bifurcation, &y.bifurcation) {
                events.retain_mut(|known| {
                    let is_here = is_same(&known.bifurcation, &x.bifurcation);
                    known.bifurcation.kind =
                        if is_here { BifurcationKind::Fold } else { known.bifurcation.kind };
                    !is_here || rises == other_rises
                });
            }
        }
        events.sort_by(|x, y| x.bifurcation.value.total_cmp(&y.bifurcation.value));
        events
    }

    /// The sections at which the branches do not give the states that were found. One lies between each
    /// two special values, so a missed or a false event shows here.
    fn disagreements(&self, branches: &[Branch]) -> Vec<f64> {
        let disagrees = |value: &f64| {
            let lists =
                self.found.iter().filter(|(_, own, _)| own == value).map(|(.., found)| found);
            let is_near_end = |branch: &Branch| {
                [branch.values[0], branch.values[branch.values.len() - 1]]
                    .iter()
                    .any(|end| (end - value).abs() <= SAME_POINT * value.abs())
            };
            let crossing = branches.iter().filter(|branch| {
                (branch.values[0]..branch.values[branch.values.len() - 1]).contains(value)
            });
            let [drawn, listed] = [
                crossing.map(|branch| branch.stability).collect_vec(),
                lists
                    .clone()
                    .flat_map(|found| &found.states)
                    .map(|state| state.stability)
                    .collect(),
            ]
            .map(|all| {
                (all.len(), all.iter().filter(|stability| **stability == Stability::Stable).count())
            });
            let is_proven = lists.clone().all(States::is_complete_within_range);
            !branches.iter().any(is_near_end)
                && if is_proven {
                    drawn != listed
                } else {
                    drawn.0 < listed.0 || drawn.1 < listed.1
                }
        };
        self.diagram
            .sections
            .iter()
            .map(|(value, _)| *value)
            .filter(|value| self.range.is_inside(*value))
            .filter(disagrees)
            .sorted_by(f64::total_cmp)
            .collect()
    }

    fn all_branches(&self) -> Vec<Branch> {
        let mut branches = self.curves.iter().flat_map(|curve| self.branches(curve)).collect_vec();
        // Branches that meet give their common end with different errors.
        let events = self.events().into_iter().map(|event| event.bifurcation.value).collect_vec();
        for branch in &mut branches {
            let last = branch.values.len() - 1;
            let [low, high] = [branch.values[0], branch.values[last]].map(|end| {
                let near = events
                    .iter()
                    .copied()
                    .filter(|value| (value - end).abs() <= SAME_POINT * end.abs());
                near.min_by(|x, y| (x - end).abs().total_cmp(&(y - end).abs())).unwrap_or(end)
            });
            if low < high {
                branch.values.iter_mut().for_each(|value| *value = value.clamp(low, high));
                (branch.values[0], branch.values[last]) = (low, high);
            }
        }
        // A branch that has come down to a state at 0 ends there.
        let at_zero = self
            .found
            .iter()
            .filter(|(_, value, _)| *value == 0.0 && self.range.low == 0.0)
            .flat_map(|(.., found)| &found.states);
        let at_zero = at_zero
            .map(|state| state.point.iter().map(|x| x.to_float().re).collect_vec())
            .collect_vec();
        for branch in
            branches.iter_mut().filter(|branch| branch.values[0] < 2.0 * self.range.floor())
        {
            let is_end = |state: &&Vec<f64>| {
                let size = |k: usize| {
                    if state[k] == 0.0 {
                        largest(branch.points.iter().map(|point| point[k]))
                    } else {
                        state[k].abs()
                    }
                };
                (0..state.len())
                    .all(|k| (state[k] - branch.points[0][k]).abs() <= ROUGHLY * size(k))
            };
            if let Some(state) = at_zero.iter().find(is_end) {
                branch.values.insert(0, 0.0);
                branch.points.insert(0, state.clone());
            }
        }
        branches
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
            (values[to - from] - values[0] > SAME_VALUE * values[0].abs()).then(|| Branch {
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
            &[flow.at(0, point[self.reported])?],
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
        let section = flow.at(0, point.remove(self.reported))?;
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
