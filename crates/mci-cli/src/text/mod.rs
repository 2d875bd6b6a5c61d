//! Reports as people read them.

pub mod cells;
pub mod counts;
mod page;
pub mod plane;
pub mod polytopes;
pub mod solutions;
pub mod states;
pub mod tropical;

use mci::Report;

use crate::failure::Result;
use crate::output;
use crate::terminal::Terminal;

/// What a command prints.
pub struct Answer {
    pub body: String,
    warnings: Vec<String>,
}

impl Answer {
    pub fn new(report: &impl Report, is_json: bool, text: impl FnOnce() -> String) -> Self {
        Self {
            body: if is_json { report.to_json() + "\n" } else { text() },
            warnings: report.warnings().to_vec(),
        }
    }

    /// What is left to say after the body has been printed piece by piece.
    pub fn rest(warnings: Vec<String>) -> Self {
        Self { body: String::new(), warnings }
    }

    pub fn print(self, terminal: &Terminal) -> Result<()> {
        terminal.clear();
        self.warnings.iter().for_each(|warning| terminal.note(&format!("warning: {warning}")));
        output::print(self.body.as_bytes())
    }
}
