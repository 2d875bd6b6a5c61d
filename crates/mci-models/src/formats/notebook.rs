//! Jupyter's notebooks, as the scripts that their code cells make.

use serde_json::Value;

use crate::text::error::{Error, Result};

/// The code of a notebook, or none if the text is no notebook.
pub(crate) fn notebook_script(text: &str) -> Result<Option<String>> {
    if !text.trim_start().starts_with('{')
        || !text.contains("\"cells\"")
        || !(text.contains("\"cell_type\"") || text.contains("\"nbformat\""))
    {
        return Ok(None);
    }
    let notebook: Value = serde_json::from_str(text).map_err(|cause| {
        Error::new(
            format!("the notebook is not valid JSON: {cause}"),
            "it may be cut short; save it again",
        )
    })?;
    // Before version 4 the cells were in worksheets, and their code was called input.
    let cells = notebook.get("cells").unwrap_or(&notebook["worksheets"][0]["cells"]);
    let mut script = String::new();
    for cell in cells.as_array().into_iter().flatten().filter(|cell| cell["cell_type"] == "code") {
        let code: String = match cell.get("source").unwrap_or(&cell["input"]) {
            Value::Array(lines) => lines.iter().filter_map(Value::as_str).collect(),
            other => other.as_str().unwrap_or_default().to_owned(),
        };
        // Such a cell talks to Julia's package manager, its help or a shell.
        if !code.starts_with([']', '?', ';']) {
            script.extend([code.replace("\r\n", "\n").trim_end(), "\n"]);
        }
    }
    match script.trim() {
        "" => Err(Error::new("the notebook has no code", "check that it is the right file")),
        _ => Ok(Some(script)),
    }
}
