//! CSV and its relatives. The scanner is our own because every cell must keep its place in the text.

use super::grid::{Entry, Grid, Kind};
use super::header::{SEARCHED_LINES, titles_in};
use std::ops::Range;
use std::sync::Arc;

/// Where a quote opens that is not closed properly.
pub struct OpenQuote(pub usize);

/// The cells of `text` and the delimiter that parts them.
pub fn parse(text: &Arc<str>, titles: &[&str]) -> Result<(Grid, u8), OpenQuote> {
    let (delimiter, start) = declared_delimiter(text).unwrap_or_else(|| (likeliest_delimiter(text, titles), 0));
    let mut scanner = Scanner::new(text, delimiter, start);
    scanner.scan(usize::MAX)?;
    Ok((scanner.grid, delimiter))
}

/// Excel's `sep=;` first line, and where the text goes on.
fn declared_delimiter(text: &str) -> Option<(u8, usize)> {
    let line = text.lines().next()?;
    match line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => Some((*delimiter, line.len())),
        _ => None,
    }
}

/// The delimiter that shows most wanted titles, and then most lines of one width. The comma loses
/// ties, as it is the likeliest to be part of a cell.
fn likeliest_delimiter(text: &Arc<str>, titles: &[&str]) -> u8 {
    let score = |delimiter: u8| {
        let mut scanner = Scanner::new(text, delimiter, 0);
        // A broken quote is reported by the full scan; the lines before it still count here.
        let _ = scanner.scan(SEARCHED_LINES);
        let grid = &scanner.grid;
        let mut widths: Vec<u32> = grid.lines.iter().map(|line| line.fields).filter(|&width| width > 1).collect();
        widths.sort_unstable();
        let alike = widths.chunk_by(|a, b| a == b).map(<[u32]>::len).max()?;
        let found = grid.lines.iter().map(|line| titles_in(grid, line, titles)).max();
        // One stray semicolon in a list of names does not make a second column.
        (2 * widths.len() > grid.lines.len() || found > Some(0) || delimiter == b',').then_some((found, alike))
    };
    let head = &text.as_bytes()[..text.len().min(1 << 16)];
    let present: Vec<u8> = [b'|', b',', b';', b'\t'].into_iter().filter(|byte| head.contains(byte)).collect();
    if present == b"," {
        return b',';
    }
    present.into_iter().filter_map(|byte| Some((score(byte)?, byte))).max_by_key(|it| it.0).map_or(b',', |it| it.1)
}

struct Scanner<'a> {
    text: &'a str,
    delimiter: u8,
    at: usize,
    line: u32,
    grid: Grid,
}

impl<'a> Scanner<'a> {
    fn new(text: &'a Arc<str>, delimiter: u8, at: usize) -> Self {
        Self { text, delimiter, at, line: 1, grid: Grid { text: text.clone(), ..Grid::default() } }
    }

    fn scan(&mut self, line_limit: usize) -> Result<(), OpenQuote> {
        let mut after_blank = false;
        while self.at < self.text.len() && self.grid.lines.len() < line_limit {
            let number = self.line;
            let mut fields = 0;
            loop {
                self.field(fields)?;
                fields += 1;
                self.at += 1;
                if self.text.as_bytes().get(self.at - 1) != Some(&self.delimiter) {
                    break;
                }
            }
            self.line += 1;
            after_blank = !self.grid.end_line(number, fields, after_blank);
        }
        Ok(())
    }

    /// Reads one cell, and stops on the delimiter or line end after it.
    fn field(&mut self, column: u32) -> Result<(), OpenQuote> {
        let end = self.field_end(self.at);
        let mut range = self.trim(self.at..end);
        let mut kind = Kind::Text;
        self.at = end;
        if !range.is_empty()
            && self.text.as_bytes()[range.start] == b'"'
            && let Some(close) = self.closing_quote(range.start, end)?
        {
            let inside = range.start + 1..close;
            self.line += self.text[inside.clone()].matches('\n').count() as u32;
            self.at = self.field_end(close);
            range = self.trim(inside);
            if self.text[range.clone()].contains('"') {
                kind = Kind::Escaped(self.grid.unescaped.len() as u32);
                self.grid.unescaped.push(self.text[range.clone()].replace("\"\"", "\""));
            }
        }
        if !range.is_empty() {
            self.grid.entries.push(Entry { start: range.start as u32, end: range.end as u32, column, kind });
        }
        Ok(())
    }

    fn field_end(&self, from: usize) -> usize {
        let rest = &self.text.as_bytes()[from..];
        from + rest.iter().position(|&byte| byte == self.delimiter || byte == b'\n').unwrap_or(rest.len())
    }

    /// `None` for a cell such as `"Sweet" crude`, whose quotes are part of its text.
    fn closing_quote(&self, open: usize, unquoted_end: usize) -> Result<Option<usize>, OpenQuote> {
        let mut at = open + 1;
        loop {
            at += self.text[at..].find('"').ok_or(OpenQuote(open))?;
            if self.text.as_bytes().get(at + 1) != Some(&b'"') {
                break;
            }
            at += 2;
        }
        if self.trim(at + 1..self.field_end(at)).is_empty() {
            Ok(Some(at))
        } else if at < unquoted_end {
            Ok(None)
        } else {
            Err(OpenQuote(open))
        }
    }

    fn trim(&self, range: Range<usize>) -> Range<usize> {
        let bytes = &self.text.as_bytes()[range.clone()];
        if bytes.first().is_none_or(u8::is_ascii_graphic) && bytes.last().is_none_or(u8::is_ascii_graphic) {
            return range;
        }
        let rest = self.text[range.clone()].trim_start_matches(is_padding);
        let start = range.end - rest.len();
        start..start + rest.trim_end_matches(is_padding).len()
    }
}

/// White space, the invisible characters that copying leaves behind, and the end-of-file mark of DOS.
pub fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}' | '\u{1a}')
}
