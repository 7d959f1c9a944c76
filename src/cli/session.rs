//! What every subcommand has at hand, and how it fails.

use super::Exit;
use super::console::Console;
use crate::api::load::{self, Loaded, Settings};
use crate::diagnostic::render::printable;
use crate::diagnostic::{Diagnostic, Sources};
use crate::report::Seconds;
use std::path::Path;
use std::time::Instant;

pub struct Session {
    pub began: Instant,
    pub console: Console,
    pub sources: Sources,
}

pub enum Failure {
    Input(Vec<Diagnostic>),
    Usage(String),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self::Input(diagnostics)
    }
}

impl Session {
    pub fn run(began: Instant, quiet: bool, command: impl FnOnce(&mut Self) -> Result<Exit, Failure>) -> Exit {
        let mut session = Self { began, console: Console::new(quiet), sources: Sources::default() };
        command(&mut session).unwrap_or_else(|failure| match failure {
            Failure::Input(diagnostics) => {
                session.show(&diagnostics);
                Exit::BadInput
            }
            Failure::Usage(message) => {
                session.console.write_error(&format!("error: {}\n", printable(&message)));
                Exit::BadUsage
            }
        })
    }

    pub fn show(&self, diagnostics: &[Diagnostic]) {
        self.console.diagnostics(diagnostics, &self.sources);
    }

    /// Loads a model and shows its warnings. It is never freed: the system does that faster when the process ends.
    pub fn load(&mut self, path: &Path, settings: &Settings) -> Result<&'static Loaded, Failure> {
        self.console.doing(|| format!("reading {}", path.display()));
        let loaded = Box::leak(Box::new(load::load(path, settings, &mut self.sources)?));
        self.show(&loaded.warnings);
        Ok(loaded)
    }

    /// The time spent so far; the solver's own stages are left at zero.
    pub fn seconds(&self, loaded: &Loaded) -> Seconds {
        Seconds { total: self.began.elapsed().as_secs_f64(), ..loaded.seconds }
    }
}
