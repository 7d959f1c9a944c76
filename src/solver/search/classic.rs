//! When the classic method runs, and how. It has a presolve of its own, so it gets the problem as written.

use super::{Conclusion, dispatch, finish};
use crate::controls::bits::status;
use crate::controls::{Controls, Method};
use crate::diagnostic::Diagnostic;
use crate::interpreter::Scales;
use crate::interval::Region;
use crate::model::{Attribute, Checkpoint, Node, Problem, Solution, Status};
use crate::monitor::Monitor;
use crate::solver::local::classic;
use crate::solver::presolve::Propagator;
use crate::solver::relax::Proofs;

/// The attributes that are zero at the valid answer of a linear or an integer search.
const PENALTY_FIGURES: [&str; 5] =
    ["errorcosts", "penaltyerrortotal", "penaltyerrorvalue", "penaltydeltatotal", "penaltydeltavalue"];

/// Formulae that read the last iteration's figures have a meaning only in the classic loop.
pub fn is_chosen(problem: &Problem, controls: &Controls) -> bool {
    let (nodes, is_query) = (problem.formulas.nodes(), |node: &Node| matches!(node, Node::Query(_)));
    let used = || nodes.iter().zip(problem.formulas.reachable(problem.all_terms())).filter(|(_, is_used)| *is_used);
    controls.method == Method::Classic || (nodes.iter().any(is_query) && used().any(|(node, _)| is_query(node)))
}

pub fn solve(problem: &Problem, controls: &Controls, monitor: &Monitor, from: Option<&Checkpoint>) -> Solution {
    if controls.method != Method::Classic {
        monitor.message("formulae read the figures of the last iteration, so method=classic is used");
    }
    let controls = &Controls { method: Method::Classic, ..controls.clone() };
    let linear_chain = problem.with_chains_cut().map(|cut| cut.problem).filter(Problem::is_linear);
    let mut implied = Region::of(problem);
    if !problem.is_discrete() && !problem.is_linear() && linear_chain.is_none() {
        let solution = classic::solve(problem, controls, monitor, from);
        // With no point to show, it found the bounds or the linear rows in conflict.
        let conclusion =
            match solution.values.is_empty().then(|| Propagator::of(problem, controls.feastol).propagate(&mut implied))
            {
                Some(Err(conflict)) => Conclusion { solution, ..Conclusion::empty(conflict.into()) },
                Some(Ok(())) => finish::with_emptiness(problem, &implied, controls, monitor, solution),
                None => Conclusion { solution, proofs: Proofs::default() },
            };
        return finish::validated(problem, controls, finish::with_ray(problem, monitor, conclusion));
    }
    let conclusion = match Propagator::of(problem, controls.feastol).propagate(&mut implied) {
        Ok(()) if linear_chain.is_some() => super::solve_reduced(problem, [0; 2], controls, monitor, from),
        Ok(()) => dispatch(problem, &implied, Scales::of(problem), controls, monitor, from),
        Err(conflict) => Conclusion::empty(conflict.into()),
    };
    let mut solution = finish::validated(problem, controls, conclusion);
    let construction = classic::Construction::new(linear_chain.as_ref().unwrap_or(problem), controls);
    // A search has counted the calls of its own construction.
    let of_search = std::mem::replace(&mut solution.attributes, construction.call_counts());
    solution.attributes.extend(of_search.into_iter().chain(construction.attributes()));
    if solution.status.is_solved() {
        solution.attributes.extend(PENALTY_FIGURES.map(|name| (name, Attribute::Real(0.0))));
        solution.attributes.insert("unconverged", Attribute::Integer(0));
    }
    let bitmap = status_bitmap(problem, &solution, monitor);
    solution.attributes.extend([
        ("status", Attribute::Integer(bitmap.into())),
        ("iter", Attribute::Integer(solution.iterations as i64)),
        ("objval", Attribute::Real(solution.objective)),
    ]);
    solution
}

/// The `status` attribute that fits a solution's status.
fn status_bitmap(problem: &Problem, solution: &Solution, monitor: &Monitor) -> u32 {
    match solution.status {
        Status::Optimal | Status::LocallyOptimal => 0,
        Status::Infeasible | Status::LocallyInfeasible if problem.is_discrete() => status::INTEGER_INFEASIBLE,
        Status::Infeasible | Status::LocallyInfeasible => status::INFEASIBLE,
        Status::Unbounded | Status::Error => status::UNFINISHED,
        _ if monitor.seconds_left() == 0.0 => status::TIME_LIMIT,
        _ if monitor.should_stop() => status::INTERRUPTED,
        _ => status::ITERATION_LIMIT,
    }
}

/// A check that comes after convergence may still find a failure, which the `status` attribute must then show.
pub fn mark_failure(problem: &Problem, solution: &mut Solution, monitor: &Monitor) {
    let converged = i64::from(status::BINDING_ROWS_STILL | status::PRACTICAL | status::OBJECTIVE_STILL);
    let (has_failed, failure) = (
        !solution.status.is_solved() && solution.status != Status::Converged,
        status_bitmap(problem, solution, monitor),
    );
    if let Some(Attribute::Integer(bitmap)) = solution.attributes.get_mut("status")
        && has_failed
        && *bitmap & !converged == 0
    {
        *bitmap = failure.into();
    }
}

/// For `method=auto`, which has no use for delays and tolerances.
pub fn ignored_hints(problem: &Problem) -> Option<Diagnostic> {
    let hints = &problem.hints;
    let (what, span) = match (hints.delays.first(), hints.tolerances.first()) {
        (Some(delay), None) => ("delayed constraints", problem.row_names.span(delay.row as usize)),
        (None, Some(&(variable, _))) => ("convergence tolerances", problem.variable_names.span(variable as usize)),
        (Some(delay), Some(_)) => ("delayed constraints and tolerances", problem.row_names.span(delay.row as usize)),
        (None, None) => return None,
    };
    let warning = Diagnostic::warning("W0720", format!("{what} have no effect under method=auto"));
    Some(warning.at(span, "the first of them").help("remove them, or solve with `-O method=classic`"))
}
