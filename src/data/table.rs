//! A header and the rows under it.

use super::cell::Cell;
use super::delimited::{self, OpenQuote};
use super::file::{MEBIBYTE, decode, read_limited};
use super::grid::{Grid, Kind, Line, column_letters};
use super::header::{self, same_title};
use super::number::{self, Decimal};
use super::{notes, totals, workbook};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span, closest};
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, OnceLock};

const TABLE_LIMIT: u64 = 256 * MEBIBYTE;

/// What the reader of a table knows about it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request<'a> {
    /// Of a workbook; the first visible one by default.
    pub sheet: Option<&'a str>,
    /// Columns that will be asked for. They tell the header from the rows above it.
    pub titles: &'a [&'a str],
    /// The set that receives the keys, whose name may head a table of one column.
    pub set: Option<&'a str>,
    pub decimal: Option<Decimal>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Origin {
    Delimited(u8),
    Sheet(String),
}

/// Rows and columns count from 0, and leave out the header and everything blank.
#[derive(Debug)]
pub struct Table {
    pub(super) grid: Grid,
    pub(super) file: FileId,
    pub(super) origin: Origin,
    pub(super) decimal: Option<Decimal>,
    pub(super) header: Line,
    /// Where each column is in the grid.
    pub(super) columns: Vec<u32>,
    /// Such as "`plan.xlsx`, sheet `Inlets`".
    name: String,
    is_default_sheet: bool,
    conventions: OnceLock<Vec<Conventions>>,
}

/// The decimal marks that a column's unambiguous numbers use.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Conventions {
    pub point: bool,
    pub comma: bool,
}

impl Table {
    /// Reads CSV, TSV or a workbook, told apart by content. An error with no mark concerns the whole
    /// file, and the caller should add the place that names it.
    pub fn read(path: &Path, request: &Request, sources: &mut Sources) -> Result<Self, Diagnostic> {
        Self::from_bytes(path, &read_limited(path, TABLE_LIMIT)?, request, sources)
    }

    pub fn from_bytes(path: &Path, bytes: &[u8], request: &Request, sources: &mut Sources) -> Result<Self, Diagnostic> {
        let mut name = format!("`{}`", path.display());
        let (grid, file, origin) = if workbook::is_workbook(bytes) {
            let (grid, sheet) = workbook::read(path, bytes, request.sheet, TABLE_LIMIT)?;
            name += &format!(", sheet `{sheet}`");
            let file = sources.add(format!("{}[{sheet}]", path.display()), grid.text.clone());
            (grid, file, Origin::Sheet(sheet))
        } else {
            read_delimited(path, bytes, request, sources)?
        };
        let header = grid.lines.first().cloned().ok_or_else(|| {
            Diagnostic::error("E0403", format!("{name} is empty")).help("a table starts with a row of column titles")
        })?;
        let (columns, conventions) = Default::default();
        let (decimal, is_default_sheet) = (request.decimal, request.sheet.is_none() && workbook::is_workbook(bytes));
        let mut table = Self { grid, file, origin, decimal, header, columns, name, is_default_sheet, conventions };
        table.take_header(request)?;
        table.check_widths()?;
        table.choose_columns();
        totals::refuse(&table)?;
        if request.set.is_some() {
            notes::refuse(&table)?;
        }
        Ok(table)
    }

    /// The file, and the sheet if there is one, for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn row_count(&self) -> usize {
        self.grid.lines.len()
    }

    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    pub fn title(&self, column: usize) -> Cell<'_> {
        Cell::new(self, &self.header, column)
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        Cell::new(self, &self.grid.lines[row], column)
    }

    pub fn header_span(&self) -> Span {
        self.line_span(&self.header)
    }

    /// The column with this title: spelt exactly so or, failing that, [`same_title`].
    pub fn column(&self, title: &str) -> Result<usize, Diagnostic> {
        let matching = |same: fn(&str, &str) -> bool| -> Vec<usize> {
            (0..self.column_count()).filter(|&column| same(self.title(column).text(), title)).collect()
        };
        let exact = matching(|a, b| a == b);
        match if exact.is_empty() { matching(same_title) } else { exact }[..] {
            [column] => Ok(column),
            [] => Err(self.no_column(title)),
            [first, second, ..] => Err(Diagnostic::error("E0405", format!("{} has two columns `{title}`", self.name))
                .at(self.title(second).span(), "the second")
                .at(self.title(first).span(), "the first")
                .help("rename or remove one of them")),
        }
    }

    fn no_column(&self, title: &str) -> Diagnostic {
        let titles = || self.grid.contents(&self.header);
        let with_unit = titles().find(|it| it.split_once(['(', '[']).is_some_and(|(name, _)| same_title(name, title)));
        let help = match with_unit.or_else(|| closest(title, titles())) {
            Some(near) => {
                format!("did you mean \"{near}\"? A parameter is read from another column with `name = \"{near}\"`")
            }
            None if self.is_default_sheet => "this is the first sheet; choose another with `sheet \"its name\"`".into(),
            None => format!("its columns are: {}", titles().take(30).collect::<Vec<_>>().join(", ")),
        };
        Diagnostic::error("E0405", format!("{} has no column `{title}`", self.name))
            .at(self.header_span(), "the column titles")
            .help(help)
    }

    pub(super) fn line_span(&self, line: &Line) -> Span {
        let extent = self.grid.extent(line);
        Span::new(self.file, extent.start, extent.end)
    }

    fn take_header(&mut self, request: &Request) -> Result<(), Diagnostic> {
        let at = header::find(&self.grid, request.titles, request.set).ok_or_else(|| {
            Diagnostic::error("E0403", format!("cannot tell which row of {} is the header", self.name))
                .at(self.header_span(), "a heading above the table, or the title of its column?")
                .help("name the column in the data statement, with `by (\"its title\")`")
        })?;
        self.header = self.grid.lines[at].clone();
        self.grid.lines.drain(..=at);
        Ok(())
    }

    /// A row longer than the header has had a cell split, and all that follows is in the wrong column.
    fn check_widths(&self) -> Result<(), Diagnostic> {
        let Origin::Delimited(delimiter) = self.origin else { return Ok(()) };
        let (grid, header) = (&self.grid, &self.header);
        let is_long = |line: &&Line| line.fields > header.fields;
        let all_long = grid.lines.iter().all(|line| is_long(&line));
        let has_split_number = |line: &Line| {
            let mut pairs = grid.entries(line).windows(2).filter(|pair| pair[0].end + 1 == pair[1].start);
            pairs.any(|pair| {
                number::parse(&grid.text[pair[0].start as usize..pair[1].end as usize], Decimal::Point).is_some()
            })
        };
        let is_shifted =
            |line: &&Line| grid.last_column(line) > grid.last_column(header) || !all_long && has_split_number(line);
        let Some(line) = grid.lines.iter().filter(is_long).find(is_shifted) else { return Ok(()) };
        let message = format!(
            "{}, row {} has {} cells, but the header has {}",
            self.name, line.number, line.fields, header.fields
        );
        Err(Diagnostic::error("E0403", message)
            .at(self.line_span(line), "too many cells")
            .at(self.header_span(), "the header")
            .help(format!("put double quotes around a cell that holds `{}`", char::from(delimiter).escape_default())))
    }

    /// Keeps the titled columns and the untitled ones that hold data, but not notes beside the table.
    fn choose_columns(&mut self) {
        let grid = &self.grid;
        let last = grid.last_column(&self.header);
        let mut columns: BTreeSet<u32> = grid.entries(&self.header).iter().map(|entry| entry.column).collect();
        let gapless = columns.len() as u32 == last + 1;
        for line in grid.lines.iter().filter(|line| !gapless || grid.last_column(line) > last) {
            let entries = grid.entries(line).iter();
            let inside =
                entries.filter(|it| it.column <= last || it.column == last + 1 && number::is_numeric(grid.content(it)));
            columns.extend(inside.map(|entry| entry.column));
        }
        self.columns = columns.into_iter().collect();
        let Grid { lines, entries, .. } = &mut self.grid;
        lines.retain(|line| entries[line.entries.start as usize].column <= last);
    }

    /// The decimal marks in use in `column` or, if it shows none, in the other columns of values.
    pub(super) fn conventions(&self, column: usize) -> Conventions {
        let known = self.conventions.get_or_init(|| {
            let own: Vec<_> = self.columns.iter().map(|&column| self.survey(column)).collect();
            let values = || own.iter().skip(1);
            let all = Conventions { point: values().any(|it| it.point), comma: values().any(|it| it.comma) };
            own.iter().map(|&it| if it == Conventions::default() { all } else { it }).collect()
        });
        known[column]
    }

    fn survey(&self, column: u32) -> Conventions {
        let mut seen = Conventions::default();
        let entries = self.grid.lines.iter().filter_map(|line| self.grid.entry(line, column));
        for text in entries.filter(|entry| entry.kind == Kind::Text).map(|entry| self.grid.content(entry)) {
            let marks =
                text.bytes().fold(0, |sum, byte| sum + usize::from(byte == b'.') + 2 * usize::from(byte == b','));
            // A lone point can only confirm the point, and most cells have no more than that.
            match (marks > usize::from(seen.point)).then(|| number::convention(text)).flatten() {
                Some(Decimal::Point) => seen.point = true,
                Some(Decimal::Comma) => seen.comma = true,
                None => {}
            }
        }
        seen
    }

    pub(super) fn place(&self, line: &Line, column: usize) -> String {
        let letters = column_letters(self.columns[column]);
        let title = self.title(column).text();
        let titled =
            if title.is_empty() || line.number == self.header.number { String::new() } else { format!(" (`{title}`)") };
        format!("{}, row {}, column {letters}{titled}", self.name, line.number)
    }
}

fn read_delimited(
    path: &Path,
    bytes: &[u8],
    request: &Request,
    sources: &mut Sources,
) -> Result<(Grid, FileId, Origin), Diagnostic> {
    let name = path.display();
    if let Some(sheet) = request.sheet {
        let message = format!("`{name}` is not an .xlsx workbook, so it has no sheet `{sheet}`");
        return Err(Diagnostic::error("E0404", message).help("remove the `sheet` clause, or save the file as .xlsx"));
    }
    let text = decode(bytes);
    if text.contains('\0') {
        return Err(Diagnostic::error("E0403", format!("`{name}` is not text")).help("save it as CSV or .xlsx"));
    }
    let text: Arc<str> = if text.trim_end().contains('\n') { text.into() } else { text.replace('\r', "\n").into() };
    let file = sources.add(path, text.clone());
    let (grid, delimiter) = delimited::parse(&text, request.titles).map_err(|OpenQuote(at)| {
        Diagnostic::error("E0403", format!("a quote in `{name}` is not closed"))
            .at(Span::new(file, at, at + 1), "opened here")
            .help("end the cell with `\"`, and double any quote inside it")
    })?;
    Ok((grid, file, Origin::Delimited(delimiter)))
}
