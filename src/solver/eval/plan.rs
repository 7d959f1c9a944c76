//! Lays out a problem's sums as stages of blocks, and gives every derivative its place.

use super::Kernels;
use super::angles::Angles;
use super::batch::Batch;
use super::block::{Block, Product, Stage};
use super::chain::{Chain, Entry, ONE, new_cell};
use super::cuts::{Cuts, Source};
use super::external::Call;
use super::runs;
use super::shape::Shapes;
use crate::interpreter::Queries;
use crate::model::{Node, NodeId, Problem};
use std::mem::take;

/// A block is closed once it has about this many entries and slots.
const BLOCK_COST: usize = 1 << 14;

pub fn plan(problem: &Problem) -> Kernels {
    let cuts = Cuts::new(problem);
    let mut planner = Planner::new(problem, &cuts);
    let mut order: Vec<usize> = (1..cuts.inners.len()).collect();
    order.sort_by_key(|&inner| cuts.inners[inner].level);
    for level in order.chunk_by(|&a, &b| cuts.inners[a].level == cuts.inners[b].level) {
        planner.add_level(level);
    }
    (0..problem.function_count()).for_each(|function| planner.add_function(function));
    planner.close_stage(Vec::new());
    let mut shapes = planner.shapes.all;
    let angles = Angles::of(&planner.kernels.stages, &shapes, problem.variables.len());
    shapes.iter_mut().for_each(|shape| shape.has_table = angles.length() > 0);
    Kernels { shapes, angles, rows: planner.chain.rows, ..planner.kernels }
}

/// The sum in hand.
#[derive(Default)]
struct Sum {
    /// Its place among the values of the functions, or of the inner values.
    index: u32,
    constant: f64,
    /// Columns, without repeats, and their coefficients.
    linear: Vec<(u32, f64)>,
    /// The batches that have its terms, each with the first of its positions there. Those are columns until `finish`.
    batches: Vec<(usize, usize)>,
    /// Every column that it names, without repeats.
    columns: Vec<u32>,
}

struct Planner<'a> {
    problem: &'a Problem,
    cuts: &'a Cuts,
    shapes: Shapes<'a>,
    chain: Chain<'a>,
    kernels: Kernels,
    blocks: Vec<Block>,
    block: Block,
    /// For each shape, its batch in the open block and the latest sum that added to it.
    batch_of: Vec<Option<(usize, u32)>>,
    sum: Sum,
    /// For each column of the sum in hand, the position of its derivative; `UNUSED` for the others.
    positions: Vec<u32>,
    entries: Vec<Entry>,
}

const UNUSED: u32 = u32::MAX;

impl<'a> Planner<'a> {
    fn new(problem: &'a Problem, cuts: &'a Cuts) -> Self {
        let mut kernels = Kernels {
            variable_count: problem.variables.len(),
            initial_work: vec![0.0; cuts.inners.len()],
            functions: problem.functions.clone(),
            ..Kernels::default()
        };
        kernels.initial_work[ONE as usize] = 1.0;
        kernels.jacobian.starts.push(0);
        // Growing these by doubling would touch twice the memory. Most terms have two variables or fewer.
        let bodies = (0..problem.function_count()).map(|function| problem.body(function));
        let entries = bodies.map(|body| body.linear.len() + 2 * body.terms.len()).sum();
        kernels.jacobian.columns.reserve(entries);
        kernels.coefficients.reserve(entries);
        kernels.nonlinear.reserve(entries);
        let mut planner = Self {
            problem,
            cuts,
            shapes: Shapes::new(&problem.formulas, cuts),
            chain: Chain::new(cuts),
            kernels,
            blocks: Vec::new(),
            block: Block::default(),
            batch_of: Vec::new(),
            sum: Sum::default(),
            positions: vec![UNUSED; problem.variables.len() + cuts.inners.len()],
            entries: Vec::new(),
        };
        planner.open_block();
        planner
    }

    fn add_level(&mut self, inners: &[usize]) {
        // The calls take their cells first, since a block resets all of its own.
        let calls: Vec<Call> = inners.iter().filter_map(|&inner| self.call_starting_at(inner)).collect();
        self.open_block();
        for call in &calls {
            for (output, inner) in call.outputs.clone().enumerate() {
                self.entries = call.entries(output, self.cuts.variable_count).collect();
                self.chain.add_inner(
                    inner,
                    &self.entries,
                    &mut self.kernels.initial_work,
                    &mut self.block.work_products,
                );
            }
        }
        inners.iter().for_each(|&inner| self.add_inner(inner));
        self.close_stage(calls);
    }

    fn call_starting_at(&mut self, inner: usize) -> Option<Call> {
        let Source::Output { call, index: 0 } = self.cuts.inners[inner].source else { return None };
        let (function, arguments) = self.problem.formulas.call_parts(call);
        let outputs = inner..inner + self.problem.functions[function as usize].output_count();
        let arguments = inner - arguments.len()..inner;
        let varying = arguments.clone().map(|argument| !self.chain.rows.inner.row(argument).is_empty()).collect();
        let first_cell = self.kernels.initial_work.len();
        self.kernels.initial_work.resize(first_cell + outputs.len() * arguments.len(), 0.0);
        Some(Call { function, arguments, outputs, varying, first_cell })
    }

    fn add_inner(&mut self, inner: usize) {
        let formulas = &self.problem.formulas;
        self.sum.index = inner as u32;
        match self.cuts.inners[inner].source {
            Source::One | Source::Output { .. } => return,
            Source::Argument(node) if self.cuts.column(formulas, node).is_some() => self.add_summand(node, 1.0),
            Source::Node(node) | Source::Argument(node) => match formulas.node(node) {
                Node::Query(query) => {
                    return self.kernels.queries.push((
                        inner as u32,
                        query,
                        Queries::row_of(query, &self.problem.rows),
                    ));
                }
                Node::Constant(constant) => self.sum.constant = constant,
                Node::Sum(sum) => {
                    let (constant, summands) = formulas.sum_parts(sum);
                    self.sum.constant = constant;
                    summands.iter().for_each(|&(summand, weight)| self.add_summand(summand, weight));
                }
                _ => self.add_term(node, 1.0),
            },
        }
        self.give_cells(0);
        let variables = self.sum.linear.iter().copied().filter(|&(column, _)| column < self.cuts.variable_count);
        self.block.linear.push(self.sum.index, variables);
        self.chain.add_inner(inner, &self.entries, &mut self.kernels.initial_work, &mut self.block.work_products);
        self.finish();
    }

    fn add_function(&mut self, function: usize) {
        let body = self.problem.body(function);
        if body.terms.len() >= BLOCK_COST {
            self.close_block();
        }
        self.block.has_coefficients |= !body.linear.is_empty();
        (self.sum.index, self.sum.constant) = (function as u32, body.constant);
        body.terms.iter().for_each(|&(term, weight)| self.add_summand(term, weight));
        self.give_cells(self.cuts.variable_count);
        self.chain.rows.links.extend(self.entries.iter().map(|&entry| (function as u32, entry)));
        self.chain.follow(&self.entries, &mut self.kernels.initial_work, &mut self.block.work_products);
        (0..self.chain.shares.len()).for_each(|share| self.name(self.chain.shares[share].target));
        self.add_jacobian_row(body.linear);
        let place = |share: &Product| Product { target: self.positions[share.target as usize], ..*share };
        self.block.jacobian_products.extend(self.chain.shares.iter().map(place));
        self.block.cost += body.linear.len() + self.chain.shares.len();
        let first = if self.block.has_functions() { self.block.functions.start } else { function };
        self.block.functions = first..function + 1;
        self.finish();
    }

    /// Merges the variables that the sum's terms name with those of its linear part.
    fn add_jacobian_row(&mut self, mut linear: &[(u32, f64)]) {
        let Kernels { jacobian, coefficients, nonlinear, .. } = &mut self.kernels;
        let mut push = |entries: &[(u32, f64)], is_nonlinear: bool| {
            jacobian.columns.extend(entries.iter().map(|entry| entry.0));
            coefficients.extend(entries.iter().map(|entry| entry.1));
            nonlinear.resize(coefficients.len(), is_nonlinear);
            coefficients.len() as u32
        };
        self.sum.columns.sort_unstable();
        for &variable in self.sum.columns.iter().take_while(|&&column| column < self.cuts.variable_count) {
            let before;
            (before, linear) = linear.split_at(linear.iter().take_while(|entry| entry.0 < variable).count());
            push(before, false);
            let own = linear.first().copied().filter(|entry| entry.0 == variable);
            linear = &linear[usize::from(own.is_some())..];
            self.positions[variable as usize] = push(&[own.unwrap_or((variable, 0.0))], true) - 1;
        }
        push(linear, false);
        jacobian.starts.push(jacobian.columns.len() as u32);
    }

    fn add_summand(&mut self, node: NodeId, weight: f64) {
        match self.cuts.column(&self.problem.formulas, node) {
            Some(column) => {
                self.name(column);
                self.sum.linear.push((column, weight));
            }
            None => self.add_term(node, weight),
        }
    }

    fn add_term(&mut self, node: NodeId, weight: f64) {
        let shape = self.shapes.take_apart(node, weight);
        self.batch_of.resize(self.shapes.all.len(), None);
        let (index, latest_sum) = self.batch_of[shape as usize].get_or_insert_with(|| {
            self.block.batches.push(Batch { shape, ..Batch::default() });
            (self.block.batches.len() - 1, UNUSED)
        });
        let batch = &mut self.block.batches[*index];
        if std::mem::replace(latest_sum, self.sum.index) != self.sum.index {
            self.sum.batches.push((*index, batch.positions.len()));
        }
        let slots = &self.shapes.slots;
        batch.push(self.sum.index, slots, &self.shapes.parameters, self.cuts.variable_count);
        self.block.cost += 2 + slots.len();
        (0..slots.len()).for_each(|slot| self.name(self.shapes.slots[slot]));
    }

    fn name(&mut self, column: u32) {
        if self.positions[column as usize] == UNUSED {
            self.positions[column as usize] = 0;
            self.sum.columns.push(column);
        }
    }

    /// Gives the sum's derivatives by the columns from `first` on their cells in the work array, and lists them.
    fn give_cells(&mut self, first: u32) {
        let work = &mut self.kernels.initial_work;
        self.entries.clear();
        for &column in self.sum.columns.iter().filter(|&&column| column >= first) {
            let cell = new_cell(work);
            self.positions[column as usize] = cell;
            self.entries.push(Entry { column, cell });
        }
        for &(column, weight) in &self.sum.linear {
            work[self.positions[column as usize] as usize] += weight;
        }
    }

    fn finish(&mut self) {
        let Sum { index, constant, linear, batches, columns } = &mut self.sum;
        for (batch, first) in batches.drain(..) {
            for position in &mut self.block.batches[batch].positions[first..] {
                *position = self.positions[*position as usize];
            }
        }
        self.block.cost += 1 + linear.len();
        let variable_count = self.cuts.variable_count;
        let constant = Some((ONE, take(constant))).filter(|link| link.1 != 0.0);
        let links = linear.drain(..).filter_map(|(column, weight)| Some((column.checked_sub(variable_count)?, weight)));
        let mut links = constant.into_iter().chain(links).peekable();
        if links.peek().is_some() {
            self.block.links.push(*index, &mut links);
        }
        drop(links);
        columns.drain(..).for_each(|column| self.positions[column as usize] = UNUSED);
        if self.block.cost >= BLOCK_COST {
            self.close_block();
        }
    }

    fn open_block(&mut self) {
        self.block.cells.start = self.kernels.initial_work.len();
    }

    fn close_block(&mut self) {
        let mut block = take(&mut self.block);
        block.cells.end = self.kernels.initial_work.len();
        if block.has_coefficients {
            block.runs = runs::find(&self.kernels, block.functions.clone());
        }
        block.batches.shrink_to_fit();
        for batch in &mut block.batches {
            self.batch_of[batch.shape as usize] = None;
            batch.close(&self.shapes.all[batch.shape as usize]);
        }
        self.blocks.push(block);
        self.open_block();
    }

    fn close_stage(&mut self, calls: Vec<Call>) {
        self.close_block();
        let mut blocks = take(&mut self.blocks);
        // Threads take blocks in this order, and end closest together if the largest go first.
        blocks.sort_by_key(|block| std::cmp::Reverse(block.cost / BLOCK_COST));
        blocks.shrink_to_fit();
        self.kernels.stages.push(Stage { calls, blocks });
    }
}
