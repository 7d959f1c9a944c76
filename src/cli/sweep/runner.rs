//! Solves the cases that the journal lacks.

use super::cases::Case;
use super::comparison::figures;
use super::journal::{Finished, Journal, WarmStart};
use crate::api::job::{Job, starts_after};
use crate::api::load::{Loaded, Template};
use crate::cli::session::Session;
use crate::controls::Controls;
use crate::diagnostic::Diagnostic;
use crate::model::{Solution, Status};
use crate::platform::ServerKeeper;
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
        let (console, _servers) = (&self.session.console, ServerKeeper::default());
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
        let Some(warm_start) = journal().get(base).map(|finished| finished.warm_start.clone()) else { return };

        let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
        console.doing(|| "cases".into());
        console.count(0, waiting.len());
        let work = || {
            while let Some(case) = waiting.get(next.fetch_add(1, Relaxed)).filter(|_| !self.stop.load(Relaxed)) {
                record(case, self.solve_case(case, warm_start.as_ref()));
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
        let (solution, _) = self.job(Job::new(&self.base.problem, &self.base.controls, began)).run(None, |_, _| {});
        let finished = summarise(self.base, &solution, began);
        let starts = starts_after(&solution);
        let warm_start = solution.status.is_solved().then_some(WarmStart { point: solution.values, starts });
        Finished { warm_start, ..finished }
    }

    fn solve_case(&self, case: &Case, warm_start: Option<&WarmStart>) -> Finished {
        let began = Instant::now();
        let mut sources = self.session.sources.clone();
        let loaded = match &case.errors[..] {
            [] => self.template.instantiate(&case.overrides, &mut sources),
            errors => Err(errors.to_vec()),
        };
        match loaded.and_then(|loaded| loaded.require_variables().map(|()| loaded).map_err(|error| vec![error])) {
            Ok(loaded) => summarise(&loaded, &self.solve_from(&loaded, warm_start, began), began),
            Err(mut errors) => {
                errors.retain(Diagnostic::is_error);
                let error = errors.first().map(|error| error.message.clone());
                errors.iter_mut().for_each(|error| error.message.insert_str(0, &format!("case `{}`: ", case.name)));
                self.session.console.diagnostics(&errors, &sources);
                Finished { status: Status::Error.name().into(), error, ..Finished::default() }
            }
        }
    }

    /// In a sweep, `maxtime` is for each case.
    fn solve_from(&self, loaded: &Loaded, warm_start: Option<&WarmStart>, began: Instant) -> Solution {
        let controls = Controls { threads: 1, ..loaded.controls.clone() };
        let job = self.job(Job::new(&loaded.problem, &controls, began));
        match warm_start {
            Some(WarmStart { point, starts }) => job.run_after(&self.base.problem.variable_names, point, *starts).0,
            None => job.run(None, |_, _| {}).0,
        }
    }

    fn job<'a>(&self, job: Job<'a>) -> Job<'a> {
        Job { stop: self.stop.clone(), explains: false, ..job }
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
        warm_start: None,
    }
}
