//! A local solve from any start: finds a point to begin at, runs a route, and recovers where that falls short.

use super::context::{Context, Point};
use super::driver::Journal;
use super::outcome::{Attempt, Effort, Local, Outcome, Route};
use super::prepared::Prepared;
use super::start::{inside_domains, nudged, rests_on_zero_slopes};
use super::{barrier, domain, flat, noise, route, slp};
use crate::controls::{Controls, LocalMethod};
use crate::interval::Region;
use crate::model::Timings;
use crate::monitor::Monitor;
use crate::solver::lp::Basis;
use std::sync::Arc;

/// The solve that follows a stalled one: its iterations, and a trust radius that keeps it near.
const POLISH_ITERATIONS: usize = 200;
const POLISH_RADIUS: f64 = 1e-2;
/// The crossover from the barrier's interior: the most Jacobian entries, and a few short steps with heavy penalties.
const CROSSOVER_NONZEROS: usize = 2000;
const CROSSOVER_ITERATIONS: usize = 6;
const CROSSOVER_RADIUS: f64 = 1e-3;
const CROSSOVER_PENALTY: f64 = 100.0;
/// The relative loss in the objective that each of those may cause if it ends optimal.
const CROSSOVER_LOSS: f64 = 1e-7;
const POLISH_LOSS: f64 = 1e-5;
/// The penalty of SLP in place of the barrier, as a multiple of `Prepared::relaxing_penalty`.
const SUBSTITUTE_PENALTY_FACTOR: f64 = 3.0;
/// Recovery goes on from a point with no more violation than this. Its last try has this heavy penalty.
const WARM_VIOLATION: f64 = 1e-2;
const RECOVERY_PENALTY: f64 = 1e3;
/// A later attempt must gain this much, relatively. It may lose this multiple of that if it alone is optimal.
const LEAST_GAIN: f64 = 1e-6;
const OPTIMAL_LOSS_FACTOR: f64 = 100.0;
/// Of two invalid points the later is kept, unless its violation is this multiple of the other's.
const MOST_VIOLATION_RATIO: f64 = 1.01;
/// For `adopt`: a trust radius that keeps the solve at its point, and the relative loss that is rounding.
const ADOPTED_RADIUS: f64 = 1e-2;
const ADOPTED_LOSS: f64 = 1e-8;

/// Belongs to one thread. It keeps the LP basis for the next warm solve, and the barrier's analysis for any.
pub struct Solver<'a> {
    context: Context<'a>,
    slp: slp::Memory,
    barrier: barrier::Memory,
    journal: Journal,
}

impl<'a> Solver<'a> {
    pub fn new(prepared: &'a Prepared<'a>, controls: &'a Controls, monitor: &Monitor<'a>) -> Self {
        Self {
            context: Context::new(prepared, controls, monitor.clone()),
            slp: slp::Memory::default(),
            barrier: barrier::Memory::default(),
            journal: Journal::default(),
        }
    }

    pub fn set_monitor(&mut self, monitor: Monitor<'a>) {
        self.context.monitor = monitor;
    }

    /// The next warm solve begins from this basis, or from none, in place of the last solve's.
    pub fn resume(&mut self, basis: Option<&Arc<Basis>>) {
        self.slp = slp::Memory::at(basis.cloned());
    }

    /// The time of all solves so far; compiling is not the solver's to count.
    pub fn timings(&self) -> Timings {
        Timings { compile: 0.0, evaluate: self.context.evaluation_seconds(), lp: self.context.lp_seconds }
    }

    /// Solves the continuous relaxation within these bounds.
    pub fn solve(&mut self, start: &[f64], region: &Region, effort: Effort) -> Local {
        self.reset(region, effort);
        if region.is_empty() {
            return self.without_point(Outcome::Infeasible, start);
        }
        match inside_domains(&mut self.context, start) {
            Some(point) => self.solve_from(point, effort),
            None => self.without_point(Outcome::Error, start),
        }
    }

    /// The last touch on the answer that is returned. One that stalled gets a thorough solve, and a small model's is
    /// moved from the barrier's interior onto the rows and bounds that hold it.
    pub fn polish(&mut self, local: &mut Local, region: &Region) {
        let Context { prepared, controls, .. } = self.context;
        let is_interior = local.history.last().is_some_and(|last| last.kind == barrier::STEP);
        let effort = match local.outcome {
            Outcome::Feasible if controls.iterlimit == 0 && controls.starts != 1 => Effort {
                thorough: true,
                iterations: POLISH_ITERATIONS,
                work: 2.0 * local.work,
                radius: POLISH_RADIUS,
                ..Effort::WARM
            },
            Outcome::Optimal if is_interior && prepared.nonzeros() <= CROSSOVER_NONZEROS => Effort {
                iterations: CROSSOVER_ITERATIONS,
                radius: CROSSOVER_RADIUS,
                penalty: CROSSOVER_PENALTY,
                ..Effort::WARM
            },
            _ => return,
        };
        let polished = self.solve(&local.values, region, effort);
        let loss = self.context.sign * (polished.objective - local.objective) / local.objective.abs().max(1.0);
        let is_better = match (local.outcome, polished.outcome) {
            (Outcome::Optimal, Outcome::Optimal) => loss <= CROSSOVER_LOSS,
            (Outcome::Feasible, Outcome::Optimal) => loss <= POLISH_LOSS,
            (Outcome::Feasible, Outcome::Feasible) => loss < 0.0,
            _ => false,
        };
        if is_better {
            *local = Local { history: std::mem::take(&mut local.history), ..polished };
        }
    }

    /// For a valid point from a solve within other bounds, whose duals may belong to those. It stays as it is unless a
    /// solve from it ends as well.
    pub fn adopt(&mut self, local: &mut Local, region: &Region) {
        let again = self.solve(&local.values, region, Effort { radius: ADOPTED_RADIUS, ..Effort::WARM });
        let loss = self.context.sign * (again.objective - local.objective) / local.objective.abs().max(1.0);
        if again.outcome.is_valid() && loss <= ADOPTED_LOSS {
            *local = again;
        }
    }

    /// For a start that is known to be inside the domains.
    pub(super) fn solve_from_domain(&mut self, start: &[f64], region: &Region) -> Option<Local> {
        self.reset(region, Effort::WARM);
        let point = self.context.evaluate_fully(start.to_vec())?;
        Some(self.solve_from(point, Effort::WARM))
    }

    fn reset(&mut self, region: &Region, effort: Effort) {
        let context = &mut self.context;
        context.region.clone_from(region);
        context.reaches.clear();
        (context.work, context.work_limit, context.best_valid) = (0.0, effort.work, None);
        if !effort.warm {
            self.slp = slp::Memory::default();
        }
        self.journal = Journal::default();
    }

    fn solve_from(&mut self, start: Point, mut effort: Effort) -> Local {
        self.context.set_objective_unit(&start);
        let route = route::choose(effort.route, &self.context, &mut self.barrier);
        // SLP stands in for a cold barrier solve with light weights, which let it move as far.
        if route != effort.route && self.context.controls.localmethod == LocalMethod::Auto && !effort.warm {
            effort.penalty = SUBSTITUTE_PENALTY_FACTOR * self.context.prepared.relaxing_penalty();
        }
        let mut attempt = self.run(start.clone(), Effort { route, ..effort });
        if effort.thorough && self.context.controls.localmethod == LocalMethod::Auto {
            attempt = self.recover(attempt, start, Effort { route, ..effort });
        }
        if effort.thorough && self.may_go_on() && rests_on_zero_slopes(&mut self.context, &attempt) {
            let beside = nudged(&mut self.context, &attempt.point);
            attempt = self.better_of(attempt, beside, Effort { route, warm: true, ..effort });
        }
        if attempt.outcome == Outcome::Optimal
            && self.may_go_on()
            && let Some(reaches) = flat::overlooked_reaches(&mut self.context, &attempt)
        {
            self.context.reaches = reaches;
            let from = attempt.point.clone();
            attempt = self.better_of(attempt, from, Effort { iterations: effort.iterations, ..Effort::WARM });
        }
        self.conclude(attempt)
    }

    /// Goes on from where a route stopped short, and then from the start, by the other route.
    fn recover(&mut self, mut attempt: Attempt, start: Point, effort: Effort) -> Attempt {
        let other = if effort.route == Route::Slp { Route::Barrier } else { Route::Slp };
        let is_open = |attempt: &Attempt| !attempt.outcome.is_final();
        if is_open(&attempt) && self.may_go_on() && route::choose(other, &self.context, &mut self.barrier) != other {
            let beside = nudged(&mut self.context, &attempt.point);
            attempt = self.better_of(attempt, beside, Effort { warm: false, penalty: 1.0, ..effort });
        } else if is_open(&attempt) && self.may_go_on() {
            let warm = self.context.violation(&attempt.point) <= WARM_VIOLATION;
            let from = if warm || other == Route::Slp { attempt.point.clone() } else { start.clone() };
            attempt = self.better_of(attempt, from, Effort { route: other, warm, ..effort });
        }
        if is_open(&attempt) && self.may_go_on() {
            let warm = self.context.violation(&attempt.point) <= WARM_VIOLATION;
            let from = if warm { attempt.point.clone() } else { start };
            attempt =
                self.better_of(attempt, from, Effort { route: Route::Slp, warm, penalty: RECOVERY_PENALTY, ..effort });
        }
        attempt
    }

    fn may_go_on(&self) -> bool {
        self.context.work < self.context.work_limit
            && !self.context.monitor.should_stop()
            && self.journal.iterations < self.most_iterations()
    }

    fn most_iterations(&self) -> usize {
        match self.context.controls.iterlimit {
            0 => usize::MAX,
            limit => limit,
        }
    }

    fn run(&mut self, start: Point, effort: Effort) -> Attempt {
        let limit = self.journal.iterations.saturating_add(effort.iterations).min(self.most_iterations());
        let (context, journal) = (&mut self.context, &mut self.journal);
        if effort.route == Route::Barrier {
            barrier::solve(context, &mut self.barrier, journal, start, effort, limit)
        } else {
            slp::solve(context, &mut self.slp, journal, start, effort, limit)
        }
    }

    fn better_of(&mut self, earlier: Attempt, start: Point, effort: Effort) -> Attempt {
        let later = self.run(start, effort);
        let margin = LEAST_GAIN * earlier.point.objective().abs().max(self.context.objective_unit);
        let gain = earlier.point.objective() - later.point.objective();
        let is_better = match (earlier.outcome, later.outcome) {
            (_, Outcome::Unbounded) => true,
            (Outcome::Feasible, Outcome::Optimal) => gain >= -OPTIMAL_LOSS_FACTOR * margin,
            (before, after) if before.is_valid() => after.is_valid() && gain > margin,
            (_, after) if after.is_valid() || after == Outcome::Infeasible => true,
            _ => self.context.violation(&later.point) < MOST_VIOLATION_RATIO * self.context.violation(&earlier.point),
        };
        if is_better { later } else { earlier }
    }

    /// A solve that ends at an invalid point gives the best valid one that it passed.
    fn conclude(&mut self, mut attempt: Attempt) -> Local {
        let passed = self.context.best_valid.take().filter(|_| !attempt.outcome.is_final());
        if let Some(point) = passed.and_then(|point| self.context.evaluate_fully(point.x)) {
            (attempt.outcome, attempt.point) = (Outcome::Feasible, point);
        }
        if attempt.outcome.is_valid() && noise::is_noisy(&mut self.context, &attempt.point) {
            let quiet = noise::quiet_beside(&mut self.context, &attempt.point);
            let margin =
                self.context.controls.opttol * attempt.point.objective().abs().max(self.context.objective_unit);
            attempt.outcome = match &quiet {
                Some(quiet) if (quiet.objective() - attempt.point.objective()).abs() <= margin => attempt.outcome,
                Some(_) => Outcome::Feasible,
                None => Outcome::Limit,
            };
            attempt.point = quiet.unwrap_or(attempt.point);
        }
        if attempt.outcome == Outcome::Optimal && domain::rests_on_pole(self.context.prepared.problem, &attempt.point.x)
        {
            attempt.outcome = Outcome::Feasible;
        }
        let sign = self.context.sign;
        Local {
            outcome: attempt.outcome,
            objective: self.context.own_objective(&attempt.point),
            violation: self.context.violation(&attempt.point),
            values: attempt.point.x,
            duals: attempt.duals.iter().map(|dual| sign * dual).collect(),
            iterations: self.journal.iterations,
            work: self.context.work,
            history: std::mem::take(&mut self.journal.history),
            unsettled: attempt.unsettled,
            basis: self.slp.basis().map(Arc::new),
        }
    }

    fn without_point(&self, outcome: Outcome, start: &[f64]) -> Local {
        Local {
            outcome,
            values: self.context.region.clamped(start),
            objective: f64::NAN,
            violation: f64::INFINITY,
            duals: vec![0.0; self.context.prepared.row_count()],
            iterations: 0,
            work: self.context.work,
            history: Vec::new(),
            unsettled: Vec::new(),
            basis: None,
        }
    }
}
