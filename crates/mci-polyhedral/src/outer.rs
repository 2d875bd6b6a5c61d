//! One step of beneath-beyond in dual form: cutting a cone, known by its rays, with a hyperplane.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use malachite::Integer;
use rayon::prelude::*;

use crate::linear::{Vector, cross, primitive};
use crate::{Error, Monitor};

/// An extreme ray of a pointed cone, and the inequalities that vanish on it.
#[derive(Clone, Debug)]
pub(crate) struct Ray {
    pub(crate) vector: Vector,
    pub(crate) tight: FixedBitSet,
}

/// The points where a linear function, given by its `values` on the rays, vanishes on an edge of
/// a cone of this dimension.
pub(crate) fn crossings(
    rays: &[Ray],
    values: &[Integer],
    dimension: usize,
    monitor: &dyn Monitor,
) -> Result<Vec<Ray>, Error> {
    let shared_by_an_edge = dimension.saturating_sub(2);
    // The sets side by side, since each ray below is compared with thousands.
    let width = rays.iter().map(|ray| ray.tight.as_slice().len()).max().unwrap_or(0);
    let words = rays
        .iter()
        .flat_map(|ray| ray.tight.as_slice().iter().copied().pad_using(width, |_| 0))
        .collect_vec();
    let shared = |first: usize, second: usize| {
        let pairs = words[first * width..][..width].iter().zip(&words[second * width..][..width]);
        pairs.map(|(x, y)| (x & y).count_ones() as usize).sum::<usize>()
    };
    let mut holders: Vec<Vec<usize>> = Vec::new();
    for (i, ray) in rays.iter().enumerate() {
        holders.resize(holders.len().max(ray.tight.len()), Vec::new());
        ray.tight.ones().for_each(|inequality| holders[inequality].push(i));
    }
    let from_below = |below: usize| {
        let own = &rays[below].tight;
        // A neighbour misses only so many of the ray's inequalities, so it is on one of any more.
        let enough = (own.count_ones(..) + 1).saturating_sub(shared_by_an_edge);
        let rarest = own.ones().sorted_by_key(|&k| holders[k].len()).take(enough);
        let candidates: Box<dyn Iterator<Item = usize>> = match shared_by_an_edge {
            0 => Box::new(0..rays.len()),
            _ => Box::new(rarest.flat_map(|k| holders[k].iter().copied())),
        };
        let near = candidates
            .filter(|&i| i != below && shared(below, i) >= shared_by_an_edge)
            .sorted_unstable()
            .dedup()
            .collect_vec();
        let edges = near.iter().filter(|&&above| values[above] > 0).filter_map(|&above| {
            let tight = own & &rays[above].tight;
            near.iter().all(|&third| third == above || !tight.is_subset(&rays[third].tight)).then(
                || {
                    let vector = cross(
                        &values[above],
                        &rays[below].vector,
                        &values[below],
                        &rays[above].vector,
                    );
                    Ray { vector: primitive(vector), tight }
                },
            )
        });
        edges.collect_vec()
    };
    let below =
        (0..rays.len()).into_par_iter().filter(|&i| values[i] < 0 && !monitor.is_cancelled());
    let found = below.flat_map_iter(from_below).collect();
    if monitor.is_cancelled() { Err(Error::Cancelled) } else { Ok(found) }
}
