//! A command's answer, for people and for programs at once.

use std::fmt::Display;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::args::Common;
use crate::failure::Result;
use crate::json::FORMAT_VERSION;
use crate::output;
use crate::terminal::Terminal;

/// A report lists at most this many items of a kind. The JSON has them all.
const LISTED: usize = 40;

pub struct Report {
    pub fields: Map<String, Value>,
    text: String,
    warnings: Vec<String>,
}

impl Report {
    pub fn new(command: &str, warnings: Vec<String>) -> Self {
        let fields = Map::from_iter([
            ("format_version".to_owned(), json!(FORMAT_VERSION)),
            ("command".to_owned(), json!(command)),
        ]);
        Self { fields, text: String::new(), warnings }
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.fields.insert(key.to_owned(), value.into());
    }

    pub fn line(&mut self, line: impl Display) {
        self.text += &format!("{line}\n");
    }

    /// A heading with indented items, unless there are none.
    pub fn list<T: Display>(
        &mut self,
        heading: &str,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    ) {
        let items = items.into_iter();
        let count = items.len();
        if count > 0 {
            self.line(format_args!("{heading}:"));
        }
        items.take(LISTED).for_each(|item| self.line(format_args!("  {item}")));
        if count > LISTED {
            self.line(format_args!("  … and {} more, which --json lists", count - LISTED));
        }
    }

    pub fn replace_text(&mut self, text: String) {
        self.text = text + "\n";
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    pub fn into_json(mut self) -> Value {
        self.fields.insert("warnings".to_owned(), json!(self.warnings));
        Value::Object(self.fields)
    }

    pub fn print(self, common: &Common, terminal: &Terminal) -> Result<()> {
        terminal.clear();
        self.warnings.iter().for_each(|warning| terminal.note(&format!("warning: {warning}")));
        output::print(
            if common.json { format!("{}\n", self.into_json()) } else { self.text }.as_bytes(),
        )
    }
}

/// `(1, 2, 3)`.
pub fn tuple<T: Display>(entries: &[T]) -> String {
    format!("({})", entries.iter().join(", "))
}

/// `1 cell` or `2 cells`. A plural that is not regular follows a `|`.
pub fn counted(number: impl Display, noun: &str) -> String {
    match (number.to_string(), noun.split_once('|')) {
        (one, forms) if one == "1" => format!("1 {}", forms.map_or(noun, |(singular, _)| singular)),
        (many, Some((_, plural))) => format!("{many} {plural}"),
        (many, None) => format!("{many} {noun}s"),
    }
}

/// `2 x - y`, from coefficients and the things that they multiply. An empty thing is a constant.
pub fn linear_combination<C: Display, T: Display>(
    terms: impl IntoIterator<Item = (C, T)>,
    times: &str,
) -> String {
    let mut text = String::new();
    for (coefficient, thing) in
        terms.into_iter().map(|(c, t)| (c.to_string(), t.to_string())).filter(|(c, _)| c != "0")
    {
        let magnitude = coefficient.trim_start_matches('-');
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())]
            [usize::from(magnitude != coefficient)];
        text += &match (magnitude, thing.as_str()) {
            (_, "") => magnitude.to_owned(),
            ("1", _) => thing,
            _ => format!("{magnitude}{times}{thing}"),
        };
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

/// `x^2*y`, or nothing for the monomial 1.
pub fn monomial<P: Display>(names: &[String], powers: &[P]) -> String {
    let factors =
        names.iter().zip(powers.iter().map(ToString::to_string)).filter(|(_, power)| power != "0");
    factors
        .map(|(name, power)| if power == "1" { name.clone() } else { format!("{name}^{power}") })
        .join("*")
}
