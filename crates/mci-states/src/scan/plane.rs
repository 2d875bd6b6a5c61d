//! The bifurcation diagram over two parameters.
//!
//! Scans along the edges and some inner lines give special points, from which the curves are followed.
//! The states are then listed at a few points of each region. They must agree within a region, and
//! differ across a curve as its kind says. Where they do not, more lines are scanned.

use itertools::Itertools;
use mci_homotopy::{Monitor, Progress};
use mci_numeric::vector::distance;
use mci_polyhedral::Unreported;
use mci_solve::Stability;
use rayon::prelude::*;

use super::curve::BifurcationKind;
use super::events::Event;
use super::line::{pieces_over, scan_pieces};
use super::range::Range;
use super::regions::{Area, Point, Subdivision, subdivide};
use super::ridge::{Ridge, SpecialKind};
use crate::budget::{StateOptions, USUAL_EFFORT};
use crate::error::Error;
use crate::face::Face;
use crate::flow::Flow;
use crate::piece::Piece;
use crate::states::states_of;

/// Where the first lines cross each axis. The outer ones lie just inside, since an edge is often special.
const LINES: [f64; 7] = [0.003, 0.171, 0.337, 0.503, 0.661, 0.829, 0.997];

/// How often more lines are scanned, and through at most so many points each time.
const ROUNDS: usize = 2;
const MOST_DOUBTS: usize = 8;

/// Each line and each sample has this part of the effort.
const PART: u64 = 8;

/// Two special points this close in the square are one.
const SAME_PLACE: f64 = 1e-5;

/// Special points are located to about this share of a range.
const ZERO_SHARE: f64 = 1e-13;

/// A curve of special states, located numerically.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BifurcationCurve {
    /// What happens on it.
    pub kind: BifurcationKind,
    /// The parameters at each point.
    pub values: Vec<[f64; 2]>,
}

/// A cusp or a Bogdanov–Takens point, located numerically.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpecialPoint {
    /// Which of the two.
    pub kind: SpecialKind,
    /// The parameters.
    pub values: [f64; 2],
    /// The species and the signed variables.
    pub point: Vec<f64>,
}

/// A part of the rectangle that the curves cut out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The parameters at a point well inside.
    pub sample: [f64; 2],
    /// The stability of each isolated state there.
    pub states: Vec<Stability>,
    /// Whether that list is proven complete, at least within the [range](StateOptions::within).
    pub is_proven: bool,
    /// Polygons that make it up, to be drawn on the diagram's axes.
    pub patches: Vec<Vec<[f64; 2]>>,
}

/// The special states over a rectangle of two parameters.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PlaneDiagram {
    /// The curves.
    pub curves: Vec<BifurcationCurve>,
    /// The special points on them.
    pub special: Vec<SpecialPoint>,
    /// The regions between them.
    pub regions: Vec<Region>,
    /// Whether some line has a family of states, which no curve shows.
    pub has_families: bool,
    /// The number of curves that could not be followed to their ends.
    pub lost: usize,
    /// The parameters at some points where the numbers of states do not fit the curves.
    pub disagreements: Vec<[f64; 2]>,
}

struct Surveyor<'a> {
    pieces: &'a [Piece],
    ranges: [Range; 2],
    options: StateOptions,
    monitor: &'a dyn Monitor,
    ridges: Vec<Ridge<'a>>,
    diagram: PlaneDiagram,
}

/// The curves of folds, Hopf points, boundary crossings and branch points while the two
/// [parameters](crate::Role::Parameter) run through their ranges. If the monitor cancels, the result is
/// what has been found.
///
/// # Errors
/// [`Error::Shape`] if the flow has not two parameters, or a range is empty or not finite.
pub fn scan_plane(
    flow: &Flow,
    ranges: [[f64; 2]; 2],
    options: &StateOptions,
    monitor: &dyn Monitor,
) -> Result<PlaneDiagram, Error> {
    let ranges = [Range::new(ranges[0][0], ranges[0][1])?, Range::new(ranges[1][0], ranges[1][1])?];
    let (pieces, has_all_pieces) = pieces_over(flow, &ranges, options, monitor)?;
    let mut surveyor = Surveyor {
        pieces: &pieces,
        ranges,
        options: options.clone(),
        monitor,
        ridges: Vec::new(),
        diagram: PlaneDiagram::default(),
    };
    surveyor.options.effort = options.effort.min(USUAL_EFFORT) / PART;
    let mut doubts = LINES.map(|share| [share; 2]).to_vec();
    for round in 0..=ROUNDS {
        let known = surveyor.ridges.len();
        surveyor.scan_lines(&doubts);
        if round == 0 || surveyor.ridges.len() > known {
            doubts = surveyor.find_regions();
        }
        if doubts.is_empty()
            || surveyor.ridges.len() == known && round > 0
            || monitor.is_cancelled()
        {
            break;
        }
    }
    surveyor.diagram.regions.iter_mut().for_each(|region| region.is_proven &= has_all_pieces);
    surveyor.diagram.disagreements =
        doubts.into_iter().map(|place| surveyor.values(place)).collect();
    Ok(surveyor.finish())
}

impl<'a> Surveyor<'a> {
    fn values(&self, place: Point) -> [f64; 2] {
        [0, 1].map(|k| self.ranges[k].at(place[k]).clamp(self.ranges[k].low, self.ranges[k].high))
    }

    /// The same with few digits, since exact arithmetic pays for each.
    fn short_values(&self, place: Point) -> [f64; 2] {
        let values = self.values(place);
        let short = values.map(|value| f64::from(value as f32));
        if distance(&[0, 1].map(|k| self.ranges[k].share(short[k])), &place) < SAME_PLACE {
            short
        } else {
            values
        }
    }

    /// Scans along both parameters through some places, and follows the special points that lie on no known curve.
    fn scan_lines(&mut self, places: &[Point]) {
        let lines = places
            .iter()
            .flat_map(|place| [0, 1].map(|fixed| (fixed, self.short_values(*place)[fixed])))
            .collect_vec();
        let scan = |&(fixed, value): &(usize, f64)| {
            let (origins, pieces): (Vec<&'a Piece>, Vec<_>) = self
                .pieces
                .iter()
                .filter_map(|piece| Some((piece, piece.at(fixed, value)?)))
                .unzip();
            (
                origins,
                scan_pieces(
                    &pieces,
                    self.ranges[1 - fixed],
                    &self.options,
                    &Unreported(self.monitor),
                ),
            )
        };
        self.monitor.report(Progress::new("curves followed", self.ridges.len() as u64, None));
        let scans: Vec<_> = lines.par_iter().map(scan).collect();
        for ((fixed, value), (pieces, (diagram, events))) in lines.into_iter().zip(scans) {
            self.diagram.has_families |= diagram.has_families;
            for Event { piece, bifurcation, mut point } in events {
                point.insert(pieces[piece].reported() + fixed, value);
                let face = Face::holding(pieces[piece], &point);
                let is_known = |ridge: &Ridge| {
                    let (own, kind) = (&ridge.singularity.face, ridge.singularity.kind);
                    kind == bifurcation.kind
                        && std::ptr::eq(own.flow, face.flow)
                        && own.is_zero == face.is_zero
                        && ridge.holds(&point)
                };
                if !self.ridges.iter().any(is_known) && !self.monitor.is_cancelled() {
                    self.monitor.report(Progress::new(
                        "curves followed",
                        self.ridges.len() as u64,
                        None,
                    ));
                    let ridge = Ridge::through(
                        face,
                        bifurcation.kind,
                        &point,
                        1 - fixed,
                        self.ranges,
                        self.monitor,
                    );
                    self.diagram.lost +=
                        usize::from(ridge.as_ref().is_none_or(|ridge| !ridge.is_followed_to_ends));
                    self.ridges.extend(ridge);
                }
            }
        }
    }

    fn sample(&self, place: Point) -> Region {
        let sample = self.short_values(place);
        let pieces = self
            .pieces
            .iter()
            .filter_map(|piece| piece.at(1, sample[1])?.at(0, sample[0]))
            .collect_vec();
        let found = states_of(&pieces, None, &self.options, &Unreported(self.monitor));
        Region {
            sample,
            states: found.states.iter().map(|state| state.stability).collect(),
            is_proven: found.is_complete_within_range(),
            patches: Vec::new(),
        }
    }

    /// Lists the states in each region, and returns the places where they do not fit the curves.
    fn find_regions(&mut self) -> Vec<Point> {
        let polylines = self
            .ridges
            .iter()
            .map(|ridge| ridge.nodes.iter().map(|node| ridge.place(node)).collect())
            .collect_vec();
        let Subdivision { areas, borders } = subdivide(&polylines);
        self.monitor.report(Progress::new("regions solved", 0, Some(areas.len() as u64)));
        let lists: Vec<Vec<Region>> = areas
            .par_iter()
            .map(|area| area.samples.par_iter().map(|place| self.sample(*place)).collect())
            .collect();
        let mut doubts = Vec::new();
        for (area, lists) in areas.iter().zip(&lists) {
            let differs = |other: &Region| {
                lists[0].is_proven && other.is_proven && other.states != lists[0].states
            };
            doubts.extend(
                area.samples
                    .iter()
                    .zip(lists)
                    .filter(|(_, other)| differs(other))
                    .take(1)
                    .flat_map(|(place, _)| [area.samples[0], *place]),
            );
        }
        for (pair, ridge) in
            borders.into_iter().filter(|(pair, _)| pair.iter().all(|k| lists[*k][0].is_proven))
        {
            let change = lists[pair[0]][0].states.len().abs_diff(lists[pair[1]][0].states.len());
            let fits = match self.ridges[ridge].singularity.kind {
                BifurcationKind::Fold => change == 2,
                BifurcationKind::Hopf => change == 0,
                BifurcationKind::Branch => change.is_multiple_of(2),
                BifurcationKind::Boundary => true,
            };
            doubts.extend(pair.map(|k| areas[k].samples[0]).into_iter().filter(|_| !fits));
        }
        let region = |(area, lists): (&Area, &Vec<Region>)| Region {
            patches: area
                .patches
                .iter()
                .map(|patch| patch.iter().map(|place| self.short_values(*place)).collect())
                .collect(),
            ..lists[0].clone()
        };
        self.diagram.regions = areas.iter().zip(&lists).map(region).collect();
        doubts.into_iter().unique_by(|place| place.map(f64::to_bits)).take(MOST_DOUBTS).collect()
    }

    fn finish(mut self) -> PlaneDiagram {
        let mut places = Vec::new();
        for ridge in &self.ridges {
            let clamped = |node: &Vec<f64>| {
                [0, 1].map(|k| {
                    ridge.parameters(node)[k].clamp(self.ranges[k].low, self.ranges[k].high)
                })
            };
            self.diagram.curves.push(BifurcationCurve {
                kind: ridge.singularity.kind,
                values: ridge.nodes.iter().map(clamped).collect(),
            });
            for (kind, at) in &ridge.special {
                if !places.iter().any(|(known, place): &(SpecialKind, Point)| {
                    known == kind && distance(place, &ridge.place(at)) < SAME_PLACE
                }) {
                    places.push((*kind, ridge.place(at)));
                    let point = ridge.singularity.point(at)
                        [..ridge.singularity.face.flow.reported()]
                        .to_vec();
                    self.diagram.special.push(SpecialPoint {
                        kind: *kind,
                        values: [0, 1]
                            .map(|k| without_noise(ridge.parameters(at)[k], self.ranges[k])),
                        point,
                    });
                }
            }
        }
        self.diagram.curves.sort_by_key(|curve| curve.kind);
        self.diagram.special.sort_by_key(|point| point.kind);
        self.diagram
    }
}

/// In a range of both signs, a value that is zero to the precision of its axis is given as zero.
fn without_noise(value: f64, range: Range) -> f64 {
    if value.abs() < ZERO_SHARE * range.high.min(-range.low) { 0.0 } else { value }
}
