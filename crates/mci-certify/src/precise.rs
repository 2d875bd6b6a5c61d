//! Krawczyk's test at any precision, for roots that doubles cannot separate and roots with zeros.
//!
//! The argument is that of `krawczyk.rs`, in the coordinates `x = centre · exp(h)`, or `x = h` where
//! the centre is zero. If `‖C F(0)‖ ≤ ρ/8` and `‖1 - C F'(h)‖ ≤ 1/2` for `‖h‖ ≤ ρ`, then there is one
//! root in that polydisc, and it has `‖h‖ ≤ ρ/4`. The discs of radius `ρ/2` lie between the two.

use itertools::Itertools;
use mci_numeric::{
    Arithmetic, Bound, Correction, Disc, Discs, Equations, Lu, MOST_BITS, Matrix, SparseSystem,
    Stop, Undefined, newton,
};

use crate::analytic::AnalyticSystem;
use crate::polynomials::Polynomials;
use crate::root::CertifiedRoot;

const NEWTON_STEPS: usize = 24;

/// Near a multiple root the steps only halve, so few such steps are allowed.
const SLOW_STEPS: usize = 2;

/// A coordinate that vanishes to so many bits is zero to the precision of any float.
const BELOW_FLOATS: u64 = 1200;

/// The equations in those coordinates.
struct Chart<'a> {
    system: &'a SparseSystem<Discs>,
    /// Whether each coordinate is `x = h`.
    is_absolute: &'a [bool],
}

impl Equations<Discs> for Chart<'_> {
    fn rows_at(&self, point: &[Disc]) -> Result<Matrix<Disc>, Undefined> {
        // A disc that holds zero keeps a coordinate on the absolute scale.
        let disc = |(x, is_absolute): (&Disc, &bool)| {
            x.clone().with_radius(if *is_absolute { x.upper().shifted(1) } else { Bound::ZERO })
        };
        self.system.scaled_rows(&point.iter().zip(self.is_absolute).map(disc).collect_vec(), &[])
    }

    fn lowered(&self, arithmetic: &Discs, variable: usize, x: &Disc, step: &Disc) -> Disc {
        arithmetic.sub(
            x,
            &if self.is_absolute[variable] { step.clone() } else { arithmetic.mul(x, step) },
        )
    }
}

/// A point that Newton's method can improve no further.
struct Refined {
    /// The equations at the precision that their condition asks for.
    system: SparseSystem<Discs>,
    centre: Vec<Disc>,
    /// The size of a step that is lost in rounding.
    noise: Bound,
}

fn largest<'a>(discs: impl IntoIterator<Item = &'a Disc>) -> Bound {
    discs.into_iter().map(Disc::upper).fold(Bound::ZERO, Bound::max)
}

impl Polynomials {
    /// Refines a point of a square system to at least this many bits, and proves that there is a
    /// simple root near the result. `None` proves nothing: the point may be poor, or the root multiple.
    ///
    /// A coordinate that starts at zero may stay there. Its disc has no radius if the form of the
    /// equations proves it zero.
    pub fn certify(&self, point: &[Disc], bits: u64) -> Option<CertifiedRoot> {
        if point.len() != self.variables() || self.matrix().rows().len() != point.len() {
            return None;
        }
        let is_zero = point.iter().map(Disc::is_centred_at_zero).collect_vec();
        if !is_zero.contains(&true) {
            return self.certify_simply(point, bits);
        }
        let face = self.restricted(&is_zero)?.independent();
        if face.matrix().rows().len() > face.variables() {
            // A coordinate can be as small as the coefficients are long, and not be zero.
            return self.certify_simply(point, (bits + 128 + 2 * self.height()).min(MOST_BITS));
        }
        let on_face = face.certify(
            &point.iter().filter(|x| !x.is_centred_at_zero()).cloned().collect_vec(),
            bits,
        )?;
        let mut others = on_face.discs.into_iter();
        let discs = is_zero
            .iter()
            .map(|is_zero| if *is_zero { Some(Disc::ZERO) } else { others.next() })
            .collect::<Option<Vec<_>>>()?;
        Lu::square(Discs::new(bits), self.rounded(bits).scaled_rows(&discs, &[]).ok()?).ok()?;
        Some(CertifiedRoot { discs, is_real: on_face.is_real })
    }
}

impl AnalyticSystem {
    /// The same as [`Polynomials::certify`], for a real point. With relations, no coordinate is proven
    /// to be zero, but one that stays at zero is nearer to it than any other float.
    pub fn certify(&self, point: &[Disc], bits: u64) -> Option<CertifiedRoot> {
        if self.relations().is_empty() {
            return self.polynomials().certify(point, bits);
        }
        let bits =
            if point.iter().any(Disc::is_centred_at_zero) { bits.max(BELOW_FLOATS) } else { bits };
        (point.len() == self.polynomials().variables() && point.len() == self.equations())
            .then(|| self.certify_simply(point, bits))?
    }
}

/// A square system that can be written down at any precision.
trait Exact {
    fn rounded(&self, bits: u64) -> SparseSystem<Discs>;
    fn is_real(&self) -> bool;
    fn certify(&self, point: &[Disc], bits: u64) -> Option<CertifiedRoot>;

    fn certify_simply(&self, point: &[Disc], bits: u64) -> Option<CertifiedRoot> {
        let Refined { system, centre, noise } = self.refine(point, bits).ok()?;
        let is_lost = |x: Disc, beside: Bound| x.upper() <= noise.shifted(8) * beside;
        let snap = |(x, start): (Disc, &Disc)| {
            if start.is_centred_at_zero() && is_lost(x.clone(), Bound::new(1.0, 0)) {
                Disc::ZERO
            } else {
                x
            }
        };
        let centre = centre.into_iter().zip(point).map(snap).collect_vec();
        if centre
            .iter()
            .zip(point)
            .any(|(x, start)| start.is_centred_at_zero() && !x.is_centred_at_zero())
        {
            return self.certify(&centre, bits);
        }
        let scale = |(x, start): (&Disc, &Disc)| {
            if start.is_centred_at_zero() { Bound::new(1.0, 0) } else { x.upper() }
        };
        if self.is_real()
            && centre
                .iter()
                .zip(point)
                .all(|pair| is_lost(pair.0.clone().imaginary_part(), scale(pair)))
        {
            let real = contract(&system, centre.iter().cloned().map(Disc::real_part).collect());
            if let Some(discs) = real {
                return Some(CertifiedRoot { discs, is_real: true });
            }
        }
        contract(&system, centre).map(|discs| CertifiedRoot { discs, is_real: false })
    }

    /// Newton's method, at a precision that rises with the condition, until the step is lost in
    /// rounding.
    fn refine(&self, start: &[Disc], least_bits: u64) -> Result<Refined, Stop> {
        let is_absolute = start.iter().map(Disc::is_centred_at_zero).collect_vec();
        let (mut point, mut bits) =
            (start.iter().cloned().map(Disc::centre).collect_vec(), least_bits);
        let mut slow_steps = 0;
        loop {
            let (system, mut wanted, mut noise) = (self.rounded(bits), bits, 0.0);
            let judge = |step: &Correction<Discs>| {
                let (length, pivot) = (step.log2_length, step.jacobian.log2_least_pivot());
                let is_slow = length > step.log2_previous.min(0.0) - 2.0;
                (wanted, noise) = (64 + (-3.0 * pivot) as u64, 16.0 - bits as f64 - pivot);
                if wanted > bits {
                    return Some(Stop::Singular);
                } else if length <= noise {
                    return Some(Stop::Converged);
                } else if is_slow && length < -0.5 * bits as f64 {
                    // Several small pivots make more noise than the least alone foretells.
                    noise = length + 8.0;
                    return Some(Stop::Converged);
                }
                slow_steps += usize::from(is_slow);
                (slow_steps > SLOW_STEPS || length >= -1.0).then_some(Stop::Stalled)
            };
            let chart = Chart { system: &system, is_absolute: &is_absolute };
            let outcome = newton(&Discs::centres(bits), &chart, point, NEWTON_STEPS, judge);
            match outcome.stop {
                Stop::Converged => {
                    return Ok(Refined {
                        system,
                        centre: outcome.point,
                        noise: Bound::new(1.0, noise as i128),
                    });
                }
                Stop::Singular if wanted > bits && wanted + 64 <= MOST_BITS.min(8 * least_bits) => {
                    (point, bits) = (outcome.point, wanted + 64)
                }
                stop => return Err(stop),
            }
        }
    }
}

impl Exact for Polynomials {
    fn rounded(&self, bits: u64) -> SparseSystem<Discs> {
        Self::rounded(self, bits)
    }
    fn is_real(&self) -> bool {
        Self::is_real(self)
    }
    fn certify(&self, point: &[Disc], bits: u64) -> Option<CertifiedRoot> {
        Self::certify(self, point, bits)
    }
}

impl Exact for AnalyticSystem {
    fn rounded(&self, bits: u64) -> SparseSystem<Discs> {
        Self::rounded(self, bits)
    }
    fn is_real(&self) -> bool {
        self.polynomials().is_real()
    }
    fn certify(&self, point: &[Disc], bits: u64) -> Option<CertifiedRoot> {
        Self::certify(self, point, bits)
    }
}

/// The discs around a centre that hold exactly one root, if the test passes.
fn contract(system: &SparseSystem<Discs>, centre: Vec<Disc>) -> Option<Vec<Disc>> {
    let (n, bits) = (centre.len(), system.bits());
    let at_centre = system.linearise(&centre, &[])?;
    let scales = at_centre.iter().map(|equation| equation.scale).collect_vec();
    let mut rows = at_centre.into_iter().map(|equation| equation.into_row(n)).collect_vec();
    let values = rows.iter_mut().filter_map(Vec::pop).collect_vec();
    let inverse = Lu::inverse(Discs::centres(bits), rows).ok()?;
    let step = |row: &Vec<Disc>| {
        row.iter()
            .zip(&values)
            .fold(Disc::ZERO, |sum, (c, value)| sum.plus(&c.times(value, bits), bits))
    };
    let radius = (largest(&inverse.iter().map(step).collect_vec())
        + Bound::new(1.0, -i128::from(bits)))
    .shifted(3);
    let polydisc = |radius: Bound| {
        let disc = |x: &Disc| {
            x.clone().with_radius(if x.is_centred_at_zero() { radius } else { radius * x.upper() })
        };
        centre.iter().map(disc).collect_vec()
    };
    let varied = system.linearise(
        &polydisc(Some(radius).filter(|radius| *radius < Bound::new(1.0, -20))?.shifted(1)),
        &[],
    )?;
    for (v, row) in inverse.iter().enumerate() {
        let mut residual = vec![Disc::ZERO; n];
        residual[v] = Disc::from(-1);
        for ((c, equation), scale) in
            row.iter().zip(&varied).zip(&scales).filter(|((c, _), _)| !c.is_zero())
        {
            let c = c.clone().shifted(-scale);
            equation.gradient.iter().for_each(|(w, slope)| {
                residual[*w] = residual[*w].plus(&c.times(slope, bits), bits)
            });
        }
        if residual.iter().fold(Bound::ZERO, |sum, entry| sum + entry.upper()) > Bound::new(0.5, 0)
        {
            return None;
        }
    }
    Some(polydisc(radius.shifted(-1)))
}
