//! Solves the cases that the journal lacks.

use super::cases::Case;
use super::comparison::figures;
use super::journal::{Finished, Journal};
use crate::api::load::{Loaded, Template};
use crate::api::save::start_by_name;
use crate::cli::session::Session;
use crate::controls::Controls;
use crate::diagnostic::Diagnostic;
use crate::model::{Checkpoint, Solution, Status};
use crate::monitor::Monitor;
use crate::search;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

/// As much as the main thread has.
const STACK_BYTES: usize = 8 << 20;

pub struct Runner<'a> {
    pub template: &'a Template,
    pub base: &'a Loaded,
    pub session: &'a Session,
    pub stop: Arc<AtomicBool>,
}

impl Runner<'_> {
    /// `cases` starts with the base. A case that an interrupt cuts short is not recorded.
    pub fn run(&self, cases: &[&Case], journal: &Mutex<&mut Journal>) {
        let journal = || journal.lock().unwrap_or_else(PoisonError::into_inner);
        let console = &self.session.console;
        let record = |case: &Case, result: Finished| {
            if !self.stop.load(Relaxed) {
                journal().add(case, result);
            }
        };
        let (base, cases) = (cases[0], &cases[1..]);
        let waiting: Vec<_> = cases.iter().filter(|case| journal().get(case).is_none()).collect();
        if waiting.len() < cases.len() {
            console.log(&format!("resuming: {} of {} cases were finished", cases.len() - waiting.len(), cases.len()));
        }
        if journal().get(base).is_none() {
            console.doing(|| "solving the base case".into());
            record(base, self.solve_base());
        }
        let Some(point) = journal().get(base).map(|finished| finished.point.clone()) else { return };

        let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
        console.doing(|| "cases".into());
        console.count(0, waiting.len());
        let work = || {
            while let Some(case) = waiting.get(next.fetch_add(1, Relaxed)).filter(|_| !self.stop.load(Relaxed)) {
                record(case, self.solve_case(case, &point));
                console.count(done.fetch_add(1, Relaxed) + 1, waiting.len());
            }
        };
        let threads = if self.base.problem.is_thread_safe() { self.base.controls.thread_count() } else { 1 };
        std::thread::scope(|scope| {
            for _ in 1..threads.min(waiting.len()) {
                // A thread that cannot start leaves its share to the others.
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
            }
            work();
        });
    }

    fn solve_base(&self) -> Finished {
        let began = Instant::now();
        let solution = search::solve(&self.base.problem, &self.base.controls, &self.monitor(self.base, began), None);
        let finished = summarise(self.base, &solution, began);
        Finished { point: if solution.status.is_solved() { solution.values } else { Vec::new() }, ..finished }
    }

    fn solve_case(&self, case: &Case, base_point: &[f64]) -> Finished {
        let began = Instant::now();
        let mut sources = self.session.sources.clone();
        let loaded = match &case.errors[..] {
            [] => self.template.instantiate(&case.overrides, &mut sources),
            errors => Err(errors.to_vec()),
        };
        match loaded {
            Ok(loaded) => summarise(&loaded, &self.solve_from(&loaded, base_point, began), began),
            Err(mut errors) => {
                errors.retain(Diagnostic::is_error);
                let error = errors.first().map(|error| error.message.clone());
                errors.iter_mut().for_each(|error| error.message.insert_str(0, &format!("case `{}`: ", case.name)));
                self.session.console.diagnostics(&errors, &sources);
                Finished { status: Status::Error.name().into(), error, ..Finished::default() }
            }
        }
    }

    /// One local solve from the base solution, unless `starts` asks for more. If that fails, the usual search.
    fn solve_from(&self, loaded: &Loaded, base_point: &[f64], began: Instant) -> Solution {
        let (problem, monitor) = (&loaded.problem, self.monitor(loaded, began));
        let controls = Controls { threads: 1, ..loaded.controls.clone() };
        let from_scratch = || search::solve(problem, &controls, &monitor, None);
        if base_point.is_empty() {
            return from_scratch();
        }
        let names = &self.base.problem.variable_names;
        let known = base_point.iter().enumerate().map(|(variable, &value)| (names.parts(variable), value));
        let start: Checkpoint = start_by_name(problem, known).0;
        let warm = Controls { starts: controls.starts.max(1), ..controls.clone() };
        let warm = search::solve(problem, &warm, &monitor, Some(&start));
        let is_settled = matches!(warm.status, Status::Optimal | Status::LocallyOptimal | Status::Infeasible);
        if is_settled || monitor.should_stop() {
            return warm;
        }
        let cold = from_scratch();
        let cost =
            |it: &Solution| if it.status.is_solved() { problem.sense.sign() * it.objective } else { f64::INFINITY };
        if cost(&warm) < cost(&cold) && cold.status != Status::Unbounded { warm } else { cold }
    }

    /// In a sweep, `maxtime` is for each case.
    fn monitor(&self, loaded: &Loaded, began: Instant) -> Monitor<'static> {
        Monitor::new(began, loaded.controls.maxtime, self.stop.clone(), None)
    }
}

fn summarise(loaded: &Loaded, solution: &Solution, began: Instant) -> Finished {
    let is_solved = solution.status.is_solved();
    let mut errors = Vec::new();
    Finished {
        status: solution.status.name().into(),
        objective: is_solved.then_some(solution.objective + 0.0),
        violation: is_solved.then_some(solution.violation),
        iterations: solution.iterations,
        figures: if is_solved { figures(loaded, solution, &mut errors) } else { Vec::new() },
        error: errors.into_iter().find(Diagnostic::is_error).map(|error| error.message),
        seconds: began.elapsed().as_secs_f64(),
        point: Vec::new(),
    }
}
