//! Points of hypersurfaces modulo a prime: of the image of a map, or of the projection of any system.

pub(crate) mod groebner;
pub(crate) mod parametrisation;
pub(crate) mod projection;
pub(crate) mod resultant;
