//! The link of a ridge: the tropical curve whose rays lead to the cones around it.

use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use itertools::Itertools;
use malachite::Integer;
use mci_homotopy::matroid::{Field, SparseMatrix, SparseRow};
use mci_homotopy::{Error, Mci, Monitor, Options};
use rustc_hash::FxHashMap;

use crate::error::{Step, check};
use crate::tableau::{Block, Tableau};
use crate::word::{Flag, Word, add_multiple, difference, dot, index, make_primitive};

/// So many curves from the tracker are kept, since those of networks repeat.
const REMEMBERED: usize = 10_000;

/// Rays, each as its primitive direction times its multiplicity.
type Curve<W> = Vec<Vec<W>>;

type Question<F, W> = (Vec<Vec<W>>, Vec<SparseRow<F>>);

pub(crate) struct Links<'a, F: Field, W> {
    pub(crate) field: &'a F,
    pub(crate) exponents: &'a [Vec<W>],
    pub(crate) options: &'a Options,
    pub(crate) monitor: &'a dyn Monitor,
    pub(crate) known: Mutex<FxHashMap<Question<F, W>, Curve<W>>>,
}

impl<F: Field<Element: Eq + Hash>, W: Word> Links<'_, F, W> {
    /// Each member of some blocks less the first of its own.
    pub(crate) fn edges<'b>(
        &self,
        tableau: &Tableau<F>,
        blocks: impl IntoIterator<Item = &'b Block>,
    ) -> Step<Vec<Vec<W>>> {
        let of_block = |block: &'b Block| {
            tableau
                .members(block)
                .map(|member| {
                    difference(
                        &self.exponents[member],
                        &self.exponents[tableau.pivots[block.rows[0]]],
                    )
                })
                .collect_vec()
        };
        blocks.into_iter().flat_map(of_block).collect()
    }

    /// For each cone around a ridge that has these blocks, a covector that leads into it, and its multiplicity.
    pub(crate) fn around(&self, tableau: &Tableau<F>, blocks: &[Block]) -> Step<Vec<(Vec<W>, W)>> {
        // A block with one element to spare is a set of binomials, which are divided out.
        let (binomial, rest): (Vec<_>, Vec<_>) =
            blocks.iter().partition(|block| block.others.len() == 1);
        let mut flag = Flag::new(self.exponents[0].len());
        let mut add_all = |edges: &[Vec<W>]| {
            edges
                .iter()
                .filter(|edge| !edge.iter().all(W::is_zero))
                .try_for_each(|edge| flag.add(edge))
                .map(|()| flag.pivots.len())
        };
        let (divided, edges) =
            (add_all(&self.edges(tableau, binomial)?)?, self.edges(tableau, rest.iter().copied())?);
        let rows: usize = rest.iter().map(|block| block.rows.len()).sum();
        check(
            add_all(&edges)? == divided + rows + 1 && divided + rows == tableau.pivots.len(),
            "the link of a ridge is no curve",
        )?;
        let axes = &flag.covectors[divided..][..=rows];
        let points: Vec<Vec<W>> = edges
            .iter()
            .map(|edge| axes.iter().map(|axis| dot(axis, edge)).collect())
            .try_collect()?;

        let curve = match rest[..] {
            _ if rows == 1 => polygon(points)?,
            [block] if block.others.len() == 2 => self.line(tableau, block, &points)?,
            _ => self.by_tracker(tableau, &rest, points)?,
        };
        let (mut total, mut around, factor) =
            (vec![W::default(); rows + 1], Vec::new(), index(&flag.pivots[..divided])?);
        for mut ray in curve {
            add_multiple(&mut total, &1.into(), &ray)?;
            let (multiplicity, mut covector) =
                (make_primitive(&mut ray), vec![W::default(); flag.covectors.len()]);
            ray.iter()
                .zip(axes)
                .try_for_each(|(entry, axis)| add_multiple(&mut covector, entry, axis))?;
            around.push((covector, multiplicity.times(&factor)?));
        }
        check(total.iter().all(W::is_zero), "the variety is not balanced at a ridge")
            .map(|()| around)
    }

    /// With two elements to spare, the values of the monomials lie on a line, and each class of them that vanishes at
    /// one of its points gives a ray. The points after the first make a triangular matrix.
    fn line(&self, tableau: &Tableau<F>, block: &Block, points: &[Vec<W>]) -> Step<Curve<W>> {
        let (field, one) = (self.field, self.field.one());
        let zero = field.add(&one, &field.neg(&one));
        let forms = block
            .rows
            .iter()
            .map(|row| [0, 1].map(|k| tableau.entry(*row, block.others[k])))
            .chain([[&one, &zero], [&zero, &one]])
            .collect_vec();
        let is_parallel = |i: usize, j: usize| {
            field.mul(forms[i][0], forms[j][1]) == field.mul(forms[i][1], forms[j][0])
        };
        let volume = index(
            &points[1..].iter().enumerate().map(|(k, point)| point[k].clone()).collect_vec(),
        )?;
        let ray = |class: usize| {
            let mut ray = Vec::new();
            for (k, point) in points[1..].iter().enumerate() {
                let weight =
                    i64::from(is_parallel(class, 0)) - i64::from(is_parallel(class, k + 1));
                ray.push(
                    dot(&ray, point)?
                        .negated()?
                        .plus_product(&volume, &weight.into())?
                        .over(&point[k]),
                );
            }
            Ok(ray)
        };
        (0..forms.len()).filter(|i| (0..*i).all(|j| !is_parallel(*i, j))).map(ray).collect()
    }

    fn by_tracker(
        &self,
        tableau: &Tableau<F>,
        blocks: &[&Block],
        points: Vec<Vec<W>>,
    ) -> Step<Curve<W>> {
        let (mut rows, mut first) = (Vec::<SparseRow<F>>::new(), 0);
        for block in blocks {
            let row = |row: &usize| {
                (first..)
                    .zip(tableau.members(block).map(|member| tableau.entry(*row, member).clone()))
                    .filter(|(_, entry)| !self.field.is_zero(entry))
                    .collect()
            };
            rows.extend(block.rows.iter().map(row));
            first += block.rows.len() + block.others.len();
        }
        let (question, known) =
            ((points, rows), || self.known.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(curve) = known().get(&question) {
            return Ok(curve.clone());
        }
        let narrow =
            |entry: &W| i64::try_from(&entry.clone().into()).map_err(|_| Error::ExponentTooLarge);
        let exponents =
            question.0.iter().map(|point| point.iter().map(narrow).collect()).try_collect()?;
        let matrix = SparseMatrix::new(self.field.clone(), first, question.1.clone())
            .map_err(|_| Error::NotAMatroid)?;
        let rays = Mci::new(question.1.len() + 1, exponents, matrix)?
            .tropical_curve(self.options, self.monitor)?;
        let weighted = |ray: &mci_homotopy::Ray| {
            ray.direction()
                .iter()
                .map(|entry| W::narrowed(&(entry * Integer::from(ray.multiplicity()))))
                .collect()
        };
        let curve: Curve<W> = rays.iter().map(weighted).try_collect()?;
        if known().len() < REMEMBERED {
            known().insert(question, curve.clone());
        }
        Ok(curve)
    }
}

/// The edges of the hull of some points in the plane, each turned outwards.
fn polygon<W: Word>(mut points: Vec<Vec<W>>) -> Step<Curve<W>> {
    let outwards = |from: &[W], to: &[W]| {
        difference(to, from).and_then(|edge| Ok(vec![edge[1].clone(), edge[0].negated()?]))
    };
    let mut curve = Vec::new();
    points.sort_unstable();
    points.dedup();
    for _ in ["the lower half", "the upper half"] {
        let mut chain: Vec<&[W]> = Vec::new();
        for point in &points {
            while let [.., before, last] = chain[..]
                && dot(&outwards(before, last)?, &difference(point, last)?)? >= W::default()
            {
                chain.pop();
            }
            chain.push(point);
        }
        chain
            .iter()
            .tuple_windows()
            .try_for_each(|(from, to)| outwards(from, to).map(|normal| curve.push(normal)))?;
        points.reverse();
    }
    Ok(curve)
}
