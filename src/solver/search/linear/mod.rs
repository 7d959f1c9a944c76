//! Problems with no nonlinear term: Clp solves the continuous ones and CBC the others.

mod audit;
mod hunt;
mod milp;
mod nodes;
mod proposal;
mod rounds;
#[cfg(test)]
mod tests;

pub use hunt::Hunt;
pub use milp::{Answer, solve_milp};
pub use proposal::{Proposal, Request, propose, propose_in};

use super::{Conclusion, prover};
use crate::controls::Controls;
use crate::interval::Region;
use crate::model::{Checkpoint, Problem, Solution, Standing, Status};
use crate::monitor::{Event, Monitor};
use crate::solver::lp::{LpStatus, MipProgress, MipSettings, MipStatus};
use crate::solver::relax::{Bound, Empty, Matrix, Proofs, Ray};
use milp::Vertex;
use std::time::Instant;

/// Implied bounds are loosened by this share before binaries rest on them, so that they take no part in the duals.
const SWITCH_ROOM: f64 = 1e-3;
/// CBC measures its gap in its own way, so it is asked for this share of ours.
const GAP_SHARE: f64 = 0.9;

/// `implied` holds every solution.
pub fn solve(
    problem: &Problem,
    implied: &Region,
    controls: &Controls,
    monitor: &Monitor,
    from: Option<&Checkpoint>,
) -> Conclusion {
    let began = Instant::now();
    let mut conclusion = match Empty::of(&Region::of(problem)) {
        Some(empty) => Conclusion::empty(empty),
        None if problem.is_discrete() => solve_discrete(problem, implied, controls, monitor, from),
        None => solve_continuous(problem, implied, controls, monitor),
    };
    conclusion.solution.timings.lp = began.elapsed().as_secs_f64();
    conclusion
}

fn solve_continuous(problem: &Problem, implied: &Region, controls: &Controls, monitor: &Monitor) -> Conclusion {
    let (matrix, region) = (Matrix::new(problem).within(implied), Region::of(problem));
    let answer = matrix.solve(&matrix.relaxation(&region), controls.feastol, monitor);
    let status = match answer.status {
        LpStatus::Optimal => Status::LocallyOptimal,
        LpStatus::Infeasible => Status::LocallyInfeasible,
        LpStatus::Unbounded => Status::Feasible,
        LpStatus::Stopped => Status::Limit,
        LpStatus::Failed => Status::Error,
    };
    let mut solution = Solution { status, iterations: 1, ..Solution::default() };
    if answer.status == LpStatus::Optimal {
        Vertex::read(problem, &matrix, &region, &answer.simplex).write_to(&mut solution);
    } else if answer.status != LpStatus::Failed {
        solution.values = region.clamped(answer.simplex.values());
    }
    Conclusion { solution, proofs: answer.bound.into() }
}

fn solve_discrete(
    problem: &Problem,
    implied: &Region,
    controls: &Controls,
    monitor: &Monitor,
    from: Option<&Checkpoint>,
) -> Conclusion {
    let (sign, mut region) = (problem.sense.sign(), Region::of(problem));
    let own = |value: f64| value.is_finite().then_some(sign * value);
    // Binaries can switch only bounded variables.
    let members = problem.ordered_sets.iter().flat_map(|set| &set.members).map(|&member| member as usize);
    for j in members.chain((0..problem.variables.len()).filter(|&j| problem.variables[j].domain.is_semi())) {
        let room = |bound: f64| SWITCH_ROOM * bound.abs().max(1.0);
        region.restrict(j, implied.lower[j] - room(implied.lower[j]), implied.upper[j] + room(implied.upper[j]));
    }
    for j in (0..problem.variables.len()).filter(|&j| problem.variables[j].domain.is_integer()) {
        region.restrict(j, implied.lower[j], implied.upper[j]);
    }
    let nodes = if controls.nodelimit == 0 { usize::MAX } else { controls.nodelimit };
    let relative_gap = GAP_SHARE * controls.mipgap / (1.0 + controls.mipgap);
    let settings = MipSettings { relative_gap, nodes, seed: controls.seed, ..MipSettings::default() };
    let mut closing = Vec::new();
    let mut report = |MipProgress { nodes, open, incumbent, bound }| {
        prover::note(&mut closing, Standing { nodes, incumbent: incumbent.and_then(own), bound: own(bound) });
        monitor.notify(Event::Tree { nodes, open, incumbent: incumbent.and_then(own), bound: own(bound) })
    };
    let mut answer = rounds::search(problem, &region, settings, controls, monitor, from, &mut report);
    audit::check(problem, implied, &mut answer, controls, monitor);
    let status = match (answer.status, &answer.best) {
        (MipStatus::Optimal, _) => Status::LocallyOptimal,
        (_, Some(_)) => Status::Feasible,
        (MipStatus::Infeasible, None) => Status::LocallyInfeasible,
        (MipStatus::Stopped, None) => Status::Limit,
        (MipStatus::Failed | MipStatus::Unbounded, None) => Status::Error,
    };
    let mut solution = Solution { status, nodes: answer.nodes, iterations: 1, closing, ..Solution::default() };
    let mut proofs = Proofs::from(answer.bound);
    if let Some(best) = answer.best {
        monitor.notify(Event::IntegerSolution {
            objective: sign * best.objective,
            values: &best.values,
            found_by: "CBC",
        });
        let bound = own(answer.bound.value().min(best.objective));
        monitor.notify(Event::Tree { nodes: answer.nodes, open: 0, incumbent: own(best.objective), bound });
        prover::note(&mut solution.closing, Standing { nodes: answer.nodes, incumbent: own(best.objective), bound });
        if let Some(region) = answer.unbounded_in {
            proofs = Proofs { bound: Bound::NONE, ray: Ray::find(problem, &region, &best.values, monitor) };
        }
        best.write_to(&mut solution);
    }
    Conclusion { solution, proofs }
}
