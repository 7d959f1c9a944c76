//! From a problem to a validated solution: presolve, then whichever search the problem needs.

mod classic;
mod discrete;
mod finish;
mod fragility;
mod landing;
mod linear;
mod logic;
mod mixed;
mod multistart;
mod obstacles;
mod pool;
mod prover;
mod ranked;
mod setting;
#[cfg(test)]
mod tests;
mod translate;
mod tree;
mod worker;

use crate::controls::{Controls, Method};
use crate::interpreter::Scales;
use crate::interval::Region;
use crate::model::{Checkpoint, Problem, Solution, Status};
use crate::monitor::{Event, Monitor};
use crate::solver::local::Prepared;
use crate::solver::presolve;
use crate::solver::relax::{Bound, Empty, Proofs};
use std::time::Instant;
use translate::Translator;

/// How a search ended. Its status says only what a point can show; what needs a proof is left to `proofs`.
struct Conclusion {
    solution: Solution,
    proofs: Proofs,
}

impl Conclusion {
    fn empty(empty: Empty) -> Self {
        Self {
            solution: Solution { status: Status::LocallyInfeasible, ..Solution::default() },
            proofs: Bound::from(empty).into(),
        }
    }
}

pub fn solve(problem: &Problem, controls: &Controls, monitor: &Monitor, from: Option<&Checkpoint>) -> Solution {
    problem.functions.iter().for_each(|function| function.configure(controls));
    monitor.notify(Event::Start);
    let mut solution = ranked::solve(problem, controls, monitor, from);
    classic::mark_failure(problem, &mut solution, monitor);
    monitor.notify(Event::End);
    solution
}

/// For a problem with one objective and no logic.
fn solve_rows(problem: &Problem, controls: &Controls, monitor: &Monitor, from: Option<&Checkpoint>) -> Solution {
    if classic::is_chosen(problem, controls) {
        return classic::solve(problem, controls, monitor, from);
    }
    let mut solution =
        finish::landed(problem, controls, monitor, solve_reduced(problem, [0; 2], controls, monitor, from));
    solution.diagnostics.extend(classic::ignored_hints(problem));
    solution
}

/// `removed` counts the variables and rows that earlier rounds of presolve took.
fn solve_reduced(
    problem: &Problem,
    removed: [usize; 2],
    controls: &Controls,
    monitor: &Monitor,
    from: Option<&Checkpoint>,
) -> Conclusion {
    let lifted = presolve::lift(problem);
    let smooth = lifted.as_ref().map_or(problem, |lifted| &lifted.problem);
    let reduction = match presolve::reduce(smooth, controls.feastol) {
        Ok(reduction) => reduction,
        Err(conflict) => {
            monitor.message("bound propagation proves that there is no solution");
            return Conclusion::empty(conflict.into());
        }
    };
    let reduced = &reduction.problem;
    let removed_from = |small: &Problem| {
        [removed[0] + smooth.variables.len() - small.variables.len(), removed[1] + smooth.rows.len() - small.rows.len()]
    };
    let translator = Translator { original: problem, lifted: lifted.as_ref(), reduction: &reduction, outer: monitor };
    translator.solve(from, |monitor, from| {
        // An observer of nodes expects the bounds of every variable that is not fixed.
        if let Some(shrunk) = (!monitor.wants_detail()).then(|| presolve::shrink(reduced, controls.feastol)).flatten() {
            let translator = Translator { original: reduced, lifted: None, reduction: &shrunk, outer: monitor };
            return translator.solve(from, |monitor, from| {
                solve_reduced(&shrunk.problem, removed_from(&shrunk.problem), controls, monitor, from)
            });
        }
        let [variables, rows] = removed_from(reduced);
        if variables + rows > 0 {
            monitor.message(&format!("presolve removed {variables} variables and {rows} rows"));
        }
        dispatch(reduced, &reduction.implied, Scales::after_presolve(reduced), controls, monitor, from)
    })
}

fn dispatch(
    problem: &Problem,
    implied: &Region,
    scales: Scales,
    controls: &Controls,
    monitor: &Monitor,
    from: Option<&Checkpoint>,
) -> Conclusion {
    if problem.is_linear() {
        return finish::with_ray(problem, monitor, linear::solve(problem, implied, controls, monitor, from));
    }
    let began = Instant::now();
    let prepared = Prepared::new(problem, implied.clone(), scales);
    let compile = began.elapsed().as_secs_f64();
    let search = if problem.is_discrete() { mixed::solve } else { multistart::solve };
    let mut conclusion = search(&prepared, controls, monitor, from);
    fragility::allow_for(problem, controls, monitor, &mut conclusion);
    if controls.method == Method::Global && conclusion.solution.status == Status::LocallyOptimal {
        conclusion.solution.status = Status::Feasible;
    }
    (conclusion.solution.kernels, conclusion.solution.timings.compile) = (prepared.kernels.count(), compile);
    finish::with_ray(problem, monitor, conclusion)
}
