//! The nodes of a plain tree on a linear problem: one LP that stays loaded, and propagation.

use crate::interval::{Interval, Region};
use crate::model::Problem;
use crate::monitor::Monitor;
use crate::solver::lp::{LinearProgram, LpStatus, Rows, WarmSimplex};
use crate::solver::presolve::Propagator;
use crate::solver::relax::Bound;
use crate::solver::search::discrete::{Split, WHOLE, splits};
use crate::solver::search::tree::{Branching, Node, Parent, Start, Tree, Verdict};

/// Of the scaled LP.
const TOLERANCE: f64 = 1e-7;
const LARGEST_COST: f64 = 64.0;
const SCALING_PASSES: usize = 2;
/// A column is scaled by no more than this, up or down.
const LARGEST_SCALE: f64 = 1e4;
/// For each variable at each node, in about nanoseconds.
const NODE_WORK: f64 = 25.0;

pub struct PlainNodes {
    propagator: Propagator,
    simplex: WarmSimplex,
    /// What each column of the LP, and its objective, must be multiplied by.
    scales: Vec<f64>,
    unit: f64,
    /// Whether the LP holds the basis of the next node's parent.
    pub is_at_parent: bool,
    pub best: Option<Vec<f64>>,
    pub work: f64,
}

impl PlainNodes {
    pub fn new(problem: &Problem, region: &Region, feastol: f64) -> Self {
        let (mut program, scales) = scaled_program(problem, region);
        let unit = program.costs.iter().fold(f64::MIN_POSITIVE, |most, cost| cost.abs().max(most)) / LARGEST_COST;
        program.costs.iter_mut().for_each(|cost| *cost /= unit);
        let (mut simplex, propagator) = (WarmSimplex::new(TOLERANCE, TOLERANCE), Propagator::of(problem, feastol));
        simplex.load(&program);
        let work = propagator.work();
        Self { propagator, simplex, scales, unit, is_at_parent: true, best: None, work }
    }

    /// Gives the node up once the work in all reaches `limit`. `choose` is given the splits and the LP's solution, and
    /// says which to take, and whether upwards first.
    pub fn visit(
        &mut self,
        problem: &Problem,
        (tree, node): (&mut Tree, &Node),
        limit: f64,
        monitor: &Monitor,
        choose: impl FnOnce(&mut Tree, &[Split], &[f64]) -> Option<(Split, bool)>,
    ) -> Verdict {
        self.simplex.work_limit = limit - self.work;
        let verdict = self.judge(problem, (tree, node), monitor, choose);
        self.work += self.simplex.take_work() + NODE_WORK * problem.variables.len() as f64;
        self.is_at_parent = matches!(verdict, Verdict::Branched(_));
        verdict
    }

    fn judge(
        &mut self,
        problem: &Problem,
        (tree, node): (&mut Tree, &Node),
        monitor: &Monitor,
        choose: impl FnOnce(&mut Tree, &[Split], &[f64]) -> Option<(Split, bool)>,
    ) -> Verdict {
        let (mut region, changed) = tree.region(node, problem);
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
        let Some((split, is_up_first)) = choose(tree, &splits(problem, &x, WHOLE), &x) else {
            (tree.target, self.best) = (estimate, Some(region.decided(problem, &x).clamped(&x)));
            return Verdict::Closed(Bound::NONE);
        };
        self.fix_by_reduced_costs(problem, &mut region, &x, (tree.cutoff() - estimate) / self.unit);
        let parent = Parent { region, start: Some(Start::Standings(self.simplex.basis())) };
        let fraction = split.fraction(problem, &x);
        Verdict::Branched(Branching { bounds: [Bound::NONE; 2], estimate, parent, split, fraction, is_up_first })
    }

    /// Holds the integers of which one step would cost more than `room`.
    fn fix_by_reduced_costs(&self, problem: &Problem, region: &mut Region, x: &[f64], room: f64) {
        for (j, cost) in self.simplex.reduced_costs().iter().enumerate() {
            if cost.abs() > room.max(TOLERANCE) && problem.variables[j].domain.is_integer() && !region.is_fixed(j) {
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
