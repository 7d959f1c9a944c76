//! A linear problem, which is its own relaxation, in the form that Clp and CBC load.

use super::certificate::{dual_bound, emptiness};
use super::{Bound, Gap};
use crate::interval::{Interval, Region};
use crate::model::{Problem, SosKind};
use crate::monitor::Monitor;
use crate::solver::lp::{Algorithm, LinearProgram, LpStatus, Simplex};

/// The libraries' tolerances are absolute, so they would take tiny costs for zero and choke on huge ones.
const LARGEST_COSTS: (f64, f64) = (1.0, 1e9);
/// A program is infeasible only if some row must be missed by this share of `feastol`.
const INFEASIBLE_SHARE: f64 = 1e-3;
/// A larger bound would let too much through a binary that is only nearly zero.
const LARGEST_SWITCHED_BOUND: f64 = 1e7;

pub struct Matrix {
    columns: Vec<Vec<(usize, f64)>>,
    program: LinearProgram,
    implied: Region,
    /// The program's objective, times this, plus `constant`, is the problem's objective as one to minimise.
    pub unit: f64,
    pub constant: f64,
}

pub struct LinearAnswer {
    /// Clp's word, which `bound` may or may not bear out.
    pub status: LpStatus,
    /// It holds an optimum if the status is `Optimal`, and a feasible point if it is `Unbounded`.
    pub simplex: Simplex,
    pub bound: Bound,
    pub work: f64,
}

impl Matrix {
    pub fn new(problem: &Problem) -> Self {
        let mut columns = vec![Vec::new(); problem.variables.len()];
        for row in 0..problem.rows.len() {
            problem.body(row).linear.iter().for_each(|&(column, weight)| columns[column as usize].push((row, weight)));
        }
        let (lower, upper) = problem.rows.iter().map(|row| (row.lower, row.upper)).unzip();
        let (objective, sign) = (problem.objective(), problem.sense.sign());
        let largest = objective.linear.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
        let unit = if largest.is_normal() {
            (largest / largest.clamp(LARGEST_COSTS.0, LARGEST_COSTS.1)).log2().round().exp2()
        } else {
            1.0
        };
        let mut program = LinearProgram::new(lower, upper);
        program.costs = vec![0.0; columns.len()];
        objective.linear.iter().for_each(|&(column, cost)| program.costs[column as usize] = sign * cost / unit);
        Self { columns, program, implied: Region::default(), unit, constant: sign * objective.constant }
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        self.constant + self.unit * self.program.costs.iter().zip(x).map(|(cost, value)| cost * value).sum::<f64>()
    }

    /// From the program's objective to the problem's.
    pub(super) fn bound(&self, value: f64) -> Bound {
        let restored = Interval::point(value).scaled(self.unit) + Interval::point(self.constant);
        Bound::proved(if value.is_finite() { restored.lower } else { value })
    }

    /// `implied` holds every solution. It is not imposed, but lets a bound absorb what the duals leave on free variables.
    pub fn within(self, implied: &Region) -> Self {
        Self { implied: implied.clone(), ..self }
    }

    /// Solves one of this matrix's programs, with its integers relaxed.
    pub fn solve(&self, program: &LinearProgram, feastol: f64, monitor: &Monitor) -> LinearAnswer {
        let mut boxed = program.clone();
        for (j, range) in self.implied.ranges().enumerate() {
            let own = Interval::new(program.column_lower[j], program.column_upper[j]);
            (boxed.column_lower[j], boxed.column_upper[j]) = range.clamped(own).ends();
        }
        let mut simplex = Simplex::for_tolerance(feastol);
        simplex.load(program);
        let (mut status, mut bound) = (simplex.solve_checked(program, Algorithm::Dual, feastol, monitor), Bound::NONE);
        for is_finer in [false, true] {
            if status != LpStatus::Optimal || Gap::new(0.0, 1.0).proves_best(self.objective(simplex.values()), bound) {
                break;
            }
            status = simplex.sharpen(program, is_finer, feastol, monitor);
            bound = bound.max(self.bound(dual_bound(&boxed, &program.costs, simplex.duals()).value));
        }
        let mut work = program.work(simplex.pivots);
        if status == LpStatus::Infeasible {
            bound = emptiness(program, simplex.infeasibility_ray(), INFEASIBLE_SHARE * feastol, monitor, &mut work)
                .map_or(bound, Bound::from);
        }
        LinearAnswer { status, simplex, bound, work }
    }

    pub fn relaxation(&self, region: &Region) -> LinearProgram {
        self.with_switches(region, &Switches::default())
    }

    /// The program and its integer columns. Binaries after the problem's own variables stand for semicontinuous
    /// variables and ordered sets, as far as bounds allow.
    pub fn discrete(&self, problem: &Problem, region: &Region) -> (LinearProgram, Vec<usize>) {
        let switches = Switches::new(problem, region);
        let is_integer = |&j: &usize| problem.variables.get(j).is_none_or(|variable| variable.domain.is_integer());
        (self.with_switches(region, &switches), (0..switches.next).filter(is_integer).collect())
    }

    fn with_switches(&self, region: &Region, switches: &Switches) -> LinearProgram {
        let mut program = LinearProgram::new(self.program.row_lower.clone(), self.program.row_upper.clone());
        let mut extra = vec![Vec::new(); switches.next.max(self.columns.len())];
        for (entries, limit) in &switches.rows {
            entries.iter().for_each(|&(column, weight)| extra[column].push((program.row_count(), weight)));
            program.row_lower.push(f64::NEG_INFINITY);
            program.row_upper.push(*limit);
        }
        for (j, extra) in extra.into_iter().enumerate() {
            match self.columns.get(j) {
                Some(own) => program.add_column(
                    self.program.costs[j],
                    region.lower[j],
                    region.upper[j],
                    own.iter().copied().chain(extra),
                ),
                None => program.add_column(0.0, 0.0, 1.0, extra),
            }
        }
        program
    }
}

#[derive(Default)]
struct Switches {
    /// The next free column.
    next: usize,
    /// Entries and upper limit.
    rows: Vec<(Vec<(usize, f64)>, f64)>,
}

impl Switches {
    fn new(problem: &Problem, region: &Region) -> Self {
        let mut switches = Self { next: problem.variables.len(), rows: Vec::new() };
        for (j, variable) in problem.variables.iter().enumerate() {
            let (lower, upper) = (variable.lower.max(region.lower[j]), variable.upper.min(region.upper[j]));
            let may_be_off = region.lower[j] <= 0.0 && region.upper[j] >= 0.0;
            if variable.gap().is_some() && may_be_off && lower.abs().max(upper.abs()) <= LARGEST_SWITCHED_BOUND {
                switches.link(j, lower, upper, switches.next..switches.next + 1);
                switches.next += 1;
            }
        }
        for set in &problem.ordered_sets {
            let reach = usize::from(set.kind == SosKind::Two);
            let (first, count) = (switches.next, set.members.len().saturating_sub(reach));
            if count > 1 {
                for (place, j) in set.members.iter().map(|&member| member as usize).enumerate() {
                    let own = first + place.saturating_sub(reach)..first + (place + 1).min(count);
                    switches.link(j, region.lower[j], region.upper[j], own);
                }
                switches.rows.push(((first..first + count).map(|switch| (switch, 1.0)).collect(), 1.0));
                switches.next += count;
            }
        }
        switches
    }

    /// Keeps a variable within its bounds times the sum of `switches`.
    fn link(&mut self, variable: usize, lower: f64, upper: f64, switches: std::ops::Range<usize>) {
        for (sign, bound) in [(1.0, upper), (-1.0, lower)] {
            if bound != 0.0 && bound.abs() <= LARGEST_SWITCHED_BOUND {
                let entries = switches.clone().map(|switch| (switch, -sign * bound));
                self.rows.push((entries.chain([(variable, sign)]).collect(), 0.0));
            }
        }
    }
}
