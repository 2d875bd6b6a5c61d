//! The names of the formats.

/// A format in which a model can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One equation a line.
    Eci,
    /// Exponents and a coefficient matrix.
    Json,
    /// One reaction a line.
    Crn,
    /// SBML, Level 2 or 3.
    Sbml,
    /// Catalyst's `@reaction_network`.
    Catalyst,
    /// ODEbase's list of `Eq(Derivative(…), …)`.
    Odebase,
    /// PHCpack's.
    Phc,
    /// gfan's polynomials, or its lists of vectors.
    Gfan,
    /// msolve's.
    Msolve,
    /// Antimony, alone or as the string that a Python script loads.
    Antimony,
    /// XPP's `.ode`.
    Xpp,
    /// BioNetGen's `.net`.
    Bng,
    /// Bertini's input.
    Bertini,
    /// A ring and an ideal of Macaulay2.
    Macaulay2,
    /// A ring and an ideal of Singular.
    Singular,
    /// A Julia script with a system of HomotopyContinuation.jl or ModelingToolkit, or the function of an ODE.
    Julia,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Eci,
        Self::Json,
        Self::Crn,
        Self::Sbml,
        Self::Catalyst,
        Self::Odebase,
        Self::Phc,
        Self::Gfan,
        Self::Msolve,
        Self::Antimony,
        Self::Xpp,
        Self::Bng,
        Self::Bertini,
        Self::Macaulay2,
        Self::Singular,
        Self::Julia,
    ];

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Eci => "eci",
            Self::Json => "json",
            Self::Crn => "crn",
            Self::Sbml => "sbml",
            Self::Catalyst => "catalyst",
            Self::Odebase => "odebase",
            Self::Phc => "phc",
            Self::Gfan => "gfan",
            Self::Msolve => "msolve",
            Self::Antimony => "antimony",
            Self::Xpp => "xpp",
            Self::Bng => "bng",
            Self::Bertini => "bertini",
            Self::Macaulay2 => "macaulay2",
            Self::Singular => "singular",
            Self::Julia => "julia",
        }
    }
}
