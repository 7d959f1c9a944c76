//! The few lines of a file that a diagnostic shows. Files and single lines can be huge, and may hold anything.

use super::printable_character;
use crate::diagnostic::{Mark, Sources};
use std::ops::Range;

/// Bytes kept on each side of a mark on a long line.
const MARGIN: usize = 100;
/// A longer mark is cut short.
const MARK_BYTES: usize = 600;
const MARK_LINES: usize = 8;
/// Marks further apart than this many bytes go in separate excerpts.
const REACH: usize = 400;

pub struct Excerpt<'a> {
    /// As in `model.slpm:3:7`, for the first mark.
    pub place: String,
    /// Counted from 0.
    pub first_line: usize,
    pub text: String,
    /// In characters of `text`, and the mark's position in the diagnostic.
    pub marks: Vec<(Range<usize>, usize, &'a str)>,
}

/// Neighbouring marks share an excerpt. The first excerpt holds the first mark.
pub fn excerpts<'a>(marks: &'a [Mark], sources: &Sources) -> Vec<Excerpt<'a>> {
    let mut groups: Vec<(Range<usize>, Vec<usize>)> = Vec::new();
    for (index, mark) in marks.iter().enumerate() {
        let text = sources.text(mark.span.file);
        let window = window(text, shown_range(text, mark));
        let is_near = |(other, members): &&mut (Range<usize>, Vec<usize>)| {
            marks[members[0]].span.file == mark.span.file
                && window.start <= other.end + REACH
                && other.start <= window.end + REACH
        };
        match groups.iter_mut().find(is_near) {
            Some((other, members)) => {
                *other = other.start.min(window.start)..other.end.max(window.end);
                members.push(index);
            }
            None => groups.push((window, vec![index])),
        }
    }
    groups.into_iter().map(|(window, members)| excerpt(marks, sources, window, &members)).collect()
}

fn excerpt<'a>(marks: &'a [Mark], sources: &Sources, window: Range<usize>, members: &[usize]) -> Excerpt<'a> {
    let span = marks[members[0]].span;
    let whole = sources.text(span.file);
    let (line, column) = sources.position(span);
    let before = if window.start == 0 || whole[..window.start].ends_with('\n') { "" } else { "…" };
    // The closing space gives a mark at the end of a line something to point at.
    let after = if window.end == whole.len() || whole[window.end..].starts_with('\n') { " " } else { "…" };
    let shown = whole[window.clone()].chars().map(|it| if it == '\n' { it } else { printable_character(it) });
    let offset = |byte: usize| before.chars().count() + whole[window.start..byte].chars().count();
    let mut marks: Vec<_> = members
        .iter()
        .map(|&index| {
            let range = shown_range(whole, &marks[index]);
            let start = offset(range.start);
            (start..offset(range.end).max(start + 1), index, marks[index].message.as_str())
        })
        .collect();
    marks.sort_by_key(|(range, ..)| range.end);
    Excerpt {
        place: format!("{}:{line}:{column}", sources.path(span.file).display()),
        first_line: whole[..window.start].matches('\n').count(),
        text: before.chars().chain(shown).chain(after.chars()).collect(),
        marks,
    }
}

fn shown_range(text: &str, mark: &Mark) -> Range<usize> {
    let start = text.floor_char_boundary(mark.span.start as usize);
    let end = text.floor_char_boundary((mark.span.end as usize).clamp(start, start + MARK_BYTES));
    let marked = &text[start..end];
    let kept = marked.match_indices('\n').nth(MARK_LINES - 1).map_or(marked, |(newline, _)| &marked[..newline]);
    start..start + kept.trim_end_matches(['\r', '\n']).len()
}

fn window(text: &str, range: Range<usize>) -> Range<usize> {
    let from = text.floor_char_boundary(range.start.saturating_sub(MARGIN));
    let to = text.floor_char_boundary(range.end + MARGIN);
    let start = text[from..range.start].rfind('\n').map_or(from, |newline| from + newline + 1);
    start..text[range.end..to].find('\n').map_or(to, |newline| range.end + newline)
}
