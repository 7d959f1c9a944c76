//! Matrix and solution files.

mod builder;
pub mod nl;
