//! Fast values, Jacobians and Hessians, from one looping kernel per shape of term.
//!
//! The formula graph is cut into *sums*: the problem's functions, and *inner* values that stand for long sums, shared
//! nodes, pieces of large terms and results of user functions. A sum is linear in variables and inner values, plus small
//! terms of them. Kernels differentiate those terms; lists of products apply the chain rule across the cuts.

mod angles;
mod batch;
mod block;
mod chain;
mod cuts;
mod differentiate;
mod evaluator;
mod external;
mod hessian;
mod jit;
mod kernel;
mod plan;
mod program;
mod repeats;
mod runs;
mod shape;
#[cfg(test)]
mod tests;
mod trigonometry;

pub use evaluator::Evaluator;

use crate::model::{Problem, Query, Row, UserFunction};
use angles::Angles;
use batch::Batch;
use block::Stage;
use chain::LocalRows;
use hessian::HessianPlan;
use shape::Shape;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The places of a sparse matrix's entries, by rows, with sorted columns.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pattern {
    /// One more than there are rows.
    pub starts: Vec<u32>,
    pub columns: Vec<u32>,
}

impl Pattern {
    /// The positions of the entries in these rows.
    pub fn entries(&self, rows: Range<usize>) -> Range<usize> {
        self.starts[rows.start] as usize..self.starts[rows.end] as usize
    }
}

#[derive(Default)]
pub struct Kernels {
    variable_count: usize,
    shapes: Vec<Shape>,
    /// Each needs only those before it. The last has the functions.
    stages: Vec<Stage>,
    angles: Angles,
    jacobian: Pattern,
    /// The linear part's share of each entry of the Jacobian.
    coefficients: Vec<f64>,
    nonlinear: Vec<bool>,
    /// The work array before an evaluation: the number 1, the inner values, then partial derivatives.
    initial_work: Vec<f64>,
    rows: LocalRows,
    queries: Vec<(u32, Query, Option<Row>)>,
    functions: Vec<Arc<dyn UserFunction>>,
    hessian: OnceLock<HessianPlan>,
}

impl Kernels {
    pub fn compile(problem: &Problem) -> Self {
        let kernels = plan::plan(problem);
        for batch in kernels.batches() {
            kernels.shapes[batch.shape as usize].compile_if_common(batch.is_one_sum);
        }
        kernels
    }

    /// The number of distinct shapes.
    pub fn count(&self) -> usize {
        self.shapes.len()
    }

    /// A row per function, the objective last.
    pub fn jacobian(&self) -> &Pattern {
        &self.jacobian
    }

    /// Whether an entry of the Jacobian belongs to a variable that is in a nonlinear term of its function.
    pub fn is_nonlinear(&self, entry: usize) -> bool {
        self.nonlinear[entry]
    }

    /// The lower triangle, worked out on first use.
    pub fn hessian(&self) -> &Pattern {
        &self.hessian_plan().pattern
    }

    /// At least the number of entries in the Hessian, and more where each entry takes much work. Builds nothing large.
    pub fn hessian_size_bound(&self) -> usize {
        hessian::size_bound(self)
    }

    fn hessian_plan(&self) -> &HessianPlan {
        self.hessian.get_or_init(|| HessianPlan::new(self))
    }

    fn batches(&self) -> impl Iterator<Item = &Batch> {
        self.stages.iter().flat_map(|stage| &stage.blocks).flat_map(|block| &block.batches)
    }

    fn has_inner_values(&self) -> bool {
        self.stages.len() > 1
    }
}

#[cfg(test)]
impl Kernels {
    /// Kernels that all run as machine code, or never do.
    pub fn pinned(problem: &Problem, is_compiled: bool) -> Self {
        let kernels = plan::plan(problem);
        for shape in &kernels.shapes {
            shape.hessian().kernel.pin(is_compiled);
        }
        for batch in kernels.batches() {
            let shape = &kernels.shapes[batch.shape as usize];
            shape.values(batch.is_one_sum).pin(is_compiled);
            shape.gradient(batch.is_one_sum).pin(is_compiled);
        }
        kernels
    }

    pub fn product_count(&self) -> usize {
        let blocks = self.stages.iter().flat_map(|stage| &stage.blocks);
        blocks.map(|block| block.work_products.len() + block.jacobian_products.len()).sum()
    }
}

/// Runs an inlined loop with AVX2 where the processor has it. No operation changes, so neither does any result.
#[inline(always)]
fn in_widest_lanes<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
