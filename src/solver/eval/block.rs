//! A group of sums that is evaluated in one go: small enough for the cache, and independent of its stage's other blocks.

use super::batch::Batch;
use super::external::Call;
use super::kernel::Arrays;
use super::{Kernels, in_widest_lanes, runs};
use crate::interpreter::slopes::chain;
use std::ops::Range;
use std::slice;

#[derive(Default)]
pub struct Stage {
    /// Made before the blocks run.
    pub calls: Vec<Call>,
    pub blocks: Vec<Block>,
}

#[derive(Default)]
pub struct Block {
    /// Empty for a block of inner values.
    pub functions: Range<usize>,
    /// Whether any of those has a linear part.
    pub has_coefficients: bool,
    /// Those of them whose linear parts are each the one before, moved on by one variable.
    pub runs: Vec<Range<usize>>,
    /// The part of the work array that holds its partial derivatives.
    pub cells: Range<usize>,
    /// Every inner value of the block, with its linear part in the variables. A function has that in the Jacobian.
    pub linear: LinearParts,
    /// Linear parts in inner values, and so constants too.
    pub links: LinearParts,
    pub batches: Vec<Batch>,
    /// The chain rule: first the products that go to the work array, then those that go to the Jacobian.
    pub work_products: Vec<Product>,
    pub jacobian_products: Vec<Product>,
    /// About proportional to the time it takes.
    pub cost: usize,
}

#[derive(Default)]
pub struct LinearParts {
    /// Each sum, with its number of entries.
    pub sums: Vec<(u32, u32)>,
    pub entries: Vec<(u32, f64)>,
}

/// Adds the product of two cells of the work array to a target.
#[derive(Clone, Copy)]
pub struct Product {
    pub target: u32,
    pub factors: [u32; 2],
}

/// An evaluation's arrays: `sums` has the functions' values, and `derivatives` the Jacobian unless it is null.
#[derive(Clone, Copy)]
pub struct Shared(pub Arrays);

// SAFETY: the pointers are used only by `Block::run`, whose callers give each block to one thread.
unsafe impl Sync for Shared {}

impl LinearParts {
    pub fn push(&mut self, sum: u32, entries: impl Iterator<Item = (u32, f64)>) {
        let before = self.entries.len();
        self.entries.extend(entries);
        self.sums.push((sum, (self.entries.len() - before) as u32));
    }

    /// Each sum with its value.
    fn values(&self, source: impl Fn(usize) -> f64) -> impl Iterator<Item = (usize, f64)> {
        let mut entries = self.entries.iter();
        self.sums.iter().map(move |&(sum, count)| {
            let entries = entries.by_ref().take(count as usize);
            (sum as usize, entries.map(|&(index, weight)| weight * source(index as usize)).sum::<f64>() + 0.0)
        })
    }
}

impl Block {
    pub fn has_functions(&self) -> bool {
        !self.functions.is_empty()
    }

    /// Returns whether all that it wrote for functions is finite.
    ///
    /// # Safety
    /// The block must be one of `kernels`, and the arrays must have the lengths that those need. Meanwhile other
    /// threads may only run other blocks of the same stage.
    pub unsafe fn run(&self, kernels: &Kernels, &Shared(outer): &Shared) -> bool {
        let Arrays { point, work, .. } = outer;
        let differentiate = !outer.derivatives.is_null();
        let arrays = if self.has_functions() { outer } else { Arrays { sums: work, derivatives: work, ..outer } };
        let entries = kernels.jacobian.entries(self.functions.clone());
        // SAFETY: the plan gives a block only indices inside the arrays. It writes to its own sums, cells and rows,
        // and reads those and what earlier stages wrote. No slice made here outlives its statement or is aliased in it.
        unsafe {
            let x = slice::from_raw_parts(point, kernels.variable_count);
            let values = || slice::from_raw_parts_mut(outer.sums.add(self.functions.start), self.functions.len());
            let jacobian = || slice::from_raw_parts_mut(outer.derivatives.add(entries.start), entries.len());
            if differentiate {
                let cells = &kernels.initial_work[self.cells.clone()];
                slice::from_raw_parts_mut(work.add(self.cells.start), cells.len()).copy_from_slice(cells);
            }
            match (self.has_coefficients, differentiate) {
                (true, _) => self.start_functions(kernels, outer),
                (false, true) => [values(), jacobian()].into_iter().for_each(|numbers| numbers.fill(0.0)),
                (false, false) => values().fill(0.0),
            }
            self.linear.values(|variable| x[variable]).for_each(|(sum, value)| *work.add(sum) = value);
            self.links.values(|inner| *work.add(inner)).for_each(|(sum, value)| *arrays.sums.add(sum) += value);
            for batch in &self.batches {
                batch.run(&kernels.shapes[batch.shape as usize], differentiate, arrays);
            }
            if differentiate {
                add_products(&self.work_products, work, work);
                add_products(&self.jacobian_products, work, outer.derivatives);
            }
            // A coefficient that is not finite shows in its row's value.
            let has_slopes = differentiate && !(self.batches.is_empty() && self.jacobian_products.is_empty());
            all_finite(values()) && (!has_slopes || all_finite(jacobian()))
        }
    }

    /// Sets each function, and its part of the Jacobian if that is wanted, to its linear part.
    ///
    /// # Safety
    /// As for `run`.
    unsafe fn start_functions(&self, kernels: &Kernels, arrays: Arrays) {
        let (mut next, end) = (self.functions.start, self.functions.end..self.functions.end);
        for run in self.runs.iter().chain([&end]) {
            let (before, entries) =
                (std::mem::replace(&mut next, run.end)..run.start, kernels.jacobian.entries(run.clone()));
            // SAFETY: the functions and their entries are this block's.
            unsafe {
                let jacobian = if arrays.derivatives.is_null() {
                    Self::start_rows(before, kernels, arrays, |_, _| {});
                    &mut []
                } else {
                    Self::start_rows(before, kernels, arrays, |entry, value| *arrays.derivatives.add(entry) = value);
                    slice::from_raw_parts_mut(arrays.derivatives.add(entries.start), entries.len())
                };
                if !run.is_empty() {
                    let x = slice::from_raw_parts(arrays.point, kernels.variable_count);
                    runs::start(
                        kernels,
                        run.start,
                        x,
                        slice::from_raw_parts_mut(arrays.sums.add(run.start), run.len()),
                        jacobian,
                    );
                }
            }
        }
    }

    /// Sets each function to its linear part, and shows `visit` every coefficient on the way.
    ///
    /// # Safety
    /// As for `run`, and the functions must be the block's.
    unsafe fn start_rows(functions: Range<usize>, kernels: &Kernels, arrays: Arrays, visit: impl Fn(usize, f64)) {
        let (columns, coefficients) = (kernels.jacobian.columns.as_ptr(), kernels.coefficients.as_ptr());
        let starts = &kernels.jacobian.starts[functions.start..=functions.end];
        let mut entry = starts[0] as usize;
        for (function, &end) in functions.zip(&starts[1..]) {
            // SAFETY: the entries are the pattern's, its columns are variables, and the function is this block's.
            unsafe {
                let addend = |entry: usize| {
                    let coefficient = *coefficients.add(entry);
                    visit(entry, coefficient);
                    coefficient * *arrays.point.add(*columns.add(entry) as usize)
                };
                // Four at a time, so that a long row does not wait on each addition.
                let mut total = 0.0;
                while entry + 4 <= end as usize {
                    total += (addend(entry) + addend(entry + 1)) + (addend(entry + 2) + addend(entry + 3));
                    entry += 4;
                }
                for _ in 0..3 {
                    if entry < end as usize {
                        total += addend(entry);
                        entry += 1;
                    }
                }
                *arrays.sums.add(function) = total;
            }
        }
    }
}

/// # Safety
/// The factors must lie inside `work` and the targets inside `targets`, with no other thread writing either.
pub unsafe fn add_products(products: &[Product], work: *const f64, targets: *mut f64) {
    for &Product { target, factors: [a, b] } in products {
        // SAFETY: the caller's promise.
        unsafe { *targets.add(target as usize) += chain(*work.add(a as usize), *work.add(b as usize)) }
    }
}

pub fn all_finite(values: &[f64]) -> bool {
    // Zero times a number is a zero, unless the number is not finite. This form compiles to vector instructions.
    f64::from_bits(in_widest_lanes(
        #[inline(always)]
        || values.iter().fold(0, |bits, value| bits | (value * 0.0).to_bits()),
    )) == 0.0
}
