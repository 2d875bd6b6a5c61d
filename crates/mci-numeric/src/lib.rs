//! The numerical foundation of mci: one way each to compute, to evaluate equations, to eliminate and
//! to correct a point. It proves nothing by itself, and knows nothing of paths or models.
//!
//! An [`Arithmetic`] says what its numbers can do. A [`SparseSystem`], the factorisation [`Lu`] and
//! [`newton`] work in any of them.
//!
//! ```
//! use mci_numeric::{Convergence, Floats, SparseSystem, Stop, newton};
//!
//! // x² - 2
//! let system = SparseSystem::new(Floats, vec![vec![(0, 2)], vec![]], vec![vec![(0, 1.0), (1, -2.0)]]);
//! let rule = Convergence::within(1e-12);
//! let outcome = newton(&Floats, &system, vec![1.5], 10, |correction| rule.judge(correction));
//! assert_eq!(outcome.stop, Stop::Converged);
//! assert!((outcome.point[0] - 2f64.sqrt()).abs() < 1e-15);
//! ```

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
