//! Conewise linear functions, cancellations, and tropical multiplicities.

use itertools::Itertools;
use malachite::base::num::basic::traits::Zero;
use malachite::{Integer, Natural, Rational};
use mci_matroid::{Matroid, Minor, Uniform};
use mci_polyhedral::Monitor;
use mci_polyhedral::linear::{self, Vector, difference, dot};

use crate::mixed_cell::points;
use crate::{Error, Heights, Mci, Options, Subdivision};

/// The leading terms of an MCI in one direction, once all that can cancel has: a sequence of MCIs.
#[derive(Clone, Debug)]
pub struct Cancellation {
    whole: Mci,
    blocks: Vec<Vec<usize>>,
    degrees: Vec<Integer>,
    parts: Vec<Mci>,
}

impl Cancellation {
    /// The elements of each part, by descending degree.
    pub fn blocks(&self) -> &[Vec<usize>] {
        &self.blocks
    }

    /// The covector's value on each block.
    pub fn degrees(&self) -> &[Integer] {
        &self.degrees
    }

    /// For each block, its exponents with the matroid in which the earlier blocks are contracted.
    pub fn parts(&self) -> &[Mci] {
        &self.parts
    }

    /// The Hermite basis of all integer directions that are parallel to the span of the blocks.
    fn lattice(&self) -> Vec<Vector> {
        linear::saturation(&self.edges().concat(), self.whole.variables())
    }

    /// The exponents of each block less its first.
    fn edges(&self) -> Vec<Vec<Vector>> {
        let points = points(&self.whole);
        self.blocks
            .iter()
            .map(|block| block.iter().map(|&e| difference(&points[e], &points[block[0]])).collect())
            .collect()
    }

    /// All parts together, in coordinates of a lattice that holds their edges.
    fn in_lattice(&self, lattice: &[Vector]) -> Result<Mci, Error> {
        let exponent = |edge: &Vector| {
            machine_exponent(&linear::coordinates(lattice, edge).ok_or(Error::NotAMatroid)?)
        };
        let exponents = self.edges().iter().flatten().map(exponent).try_collect()?;
        Mci::direct_sum(self.whole.variables(), &self.parts)?
            .with_exponents(lattice.len(), exponents)
    }
}

impl Mci {
    /// The cancellation in the direction of a covector.
    ///
    /// # Errors
    /// [`Error::Shape`] unless the covector has one entry for each variable.
    pub fn cancellation(&self, covector: &[Integer]) -> Result<Cancellation, Error> {
        if covector.len() != self.variables() {
            return Err(Error::Shape("the covector needs one entry for each variable"));
        }
        let values = points(self).iter().map(|point| dot(covector, point)).collect_vec();
        let mut cancellation = Cancellation {
            whole: self.clone(),
            blocks: Vec::new(),
            degrees: Vec::new(),
            parts: Vec::new(),
        };
        loop {
            let contracted = cancellation.blocks.concat();
            let flat = self.matroid().closure(&contracted);
            let block = (0..values.len())
                .filter(|e| flat.binary_search(e).is_err())
                .max_set_by_key(|&e| &values[e]);
            let Some(&first) = block.first() else { return Ok(cancellation) };
            let exponents =
                block.iter().map(|&element| self.exponents()[element].clone()).collect();
            let matroid = self.matroid().minor(&block, &contracted).unwrap_or_else(|| {
                std::sync::Arc::new(Minor::new(self.matroid().clone(), &block, &contracted))
            });
            cancellation.parts.push(Self::assemble(self.variables(), exponents, matroid));
            cancellation.degrees.push(values[first].clone());
            cancellation.blocks.push(block);
        }
    }

    /// The values at a covector `ω` of the conewise linear functions `m_1, …, m_k`, where `m_i(ω)`
    /// is the largest `m` for which the elements with `ω · a ≥ m` have rank at least `i`.
    ///
    /// # Errors
    /// As for [`cancellation`](Self::cancellation).
    pub fn conewise_linear_functions(&self, covector: &[Integer]) -> Result<Vec<Integer>, Error> {
        let Cancellation { parts, degrees, .. } = self.cancellation(covector)?;
        Ok(parts
            .iter()
            .zip(degrees)
            .flat_map(|(part, degree)| vec![degree; part.codimension()])
            .collect())
    }

    /// The multiplicity of the tropical variety at a covector, which is zero outside of it.
    /// It is the mixed volume of the cancellation, inside the lattice that this spans.
    ///
    /// # Errors
    /// [`Error::SingularCovector`] where the variety is not a linear space near the covector,
    /// [`Error::Shape`], [`Error::ExponentTooLarge`] and [`Error::Cancelled`].
    pub fn multiplicity(
        &self,
        covector: &[Integer],
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Natural, Error> {
        let options = &Options { shard: None, ..options.clone() };
        let cancellation = self.cancellation(covector)?;
        let lattice = cancellation.lattice();
        let Some(excess) = lattice.len().checked_sub(self.codimension()) else {
            return Ok(Natural::ZERO);
        };
        let local = cancellation.in_lattice(&lattice)?;
        if excess == 0 {
            return Ok(local.count(options, monitor)?.value().clone());
        }

        // The covector is special. Find a general one nearby, where generic hyperplanes cut the fan.
        let n = lattice.len();
        let mut rng = fastrand::Rng::with_seed(options.seed);
        let nearby = loop {
            let cut = Self::direct_sum(n, &[local.clone(), linear_equations(excess, n, 1)?])?;
            let lift =
                |element| if element < local.exponents().len() { 0 } else { rng.i64(0..1 << 40) };
            let heights = Heights::from_integers((0..cut.exponents().len()).map(lift));
            let cells = Subdivision::new(&cut, heights, options, monitor)?.cells(monitor)?;
            let Some(cell) = cells.first() else { return Ok(Natural::ZERO) };
            let nearby = direction(cell.root());
            if local.cancellation(&nearby)?.lattice().len() == self.codimension() {
                break nearby;
            }
        };
        // The fan is that cone's span exactly if no hyperplane parallel to the span meets it.
        for normal in local.cancellation(&nearby)?.lattice() {
            let binomial =
                Self::new(n, vec![vec![0; n], machine_exponent(&normal)?], uniform(1, 2)?)?;
            let cut = Self::direct_sum(
                n,
                &[local.clone(), binomial, linear_equations(excess - 1, n, 1)?],
            )?;
            if *cut.count(options, monitor)?.value() != 0u32 {
                return Err(Error::SingularCovector);
            }
        }
        local.multiplicity(&nearby, options, monitor)
    }
}

fn uniform(rank: usize, size: usize) -> Result<Uniform, Error> {
    Uniform::new(rank, size).map_err(|_| Error::Shape("there are more equations than variables"))
}

/// Generic equations in `1` and the `x_i^power`.
pub(crate) fn linear_equations(count: usize, variables: usize, power: i64) -> Result<Mci, Error> {
    let vertex = |k: usize| (1..=variables).map(|j| if j == k { power } else { 0 }).collect();
    Mci::new(variables, (0..=variables).map(vertex).collect(), uniform(count, variables + 1)?)
}

/// The primitive integer vector in the direction of a rational one.
pub(crate) fn direction(point: &[Rational]) -> Vector {
    Heights::from_levels(&[point.to_vec()])
        .map_or_else(|_| Vec::new(), |mut cleared| linear::primitive(cleared.numerators.remove(0)))
}

fn machine_exponent(exponent: &[Integer]) -> Result<Vec<i64>, Error> {
    exponent.iter().map(|power| i64::try_from(power).map_err(|_| Error::ExponentTooLarge)).collect()
}
