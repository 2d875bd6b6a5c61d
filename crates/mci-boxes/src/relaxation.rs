//! Linear cuts in the logarithms of the variables, and the bounds that they give together.
//!
//! An equation says that two sums of exponentials are equal, so neither exceeds the other. The logarithm
//! of the smaller is convex, and lies above its tangents. That of the larger is its leading term plus
//! `h(d) = ln(1 + Σ exp(dₖ))`, with `dₖ` the differences to the other terms. As `h` is convex and
//! submodular, it lies below the plane through the lowest corner of the box of the `dₖ` and that
//! corner's neighbours, and below the like plane through the highest corner.

use std::collections::BTreeMap;

use itertools::Itertools;
use mci_numeric::Interval;

use crate::extent::Extent;
use crate::logarithms::{minus, plus};
use crate::node::Node;
use crate::problem::{Factor, Problem, Row, product};
use crate::program::{Form, Program, dot};
use crate::work::{Empty, Work};

/// A variable with a larger logarithm would swamp the floats of the program, and is left out of it.
const LARGEST_LOGARITHM: f64 = 1e5;

/// A range of logarithms that is narrower than this is taken at its upper end, and not tightened.
const NARROW: f64 = 1e-4;

/// The ratio of two terms is worth a program of its own if its plane lies so far above the sum.
const LOOSE: f64 = 0.02;

/// The largest terms of the smaller side that get a cut of their own.
const SINGLE_TERMS: usize = 3;

/// The weights of a tangent are multiples of this, so that they add up to exactly 1.
const GRAIN: f64 = 1.0 / (1u64 << 30) as f64;

/// The logarithm of the modulus of a term. With no monomial, it is a constant.
#[derive(Clone, Copy)]
struct Summand {
    monomial: Option<usize>,
    offset: Interval,
    range: Interval,
}

/// `Σ weight · ln|monomial| + constant`.
#[derive(Clone, Default)]
struct Plane {
    weights: Vec<(usize, Interval)>,
    constant: Interval,
}

impl Plane {
    fn with(mut self, weight: Interval, summand: &Summand) -> Self {
        self.weights.extend(summand.monomial.map(|monomial| (monomial, weight)));
        self.constant = self.constant + weight * summand.offset;
        self
    }
}

/// The ratio of two monomials whose planes lie furthest from their sum, and where.
#[derive(Clone, Copy)]
pub(crate) struct Looseness {
    pub(crate) pair: [usize; 2],
    pub(crate) gap: f64,
    pub(crate) at: f64,
}

struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    node: &'a Node,
    /// The column of each variable that has one.
    columns: Vec<Option<usize>>,
    program: Program,
    /// Each ratio that a plane rests on: its range, and the difference of the terms' coefficients.
    pairs: BTreeMap<[usize; 2], (Interval, f64)>,
}

/// How far the chord of `ln(1 + exp(d))` lies above it, and where that is.
fn looseness(pair: [usize; 2], range: Interval, offset: f64) -> Looseness {
    let soft = |d: f64| plus(Interval::ZERO, d.into()).high();
    let (low, high, width) =
        (range.low() + offset, range.high() + offset, range.width().max(NARROW));
    let slope = ((soft(high) - soft(low)) / width).clamp(GRAIN, 1.0 - GRAIN);
    let at = (slope / (1.0 - slope)).ln().max(low).min(high);
    Looseness { pair, gap: soft(low) + slope * (at - low) - soft(at), at: at - offset }
}

/// Narrows a node by linear programs, and returns the ratio that is best to split.
pub(crate) fn tighten(
    problem: &Problem,
    node: &mut Node,
    work: &mut Work,
) -> Result<Option<Looseness>, Empty> {
    let range = |v: usize| {
        node.extents[v]
            .definite()
            .map(|(_, range)| range)
            .filter(|range| range.magnitude() < LARGEST_LOGARITHM)
    };
    let (variables, bounds): (Vec<usize>, Vec<_>) =
        problem.unknowns.iter().filter_map(|&v| Some((v, range(v)?))).unzip();
    let columns = (0..problem.variables.len()).map(|v| variables.binary_search(&v).ok()).collect();
    let mut relaxation = Relaxation {
        problem,
        node,
        columns,
        program: Program::new(&bounds),
        pairs: BTreeMap::new(),
    };
    relaxation.add_bounds()?;
    for row in problem.rows.iter().chain(node.basis.new_rows()) {
        work.add(2500 * row.terms.len());
        relaxation.add_row(row)?;
    }

    let loose = relaxation
        .pairs
        .iter()
        .filter(|(pair, (range, offset))| looseness(**pair, *range, *offset).gap > LOOSE);
    let ratios = loose
        .filter_map(|(pair, (range, _))| {
            Some((*pair, relaxation.form(&problem.ratio(*pair)?)?, *range))
        })
        .collect_vec();
    let of_ratios = ratios.iter().map(|(_, (form, rest), range)| (form.clone(), *range - *rest));
    let mut goals = bounds
        .iter()
        .enumerate()
        .map(|(j, range)| (vec![(j, 1.0)], *range))
        .chain(of_ratios)
        .collect_vec();
    let Relaxation { mut program, mut pairs, .. } = relaxation;
    if program.make_feasible(work)? {
        optimise(&mut program, &mut goals, work)?;
    }
    for (v, (_, range)) in variables.iter().zip(&goals) {
        node.extents[*v] = node.extents[*v].meet(Extent { sides: [*range; 2], has_zero: false });
    }
    for ((pair, (_, rest), _), (_, range)) in ratios.iter().zip(&goals[variables.len()..]) {
        node.bound_ratio(*pair, *range + *rest, false);
        let known = Some(node.ratio(*pair)).filter(|known| !known.is_empty()).ok_or(Empty)?;
        pairs.entry(*pair).and_modify(|(range, _)| *range = known);
    }
    Ok(pairs
        .into_iter()
        .map(|(pair, (range, offset))| looseness(pair, range, offset))
        .max_by(|x, y| x.gap.total_cmp(&y.gap)))
}

/// Tightens the range of each form. A bound that some vertex has nearly reached needs no program.
fn optimise(
    program: &mut Program,
    goals: &mut [(Form, Interval)],
    work: &mut Work,
) -> Result<(), Empty> {
    let mut reached = vec![Interval::EMPTY; goals.len()];
    for (sign, k) in [1.0, -1.0].into_iter().cartesian_product(0..goals.len()) {
        let (form, range) = &goals[k];
        let left = if sign > 0.0 {
            range.high() - reached[k].high()
        } else {
            reached[k].low() - range.low()
        };
        if work.is_over() || range.width() < NARROW || left < LOOSE * range.width() {
            continue;
        }
        let most = program
            .maximum(&form.iter().map(|(j, weight)| (*j, sign * weight)).collect_vec(), work);
        let bound = Interval::new(f64::NEG_INFINITY, most);
        goals[k].1 = Some(range.meet(if sign > 0.0 { bound } else { -bound }))
            .filter(|range| !range.is_empty())
            .ok_or(Empty)?;
        work.add(8 * goals.len());
        reached
            .iter_mut()
            .zip(&*goals)
            .for_each(|(seen, (form, _))| *seen = seen.hull(dot(form, program.vertex()).into()));
    }
    Ok(())
}

impl Relaxation<'_> {
    /// The logarithm of a product as a form in the columns, and the range of the rest.
    fn form(&self, factors: &[Factor]) -> Option<(Form, Interval)> {
        self.weighted_form(factors.iter().map(|factor| (factor.variable, factor.exponent)))
    }

    fn weighted_form(
        &self,
        powers: impl Iterator<Item = (usize, Interval)>,
    ) -> Option<(Form, Interval)> {
        let (mut weights, mut rest) = (Vec::<(usize, Interval)>::new(), Interval::ZERO);
        for (variable, weight) in powers {
            match self.columns[variable] {
                Some(j) => match weights.iter_mut().find(|(own, _)| *own == j) {
                    Some((_, sum)) => *sum = *sum + weight,
                    None => weights.push((j, weight)),
                },
                None => rest = rest + weight * self.node.extents[variable].definite()?.1,
            }
        }
        let (form, rounding) = self.program.rounded(&weights);
        Some((form, rest + rounding)).filter(|(_, rest)| rest.is_finite())
    }

    fn is_linear(&self, monomial: usize) -> bool {
        let is_fixed = |v: usize| {
            self.problem.positions[v].is_none()
                && self.node.extents[v].definite().is_some_and(|(_, range)| range.is_finite())
        };
        self.problem.monomials[monomial]
            .iter()
            .all(|factor| self.columns[factor.variable].is_some() || is_fixed(factor.variable))
    }

    fn add_bounds(&mut self) -> Result<(), Empty> {
        let (problem, node) = (self.problem, self.node);
        let monomials =
            (problem.variables.len()..problem.monomials.len()).filter(|m| self.is_linear(*m));
        let monomials = monomials
            .filter_map(|m| Some((self.form(&problem.monomials[m])?, node.extents[m].moduli())));
        let ratios =
            node.ratios.iter().filter(|(_, ratio)| ratio.is_split).filter_map(|(pair, ratio)| {
                Some((self.form(&problem.ratio(*pair)?)?, ratio.range))
            });
        for ((form, rest), range) in monomials.chain(ratios).collect_vec() {
            self.program.require(
                form,
                Some(range).filter(|range| !range.is_empty()).ok_or(Empty)? - rest,
            )?;
        }
        Ok(())
    }

    fn add_row(&mut self, row: &Row) -> Result<(), Empty> {
        // Of the terms that are no exponentials of forms, each side keeps only an upper bound.
        let (mut sides, mut vague) =
            ([Vec::new(), Vec::new()], [Interval::from(f64::NEG_INFINITY); 2]);
        for term in &row.terms {
            let factors = &self.problem.monomials[term.monomial];
            let value = self.node.extents[term.monomial].meet(product(factors, &self.node.extents))
                * term.coefficient;
            match value.definite().filter(|_| self.is_linear(term.monomial)) {
                Some((is_negative, range)) => sides[usize::from(is_negative)].push(Summand {
                    monomial: Some(term.monomial),
                    offset: term.coefficient.moduli(),
                    range,
                }),
                None => vague = [0, 1].map(|k| plus(vague[k], value.sides[k].high().into())),
            }
        }
        sides
            .iter_mut()
            .for_each(|side| side.sort_by(|x, y| y.range.middle().total_cmp(&x.range.middle())));
        for k in [0, 1]
            .into_iter()
            .filter(|k| vague[1 - k].high() < f64::INFINITY && !sides[*k].is_empty())
        {
            let most = Interval::from(vague[1 - k].high());
            let constant =
                most.is_finite().then_some(Summand { monomial: None, offset: most, range: most });
            let larger = sides[1 - k].iter().copied().chain(constant).collect_vec();
            for (below, above) in
                tangents(&sides[k]).iter().cartesian_product(&self.planes_above(&larger)?)
            {
                let weights = below
                    .weights
                    .iter()
                    .copied()
                    .chain(above.weights.iter().map(|(m, weight)| (*m, -*weight)));
                let powers = weights.flat_map(|(m, weight)| {
                    self.problem.monomials[m]
                        .iter()
                        .map(move |factor| (factor.variable, weight * factor.exponent))
                });
                if let Some((form, rest)) = self.weighted_form(powers) {
                    self.program.require(
                        form,
                        Interval::new(
                            f64::NEG_INFINITY,
                            (above.constant - below.constant - rest).high(),
                        ),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// The range of the difference between a summand and the leading one.
    fn difference(&mut self, other: &Summand, top: &Summand) -> Result<Interval, Empty> {
        let (mut range, offset) = (other.range - top.range, other.offset - top.offset);
        let pair = other.monomial.zip(top.monomial).map(<[usize; 2]>::from);
        if let Some((pair, factors)) = pair.and_then(|pair| Some((pair, self.problem.ratio(pair)?)))
        {
            let ratio = self
                .node
                .ratio(pair)
                .meet(product(&factors, &self.node.extents).moduli())
                .meet(range - offset);
            range = Some(ratio).filter(|ratio| !ratio.is_empty()).ok_or(Empty)? + offset;
            let known = self.pairs.entry(pair).or_insert((ratio, offset.middle()));
            if looseness(pair, ratio, offset.middle()).gap > looseness(pair, known.0, known.1).gap {
                *known = (ratio, offset.middle());
            }
        }
        Ok(range)
    }

    fn planes_above(&mut self, summands: &[Summand]) -> Result<Vec<Plane>, Empty> {
        let (top, others) = summands.split_first().ok_or(Empty)?;
        let mut ranges: Vec<Interval> =
            others.iter().map(|other| self.difference(other, top)).try_collect()?;
        if ranges.iter().any(|range| !range.is_finite()) {
            return Ok(Vec::new());
        }
        let is_flat = |range: &Interval| range.width() < NARROW || range.high() < NARROW.ln();
        ranges
            .iter_mut()
            .filter(|range| is_flat(range))
            .for_each(|range| *range = range.high().into());
        let corners = if ranges.iter().filter(|range| range.width() > 0.0).count() > 1 {
            &[false, true][..]
        } else {
            &[false]
        };
        let plane = |&is_highest: &bool| {
            let corner = |range: &Interval| {
                Interval::from(if is_highest { range.high() } else { range.low() })
            };
            let height = ranges.iter().map(corner).fold(Interval::ZERO, plus);
            let mut plane =
                Plane { weights: Vec::new(), constant: height }.with(Interval::ONE, top);
            for (other, range) in
                others.iter().zip(&ranges).filter(|(_, range)| range.width() > 0.0)
            {
                let (low, high) = (Interval::from(range.low()), Interval::from(range.high()));
                let (swing, run) =
                    (minus(high, low), (high - low).reciprocal().unwrap_or(Interval::WHOLE));
                let slope = match is_highest {
                    true => {
                        ((height - minus(height, swing).hull(Interval::ZERO)) * run).low().max(0.0)
                    }
                    false => ((plus(height, swing) - height) * run).high(),
                };
                plane = plane.with(slope.into(), other).with((-slope).into(), top);
                plane.constant = plane.constant - Interval::from(slope) * corner(range);
            }
            plane
        };
        Ok(corners.iter().map(plane).collect())
    }
}

/// Planes below the logarithm of a sum whose largest terms come first: `Σ w (z - ln w)`, for weights that add up to 1.
fn tangents(summands: &[Summand]) -> Vec<Plane> {
    let [top, others @ ..] = summands else { return Vec::new() };
    let may_lead =
        |summand: &&Summand| summand.range.high() > top.range.low() && summand.range.width() > 1.0;
    let mut planes = summands
        .iter()
        .filter(may_lead)
        .take(SINGLE_TERMS)
        .map(|summand| Plane::default().with(Interval::ONE, summand))
        .collect_vec();
    let relative = |summand: &Summand| (summand.range.middle() - top.range.middle()).exp();
    let total = 1.0 + others.iter().map(relative).sum::<f64>();
    let weights =
        others.iter().map(|other| (relative(other) / total / GRAIN).floor() * GRAIN).collect_vec();
    let weights = [1.0 - weights.iter().sum::<f64>()].into_iter().chain(weights).collect_vec();
    if weights[0] > 0.0 && (planes.is_empty() || weights[0] < 1.0 - LOOSE) {
        let add = |plane: Plane, (summand, weight): (&Summand, f64)| {
            let weight = Interval::from(weight);
            Plane { constant: plane.constant - weight * weight.ln(), ..plane }.with(weight, summand)
        };
        planes.push(
            summands
                .iter()
                .zip(weights)
                .filter(|(_, weight)| *weight > 0.0)
                .fold(Plane::default(), add),
        );
    }
    planes
}
