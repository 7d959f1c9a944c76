//! The answer that AMPL, Pyomo and JuMP read back.

use crate::model::{Solution, Status};
use std::io::{self, Write};

/// What an answer must repeat from the `.nl` header.
#[derive(Clone, Debug)]
pub struct Protocol {
    pub(super) options: Vec<i64>,
    pub(super) tolerance: Option<f64>,
    pub(super) variables: usize,
    pub(super) constraints: usize,
}

/// For an answer to a file that could not be read.
impl Default for Protocol {
    fn default() -> Self {
        Self { options: vec![1, 1, 0], tolerance: None, variables: 0, constraints: 0 }
    }
}

fn result_code(status: Status) -> u32 {
    match status {
        Status::Optimal => 0,
        Status::LocallyOptimal => 1,
        Status::Feasible => 400,
        Status::Infeasible => 200,
        Status::LocallyInfeasible => 201,
        Status::Unbounded => 300,
        Status::Limit => 451,
        Status::Converged => 450,
        Status::Error => 500,
    }
}

pub fn write_sol(out: &mut impl Write, protocol: &Protocol, message: &str, solution: &Solution) -> io::Result<()> {
    // A blank line ends the message.
    for line in message.lines().filter(|line| !matches!(line.trim(), "" | "Options")) {
        writeln!(out, "{line}")?;
    }
    // Two more options than there are announce the tolerance.
    writeln!(out, "\nOptions\n{}", protocol.options.len() + 2 * usize::from(protocol.tolerance.is_some()))?;
    protocol.options.iter().try_for_each(|option| writeln!(out, "{option}"))?;
    let duals = solution.duals.get(..protocol.constraints).unwrap_or_default();
    let values = solution.values.get(..protocol.variables).unwrap_or_default();
    writeln!(out, "{}\n{}\n{}\n{}", protocol.constraints, duals.len(), protocol.variables, values.len())?;
    for value in protocol.tolerance.iter().chain(duals).chain(values) {
        writeln!(out, "{:?}", if value.is_finite() { value + 0.0 } else { 0.0 })?;
    }
    writeln!(out, "objno 0 {}", result_code(solution.status))
}
