//! Runs of rows whose linear parts are each the one before, moved on by one variable, as over periods. Only the first
//! is read, and the others follow in vector lanes.

use super::{Kernels, in_widest_lanes};
use std::ops::Range;

const SHORTEST: usize = 16;

pub fn find(kernels: &Kernels, functions: Range<usize>) -> Vec<Range<usize>> {
    let Kernels { jacobian, coefficients, .. } = kernels;
    let follows = |function: usize| {
        let [old, new] = [function - 1, function].map(|function| jacobian.entries(function..function + 1));
        let is_alike = |(old, new): (usize, usize)| {
            jacobian.columns[new] == jacobian.columns[old] + 1 && coefficients[new] == coefficients[old]
        };
        old.len() == new.len() && old.zip(new).all(is_alike)
    };
    let ends =
        (functions.start + 1..=functions.end).filter(|&function| function == functions.end || !follows(function));
    let runs = ends.scan(functions.start, |start, end| Some(std::mem::replace(start, end)..end));
    runs.filter(|run| run.len() >= SHORTEST).collect()
}

/// Writes the linear parts of the run that begins at `first`. `jacobian` is the run's entries, or empty.
pub fn start(kernels: &Kernels, first: usize, x: &[f64], values: &mut [f64], jacobian: &mut [f64]) {
    let entries = kernels.jacobian.entries(first..first + 1);
    let coefficients = &kernels.coefficients[entries.clone()];
    values.fill(0.0);
    in_widest_lanes(
        #[inline(always)]
        || {
            for (&column, &coefficient) in kernels.jacobian.columns[entries].iter().zip(coefficients) {
                for (value, variable) in values.iter_mut().zip(&x[column as usize..]) {
                    *value += coefficient * variable;
                }
            }
        },
    );
    let mut written = coefficients.len().min(jacobian.len());
    jacobian[..written].copy_from_slice(&coefficients[..written]);
    while written < jacobian.len() {
        let count = written.min(jacobian.len() - written);
        jacobian.copy_within(..count, written);
        written += count;
    }
}
