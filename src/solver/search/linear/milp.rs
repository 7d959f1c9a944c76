//! A linear problem with discrete choices. CBC solves the nodes of a tree that is mostly just its root: what CBC cannot
//! be given, and what it gets wrong within its tolerances, is split here.

use crate::interval::Region;
use crate::model::{Problem, Solution};
use crate::monitor::Monitor;
use crate::solver::lp::{LinearProgram, LpStatus, MipProgress, MipResult, MipSettings, MipStatus, Simplex};
use crate::solver::relax::{Bound, Empty, Gap, Matrix};
use crate::solver::search::discrete::{Split, finest_split};
use crate::solver::search::tree::{Branching, Parent, Tree, Verdict};

/// An incumbent from a search that was stopped still gets its duals, if that takes no more seconds than this.
const GRACE: f64 = 0.2;
/// With its choices made exact, a solution may be this much worse than CBC said, relatively.
const ROUNDING_LOSS: f64 = 1e-6;

/// Objectives and bounds are those of the problem turned into one to minimise.
pub struct Answer {
    pub status: MipStatus,
    /// The best solution under the cutoff, with the duals of the LP in which its choices are fixed.
    pub best: Option<Vertex>,
    pub bound: Bound,
    /// The part of the problem in which CBC found no limit.
    pub unbounded_in: Option<Region>,
    pub nodes: usize,
    /// In about nanoseconds, but counted and not timed.
    pub work: f64,
}

pub struct Vertex {
    pub objective: f64,
    pub values: Vec<f64>,
    duals: Vec<f64>,
    reduced_costs: Vec<f64>,
}

impl Vertex {
    pub fn read(problem: &Problem, matrix: &Matrix, region: &Region, simplex: &Simplex) -> Self {
        let (factor, values) = (problem.sense.sign() * matrix.unit, region.clamped(simplex.values()));
        let scaled = |numbers: &[f64]| numbers.iter().map(|number| factor * number + 0.0).collect();
        Self {
            objective: matrix.objective(&values),
            values,
            duals: scaled(simplex.duals()),
            reduced_costs: scaled(simplex.reduced_costs()),
        }
    }

    fn without_duals(matrix: &Matrix, values: Vec<f64>) -> Self {
        Self { objective: matrix.objective(&values), values, duals: Vec::new(), reduced_costs: Vec::new() }
    }

    /// Solves the LP with the choices of `x`. Adds its effort to `work`.
    pub fn completed(
        problem: &Problem,
        matrix: &Matrix,
        region: &Region,
        x: &[f64],
        feastol: f64,
        monitor: &Monitor,
        work: &mut f64,
    ) -> Option<Self> {
        let decided = Some(region.decided(problem, x)).filter(|decided| !decided.is_empty())?;
        let grace = Monitor::default().within(GRACE);
        let monitor = if monitor.should_stop() || monitor.seconds_left() < GRACE { &grace } else { monitor };
        let answer = matrix.solve(&matrix.relaxation(&decided), feastol, monitor);
        *work += answer.work;
        match answer.status {
            LpStatus::Optimal => Some(Self::read(problem, matrix, &decided, &answer.simplex)),
            LpStatus::Infeasible => None,
            _ => Some(Self::without_duals(matrix, decided.clamped(x))),
        }
    }

    pub fn write_to(self, solution: &mut Solution) {
        (solution.values, solution.duals, solution.reduced_costs) = (self.values, self.duals, self.reduced_costs);
    }
}

struct Milp<'a> {
    problem: &'a Problem,
    matrix: Matrix,
    settings: MipSettings,
    feastol: f64,
    monitor: &'a Monitor<'a>,
    report: &'a mut dyn FnMut(MipProgress),
    tree: Tree,
    answer: Answer,
}

pub fn solve_milp(
    problem: &Problem,
    region: &Region,
    settings: MipSettings,
    feastol: f64,
    monitor: &Monitor,
    report: &mut dyn FnMut(MipProgress),
) -> Answer {
    improve(problem, region, settings, feastol, monitor, None, report)
}

/// The same, from a solution that is already known.
pub fn improve(
    problem: &Problem,
    region: &Region,
    settings: MipSettings,
    feastol: f64,
    monitor: &Monitor,
    best: Option<Vertex>,
    report: &mut dyn FnMut(MipProgress),
) -> Answer {
    let target = best.as_ref().map_or(f64::INFINITY, |best| best.objective);
    let answer =
        Answer { status: MipStatus::Optimal, best, bound: Bound::NONE, unbounded_in: None, nodes: 0, work: 0.0 };
    let tree = Tree::new(region.clone(), Gap::new(settings.relative_gap, 1.0), target);
    let mut milp = Milp { problem, matrix: Matrix::new(problem), settings, feastol, monitor, report, tree, answer };
    while !matches!(milp.answer.status, MipStatus::Stopped | MipStatus::Unbounded)
        && let Some(node) = milp.tree.next_node()
    {
        let (region, _) = milp.tree.region(&node, problem);
        let verdict = Empty::of(&region).map_or_else(|| milp.visit(region), |empty| Verdict::Closed(empty.into()));
        milp.tree.settle(node, verdict);
    }
    if milp.answer.status == MipStatus::Optimal && milp.answer.best.is_none() {
        milp.answer.status = MipStatus::Infeasible;
    }
    Answer { bound: milp.tree.bound(), ..milp.answer }
}

impl Milp<'_> {
    fn visit(&mut self, region: Region) -> Verdict {
        let (mut program, integers) = self.matrix.discrete(self.problem, &region);
        let (result, bound) = self.run(&program, &integers, self.settings.cutoff.min(self.tree.cutoff()));
        let x = result.values.map(|values| region.clamped(&values));
        let objective = x.as_ref().and_then(|x| self.complete(&region, x));
        match (result.status, x) {
            (MipStatus::Infeasible, _) => Verdict::Closed(bound),
            (MipStatus::Unbounded, _) => match region.open_choice(self.problem) {
                Some(split) => self.divide(region, split, 0.0, bound),
                None => {
                    program.costs.fill(0.0);
                    self.settle_unbounded(region, &program, &integers)
                }
            },
            (MipStatus::Optimal, Some(x)) => {
                let promised = self.matrix.objective(&x);
                let is_kept =
                    objective.is_some_and(|objective| objective <= promised + ROUNDING_LOSS * promised.abs().max(1.0));
                let is_proved = bound.value() >= self.tree.cutoff();
                match finest_split(self.problem, &x) {
                    Some(split) if !is_kept || !is_proved && objective > Some(promised) => {
                        self.divide(region, split, split.fraction(self.problem, &x), bound)
                    }
                    _ if is_kept => Verdict::Closed(bound),
                    _ => self.give_up(MipStatus::Failed, bound),
                }
            }
            (status, _) => self.give_up(status, bound),
        }
    }

    fn give_up(&mut self, status: MipStatus, bound: Bound) -> Verdict {
        self.answer.status = if self.monitor.should_stop() { MipStatus::Stopped } else { status };
        Verdict::Failed(bound)
    }

    fn divide(&mut self, region: Region, split: Split, fraction: f64, bound: Bound) -> Verdict {
        self.answer.nodes += 1;
        if self.answer.nodes >= self.settings.nodes {
            self.answer.status = MipStatus::Stopped;
        }
        let parent = Parent { region, start: None };
        Verdict::Branched(Branching {
            bounds: [bound; 2],
            estimate: bound.value(),
            parent,
            split,
            fraction,
            is_up_first: fraction > 0.5,
        })
    }

    /// With rational data, a problem whose relaxation is unbounded is so too, if it has any solution.
    fn settle_unbounded(&mut self, region: Region, program: &LinearProgram, integers: &[usize]) -> Verdict {
        let (result, bound) = self.run(program, integers, f64::INFINITY);
        match (result.status, result.values) {
            (_, Some(values)) => {
                let values = region.decided(self.problem, &values).clamped(&values);
                (self.answer.best, self.answer.unbounded_in) =
                    (Some(Vertex::without_duals(&self.matrix, values)), Some(region));
                self.answer.status = MipStatus::Unbounded;
                Verdict::Closed(Bound::NONE)
            }
            (MipStatus::Infeasible, _) => Verdict::Closed(bound),
            (MipStatus::Stopped, _) => self.give_up(MipStatus::Stopped, Bound::NONE),
            _ => self.give_up(MipStatus::Failed, Bound::NONE),
        }
    }

    /// Keeps the solution with the choices of `x` if it is the best, and returns its objective.
    fn complete(&mut self, region: &Region, x: &[f64]) -> Option<f64> {
        let vertex = Vertex::completed(
            self.problem,
            &self.matrix,
            region,
            x,
            self.feastol,
            self.monitor,
            &mut self.answer.work,
        )?;
        let objective = vertex.objective;
        if objective < self.tree.target {
            (self.tree.target, self.answer.best) = (objective, Some(vertex));
        }
        Some(objective)
    }

    fn run(&mut self, program: &LinearProgram, integers: &[usize], cutoff: f64) -> (MipResult, Bound) {
        let is_lp = integers.iter().all(|&j| program.column_lower[j] == program.column_upper[j]);
        // CBC can call an unbounded program infeasible, or even solved.
        let best_bound =
            |j: usize| if program.costs[j] > 0.0 { program.column_lower[j] } else { program.column_upper[j] };
        if is_lp || (0..program.column_count()).any(|j| program.costs[j] != 0.0 && best_bound(j).is_infinite()) {
            let relaxed = self.run_lp(program, cutoff);
            if is_lp || !matches!(relaxed.0.status, MipStatus::Optimal | MipStatus::Failed) {
                return relaxed;
            }
        }
        let settings =
            MipSettings { cutoff, nodes: self.settings.nodes.saturating_sub(self.answer.nodes), ..self.settings };
        let (earlier, others) = (&self.answer, (self.tree.nodes > 1).then(|| self.tree.bound().value()));
        let mut report = |progress: MipProgress| {
            (self.report)(MipProgress {
                nodes: earlier.nodes + progress.nodes,
                open: self.tree.open_count() + progress.open,
                incumbent: progress.incumbent.or(earlier.best.as_ref().map(|best| best.objective)),
                bound: others.map_or(progress.bound, |others| others.min(progress.bound)),
            })
        };
        let (result, bound) = self.matrix.search(program, integers, &settings, self.monitor, &mut report);
        self.answer.nodes += result.nodes;
        self.answer.work += result.work;
        (result, bound)
    }

    fn run_lp(&mut self, program: &LinearProgram, cutoff: f64) -> (MipResult, Bound) {
        let answer = self.matrix.solve(program, self.feastol, self.monitor);
        self.answer.work += answer.work;
        let status = match answer.status {
            LpStatus::Optimal if answer.bound.value() < cutoff => MipStatus::Optimal,
            LpStatus::Optimal | LpStatus::Infeasible => MipStatus::Infeasible,
            LpStatus::Unbounded => MipStatus::Unbounded,
            LpStatus::Stopped => MipStatus::Stopped,
            LpStatus::Failed => MipStatus::Failed,
        };
        let values = (status == MipStatus::Optimal).then(|| answer.simplex.values().to_vec());
        (MipResult { values, ..MipResult::empty(status) }, answer.bound)
    }
}
