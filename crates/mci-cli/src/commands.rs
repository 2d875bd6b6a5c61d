//! The commands that take one file: from flags to options, and from the report to text and files.

use std::path::{Path, PathBuf};
use std::time::Duration;

use itertools::Itertools;
use mci::export::PolytopeFormat;
use mci::wording::{counted, polynomial, polynomial_pieces};
use mci::{Model, PolytopeOptions, PolytopeReport, Quantity, Report};

use crate::args::{
    CellsArgs, Common, CountArgs, Csv, DiscriminantArgs, EliminantArgs, FileCommand, Interpolation,
    MinimalPolynomialArgs, PatchworkArgs, PolytopeArgs, ScanArgs, SolveArgs, SteadyStatesArgs,
    TropicalizeArgs,
};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::terminal::Terminal;
use crate::text::{self, Answer};
use crate::{checkpoint, output, rows::Rows};

/// What every command works with.
struct Job<'a> {
    input: Input,
    common: &'a Common,
    terminal: &'a Terminal,
}

pub fn run(command: &FileCommand, common: &Common, terminal: &Terminal) -> Result<Answer> {
    let (path, outputs) = files(command);
    outputs.into_iter().try_for_each(|output| output::require_writable(output, path))?;
    let job = Job { input: Input::read(path)?, common, terminal };
    let answer = match command {
        FileCommand::Count(args) => job.count(Quantity::Roots, args),
        FileCommand::MixedVolume(args) => job.count(Quantity::MixedVolume, args),
        FileCommand::Volume(args) => job.count(Quantity::Volume, args),
        FileCommand::Cells(args) => job.cells(args),
        FileCommand::Verify(_) => job.verify(),
        FileCommand::Eliminant(args) => job.eliminant(args),
        FileCommand::Discriminant(args) => job.discriminant(args),
        FileCommand::MinimalPolynomial(args) => job.minimal_polynomial(args),
        FileCommand::Patchwork(args) => job.patchwork(args),
        FileCommand::Tropicalize(args) => job.tropicalize(args),
        FileCommand::Solve(args) => job.solve(args),
        FileCommand::SteadyStates(args) => job.steady_states(args),
        FileCommand::Scan(args) => job.scan(args),
    };
    answer.map_err(|failure| failure.in_file(&job.input.name))
}

/// The file that a command reads, and those that it writes.
pub fn files(command: &FileCommand) -> (&Path, Vec<&PathBuf>) {
    fn of_polytope(args: &PolytopeArgs) -> Vec<&PathBuf> {
        args.export
            .iter()
            .chain(&args.plot.path)
            .chain(&args.list_lattice_points)
            .chain(&args.interpolation.output)
            .collect()
    }
    match command {
        FileCommand::Count(args) | FileCommand::MixedVolume(args) | FileCommand::Volume(args) => {
            (&args.file.path, args.checkpoint.iter().collect())
        }
        FileCommand::Cells(args) => (&args.file.path, args.plot.path.iter().collect()),
        FileCommand::Verify(file) => (&file.path, Vec::new()),
        FileCommand::Eliminant(args) => (&args.file.path, of_polytope(&args.polytope)),
        FileCommand::Discriminant(args) => (&args.path, of_polytope(&args.polytope)),
        FileCommand::MinimalPolynomial(args) => {
            (&args.file.path, args.interpolation.output.iter().collect())
        }
        FileCommand::Patchwork(args) => {
            (&args.file.path, args.plot.path.iter().chain(&args.witness).collect())
        }
        FileCommand::Tropicalize(args) => (&args.file.path, args.plot.path.iter().collect()),
        FileCommand::Solve(args) => (&args.file.path, args.csv.path.iter().flatten().collect()),
        FileCommand::SteadyStates(args) => {
            (&args.file.path, args.csv.path.iter().flatten().collect())
        }
        FileCommand::Scan(args) => {
            (&args.file.path, args.csv.path.iter().flatten().chain(&args.plot.path).collect())
        }
    }
}

/// Writes a file, if one is asked for.
fn save(
    path: &Option<PathBuf>,
    content: impl FnOnce() -> std::result::Result<String, mci::Error>,
) -> Result<()> {
    path.as_ref().map_or(Ok(()), |path| output::write(path, &content()?))
}

impl Job<'_> {
    fn model(&self) -> Result<Model> {
        self.input.model(self.common, false)
    }

    fn answer(&self, report: &impl Report, text: impl FnOnce() -> String) -> Result<Answer> {
        Ok(Answer::new(report, self.common.json, text))
    }

    fn count(&self, quantity: Quantity, args: &CountArgs) -> Result<Answer> {
        let (model, common) = (self.model()?, self.common.options(&args.settings));
        if args.estimate {
            let mut options = mci::EstimateOptions::default();
            (options.common, options.quantity, options.time_limit) = (
                common,
                quantity,
                args.time_limit.map_or(options.time_limit, Duration::from_secs_f64),
            );
            let report =
                self.terminal.interruptible(|| mci::estimate(&model, &options, self.terminal)).0?;
            return self.answer(&report, || text::counts::estimate(&report));
        }
        let mut options = mci::CountOptions::default();
        (options.common, options.quantity, options.shard) = (common, quantity, args.shard);
        let report = match &args.checkpoint {
            Some(path) => checkpoint::count(&model, &options, path, self.terminal)?,
            None => mci::count(&model, &options, self.terminal)?,
        };
        self.answer(&report, || text::counts::count(&report))
    }

    fn cells(&self, args: &CellsArgs) -> Result<Answer> {
        let report =
            mci::cells(&self.model()?, &self.common.options(&args.settings), self.terminal)?;
        save(&args.plot.path, || mci::plot::cells(&report))?;
        self.answer(&report, || text::cells::cells(&report, self.common.seed))
    }

    fn verify(&self) -> Result<Answer> {
        let report = mci::verify(&mci::decode(&self.input.bytes)?.0, self.terminal)?;
        self.answer(&report, || text::cells::verify(&report))
    }

    fn patchwork(&self, args: &PatchworkArgs) -> Result<Answer> {
        let (model, mut options) = (self.model()?, mci::PatchworkOptions::default());
        (options.common, options.witness) =
            (self.common.options(&args.settings), args.witness.is_some());
        (options.search, options.positive, options.target, options.budget) =
            (args.search, args.positive, args.target, args.budget);
        let report =
            self.terminal.interruptible(|| mci::patchwork(&model, &options, self.terminal)).0?;
        save(&args.witness, || mci::export::witness(&report))?;
        save(&args.plot.path, || mci::plot::patchwork(&report))?;
        self.answer(&report, || text::cells::patchwork(&report, self.common.seed))
    }

    fn tropicalize(&self, args: &TropicalizeArgs) -> Result<Answer> {
        let mut options = mci::TropicalizeOptions::default();
        (options.common, options.at) =
            (self.common.options(&args.settings), args.at.clone().map(|covector| covector.0));
        (options.complex, options.time_limit, options.memory_limit) =
            (args.complex, args.time_limit.map(Duration::from_secs_f64), args.memory_limit);
        let report = mci::tropicalize(&self.model()?, &options, self.terminal)?;
        save(&args.plot.path, || mci::plot::rays(&report))?;
        if let Some(program) = &args.export {
            let text = mci::export::fan(&report, mci::export::FanFormat::named(program)?)?;
            return self.answer(&report, || text);
        }
        self.answer(&report, || {
            text::tropical::tropical(&report, options.at.as_deref().unwrap_or_default())
        })
    }

    fn solve(&self, args: &SolveArgs) -> Result<Answer> {
        let (model, mut options) = (self.model()?, mci::SolveOptions::default());
        (options.common, options.affine, options.time_limit) =
            (self.common.options(&args.settings), args.affine, args.time_limit.duration());
        options.memory_limit = args.memory_limit;
        if let Some(table) = &args.table.path {
            return self.rows(table, &args.csv)?.answer(
                &model,
                &options,
                text::solutions::headline,
            );
        } else if args.csv.path.is_some() {
            return Err(Failure::input(
                "solve writes CSV only for a table",
                "give --table, or use --json",
            ));
        }
        let report =
            self.terminal.interruptible(|| mci::solve(&model, &options, self.terminal)).0?;
        self.answer(&report, || text::solutions::solutions(&report))
    }

    fn rows<'a>(&'a self, table: &Path, csv: &'a Csv) -> Result<Rows<'a>> {
        csv.path.iter().flatten().try_for_each(|output| output::require_writable(output, table))?;
        let input = Input::read(table)?;
        let table = mci::Table::read(&input.bytes).map_err(|error| error.in_file(&input.name))?;
        Ok(Rows {
            table,
            csv: csv.path.as_ref().map(Option::as_deref),
            is_json: self.common.json,
            terminal: self.terminal,
        })
    }

    /// The answer of a command whose CSV goes to a file, or takes the place of the text.
    fn tabular(
        &self,
        report: &impl Report,
        wanted: &Csv,
        csv: impl FnOnce() -> String,
        text: impl FnOnce() -> String,
    ) -> Result<Answer> {
        match &wanted.path {
            Some(None) if self.common.json => Err(output::two_on_standard_output()),
            Some(None) => self.answer(report, csv),
            path => {
                save(&path.clone().flatten(), || Ok(csv())).and_then(|()| self.answer(report, text))
            }
        }
    }

    fn steady_states(&self, args: &SteadyStatesArgs) -> Result<Answer> {
        let (model, mut options) =
            (self.input.model(self.common, true)?, mci::SteadyStatesOptions::default());
        (options.common, options.time_limit) =
            (self.common.options(&args.settings), args.time_limit.duration());
        options.within = args.within.clone();
        if let Some(table) = &args.table.path {
            return self.rows(table, &args.csv)?.answer(&model, &options, text::states::summary);
        }
        let report =
            self.terminal.interruptible(|| mci::steady_states(&model, &options, self.terminal)).0?;
        self.tabular(
            &report,
            &args.csv,
            || mci::export::states(&report),
            || text::states::states(&report, args.all),
        )
    }

    fn scan(&self, args: &ScanArgs) -> Result<Answer> {
        match &args.vary[..] {
            [only] => self.scan_line(args, only),
            [first, second] if args.species.is_empty() => {
                self.scan_plane(args, [first, second].map(String::clone))
            }
            [_, _] => Err(Failure::input(
                "a diagram in two parameters shows no species",
                "leave out --species",
            )),
            _ => Err(Failure::input(
                "a scan varies one name or two",
                "give the others their values with --set, or use --table on steady-states",
            )),
        }
    }

    fn scan_plane(&self, args: &ScanArgs, vary: [String; 2]) -> Result<Answer> {
        let (model, mut options) =
            (self.input.model(self.common, true)?, mci::PlaneOptions::default());
        (options.common, options.vary, options.time_limit) =
            (self.common.options(&args.settings), vary, args.time_limit.duration());
        let report =
            self.terminal.interruptible(|| mci::scan_plane(&model, &options, self.terminal)).0?;
        save(&args.plot.path, || Ok(mci::plot::plane(&report)))?;
        self.tabular(
            &report,
            &args.csv,
            || mci::export::curves(&report),
            || text::plane::plane(&report),
        )
    }

    fn scan_line(&self, args: &ScanArgs, vary: &str) -> Result<Answer> {
        let (model, mut options) =
            (self.input.model(self.common, true)?, mci::ScanOptions::default());
        (options.common, options.vary, options.time_limit) =
            (self.common.options(&args.settings), vary.to_owned(), args.time_limit.duration());
        let report = self.terminal.interruptible(|| mci::scan(&model, &options, self.terminal)).0?;
        save(&args.plot.path, || mci::plot::diagram(&report, &args.species))?;
        self.tabular(
            &report,
            &args.csv,
            || mci::export::branches(&report),
            || text::states::scan(&report),
        )
    }

    fn eliminant(&self, args: &EliminantArgs) -> Result<Answer> {
        let mut options = mci::EliminantOptions::default();
        (options.common, options.polytope) =
            (self.common.options(&args.settings), polytope_options(&args.polytope)?);
        (options.eliminate, options.distance) = (args.eliminate.clone(), args.distance);
        self.polytope(mci::eliminant(&self.model()?, &options, self.terminal)?, &args.polytope)
    }

    fn discriminant(&self, args: &DiscriminantArgs) -> Result<Answer> {
        let mut options = mci::DiscriminantOptions::default();
        (options.common, options.polytope) =
            (self.common.options(&args.settings), polytope_options(&args.polytope)?);
        self.polytope(
            mci::discriminant_in(
                &self.input.bytes,
                &self.input.options(self.common, false),
                &options,
                self.terminal,
            )?,
            &args.polytope,
        )
    }

    fn minimal_polynomial(&self, args: &MinimalPolynomialArgs) -> Result<Answer> {
        let mut options = mci::MinimalPolynomialOptions::default();
        (options.common, options.of, options.memory_limit) =
            (self.common.options(&args.settings), args.of.clone(), args.interpolation.memory_limit);
        let report = mci::minimal_polynomial(
            &self.input.model(self.common, true)?,
            &options,
            self.terminal,
        )?;
        let (names, size) = (&report.variables, counted(report.terms.len(), "term"));
        self.terminal.note(&format!(
            "The equation has order {} and {size}, in {}. There {}_1 is the first derivative of {}, and so on.",
            report.order,
            names.join(", "),
            names[0],
            args.of
        ));
        self.polynomial(&report, &report.terms, names, &args.interpolation)
    }

    /// The text is the polynomial alone, so that it can go straight into another system.
    fn polynomial(
        &self,
        report: &impl Report,
        terms: &[mci::Term],
        names: &[String],
        args: &Interpolation,
    ) -> Result<Answer> {
        let Some(path) = &args.output else {
            return self.answer(report, || polynomial(terms, names) + "\n");
        };
        output::write_with(path, |file| {
            let mut pieces = polynomial_pieces(terms, names).chain(["\n".to_owned()]);
            pieces
                .try_for_each(|piece| file.write_all(piece.as_bytes()))
                .map_err(|error| output::cannot_write(path, &error))
        })?;
        self.answer(report, String::new)
    }

    fn polytope(&self, mut report: PolytopeReport, args: &PolytopeArgs) -> Result<Answer> {
        for path in &args.export {
            output::write(path, &mci::export::polytope(&report, export_format(path)?)?)?;
        }
        if let Some(path) = &args.list_lattice_points {
            output::write_with(path, |file| {
                let mut written = Ok(());
                report.polytope()?.for_each_lattice_point(self.terminal, |point| {
                    if written.is_ok() {
                        written = writeln!(file, "{}", point.iter().join(" "));
                    }
                })?;
                written.map_err(|error| output::cannot_write(path, &error))
            })?;
        }
        if let Some(path) = &args.plot.path {
            match mci::plot::polytope(&report) {
                Ok(picture) => output::write(path, &picture)?,
                Err(error) => report.warnings.push(error.message().to_owned()),
            }
        }
        if let Some(terms) = &report.terms {
            let scope = if report.command == "eliminant" && !args.affine {
                " It is that of the solutions with no zero coordinate."
            } else {
                ""
            };
            self.terminal.note(&format!(
                "The {} has {}, in {}.{scope}",
                report.command,
                counted(terms.len(), "term"),
                report.variables.join(", ")
            ));
            return self.polynomial(&report, terms, &report.variables, &args.interpolation);
        }
        self.answer(&report, || {
            text::polytopes::polytope(
                &report,
                args.vertex.as_ref().map_or(&[], |covector| &covector.0),
            )
        })
    }
}

fn export_format(path: &Path) -> Result<PolytopeFormat> {
    let format =
        PolytopeFormat::of_extension(&path.extension().unwrap_or_default().to_string_lossy());
    format.map_err(|error| Failure::from(error).in_file(&path.display().to_string()))
}

/// The options, once it is sure that the files can be written after the long work.
fn polytope_options(args: &PolytopeArgs) -> Result<PolytopeOptions> {
    args.export.iter().try_for_each(|path| export_format(path).map(drop))?;
    let mut options = PolytopeOptions::default();
    (options.vertex, options.lattice_points, options.f_vector) =
        (args.vertex.clone().map(|covector| covector.0), args.lattice_points, args.f_vector);
    (options.polynomial, options.memory_limit) = (args.polynomial, args.interpolation.memory_limit);
    options.affine = args.affine;
    options.with_polytope =
        !args.export.is_empty() || args.plot.path.is_some() || args.list_lattice_points.is_some();
    Ok(options)
}
