//! A remark among the rows of a table, which would otherwise be read as one more member of its set.

use super::table::Table;
use crate::diagnostic::Diagnostic;

/// A member may well have no values, so the row must also read like a remark, or be words set apart at the end.
pub fn refuse(table: &Table) -> Result<(), Diagnostic> {
    let lines = &table.grid.lines;
    let is_alone = |row: usize| lines[row].entries.len() == 1 && !table.cell(row, 0).is_empty();
    let Some(last_full) = (0..lines.len()).rfind(|&row| lines[row].entries.len() > 1) else { return Ok(()) };
    let is_remark = |&row: &usize| {
        let text = table.cell(row, 0).text();
        let is_apart = row == last_full + 1 && lines[row].after_blank && text.contains(' ');
        is_apart || text.starts_with("# ") || text.starts_with("* ") || text.contains(": ")
    };
    let Some(row) = (0..lines.len()).filter(|&row| is_alone(row)).find(is_remark) else { return Ok(()) };
    let cell = table.cell(row, 0);
    Err(Diagnostic::error("E0410", format!("{}: this looks like a remark, not a key", cell.place()))
        .at(cell.span(), "alone in its row")
        .help("move it above the header or into a column of its own; if it is a key, fill another cell of its row"))
}
