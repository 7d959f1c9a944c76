//! A problem without the rows that say a second time what others say, as when a flow is both a share of a pool's outflow
//! and a share of its inflow. Away from a solution their tangents contradict the others', so every step is short and dear.
//!
//! Such rows bring *spare* variables, which the objective reaches through no other row. A local optimum of the core
//! is one of the whole problem if the spare variables can be fitted to it.

use super::plan::LARGE_MODEL_NONZEROS;
use super::sampling::random_start;
use crate::interval::Region;
use crate::model::{Body, Problem};
use crate::solver::local::{Effort, Local, Outcome, Prepared, Solver, default_start};
use crate::solver::presolve::Excerpt;
use fastrand::Rng;

/// The rows that go are more than this multiple of the spare variables, and more than one row in so many.
const ROWS_PER_SPARE: usize = 2;
const ROWS_PER_DROPPED: usize = 5;
/// A fit can end at a saddle, so it is tried from several starts.
const FITTING_TRIES: usize = 5;
const FITTING_ITERATIONS: usize = 40;

pub struct Core {
    /// It has all the variables.
    pub problem: Problem,
    kept_rows: Vec<usize>,
    /// False for a spare variable.
    is_reached: Vec<bool>,
}

impl Core {
    pub fn of(prepared: &Prepared) -> Option<Self> {
        let whole = prepared.problem;
        (prepared.nonzeros() >= LARGE_MODEL_NONZEROS && Excerpt::suits(whole)).then_some(())?;
        let is_reached = reached_variables(prepared, repeating_rows(whole));
        (0..is_reached.len()).find(|&j| is_reached[j] && prepared.is_nonlinear[j])?;
        let kept_rows: Vec<usize> =
            (0..whole.rows.len()).filter(|&row| prepared.variables_of(row).all(|j| is_reached[j])).collect();
        let (dropped, spare) = (whole.rows.len() - kept_rows.len(), is_reached.iter().filter(|it| !**it).count());
        (dropped > ROWS_PER_SPARE * spare && ROWS_PER_DROPPED * dropped > whole.rows.len()).then_some(())?;
        let mut problem = Problem::default();
        (problem.variables, problem.formulas) = (whole.variables.clone(), whole.formulas.clone());
        for &row in &kept_rows {
            problem.add_row(whole.rows[row].lower, whole.rows[row].upper, &mut Body::from(whole.body(row)));
        }
        problem.set_objective(whole.sense, whole.objective().into());
        Some(Self { problem, kept_rows, is_reached })
    }

    /// The end of a solve of the core, as one of the whole problem, which `solver` is for.
    pub fn completed(&self, mut own: Local, whole: &Prepared, solver: &mut Solver) -> Local {
        let mut held = Region::of(whole.problem);
        let reached = own.values.iter().enumerate().filter(|(j, _)| self.is_reached[*j]);
        reached.for_each(|(j, &value)| held.restrict(j, value, value));
        let (mut random, mut start) = (Rng::with_seed(own.iterations as u64), default_start(whole));
        let mut tries_left = if own.outcome.is_valid() { FITTING_TRIES } else { 1 };
        let fitted = loop {
            let fitted =
                solver.solve(&held.clamped(&start), &held, Effort { iterations: FITTING_ITERATIONS, ..Effort::COLD });
            (own.iterations, own.work, tries_left) =
                (own.iterations + fitted.iterations, own.work + fitted.work, tries_left - 1);
            if fitted.outcome.is_valid() || tries_left == 0 {
                break fitted;
            }
            start = random_start(whole, &whole.implied, &[], &mut random);
        };
        let mut duals = vec![0.0; whole.row_count()];
        self.kept_rows.iter().zip(&own.duals).for_each(|(&row, &dual)| duals[row] = dual);
        Local {
            outcome: match own.outcome {
                _ if !fitted.outcome.is_valid() => Outcome::Limit,
                Outcome::Optimal => Outcome::Optimal,
                _ => Outcome::Feasible,
            },
            duals,
            objective: fitted.objective,
            // A failure here says little about the whole problem, so it is never the one that is reported.
            violation: if fitted.outcome.is_valid() { fitted.violation } else { f64::INFINITY },
            values: fitted.values,
            basis: None,
            ..own
        }
    }
}

/// Nonlinear equalities with no linear variable to define, or with one that an earlier row defines.
fn repeating_rows(problem: &Problem) -> Vec<bool> {
    let mut is_defined = vec![false; problem.variables.len()];
    let repeats = |row: usize| match (problem.body(row), problem.rows[row]) {
        (body, bounds) if body.terms.is_empty() || bounds.lower < bounds.upper => false,
        (body, _) => match *body.linear {
            [(j, _)] => std::mem::replace(&mut is_defined[j as usize], true),
            _ => body.linear.is_empty(),
        },
    };
    (0..problem.rows.len()).map(repeats).collect()
}

/// Those of the objective, and all that other rows than the `closed` ones link to them.
fn reached_variables(prepared: &Prepared, mut is_closed: Vec<bool>) -> Vec<bool> {
    let mut is_reached = vec![false; prepared.variable_count()];
    let mut waiting = vec![prepared.row_count()];
    while let Some(function) = waiting.pop() {
        for j in prepared.variables_of(function).filter(|&j| !std::mem::replace(&mut is_reached[j], true)) {
            waiting.extend(prepared.rows_of(j).filter(|&row| !std::mem::replace(&mut is_closed[row], true)));
        }
    }
    is_reached
}
