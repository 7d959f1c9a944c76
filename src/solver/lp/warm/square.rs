//! Square linear systems, by the simplex method's factors.

use super::ENTRY_WORK;
use super::factors::Factors;
use super::sparse::{Entry, Lists};

/// It keeps its memory from one system to the next.
#[derive(Default)]
pub struct SquareSolver {
    factors: Factors,
    /// The equations are the factors' columns, and each is divided by its largest entry.
    equations: Lists,
    right: Vec<f64>,
    solution: Vec<Entry>,
}

impl SquareSolver {
    /// The solution's entries that are not zero, unless the system is singular. Adds its effort to `work`.
    pub fn solve(
        &mut self,
        equations: impl Iterator<Item = impl Iterator<Item = Entry> + Clone>,
        right: impl Iterator<Item = f64>,
        work: &mut f64,
    ) -> Option<&[Entry]> {
        self.equations.clear();
        self.right.clear();
        for (equation, right) in equations.zip(right) {
            let largest = equation.clone().fold(f64::MIN_POSITIVE, |largest, entry| entry.1.abs().max(largest));
            self.equations.push(equation.map(|(unknown, slope)| (unknown, slope / largest)));
            self.right.push(right / largest);
        }
        let size = self.right.len() as u32;
        (0..size).for_each(|unknown| self.equations.push([(unknown, -1.0)]));
        let mut order: Vec<u32> = (0..size).collect();
        self.factors.factorise(size as usize, &self.equations, &mut order);
        let is_regular = order.iter().all(|&equation| equation < size);
        self.solution.clear();
        self.solution
            .extend((0..).zip(order).filter(|_| is_regular).map(|(place, it)| (place, self.right[it as usize])));
        self.factors.solve_transposed(&mut self.solution);
        *work += ENTRY_WORK * std::mem::take(&mut self.factors.effort) as f64;
        is_regular.then_some(&self.solution)
    }
}
