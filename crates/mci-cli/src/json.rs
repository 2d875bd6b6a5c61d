//! Numbers in JSON: integers of any size as numbers, and rationals as strings.

use std::fmt::Display;
use std::str::FromStr;

use malachite::Rational;
use mci_homotopy::{Coefficient, Eci, Heights};
use serde_json::{Number, Value, json};

use crate::failure::{Failure, Result};

/// The version of every JSON object that is written. Readers refuse later ones.
pub const FORMAT_VERSION: u64 = 1;

pub fn integer(value: &impl Display) -> Value {
    Number::from_str(&value.to_string()).map_or(Value::Null, Value::Number)
}

pub fn integers<T: Display>(values: &[T]) -> Value {
    values.iter().map(integer).collect()
}

/// A number if it is whole, and otherwise a string such as `"-3/4"`.
pub fn rational(value: &Rational) -> Value {
    if *value.denominator_ref() == 1u32 { integer(value) } else { json!(value.to_string()) }
}

/// Strings throughout, for a list that is rational by nature.
pub fn rationals(values: &[Rational]) -> Value {
    values.iter().map(ToString::to_string).collect()
}

fn coefficient(value: &Coefficient) -> Value {
    if value.imaginary == 0 {
        rational(&value.real)
    } else {
        json!(format!("{}+({})*i", value.real, value.imaginary))
    }
}

/// The full rows of the coefficient matrix.
pub fn coefficients(eci: &Eci) -> Value {
    let matrix = eci.coefficients();
    let row = |i| {
        (0..eci.exponents().len())
            .map(|j| matrix.get(i, j).map_or(json!(0), coefficient))
            .collect::<Value>()
    };
    (0..matrix.rows().len()).map(row).collect()
}

/// One number for each element, or one tuple if there are several levels.
pub fn heights(heights: &Heights) -> Value {
    let levels = heights.levels();
    let height = |element: usize| match &levels[..] {
        [only] => rational(&only[element]),
        _ => levels.iter().map(|level| rational(&level[element])).collect(),
    };
    (0..heights.elements()).map(height).collect()
}

/// A number or a numeric string, exactly.
pub fn parse<T: FromStr>(value: &Value) -> Option<T> {
    match value {
        Value::Number(number) => number.to_string().parse().ok(),
        Value::String(text) => text.parse().ok(),
        _ => None,
    }
}

pub fn parse_list<T>(value: &Value, item: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    value.as_array()?.iter().map(item).collect()
}

/// Refuses a stored object that a later version of the program wrote.
pub fn require_known_version(stored: &Value) -> Result<()> {
    match stored.get("format_version") {
        Some(version) if version.as_u64().is_none_or(|version| version > FORMAT_VERSION) => {
            Err(Failure::input(
                format!(
                    "this has format version {version}, and this program knows {FORMAT_VERSION}"
                ),
                "use a newer mci",
            ))
        }
        _ => Ok(()),
    }
}
