//! Large neighbourhood search: holds most choices as they are in a solution, and searches the rest.

mod block;
mod excerpt;
mod selection;

use super::linearised::alternate;
use super::stand_in::{CutPool, distance};
use crate::interval::Region;
use crate::solver::local::Effort;
use crate::solver::lp::MipSettings;
use crate::solver::relax::{Cut, Plane};
use crate::solver::search::discrete::Split;
use crate::solver::search::multistart::perturbed_start;
use crate::solver::search::tree::{BranchAndBound, LocalNodes, PseudoCosts, RelaxedNodes, Rule};
use crate::solver::search::worker::{Candidate, Worker, start_at};
use selection::LEAST_FREE_CHOICES;
use std::ops::Range;
use std::sync::Arc;

/// The most nodes in one neighbourhood.
const KICK_NODES: usize = 8;
const TREE_NODES: usize = 30;
const LP_NODES: usize = 150;
const LINEARISATION_NODES: usize = 100;
/// The relative gap of each linearisation in a neighbourhood, and how many of them there are at most.
const LINEARISATION_GAP: f64 = 1e-4;
const LINEARISATION_ROUNDS: usize = 3;
/// The share of the choices that is free at first, and its factors after a search that finished empty or was cut short.
pub const INITIAL_FREE_SHARE: f64 = 0.3;
const SHARE_GROWTH: f64 = 1.08;
const SHARE_SHRINKAGE: f64 = 0.85;
/// Each neighbourhood varies that share by a random factor: the least, and the width of its range.
const LEAST_SHARE_FACTOR: f64 = 0.7;
const SHARE_FACTOR_RANGE: f64 = 0.6;
/// The most separate blocks in one neighbourhood.
const MOST_BLOCKS: usize = 2;
/// Where blocks grow from slacks: one in how many does not, and the size of one that counts as zero.
const ANY_SEED_ONE_IN: u8 = 5;
const NEGLIGIBLE_SLACK: f64 = 1e-8;
/// On a problem that is not convex, one search in this many keeps near the base, or starts from a perturbed point.
const STAY_NEAR_ONE_IN: u8 = 3;
const PERTURB_ONE_IN: u8 = 3;
/// One tree of LPs in this many has a local branching row, with a radius from this range.
const LOCAL_BRANCHING_ONE_IN: u8 = 6;
const LOCAL_BRANCHING_RADII: Range<u8> = 2..12;
/// A tree with fewer nodes than this may be taken as unfinished, with this chance for each unit of the free share.
const TRIVIAL_TREE_NODES: usize = 3;
const TRIVIAL_TREE_DOUBT: f64 = 0.7;

/// How a neighbourhood is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Means {
    Tree,
    /// A dive, after forcing one choice to change.
    Kick,
    /// A tree of LPs on the relaxation.
    Relaxation,
    /// The same with one factor of each product held, which makes it exact.
    OneSide,
    Linearisation,
}

pub struct Walk {
    pub base: Candidate,
    /// Points to cross the base with: the root's relaxation and other solutions.
    pub guides: Vec<Candidate>,
    pub pool: CutPool,
    /// The share of the choices that is set free. It grows while searches finish, and shrinks while they do not.
    pub share: f64,
    pub costs: PseudoCosts,
    /// Whether what is free is a block, outside which continuous variables are held too.
    pub takes_blocks: bool,
    /// Whether the objective is a sum of slacks, so that blocks should grow from those that are not zero.
    pub seeks_costs: bool,
    /// Whether the base is from an excerpt, and has not been solved for as a whole since.
    is_rough: bool,
}

/// A solution, if one was found, and whether the search finished.
type Searched = (Option<Candidate>, bool);

impl Walk {
    pub fn new(base: Candidate, share: f64, costs: PseudoCosts) -> Self {
        Self {
            base,
            guides: Vec::new(),
            pool: CutPool::default(),
            share,
            costs,
            takes_blocks: false,
            seeks_costs: false,
            is_rough: false,
        }
    }

    /// Searches one neighbourhood, and moves to anything in it that is better.
    pub fn step(&mut self, means: Means, worker: &mut Worker) {
        let (setting, region) = (worker.setting, self.select(means, worker));
        let target = setting.gap.cutoff(self.base.objective);
        let (found, has_finished) = match setting.is_large {
            true => self.search_excerpt(means, &region, target, worker),
            false => self.search(means, region, target, worker),
        };
        let found = found.filter(|point| point.objective < target);
        let factor = match (has_finished, &found) {
            (true, None) => SHARE_GROWTH,
            (true, Some(_)) => 1.0,
            (false, _) => SHARE_SHRINKAGE,
        };
        // A large problem has fewer searches to learn from.
        let factor = if setting.is_large { factor * factor } else { factor };
        self.share = (factor * self.share).clamp(2.0 / (setting.choices.len() + 2) as f64, 1.0);
        if let Some(point) = found {
            self.base = Candidate { basis: point.basis.clone().or(self.base.basis.take()), ..point };
        }
    }

    /// Lets what the excerpts held follow their gains.
    pub fn finish(&mut self, worker: &mut Worker) {
        if std::mem::take(&mut self.is_rough) {
            worker.resume(&self.base);
            worker.complete(&self.base.state);
        }
    }

    fn select(&self, means: Means, worker: &mut Worker) -> Region {
        let (setting, x, random) = (worker.setting, self.base.values(), &mut worker.random);
        let share = self.share * (LEAST_SHARE_FACTOR + SHARE_FACTOR_RANGE * random.f64());
        // An excerpt finds its own implied bounds.
        let mut region = if setting.is_large { Region::of(setting.problem) } else { setting.root.clone() };
        let is_free = if self.takes_blocks {
            let seeds = random.usize(1..=MOST_BLOCKS);
            let seeds = match self.seeks_costs && random.u8(..ANY_SEED_ONE_IN) > 0 {
                true => {
                    let costly = setting.problem.objective().linear.iter().map(|entry| entry.0 as usize);
                    random.choose_multiple(costly.filter(|&j| x[j] > NEGLIGIBLE_SLACK), 1)
                }
                false => random.choose_multiple(setting.choices.iter().copied(), seeds),
            };
            worker.findings.work += block::WORK_PER_NONZERO * setting.prepared.nonzeros() as f64;
            block::grow(setting.prepared, &seeds, (share * x.len() as f64).ceil() as usize, random)
        } else {
            let count = (share * setting.choices.len() as f64).ceil() as usize;
            selection::free_choices(setting, x, &self.guides, count.max(LEAST_FREE_CHOICES), random)
        };
        setting.choices.iter().filter(|&&j| !is_free[j]).for_each(|&j| setting.hold(&mut region, j, x));
        match means {
            Means::OneSide => selection::hold_one_side(setting, &mut region, x, random),
            _ if self.takes_blocks && random.bool() => block::hold_all(setting.prepared, &is_free, x, &mut region),
            _ if self.takes_blocks => block::hold_factors(setting.prepared, &is_free, x, &mut region),
            _ => {}
        }
        region
    }

    fn search(&mut self, means: Means, mut region: Region, target: f64, worker: &mut Worker) -> Searched {
        let setting = worker.setting;
        if means == Means::Relaxation && !setting.is_convex && worker.random.u8(..STAY_NEAR_ONE_IN) == 0 {
            selection::stay_near(setting, &mut region, self.base.values(), 0.5 * worker.random.f64());
        }
        match means {
            _ if !worker.propagate(&mut region) => (None, true),
            Means::Tree | Means::Kick => self.by_tree(means == Means::Kick, region, target, worker),
            Means::Relaxation | Means::OneSide => {
                self.by_relaxation(means == Means::Relaxation, &region, target, worker)
            }
            Means::Linearisation => {
                let settings = MipSettings {
                    cutoff: target,
                    nodes: LINEARISATION_NODES,
                    relative_gap: LINEARISATION_GAP,
                    ..MipSettings::heuristic()
                };
                let before = worker.findings.unfinished_proposals;
                let found =
                    alternate(self.base.clone(), &region, &mut self.pool, LINEARISATION_ROUNDS, settings, worker);
                (found, worker.findings.unfinished_proposals == before)
            }
        }
    }

    fn by_tree(&mut self, is_forced: bool, mut region: Region, target: f64, worker: &mut Worker) -> Searched {
        let (setting, x) = (worker.setting, self.base.values());
        let open: Vec<usize> = setting.integers.iter().copied().filter(|&j| !region.is_fixed(j)).collect();
        if is_forced && let Some(&variable) = worker.random.choice(&open) {
            let up =
                x[variable] <= region.lower[variable] || x[variable] < region.upper[variable] && worker.random.bool();
            region.take_half(setting.problem, Split::away_from(variable, x[variable], up).0, up);
        }
        let (mut start, mut first) = (x.to_vec(), Effort::WARM);
        if !setting.is_convex && worker.random.u8(..PERTURB_ONE_IN) == 0 {
            start = perturbed_start(setting.prepared, &region, x, &mut worker.random);
            first = if worker.random.bool() { worker.any_cold_effort() } else { first };
        }
        // Where integers are inside formulae, the base is often a local optimum of the relaxation too.
        for &j in open.iter().filter(|&&j| setting.prepared.is_nonlinear[j] && !setting.is_convex && !is_forced) {
            let (lower, upper) = (region.clamp(j, x[j] - 1.0), region.clamp(j, x[j] + 1.0));
            start[j] = lower + (upper - lower) * worker.random.f64();
        }
        let (rule, nodes) = if is_forced { (Rule::Highest, KICK_NODES) } else { (Rule::PseudoCost, TREE_NODES) };
        let solver = LocalNodes { start: start_at(start), first, is_careful: false };
        let mut search = BranchAndBound::local(setting, solver, &region, rule, target);
        let (found, tree) = (self.explore(&mut search, nodes, worker), search.tree);
        // A relaxation that is whole at once says nothing about the size of the neighbourhood.
        (
            found,
            tree.open_count() == 0
                && (tree.nodes > 1 && !is_forced
                    || tree.nodes < TRIVIAL_TREE_NODES && worker.random.f64() > TRIVIAL_TREE_DOUBT * self.share),
        )
    }

    fn by_relaxation(&mut self, skips_base: bool, region: &Region, target: f64, worker: &mut Worker) -> Searched {
        let (setting, x) = (worker.setting, self.base.values());
        let mut solver = RelaxedNodes::new(setting, &[x]);
        if worker.random.u8(..LOCAL_BRANCHING_ONE_IN) == 0 {
            let (distance, most) = (distance(setting, region, x), f64::from(worker.random.u8(LOCAL_BRANCHING_RADII)));
            let entries = distance.linear.iter().map(|&(j, weight)| (j, -weight)).collect();
            solver.confinement = Some(Cut::Fixed(Arc::new(Plane { entries, lower: distance.constant - most })));
        }
        if skips_base {
            solver.note(setting, &self.base);
        }
        let mut search = BranchAndBound::relaxed(setting, solver, region, Rule::PseudoCost, target);
        (self.explore(&mut search, LP_NODES, worker), search.tree.open_count() == 0)
    }

    fn explore(&mut self, search: &mut BranchAndBound, nodes: usize, worker: &mut Worker) -> Option<Candidate> {
        let limit = worker.findings.work + 2.0 * worker.budget;
        std::mem::swap(&mut search.tree.costs, &mut self.costs);
        let found = search.search(nodes, worker, |worker, _| worker.findings.work < limit);
        std::mem::swap(&mut search.tree.costs, &mut self.costs);
        found
    }
}
