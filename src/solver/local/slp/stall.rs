//! Notices when the iterations have stopped getting anywhere.

use std::collections::VecDeque;

const WINDOW: usize = 12;
/// The iterations by which `is_slow` judges.
const SHORT_WINDOW: usize = 4;
/// Relative changes that are no progress: in a violation that the LP cannot remove, and in the objective.
const STUCK_VIOLATION_CHANGE: f64 = 0.02;
const OBJECTIVE_CHANGE: f64 = 1e-8;
/// A change in the violation that is none at all.
const NEGLIGIBLE_VIOLATION: f64 = 1e-7;

#[derive(Default)]
pub struct Stall {
    /// The objective and the total violation of the latest iterations.
    recent: VecDeque<(f64, f64)>,
}

impl Stall {
    /// Whether the last few objectives differ by less than a share.
    pub fn is_slow(&self, share: f64) -> bool {
        let Some(&(last, _)) = self.recent.back().filter(|_| self.recent.len() >= SHORT_WINDOW) else { return false };
        self.recent.iter().rev().take(SHORT_WINDOW).all(|earlier| (earlier.0 - last).abs() < share * last.abs())
    }

    /// `unit` is the least size that the objective is taken to have, and `is_stuck` says that the LP cannot satisfy the rows.
    pub fn has_stalled(&mut self, objective: f64, violation: f64, unit: f64, is_stuck: bool) -> bool {
        self.recent.push_back((objective, violation));
        if self.recent.len() <= WINDOW {
            return false;
        }
        self.recent.pop_front();
        let (objective_spread, violation_spread) = self.recent.iter().fold((0.0f64, 0.0f64), |spread, earlier| {
            (spread.0.max((earlier.0 - objective).abs()), spread.1.max((earlier.1 - violation).abs()))
        });
        let size = objective.abs().max(unit);
        if is_stuck {
            violation_spread <= STUCK_VIOLATION_CHANGE * violation
        } else {
            objective_spread <= OBJECTIVE_CHANGE * size
                && violation_spread <= (0.5 * violation).max(NEGLIGIBLE_VIOLATION)
        }
    }
}
