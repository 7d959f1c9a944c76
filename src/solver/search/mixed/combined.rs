//! The default strategy, in which methods take turns.
//!
//! Results are entered in an order that is fixed when their turns are planned, and work is counted rather than
//! timed. So the threads' timing never changes the answer, nor does their number up to `LOOKAHEAD`.

use super::LARGE_ROOT_ITERATIONS;
use super::planner::{Planner, Turn};
use super::record::Record;
use super::repair::Elastic;
use super::rounding::round_from_afar;
use super::task::{Method, Snapshot};
use crate::monitor::Monitor;
use crate::solver::search::pool::OrderedPool;
use crate::solver::search::prover;
use crate::solver::search::setting::Setting;
use crate::solver::search::worker::{Candidate, Findings, Worker};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

/// How many turns may be under way at once. A large problem has one for each thread, if that is more.
const LOOKAHEAD: usize = 3;
/// The work that the search will have done when a second root is expected, as a multiple of the first one's.
const SECOND_ROOT_DUE: f64 = 1.5;

/// `find_root` gives the relaxation, and enters its work.
pub fn search(
    setting: &Setting,
    find_root: impl FnOnce(&mut Record) -> Candidate,
    record: &mut Record,
    monitor: &Monitor,
) {
    let (problem, prepared, elastic_setting) = (OnceLock::new(), OnceLock::new(), OnceLock::new());
    let elastic = Elastic { problem: &problem, prepared: &prepared, setting: &elastic_setting };
    let is_over = Arc::new(AtomicBool::new(false));
    let quiet = monitor.silent().cancelled_by(is_over.clone());
    let is_parallel = setting.problem.is_thread_safe() && !monitor.wants_detail();
    let threads = if is_parallel { setting.controls.thread_count() } else { 1 };
    let lookahead = prover::lookahead(setting.controls, LOOKAHEAD.max(if setting.is_large { threads } else { 0 }));
    std::thread::scope(|scope| {
        let mut pool = OrderedPool::new(scope, threads);
        for turn in Turn::before_root(setting) {
            let monitor = quiet.clone();
            pool.give_until(turn.due, move || run(turn, None, f64::INFINITY, setting, &monitor));
        }
        let root = find_root(record);
        let root_work = record.work;
        pool.bring_forward(SECOND_ROOT_DUE * root_work);
        let mut planner = Planner::new(setting, &elastic, root, root_work);
        // A solution that was found beside a dear root decides which methods go first.
        while !record.is_over()
            && pool.is_due(root_work)
            && let Some((turn, findings)) = pool.take()
        {
            planner.settle(turn, findings, record);
        }
        while !record.is_over() && !planner.has_stalled(record) {
            while pool.under_way() < lookahead
                && let Some((turn, snapshot)) = planner.plan(record, pool.under_way(), lookahead - pool.under_way())
            {
                let is_watched = matches!(turn.method, Method::Tree(_)) && !is_parallel;
                let (monitor, best) = (if is_watched { monitor.clone() } else { quiet.clone() }, record.best());
                pool.give_until(turn.due, move || run(turn, Some(snapshot), best, setting, &monitor));
            }
            let Some((turn, findings)) = pool.take() else { break };
            planner.settle(turn, findings, record);
            record.report();
        }
        is_over.store(true, Ordering::Relaxed);
        // What was under way counts only after a time limit or an interrupt, which timing decides anyway.
        while monitor.should_stop()
            && let Some((turn, findings)) = pool.take()
        {
            planner.settle(turn, findings, record);
        }
    });
}

/// Before the root there is no snapshot.
fn run<'a>(
    mut turn: Turn<'a>,
    snapshot: Option<Snapshot<'a>>,
    best: f64,
    setting: &'a Setting<'a>,
    monitor: &Monitor<'a>,
) -> (Turn<'a>, Findings) {
    let mut worker = Worker::new(setting, monitor, turn.number as u64);
    (worker.budget, worker.best, worker.name) = (turn.budget, best, turn.method.name());
    match (snapshot, &mut turn.method) {
        _ if !worker.may_go_on() => {}
        (Some(snapshot), method) => method.run(snapshot, &mut worker),
        (None, Method::Master(master)) => {
            let limit = Some(setting.controls.nodelimit).filter(|&limit| limit > 0);
            master.run(&[], limit.unwrap_or(usize::MAX), &mut worker);
        }
        (None, _) => {
            round_from_afar(LARGE_ROOT_ITERATIONS, 1, &mut worker);
        }
    }
    (turn, worker.finish())
}
