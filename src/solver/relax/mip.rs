//! The one proof that is taken on trust: CBC's bound on a mixed-integer linear program, which is scaled first so that
//! CBC's absolute tolerances mean the same in every row and column.

use super::{Bound, Empty, Matrix};
use crate::interval::Interval;
use crate::monitor::Monitor;
use crate::solver::lp::{LinearProgram, MipProgress, MipResult, MipSettings, MipStatus, solve_mip};

/// A column's range, or a row's largest continuous element, is scaled up to 1 from below this.
const SMALL: f64 = 0.1;
/// A column's cost, and its largest element, are scaled up to these as far as its range allows.
const LEAST_COST: f64 = 1e-4;
const LEAST_ELEMENT: f64 = 1e-2;
const LARGEST_FACTOR: f64 = 1e12;

fn power_of_two(size: f64) -> f64 {
    size.clamp(LARGEST_FACTOR.recip(), LARGEST_FACTOR).log2().round().exp2()
}

/// Also gives what each scaled column must be multiplied by.
fn scaled(program: &LinearProgram, integers: &[usize]) -> (LinearProgram, Vec<f64>) {
    let mut is_integer = vec![false; program.column_count()];
    integers.iter().for_each(|&column| is_integer[column] = true);
    let factor = |column: usize| {
        let size = Interval::new(program.column_lower[column], program.column_upper[column]).magnitude();
        let largest = program.column(column).fold(0.0, |largest, entry| entry.1.abs().max(largest));
        let lift = |least: f64, actual: f64| if actual == 0.0 { 1.0 } else { least / actual.abs() };
        match size {
            _ if is_integer[column] || size == 0.0 => 1.0,
            ..SMALL => power_of_two(size),
            _ => power_of_two(
                lift(LEAST_COST, program.costs[column]).max(lift(LEAST_ELEMENT, largest)).min(size).max(1.0),
            ),
        }
    };
    let factors: Vec<f64> = (0..program.column_count()).map(factor).collect();
    let mut largest = vec![0.0; program.row_count()];
    for column in (0..factors.len()).filter(|&column| !is_integer[column]) {
        program
            .column(column)
            .for_each(|(row, element)| largest[row] = (element * factors[column]).abs().max(largest[row]));
    }
    let divisors: Vec<f64> =
        largest.iter().map(|&size| if size > 0.0 && size < SMALL { power_of_two(size) } else { 1.0 }).collect();
    let divided = |bounds: &[f64]| bounds.iter().zip(&divisors).map(|(bound, divisor)| bound / divisor).collect();
    let mut scaled = LinearProgram::new(divided(&program.row_lower), divided(&program.row_upper));
    for (column, &factor) in factors.iter().enumerate() {
        let entries = program.column(column).map(|(row, element)| (row, element * factor / divisors[row]));
        let (lower, upper) = (program.column_lower[column] / factor, program.column_upper[column] / factor);
        scaled.add_column(program.costs[column] * factor, lower, upper, entries);
    }
    (scaled, factors)
}

impl Matrix {
    /// Runs CBC on one of this matrix's programs. The cutoff, the progress and the bound are in the problem's objective.
    pub fn search(
        &self,
        program: &LinearProgram,
        integers: &[usize],
        settings: &MipSettings,
        monitor: &Monitor,
        report: &mut dyn FnMut(MipProgress),
    ) -> (MipResult, Bound) {
        let (program, factors) = scaled(program, integers);
        let restore = |value: f64| self.constant + self.unit * value;
        let mut report = |progress: MipProgress| {
            report(MipProgress {
                incumbent: progress.incumbent.map(restore),
                bound: restore(progress.bound),
                ..progress
            })
        };
        let own = MipSettings {
            cutoff: (settings.cutoff - self.constant) / self.unit,
            // CBC would measure its gap without the constant, and so against a larger objective.
            relative_gap: if self.constant == 0.0 { settings.relative_gap } else { 0.0 },
            ..*settings
        };
        let mut result = solve_mip(&program, integers, &own, monitor, &mut report);
        let is_doubtful = result.status == MipStatus::Infeasible && result.nodes == 0;
        // Preprocessing can make a false conflict.
        if settings.preprocess && (is_doubtful || result.status == MipStatus::Failed) {
            let work = result.work;
            result = solve_mip(&program, integers, &MipSettings { preprocess: false, ..own }, monitor, &mut report);
            result.work += work;
        }
        result.values.iter_mut().flatten().zip(factors).for_each(|(value, factor)| *value *= factor);
        let bound = match result.status {
            MipStatus::Infeasible => Empty::PROVED.into(),
            MipStatus::Optimal | MipStatus::Stopped => self.bound(result.bound),
            MipStatus::Unbounded | MipStatus::Failed => Bound::NONE,
        };
        (result, bound.at_most(settings.cutoff))
    }
}
