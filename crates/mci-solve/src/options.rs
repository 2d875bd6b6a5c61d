//! The choices that a caller has.

use mci_homotopy::Options;

/// No more paths than this are followed, since their ends would not fit in memory.
pub const MOST_PATHS: u64 = 100_000_000;

/// Which solutions are wanted, and at what cost. Start from the default and set what differs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The seed, and how the cells are computed.
    pub homotopy: Options,
    /// Whether coordinates may be zero. A variable with a negative power never may.
    pub affine: bool,
    /// Further variables that may not be zero.
    pub nonzero: Vec<usize>,
    /// How many of the last variables are auxiliary, so that their signs say nothing about positivity.
    pub auxiliary: usize,
    /// Each `(variable, q)` stands for a `q`-th root, of which only the principal branch counts.
    pub roots: Vec<(usize, i64)>,
    /// Whether every singular end is followed at a higher precision, so that only paths that crawl spend the effort.
    pub resolves_all: bool,
    /// Whether sets of positive dimension are looked for.
    pub families: bool,
    /// A system with more paths is refused. The default and the largest is 10⁸.
    pub most_paths: u64,
    /// About how many multiplications at a higher precision may go into a closer look at doubtful
    /// paths. The default takes about a second.
    pub effort: u64,
    /// Whether exact algebra settles a small system whose paths leave a doubt. It does by default.
    pub uses_algebra: bool,
    /// Whether the simple solutions are known already, so that only ends that several paths share need a closer look.
    pub(crate) knows_simple: bool,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            homotopy: Options::default(),
            affine: false,
            nonzero: Vec::new(),
            auxiliary: 0,
            roots: Vec::new(),
            resolves_all: false,
            families: false,
            most_paths: MOST_PATHS,
            effort: 2_000_000,
            uses_algebra: true,
            knows_simple: false,
        }
    }
}

impl SolveOptions {
    /// With so little effort, a path that crawls is given up, and no second homotopy is tried.
    pub(crate) fn is_hurried(&self) -> bool {
        self.effort < 1_000_000
    }
}
