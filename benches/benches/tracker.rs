//! The cost of one step of the tracker, and of whole counts, on one thread.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use mci_benches::Supports;
use mci_homotopy::{Eci, Options};
use mci_models::{Model, ReadOptions};

fn network(name: &str) -> Eci {
    let bytes =
        std::fs::read(format!("{}/../fixtures/networks/{name}.crn", env!("CARGO_MANIFEST_DIR")))
            .unwrap();
    Model::read(&bytes, &ReadOptions::default()).unwrap().generic(0).unwrap().eci().clone()
}

/// The throughput is in steps, nearly all of which are a ratio test and a pivot.
fn pivot(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("pivot");
    let cases = [
        ("classical", Supports::cyclic(8).to_eci().unwrap(), 62),
        ("network", network("wnt"), 62),
        ("big-integers", Supports::cyclic(7).to_eci().unwrap(), 0),
    ];
    for (name, eci, narrow_bits) in cases {
        let mut options = Options::default();
        options.narrow_bits = narrow_bits;
        let mci = eci.to_mci(&options);
        group
            .throughput(Throughput::Elements(mci.count(&options, &()).unwrap().statistics().steps));
        group.bench_function(name, |bencher| bencher.iter(|| black_box(&mci).count(&options, &())));
    }
    group.finish();
}

fn count(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("count");
    group.sample_size(10);
    let networks =
        ["wnt", "odebase-1591", "200-site", "biomodels-70"].map(|name| (name, network(name)));
    let families = [("cyclic-10", Supports::cyclic(10)), ("noon-12", Supports::noon(12))]
        .map(|(name, supports)| (name, supports.to_eci().unwrap()));
    for (name, eci) in networks.iter().chain(&families) {
        group.bench_function(*name, |bencher| {
            bencher.iter(|| black_box(eci).count(&Options::default(), &()))
        });
    }
    group.finish();
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let mut criterion = Criterion::default().configure_from_args();
    pivot(&mut criterion);
    count(&mut criterion);
    criterion.final_summary();
}
