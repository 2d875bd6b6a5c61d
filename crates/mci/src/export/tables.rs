//! States and branches as CSV that a spreadsheet does not run.

use itertools::Itertools;

use crate::{PlaneReport, Row, ScanReport, SolveReport, SteadyStatesReport, TableReport};

/// Text for a cell, with a `'` in front if it would pass for a formula.
///
/// ```
/// assert_eq!(mci::export::inert("=A1"), "'=A1");
/// ```
#[doc(hidden)]
pub fn inert(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

fn lines(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    // Memory takes any record.
    rows.into_iter().for_each(|row| _ = writer.write_record(row));
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

fn heading(first: &[&str], names: &[String]) -> Vec<String> {
    first.iter().copied().chain(names.iter().map(String::as_str)).map(inert).collect()
}

fn table(first: &[&str], names: &[String], rows: impl Iterator<Item = Vec<String>>) -> String {
    lines([heading(first, names)].into_iter().chain(rows))
}

fn numbers(values: &[f64]) -> impl Iterator<Item = String> {
    values.iter().map(|value| format!("{value:?}"))
}

/// One row for each isolated state, and one for the point of each family.
///
/// ```
/// let report = mci::steady_states(&"X' = 2 - X".parse()?, &Default::default(), &())?;
/// assert_eq!(mci::export::states(&report), "dimension,stability,certified,X\n0,stable,true,2.0\n");
/// # Ok::<(), mci::Error>(())
/// ```
pub fn states(report: &SteadyStatesReport) -> String {
    table(&STATE_COLUMNS, &report.variables, state_cells(report).into_iter())
}

const STATE_COLUMNS: [&str; 3] = ["dimension", "stability", "certified"];

fn state_cells(report: &SteadyStatesReport) -> Vec<Vec<String>> {
    let states = report.states.iter().map(|state| {
        ["0".to_owned(), state.stability.to_string(), state.certified.to_string()]
            .into_iter()
            .chain(state.point.iter().map(ToString::to_string))
            .collect()
    });
    let families = report.families.iter().map(|family| {
        [family.dimension.to_string(), String::new(), String::new()]
            .into_iter()
            .chain(numbers(&family.point))
            .collect()
    });
    states.chain(families).collect()
}

/// One row for each point of each branch.
///
/// ```
/// let mut options = mci::ScanOptions::default();
/// options.vary = "k=1..2".to_owned();
/// let report = mci::scan(&"X' = k - X".parse()?, &options, &())?;
/// assert!(mci::export::branches(&report).starts_with("branch,stability,k,X\n1,stable,1.0,"));
/// # Ok::<(), mci::Error>(())
/// ```
pub fn branches(report: &ScanReport) -> String {
    let rows = report.branches.iter().zip(1..).flat_map(|(branch, number): (_, usize)| {
        branch.values.iter().zip(&branch.points).map(move |(value, point)| {
            [number.to_string(), branch.stability.to_string()]
                .into_iter()
                .chain(numbers(&[*value]))
                .chain(numbers(point))
                .collect()
        })
    });
    table(&["branch", "stability", &report.parameter], &report.variables, rows)
}

/// One row for each point of each curve of a diagram in two parameters.
pub fn curves(report: &PlaneReport) -> String {
    let rows = report.curves.iter().zip(1..).flat_map(|(curve, number): (_, usize)| {
        let kind = format!("{:?}", curve.kind).to_lowercase();
        curve.values.iter().map(move |values| {
            [number.to_string(), kind.clone()].into_iter().chain(numbers(values)).collect()
        })
    });
    table(&["curve", "kind"], &report.parameters, rows)
}

/// An answer whose points can stand beside the values of a table's row.
pub trait Tabular: sealed::Cells {}

mod sealed {
    pub trait Cells {
        fn is_proven(&self) -> bool;
        fn heading(&self) -> Vec<String>;
        fn cells(&self) -> Vec<Vec<String>>;
    }
}

impl Tabular for SteadyStatesReport {}
impl Tabular for SolveReport {}

impl sealed::Cells for SteadyStatesReport {
    fn is_proven(&self) -> bool {
        self.open.is_none()
    }
    fn heading(&self) -> Vec<String> {
        heading(&STATE_COLUMNS, &self.variables)
    }
    fn cells(&self) -> Vec<Vec<String>> {
        state_cells(self)
    }
}

impl sealed::Cells for SolveReport {
    fn is_proven(&self) -> bool {
        self.complete
    }
    fn heading(&self) -> Vec<String> {
        heading(
            &["certified", "real"],
            &self
                .variables
                .iter()
                .flat_map(|name| [format!("Re {name}"), format!("Im {name}")])
                .collect_vec(),
        )
    }
    fn cells(&self) -> Vec<Vec<String>> {
        let cells = |solution: &crate::Solution| {
            let flags = [
                solution.certified.to_string(),
                solution.real.map(|real| real.to_string()).unwrap_or_default(),
            ];
            flags
                .into_iter()
                .chain(solution.point.iter().flatten().map(ToString::to_string))
                .collect()
        };
        self.solutions.iter().map(cells).collect()
    }
}

/// Writes the answers for a table as CSV, one row after another. Each point gets a line with its row's
/// number and values, and with the `status` `proven`, `not proven` or `failed`. A row with no point gets one line.
#[derive(Clone, Debug, Default)]
pub struct RowWriter {
    /// The number of columns, once an answer has given the heading.
    width: Option<usize>,
    names: Vec<String>,
    waiting: Vec<Vec<String>>,
}

impl RowWriter {
    /// The text that this row adds. Failed rows at the top wait for the heading.
    pub fn add<R: Tabular>(&mut self, row: &Row<R>) -> String {
        let status = row
            .answer
            .as_ref()
            .map_or("failed", |answer| if answer.is_proven() { "proven" } else { "not proven" });
        let start = [row.row.to_string()]
            .into_iter()
            .chain(row.values.iter().map(|(_, value)| value.clone()))
            .chain([status.to_owned()])
            .collect_vec();
        let points = row.answer.iter().flat_map(R::cells).pad_using(1, |_| Vec::new());
        self.waiting.extend(points.map(|point| [start.clone(), point].concat()));
        self.names = row.values.iter().map(|(name, _)| name.clone()).collect();
        row.answer
            .as_ref()
            .ok()
            .map(R::heading)
            .or(self.width.map(|_| Vec::new()))
            .map_or_else(String::new, |own| self.flush(own))
    }

    /// The text that is still waiting, if no row had an answer.
    pub fn finish(mut self) -> String {
        self.flush(Vec::new())
    }

    fn flush(&mut self, own: Vec<String>) -> String {
        let first = self
            .width
            .is_none()
            .then(|| [heading(&["row"], &self.names), vec!["status".to_owned()], own].concat());
        let width = *self.width.get_or_insert(first.as_ref().map_or(0, Vec::len));
        lines(
            first.into_iter().chain(
                self.waiting
                    .drain(..)
                    .map(|line| line.into_iter().pad_using(width, |_| String::new()).collect()),
            ),
        )
    }
}

/// The same for answers that have been collected.
pub fn rows<R: Tabular>(report: &TableReport<R>) -> String {
    let mut writer = RowWriter::default();
    report.rows.iter().map(|row| writer.add(row)).collect::<String>() + &writer.finish()
}
