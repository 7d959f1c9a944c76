//! Good solutions of a linear problem with choices, within a given amount of work. It is a plain tree on one LP that
//! stays loaded, so it starts at once and its nodes are cheap. It proves nothing.

use crate::interval::{Interval, Region};
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::solver::lp::{LinearProgram, LpStatus, Rows, WarmSimplex};
use crate::solver::presolve::{Excerpt, Propagator};
use crate::solver::relax::{Bound, Gap};
use crate::solver::search::discrete::{WHOLE, splits};
use crate::solver::search::tree::{Branching, Node, Parent, Rule, Start, Tree, Verdict};
use fastrand::Rng;

/// Of the scaled LP.
const TOLERANCE: f64 = 1e-7;
const LARGEST_COST: f64 = 64.0;
const SCALING_PASSES: usize = 2;
/// A column is scaled by no more than this, up or down.
const LARGEST_SCALE: f64 = 1e4;
/// Its first plunge may take this multiple of the work, since one that is cut short gives nothing.
const OVERSPEND: f64 = 4.0;
/// With no solution to beat, it may also take this multiple of the root's work.
const PLUNGE_OVER_ROOT: f64 = 6.0;
/// For each variable at each node, in about nanoseconds.
const NODE_WORK: f64 = 25.0;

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
    let guide = request.guide.map(|x| excerpt.origins.iter().map_while(|&j| x.get(j as usize).copied()).collect());
    let mut search = Search::new(problem, excerpt.implied(), feastol, guide.unwrap_or_default());
    let mut tree = Tree::new(excerpt.implied().clone(), Gap::new(request.relative_gap, 1.0), request.cutoff / unit);
    let dive = if random.bool() { Rule::Highest } else { Rule::Nearest };
    let mut limit = OVERSPEND * request.work;
    while search.work < limit
        && !monitor.should_stop()
        && let Some(node) = tree.next_node()
    {
        search.simplex.work_limit = limit - search.work;
        let rule = if tree.target.is_finite() { Rule::PseudoCost } else { dive };
        let verdict = search.visit(&mut tree, &node, rule, random, monitor);
        search.work += search.simplex.take_work() + NODE_WORK * problem.variables.len() as f64;
        if node.depth == 0 && tree.target.is_infinite() {
            limit = limit.max(PLUNGE_OVER_ROOT * search.work);
        }
        search.is_at_parent = matches!(verdict, Verdict::Branched(_));
        limit = if search.is_at_parent || tree.target.is_infinite() { limit } else { request.work };
        tree.settle(node, verdict);
    }
    let best = search.best.map(|x| (unit * tree.target, excerpt.restore_point(&x)));
    Proposal { best, has_finished: tree.has_finished(), work: search.work }
}

struct Search<'a> {
    problem: &'a Problem,
    propagator: Propagator,
    simplex: WarmSimplex,
    /// What each column of the LP, and its objective, must be multiplied by.
    scales: Vec<f64>,
    unit: f64,
    guide: Vec<f64>,
    /// Whether the LP holds the basis of the next node's parent.
    is_at_parent: bool,
    best: Option<Vec<f64>>,
    work: f64,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, region: &Region, feastol: f64, guide: Vec<f64>) -> Self {
        let (mut program, scales) = scaled_program(problem, region);
        let unit = program.costs.iter().fold(f64::MIN_POSITIVE, |most, cost| cost.abs().max(most)) / LARGEST_COST;
        program.costs.iter_mut().for_each(|cost| *cost /= unit);
        let (mut simplex, propagator) = (WarmSimplex::new(TOLERANCE, TOLERANCE), Propagator::of(problem, feastol));
        simplex.load(&program);
        let work = propagator.work();
        Self { problem, propagator, simplex, scales, unit, guide, is_at_parent: true, best: None, work }
    }

    fn visit(&mut self, tree: &mut Tree, node: &Node, rule: Rule, random: &mut Rng, monitor: &Monitor) -> Verdict {
        let (problem, (mut region, changed)) = (self.problem, tree.region(node, self.problem));
        let constant = problem.sense.sign() * problem.objective().constant;
        if changed.is_some() && self.propagator.narrow(&mut region, changed.as_deref(), &mut self.work).is_err() {
            tree.learn(node, None);
            return Verdict::Closed(Bound::NONE);
        }
        for (j, scale) in self.scales.iter().enumerate() {
            let range = region.range(j);
            // Bounds that the rows imply would only make the LP degenerate.
            let is_needed = range.is_point()
                || problem.variables[j].domain != crate::model::Domain::Continuous
                || !problem.ordered_sets.is_empty();
            let range = if is_needed { range } else { tree.root().range(j) };
            self.simplex.set_bounds(j, range.lower / scale, range.upper / scale);
        }
        if let Some(Start::Standings(basis)) = node.start().filter(|_| !self.is_at_parent) {
            self.simplex.set_basis(basis);
        }
        self.simplex.cutoff = (tree.target - constant) / self.unit;
        let status = self.simplex.solve(monitor);
        let estimate = constant + self.unit * self.simplex.objective();
        match status {
            LpStatus::Optimal => tree.learn(node, Some(estimate)),
            LpStatus::Infeasible => tree.learn(node, None),
            LpStatus::Stopped if self.simplex.was_cut_off() => tree.learn(node, Some(tree.target)),
            _ => return Verdict::Failed(Bound::NONE),
        }
        if status != LpStatus::Optimal || estimate >= tree.cutoff() {
            return Verdict::Closed(Bound::NONE);
        }
        let values = self.simplex.values().iter().zip(&self.scales).enumerate();
        let x: Vec<f64> = values.map(|(j, (value, scale))| region.clamp(j, value * scale)).collect();
        let Some((split, mut is_up_first)) = tree.costs.choose(rule, problem, &splits(problem, &x, WHOLE), &x, random)
        else {
            (tree.target, self.best) = (estimate, Some(region.decided(problem, &x).clamped(&x)));
            return Verdict::Closed(Bound::NONE);
        };
        if split.key() < self.guide.len() {
            is_up_first = split.fraction(problem, &self.guide) > 0.5;
        }
        self.fix_by_reduced_costs(&mut region, &x, (tree.cutoff() - estimate) / self.unit);
        let parent = Parent { region, start: Some(Start::Standings(self.simplex.basis())) };
        let fraction = split.fraction(problem, &x);
        Verdict::Branched(Branching { bounds: [Bound::NONE; 2], estimate, parent, split, fraction, is_up_first })
    }

    /// Holds the integers of which one step would cost more than `room`.
    fn fix_by_reduced_costs(&self, region: &mut Region, x: &[f64], room: f64) {
        for (j, cost) in self.simplex.reduced_costs().iter().enumerate() {
            if cost.abs() > room.max(TOLERANCE) && self.problem.variables[j].domain.is_integer() && !region.is_fixed(j)
            {
                region.set(j, Interval::point(x[j].round()));
            }
        }
    }
}

/// A row with the coefficients of its binaries cut down to what it needs of them, which tightens the LP.
fn tightened(problem: &Problem, row: usize, region: &Region) -> (Vec<(u32, f64)>, Interval) {
    let (mut entries, mut bounds) =
        (problem.body(row).linear.to_vec(), Interval::new(problem.rows[row].lower, problem.rows[row].upper));
    let range = Interval::of_sum(0.0, &entries, |j| region.range(j as usize));
    let (sign, excess) = match bounds.ends() {
        (f64::NEG_INFINITY, upper) => (1.0, range.upper - upper),
        (lower, f64::INFINITY) => (-1.0, lower - range.lower),
        _ => (0.0, f64::INFINITY),
    };
    for (j, weight) in entries.iter_mut().filter(|entry| entry.1.abs() > excess && excess > 0.0) {
        if problem.variables[*j as usize].domain.is_integer() {
            let binding = if sign * *weight > 0.0 { region.upper[*j as usize] } else { region.lower[*j as usize] };
            let old = std::mem::replace(weight, excess.copysign(*weight));
            bounds = bounds + Interval::point((*weight - old) * binding);
        }
    }
    (if excess > 0.0 { entries } else { Vec::new() }, if excess > 0.0 { bounds } else { Interval::ALL })
}

/// Also gives what each column must be multiplied by. Integers are not scaled.
fn scaled_program(problem: &Problem, region: &Region) -> (LinearProgram, Vec<f64>) {
    let mut rows: Vec<_> = (0..problem.rows.len()).map(|row| tightened(problem, row, region)).collect();
    rows.retain(|row| !row.0.is_empty());
    let mut scales = vec![1.0; problem.variables.len()];
    let largest = |entries: &[(u32, f64)], scales: &[f64]| {
        entries.iter().fold(f64::MIN_POSITIVE, |most, &(j, weight)| (weight * scales[j as usize]).abs().max(most))
    };
    for _ in 0..SCALING_PASSES {
        let mut sizes = vec![(f64::INFINITY, 0.0f64); scales.len()];
        for (entries, _) in &rows {
            let divisor = largest(entries, &scales);
            for &(j, weight) in entries {
                let ((least, most), size) = (sizes[j as usize], weight.abs() / divisor);
                sizes[j as usize] = (least.min(size), most.max(size));
            }
        }
        for (j, (least, most)) in
            sizes.into_iter().enumerate().filter(|(j, _)| !problem.variables[*j].domain.is_integer())
        {
            let wanted = if most > 0.0 { (least * most).sqrt().recip() } else { 1.0 };
            scales[j] = wanted
                .min(region.range(j).magnitude())
                .clamp(LARGEST_SCALE.recip(), LARGEST_SCALE)
                .log2()
                .round()
                .exp2();
        }
    }
    let (mut program, mut matrix) = (LinearProgram::new(Vec::new(), Vec::new()), Rows::default());
    for (entries, bounds) in &rows {
        let divisor = largest(entries, &scales).log2().round().exp2();
        let elements = entries.iter().map(|&(j, weight)| (j, weight * scales[j as usize] / divisor));
        matrix.push(elements, bounds.lower / divisor, bounds.upper / divisor);
    }
    region
        .ranges()
        .zip(&scales)
        .for_each(|(range, scale)| program.add_column(0.0, range.lower / scale, range.upper / scale, []));
    for &(j, cost) in problem.objective().linear {
        program.costs[j as usize] = problem.sense.sign() * cost * scales[j as usize];
    }
    matrix.write_to(&mut program);
    (program, scales)
}
