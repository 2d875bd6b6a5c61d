//! What `eliminant` and `discriminant` share: the report on a Newton polytope.

use itertools::Itertools;
use mci_elim::{Eliminant, Polytope, VertexOracle};
use mci_polyhedral::Constraint;
use serde_json::{Value, json};

use super::{Job, require_covector_length};
use crate::args::PolytopeArgs;
use crate::failure::{Failure, Result};
use crate::polytope_files::Dialect;
use crate::report::{Report, counted, linear_combination, tuple};
use crate::{json, output, plot};

/// Adds the polytope to the report and writes its files. It is returned unless only a vertex was asked for.
pub fn describe(
    report: &mut Report,
    job: &Job,
    mut eliminant: Eliminant,
    names: &[String],
    args: &PolytopeArgs,
) -> Result<Option<Polytope>> {
    report.set("variables", json!(names));
    if let Some(covector) = &args.vertex {
        require_covector_length(covector.0.len(), names)?;
        let vertex = eliminant.vertex(&covector.0, job.terminal)?;
        report.set("vertex", json::integers(&vertex));
        report.line(format_args!(
            "The vertex {} maximises {}, in {}.",
            tuple(&vertex),
            tuple(&covector.0),
            tuple(names)
        ));
        return Ok(None);
    }
    let dialects: Vec<Dialect> = args.export.iter().map(|path| Dialect::of(path)).try_collect()?;
    let polytope = eliminant.polytope(job.terminal)?;
    let is_hypersurface = polytope.dimension() > 0;
    report.set("hypersurface", is_hypersurface);
    report.set("dimension", polytope.dimension());
    report.set(
        "vertices",
        polytope.vertices().iter().map(|vertex| json::integers(vertex)).collect::<Value>(),
    );
    let to_json = |constraint: &Constraint| json!({ "normal": json::integers(constraint.normal()), "offset": json::integer(constraint.offset()) });
    report.set("facets", polytope.facets().iter().map(to_json).collect::<Value>());
    report.set("equations", polytope.equations().iter().map(to_json).collect::<Value>());
    if is_hypersurface {
        let (vertices, facets) = (
            counted(polytope.vertices().len(), "vertex|vertices"),
            counted(polytope.facets().len(), "facet"),
        );
        report.line(format_args!(
            "A Newton polytope of dimension {}, with {vertices} and {facets}",
            polytope.dimension()
        ));
    } else {
        report.line("The variety is no hypersurface, so its equation is taken to be 1, and the polytope is one point.");
    }
    if args.lattice_points {
        let count = polytope.count_lattice_points(job.terminal)?;
        report.set("lattice_points", json::integer(&count));
        report.line(format_args!("It has {}.", counted(count, "lattice point")));
    }
    if args.f_vector {
        let counts = polytope.f_vector(job.terminal)?;
        report.line(format_args!("Its f-vector is {}.", tuple(&counts)));
        report.set("f_vector", counts);
    }
    if is_hypersurface {
        let relation = |constraint: &Constraint, sign: &str| {
            format!(
                "{} {sign} {}",
                linear_combination(constraint.normal().iter().zip(names), " "),
                constraint.offset()
            )
        };
        report.list(
            &format!("Vertices, in {}", tuple(names)),
            polytope.vertices().iter().map(|vertex| tuple(vertex)),
        );
        report.list("Facets", polytope.facets().iter().map(|facet| relation(facet, "<=")));
        report
            .list("Equations", polytope.equations().iter().map(|equation| relation(equation, "=")));
    }

    args.export
        .iter()
        .zip(dialects)
        .try_for_each(|(path, dialect)| output::write(path, &dialect.write(&polytope)))?;
    args.list_lattice_points
        .iter()
        .try_for_each(|path| list_lattice_points(job, &polytope, path))?;
    if let Some(path) = &args.plot.path {
        match plot::polytope(&polytope, names) {
            Some(picture) => output::write(path, &picture)?,
            None => report.warn(format!(
                "no picture was drawn: that needs dimension 1, 2 or 3, and the polytope has {}",
                polytope.dimension()
            )),
        }
    }
    Ok(Some(polytope))
}

fn list_lattice_points(job: &Job, polytope: &Polytope, path: &std::path::Path) -> Result<()> {
    output::write_with(path, |file| {
        let mut written = Ok(());
        polytope.for_each_lattice_point(job.terminal, |point| {
            if written.is_ok() {
                written = writeln!(file, "{}", point.iter().join(" "));
            }
        })?;
        written.map_err(|error| output::cannot_write(path, &error))
    })
}

impl From<mci_elim::Error> for Failure {
    fn from(error: mci_elim::Error) -> Self {
        use mci_elim::Error;
        match error {
            Error::Homotopy(error) => error.into(),
            Error::Polyhedral(error) => error.into(),
            Error::Memory { .. } => Self::input(
                format!("{error}, which is more memory than there is"),
                "leave out --polynomial to get the polytope, or raise --memory-limit",
            ),
            Error::Shape(_) | Error::EquationCount { .. } => {
                Self::input(error.to_string(), "check the variables and the equations")
            }
            _ => Self::other(error.to_string()),
        }
    }
}
