//! From a file in any format to a problem with its controls.

mod advice;
mod format;
mod results;
mod template;
mod worth;

pub use advice::advise;
pub use format::Format;
use template::Recipe;
pub use template::{Target, Template};

use crate::controls::Controls;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::formats::{mps, nl};
use crate::language::instantiate::{Expanded, Native, Override, Supplied};
use crate::model::{Problem, Sense, UserFunction};
use crate::report::Seconds;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

/// What the caller says about a model, which outranks what the model says.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub data: Option<PathBuf>,
    pub parameters: Vec<Override>,
    pub supplied: Vec<(String, Supplied)>,
    pub functions: Vec<Arc<dyn UserFunction>>,
    pub controls: Vec<(String, String)>,
    pub sense: Option<Sense>,
    pub native: Native,
    pub revise: Vec<PathBuf>,
    /// Of an `.nl` file, from 1; 0 is none.
    pub objective: Option<usize>,
    /// Once it is set, expanding a model ends with no problem and no message.
    pub cancel: Arc<AtomicBool>,
}

#[derive(Default)]
pub struct Loaded {
    /// The file's name, without its folder.
    pub name: String,
    pub problem: Problem,
    pub controls: Controls,
    pub warnings: Vec<Diagnostic>,
    /// Only `read` and `instantiate` are filled in.
    pub seconds: Seconds,
    /// What the answer to an `.nl` file must repeat.
    pub protocol: nl::Protocol,
    expanded: Expanded,
    recipe: Option<Recipe>,
}

/// An `Err` holds the warnings too.
pub fn load(path: &Path, settings: &Settings, sources: &mut Sources) -> Result<Loaded, Vec<Diagnostic>> {
    let format = Format::of(path).map_err(|error| vec![error])?;
    if format == Format::Model {
        return Template::open(path, settings, sources)?.instantiate(&[], sources);
    }
    settings.check_fit(format, path).map_err(|error| vec![error])?;
    let (began, mut loaded) = (Instant::now(), Loaded::default());
    loaded.controls = settings.controls_over(&[], &mut loaded.warnings);
    let warnings;
    if format == Format::Mps {
        (loaded.problem, warnings) = mps::read(path, &settings.revise, settings.native, &loaded.controls, sources)?;
    } else {
        let instance = nl::read(path, settings.objective, sources).map_err(|error| vec![error])?;
        (loaded.problem, loaded.protocol, warnings) = (instance.problem, instance.protocol, instance.warnings);
        // The reader keeps no text, but the file must still count as an input.
        sources.add(path, "");
    }
    loaded.warnings.extend(warnings);
    loaded.seconds.read = began.elapsed().as_secs_f64();
    loaded.finish(path, settings)
}

impl Settings {
    /// Refuses a setting that the format would ignore.
    fn check_fit(&self, format: Format, path: &Path) -> Result<(), Diagnostic> {
        let uses = [
            ("--data", self.data.is_some(), Format::Model),
            ("--set", !self.parameters.is_empty(), Format::Model),
            ("--revise", !self.revise.is_empty(), Format::Mps),
        ];
        let Some((flag, _, needed)) = uses.into_iter().find(|&(_, given, needed)| given && needed != format) else {
            return Ok(());
        };
        let kind = if needed == Format::Model { ".slpm" } else { "MPS" };
        Err(Diagnostic::error("E0802", format!("`{flag}` is for {kind} models, and `{}` is not one", path.display())))
    }

    /// The model's own options, then these settings' controls.
    pub fn controls_over(&self, options: &[(&str, &str, Span)], diagnostics: &mut Vec<Diagnostic>) -> Controls {
        let own = options.iter().map(|&(name, value, span)| (name, value, Some(span)));
        let given = own.chain(self.controls.iter().map(|(name, value)| (name.as_str(), value.as_str(), None)));
        let mut controls = Controls::default();
        let outcomes: Vec<_> = given.map(|(name, value, span)| (name, controls.set(name, value), span)).collect();
        for (name, outcome, span) in outcomes {
            let diagnostic = match outcome.map(|note| note.or_else(|| controls.note_if_idle(name))) {
                Ok(None) => continue,
                Ok(Some(note)) => Diagnostic::warning("W0808", note),
                Err(message) => Diagnostic::error("E0216", message),
            };
            diagnostics.push(diagnostic.at(span, "set here"));
        }
        controls
    }
}

impl Loaded {
    /// For a problem that was built in code.
    pub fn of(problem: Problem, settings: &Settings) -> Result<Self, Vec<Diagnostic>> {
        let mut loaded = Self { problem, ..Self::default() };
        loaded.controls = settings.controls_over(&[], &mut loaded.warnings);
        loaded.finish(Path::new(""), settings)
    }

    /// Stands for an `.nl` file of which only the header is known.
    pub fn unread(protocol: nl::Protocol) -> Self {
        Self { protocol, ..Self::default() }
    }

    /// Refuses a model that leaves nothing to decide. A file that is meant to be used by others loads all the same.
    pub fn require_variables(&self) -> Result<(), Diagnostic> {
        if !self.problem.variables.is_empty() {
            return Ok(());
        }
        let error = Diagnostic::error("E0811", "the model has no variables, so there is nothing to solve");
        Err(match self.problem.variable_names.families().first() {
            Some(family) => error
                .at(family.span, format!("`{}` has no entries", family.name))
                .help("its index set is empty: check the data that fills the set, and any filter on it"),
            None => error
                .at(self.problem.objective_span, "this is a constant")
                .help("declare what the solver may choose, as in `var x >= 0;`, or name the model that uses this file"),
        })
    }

    fn finish(mut self, path: &Path, settings: &Settings) -> Result<Self, Vec<Diagnostic>> {
        if self.warnings.iter().any(Diagnostic::is_error) {
            return Err(self.warnings);
        }
        if Format::by_extension(path) != Some(Format::Mps) && self.controls.files != Controls::default().files {
            let note = "the controls for reading MPS, such as `rhsname`, have no effect on this kind of model";
            self.warnings.push(Diagnostic::warning("W0808", note));
        }
        self.name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.problem.sense = match (settings.sense, self.controls.objsense) {
            (Some(sense), _) => sense,
            (None, 0) => self.problem.sense,
            (None, 1..) => Sense::Minimize,
            (None, _) => Sense::Maximize,
        };
        Ok(self)
    }
}
