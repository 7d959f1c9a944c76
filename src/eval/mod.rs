//! Values and derivatives of a problem's functions.

mod calls;
mod differences;
mod domain;
mod gradient;
mod interpreter;
mod kernels;
pub mod native;
mod queries;
mod single;
pub mod slopes;
mod validation;

pub use domain::domain_error;
pub use gradient::Gradients;
pub use interpreter::{interpret, interpret_nodes};
pub use kernels::{Evaluator, Kernels, Pattern};
pub use queries::{NO_QUERIES, Queries};
pub use single::SingleFunction;
pub use validation::{Validation, validate};

#[cfg(test)]
mod tests;
