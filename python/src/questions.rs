//! From Python's arguments to each question's options.

use std::time::Duration;

use mci::{CountReport, Error, Format, Integer, Kinetics, Model, Monitor, Quantity, Report, Shard};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::gate::Gate;

type Outcome<T> = Result<T, Error>;

/// A model's bytes, and how to read them.
#[derive(FromPyObject)]
pub struct Source {
    data: PyBackedBytes,
    file: Option<String>,
    format: Option<String>,
    kinetics: String,
}

impl Source {
    fn options(&self, prefers_dynamics: bool) -> Outcome<mci::ReadOptions> {
        let format = |name: &str| {
            let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
            let unknown = || {
                Error::input(
                    format!("there is no format `{name}`"),
                    format!("choose from {}", names.join(", ")),
                )
            };
            Format::ALL.iter().copied().find(|format| format.name() == name).ok_or_else(unknown)
        };
        let mut options = mci::ReadOptions::default();
        options.format = self.format.as_deref().map(format).transpose()?;
        options.extension = self
            .file
            .as_ref()
            .and_then(|file| Some(std::path::Path::new(file).extension()?.to_str()?.to_owned()));
        options.prefers_dynamics = prefers_dynamics;
        options.kinetics = match self.kinetics.as_str() {
            "model" => Kinetics::default(),
            "mass-action" => Kinetics::MassAction,
            other => {
                return Err(Error::input(
                    format!("there are no kinetics `{other}`"),
                    "choose from model, mass-action",
                ));
            }
        };
        Ok(options)
    }

    fn model(&self, prefers_dynamics: bool) -> Outcome<Model> {
        Model::read(&self.data, &self.options(prefers_dynamics)?)
    }

    fn blame(&self, error: Error) -> Error {
        self.file.iter().fold(error, |error, file| error.in_file(file))
    }
}

/// What every question takes.
#[derive(FromPyObject)]
pub struct Job {
    source: Source,
    seed: u64,
    exact: bool,
    settings: Vec<String>,
    at_time: Option<String>,
    gate: Gate,
}

impl Job {
    fn ask<R: Report>(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&Source, mci::Options, &dyn Monitor) -> Outcome<R> + Send,
    ) -> PyResult<String> {
        self.run(py, |source, common, monitor| Ok(question(source, common, monitor)?.to_json()))
    }

    fn run(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&Source, mci::Options, &dyn Monitor) -> Outcome<String> + Send,
    ) -> PyResult<String> {
        let mut common = mci::Options::default();
        (common.seed, common.exact, common.set) = (self.seed, self.exact, self.settings.clone());
        common.at_time = self.at_time.clone();
        self.gate.run(py, |monitor| {
            question(&self.source, common, monitor).map_err(|error| self.source.blame(error))
        })
    }
}

fn duration(seconds: Option<f64>) -> Outcome<Option<Duration>> {
    let convert = |seconds: f64| {
        let refusal = || {
            Error::input(format!("{seconds} is no time limit"), "give a positive number of seconds")
        };
        Duration::try_from_secs_f64(seconds)
            .ok()
            .filter(|limit| !limit.is_zero())
            .ok_or_else(refusal)
    };
    seconds.map(convert).transpose()
}

fn covector(entries: Option<Vec<String>>) -> Outcome<Option<Vec<Integer>>> {
    let parse = |entry: &String| {
        entry.parse().map_err(|()| {
            Error::input(format!("a covector has the entry {entry}"), "give whole numbers")
        })
    };
    entries.map(|entries| entries.iter().map(parse).collect()).transpose()
}

fn quantity(command: &str) -> Quantity {
    match command {
        "mixed-volume" => Quantity::MixedVolume,
        "volume" => Quantity::Volume,
        _ => Quantity::Roots,
    }
}

/// The name of the format in which the source is read.
#[pyfunction]
pub fn read(py: Python<'_>, source: Source) -> PyResult<String> {
    Gate::default().run(py, |_| {
        let model = source
            .model(false)
            .or_else(|error| source.model(true).map_err(|_| source.blame(error)))?;
        Ok(model.format().name().to_owned())
    })
}

/// A `checkpoint` is the earlier one, and the function that stores the next or says why it cannot.
#[pyfunction]
pub fn count(
    py: Python<'_>,
    job: Job,
    command: &str,
    shard: Option<(u32, u32)>,
    checkpoint: Option<(Option<String>, Py<PyAny>)>,
) -> PyResult<String> {
    job.ask(py, |source, common, monitor| {
        let part = |(index, count): (u32, u32)| {
            let refusal = || {
                Error::input(
                    format!("there is no part {index} of {count}"),
                    "count the parts from 1",
                )
            };
            index.checked_sub(1).and_then(|index| Shard::new(index, count).ok()).ok_or_else(refusal)
        };
        let (model, mut options) = (source.model(false)?, mci::CountOptions::default());
        (options.common, options.quantity, options.shard) =
            (common, quantity(command), shard.map(part).transpose()?);
        let Some((earlier, store)) = &checkpoint else {
            return mci::count(&model, &options, monitor);
        };
        let store = |text: &str| {
            Python::attach(|py| {
                store
                    .call1(py, (text,))
                    .map(drop)
                    .map_err(|error| Error::other(format!("cannot write the checkpoint: {error}")))
            })
        };
        mci::count_saving(&model, &options, earlier.as_deref(), &store, monitor)
    })
}

#[pyfunction]
pub fn estimate(
    py: Python<'_>,
    job: Job,
    command: &str,
    time_limit: Option<f64>,
) -> PyResult<String> {
    job.ask(py, |source, common, monitor| {
        let mut options = mci::EstimateOptions::default();
        (options.common, options.quantity) = (common, quantity(command));
        options.time_limit = duration(time_limit)?.unwrap_or(options.time_limit);
        mci::estimate(&source.model(false)?, &options, monitor)
    })
}

/// Each part comes with the name by which an error refers to it.
#[pyfunction]
pub fn merge(py: Python<'_>, parts: Vec<(String, String)>) -> PyResult<String> {
    Gate::default().run(py, |_| {
        let read = |(name, json): &(String, String)| {
            Ok((name.clone(), CountReport::from_json(json).map_err(|error| error.in_file(name))?))
        };
        Ok(mci::merge(&parts.iter().map(read).collect::<Outcome<Vec<_>>>()?)?.to_json())
    })
}

#[pyfunction]
pub fn cells(py: Python<'_>, job: Job) -> PyResult<String> {
    job.ask(py, |source, common, monitor| mci::cells(&source.model(false)?, &common, monitor))
}

#[pyfunction]
pub fn verify(py: Python<'_>, job: Job) -> PyResult<String> {
    job.ask(py, |source, _, monitor| mci::verify(&mci::decode(&source.data)?.0, monitor))
}

#[pyfunction]
pub fn patchwork(
    py: Python<'_>,
    job: Job,
    search: bool,
    positive: bool,
    target: Option<u64>,
    budget: Option<u64>,
    witness: bool,
) -> PyResult<String> {
    job.ask(py, |source, common, monitor| {
        let mut options = mci::PatchworkOptions::default();
        (options.common, options.search, options.positive) = (common, search, positive);
        (options.target, options.budget, options.witness) =
            (target, budget.unwrap_or(options.budget), witness);
        mci::patchwork(&source.model(false)?, &options, monitor)
    })
}

#[pyfunction]
pub fn tropicalize(
    py: Python<'_>,
    job: Job,
    at: Option<Vec<String>>,
    complex: bool,
    time_limit: Option<f64>,
    memory_limit: Option<u64>,
) -> PyResult<String> {
    job.ask(py, |source, common, monitor| {
        let mut options = mci::TropicalizeOptions::default();
        (options.common, options.at) = (common, covector(at)?);
        (options.complex, options.time_limit, options.memory_limit) =
            (complex, duration(time_limit)?, memory_limit);
        mci::tropicalize(&source.model(false)?, &options, monitor)
    })
}

#[pyfunction]
pub fn solve(
    py: Python<'_>,
    job: Job,
    affine: bool,
    time_limit: Option<f64>,
    memory_limit: Option<u64>,
    table: Option<PyBackedBytes>,
) -> PyResult<String> {
    job.run(py, |source, common, monitor| {
        let (model, mut options) = (source.model(false)?, mci::SolveOptions::default());
        (options.common, options.affine, options.time_limit) =
            (common, affine, duration(time_limit)?);
        options.memory_limit = memory_limit;
        match table {
            Some(table) => mci::tabulate(&model, &options, &mci::Table::read(&table)?, monitor)
                .map(|report| report.to_json()),
            None => mci::solve(&model, &options, monitor).map(|report| report.to_json()),
        }
    })
}

#[pyfunction]
pub fn scan_plane(
    py: Python<'_>,
    job: Job,
    vary: [String; 2],
    time_limit: Option<f64>,
) -> PyResult<String> {
    job.ask(py, |source, common, monitor| {
        let mut options = mci::PlaneOptions::default();
        (options.common, options.vary, options.time_limit) = (common, vary, duration(time_limit)?);
        mci::scan_plane(&source.model(true)?, &options, monitor)
    })
}

#[pyfunction]
pub fn steady_states(
    py: Python<'_>,
    job: Job,
    time_limit: Option<f64>,
    within: Option<String>,
    table: Option<PyBackedBytes>,
) -> PyResult<String> {
    job.run(py, |source, common, monitor| {
        let mut options = mci::SteadyStatesOptions::default();
        (options.common, options.time_limit) = (common, duration(time_limit)?);
        options.within = within;
        let model = source.model(true)?;
        match table {
            Some(table) => mci::tabulate(&model, &options, &mci::Table::read(&table)?, monitor)
                .map(|report| report.to_json()),
            None => mci::steady_states(&model, &options, monitor).map(|report| report.to_json()),
        }
    })
}

#[pyfunction]
pub fn scan(py: Python<'_>, job: Job, vary: String, time_limit: Option<f64>) -> PyResult<String> {
    job.ask(py, |source, common, monitor| {
        let mut options = mci::ScanOptions::default();
        (options.common, options.vary, options.time_limit) = (common, vary, duration(time_limit)?);
        mci::scan(&source.model(true)?, &options, monitor)
    })
}

/// The parts of an eliminant or a discriminant that are asked for.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Wanted {
    vertex: Option<Vec<String>>,
    lattice_points: bool,
    f_vector: bool,
    polynomial: bool,
    affine: bool,
    with_polytope: bool,
    memory_limit: Option<u64>,
}

impl Wanted {
    fn options(self) -> Outcome<mci::PolytopeOptions> {
        let mut options = mci::PolytopeOptions::default();
        (options.vertex, options.lattice_points, options.f_vector) =
            (covector(self.vertex)?, self.lattice_points, self.f_vector);
        (options.polynomial, options.with_polytope, options.memory_limit) =
            (self.polynomial, self.with_polytope, self.memory_limit);
        options.affine = self.affine;
        Ok(options)
    }
}

#[pyfunction]
pub fn eliminant(
    py: Python<'_>,
    job: Job,
    eliminate: Vec<String>,
    distance: bool,
    wanted: Wanted,
) -> PyResult<String> {
    job.ask(py, |source, common, monitor| {
        let mut options = mci::EliminantOptions::default();
        (options.common, options.polytope) = (common, wanted.options()?);
        (options.eliminate, options.distance) = (eliminate, distance);
        mci::eliminant(&source.model(false)?, &options, monitor)
    })
}

#[pyfunction]
pub fn discriminant(py: Python<'_>, job: Job, wanted: Wanted) -> PyResult<String> {
    job.ask(py, |source, common, monitor| {
        let mut options = mci::DiscriminantOptions::default();
        (options.common, options.polytope) = (common, wanted.options()?);
        mci::discriminant_in(&source.data, &source.options(false)?, &options, monitor)
    })
}

#[pyfunction]
pub fn minimal_polynomial(
    py: Python<'_>,
    job: Job,
    of: String,
    memory_limit: Option<u64>,
) -> PyResult<String> {
    job.ask(py, |source, common, monitor| {
        let mut options = mci::MinimalPolynomialOptions::default();
        (options.common, options.of, options.memory_limit) = (common, of, memory_limit);
        mci::minimal_polynomial(&source.model(true)?, &options, monitor)
    })
}
