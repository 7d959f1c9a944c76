//! A diagnostic as one JSON object.

use crate::diagnostic::{Diagnostic, Sources, Span};
use serde_json::{Value, json};

/// Lines and columns count from 1, columns in characters; an end is the first place past the span.
pub fn to_json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let placed = |span: Span, key: &str, text: &str| {
        let (line, column) = sources.position(span);
        let (end_line, end_column) = sources.position(Span { start: span.end, ..span });
        json!({
            "file": sources.path(span.file).to_string_lossy(),
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            key: text,
        })
    };
    let labels = diagnostic.marks.iter().map(|mark| placed(mark.span, "message", &mark.message));
    let fixes = diagnostic.fixes.iter().map(|fix| {
        let mut entry = placed(fix.span, "replacement", &fix.replacement);
        entry["title"] = fix.title.as_str().into();
        entry
    });
    json!({
        "severity": diagnostic.severity.name(),
        "code": diagnostic.code,
        "message": diagnostic.message,
        "labels": labels.collect::<Vec<_>>(),
        "help": diagnostic.help,
        "fixes": fixes.collect::<Vec<_>>(),
    })
}
