//! Pictures, tables and other programs' formats, from a report's JSON.

use std::fmt::Write;

use mci::export::{self, PolytopeFormat};
use mci::{Error, PolytopeReport, Report, plot, wording};
use pyo3::prelude::*;

use crate::gate::Gate;

/// The `details` are the species of a diagram, the extension of an exported polytope, or the program for a fan.
#[pyfunction]
pub fn render(py: Python<'_>, kind: &str, json: &str, details: Vec<String>) -> PyResult<String> {
    Gate::default().run(py, |_| match kind {
        "cells" => plot::cells(&Report::from_json(json)?),
        "patchwork" => plot::patchwork(&Report::from_json(json)?),
        "rays" => plot::rays(&Report::from_json(json)?),
        "polytope" => plot::polytope(&Report::from_json(json)?),
        "diagram" => plot::diagram(&Report::from_json(json)?, &details),
        "states" => Ok(export::states(&Report::from_json(json)?)),
        "branches" => Ok(export::branches(&Report::from_json(json)?)),
        "plane" => Ok(plot::plane(&Report::from_json(json)?)),
        "curves" => Ok(export::curves(&Report::from_json(json)?)),
        "steady-states rows" => {
            Ok(export::rows::<mci::SteadyStatesReport>(&Report::from_json(json)?))
        }
        "solve rows" => Ok(export::rows::<mci::SolveReport>(&Report::from_json(json)?)),
        "fan" => {
            export::fan(&Report::from_json(json)?, export::FanFormat::named(&details.concat())?)
        }
        "witness" => export::witness(&Report::from_json(json)?),
        "export" => export::polytope(
            &Report::from_json(json)?,
            PolytopeFormat::of_extension(&details.concat())?,
        ),
        // The report of a differential equation has the same two keys.
        "polynomial" => {
            let report = PolytopeReport::from_json(json)?;
            Ok(wording::polynomial(&report.terms.unwrap_or_default(), &report.variables))
        }
        _ => Err(Error::other(format!("there is no rendering `{kind}`"))),
    })
}

/// The lattice points of a report's polytope, one a line.
#[pyfunction]
pub fn lattice_points(py: Python<'_>, json: &str) -> PyResult<String> {
    Gate::default().run(py, |monitor| {
        let mut text = String::new();
        PolytopeReport::from_json(json)?.polytope()?.for_each_lattice_point(monitor, |point| {
            _ = writeln!(
                text,
                "{}",
                point.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
            );
        })?;
        Ok(text)
    })
}
