//! Diagnostics as plain values.

use crate::diagnostic::render::to_text;
use crate::diagnostic::{Diagnostic, Sources};
use std::fmt::{self, Display};
use std::path::PathBuf;

/// An error, warning or note. It displays as the command prints it, with the lines of source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// Such as `E0201`. `slpc explain CODE` says more.
    pub code: &'static str,
    /// False for a warning or a note.
    pub is_error: bool,
    /// One line.
    pub text: String,
    /// The file, line and column, the last two from 1.
    pub place: Option<(PathBuf, usize, usize)>,
    rendered: String,
}

impl Message {
    pub(super) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        let place = diagnostic.marks.first().map(|mark| {
            let (line, column) = sources.position(mark.span);
            (sources.path(mark.span.file).to_owned(), line, column)
        });
        Self {
            code: diagnostic.code,
            is_error: diagnostic.is_error(),
            text: diagnostic.message.clone(),
            place,
            rendered: to_text(diagnostic, sources, false),
        }
    }
}

impl Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.rendered.trim_end())
    }
}

/// Why a model, its data or a setting was refused. A solve that finds no solution is not an error.
///
/// ```
/// let error = slpc::Model::from_text("minimize cost: y;").unwrap_err();
/// assert_eq!(error.messages()[0].place, Some(("model.slpm".into(), 1, 16)));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Error(Vec<Message>);

impl Error {
    /// At least one error, and the warnings that came with it.
    pub fn messages(&self) -> &[Message] {
        &self.0
    }

    pub(super) fn new(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        Self(diagnostics.iter().map(|diagnostic| Message::new(diagnostic, sources)).collect())
    }

    /// For a diagnostic without a place.
    pub(super) fn plain(diagnostic: Diagnostic) -> Self {
        Self::new(&[diagnostic], &Sources::default())
    }

    /// For an argument that is wrong whatever the model says.
    pub(super) fn argument(message: impl Into<String>) -> Self {
        Self::plain(Diagnostic::error("E0310", message))
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.iter().map(Message::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}
