//! Checks what an LP solver says. Any row multipliers at all give a bound, once the reduced costs that they leave are
//! charged over the whole box in arithmetic that rounds outwards (Neumaier and Shcherbina, 2004).

use super::Empty;
use crate::interval::Interval;
use crate::monitor::Monitor;
use crate::solver::lp::{LinearProgram, least_violation_duals};

/// A reduced cost counts as zero if it is this small beside the terms that cancel in it. On a column with no bound,
/// floating point can show no more. The result is exact for data that differ by as much.
const CANCELLED_WITHOUT_BOUND: f64 = 1e-10;
const CANCELLED: f64 = 4e-15;
/// Multipliers this far below the largest are taken for noise when they stand in the way of a bound.
const NOISE: f64 = 1e-11;
const REPAIRS: usize = 8;

pub struct DualBound {
    pub value: f64,
    pub reduced_costs: Vec<Interval>,
}

/// A lower bound on `costs . x` over the program's rows and bounds.
pub fn dual_bound(program: &LinearProgram, costs: &[f64], duals: &[f64]) -> DualBound {
    let mut duals: Vec<f64> = duals.iter().enumerate().map(|(row, &dual)| usable(program, row, dual)).collect();
    let mut bound = evaluate(program, costs, &duals);
    for round in 0..REPAIRS {
        if bound.value > f64::NEG_INFINITY {
            break;
        } else if round == 0 {
            let noise = NOISE * duals.iter().fold(0.0, |largest, dual| dual.abs().max(largest));
            duals.iter_mut().filter(|dual| dual.abs() < noise).for_each(|dual| *dual = 0.0);
        }
        (0..costs.len()).for_each(|column| repair(program, column, costs[column], &mut duals));
        bound = evaluate(program, costs, &duals);
    }
    bound
}

/// A multiplier that points to a bound which its row lacks is no use.
fn usable(program: &LinearProgram, row: usize, dual: f64) -> f64 {
    let bound = if dual > 0.0 { program.row_lower[row] } else { program.row_upper[row] };
    if bound.is_finite() && dual.is_finite() { dual } else { 0.0 }
}

/// A column's reduced cost, the least that it adds to the objective, and the size of the terms in it.
fn charge(program: &LinearProgram, column: usize, cost: f64, duals: &[f64]) -> (Interval, f64, f64) {
    let (mut reduced, mut size) = (Interval::point(cost), cost.abs());
    for (row, element) in program.column(column).filter(|&(row, _)| duals[row] != 0.0) {
        reduced = reduced - Interval::point(element).scaled(duals[row]);
        size += (element * duals[row]).abs();
    }
    let range = Interval::new(program.column_lower[column], program.column_upper[column]);
    let least = (reduced * range).lower;
    let cancelled = if least == f64::NEG_INFINITY { CANCELLED_WITHOUT_BOUND } else { CANCELLED };
    if reduced.magnitude() <= cancelled * size { (Interval::ZERO, 0.0, size) } else { (reduced, least, size) }
}

fn evaluate(program: &LinearProgram, costs: &[f64], duals: &[f64]) -> DualBound {
    let of_row =
        |(row, &dual): (usize, &f64)| Interval::new(program.row_lower[row], program.row_upper[row]).scaled(dual);
    let mut total: Interval = duals.iter().enumerate().filter(|(_, dual)| **dual != 0.0).map(of_row).sum();
    let mut reduced_costs = Vec::with_capacity(costs.len());
    for (column, &cost) in costs.iter().enumerate() {
        let (reduced, least, _) = charge(program, column, cost, duals);
        total = total + Interval::point(least);
        reduced_costs.push(reduced);
    }
    DualBound { value: total.lower, reduced_costs }
}

/// Moves a reduced cost that points to a missing bound into the multiplier that weighs most in it.
fn repair(program: &LinearProgram, column: usize, cost: f64, duals: &mut [f64]) {
    let (reduced, least, size) = charge(program, column, cost, duals);
    if least > f64::NEG_INFINITY {
        return;
    } else if cost == 0.0 && reduced.magnitude() > 0.5 * size {
        return program.column(column).for_each(|(row, _)| duals[row] = 0.0);
    }
    let moved = |(row, element): (usize, f64)| usable(program, row, duals[row] + reduced.middle() / element);
    let weight = |entry: &(usize, f64)| (entry.1 * duals[entry.0]).abs().max((entry.1 * moved(*entry)).abs());
    if let Some(entry) = program.column(column).max_by(|a, b| weight(a).total_cmp(&weight(b))) {
        duals[entry.0] = moved(entry);
    }
}

/// After the simplex has called the program infeasible: a Farkas ray that holds with `margin` to spare on a row.
/// Adds the effort to `work`.
pub fn emptiness(
    program: &LinearProgram,
    ray: Option<Vec<f64>>,
    margin: f64,
    monitor: &Monitor,
    work: &mut f64,
) -> Option<Empty> {
    let no_costs = vec![0.0; program.column_count()];
    let holds = |ray: &[f64]| {
        let largest = ray.iter().fold(0.0, |largest, weight| weight.abs().max(largest));
        dual_bound(program, &no_costs, ray).value > margin * largest
    };
    let either_sign = |ray: Vec<f64>| holds(&ray.iter().map(|weight| -weight).collect::<Vec<_>>()) || holds(&ray);
    let mut by_second_solve = || {
        let (duals, spent) = least_violation_duals(program, monitor);
        *work += spent;
        duals.is_some_and(|duals| holds(&duals))
    };
    (ray.is_some_and(either_sign) || by_second_solve()).then_some(Empty::PROVED)
}
