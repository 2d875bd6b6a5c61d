//! The rays and the facets of a pointed cone, from its inequalities, by double description.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::error::{Step, check};
use crate::word::{Word, add_multiple, dot, make_primitive};

pub(crate) struct Description<W> {
    pub(crate) rays: Vec<Vec<W>>,
    /// The rays of each facet.
    pub(crate) facets: Vec<Vec<usize>>,
}

/// Moves a covector with some value along one with a positive value, until its own is zero.
fn cancel<W: Word>(x: &mut [W], value: &W, along: &[W], slope: &W) -> Step<()> {
    if !value.is_zero() {
        x.iter_mut().try_for_each(|entry| entry.times(slope).map(|product| *entry = product))?;
        add_multiple(x, &value.negated()?, along)?;
        make_primitive(x);
    }
    Ok(())
}

/// The covectors in the span of some `lines` that are not negative on any of the `edges`. Each edge is positive on some of them.
/// It is quickest if the edges that give facets come first.
pub(crate) fn describe<W: Word>(mut lines: Vec<Vec<W>>, edges: &[Vec<W>]) -> Step<Description<W>> {
    // Each ray comes with the edges on which it is zero.
    let mut rays: Vec<(Vec<W>, FixedBitSet)> = Vec::new();
    let (dimension, mut values, mut cuts) = (lines.len(), Vec::<W>::new(), 0);
    for edge in edges {
        values.clear();
        rays.iter().try_for_each(|(ray, _)| dot(ray, edge).map(|value| values.push(value)))?;
        let mut slopes: Vec<W> = lines.iter().map(|line| dot(line, edge)).try_collect()?;
        // Most edges cut nothing off. They are needed for no facet either.
        if slopes.iter().all(W::is_zero) && values.iter().all(|value| *value >= W::default()) {
            continue;
        }
        let k = cuts;
        cuts += 1;
        if let Some(at) = slopes.iter().position(|slope| !slope.is_zero()) {
            let (mut line, mut slope) = (lines.swap_remove(at), slopes.swap_remove(at));
            if slope < W::default() {
                (line, slope) = (line.iter().map(W::negated).try_collect()?, slope.negated()?);
            }
            for (other, value) in lines
                .iter_mut()
                .zip(&slopes)
                .chain(rays.iter_mut().map(|(ray, _)| ray).zip(&values))
            {
                cancel(other, value, &line, &slope)?;
            }
            rays.iter_mut().for_each(|(_, tight)| tight.insert(k));
            let mut tight = FixedBitSet::with_capacity(edges.len());
            tight.insert_range(..k);
            rays.push((line, tight));
            continue;
        }
        let side = |sign| values.iter().positions(move |value| value.cmp(&W::default()) == sign);
        let mut crossings = Vec::new();
        for (below, above) in
            side(std::cmp::Ordering::Less).cartesian_product(side(std::cmp::Ordering::Greater))
        {
            if rays[below].1.intersection_count(&rays[above].1) + 2 < dimension - lines.len() {
                continue;
            }
            let mut tight = &rays[below].1 & &rays[above].1;
            if rays.iter().filter(|(_, other)| tight.is_subset(other)).count() == 2 {
                let mut ray = rays[below].0.clone();
                cancel(&mut ray, &values[below], &rays[above].0, &values[above])?;
                tight.insert(k);
                crossings.push((ray, tight));
            }
        }
        rays.iter_mut().zip(&values).for_each(|((_, tight), value)| tight.set(k, value.is_zero()));
        let mut stays = values.iter().map(|value| *value >= W::default());
        rays.retain(|_| stays.next() == Some(true));
        rays.extend(crossings);
    }
    check(lines.is_empty(), "a cone is not pointed")?;
    let face = |k: usize| rays.iter().positions(|(_, tight)| tight[k]).collect::<FixedBitSet>();
    let mut facets: Vec<FixedBitSet> = Vec::new();
    for face in (0..cuts).map(face).sorted_by_key(|face| std::cmp::Reverse(face.count_ones(..))) {
        if facets.iter().all(|facet| !face.is_subset(facet)) {
            facets.push(face);
        }
    }
    Ok(Description {
        facets: facets.iter().map(|facet| facet.ones().collect()).collect(),
        rays: rays.into_iter().map(|(ray, _)| ray).collect(),
    })
}
