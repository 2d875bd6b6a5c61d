//! The readers, one for each format.

mod antimony;
mod arrow;
pub(crate) mod assignment;
mod bertini;
mod bindings;
mod bng;
mod catalyst;
mod crn;
mod differential;
mod equations;
mod format;
mod ideals;
mod julia;
mod kinetic;
mod macaulay2;
mod matrices;
mod notebook;
mod peers;
mod points;
mod recognition;
mod sbml;
mod scheme;
mod singular;
mod xpp;

pub use format::Format;
pub(crate) use notebook::notebook_script;
pub use points::read_points;
pub(crate) use recognition::recognise;

use crate::content::{Content, Kinetics};
use crate::text::characters::is_blank;
use crate::text::error::{Error, Result};
use crate::text::lines::without_comments;

pub(crate) fn read(format: Format, text: &str, kinetics: Kinetics) -> Result<Content> {
    if text.chars().all(is_blank) {
        return Err(Error::new("the file is empty", "check that it is the right file"));
    }
    let plain = || without_comments(text);
    match format {
        Format::Sbml => sbml::read(text, kinetics),
        Format::Antimony => antimony::read(text, kinetics),
        Format::Catalyst => catalyst::read(text, kinetics),
        Format::Crn => crn::read(&plain(), kinetics),
        Format::Bng => bng::read(&plain(), kinetics),
        _ if kinetics == Kinetics::MassAction => {
            let message = format!(
                "a file in the {} format has no reactions to give mass action",
                format.name()
            );
            Err(Error::new(message, "keep its own equations").suggesting("kinetics", "model"))
        }
        Format::Json => matrices::read(text),
        Format::Eci => equations::read(&plain(), false),
        Format::Odebase => equations::read(&plain(), true),
        Format::Xpp => xpp::read(text),
        Format::Bertini => bertini::read(text),
        Format::Macaulay2 => macaulay2::read(text),
        Format::Singular => singular::read(text),
        Format::Julia => julia::read(text),
        Format::Phc => peers::read_phc(&plain()),
        Format::Gfan => peers::read_gfan(&plain()),
        Format::Msolve => peers::read_msolve(&plain()),
    }
}
