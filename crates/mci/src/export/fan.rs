//! A tropical variety in the formats of gfan and polymake.

use itertools::Itertools;
use malachite::{Integer, Rational};
use mci_polyhedral::linear::kernel;
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::questions::tropicalize::{Cone, TropicalizeReport};

/// The file format of a program for fans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FanFormat {
    /// gfan's, which holds no complex.
    Gfan,
    /// polymake's JSON, as a tropical cycle.
    Polymake,
}

impl FanFormat {
    /// The format that has this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn named(name: &str) -> Result<Self> {
        match name {
            "gfan" => Ok(Self::Gfan),
            "polymake" => Ok(Self::Polymake),
            _ => Err(Error::input(
                format!("there is no format `{name}` for a fan"),
                "choose gfan or polymake",
            )),
        }
    }
}

fn homogeneous(first: u8, point: &[impl ToString]) -> Value {
    [first.to_string(), "0".to_owned()]
        .into_iter()
        .chain(point.iter().map(ToString::to_string))
        .collect()
}

/// A report's tropical variety, for another program.
///
/// ```
/// let report = mci::tropicalize(&"1 + x + y + z".parse()?, &Default::default(), &())?;
/// assert!(mci::export::fan(&report, mci::export::FanFormat::Gfan)?.contains("N_RAYS\n4\n"));
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// Unless the report holds a whole variety that the format can hold.
pub fn fan(report: &TropicalizeReport, format: FanFormat) -> Result<String> {
    let (n, vertices) = (report.variables.len(), report.vertices.as_deref());
    let TropicalizeReport {
        dimension: Some(dimension),
        lineality: Some(lineality),
        rays: Some(rays),
        cones: Some(cones),
        ..
    } = report
    else {
        return Err(Error::input("the report holds no whole variety", "leave out the covector"));
    };
    let multiplicities = cones.iter().map(|cone| cone.multiplicity.to_string());
    match format {
        FanFormat::Gfan if vertices.is_some() || lineality.iter().any(|line| line.len() != n) => {
            Err(Error::input("gfan's format holds fans, and no complex", "choose polymake's"))
        }
        FanFormat::Gfan => {
            let matrix = |rows: &mut dyn Iterator<Item = &Vec<_>>| {
                rows.map(|row: &Vec<Integer>| row.iter().join(" ") + "\n").collect::<String>()
            };
            let sections = [
                ("AMBIENT_DIM", format!("{n}\n")),
                ("DIM", format!("{dimension}\n")),
                ("LINEALITY_DIM", format!("{}\n", lineality.len())),
                ("RAYS", matrix(&mut rays.iter().map(|ray| &ray.direction))),
                ("N_RAYS", format!("{}\n", rays.len())),
                ("LINEALITY_SPACE", matrix(&mut lineality.iter())),
                ("ORTH_LINEALITY_SPACE", matrix(&mut kernel(lineality, n).iter())),
                ("PURE", "1\n".to_owned()),
                (
                    "MAXIMAL_CONES",
                    cones
                        .iter()
                        .map(|cone| format!("{{{}}}\n", cone.rays.iter().join(" ")))
                        .join(""),
                ),
                (
                    "MULTIPLICITIES",
                    multiplicities.map(|multiplicity| multiplicity + "\n").collect(),
                ),
            ];
            Ok(format!(
                "_application fan\n_version 2.2\n_type SymmetricFan\n{}\n",
                sections.map(|(name, body)| format!("\n{name}\n{body}")).concat()
            ))
        }
        FanFormat::Polymake => {
            // A point is (1, 0, x) and a direction (0, 0, x), in the tropical projective torus. A fan has the origin as its vertex.
            let origin = [vec![Rational::default(); n]];
            let points = vertices.unwrap_or(&origin[..usize::from(!cones.is_empty())]);
            let generators = points
                .iter()
                .map(|point| homogeneous(1, point))
                .chain(rays.iter().map(|ray| homogeneous(0, &ray.direction)));
            let cell = |cone: &Cone| -> Value {
                let own = if vertices.is_some() { &cone.vertices[..] } else { &[0] };
                own.iter().copied().chain(cone.rays.iter().map(|ray| points.len() + ray)).collect()
            };
            let matrix = |rows: Vec<Value>| {
                if rows.is_empty() { json!([{ "cols": n + 2 }]) } else { rows.into() }
            };
            let cycle = json!({
                "_ns": { "polymake": ["https://polymake.org", "4.0"] },
                "_type": "tropical::Cycle<Max>",
                "PROJECTIVE_VERTICES": matrix(generators.collect()),
                "LINEALITY_SPACE": matrix(lineality.iter().map(|line| homogeneous(0, line)).collect()),
                "MAXIMAL_POLYTOPES": cones.iter().map(cell).chain([json!({ "cols": points.len() + rays.len() })]).collect_vec(),
                "WEIGHTS": multiplicities.collect_vec(),
            });
            Ok(format!("{cycle}\n"))
        }
    }
}
