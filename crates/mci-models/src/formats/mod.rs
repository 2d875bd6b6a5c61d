//! The input formats, and how to tell them apart.

mod catalyst;
mod crn;
mod equations;
mod lines;
mod matrices;
mod odebase;
mod peers;
mod points;
mod reaction;
mod sbml;

pub(crate) use crn::apply_setting;
pub use points::read_points;
pub(crate) use sbml::UNDECLARED;

use crate::error::{Error, Result};
use crate::lexer::{is_blank, leading_name};
use crate::model::{Content, Kinetics};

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
        }
    }

    pub(crate) fn recognise(text: &str, extension: Option<&str>) -> Self {
        let text = lines::without_comments(text);
        let mut lines =
            text.lines().map(|line| line.trim_matches(is_blank)).filter(|line| !line.is_empty());
        let (first, second) = (lines.next().unwrap_or(""), lines.next().unwrap_or(""));
        let start: String = text.chars().filter(|c| !is_blank(*c)).take(8).collect();
        let is_number =
            |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
        let is_name =
            |word: &str| leading_name(word).is_some_and(|(_, length)| length == word.len());
        let ring =
            start.strip_prefix("Z/").map_or(start.starts_with("Q["), |_| first.contains('['));
        if start.starts_with('<') && !start.starts_with("<-") {
            Self::Sbml
        } else if start.starts_with("{\"")
            || start.starts_with("{}")
            || text.contains("\"exponents\"")
        {
            Self::Json
        } else if ring || (start.starts_with(['{', '(']) && points::is_numeric(&text)) {
            Self::Gfan
        } else if first.split_whitespace().all(is_number)
            && text.contains(';')
            && !points::is_numeric(&text)
        {
            Self::Phc
        } else if text.contains(catalyst::MACRO) {
            Self::Catalyst
        } else if text.contains("Derivative") && text.contains("Eq") {
            Self::Odebase
        } else if reaction::find_arrow(&text).is_some_and(|(span, _)| span.len() > 1) {
            Self::Crn
        } else if is_number(second.trim_end_matches([',', ';']))
            && first
                .trim_end_matches([',', ';'])
                .split(',')
                .all(|word| is_name(word.trim_matches(is_blank)))
        {
            Self::Msolve
        } else {
            match extension.map(str::to_ascii_lowercase).as_deref() {
                Some("crn") => Self::Crn,
                Some("json") => Self::Json,
                Some("xml" | "sbml") => Self::Sbml,
                Some("jl") => Self::Catalyst,
                Some("ms") => Self::Msolve,
                Some("phc") => Self::Phc,
                _ => Self::Eci,
            }
        }
    }
}

pub(crate) fn read(format: Format, text: &str, kinetics: Kinetics) -> Result<Content> {
    if text.chars().all(is_blank) {
        return Err(Error::new("the file is empty", "check that it is the right file"));
    }
    let plain = || lines::without_comments(text);
    match format {
        Format::Sbml => sbml::read(text, kinetics),
        Format::Catalyst => catalyst::read(text, kinetics),
        Format::Crn => crn::read(&plain(), kinetics),
        _ if kinetics == Kinetics::MassAction => Err(Error::new(
            format!("a file in the {} format has no reactions to give mass action", format.name()),
            "leave out --kinetics",
        )),
        Format::Json => matrices::read(text),
        Format::Eci => equations::read(&plain()),
        Format::Odebase => odebase::read(&plain()),
        Format::Phc => peers::read_phc(&plain()),
        Format::Gfan => peers::read_gfan(&plain()),
        Format::Msolve => peers::read_msolve(&plain()),
    }
}
