//! Each method's share of the work as the search stands, and whether any is still worth it.

use super::{GAINING_TURNS, Planner};
use crate::controls::Method::Global;
use crate::solver::relax::Bound;
use crate::solver::search::mixed::neighbourhood::Means;
use crate::solver::search::mixed::record::Record;
use crate::solver::search::mixed::task::Method;

/// Turns without a gain that follow a finished search, in case a local solve misled it.
const STALL_TURNS: usize = 40;
/// A problem's size is its Jacobian entries times its choices, which count within these bounds.
const LEAST_COUNTED_CHOICES: usize = 3;
const MOST_COUNTED_CHOICES: usize = 30;
/// The work without a gain that follows a finished search, and the size that earns each of the stall turns.
const PATIENCE_PER_SIZE: f64 = 1e6;
const MOST_PATIENCE: f64 = 2e10;
const SIZE_PER_STALL_TURN: usize = 10;
/// However small the problem: enough for the random starts that a continuous one would get.
const LEAST_PATIENCE: f64 = 1e8;
const LEAST_STALL_TURNS: usize = 12;
/// The weight of a proof that has had less work than `YOUNG_PROOF`, or is expected to finish within `PROMISING_WORK`.
const PROMISING_PROOF_WEIGHT: f64 = 8.0;
const YOUNG_PROOF: f64 = 2e8;
const PROMISING_WORK: f64 = 6e9;
/// Its weights under `method=global`: while it has a bound to raise, and once the default would have stopped.
const GLOBAL_PROOF_WEIGHT: f64 = 1.2;
const SOLE_PROOF_WEIGHT: f64 = 60.0;

/// Each method's share of the work, on a convex problem and on any other.
type Weights = (f64, f64);
const REPAIR_WEIGHTS: Weights = (3.0, 2.0);
const LARGE_REPAIR_WEIGHTS: Weights = (3.0, 5.0);
const PUMP_WEIGHTS: Weights = (0.5, 0.5);
const FIRST_SOLUTION_WEIGHTS: Weights = (0.5, 1.0);
const TREE_WEIGHTS: Weights = (0.4, 0.7);
const PROOF_WEIGHTS: Weights = (2.0, 0.6);
const MASTER_WEIGHTS: Weights = (1.5, 0.5);
const DIVE_WEIGHTS: Weights = (0.0, 0.8);
const LINEAR_DIVE_WEIGHTS: Weights = (0.2, 0.2);
const LINEARISATION_WEIGHTS: Weights = (0.0, 0.4);
const RELAXATION_WALK_WEIGHTS: Weights = (3.0, 1.0);
const LINEARISATION_WALK_WEIGHTS: Weights = (0.0, 0.6);
const OTHER_WALK_WEIGHTS: Weights = (0.3, 1.0);
/// Of each of two searches that begin only when the other methods have failed for long. It lasts for so much work,
/// since a model with no solution needs the work for its proof.
const ANY_PLAN_WEIGHT: f64 = 12.0;
const ANY_PLAN_FAVOUR: f64 = 1.5e10;
/// While a large problem gains, what is left of the weights of the methods that work on all of it.
const LARGE_WHOLE_SHARE: f64 = 0.25;
/// Of each of two searches over sizes, until so many of its simulations in a row have failed.
const SIZING_WEIGHT: f64 = 8.0;
const MOST_SIZING_FAILURES: usize = 20;

impl Planner<'_> {
    pub fn has_stalled(&self, record: &Record) -> bool {
        self.has_run_dry(record) && !self.is_proving(record)
    }

    /// Whether a search has finished, and nothing has gained for long since.
    fn has_run_dry(&self, record: &Record) -> bool {
        let size = (self.setting.prepared.nonzeros()
            * self.setting.choices.len().clamp(LEAST_COUNTED_CHOICES, MOST_COUNTED_CHOICES)) as f64;
        let patience = (PATIENCE_PER_SIZE * size).min(MOST_PATIENCE).max(2.0 * record.work_at_last_gain);
        record.has_finished
            && record.work - record.work_at_last_gain >= patience.max(LEAST_PATIENCE)
            && self.idle_turns >= (size as usize / SIZE_PER_STALL_TURN).clamp(LEAST_STALL_TURNS, STALL_TURNS)
    }

    fn is_proving(&self, record: &Record) -> bool {
        !record.prover.has_ended() && (self.setting.controls.method == Global || self.is_promising(record))
    }

    /// Whether the proof goes on where the default would have stopped.
    pub(super) fn is_proof_left(&self, record: &Record) -> bool {
        self.setting.controls.method == Global && (record.has_stalled() || self.has_run_dry(record))
    }

    /// Whether the proof is young, or looks like finishing.
    pub(super) fn is_promising(&self, record: &Record) -> bool {
        let is_finishing = record.prover.work_to_go() <= PROMISING_WORK;
        // Gains of the incumbent close the gap too, which makes the proof look better than it is.
        if self.is_proof_late {
            is_finishing && self.idle_turns >= GAINING_TURNS
        } else {
            record.prover.work < YOUNG_PROOF || is_finishing
        }
    }

    /// Zero if the method has nothing to do.
    pub(super) fn weight(&self, method: &Method, record: &Record) -> f64 {
        let (has_solution, is_global) = (!record.elite.is_empty(), self.setting.controls.method == Global);
        let (convex, other) = match method {
            Method::Tree(Some(search)) if search.tree.open_count() == 0 => (0.0, 0.0),
            Method::Proof(_) if record.prover.has_ended() => (0.0, 0.0),
            Method::Master(master) if master.is_exhausted || master.has_given_up => (0.0, 0.0),
            Method::Walk { .. } if !has_solution => (0.0, 0.0),
            Method::Pump | Method::AnyPlan(_) | Method::Repair(_) if has_solution => (0.0, 0.0),
            Method::Sizing(sizing) if sizing.failures > MOST_SIZING_FAILURES => (0.0, 0.0),
            Method::Sizing(_) => return SIZING_WEIGHT,
            Method::Rounding if !self.setting.is_large || self.setting.integers.is_empty() => (0.0, 0.0),
            Method::Rounding => FIRST_SOLUTION_WEIGHTS,
            Method::Repair(_) if self.setting.is_large => LARGE_REPAIR_WEIGHTS,
            Method::Repair(_) => REPAIR_WEIGHTS,
            Method::Pump => PUMP_WEIGHTS,
            Method::AnyPlan(plan) if plan.has_given_up => (0.0, 0.0),
            Method::AnyPlan(plan) if plan.work < ANY_PLAN_FAVOUR => return ANY_PLAN_WEIGHT,
            Method::AnyPlan(_) => PUMP_WEIGHTS,
            Method::Dive(_) | Method::LinearDive(_) | Method::Linearisation if !has_solution => FIRST_SOLUTION_WEIGHTS,
            Method::Tree(_) => TREE_WEIGHTS,
            Method::Proof(_) if self.is_proof_left(record) => return SOLE_PROOF_WEIGHT,
            Method::Proof(_) if self.is_promising(record) => return PROMISING_PROOF_WEIGHT,
            Method::Proof(_) if is_global && !self.setting.is_convex && record.bound != Bound::NONE => {
                return GLOBAL_PROOF_WEIGHT;
            }
            Method::Proof(_) => PROOF_WEIGHTS,
            Method::Master(_) => MASTER_WEIGHTS,
            Method::Dive(_) => DIVE_WEIGHTS,
            Method::LinearDive(_) => LINEAR_DIVE_WEIGHTS,
            Method::Linearisation => LINEARISATION_WEIGHTS,
            Method::Walk { means: Means::Relaxation, .. } => RELAXATION_WALK_WEIGHTS,
            Method::Walk { means: Means::Linearisation, .. } => LINEARISATION_WALK_WEIGHTS,
            Method::Walk { .. } => OTHER_WALK_WEIGHTS,
        };
        let is_outsized = self.setting.is_large
            && has_solution
            && self.idle_turns < GAINING_TURNS
            && !matches!(method, Method::Walk { .. });
        (if self.setting.is_convex { convex } else { other }) * if is_outsized { LARGE_WHOLE_SHARE } else { 1.0 }
    }
}
