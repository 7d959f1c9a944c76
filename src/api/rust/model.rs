//! A model, what the caller says about it, and its solves.

use super::event::{Callback, Relay};
use super::instance::Instance;
use super::{Error, Event, Function, Key, Message, Solution, Value};
use crate::api::job::Job;
use crate::api::load::{self, Format, Loaded, Settings, Template};
use crate::api::save::start_by_name;
use crate::controls::{self, Controls};
use crate::diagnostic::{Diagnostic, Sources};
use crate::language::instantiate::{Native, Override, Supplied};
use crate::model::{Checkpoint, Problem, UserFunction};
use crate::monitor::Observer;
use std::fmt::{self, Debug, Display};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

enum Origin {
    Language(Box<Template>),
    /// MPS or `.nl`.
    File(PathBuf),
    Code(Box<Problem>),
}

/// A model with its data and settings. It can be changed and solved any number of times.
///
/// Names and indices are checked against the model when it is next solved.
///
/// ```
/// let mut model = slpc::Model::from_text(
///     "set Products;
///      param price[Products];
///      param hours default 10;
///      var make[Products] >= 0;
///      maximize profit: sum(price[p] * make[p] - make[p]^2 for p in Products);
///      constraint time: sum(make[p] for p in Products) <= hours;",
/// )?;
/// model.set_members("Products", ["wax", "oil"])?;
/// model.set_values("price", [("wax", 10.0), ("oil", 14.0)])?;
/// let first = model.solve()?;
/// assert!((first.value("make", "oil").unwrap() - 6.0).abs() < 1e-4);
///
/// model.set_value("hours", (), 8)?;
/// model.start_from(&first);
/// assert!((model.solve()?.dual("time", ()).unwrap() - 4.0).abs() < 1e-4);
/// # Ok::<(), slpc::Error>(())
/// ```
pub struct Model {
    origin: Origin,
    settings: Settings,
    sources: Sources,
    /// Kept until the settings change.
    instance: Option<Arc<Instance>>,
    start: Option<(Arc<Instance>, Vec<f64>)>,
}

impl Model {
    /// Compiles `.slpm` text. The tables and files that it names are found from the current folder.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        Self::compile(|sources| Template::from_text("model.slpm".as_ref(), text, &Settings::default(), sources))
    }

    /// Reads a `.slpm`, `.mps`, `.mat` or `.nl` file, which may be gzipped.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if Format::by_extension(path) == Some(Format::Model) {
            return Self::compile(|sources| Template::open(path, &Settings::default(), sources));
        }
        let mut model = Self::new(Origin::File(path.to_owned()), Sources::default());
        match model.instance() {
            // The caller has had no chance yet to allow native code.
            Err(error) if error.messages().iter().any(|it| it.is_error && it.code != "E0603") => Err(error),
            _ => Ok(model),
        }
    }

    pub(super) fn from_problem(problem: Problem) -> Self {
        Self::new(Origin::Code(Box::new(problem)), Sources::default())
    }

    fn compile(read: impl FnOnce(&mut Sources) -> Result<Template, Vec<Diagnostic>>) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let template = read(&mut sources).map_err(|errors| Error::new(&errors, &sources))?;
        Ok(Self::new(Origin::Language(Box::new(template)), sources))
    }

    fn new(origin: Origin, sources: Sources) -> Self {
        Self { origin, settings: Settings::default(), sources, instance: None, start: None }
    }

    /// Gives a set its members, in place of its `data` statements. For an indexed set, each is the index followed by
    /// the member.
    pub fn set_members(&mut self, set: &str, members: impl IntoIterator<Item: Into<Key>>) -> Result<(), Error> {
        let members = members.into_iter().map(|member| member.into().into_labels());
        self.supply(set, Supplied::Members(Arc::new(members.collect::<Result<_, _>>()?)))
    }

    /// Gives a parameter its values, in place of its `data` statements and of all that was set for it before.
    pub fn set_values(
        &mut self,
        parameter: &str,
        values: impl IntoIterator<Item = (impl Into<Key>, impl Into<Value>)>,
    ) -> Result<(), Error> {
        let values = values
            .into_iter()
            .map(|(key, value)| Ok((key.into().into_labels()?, Some(value.into().into_datum(parameter)?))));
        self.supply(parameter, Supplied::Values(Arc::new(values.collect::<Result<_, Error>>()?)))
    }

    /// Changes one entry of a parameter, as `--set` does.
    pub fn set_value(&mut self, parameter: &str, key: impl Into<Key>, value: impl Into<Value>) -> Result<(), Error> {
        let (key, value) = (key.into().into_labels()?, value.into().into_datum(parameter)?);
        let parameters = &mut self.language_settings()?.parameters;
        parameters.retain(|earlier| earlier.key != key || earlier.name != parameter);
        parameters.push(Override { name: parameter.to_owned(), key, value });
        Ok(())
    }

    /// Takes back the members, values or function that were given for `name`.
    pub fn unset(&mut self, name: &str) {
        let settings = self.settings_mut();
        settings.supplied.retain(|earlier| earlier.0 != name);
        settings.parameters.retain(|earlier| earlier.name != name);
        settings.functions.retain(|earlier| earlier.name() != name);
    }

    /// Calls `function` for the `extern fn` of its name, whose library is then not loaded.
    pub fn set_function(&mut self, function: Function) -> Result<(), Error> {
        let name = function.0.name();
        if !matches!(&self.origin, Origin::Language(template) if template.has_extern(name)) {
            return Err(Error::argument(format!("the model has no `extern fn {name}`")));
        }
        self.unset(name);
        self.settings.functions.push(Arc::new(function.0));
        Ok(())
    }

    /// Lets the model load the shared libraries that it names. A library can run any code.
    pub fn allow_native(&mut self) {
        self.settings_mut().native = Native::Load;
    }

    /// Sets a control that `slpc options` lists. It outranks the model's own `option`.
    pub fn set_control(&mut self, name: &str, value: impl Display) -> Result<(), Error> {
        let refuse = |message| Error::plain(Diagnostic::error("E0216", message));
        let (name, value) = (controls::find(name).map_err(refuse)?.name, value.to_string());
        if name == "autosave" {
            return Err(refuse("`autosave` has no meaning here, since a `Model` writes no files".to_owned()));
        }
        Controls::default().set(name, &value).map_err(refuse)?;
        let controls = &mut self.settings_mut().controls;
        controls.retain(|earlier| earlier.0 != name);
        controls.push((name.to_owned(), value));
        Ok(())
    }

    /// Starts the next solve from `solution`. Variables are matched by name and index, so the data may have changed.
    pub fn start_from(&mut self, solution: &Solution) {
        self.start = Some((solution.instance.clone(), solution.figures.values.clone()));
    }

    /// Expands the model with its data, without solving it, and gives the warnings.
    pub fn check(&mut self) -> Result<Vec<Message>, Error> {
        let instance = self.instance()?;
        Ok(instance.loaded.warnings.iter().map(|warning| Message::new(warning, &self.sources)).collect())
    }

    /// Solves the model. `Err` is for a model or data that cannot be used; [`Solution::status`] says how a solve ended.
    pub fn solve(&mut self) -> Result<Solution, Error> {
        self.run(None)
    }

    /// Solves the model, and calls `callback` on this thread at each [`Event`]. `Break` stops the solve, which gives
    /// its best point so far.
    ///
    /// ```
    /// use slpc::{Event, Model};
    /// use std::ops::ControlFlow::{Break, Continue};
    ///
    /// let mut model = Model::from_text("var x >= 1, <= 9; minimize f: exp(x) - 20 * x;")?;
    /// model.set_control("method", "classic")?;
    /// let solution = model.solve_with(|event| match event {
    ///     Event::IterationEnd { iteration: 2, .. } => Break(()),
    ///     _ => Continue(()),
    /// })?;
    /// assert_eq!(solution.attribute("iter"), Some(2.into()));
    /// # Ok::<(), slpc::Error>(())
    /// ```
    pub fn solve_with(
        &mut self,
        mut callback: impl FnMut(Event<'_>) -> ControlFlow<()> + Send,
    ) -> Result<Solution, Error> {
        self.run(Some(&mut callback))
    }

    fn run(&mut self, callback: Option<Callback>) -> Result<Solution, Error> {
        let began = Instant::now();
        let instance = self.instance()?;
        instance.loaded.require_variables().map_err(|error| Error::new(&[error], &self.sources))?;
        let Loaded { problem, controls, warnings, .. } = &instance.loaded;
        let start = self.take_start(problem);
        let relay = callback.map(|callback| Relay::new(&instance, callback));
        let observer = relay.as_ref().map(|relay| relay as &dyn Observer);
        let model = Some((&instance.loaded, &self.sources));
        let (figures, found) =
            Job { observer, model, ..Job::new(problem, controls, began) }.run(start.as_ref(), |_, _| {});
        let mut diagnostics = [&warnings[..], &found].concat();
        relay.into_iter().for_each(Relay::finish);
        let reports = instance.loaded.reports(&figures, &mut diagnostics);
        let messages = diagnostics.iter().map(|diagnostic| Message::new(diagnostic, &self.sources)).collect();
        Ok(Solution { instance, figures, reports, messages })
    }

    fn take_start(&mut self, problem: &Problem) -> Option<Checkpoint> {
        let (earlier, values) = self.start.take()?;
        let names = &earlier.loaded.problem.variable_names;
        let known = values.into_iter().enumerate().filter(|(_, value)| value.is_finite());
        let (start, matched) = start_by_name(problem, known.map(|(position, value)| (names.parts(position), value)));
        (matched > 0).then_some(start)
    }

    fn instance(&mut self) -> Result<Arc<Instance>, Error> {
        if let Some(instance) = &self.instance {
            return Ok(instance.clone());
        }
        let loaded = match &mut self.origin {
            Origin::Language(template) => {
                template.settings.clone_from(&self.settings);
                template.instantiate(&[], &mut self.sources)
            }
            Origin::File(path) => {
                self.sources = Sources::default();
                load::load(path, &self.settings, &mut self.sources)
            }
            Origin::Code(problem) => Loaded::of(Problem::clone(problem), &self.settings),
        };
        let loaded = loaded.map_err(|errors| Error::new(&errors, &self.sources))?;
        Ok(self.instance.insert(Arc::new(Instance::new(loaded))).clone())
    }

    fn supply(&mut self, name: &str, data: Supplied) -> Result<(), Error> {
        self.language_settings()?;
        self.unset(name);
        self.settings.supplied.push((name.to_owned(), data));
        Ok(())
    }

    fn settings_mut(&mut self) -> &mut Settings {
        self.instance = None;
        &mut self.settings
    }

    fn language_settings(&mut self) -> Result<&mut Settings, Error> {
        match self.origin {
            Origin::Language(_) => Ok(self.settings_mut()),
            _ => Err(Error::plain(Diagnostic::error("E0802", "only a .slpm model has sets and parameters"))),
        }
    }
}

impl Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Model").field("controls", &self.settings.controls).finish_non_exhaustive()
    }
}
