//! Runs the kernels at a point.

use super::block::{Block, Shared, add_products, all_finite};
use super::kernel::Arrays;
use super::{Kernels, hessian};
use crate::interpreter::calls::Calls;
use crate::interpreter::slopes::chain;
use crate::interpreter::{NO_QUERIES, Queries};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// Below this cost for each, starting threads takes longer than they save.
const COST_PER_THREAD: usize = 100_000;

/// The scratch memory of one solver thread. Its results do not depend on the number of threads.
pub struct Evaluator<'a> {
    kernels: &'a Kernels,
    threads: usize,
    work: Vec<f64>,
    angles: [Vec<f64>; 2],
    calls: Calls,
    /// The latest point, kept only if there are inner values.
    point: Vec<f64>,
    /// Whether the work array has the derivatives at `point`.
    has_derivatives: bool,
    elapsed: Duration,
}

impl<'a> Evaluator<'a> {
    /// User functions are called only from the thread that asks for an evaluation.
    pub fn new(kernels: &'a Kernels, threads: usize) -> Self {
        let (calls, point, has_derivatives, elapsed) = Default::default();
        let work = kernels.initial_work.clone();
        let angles = [(); 2].map(|()| vec![0.0; kernels.angles.length()]);
        let mut evaluator = Self { kernels, threads, work, angles, calls, point, has_derivatives, elapsed };
        evaluator.set_queries(&NO_QUERIES);
        evaluator
    }

    pub fn set_queries(&mut self, queries: &Queries) {
        for &(inner, query, row) in &self.kernels.queries {
            self.work[inner as usize] = queries.answer(query, row);
            self.has_derivatives = false;
        }
    }

    /// The time spent on evaluations so far.
    pub fn seconds(&self) -> f64 {
        self.elapsed.as_secs_f64()
    }

    /// Fills in a value for each function, and returns whether they are all finite.
    pub fn values(&mut self, x: &[f64], values: &mut [f64]) -> bool {
        self.evaluate(x, values, None)
    }

    /// Fills in the Jacobian too, and returns whether everything is finite.
    pub fn derivatives(&mut self, x: &[f64], values: &mut [f64], jacobian: &mut [f64]) -> bool {
        self.evaluate(x, values, Some(jacobian))
    }

    fn evaluate(&mut self, x: &[f64], values: &mut [f64], jacobian: Option<&mut [f64]>) -> bool {
        let (started, kernels) = (Instant::now(), self.kernels);
        assert!(x.len() >= kernels.variable_count && values.len() + 1 >= kernels.jacobian.starts.len());
        assert!(jacobian.as_ref().is_none_or(|jacobian| jacobian.len() >= kernels.coefficients.len()));
        let differentiate = jacobian.is_some();
        if kernels.has_inner_values() && self.point != x {
            x.clone_into(&mut self.point);
            self.has_derivatives = false;
            self.calls.clear();
        }
        self.has_derivatives |= differentiate;
        let derivatives = jacobian.map_or(std::ptr::null_mut(), <[f64]>::as_mut_ptr);
        kernels.angles.fill(x, &mut self.angles);
        let (mut finite, angles) = (true, self.angles.each_ref().map(|column| column.as_ptr()));
        for stage in &kernels.stages {
            for call in &stage.calls {
                call.run(&kernels.functions, &mut self.calls, &mut self.work, differentiate);
            }
            let (work, sums) = (self.work.as_mut_ptr(), values.as_mut_ptr());
            let shared = Shared(Arrays { point: x.as_ptr(), angles, work, sums, derivatives });
            // SAFETY: the lengths were checked above, and each block of this one stage is run once.
            finite &= run_all(&stage.blocks, self.threads, |block| unsafe { block.run(kernels, &shared) });
        }
        self.elapsed += started.elapsed();
        finite
    }

    /// Fills in the Hessian of the functions' weighted sum, and returns whether it is finite. If it is not, as for
    /// `x^1.5` at 0, the finite entries are still right. A function of weight zero has no effect.
    pub fn hessian(&mut self, x: &[f64], weights: &[f64], out: &mut [f64]) -> bool {
        let kernels = self.kernels;
        let function_count = kernels.jacobian.starts.len() - 1;
        assert!(x.len() >= kernels.variable_count && weights.len() >= function_count);
        if kernels.has_inner_values() && !(self.has_derivatives && self.point == x) {
            self.derivatives(x, &mut vec![0.0; function_count], &mut vec![0.0; kernels.coefficients.len()]);
        }
        let started = Instant::now();
        let plan = kernels.hessian_plan();
        let out = &mut out[..plan.pattern.columns.len()];
        out.fill(0.0);
        self.work.truncate(kernels.initial_work.len());
        self.work.resize(plan.work_length, 0.0);
        let inner_weights = self.inner_weights(weights);
        for (call, cells) in hessian::calls(kernels).zip(&plan.call_cells) {
            let weights = &inner_weights[call.outputs.clone()];
            call.add_hessian(&kernels.functions, &mut self.calls, weights, cells, &mut self.work);
        }

        let (work, derivatives) = (self.work.as_mut_ptr(), out.as_mut_ptr());
        let blocks = kernels.stages.iter().flat_map(|stage| &stage.blocks);
        let batches = blocks.flat_map(|block| block.batches.iter().map(|batch| (block.has_functions(), batch)));
        for ((of_functions, batch), positions) in
            batches.zip(&plan.batch_positions).filter(|(_, table)| !table.is_empty())
        {
            let sums = if of_functions { weights } else { &inner_weights }.as_ptr().cast_mut();
            let frame = batch
                .frame(positions, Arrays { point: x.as_ptr(), angles: [std::ptr::null(); 2], work, sums, derivatives });
            // SAFETY: the plan made `positions` for this batch and for arrays of these lengths; `sums` is only read.
            unsafe { kernels.shapes[batch.shape as usize].hessian().kernel.run(&frame) }
        }
        // SAFETY: the plan made the products for arrays of these lengths.
        unsafe {
            add_products(&plan.work_products, work, work);
            add_products(&plan.hessian_products, work, derivatives);
        }
        self.elapsed += started.elapsed();
        all_finite(out)
    }

    /// The derivative of the functions' weighted sum by each inner value.
    fn inner_weights(&self, weights: &[f64]) -> Vec<f64> {
        let Kernels { rows, variable_count, .. } = self.kernels;
        let mut result = vec![0.0; rows.inner.len()];
        for &(function, link) in &rows.links {
            result[link.column as usize - variable_count] +=
                chain(weights[function as usize], self.work[link.cell as usize]);
        }
        for inner in (0..result.len()).rev() {
            for entry in rows.inner.row(inner) {
                if let Some(lower) = (entry.column as usize).checked_sub(*variable_count) {
                    result[lower] += chain(result[inner], self.work[entry.cell as usize]);
                }
            }
        }
        result
    }
}

/// Runs every block once, and returns whether they all gave true.
fn run_all(blocks: &[Block], threads: usize, run: impl Fn(&Block) -> bool + Sync) -> bool {
    let cost: usize = blocks.iter().map(|block| block.cost).sum();
    let threads = threads.min(blocks.len()).min(cost / COST_PER_THREAD);
    if threads <= 1 {
        return blocks.iter().fold(true, |all, block| all & run(block));
    }
    let (next, all) = (AtomicUsize::new(0), AtomicBool::new(true));
    let take_blocks = || {
        while let Some(block) = blocks.get(next.fetch_add(1, Ordering::Relaxed)) {
            all.fetch_and(run(block), Ordering::Relaxed);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If the system gives no thread, the others take its blocks.
            drop(std::thread::Builder::new().spawn_scoped(scope, take_blocks));
        }
        take_blocks();
    });
    all.into_inner()
}
