//! One question, for each row of a table of values.

use std::ops::ControlFlow;

use itertools::Itertools;
use mci_homotopy::{Monitor, Progress};
use mci_polyhedral::Unreported;
use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Number, Value};

use self::sealed::Sealed;
use super::solve::{SolveOptions, SolveReport, solve};
use super::steady_states::{SteadyStatesOptions, SteadyStatesReport, steady_states};
use crate::error::{Error, ErrorKind, Result};
use crate::json::is_default;
use crate::model::Model;
use crate::options::Options;
use crate::report::{FORMAT_VERSION, Report, malformed, stored_object};
use crate::table::Table;

/// Each thread gets so many rows before any are handed over, which bounds the memory.
const ROWS_AT_ONCE: usize = 32;

/// The options of a question that can be asked for each row.
pub trait RowQuestion: Sealed + Clone + Sync {
    /// Its answer.
    type Answer: Report + Send;
}

mod sealed {
    use super::{Model, Monitor, Options, Result, RowQuestion};

    pub trait Sealed {
        const COMMAND: &str;
        fn common(&mut self) -> &mut Options;
        fn ask(
            &self,
            model: &Model,
            monitor: &dyn Monitor,
        ) -> Result<<Self as RowQuestion>::Answer>
        where
            Self: RowQuestion;
    }
}

macro_rules! row_question {
    ($options:ty, $answer:ty, $command:literal, $function:ident) => {
        impl RowQuestion for $options {
            type Answer = $answer;
        }

        impl Sealed for $options {
            const COMMAND: &str = $command;
            fn common(&mut self) -> &mut Options {
                &mut self.common
            }
            fn ask(
                &self,
                model: &Model,
                monitor: &dyn Monitor,
            ) -> Result<<Self as RowQuestion>::Answer> {
                $function(model, self, monitor)
            }
        }
    };
}
row_question!(SteadyStatesOptions, SteadyStatesReport, "steady-states", steady_states);
row_question!(SolveOptions, SolveReport, "solve", solve);

/// The answer for one row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row<R> {
    /// Its number in the file, from 1.
    pub row: usize,
    /// Each name with its value, as a decimal.
    pub values: Vec<(String, String)>,
    /// The answer, or why there is none.
    pub answer: std::result::Result<R, String>,
}

/// The answers for all rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TableReport<R> {
    command: String,
    /// In the order of the table.
    pub rows: Vec<Row<R>>,
    /// Whether the monitor cancelled, so that the last rows are missing.
    pub interrupted: bool,
    /// Each row that has no answer, and each distinct warning of the others.
    pub warnings: Vec<String>,
}

/// Asks a question for each row, in parallel, and hands the answers over in order until `take` breaks or
/// the monitor cancels. The memory does not grow with the rows. A time limit holds for each row.
///
/// # Errors
/// If a name of the header cannot be set, or the model cannot be used whatever the values.
pub fn for_each_row<Q: RowQuestion>(
    model: &Model,
    options: &Q,
    table: &Table,
    monitor: &dyn Monitor,
    mut take: impl FnMut(Row<Q::Answer>) -> ControlFlow<()>,
) -> Result<()> {
    let (names, dynamics) = (table.names(), model.as_dynamics()?);
    let model = if Q::COMMAND == SteadyStatesOptions::COMMAND { &dynamics } else { model };
    let is_set =
        |name: &&&str| {
            options.clone().common().set.iter().any(|setting| {
                setting.rsplit_once('=').is_some_and(|(own, _)| own.trim() == **name)
            })
        };
    if let Some(name) = names.iter().find(is_set) {
        return Err(table.blame(Error::input(
            format!("`{name}` is also set for all rows"),
            "leave out one of the two",
        )));
    }
    let ask = |values: &[String], monitor: &dyn Monitor| {
        let mut options = options.clone();
        options
            .common()
            .set
            .extend(names.iter().zip(values).map(|(name, value)| format!("{name}={value}")));
        options.ask(model, monitor)
    };
    let mut done = 0;
    for chunk in &table.values().chunks(ROWS_AT_ONCE * rayon::current_num_threads()) {
        monitor.report(Progress::new("rows", done, Some(table.len() as u64)));
        let answer = |(_, values): &(usize, Vec<String>)| {
            Some(ask(values, &Unreported(monitor))).filter(|_| !monitor.is_cancelled())
        };
        let rows = chunk.collect_vec();
        let answers: Vec<_> = rows
            .par_iter()
            .map(|row| if monitor.is_cancelled() { None } else { answer(row) })
            .collect();
        for ((row, values), answer) in rows.into_iter().zip(answers) {
            let Some(answer) = answer else { return Ok(()) };
            // An error that arbitrary values give as well is one of the header or the model, and not of a row.
            if let (0, Err(error)) = (done, &answer)
                && error.kind() == ErrorKind::Input
            {
                let arbitrary = (0..names.len()).map(|k| (k + 2).to_string()).collect_vec();
                if ask(&arbitrary, &std::sync::atomic::AtomicBool::new(true))
                    .is_err_and(|other| other.message() == error.message())
                {
                    return Err(table.blame(error.clone()));
                }
            }
            done += 1;
            let values = names.iter().map(|name| (*name).to_owned()).zip(values).collect();
            if take(Row { row, values, answer: answer.map_err(|error| error.message().to_owned()) })
                .is_break()
            {
                return Ok(());
            }
        }
    }
    Ok(())
}

impl<R: Report> Row<R> {
    /// Its warnings, or that it has no answer.
    pub fn warnings(&self) -> Vec<String> {
        self.answer.as_ref().map_or_else(
            |error| vec![format!("row {} has no answer: {error}", self.row)],
            |answer| answer.warnings().to_vec(),
        )
    }
}

/// The same as [`for_each_row`], with the answers collected.
///
/// ```
/// let table = mci::Table::read(b"k\n1\n4")?;
/// let report = mci::tabulate(&"x' = k - x".parse()?, &mci::SteadyStatesOptions::default(), &table, &())?;
/// assert_eq!(report.rows[1].answer.as_ref().unwrap().states[0].point[0].to_f64(), 4.0);
/// # Ok::<(), mci::Error>(())
/// ```
///
/// # Errors
/// As for [`for_each_row`].
pub fn tabulate<Q: RowQuestion>(
    model: &Model,
    options: &Q,
    table: &Table,
    monitor: &dyn Monitor,
) -> Result<TableReport<Q::Answer>> {
    let mut rows = Vec::new();
    for_each_row(model, options, table, monitor, |row| {
        rows.push(row);
        ControlFlow::Continue(())
    })?;
    let warnings = rows.iter().flat_map(Row::warnings).unique().collect();
    Ok(TableReport {
        command: Q::COMMAND.to_owned(),
        interrupted: rows.len() < table.len(),
        rows,
        warnings,
    })
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format_version: u64,
    command: String,
    rows: Vec<Map<String, Value>>,
    #[serde(default, skip_serializing_if = "is_default")]
    interrupted: bool,
    warnings: Vec<String>,
}

impl<R: Report + Serialize + DeserializeOwned> Report for TableReport<R> {
    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn to_json(&self) -> String {
        let number = |text: &String| {
            text.parse::<Number>()
                .ok()
                .or_else(|| Number::from_f64(text.parse().ok()?))
                .map_or(Value::Null, Value::Number)
        };
        let row = |Row { row, values, answer }: &Row<R>| {
            let values = values.iter().map(|(name, value)| (name.clone(), number(value))).collect();
            let own = match answer.as_ref().map(serde_json::to_value) {
                Ok(Ok(Value::Object(keys))) => keys,
                other => Map::from_iter([("error".to_owned(), other.err().cloned().into())]),
            };
            [("row".to_owned(), (*row).into()), ("values".to_owned(), Value::Object(values))]
                .into_iter()
                .chain(own)
                .collect()
        };
        let stored = Stored {
            format_version: FORMAT_VERSION,
            command: self.command.clone(),
            rows: self.rows.iter().map(row).collect(),
            interrupted: self.interrupted,
            warnings: self.warnings.clone(),
        };
        serde_json::to_string(&stored).expect("a report has only strings as keys")
    }

    fn from_json(text: &str) -> Result<Self> {
        stored_object(text)?;
        let Stored { command, rows, interrupted, warnings, .. } =
            serde_json::from_str(text).map_err(|cause| malformed(&cause))?;
        let row = |keys: Map<String, Value>| {
            let values = keys
                .get("values")
                .and_then(Value::as_object)
                .into_iter()
                .flatten()
                .map(|(name, value)| (name.clone(), value.to_string()))
                .collect();
            let (row, error) = (
                keys.get("row").and_then(Value::as_u64).unwrap_or(0) as usize,
                keys.get("error").and_then(Value::as_str).map(str::to_owned),
            );
            Ok(Row {
                row,
                values,
                answer: if let Some(error) = error {
                    Err(error)
                } else {
                    Ok(R::from_json(&Value::Object(keys).to_string())?)
                },
            })
        };
        Ok(Self {
            command,
            rows: rows.into_iter().map(row).collect::<Result<_>>()?,
            interrupted,
            warnings,
        })
    }
}
