//! Outer approximation: integers are proposed on a relaxation, a local solve completes them, and tangents at both
//! points tighten the relaxation. On a convex problem that closes the gap. Elsewhere a proposal that disappoints is
//! ruled out by a row of its own, after which the relaxation's bound proves nothing.

use super::stand_in::{CutPool, StandIn};
use crate::interval::Region;
use crate::solver::lp::{Algorithm, LpStatus, MipSettings, MipStatus, Simplex};
use crate::solver::relax::{Bound, Matrix};
use crate::solver::search::linear::Request;
use crate::solver::search::setting::Setting;
use crate::solver::search::tree::is_promising;
use crate::solver::search::worker::{Candidate, Worker, start_at};

/// Of cuts before CBC is first called: the most rounds, the least relative miss, and the least relative gain of a round.
const ROOT_ROUNDS: usize = 20;
const ROOT_TOLERANCE: f64 = 1e-3;
const LEAST_PROGRESS: f64 = 1e-5;
/// CBC's word is not taken for a stand-in whose coefficients in one row differ by more than this factor.
const WIDEST_TRUSTED_SPREAD: f64 = 1e7;
/// The least relative miss of a cut at an integer solution.
pub const CUT_TOLERANCE: f64 = 1e-7;
/// The pivots that one of CBC's nodes is taken to cost.
pub const PIVOTS_PER_NODE: usize = 40;
/// The nodes for each integer that a plunge to a leaf takes, and the factor by which it may overspend.
const PLUNGE_NODES_PER_INTEGER: f64 = 4.0;
const MOST_OVERSPEND: f64 = 8.0;
/// Bounds on CBC's node limit.
const LEAST_NODES: f64 = 30.0;
const MOST_NODES: f64 = 1e9;
/// The box for an unbounded relaxation: its least half-width, and its multiple of the values at known points.
const LEAST_BOX_RADIUS: f64 = 1e3;
const BOX_OVER_KNOWN: f64 = 100.0;
/// CBC with its cuts and heuristics: the nodes that a turn must afford, one solve in how many, and a node's extra cost.
const FULL_SOLVE_LEAST_NODES: f64 = 300.0;
const FULL_SOLVE_ONE_IN: u8 = 3;
const FULL_SOLVE_NODE_COST: usize = 8;
/// In a large problem that is not convex, CBC has one turn in this many.
const CBC_ONE_IN: usize = 3;
/// There its tree may take this multiple of a turn's work, as that is counted for CBC.
const MOST_PIVOT_OVERSPEND: f64 = 20.0;
/// The factor on the node limit after a search that found nothing, and the most that it adds up to.
const NODE_FACTOR_GROWTH: f64 = 1.5;
const MOST_NODE_FACTOR: f64 = 4.0;
/// How often the same integers may come back on a convex problem, where each time adds tangents.
const MOST_CONVEX_REPEATS: usize = 10;

/// Tightens a stand-in at the optima of its LP, and returns the last status.
fn tighten(stand_in: &mut StandIn, pool: &mut CutPool, worker: &mut Worker) -> LpStatus {
    let (mut simplex, mut bound) = (Simplex::default(), f64::NEG_INFINITY);
    for _ in 0..ROOT_ROUNDS {
        let (matrix, pivots) = (Matrix::new(&stand_in.linear), simplex.pivots);
        let program = matrix.relaxation(&Region::of(&stand_in.linear));
        simplex.load(&program);
        if worker.setting.is_large {
            let left = MOST_OVERSPEND * worker.budget - worker.findings.work;
            simplex.pivot_limit = pivots + (left / (program.work(1) - program.work(0))) as usize;
        }
        let status = simplex.solve_checked(&program, Algorithm::Dual, worker.setting.controls.feastol, &worker.monitor);
        worker.findings.work += program.work(simplex.pivots - pivots);
        if status != LpStatus::Optimal {
            return status;
        }
        let earlier = std::mem::replace(&mut bound, matrix.objective(simplex.values()));
        if stand_in.separate(simplex.values(), ROOT_TOLERANCE, pool) == 0
            || worker.setting.is_large && !worker.setting.is_convex && worker.findings.work > 0.5 * worker.budget
            || bound - earlier < LEAST_PROGRESS * bound.abs()
        {
            break;
        }
    }
    LpStatus::Optimal
}

fn is_well_scaled(stand_in: &StandIn) -> bool {
    (0..stand_in.linear.rows.len()).all(|row| {
        let sizes = || stand_in.linear.body(row).linear.iter().map(|entry| entry.1.abs());
        sizes().fold(0.0, f64::max) <= WIDEST_TRUSTED_SPREAD * sizes().fold(f64::INFINITY, f64::min).max(1.0)
    })
}

/// Completes the solution `z` of a stand-in, and adds the tangents at both.
pub fn follow_up(stand_in: &mut StandIn, z: &[f64], pool: &mut CutPool, worker: &mut Worker) -> Option<Candidate> {
    let point = worker.complete(&start_at(z[..worker.setting.problem.variables.len()].to_vec()));
    point.iter().for_each(|point| stand_in.touch(point.values(), pool));
    stand_in.separate(z, CUT_TOLERANCE, pool);
    point
}

/// About how many nodes of a stand-in `work` pays for. A search that is cut short of its first leaf gives nothing,
/// so it may overspend to get there.
pub fn nodes_for(stand_in: &StandIn, work: f64) -> usize {
    let affordable = work / stand_in.program().work(PIVOTS_PER_NODE);
    let plunge = PLUNGE_NODES_PER_INTEGER
        * stand_in.linear.variables.iter().filter(|variable| variable.domain.is_integer()).count() as f64;
    affordable.max(plunge.min(MOST_OVERSPEND * affordable)).clamp(LEAST_NODES, MOST_NODES) as usize
}

#[derive(Clone)]
pub struct Master {
    pub pool: CutPool,
    pub bound: Bound,
    /// Nothing better is left to propose.
    pub is_exhausted: bool,
    /// It can do no more, though something may be left.
    pub has_given_up: bool,
    /// The plain tree has found nothing left, which is for CBC to confirm.
    seems_exhausted: bool,
    region: Region,
    excluded: Vec<Vec<f64>>,
    /// Whether the stand-in still holds every solution.
    is_relaxation: bool,
    proposals: Vec<Vec<f64>>,
    /// Multiplies the node limit, and grows while CBC ends with nothing to show.
    node_factor: f64,
    turns: usize,
}

impl Master {
    pub fn new(region: Region) -> Self {
        Self {
            pool: CutPool::default(),
            bound: Bound::NONE,
            is_exhausted: false,
            has_given_up: false,
            seems_exhausted: false,
            region,
            excluded: Vec::new(),
            is_relaxation: true,
            proposals: Vec::new(),
            node_factor: 1.0,
            turns: 0,
        }
    }

    /// For the next turn. A plain tree reaches its first leaf sooner, and CBC's bound is worth little unless the problem
    /// is convex.
    pub fn takes_cbc(&self, setting: &Setting) -> bool {
        !setting.is_large || setting.is_convex || self.seems_exhausted || self.turns % CBC_ONE_IN == 1
    }

    /// Goes on for the worker's budget, with tangents at the `known` points.
    pub fn run(&mut self, known: &[&[f64]], nodes_left: usize, worker: &mut Worker) {
        self.take_turn(known, nodes_left, worker);
        self.turns += 1;
    }

    fn take_turn(&mut self, known: &[&[f64]], nodes_left: usize, worker: &mut Worker) {
        let mut stand_in = StandIn::relaxation(worker.setting, &self.region, &self.pool);
        known.iter().for_each(|x| stand_in.touch(x, &mut self.pool));
        // Products have their envelopes from the start.
        let is_tight = !self.takes_cbc(worker.setting) && worker.setting.prepared.is_multilinear();
        match (self.proposals.is_empty() && !is_tight).then(|| tighten(&mut stand_in, &mut self.pool, worker)) {
            Some(LpStatus::Unbounded) => return self.confine(known),
            Some(LpStatus::Stopped) => return,
            _ => {}
        }
        worker.budget += worker.findings.work;
        self.excluded.iter().for_each(|x| stand_in.exclude(x));
        while worker.may_go_on() && !self.is_exhausted && !self.has_given_up && worker.findings.nodes < nodes_left {
            self.iterate(&mut stand_in, known, nodes_left - worker.findings.nodes, worker);
        }
    }

    /// Gives an unbounded relaxation a wide box, once.
    fn confine(&mut self, known: &[&[f64]]) {
        self.has_given_up = !std::mem::replace(&mut self.is_relaxation, false);
        for j in 0..self.region.lower.len() {
            let reach = known.iter().fold(LEAST_BOX_RADIUS, |reach, x| (BOX_OVER_KNOWN * x[j].abs()).max(reach));
            self.region.restrict(j, -reach, reach);
        }
    }

    fn iterate(&mut self, stand_in: &mut StandIn, known: &[&[f64]], nodes_left: usize, worker: &mut Worker) {
        let (setting, mipgap) = (worker.setting, worker.setting.controls.mipgap);
        // CBC's cuts and heuristics cost as much as thousands of nodes, and only sometimes repay it.
        let is_quick = worker.budget < FULL_SOLVE_LEAST_NODES * stand_in.program().work(PIVOTS_PER_NODE)
            || worker.random.u8(..FULL_SOLVE_ONE_IN) > 0;
        let nodes = (nodes_for(stand_in, self.node_factor * worker.budget)
            / if is_quick { 1 } else { FULL_SOLVE_NODE_COST })
        .min(nodes_left);
        let (cutoff_now, relative_gap) = (setting.gap.cutoff(worker.best), 0.5 * mipgap);
        let pivots = match stand_in.program() {
            program if setting.is_large => {
                (MOST_PIVOT_OVERSPEND * worker.budget / (program.work(1) - program.work(0))) as usize
            }
            _ => usize::MAX,
        };
        let settings =
            MipSettings { cutoff: cutoff_now, relative_gap, nodes, pivots, is_quick, ..MipSettings::default() };
        let answer = if !self.takes_cbc(setting) {
            let request =
                Request { cutoff: cutoff_now, relative_gap, work: self.node_factor * worker.budget, guide: None };
            let proposal = worker.propose(&stand_in.linear, request);
            if proposal.has_finished && proposal.best.is_none() {
                (self.seems_exhausted, worker.budget) = (true, 0.0);
            }
            (MipStatus::Stopped, proposal.best)
        } else {
            let answer = worker.solve_milp(&stand_in.linear, settings);
            worker.findings.nodes += answer.nodes;
            if self.is_relaxation && is_well_scaled(stand_in) {
                self.bound = self.bound.max(answer.bound);
            }
            (answer.status, answer.best.map(|vertex| (vertex.objective, vertex.values)))
        };
        match answer {
            (MipStatus::Infeasible, None) => self.is_exhausted = true,
            (MipStatus::Unbounded, _) => {
                self.confine(known);
                worker.budget = 0.0;
            }
            (MipStatus::Stopped, None) => {
                self.node_factor = (NODE_FACTOR_GROWTH * self.node_factor).min(MOST_NODE_FACTOR)
            }
            (_, None) => self.has_given_up = true,
            (_, Some((objective, z))) => {
                let (x, rows) = (&z[..setting.problem.variables.len()], stand_in.linear.rows.len());
                let point = match is_promising(x, worker.best, worker) {
                    true => follow_up(stand_in, &z, &mut self.pool, worker),
                    false => None,
                };
                let is_kept =
                    point.is_some_and(|point| point.is_valid() && setting.gap.cutoff(point.objective) <= objective);
                let repeats = self.proposals.iter().filter(|earlier| setting.distance(earlier, x) == 0).count();
                let is_stuck = stand_in.linear.rows.len() == rows
                    || repeats >= if setting.is_convex { MOST_CONVEX_REPEATS } else { 1 };
                self.proposals.push(x.to_vec());
                if !is_kept && setting.is_binary && (is_stuck || !setting.is_convex) {
                    stand_in.exclude(x);
                    self.excluded.push(x.to_vec());
                    self.is_relaxation = false;
                } else if !is_kept && is_stuck {
                    self.has_given_up = true;
                }
            }
        }
    }
}
