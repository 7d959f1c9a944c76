//! A program with a basis, and the values that follow from it. Each row has a *logical* variable, which equals its
//! activity and comes after the columns.

use super::factors::Factors;
use super::sparse::{Entry, Lists, Marked, TINY};
use crate::solver::lp::Standing;

/// A pivot, as its row and its column give it, may differ by this share before the factors are distrusted.
const PIVOT_DISAGREEMENT: f64 = 1e-7;
/// The same with new factors, where nothing better is to be had.
const FRESH_PIVOT_DISAGREEMENT: f64 = 1e-3;
/// The share of a tolerance that updated factors may be wrong by in an answer.
const ACCURACY: f64 = 0.1;
/// The effort of any pivot, in entries.
const PIVOT_EFFORT: usize = 200;

/// For each variable.
#[derive(Clone, Default)]
pub struct Data {
    pub costs: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

#[derive(Default)]
pub struct Tableau {
    pub columns: Lists,
    /// Without the variables that were fixed when the program was loaded.
    pub rows: Lists,
    /// As the methods have shifted them.
    pub data: Data,
    pub standings: Vec<Standing>,
    pub basics: Vec<u32>,
    /// Where each basic variable is in `basics`.
    pub places: Vec<u32>,
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub duals: Vec<f64>,
    pub factors: Factors,
    pub primal_tolerance: f64,
    pub dual_tolerance: f64,
    /// The pricing weights: of basic variables in the dual method, and of the others in the primal.
    pub weights: Vec<f64>,
    /// Variables that may be out of bounds, or in the primal method worth moving.
    pub candidates: Vec<u32>,
    pub is_candidate: Vec<bool>,
    /// Of the pivot in hand: its row of the inverse, its row by variable and its column by place.
    pub inverse_row: Vec<Entry>,
    pub row: Vec<Entry>,
    pub column: Vec<Entry>,
    pub spare: Vec<Entry>,
    pub scratch: Marked,
    pub pivots: usize,
    /// Entries visited, beside those in the factors.
    pub effort: usize,
}

impl Tableau {
    pub fn size(&self) -> usize {
        self.duals.len()
    }

    pub fn is_fixed(&self, j: usize) -> bool {
        self.data.lower[j] == self.data.upper[j]
    }

    pub fn write_rows(&mut self, loaded: &Data) {
        let movable = self.columns.numbered().filter(|&(j, _)| loaded.lower[j] < loaded.upper[j]);
        self.rows.transpose(self.duals.len(), movable);
        self.effort += 3 * self.columns.entries.len();
    }

    /// Puts a variable that is not basic at the bound that it is said to be at, or else at one that it has.
    pub fn rest(&mut self, j: usize, wanted: Standing) {
        let (lower, upper) = (self.data.lower[j], self.data.upper[j]);
        (self.standings[j], self.values[j]) = match (lower.is_finite(), upper.is_finite()) {
            _ if wanted == Standing::Between && lower < 0.0 && upper > 0.0 => (Standing::Between, 0.0),
            (false, false) => (Standing::Between, 0.0),
            (true, true) if wanted == Standing::AtUpper => (Standing::AtUpper, upper),
            (true, _) => (Standing::AtLower, lower),
            (false, true) => (Standing::AtUpper, upper),
        };
    }

    pub fn factorise(&mut self) {
        self.basics.clear();
        self.basics.extend((0..).zip(&self.standings).filter(|it| *it.1 == Standing::Basic).map(|it| it.0));
        let before = self.basics.clone();
        self.factors.factorise(self.duals.len(), &self.columns, &mut self.basics);
        before.iter().for_each(|&j| self.standings[j as usize] = Standing::Between);
        for (place, &j) in (0..).zip(&self.basics) {
            (self.standings[j as usize], self.places[j as usize]) = (Standing::Basic, place);
        }
        for j in before.into_iter().map(|j| j as usize) {
            if self.standings[j] != Standing::Basic {
                let is_high = self.data.upper[j] - self.values[j] < self.values[j] - self.data.lower[j];
                self.rest(j, if is_high { Standing::AtUpper } else { Standing::AtLower });
            }
        }
    }

    /// How far a variable that is not basic can go, up or down.
    #[inline]
    pub fn room(&self, j: usize, is_up: bool) -> f64 {
        if is_up { self.data.upper[j] - self.values[j] } else { self.values[j] - self.data.lower[j] }
    }

    /// Puts each column that costs nothing to move as near to zero as it can be.
    pub fn rest_idle_at_zero(&mut self) {
        for j in 0..self.values.len() - self.size() {
            if self.standings[j] != Standing::Basic
                && self.values[j] != 0.0
                && self.reduced_costs[j].abs() <= self.dual_tolerance
            {
                self.rest(j, if self.data.upper[j] <= 0.0 { Standing::AtUpper } else { Standing::Between });
            }
        }
    }

    /// Takes away every shift, and puts what is not basic at its bound.
    pub fn restore(&mut self, given: &Data) {
        self.data.costs.clone_from(&given.costs);
        self.data.lower.clone_from(&given.lower);
        self.data.upper.clone_from(&given.upper);
        for j in 0..self.values.len() {
            if self.standings[j] != Standing::Basic {
                self.rest(j, self.standings[j]);
            }
        }
        self.effort += 6 * self.values.len();
    }

    /// Computes everything afresh from new factors.
    pub fn refresh(&mut self) {
        self.factorise();
        self.basics.iter().for_each(|&j| self.values[j as usize] = 0.0);
        self.correct_values();
        self.compute_duals();
    }

    /// The true values and duals of the basis that a method has ended with.
    pub fn settle(&mut self, given: &Data) {
        self.restore(given);
        let is_accurate = self.correct_values() <= ACCURACY * self.primal_tolerance
            || self.correct_values() <= ACCURACY * self.primal_tolerance;
        if (self.compute_duals() > ACCURACY * self.dual_tolerance || !is_accurate) && self.factors.updates() > 0 {
            self.refresh();
        }
    }

    /// Moves the basic variables so that the rows hold. Returns the most by which one was missed.
    pub fn correct_values(&mut self) -> f64 {
        let residuals = &mut self.scratch.values[..self.duals.len()];
        for (j, &value) in self.values.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            let column = self.columns.get(j);
            column.iter().for_each(|&(row, element)| residuals[row as usize] -= element * value);
            self.effort += column.len() + 2;
        }
        self.spare.clear();
        self.spare.extend((0..).zip(residuals.iter_mut().map(std::mem::take)).filter(|entry| entry.1.abs() > TINY));
        let miss = self.spare.iter().fold(0.0, |miss, entry| entry.1.abs().max(miss));
        self.factors.solve(&mut self.spare, false);
        self.spare.iter().for_each(|&(place, change)| self.values[self.basics[place as usize] as usize] += change);
        self.effort += 2 * self.values.len();
        miss
    }

    /// Returns the most by which a basic variable's reduced cost misses zero.
    pub fn compute_duals(&mut self) -> f64 {
        self.spare.clear();
        let costs = self.basics.iter().map(|&j| self.data.costs[j as usize]);
        self.spare.extend((0..).zip(costs).filter(|entry| entry.1 != 0.0));
        self.factors.solve_transposed(&mut self.spare);
        self.duals.fill(0.0);
        self.reduced_costs.clone_from(&self.data.costs);
        for &(row, dual) in &self.spare {
            self.duals[row as usize] = dual;
            let entries = self.rows.get(row as usize);
            entries.iter().for_each(|&(j, element)| self.reduced_costs[j as usize] -= element * dual);
            self.effort += entries.len() + 2;
        }
        self.effort += 2 * self.values.len();
        self.basics.iter().fold(0.0, |miss, &j| {
            let cost = std::mem::take(&mut self.reduced_costs[j as usize]);
            if self.data.lower[j as usize] < self.data.upper[j as usize] { cost.abs().max(miss) } else { miss }
        })
    }

    /// How far a variable is above its upper bound, or as a negative number below its lower.
    #[inline]
    pub fn excess(&self, j: usize) -> f64 {
        let value = self.values[j];
        let (above, below) = (value - self.data.upper[j], value - self.data.lower[j]);
        (if above > 0.0 { above } else { 0.0 }) + if below < 0.0 { below } else { 0.0 }
    }

    #[inline(always)]
    pub fn is_out_of_bounds(&self, j: usize) -> bool {
        let (value, tolerance) = (self.values[j], self.primal_tolerance);
        (value - self.data.upper[j] > tolerance) | (self.data.lower[j] - value > tolerance)
    }

    /// What a unit move of a variable from where it rests would gain, if that is positive.
    #[inline]
    pub fn gain(&self, j: usize) -> f64 {
        match self.standings[j] {
            _ if self.is_fixed(j) => 0.0,
            Standing::Basic => 0.0,
            Standing::AtLower => -self.reduced_costs[j],
            Standing::AtUpper => self.reduced_costs[j],
            Standing::Between => self.reduced_costs[j].abs(),
        }
    }

    #[inline]
    pub fn nominate(&mut self, j: usize) {
        if !std::mem::replace(&mut self.is_candidate[j], true) {
            self.candidates.push(j as u32);
        }
    }

    /// The candidate with the largest `merit` for its weight. Those within the tolerance are struck off.
    #[inline]
    pub fn best_candidate(&mut self, tolerance: f64, merit: impl Fn(&Self, usize) -> f64) -> Option<usize> {
        let (mut best, mut most, mut next) = (None, 0.0, 0);
        self.effort += 3 * self.candidates.len();
        while let Some(&j) = self.candidates.get(next) {
            let (j, merit) = (j as usize, merit(self, j as usize));
            if merit > tolerance {
                next += 1;
                if merit * merit > most * self.weights[j] || best.is_none() {
                    (best, most) = (Some(j), merit * merit / self.weights[j]);
                }
            } else {
                self.is_candidate[j] = false;
                self.candidates.swap_remove(next);
            }
        }
        best
    }

    pub fn compute_row(&mut self, place: usize) {
        self.inverse_row.clear();
        self.inverse_row.push((place as u32, 1.0));
        self.factors.solve_transposed(&mut self.inverse_row);
        for &(row, multiple) in &self.inverse_row {
            self.effort += 4 + self.scratch.add_scaled(multiple, self.rows.get(row as usize));
        }
        self.row.clear();
        self.scratch.drain_upwards(|_, j, value| {
            self.effort += 4;
            if self.standings[j] != Standing::Basic {
                self.row.push((j as u32, value));
            }
        });
        self.effort += 6 * self.row.len() + self.values.len() / 64;
    }

    pub fn compute_column(&mut self, j: usize) {
        self.column.clear();
        self.column.extend_from_slice(self.columns.get(j));
        self.factors.solve(&mut self.column, true);
        self.effort += 6 * self.column.len();
    }

    /// The pivot, if the row and the column in hand agree on it.
    pub fn agreed_pivot(&self, place: usize, entering: usize) -> Option<f64> {
        let by_column = self.column.iter().find(|entry| entry.0 as usize == place)?.1;
        let by_row = self.row[self.row.binary_search_by_key(&(entering as u32), |entry| entry.0).ok()?].1;
        let allowed = if self.factors.updates() == 0 { FRESH_PIVOT_DISAGREEMENT } else { PIVOT_DISAGREEMENT };
        ((by_column - by_row).abs() <= allowed * by_column.abs()).then_some(by_column)
    }

    /// Moves a variable that is not basic, and the basic ones with it along the column in hand.
    pub fn advance(&mut self, j: usize, step: f64) {
        self.values[j] += step;
        self.column.iter().for_each(|&(place, rate)| self.values[self.basics[place as usize] as usize] -= step * rate);
    }

    /// Makes the pivot in hand, once the values have moved.
    pub fn exchange(&mut self, place: usize, entering: usize, pivot: f64, standing: Standing) {
        let (leaving, step) = (self.basics[place] as usize, self.reduced_costs[entering] / pivot);
        self.row.iter().for_each(|&(j, rate)| self.reduced_costs[j as usize] -= step * rate);
        (self.reduced_costs[entering], self.reduced_costs[leaving]) = (0.0, -step);
        (self.basics[place], self.standings[entering]) = (entering as u32, Standing::Basic);
        self.places[entering] = place as u32;
        self.rest(leaving, standing);
        self.factors.update(place, pivot);
        (self.pivots, self.effort) = (self.pivots + 1, self.effort + PIVOT_EFFORT);
    }
}

/// A number between 1 and 2 that looks random, and is the same for a variable in every solve.
pub fn jitter(j: usize) -> f64 {
    let mixed = (j as u32 + 1).wrapping_mul(0x9e37_79b9);
    1.0 + f64::from((mixed ^ (mixed >> 15)).wrapping_mul(0x85eb_ca6b)) / f64::from(u32::MAX)
}
