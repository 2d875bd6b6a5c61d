//! Tropical curves.

use std::collections::BTreeMap;

use malachite::{Integer, Natural};
use mci_polyhedral::Monitor;

use crate::cancellation::{direction, linear_equations};
use crate::{Error, Heights, Mci, Options, Subdivision};

/// One ray of a tropical curve.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ray {
    direction: Vec<Integer>,
    multiplicity: Natural,
}

impl Ray {
    /// The primitive covector that spans the ray.
    pub fn direction(&self) -> &[Integer] {
        &self.direction
    }

    /// Its multiplicity, which is positive.
    pub fn multiplicity(&self) -> &Natural {
        &self.multiplicity
    }
}

impl Mci {
    /// All rays of the tropical curve of `n - 1` equations in `n` variables, sorted.
    ///
    /// Every ray meets one of the tropical hyperplanes `max ω_i = 1` and `max -ω_i = 1`. Adding
    /// either as an equation gives a square system, whose tropical roots lie on the rays.
    ///
    /// # Errors
    /// [`Error::NotACurve`] and [`Error::Cancelled`].
    pub fn tropical_curve(
        &self,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Ray>, Error> {
        let (equations, variables) = (self.codimension(), self.variables());
        if equations + 1 != variables {
            return Err(Error::NotACurve { equations, variables });
        }
        let mut rays = BTreeMap::new();
        for sign in [1, -1] {
            let cut = Self::direct_sum(
                variables,
                &[self.clone(), linear_equations(1, variables, sign)?],
            )?;
            let (size, constant) = (cut.exponents().len(), self.exponents().len());
            let heights =
                Heights::from_integers((0..size).map(|element| u8::from(element == constant)));
            let heights = heights.then(&Heights::random(size, options.seed))?;
            let mut volumes: BTreeMap<_, Natural> = BTreeMap::new();
            for cell in Subdivision::new(&cut, heights, options, monitor)?.cells(monitor)? {
                *volumes.entry(direction(cell.root())).or_default() += cell.volume();
            }
            // The roots at a point number the ray's multiplicity times its speed through the hyperplane.
            for (direction, volume) in volumes {
                let speed = direction
                    .iter()
                    .map(|entry| entry * Integer::from(sign))
                    .max()
                    .filter(|speed| *speed > 0);
                rays.insert(
                    direction,
                    volume / speed.ok_or(Error::NotAMatroid)?.unsigned_abs_ref(),
                );
            }
        }
        Ok(rays
            .into_iter()
            .map(|(direction, multiplicity)| Ray { direction, multiplicity })
            .collect())
    }
}
