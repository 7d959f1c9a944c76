//! What can be learnt about a problem before solving it: bounds, a smaller equivalent problem, and convexity.

mod activity;
mod big_m;
mod cancelling;
mod condense;
mod convexity;
mod costs;
mod curvature;
mod divisibility;
mod duals;
mod excerpt;
mod lift;
mod logic;
mod network;
mod pass;
mod propagate;
mod quadratic;
mod reduce;
mod revise;
mod shapes;
mod substitute;
#[cfg(test)]
mod tests;
mod ties;

pub use convexity::{Convexity, Sides, nonlinear_variables};
pub use curvature::Curvature;
pub use excerpt::Excerpt;
pub use lift::{Lifted, lift};
pub use logic::expand;
pub use network::{Entries, Network, Relation, Rule, certain_nodes};
pub use propagate::{Conflict, Propagator};
pub use quadratic::{Quadratic, factors};
pub use reduce::{Reduction, reduce};

use crate::model::{Hints, Problem};

/// A smaller form of a large nonlinear problem that has been reduced, which is then worth reducing again.
pub fn shrink(reduced: &Problem, feastol: f64) -> Option<Reduction> {
    ties::tie(reduced, feastol).or_else(|| condense::condense(reduced))
}

/// Hints name rows and variables, and must find them still there.
fn is_open_to_rewriting(problem: &Problem) -> bool {
    let Hints { determining, enforced, weights, delays, step_bounds, .. } = &problem.hints;
    let hints = determining.len() + enforced.len() + weights.len() + delays.len() + step_bounds.len();
    hints == 0 && !problem.is_linear() && Excerpt::suits(problem)
}
