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

/// Exact derivatives by a complex step. With its own differences, AUTO cannot follow a fold to six digits.
const DERIVATIVES: &str = "
subroutine func(n, u, icp, p, ijac, f, dfdu, dfdp)
double precision u(n), p(*), f(n), dfdu(n, n), dfdp(n, *)
double complex x(n + 2), y(n)
do k = 1, merge(1, n + ijac*2 - 2, ijac == 0)
  x = [u, p(1:2)]
  x(k) = x(k) + (0d0, 1d-30)
  call rates(n, x(1:n), x(n + 1:n + 2), y)
  f = dble(y)
  if (ijac > 0 .and. k <= n) dfdu(:, k) = dimag(y)*1d30
  if (k > n) dfdp(:, k - n) = dimag(y)*1d30
end do
end
";

struct Problem {
    file: &'static str,
    /// Each parameter's name and range.
    vary: [(&'static str, f64, f64); 2],
    /// The second parameter's values on the lines from which AUTO starts. Each curve must meet one.
    lines: &'static [f64],
    /// The same model in Fortran.
    rates: &'static [&'static str],
}

const PROBLEMS: [Problem; 2] = [
    Problem {
        file: "neuron.ant",
        vary: [("Iapp", -30.0, 150.0), ("V3", 0.0, 20.0)],
        lines: &[12.0, 3.0],
        rates: &[
            "(p(1) - 2*(u(1) + 60) - 2*(1 + tanh((u(1) + 1.2d0)/18))*(u(1) - 120) - 8*u(2)*(u(1) + 84))/20",
            "0.067d0*((1 + tanh((u(1) - p(2))/17.4d0))/2 - u(2))*cosh((u(1) - p(2))/34.8d0)",
        ],
    },
    Problem {
        file: "platinum.ant",
        vary: [("q2", 0.6, 1.5), ("k", 0.1, 1.0)],
        lines: &[0.4],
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
    fn compile(&self, folder: &Path, line: f64, state: &Value) -> Result<()> {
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
                "subroutine rates(n, u, p, f)\ndouble complex u(n), p(2), f(n)\n{rates}\nend\n{DERIVATIVES}\
                 subroutine stpnt(n, u, p, t)\ndouble precision u(n), p(*)\np(1) = {:e}\np(2) = {:e}\n{start}\nend\n{unused}\n",
                self.vary[0].1, line
            ),
        )?;
        let flags = "-O2 -fopenmp -fdefault-real-8 -fdefault-double-8 -ffree-line-length-none";
        let line = format!("gfortran {flags} model.f90 {LIBRARY}/*.o -o model");
        timing::time(Command::new("sh").args(["-c", &line]).current_dir(folder)).map(drop)
    }

    fn follow(&self, folder: &Path, constants: &str) -> Result<(Duration, Vec<Labelled>)> {
        let [(_, left, right), (_, bottom, top)] = self.vary;
        let (margin, step) = ((right - left) / 1000.0, (right - left) / 200.0);
        fs::write(
            folder.join("fort.2"),
            format!(
                "NDIM={}, IPS=1, ISP=1, NMX=20000, NPR=100000, MXBF=0, ITMX=20, ITNW=10, JAC=1\n\
                 EPSL=1e-8, EPSU=1e-8, EPSS=1e-7, DSMIN=1e-9, DSMAX={step}\n\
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
        let samples = KINDS.map(|(name, _)| samples(&diagram, name));
        let (step, mut theirs, mut found) =
            ((right - left) / 1000.0, Duration::ZERO, KINDS.map(|_| Vec::new()));
        for &line in self.lines {
            let at_start = format!("steady-states --set={first}={left},{second}={line}");
            self.compile(
                folder,
                line,
                &timing::mci(binary, &at_start, &file, 1)?.1["states"][0]["point"],
            )?;
            let (time, special) =
                self.follow(folder, &format!("IRS=0, ILP=1, ISW=1, ICP=[1], DS={step}"))?;
            theirs += time;
            fs::copy(folder.join("fort.8"), folder.join("fort.3"))?;
            // AUTO looks for no requested value within its first step.
            for (start, step) in special.iter().cartesian_product([step / 100.0, -step / 100.0]) {
                let Some(kind) = KINDS.iter().position(|(_, code)| *code == start.kind) else {
                    continue;
                };
                let stops = samples[kind].iter().map(|[_, y]| format!("{y:e}")).join(", ");
                let constants = format!(
                    "IRS={}, ILP=0, ISW=2, ICP=[1, 2], DS={step}, UZR={{2: [{stops}]}}",
                    start.label
                );
                let (time, own) = self.follow(folder, &constants)?;
                theirs += time;
                // The columns are the first parameter, a norm, the variables and the second parameter.
                found[kind].extend(
                    own.iter()
                        .filter(|point| point.kind == REQUESTED)
                        .map(|point| [point.numbers[0], point.numbers[self.rates.len() + 2]]),
                );
            }
        }
        let (mut compared, mut worst) = (0, 0f64);
        for (((name, _), points), found) in KINDS.into_iter().zip(samples).zip(found) {
            ensure!(!points.is_empty(), "{}: no curve of kind {name}", self.file);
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

/// Points of our curves of one kind, at about equal distances. The nodes themselves crowd at a curve's ends.
fn samples(diagram: &Value, kind: &str) -> Vec<[f64; 2]> {
    let curves =
        diagram["curves"].as_array().into_iter().flatten().filter(|curve| curve["kind"] == kind);
    let spread = |curve: &Value| {
        let nodes: Vec<[f64; 2]> =
            serde_json::from_value(curve["values"].clone()).unwrap_or_default();
        let steps = nodes.iter().tuple_windows().map(|([a, b], [x, y])| (a - x).hypot(b - y));
        let lengths = steps
            .scan(0.0, |sum, step| {
                *sum += step;
                Some(*sum)
            })
            .collect_vec();
        let total = lengths.last().copied().unwrap_or(0.0);
        let at = |k: usize| {
            lengths.partition_point(|length| *length < total * (k as f64 + 0.5) / SAMPLES as f64)
        };
        (0..SAMPLES).map(at).dedup().filter_map(|k| nodes.get(k).copied()).collect_vec()
    };
    curves.flat_map(spread).collect()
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
