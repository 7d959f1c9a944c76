//! Gets a step out of the LP, whatever state it is in, and steers the weights until that step works towards feasibility.

use super::Slp;
use super::penalties::infeasibility;
use super::subproblem::LinearStep;
use crate::solver::local::outcome::Outcome;
use crate::solver::local::start::{Projection, onto_linear_rows};
use crate::solver::lp::LpStatus;
use std::ops::ControlFlow::{self, Break, Continue};

/// The work of an LP up to which weights merely double.
const CHEAP_LP: f64 = 5e7;
/// The most that the cost of an LP makes of that factor.
const DEAR_LP_ESCALATION: f64 = 10.0;
/// The factor grows by this, up to a limit, while steps gain less than this share of the penalty for a unit radius.
const ESCALATION_GROWTH: f64 = 1.5;
const MOST_ESCALATION: f64 = 30.0;
const IDLE_GAIN_SHARE: f64 = 0.05;
/// How often one LP is solved again with heavier weights, and their factor each time.
const STEERING_ROUNDS: usize = 3;
const STEERING_FACTOR: f64 = 10.0;
/// How often an LP is tried with one remedy after another, the last of which is this factor on the radius.
const MOST_LP_ATTEMPTS: usize = 6;
const FAILURE_SHRINKAGE: f64 = 0.1;

impl Slp<'_, '_> {
    pub(super) fn steered_step(&mut self) -> ControlFlow<Outcome, LinearStep> {
        let before = self.context.work;
        let mut linear = self.solvable_step()?;
        for _ in 0..STEERING_ROUNDS {
            if !self.worsens_feasibility(&linear) || !self.penalties.escalate(&self.scaling, &linear, STEERING_FACTOR) {
                break;
            }
            self.subproblem.set_costs(self.context, &self.point, &self.scaling, &self.penalties);
            let Ok(step) = self.subproblem.solve(self.context, &self.scaling) else { break };
            linear = self.subproblem.describe(self.context, &self.point, &self.scaling, step);
        }
        // Slow rises give better optima, but dear LPs cannot afford many of them.
        let least = ((self.context.work - before) / CHEAP_LP).clamp(2.0, DEAR_LP_ESCALATION);
        self.escalation = if self.is_idle(&linear) {
            (ESCALATION_GROWTH * self.escalation).clamp(least, MOST_ESCALATION)
        } else {
            least
        };
        Continue(linear)
    }

    /// Whether the step buys its gain with much more violation.
    fn worsens_feasibility(&self, linear: &LinearStep) -> bool {
        let [now, left] =
            [&self.point.values, &linear.values].map(|values| infeasibility(self.context, &self.scaling, values));
        left > 2.0 * now + self.bounds.radius * (1.0 + linear.rows.len() as f64)
    }

    /// Whether the step leaves the violation and gains almost nothing, so that only heavier weights can bring progress.
    fn is_idle(&self, linear: &LinearStep) -> bool {
        let [now, left] = [&self.point.values, &linear.values].map(|values| self.penalties.merit(self.context, values));
        let (penalty_now, penalty_left) = (now - self.point.objective(), left - linear.values[linear.rows.len()]);
        penalty_left > 0.5 * penalty_now && now - left < IDLE_GAIN_SHARE * self.bounds.radius.min(1.0) * penalty_now
    }

    fn solvable_step(&mut self) -> ControlFlow<Outcome, LinearStep> {
        let mut has_projected = !self.is_entering;
        for _ in 0..MOST_LP_ATTEMPTS {
            self.subproblem.load(self.context, &self.point, &self.scaling, &self.bounds);
            self.subproblem.set_costs(self.context, &self.point, &self.scaling, &self.penalties);
            match self.subproblem.solve(self.context, &self.scaling) {
                Ok(step) => return Continue(self.subproblem.describe(self.context, &self.point, &self.scaling, step)),
                Err(LpStatus::Stopped) => break,
                Err(LpStatus::Infeasible) if !std::mem::replace(&mut has_projected, true) => self.project()?,
                Err(LpStatus::Infeasible) if self.subproblem.soften(self.context) => {}
                Err(_) if !self.bounds.holds_linear_variables => self.bounds.holds_linear_variables = true,
                Err(_) if self.subproblem.soften(self.context) => {}
                Err(_) => self.bounds.scale_radius(FAILURE_SHRINKAGE),
            }
        }
        Break(self.outcome_or(Outcome::Limit))
    }

    /// For a warm start whose step bounds do not reach the linear rows.
    fn project(&mut self) -> ControlFlow<Outcome> {
        match onto_linear_rows(self.context, &self.point) {
            Projection::Infeasible => return Break(Outcome::Infeasible),
            Projection::Found(point) => {
                self.violation = self.context.record(&point);
                self.scaling = super::Scaling::at(self.context, &point);
                (self.point, self.is_entering) = (point, false);
            }
            Projection::Failed => {}
        }
        Continue(())
    }
}
