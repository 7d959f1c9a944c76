//! A `.slpm` model that is checked once and can be instantiated many times, with other values each time.

use super::{Format, Loaded, Settings};
use crate::data::{read_text, same_title};
use crate::diagnostic::{Diagnostic, Mark, Sources, Span, closest};
use crate::language::check::{self, Checked, Definition, Program, SymbolId, SymbolKind, check};
use crate::language::instantiate::{Inputs, Outcome, Override, ParameterEntry, Tables, instantiate};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

#[derive(Clone)]
pub struct Template {
    path: PathBuf,
    pub settings: Settings,
    checked: Arc<Checked>,
    /// Those of the first instance, so that later ones read no file.
    tables: OnceLock<Tables>,
    read_seconds: f64,
}

/// How an instance was made, so that it can be made again with other data.
pub(super) struct Recipe {
    template: Template,
    /// All of them, the settings' included.
    overrides: Vec<Override>,
}

/// A parameter or a variable, or some entries of it, that an instance can override.
pub struct Target {
    /// As `Override::parse` reads it, with the name as the model spells it.
    pub text: String,
    pub holds_labels: bool,
    /// Whether its unit is such as `percent`, in which 5% is not 0.05.
    pub is_ratio: bool,
}

impl Template {
    pub fn open(path: &Path, settings: &Settings, sources: &mut Sources) -> Result<Self, Vec<Diagnostic>> {
        Self::from_text(path, &read_text(path).map_err(|error| vec![error])?, settings, sources)
    }

    /// `path` names the text in messages, and says where its tables and the files that it uses are.
    pub fn from_text(
        path: &Path,
        text: &str,
        settings: &Settings,
        sources: &mut Sources,
    ) -> Result<Self, Vec<Diagnostic>> {
        settings.check_fit(Format::Model, path).map_err(|error| vec![error])?;
        let began = Instant::now();
        let root = sources.add(path, text);
        let checked = check(root, sources, &mut |path| read_text(path));
        if checked.has_errors() {
            return Err(checked.diagnostics);
        }
        let read_seconds = began.elapsed().as_secs_f64();
        Ok(Self {
            path: path.to_owned(),
            settings: settings.clone(),
            checked: checked.into(),
            tables: OnceLock::new(),
            read_seconds,
        })
    }

    /// `overrides` outrank the settings' parameters. After the first call, `sources` must go on from that call's.
    pub fn instantiate(&self, overrides: &[Override], sources: &mut Sources) -> Result<Loaded, Vec<Diagnostic>> {
        let began = Instant::now();
        let overrides = [&self.settings.parameters, overrides].concat();
        let outcome = self.expand(Inputs { overrides: &overrides, ..Inputs::default() }, sources);
        self.tables.get_or_init(|| outcome.tables);
        let mut warnings = [&self.checked.diagnostics[..], &outcome.diagnostics].concat();
        let Some(instance) = outcome.instance else { return Err(warnings) };
        let options: Vec<_> = instance.options.iter().map(|it| (&it.name[..], &it.value[..], it.span)).collect();
        let controls = self.settings.controls_over(&options, &mut warnings);
        let (problem, expanded, recipe) =
            (instance.problem, instance.expanded, Some(Recipe { template: self.clone(), overrides }));
        let mut loaded = Loaded { problem, expanded, recipe, controls, warnings, ..Loaded::default() };
        (loaded.seconds.read, loaded.seconds.instantiate) = (self.read_seconds, began.elapsed().as_secs_f64());
        loaded.finish(&self.path, &self.settings)
    }

    fn expand(&self, inputs: Inputs, sources: &mut Sources) -> Outcome {
        let Settings { data, supplied, functions, native, cancel, .. } = &self.settings;
        let inputs = Inputs { cancel: Some(cancel), ..inputs };
        let (data_directory, native, tables) = (data.as_deref(), *native, self.tables.get());
        instantiate(&self.checked, &Inputs { data_directory, supplied, functions, native, tables, ..inputs }, sources)
    }

    pub fn program(&self) -> &Program {
        &self.checked.program
    }

    /// The files of the `data` statements, once there has been an instance.
    #[cfg(feature = "python")]
    pub fn table_paths(&self) -> Option<&[PathBuf]> {
        self.tables.get().map(|tables| &tables.paths[..])
    }

    pub fn has_extern(&self, name: &str) -> bool {
        let program = &self.checked.program;
        program
            .items
            .iter()
            .any(|item| matches!(item.definition, Definition::Extern(_)) && program[item.symbol].name == name)
    }

    /// What a title such as `price["X"]` stands for. As in other tables, the name's letter case is free.
    pub fn target(&self, target: &str, span: Span, may_be_variable: bool) -> Result<Target, Diagnostic> {
        let refuse = |message: String| Diagnostic::error("E0809", message).at(span, "named here");
        let written = Override::parse(target, "0").map_err(refuse)?;
        let (program, name) = (&self.checked.program, &written.name);
        let of_kind = |kind| program.items.iter().filter(move |item| program[item.symbol].kind == kind);
        let find = |kind| {
            let alike: Vec<_> = of_kind(kind).filter(|item| same_title(&program[item.symbol].name, name)).collect();
            alike.iter().copied().find(|item| program[item.symbol].name == *name || alike.len() == 1)
        };
        let Some(item) = find(SymbolKind::Param).or_else(|| find(SymbolKind::Var).filter(|_| may_be_variable)) else {
            let names =
                of_kind(SymbolKind::Param).chain(of_kind(SymbolKind::Var)).map(|it| program[it.symbol].name.as_str());
            let help = match closest(name, names) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "a case sets parameters and fixes variables; a table may also have `case` and `notes`".into(),
            };
            return Err(refuse(format!("the model has no parameter `{name}`")).help(help));
        };
        let symbol = &program[item.symbol];
        let parameter = if let Definition::Param(definition) = &item.definition { Some(definition) } else { None };
        if symbol.is_computed && parameter.is_some_and(|definition| !definition.is_listed()) {
            return Err(refuse(format!("`{name}` is computed, so a case cannot set it"))
                .at(symbol.span, "computed here")
                .help("write `default` in place of `=`"));
        }
        if symbol.arity.is_some_and(|arity| !written.fits(arity)) {
            let error = refuse(format!("`{target}` has the wrong number of indices")).at(symbol.span, "declared here");
            return Err(if written.key.is_empty() { error.help(format!("`{name}[*]` is every entry")) } else { error });
        }
        Ok(Target {
            text: format!("{}{}", symbol.name, target.find('[').map_or("", |bracket| &target[bracket..])),
            holds_labels: parameter.is_some_and(|definition| definition.holds_labels()),
            is_ratio: parameter.is_some() && symbol.measure.known().is_some_and(|unit| program.units.is_ratio(unit)),
        })
    }
}

impl Recipe {
    pub fn program(&self) -> &Program {
        self.template.program()
    }

    /// `None` if the model refuses the values.
    pub fn with_trials(&self, trials: &[(ParameterEntry, f64)], sources: &mut Sources) -> Option<Loaded> {
        let inputs = Inputs { overrides: &self.overrides, trials, ..Inputs::default() };
        let instance = self.template.expand(inputs, sources).instance?;
        Some(Loaded { problem: instance.problem, expanded: instance.expanded, ..Loaded::default() })
    }

    /// The cell or the formula that gave an entry its value.
    pub fn origin(&self, entry: &ParameterEntry, sources: &mut Sources) -> Mark {
        let inputs = Inputs { overrides: &self.overrides, sought: Some(entry), ..Inputs::default() };
        let declared = || Mark { span: self.program()[entry.symbol].span, message: "declared here".into() };
        self.template.expand(inputs, sources).origin.unwrap_or_else(declared)
    }

    /// 0 for a parameter that was overridden, and else how often it is named. `None` for one of the library's.
    pub fn rank(&self, symbol: SymbolId) -> Option<usize> {
        let declared = Some(&self.program()[symbol]).filter(|declared| declared.module.is_none())?;
        let uses =
            self.template.checked.index.references.iter().filter(|it| it.1 == check::Target::Symbol(declared.origin));
        let is_data = |span: &Span| {
            self.program()
                .tables
                .iter()
                .any(|table| table.statement.range().contains(&span.range().start) && table.statement.file == span.file)
        };
        Some(if self.overrides.iter().any(|it| it.name == declared.name) {
            0
        } else {
            uses.filter(|it| !is_data(&it.0)).count()
        })
    }
}
