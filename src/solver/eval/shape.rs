//! A term with its variables and numbers taken out, and the kernels that serve all terms like it.

use super::cuts::Cuts;
use super::differentiate::Expressions;
use super::kernel::Kernel;
use super::program::{Id, Op, Program, Target, Widths};
use crate::interpreter::slopes::has_pole;
use crate::model::{Binary, Formulas, Node, NodeId, Unary};
use rustc_hash::FxHashMap;
use std::sync::{Arc, OnceLock};

/// From this many terms on, a shape gets its machine code before the first evaluation.
const COMMON: usize = 200;

pub struct Shape {
    ops: Arc<[Op]>,
    /// Whether each slot holds an inner value, and not a variable.
    pub is_inner: Box<[bool]>,
    /// Whether its values and slopes take the sines and cosines of variables from the table.
    pub has_table: bool,
    parameter_count: usize,
    term_count: usize,
    /// For any batch, and for a batch that is all one sum.
    values: [OnceLock<Kernel>; 2],
    gradient: [OnceLock<Kernel>; 2],
    hessian: OnceLock<HessianKernel>,
}

pub struct HessianKernel {
    pub kernel: Kernel,
    /// The pairs of slots that have a second derivative, in the order of a term's positions.
    pub pairs: Vec<(usize, usize)>,
}

impl Shape {
    pub fn compile_if_common(&self, is_one_sum: bool) {
        if self.term_count >= COMMON {
            self.values(is_one_sum).compile();
            self.gradient(is_one_sum).compile();
        }
    }

    pub fn values(&self, is_one_sum: bool) -> &Kernel {
        self.values[usize::from(is_one_sum)].get_or_init(|| {
            self.kernel(&self.tabled(&self.ops), &[(sum_target(is_one_sum), self.ops.len() as Id - 1)], 0)
        })
    }

    /// Gives the value too. A term has a position for each slot.
    pub fn gradient(&self, is_one_sum: bool) -> &Kernel {
        self.gradient[usize::from(is_one_sum)].get_or_init(|| {
            let (mut expressions, root) = Expressions::of_shape(&self.ops);
            let mut results = vec![(sum_target(is_one_sum), root)];
            for (slot, slope) in expressions.gradient(root, self.is_inner.len()).into_iter().enumerate() {
                results.extend(slope.map(|slope| (target(self.is_inner[slot], slot), slope)));
            }
            self.kernel(&self.tabled(&expressions.ops), &results, self.is_inner.len())
        })
    }

    pub fn hessian(&self) -> &HessianKernel {
        self.hessian.get_or_init(|| {
            let (mut expressions, root) = Expressions::of_shape(&self.ops);
            let multiplier = expressions.push(Op::Multiplier);
            let (mut pairs, mut results) = (Vec::new(), Vec::new());
            for (first, slope) in expressions.gradient(root, self.is_inner.len()).into_iter().enumerate() {
                let row = slope.map(|slope| expressions.gradient(slope, self.is_inner.len())).unwrap_or_default();
                for (second, curvature) in row.into_iter().enumerate().take(first + 1) {
                    let Some(curvature) = curvature else { continue };
                    let target = target(self.is_inner[first] || self.is_inner[second], pairs.len());
                    results.push((target, expressions.push(Op::Chain(multiplier, curvature))));
                    pairs.push((first, second));
                }
            }
            HessianKernel { kernel: self.kernel(&expressions.ops, &results, pairs.len()), pairs }
        })
    }

    /// The slots with a variable whose sine or cosine it takes.
    pub fn angle_slots(&self) -> Vec<usize> {
        let mut slots: Vec<usize> = self.ops.iter().filter_map(|&op| Some(angle(op, &self.ops)?.0 as usize)).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    fn tabled(&self, ops: &[Op]) -> Vec<Op> {
        let looked_up =
            |op: Op| angle(op, ops).filter(|_| self.has_table).map(|(slot, column)| Op::Tabled(slot, column));
        ops.iter().map(|&op| looked_up(op).unwrap_or(op)).collect()
    }

    fn kernel(&self, ops: &[Op], results: &[(Target, Id)], positions: usize) -> Kernel {
        let widths = Widths { inputs: 1 + self.is_inner.len(), parameters: self.parameter_count, positions };
        Kernel::new(Program::new(ops, results, widths))
    }
}

/// For the sine or cosine of a variable: its slot, and the column of the table.
fn angle(op: Op, ops: &[Op]) -> Option<(u32, u8)> {
    let Op::Unary(operator @ (Unary::Sin | Unary::Cos), operand) = op else { return None };
    let Op::Variable(slot) = ops[operand as usize] else { return None };
    Some((slot, u8::from(operator == Unary::Cos)))
}

fn sum_target(is_one_sum: bool) -> Target {
    if is_one_sum { Target::OnlySum } else { Target::Sum }
}

fn target(is_inner: bool, column: usize) -> Target {
    if is_inner { Target::Work(column as u32) } else { Target::Derivative(column as u32) }
}

/// Takes terms apart into a shape, slots and parameters.
pub struct Shapes<'a> {
    formulas: &'a Formulas,
    cuts: &'a Cuts,
    pub all: Vec<Shape>,
    ids: FxHashMap<Arc<[Op]>, u32>,
    latest: u32,
    ops: Vec<Op>,
    /// The columns in the slots of the latest term.
    pub slots: Vec<u32>,
    pub parameters: Vec<f64>,
}

impl<'a> Shapes<'a> {
    pub fn new(formulas: &'a Formulas, cuts: &'a Cuts) -> Self {
        let (all, ops, slots, parameters) = Default::default();
        Self { formulas, cuts, all, ids: FxHashMap::default(), latest: 0, ops, slots, parameters }
    }

    /// The shape of `weight * term`.
    pub fn take_apart(&mut self, term: NodeId, weight: f64) -> u32 {
        self.ops.clear();
        self.slots.clear();
        self.parameters.clear();
        let value = self.expand(term);
        self.weigh(weight, value);
        if self.all.get(self.latest as usize).is_none_or(|shape| *shape.ops != *self.ops) {
            self.latest = self.ids.get(&self.ops[..]).copied().unwrap_or_else(|| self.add_shape());
        }
        self.all[self.latest as usize].term_count += 1;
        self.latest
    }

    fn add_shape(&mut self) -> u32 {
        let (id, ops) = (self.all.len() as u32, Arc::<[Op]>::from(&self.ops[..]));
        self.ids.insert(ops.clone(), id);
        self.all.push(Shape {
            ops,
            is_inner: self.slots.iter().map(|&column| column >= self.cuts.variable_count).collect(),
            has_table: false,
            parameter_count: self.parameters.len(),
            term_count: 0,
            values: Default::default(),
            gradient: Default::default(),
            hessian: OnceLock::new(),
        });
        id
    }

    /// The recursion is shallow: the cuts limit the size of a term.
    fn expand(&mut self, node: NodeId) -> Id {
        let op = match self.formulas.node(node) {
            Node::Constant(value) => return self.parameter(value),
            Node::Sum(sum) => {
                let (constant, summands) = self.formulas.sum_parts(sum);
                let constant = self.parameter(constant);
                return summands.iter().fold(constant, |total, &(summand, weight)| {
                    let value = self.operand(summand);
                    let addend = self.weigh(weight, value);
                    self.push(Op::Add(total, addend))
                });
            }
            Node::Unary(operator, a) => Op::Unary(operator, self.operand(a)),
            Node::Binary(operator, a, b) => {
                let a = self.operand(a);
                let square = Op::Binary(Binary::Multiply, a, a);
                match (operator, self.formulas.as_constant(b)) {
                    (Binary::Power, Some(2.0)) => square,
                    (Binary::Power, Some(3.0)) => Op::Binary(Binary::Multiply, self.push(square), a),
                    (Binary::Power, Some(4.0)) => {
                        let square = self.push(square);
                        Op::Binary(Binary::Multiply, square, square)
                    }
                    _ => Op::Binary(operator, a, self.operand(b)),
                }
            }
            Node::If(condition, a, b) => Op::Select(self.operand(condition), self.operand(a), self.operand(b)),
            Node::Variable(_) | Node::Call { .. } | Node::Output { .. } | Node::Query(_) => {
                unreachable!("variables and inner values go into slots")
            }
        };
        let result = self.push(op);
        if has_pole(self.formulas, node) { self.push(Op::Finite(result)) } else { result }
    }

    fn operand(&mut self, node: NodeId) -> Id {
        let Some(column) = self.cuts.column(self.formulas, node) else {
            return self.expand(node);
        };
        let slot = self.slots.iter().position(|&other| other == column).unwrap_or_else(|| {
            self.slots.push(column);
            self.slots.len() - 1
        }) as u32;
        self.push(if column < self.cuts.variable_count { Op::Variable(slot) } else { Op::Inner(slot) })
    }

    fn weigh(&mut self, weight: f64, value: Id) -> Id {
        let weight = self.parameter(weight);
        self.push(Op::Binary(Binary::Multiply, weight, value))
    }

    fn parameter(&mut self, value: f64) -> Id {
        self.parameters.push(value);
        self.push(Op::Parameter(self.parameters.len() as u32 - 1))
    }

    fn push(&mut self, op: Op) -> Id {
        self.ops.push(op);
        self.ops.len() as Id - 1
    }
}
