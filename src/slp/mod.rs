//! One local solve.

mod auto;
mod barrier;
mod cascade;
pub mod classic;
mod context;
mod domain;
mod driver;
mod kkt;
mod optimality;
mod outcome;
mod prepared;
mod solver;
mod start;
mod vector;

pub use outcome::{Effort, Local, Outcome, Route};
pub use prepared::{Prepared, relaxed_bounds};
pub use solver::Solver;
pub use start::default_start;

pub fn tune(name: &'static str, default: f64) -> f64 {
    static KNOBS: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_owned(), v.parse().ok()?))).collect()
    });
    KNOBS.iter().find(|knob| knob.0 == name).map_or(default, |knob| knob.1)
}
