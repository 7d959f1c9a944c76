//! Integers chosen on linearisations: the two strategies of Xpress-SLP that do so, and the heuristic that they amount to.

use super::master::{CUT_TOLERANCE, PIVOTS_PER_NODE, follow_up, nodes_for};
use super::stand_in::{CutPool, StandIn};
use crate::interval::Region;
use crate::solver::lp::{MipSettings, MipStatus};
use crate::solver::search::linear::Request;
use crate::solver::search::setting::Setting;
use crate::solver::search::worker::{Candidate, Worker, start_at};

/// A variable's size is the width of its range, but at most this multiple of its magnitude, which has a floor.
const SIZE_OVER_MAGNITUDE: f64 = 100.0;
const LEAST_MAGNITUDE: f64 = 10.0;
/// The share of a turn's work for one linearisation, so that several fit in it.
const ROUND_BUDGET_SHARE: f64 = 0.3;
/// The pump needs integers that are near, not the nearest.
const PUMP_GAP: f64 = 0.3;
/// Steps this small, relatively, have converged.
const STEP_TOLERANCE: f64 = 1e-4;

/// The region within `radii` of `x`, as shares of each continuous nonlinear variable's size.
pub fn around(setting: &Setting, region: &Region, x: &[f64], radius: impl Fn(usize) -> f64) -> Region {
    let mut near = region.clone();
    for j in (0..x.len()).filter(|&j| setting.prepared.is_nonlinear[j] && !setting.is_choice[j]) {
        let (centre, width) = (region.clamp(j, x[j]), region.upper[j] - region.lower[j]);
        let reach = radius(j) * width.min(SIZE_OVER_MAGNITUDE * centre.abs().max(LEAST_MAGNITUDE));
        near.restrict(j, centre - reach, centre + reach);
    }
    near
}

/// A solution of a stand-in for about `work`: from CBC, or for a heuristic from a plain tree that may be guided by `x`.
fn choose(stand_in: &StandIn, settings: MipSettings, work: f64, x: &[f64], worker: &mut Worker) -> Option<Vec<f64>> {
    if settings.is_heuristic {
        let work = work.min(settings.nodes as f64 * stand_in.program().work(PIVOTS_PER_NODE));
        let guide = (settings.cutoff.is_finite() && worker.random.bool()).then_some(x);
        let request = Request { cutoff: settings.cutoff, relative_gap: settings.relative_gap, work, guide };
        return worker.propose(&stand_in.linear, request).best.map(|best| best.1);
    }
    let nodes = settings.nodes.min(nodes_for(stand_in, work));
    worker.solve_milp(&stand_in.linear, MipSettings { nodes, ..settings }).best.map(|vertex| vertex.values)
}

/// Linearises, has the integers chosen, completes the choice, and starts again from there. Returns the best solution.
pub fn alternate(
    mut point: Candidate,
    region: &Region,
    pool: &mut CutPool,
    rounds: usize,
    settings: MipSettings,
    worker: &mut Worker,
) -> Option<Candidate> {
    let (setting, mut tried, mut best) = (worker.setting, Vec::<Vec<f64>>::new(), None::<Candidate>);
    for _ in 0..rounds {
        let x = point.values().to_vec();
        let mut stand_in = StandIn::local(setting, &around(setting, region, &x, |_| 1.0), pool, &x, &point.duals);
        tried.iter().filter(|_| setting.is_binary).for_each(|earlier| stand_in.exclude(earlier));
        let Some(vertex) = choose(&stand_in, settings, ROUND_BUDGET_SHARE * worker.budget, &x, worker) else { break };
        let is_repeat = tried.iter().any(|earlier| setting.distance(earlier, &vertex) == 0);
        tried.push(vertex[..x.len()].to_vec());
        point =
            follow_up(&mut stand_in, &vertex, pool, worker).filter(|next| next.violation.is_finite()).unwrap_or(point);
        let is_whole = setting.distance(point.values(), &vertex) == 0;
        if is_whole && point.is_valid() && best.as_ref().is_none_or(|best| point.objective < best.objective) {
            best = Some(point.clone());
        }
        if is_repeat || !worker.may_go_on() {
            break;
        }
    }
    best
}

/// A feasibility pump: it finds the integers nearest to a relaxed solution that the relaxation's rows allow.
pub fn pump(relaxed: &Candidate, pool: &mut CutPool, worker: &mut Worker) {
    let setting = worker.setting;
    let mut stand_in = StandIn::relaxation(setting, &setting.root, pool);
    stand_in.touch(relaxed.values(), pool);
    while worker.may_go_on() {
        stand_in.aim_at(relaxed.values(), &mut worker.random);
        let settings = MipSettings { relative_gap: PUMP_GAP, ..MipSettings::heuristic() };
        let Some(vertex) = choose(&stand_in, settings, worker.budget, relaxed.values(), worker) else { return };
        let mut start = relaxed.values().to_vec();
        setting.choices.iter().for_each(|&j| start[j] = vertex[j]);
        let point = worker.complete(&start_at(start));
        if point.as_ref().is_some_and(Candidate::is_valid) || !setting.is_binary {
            return;
        }
        point.iter().for_each(|point| stand_in.touch(point.values(), pool));
        stand_in.exclude(&vertex);
    }
}

/// SLP in which every step is a mixed-integer program, with step bounds that shrink when a variable turns back.
pub struct MipSteps {
    point: Candidate,
    pool: CutPool,
    radii: Vec<f64>,
    last_step: Vec<f64>,
    tried: Vec<Vec<f64>>,
    pub has_converged: bool,
}

impl MipSteps {
    pub fn new(point: Candidate) -> Self {
        let count = point.values().len();
        Self {
            point,
            pool: CutPool::default(),
            radii: vec![1.0; count],
            last_step: vec![0.0; count],
            tried: Vec::new(),
            has_converged: false,
        }
    }

    /// Returns whether there is a further step to take.
    pub fn step(&mut self, settings: MipSettings, worker: &mut Worker) -> bool {
        let (setting, x) = (worker.setting, self.point.values().to_vec());
        let region = around(setting, &setting.root, &x, |j| self.radii[j]);
        let mut stand_in = StandIn::local(setting, &region, &mut self.pool, &x, &self.point.duals);
        let answer = worker.solve_milp(&stand_in.linear, settings);
        worker.findings.nodes += answer.nodes;
        worker.findings.iterations += 1;
        let Some(vertex) = answer.best else {
            // Tangents that came later can rule out all that the step bounds allow.
            let was_bounded = self.radii.iter().any(|&radius| radius < 1.0);
            self.radii.fill(1.0);
            return was_bounded && answer.status == MipStatus::Infeasible;
        };
        let next = &vertex.values[..x.len()];
        stand_in.separate(&vertex.values, CUT_TOLERANCE, &mut self.pool);
        if self.tried.iter().all(|earlier| setting.distance(earlier, next) > 0) {
            self.tried.push(next.to_vec());
            self.point.duals = follow_up(&mut stand_in, &vertex.values, &mut self.pool, worker)
                .map_or(Vec::new(), |point| point.duals);
        }
        self.has_converged = answer.status == MipStatus::Optimal;
        for j in (0..x.len()).filter(|&j| setting.prepared.is_nonlinear[j]) {
            let step = next[j] - x[j];
            self.radii[j] *= if step * self.last_step[j] < 0.0 { 0.5 } else { 1.0 };
            self.last_step[j] = step;
            self.has_converged &= step.abs() <= STEP_TOLERANCE * x[j].abs().max(1.0);
        }
        self.point.state = start_at(next.to_vec());
        if self.has_converged {
            worker.complete(&self.point.state);
        }
        !self.has_converged
    }
}
