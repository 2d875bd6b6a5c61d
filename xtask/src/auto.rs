//! `bench-auto`: curves of folds and Hopf points, beside those that AUTO-07p follows from a given state.
//!
//! AUTO is asked to stop at the second parameter's value at points of our curves, and the first is compared.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use serde_json::Value;

use crate::{fixture, table, timing};

/// Where Debian's package keeps the objects that a model is linked with.
const LIBRARY: &str = "/usr/lib/auto-07p/lib";

/// So many points of each curve are compared.
const SAMPLES: usize = 12;

const SIX_DIGITS: f64 = 1e-6;

struct Problem {
    file: &'static str,
    /// Each parameter's name and range.
    vary: [(&'static str, f64, f64); 2],
    /// The second parameter's value on the line from which AUTO starts.
    line: f64,
    /// The same model in Fortran.
    rates: &'static [&'static str],
}

const PROBLEMS: [Problem; 2] = [
    Problem {
        file: "neuron.ant",
        vary: [("Iapp", -30.0, 150.0), ("V3", 0.0, 20.0)],
        line: 12.0,
        rates: &[
            "(p(1) - 2*(u(1) + 60) - 2*(1 + tanh((u(1) + 1.2d0)/18))*(u(1) - 120) - 8*u(2)*(u(1) + 84))/20",
            "0.067d0*((1 + tanh((u(1) - p(2))/17.4d0))/2 - u(2))*cosh((u(1) - p(2))/34.8d0)",
        ],
    },
    Problem {
        file: "platinum.ant",
        vary: [("q2", 0.6, 1.5), ("k", 0.1, 1.0)],
        line: 0.4,
        rates: &[
            "5*(1 - sum(u))**2 - 2*u(1)**2 - 10*u(1)*u(2)",
            "p(1)*(1 - sum(u)) - 0.1d0*u(2) - 10*u(1)*u(2)",
            "0.0675d0*(1 - sum(u) - p(2)*u(3))",
        ],
    },
];

/// A labelled point of AUTO's diagram.
struct Labelled {
    kind: u64,
    label: u64,
    numbers: Vec<f64>,
}

/// AUTO's codes for a fold, a Hopf point and a value that was asked for.
const KINDS: [(&str, u64); 2] = [("fold", 2), ("hopf", 3)];
const REQUESTED: u64 = 4;

impl Problem {
    fn compile(&self, folder: &Path, state: &Value) -> Result<()> {
        let rates =
            self.rates.iter().zip(1..).map(|(rate, k)| format!("f({k}) = {rate}")).join("\n");
        let state = state.as_array().context("no state to start from")?;
        let start = state
            .iter()
            .zip(1..)
            .take(self.rates.len())
            .map(|(x, k)| format!("u({k}) = {x}"))
            .join("\n");
        let unused = ["bcnd", "icnd", "fopt", "pvls"]
            .map(|name| format!("subroutine {name}\nend"))
            .join("\n");
        fs::write(
            folder.join("model.f90"),
            format!(
                "subroutine func(n, u, icp, p, ijac, f, dfdu, dfdp)\ndouble precision u(n), p(*), f(n)\n{rates}\nend\n\
                 subroutine stpnt(n, u, p, t)\ndouble precision u(n), p(*)\np(1) = {:e}\np(2) = {:e}\n{start}\nend\n{unused}\n",
                self.vary[0].1, self.line
            ),
        )?;
        let flags = "-O2 -fopenmp -fdefault-real-8 -fdefault-double-8 -ffree-line-length-none";
        let line = format!("gfortran {flags} model.f90 {LIBRARY}/*.o -o model");
        timing::time(Command::new("sh").args(["-c", &line]).current_dir(folder)).map(drop)
    }

    fn follow(&self, folder: &Path, constants: &str) -> Result<(Duration, Vec<Labelled>)> {
        let [(_, left, right), (_, bottom, top)] = self.vary;
        let (margin, step) = ((right - left) / 1000.0, (right - left) / 1000.0);
        fs::write(
            folder.join("fort.2"),
            format!(
                "NDIM={}, IPS=1, ISP=1, NMX=20000, NPR=100000, MXBF=0, ITMX=20, ITNW=10, JAC=0\n\
                 EPSL=1e-9, EPSU=1e-9, EPSS=1e-8, DSMIN=1e-9, DSMAX={step}\n\
                 UZSTOP={{1: [{}, {}], 2: [{bottom}, {top}]}}\n{constants}\n",
                self.rates.len(),
                left - margin,
                right + margin
            ),
        )?;
        let (time, _) = timing::time(
            Command::new(folder.join("model")).env("OMP_NUM_THREADS", "1").current_dir(folder),
        )?;
        let labelled = |line: &str| {
            let words = line.split_whitespace().collect_vec();
            let whole = |k: usize| Some(words.get(k)?.parse::<i64>().ok()?.unsigned_abs());
            let numbers =
                words.get(4..)?.iter().map(|word| word.parse().ok()).collect::<Option<_>>()?;
            (whole(0)? != 0).then_some(Labelled { kind: whole(2)? % 10, label: whole(3)?, numbers })
        };
        Ok((
            time,
            fs::read_to_string(folder.join("fort.7"))?.lines().filter_map(labelled).collect(),
        ))
    }

    fn compare(&self, binary: &Path, folder: &Path) -> Result<Vec<String>> {
        let (file, [(first, left, right), (second, ..)]) =
            (fixture(&format!("models/{}", self.file)), self.vary);
        let vary = self
            .vary
            .iter()
            .map(|(name, low, high)| format!("--vary={name}={low}..{high}"))
            .join(" ");
        let (ours, diagram) = timing::mci(binary, &format!("scan {vary}"), &file, 1)?;
        let at_start = format!("steady-states --set={first}={left},{second}={}", self.line);
        self.compile(folder, &timing::mci(binary, &at_start, &file, 1)?.1["states"][0]["point"])?;
        let step = (right - left) / 1000.0;
        let (mut theirs, special) =
            self.follow(folder, &format!("IRS=0, ILP=1, ISW=1, ICP=[1], DS={step}"))?;
        fs::copy(folder.join("fort.8"), folder.join("fort.3"))?;

        let (mut compared, mut worst) = (0, 0f64);
        for (name, code) in KINDS {
            let curves = diagram["curves"]
                .as_array()
                .into_iter()
                .flatten()
                .filter(|curve| curve["kind"] == name);
            let mut points = Vec::new();
            for curve in curves {
                let values: Vec<[f64; 2]> = serde_json::from_value(curve["values"].clone())?;
                let inner = &values[1..values.len() - 1];
                points.extend(
                    inner
                        .iter()
                        .skip(inner.len() / SAMPLES / 2)
                        .step_by(inner.len().div_ceil(SAMPLES).max(1))
                        .copied(),
                );
            }
            ensure!(!points.is_empty(), "{}: no curve of kind {name}", self.file);
            let stops = points.iter().map(|[_, y]| format!("{y:e}")).join(", ");
            let mut found = Vec::new();
            for (start, step) in
                special.iter().filter(|point| point.kind == code).cartesian_product([step, -step])
            {
                let constants = format!(
                    "IRS={}, ILP=0, ISW=2, ICP=[1, 2], DS={step}, UZR={{2: [{stops}]}}",
                    start.label
                );
                let (time, own) = self.follow(folder, &constants)?;
                theirs += time;
                // The columns are the first parameter, a norm, the variables and the second parameter.
                found.extend(
                    own.iter()
                        .filter(|point| point.kind == REQUESTED)
                        .map(|point| [point.numbers[0], point.numbers[self.rates.len() + 2]]),
                );
            }
            for [x, y] in points {
                let distance = |[a, b]: &[f64; 2]| ((a - x) / x).abs().max(((b - y) / y).abs());
                let nearest = found.iter().map(distance).fold(f64::INFINITY, f64::min);
                ensure!(
                    nearest < SIX_DIGITS,
                    "{}: AUTO's nearest {name} to ({x}, {y}) is off by {nearest:e}",
                    self.file
                );
                (compared, worst) = (compared + 1, worst.max(nearest));
            }
        }
        Ok(vec![
            self.file.to_owned(),
            compared.to_string(),
            format!("{worst:.0e}"),
            table::duration(ours),
            table::duration(theirs),
        ])
    }
}

pub fn run() -> Result<()> {
    let (binary, folder) = timing::prepare()?;
    let rows: Vec<_> =
        PROBLEMS.iter().map(|problem| problem.compare(&binary, &folder)).try_collect()?;
    table::print(
        "Diagrams in two parameters, on one thread. AUTO's time leaves out its compilation.",
        &["model", "points compared", "largest relative difference", "mci", "AUTO"],
        &rows,
    );
    Ok(())
}
