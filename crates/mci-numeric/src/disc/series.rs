//! The elementary functions on discs, at any precision, by series with bounded remainders.
//!
//! Each result holds the values on the whole complex disc, as Krawczyk's test needs. A disc with a real
//! centre is its own mirror image, so the part of `exp(i z)` that gives the sine at the centre gives
//! it, with the same radius, on the disc. The cosine and the inverse tangent are found likewise.

use num_complex::Complex64 as Complex;

use super::{Disc, MOST_BITS};
use crate::bound::Bound;
use crate::function::Function;

/// The bits that cover the roundings of a series.
const GUARD_BITS: u64 = 24;

/// An argument is halved until it is below two to minus this power.
const REDUCED_BITS: f64 = 8.0;

/// The exponential of a larger real part has no room in a disc's exponent.
const LARGEST_EXPONENT_BITS: f64 = 64.0;

fn is_small(z: &Disc) -> bool {
    z.upper() <= Bound::new(0.5, 0)
}

/// `1 + c₁ z + c₁ c₂ z² + …` for a small disc. Each `cₖ` is a fraction of modulus at most 1, so each
/// term is at most half of the last, and bounds the rest.
fn series(z: &Disc, ratio: impl Fn(i64) -> [i64; 2], bits: u64) -> Option<Disc> {
    let (mut sum, mut term, mut k) = (Disc::ONE, Disc::ONE, 0);
    while term.upper() > Bound::new(1.0, -i128::from(bits)) {
        k += 1;
        let [above, below] = ratio(k).map(Disc::from);
        term = term.times(z, bits).times(&above.times(&below.reciprocal(bits)?, bits), bits);
        sum = sum.plus(&term, bits);
    }
    let radius = sum.radius_bound() + term.upper();
    Some(sum.with_radius(radius))
}

fn exp(z: &Disc, bits: u64) -> Option<Disc> {
    if z.clone().centre().real_part().log2_bound() > LARGEST_EXPONENT_BITS || z.radius() > 1.0 {
        return None;
    }
    let halvings = Some((z.log2_bound() + REDUCED_BITS).max(0.0) as u64)
        .filter(|halvings| *halvings < MOST_BITS)?;
    let bits = bits + halvings;
    let root = series(&z.clone().shifted(-i128::from(halvings)), |k| [1, k], bits)?;
    Some((0..halvings).fold(root, |power, _| power.times(&power, bits)))
}

fn relative_exp(z: &Disc, bits: u64) -> Option<Disc> {
    if is_small(z) {
        return series(z, |k| [1, k + 1], bits);
    }
    Some(exp(z, bits)?.minus(&Disc::ONE, bits).times(&z.reciprocal(bits)?, bits))
}

/// `ln(1 + w)`.
fn ln_one_plus(w: &Disc, bits: u64) -> Option<Disc> {
    if is_small(w) {
        return Some(series(w, |k| [-k, k + 1], bits)?.times(w, bits));
    }
    ln(&Disc::ONE.plus(w, bits), bits)
}

/// The branch that is principal at the centre.
fn ln(z: &Disc, bits: u64) -> Option<Disc> {
    let rough =
        Disc::from_float(Some(z.logarithm()).filter(|rough| rough.is_finite())?, 0).centre();
    let rest = z.times(&exp(&rough.clone().negated(), bits)?, bits).minus(&Disc::ONE, bits);
    Some(rough.plus(&ln_one_plus(&Some(rest).filter(is_small)?, bits)?, bits))
}

impl Disc {
    /// The value and the derivative on a disc with a real centre, unless it is too wide or leaves the domain.
    pub(super) fn value_and_slope(&self, function: Function, bits: u64) -> Option<[Self; 2]> {
        let z = self;
        if !z.clone().imaginary_part().is_centred_at_zero() {
            return None;
        }
        let bits = bits + GUARD_BITS;
        let turned = || z.times(&Disc::from_float(Complex::I, 0), bits);
        Some(match function {
            Function::Exp => exp(z, bits).map(|value| [value.clone(), value])?,
            Function::Ln => [
                ln(z, bits).filter(|_| z.sign().is_some_and(|sign| sign.is_gt()))?,
                z.reciprocal(bits)?,
            ],
            Function::Sin | Function::Cos => {
                // This form of the sine keeps its relative precision near zero.
                let sine = relative_exp(&turned(), bits)?.real_part().times(z, bits);
                let cosine = exp(&turned(), bits)?.real_part();
                if function == Function::Sin { [sine, cosine] } else { [cosine, sine.negated()] }
            }
            Function::Atan => [
                ln_one_plus(&turned(), bits)?.imaginary_part(),
                z.times(z, bits).plus(&Disc::ONE, bits).reciprocal(bits)?,
            ],
            Function::RelativeExp => {
                let value = relative_exp(z, bits)?;
                let slope = match is_small(z) {
                    true => series(z, |k| [k + 1, k * (k + 2)], bits)?.shifted(-1),
                    false => exp(z, bits)?.minus(&value, bits).times(&z.reciprocal(bits)?, bits),
                };
                [value, slope]
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use malachite::Rational;
    use malachite::base::num::conversion::traits::FromSciString;

    use super::*;

    fn disc(text: &str) -> Disc {
        Disc::from_exact(&Rational::from_sci_string(text).unwrap().into(), 600)
    }

    /// The values are from mpmath.
    #[test]
    fn values_agree_with_another_library_to_fifty_digits() {
        let table = [
            (Function::Exp, "1", "2.71828182845904523536028747135266249775724709369996"),
            (Function::Exp, "-1000", "5.075958897549456765291809479574336919305599282892837e-435"),
            (Function::Ln, "1e-300", "-690.7755278982137052053974364053092622803304465886319"),
            (
                Function::Ln,
                "1.000001",
                "0.0000009999995000003333330833335333331666668095236845239206",
            ),
            (Function::Sin, "1e22", "-0.8522008497671888017727058937530293682617621504100437"),
            (Function::Sin, "-1e-40", "-1.0e-40"),
            (Function::Cos, "1e100", "-0.9280819050746553434561946437769559281831820764390504"),
            (Function::Atan, "1e-30", "1.0e-30"),
            (Function::Atan, "-7e20", "-1.570796326794896619229893120211180013527156128258981"),
            (
                Function::RelativeExp,
                "1e-25",
                "1.000000000000000000000000050000000000000000000000002",
            ),
            (
                Function::RelativeExp,
                "-30",
                "0.03333333333333021412567705327513169472259220709775168",
            ),
        ];
        for (function, x, expected) in table {
            let ([value, _], expected) =
                (disc(x).value_and_slope(function, 300).unwrap(), disc(expected));
            assert!(
                value.minus(&expected, 300).log2_bound() < expected.log2_bound() - 160.0,
                "{function:?} {x}"
            );
        }
    }

    #[test]
    fn a_disc_holds_the_values_at_its_points() {
        let mut rng = fastrand::Rng::with_seed(1);
        for function in [
            Function::Exp,
            Function::Ln,
            Function::Sin,
            Function::Cos,
            Function::Atan,
            Function::RelativeExp,
        ]
        .into_iter()
        .cycle()
        .take(300)
        {
            let (x, radius) = (0.1 + 5.0 * rng.f64().powi(3), 0.01 * rng.f64());
            let at = |x: f64, radius| {
                Disc::from_float(x.into(), 0)
                    .with_radius(Bound::new(radius, 0))
                    .value_and_slope(function, 100)
                    .unwrap()
            };
            for (wide, point) in
                at(x, radius).iter().zip(at(x + radius * (1.98 * rng.f64() - 0.99), 0.0))
            {
                assert!(!wide.minus(&point, 100).excludes_zero(), "{function:?} {x}");
            }
        }
    }
}
