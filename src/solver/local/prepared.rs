//! What every local solve of one problem shares: its kernels and its structure.

use super::cascade::{self, Cascade};
use super::domain::{self, Poles};
use crate::interpreter::{Scales, may_be_noisy};
use crate::interval::Region;
use crate::model::Problem;
use crate::solver::eval::Kernels;
use crate::solver::presolve::{Network, Propagator};
use std::ops::Range;

/// Hessians with more entries than this are not built.
const LARGEST_HESSIAN: usize = 6_000_000;
/// The penalty factors of all nonlinear rows add up to this when they are relaxed.
const RELAXING_PENALTY_TOTAL: f64 = 0.1;

/// Integrality and ordered sets are ignored.
pub struct Prepared<'a> {
    pub problem: &'a Problem,
    pub kernels: Kernels,
    /// Whether each variable is in a nonlinear term.
    pub is_nonlinear: Vec<bool>,
    /// Bounds that the rows imply. They guide starts and scales, and are never imposed.
    pub implied: Region,
    pub scales: Scales,
    /// Whether rounding may decide a function's value somewhere.
    pub(super) may_be_noisy: bool,
    pub(super) poles: Poles,
    pub(super) cascade: Cascade,
    column_starts: Vec<u32>,
    /// Row and Jacobian entry.
    column_entries: Vec<(u32, u32)>,
}

impl<'a> Prepared<'a> {
    /// For a problem made from one that has been through presolve.
    pub fn derived(problem: &'a Problem, feastol: f64) -> Self {
        let (mut implied, scales) = (Region::of(problem), Scales::after_presolve(problem));
        // After a conflict the bounds are unchanged, and as good a guide as any.
        let _ = Propagator::new(Network::of(problem, &scales), feastol).propagate(&mut implied);
        Self::new(problem, implied, scales)
    }

    pub fn new(problem: &'a Problem, implied: Region, scales: Scales) -> Self {
        let kernels = Kernels::compile(problem);
        let pattern = kernels.jacobian();
        let count = problem.variables.len();
        let mut is_nonlinear = vec![false; count];
        for (entry, &column) in pattern.columns.iter().enumerate() {
            is_nonlinear[column as usize] |= kernels.is_nonlinear(entry);
        }
        let in_rows = &pattern.columns[..pattern.starts[problem.rows.len()] as usize];
        let mut column_starts = vec![0; count + 1];
        in_rows.iter().for_each(|&column| column_starts[column as usize + 1] += 1);
        (0..count).for_each(|column| column_starts[column + 1] += column_starts[column]);
        let mut next = column_starts.clone();
        let mut column_entries = vec![(0, 0); in_rows.len()];
        for row in 0..problem.rows.len() {
            for entry in pattern.starts[row]..pattern.starts[row + 1] {
                let slot = &mut next[in_rows[entry as usize] as usize];
                column_entries[*slot as usize] = (row as u32, entry);
                *slot += 1;
            }
        }
        let cascade = Cascade::new(problem, pattern, &cascade::with_detected_rows(problem, &kernels));
        let poles = domain::poles(problem);
        Self {
            problem,
            kernels,
            is_nonlinear,
            implied,
            scales,
            may_be_noisy: may_be_noisy(problem),
            poles,
            cascade,
            column_starts,
            column_entries,
        }
    }

    pub fn variable_count(&self) -> usize {
        self.problem.variables.len()
    }

    pub fn row_count(&self) -> usize {
        self.problem.rows.len()
    }

    pub fn nonzeros(&self) -> usize {
        self.kernels.jacobian().columns.len()
    }

    pub fn row_is_linear(&self, row: usize) -> bool {
        self.problem.body(row).terms.is_empty()
    }

    /// An `Effort::penalty` at which breaking every nonlinear row costs less than the objective's largest term.
    pub fn relaxing_penalty(&self) -> f64 {
        RELAXING_PENALTY_TOTAL / (0..self.row_count()).filter(|&row| !self.row_is_linear(row)).count().max(1) as f64
    }

    pub fn rows_of(&self, variable: usize) -> impl ExactSizeIterator<Item = usize> + '_ {
        let entries = self.column_starts[variable] as usize..self.column_starts[variable + 1] as usize;
        self.column_entries[entries].iter().map(|&(row, _)| row as usize)
    }

    pub fn variables_of(&self, function: usize) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.kernels.jacobian().columns[self.entries(function)].iter().map(|&column| column as usize)
    }

    /// Where a function's derivatives lie in the Jacobian.
    pub(super) fn entries(&self, function: usize) -> Range<usize> {
        let starts = &self.kernels.jacobian().starts;
        starts[function] as usize..starts[function + 1] as usize
    }

    /// A function's variables, each with its value in `jacobian`.
    pub fn row<'j>(&'j self, function: usize, jacobian: &'j [f64]) -> impl Iterator<Item = (usize, f64)> + Clone + 'j {
        let entries = self.entries(function);
        let columns = &self.kernels.jacobian().columns[entries.clone()];
        columns.iter().zip(&jacobian[entries]).map(|(&column, &value)| (column as usize, value))
    }

    /// A variable's rows, each with its value in `jacobian`.
    pub(super) fn column<'j>(
        &'j self,
        variable: usize,
        jacobian: &'j [f64],
    ) -> impl Iterator<Item = (usize, f64)> + 'j {
        let entries = self.column_starts[variable] as usize..self.column_starts[variable + 1] as usize;
        self.column_entries[entries].iter().map(|&(row, entry)| (row as usize, jacobian[entry as usize]))
    }

    /// The row and column of each entry in the Hessian's lower triangle.
    pub fn hessian_places(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let pattern = self.kernels.hessian();
        pattern.starts.windows(2).enumerate().flat_map(move |(row, ends)| {
            pattern.columns[ends[0] as usize..ends[1] as usize].iter().map(move |&column| (row, column as usize))
        })
    }

    pub fn has_hessian(&self) -> bool {
        self.kernels.hessian_size_bound() <= LARGEST_HESSIAN
    }

    /// Whether every function is linear in each single variable.
    pub fn is_multilinear(&self) -> bool {
        self.has_hessian() && self.hessian_places().all(|(row, column)| row != column)
    }

    pub(super) fn hessian_product(&self, hessian: &[f64], step: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; step.len()];
        self.hessian_places().zip(hessian).for_each(|((row, column), value)| {
            product[row] += value * step[column];
            if row != column {
                product[column] += value * step[row];
            }
        });
        product
    }

    /// The change in every function, the objective last, along `step`.
    pub(super) fn product(&self, jacobian: &[f64], step: &[f64]) -> Vec<f64> {
        let change = |function| self.row(function, jacobian).map(|(column, value)| value * step[column]).sum();
        (0..=self.row_count()).map(change).collect()
    }

    /// The objective's gradient less the rows' gradients weighted by `duals`.
    pub(super) fn reduced_costs(&self, jacobian: &[f64], duals: &[f64]) -> Vec<f64> {
        let mut costs = vec![0.0; self.variable_count()];
        self.row(self.row_count(), jacobian).for_each(|(column, value)| costs[column] = value);
        for (row, &dual) in duals.iter().enumerate().filter(|(_, dual)| **dual != 0.0) {
            self.row(row, jacobian).for_each(|(column, value)| costs[column] -= dual * value);
        }
        costs
    }
}
