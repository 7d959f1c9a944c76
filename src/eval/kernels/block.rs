//! A group of sums that is evaluated in one go: small enough for the cache, and independent of its stage's other blocks.

use super::Kernels;
use super::external::Call;
use super::kernel::{Arrays, Frame};
use crate::eval::slopes::chain;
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

/// The terms of one shape, as tables with a row per term.
#[derive(Default)]
pub struct Batch {
    pub shape: u32,
    pub count: usize,
    pub inputs: Vec<u32>,
    pub parameters: Vec<f64>,
    pub positions: Vec<u32>,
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

impl Batch {
    pub fn frame(&self, positions: &[u32], arrays: Arrays) -> Frame {
        let (inputs, parameters) = (self.inputs.as_ptr(), self.parameters.as_ptr());
        Frame { count: self.count, inputs, parameters, positions: positions.as_ptr(), arrays }
    }
}

impl LinearParts {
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
        let arrays = if self.has_functions() { outer } else { Arrays { point, work, sums: work, derivatives: work } };
        let starts = &kernels.jacobian.starts;
        let entries = starts[self.functions.start] as usize..starts[self.functions.end] as usize;
        // SAFETY: the plan gives a block only indices inside the arrays. It writes to its own sums, cells and rows,
        // and reads those and what earlier stages wrote. No slice made here outlives its statement or is aliased in it.
        unsafe {
            let x = slice::from_raw_parts(point, kernels.variable_count);
            let values = || slice::from_raw_parts_mut(outer.sums.add(self.functions.start), self.functions.len());
            let jacobian = || slice::from_raw_parts_mut(outer.derivatives.add(entries.start), entries.len());
            if differentiate {
                let cells = &kernels.initial_work[self.cells.clone()];
                slice::from_raw_parts_mut(work.add(self.cells.start), cells.len()).copy_from_slice(cells);
                jacobian().copy_from_slice(&kernels.coefficients[entries.clone()]);
            }
            self.set_linear_values(kernels, x, values());
            self.linear.values(|variable| x[variable]).for_each(|(sum, value)| *work.add(sum) = value);
            self.links.values(|inner| *work.add(inner)).for_each(|(sum, value)| *arrays.sums.add(sum) += value);
            for batch in &self.batches {
                let shape = &kernels.shapes[batch.shape as usize];
                let kernel = if differentiate { shape.gradient() } else { shape.values() };
                kernel.run(&batch.frame(&batch.positions, arrays));
            }
            if differentiate {
                add_products(&self.work_products, work, work);
                add_products(&self.jacobian_products, work, outer.derivatives);
            }
            all_finite(values()) && (!differentiate || all_finite(jacobian()))
        }
    }

    fn set_linear_values(&self, kernels: &Kernels, x: &[f64], values: &mut [f64]) {
        let starts = &kernels.jacobian.starts[self.functions.start..=self.functions.end];
        for (value, row) in values.iter_mut().zip(starts.windows(2)) {
            let row = row[0] as usize..row[1] as usize;
            let entries = kernels.jacobian.columns[row.clone()].iter().zip(&kernels.coefficients[row]);
            *value = entries.fold(0.0, |total, (&column, weight)| total + weight * x[column as usize]);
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
    // Without an early exit, this compiles to vector instructions.
    values.iter().fold(true, |finite, value| finite & (value.abs() < f64::INFINITY))
}
