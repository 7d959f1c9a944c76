//! Finds a first solution by searching a copy of the problem in which rows may be broken, for the least breakage.

use super::neighbourhood::{INITIAL_FREE_SHARE, Means, Walk};
use super::rounding::round_from_afar;
use super::task::plant;
use crate::model::{Body, Problem, Sense, Variable};
use crate::solver::local::{Effort, Prepared};
use crate::solver::search::setting::Setting;
use crate::solver::search::tree::{BranchAndBound, LocalNodes, PseudoCosts, Rule};
use crate::solver::search::worker::{Candidate, Worker, start_at};
use std::sync::OnceLock;

/// Turns without a gain, after which the search starts afresh.
const PATIENCE: usize = 8;
/// A turn is a gain if it leaves less than this share of the infeasibility.
const SUFFICIENT_DECREASE: f64 = 0.99;
/// In a large problem, all but one neighbourhood in this many are blocks.
const WITHOUT_BLOCKS_ONE_IN: u8 = 3;
const MEANS: [Means; 4] = [Means::Relaxation, Means::Tree, Means::OneSide, Means::Linearisation];
/// A sum of slacks that counts as none.
const SLACK_TOLERANCE: f64 = 1e-7;
/// The search for a first point: its node limit, which grows with the depth of a dive, and its work in turns.
const FIRST_POINT_NODES: usize = 50;
const FIRST_POINT_NODES_PER_CHOICE: usize = 3;
const FIRST_POINT_BUDGETS: f64 = 5.0;
/// A large problem first tries to round a short solve, in stages.
const FIRST_POINT_ITERATIONS: usize = 20;
const FIRST_POINT_STAGES: usize = 5;

/// Each part is built on first use, since most problems need none of them.
pub struct Elastic<'a> {
    pub problem: &'a OnceLock<Problem>,
    pub prepared: &'a OnceLock<Prepared<'a>>,
    pub setting: &'a OnceLock<Setting<'a>>,
}

impl<'a> Elastic<'a> {
    fn setting(&self, real: &Setting<'a>) -> &'a Setting<'a> {
        let prepared = self
            .prepared
            .get_or_init(|| Prepared::derived(self.problem.get_or_init(|| with_slacks(real)), real.controls.feastol));
        self.setting.get_or_init(|| Setting::new(prepared, real.controls))
    }
}

/// Rows stay as they are if choices alone can meet them, or if they are convex and hold no choice.
fn with_slacks(setting: &Setting) -> Problem {
    let (real, mut problem) = (setting.problem, Problem::default());
    problem.variables =
        real.variables.iter().enumerate().map(|(j, variable)| setting.root.applied_to(j, variable)).collect();
    (problem.formulas, problem.functions) = (real.formulas.clone(), real.functions.clone());
    problem.ordered_sets = real.ordered_sets.clone();
    let mut objective = Body::default();
    for (index, row) in real.rows.iter().enumerate() {
        let (old, is_choice) = (real.body(index), |j: usize| setting.is_choice[j]);
        let mut body = Body { constant: 0.0, linear: old.linear.to_vec(), terms: old.terms.to_vec() };
        let is_convex = setting.convexity.convex_sides(index) == setting.convexity.sides[index];
        let is_firm = old.terms.is_empty() && setting.prepared.variables_of(index).all(is_choice)
            || is_convex && !setting.prepared.variables_of(index).any(is_choice);
        let continuous = old.linear.iter().filter(|entry| !is_choice(entry.0 as usize));
        let unit = continuous.map(|entry| entry.1.abs()).reduce(f64::max).unwrap_or(1.0);
        for (_, sign) in
            [(row.lower, unit), (row.upper, -unit)].into_iter().filter(|side| side.0.is_finite() && !is_firm)
        {
            body.linear.push((problem.variables.len() as u32, sign));
            objective.linear.push((problem.variables.len() as u32, 1.0));
            problem.variables.push(Variable::new(0.0, f64::INFINITY));
        }
        problem.add_row(row.lower, row.upper, &mut body);
    }
    problem.set_objective(Sense::Minimize, objective);
    problem
}

#[derive(Default)]
pub struct Repair {
    walk: Option<Walk>,
    idle_turns: usize,
}

impl Repair {
    pub fn run<'a>(&mut self, elastic: &Elastic<'a>, real: &mut Worker<'a>) {
        let setting = elastic.setting(real.setting);
        let mut worker = Worker::new(setting, &real.monitor, real.random.u64(..));
        worker.budget = real.budget;
        let before = self.walk.as_ref().map_or(f64::INFINITY, |walk| walk.base.objective);
        if self.walk.is_none() {
            self.walk =
                first_point(&mut worker).map(|base| Walk::new(base, INITIAL_FREE_SHARE, PseudoCosts::default()));
        }
        if let Some(walk) = &mut self.walk {
            walk.seeks_costs = true;
            while worker.may_go_on() && walk.base.objective > SLACK_TOLERANCE {
                let means =
                    if setting.is_convex { Means::Relaxation } else { MEANS[worker.random.usize(..MEANS.len())] };
                walk.takes_blocks = setting.is_large && worker.random.u8(..WITHOUT_BLOCKS_ONE_IN) > 0;
                walk.step(means, &mut worker);
            }
            walk.finish(&mut worker);
            self.idle_turns = if walk.base.objective < SUFFICIENT_DECREASE * before { 0 } else { self.idle_turns + 1 };
            if walk.base.objective < before {
                real.complete(&start_at(walk.base.values()[..real.setting.problem.variables.len()].to_vec()));
            }
            if self.idle_turns >= PATIENCE || walk.base.objective <= SLACK_TOLERANCE {
                self.walk = None;
            }
        }
        let findings = worker.finish();
        real.findings.work += findings.work;
        real.findings.iterations += findings.iterations;
    }
}

fn first_point(worker: &mut Worker) -> Option<Candidate> {
    let (setting, nodes) =
        (worker.setting, FIRST_POINT_NODES + FIRST_POINT_NODES_PER_CHOICE * worker.setting.choices.len());
    if setting.is_large
        && !setting.is_convex
        && let Some(point) = round_from_afar(FIRST_POINT_ITERATIONS, FIRST_POINT_STAGES, worker)
        && point.is_valid()
    {
        return Some(point);
    }
    if setting.is_convex || worker.random.bool() {
        let goes_on = |worker: &Worker, found: Option<&Candidate>| {
            found.is_none() && worker.findings.work < FIRST_POINT_BUDGETS * worker.budget
        };
        return plant(setting, &[], Rule::Highest).search(nodes, worker, goes_on);
    }
    let solver = LocalNodes { start: start_at(setting.interior.clone()), first: Effort::COLD, is_careful: false };
    BranchAndBound::local(setting, solver, &setting.root, Rule::Highest, f64::INFINITY).search(
        nodes,
        worker,
        |_, found| found.is_none(),
    )
}
