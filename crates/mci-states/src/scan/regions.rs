//! The regions into which some polylines cut the unit square. It knows nothing of states.
//!
//! The plane is turned a little, so that no line is vertical, and cut into vertical slabs in which no two
//! segments meet. A region is a set of the slabs' cells that touch. A small cross at each end of a
//! polyline closes the gap to the one on which it ends.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

pub(super) type Point = [f64; 2];

/// The turn, in radians.
const TURN: f64 = 0.317;

/// Half the size of a cross.
const CROSS: f64 = 5e-5;

/// A region with no point this far from every line is an artefact of the chords, or too thin to show.
const LEAST_CLEARANCE: f64 = 1e-4;

/// So many cells of a region are tried for its sample, and so many more samples are kept.
const CANDIDATES: usize = 80;
const FURTHER_SAMPLES: usize = 3;

pub(super) struct Area {
    /// Points well inside it, the best first.
    pub(super) samples: Vec<Point>,
    /// Polygons that make it up.
    pub(super) patches: Vec<Vec<Point>>,
}

pub(super) struct Subdivision {
    pub(super) areas: Vec<Area>,
    /// Pairs of areas that one polyline separates, with its number.
    pub(super) borders: Vec<([usize; 2], usize)>,
}

struct Segment {
    ends: [Point; 2],
    polyline: Option<usize>,
}

struct Cell {
    span: [f64; 2],
    /// The segments below and above it.
    bounds: [usize; 2],
}

fn turned([x, y]: Point, angle: f64) -> Point {
    [x * angle.cos() - y * angle.sin(), x * angle.sin() + y * angle.cos()]
}

impl Segment {
    fn height(&self, x: f64) -> f64 {
        let [[left, first], [right, last]] = self.ends;
        first + (last - first) * (x - left) / (right - left)
    }

    fn crossing(&self, other: &Self) -> Option<f64> {
        let (left, right) =
            (self.ends[0][0].max(other.ends[0][0]), self.ends[1][0].min(other.ends[1][0]));
        let [first, last] = [left, right].map(|x| self.height(x) - other.height(x));
        (left < right && first * last < 0.0).then(|| left + (right - left) * first / (first - last))
    }

    fn distance(&self, [x, y]: Point) -> f64 {
        let [[left, first], [right, last]] = self.ends;
        let (run, rise) = (right - left, last - first);
        let share =
            (((x - left) * run + (y - first) * rise) / (run * run + rise * rise)).clamp(0.0, 1.0);
        (left + share * run - x).hypot(first + share * rise - y)
    }
}

fn segments(polylines: &[Vec<Point>]) -> Vec<Segment> {
    let frame = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]]
        .into_iter()
        .tuple_windows()
        .map(|(from, to)| ([from, to], None));
    let lines = polylines.iter().enumerate().flat_map(|(k, points)| {
        points.iter().tuple_windows().map(move |(from, to)| ([*from, *to], Some(k)))
    });
    let ends = polylines.iter().flat_map(|points| points.first().into_iter().chain(points.last()));
    let crosses = ends.flat_map(|[x, y]| {
        [CROSS, -CROSS].map(|rise| ([[x - CROSS, y - rise], [x + CROSS, y + rise]], None))
    });
    let segment = |(ends, polyline): ([Point; 2], _)| {
        let [from, to] = ends.map(|end| turned(end, TURN));
        Segment { ends: if from[0] < to[0] { [from, to] } else { [to, from] }, polyline }
    };
    frame
        .chain(lines)
        .chain(crosses)
        .map(segment)
        .filter(|segment| segment.ends[0][0] < segment.ends[1][0])
        .sorted_by(|x, y| x.ends[0][0].total_cmp(&y.ends[0][0]))
        .collect()
}

/// The cells from left to right and from the bottom up, and the pairs that touch.
fn cells(segments: &[Segment]) -> (Vec<Cell>, Vec<[usize; 2]>) {
    let crossings = segments.iter().enumerate().flat_map(|(k, own)| {
        segments[k + 1..]
            .iter()
            .take_while(|other| other.ends[0][0] < own.ends[1][0])
            .filter_map(|other| own.crossing(other))
    });
    let cuts = segments
        .iter()
        .flat_map(|segment| segment.ends.map(|end| end[0]))
        .chain(crossings)
        .sorted_by(f64::total_cmp)
        .dedup();
    let (mut cells, mut touching, mut last_slab) = (Vec::<Cell>::new(), Vec::new(), 0..0);
    let (mut active, mut waiting) = (Vec::new(), (0..segments.len()).peekable());
    for (left, right) in cuts.tuple_windows() {
        active.extend(waiting.peeking_take_while(|k| segments[*k].ends[0][0] <= left));
        active.retain(|k| segments[*k].ends[1][0] > left);
        active.sort_by(|x, y| {
            segments[*x]
                .height(left.midpoint(right))
                .total_cmp(&segments[*y].height(left.midpoint(right)))
        });
        let first = cells.len();
        cells.extend(
            active
                .iter()
                .tuple_windows()
                .map(|(below, above)| Cell { span: [left, right], bounds: [*below, *above] }),
        );
        let side = |k: usize| cells[k].bounds.map(|bound| segments[bound].height(left));
        let overlaps = |&(old, new): &(usize, usize)| {
            side(old)[1].min(side(new)[1]) - side(old)[0].max(side(new)[0]) > CROSS * CROSS
        };
        touching.extend(
            last_slab
                .cartesian_product(first..cells.len())
                .filter(overlaps)
                .map(<[usize; 2]>::from),
        );
        last_slab = first..cells.len();
    }
    (cells, touching)
}

/// The outline of cells that follow each other from left to right.
fn outline(strip: &[&Cell], segments: &[Segment]) -> Vec<Point> {
    let side = |side: usize| {
        let runs = strip.chunk_by(|x, y| x.bounds[side] == y.bounds[side]);
        runs.flat_map(move |run| {
            [run[0].span[0], run[run.len() - 1].span[1]]
                .map(|x| [x, segments[run[0].bounds[side]].height(x)])
        })
        .collect_vec()
    };
    let around = side(0).into_iter().chain(side(1).into_iter().rev());
    around
        .dedup_by(|p, q| (p[0] - q[0]).hypot(p[1] - q[1]) < CROSS)
        .map(|point| turned(point, -TURN))
        .collect()
}

pub(super) fn subdivide(polylines: &[Vec<Point>]) -> Subdivision {
    let segments = segments(polylines);
    let (cells, touching) = cells(&segments);
    let (mut regions, mut strips) = (UnionFind::new(cells.len()), UnionFind::new(cells.len()));
    let degrees = [0, 1].map(|side| touching.iter().map(|pair| pair[side]).counts());
    for &[old, new] in &touching {
        regions.union(old, new);
        if degrees[0][&old] == 1 && degrees[1][&new] == 1 {
            strips.union(old, new);
        }
    }
    let centre = |k: &usize| {
        let x = cells[*k].span[0].midpoint(cells[*k].span[1]);
        [
            x,
            segments[cells[*k].bounds[0]]
                .height(x)
                .midpoint(segments[cells[*k].bounds[1]].height(x)),
        ]
    };
    let (mut areas, mut numbers) = (Vec::new(), vec![None; cells.len()]);
    for members in (0..cells.len()).into_group_map_by(|k| regions.find(*k)).into_values().sorted() {
        let widest = members.iter().k_largest_by(CANDIDATES / 4, |x, y| {
            (cells[**x].span[1] - cells[**x].span[0])
                .total_cmp(&(cells[**y].span[1] - cells[**y].span[0]))
        });
        let candidates =
            members.iter().step_by(members.len().div_ceil(CANDIDATES)).chain(widest).map(centre);
        let rated = candidates.map(|point| {
            (
                turned(point, -TURN),
                segments
                    .iter()
                    .map(|segment| segment.distance(point))
                    .fold(f64::INFINITY, f64::min),
            )
        });
        let clear = rated
            .filter(|(point, clearance)| {
                *clearance > LEAST_CLEARANCE && point.iter().all(|share| (0.0..1.0).contains(share))
            })
            .collect_vec();
        let Some(&(best, most)) = clear.iter().max_by(|x, y| x.1.total_cmp(&y.1)) else { continue };
        let others = clear
            .iter()
            .filter(|(point, clearance)| {
                *point != best && *clearance > (most / 20.0).max(10.0 * LEAST_CLEARANCE)
            })
            .map(|(point, _)| *point)
            .collect_vec();
        let spread = others.iter().copied().step_by(others.len().div_ceil(FURTHER_SAMPLES).max(1));
        let strips =
            members.iter().copied().into_group_map_by(|k| strips.find(*k)).into_values().sorted();
        let patches = strips
            .map(|strip| outline(&strip.iter().map(|k| &cells[*k]).collect_vec(), &segments))
            .filter(|patch| patch.len() > 2)
            .collect();
        members.iter().for_each(|k| numbers[*k] = Some(areas.len()));
        areas.push(Area { samples: [best].into_iter().chain(spread).collect(), patches });
    }
    // Two cells of a slab are neighbours across a curve if neither is a sliver there.
    let is_thick = |k: usize| {
        2.0 * (centre(&k)[1] - segments[cells[k].bounds[0]].height(centre(&k)[0]))
            > 10.0 * LEAST_CLEARANCE
    };
    let border = |k: usize| {
        let shared = Some(cells[k].bounds[0])
            .filter(|shared| *shared == cells[k - 1].bounds[1] && is_thick(k) && is_thick(k - 1))?;
        Some(([numbers[k - 1]?, numbers[k]?], segments[shared].polyline?))
    };
    Subdivision { areas, borders: (1..cells.len()).filter_map(border).sorted().dedup().collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_a_loop_and_a_loose_end_cut_the_square() {
        let circle = (0..=40)
            .map(|k| {
                turned([0.2, 0.0], f64::from(k) * std::f64::consts::TAU / 40.0).map(|x| x + 0.5)
            })
            .collect();
        let almost_touching = vec![[0.0, 0.9], [0.5 - 1e-6, 0.9]];
        let Subdivision { areas, borders } =
            subdivide(&[vec![[0.5, 0.0], [0.5, 1.0]], circle, almost_touching]);
        let unordered = borders.iter().map(|([x, y], line)| (x.min(y), x.max(y), line)).unique();
        assert_eq!((areas.len(), unordered.count()), (5, 6));
        let size = |patch: &Vec<Point>| {
            patch
                .iter()
                .circular_tuple_windows()
                .map(|(p, q)| p[0] * q[1] - p[1] * q[0])
                .sum::<f64>()
                / 2.0
        };
        assert!(
            (areas.iter().flat_map(|area| &area.patches).map(size).sum::<f64>() - 1.0).abs() < 1e-3
        );
    }
}
