//! The commands and flags. This one definition feeds parsing, help and completions.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum, value_parser};
use mci::{Format, Integer, Options, Shard};

const EXAMPLES: &str = "Examples:
  mci steady-states model.xml              The steady states of an SBML model, with their stability
  mci scan model.xml --vary k1=0.1..10     How they change with a constant
  mci solve system.eci --affine            All isolated solutions of a polynomial system
  mci discriminant points.mat              The Newton polytope of an A-discriminant
  mci batch models/ --output counts.jsonl  Count a whole folder, and resume if stopped

The exit code is 0 with an answer, 2 for input or arguments that cannot be used, and 1 otherwise.";

/// Count, solve and eliminate sparse polynomial systems and reaction networks.
#[derive(Debug, Parser)]
#[command(name = "mci", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Print one JSON object in place of the report
    #[arg(long, global = true)]
    pub json: bool,
    /// The number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// The seed of every random choice
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Work over the rationals, not modulo a random prime; slower
    #[arg(long, global = true)]
    pub exact: bool,
    /// The input's format [default: recognised from the content]
    #[arg(long, global = true, value_parser = format_parser())]
    pub format: Option<Format>,
    /// The rates of a reaction network
    #[arg(long, global = true, value_enum, default_value_t)]
    pub kinetics: Kinetics,
    /// Print no progress and no warnings
    #[arg(long, short, global = true)]
    pub quiet: bool,
    /// How `batch` runs one file. It is no part of the interface.
    #[arg(long, global = true, hide = true)]
    pub batch_worker: bool,
}

impl Common {
    pub fn options(&self, settings: &Settings) -> Options {
        let mut options = Options::default();
        (options.seed, options.exact, options.set) =
            (self.seed, self.exact, settings.set.iter().flat_map(|list| items(list)).collect());
        options.at_time = settings.at_time.clone();
        options
    }

    /// The flags that can change a result, as arguments.
    pub fn settings(&self) -> Vec<String> {
        let flags = [
            Some(format!("--seed={}", self.seed)),
            self.exact.then(|| "--exact".to_owned()),
            self.format.map(|format| format!("--format={}", format.name())),
            (self.kinetics == Kinetics::MassAction).then(|| "--kinetics=mass-action".to_owned()),
        ];
        flags.into_iter().flatten().collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Kinetics {
    /// The model's own rate laws
    #[default]
    Model,
    /// Mass action with independent constants; rate laws, rules and modifiers are ignored
    MassAction,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    #[command(flatten)]
    OnFile(FileCommand),
    /// Run one command on many files, with one JSON line for each
    #[command(after_help = "Examples:
  mci batch models/ --kinetics mass-action --output counts.csv
  mci batch systems/ --command eliminant --time-limit 600 -- --eliminate x,y")]
    Batch(BatchArgs),
    /// Join the parts of a count or a batch that was split with --shard
    #[command(after_help = "Example:
  for i in 1 2 3; do mci count big.crn --shard $i/3 --json > part$i.json; done
  mci merge part1.json part2.json part3.json")]
    Merge(MergeArgs),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  mci completions bash > ~/.local/share/bash-completion/completions/mci"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, Subcommand)]
pub enum FileCommand {
    /// Count the solutions, or the steady states, that have no zero coordinate
    #[command(
        after_help = "Examples:\n  mci count network.crn\n  mci count model.xml --kinetics mass-action"
    )]
    Count(CountArgs),
    /// Bernstein's bound, for which every coefficient is independent
    #[command(after_help = "Example:\n  mci mixed-volume cyclic-7.eci")]
    MixedVolume(CountArgs),
    /// The normalised volume of the convex hull of all exponents
    #[command(after_help = "Example:\n  mci volume system.eci")]
    Volume(CountArgs),
    /// The mixed cells, at the file's heights or at random ones
    #[command(after_help = "Example:\n  mci cells hexagon.json --json > cells.json")]
    Cells(CellsArgs),
    /// Recheck the JSON output of `cells` or `patchwork` from the definitions
    #[command(after_help = "Example:\n  mci cells system.eci --json | mci verify -")]
    Verify(File),
    /// The Newton polytope of an eliminant, or the polynomial itself
    #[command(after_help = "Examples:
  mci eliminant curve.eci --eliminate x,y --plot polytope.svg
  mci eliminant surface.eci --eliminate s,t --polynomial
  mci eliminant circle.eci --distance --eliminate lambda1,x")]
    Eliminant(EliminantArgs),
    /// The Newton polytope of a discriminant, or the discriminant itself
    #[command(after_help = "Examples:
  mci discriminant points.mat --lattice-points
  echo 0 1 2 3 | mci discriminant - --polynomial")]
    Discriminant(DiscriminantArgs),
    /// The differential equation that one output of a model satisfies
    #[command(after_help = "Example:\n  mci minimal-polynomial model.ant --of 'x + y'")]
    MinimalPolynomial(MinimalPolynomialArgs),
    /// Count real roots by patchworking, or search for a system with many
    #[command(after_help = "Examples:
  mci patchwork cusps.json --search --target 24 --witness system.ms
  mci patchwork network.crn --search --positive --target 3")]
    Patchwork(PatchworkArgs),
    /// The tropical variety, or its multiplicity at one covector
    #[command(
        after_help = "Examples:\n  mci tropicalize surface.eci --plot fan.svg\n  mci tropicalize curve.json --complex --export polymake > curve.trop\n  mci tropicalize surface.eci --at 1,1,0"
    )]
    Tropicalize(TropicalizeArgs),
    /// Find and certify the solutions, or the steady states, at the file's own numbers
    #[command(
        after_help = "Examples:\n  mci solve system.eci --affine\n  mci solve network.crn --set k1=2.5 --set 'E + ES = 1'"
    )]
    Solve(SolveArgs),
    /// Every steady state with no negative species, with its stability
    #[command(
        after_help = "Examples:\n  mci steady-states model.xml\n  mci steady-states network.crn --set k1=2.5 --csv > states.csv"
    )]
    SteadyStates(SteadyStatesArgs),
    /// How the steady states change with a constant or a total: the bifurcation diagram
    #[command(
        after_help = "Examples:\n  mci scan model.xml --vary k1=0.1..10 --plot diagram.svg --species Mpp\n  mci scan model.xml --vary k1=0.1..10 --vary k2=1..5 --plot plane.svg"
    )]
    Scan(ScanArgs),
}

#[derive(Debug, Args)]
pub struct File {
    /// The input, or - for standard input
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
}

#[derive(Debug, Default, Args)]
pub struct Settings {
    /// Set a constant, a total, an initial value or a conserved sum, or for a count an exponent or a stoichiometry; may repeat
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Stop the model's clock at this time, after the events that it alone sets off
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub at_time: Option<String>,
}

#[derive(Debug, Args)]
pub struct TimeLimit {
    /// Work for up to this time, and then report what has been found
    #[arg(long = "time-limit", id = "time_limit", value_name = "SECONDS", value_parser = parse_seconds)]
    seconds: Option<f64>,
}

impl TimeLimit {
    pub fn duration(&self) -> Option<Duration> {
        self.seconds.map(Duration::from_secs_f64)
    }
}

#[derive(Debug, Args)]
pub struct CountArgs {
    #[command(flatten)]
    pub file: File,
    #[command(flatten)]
    pub settings: Settings,
    /// Estimate the number by sampling, with a standard error
    #[arg(long, conflicts_with_all = ["shard", "checkpoint"])]
    pub estimate: bool,
    /// The time for --estimate [default: 10]
    #[arg(long, value_name = "SECONDS", requires = "estimate", value_parser = parse_seconds)]
    pub time_limit: Option<f64>,
    /// Save the progress in this file, from which the same command resumes
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// Compute only part I of N, counted from 1, for `mci merge`
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    pub shard: Option<Shard>,
}

#[derive(Debug, Args)]
pub struct Plot {
    /// Draw the result
    #[arg(long = "plot", value_name = "FILE.svg", id = "plot")]
    pub path: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct CellsArgs {
    #[command(flatten)]
    pub file: File,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub plot: Plot,
}

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("interpolating").args(["output", "memory_limit"]).multiple(true).requires("polynomial")))]
pub struct PolytopeArgs {
    /// Compute the polynomial itself, at the file's own coefficients
    #[arg(long, conflicts_with = "vertex")]
    pub polynomial: bool,
    /// Let solutions with zero coordinates count too, as in the classical discriminant
    #[arg(long, requires = "polynomial")]
    pub affine: bool,
    #[command(flatten)]
    pub interpolation: Interpolation,
    /// Find only the vertex that maximises this covector
    #[arg(long, value_name = "COVECTOR", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["lattice_points", "list_lattice_points", "f_vector", "export", "plot"])]
    pub vertex: Option<Covector>,
    /// Count the lattice points
    #[arg(long)]
    pub lattice_points: bool,
    /// Write the lattice points to a file, one a line
    #[arg(long, value_name = "FILE")]
    pub list_lattice_points: Option<PathBuf>,
    /// Count the faces of each dimension
    #[arg(long)]
    pub f_vector: bool,
    /// Write the polytope for Normaliz (.in), lrs and cdd (.ext, .ine) or polymake (.poly); may repeat
    #[arg(long, value_name = "FILE")]
    pub export: Vec<PathBuf>,
    #[command(flatten)]
    pub plot: Plot,
}

#[derive(Debug, Args)]
pub struct EliminantArgs {
    #[command(flatten)]
    pub file: File,
    #[command(flatten)]
    pub settings: Settings,
    /// The variables to eliminate: one fewer than there are equations
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub eliminate: Vec<String>,
    /// Use the Euclidean distance system of the file's equations, in lambda1…, its variables, and u1…
    #[arg(long)]
    pub distance: bool,
    #[command(flatten)]
    pub polytope: PolytopeArgs,
}

#[derive(Debug, Args)]
pub struct DiscriminantArgs {
    /// An integer matrix whose columns are the points, or one polynomial; - for standard input
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub polytope: PolytopeArgs,
}

#[derive(Debug, Args)]
pub struct Interpolation {
    /// Write the polynomial to this file, term by term
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Refuse a polynomial whose linear system needs more [default: the available memory]
    #[arg(long, value_name = "MIB")]
    pub memory_limit: Option<u64>,
}

#[derive(Debug, Args)]
pub struct MinimalPolynomialArgs {
    #[command(flatten)]
    pub file: File,
    /// The output: a variable, or a formula in the model's names
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    pub of: String,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub interpolation: Interpolation,
}

#[derive(Debug, Args)]
pub struct PatchworkArgs {
    #[command(flatten)]
    pub file: File,
    #[command(flatten)]
    pub settings: Settings,
    /// Look for heights and column signs with many real roots
    #[arg(long)]
    pub search: bool,
    /// Keep the signs, and look for many positive roots
    #[arg(long, requires = "search")]
    pub positive: bool,
    /// Stop at this many roots [default: all of them]
    #[arg(long, value_name = "N", requires = "search")]
    pub target: Option<u64>,
    /// Stop after this many changes of a height
    #[arg(long, value_name = "STEPS", requires = "search", default_value_t = 200_000)]
    pub budget: u64,
    /// Write, for msolve, one rational system that is proven to have these real roots
    #[arg(long, value_name = "FILE.ms")]
    pub witness: Option<PathBuf>,
    #[command(flatten)]
    pub plot: Plot,
}

#[derive(Debug, Args)]
pub struct TropicalizeArgs {
    #[command(flatten)]
    pub file: File,
    #[command(flatten)]
    pub settings: Settings,
    /// Give the cancellation and the multiplicity at this covector, in any dimension
    #[arg(long, value_name = "COVECTOR", allow_hyphen_values = true, conflicts_with = "plot")]
    pub at: Option<Covector>,
    /// Give the polyhedral complex for the file's heights
    #[arg(long, conflicts_with = "at")]
    pub complex: bool,
    /// Print the variety for this program, in place of the report
    #[arg(long, value_name = "PROGRAM", value_parser = ["gfan", "polymake"], conflicts_with_all = ["at", "json"])]
    pub export: Option<String>,
    /// Give up after this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub time_limit: Option<f64>,
    /// Refuse a variety that needs more [default: the available memory]
    #[arg(long, value_name = "MIB")]
    pub memory_limit: Option<u64>,
    #[command(flatten)]
    pub plot: Plot,
}

#[derive(Debug, Args)]
pub struct SolveArgs {
    #[command(flatten)]
    pub file: File,
    #[command(flatten)]
    pub settings: Settings,
    /// Find solutions with zero coordinates too, multiplicities and families, for any number of equations
    #[arg(long)]
    pub affine: bool,
    /// Refuse a system whose solutions need more [default: the available memory]
    #[arg(long, value_name = "MIB")]
    pub memory_limit: Option<u64>,
    #[command(flatten)]
    pub table: Table,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub time_limit: TimeLimit,
}

#[derive(Debug, Args)]
pub struct Table {
    /// Answer for each row of this table, whose header holds names as --set takes them
    #[arg(long = "table", id = "table", value_name = "FILE")]
    pub path: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Csv {
    /// Write everything as CSV: to this file, or else in place of the report
    #[arg(long = "csv", id = "csv", value_name = "FILE.csv", num_args = 0..=1)]
    pub path: Option<Option<PathBuf>>,
}

#[derive(Debug, Args)]
pub struct SteadyStatesArgs {
    #[command(flatten)]
    pub file: File,
    #[command(flatten)]
    pub settings: Settings,
    /// The range of values to which the proof may be limited [default: 1e-30..1e30]
    #[arg(long, value_name = "LOW..HIGH", allow_hyphen_values = true)]
    pub within: Option<String>,
    /// Show every species, state and family of a large model
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub table: Table,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub time_limit: TimeLimit,
}

#[derive(Debug, Args)]
pub struct ScanArgs {
    #[command(flatten)]
    pub file: File,
    /// The constant, total or conserved sum that changes, and its range; twice for a diagram in two parameters
    #[arg(long, value_name = "NAME=LOW..HIGH", required = true)]
    pub vary: Vec<String>,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub plot: Plot,
    /// The species to plot [default: the one that tells the branches apart best]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', requires = "plot")]
    pub species: Vec<String>,
    #[command(flatten)]
    pub csv: Csv,
    #[command(flatten)]
    pub time_limit: TimeLimit,
}

#[derive(Debug, Args)]
pub struct BatchArgs {
    /// Files, and folders whose files are all taken
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// The command to run on each file
    #[arg(long, value_name = "NAME", default_value = "count")]
    pub command: String,
    /// The time allowed for each file
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, value_parser = parse_seconds)]
    pub time_limit: f64,
    /// Compute only part I of N, counted from 1, for `mci merge`
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub destination: Destination,
    /// Flags for the command
    #[arg(last = true, value_name = "FLAGS")]
    pub flags: Vec<String>,
}

#[derive(Debug, Args)]
pub struct Destination {
    /// Write to this file; the same batch command then resumes from it
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write CSV, as an output that ends in .csv does anyway
    #[arg(long)]
    pub csv: bool,
}

impl Destination {
    pub fn is_csv(&self) -> bool {
        self.csv
            || self
                .output
                .as_ref()
                .and_then(|path| path.extension())
                .is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
    }
}

#[derive(Debug, Args)]
pub struct MergeArgs {
    /// The output of each part
    #[arg(value_name = "PART", required = true)]
    pub parts: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
}

/// Whole numbers of any size, with commas between them.
#[derive(Clone, Debug)]
pub struct Covector(pub Vec<Integer>);

impl FromStr for Covector {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let entries = text
            .trim_matches(['(', ')', '[', ']'])
            .split(',')
            .map(|entry| entry.trim().replace('−', "-").parse());
        entries
            .collect::<Result<_, _>>()
            .map(Self)
            .map_err(|_| "write whole numbers with commas between them, such as 3,-1,2")
    }
}

/// The parts of a list that has commas between them, outside all brackets.
fn items(list: &str) -> Vec<String> {
    let mut depth = 0usize;
    let separates = |c: char| {
        depth =
            (depth + usize::from("([".contains(c))).saturating_sub(usize::from(")]".contains(c)));
        c == ',' && depth == 0
    };
    list.split(separates).map(str::to_owned).collect()
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let named = |name: String| {
        Format::ALL.iter().copied().find(|format| format.name() == name).ok_or("unknown format")
    };
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())).try_map(named)
}

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    let parse = |(index, count): (&str, &str)| {
        Shard::new(index.parse::<u32>().ok()?.checked_sub(1)?, count.parse().ok()?).ok()
    };
    text.split_once('/').and_then(parse).ok_or("write I/N with I from 1 to N, such as 2/8")
}

fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| *seconds > 0.0 && *seconds < 1e9)
        .ok_or("write a positive number of seconds")
}
