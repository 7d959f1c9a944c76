//! The primal simplex method from a feasible basis, with Devex pricing. It widens bounds as it needs.

use super::Ending;
use super::tableau::{Tableau, jitter};
use crate::solver::lp::Standing;

/// Smaller entries of a column are never pivots.
const LEAST_PIVOT: f64 = 1e-9;
/// After this many pivots in a row that go nowhere, bounds are widened by this multiple of the tolerance.
const IDLE_PIVOTS: usize = 30;
const WIDENING: f64 = 20.0;
/// The weights start afresh once one is this large.
const HEAVIEST_WEIGHT: f64 = 1e7;

impl Tableau {
    fn list_gains(&mut self) {
        self.effort += 2 * self.values.len();
        (0..self.values.len()).for_each(|j| self.check_gain(j));
    }

    #[inline]
    fn check_gain(&mut self, j: usize) {
        if self.gain(j) > self.dual_tolerance {
            self.nominate(j);
        }
    }

    pub fn run_primal(&mut self, must_stop: &impl Fn(&Self) -> bool) -> Ending {
        self.list_gains();
        let mut idle = 0;
        loop {
            let Some(entering) = self.best_candidate(self.dual_tolerance, Self::gain) else { return Ending::Done };
            if must_stop(self) {
                return Ending::Stopped;
            }
            self.compute_column(entering);
            let direction = -self.reduced_costs[entering].signum();
            let range = self.room(entering, direction > 0.0);
            let mut is_sound = true;
            match self.blocking(direction, range) {
                None if range.is_finite() => {
                    self.advance(entering, direction * range);
                    self.rest(entering, if direction > 0.0 { Standing::AtUpper } else { Standing::AtLower });
                }
                None => return Ending::Unbounded,
                Some((place, step)) => {
                    self.compute_row(place);
                    match self.agreed_pivot(place, entering) {
                        Some(pivot) => self.primal_step(place, entering, pivot, direction, step),
                        None if self.factors.updates() == 0 => return Ending::Failed,
                        None => is_sound = false,
                    }
                    idle = if step > self.primal_tolerance { 0 } else { idle + 1 };
                }
            }
            if !is_sound || self.factors.is_worn() {
                self.refresh();
                self.list_gains();
            }
            if idle >= IDLE_PIVOTS {
                self.widen_bounds();
                idle = 0;
            }
        }
    }

    /// The place with the largest pivot among those that block first, within the tolerance, and the step to it.
    fn blocking(&self, direction: f64, range: f64) -> Option<(usize, f64)> {
        let rooms = self.column.iter().filter(|entry| entry.1.abs() > LEAST_PIVOT).map(|&(place, rate)| {
            let j = self.basics[place as usize] as usize;
            let room = if direction * rate > 0.0 {
                self.values[j] - self.data.lower[j]
            } else {
                self.data.upper[j] - self.values[j]
            };
            (place as usize, room.max(0.0), rate.abs())
        });
        let slack = 0.5 * self.primal_tolerance;
        let longest = rooms.clone().fold(range, |longest, (_, room, rate)| longest.min((room + slack) / rate));
        let ties = rooms.filter(|&(_, room, rate)| longest < range && room <= longest * rate);
        ties.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(place, room, rate)| (place, room / rate))
    }

    fn primal_step(&mut self, place: usize, entering: usize, pivot: f64, direction: f64, step: f64) {
        let (leaving, is_falling) = (self.basics[place] as usize, direction * pivot > 0.0);
        self.advance(entering, direction * step);
        // One that is already past its bound stays where it is, so that the rows still hold.
        if step == 0.0 {
            let value = self.values[leaving];
            if self.is_fixed(leaving) || is_falling {
                self.data.upper[leaving] = if self.is_fixed(leaving) { value } else { self.data.upper[leaving] };
                self.data.lower[leaving] = value;
            } else {
                self.data.upper[leaving] = value;
            }
        }
        let weight = self.weights[entering] / (pivot * pivot);
        self.exchange(place, entering, pivot, if is_falling { Standing::AtLower } else { Standing::AtUpper });
        for index in 0..self.row.len() {
            let (j, rate) = (self.row[index].0 as usize, self.row[index].1);
            self.weights[j] = self.weights[j].max(weight * rate * rate);
            self.check_gain(j);
        }
        self.weights[leaving] = weight.max(1.0);
        self.check_gain(leaving);
        if weight * pivot * pivot > HEAVIEST_WEIGHT {
            self.weights.fill(1.0);
        }
    }

    /// Gives each basic variable that is at a bound a little room, a different amount for each.
    fn widen_bounds(&mut self) {
        for j in self.basics.iter().map(|&j| j as usize).filter(|&j| !self.is_fixed(j)).collect::<Vec<_>>() {
            let (value, room) = (self.values[j], WIDENING * jitter(j) * self.primal_tolerance);
            if value - self.data.lower[j] <= self.primal_tolerance {
                self.data.lower[j] = value - room;
            }
            if self.data.upper[j] - value <= self.primal_tolerance {
                self.data.upper[j] = value + room;
            }
        }
        self.effort += 4 * self.size();
    }
}
