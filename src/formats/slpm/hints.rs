//! Hints to the solver, as the clauses of variables and constraints.

use super::Writer;
use crate::controls::Controls;
use crate::diagnostic::Diagnostic;
use crate::formats::spelling::Number;
use crate::model::{Problem, RowWeight, Tolerances};
use rustc_hash::FxHashMap;

/// Warnings about the hints that only SLPDATA can give.
pub fn losses(problem: &Problem) -> Vec<Diagnostic> {
    let hints = &problem.hints;
    let losses = [
        (
            hints.weights.iter().any(|entry| matches!(entry.1, RowWeight::Absolute(_))),
            "an absolute weight becomes a factor",
        ),
        (hints.delays.iter().any(|delay| !delay.checked_at_end), "a negative delay becomes a positive one"),
        (hints.determining.iter().any(|entry| entry.order.is_some()), "the weights of determining rows are left out"),
    ];
    let warn = |(_, loss)| Diagnostic::warning("W0521", format!("in a .slpm model, {loss}"));
    losses.into_iter().filter(|loss| loss.0).map(warn).collect()
}

impl Writer<'_> {
    pub(super) fn variable_clauses(&self) -> Vec<Vec<String>> {
        let mut clauses = vec![Vec::new(); self.variables.len()];
        for &(variable, size) in &self.problem.hints.step_bounds {
            clauses[variable as usize].push(format!("step {}", Number(size.min(1e20))));
        }
        for (variable, tolerances) in &self.problem.hints.tolerances {
            let given = Tolerances::NAMES.iter().zip(tolerances.0);
            let given: Vec<_> =
                given.filter_map(|(name, value)| Some(format!("{name} = {}", Number(value?)))).collect();
            clauses[*variable as usize].extend((!given.is_empty()).then(|| format!("tol({})", given.join(", "))));
        }
        clauses
    }

    /// A condition is spelled only for the rows that are wanted, since it may need a `let` that comes later.
    pub(super) fn row_clauses(&self, is_wanted: impl Fn(u32) -> bool) -> FxHashMap<u32, String> {
        let (hints, mut clauses) = (&self.problem.hints, FxHashMap::<u32, String>::default());
        let mut add = |row: u32, clause: String| clauses.entry(row).or_default().extend([", ", &clause]);
        for determining in &hints.determining {
            add(determining.row, format!("determines {}", self.variables[determining.variable as usize]));
        }
        hints.enforced.iter().for_each(|&row| add(row, "enforced".to_owned()));
        for &(row, RowWeight::Factor(weight) | RowWeight::Absolute(weight)) in &hints.weights {
            add(row, format!("weight {}", Number(weight)));
        }
        let usual = Controls::default().steps.dclimit;
        for delay in hints.delays.iter().filter(|delay| is_wanted(delay.row)) {
            let when = delay.when.map_or(String::new(), |node| format!(" when {}", self.expression(node, 0)));
            let iterations = if delay.iterations == 0 { usual } else { delay.iterations as usize };
            add(delay.row, format!("delay {iterations}{when}"));
        }
        clauses
    }
}
