//! Moves into the objective each nonlinear row that only defines a cost, such as `f(x) - t = 0` where `t` is minimised.

use super::Reduction;
use super::convexity::nonlinear_variables;
use super::reduce::Redundancy;
use super::substitute::{Fate, Substitution};
use crate::interpreter::{NO_QUERIES, interpret_nodes};
use crate::interval::Interval;
use crate::model::{Body, Domain, NodeId, Problem};

/// An eliminated variable and its row, by their original indices.
pub struct Definition {
    pub variable: u32,
    pub row: u32,
    /// `None` if other rows have the variable too. The row then takes what they leave of its cost.
    pub dual: Option<f64>,
    /// In terms of the reduced problem.
    pub value: Body,
}

/// A variable that brings its one row to `target` at every optimum.
struct Candidate {
    variable: u32,
    row: usize,
    weight: f64,
    cost: f64,
    target: f64,
}

/// Writes the eliminated variables into the original's point, given the reduced problem's point `x`.
pub fn restore(definitions: &[Definition], reduced: &Problem, x: &[f64], original: &mut [f64]) {
    if definitions.is_empty() {
        return;
    }
    let nodes: Vec<NodeId> = definitions.iter().flat_map(|each| &each.value.terms).map(|term| term.0).collect();
    let mut values = interpret_nodes(reduced, &nodes, x, &NO_QUERIES).into_iter();
    for Definition { variable, value, .. } in definitions {
        let linear = value.linear.iter().map(|&(other, weight)| weight * x[other as usize]);
        let terms = value.terms.iter().zip(values.by_ref()).map(|(term, value)| term.1 * value);
        let total = value.constant + linear.chain(terms).sum::<f64>();
        original[*variable as usize] = if total.is_finite() { total } else { 0.0 };
    }
}

fn candidates(problem: &Problem) -> Vec<Candidate> {
    let mut uses: Vec<u32> = nonlinear_variables(problem).into_iter().map(|used| 2 * u32::from(used)).collect();
    let entries = (0..problem.rows.len()).flat_map(|row| problem.body(row).linear).map(|entry| entry.0);
    entries.for_each(|variable| uses[variable as usize] += 1);
    problem.ordered_sets.iter().flat_map(|set| &set.members).for_each(|&member| uses[member as usize] += 2);
    let mut is_open = vec![true; problem.rows.len()];
    problem.hints.delays.iter().for_each(|delay| is_open[delay.row as usize] = false);
    let (costs, redundancy) = (problem.objective().linear, Redundancy::new(problem));
    let candidate = |row: usize| {
        let body = problem.body(row);
        let cost_of = |variable| costs.binary_search_by_key(&variable, |entry| entry.0).ok().map(|at| costs[at].1);
        let mut singles = body.linear.iter().filter(|entry| uses[entry.0 as usize] == 1);
        let (variable, weight, cost) =
            singles.find_map(|&(single, weight)| Some((single, weight, cost_of(single)?)))?;
        let is_pushed_down = problem.sense.sign() * cost * weight > 0.0;
        let target = if is_pushed_down { problem.rows[row].lower } else { problem.rows[row].upper };
        let linear = body.linear.iter().copied().filter(|entry| entry.0 != variable).collect();
        let rest = redundancy.range(&Body { constant: -target, linear, terms: body.terms.to_vec() });
        let declared = problem.variables[variable as usize];
        let is_free = rest.scaled(-weight.recip()).is_within(Interval::new(declared.lower, declared.upper));
        let is_sound = target.is_finite() && (cost / weight).is_normal() && declared.domain == Domain::Continuous;
        (is_free && is_sound).then_some(Candidate { variable, row, weight, cost, target })
    };
    (0..problem.rows.len())
        .filter(|&row| is_open[row] && !problem.body(row).terms.is_empty())
        .filter_map(candidate)
        .collect()
}

pub fn eliminate(reduction: &mut Reduction) {
    let old = &reduction.problem;
    let candidates = candidates(old);
    if candidates.is_empty() {
        return;
    }
    let mut fates = vec![Fate::Kept(0); old.variables.len()];
    candidates.iter().for_each(|candidate| fates[candidate.variable as usize] = Fate::Fixed(0.0));
    let kept: Vec<u32> = (0..fates.len() as u32).filter(|&index| fates[index as usize].index().is_some()).collect();
    kept.iter().zip(0..).for_each(|(&index, new)| fates[index as usize] = Fate::Kept(new));
    let mut problem = Problem::default();
    problem.variables = select(&old.variables, &kept);
    let substitution = Substitution::new(old, &fates, &mut problem.formulas);
    let (mut objective, mut body, mut kept_rows) = (Body::default(), Body::default(), Vec::new());
    substitution.copy_body(old.objective(), &problem.formulas, &mut objective);
    let mut candidates = candidates.iter().peekable();
    for (row, bounds) in old.rows.iter().enumerate() {
        substitution.copy_body(old.body(row), &problem.formulas, &mut body);
        if let Some(candidate) = candidates.next_if(|candidate| candidate.row == row) {
            let mut value = Body { constant: candidate.target / candidate.weight, ..Body::default() };
            value.add_scaled(&std::mem::take(&mut body), -candidate.weight.recip());
            objective.add_scaled(&value, candidate.cost);
            let (variable, row) = (reduction.kept_variables[candidate.variable as usize], reduction.kept_rows[row]);
            reduction.definitions.push(Definition {
                variable,
                row,
                dual: Some(candidate.cost / candidate.weight),
                value,
            });
        } else {
            problem.add_row(bounds.lower, bounds.upper, &mut body);
            kept_rows.push(row as u32);
        }
    }
    problem.set_objective(old.sense, objective);
    substitution.copy_annotations(&kept_rows, &mut problem);
    for fate in &mut reduction.fates {
        *fate = fate.index().map_or(*fate, |index| fates[index as usize]);
    }
    reduction.problem = problem;
    reduction.kept_rows = select(&reduction.kept_rows, &kept_rows);
    reduction.kept_variables = select(&reduction.kept_variables, &kept);
    reduction.implied = kept.iter().map(|&index| reduction.implied.range(index as usize)).collect();
}

fn select<T: Copy>(all: &[T], kept: &[u32]) -> Vec<T> {
    kept.iter().map(|&index| all[index as usize]).collect()
}
