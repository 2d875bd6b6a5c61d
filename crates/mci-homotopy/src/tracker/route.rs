//! What the tracker walks on: the columns and their exponents, and a path of heights in legs.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use malachite::Integer;
use mci_matroid::Matroid;
use mci_matroid::tableau::Staging;

use super::int::{Fit, Int};
use super::tables::{Powers, Tables};
use super::whole_float::{EXACT, ROW_LIMIT};
use crate::monomial::Monomial;

/// The matroid's elements and the stand-ins of regeneration, as columns.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) dimension: usize,
    pub(crate) matroid: Arc<dyn Matroid>,
    pub(crate) staging: Staging,
    pub(crate) exponents: Vec<Monomial>,
    pub(super) powers: Powers,
    /// The largest sum of magnitudes in an exponent.
    longest: f64,
}

impl Layout {
    pub(crate) fn new(
        matroid: Arc<dyn Matroid>,
        staging: Staging,
        exponents: Vec<Monomial>,
    ) -> Self {
        let powers = Powers::new(&exponents[..staging.elements.len()]);
        let longest = exponents.iter().map(|a| a.norm() as f64).fold(1.0, f64::max);
        let dimension = staging.order.len();
        Self { dimension, matroid, staging, exponents, powers, longest }
    }

    /// A column's place in the symbolic perturbation, where earlier ones are infinitely stronger.
    pub(super) fn precedence(&self, column: usize) -> usize {
        self.staging.elements.get(column).copied().unwrap_or(column)
    }
}

/// A simplex of stand-ins, scaled and shifted to cover the support of an equation.
#[derive(Clone, Debug)]
pub(crate) struct Cover<N> {
    /// The constant, and then variables in ascending order.
    pub(crate) columns: Range<usize>,
    pub(crate) scale: N,
    pub(crate) shift: Monomial,
    /// The elements that the equations so far involve are the columns before this.
    pub(crate) elements: usize,
}

/// How the heights move along a leg.
#[derive(Clone, Debug)]
pub(crate) enum Motion<N> {
    /// The stand-ins sink from plus to minus infinity.
    Sink(Cover<N>),
    /// One level of the heights moves by one of the route's vectors.
    Shift { level: usize, by: usize },
    /// The route ends here.
    Rest,
}

#[derive(Clone, Debug)]
pub(crate) struct Leg<N> {
    pub(crate) stage: usize,
    /// The route's vectors that hold the heights at the start, the strongest level first.
    pub(crate) levels: Vec<usize>,
    pub(crate) motion: Motion<N>,
}

impl<N> Leg<N> {
    #[inline(always)]
    pub(super) fn cover(&self) -> Option<&Cover<N>> {
        if let Motion::Sink(cover) = &self.motion { Some(cover) } else { None }
    }
}

/// One of the linear forms that a circuit is paired with.
#[derive(Clone, Copy, Debug)]
pub(super) enum Form {
    /// One level of the heights at the start of the leg.
    Level(usize),
    /// The velocity of the heights.
    Velocity,
    /// The symbolic perturbation of one column.
    Perturbation(usize),
}

/// A path through height space. If it regenerates, leg `k` sinks stage `k`. Its last leg rests.
#[derive(Debug)]
pub(crate) struct Route<N> {
    pub(crate) legs: Vec<Leg<N>>,
    /// Heights and velocities, with one number for each column.
    vectors: Vec<Vec<N>>,
    /// The same for the filter, if these are floats.
    pub(super) tables: Option<Tables>,
}

impl Route<Integer> {
    /// A route with no leg yet, whose vector 0 is these heights.
    pub(crate) fn new(heights: Vec<Integer>) -> Self {
        Self { legs: Vec::new(), vectors: vec![heights], tables: None }
    }

    pub(crate) fn add_vector(&mut self, vector: Vec<Integer>) -> usize {
        self.vectors.push(vector);
        self.vectors.len() - 1
    }

    /// Ends the route by moving from the vectors `levels` to the `target`, one level at a time.
    pub(crate) fn finish_at(
        &mut self,
        stage: usize,
        mut levels: Vec<usize>,
        target: &[Vec<Integer>],
    ) {
        let zero = vec![Integer::default(); self.vectors[0].len()];
        while levels.len() < target.len() {
            levels.push(self.add_vector(zero.clone()));
        }
        // Weak levels first: they meet a wall only where the stronger ones are tied.
        for level in (0..levels.len()).rev() {
            let (from, to) = (&self.vectors[levels[level]], target.get(level).unwrap_or(&zero));
            if from != to {
                let by = self.add_vector(to.iter().zip(from).map(|(to, from)| to - from).collect());
                self.legs.push(Leg {
                    stage,
                    levels: levels.clone(),
                    motion: Motion::Shift { level, by },
                });
                levels[level] = self.add_vector(to.clone());
            }
        }
        levels.truncate(target.len());
        self.legs.push(Leg { stage, levels, motion: Motion::Rest });
    }

    /// The same route in a narrower type.
    pub(super) fn narrowed<N: Int>(&self) -> Fit<Route<N>> {
        let narrow = |vector: &Vec<Integer>| vector.iter().map(N::from_big).collect();
        let leg = |leg: &Leg<Integer>| {
            let motion = match &leg.motion {
                Motion::Sink(Cover { columns, scale, shift, elements }) => Motion::Sink(Cover {
                    columns: columns.clone(),
                    scale: N::from_big(scale)?,
                    shift: shift.clone(),
                    elements: *elements,
                }),
                &Motion::Shift { level, by } => Motion::Shift { level, by },
                Motion::Rest => Motion::Rest,
            };
            Ok(Leg { stage: leg.stage, levels: leg.levels.clone(), motion })
        };
        Ok(Route {
            legs: self.legs.iter().map(leg).try_collect()?,
            vectors: self.vectors.iter().map(narrow).collect::<Fit<_>>()?,
            tables: None,
        })
    }
}

impl Route<f64> {
    pub(super) fn with_tables(mut self, layout: &Layout) -> Self {
        self.tables = Some(Tables::new(layout, &self.legs, &self.vectors));
        self
    }

    /// Rows within this have an exact product with the difference of any two exponents.
    pub(super) fn row_limit(&self, layout: &Layout) -> f64 {
        let covers = self.legs.iter().filter_map(Leg::cover);
        let longest = covers.map(|cover| cover.scale + cover.shift.norm() as f64);
        ROW_LIMIT.min(EXACT / (2.0 * longest.fold(layout.longest, f64::max)))
    }
}

impl<N: Int> Route<N> {
    /// The value of a form at one column.
    #[inline(always)]
    pub(super) fn value(&self, leg: &Leg<N>, form: Form, column: usize) -> Fit<N> {
        let cover = leg.cover().filter(|cover| cover.columns.contains(&column));
        Ok(match (form, cover, &leg.motion) {
            (Form::Level(level), Some(cover), _) => {
                self.vectors[leg.levels[level]][column].times(&cover.scale)?
            }
            (Form::Level(level), None, _) => self.vectors[leg.levels[level]][column].clone(),
            (Form::Velocity, _, Motion::Shift { by, .. }) => self.vectors[*by][column].clone(),
            (Form::Velocity, cover, _) => N::from(-i8::from(cover.is_some())),
            (Form::Perturbation(raised), ..) => N::from(i8::from(raised == column)),
        })
    }
}
