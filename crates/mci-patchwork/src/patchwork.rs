//! The real roots of a system at some heights.

use std::collections::BTreeMap;

use malachite::Natural;
use mci_homotopy::{Eci, Heights, MixedCell, Monitor, Options, Subdivision};
use rayon::prelude::*;

use crate::binomials::{binomials, edges, orthants};
use crate::{Error, Orthants};

/// The mixed cells of a real square system, each with the orthants in which it has a root. The
/// counts hold for the system with column `a` multiplied by `t^height(a)`, for all large `t`.
#[derive(Clone, Debug)]
pub struct Patchwork {
    pub(crate) eci: Eci,
    heights: Heights,
    cells: Vec<(MixedCell, Orthants)>,
}

impl Patchwork {
    /// The patchwork at these heights. If a cell [is tied](MixedCell::is_tied), it is that of the
    /// slightly perturbed heights that [`Heights`] describes.
    ///
    /// # Errors
    /// [`Error::ComplexCoefficients`], [`Error::NotACell`], and those of [`Subdivision::new`].
    pub fn new(
        eci: &Eci,
        heights: Heights,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Self, Error> {
        let matrix = eci.real_coefficients().ok_or(Error::ComplexCoefficients)?;
        let cells = Subdivision::new(&eci.to_mci(options), heights.clone(), options, monitor)?
            .cells(monitor)?;
        let with_orthants = |cell: MixedCell| {
            binomials(&matrix, &edges(cell.blocks()))
                .map(|binomials| (cell, orthants(eci, &binomials)))
        };
        Ok(Self {
            eci: eci.clone(),
            heights,
            cells: cells.into_par_iter().map(with_orthants).collect::<Result<_, _>>()?,
        })
    }

    /// The heights.
    pub fn heights(&self) -> &Heights {
        &self.heights
    }

    /// The cells, each with the orthants that hold one of its roots.
    pub fn cells(&self) -> &[(MixedCell, Orthants)] {
        &self.cells
    }

    /// The number of complex roots.
    pub fn count(&self) -> Natural {
        self.cells.iter().map(|(cell, _)| cell.volume()).sum()
    }

    /// The number of real roots.
    pub fn real(&self) -> Natural {
        self.cells.iter().map(|(_, orthants)| orthants.count()).sum()
    }

    /// The number of positive roots.
    pub fn positive(&self) -> Natural {
        self.cells.iter().filter(|(_, orthants)| orthants.has_positive()).count().into()
    }

    /// The number of roots in each orthant that has one. It takes a step for each real root.
    pub fn by_orthant(&self) -> BTreeMap<Vec<bool>, u64> {
        let mut counts = BTreeMap::new();
        self.cells
            .iter()
            .flat_map(|(_, orthants)| orthants.iter())
            .for_each(|orthant| *counts.entry(orthant).or_default() += 1);
        counts
    }
}
