//! A table of values, as spreadsheets save it.

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::conversion::traits::FromSciString;

use crate::error::{Error, Result};

/// The separators, in the order in which one that stands in the header is taken for it.
const SEPARATORS: [u8; 5] = *b"\t;|, ";

/// The header is looked for among so many first rows.
const TITLE_ROWS: usize = 100;

/// A longer exponent than this is no number that a model could use.
const EXPONENT_DIGITS: usize = 4;

/// Names, and rows of numbers for them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    text: String,
    separator: u8,
    /// The number of the header's row, from 1.
    header: usize,
    /// The position and the name of each column that is used.
    columns: Vec<(usize, String)>,
    rows: usize,
}

/// A spreadsheet's errors, such as `#N/A` and `####`, are cells, so that their rows are not lost in silence.
fn is_comment(line: &str) -> bool {
    line.trim_start()
        .strip_prefix('#')
        .is_some_and(|rest| !rest.starts_with(|c: char| c.is_uppercase() || c == '#'))
}

/// The rows that are not empty, each with its number.
fn records(text: &str, separator: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let cells = move |line: &str| {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .buffer_capacity(line.len() + 1)
            .from_reader(line.as_bytes());
        let record = reader.records().next().and_then(std::result::Result::ok).unwrap_or_default();
        record
            .iter()
            .map(|cell| cell.trim().to_owned())
            .filter(|cell| separator != b' ' || !cell.is_empty())
            .collect_vec()
    };
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !is_comment(line));
    lines
        .map(move |(number, line)| (number, cells(line)))
        .filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()))
}

/// A cell as a decimal with a point, if it is a number.
fn decimal(cell: &str) -> Option<String> {
    let text = cell.replace(',', ".").replace('−', "-");
    let is_short = text.split_once(['e', 'E']).is_none_or(|(_, exponent)| {
        exponent.trim_start_matches(['+', '-']).len() <= EXPONENT_DIGITS
    });
    (is_short && Rational::from_sci_string(&text).is_some()).then_some(text)
}

/// Whether the mark in a number could also stand between thousands, as in 1,234.
fn may_group_thousands(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && after.bytes().all(|byte| byte.is_ascii_digit())
    })
}

pub(crate) fn at_cell(row: usize, column: usize, message: &str, remedy: &str) -> Error {
    Error::input(format!("row {row}, column {} of the table: {message}", column + 1), remedy)
}

/// The last row without a number before the first row with one, and that first row.
fn header(text: &str, separator: u8) -> Option<[(usize, Vec<String>); 2]> {
    let has_number = |cells: &[String]| cells.iter().any(|cell| decimal(cell).is_some());
    records(text, separator)
        .take(TITLE_ROWS)
        .tuple_windows()
        .find(|(above, below)| !has_number(&above.1) && has_number(&below.1))
        .map(Into::into)
}

impl Table {
    /// Reads the bytes of a file. Its header holds names as [settings](crate::Options::set) take them.
    ///
    /// ```
    /// let table = mci::Table::read("Rates to try\n\nk;K\n0,5;2\n".as_bytes())?;
    /// assert_eq!((table.names(), table.len()), (vec!["k", "K"], 1));
    /// # Ok::<(), mci::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it has no header above a row of numbers, or a cell is empty, no number, or ambiguous.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let (text, _) = mci_models::decode(bytes)?;
        let splits = |separator: &u8| {
            header(&text, *separator)
                .is_some_and(|rows| rows.iter().all(|(_, cells)| cells.len() > 1))
        };
        // With one column, a comma is a decimal one.
        let separator = SEPARATORS.into_iter().find(splits).unwrap_or(SEPARATORS[0]);
        let [(header, names), _] = header(&text, separator).ok_or_else(|| {
            Error::input(
                "the table has no row of names above a row of numbers",
                "write the names in one row, and their values below",
            )
        })?;
        let columns =
            names.into_iter().enumerate().filter(|(_, name)| !name.is_empty()).collect_vec();
        if let Some((column, name)) = columns.iter().duplicates_by(|(_, name)| name).next() {
            return Err(at_cell(
                header,
                *column,
                &format!("`{name}` is there twice"),
                "keep one of the columns",
            ));
        }
        let mut table = Self { text, separator, header, columns, rows: 0 };
        table.rows = table.check()?;
        Ok(table)
    }

    fn body(&self) -> impl Iterator<Item = (usize, Vec<String>)> {
        records(&self.text, self.separator).skip_while(|(row, _)| *row <= self.header)
    }

    /// The number of rows, if each cell can be read in only one way.
    fn check(&self) -> Result<usize> {
        // For the comma and the point: the first cell that has it, and whether one shows it to be decimal.
        let (mut marks, mut rows) = ([(',', None, false), ('.', None, false)], 0);
        for (row, cells) in self.body() {
            rows += 1;
            for column in 0..cells.len().max(self.columns.last().map_or(0, |(last, _)| last + 1)) {
                let cell = cells.get(column).map_or("", String::as_str);
                match (self.columns.iter().find(|(own, _)| *own == column), cell) {
                    (None, "") => {}
                    (None, _) => {
                        return Err(at_cell(
                            row,
                            column,
                            "this column has no name",
                            "name it or remove it, and quote numbers with a decimal comma",
                        ));
                    }
                    (Some((_, name)), "") => {
                        return Err(at_cell(
                            row,
                            column,
                            &format!("`{name}` has no value"),
                            "fill in the cell",
                        ));
                    }
                    _ if decimal(cell).is_none() => {
                        let shown: String =
                            cell.chars().take(40).flat_map(char::escape_debug).collect();
                        return Err(at_cell(
                            row,
                            column,
                            &format!("`{shown}` is not a number"),
                            "write it like 3, -0.25 or 1.5e-3, with no unit and no mark between thousands",
                        ));
                    }
                    _ => {}
                }
                for (mark, first, is_decimal) in
                    marks.iter_mut().filter(|(mark, ..)| cell.contains(*mark))
                {
                    first.get_or_insert_with(|| (row, column, cell.to_owned()));
                    *is_decimal |= !may_group_thousands(cell, *mark);
                }
            }
        }
        match marks {
            [(_, Some((row, column, cell)), false), _]
            | [(_, Some(_), _), (_, Some((row, column, cell)), false)] => Err(at_cell(
                row,
                column,
                &format!("`{cell}` may be a decimal, or have a mark between thousands"),
                "write every decimal with a point, and no other marks",
            )),
            _ => Ok(rows),
        }
    }

    /// The names in the header.
    pub fn names(&self) -> Vec<&str> {
        self.columns.iter().map(|(_, name)| name.as_str()).collect()
    }

    /// The number of rows of values.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether there is none, which a table that was read never is.
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// The number in the file and the decimals of each row.
    pub(crate) fn values(&self) -> impl Iterator<Item = (usize, Vec<String>)> {
        self.body().map(|(row, cells)| {
            (
                row,
                self.columns
                    .iter()
                    .filter_map(|(column, _)| decimal(cells.get(*column)?))
                    .collect(),
            )
        })
    }

    /// An error about a name, with its place in the header.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match self.columns.iter().find(|(_, name)| error.message().contains(&format!("`{name}`"))) {
            Some((column, _)) => at_cell(
                self.header,
                *column,
                error.message(),
                error.remedy().unwrap_or("remove the column"),
            ),
            None => error,
        }
    }
}
