//! A table as CSV that a spreadsheet opens safely.

use super::{Cell, Table};
use std::io::{self, Write};

pub fn write(table: &Table, writer: &mut dyn Write) -> io::Result<()> {
    let is_ascii = |cell: &Cell| !matches!(cell, Cell::Text(text) if !text.is_ascii());
    if !(table.columns.iter().all(|title| title.is_ascii()) && table.rows.iter().flatten().all(is_ascii)) {
        // Without a byte-order mark, Excel reads the file in a legacy code page.
        writer.write_all("\u{feff}".as_bytes())?;
    }
    let mut writer = csv::Writer::from_writer(writer);
    writer.write_record(table.columns.iter().map(|title| as_text(title)))?;
    for row in &table.rows {
        writer.write_record(row.iter().map(|cell| match cell {
            Cell::Text(text) => as_text(text),
            _ => cell.to_text(exact),
        }))?;
    }
    writer.flush()
}

fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// A leading apostrophe keeps a spreadsheet from running the text as a formula.
fn as_text(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}
