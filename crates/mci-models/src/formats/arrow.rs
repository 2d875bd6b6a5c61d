//! The arrows of reactions.

use crate::text::characters::sign;
use crate::text::error::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    Backward,
    Both,
}

#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub(super) direction: Direction,
    /// In Catalyst, such an arrow's rate is not multiplied by the reactants.
    pub(super) is_double: bool,
}

/// The first arrow in some text. Within the brackets of a line, `<` and `>` are comparisons.
pub(super) fn find_arrow(text: &str) -> Option<(Span, Arrow)> {
    let is_part = |c: char| matches!(c, '<' | '>' | '=') || sign(c) == Some('-');
    let mut depth = 0usize;
    let is_outside = |(_, c): &(usize, char)| {
        depth = if *c == '\n' {
            0
        } else {
            (depth + usize::from(*c == '(')).saturating_sub(usize::from(*c == ')'))
        };
        depth == 0
    };
    let (at, c) = text
        .char_indices()
        .filter(is_outside)
        .find(|(_, c)| "<>→⟶↣↦⇾⟼⥟⇀⇁➔←⟵↢↤⇽⟻⥚⥞↼↽↔⟷⇄⇆⇌⇋⇒⟹⟾⇐⟸⟽⇔⟺".contains(*c))?;
    let span = if c.is_ascii() {
        text[..at].trim_end_matches(is_part).len()
            ..text.len() - text[at..].trim_start_matches(is_part).len()
    } else {
        at..at + c.len_utf8()
    };
    let has = |signs: &str| text[span.clone()].contains(|c| signs.contains(c));
    let direction = match (has("<←⟵↢↤⇽⟻⥚⥞↼↽⇐⟸⟽"), has(">→⟶↣↦⇾⟼⥟⇀⇁➔⇒⟹⟾"))
    {
        (true, false) => Direction::Backward,
        (false, true) => Direction::Forward,
        _ => Direction::Both,
    };
    Some((span.clone(), Arrow { direction, is_double: has("=⇒⟹⟾⇐⟸⟽⇔⟺") }))
}
