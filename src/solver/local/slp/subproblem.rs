//! The LP of one iteration: the linearised rows with their penalty error vectors, within the step bounds.
//!
//! It is scaled here and magnified as the radius shrinks, so that the simplex method's tolerances stay small beside the step.

use super::penalties::Penalties;
use super::scaling::Scaling;
use super::step_bounds::{StepBounds, room};
use crate::solver::local::context::{Context, Point};
use crate::solver::lp::{Basis, LinearProgram, LpStatus, WarmSimplex};
use std::time::Instant;

/// More magnification would turn rounding errors into infeasibility.
const LEAST_RADIUS_MAGNIFIED: f64 = 1e-4;
/// The primal and dual tolerance.
const LP_TOLERANCE: f64 = 1e-8;
/// The work of writing and reading an LP, for each element; a column counts as four.
const WORK_PER_ENTRY: f64 = 10.0;
/// In the scaled LP: an element that is dropped, and a distance from a bound that counts as none.
const NEGLIGIBLE_ELEMENT: f64 = 1e-12;
const ACTIVE_TOLERANCE: f64 = 1e-9;
/// The unit of cost is at least this share of the largest cost, which keeps heavy penalties within Clp's range.
const LEAST_COST_UNIT_SHARE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowState {
    Slack,
    AtLower,
    AtUpper,
    Below,
    Above,
}

impl RowState {
    pub fn is_violated(self) -> bool {
        matches!(self, Self::Below | Self::Above)
    }
}

#[derive(Clone, Default)]
pub struct LinearStep {
    pub step: Vec<f64>,
    pub duals: Vec<f64>,
    pub rows: Vec<RowState>,
    /// Whether each variable is held by one of its own bounds.
    pub is_held: Vec<bool>,
    /// Whether the model's own rows and bounds fix the step, with no help from step bounds.
    pub is_vertex: bool,
    /// Each function's linearised value after the step.
    pub values: Vec<f64>,
}

pub struct Subproblem {
    simplex: WarmSimplex,
    /// For the first LP.
    start: Option<Basis>,
    program: LinearProgram,
    /// The row and sign of each error vector; their columns follow the variables'.
    errors: Vec<(usize, f64)>,
    magnification: f64,
    cost_unit: f64,
    pub is_softened: bool,
}

impl Subproblem {
    /// Linear and enforced rows get no error vectors until `soften`.
    pub fn new(context: &Context, start: Option<Basis>) -> Self {
        let mut simplex = WarmSimplex::new(LP_TOLERANCE, LP_TOLERANCE);
        simplex.takes_steps = true;
        let program = LinearProgram::new(Vec::new(), Vec::new());
        let mut subproblem = Self {
            simplex,
            start,
            program,
            errors: Vec::new(),
            magnification: 1.0,
            cost_unit: 1.0,
            is_softened: false,
        };
        let mut is_soft: Vec<bool> =
            (0..context.prepared.row_count()).map(|row| !context.prepared.row_is_linear(row)).collect();
        context.prepared.problem.hints.enforced.iter().for_each(|&row| is_soft[row as usize] = false);
        subproblem.add_errors(context, &is_soft);
        subproblem
    }

    pub fn basis(&self) -> Basis {
        self.simplex.basis()
    }

    fn add_errors(&mut self, context: &Context, wanted: &[bool]) {
        for (row, bounds) in context.prepared.problem.rows.iter().enumerate().filter(|&(row, _)| wanted[row]) {
            self.errors.extend(bounds.lower.is_finite().then_some((row, 1.0)));
            self.errors.extend(bounds.upper.is_finite().then_some((row, -1.0)));
        }
    }

    /// Gives every row its error vectors, after which no LP is infeasible. False if all had them.
    pub fn soften(&mut self, context: &Context) -> bool {
        let (mut is_hard, before) = (vec![true; context.prepared.row_count()], self.errors.len());
        self.errors.iter().for_each(|&(row, _)| is_hard[row] = false);
        self.add_errors(context, &is_hard);
        self.is_softened = true;
        self.errors.len() > before
    }

    pub fn load(&mut self, context: &Context, point: &Point, scaling: &Scaling, bounds: &StepBounds) {
        self.magnification = bounds.radius.clamp(LEAST_RADIUS_MAGNIFIED, 1.0);
        let (lower, upper) = self.row_bounds(context, scaling, &point.values);
        let mut program = LinearProgram::new(lower, upper);
        for (j, &size) in scaling.variables.iter().enumerate() {
            let ((down, up), limit) = (room(context, &point.x, j), bounds.limit(context, scaling, j));
            let unit = if size > 0.0 { size * self.magnification } else { 1.0 };
            let entries =
                context.prepared.column(j, &point.jacobian).map(|(row, slope)| (row, slope * size / scaling.rows[row]));
            program.add_column(
                0.0,
                down.max(-limit) / unit,
                up.min(limit) / unit,
                entries.filter(|entry| entry.1.abs() > NEGLIGIBLE_ELEMENT),
            );
        }
        self.errors.iter().for_each(|&error| program.add_column(0.0, 0.0, f64::INFINITY, [error]));
        match self.start.take() {
            Some(mut basis) => {
                // It may come from an LP with more error vectors.
                basis.columns.truncate(program.column_count());
                self.simplex.load_at(&program, &basis);
            }
            None => self.simplex.load(&program),
        }
        self.program = program;
    }

    fn row_bounds(&self, context: &Context, scaling: &Scaling, values: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let rows = context.prepared.problem.rows.iter().zip(values).zip(&scaling.rows);
        let scaled = |gap: f64, size: f64| gap / (size * self.magnification);
        rows.map(|((row, value), &size)| (scaled(row.lower - value, size), scaled(row.upper - value, size))).unzip()
    }

    pub fn set_costs(&mut self, context: &Context, point: &Point, scaling: &Scaling, penalties: &Penalties) {
        let mut costs = vec![0.0; scaling.variables.len()];
        let slopes = context.prepared.row(scaling.rows.len(), &point.jacobian);
        slopes.for_each(|(j, slope)| costs[j] = slope * scaling.variables[j]);
        costs.extend(self.errors.iter().map(|&(row, _)| penalties.weights[row] * scaling.rows[row]));
        self.cost_unit = costs.iter().fold(scaling.objective, |unit, cost| unit.max(LEAST_COST_UNIT_SHARE * cost));
        costs.iter_mut().for_each(|cost| *cost /= self.cost_unit);
        self.simplex.set_costs(&costs);
    }

    /// Takes the rows to have these values at the current point, which is how a second-order correction is posed.
    pub fn shift_rows(&mut self, context: &Context, scaling: &Scaling, values: &[f64]) {
        let (lower, upper) = self.row_bounds(context, scaling, values);
        self.simplex.set_row_bounds(&lower, &upper);
    }

    pub fn solve(&mut self, context: &mut Context, scaling: &Scaling) -> Result<Vec<f64>, LpStatus> {
        let began = Instant::now();
        let status = self.simplex.solve(&context.monitor);
        let work = self.simplex.take_work();
        context.work += work + WORK_PER_ENTRY * (self.program.elements.len() + 4 * self.program.column_count()) as f64;
        context.lp_seconds += began.elapsed().as_secs_f64();
        let moves = self.simplex.values().iter().zip(&scaling.variables);
        match status {
            LpStatus::Optimal => Ok(moves.map(|(value, size)| value * size * self.magnification).collect()),
            status => Err(status),
        }
    }

    /// What the last solve, which gave `step`, says about the active set.
    pub fn describe(&self, context: &Context, point: &Point, scaling: &Scaling, step: Vec<f64>) -> LinearStep {
        let (basis, activities) = (self.simplex.basis(), self.simplex.activities());
        let nearer_bound = |row: usize| {
            let is_lower =
                activities[row] - self.program.row_lower[row] <= self.program.row_upper[row] - activities[row];
            if is_lower { RowState::AtLower } else { RowState::AtUpper }
        };
        let mut rows: Vec<RowState> = (0..activities.len())
            .map(|row| if basis.row_is_basic(row) { RowState::Slack } else { nearer_bound(row) })
            .collect();
        for (index, &(row, sign)) in self.errors.iter().enumerate() {
            if self.simplex.values()[step.len() + index] > ACTIVE_TOLERANCE {
                rows[row] = if sign > 0.0 { RowState::Below } else { RowState::Above };
            }
        }
        let is_held: Vec<bool> = (0..step.len())
            .map(|j| {
                let ((down, up), near) =
                    (room(context, &point.x, j), ACTIVE_TOLERANCE * self.magnification * scaling.variables[j]);
                context.region.is_fixed(j)
                    || (!basis.column_is_basic(j) && (step[j] <= down + near || step[j] >= up - near))
            })
            .collect();
        let is_vertex = (0..step.len()).all(|j| is_held[j] || basis.column_is_basic(j));
        let duals =
            self.simplex.duals().iter().zip(&scaling.rows).map(|(dual, size)| dual * self.cost_unit / size).collect();
        let values = context.linearised(point, &step);
        LinearStep { step, duals, rows, is_held, is_vertex, values }
    }
}
