//! One turn of one method in the combined search.

use super::any_plan::AnyPlan;
use super::linearised::{alternate, pump};
use super::master::Master;
use super::neighbourhood::{Means, Walk};
use super::repair::{Elastic, Repair};
use super::rounding::round;
use super::sizing::Sizing;
use super::stand_in::CutPool;
use crate::solver::local::Effort;
use crate::solver::lp::MipSettings;
use crate::solver::search::multistart::random_start;
use crate::solver::search::prover;
use crate::solver::search::setting::Setting;
use crate::solver::search::tree::{BranchAndBound, LocalNodes, Part, PseudoCosts, RelaxedNodes, Rule};
use crate::solver::search::worker::{Candidate, Place, Worker, start_at};

/// The relative gap of each linearisation of the whole problem, and how many of them a turn has at most.
const LINEARISATION_GAP: f64 = 1e-3;
const LINEARISATION_ROUNDS: usize = 8;
/// The chance that a neighbourhood search sets out from any elite solution, rather than from the incumbent.
const ELITE_BASE_CHANCE: f64 = 0.3;
/// A dive's node limit, which leaves room to backtrack.
const DIVE_NODES: usize = 20;
const DIVE_NODES_PER_CHOICE: usize = 3;
/// One dive in this many rounds to the nearest integer.
const NEAREST_DIVE_ONE_IN: u8 = 3;

/// The solves over which one rounding is spread.
const ROUNDING_STAGES: std::ops::Range<usize> = 2..10;

/// Each holds what it keeps between turns.
pub enum Method<'a> {
    Tree(Option<Box<BranchAndBound<'a>>>),
    /// On a turn, it holds its part of the record's tree.
    Proof(Option<Box<Part>>),
    Dive(Option<Box<BranchAndBound<'a>>>),
    LinearDive(Option<Box<BranchAndBound<'a>>>),
    Master(Box<Master>),
    Linearisation,
    Pump,
    AnyPlan(Box<AnyPlan>),
    Rounding,
    Repair(Box<Repair>),
    Sizing(Box<Sizing>),
    Walk {
        means: Means,
        takes_blocks: bool,
        share: f64,
        costs: PseudoCosts,
    },
}

/// What a turn knows of the search so far.
pub struct Snapshot<'a> {
    /// How many turns the method has had.
    pub turn: usize,
    pub pool: CutPool,
    pub root: Candidate,
    /// The best solutions.
    pub elite: Vec<Candidate>,
    /// Two gains that were made side by side, put together.
    pub graft: Option<Vec<f64>>,
    /// Whether the incumbent has improved of late.
    pub is_gaining: bool,
    pub nodes_left: usize,
    pub elastic: &'a Elastic<'a>,
}

impl<'a> Method<'a> {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Tree(_) => "tree",
            Self::Proof(_) => "tree of LPs",
            Self::Dive(_) => "dive",
            Self::LinearDive(_) => "dive on LPs",
            Self::Master(_) => "outer approximation",
            Self::Linearisation => "linearisation",
            Self::Pump => "feasibility pump",
            Self::AnyPlan(_) => "any plan",
            Self::Rounding => "rounding",
            Self::Repair(_) => "repair",
            Self::Sizing(_) => "sizing",
            Self::Walk { means: Means::Relaxation, takes_blocks: true, .. } => "block tree of LPs",
            Self::Walk { means: Means::Linearisation, takes_blocks: true, .. } => "block linearisation",
            Self::Walk { takes_blocks: true, .. } => "block tree",
            Self::Walk { means: Means::Tree, .. } => "neighbourhood tree",
            Self::Walk { means: Means::Kick, .. } => "forced change",
            Self::Walk { means: Means::Relaxation, .. } => "neighbourhood tree of LPs",
            Self::Walk { means: Means::OneSide, .. } => "one factor held",
            Self::Walk { means: Means::Linearisation, .. } => "neighbourhood linearisation",
        }
    }

    /// A copy, for the methods that can have several turns at once.
    pub fn twin(&self) -> Option<Self> {
        match self {
            Self::Walk { means, takes_blocks, share, costs } => {
                Some(Self::Walk { means: *means, takes_blocks: *takes_blocks, share: *share, costs: costs.clone() })
            }
            Self::Proof(_) => Some(Self::Proof(None)),
            _ => None,
        }
    }

    pub fn run(&mut self, mut snapshot: Snapshot<'a>, worker: &mut Worker<'a>) {
        let (setting, is_first) = (worker.setting, snapshot.turn == 0);
        let known: Vec<&[f64]> = snapshot.elite.iter().take(1).chain([&snapshot.root]).map(Candidate::values).collect();
        let planted = |rule| Box::new(plant(setting, &known, rule));
        let rooted = |start: &Candidate, rule| {
            let solver =
                LocalNodes { start: start.state.clone(), first: Effort::WARM, is_careful: rule == Rule::PseudoCost };
            Box::new(BranchAndBound::local(setting, solver, &setting.root, rule, f64::INFINITY))
        };
        worker.resume(&snapshot.root);
        match self {
            Self::Sizing(sizing) => sizing.run(snapshot.elite.first().unwrap_or(&snapshot.root), worker),
            Self::Tree(tree) => {
                tree.get_or_insert_with(|| rooted(&snapshot.root, Rule::PseudoCost)).grow(snapshot.nodes_left, worker)
            }
            Self::Proof(part) => {
                *part = part.take().map(|part| Box::new(prover::run(*part, &known, snapshot.nodes_left, worker)))
            }
            Self::Dive(tree) => {
                let mut is_first = is_first;
                dive(tree, worker, |worker, rule| {
                    rooted(&relaxed_start(&snapshot, std::mem::take(&mut is_first), worker), rule)
                })
            }
            Self::LinearDive(tree) => dive(tree, worker, |_, rule| planted(rule)),
            Self::Master(master) => master.run(&known, snapshot.nodes_left, worker),
            Self::Linearisation => {
                let settings = MipSettings { relative_gap: LINEARISATION_GAP, ..MipSettings::heuristic() };
                let start = relaxed_start(&snapshot, is_first, worker);
                alternate(start, &setting.root, &mut snapshot.pool, LINEARISATION_ROUNDS, settings, worker);
            }
            Self::Pump => pump(&relaxed_start(&snapshot, is_first, worker), &mut snapshot.pool, worker),
            Self::AnyPlan(plan) => plan.run(&snapshot.pool, worker),
            Self::Rounding => {
                let start = relaxed_start(&snapshot, is_first || worker.random.bool(), worker);
                round(start, worker.random.usize(ROUNDING_STAGES), worker);
            }
            Self::Repair(repair) => repair.run(snapshot.elastic, worker),
            Self::Walk { means, takes_blocks, share, costs } => {
                let pick = if worker.random.f64() < ELITE_BASE_CHANCE && !(setting.is_large && snapshot.is_gaining) {
                    worker.random.usize(..snapshot.elite.len())
                } else {
                    0
                };
                let mut base = snapshot.elite.remove(pick);
                worker.resume(&base);
                worker.findings.origin = Some(base.clone());
                let grafted = snapshot.graft.and_then(|x| worker.complete(&start_at(x)));
                base = grafted.filter(|point| point.is_valid() && point.objective < base.objective).unwrap_or(base);
                let mut walk = Walk::new(base, *share, std::mem::take(costs));
                walk.takes_blocks = *takes_blocks;
                (walk.guides, walk.pool) = (snapshot.elite.into_iter().chain([snapshot.root]).collect(), snapshot.pool);
                while worker.may_go_on() {
                    walk.step(*means, worker);
                }
                walk.finish(worker);
                (*share, *costs) = (walk.share, walk.costs);
            }
        }
    }
}

/// A tree of LPs over the whole problem, with tangents at the `known` points.
pub fn plant<'a>(setting: &'a Setting<'a>, known: &[&[f64]], rule: Rule) -> BranchAndBound<'a> {
    BranchAndBound::relaxed(setting, RelaxedNodes::new(setting, known), &setting.root, rule, f64::INFINITY)
}

/// The root's relaxation, or for a problem that may have others, one from a random start.
fn relaxed_start(snapshot: &Snapshot, is_first: bool, worker: &mut Worker) -> Candidate {
    let (setting, region, root) = (worker.setting, &worker.setting.root, &snapshot.root);
    if is_first || setting.is_convex {
        return root.clone();
    }
    let known = snapshot.elite.first().unwrap_or(root).values();
    let start = start_at(random_start(setting.prepared, region, known, &mut worker.random));
    let effort = worker.any_cold_effort();
    let point = worker.relax(&start, region, Place::Depth(0), effort);
    if point.is_valid() || !root.is_valid() && point.violation.is_finite() { point } else { root.clone() }
}

/// Goes down one tree after another, each as far as its first solution.
fn dive<'a>(
    under_way: &mut Option<Box<BranchAndBound<'a>>>,
    worker: &mut Worker,
    mut begin: impl FnMut(&mut Worker, Rule) -> Box<BranchAndBound<'a>>,
) {
    let most_nodes = DIVE_NODES + DIVE_NODES_PER_CHOICE * worker.setting.choices.len();
    while worker.may_go_on() {
        let rule = if worker.random.u8(..NEAREST_DIVE_ONE_IN) > 0 { Rule::Highest } else { Rule::Nearest };
        let search = under_way.get_or_insert_with(|| begin(worker, rule));
        let found = search
            .search(most_nodes - search.tree.nodes, worker, |worker, found| found.is_none() && worker.may_go_on());
        if found.is_some() || search.tree.nodes >= most_nodes || search.tree.open_count() == 0 {
            *under_way = None;
        }
    }
}
