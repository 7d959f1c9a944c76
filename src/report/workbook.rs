//! Tables as the sheets of an `.xlsx` workbook.

use super::table::UniqueNames;
use super::{Cell, Table};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use std::io::{self, Write};

/// A longer table goes on in further sheets.
const SHEET_ROWS: usize = 1_048_575;
const SHEET_NAME_LENGTH: usize = 31;
const CELL_LENGTH: usize = 32_767;
/// A workbook holds numbers as doubles, so larger integers go in as text.
const EXACT_INTEGERS: u64 = 999_999_999_999_999;

pub fn write(tables: &[Table], writer: &mut dyn Write) -> io::Result<()> {
    writer.write_all(&workbook(tables).map_err(io::Error::other)?)
}

fn workbook(tables: &[Table]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    let mut names = UniqueNames::new(SHEET_NAME_LENGTH);
    // Excel keeps this name for itself.
    names.take("history");
    for table in tables {
        for rows in table.rows.chunks(SHEET_ROWS).chain(table.rows.is_empty().then_some(&[][..])) {
            fill(workbook.add_worksheet().set_name(names.take(&table.name))?, table, rows)?;
        }
    }
    workbook.save_to_buffer()
}

fn fill(sheet: &mut Worksheet, table: &Table, rows: &[Vec<Cell>]) -> Result<(), XlsxError> {
    let heading = Format::new().set_bold().set_background_color("#E8EDF2").set_border_bottom(FormatBorder::Thin);
    for (position, title) in table.columns.iter().enumerate() {
        let column = u16::try_from(position).map_err(|_| XlsxError::RowColumnLimitError)?;
        let side = if table.is_numeric(position) { FormatAlign::Right } else { FormatAlign::Left };
        sheet.write_string_with_format(0, column, title, &heading.clone().set_align(side))?;
        for (row, cells) in (1..).zip(rows) {
            match &cells[position] {
                Cell::Empty => continue,
                Cell::Integer(value) if value.unsigned_abs() > EXACT_INTEGERS => {
                    sheet.write_string(row, column, value.to_string())?
                }
                Cell::Integer(value) => sheet.write_number(row, column, *value as f64)?,
                Cell::Number(value) => sheet.write_number(row, column, *value)?,
                Cell::Text(text) => sheet.write_string(row, column, &text[..text.floor_char_boundary(CELL_LENGTH)])?,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofit();
    Ok(())
}
