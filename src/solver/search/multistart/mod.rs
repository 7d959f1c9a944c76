//! Many local solves from seeded starts, across threads, and between them the turns of a proof.

mod core;
mod ledger;
mod plan;
mod sampling;
mod schedule;

pub use sampling::{perturbed_start, random_start};

use self::core::Core;
use super::pool::OrderedPool;
use super::setting::Setting;
use super::worker::Worker;
use super::{Conclusion, finish, prover};
use crate::controls::{Controls, LocalMethod};
use crate::interval::Region;
use crate::model::{Checkpoint, Timings};
use crate::monitor::Monitor;
use crate::solver::local::{Local, Prepared, Solver};
use plan::Plan;
use schedule::{Done, ProofTurn, Search, Turn};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Of the time that is left, so that the spare variables can still be fitted.
const CORE_TIME_SHARE: f64 = 0.9;

/// Lends out solvers, each of which keeps its analysis of the problem from one start to the next.
struct Solvers<'a> {
    prepared: &'a Prepared<'a>,
    controls: &'a Controls,
    region: Region,
    idle: Mutex<Vec<Solver<'a>>>,
}

impl<'a> Solvers<'a> {
    fn new(prepared: &'a Prepared<'a>, controls: &'a Controls) -> Self {
        Self { prepared, controls, region: Region::of(prepared.problem), idle: Mutex::default() }
    }

    fn lend<T>(&self, monitor: &Monitor<'a>, task: impl FnOnce(&mut Solver<'a>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let known = idle().pop();
        let mut solver = known.unwrap_or_else(|| Solver::new(self.prepared, self.controls, monitor));
        solver.set_monitor(monitor.clone());
        let result = task(&mut solver);
        idle().push(solver);
        result
    }

    fn run(&self, plan: Plan, monitor: &Monitor<'a>) -> Box<(Plan, Local)> {
        let local = self.lend(monitor, |solver| solver.solve(&plan.start, &self.region, plan.effort));
        Box::new((plan, local))
    }

    fn run_on_core(&self, plan: Plan, core: &Core, own: &Self, monitor: &Monitor<'a>) -> Box<(Plan, Local)> {
        let (plan, local) = *own.run(plan, &monitor.within(CORE_TIME_SHARE * monitor.seconds_left()));
        let local = self.lend(monitor, |solver| core.completed(local, self.prepared, solver));
        Box::new((plan, local))
    }

    fn timings(self) -> Timings {
        let solvers = self.idle.into_inner().unwrap_or_else(PoisonError::into_inner);
        let total = |part: fn(Timings) -> f64| solvers.iter().map(|solver| part(solver.timings())).sum();
        Timings { compile: 0.0, evaluate: total(|timings| timings.evaluate), lp: total(|timings| timings.lp) }
    }
}

pub fn solve(prepared: &Prepared, controls: &Controls, monitor: &Monitor, from: Option<&Checkpoint>) -> Conclusion {
    let core = (controls.starts != 1).then(|| Core::of(prepared)).flatten();
    if let Some(core) = &core {
        let count = prepared.row_count() - core.problem.rows.len();
        monitor.message(&format!("starts first leave out {count} rows that seem to repeat others"));
    }
    let prepared_core = core.as_ref().map(|core| Prepared::derived(&core.problem, controls.feastol));
    let (solvers, core_solvers) =
        (Solvers::new(prepared, controls), prepared_core.as_ref().map(|prepared| Solvers::new(prepared, controls)));
    let (setting, mut search) = (OnceLock::new(), Search::new(prepared, controls, from, core.is_some()));
    let is_over = Arc::new(AtomicBool::new(false));
    let quiet = monitor.silent().cancelled_by(is_over.clone());
    let run = |turn: Turn| match turn {
        Turn::Start(plan) => {
            Done::Start((!quiet.should_stop()).then(|| match core.as_ref().zip(core_solvers.as_ref()) {
                Some((core, own)) if plan.takes_core => solvers.run_on_core(plan, core, own, &quiet),
                _ => solvers.run(plan, &quiet),
            }))
        }
        Turn::Proof(ProofTurn { part, number, budget, known, best, nodes_left }) => {
            let mut worker = Worker::new(setting.get_or_init(|| Setting::new(prepared, controls)), &quiet, number);
            (worker.budget, worker.best) = (budget, best);
            let known: Vec<&[f64]> = known.iter().map(Vec::as_slice).collect();
            Done::Proof(Box::new((prover::run(*part, &known, nodes_left, &mut worker), worker.finish())))
        }
    };
    std::thread::scope(|scope| {
        let threads = if prepared.problem.is_thread_safe() { controls.thread_count() } else { 1 };
        let (mut pool, run, first) = (OrderedPool::new(scope, threads), &run, search.first_plan());
        while let Some(turn) = search.plan(pool.under_way() + 1) {
            pool.give(move || run(turn));
        }
        // Only the first start shows its iterations, so it runs on the observer's thread.
        let mut done = Some(Done::Start(first.map(|plan| solvers.run(plan, monitor))));
        while let Some(result) = done {
            search.enter(result, monitor);
            if search.is_over() {
                break;
            }
            while let Some(turn) = (!monitor.should_stop()).then(|| search.plan(pool.under_way())).flatten() {
                pool.give(move || run(turn));
            }
            done = pool.take();
        }
        is_over.store(true, Ordering::Relaxed);
    });
    if let Some(best) = search.ledger.best.as_mut() {
        solvers.lend(&monitor.silent(), |solver| match best.history.is_empty() && best.outcome.is_valid() {
            true => solver.adopt(best, &solvers.region),
            false if controls.localmethod == LocalMethod::Auto => solver.polish(best, &solvers.region),
            false => {}
        });
    }
    let mut conclusion = search.conclude(setting.get(), monitor);
    let timings = &mut conclusion.solution.timings;
    for own in core_solvers.into_iter().chain([solvers]).map(Solvers::timings) {
        (timings.evaluate, timings.lp) = (timings.evaluate + own.evaluate, timings.lp + own.lp);
    }
    match setting.get() {
        Some(_) => conclusion,
        None if conclusion.solution.status.is_solved() => conclusion,
        None => finish::with_emptiness(prepared.problem, &prepared.implied, controls, monitor, conclusion.solution),
    }
}
