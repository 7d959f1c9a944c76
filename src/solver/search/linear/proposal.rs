//! Good solutions of a linear problem with choices, within a given amount of work. It is a plain tree on one LP that
//! stays loaded, so it starts at once and its nodes are cheap. It proves nothing.

use super::nodes::PlainNodes;
use crate::interval::Region;
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::solver::presolve::Excerpt;
use crate::solver::relax::Gap;
use crate::solver::search::tree::{Rule, Tree};
use fastrand::Rng;

/// Its first plunge may take this multiple of the work, since one that is cut short gives nothing.
const OVERSPEND: f64 = 4.0;
/// With no solution to beat, it may also take this multiple of the root's work.
const PLUNGE_OVER_ROOT: f64 = 6.0;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// Only solutions below this count. Objectives are minimised.
    pub cutoff: f64,
    pub relative_gap: f64,
    pub work: f64,
    /// A point whose choices are tried first. It may leave out the last variables.
    pub guide: Option<&'a [f64]>,
}

#[derive(Default)]
pub struct Proposal {
    /// The objective and the values.
    pub best: Option<(f64, Vec<f64>)>,
    pub has_finished: bool,
    pub work: f64,
}

pub fn propose(problem: &Problem, request: Request, feastol: f64, random: &mut Rng, monitor: &Monitor) -> Proposal {
    let mut work = 0.0;
    match Excerpt::new(problem, &Region::of(problem), None, feastol, &mut work) {
        Some(excerpt) => {
            let proposal = propose_in(&excerpt, request, feastol, random, monitor);
            Proposal { work: proposal.work + work, ..proposal }
        }
        None => Proposal { has_finished: true, work, ..Proposal::default() },
    }
}

/// For an excerpt that is linear. The request and the proposal are in the terms of the whole problem.
pub fn propose_in(excerpt: &Excerpt, request: Request, feastol: f64, random: &mut Rng, monitor: &Monitor) -> Proposal {
    let (problem, unit) = (excerpt.problem(), excerpt.objective_unit());
    let guide = request.guide.unwrap_or_default();
    let guide: Vec<f64> = excerpt.origins.iter().map_while(|&j| guide.get(j as usize).copied()).collect();
    let mut search = PlainNodes::new(problem, excerpt.implied(), feastol);
    let mut tree = Tree::new(excerpt.implied().clone(), Gap::new(request.relative_gap, 1.0), request.cutoff / unit);
    let dive = if random.bool() { Rule::Highest } else { Rule::Nearest };
    let mut limit = OVERSPEND * request.work;
    while search.work < limit
        && !monitor.should_stop()
        && let Some(node) = tree.next_node()
    {
        let rule = if tree.target.is_finite() { Rule::PseudoCost } else { dive };
        let verdict = search.visit(problem, (&mut tree, &node), limit, monitor, |tree, splits, x| {
            let (split, is_up_first) = tree.costs.choose(rule, problem, splits, x, random)?;
            Some((split, if split.key() < guide.len() { split.fraction(problem, &guide) > 0.5 } else { is_up_first }))
        });
        if node.depth == 0 && tree.target.is_infinite() {
            limit = limit.max(PLUNGE_OVER_ROOT * search.work);
        }
        limit = if search.is_at_parent || tree.target.is_infinite() { limit } else { request.work };
        tree.settle(node, verdict);
    }
    let best = search.best.map(|x| (unit * tree.target, excerpt.restore_point(&x)));
    Proposal { best, has_finished: tree.has_finished(), work: search.work }
}
