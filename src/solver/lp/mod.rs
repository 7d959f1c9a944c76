//! Linear programs, and the only code that touches Clp and CBC. It always minimises, cleans what goes in and checks what comes out.

mod apart;
mod basis;
mod cbc;
mod clp;
mod program;
mod quadratic;
mod recheck;
mod rows;
mod simplex;
mod warm;

pub use basis::{Basis, Standing};
pub use cbc::{MipProgress, MipResult, MipSettings, MipStatus, solve_mip};
pub use program::LinearProgram;
pub use quadratic::{QuadraticAnswer, QuadraticForm, minimise_quadratic};
pub use recheck::least_violation_duals;
pub use rows::Rows;
pub use simplex::{Algorithm, LpStatus, Simplex};
pub use warm::{SquareSolver, WarmSimplex};
