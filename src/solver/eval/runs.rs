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
    let (columns, coefficients) = (&kernels.jacobian.columns[entries.clone()], &kernels.coefficients[entries]);
    if columns.is_empty() {
        values.fill(0.0);
    }
    in_widest_lanes(
        #[inline(always)]
        || {
            for offset in (0..columns.len()).step_by(4) {
                match columns.len() - offset {
                    1 => add_columns::<1>(offset, columns, coefficients, x, values, jacobian),
                    2 => add_columns::<2>(offset, columns, coefficients, x, values, jacobian),
                    3 => add_columns::<3>(offset, columns, coefficients, x, values, jacobian),
                    _ => add_columns::<4>(offset, columns, coefficients, x, values, jacobian),
                }
            }
        },
    );
}

/// Takes `COUNT` entries of every row, from `offset` on. A fixed number lets their coefficients stay in registers.
#[inline(always)]
fn add_columns<const COUNT: usize>(
    offset: usize,
    columns: &[u32],
    coefficients: &[f64],
    x: &[f64],
    values: &mut [f64],
    jacobian: &mut [f64],
) {
    let (mut own, mut variables) = ([0.0; COUNT], [x; COUNT]);
    for entry in 0..COUNT {
        own[entry] = coefficients[offset + entry];
        variables[entry] = &x[columns[offset + entry] as usize..][..values.len()];
    }
    for row in 0..values.len() {
        let before = if offset == 0 { 0.0 } else { values[row] };
        values[row] = (0..COUNT).fold(before, |total, entry| total + own[entry] * variables[entry][row]);
    }
    let entries = &coefficients[offset..][..COUNT];
    jacobian.chunks_exact_mut(columns.len()).for_each(|row| row[offset..][..COUNT].copy_from_slice(entries));
}
