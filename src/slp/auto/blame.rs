//! Who caused the error of a linearisation, so that one awkward row need not slow the whole model down.

use super::penalties::Penalties;
use crate::slp::context::{Context, Point};
use crate::slp::vector::excess;

#[derive(Default)]
pub struct Blame {
    /// The penalty that each row incurred beyond what the LP expected.
    pub rows: Vec<f64>,
    /// The variables whose moves caused most of the error; empty if curvature does not explain it.
    pub variables: Vec<usize>,
}

impl Blame {
    /// `expected` and `actual` are the functions' values after `step` from `point`.
    pub fn new(context: &mut Context, penalties: &Penalties, point: &Point, step: &[f64], expected: &[f64], actual: &[f64]) -> Self {
        let (prepared, objective) = (context.prepared, actual.len() - 1);
        let (rows, slopes): (Vec<f64>, Vec<f64>) = (prepared.problem.rows.iter().zip(&penalties.weights).enumerate())
            .map(|(row, (bounds, weight))| {
                let extra = excess(actual[row], bounds.lower, bounds.upper) - excess(expected[row], bounds.lower, bounds.upper);
                let share = (extra / (actual[row] - expected[row])).clamp(-1.0, 1.0);
                if extra > 0.0 { (weight * extra, -weight * share) } else { (0.0, 0.0) }
            })
            .unzip();
        if !context.has_hessian() {
            return Self { rows, variables: Vec::new() };
        }
        let bends = prepared.hessian_product(&context.hessian(&point.x, 1.0, &slopes), step);
        let mut shares: Vec<(f64, usize)> = (0..step.len()).map(|j| (0.5 * step[j] * bends[j], j)).filter(|share| share.0 > 0.0).collect();
        shares.sort_by(|a, b| b.0.total_cmp(&a.0));
        let total: f64 = shares.iter().map(|share| share.0).sum();
        let error = rows.iter().sum::<f64>() + actual[objective] - expected[objective];
        let mut left = if total >= 0.2 * error { crate::slp::tune("BC", 0.9) * total } else { 0.0 };
        let variables = shares.into_iter().map_while(|(share, j)| (left > 0.0).then(|| { left -= share; j })).collect();
        Self { rows, variables }
    }
}
