//! Mixed subdivisions by brute force, word for word from the paper's definitions.

use itertools::Itertools;
use mci_homotopy::matroid::{Matroid, Minor};
use mci_homotopy::{Heights, Integer, Mci, Natural, Rational};
use mci_polyhedral::linear::{difference, scaled_inverse, vector};

/// A cell's blocks, volume and tropical root.
pub type Cell = (Vec<Vec<usize>>, Natural, Vec<Rational>);

/// The elements that are not loops once these are contracted.
fn outside(mci: &Mci, contracted: &[usize]) -> Vec<usize> {
    let flat = mci.matroid().closure(contracted);
    (0..mci.exponents().len()).filter(|element| !flat.contains(element)).collect()
}

/// Every sequence of blocks in which each is a circuit modulo the earlier ones.
fn sequences(mci: &Mci, blocks: Vec<Vec<usize>>) -> Vec<Vec<Vec<usize>>> {
    let (contracted, rest) = (blocks.concat(), outside(mci, &blocks.concat()));
    if rest.is_empty() {
        return vec![blocks];
    }
    let circuits = Minor::new(mci.matroid(), &rest, &contracted).circuits();
    let extended = circuits
        .iter()
        .map(|circuit| [&blocks[..], &[circuit.iter().map(|&k| rest[k]).collect()]].concat());
    extended.flat_map(|blocks| sequences(mci, blocks)).collect()
}

/// The sequences that are the cancellation at the covector that makes each block level.
pub fn subdivision(mci: &Mci, heights: &Heights) -> Vec<Cell> {
    let points =
        mci.exponents().iter().map(|exponent| vector(exponent.iter().copied())).collect_vec();
    let perturbations = (0..points.len())
        .map(|raised| (0..points.len()).map(|a| Rational::from(u8::from(a == raised))).collect());
    let levels = heights.levels().into_iter().chain(perturbations).collect_vec();
    let cell = |blocks: Vec<Vec<usize>>| {
        let edges = blocks
            .iter()
            .flat_map(|block| block[1..].iter().map(|&tip| (block[0], tip)))
            .collect_vec();
        let (volume, inverse) = scaled_inverse(
            &edges.iter().map(|&(base, tip)| difference(&points[tip], &points[base])).collect_vec(),
        )?;
        let pair = |x: &[Integer], y: &[Rational]| {
            x.iter().zip(y).map(|(x, y)| Rational::from(x) * y).sum::<Rational>()
        };
        let root = |level: &Vec<Rational>| {
            let drops = edges.iter().map(|&(base, tip)| &level[base] - &level[tip]).collect_vec();
            inverse.iter().map(|row| pair(row, &drops) / Rational::from(&volume)).collect_vec()
        };
        let roots = levels.iter().map(root).collect_vec();
        let weight = |a: &usize| {
            levels
                .iter()
                .zip(&roots)
                .map(|(level, root)| &level[*a] + pair(&points[*a], root))
                .collect_vec()
        };
        let is_cancellation = (0..blocks.len()).all(|k| {
            outside(mci, &blocks[..k].concat()).into_iter().max_set_by_key(weight) == blocks[k]
        });
        is_cancellation.then(|| (blocks, volume.unsigned_abs_ref().clone(), roots[0].clone()))
    };
    sequences(mci, Vec::new()).into_iter().filter_map(cell).sorted().collect()
}
