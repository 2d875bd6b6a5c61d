//! The variety for given heights. They are taken as the exponents of one more variable, and that fan is cut at 1.

use indexmap::IndexSet;
use itertools::Itertools;
use malachite::base::num::arithmetic::traits::{Gcd, Lcm, UnsignedAbs};
use malachite::{Integer, Natural, Rational};
use mci_homotopy::{Eci, Monitor};
use mci_polyhedral::linear::{Vector, primitive, saturation};

use crate::error::Error;
use crate::fan::{Cone, Fan};
use crate::options::FanOptions;
use crate::variety::{Walked, fan, walked};
use crate::walk::Found;

/// The rays of the part of a cone that is not below 0 in the last coordinate.
fn upper_part(cone: &Found, rays: &[Vector]) -> Vec<Vector> {
    let own = cone.rays.iter().map(|ray| &rays[*ray]).collect_vec();
    let height = |k: usize| &own[k][own[k].len() - 1];
    let is_edge = |pair: &(usize, usize)| {
        let facets = cone
            .facets
            .iter()
            .filter(|facet| facet.contains(&pair.0) && facet.contains(&pair.1))
            .collect_vec();
        (0..own.len()).filter(|k| facets.iter().all(|facet| facet.contains(k))).count() == 2
    };
    let pairs = (0..own.len())
        .cartesian_product(0..own.len())
        .filter(|&(above, below)| *height(above) > 0 && *height(below) < 0);
    let crossing = |(above, below): (usize, usize)| {
        primitive(
            own[above]
                .iter()
                .zip(own[below])
                .map(|(x, y)| y * height(above) - x * height(below))
                .collect(),
        )
    };
    (0..own.len())
        .filter(|k| *height(*k) >= 0)
        .map(|k| own[k].clone())
        .chain(pairs.filter(is_edge).map(crossing))
        .collect()
}

/// The covectors `ω` at which the system with weights `heights[a] + ω · a` has solutions, with generic scalings as in [`fan`].
///
/// # Errors
/// As for [`fan`], and unless there is one height for each element.
pub fn complex(
    eci: &Eci,
    heights: &[Rational],
    options: &FanOptions,
    monitor: &dyn Monitor,
) -> Result<Fan, Error> {
    let (mci, n) = (eci.to_mci(&options.homotopy), eci.variables());
    if heights.len() != mci.exponents().len() {
        return Err(mci_homotopy::Error::Shape("each element needs one height").into());
    }
    let unit = Rational::from(
        heights
            .iter()
            .fold(Natural::from(1u32), |common, height| common.lcm(height.denominator_ref())),
    );
    let lifted = |(exponent, height): (&Vec<i64>, &Rational)| {
        i64::try_from(&(height * &unit))
            .map(|height| [&exponent[..], &[height]].concat())
            .map_err(|_| mci_homotopy::Error::ExponentTooLarge)
    };
    let lifted =
        mci.with_exponents(n + 1, mci.exponents().iter().zip(heights).map(lifted).try_collect()?)?;
    let Walked { lineality, rays, cones } = walked(&lifted, true, options, monitor)?;
    let vertex = |ray: &Vector| {
        ray[..n]
            .iter()
            .map(|entry| Rational::from_integers_ref(entry, &ray[n]) / &unit)
            .collect_vec()
    };

    // Heights that are linear only shift the fan.
    if let Some(line) = lineality.iter().find(|line| line[n] != 0) {
        let mut shifted = fan(eci, options, monitor)?;
        shifted.cones.iter_mut().for_each(|cone| cone.vertices.push(0));
        shifted.vertices.extend(shifted.dimension.map(|_| vertex(line)));
        return Ok(shifted);
    }
    let (mut vertices, mut directions, mut cells) = (IndexSet::new(), IndexSet::new(), Vec::new());
    for cone in cones.iter().filter(|cone| cone.rays.iter().any(|ray| rays[*ray][n] > 0)) {
        if monitor.is_cancelled() {
            return Err(mci_homotopy::Error::Cancelled.into());
        }
        let part = upper_part(cone, &rays);
        // The cut meets the cone as often as the least height of a lattice point in its span.
        let least = saturation(&[&part[..], &lineality].concat(), n + 1)
            .iter()
            .fold(Natural::default(), |least, point| least.gcd(point[n].unsigned_abs_ref()));
        let (far, near): (Vec<Vector>, Vec<Vector>) = part.into_iter().partition(|ray| ray[n] == 0);
        cells.push(Cone {
            vertices: near.iter().map(|ray| vertices.insert_full(vertex(ray)).0).collect(),
            rays: far.iter().map(|ray| directions.insert_full(ray[..n].to_vec()).0).collect(),
            multiplicity: (&cone.multiplicity * Integer::from(least)).unsigned_abs(),
        });
    }
    let dimension = (!cells.is_empty()).then(|| n - mci.codimension());
    let lineality =
        lineality.iter().filter(|_| dimension.is_some()).map(|line| line[..n].to_vec()).collect();
    Ok(Fan {
        dimension,
        lineality,
        vertices: vertices.into_iter().collect(),
        rays: directions.into_iter().collect(),
        cones: cells,
    }
    .sorted())
}
