//! Nonlinear problems with integers, semicontinuous variables or ordered sets.

mod any_plan;
mod combined;
mod linearised;
mod master;
mod neighbourhood;
mod planner;
mod record;
mod repair;
mod rounding;
mod sizing;
mod stand_in;
mod strategies;
mod task;

use super::setting::Setting;
use super::worker::{Candidate, Place, Worker, start_at};
use super::{Conclusion, prover};
use crate::controls::{Controls, Method, MipStrategy};
use crate::interval::Region;
use crate::model::{Attribute, Checkpoint, Solution, Status};
use crate::monitor::Monitor;
use crate::solver::local::classic::Construction;
use crate::solver::local::{Effort, Prepared, default_start};
use record::Record;

/// Of the root's solve in a large problem.
const LARGE_ROOT_ITERATIONS: usize = 70;
/// The solve for duals: the seconds that it may take past a stop, and a trust radius that keeps it at the incumbent.
const DUALS_SECONDS: f64 = 0.1;
const DUALS_RADIUS: f64 = 1e-2;
/// How much worse it may end, relative to the objective's magnitude, which has a floor.
const DUALS_OBJECTIVE_TOLERANCE: f64 = 1e-6;
const LEAST_OBJECTIVE_MAGNITUDE: f64 = 1e-3;

pub fn solve(prepared: &Prepared, controls: &Controls, monitor: &Monitor, from: Option<&Checkpoint>) -> Conclusion {
    let setting = Setting::new(prepared, controls);
    if setting.is_convex {
        monitor.message("the relaxation is convex");
    }
    let (mut record, mut worker) = (Record::new(&setting, monitor, from), Worker::new(&setting, monitor, 0));
    let mut solved_root = None;
    let mut root = |worker: &mut Worker, record: &mut Record| -> Candidate {
        let root = solved_root.get_or_insert_with(|| begin(from, worker)).clone();
        record.enter(std::mem::take(&mut worker.findings));
        record.report();
        root
    };
    let strategy = controls.integer_strategy();
    if strategy != MipStrategy::Auto {
        let root = root(&mut worker, &mut record);
        match strategy {
            _ if record.is_over() => {}
            MipStrategy::MipInSlp => strategies::mip_in_slp(root, &mut worker, &mut record),
            MipStrategy::SlpMipSlp => strategies::slp_mip_slp(root, &mut worker, &mut record),
            _ => strategies::slp_in_mip(root, &mut worker, &mut record),
        }
    }
    if strategy == MipStrategy::Auto || controls.method == Method::Global {
        combined::search(&setting, |record| root(&mut worker, record), &mut record, monitor);
    } else {
        strategies::prove(&mut worker, &mut record);
    }
    // A node that the limit cut short looks like one with no solution, so a stopped search has not finished.
    record.has_finished &= !monitor.should_stop();
    let best = record.elite.first().map(|best| with_duals(best, &mut worker));
    worker.findings.solutions.clear();
    record.enter(worker.finish());
    record.report();
    if record.prover.is_out_of_memory() {
        monitor.message(prover::OUT_OF_MEMORY);
    }
    let mut conclusion = conclude(&record, best, solved_root);
    conclusion.solution.attributes.extend(setting.classic.iter().flat_map(Construction::call_counts));
    let has_chosen = controls.method == Method::Auto && !monitor.should_stop() && record.nodes_left() > 0;
    conclusion.solution.has_left_gap = has_chosen && prepared.problem.functions.is_empty();
    conclusion
        .solution
        .diagnostics
        .extend((!record.gap_is_closed()).then(|| record.prover.obstacle(&setting)).flatten());
    record.prover.discard();
    conclusion
}

/// Tries the points that the user gave, and solves the relaxation.
fn begin(from: Option<&Checkpoint>, worker: &mut Worker) -> Candidate {
    let (setting, count) = (worker.setting, worker.setting.problem.variables.len());
    let given = from.iter().flat_map(|from| [&from.incumbent, &from.values]).find(|values| values.len() == count);
    let start = start_at(match given {
        Some(values) => values.clone(),
        // The classic method has its own rules for a start.
        None if setting.classic.is_some() => Vec::new(),
        None => default_start(setting.prepared),
    });
    let has_initial_choices = setting.choices.iter().all(|&j| setting.problem.variables[j].start().is_some());
    if given.is_some() || has_initial_choices && setting.classic.is_none() {
        worker.name = "starting point";
        worker.offer_values(setting.root.decided(setting.problem, &start.values).clamped(&start.values));
        worker.complete(&start);
    }
    // Other methods need no root, so a large problem does not keep them waiting for a good one.
    let effort = if setting.is_large {
        Effort { iterations: LARGE_ROOT_ITERATIONS, ..Effort::COLD }
    } else {
        Effort { thorough: true, ..Effort::COLD }
    };
    let root = worker.relax(&start, &setting.root, Place::Depth(0), effort);
    if root.violation.is_finite() && setting.controls.integer_strategy() == MipStrategy::Auto {
        worker.name = "rounding";
        if !setting.is_large {
            worker.complete(&root.state);
        } else {
            rounding::round(root.clone(), 1, worker);
        }
    }
    root
}

/// Solves once more with only the choices fixed, since implied bounds would take the place of their rows' duals.
fn with_duals(best: &Candidate, worker: &mut Worker) -> Candidate {
    if worker.setting.classic.is_some() {
        return best.clone();
    }
    let problem = worker.setting.problem;
    let region = Region::of(problem).decided(problem, best.values());
    worker.linger(DUALS_SECONDS);
    worker.resume(best);
    worker.is_exact = true;
    let point = worker.relax(&best.state, &region, Place::Leaf, Effort { radius: DUALS_RADIUS, ..Effort::WARM });
    let point = worker.offer(point);
    let is_as_good = point.is_valid()
        && point.objective
            <= best.objective + DUALS_OBJECTIVE_TOLERANCE * best.objective.abs().max(LEAST_OBJECTIVE_MAGNITUDE);
    if is_as_good {
        return point;
    }
    // A point from an excerpt has no duals of its own, and those of an LP beside it are the nearest to be had.
    let has_duals = best.duals.iter().any(|&dual| dual != 0.0) || !worker.setting.is_large;
    Candidate { duals: if has_duals { best.duals.clone() } else { point.duals }, ..best.clone() }
}

fn conclude(record: &Record, best: Option<Candidate>, root: Option<Candidate>) -> Conclusion {
    let has_finished = record.has_finished || record.gap_is_closed();
    let (status, point) = match (&record.unbounded, best) {
        (Some(point), _) => (Status::Feasible, Some(point.clone())),
        (_, Some(best)) => (if has_finished { Status::LocallyOptimal } else { Status::Feasible }, Some(best)),
        _ => {
            let point = record.nearest_miss.clone().or(root);
            let failure = if point.as_ref().is_some_and(|point| point.violation.is_finite()) {
                Status::LocallyInfeasible
            } else {
                Status::Error
            };
            (if has_finished { failure } else { Status::Limit }, point)
        }
    };
    let (values, duals) = point.map_or(Default::default(), |point| (point.values().to_vec(), point.duals));
    let counts = [("mipiter", record.iterations), ("mipnodes", record.nodes)];
    let solution = Solution {
        status,
        values,
        duals,
        iterations: record.iterations,
        nodes: record.nodes,
        timings: record.timings,
        closing: record.closing.clone(),
        attributes: counts.map(|(name, count)| (name, Attribute::Integer(count as i64))).into(),
        checkpoint: record.checkpoint(),
        ..Solution::default()
    };
    Conclusion { solution, proofs: record.bound.into() }
}
