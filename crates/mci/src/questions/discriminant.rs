//! When does a polynomial have a multiple root?

use mci_elim::{Configuration, Eliminant, affine_critical_points, critical_points};
use mci_homotopy::Monitor;
use mci_models::{ReadOptions, read_points};

use super::polytope::{PolytopeOptions, PolytopeReport, Term, interpolation};
use crate::error::{Error, Result};
use crate::model::{Built, Model, constants};
use crate::options::Options;

/// What to find out about a discriminant. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DiscriminantOptions {
    /// The seed, and the values of constants.
    pub common: Options,
    /// The parts of the answer.
    pub polytope: PolytopeOptions,
}

/// The Newton polytope of the A-discriminant of some points, and on request the discriminant itself.
///
/// ```
/// let mut options = mci::DiscriminantOptions::default();
/// options.polytope.polynomial = true;
/// let report = mci::discriminant(&mci::read_points(b"0 1 2 3")?, &options, &())?;
/// assert_eq!(report.terms.map(|terms| terms.len()), Some(5));
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// If the points differ in length, the polynomial would not fit in memory, or the monitor cancels.
pub fn discriminant(
    points: &[Vec<i64>],
    options: &DiscriminantOptions,
    monitor: &dyn Monitor,
) -> Result<PolytopeReport> {
    let configuration = Configuration::new(points)?;
    let names = (0..points.len()).map(|point| format!("a{point}")).collect();
    let eliminant = configuration.discriminant(&options.common.homotopy())?;
    let mut report = PolytopeReport::new("discriminant", names, Vec::new()).with_polytope(
        eliminant,
        &options.polytope,
        monitor,
    )?;
    if options.polytope.polynomial {
        let terms = configuration.interpolate(
            report.polytope()?,
            &interpolation(options.common.seed, options.polytope.memory_limit),
            monitor,
        )?;
        report.terms = Some(terms.into_iter().map(Term::from).collect());
    }
    Ok(report)
}

/// The discriminant of a model's one polynomial, in the constants that have no value: the condition for
/// a singular point with no zero coordinate. Without [`PolytopeOptions::polynomial`] it is the Newton
/// polytope, for generically scaled monomials.
///
/// ```
/// let mut options = mci::DiscriminantOptions::default();
/// options.polytope.polynomial = true;
/// let report = mci::discriminant_of(&"variables t\np + q*t + r*t^3".parse()?, &options, &())?;
/// assert_eq!(mci::wording::polynomial(&report.terms.unwrap(), &report.variables), "4*q^3 + 27*p^2*r");
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// Unless there is one polynomial with such constants, and as for [`eliminant`](crate::eliminant).
pub fn discriminant_of(
    model: &Model,
    options: &DiscriminantOptions,
    monitor: &dyn Monitor,
) -> Result<PolytopeReport> {
    let Built { system, warnings } = model.symbolic(&options.common, None)?;
    let (own, names) = (
        (0..system.own_variables().len()).collect::<Vec<_>>(),
        &system.variables()[system.own_variables().len()..],
    );
    if system.eci().coefficients().rows().len() != 1 || system.is_network() {
        return Err(Error::input(
            "a discriminant is that of one polynomial, or of a matrix of points",
            "give one equation with no denominator",
        ));
    } else if constants(&system).is_empty() {
        return Err(Error::input(
            "the polynomial has no coefficient that is a name",
            "list the unknowns alone in a line `variables t`",
        ));
    }
    let (critical, report) = (
        if options.polytope.affine { affine_critical_points } else { critical_points }(
            system.eci(),
            &own,
        )?,
        PolytopeReport::new("discriminant", names.to_vec(), warnings),
    );
    if options.polytope.polynomial {
        return report.with_polynomial(
            &critical,
            &own,
            system.divisors(),
            options.common.seed,
            &options.polytope,
            monitor,
        );
    }
    let homotopy = options.common.homotopy();
    report.with_polytope(
        Eliminant::new(&critical.to_mci(&homotopy), &own, &homotopy)?,
        &options.polytope,
        monitor,
    )
}

/// The discriminant of a file that holds either a matrix of points or a polynomial.
///
/// ```
/// let report = mci::discriminant_in(b"0 1 2", &Default::default(), &Default::default(), &())?;
/// assert_eq!(report.dimension, Some(1));
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// If it is neither, and as for [`discriminant`] and [`discriminant_of`].
pub fn discriminant_in(
    bytes: &[u8],
    reading: &ReadOptions,
    options: &DiscriminantOptions,
    monitor: &dyn Monitor,
) -> Result<PolytopeReport> {
    match read_points(bytes) {
        Ok(_) if !options.common.set.is_empty() => {
            Err(Error::input("a matrix of points has no constant to set", "leave the setting out"))
        }
        Ok(points) => discriminant(&points, options, monitor),
        // Only a formula has a power, a product or a sum.
        Err(_) if bytes.iter().any(|byte| b"^*+".contains(byte)) => {
            discriminant_of(&Model::read(bytes, reading)?, options, monitor)
        }
        Err(error) => Err(error.into()),
    }
}
