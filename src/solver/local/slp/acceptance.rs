//! Which step to take: the LP's, a corrected or shortened form of it, or Newton's, whichever the merit function prefers.

use super::Slp;
use crate::solver::local::context::Point;
use crate::solver::local::vector::{LEAST_DIVISOR, add_scaled, scaled};

/// In Jacobian entries.
const LARGE_MODEL: usize = 3000;
/// Actual over predicted gain, above which a step needs no improving.
pub const GOOD: f64 = 0.75;
pub const POOR: f64 = 0.25;
const ACCEPTABLE: f64 = 1e-4;
/// The least factor that an accepted step asks of the radius.
pub const LEAST_GROWTH: f64 = 0.1;
/// Newton iterations on each determining row in a cascade, and their work for each entry of the row.
const CASCADE_STEPS: usize = 3;
const CASCADE_WORK: f64 = 100.0;
/// Correcting the rows is no use where the objective causes more than this share of the model's error.
const MOST_OBJECTIVE_ERROR_SHARE: f64 = 0.7;
/// The shares of the LP's step to backtrack to, and the ratio that such a step must reach.
const BACKTRACKING_FRACTIONS: [f64; 3] = [0.3, 0.1, 0.02];
const BACKTRACKING_ACCEPTABLE: f64 = 0.1;

pub struct Trial {
    pub point: Point,
    pub gain: f64,
    pub ratio: f64,
    pub kind: &'static str,
    /// What the radius should be multiplied by if this step is taken.
    pub growth: f64,
    /// Better estimates than the LP's, if there are any.
    pub duals: Option<Vec<f64>>,
}

fn better(first: Option<Trial>, second: Option<Trial>) -> Option<Trial> {
    [first, second].into_iter().flatten().max_by(|a, b| a.gain.total_cmp(&b.gain))
}

fn ratio(trial: &Option<Trial>) -> f64 {
    trial.as_ref().map_or(f64::NEG_INFINITY, |trial| trial.ratio)
}

impl Slp<'_, '_> {
    pub(super) fn choose_step(&mut self) -> Option<Trial> {
        let predicted = self.predicted_gain(&self.linear.values);
        let mut best = self.try_step(&self.linear.step.clone(), predicted, "lp");
        let is_converging = std::mem::take(&mut self.is_converging);
        let is_enough = if self.linear.is_vertex {
            POOR
        } else if is_converging {
            f64::INFINITY
        } else {
            GOOD
        };
        if ratio(&best) >= is_enough {
            return best;
        }
        let plain = best.as_ref().filter(|plain| plain.ratio < GOOD).map(|plain| plain.point.clone());
        let mut newton = if is_converging { self.newton_step(predicted) } else { None };
        if let Some(plain) = plain.filter(|_| !self.is_converging || ratio(&newton) < POOR) {
            best = better(best, self.cascade(&plain, predicted));
            if ratio(&best) < GOOD {
                best = better(best, self.correct_by_lp(&plain, predicted));
            }
        }
        // While the LP still leaves rows violated, a large model's active set is too unsettled to be worth factorising.
        let is_early = self.is_stuck() && self.context.prepared.nonzeros() > LARGE_MODEL;
        if !is_converging && !is_early && ratio(&best) < GOOD {
            newton = self.newton_step(predicted);
        }
        if newton.is_none() && ratio(&best) < ACCEPTABLE {
            best = self.shorten(predicted);
        }
        // Within rounding the merit function cannot tell, and Newton's step is the one that converges.
        let best = best.filter(|best| {
            best.ratio >= ACCEPTABLE && newton.as_ref().is_none_or(|newton| best.gain > newton.gain + self.noise)
        });
        if std::mem::take(&mut self.has_tried_newton) {
            self.second_order.note(newton.is_some() && best.is_none());
        }
        self.is_converging &= best.is_none();
        best.or(newton)
    }

    pub(super) fn predicted_gain(&self, values: &[f64]) -> f64 {
        self.merit - self.penalties.merit(self.context, values)
    }

    pub(super) fn try_step(&mut self, step: &[f64], predicted: f64, kind: &'static str) -> Option<Trial> {
        let mut x = self.point.x.clone();
        add_scaled(&mut x, 1.0, step);
        self.try_point(self.context.region.clamped(&x), predicted, kind)
    }

    fn try_point(&mut self, x: Vec<f64>, predicted: f64, kind: &'static str) -> Option<Trial> {
        let point = self.context.evaluate(x)?;
        let gain = self.predicted_gain(&point.values);
        let ratio = (gain + self.noise) / (predicted.max(0.0) + self.noise + LEAST_DIVISOR);
        let growth = if ratio >= GOOD {
            2.0
        } else if ratio >= POOR {
            1.0
        } else {
            0.5
        };
        // The penalty of a light weight grows more slowly than some objectives fall.
        let is_too_infeasible =
            super::penalties::infeasibility(self.context, &self.scaling, &point.values) > self.most_infeasibility;
        (!is_too_infeasible).then_some(Trial { point, gain, ratio, kind, growth, duals: None })
    }

    fn cascade(&mut self, from: &Point, predicted: f64) -> Option<Trial> {
        let (prepared, mut x) = (self.context.prepared, from.x.clone());
        if !self.cascading.is_due() || prepared.cascade.links.is_empty() {
            return None;
        }
        for link in &prepared.cascade.links {
            link.solve(
                prepared.problem,
                &mut x,
                self.context.region.lower[link.variable],
                self.context.region.upper[link.variable],
                CASCADE_STEPS,
            );
            self.context.work += CASCADE_WORK * prepared.entries(link.row).len() as f64;
        }
        let trial = self.try_point(x, predicted, "cascade");
        self.cascading
            .note(trial.as_ref().is_some_and(|trial| trial.gain > self.predicted_gain(&from.values).max(0.0)));
        trial
    }

    /// Solves the LP again with each row shifted by the error that its linearisation showed.
    fn correct_by_lp(&mut self, from: &Point, predicted: f64) -> Option<Trial> {
        let objective = self.point.values.len() - 1;
        let objective_error = from.objective() - self.linear.values[objective];
        let error = predicted - self.predicted_gain(&from.values);
        if objective_error > MOST_OBJECTIVE_ERROR_SHARE * error {
            return None;
        }
        let mut shifted = self.point.values.clone();
        add_scaled(&mut shifted, 1.0, &from.values);
        add_scaled(&mut shifted, -1.0, &self.linear.values);
        self.subproblem.shift_rows(self.context, &self.scaling, &shifted);
        let step = self.subproblem.solve(self.context, &self.scaling).ok()?;
        self.try_step(&step, predicted, "corrected")
    }

    /// An evaluation costs far less than the next LP.
    fn shorten(&mut self, predicted: f64) -> Option<Trial> {
        BACKTRACKING_FRACTIONS.into_iter().find_map(|fraction| {
            let trial = self.try_step(&scaled(fraction, &self.linear.step), fraction * predicted, "short")?;
            (trial.ratio >= BACKTRACKING_ACCEPTABLE).then_some(Trial { growth: fraction.max(LEAST_GROWTH), ..trial })
        })
    }
}
