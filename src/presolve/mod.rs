//! What can be learnt about a problem before solving it: bounds, a smaller equivalent problem, and convexity.

mod activity;
mod convexity;
mod costs;
mod curvature;
mod duals;
mod interval;
mod lift;
mod network;
mod operators;
mod pass;
mod propagate;
mod quadratic;
mod reduce;
mod shapes;
mod substitute;
#[cfg(test)]
mod tests;

pub use convexity::{Convexity, Sides, is_convex};
pub use curvature::Curvature;
pub use interval::Interval;
pub use lift::{Lifted, lift};
pub use operators::{binary as binary_interval, node_intervals, unary as unary_interval};
pub use propagate::{Conflict, Propagator, Ranges};
pub use reduce::{Reduction, reduce};
