//! Pictures of reports, as SVG. Floats only place things here; they decide nothing.

mod axes;
mod canvas;
mod cells;
mod diagram;
mod plane;
mod polytope;
mod rays;
mod space;
mod variety;

pub use cells::{cells, patchwork};
pub use diagram::diagram;
pub use plane::plane;
pub use polytope::polytope;
pub use rays::rays;
