//! One thread's means of solving subproblems, and its account of what they cost and gave.

use super::setting::Setting;
use crate::interpreter::{NO_QUERIES, validate_scaled};
use crate::interval::Region;
use crate::model::{Checkpoint, Problem, Status, Timings};
use crate::monitor::Monitor;
use crate::solver::local::classic::{self, Construction, Stage};
use crate::solver::local::{Effort, Outcome, Route, Solver};
use crate::solver::lp::{Basis, MipSettings};
use crate::solver::relax::Ray;
use crate::solver::search::linear::{Answer, Proposal, Request, propose, solve_milp};
use fastrand::Rng;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Spreads neighbouring seeds over all the bits: 2^64 over the golden ratio.
const SEED_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
/// A cold solve: one in how many takes the barrier, its iteration limit, and the penalties that it draws from.
const COLD_BARRIER_ONE_IN: u8 = 3;
const COLD_ITERATIONS: usize = 150;
const COLD_PENALTIES: [f64; 3] = [1.0, 1e-2, 1e-3];
/// The work of a classic iteration, fixed and in propagations, and that of validating a point.
const CLASSIC_ITERATION_WORK: f64 = 1e5;
const PROPAGATIONS_PER_CLASSIC_ITERATION: f64 = 10.0;
const PROPAGATIONS_PER_VALIDATION: f64 = 0.3;
/// Iteration limits with the choices fixed: of the first try, of going on from it, and of a retry by the barrier.
const COMPLETION_ITERATIONS: usize = 40;
const FURTHER_ITERATIONS: usize = 200;
const RETRY_ITERATIONS: usize = 100;
/// A first try goes on if it is relatively this near to the incumbent, or this near to feasible.
const PROMISING_GAP: f64 = 1e-2;
const PROMISING_VIOLATION: f64 = 1e-3;
/// One failure in this many is retried, before there is an incumbent and after.
const EARLY_RETRY_ONE_IN: u8 = 2;
const LATE_RETRY_ONE_IN: u8 = 6;
/// In a large problem, the `Effort::least_gain` with the choices fixed and elsewhere.
const LEAST_LEAF_GAIN: f64 = 3e-6;
const LEAST_NODE_GAIN: f64 = 1e-4;
/// CBC gets this share of the time left, or all but these seconds if that is more.
const MILP_TIME_SHARE: f64 = 0.85;
const COMPLETION_SECONDS: f64 = 10.0;
/// CBC's pivots on a large problem touch little of it, and take this share of the work that is counted for them.
const LARGE_MILP_WORK_SHARE: f64 = 0.45;
/// What CBC finds is only a proposal here, so a stopped search hardly waits for it.
const MILP_GRACE: Duration = Duration::from_millis(100);

/// The end of a local solve. Objectives throughout the search are minimised.
#[derive(Clone)]
pub struct Candidate {
    pub outcome: Outcome,
    pub objective: f64,
    pub violation: f64,
    pub duals: Vec<f64>,
    /// The values, and whatever else the local method needs to go on from here.
    pub state: Arc<Checkpoint>,
    pub basis: Option<Arc<Basis>>,
}

impl Candidate {
    pub fn values(&self) -> &[f64] {
        &self.state.values
    }

    pub fn is_valid(&self) -> bool {
        self.outcome.is_valid()
    }
}

/// Where in a search a local solve is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Depth(usize),
    /// Every choice is fixed.
    Leaf,
}

pub fn start_at(values: Vec<f64>) -> Arc<Checkpoint> {
    Arc::new(Checkpoint { values, ..Checkpoint::default() })
}

#[derive(Default)]
pub struct Findings {
    /// Valid points, each with what found it.
    pub solutions: Vec<(Candidate, &'static str)>,
    /// The point with whole integers that broke the rows least.
    pub nearest_miss: Option<Candidate>,
    pub unbounded: Option<Candidate>,
    /// The solution that a walk set out from.
    pub origin: Option<Candidate>,
    /// In about nanoseconds, but counted and not timed.
    pub work: f64,
    pub nodes: usize,
    /// How many searches for a proposal ran out of work.
    pub unfinished_proposals: usize,
    pub iterations: usize,
    pub timings: Timings,
}

pub struct Worker<'a> {
    pub setting: &'a Setting<'a>,
    pub monitor: Monitor<'a>,
    pub random: Rng,
    /// The best objective that this worker knows of.
    pub best: f64,
    pub budget: f64,
    /// For any one local solve.
    pub most_solve_work: f64,
    pub name: &'static str,
    /// Whether local solves go on to the end even in a large problem.
    pub is_exact: bool,
    pub findings: Findings,
    solver: Solver<'a>,
    local_monitor: Monitor<'a>,
}

impl<'a> Worker<'a> {
    pub fn new(setting: &'a Setting<'a>, monitor: &Monitor<'a>, seed: u64) -> Self {
        let local_monitor = if monitor.wants_detail() { monitor.clone() } else { monitor.silent() };
        Self {
            setting,
            monitor: monitor.clone(),
            random: Rng::with_seed(setting.controls.seed.wrapping_mul(SEED_MULTIPLIER) ^ seed),
            best: f64::INFINITY,
            budget: f64::INFINITY,
            most_solve_work: f64::INFINITY,
            name: "",
            is_exact: false,
            findings: Findings::default(),
            solver: Solver::new(setting.prepared, setting.controls, &local_monitor),
            local_monitor,
        }
    }

    pub fn may_go_on(&self) -> bool {
        self.findings.work < self.budget && !self.monitor.should_stop() && self.findings.unbounded.is_none()
    }

    pub fn finish(mut self) -> Findings {
        let Timings { evaluate, lp, .. } = self.solver.timings();
        self.findings.timings.evaluate += evaluate;
        self.findings.timings.lp += lp;
        self.findings
    }

    /// Allows local solves a moment more, if the search has been stopped.
    pub fn linger(&mut self, seconds: f64) {
        if self.monitor.seconds_left() < seconds || self.monitor.should_stop() {
            self.local_monitor = Monitor::default().within(seconds);
            self.solver.set_monitor(self.local_monitor.clone());
        }
    }

    /// The next warm solve begins from the basis that a point was found with, if that is known.
    pub fn resume(&mut self, point: &Candidate) {
        point.basis.iter().for_each(|basis| self.solver.resume(Some(basis)));
    }

    /// Returns false if the region holds no solution.
    pub fn propagate(&mut self, region: &mut Region) -> bool {
        self.findings.work += self.setting.propagator.work();
        !region.is_empty() && self.setting.propagator.propagate(region).is_ok()
    }

    /// Different routes and penalties lead from one start to different local optima.
    pub fn any_cold_effort(&mut self) -> Effort {
        let route = if self.random.u8(..COLD_BARRIER_ONE_IN) == 0 { Route::Barrier } else { Route::Slp };
        Effort {
            route,
            iterations: COLD_ITERATIONS,
            penalty: COLD_PENALTIES[self.random.usize(..COLD_PENALTIES.len())],
            ..Effort::COLD
        }
    }

    /// Solves the continuous relaxation within a region.
    pub fn relax(&mut self, start: &Checkpoint, region: &Region, place: Place, effort: Effort) -> Candidate {
        if let Some(construction) = &self.setting.classic {
            return self.relax_classically(construction, start, region, place);
        }
        let least_gain = match place {
            _ if !self.setting.is_large || self.is_exact => 0.0,
            Place::Leaf => LEAST_LEAF_GAIN,
            Place::Depth(_) => LEAST_NODE_GAIN,
        };
        let effort = Effort { least_gain, work: effort.work.min(self.most_solve_work), ..effort };
        let local = self.solver.solve(&region.clamped(&start.values), region, effort);
        self.findings.work += local.work;
        self.findings.iterations += local.iterations;
        Candidate {
            outcome: local.outcome,
            objective: self.setting.problem.sense.sign() * local.objective,
            violation: local.violation,
            duals: local.duals,
            state: start_at(local.values),
            basis: local.basis,
        }
    }

    fn relax_classically(
        &mut self,
        construction: &Construction,
        start: &Checkpoint,
        region: &Region,
        place: Place,
    ) -> Candidate {
        let (setting, sign) = (self.setting, self.setting.problem.sense.sign());
        // The classic method has its own controls for implied bounds.
        let mut bounds = Region::of(setting.problem);
        (0..bounds.lower.len())
            .filter(|&j| setting.is_choice[j])
            .for_each(|j| bounds.restrict(j, region.lower[j], region.upper[j]));
        let stage = match place {
            Place::Depth(0) => Stage::Root,
            Place::Depth(_) => Stage::Child,
            Place::Leaf => Stage::Final,
        };
        let node = classic::Node {
            stage,
            first_level: place == Place::Depth(1),
            incumbent: self.best.is_finite().then_some(sign * self.best),
        };
        let start = Some(start).filter(|start| !start.values.is_empty());
        let solution = construction.solve_node(&self.local_monitor, start, &bounds, node);
        self.findings.work += (solution.iterations + 1) as f64
            * (CLASSIC_ITERATION_WORK + PROPAGATIONS_PER_CLASSIC_ITERATION * setting.propagator.work());
        self.findings.iterations += solution.iterations;
        self.findings.timings.evaluate += solution.timings.evaluate;
        self.findings.timings.lp += solution.timings.lp;
        let outcome = match solution.status {
            status
                if status == Status::Feasible
                    && place == Place::Leaf
                    && Ray::find(setting.problem, &bounds, &solution.values, &self.local_monitor).is_some() =>
            {
                Outcome::Unbounded
            }
            status if status.is_solved() || status == Status::Converged => Outcome::Feasible,
            _ => Outcome::LocallyInfeasible,
        };
        let values = if solution.values.is_empty() { setting.interior.clone() } else { solution.values };
        let state = Arc::new(Checkpoint { values, ..solution.checkpoint });
        Candidate {
            outcome,
            objective: sign * solution.objective,
            violation: solution.violation,
            duals: solution.duals,
            state,
            basis: None,
        }
    }

    /// Rounds the choices of `start`, solves for the rest, and keeps the result if it is valid.
    pub fn complete(&mut self, start: &Checkpoint) -> Option<Candidate> {
        let mut region = self.setting.root.decided(self.setting.problem, &start.values);
        if !self.setting.choices.is_empty() && !self.propagate(&mut region) {
            return None;
        }
        if (0..region.lower.len()).all(|j| region.is_fixed(j)) || self.monitor.should_stop() {
            return Some(self.offer_values(region.clamped(&start.values)));
        }
        let before = self.findings.iterations;
        let mut point =
            self.relax(start, &region, Place::Leaf, Effort { iterations: COMPLETION_ITERATIONS, ..Effort::WARM });
        if let Some(effort) = self.second_try(&point, self.findings.iterations - before > COMPLETION_ITERATIONS / 2) {
            let second = self.relax(if effort.warm { &point.state } else { start }, &region, Place::Leaf, effort);
            let is_better = match point.is_valid() {
                true => second.is_valid() && second.objective <= point.objective,
                false => second.violation < point.violation,
            };
            point = if is_better { second } else { point };
        }
        Some(self.offer(point))
    }

    /// Failures are common and dear, so most of them are let go, unless a proof rests on them.
    fn second_try(&mut self, point: &Candidate, is_cut_short: bool) -> Option<Effort> {
        let one_in = if self.best == f64::INFINITY { EARLY_RETRY_ONE_IN } else { LATE_RETRY_ONE_IN };
        let further = Effort { iterations: FURTHER_ITERATIONS, ..Effort::WARM };
        match point.is_valid() {
            _ if point.outcome.is_final() || self.setting.classic.is_some() => None,
            true if self.setting.is_large && !is_cut_short => None,
            true => (point.objective < self.best + PROMISING_GAP * self.best.abs()).then_some(further),
            false if point.outcome == Outcome::Limit && point.violation < PROMISING_VIOLATION => Some(further),
            false => (self.setting.is_convex || self.random.u8(..one_in) == 0).then_some(Effort {
                route: Route::Barrier,
                iterations: RETRY_ITERATIONS,
                ..Effort::COLD
            }),
        }
    }

    pub fn offer_values(&mut self, values: Vec<f64>) -> Candidate {
        let duals = vec![0.0; self.setting.problem.rows.len()];
        self.offer(Candidate {
            outcome: Outcome::Feasible,
            objective: f64::NAN,
            violation: 0.0,
            duals,
            state: start_at(values),
            basis: None,
        })
    }

    /// Judges a point against the whole problem.
    pub fn offer(&mut self, mut point: Candidate) -> Candidate {
        let problem = self.setting.problem;
        let validation = validate_scaled(problem, &self.setting.prepared.scales, point.values(), &NO_QUERIES);
        self.findings.work += PROPAGATIONS_PER_VALIDATION * self.setting.propagator.work();
        (point.objective, point.violation) = (problem.sense.sign() * validation.objective, validation.violation);
        if point.outcome == Outcome::Unbounded && point.violation <= self.setting.controls.feastol {
            self.findings.unbounded = Some(point.clone());
        } else if point.violation <= self.setting.controls.feastol {
            point.outcome = if point.is_valid() { point.outcome } else { Outcome::Feasible };
            self.best = self.best.min(point.objective);
            self.findings.solutions.push((point.clone(), self.name));
        } else {
            point.outcome =
                if point.is_valid() || point.outcome == Outcome::Unbounded { Outcome::Limit } else { point.outcome };
            if self.findings.nearest_miss.as_ref().is_none_or(|miss| point.violation < miss.violation) {
                self.findings.nearest_miss = Some(point.clone());
            }
        }
        point
    }

    pub fn propose(&mut self, linear: &Problem, request: Request) -> Proposal {
        let began = Instant::now();
        let proposal = propose(linear, request, self.setting.controls.feastol, &mut self.random, &self.monitor);
        self.findings.work += proposal.work;
        self.findings.unfinished_proposals += usize::from(!proposal.has_finished);
        self.findings.timings.lp += began.elapsed().as_secs_f64();
        proposal
    }

    /// Leaves time to complete what CBC finds.
    pub fn solve_milp(&mut self, linear: &Problem, settings: MipSettings) -> Answer {
        let (began, left) = (Instant::now(), self.monitor.seconds_left());
        let monitor = self.monitor.silent().within((MILP_TIME_SHARE * left).max(left - COMPLETION_SECONDS));
        let settings = MipSettings { seed: self.random.u64(..), grace: MILP_GRACE, ..settings };
        let answer =
            solve_milp(linear, &Region::of(linear), settings, self.setting.controls.feastol, &monitor, &mut |_| {});
        self.findings.work += answer.work * if self.setting.is_large { LARGE_MILP_WORK_SHARE } else { 1.0 };
        self.findings.timings.lp += began.elapsed().as_secs_f64();
        answer
    }
}
