//! The thresholds that several methods share. Each is relative, so none depends on units. They steer
//! the search for a point, and no proof rests on one. A threshold of one method stands beside it.

/// A correction of this size leaves an error near the rounding of a float, since Newton's method squares it.
pub const SETTLED: f64 = 1e-9;

/// Below this a correction in floats may be rounding noise, which says nothing about convergence.
pub const NOISE: f64 = 1e-7;

/// Two points that were corrected in floats are taken for one if they agree this well. That leaves
/// room for a condition of `10^9`.
pub const SAME_POINT: f64 = 1e-6;

/// A coordinate whose imaginary part is this small beside its real part is worth trying as a real one.
pub const NEARLY_REAL: f64 = 1e-6;

/// Covers what is lost when a float underflows, and keeps a logarithm finite.
pub const UNDERFLOW: f64 = 1e-300;
