//! A checked model, and its solves.

use super::data::Data;
use super::result::Solved;
use super::{ModelError, refusal, unknown};
use crate::api::job::{Job, starts_after};
use crate::api::load::{Format, Settings, Template};
use crate::diagnostic::{Diagnostic, Sources};
use crate::language::check::{Shape, SymbolKind};
use crate::language::instantiate::Native;
use crate::model::Timings;
use crate::report::Seconds;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

/// How often Python's signals are looked at, and how long a solve then has to end before it is left to end alone.
const SIGNAL_PERIOD: Duration = Duration::from_millis(20);
const STOP_PATIENCE: Duration = Duration::from_millis(200);
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

#[derive(Clone)]
struct Loadable {
    template: Template,
    sources: Sources,
}

type Stamps = Vec<Option<(SystemTime, u64)>>;

impl Loadable {
    fn stamps(&self) -> Stamps {
        let stamp = |path: &PathBuf| path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok();
        self.template.table_paths().unwrap_or_default().iter().map(stamp).collect()
    }
}

struct Shared {
    fresh: Loadable,
    /// With the tables that a solve read, for as long as their files are unchanged.
    with_tables: Mutex<Option<(Loadable, Stamps)>>,
}

#[pyclass(frozen, module = "slpc._core")]
pub struct Compiled(Arc<Shared>);

#[pymethods]
impl Compiled {
    #[new]
    fn new(
        python: Python<'_>,
        path: PathBuf,
        text: Option<String>,
        data: Option<PathBuf>,
        allow_native: bool,
    ) -> PyResult<Self> {
        if Format::by_extension(&path) != Some(Format::Model) {
            return Err(ModelError::new_err(format!(
                "`{}` is no .slpm model; give a model's text as `text=`",
                path.display()
            )));
        }
        let settings =
            Settings { data, native: if allow_native { Native::Load } else { Native::Refuse }, ..Settings::default() };
        let mut sources = Sources::default();
        let template = python.detach(|| match text {
            Some(text) => Template::from_text(&path, &text, &settings, &mut sources),
            None => Template::open(&path, &settings, &mut sources),
        });
        let template = template.map_err(|errors| refusal(&errors, &sources))?;
        Ok(Self(Arc::new(Shared { fresh: Loadable { template, sources }, with_tables: Mutex::default() })))
    }

    /// The indices of a set or a parameter, and for a set the labels in a member.
    fn shape(&self, name: &str) -> PyResult<(usize, Option<usize>)> {
        let Loadable { template, sources } = &self.0.fresh;
        let own = || {
            template
                .program()
                .symbols
                .iter()
                .filter(|symbol| symbol.module.is_none() && symbol.kind != SymbolKind::Unit)
        };
        let is_data = |kind| matches!(kind, SymbolKind::Set | SymbolKind::Param);
        let Some(symbol) = own().find(|symbol| symbol.name == name) else {
            return Err(unknown(
                "set or parameter",
                name,
                own().filter(|it| is_data(it.kind)).map(|it| it.name.as_str()),
            ));
        };
        let error = match symbol.shape {
            _ if !is_data(symbol.kind) => {
                Diagnostic::error("E0310", format!("the {} `{name}` takes no data", symbol.kind.noun()))
            }
            _ if symbol.is_computed => Diagnostic::error("E0310", format!("`{name}` is computed, so it cannot be set"))
                .help("write `default` in place of its `=`"),
            Shape::Set(labels) => return Ok((symbol.arity.unwrap_or(0), Some(labels))),
            _ => return Ok((symbol.arity.unwrap_or(0), None)),
        };
        Err(refusal(&[error.at(symbol.span, "declared here")], sources))
    }

    /// The solve has a thread of its own, so that this one can hear Ctrl-C.
    fn solve(
        &self,
        python: Python<'_>,
        data: Vec<(String, Py<Data>)>,
        controls: Vec<(String, String)>,
        start: Option<PyRef<'_, Solved>>,
    ) -> PyResult<Solved> {
        let supplied = data.into_iter().map(|(name, data)| (name, data.get().0.clone())).collect();
        let settings =
            Settings { supplied, controls, cancel: Arc::default(), ..self.0.fresh.template.settings.clone() };
        let (shared, stop, start) = (self.0.clone(), settings.cancel.clone(), start.map(|start| Solved::clone(&start)));
        let (sender, receiver) = crossbeam_channel::bounded(1);
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || drop(sender.send(shared.solve(settings, start))))?;
        loop {
            match python.detach(|| receiver.recv_timeout(SIGNAL_PERIOD)) {
                Ok(outcome) => return outcome.map_err(|(errors, sources)| refusal(&errors, &sources)),
                Err(error) if error.is_timeout() => {}
                Err(_) => return Err(PyRuntimeError::new_err("slpc failed; its message is on standard error")),
            }
            python.check_signals().inspect_err(|_| {
                stop.store(true, Ordering::Relaxed);
                python.detach(|| drop(receiver.recv_timeout(STOP_PATIENCE)));
            })?;
        }
    }
}

impl Shared {
    fn solve(&self, settings: Settings, start: Option<Solved>) -> Result<Solved, (Vec<Diagnostic>, Sources)> {
        let (began, stop) = (Instant::now(), settings.cancel.clone());
        let kept = || self.with_tables.lock().unwrap_or_else(PoisonError::into_inner);
        let known = kept().as_ref().filter(|(known, stamps)| known.stamps() == *stamps).map(|it| it.0.clone());
        let (is_first, mut own) = (known.is_none(), known.unwrap_or_else(|| self.fresh.clone()));
        let plain = std::mem::replace(&mut own.template.settings, settings);
        let loaded = own.template.instantiate(&[], &mut own.sources).and_then(|loaded| {
            let unsaved = Diagnostic::error("E0216", "`autosave` has no meaning here, since a `Model` saves nothing");
            let is_asked = own.template.settings.controls.iter().any(|control| control.0 == "autosave");
            loaded
                .require_variables()
                .and(if is_asked { Err(unsaved) } else { Ok(loaded) })
                .map_err(|error| vec![error])
        });
        let loaded = loaded.map_err(|errors| (errors, own.sources.clone()))?;
        own.template.settings = plain;
        if is_first {
            *kept() = Some((own.clone(), own.stamps()));
        }

        let job =
            Job { stop, model: Some((&loaded, &own.sources)), ..Job::new(&loaded.problem, &loaded.controls, began) };
        let start = start.filter(|start| !start.0.solution.values.is_empty());
        let (solution, found) = match &start {
            Some(Solved(it)) => job.run_after(&it.loaded.problem.variable_names, &it.solution.values, it.starts),
            None => job.run(None, |_, _| {}),
        };
        let starts = start.map_or_else(|| starts_after(&solution), |start| start.0.starts);
        let mut diagnostics = [&loaded.warnings[..], &found].concat();
        let (reports, Timings { compile, evaluate, lp }) =
            (loaded.reports(&solution, &mut diagnostics), solution.timings);
        let seconds = Seconds { compile, evaluate, lp, total: began.elapsed().as_secs_f64(), ..loaded.seconds };
        let (template, sources) = (own.template, own.sources);
        Ok(Solved(Arc::new(super::result::Figures {
            template,
            sources,
            loaded,
            solution,
            reports,
            diagnostics,
            seconds,
            starts,
        })))
    }
}
