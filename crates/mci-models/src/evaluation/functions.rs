//! The standard functions, which a model may apply to its constants.

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::{Abs, CheckedRoot, Factorial, Pow};
use malachite::base::num::basic::traits::Zero;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Natural, Rational};
use mci_homotopy::Coefficient;

use crate::limits;

/// The functions whose value jumps, so that rounding an argument may change it.
const STEPS: [&str; 12] =
    ["eq", "neq", "lt", "leq", "gt", "geq", "floor", "ceil", "ceiling", "sign", "rem", "quotient"];

fn elementary(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "exp" => f64::exp,
        "ln" | "log" => f64::ln,
        "log2" => f64::log2,
        "log10" => f64::log10,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "sec" => |x| x.cos().recip(),
        "csc" => |x| x.sin().recip(),
        "cot" => |x| x.tan().recip(),
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "sech" => |x| x.cosh().recip(),
        "csch" => |x| x.sinh().recip(),
        "coth" => |x| x.tanh().recip(),
        "arcsin" | "asin" => f64::asin,
        "arccos" | "acos" => f64::acos,
        "arctan" | "atan" => f64::atan,
        "arcsinh" | "asinh" => f64::asinh,
        "arccosh" | "acosh" => f64::acosh,
        "arctanh" | "atanh" => f64::atanh,
        _ => return None,
    })
}

/// Whether a plain-text format knows this function.
pub(crate) fn is_function(name: &str) -> bool {
    elementary(name).is_some()
        || ["sqrt", "abs", "floor", "ceil", "min", "max", "factorial", "sign", "piecewise"]
            .contains(&name)
}

fn reals(arguments: &[Coefficient]) -> Option<Vec<Rational>> {
    arguments.iter().map(|x| (x.imaginary == 0).then(|| x.real.clone())).collect()
}

/// The value, if it is a Gaussian rational. Truth is 1, and falsity 0.
pub(super) fn exact(name: &str, arguments: &[Coefficient]) -> Option<Coefficient> {
    match (name, &reals(arguments)?[..]) {
        ("power", [base, exponent]) => {
            let (index, power) = (
                u16::try_from(exponent.denominator_ref()).ok()?,
                i64::try_from(exponent.numerator_ref()).ok()?,
            );
            let root = base.abs().checked_root(u64::from(index))?;
            let fits =
                root.significant_bits().saturating_mul(power.unsigned_abs()) <= limits::NUMBER_BITS;
            let size = (fits && (root != 0 || *exponent > 0))
                .then(|| root.pow(if *exponent < 0 { -power } else { power }))?;
            principal(base, exponent, size)
        }
        (_, arguments) => rational(name, arguments).map(Coefficient::from),
    }
}

/// The principal power with this modulus, if it lies on an axis.
fn principal(base: &Rational, exponent: &Rational, size: Rational) -> Option<Coefficient> {
    if *base >= 0 {
        return Some(size.into());
    }
    let quarter_turns = i64::try_from(&(exponent << 1u32)).ok()?.rem_euclid(4);
    let part = if quarter_turns < 2 { size } else { -size };
    Some(if quarter_turns % 2 == 0 {
        part.into()
    } else {
        Coefficient { real: Rational::ZERO, imaginary: part }
    })
}

fn rational(name: &str, arguments: &[Rational]) -> Option<Rational> {
    let truth = |holds: bool| Some(Rational::from(u8::from(holds)));
    let chain = |holds: fn(&Rational, &Rational) -> bool| {
        truth(arguments.iter().tuple_windows().all(|(x, y)| holds(x, y)))
    };
    let round = |x: &Rational, mode| Rational::from(Integer::rounding_from(x, mode).0);
    match (name, arguments) {
        ("abs", [x]) => Some(x.abs()),
        ("sign", [x]) => Some((x.cmp(&Rational::ZERO) as i8).into()),
        ("floor", [x]) => Some(round(x, RoundingMode::Floor)),
        ("ceiling" | "ceil", [x]) => Some(round(x, RoundingMode::Ceiling)),
        ("quotient", [x, y]) if *y != 0 => Some(round(&(x / y), RoundingMode::Down)),
        ("rem", [x, y]) if *y != 0 => Some(x - y * round(&(x / y), RoundingMode::Down)),
        ("factorial", [x]) => {
            Some(Natural::factorial(u64::try_from(x).ok().filter(|n| *n <= 10_000)?).into())
        }
        ("min", _) => arguments.iter().min().cloned(),
        ("max", _) => arguments.iter().max().cloned(),
        ("eq", _) => chain(Rational::eq),
        ("neq", _) => chain(Rational::ne),
        ("lt", _) => chain(Rational::lt),
        ("leq", _) => chain(Rational::le),
        ("gt", _) => chain(Rational::gt),
        ("geq", _) => chain(Rational::ge),
        ("and", _) => truth(arguments.iter().all(|x| *x != 0)),
        ("or", _) => truth(arguments.iter().any(|x| *x != 0)),
        ("xor", _) => truth(arguments.iter().filter(|x| **x != 0).count() % 2 == 1),
        ("not", [x]) => truth(*x == 0),
        ("implies", [x, y]) => truth(*x == 0 || *y != 0),
        ("exp" | "cos" | "cosh", [x]) if *x == 0 => truth(true),
        ("sin" | "tan" | "sinh" | "tanh", [x]) if *x == 0 => truth(false),
        ("ln" | "log" | "log2" | "log10", [x]) if *x == 1 => truth(false),
        _ => None,
    }
}

/// Whether the exact value could change if the arguments were off by a few roundings.
pub(super) fn is_close_call(name: &str, arguments: &[Coefficient]) -> bool {
    let nudged = |k: usize, sign: i8| {
        let mut moved = arguments.to_vec();
        moved[k].real += ((&arguments[k].real).abs() + (Rational::from(1) >> 8u32))
            * (Rational::from(sign) >> 40u32);
        exact(if name == "rem" { "quotient" } else { name }, &moved)
    };
    let differs = |k: usize| nudged(k, 1) != nudged(k, -1);
    let is_equal = || {
        arguments
            .iter()
            .tuple_windows()
            .any(|(x, y)| (&x.real - &y.real).abs() <= (&x.real).abs() >> 40u32)
    };
    STEPS.contains(&name)
        && ((0..arguments.len()).any(differs) || (name.ends_with("eq") && is_equal()))
}

/// The value in double precision.
pub(super) fn rounded(name: &str, arguments: &[Coefficient]) -> Option<Coefficient> {
    let arguments = reals(arguments)?;
    let floats =
        arguments.iter().map(|x| f64::rounding_from(x, RoundingMode::Nearest).0).collect_vec();
    match (name, &floats[..]) {
        ("pi", []) => Rational::try_from(std::f64::consts::PI).ok().map(Coefficient::from),
        ("power", [base, exponent]) => {
            let size = Some(base.abs().powf(*exponent)).filter(|size| size.is_normal())?;
            principal(&arguments[0], &arguments[1], Rational::try_from(size).ok()?)
        }
        (_, [x]) => Rational::try_from(elementary(name)?(*x)).ok().map(Coefficient::from),
        _ => None,
    }
}
