//! The hexagon of Esterov, Mohr and Mukhina. Their a_1, …, a_6 are the elements 0 to 5.

use itertools::Itertools;
use mci_homotopy::{Eci, Error, Heights, Options, Subdivision};
use mci_polyhedral::linear::vector;

const HEIGHTS: [i64; 6] = [14, 27, 56, 63, 50, 27];

fn hexagon() -> Eci {
    let exponents = [[0, 0], [1, 0], [2, 1], [2, 2], [1, 2], [0, 1]].map(Vec::from).to_vec();
    Eci::from_integers(2, exponents, &[vec![3, 5, 7, 11, 13, 17], vec![3, 10, 14, 33, 39, 17]])
        .unwrap()
}

#[test]
fn it_has_three_roots_in_a_hull_of_volume_six() {
    assert_eq!(*hexagon().count(&Options::default(), &()).unwrap().value(), 3u32);
    assert_eq!(*hexagon().volume(&Options::default(), &()).unwrap().value(), 6u32);
}

#[test]
fn its_cell_has_the_published_root_and_cone() {
    let mci = hexagon().to_mci(&Options::default());
    let cells = Subdivision::new(&mci, Heights::from_integers(HEIGHTS), &Options::default(), &())
        .unwrap()
        .cells(&())
        .unwrap();
    assert_eq!(cells[0].blocks(), [[0, 5], [1, 2]]);
    assert_eq!(cells[0].root(), [-16, -13]);
    let cone = cells[0].cone(&mci).unwrap();
    let dense = |terms: &[(usize, mci_homotopy::Integer)]| {
        (0..6)
            .map(|a| {
                terms
                    .iter()
                    .find(|term| term.0 == a)
                    .map_or(0, |term| i64::try_from(&term.1).unwrap())
            })
            .collect_vec()
    };
    let inequalities =
        cone.inequalities().iter().map(|circuit| dense(circuit.terms())).sorted().collect_vec();
    assert_eq!(inequalities, [[-2, 1, 0, 0, -1, 2], [-1, 0, 1, -1, 0, 1], [2, -2, 1, 0, 0, -1]]);
    assert!(cone.contains(&vector(HEIGHTS)));
}

#[test]
fn crossing_the_first_wall_swaps_the_blocks() {
    let (mci, options) = (hexagon().to_mci(&Options::default()), Options::default());
    let (cell, beyond) =
        (vec![vec![0, 5], vec![1, 2]], Heights::from_integers([14, 29, 56, 63, 50, 27]));
    let mut subdivision = Subdivision::from_blocks(
        &mci,
        Heights::from_integers(HEIGHTS),
        std::slice::from_ref(&cell),
        &options,
    )
    .unwrap();
    subdivision.carry_to(beyond.clone(), &()).unwrap();
    assert_eq!(subdivision.cells(&()).unwrap()[0].blocks(), [[1, 2], [0, 5]]);
    assert_eq!(
        Subdivision::from_blocks(&mci, beyond, &[cell], &options).unwrap_err(),
        Error::NotACell(0)
    );
}

#[test]
fn its_second_function_drops_on_the_edges_that_cancel() {
    let mci = hexagon().to_mci(&Options::default());
    assert_eq!(mci.conewise_linear_functions(&vector([-1, 0])).unwrap(), [0, -1]);
    assert_eq!(mci.cancellation(&vector([-1, 0])).unwrap().blocks(), [[0, 5], [1, 4]]);
    assert_eq!(mci.conewise_linear_functions(&vector([1, 0])).unwrap(), [2, 2]);
}
