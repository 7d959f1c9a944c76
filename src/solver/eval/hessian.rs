//! Plans the Hessian of the weighted functions.
//!
//! Kernels give each term's second derivatives by its slots. An entry that involves an inner value is then pushed down
//! to the columns that this value names, the highest first, until only variables are left (edge pushing, after Gower
//! and Mello). Only entries that can be other than zero ever appear.

use super::batch::Batch;
use super::block::Product;
use super::chain::Entry;
use super::external::Call;
use super::{Kernels, Pattern};

#[derive(Default)]
pub struct HessianPlan {
    pub pattern: Pattern,
    /// A table for each batch, and the cells for each call, in the order of the stages.
    pub batch_positions: Vec<Vec<u32>>,
    pub call_cells: Vec<Vec<u32>>,
    pub work_products: Vec<Product>,
    pub hessian_products: Vec<Product>,
    /// The length of the work array with the Hessian's cells after the others.
    pub work_length: usize,
}

/// A claim to an entry whose position is not yet known, filed under the higher of its two columns.
#[derive(Clone, Copy)]
struct Claim {
    lower: u32,
    /// The next claim under the same column. Once settled, the position.
    next: u32,
}

const END: u32 = u32::MAX;

struct Claims {
    claims: Vec<Claim>,
    latest: Vec<u32>,
    sorted: Vec<(u32, u32)>,
}

impl Claims {
    fn add(&mut self, a: u32, b: u32) -> u32 {
        let ticket = self.claims.len() as u32;
        let next = std::mem::replace(&mut self.latest[a.max(b) as usize], ticket);
        self.claims.push(Claim { lower: a.min(b), next });
        ticket
    }

    /// Settles the claims under `column`; `place` gives the position for each lower column, in rising order.
    fn settle(&mut self, column: usize, mut place: impl FnMut(u32) -> u32) {
        self.sorted.clear();
        let mut ticket = self.latest[column];
        while ticket != END {
            let Claim { lower, next } = self.claims[ticket as usize];
            self.sorted.push((lower, ticket));
            ticket = next;
        }
        self.sorted.sort_unstable();
        for same in self.sorted.chunk_by(|a, b| a.0 == b.0) {
            let position = place(same[0].0);
            same.iter().for_each(|&(_, ticket)| self.claims[ticket as usize].next = position);
        }
    }
}

impl HessianPlan {
    pub fn new(kernels: &Kernels) -> Self {
        let variable_count = kernels.variable_count;
        let column_count = variable_count + kernels.rows.inner.len();
        let mut claims = Claims { claims: Vec::new(), latest: vec![END; column_count], sorted: Vec::new() };
        let mut plan = Self { work_length: kernels.initial_work.len(), ..Self::default() };
        for batch in kernels.batches() {
            plan.batch_positions.push(batch_pairs(kernels, batch).map(|(a, b)| claims.add(a, b)).collect());
        }
        for call in calls(kernels) {
            plan.call_cells.push(call_pairs(kernels, call).map(|(a, b)| claims.add(a, b)).collect());
        }

        // The products that go to a fresh cell and not to a claim.
        let mut direct = Vec::new();
        let mut row = Vec::new();
        for column in (variable_count..column_count).rev() {
            claims.settle(column, |lower| {
                let cell = plan.new_cell();
                row.push(Entry { column: lower, cell });
                cell
            });
            for entry in row.drain(..) {
                plan.push_down(kernels, column as u32, entry, &mut claims, &mut direct);
            }
        }
        plan.pattern.starts.push(0);
        for variable in 0..variable_count {
            let columns = &mut plan.pattern.columns;
            claims.settle(variable, |lower| {
                columns.push(lower);
                columns.len() as u32 - 1
            });
            plan.pattern.starts.push(columns.len() as u32);
        }

        let mut direct = direct.into_iter().peekable();
        let claimed = (0..).zip(&mut plan.work_products).filter(|(index, _)| direct.next_if_eq(index).is_none());
        let products = claimed.map(|(_, product)| product).chain(&mut plan.hessian_products);
        let tables = plan.batch_positions.iter_mut().chain(&mut plan.call_cells).flatten();
        for ticket in tables.chain(products.map(|product| &mut product.target)) {
            *ticket = claims.claims[*ticket as usize].next;
        }
        plan
    }

    /// Replaces the entry between the inner value at `column` and `other` by entries of lower columns.
    fn push_down(
        &mut self,
        kernels: &Kernels,
        column: u32,
        other: Entry,
        claims: &mut Claims,
        direct: &mut Vec<usize>,
    ) {
        let variable_count = kernels.variable_count as u32;
        let slopes = kernels.rows.inner.row((column - variable_count) as usize);
        let mut add = |plan: &mut Self, a: u32, b: u32, factors: [u32; 2]| {
            let products = if a.max(b) < variable_count { &mut plan.hessian_products } else { &mut plan.work_products };
            products.push(Product { target: claims.add(a, b), factors });
        };
        for (index, slope) in slopes.iter().enumerate() {
            let factors = [other.cell, slope.cell];
            if other.column == column {
                let scaled = self.new_cell();
                direct.push(self.work_products.len());
                self.work_products.push(Product { target: scaled, factors });
                for second in &slopes[..=index] {
                    add(self, slope.column, second.column, [scaled, second.cell]);
                }
            } else {
                // An entry off the diagonal stands for its mirror image too, and on the diagonal the two meet.
                for _ in 0..=usize::from(slope.column == other.column) {
                    add(self, slope.column, other.column, factors);
                }
            }
        }
    }

    fn new_cell(&mut self) -> u32 {
        self.work_length += 1;
        self.work_length as u32 - 1
    }
}

pub fn size_bound(kernels: &Kernels) -> usize {
    let (variable_count, inner) = (kernels.variable_count, &kernels.rows.inner);
    let triangle = |side: usize| side * (side + 1) / 2;
    // At least the number of variables that each column depends on.
    let mut supports = vec![1; variable_count];
    for row in (0..inner.len()).map(|index| inner.row(index)) {
        supports.push(row.iter().map(|entry| supports[entry.column as usize]).sum::<usize>().min(variable_count));
    }
    let (mut entries, mut products) = (0_usize, 0);
    let mut is_squared = vec![false; inner.len()];
    let of_terms = kernels.batches().flat_map(|batch| batch_pairs(kernels, batch));
    for (a, b) in of_terms.chain(calls(kernels).flat_map(|call| call_pairs(kernels, call))) {
        let (a, b) = (a as usize, b as usize);
        entries = entries.saturating_add(if a == b { triangle(supports[a]) } else { supports[a] * supports[b] });
        if a == b && a >= variable_count && !std::mem::replace(&mut is_squared[a - variable_count], true) {
            products += triangle(inner.row(a - variable_count).len());
        }
    }
    // A product takes far less time and memory than an entry does in a factorisation.
    entries.min(triangle(variable_count)).max(products / 8)
}

pub fn calls(kernels: &Kernels) -> impl Iterator<Item = &Call> {
    kernels.stages.iter().flat_map(|stage| &stage.calls)
}

/// The two columns of each second derivative that the batch's kernel writes.
fn batch_pairs<'a>(kernels: &'a Kernels, batch: &'a Batch) -> impl Iterator<Item = (u32, u32)> {
    let shape = &kernels.shapes[batch.shape as usize];
    batch.inputs.chunks_exact(1 + shape.is_inner.len()).flat_map(move |inputs| {
        let column =
            move |slot: usize| inputs[1 + slot] + u32::from(shape.is_inner[slot]) * kernels.variable_count as u32;
        shape.hessian().pairs.iter().map(move |&(first, second)| (column(first), column(second)))
    })
}

fn call_pairs(kernels: &Kernels, call: &Call) -> impl Iterator<Item = (u32, u32)> {
    let first = kernels.variable_count + call.arguments.start;
    call.pairs().map(move |(a, b)| ((first + a) as u32, (first + b) as u32))
}
