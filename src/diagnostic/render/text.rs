//! A diagnostic drawn around its source lines.

use super::excerpt::{Excerpt, excerpts};
use super::printable;
use crate::diagnostic::{Diagnostic, Severity, Sources};
use ariadne::{Color, Config, Fmt, Label, Report, ReportKind, Source};

const FRAME: Color = Color::Fixed(246);

/// Ends with a newline.
pub fn to_text(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let tint = match diagnostic.severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
        Severity::Note => Color::Cyan,
    };
    let paint = |text: &str, tint: Color| if colour { text.fg(tint).to_string() } else { text.to_owned() };
    let heading = paint(&format!("{}[{}]:", diagnostic.severity.name(), diagnostic.code), tint);
    let mut text = format!("{heading} {}\n", indented(&diagnostic.message, "  "));
    let excerpts = excerpts(&diagnostic.marks, sources);
    let last_line = |excerpt: &Excerpt| excerpt.first_line + excerpt.text.matches('\n').count() + 1;
    let margin = " ".repeat(excerpts.iter().map(|it| last_line(it).to_string().len() + 2).max().unwrap_or(2));
    for (index, excerpt) in excerpts.iter().enumerate() {
        let corner = if index == 0 { "╭─[" } else { "├─[" };
        text += &format!("{margin}{} {} {}\n", paint(corner, FRAME), printable(&excerpt.place), paint("]", FRAME));
        let drawn = draw(excerpt, colour.then_some(tint));
        let lines: Vec<_> = drawn.lines().collect();
        // The frame is ours, since ariadne knows only the excerpt's columns, not the file's.
        let padding = &margin[lines.get(1).map_or(0, |it| it.len() - it.trim_start().len()).min(margin.len())..];
        for line in lines.get(3..lines.len().saturating_sub(1)).unwrap_or_default() {
            text += &format!("{padding}{}\n", line.trim_end());
        }
    }
    let bar = if excerpts.is_empty() { String::new() } else { paint("│ ", FRAME) };
    if let Some(help) = &diagnostic.help {
        text += &format!("{margin}{bar}help: {}\n", indented(help, &format!("{margin}{bar}      ")));
    }
    if !excerpts.is_empty() {
        text += &(paint(&("─".repeat(margin.len()) + "╯"), FRAME) + "\n");
    }
    text
}

fn indented(text: &str, indent: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join(&format!("\n{indent}"))
}

fn draw(excerpt: &Excerpt, tint: Option<Color>) -> String {
    // Empty lines before the excerpt give it the file's line numbers.
    let skipped = excerpt.first_line;
    let source = Source::from("\n".repeat(skipped) + &excerpt.text);
    let labels = excerpt.marks.iter().map(|(range, position, message)| {
        let message = if message.is_empty() { "here" } else { message };
        let label = Label::new(range.start + skipped..range.end + skipped).with_message(printable(message));
        match tint {
            Some(tint) => label.with_color(if *position == 0 { tint } else { Color::Blue }),
            None => label,
        }
    });
    let report = Report::build(ReportKind::Error, 0..0)
        .with_config(Config::new().with_color(tint.is_some()))
        .with_labels(labels)
        .finish();
    let mut drawn = Vec::new();
    report.write(source, &mut drawn).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&drawn).into_owned()
}
