//! The special points of a diagram, gathered from its curves.

use itertools::Itertools;
use mci_numeric::tolerance::SAME_POINT;
use mci_numeric::vector::largest;

use super::curve::{BifurcationKind, Curve, Sample};
use super::range::Range;
use crate::piece::Piece;

/// Two events this close in each variable are one, since a state moves as
/// the square root of the parameter there.
pub(super) const ROUGHLY: f64 = 1e-3;

/// In a range that goes below 0, a value below this share of it is 0, and two within the next share are one.
const ZERO_VALUE: f64 = 1e-13;
pub(super) const SAME_VALUE: f64 = 1e-9;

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

/// A special point, with the values of all variables of one of the pieces.
pub(super) struct Event {
    pub(super) piece: usize,
    pub(super) bifurcation: Bifurcation,
    pub(super) point: Vec<f64>,
}

/// The special points of all curves, each once, by rising value.
pub(super) fn events(curves: &[Curve], pieces: &[Piece], range: Range) -> Vec<Event> {
    let (reported, Range { low, high }) = (pieces.first().map_or(0, Piece::reported), range);
    let samples = || curves.iter().flat_map(|curve| &curve.samples);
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
        let piece = pieces.iter().position(|piece| std::ptr::eq(piece, curve.face.flow))?;
        Some(Event { piece, bifurcation: event(sample)?, point: sample.point.clone() })
    };
    let all = curves
        .iter()
        .flat_map(|curve| curve.samples.iter().filter_map(move |sample| of_curve(curve, sample)));
    let mut events: Vec<Event> = Vec::new();
    for event in all.sorted_by_key(|event| event.bifurcation.kind) {
        if !events.iter().any(|known| is_same(&known.bifurcation, &event.bifurcation)) {
            events.push(event);
        }
    }
    // Where two curves of different pieces meet on a border, a state only passes it, unless they turn back.
    let ends = curves.iter().flat_map(|curve| {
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
