//! The only code that touches Clp and CBC. It always minimises, cleans what goes in and checks what comes out.

mod clp;
mod program;
mod simplex;

pub use program::LinearProgram;
pub use simplex::{Algorithm, Basis, LpStatus, Simplex};
