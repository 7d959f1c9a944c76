//! Branch and bound with a local solve at each node. It plunges until a branch ends, then takes the best open node.

use super::branching::{PseudoCosts, Rule};
use super::worker::{Place, Point, Worker};
use crate::model::Checkpoint;
use crate::monitor::{Event, NodeStage};
use crate::search::discrete::{Region, Split, cutoff, splits};
use crate::slp::{Effort, Outcome, Route};
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

/// Open nodes keep their parents' solutions until those add up to this many numbers.
const MOST_STORED_VALUES: usize = 20_000_000;
const WHOLE: f64 = 1e-6;

struct Node {
    /// The splits from the root down, with the half taken.
    path: Vec<(Split, bool)>,
    /// How far the last of them moves the parent's solution, as a fraction.
    distance: f64,
    bound: f64,
    start: Arc<Checkpoint>,
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.path.len().cmp(&other.path.len()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

pub struct Tree {
    region: Region,
    start: Arc<Checkpoint>,
    rule: Rule,
    costs: PseudoCosts,
    /// The current plunge, deepest last.
    plunge: Vec<Node>,
    open: BinaryHeap<Node>,
    /// Only solutions below this are sought.
    pub target: f64,
    pub nodes: usize,
    /// The least bound of the nodes that were closed, which is a proof only for a convex problem.
    closed_bound: f64,
    /// Whether every node so far was closed by propagation or by its linear rows.
    pub is_empty_by_proof: bool,
    dead_ends: usize,
}

impl Tree {
    pub fn new(region: Region, start: Arc<Checkpoint>, rule: Rule, target: f64) -> Self {
        let root = Node { path: Vec::new(), distance: 0.0, bound: f64::NEG_INFINITY, start: start.clone() };
        Self {
            region,
            start,
            rule,
            costs: PseudoCosts::default(),
            plunge: vec![root],
            open: BinaryHeap::new(),
            target,
            nodes: 0,
            closed_bound: f64::INFINITY,
            is_empty_by_proof: true,
            dead_ends: 0,
        }
    }

    pub fn open_count(&self) -> usize {
        self.plunge.len() + self.open.len()
    }

    pub fn bound(&self) -> f64 {
        self.plunge.iter().chain(self.open.peek()).fold(self.closed_bound, |least, node| least.min(node.bound))
    }

    /// Solves the next node, if there is one, and returns a better solution if that gave one.
    pub fn step(&mut self, worker: &mut Worker) -> Option<Point> {
        let cutoff = cutoff(self.target, worker.setting.controls.mipgap);
        let node = loop {
            let node = self.plunge.pop().or_else(|| self.open.pop())?;
            if node.bound < cutoff {
                break node;
            }
            self.closed_bound = self.closed_bound.min(node.bound);
        };
        self.nodes += 1;
        let depth = self.plunge.len();
        let found = self.visit(node, cutoff, worker).filter(|point| point.is_valid() && point.objective < self.target);
        self.target = found.as_ref().map_or(self.target, |point| point.objective);
        if self.plunge.len() == depth {
            self.dead_ends += 1;
            // Before there is a solution, backing up a little is the quickest way to one.
            if self.dead_ends >= if self.target.is_finite() { 2 } else { 8 } {
                self.dead_ends = 0;
                self.open.extend(self.plunge.drain(..));
            }
        }
        found
    }

    /// Returns whether an observer dropped the node.
    fn announce(&mut self, stage: NodeStage, values: &[f64], worker: &Worker) -> bool {
        let mut discard = false;
        if worker.monitor.wants_detail() {
            worker.monitor.notify(Event::Node { stage, number: self.nodes, values, discard: &mut discard });
        }
        self.is_empty_by_proof &= !discard;
        discard
    }

    fn visit(&mut self, node: Node, cutoff: f64, worker: &mut Worker) -> Option<Point> {
        let (setting, mut region) = (worker.setting, self.region.clone());
        node.path.iter().for_each(|&(split, up)| region.take_half(setting.problem, split, up));
        if self.announce(NodeStage::Before, &node.start.values, worker) || !worker.propagate(&mut region) {
            return None;
        }
        let point = self.solve(&node, &region, worker);
        if worker.monitor.should_stop() && !point.outcome.is_final() {
            self.is_empty_by_proof = false;
            self.plunge.push(node);
            return None;
        }
        self.is_empty_by_proof &= point.outcome == Outcome::Infeasible;
        self.learn(&node, &point, worker);
        let is_dropped = point.is_valid() && self.announce(NodeStage::Solved, point.values(), worker);
        if self.announce(NodeStage::After, point.values(), worker) || is_dropped {
            return None;
        }
        let bound = match point.outcome {
            Outcome::Infeasible | Outcome::LocallyInfeasible => return None,
            Outcome::Optimal => point.objective,
            Outcome::Feasible if !setting.is_convex => point.objective,
            _ => node.bound,
        };
        let is_hopeless = point.outcome == Outcome::Error
            || !setting.is_convex && point.outcome == Outcome::Limit && point.violation > 1e-2;
        if bound >= cutoff || is_hopeless {
            self.closed_bound = self.closed_bound.min(bound);
            return None;
        }
        let mut candidates = splits(setting.problem, point.values(), WHOLE);
        let mut found = None;
        if candidates.is_empty() {
            found = worker.complete(&point.state);
            let is_kept = |found: &Point| {
                found.is_valid() && found.objective <= point.objective + 1e-6 * point.objective.abs().max(1.0)
            };
            if !found.as_ref().is_some_and(is_kept) || point.outcome == Outcome::Unbounded {
                candidates = splits(setting.problem, point.values(), 0.0);
            }
        }
        match self.costs.choose(self.rule, &candidates, point.values(), worker) {
            Some((split, up)) => self.branch(&node, &point, bound, split, up, worker),
            None => self.closed_bound = self.closed_bound.min(bound),
        }
        found
    }

    fn solve(&self, node: &Node, region: &Region, worker: &mut Worker) -> Point {
        let place = Place::Depth(node.path.len());
        let point = worker.relax(&node.start, region, place, Effort::WARM);
        let is_main = self.rule == Rule::PseudoCost && worker.setting.classic.is_none();
        let deserves_more = worker.setting.is_convex || !point.is_valid() && node.path.len() < 4;
        if point.outcome.is_final() || !is_main || !deserves_more {
            return point;
        }
        let second =
            worker.relax(&node.start, region, place, Effort { route: Route::Barrier, iterations: 100, ..Effort::COLD });
        if second.outcome.is_final() || second.is_valid() && !point.is_valid() { second } else { point }
    }

    fn learn(&mut self, node: &Node, point: &Point, worker: &Worker) {
        if let Some(&(split, up)) = node.path.last().filter(|_| node.bound.is_finite()) {
            let loss = match point.is_valid() {
                true => (point.objective - node.bound) / node.distance.max(1e-3),
                false if self.target.is_finite() => self.target - node.bound,
                false => 2.0 * self.costs.typical(up).min(node.bound.abs().max(1.0)),
            };
            self.costs.record(split.key(worker.setting.problem), up, loss);
        }
    }

    fn branch(&mut self, node: &Node, point: &Point, bound: f64, split: Split, up_first: bool, worker: &Worker) {
        let fraction = split.fraction(worker.setting.problem, point.values());
        let has_room = self.open.len() * point.values().len() < MOST_STORED_VALUES;
        for up in [!up_first, up_first] {
            self.plunge.push(Node {
                path: node.path.iter().copied().chain([(split, up)]).collect(),
                distance: if up { 1.0 - fraction } else { fraction },
                bound,
                start: if has_room || up == up_first { point.state.clone() } else { self.start.clone() },
            });
        }
    }

    /// Searches for at most `nodes` more nodes, and returns the best solution found.
    pub fn search(&mut self, nodes: usize, worker: &mut Worker) -> Option<Point> {
        let (mut best, limit) = (None, self.nodes.saturating_add(nodes));
        while self.open_count() > 0
            && self.nodes < limit
            && !worker.monitor.should_stop()
            && worker.findings.work < 3.0 * worker.budget
        {
            best = self.step(worker).or(best);
        }
        best
    }
}
