//! One sheet of an .xlsx workbook, with a text rendering for messages to point into.

use super::delimited::is_padding;
use super::file::{measure, too_large};
use super::grid::{Entry, Grid, Kind};
use super::header::same_title;
use crate::diagnostic::{Diagnostic, closest};
use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

/// The start of an .xls file, and of an .xlsx file with a password.
const COMPOUND_FILE: [u8; 4] = [0xd0, 0xcf, 0x11, 0xe0];
const LAST_ROW: u32 = (1 << 20) - 1;
const LAST_COLUMN: u32 = (1 << 14) - 1;
/// What a cell counts against the size limit besides its text.
const CELL_OVERHEAD: u64 = 24;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&COMPOUND_FILE)
}

/// The cells of a sheet, and its name.
pub fn read(path: &Path, bytes: &[u8], sheet: Option<&str>, limit: u64) -> Result<(Grid, String), Diagnostic> {
    if bytes.starts_with(&COMPOUND_FILE) {
        return Err(damaged(path, "it is in the old .xls format, or has a password"));
    }
    check_unpacked_size(path, bytes, limit)?;
    let mut book = Book::new(Cursor::new(bytes)).map_err(|error| damaged(path, error))?;
    let name = choose_sheet(path, &book, sheet)?;
    let mut cells = Cells { path, limit, size: 0, text: String::new(), filled: BTreeMap::new() };
    cells.read(&mut book, &name)?;
    cells.fill_merged(&mut book, &name)?;
    Ok((cells.render(), name))
}

fn damaged(path: &Path, reason: impl Display) -> Diagnostic {
    Diagnostic::error("E0403", format!("cannot read `{}` as a workbook: {reason}", path.display()))
        .help("save it as .xlsx without a password, or as CSV")
}

/// Unpacks and counts, since the sizes that an archive declares may be false.
fn check_unpacked_size(path: &Path, bytes: &[u8], limit: u64) -> Result<(), Diagnostic> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(path, error))?;
    let mut left = limit;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(path, error))?;
        let size = if part.size() > left { Ok(u64::MAX) } else { measure(part, left) };
        left = left.checked_sub(size.map_err(|error| damaged(path, error))?).ok_or_else(|| too_large(path, limit))?;
    }
    Ok(())
}

fn choose_sheet(path: &Path, book: &Book, wanted: Option<&str>) -> Result<String, Diagnostic> {
    let sheets = || book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let Some(wanted) = wanted else {
        let first = sheets().find(|sheet| sheet.visible == SheetVisible::Visible);
        return first.map(|sheet| sheet.name.clone()).ok_or_else(|| damaged(path, "it has no visible sheet"));
    };
    let names = || sheets().map(|sheet| sheet.name.as_str());
    let found = names().find(|&name| name == wanted).or_else(|| names().find(|name| same_title(name, wanted)));
    found.map(str::to_owned).ok_or_else(|| {
        let help = match closest(wanted, names()) {
            Some(near) => format!("did you mean \"{near}\"?"),
            None => format!("its sheets are: {}", names().collect::<Vec<_>>().join(", ")),
        };
        Diagnostic::error("E0404", format!("`{}` has no sheet `{wanted}`", path.display())).help(help)
    })
}

/// Only filled cells are kept, so one far from the rest costs no more than any other.
struct Cells<'a> {
    path: &'a Path,
    limit: u64,
    size: u64,
    text: String,
    filled: BTreeMap<(u32, u32), (Range<usize>, Kind)>,
}

impl Cells<'_> {
    fn read(&mut self, book: &mut Book, sheet: &str) -> Result<(), Diagnostic> {
        let path = self.path;
        let mut reader = book.worksheet_cells_reader(sheet).map_err(|error| damaged(path, error))?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(|error| damaged(path, error))? {
            if cell.pos.0 > LAST_ROW || cell.pos.1 > LAST_COLUMN {
                return Err(damaged(path, "a cell lies outside the sheet"));
            }
            let (text, kind) = describe(cell.value, cell.formula.is_some());
            let start = self.text.len();
            self.text.extend(text.trim_matches(is_padding).chars().map(|it| if it.is_control() { ' ' } else { it }));
            if self.text.len() > start {
                self.spend(self.text.len() - start)?;
                self.filled.insert(cell.pos, (start..self.text.len(), kind));
            }
        }
        Ok(())
    }

    /// A cell merged down a column gives its value to each row beside it, as it appears to.
    fn fill_merged(&mut self, book: &mut Book, sheet: &str) -> Result<(), Diagnostic> {
        for region in book.merge_cells_by_sheet_name(sheet).map_err(|error| damaged(self.path, error))? {
            let Some(value) = self.filled.get(&region.start).cloned() else { continue };
            let (mut row, column) = region.start;
            while let Some((&(next, _), _)) =
                self.filled.range((row + 1, 0)..).next().filter(|it| it.0.0 <= region.end.0)
            {
                self.spend(value.0.len())?;
                self.filled.insert((next, column), value.clone());
                row = next;
            }
        }
        Ok(())
    }

    /// One shared string can stand in every cell, so the sheet can be far larger than its archive.
    fn spend(&mut self, length: usize) -> Result<(), Diagnostic> {
        self.size += length as u64 + CELL_OVERHEAD;
        if self.size > self.limit { Err(too_large(self.path, self.limit)) } else { Ok(()) }
    }

    /// Row N of the sheet is line N of the text.
    fn render(self) -> Grid {
        let (mut grid, mut text) = (Grid::default(), String::new());
        let (mut row, mut column, mut after_blank) = (0, 0, false);
        for ((next_row, next_column), (content, kind)) in self.filled {
            if next_row > row {
                grid.end_line(row + 1, column + 1, after_blank);
                text.extend(std::iter::repeat_n('\n', (next_row - row) as usize));
                (after_blank, column) = (next_row > row + 1, 0);
            }
            text.extend(std::iter::repeat_n(" | ", (next_column - column).min(4) as usize));
            (row, column) = (next_row, next_column);
            let start = text.len() as u32;
            text += &self.text[content];
            grid.entries.push(Entry { start, end: text.len() as u32, column, kind });
        }
        grid.end_line(row + 1, column + 1, after_blank);
        Grid { text: (text + "\n").into(), ..grid }
    }
}

fn describe(value: DataRef, is_formula: bool) -> (String, Kind) {
    match value {
        DataRef::Int(number) => (number.to_string(), Kind::Number),
        DataRef::Float(number) if number.abs() < 1e16 && number.fract() == 0.0 => {
            ((number as i64).to_string(), Kind::Number)
        }
        DataRef::Float(number) => (format!("{number:?}"), Kind::Number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text, Kind::Text),
        DataRef::SharedString(text) => (text.into(), Kind::Text),
        DataRef::Bool(truth) => (truth.to_string().to_uppercase(), Kind::Text),
        DataRef::DateTime(moment) => (date(&moment), Kind::Text),
        DataRef::Error(error) => (error.to_string(), Kind::Error),
        DataRef::Empty if is_formula => ("=?".into(), Kind::Uncalculated),
        DataRef::Empty => (String::new(), Kind::Text),
    }
}

/// Dates and times are labels, in ISO 8601, and never the count of days that the workbook holds.
fn date(moment: &ExcelDateTime) -> String {
    if moment.is_duration() || !(1.0..3e6).contains(&moment.as_f64()) {
        let seconds = (moment.as_f64() * 86_400.0).round() as i64;
        return format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}
