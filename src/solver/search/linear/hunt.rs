//! A search for any solution of a linear problem whose plunges keep failing. A plunge that has gone wrong in one part
//! of a plan tries every way of deciding the other parts before it undoes that. So this search often starts again,
//! and decides first what has lately led to dead ends.

use super::nodes::PlainNodes;
use crate::interval::Region;
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::solver::presolve::Excerpt;
use crate::solver::relax::Gap;
use crate::solver::search::discrete::Split;
use crate::solver::search::tree::Tree;
use fastrand::Rng;
use rustc_hash::FxHashMap;

const DEAD_ENDS_PER_RESTART: usize = 150;
/// What each dead end leaves of earlier blame.
const DECAY: f64 = 0.97;
/// Chance decides among the splits with less blame than this.
const NOISE: f64 = 0.01;

pub struct Hunt {
    excerpt: Excerpt,
    nodes: PlainNodes,
    tree: Tree,
    blame: Blame,
}

impl Hunt {
    /// `None` if presolve leaves no solution. Adds its effort to `work`.
    pub fn new(problem: &Problem, feastol: f64, work: &mut f64) -> Option<Self> {
        let excerpt = Excerpt::new(problem, &Region::of(problem), None, feastol, work)?;
        let nodes = PlainNodes::new(excerpt.problem(), excerpt.implied(), feastol);
        Some(Self { tree: plant(&excerpt), nodes, excerpt, blame: Blame::default() })
    }

    /// Whether a whole tree has been searched in vain.
    pub fn is_exhausted(&self) -> bool {
        self.tree.has_finished()
    }

    /// Goes on for about `budget`, or to a solution, which ends the hunt. Adds its effort to `work`.
    pub fn go_on(&mut self, budget: f64, random: &mut Rng, monitor: &Monitor, work: &mut f64) -> Option<Vec<f64>> {
        let Self { excerpt, nodes, tree, blame } = self;
        while nodes.work < budget && nodes.best.is_none() && !tree.has_finished() && !monitor.should_stop() {
            let Some(node) = tree.next_node() else {
                *tree = plant(excerpt);
                continue;
            };
            // A node that is cut short is lost, so the last one has a budget to spare.
            let verdict = nodes.visit(excerpt.problem(), (tree, &node), 2.0 * budget, monitor, |_, splits, _| {
                blame.choose(splits, random).map(|split| (split, true))
            });
            let dead_end = node.path.as_ref().filter(|_| !nodes.is_at_parent).map(|link| link.split);
            tree.settle(node, verdict);
            if dead_end.is_some_and(|split| blame.note(split).is_multiple_of(DEAD_ENDS_PER_RESTART))
                && !tree.has_finished()
            {
                *tree = plant(excerpt);
            }
        }
        *work += std::mem::take(&mut nodes.work);
        nodes.best.as_ref().map(|x| excerpt.restore_point(x))
    }
}

fn plant(excerpt: &Excerpt) -> Tree {
    Tree::new(excerpt.implied().clone(), Gap::new(1.0, 1.0), f64::INFINITY)
}

#[derive(Default)]
struct Blame {
    /// By a split's key: its blame, and the count of dead ends when it had that much.
    scores: FxHashMap<usize, (f64, usize)>,
    dead_ends: usize,
}

impl Blame {
    fn score(&self, split: Split) -> f64 {
        let faded = |&(score, then): &(f64, usize)| score * DECAY.powf((self.dead_ends - then) as f64);
        self.scores.get(&split.key()).map_or(0.0, faded)
    }

    /// Notes a dead end just below `split`, and gives their count.
    fn note(&mut self, split: Split) -> usize {
        self.dead_ends += 1;
        self.scores.insert(split.key(), (self.score(split) + 1.0, self.dead_ends));
        self.dead_ends
    }

    fn choose(&self, splits: &[Split], random: &mut Rng) -> Option<Split> {
        let scored = splits.iter().map(|&split| (self.score(split) + NOISE * random.f64(), split));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, split)| split)
    }
}
