//! The bifurcation diagram over one parameter.
//!
//! All states are found at some values, and each is followed both ways. The values are spread over the
//! range, and put between the special ones that algebra and the curves themselves give.

use itertools::Itertools;
use mci_homotopy::{Monitor, Progress};
use mci_numeric::tolerance::{NOISE, SAME_POINT};
use mci_polyhedral::Unreported;
use mci_solve::Stability;

use super::branches::{Branch, Cutter};
use super::curve::Curve;
use super::events::{Bifurcation, Event, events};
use super::folds;
use super::range::Range;
use crate::budget::{Budget, StateOptions, USUAL_EFFORT};
use crate::error::Error;
use crate::face::Face;
use crate::flow::Flow;
use crate::piece::Piece;
use crate::report::{Gap, States};
use crate::states::states_of;

/// The range is first cut into so many parts, or more finely if they show no state. No more than
/// so many values are solved in all.
const PARTS: u8 = 6;
const FINE_PARTS: u8 = 30;
const MOST_SECTIONS: usize = 100;

/// A section has this part of the effort, and the equations of the folds have this one.
const SECTION_PART: u64 = 8;
const FOLDS_PART: u64 = 4;

/// A section that this leaves open gets the whole effort, until that has failed so often.
const FAILURES: u8 = 2;

/// A range from 0 also has sections at these shares of it, for branches that exist only near 0.
const NEAR_ZERO: [f64; 2] = [1.1e-3, 1.1e-8];

/// Curves that disagree with a section are followed again at this share of the usual pace.
const SLOW_PACE: f64 = 0.15;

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

pub(super) fn scan_pieces(
    pieces: &[Piece],
    range: Range,
    options: &StateOptions,
    monitor: &dyn Monitor,
) -> (Diagram, Vec<Event>) {
    let mut scanner = Scanner {
        pieces,
        range,
        options: options.clone(),
        monitor,
        whole_effort: options.effort.min(USUAL_EFFORT),
        failures: 0,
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
        scanner.look_harder();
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
    range: Range,
    options: StateOptions,
    monitor: &'a dyn Monitor,
    whole_effort: u64,
    /// How often even that has left a section open.
    failures: u8,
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
            let found = self.states_of(section, value);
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

    fn states_of(&mut self, section: Piece, value: f64) -> States {
        let (section, monitor) = ([section], Unreported(self.monitor));
        let found = states_of(&section, None, &self.options, &monitor);
        if value == 0.0 || self.failures >= FAILURES || !found.gaps.iter().any(Gap::wants_effort) {
            return found;
        }
        let options = StateOptions { effort: self.whole_effort, ..self.options.clone() };
        let found = states_of(&section, None, &options, &monitor);
        self.failures += u8::from(!found.is_complete_within_range());
        found
    }

    /// Where it is proven that the sections have no state, tries more of them. A branch that comes from
    /// infinity and goes back has no special value that would lead to it.
    fn look_harder(&mut self) {
        if self.diagram.sections.iter().all(|(_, is_complete)| *is_complete) {
            (0..FINE_PARTS).for_each(|k| {
                self.add_section(self.range.between((f64::from(k) + 0.5) / f64::from(FINE_PARTS)))
            });
        }
    }

    fn follow(&mut self, flow: &'a Piece, value: f64, found: &States) {
        let is_inside = self.range.is_inside(value);
        self.diagram.has_families |= is_inside && !found.families.is_empty();
        for state in &found.states {
            let point = state
                .point
                .iter()
                .map(|x| x.to_float().re)
                .chain([value])
                .chain(state.formulas.iter().copied())
                .collect_vec();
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
            let tally = |all: Vec<Stability>| {
                (all.len(), all.iter().filter(|stability| **stability == Stability::Stable).count())
            };
            let drawn = tally(crossing.clone().map(|branch| branch.stability).collect());
            let listed = tally(
                lists
                    .clone()
                    .flat_map(|found| &found.states)
                    .map(|state| state.stability)
                    .collect(),
            );
            // A list may lack the states that its proof does not cover.
            let is_covered = |branch: &&Branch| {
                let point = &branch.points[branch.values.partition_point(|own| own <= value)];
                lists.clone().all(|found| {
                    found.gaps.is_empty()
                        || (found.is_complete_within_range() && self.is_within_range(point))
                })
            };
            let covered =
                tally(crossing.filter(is_covered).map(|branch| branch.stability).collect());
            let fits = (covered.0..=drawn.0).contains(&listed.0)
                && (covered.1..=drawn.1).contains(&listed.1);
            !fits && !branches.iter().any(is_near_end)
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

    fn is_within_range(&self, point: &[f64]) -> bool {
        let [low, high] = self.options.within.ends();
        let variables = self.pieces.iter().take(1).flat_map(|piece| &piece.variables);
        point
            .iter()
            .zip(variables)
            .all(|(x, variable)| x.abs() <= high && (variable.is_signed || *x == 0.0 || *x >= low))
    }

    fn events(&self) -> Vec<Event> {
        events(&self.curves, self.pieces, self.range)
    }

    fn all_branches(&self) -> Vec<Branch> {
        let at_zero = self
            .found
            .iter()
            .filter(|(_, value, _)| *value == 0.0 && self.range.low == 0.0)
            .flat_map(|(.., found)| &found.states)
            .map(|state| state.point.iter().map(|x| x.to_float().re).collect_vec());
        let cutter = Cutter { range: self.range, options: &self.options, monitor: self.monitor };
        cutter.all_branches(&self.curves, &self.events(), &at_zero.collect_vec())
    }
}
