//! The ingredients of `method=auto`: penalty SLP in a trust region, with a Newton step on the LP's active set.

mod acceptance;
mod backoff;

mod ending;
mod linearisation;
mod newton;
mod newton_search;
mod penalties;
mod quadratic;
mod scaling;
mod stall;
mod step_bounds;
mod subproblem;
mod working_set;

use super::context::{Context, Point};
use super::driver::{self, Ended, Ingredients, Journal};
use super::optimality::OptimalityError;
use super::outcome::{Attempt, Effort, Outcome};
use super::start::{Projection, onto_linear_rows};
use super::vector::largest;
use crate::model::{Checkpoint, Progress};
use crate::solver::lp::Basis;
use backoff::Backoff;
use newton::Trust;
use penalties::{Penalties, infeasibility};
use scaling::Scaling;
use stall::Stall;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;
use std::time::Instant;
use step_bounds::StepBounds;
use subproblem::{LinearStep, Subproblem};

/// Below this `Effort::penalty` the early steps go far from the start anyway.
const LIGHT_PENALTY: f64 = 0.01;
/// The radius shrinks from the length of the LP's step, but takes that to be at least this share of it.
const LEAST_USED_SHARE: f64 = 0.1;
/// Factors on the radius: after a rejected step, and in each iteration that must reach a valid point.
const REJECTION_SHRINKAGE: f64 = 0.2;
const LANDING_SHRINKAGE: f64 = 0.2;
/// The radii at which the loop ends: anywhere, and at a valid point when a limit is near.
const LEAST_RADIUS: f64 = 1e-12;
const LANDED_RADIUS: f64 = 1e-5;
/// The least factor on the weights of violated rows when a limit is near.
const LANDING_ESCALATION: f64 = 10.0;
/// A step may multiply the infeasibility by this, after one is added to it for each row, and no less than that in all.
const MOST_INFEASIBILITY_GROWTH: f64 = 10.0;
const LEAST_INFEASIBILITY_ALLOWANCE: f64 = 10.0;
/// The iterations after which weights wait one iteration longer to fall.
const RELAXATION_SLOWDOWN: usize = 100;
/// With more violation than this, a steady objective does not show that the end is near.
const NEARLY_VALID: f64 = 1e-2;
/// Iterates beyond this have diverged.
const DIVERGED: f64 = 1e30;

/// What a warm solve takes over from the one before it.
#[derive(Default)]
pub struct Memory {
    subproblem: Option<Subproblem>,
    basis: Option<Arc<Basis>>,
}

impl Memory {
    pub fn at(basis: Option<Arc<Basis>>) -> Self {
        Self { subproblem: None, basis }
    }

    pub fn basis(&self) -> Option<Basis> {
        self.subproblem.as_ref().map(Subproblem::basis)
    }
}

struct Slp<'s, 'a> {
    context: &'s mut Context<'a>,
    subproblem: &'s mut Subproblem,
    point: Point,
    violation: f64,
    duals: Vec<f64>,
    error: OptimalityError,
    scaling: Scaling,
    penalties: Penalties,
    bounds: StepBounds,
    trust: Trust,
    linear: LinearStep,
    merit: f64,
    noise: f64,
    most_infeasibility: f64,
    /// The next step satisfies the linear rows for the first time, and is taken whatever its merit.
    is_entering: bool,
    /// The last step was Newton's own, so the next should be too.
    is_converging: bool,

    has_tried_newton: bool,
    cascading: Backoff,
    second_order: Backoff,
    stall: Stall,
    least_gain: f64,
    /// The gains have fallen below that, so only a valid point is still sought.
    is_content: bool,
    /// What the weights of violated rows are multiplied by after this iteration.
    escalation: f64,
    /// The last step and its kind.
    moved: Vec<f64>,
    kind: &'static str,
    iterations: usize,
    most_iterations: usize,
    /// When this iteration began, and how long recent ones took.
    began: Instant,
    seconds_each: f64,
    /// What was left of the time limit at the start.
    seconds_given: f64,
}

pub fn solve(
    context: &mut Context,
    memory: &mut Memory,
    journal: &mut Journal,
    start: Point,
    effort: Effort,
    limit: usize,
) -> Attempt {
    let no_duals = vec![0.0; context.prepared.row_count()];
    context.record(&start);
    // The first LP reaches the linear rows by itself, unless the start is worth keeping close to.
    let point = match if effort.warm || effort.penalty < LIGHT_PENALTY {
        Projection::Failed
    } else {
        onto_linear_rows(context, &start)
    } {
        Projection::Found(point) => point,
        Projection::Infeasible => return Attempt::new(Outcome::Infeasible, start, no_duals),
        Projection::Failed => start,
    };
    // A cold solve must not depend on what this thread did before.
    let kept = memory.subproblem.take().filter(|_| effort.warm);
    let basis =
        kept.as_ref().map(Subproblem::basis).or(memory.basis.take().map(Arc::unwrap_or_clone)).filter(|_| effort.warm);
    let kept = kept.filter(|kept| !kept.is_softened);
    let subproblem = memory.subproblem.insert(kept.unwrap_or_else(|| Subproblem::new(context, basis)));
    let scaling = Scaling::at(context, &point);
    let monitor = context.monitor.clone();
    let mut slp = Slp {
        violation: context.record(&point),
        duals: no_duals,
        error: OptimalityError::UNKNOWN,
        penalties: Penalties::new(context, &scaling, effort.penalty),
        bounds: StepBounds::new(context, &scaling, effort.radius),
        trust: Trust::new(effort.radius),
        linear: LinearStep::default(),
        merit: 0.0,
        noise: 0.0,
        most_infeasibility: 0.0,
        is_entering: context.breaks_linear_rows(&point),
        is_converging: false,
        has_tried_newton: false,
        cascading: Backoff::default(),
        second_order: Backoff::default(),
        stall: Stall::default(),
        least_gain: effort.least_gain,
        is_content: false,
        escalation: 1.0,
        moved: Vec::new(),
        kind: "start",
        iterations: 0,
        most_iterations: limit.saturating_sub(journal.iterations),
        began: Instant::now(),
        seconds_each: 0.0,
        seconds_given: monitor.seconds_left(),
        context,
        subproblem,
        point,
        scaling,
    };
    let outcome = match driver::run(&mut slp, journal, limit, &monitor) {
        Ended::By(outcome) => outcome,
        Ended::IterationLimit | Ended::Stopped => slp.outcome_or(Outcome::Limit),
    };
    Attempt { unsettled: slp.unsettled(outcome), ..Attempt::new(outcome, slp.point, slp.duals) }
}

impl Slp<'_, '_> {
    fn resize_step_bounds(&mut self, growth: f64) {
        // Shrinking matters only from the length that the LP's step really had.
        let used =
            (self.scaling.length(self.context, &self.linear.step) / self.bounds.radius).clamp(LEAST_USED_SHARE, 1.0);
        self.bounds.learn(self.context, &self.scaling, &self.linear.step);
        self.bounds.scale_radius(match growth {
            ..1.0 => growth * used,
            _ if self.linear.is_vertex => 1.0,
            _ => growth,
        });
    }
}

impl Ingredients for Slp<'_, '_> {
    type Ending = Outcome;

    fn solve_linearisation(&mut self) -> ControlFlow<Outcome> {
        self.iterations += 1;
        self.moved.clear();
        self.scaling = Scaling::at(self.context, &self.point);
        self.linear = self.steered_step()?;
        self.penalties.cover(&self.linear);
        self.merit = self.penalties.merit(self.context, &self.point.values);
        self.noise = self.penalties.noise(&self.scaling, self.point.objective(), &self.linear);
        let rows = self.scaling.rows.len() as f64;
        self.most_infeasibility = MOST_INFEASIBILITY_GROWTH
            * (infeasibility(self.context, &self.scaling, &self.point.values)
                + rows.max(LEAST_INFEASIBILITY_ALLOWANCE));
        // One more step to a vertex costs no LP, and lands on it exactly.
        let flow = self.test_optimality(self.linear.duals.clone());
        if self.iterations == 1 || self.linear.is_vertex { Continue(()) } else { flow }
    }

    fn take_step(&mut self) -> ControlFlow<Outcome> {
        let entry = if std::mem::take(&mut self.is_entering) {
            self.try_step(&self.linear.step.clone(), 0.0, "entry")
        } else {
            None
        };
        let mut chosen = entry.map(|entry| acceptance::Trial { growth: 1.0, ..entry }).or_else(|| self.choose_step());
        chosen.take_if(|trial| !self.context.differentiate(&mut trial.point));
        self.resize_step_bounds(chosen.as_ref().map_or(REJECTION_SHRINKAGE, |trial| trial.growth));
        let Some(trial) = chosen else {
            self.kind = "rejected";
            return Continue(());
        };
        self.moved = trial.point.x.iter().zip(&self.point.x).map(|(after, before)| after - before).collect();
        (self.point, self.kind, self.error) = (trial.point, trial.kind, OptimalityError::UNKNOWN);
        self.duals = trial.duals.unwrap_or_else(|| self.linear.duals.clone());
        self.violation = self.context.record(&self.point);
        Continue(())
    }

    fn test_convergence(&mut self) -> ControlFlow<Outcome> {
        if self.context.is_valid(self.violation) && self.context.is_unbounded_from(&self.point) {
            return Break(Outcome::Unbounded);
        }
        self.test_optimality(self.duals.clone())?;
        let total: f64 = (0..self.duals.len()).map(|row| self.context.row_excess(&self.point, row)).sum();
        let is_stuck = self.is_stuck();
        if self.stall.has_stalled(self.point.objective(), total, self.context.objective_unit, is_stuck)
            || self.bounds.radius < LEAST_RADIUS
        {
            return Break(self.outcome_or(if is_stuck { Outcome::LocallyInfeasible } else { Outcome::Limit }));
        }
        self.is_content |= !is_stuck && self.violation < NEARLY_VALID && self.stall.is_slow(self.least_gain);
        let has_landed = self.context.is_valid(self.violation)
            && (self.is_content || self.is_landing() && self.bounds.radius < LANDED_RADIUS);
        if has_landed || self.context.work > self.context.work_limit || largest(&self.point.x) > DIVERGED {
            return Break(self.outcome_or(Outcome::Limit));
        }
        Continue(())
    }

    fn adapt(&mut self) {
        // Weights fall ever more rarely, or the merit function could lead in a circle.
        if !self.is_stuck() && self.iterations.is_multiple_of(1 + self.iterations / RELAXATION_SLOWDOWN) {
            self.penalties.relax(&self.scaling, &self.linear);
        }
        self.seconds_each =
            0.5 * (self.seconds_each + std::mem::replace(&mut self.began, Instant::now()).elapsed().as_secs_f64());
        let is_ending = self.is_landing() || self.is_short_of_time();
        self.penalties.escalate(
            &self.scaling,
            &self.linear,
            if is_ending { self.escalation.max(LANDING_ESCALATION) } else { self.escalation },
        );
        // The error of a linearisation falls with the square of the step.
        if is_ending && !self.is_stuck() && !self.context.is_valid(self.violation) {
            self.bounds.scale_radius(LANDING_SHRINKAGE);
            self.trust.radius = self.bounds.radius;
        }
    }

    fn progress(&self) -> Progress {
        let objective = self.context.own_objective(&self.point);
        Progress { iteration: 0, objective, violation: self.violation, step: largest(&self.moved), kind: self.kind }
    }

    fn point(&self) -> Vec<f64> {
        self.point.x.clone()
    }

    fn checkpoint(&self) -> Checkpoint {
        self.context.checkpoint(&self.point)
    }
}
