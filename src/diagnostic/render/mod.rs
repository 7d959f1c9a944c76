//! Diagnostics as text for people and as JSON for programs.

mod excerpt;
mod json;
mod text;

pub use json::to_json;
pub use text::to_text;

use super::Severity;
use std::borrow::Cow;

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

/// Users' text with its control characters replaced, so that it cannot steer a terminal or break a line.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().all(|character| printable_character(character) == character) {
        return text.into();
    }
    text.chars().map(printable_character).collect()
}

fn printable_character(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => ' ',
        '\u{2028}' | '\u{2029}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::{Diagnostic, Sources, Span};

    fn marked(text: &str, start: usize, end: usize) -> (Diagnostic, Sources) {
        let mut sources = Sources::default();
        let span = Span::new(sources.add("m.slpm", text), start, end);
        (Diagnostic::error("E0201", "unknown name").at(span, "here").help("declare it"), sources)
    }

    fn rendered(text: &str, start: usize, end: usize) -> String {
        let (diagnostic, sources) = marked(text, start, end);
        to_text(&diagnostic, &sources, false)
    }

    #[test]
    fn shows_the_line_and_its_place() {
        let text = rendered("var é;\r\nminimize c: é + y;\r\n", 26, 27);
        assert!(text.starts_with("error[E0201]: unknown name\n"), "{text}");
        assert!(text.contains("m.slpm:2:17") && text.contains("2 │ minimize c: é + y;"), "{text}");
        assert!(text.contains("declare it") && !text.contains('\x1b'), "{text}");
    }

    #[test]
    fn a_huge_line_is_cut_around_the_mark() {
        let line = format!("{}needle{}", "a ".repeat(100_000), " b".repeat(100_000));
        let text = rendered(&line, 200_000, 200_006);
        assert!(text.len() < 2000 && text.contains("needle") && text.contains("m.slpm:1:200001"), "{text}");
    }

    #[test]
    fn any_span_renders() {
        let text = "a\u{2028}é😀\r\n\n\x1b[31m\tb\n";
        for start in 0..text.len() + 2 {
            for end in 0..text.len() + 2 {
                let shown = rendered(text, start, end);
                assert!(shown.contains("here") && !shown.contains('\x1b'), "{start}..{end}: {shown}");
            }
        }
        assert!(rendered("", 0, 0).contains("here"));
    }

    #[test]
    fn json_counts_columns_in_characters() {
        let (diagnostic, sources) = marked("var é;\nlet a = é + y;", 21, 22);
        let label = &to_json(&diagnostic, &sources)["labels"][0];
        assert_eq!((&label["line"], &label["column"], &label["end_column"]), (&2.into(), &13.into(), &14.into()));
    }
}
