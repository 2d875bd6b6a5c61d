#![doc = include_str!("../README.md")]

mod arithmetic;
mod ball;
mod bound;
mod disc;
mod function;
mod interval;
mod lu;
mod newton;

mod pairs;
mod system;
pub mod tolerance;
pub mod vector;

pub use arithmetic::{Arithmetic, Complexes, Floats, Reals};
pub use ball::{Ball, Balls, ScaledBall, ScaledBalls, logarithm};
pub use bound::Bound;
pub use disc::{Disc, Discs, MOST_BITS, exponential_less_one};
pub use function::Function;
pub use interval::Interval;
pub use lu::{Lu, Matrix, Pivot, Pivoting, Singular, equilibrate};
pub use newton::{Convergence, Correction, Equations, Outcome, Stop, Undefined, newton};
pub use pairs::Pairs;
pub use system::{Coordinate, Linearised, Monomial, SparseSystem, add_logarithmic_gradient};

/// A complex number in double precision.
pub type Complex = num_complex::Complex64;
