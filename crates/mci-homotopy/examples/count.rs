//! Counts the roots of two equations on a hexagon whose edges cancel in pairs.

use mci_homotopy::{Eci, Error, Options};

fn main() -> Result<(), Error> {
    let exponents = vec![vec![0, 0], vec![1, 0], vec![2, 1], vec![2, 2], vec![1, 2], vec![0, 1]];
    let rows = [vec![3, 5, 7, 11, 13, 17], vec![3, 10, 14, 33, 39, 17]];
    let count = Eci::from_integers(2, exponents, &rows)?.count(&Options::default(), &())?;
    println!("{} roots", count.value());
    Ok(())
}
