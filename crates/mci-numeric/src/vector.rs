//! Vectors of floats.

/// The largest modulus, or NaN if there is one, so that no comparison with it succeeds.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| {
        if value.abs() > most || value.is_nan() { value.abs() } else { most }
    })
}

/// The inner product.
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// `x - y`.
pub fn difference(x: &[f64], y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| x - y).collect()
}

/// The largest modulus in `x - y`.
pub fn distance(x: &[f64], y: &[f64]) -> f64 {
    largest(x.iter().zip(y).map(|(x, y)| x - y))
}

/// `from + length · direction`.
pub fn moved(from: &[f64], direction: &[f64], length: f64) -> Vec<f64> {
    from.iter().zip(direction).map(|(x, step)| x + length * step).collect()
}
