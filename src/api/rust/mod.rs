//! The interface for Rust programs.

mod builder;
mod error;
mod event;
mod expr;
mod function;
mod instance;
mod model;
mod solution;
mod value;

pub use crate::model::Status;
pub use builder::Builder;
pub use error::{Error, Message};
pub use event::{Event, Point};
pub use expr::Expr;
pub use function::Function;
pub use model::Model;
pub use solution::Solution;
pub use value::{Key, Value};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
