//! Finds other points that are as good as a solution, by moving the variables that occur only linearly.

use super::largest;
use crate::model::{Domain, Node, Problem, Solution};
use crate::monitor::Monitor;
use crate::solver::lp::{Algorithm, Basis, LinearProgram, LpStatus, Simplex, Standing};

/// A price below this share of the largest is none.
const NO_PRICE: f64 = 1e-9;
/// A variable has moved, or the objective has, past this share of its size.
const MOVED: f64 = 1e-6;
const SAME_OBJECTIVE: f64 = 1e-8;
/// No variable moves further than this many times the largest value.
const REACH: f64 = 1e3;
const DIRECTIONS: usize = 4;

/// The ends of the set of such points along random directions, where they are not the solution itself. Two ends can
/// agree in a variable that is free to move, so each later direction lies in the variables that have not moved yet.
pub fn other_optima(problem: &Problem, solution: &Solution, seed: u64, monitor: &Monitor) -> Vec<Vec<f64>> {
    let Solution { values, activities, duals, reduced_costs, .. } = solution;
    let least_price = NO_PRICE * largest(duals).max(largest(reduced_costs));
    let is_held = held(problem);
    let is_free = |&it: &usize| !is_held[it] && reduced_costs[it].abs() <= least_price;
    let free: Vec<_> = (0..values.len()).filter(is_free).collect();
    if free.is_empty() {
        return Vec::new();
    }
    let mut columns: Vec<_> = (0..values.len()).map(|variable| is_free(&variable).then(Vec::new)).collect();
    let (mut program, mut basis) = (LinearProgram::new(Vec::new(), Vec::new()), Basis::default());
    for (row, bounds) in problem.rows.iter().enumerate() {
        let (own, mut is_used) = (program.row_count(), false);
        for &(variable, weight) in problem.body(row).linear {
            is_used |= columns[variable as usize].as_mut().map(|entries| entries.push((own, weight))).is_some();
        }
        if is_used {
            let is_priced = duals[row].abs() > least_price;
            let (lower, upper) = if is_priced { (0.0, 0.0) } else { room(bounds.lower, bounds.upper, activities[row]) };
            program.row_lower.push(lower);
            program.row_upper.push(upper);
            basis.rows.push(standing(lower, upper));
        }
    }
    let (mut random, reach) = (fastrand::Rng::with_seed(seed), REACH * largest(values).max(1.0));
    for (&variable, entries) in free.iter().zip(columns.into_iter().flatten()) {
        let (lower, upper) =
            room(problem.variables[variable].lower, problem.variables[variable].upper, values[variable]);
        program.add_column(random.f64() - 0.5, lower.max(-reach), upper.min(reach), entries);
        basis.columns.push(standing(lower, upper));
    }
    let (mut simplex, mut found, mut is_still) = (Simplex::default(), Vec::new(), vec![true; free.len()]);
    simplex.load_at(&program, &basis);
    for _ in 0..DIRECTIONS {
        let (known, sought) = (found.len(), is_still.clone());
        for sign in [1.0, -1.0] {
            let costs = program.costs.iter().zip(&sought).map(|(cost, &is_sought)| sign * cost * f64::from(is_sought));
            simplex.set_costs(&costs.collect::<Vec<_>>());
            if simplex.solve(Algorithm::Primal, monitor) != LpStatus::Optimal {
                return found;
            }
            let mut point = values.clone();
            free.iter().zip(simplex.values()).for_each(|(&variable, step)| point[variable] += step);
            let step = |variable: usize| point[variable] - values[variable];
            let has_moved = |variable: usize| step(variable).abs() > MOVED * values[variable].abs().max(1.0);
            let loss: f64 = problem.objective().linear.iter().map(|&(it, cost)| cost * step(it as usize)).sum();
            if free.iter().zip(&sought).any(|(&variable, &is_sought)| is_sought && has_moved(variable))
                && loss.abs() <= SAME_OBJECTIVE * solution.objective.abs().max(1.0)
            {
                is_still.iter_mut().zip(&free).for_each(|(is_still, &variable)| *is_still &= !has_moved(variable));
                found.push(point);
            }
        }
        if found.len() == known || !is_still.contains(&true) {
            break;
        }
    }
    found
}

/// The steps that the bounds allow, which always take in none at all.
fn room(lower: f64, upper: f64, value: f64) -> (f64, f64) {
    let cleaned = |step: f64| if step.abs() <= NO_PRICE * value.abs().max(1.0) { 0.0 } else { step };
    (cleaned(lower - value).min(0.0), cleaned(upper - value).max(0.0))
}

pub fn standing(lower: f64, upper: f64) -> Standing {
    match (lower, upper) {
        (0.0, _) => Standing::AtLower,
        (_, 0.0) => Standing::AtUpper,
        _ => Standing::Basic,
    }
}

/// The variables that are discrete, fixed, in a formula or in logic.
fn held(problem: &Problem) -> Vec<bool> {
    let mut is_held: Vec<_> =
        problem.variables.iter().map(|it| it.domain != Domain::Continuous || it.lower == it.upper).collect();
    let in_logic = || problem.logic.iter().flat_map(|rule| rule.logic.comparisons()).map(|it| &it.body);
    let roots = problem.all_terms().chain(in_logic().flat_map(|body| &body.terms).map(|term| term.0));
    let reached = problem.formulas.nodes().iter().zip(problem.formulas.reachable(roots)).filter(|it| it.1);
    let in_formulas = reached.filter_map(|(node, _)| if let Node::Variable(it) = *node { Some(it) } else { None });
    let in_sets = problem.ordered_sets.iter().flat_map(|set| set.members.iter().copied());
    let linear = in_logic().flat_map(|body| &body.linear).map(|entry| entry.0);
    in_formulas.chain(in_sets).chain(linear).for_each(|variable| is_held[variable as usize] = true);
    is_held
}
