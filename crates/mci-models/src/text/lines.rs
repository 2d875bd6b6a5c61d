//! Cutting plain text into pieces that keep their places.

use crate::text::characters::{is_blank, leading_name, sign};
use crate::text::error::{Error, Result, Span, quoted};

/// The text with each `#` comment blanked out, so that all else stays where it is. The fences of a
/// code block that was pasted from Markdown go too.
pub(crate) fn without_comments(text: &str) -> String {
    let blank = |line: &str| {
        let code =
            if line.starts_with("```") { "" } else { line.split('#').next().unwrap_or(line) };
        code.to_owned() + &" ".repeat(line.len() - code.len())
    };
    text.split('\n').map(blank).collect::<Vec<_>>().join("\n")
}

/// A stretch without the blanks around it, and without a trailing `,` or `;`.
pub(crate) fn trimmed(text: &str, span: Span) -> Span {
    let rest = text[span.clone()].trim_start_matches(is_blank);
    let start = span.end - rest.len();
    start..start + rest.trim_end_matches(|c| is_blank(c) || c == ',' || c == ';').len()
}

/// The stretches between the separators that stand outside all brackets, trimmed.
pub(crate) fn split(
    text: &str,
    span: &Span,
    mut separates: impl FnMut(char, char) -> bool,
) -> Vec<Span> {
    let (mut pieces, mut start, mut depth, mut previous) = (Vec::new(), span.start, 0usize, ' ');
    for (offset, c) in text[span.clone()].char_indices() {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ if depth == 0 && separates(previous, c) => {
                pieces.push(trimmed(text, start..span.start + offset));
                start = span.start + offset + c.len_utf8();
            }
            _ => {}
        }
        previous = if is_blank(c) { previous } else { c };
    }
    pieces.push(trimmed(text, start..span.end));
    pieces
}

/// The statements of a stretch. One ends at `;`, or with its line unless a bracket is open or the
/// line ends in `+`, `-` or `=`.
pub(crate) fn statements(text: &str, span: &Span) -> Vec<Span> {
    let ends =
        |previous, c| c == ';' || (c == '\n' && !matches!(sign(previous), Some('+' | '-' | '=')));
    split(text, span, ends).into_iter().filter(|statement| !statement.is_empty()).collect()
}

/// The lines that are not blank, trimmed. One that ends in a backslash goes on in the next.
pub(crate) fn continued_lines(text: &str) -> Vec<Span> {
    let mut lines: Vec<Span> = Vec::new();
    for line in first_lines(text, usize::MAX) {
        match lines.last_mut() {
            Some(last) if text[last.clone()].ends_with('\\') => last.end = line.end,
            _ => lines.push(line),
        }
    }
    lines
}

/// The first `limit` lines that are not blank, trimmed.
pub(crate) fn first_lines(text: &str, limit: usize) -> Vec<Span> {
    let spans = text.split('\n').scan(0, |start, line| {
        let span = *start..*start + line.len();
        *start = span.end + 1;
        Some(trimmed(text, span))
    });
    spans.filter(|line| !line.is_empty()).take(limit).collect()
}

/// The one name that fills a stretch.
pub(crate) fn whole_name(text: &str, span: &Span) -> Option<String> {
    leading_name(&text[span.clone()])
        .filter(|(_, length)| *length == span.len())
        .map(|(name, _)| name)
}

/// Distinct names, with commas or blanks between them.
pub(crate) fn declared_names(text: &str, span: &Span) -> Result<Vec<String>> {
    let mut names = indexmap::IndexSet::new();
    for word in
        split(text, span, |_, c| c == ',' || is_blank(c)).iter().filter(|word| !word.is_empty())
    {
        let shown = quoted(&text[word.clone()]);
        let name = whole_name(text, word).ok_or_else(|| {
            Error::at(
                word,
                format!("{shown} is not a name"),
                "a name is a letter, then letters, digits and _",
            )
        })?;
        if !names.insert(name) {
            return Err(Error::at(
                word,
                format!("{shown} is declared twice"),
                "declare each variable once",
            ));
        }
    }
    Ok(names.into_iter().collect())
}

/// The text with all but one stretch blanked out, so that the stretch stays where it is.
pub(crate) fn only(text: &str, span: &Span) -> String {
    " ".repeat(span.start) + &text[span.clone()]
}

/// Where the bracket that opens a stretch is closed.
pub(crate) fn closing_bracket(text: &str, start: usize) -> Option<usize> {
    let mut depth = 0usize;
    let closes = |c: char| {
        depth += usize::from(matches!(c, '(' | '[' | '{'));
        depth = depth.saturating_sub(usize::from(matches!(c, ')' | ']' | '}')));
        depth == 0
    };
    text[start..].find(closes).map(|length| start + length)
}

/// The line of a place in the text, from 1.
pub(crate) fn line_number(text: &str, span: &Span) -> usize {
    text.bytes().take(span.start).filter(|byte| *byte == b'\n').count() + 1
}
