//! Whether the loop is at its end or near it, and what the point is worth there.

use super::Slp;
use crate::solver::local::optimality::optimality_error;
use crate::solver::local::outcome::Outcome;
use std::ops::ControlFlow::{self, Break, Continue};

/// The last iterations before a limit are spent on reaching a valid point.
const LANDING_ITERATIONS: usize = 12;
/// They are at most one in this many of all iterations or seconds. Under a work limit, they begin at this share of it.
const LANDING_ONE_IN: usize = 3;
const LANDING_WORK_SHARE: f64 = 0.9;
/// The iterations after which their mean time is known.
const TIMED_ITERATIONS: usize = 3;
/// A variable whose relative step is below this has settled.
const SETTLED_STEP: f64 = 1e-9;

impl Slp<'_, '_> {
    /// What the current point is worth, with `invalid` for one that violates rows.
    pub(super) fn outcome_or(&self, invalid: Outcome) -> Outcome {
        match self.context.is_valid(self.violation) {
            true if self.error.loose <= self.context.controls.opttol => Outcome::Optimal,
            true => Outcome::Feasible,
            false => invalid,
        }
    }

    /// Keeps `duals` if they show the point to be nearer to optimal, and ends the loop if it is optimal.
    pub(super) fn test_optimality(&mut self, duals: Vec<f64>) -> ControlFlow<Outcome> {
        if self.context.is_valid(self.violation) {
            let error = optimality_error(self.context, &self.point, &duals);
            if error.strict < self.error.strict {
                (self.error, self.duals) = (error, duals);
            }
        }
        if self.error.strict <= self.context.controls.opttol { Break(Outcome::Optimal) } else { Continue(()) }
    }

    pub(super) fn is_stuck(&self) -> bool {
        !self.context.is_valid(self.violation) && self.linear.rows.iter().any(|row| row.is_violated())
    }

    pub(super) fn is_landing(&self) -> bool {
        self.is_content
            || self.iterations + LANDING_ITERATIONS.min(self.most_iterations / LANDING_ONE_IN) >= self.most_iterations
            || self.context.work >= LANDING_WORK_SHARE * self.context.work_limit
    }

    pub(super) fn is_short_of_time(&self) -> bool {
        let left = self.context.monitor.seconds_left();
        self.iterations > TIMED_ITERATIONS && left < landing_seconds(self.seconds_each, self.seconds_given)
    }

    pub(super) fn unsettled(&self, outcome: Outcome) -> Vec<usize> {
        let relative = |j: usize| self.linear.step[j].abs() / self.scaling.variables[j];
        let is_moving =
            |&j: &usize| self.context.prepared.is_nonlinear[j] && relative(j) > SETTLED_STEP && !outcome.is_final();
        let mut moving: Vec<usize> = (0..self.linear.step.len()).filter(is_moving).collect();
        moving.sort_by(|&a, &b| relative(b).total_cmp(&relative(a)));
        moving
    }
}

/// Early iterations are far dearer than those of a landing, and heavy weights so soon can trap a solve that had the time
/// to finish. So their pace alone cannot claim most of the time.
fn landing_seconds(seconds_each: f64, seconds_given: f64) -> f64 {
    (LANDING_ITERATIONS as f64 * seconds_each).min(seconds_given / LANDING_ONE_IN as f64)
}

#[cfg(test)]
mod tests {
    use super::landing_seconds;

    #[test]
    fn slow_iterations_leave_most_of_the_time_to_the_search() {
        assert_eq!(landing_seconds(0.25, 60.0), 3.0);
        assert_eq!(landing_seconds(4.0, 60.0), 20.0);
        assert_eq!(landing_seconds(4.0, f64::INFINITY), 48.0);
    }
}
