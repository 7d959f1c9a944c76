//! What a solve gives back.

use super::data::{Bytes, Plain, columns_of};
use super::{ModelError, refusal, rendered, unknown};
use crate::api::load::{Loaded, Template};
use crate::diagnostic::{Diagnostic, Sources};
use crate::model::{Family, Solution};
use crate::report::{self, Cell, Destination, Outcome, Seconds, Sensitivities, Style, Table};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use std::sync::Arc;

pub struct Figures {
    pub template: Template,
    pub sources: Sources,
    pub loaded: Loaded,
    pub solution: Solution,
    pub reports: Vec<Table>,
    pub diagnostics: Vec<Diagnostic>,
    pub seconds: Seconds,
    /// For a solve that starts from this one.
    pub starts: usize,
}

#[derive(Clone)]
#[pyclass(frozen, module = "slpc._core")]
pub struct Solved(pub Arc<Figures>);

/// The titles of the indices, their columns, and the numbers.
type Entries<'py> = (Vec<String>, Vec<(Vec<Bound<'py, PyAny>>, Bytes<'py>)>, Bytes<'py>);
/// The titles, how many of them are indices, and the cells by column.
type Columns = (Vec<String>, usize, Vec<Vec<Option<Plain>>>);

impl Solved {
    fn with_outcome<T>(&self, is_page: bool, work: impl FnOnce(&Outcome) -> T) -> T {
        let Figures { sources, loaded, solution, reports, diagnostics, seconds, .. } = &*self.0;
        let sensitivities = &if is_page { loaded.sensitivities(solution) } else { Sensitivities::default() };
        let (title, problem, seconds) = (&loaded.name, &loaded.problem, *seconds);
        work(&Outcome {
            title,
            problem,
            solution,
            reports,
            sensitivities,
            shows_sensitivities: false,
            diagnostics,
            sources,
            seconds,
        })
    }

    /// Numbers from a failed solve would pass for a plan.
    fn require_solution(&self) -> PyResult<()> {
        match self.0.solution.status.is_solved() || self.status() == "converged" {
            true => Ok(()),
            false => Err(ModelError::new_err(
                [vec![format!("there is no solution: the status is {}", self.status())], self.messages()]
                    .concat()
                    .join("\n"),
            )),
        }
    }
}

#[pymethods]
impl Solved {
    fn status(&self) -> &'static str {
        self.0.solution.status.name()
    }

    /// The objective, the bound and the gap.
    fn summary(&self) -> (Option<f64>, Option<f64>, Option<f64>) {
        let Solution { objective, bound, gap, .. } = self.0.solution;
        (self.require_solution().is_ok().then_some(objective + 0.0), bound, gap)
    }

    fn messages(&self) -> Vec<String> {
        self.0.diagnostics.iter().map(|diagnostic| rendered(diagnostic, &self.0.sources)).collect()
    }

    /// A variable's values, or a constraint's duals.
    fn entries<'py>(&self, python: Python<'py>, name: &str, are_duals: bool) -> PyResult<Entries<'py>> {
        let Figures { template, loaded: Loaded { problem, .. }, solution, .. } = &*self.0;
        let (noun, families, figures) = match are_duals {
            true => ("constraint", problem.row_names.families(), &solution.duals),
            false => ("variable", problem.variable_names.families(), &solution.values),
        };
        let Some(position) = families.iter().position(|family| family.name == name) else {
            return Err(unknown(noun, name, families.iter().map(|family| family.name.as_str())));
        };
        self.require_solution()?;
        let (Family { count, keys, .. }, program) = (&families[position], template.program());
        let item = program.items.iter().find(|item| program[item.symbol].name == name);
        let titles = item.map_or(Vec::new(), |item| item.domain.titles.clone());
        let columns =
            columns_of(python, keys.iter().flat_map(|keys| (0..*count).map(|entry| keys.key(entry))), titles.len());
        let figures = &figures[families[..position].iter().map(|family| family.count).sum()..][..*count];
        let bytes: Vec<_> = figures.iter().flat_map(|figure| (figure + 0.0).to_ne_bytes()).collect();
        Ok((titles, columns, PyByteArray::new(python, &bytes)))
    }

    fn report(&self, name: &str) -> PyResult<Columns> {
        let Figures { loaded, reports, diagnostics, sources, .. } = &*self.0;
        if !loaded.report_names().contains(&name) {
            return Err(unknown("report", name, loaded.report_names()));
        }
        self.require_solution()?;
        let table = reports.iter().find(|table| table.name == name).ok_or_else(|| refusal(diagnostics, sources))?;
        let plain = |cell: &Cell| match cell {
            Cell::Empty => None,
            Cell::Integer(value) => Some(Plain::Integer(*value)),
            _ => Some(cell.number().or(cell.infinity()).map_or_else(|| Plain::Text(cell.label()), Plain::Number)),
        };
        let cells = (0..table.columns.len()).map(|column| table.rows.iter().map(|row| plain(&row[column])).collect());
        Ok((table.columns.clone(), table.keys, cells.collect()))
    }

    fn write(&self, python: Python<'_>, path: &str) -> PyResult<()> {
        let destination = Destination::for_outcome(path).map_err(PyValueError::new_err)?;
        let write = |outcome: &Outcome| {
            destination.check(outcome.sources)?;
            destination.remove_stale(&self.0.loaded.report_names(), outcome)?;
            destination.write_outcome(outcome)
        };
        let written = python.detach(|| self.with_outcome(destination.is_page(), write));
        written.map_err(|error| pyo3::exceptions::PyOSError::new_err(rendered(&error, &self.0.sources)))
    }

    /// The page, or what the command prints.
    fn shown(&self, python: Python<'_>, is_page: bool) -> PyResult<String> {
        let mut bytes = Vec::new();
        let write = |outcome: &Outcome| match is_page {
            true => report::write_page(outcome, &mut bytes),
            false => report::write_text(outcome, Style { colour: false }, &mut bytes),
        };
        python.detach(|| self.with_outcome(is_page, write))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}
