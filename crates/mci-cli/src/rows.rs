//! `--table`: the answers are written as they come, so that they need not fit in memory.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use itertools::Itertools;
use mci::export::{RowWriter, Tabular};
use mci::{Model, Report, RowQuestion, Table, TableReport};

use crate::failure::Result;
use crate::output;
use crate::terminal::Terminal;
use crate::text::Answer;

/// So many distinct warnings are kept for the end. Each row's own line says if it has no answer.
const MOST_WARNINGS: usize = 20;

pub struct Rows<'a> {
    pub table: Table,
    /// Whether CSV is wanted, and then the file for it.
    pub csv: Option<Option<&'a Path>>,
    pub is_json: bool,
    pub terminal: &'a Terminal,
}

impl Rows<'_> {
    pub fn answer<Q: RowQuestion<Answer: Tabular>>(
        &self,
        model: &Model,
        options: &Q,
        line: fn(&Q::Answer) -> String,
    ) -> Result<Answer>
    where
        TableReport<Q::Answer>: Report,
    {
        match self.csv {
            Some(None) if self.is_json => Err(output::two_on_standard_output()),
            _ if self.is_json => {
                let report = self
                    .terminal
                    .interruptible(|| mci::tabulate(model, options, &self.table, self.terminal))
                    .0?;
                self.csv
                    .flatten()
                    .map_or(Ok(()), |path| output::write(path, &mci::export::rows(&report)))?;
                Ok(Answer::new(&report, true, String::new))
            }
            Some(Some(path)) => {
                let mut answer = Answer::rest(Vec::new());
                output::write_with(path, |file| {
                    self.stream(model, options, line, Some((file, path))).map(|rest| answer = rest)
                })?;
                Ok(answer)
            }
            _ => self.stream(model, options, line, None),
        }
    }

    fn stream<Q: RowQuestion<Answer: Tabular>>(
        &self,
        model: &Model,
        options: &Q,
        line: fn(&Q::Answer) -> String,
        mut file: Option<(&mut dyn Write, &Path)>,
    ) -> Result<Answer> {
        let (mut writer, mut warnings, mut written, mut done) =
            (RowWriter::default(), Vec::new(), Ok(()), 0);
        let mut write = |csv: String, text: String| {
            if let Some((file, path)) = &mut file {
                file.write_all(csv.as_bytes())
                    .map_err(|error| output::cannot_write(path, &error))?;
            }
            self.terminal.clear();
            output::print(if self.csv == Some(None) { csv } else { text }.as_bytes())
        };
        let take = |row: mci::Row<Q::Answer>| {
            let values =
                row.values.iter().map(|(name, value)| format!("{name} = {value}")).join(", ");
            let text = row.answer.as_ref().map_or_else(|error| format!("no answer: {error}"), line);
            (written, done) = (write(writer.add(&row), format!("{values}: {text}\n")), done + 1);
            warnings =
                warnings.drain(..).chain(row.warnings()).unique().take(MOST_WARNINGS).collect();
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        self.terminal
            .interruptible(|| mci::for_each_row(model, options, &self.table, self.terminal, take))
            .0?;
        written.and_then(|()| write(writer.finish(), String::new()))?;
        warnings.extend(
            (done < self.table.len()).then(|| {
                format!("the work was cut short after {done} of {} rows", self.table.len())
            }),
        );
        Ok(Answer::rest(warnings))
    }
}
