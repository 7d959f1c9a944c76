//! Duals for the rows that a reduction dropped.

use super::Reduction;
use super::substitute::Fate;
use crate::interpreter::Gradients;
use crate::model::Problem;

/// A value is on a bound within this share of its size.
const ON_BOUND: f64 = 1e-7;

impl Reduction {
    /// The original's duals and reduced costs, at its point `x`, from the reduced problem's duals.
    ///
    /// A variable that rests on a bound which a row gave it hands its reduced cost to that row. Going through the
    /// bounds from last to first passes the cost down a chain of rows.
    pub fn restore_duals(&self, original: &Problem, x: &[f64], reduced_duals: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut gradients = Gradients::new(original, x);
        let mut slopes = |function| {
            let mut slopes = gradients.of(original.body(function));
            slopes.retain(|slope| slope.1.is_finite());
            slopes
        };
        let (mut duals, mut costs) = (vec![0.0; original.rows.len()], vec![0.0; x.len()]);
        slopes(original.rows.len()).into_iter().for_each(|(variable, slope)| costs[variable as usize] = slope);
        let kept = self.kept_rows.iter().copied().zip(reduced_duals.iter().copied());
        let defining = self.definitions.iter().filter_map(|definition| Some((definition.row, definition.dual?)));
        for (row, dual) in kept.chain(defining).filter(|&(_, dual)| dual != 0.0) {
            let dual = dual * self.objective_unit() / self.divisors[row as usize];
            duals[row as usize] = dual;
            slopes(row as usize).into_iter().for_each(|(variable, slope)| costs[variable as usize] -= dual * slope);
        }
        for definition in self.definitions.iter().filter(|definition| definition.dual.is_none()) {
            let row = definition.row as usize;
            duals[row] = costs[definition.variable as usize] / original.body(row).linear[0].1;
            slopes(row).into_iter().for_each(|(variable, slope)| costs[variable as usize] -= duals[row] * slope);
        }
        for step in self.trail.iter().rev() {
            let (variable, row) = (step.variable as usize, step.row as usize);
            let push = -original.sense.sign() * costs[variable];
            let is_pressed = if step.is_upper { push > 0.0 } else { push < 0.0 };
            let declared = &original.variables[variable];
            let is_near = |bound: f64| (x[variable] - bound).abs() <= ON_BOUND * x[variable].abs().max(1.0);
            let own_bound = if step.is_upper { declared.upper } else { declared.lower };
            if !is_pressed || declared.domain.is_integer() || !is_near(step.value) || is_near(own_bound) {
                continue;
            }
            let slopes = slopes(row);
            if let Some(&(_, pivot)) = slopes.iter().find(|slope| slope.0 == step.variable && slope.1.abs() > 1e-30) {
                let dual = costs[variable] / pivot;
                duals[row] += dual;
                slopes.into_iter().for_each(|(other, slope)| costs[other as usize] -= dual * slope);
                costs[variable] = 0.0;
            }
        }
        if !self.tying_rows.is_empty() {
            self.price_ties(original, x, &mut duals, &mut costs);
        }
        (duals, costs)
    }

    /// Tied variables form trees. The rows pass each tree's reduced costs to the one whose own bound holds them all.
    fn price_ties(&self, original: &Problem, x: &[f64], duals: &mut [f64], costs: &mut [f64]) {
        let tree_and_ratio = |j: usize| match self.fates[j] {
            Fate::Kept(index) => Some((index as usize, 1.0, j)),
            Fate::Tied { index, ratio, .. } => Some((index as usize, ratio, j)),
            Fate::Fixed(_) => None,
        };
        let members = || (0..x.len()).filter_map(tree_and_ratio);
        let mut totals = vec![0.0; self.kept_variables.len()];
        members().for_each(|(tree, ratio, j)| totals[tree] += ratio * costs[j]);
        let mut roots: Vec<usize> = self.kept_variables.iter().map(|&j| j as usize).collect();
        for (tree, ratio, j) in members() {
            let is_held = |j: usize, ratio: f64| {
                let (declared, push) = (&original.variables[j], -original.sense.sign() * totals[tree] * ratio);
                let bound = if push > 0.0 { declared.upper } else { declared.lower };
                declared.domain.is_integer() || (x[j] - bound).abs() <= ON_BOUND * x[j].abs().max(1.0)
            };
            if is_held(j, ratio) && !is_held(self.kept_variables[tree] as usize, 1.0) {
                roots[tree] = j;
            }
        }
        let mut rows_of = vec![Vec::new(); x.len()];
        for row in self.tying_rows.iter().map(|&row| row as usize) {
            original.body(row).linear.iter().for_each(|entry| rows_of[entry.0 as usize].push(row));
        }
        // Each variable with the row that leads to its root, nearest first.
        let mut order: Vec<(usize, Option<usize>)> = roots.into_iter().map(|root| (root, None)).collect();
        for next in 0.. {
            let Some(&(j, inward)) = order.get(next) else { break };
            for &row in rows_of[j].iter().filter(|&&row| Some(row) != inward) {
                let others = original.body(row).linear.iter().filter(|entry| entry.0 as usize != j);
                order.extend(others.map(|entry| (entry.0 as usize, Some(row))));
            }
        }
        for (j, row) in order.into_iter().rev().filter_map(|(j, row)| Some((j, row?))) {
            let entries = original.body(row).linear;
            duals[row] = costs[j] / entries[usize::from(entries[1].0 as usize == j)].1;
            entries.iter().for_each(|&(end, weight)| costs[end as usize] -= duals[row] * weight);
            costs[j] = 0.0;
        }
    }
}
