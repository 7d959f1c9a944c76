//! The Python module `slpc._core`. The package in `python/` turns Python's containers into the columns taken here.

mod data;
mod model;
mod result;

use crate::diagnostic::{Diagnostic, Sources, closest, render};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;

pyo3::import_exception!(slpc._errors, ModelError);
pyo3::import_exception!(slpc._errors, UnknownName);

fn rendered(diagnostic: &Diagnostic, sources: &Sources) -> String {
    render::to_text(diagnostic, sources, false).trim_end().to_owned()
}

/// Warnings are left out, so that the text starts with the cause.
fn refusal(diagnostics: &[Diagnostic], sources: &Sources) -> PyErr {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    ModelError::new_err(errors.map(|error| rendered(error, sources)).collect::<Vec<_>>().join("\n"))
}

fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> PyErr {
    let error = Diagnostic::error("E0310", format!("the model has no {what} `{name}`"));
    let error =
        closest(name, known).into_iter().fold(error, |error, near| error.help(format!("did you mean `{near}`?")));
    UnknownName::new_err(rendered(&error, &Sources::default()))
}

/// Runs the `slpc` command, and gives its exit status.
#[pyfunction]
fn command(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| crate::cli::run(arguments))
}

#[pymodule(name = "_core")]
fn core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // The system's word, since a program that embeds Python may have no `sys.executable`, or be it.
    let is_python = |path: &PathBuf| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("python"));
    let named = || module.py().import("sys").ok()?.getattr("executable").ok()?.extract().ok();
    std::env::current_exe().ok().filter(is_python).or_else(named).into_iter().for_each(crate::platform::preload_into);
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<data::Data>()?;
    module.add_class::<model::Compiled>()?;
    module.add_class::<result::Solved>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
