//! The one way from a loaded problem to its solution and what there is to say about it.

use super::load::{Loaded, advise};
use super::save::start_by_name;
use crate::controls::Controls;
use crate::diagnostic::{Diagnostic, Sources};
use crate::model::{Attribute, Checkpoint, Names, Problem, Solution, Status};
use crate::monitor::{Monitor, Observer};
use crate::platform::ServerKeeper;
use crate::solver::explain::{self, Explanation};
use crate::solver::search;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

pub struct Job<'a> {
    pub problem: &'a Problem,
    pub controls: &'a Controls,
    /// `maxtime` counts from here.
    pub began: Instant,
    pub stop: Arc<AtomicBool>,
    pub observer: Option<&'a dyn Observer>,
    /// Whether to look for the cause of a failure, which may take further solves.
    pub explains: bool,
    /// The model that the problem came from, in whose data a failure can be explained.
    pub model: Option<(&'a Loaded, &'a Sources)>,
}

impl<'a> Job<'a> {
    pub fn new(problem: &'a Problem, controls: &'a Controls, began: Instant) -> Self {
        Self { problem, controls, began, stop: Arc::default(), observer: None, explains: true, model: None }
    }

    /// The solution, and its own diagnostics followed by any explanation. `after_search` runs between the two.
    pub fn run(
        &self,
        start: Option<&Checkpoint>,
        after_search: impl FnOnce(&mut Solution, &Monitor),
    ) -> (Solution, Vec<Diagnostic>) {
        let monitor = Monitor::new(self.began, self.controls.maxtime, self.stop.clone(), self.observer);
        let _servers = ServerKeeper::default();
        let mut solution = search::solve(self.problem, self.controls, &monitor, start);
        after_search(&mut solution, &monitor);
        let mut diagnostics = solution.diagnostics.clone();
        if self.explains {
            let Explanation { mut reasons, conflict } =
                explain::explain(self.problem, &solution, self.controls, &monitor);
            if let Some(((loaded, sources), conflict)) = self.model.zip(conflict) {
                let advice = advise(loaded, &solution, &conflict, sources, &monitor);
                if conflict.has_void_remedy && !advice.is_empty() {
                    reasons[0].help = None;
                }
                reasons.extend(advice);
            }
            diagnostics.extend(reasons);
        }
        (solution, diagnostics)
    }

    /// A short search from a solution for other data and, if that fails, the usual one. `starts` is from `starts_after`.
    pub fn run_after(&self, names: &Names, point: &[f64], starts: usize) -> (Solution, Vec<Diagnostic>) {
        let known = point.iter().enumerate().map(|(variable, &value)| (names.parts(variable), value));
        let (start, mut is_over) = (start_by_name(self.problem, known).0, false);
        let controls = &Controls {
            starts: if self.controls.starts == 0 { starts } else { self.controls.starts },
            ..self.controls.clone()
        };
        let short = Job { controls, explains: false, stop: self.stop.clone(), ..*self };
        let warm = short.run(Some(&start), |_, monitor| is_over = monitor.should_stop());
        let is_proved_empty = warm.0.status == Status::Infeasible && !self.explains;
        if matches!(warm.0.status, Status::Optimal | Status::LocallyOptimal) || is_proved_empty || is_over {
            return warm;
        }
        let cold = self.run(None, |_, _| {});
        let cost = |it: &Solution| {
            if it.status.is_solved() { self.problem.sense.sign() * it.objective } else { f64::INFINITY }
        };
        if cost(&warm.0) < cost(&cold.0) && cold.0.status != Status::Unbounded { warm } else { cold }
    }
}

/// How many starts a search needs after `base`. Where that has several local optima, a change of data can make another
/// one the best, so it needs some elsewhere too. A proof ends the search before it has seen them, so then 0 leaves the
/// count to the search.
pub fn starts_after(base: &Solution) -> usize {
    let count = |name| match base.attributes.get(name) {
        Some(&Attribute::Integer(count)) => count as usize,
        _ => 1,
    };
    match base.status {
        Status::Optimal => 0,
        _ if count("distinctoptima") > 1 => count("starts").div_ceil(8).max(4),
        _ => 1,
    }
}
