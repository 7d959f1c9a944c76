//! The one branch-and-bound tree. It plunges until a branch ends, and then takes the best open node. Whatever solves
//! its nodes, its bound is made of proofs alone: a node that is given up keeps the bound that it had.

mod branching;
mod choice;
mod driver;
mod leaf;
mod lending;
mod local;
mod node;
mod relaxed;
mod spatial;

pub use branching::{PseudoCosts, Rule};
pub use driver::BranchAndBound;
pub use leaf::is_promising;
pub use lending::Part;
pub use local::LocalNodes;
pub use node::{Branching, Node, Parent, Start, Verdict};
pub use relaxed::RelaxedNodes;

use crate::interval::Region;
use crate::model::Problem;
use crate::solver::relax::{Bound, Gap};
use crate::solver::search::discrete::Split;
use node::Link;
use rustc_hash::FxHashSet;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

/// Open nodes keep their parents' boxes and starts until they fill this many bytes.
const ROOM_FOR_STARTS: usize = 600 << 20;
/// Beyond this not even the half that is visited next does.
const MOST_ROOM_FOR_STARTS: usize = 800 << 20;
/// The dead ends after which a plunge is left. Before there is a solution, backing up a little is the quickest way to one.
const DEAD_ENDS: usize = 4;
const DEAD_ENDS_WITHOUT_SOLUTION: usize = 30;
/// A split that moves a solution less than this teaches nothing, and none counts as moving it less than the second.
const LEAST_DISTANCES: (f64, f64) = (1e-4, 1e-2);
/// A plunge for a bound goes on within this share of the gap from the best open node.
const PLUNGE_SHARE: f64 = 0.25;

pub struct Tree {
    pub costs: PseudoCosts,
    /// Only solutions below this are sought.
    pub target: f64,
    pub nodes: usize,
    gap: Gap,
    /// As the root's visit left it, once there has been one.
    root: Arc<Region>,
    /// The current plunge, deepest last.
    plunge: Vec<Node>,
    open: BinaryHeap<Node>,
    bytes: usize,
    dead_ends: usize,
    /// Of the nodes that were closed.
    closed: Option<Bound>,
    has_failed: bool,
    /// The share of the whole tree that closed nodes stand for, if each split halves it.
    closed_share: f64,
    /// Whether it is after a bound more than solutions, and so leaves a plunge that has got far from the best node.
    is_best_first: bool,
    /// The bound and the count of each group of nodes that is away, oldest first.
    lent: VecDeque<(Bound, usize)>,
    tally: Tally,
}

/// What the LP nodes of a tree have done so far.
#[derive(Clone, Default)]
struct Tally {
    /// The choices of integers that have been completed.
    completed: FxHashSet<u64>,
    /// All work, and that of local solves, of trying splits and of optimising bounds.
    work: [f64; 4],
}

impl Tree {
    pub fn new(root: Region, gap: Gap, target: f64) -> Self {
        Self {
            costs: PseudoCosts::default(),
            target,
            nodes: 0,
            gap,
            root: Arc::new(root),
            plunge: vec![Node::root()],
            open: BinaryHeap::new(),
            bytes: Node::root().bytes(),
            dead_ends: 0,
            closed: None,
            has_failed: false,
            closed_share: 0.0,
            is_best_first: false,
            lent: VecDeque::new(),
            tally: Tally::default(),
        }
    }

    pub fn open_count(&self) -> usize {
        self.plunge.len() + self.open.len() + self.lent.iter().map(|group| group.1).sum::<usize>()
    }

    pub fn has_finished(&self) -> bool {
        self.open_count() == 0 && !self.has_failed
    }

    /// On the root's box.
    pub fn bound(&self) -> Bound {
        let bounds = self.plunge.iter().chain(&self.open).map(|node| node.bound);
        bounds.chain(self.closed).chain(self.lent.iter().map(|group| group.0)).reduce(Bound::min).unwrap_or_default()
    }

    pub fn cutoff(&self) -> f64 {
        self.gap.cutoff(self.target)
    }

    /// The next node that may hold a gain. It must be handed back to `settle`.
    pub fn next_node(&mut self) -> Option<Node> {
        loop {
            let node = self.plunge.pop().or_else(|| self.open.pop())?;
            self.bytes -= node.bytes();
            if node.estimate.max(node.bound.value()) < self.cutoff() {
                self.nodes += 1;
                return Some(node);
            }
            self.close(&node, Bound::NONE);
        }
    }

    /// A node's box, and the variables that were restricted since it was last narrowed, if it has been.
    pub fn region(&self, node: &Node, problem: &Problem) -> (Region, Option<Vec<usize>>) {
        let (mut region, count) = match &node.parent {
            Some(parent) => (parent.region.clone(), 1),
            None => (Region::clone(&self.root), node.depth),
        };
        let mut changed = Vec::new();
        for link in std::iter::successors(node.path.as_deref(), |link| link.above.as_deref()).take(count) {
            region.take_half(problem, link.split, link.is_up);
            changed.extend(link.split.variables(problem));
        }
        (region, Some(changed).filter(|_| node.depth > 0))
    }

    /// Notes what the split above a node has cost. `estimate` is `None` for a node with no solution.
    pub fn learn(&mut self, node: &Node, estimate: Option<f64>) {
        if let Some(link) = node.path.as_ref().filter(|_| node.repeats == 0) {
            self.learn_half(link.split, link.is_up, node.distance, node.estimate, estimate);
        }
    }

    fn learn_half(&mut self, split: Split, is_up: bool, distance: f64, before: f64, after: Option<f64>) {
        let gap = (self.target - before).min(before.abs().max(1.0));
        let loss = match split {
            Split::Range { .. } => Some(after.map_or(1.0, |after| ((after - before) / gap).min(1.0))),
            _ => after.map(|after| (after.min(self.target) - before) / distance.max(LEAST_DISTANCES.1)),
        };
        if before.is_finite() && distance > LEAST_DISTANCES.0 && gap > 0.0 {
            self.costs.record(split, is_up, loss);
        }
    }

    pub fn settle(&mut self, node: Node, verdict: Verdict) {
        match verdict {
            Verdict::Branched(branching) => return self.branch(node, branching),
            Verdict::Postponed(bound) => return self.hold(Node { bound: node.bound.max(bound), ..node }),
            Verdict::Again(bound, parent) => {
                let (bound, parent) = (node.bound.max(bound), Some(Arc::new(parent)));
                return self.hold(Node { bound, estimate: bound.value(), repeats: node.repeats + 1, parent, ..node });
            }
            Verdict::Closed(bound) => self.close(&node, bound),
            Verdict::Failed(bound) => {
                self.close(&node, bound);
                self.has_failed = true;
            }
        }
        self.dead_ends += 1;
        let patience = if self.target.is_finite() { DEAD_ENDS } else { DEAD_ENDS_WITHOUT_SOLUTION };
        if self.dead_ends >= patience || self.has_strayed() {
            self.end_plunge();
        }
    }

    fn has_strayed(&self) -> bool {
        let Some(next) = self.plunge.last().filter(|_| self.is_best_first) else { return false };
        let best = self
            .open
            .peek()
            .into_iter()
            .chain(self.plunge.first())
            .fold(next.estimate, |best, node| best.min(node.estimate));
        best == f64::NEG_INFINITY || next.estimate - best > PLUNGE_SHARE * (self.target - best)
    }

    fn end_plunge(&mut self) {
        self.dead_ends = 0;
        self.open.extend(self.plunge.drain(..));
    }

    fn close(&mut self, node: &Node, bound: Bound) {
        self.closed = self.closed.into_iter().chain([node.bound.max(bound)]).reduce(Bound::min);
        self.closed_share += (-(node.depth as f64)).exp2();
    }

    fn hold(&mut self, node: Node) {
        self.bytes += node.bytes();
        self.plunge.push(node);
    }

    fn branch(&mut self, node: Node, Branching { bounds, estimate, parent, split, fraction, is_up_first }: Branching) {
        if node.depth == 0 {
            self.root = Arc::new(parent.region.clone());
        }
        let (parent, has_room) = (Arc::new(parent), self.bytes < ROOM_FOR_STARTS);
        for is_up in [!is_up_first, is_up_first] {
            let bound = node.bound.max(bounds[usize::from(is_up)]);
            let child = Node {
                path: Some(Arc::new(Link { split, is_up, above: node.path.clone() })),
                depth: node.depth + 1,
                repeats: 0,
                distance: if is_up { 1.0 - fraction } else { fraction },
                bound,
                estimate,
                parent: (has_room || is_up == is_up_first && self.bytes < MOST_ROOM_FOR_STARTS).then(|| parent.clone()),
            };
            if bound.value() < self.cutoff() { self.hold(child) } else { self.close(&child, bound) }
        }
        if self.has_strayed() {
            self.end_plunge();
        }
    }
}
