//! Follows the central path of one form: a Newton step and a filter line search at a time.

use super::filter::{Filter, Score, Verdict};
use super::form::Form;
use super::iterate::Iterate;
use super::system::{Solved, System};
use crate::slp::context::{Context, Point};
use crate::slp::tune;
use crate::slp::vector::{add_scaled, dot, largest};

pub const LEAST_MU: f64 = 1e-11;

pub struct Path {
    pub form: Form,
    pub now: Iterate,
    pub mu: f64,
    pub filter: Filter,
    /// The distance from the central path before the last step.
    pub error: f64,
    /// The largest move in the last step.
    pub moved: f64,
    /// Steps in a row that were too small to judge.
    pub tiny_steps: usize,
    /// Steps in a row that the line search cut down.
    short_steps: usize,
    /// Scales `System::give`.
    give: f64,
}

struct Candidate {
    point: Point,
    z: Vec<f64>,
    residuals: Vec<f64>,
    score: Score,
}

impl Path {
    pub fn new(form: Form, now: Iterate, mu: f64, give: f64) -> Self {
        let filter = Filter::new(now.score(&form, mu).violation);
        Self { form, now, mu, filter, error: f64::INFINITY, moved: 0.0, tiny_steps: 0, short_steps: 0, give }
    }

    /// The rows' duals for the unscaled objective.
    pub fn duals(&self) -> Vec<f64> {
        let scale = if self.form.objective_scale > 0.0 { self.form.objective_scale } else { 1.0 };
        self.now
            .multipliers
            .iter()
            .zip(&self.form.row_scales)
            .map(|(value, row_scale)| -value * row_scale / scale)
            .collect()
    }

    /// Least-squares multipliers, unless they are too large to believe.
    pub fn estimate_multipliers(&mut self, context: &mut Context, system: &mut System) {
        let (form, now) = (&self.form, &mut self.now);
        let mut gradient = form.gradient(context, &now.point, &now.z, &[], self.mu);
        add_scaled(&mut gradient, -1.0, &now.at_lower);
        add_scaled(&mut gradient, 1.0, &now.at_upper);
        now.multipliers.fill(0.0);
        if !now.multipliers.is_empty()
            && system.factorise(context, form, &now.point, &[], &vec![1.0; gradient.len()], 0.0).is_some()
        {
            let solved = system.solve(form, &gradient, &now.multipliers);
            if !solved.error.is_nan() && largest(&solved.multipliers) <= 1e3 {
                now.multipliers = solved.multipliers;
            }
        }
    }

    /// False if no acceptable step was found.
    pub fn advance(&mut self, context: &mut Context, system: &mut System) -> bool {
        let mut gradient = self.form.gradient(context, &self.now.point, &self.now.z, &self.now.multipliers, self.mu);
        self.lower_mu(&gradient);
        let (form, now, mu) = (&self.form, &self.now, self.mu);
        let mut descent = form.gradient(context, &now.point, &now.z, &[], mu);
        for k in 0..gradient.len() {
            let slope = mu * form.barrier_slope(&now.z, k);
            (gradient[k], descent[k]) = (gradient[k] + slope, descent[k] + slope);
        }
        context.work += 2000.0 + 150.0 * gradient.len() as f64 + 15.0 * now.point.jacobian.len() as f64;
        let duals: Vec<f64> =
            now.multipliers.iter().zip(&form.row_scales).map(|(value, scale)| -value * scale).collect();
        let hessian = context.hessian(&now.point.x, form.objective_scale, &duals);
        let stiffness = now.stiffness(form, mu);
        system.give = self.give * mu.min(1.0).powf(tune("DP", 0.5));
        let mut least = 0.0;
        for _ in 0..4 {
            let Some(damping) = system.factorise(context, &self.form, &self.now.point, &hessian, &stiffness, least)
            else {
                break;
            };

            let solved = system.solve(&self.form, &gradient, &self.now.residuals);
            if tune("V", 0.0) > 1.0 {
                eprintln!(
                    "   damping {damping:.1e} solve error {:.1e} step {:.1e}",
                    solved.error,
                    largest(&solved.step)
                );
            }
            // A solve that broke down is mended by damping, which bounds the pivots away from zero.
            if solved.error <= tune("BE", 1e-2) || (!solved.error.is_nan() && damping >= 1e-4) {
                // Large multipliers do harm only through negative curvature; otherwise the rows come first.
                let is_slack =
                    system.give * largest(&solved.multipliers) > tune("DT2", 0.3) * largest(&self.now.residuals);
                let change = if damping > 0.0 {
                    tune("DU", 3.0)
                } else if is_slack {
                    tune("DD", 0.2)
                } else {
                    1.0
                };
                self.give = (change * self.give).clamp(1e-12, tune("DC", 1e-4));
                return self.search(context, system, &gradient, dot(&descent, &solved.step), solved);
            }
            least = (100.0 * damping).max(1e-7);
        }
        false
    }

    fn lower_mu(&mut self, gradient: &[f64]) {
        let mut is_forced = self.tiny_steps > 0;
        loop {
            self.error = self.now.error(&self.form, gradient, self.mu);
            if self.mu <= LEAST_MU || (self.error > tune("BK", 10.0) * self.mu && !is_forced) {
                return;
            }
            self.mu = (0.2 * self.mu).min(self.mu.powf(1.5)).max(0.01 * self.mu).max(LEAST_MU);
            self.filter.clear();
            is_forced = false;
        }
    }

    fn reach(&self) -> f64 {
        (1.0 - self.mu).clamp(0.99, 1.0 - 1e-6)
    }

    fn search(
        &mut self,
        context: &mut Context,
        system: &mut System,
        gradient: &[f64],
        slope: f64,
        solved: Solved,
    ) -> bool {
        let now = self.now.score(&self.form, self.mu);
        let longest = self.now.longest_fraction(&self.form, &solved.step, self.reach());
        let is_tiny = solved.step.iter().zip(&self.now.z).all(|(step, z)| step.abs() <= 1e-14 * (1.0 + z.abs()));
        self.tiny_steps = if is_tiny { self.tiny_steps + 1 } else { 0 };
        // A run of short steps is often the filter's own doing.
        let is_bold = self.short_steps >= tune("BW", 8.0) as usize;
        if is_bold {
            self.filter.clear();
            self.short_steps = 0;
        }
        let mut fraction = longest;
        for attempt in 0..tune("BL", 25.0) as usize {
            if let Some(candidate) = self.candidate(context, &solved.step, fraction) {
                let is_free = is_tiny
                    || (is_bold
                        && attempt == 0
                        && self.filter.allows(candidate.score)
                        && candidate.score.violation <= tune("BB", 1e2) * now.violation.max(1e-4));
                let verdict = if is_free && candidate.score.value.is_finite() {
                    Verdict::Descent
                } else {
                    self.filter.judge(now, candidate.score, slope, fraction)
                };
                if verdict != Verdict::Rejected {
                    self.short_steps = if attempt > 0 { self.short_steps + 1 } else { 0 };
                    if self.accept(context, candidate, &solved, fraction, (verdict, now)) {
                        return true;
                    }
                } else if attempt == 0
                    && candidate.score.violation >= now.violation
                    && self.correct(context, system, gradient, candidate, (now, slope, longest))
                {
                    self.short_steps = 0;
                    return true;
                }
            }
            fraction *= 0.5;
            if fraction < 5e-7 * if slope < 0.0 { (1e-3 * now.violation / -slope).min(1.0) } else { 1.0 } {
                break;
            }
        }
        false
    }

    /// Second-order corrections of a full step that raised the violation.
    fn correct(
        &mut self,
        context: &mut Context,
        system: &mut System,
        gradient: &[f64],
        mut last: Candidate,
        (now, slope, longest): (Score, f64, f64),
    ) -> bool {
        let (mut residuals, mut fraction) = (self.now.residuals.clone(), longest);
        for _ in 0..4 {
            residuals.iter_mut().zip(&last.residuals).for_each(|(sum, residual)| *sum = fraction * *sum + residual);
            let solved = system.solve(&self.form, gradient, &residuals);
            fraction = self.now.longest_fraction(&self.form, &solved.step, self.reach());
            let Some(candidate) = self.candidate(context, &solved.step, fraction).filter(|_| !solved.error.is_nan())
            else {
                break;
            };
            match self.filter.judge(now, candidate.score, slope, longest) {
                Verdict::Rejected if candidate.score.violation > 0.99 * last.score.violation => break,
                Verdict::Rejected => last = candidate,
                verdict => return self.accept(context, candidate, &solved, fraction, (verdict, now)),
            }
        }
        false
    }

    fn candidate(&self, context: &mut Context, step: &[f64], fraction: f64) -> Option<Candidate> {
        let form = &self.form;
        let mut z = self.now.z.clone();
        add_scaled(&mut z, fraction, step);
        // Rounding must not put an entry on its bound.
        for (k, value) in
            z.iter_mut().enumerate().filter(|(k, value)| **value <= form.lower[*k] || **value >= form.upper[*k])
        {
            *value = self.now.z[k];
        }
        context.work += 25.0 * z.len() as f64;
        let point = context.evaluate(z[..form.count].to_vec())?;
        let residuals = form.residuals(&point, &z);
        let score = Score {
            violation: residuals.iter().map(|value| value.abs()).sum(),
            value: form.barrier_value(&point, &z, self.mu),
        };
        Some(Candidate { point, z, residuals, score })
    }

    fn accept(
        &mut self,
        context: &mut Context,
        mut candidate: Candidate,
        solved: &Solved,
        fraction: f64,
        (verdict, left): (Verdict, Score),
    ) -> bool {
        if !context.differentiate(&mut candidate.point) {
            return false;
        }
        if verdict == Verdict::Tradeoff {
            self.filter.remember(left);
        }
        if tune("V", 0.0) > 0.0 {
            eprintln!(
                "  barrier obj {:.9e} theta {:.2e} mu {:.1e} err {:.1e} alpha {fraction:.2e} mult {:.1e} resto {} work {:.3}",
                candidate.point.objective(),
                candidate.score.violation,
                self.mu,
                self.error,
                largest(&self.now.multipliers),
                !self.form.anchor.is_empty(),
                context.work * 1e-9
            );
        }
        let reach = self.reach();
        self.now.move_bound_multipliers(&self.form, &solved.step, self.mu, reach);
        add_scaled(&mut self.now.multipliers, fraction, &solved.multipliers);
        (self.now.point, self.now.z, self.now.residuals) = (candidate.point, candidate.z, candidate.residuals);
        self.now.limit_bound_multipliers(&self.form, self.mu);
        self.moved = fraction * largest(&solved.step[..self.form.count]);
        true
    }
}
