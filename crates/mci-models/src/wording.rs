//! Phrases that several warnings use.

use itertools::Itertools;

/// A warning names at most so many.
const NAMED: usize = 8;

/// The first few of some names, if there are any.
pub(crate) fn listing(names: Vec<&String>) -> Option<String> {
    let more = if names.len() > NAMED {
        format!(" and {} more", names.len() - NAMED)
    } else {
        String::new()
    };
    (!names.is_empty()).then(|| names.iter().take(NAMED).join(", ") + &more)
}

pub(crate) fn events_left_out(count: usize) -> String {
    format!(
        "events are left out ({count} in the model), so this is about the dynamics between them"
    )
}
