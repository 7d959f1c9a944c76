//! A row of totals under a table, which would otherwise be read as one more member.

use super::header::same_title;
use super::table::Table;
use crate::diagnostic::Diagnostic;

const LABELS: [&str; 8] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal"];
/// Totals are often saved as they are displayed.
const ROUNDING: f64 = 1e-3;

/// The label alone is not enough, since a supplier or a quality may be called Total: a column must add up too.
pub fn refuse(table: &Table) -> Result<(), Diagnostic> {
    let Some(last) = table.row_count().checked_sub(1).filter(|&last| last > 1) else { return Ok(()) };
    let label = table.cell(last, 0);
    let number = |row, column| table.cell(row, column).number().ok().flatten().unwrap_or(0.0);
    let adds_up = |column| {
        let sum: f64 = (0..last).map(|row| number(row, column)).sum();
        (sum - number(last, column)).abs() < ROUNDING * sum.abs()
    };
    let is_labelled = LABELS.iter().any(|word| same_title(label.text().trim_end_matches(':'), word));
    if !(is_labelled && (1..table.column_count()).any(adds_up)) {
        return Ok(());
    }
    Err(Diagnostic::error("E0409", format!("{}: the last row adds up the others", label.place()))
        .at(label.span(), "a row of totals")
        .help("remove the row; if it is data, move it up from the last place"))
}
