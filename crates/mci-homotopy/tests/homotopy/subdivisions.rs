use std::sync::Mutex;

use itertools::Itertools;
use mci_homotopy::matroid::{Matroid, PrimeField, RankFunction, SparseMatrix, Uniform};
use mci_homotopy::{Heights, Mci, Natural, Options, Subdivision};

use crate::definition::{self, Cell};
use crate::random::{Sample, options};

fn cells(subdivision: &Subdivision) -> Vec<Cell> {
    let cells = subdivision.cells(&()).unwrap();
    cells
        .iter()
        .map(|cell| (cell.blocks().to_vec(), cell.volume().clone(), cell.root().to_vec()))
        .collect()
}

/// Regenerates at one set of heights and carries on to another, checking both.
fn check(mci: &Mci, [first, second]: [Heights; 2], options: &Options) -> usize {
    let mut subdivision = Subdivision::new(mci, first.clone(), options, &()).unwrap();
    assert_eq!(cells(&subdivision), definition::subdivision(mci, &first), "{mci:?} at {first:?}");
    subdivision.carry_to(second.clone(), &()).unwrap();
    let expected = definition::subdivision(mci, &second);
    assert_eq!(cells(&subdivision), expected, "{mci:?} from {first:?} to {second:?}");
    assert_eq!(
        *mci.count(options, &()).unwrap().value(),
        expected.iter().map(|cell| &cell.1).sum::<Natural>()
    );
    expected.len()
}

#[test]
fn the_tracker_finds_the_cells_of_the_definition() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut found = 0;
    for case in 0..600 {
        let sample = Sample::square(&mut rng, 3);
        // Each small limit makes the floats and `i128` give up at another point.
        let options = options(|options| {
            (options.seed, options.exact, options.narrow_bits) =
                (case, case % 2 == 0, [62, 62, 0, 1, 3, 12, 22][case as usize % 7])
        });
        found += check(
            &sample.eci().to_mci(&options),
            [sample.heights(&mut rng), sample.heights(&mut rng)],
            &options,
        );
    }
    assert!(found > 300, "only {found} cells were compared");
}

#[test]
fn a_rank_function_gives_the_cells_of_its_matrix_over_any_field() {
    let mut rng = fastrand::Rng::with_seed(2);
    for prime in [2, 3, 5].repeat(30) {
        let sample = Sample::square(&mut rng, 3);
        let rows = sample
            .rows
            .iter()
            .map(|row| row.iter().map(|x| x.rem_euclid(prime) as u64).collect())
            .collect();
        let matrix =
            SparseMatrix::from_dense(PrimeField::new(prime as u64).unwrap(), rows).unwrap();
        if matrix.rank() == sample.variables {
            let heights = [sample.heights(&mut rng), sample.heights(&mut rng)];
            check(
                &Mci::new(sample.variables, sample.exponents.clone(), matrix.clone()).unwrap(),
                heights.clone(),
                &Options::default(),
            );
            let by_rank =
                RankFunction::new(matrix.size(), move |set: &[usize]| matrix.rank_of(set));
            check(
                &Mci::new(sample.variables, sample.exponents, by_rank).unwrap(),
                heights,
                &Options::default(),
            );
        }
    }
}

#[test]
fn the_homotopy_works_on_the_vamos_matroid_which_no_field_represents() {
    // Four pairs. Two pairs span a plane, except for the last two.
    let rank = |set: &[usize]| {
        let pairs = set.iter().map(|element| element / 2).sorted().dedup().collect_vec();
        if set.len() == 4 && pairs.len() == 2 && pairs != [2, 3] { 3 } else { set.len().min(4) }
    };
    let mut rng = fastrand::Rng::with_seed(3);
    let mut is_below_volume = false;
    for _ in 0..12 {
        let sample = Sample::new(&mut rng, 4, 4, 8);
        let mci = Mci::new(4, sample.exponents.clone(), RankFunction::new(8, rank)).unwrap();
        check(&mci, [sample.heights(&mut rng), sample.heights(&mut rng)], &Options::default());
        let [count, volume] =
            [mci.count(&Options::default(), &()), sample.eci().volume(&Options::default(), &())]
                .map(|count| count.unwrap().value().clone());
        is_below_volume |= count < volume;
    }
    assert!(is_below_volume);
}

#[test]
fn huge_heights_and_exponents_widen_by_themselves() {
    let mut rng = fastrand::Rng::with_seed(4);
    for shift in [20, 31, 45, 58].repeat(10) {
        let mut sample = Sample::square(&mut rng, 3);
        sample
            .exponents
            .iter_mut()
            .flatten()
            .for_each(|power| *power = (*power << shift) + rng.i64(0..2));
        let mut heights = |bits: u32| {
            Heights::from_integers(sample.exponents.iter().map(|_| rng.i128(..) >> (127 - bits)))
        };
        check(
            &sample.eci().to_mci(&Options::default()),
            [heights(61), heights(2 * shift)],
            &Options::default(),
        );
    }
}

#[test]
fn streamed_cells_are_the_stored_ones() {
    let (options, streamed) = (Options::default(), Mutex::new(Vec::new()));
    let mci = crate::random::cyclic(6).to_mci(&options);
    let heights = Heights::random(mci.exponents().len(), 1);
    Subdivision::stream(&mci, &heights, &options, &(), |cell| streamed.lock().unwrap().push(cell))
        .unwrap();
    let stored = Subdivision::new(&mci, heights, &options, &()).unwrap().cells(&()).unwrap();
    assert_eq!(streamed.into_inner().unwrap().into_iter().sorted().collect_vec(), stored);
    assert_eq!(stored.iter().map(|cell| cell.volume()).sum::<Natural>(), 156u32);
}

#[test]
fn the_start_system_of_the_paper_leads_to_the_same_cells() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..30 {
        let (sample, options) = (Sample::square(&mut rng, 3), Options::default());
        let (n, m, mci) = (sample.variables, sample.exponents.len(), sample.eci().to_mci(&options));
        let heights = Heights::random(m, rng.u64(..));
        let uniform = Mci::new(n, sample.exponents.clone(), Uniform::new(n, m).unwrap()).unwrap();
        let triangulation =
            cells(&Subdivision::new(&uniform, heights.clone(), &options, &()).unwrap());

        // A second, free copy of the elements starts infinitely high and ends infinitely low.
        let matroid = mci.matroid().clone();
        let rank = move |set: &[usize]| {
            let own = set.iter().copied().filter(|&element| element < m).collect_vec();
            n.min(matroid.rank_of(&own) + set.len() - own.len())
        };
        let both = Mci::new(n, [&sample.exponents[..]; 2].concat(), RankFunction::new(2 * m, rank))
            .unwrap();
        let weak = Heights::from_levels(&[[&heights.levels()[0][..]; 2].concat()]).unwrap();
        let raised = |copy: usize| {
            Heights::from_integers((0..2 * m).map(|a| u8::from(a / m == copy))).then(&weak).unwrap()
        };
        let start = triangulation
            .iter()
            .map(|cell| vec![cell.0[0].iter().map(|a| a + m).collect()])
            .collect_vec();
        let mut subdivision = Subdivision::from_blocks(&both, raised(1), &start, &options).unwrap();
        subdivision.carry_to(raised(0), &()).unwrap();
        let own = cells(&subdivision)
            .into_iter()
            .filter(|cell| cell.0.concat().iter().all(|&a| a < m))
            .map(|cell| cell.0)
            .collect_vec();
        assert_eq!(
            own,
            definition::subdivision(&mci, &heights).into_iter().map(|cell| cell.0).collect_vec()
        );
    }
}
