//! A simplex method for the long runs of scaled, similar programs that SLP and the trees make. It costs little to
//! start, its pivots cost only what their nonzeros do, and it counts its work. Whatever it is unsure of goes to Clp.

mod dormant;
mod dual;
mod elimination;
mod factors;
mod primal;
mod sparse;
mod square;
mod tableau;
#[cfg(test)]
mod tests;

pub use square::SquareSolver;

use super::program::{clean_costs, clean_row_upper};
use super::{Algorithm, Basis, LinearProgram, LpStatus, Simplex, Standing};
use crate::monitor::Monitor;
use dormant::Dormant;
use tableau::{Data, Tableau};

/// In about nanoseconds: a solve, and a visit to an entry.
const SOLVE_WORK: f64 = 3000.0;
const ENTRY_WORK: f64 = 1.6;
/// How often the two methods may take turns to undo each other's shifts.
const ROUNDS: usize = 6;
/// A solve has stalled after this many pivots for each variable, and this many more.
const PIVOTS_PER_VARIABLE: usize = 4;
const LEAST_PIVOTS: usize = 200;
/// After a change of costs, the dual method takes over if the primal needs more than a pivot for so many rows.
const ROWS_PER_PRIMAL_PIVOT: usize = 3;
/// The monitor is asked once in this many pivots.
const PIVOTS_PER_LOOK: usize = 32;
/// A row must be missed by this multiple of the tolerance to settle that a program is infeasible.
const CLEAR_MISS: f64 = 100.0;
/// A bound beyond this is none.
const LARGEST_BOUND: f64 = 1e20;

/// How one of the methods ended.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Done,
    /// By how much the row in hand is missed.
    Infeasible(f64),
    Unbounded,
    CutOff,
    Stopped,
    Failed,
}

#[derive(Default)]
pub struct WarmSimplex {
    tableau: Tableau,
    given: Data,
    dormant: Dormant,
    has_factors: bool,
    /// Whether the weights are the dual method's, for this basis.
    has_dual_weights: bool,
    ray: Option<Vec<f64>>,
    was_cut_off: bool,
    /// The work that is not in the tableau's counts.
    other_work: f64,
    /// A solve is stopped once the work since it was last taken reaches this.
    pub work_limit: f64,
    /// A solve may stop once its optimum seems to be above this. Only its duals can show that.
    pub cutoff: f64,
    /// Whether the programs are steps from a point, each much like the last. Then a column that neither gains nor
    /// loses by it starts at zero and not at a bound, the pricing weights carry over, and slack rows may lie dormant.
    pub takes_steps: bool,
}

impl WarmSimplex {
    pub fn new(primal_tolerance: f64, dual_tolerance: f64) -> Self {
        let tableau = Tableau { primal_tolerance, dual_tolerance, ..Tableau::default() };
        Self { tableau, work_limit: f64::INFINITY, cutoff: f64::INFINITY, ..Self::default() }
    }

    fn column_count(&self) -> usize {
        self.tableau.values.len() - self.tableau.size()
    }

    /// Replaces the program. The basis stays if the new one has the old columns and rows first.
    pub fn load(&mut self, program: &LinearProgram) {
        self.load_at(program, &self.basis());
    }

    pub fn load_at(&mut self, program: &LinearProgram, basis: &Basis) {
        let (tableau, columns, rows) = (&mut self.tableau, program.column_count(), program.row_count());
        tableau.columns.clear();
        (0..columns).for_each(|j| tableau.columns.push(program.column(j).map(|(row, element)| (row as u32, element))));
        (0..rows as u32).for_each(|row| tableau.columns.push([(row, -1.0)]));
        let Data { costs, lower, upper } = &mut self.given;
        let keeps_weights = self.takes_steps && self.has_dual_weights && tableau.weights.len() == columns + rows;
        tableau.weights.resize(columns + rows, 1.0);
        for numbers in [costs, lower, upper, &mut tableau.values, &mut tableau.reduced_costs] {
            numbers.clear();
            numbers.resize(columns + rows, 0.0);
        }
        tableau.duals.resize(rows, 0.0);
        tableau.scratch.resize(columns + rows);
        tableau.places.resize(columns + rows, 0);
        tableau.effort += tableau.columns.entries.len() + 8 * (columns + rows);
        self.set_costs(&program.costs);
        self.set_column_bounds(&program.column_lower, &program.column_upper);
        self.set_row_bounds(&program.row_lower, &program.row_upper);
        self.tableau.data.clone_from(&self.given);
        self.set_standings(basis);
        self.has_dual_weights = keeps_weights;
        self.dormant.choose(&mut self.tableau, &self.given, self.takes_steps);
    }

    pub fn set_costs(&mut self, costs: &[f64]) {
        self.given.costs[..costs.len()].copy_from_slice(&clean_costs(costs));
    }

    /// A variable that was fixed when the program was loaded must stay fixed.
    pub fn set_bounds(&mut self, j: usize, lower: f64, upper: f64) {
        self.given.lower[j] = if lower > -LARGEST_BOUND { lower.min(LARGEST_BOUND) } else { f64::NEG_INFINITY };
        self.given.upper[j] = if upper < LARGEST_BOUND { upper.max(-LARGEST_BOUND) } else { f64::INFINITY };
    }

    pub fn set_column_bounds(&mut self, lower: &[f64], upper: &[f64]) {
        (0..self.column_count()).for_each(|j| self.set_bounds(j, lower[j], upper[j]));
    }

    pub fn set_row_bounds(&mut self, lower: &[f64], upper: &[f64]) {
        let first = self.column_count();
        for (row, upper) in clean_row_upper(lower, upper).into_iter().enumerate() {
            self.set_bounds(first + row, lower[row], upper);
        }
    }

    pub fn basis(&self) -> Basis {
        let (columns, rows) = self.tableau.standings.split_at(self.column_count());
        Basis { columns: columns.to_vec(), rows: rows.to_vec() }
    }

    /// Added columns start at a bound and added rows are basic. A basis that is empty or too large means a cold start.
    pub fn set_basis(&mut self, basis: &Basis) {
        self.set_standings(basis);
        if !self.dormant.fits(&self.tableau.standings) {
            self.dormant.wake_all(&mut self.tableau);
        }
    }

    fn set_standings(&mut self, basis: &Basis) {
        let (columns, rows) = (self.column_count(), self.tableau.size());
        let fits = (1..=columns).contains(&basis.columns.len()) && basis.rows.len() <= rows;
        let standings = &mut self.tableau.standings;
        standings.clear();
        standings.extend(basis.columns.iter().filter(|_| fits));
        standings.resize(columns, Standing::AtLower);
        standings.extend(basis.rows.iter().filter(|_| fits));
        standings.resize(columns + rows, Standing::Basic);
        (self.has_factors, self.has_dual_weights) = (false, false);
    }

    /// Solves from the current basis.
    pub fn solve(&mut self, monitor: &Monitor) -> LpStatus {
        let (start, tolerance) = (self.basis(), self.tableau.primal_tolerance);
        (self.ray, self.other_work) = (None, self.other_work + SOLVE_WORK);
        let mut ending = self.pivot(monitor);
        while self.dormant.has_any() {
            // Without its dormant rows the program is a relaxation, so every other ending holds with them too.
            match ending {
                Ending::Done if self.dormant.wake_broken(&mut self.tableau, &self.given) => {}
                Ending::Unbounded => self.dormant.wake_all(&mut self.tableau),
                _ => break,
            }
            self.has_factors = false;
            ending = self.pivot(monitor);
        }
        self.was_cut_off = ending == Ending::CutOff;
        match ending {
            Ending::Done => LpStatus::Optimal,
            Ending::CutOff | Ending::Stopped => LpStatus::Stopped,
            Ending::Infeasible(miss) if miss > CLEAR_MISS * tolerance => {
                let ray = self.ray.insert(vec![0.0; self.tableau.size()]);
                self.tableau.inverse_row.iter().for_each(|&(row, multiple)| ray[row as usize] = multiple);
                LpStatus::Infeasible
            }
            ending => {
                if ending == Ending::Failed {
                    self.set_basis(&start);
                }
                self.by_clp(|clp, _| clp.solve(Algorithm::Dual, monitor))
            }
        }
    }

    fn pivot(&mut self, monitor: &Monitor) -> Ending {
        let most_effort = (self.work_limit - self.other_work) / ENTRY_WORK;
        let (tableau, given) = (&mut self.tableau, &self.given);
        if (0..tableau.values.len()).any(|j| given.lower[j] > given.upper[j]) {
            return Ending::Infeasible(0.0);
        }
        let given = self.dormant.data(given);
        let most_pivots = tableau.pivots + LEAST_PIVOTS + PIVOTS_PER_VARIABLE * tableau.values.len();
        let must_stop = |it: &Tableau| {
            it.pivots >= most_pivots
                || (it.effort + it.factors.effort) as f64 >= most_effort
                || it.pivots.is_multiple_of(PIVOTS_PER_LOOK) && monitor.should_stop()
        };
        tableau.restore(given);
        tableau.basics.iter().filter(|_| self.has_factors).for_each(|&j| tableau.values[j as usize] = 0.0);
        if !std::mem::replace(&mut self.has_factors, true) {
            tableau.factorise();
        }
        tableau.compute_duals();
        if self.takes_steps {
            tableau.rest_idle_at_zero();
        }
        tableau.correct_values();
        let mut has_tired = false;
        for round in 0..2 * ROUNDS {
            let is_feasible = tableau.basics.iter().all(|&j| !tableau.is_out_of_bounds(j as usize));
            if is_feasible && (0..tableau.values.len()).all(|j| tableau.gain(j) <= tableau.dual_tolerance) {
                let is_finite = tableau.values.iter().chain(&tableau.duals).all(|value| value.is_finite());
                return if is_finite { Ending::Done } else { Ending::Failed };
            }
            let is_primal = is_feasible && !std::mem::take(&mut has_tired);
            if !std::mem::replace(&mut self.has_dual_weights, !is_primal) || is_primal {
                tableau.weights.fill(1.0);
            }
            tableau.candidates.clear();
            tableau.is_candidate.clear();
            tableau.is_candidate.resize(tableau.values.len(), false);
            let patience = if round == 0 {
                tableau.pivots + LEAST_PIVOTS + tableau.size() / ROWS_PER_PRIMAL_PIVOT
            } else {
                usize::MAX
            };
            let ending = match is_primal {
                true => tableau.run_primal(&|it| it.pivots >= patience || must_stop(it)),
                false => tableau.run_dual(round == 0 || is_feasible, self.cutoff, &must_stop),
            };
            match ending {
                Ending::Done => tableau.settle(given),
                Ending::Stopped if is_primal && tableau.pivots >= patience => {
                    has_tired = true;
                    tableau.settle(given);
                }
                Ending::Stopped if tableau.pivots >= most_pivots => return Ending::Failed,
                Ending::Stopped | Ending::CutOff => {
                    tableau.compute_duals();
                    return ending;
                }
                _ => return ending,
            }
        }
        Ending::Failed
    }

    /// Hands the program and the basis to Clp for one task, and takes its answer.
    pub fn by_clp(&mut self, task: impl FnOnce(&mut Simplex, &LinearProgram) -> LpStatus) -> LpStatus {
        self.dormant.wake_all(&mut self.tableau);
        let (columns, Data { costs, lower, upper }) = (self.column_count(), &self.given);
        let mut program = LinearProgram::new(lower[columns..].to_vec(), upper[columns..].to_vec());
        for (j, entries) in self.tableau.columns.numbered().take(columns) {
            program.add_column(costs[j], lower[j], upper[j], entries.iter().map(|&(row, value)| (row as usize, value)));
        }
        let mut clp = Simplex::default();
        clp.set_scaling(false);
        clp.set_tolerances(self.tableau.primal_tolerance, self.tableau.dual_tolerance);
        clp.pivot_limit = ((self.work_limit - self.work()) / (program.work(1) - program.work(0))) as usize;
        clp.load_at(&program, &self.basis());
        let status = task(&mut clp, &program);
        self.other_work += program.work(clp.pivots);
        self.tableau.pivots += clp.pivots;
        self.ray = (status == LpStatus::Infeasible).then(|| clp.infeasibility_ray()).flatten();
        self.set_basis(&clp.basis());
        self.tableau
            .values
            .iter_mut()
            .zip(clp.values().iter().chain(clp.activities()))
            .for_each(|(own, value)| *own = *value);
        self.tableau.reduced_costs.iter_mut().zip(clp.reduced_costs()).for_each(|(own, cost)| *own = *cost);
        self.tableau.duals.iter_mut().zip(clp.duals()).for_each(|(own, dual)| *own = *dual);
        status
    }

    /// In about nanoseconds, since it was last taken.
    pub fn work(&self) -> f64 {
        self.other_work + ENTRY_WORK * (self.tableau.effort + self.tableau.factors.effort) as f64
    }

    pub fn take_work(&mut self) -> f64 {
        let work = self.work();
        (self.other_work, self.tableau.effort, self.tableau.factors.effort) = (0.0, 0, 0);
        work
    }

    /// After `Infeasible`, row multipliers that may show it, with one sign or the other.
    pub fn infeasibility_ray(&self) -> Option<Vec<f64>> {
        self.ray.clone()
    }

    /// Whether it was the cutoff that stopped the last solve.
    pub fn was_cut_off(&self) -> bool {
        self.was_cut_off
    }

    /// Of the columns that are not fixed.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.tableau.reduced_costs[..self.column_count()]
    }

    pub fn objective(&self) -> f64 {
        self.given.costs.iter().zip(self.values()).map(|(cost, value)| cost * value).sum()
    }

    pub fn values(&self) -> &[f64] {
        &self.tableau.values[..self.column_count()]
    }

    pub fn activities(&self) -> &[f64] {
        &self.tableau.values[self.column_count()..]
    }

    /// The change in the objective per unit increase of each row's bound.
    pub fn duals(&self) -> &[f64] {
        &self.tableau.duals
    }
}
