//! What a local solve is asked for, and what it gives.

use super::context::Point;
use super::prepared::Prepared;
use crate::controls::Controls;
use crate::model::Progress;
use crate::solver::lp::Basis;
use std::sync::Arc;

/// The runs that share a thorough solve's iterations: the first route, and two of recovery.
const THOROUGH_RUNS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Valid, and first-order optimal.
    Optimal,
    /// Valid, but stalled or out of effort.
    Feasible,
    /// The linear rows and the bounds conflict, on an LP's word.
    Infeasible,
    /// No step lessens the violation.
    LocallyInfeasible,
    /// Valid, with a ray ahead of it.
    Unbounded,
    /// Stalled or out of effort, with no valid point.
    Limit,
    /// No point was found where the functions can be evaluated.
    Error,
}

impl Outcome {
    pub fn is_valid(self) -> bool {
        matches!(self, Self::Optimal | Self::Feasible)
    }

    /// Whether more work from the same start could not change it.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Optimal | Self::Infeasible | Self::Unbounded)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Slp,
    Barrier,
}

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub route: Route,
    /// The start is close to a solution, so it is used as it is, and so is the last solve's basis.
    pub warm: bool,
    /// Whether to try the other route after a failure, and to step off saddle points.
    pub thorough: bool,
    /// For each route that is tried.
    pub iterations: usize,
    /// In the units of `Local::work`.
    pub work: f64,
    /// Multiplies the first penalty weights. Light penalties let the early steps leave the rows.
    pub penalty: f64,
    /// The first step bound, as a fraction of each variable's size.
    pub radius: f64,
    /// Multiplies the first barrier parameter. A small one keeps the search near its start.
    pub centring: f64,
    /// SLP settles for a valid point once a few iterations change the objective by less than this share.
    pub least_gain: f64,
}

impl Effort {
    /// One honest attempt from an arbitrary start.
    pub const COLD: Self = Self {
        route: Route::Slp,
        warm: false,
        thorough: false,
        iterations: 300,
        work: f64::INFINITY,
        penalty: 1.0,
        radius: 0.5,
        centring: 1.0,
        least_gain: 0.0,
    };
    /// For a node or a dive, from its parent's solution.
    pub const WARM: Self = Self { warm: true, iterations: 80, ..Self::COLD };

    /// For the solve that a user watches: the likelier route first, and the other if that fails.
    pub fn thorough(prepared: &Prepared, controls: &Controls) -> Self {
        let iterations = (controls.iteration_limit() / THOROUGH_RUNS).max(controls.iterlimit);
        Self { route: super::route::first(prepared), thorough: true, iterations, ..Self::COLD }
    }
}

#[derive(Clone, Debug)]
pub struct Local {
    pub outcome: Outcome,
    pub values: Vec<f64>,
    /// In the model's own sense, as are the duals.
    pub objective: f64,
    pub violation: f64,
    pub duals: Vec<f64>,
    pub iterations: usize,
    /// About nanoseconds, but counted and not timed, so the same on every run.
    pub work: f64,
    pub history: Vec<Progress>,
    /// The variables that were still moving, the worst first.
    pub unsettled: Vec<usize>,
    /// Of the solver's last LP, for `Solver::resume`.
    pub basis: Option<Arc<Basis>>,
}

/// Where one route ended.
pub struct Attempt {
    pub outcome: Outcome,
    pub point: Point,
    pub duals: Vec<f64>,
    pub unsettled: Vec<usize>,
}

impl Attempt {
    pub fn new(outcome: Outcome, point: Point, duals: Vec<f64>) -> Self {
        Self { outcome, point, duals, unsettled: Vec::new() }
    }
}
