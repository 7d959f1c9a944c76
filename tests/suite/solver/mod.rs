//! The default method on continuous models, one small model for each kind of difficulty.

mod claims;
mod global;
mod optima;
mod plants;
mod starts;
mod statuses;

use crate::support::solve;
use serde_json::Value;

/// One start by each local method, and by the default that combines them.
fn by_each_method(model: &str) -> [Value; 3] {
    ["slp", "barrier", "auto"].map(|method| solve(model, &["-O", "starts=1", "-O", &format!("localmethod={method}")]))
}
