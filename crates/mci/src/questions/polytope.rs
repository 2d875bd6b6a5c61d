//! What eliminants and discriminants share: the report on a Newton polytope and its polynomial.

use std::sync::OnceLock;

use itertools::Itertools;
use malachite::{Integer, Natural};
use mci_elim::{Eliminant, InterpolationOptions, Polytope, Shadow, VertexOracle};
use mci_homotopy::{Eci, Monitor};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::json::exact;
use crate::options::usable_memory;
use crate::report::{FORMAT_VERSION, report};

/// What to find out about a Newton polytope. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PolytopeOptions {
    /// Finds only the vertex that maximises this covector.
    pub vertex: Option<Vec<Integer>>,
    /// Counts the lattice points.
    pub lattice_points: bool,
    /// Counts the faces of each dimension.
    pub f_vector: bool,
    /// Computes the polynomial itself.
    pub polynomial: bool,
    /// Makes the polynomial that of all solutions, and not only of those with no zero coordinate.
    pub affine: bool,
    /// Gives the polytope of a polynomial at the model's own coefficients too.
    pub with_polytope: bool,
    /// Refuses the polynomial if it needs more MiB than this. The default is the available memory.
    pub memory_limit: Option<u64>,
}

/// `normal · x ≤ offset` for a facet, and `=` for an equation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Constraint {
    /// The coefficient of each coordinate.
    #[serde(with = "exact")]
    pub normal: Vec<Integer>,
    /// The right side.
    #[serde(with = "exact")]
    pub offset: Integer,
}

/// One term of a polynomial.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Term {
    /// The coefficient, which is not zero.
    #[serde(with = "exact")]
    pub coefficient: Integer,
    /// The power of each variable.
    pub exponent: Vec<u32>,
}

impl From<mci_elim::Term> for Term {
    fn from(term: mci_elim::Term) -> Self {
        let (coefficient, exponent) = term.into_parts();
        Self { coefficient, exponent }
    }
}

/// A Newton polytope, or one vertex of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PolytopeReport {
    format_version: u64,
    /// `eliminant` or `discriminant`.
    pub command: String,
    /// The names of the coordinates.
    pub variables: Vec<String>,
    /// The one vertex, if only that was asked for.
    #[serde(with = "exact", skip_serializing_if = "Option::is_none")]
    pub vertex: Option<Vec<Integer>>,
    /// Whether the variety is a hypersurface. If not, its equation is taken to be 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hypersurface: Option<bool>,
    /// The dimension of the polytope.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dimension: Option<usize>,
    /// Its vertices.
    #[serde(with = "exact", skip_serializing_if = "Option::is_none")]
    pub vertices: Option<Vec<Vec<Integer>>>,
    /// Its facets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub facets: Option<Vec<Constraint>>,
    /// The equations of its affine hull.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equations: Option<Vec<Constraint>>,
    /// The number of its lattice points, on request.
    #[serde(with = "exact", skip_serializing_if = "Option::is_none")]
    pub lattice_points: Option<Natural>,
    /// The number of its faces of each dimension, on request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub f_vector: Option<Vec<u64>>,
    /// The polynomial by ascending exponent, on request.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub terms: Option<Vec<Term>>,
    /// What was left out, assumed or noticed.
    pub warnings: Vec<String>,
    #[serde(skip)]
    polytope: OnceLock<Polytope>,
}
report!(PolytopeReport);

impl PolytopeReport {
    pub(super) fn new(command: &str, variables: Vec<String>, warnings: Vec<String>) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            command: command.to_owned(),
            variables,
            warnings,
            ..Self::default()
        }
    }

    /// The polytope itself, which can list its lattice points and faces.
    ///
    /// ```
    /// let report = mci::discriminant(&[vec![0], vec![1], vec![2]], &Default::default(), &())?;
    /// assert_eq!(report.polytope()?.dimension(), 1);
    /// # Ok::<(), mci::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the report is of one vertex, or of a polynomial alone.
    pub fn polytope(&self) -> Result<&Polytope> {
        if let Some(polytope) = self.polytope.get() {
            return Ok(polytope);
        }
        let absent = || Error::input("the report holds no polytope", "compute the whole polytope");
        let hull = Polytope::from_points(self.vertices.as_ref().ok_or_else(absent)?)?;
        Ok(self.polytope.get_or_init(|| hull))
    }

    /// Adds the polynomial of a projection at the system's own coefficients.
    pub(super) fn with_polynomial(
        mut self,
        eci: &Eci,
        eliminated: &[usize],
        nonzero: &[usize],
        seed: u64,
        options: &PolytopeOptions,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        if options.vertex.is_some() {
            return Err(Error::input(
                "one vertex and the polynomial are different questions",
                "ask for one of them",
            ));
        }
        let limits = interpolation(seed, options.memory_limit);
        let (shadow, scope) = match options.affine {
            true => (mci_elim::project_affine(eci, eliminated, nonzero, &limits, monitor)?, ""),
            false => {
                (mci_elim::project(eci, eliminated, &limits, monitor)?, " with no zero coordinate")
            }
        };
        let none = format!("the solutions{scope} do not project onto a hypersurface");
        self.hypersurface = Some(matches!(shadow, Shadow::Hypersurface(_)));
        let terms = match shadow {
            Shadow::Hypersurface(terms) => terms.into_iter().map(Term::from).collect(),
            Shadow::Dense => {
                self.warnings.push(format!(
                    "{none}: they cover almost every point, so the equation is taken to be 0"
                ));
                Vec::new()
            }
            _ => {
                self.warnings.push(format!("{none}: there are none, or their image is smaller, so the equation is taken to be 1"));
                self.warnings.extend((!options.affine).then(|| {
                    "with --affine, solutions with zero coordinates count too".to_owned()
                }));
                vec![Term { coefficient: 1.into(), exponent: vec![0; self.variables.len()] }]
            }
        };
        // The hull of a long polynomial can cost more than its coefficients.
        if (options.with_polytope || options.lattice_points || options.f_vector)
            && !terms.is_empty()
        {
            let points = terms
                .iter()
                .map(|term| term.exponent.iter().copied().map(Integer::from).collect())
                .collect_vec();
            self = self.describing(Polytope::from_points(&points)?, options, monitor)?;
        }
        Ok(Self { terms: Some(terms), ..self })
    }

    /// Adds the vertex or the polytope that the options ask for.
    pub(super) fn with_polytope(
        self,
        mut eliminant: Eliminant,
        options: &PolytopeOptions,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        if options.affine {
            return Err(Error::input(
                "zero coordinates can count only for the polynomial of a model's equations",
                "give equations, and ask for the polynomial",
            )
            .suggesting("polynomial", None));
        } else if let Some(covector) = &options.vertex {
            require_covector_length(covector.len(), &self.variables)?;
            return Ok(Self { vertex: Some(eliminant.vertex(covector, monitor)?), ..self });
        }
        self.describing(eliminant.polytope(monitor)?, options, monitor)
    }

    fn describing(
        mut self,
        polytope: Polytope,
        options: &PolytopeOptions,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let constraints = |list: &[mci_polyhedral::Constraint]| {
            Some(
                list.iter()
                    .map(|own| Constraint {
                        normal: own.normal().to_vec(),
                        offset: own.offset().clone(),
                    })
                    .collect_vec(),
            )
        };
        (self.hypersurface, self.dimension, self.vertices) = (
            Some(polytope.dimension() > 0),
            Some(polytope.dimension()),
            Some(polytope.vertices().to_vec()),
        );
        (self.facets, self.equations) =
            (constraints(polytope.facets()), constraints(polytope.equations()));
        self.lattice_points =
            options.lattice_points.then(|| polytope.count_lattice_points(monitor)).transpose()?;
        self.f_vector = options.f_vector.then(|| polytope.f_vector(monitor)).transpose()?;
        Ok(Self { polytope: polytope.into(), ..self })
    }
}

pub(super) fn require_covector_length(length: usize, variables: &[String]) -> Result<()> {
    if length == variables.len() {
        return Ok(());
    }
    let message =
        format!("the covector has length {length}, but there are {} coordinates", variables.len());
    Err(Error::input(message, format!("give one number for each of {}", variables.join(", "))))
}

/// The options of an interpolation that may use so many MiB, or else the memory that there is.
pub(super) fn interpolation(seed: u64, memory_limit: Option<u64>) -> InterpolationOptions {
    let mut options = InterpolationOptions::default();
    (options.seed, options.memory_limit) = (seed, usable_memory(memory_limit));
    options
}
