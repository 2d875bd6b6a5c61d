//! Where the flow comes to rest, roughly. Implicit Euler steps that grow without bound end as Newton's method.

use itertools::Itertools;
use mci_numeric::tolerance::SAME_POINT;
use mci_numeric::vector::largest;
use mci_numeric::{Floats, Lu};

use super::balances::{balances, project, step_cost};
use crate::budget::Budget;
use crate::piece::Piece;

const MOST_STEPS: usize = 3000;

/// A step aims to change no variable by more than this share.
const CHANGE: f64 = 0.2;

/// A change is measured against a variable's value, but at least against these shares of its peak and of the typical size.
const OF_PEAK: f64 = 1e-3;
const OF_TYPICAL: f64 = 1e-7;

/// The first step, in units of the fastest time scale, and the range of the others in units of the first.
/// The last ones outlast any slow scale that floats can tell from none.
const FIRST_STEP: f64 = 1e-6;
const STEPS: std::ops::Range<f64> = 1e-12..1e48;

/// What stands for zero beside the typical size: to divide by, to test the constraints, and to move onto them.
const TRACE_OF_DIVISOR: f64 = 1e-9;
const TRACE_TO_TEST: f64 = 1e-30;
const TRACE_TO_MOVE: f64 = 1e-6;

/// The last point, and the largest modulus that each variable had on the way.
pub(crate) struct Rest {
    pub(crate) point: Vec<f64>,
    pub(crate) peaks: Vec<f64>,
}

/// The magnitude of the initial values.
pub(crate) fn typical_size(flow: &Piece) -> f64 {
    let logarithms = flow
        .variables
        .iter()
        .filter_map(|variable| variable.initial)
        .map(|x| x.abs().ln())
        .filter(|x| x.is_finite())
        .collect_vec();
    (logarithms.iter().sum::<f64>() / logarithms.len().max(1) as f64).exp()
}

pub(crate) fn initial_point(flow: &Piece) -> Vec<f64> {
    let typical = typical_size(flow);
    let value = |variable: &crate::piece::Variable| match variable.initial.unwrap_or(typical) {
        0.0 if variable.is_divisor => TRACE_OF_DIVISOR * typical,
        value if variable.is_signed => value,
        value => value.max(0.0),
    };
    flow.variables.iter().map(value).collect()
}

/// Moves a start onto the constraints, if it is far from them.
fn constrained(flow: &Piece, mut point: Vec<f64>, budget: &mut Budget) -> Vec<f64> {
    flow.fill_formulas(&mut point);
    let is_two_sided = |row: &usize| {
        !flow.laws.rows()[*row].iter().map(|(_, coefficient)| *coefficient > 0.0).all_equal()
    };
    let constraints = flow
        .laws
        .select_rows((flow.derivatives.len()..flow.laws.rows().len()).filter(is_two_sided));
    let inside = |trace: f64| {
        point.iter().map(|x| if *x == 0.0 { trace * typical_size(flow) } else { *x }).collect_vec()
    };
    let holds = |row: &Vec<f64>| row[point.len()].abs() < SAME_POINT;
    if balances(&constraints, &inside(TRACE_TO_TEST)).is_ok_and(|rows| rows.iter().all(holds)) {
        return point;
    }
    project(&constraints, inside(TRACE_TO_MOVE), budget).unwrap_or(point)
}

/// There is none if the equations do not say how every variable moves.
pub(crate) fn simulate(flow: &Piece, start: Vec<f64>, budget: &mut Budget) -> Option<Rest> {
    let n = Some(start.len())
        .filter(|n| *n == flow.laws.rows().len() && !flow.derivatives.is_empty())?;
    let (mut point, typical) = (constrained(flow, start, budget), typical_size(flow));
    flow.fill_formulas(&mut point);
    let (mut peaks, mut rows) =
        (point.iter().map(|x| x.abs()).collect_vec(), flow.laws.gradients(&point));
    let fastest = largest(
        flow.derivatives
            .iter()
            .zip(&rows)
            .map(|(variable, row)| row[*variable].abs() + row[n].abs() / typical),
    );
    let first = Some(FIRST_STEP / fastest).filter(|step| step.is_normal()).unwrap_or(FIRST_STEP);
    let mut step = first;
    for _ in 0..MOST_STEPS {
        if step > STEPS.end * first || budget.spend(step_cost(&flow.laws, n)).is_err() {
            break;
        }
        let sizes = (0..n)
            .map(|k| point[k].abs() + OF_PEAK * peaks[k] + OF_TYPICAL * typical)
            .collect_vec();
        let mut system = rows.clone();
        flow.derivatives
            .iter()
            .zip(&mut system)
            .for_each(|(variable, row)| row[*variable] -= 1.0 / step);
        system
            .iter_mut()
            .for_each(|row| row.iter_mut().zip(&sizes).for_each(|(entry, size)| *entry *= size));
        let Ok(lu) = Lu::equilibrated(Floats, system) else { break };
        let (changes, mut next) = (lu.into_solution().concat(), point.clone());
        let mut change = largest(changes[..flow.reported()].iter().copied());
        for k in 0..flow.reported() {
            next[k] -= changes[k] * sizes[k];
            if next[k] < 0.0 && !flow.variables[k].is_signed {
                // A long step turns the growth of a scarce species into a change of sign.
                change = if next[k] < -SAME_POINT * sizes[k] { change.max(1.0) } else { change };
                next[k] = OF_PEAK * point[k];
            }
        }
        flow.fill_formulas(&mut next);
        let is_stuck = step < STEPS.start * first;
        if next.iter().all(|x| x.is_finite()) && (change < 3.0 * CHANGE || is_stuck) {
            peaks.iter_mut().zip(&next).for_each(|(peak, x)| *peak = peak.max(x.abs()));
            (rows, point) = (flow.laws.gradients(&next), next);
            step *= (CHANGE / change).clamp(0.5, 3.0);
        } else if is_stuck {
            break;
        } else {
            step /= 4.0;
        }
    }
    Some(Rest { point, peaks })
}
