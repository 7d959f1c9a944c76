//! One cell, read as a key or as a number.

use super::grid::{Entry, Kind, Line};
use super::number::{self, Decimal};
use super::table::{Conventions, Origin, Table};
use crate::diagnostic::{Diagnostic, Span};

/// What spreadsheets leave in a CSV file where a formula failed.
const ERROR_VALUES: [&str; 13] = [
    "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#NV", "#WERT!",
    "#BEZUG!", "#VALEUR!",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key<'a> {
    Integer(i64),
    Text(&'a str),
}

impl<'a> Key<'a> {
    /// An integer only if that is how the integer is written: `007`, `+7` and `-0` are text.
    pub fn of(text: &'a str) -> Self {
        let plain = text == "0" || matches!(text.as_bytes(), [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..]);
        plain.then(|| text.parse().ok()).flatten().map_or(Self::Text(text), Self::Integer)
    }
}

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    table: &'a Table,
    line: &'a Line,
    column: usize,
    entry: Option<&'a Entry>,
}

impl<'a> Cell<'a> {
    pub(super) fn new(table: &'a Table, line: &'a Line, column: usize) -> Self {
        Self { table, line, column, entry: table.grid.entry(line, table.columns[column]) }
    }

    pub fn is_empty(self) -> bool {
        self.entry.is_none()
    }

    /// Without quotes or the spaces around it.
    pub fn text(self) -> &'a str {
        self.entry.map_or("", |entry| self.table.grid.content(entry))
    }

    /// The cell's text, or its whole row if it is empty.
    pub fn span(self) -> Span {
        let own = |entry: &Entry| Span { file: self.table.file, start: entry.start, end: entry.end };
        self.entry.map_or_else(|| self.table.line_span(self.line), own)
    }

    /// For messages: "`plan.xlsx`, sheet `Feeds`, row 4, column C (`cost`)".
    pub fn place(self) -> String {
        self.table.place(self.line, self.column)
    }

    /// The cell as a label; an empty one is an error.
    pub fn key(self) -> Result<Key<'a>, Diagnostic> {
        self.check_value()?;
        if self.is_empty() {
            let help = "every row needs its keys, and every column of a `wide` table its title";
            return Err(self.error("E0408", "a key is missing", "in this row").help(help));
        }
        Ok(Key::of(self.text()))
    }

    /// The cell as a number, never NaN; `None` if it is empty.
    pub fn number(self) -> Result<Option<f64>, Diagnostic> {
        let Some(entry) = self.entry else { return Ok(None) };
        let text = self.text();
        if let Some(value) = number::plain(text)
            && (entry.kind == Kind::Number || self.table.decimal != Some(Decimal::Comma))
            && (entry.kind == Kind::Number || !number::could_be_grouped(text) || self.mark() == Some(Decimal::Point))
        {
            return Ok(Some(value));
        }
        self.check_value()?;
        let read = |decimal| number::parse(text, decimal).filter(|_| self.table.decimal.is_none_or(|it| it == decimal));
        match (read(Decimal::Point), read(Decimal::Comma)) {
            (Some(point), Some(comma)) if point != comma => match self.mark() {
                Some(Decimal::Point) => Ok(Some(point)),
                Some(Decimal::Comma) => Ok(Some(comma)),
                None => Err(self.ambiguous(point, comma)),
            },
            (Some(value), _) | (_, Some(value)) => Ok(Some(value)),
            _ if text.eq_ignore_ascii_case("true") => Ok(Some(1.0)),
            _ if text.eq_ignore_ascii_case("false") => Ok(Some(0.0)),
            _ => Err(self.not_a_number()),
        }
    }

    /// The decimal mark of a cell such as `1,234` or `1.234`, if anything settles it.
    fn mark(self) -> Option<Decimal> {
        self.table.decimal.or_else(|| {
            let has_point = self.text().contains('.');
            let delimited_by = |delimiter| self.table.origin == Origin::Delimited(delimiter);
            match self.table.conventions(self.column) {
                Conventions { point: true, comma: false } => Some(Decimal::Point),
                // Between commas, `1.234` beside `"1,5"` is as likely a slip as a thousand.
                Conventions { point: false, comma: true } => {
                    (!(has_point && delimited_by(b','))).then_some(Decimal::Comma)
                }
                Conventions { point: false, comma: false } => {
                    (has_point && !delimited_by(b';')).then_some(Decimal::Point)
                }
                Conventions { point: true, comma: true } => None,
            }
        })
    }

    fn check_value(self) -> Result<(), Diagnostic> {
        let text = self.text();
        match self.entry.map(|entry| entry.kind) {
            Some(Kind::Uncalculated) => Err(self
                .error("E0406", "a formula was saved without its result", "never calculated")
                .help("open the workbook in a spreadsheet program and save it again")),
            kind if kind == Some(Kind::Error) || text.starts_with('#') && ERROR_VALUES.contains(&text) => Err(self
                .error("E0406", &format!("the cell holds the error `{text}`"), "a formula failed here")
                .help("mend the formula, or empty the cell to give no value")),
            _ => Ok(()),
        }
    }

    fn ambiguous(self, point: f64, comma: f64) -> Diagnostic {
        self.error("E0407", &format!("`{}` could be {point} or {comma}", self.text()), "ambiguous").help(format!(
            "end the data statement with `decimal \".\"` to read {point}, or `decimal \",\"` to read {comma}"
        ))
    }

    fn not_a_number(self) -> Diagnostic {
        let text = self.text();
        let help = if number::is_numeric(text) {
            "it does not agree with the statement's `decimal` clause"
        } else if text.starts_with(['–', '—']) && text.chars().count() > 1 {
            "it starts with a typographic dash; write `-`"
        } else {
            "write the number alone, with no unit or currency, or empty the cell to give no value"
        };
        let shown = &text[..text.floor_char_boundary(60)];
        self.error("E0406", &format!("`{shown}` is not a number"), "expected a number").help(help)
    }

    fn error(self, code: &'static str, what: &str, mark: &str) -> Diagnostic {
        Diagnostic::error(code, format!("{}: {what}", self.place())).at(self.span(), mark)
    }
}
