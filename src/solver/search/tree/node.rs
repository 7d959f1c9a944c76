//! An open node.

use crate::interval::Region;
use crate::model::Checkpoint;
use crate::solver::lp::Basis;
use crate::solver::relax::{Bound, WarmStart};
use crate::solver::search::discrete::Split;
use std::cmp::Ordering;
use std::sync::Arc;

/// What a node's solve goes on from.
pub enum Start {
    Point(Arc<Checkpoint>),
    Basis(WarmStart),
    /// Of an LP that stays the same.
    Standings(Basis),
}

/// What two halves share of their parent. The start holds only within the box.
pub struct Parent {
    pub region: Region,
    pub start: Option<Start>,
}

impl Parent {
    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.region.lower[..])
            + match &self.start {
                Some(Start::Point(state)) => size_of_val(&state.values[..]) * (1 + state.state.len()),
                Some(Start::Basis(start)) => start.bytes(),
                Some(Start::Standings(basis)) => basis.columns.len() + basis.rows.len(),
                None => 0,
            }
    }
}

pub struct Link {
    pub split: Split,
    pub is_up: bool,
    pub above: Option<Arc<Link>>,
}

/// Without recursion, since a path can be long.
impl Drop for Link {
    fn drop(&mut self) {
        while let Some(mut above) = self.above.take().and_then(Arc::into_inner) {
            self.above = above.above.take();
        }
    }
}

pub struct Node {
    /// The last split on the way down from the root.
    pub path: Option<Arc<Link>>,
    pub depth: usize,
    /// How often its box has been shrunk and put back.
    pub repeats: usize,
    /// How far the last split moves the parent's solution, as a fraction.
    pub distance: f64,
    pub bound: Bound,
    /// The best objective that the node is thought to hold. It orders the search, and proves nothing.
    pub estimate: f64,
    /// Kept while there is room.
    pub parent: Option<Arc<Parent>>,
}

impl Node {
    pub fn root() -> Self {
        Self {
            path: None,
            depth: 0,
            repeats: 0,
            distance: 0.0,
            bound: Bound::NONE,
            estimate: f64::NEG_INFINITY,
            parent: None,
        }
    }

    pub fn start(&self) -> Option<&Start> {
        self.parent.as_ref()?.start.as_ref()
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 2 * size_of::<Link>() + self.parent.as_ref().map_or(0, |parent| parent.bytes() / 2)
    }
}

/// The least estimate is the greatest, and then the deepest. With no estimate it is the shallowest, since a path into
/// an unbounded box may have no end.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_depth = self.depth.cmp(&other.depth);
        other.estimate.total_cmp(&self.estimate).then(if self.estimate.is_finite() {
            by_depth
        } else {
            by_depth.reverse()
        })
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

/// How a visit to a node ended.
pub enum Verdict {
    /// Nothing more is done with it. Unless the bound reaches the incumbent, that leaves a gap in the proof.
    Closed(Bound),
    /// The same, after its solver broke down.
    Failed(Bound),
    /// A limit cut the visit short.
    Postponed(Bound),
    /// It is worth another visit, from this box and start.
    Again(Bound, Parent),
    Branched(Branching),
}

pub struct Branching {
    /// For the lower half and the upper.
    pub bounds: [Bound; 2],
    pub estimate: f64,
    pub parent: Parent,
    pub split: Split,
    /// Where the node's solution lies between the halves, and which to visit first.
    pub fraction: f64,
    pub is_up_first: bool,
}
