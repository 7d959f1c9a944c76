//! The dual simplex method, with steepest-edge pricing and a ratio test that flips bounds. It shifts the costs as it
//! needs, so all that it delivers for the true ones is a feasible basis.

use super::Ending;
use super::tableau::{Tableau, jitter};
use crate::solver::lp::Standing;

/// Smaller entries of a row are never pivots.
const LEAST_PIVOT: f64 = 1e-9;
/// The ratio test steps back from a pivot below this share of the largest that it has passed.
const PASSED_PIVOT_SHARE: f64 = 0.1;
/// Against ties, a cost is moved by this share of itself and this multiple of the tolerance.
const COST_PERTURBATION: (f64, f64) = (5e-7, 10.0);
/// Weights start as guesses, so their updates have floors: a fixed one, and a share of what the pivot adds.
const LEAST_WEIGHT: f64 = 1e-4;
const LEAST_WEIGHT_SHARE: f64 = 0.1;

/// A variable whose reduced cost falls to zero along the dual step.
#[derive(Clone, Copy)]
struct Breakpoint {
    variable: u32,
    is_up: bool,
    rate: f64,
    slack: f64,
    /// What moving it to its other bound takes off the leaving variable's excess.
    relief: f64,
}

impl Tableau {
    /// Flips or shifts whatever has a reduced cost of the wrong sign, and lists what is then out of bounds.
    fn make_dual_feasible(&mut self, is_perturbing: bool) {
        let mut has_flipped = false;
        let floor = COST_PERTURBATION.1 * self.dual_tolerance;
        for j in 0..self.values.len() {
            if self.standings[j] == Standing::Basic || self.is_fixed(j) {
                continue;
            }
            let mut shift = 0.0;
            if self.gain(j) > self.dual_tolerance {
                let is_up = self.reduced_costs[j] < 0.0;
                if self.room(j, is_up).is_finite() {
                    self.flip(j, is_up);
                    has_flipped = true;
                } else {
                    shift = -self.reduced_costs[j];
                }
            }
            if (is_perturbing || shift != 0.0) && self.standings[j] != Standing::Between {
                let size = jitter(j) * (COST_PERTURBATION.0 * self.data.costs[j].abs() + floor);
                shift += if self.standings[j] == Standing::AtLower { size } else { -size };
            }
            self.data.costs[j] += shift;
            self.reduced_costs[j] += shift;
        }
        if has_flipped {
            self.correct_values();
        }
        self.effort += 4 * self.values.len();
        (0..self.size()).for_each(|place| self.check_bounds(self.basics[place] as usize));
    }

    /// Returns how far it moved.
    fn flip(&mut self, j: usize, is_up: bool) -> f64 {
        let before = self.values[j];
        self.rest(j, if is_up { Standing::AtUpper } else { Standing::AtLower });
        self.values[j] - before
    }

    #[inline(always)]
    fn check_bounds(&mut self, j: usize) {
        if self.is_out_of_bounds(j) {
            self.nominate(j);
        }
    }

    pub fn objective(&self) -> f64 {
        self.data.costs.iter().zip(&self.values).map(|(cost, value)| cost * value).sum()
    }

    pub fn run_dual(&mut self, is_perturbing: bool, cutoff: f64, must_stop: &impl Fn(&Self) -> bool) -> Ending {
        self.make_dual_feasible(is_perturbing);
        let (mut breakpoints, mut objective) = (Vec::new(), self.objective());
        loop {
            let Some(leaving) = self.best_candidate(self.primal_tolerance, |it, j| it.excess(j).abs()) else {
                return Ending::Done;
            };
            if objective > cutoff {
                return Ending::CutOff;
            } else if must_stop(self) {
                return Ending::Stopped;
            }
            let (place, excess) = (self.places[leaving] as usize, self.excess(leaving));
            self.compute_row(place);
            let chosen = self.pass_breakpoints(excess, &mut breakpoints);
            let pivot = chosen.ok().and_then(|(entering, _)| {
                self.compute_column(entering);
                self.agreed_pivot(place, entering)
            });
            match (chosen, pivot) {
                (Ok((entering, passed)), Some(pivot)) => {
                    objective += self.flip_all(&breakpoints[..passed]);
                    objective += self.dual_step(place, entering, pivot, excess > 0.0);
                }
                (Err(left), _) if self.factors.updates() == 0 || self.is_row_accurate() => {
                    return Ending::Infeasible(left);
                }
                _ if self.factors.updates() == 0 => return Ending::Failed,
                _ => {}
            }
            if pivot.is_none() || self.factors.is_worn() {
                self.refresh();
                self.make_dual_feasible(false);
                objective = self.objective();
            }
        }
    }

    /// The entering variable, and how many of the `breakpoints`, as it leaves them, flip. If there is none, the excess
    /// that would be left with all of them flipped.
    fn pass_breakpoints(&mut self, excess: f64, breakpoints: &mut Vec<Breakpoint>) -> Result<(usize, usize), f64> {
        let (mut left, mut longest, tolerance) = (excess.abs(), f64::INFINITY, self.dual_tolerance);
        breakpoints.clear();
        for &(variable, element) in &self.row {
            let (j, element) = (variable as usize, element * excess.signum());
            let direction = match self.standings[j] {
                Standing::AtLower => 1.0,
                Standing::AtUpper => -1.0,
                _ => element.signum(),
            };
            let (rate, slack) = (direction * element, direction * self.reduced_costs[j]);
            if rate > LEAST_PIVOT && slack <= longest * rate && !self.is_fixed(j) {
                let relief = rate * self.room(j, direction > 0.0);
                longest = if relief >= left { longest.min((slack.max(0.0) + tolerance) / rate) } else { longest };
                breakpoints.push(Breakpoint { variable, is_up: direction > 0.0, rate, slack: slack.max(0.0), relief });
            }
        }
        breakpoints.retain(|it| it.slack <= longest * it.rate);
        // Each group holds those that tie within the tolerance. `chosen` is the last with a sound pivot.
        let (mut passed, mut largest, mut chosen) = (0, 0.0f64, None);
        while passed < breakpoints.len() && left > self.primal_tolerance {
            let first = passed;
            let step =
                breakpoints[first..].iter().fold(f64::INFINITY, |step, it| step.min((it.slack + tolerance) / it.rate));
            self.effort += 3 * (breakpoints.len() - first);
            let mut best = breakpoints[first];
            best.rate = 0.0;
            for next in first..breakpoints.len() {
                let point = breakpoints[next];
                if point.slack <= step * point.rate {
                    breakpoints.swap(passed, next);
                    (passed, left) = (passed + 1, left - point.relief);
                    best = if point.rate > best.rate { point } else { best };
                }
            }
            if passed == first {
                break;
            } else if best.rate >= (PASSED_PIVOT_SHARE * largest).min(1.0) {
                chosen = Some((best.variable as usize, first));
            }
            largest = largest.max(best.rate);
        }
        chosen.filter(|_| left <= self.primal_tolerance).ok_or(left)
    }

    /// Returns the rise in the objective.
    fn flip_all(&mut self, passed: &[Breakpoint]) -> f64 {
        let mut rise = 0.0;
        self.spare.clear();
        for (j, is_up) in passed.iter().map(|point| (point.variable as usize, point.is_up)) {
            let step = self.flip(j, is_up);
            rise += step * self.reduced_costs[j];
            self.spare.extend(self.columns.get(j).iter().map(|&(row, element)| (row, step * element)));
        }
        if !passed.is_empty() {
            self.factors.solve(&mut self.spare, false);
        }
        while let Some((place, change)) = self.spare.pop() {
            let j = self.basics[place as usize] as usize;
            self.values[j] -= change;
            self.check_bounds(j);
        }
        rise
    }

    /// Returns the rise in the objective.
    fn dual_step(&mut self, place: usize, entering: usize, pivot: f64, is_above: bool) -> f64 {
        let leaving = self.basics[place] as usize;
        if self.gain(entering) > 0.0 {
            self.data.costs[entering] -= std::mem::take(&mut self.reduced_costs[entering]);
        }
        let bound = if is_above { self.data.upper[leaving] } else { self.data.lower[leaving] };
        let step = (self.values[leaving] - bound) / pivot;
        let rise = step * self.reduced_costs[entering];
        self.advance(entering, step);
        let weight: f64 = self.inverse_row.iter().map(|entry| entry.1 * entry.1).sum();
        self.spare.clone_from(&self.inverse_row);
        self.factors.solve(&mut self.spare, false);
        self.spare.iter().for_each(|&(place, product)| self.scratch.values[place as usize] = product);
        for index in 0..self.column.len() {
            let (other, ratio) = (self.column[index].0 as usize, self.column[index].1 / pivot);
            let j = self.basics[other] as usize;
            self.weights[j] = (self.weights[j] + ratio * (ratio * weight - 2.0 * self.scratch.values[other]))
                .max(LEAST_WEIGHT.max(LEAST_WEIGHT_SHARE * ratio * ratio));
            self.check_bounds(j);
        }
        self.spare.iter().for_each(|&(place, _)| self.scratch.values[place as usize] = 0.0);
        self.effort += 4 * self.column.len() + 2 * self.spare.len();
        self.weights[entering] = (weight / (pivot * pivot)).max(LEAST_WEIGHT);
        self.exchange(place, entering, pivot, if is_above { Standing::AtUpper } else { Standing::AtLower });
        self.check_bounds(entering);
        rise
    }

    /// Whether the rows, in the multiples in hand, add up to nothing at the present values, as they should.
    fn is_row_accurate(&self) -> bool {
        let mut multiples = vec![0.0; self.size()];
        self.inverse_row.iter().for_each(|&(row, multiple)| multiples[row as usize] = multiple);
        let rate = |j: usize| self.columns.get(j).iter().map(|it| it.1 * multiples[it.0 as usize]).sum::<f64>();
        let total: f64 =
            self.values.iter().enumerate().filter(|it| *it.1 != 0.0).map(|(j, value)| value * rate(j)).sum();
        total.abs() <= self.primal_tolerance
    }
}
