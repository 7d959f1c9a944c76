//! The straight-line code that a kernel runs for each term of its shape.

use super::trigonometry;
use crate::interpreter::slopes::chain;
use crate::model::{Binary, Unary};

/// The position of an earlier operation.
pub type Id = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of a number.
    Constant(u64),
    /// The variable that the term has in this slot.
    Variable(u32),
    /// The inner value that the term has in this slot.
    Inner(u32),
    /// The sine, as column 0, or the cosine of the variable in this slot.
    Tabled(u32, u8),
    Parameter(u32),
    /// The weight of the term's sum in the Hessian.
    Multiplier,
    Add(Id, Id),
    /// A product that is zero if either factor is.
    Chain(Id, Id),
    /// Turns an infinity into NaN.
    Finite(Id),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    Select(Id, Id, Id),
}

impl Op {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let mut operands = [0; 3];
        let mut count = 0;
        self.map_operands(|operand| {
            operands[count] = operand;
            count += 1;
            operand
        });
        operands.into_iter().take(count)
    }

    pub fn map_operands(self, mut map: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Add(a, b) => Self::Add(map(a), map(b)),
            Self::Chain(a, b) => Self::Chain(map(a), map(b)),
            Self::Finite(a) => Self::Finite(map(a)),
            Self::Unary(operator, a) => Self::Unary(operator, map(a)),
            Self::Binary(operator, a, b) => Self::Binary(operator, map(a), map(b)),
            Self::Select(condition, a, b) => Self::Select(map(condition), map(a), map(b)),
            leaf => leaf,
        }
    }

    /// The result of an operation on two operands or one, to the same bits as machine code gives.
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add(..) => a + b,
            Self::Chain(..) => chain(a, b),
            Self::Finite(_) => a * 0.0 + a,
            Self::Binary(Binary::Multiply, ..) => a * b,
            Self::Binary(operator, ..) => operator.apply(a, b),
            Self::Unary(Unary::Sin, _) => trigonometry::sine_and_cosine(a)[0],
            Self::Unary(Unary::Cos, _) => trigonometry::sine_and_cosine(a)[1],
            Self::Unary(operator, _) => operator.apply(a),
            _ => unreachable!("{self:?} is not arithmetic"),
        }
    }
}

/// What a result is added to.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// The value of the term's sum.
    Sum,
    /// The same where all terms have one sum, which machine code then keeps in a register.
    OnlySum,
    /// The array of derivatives by variables, at the position in this column of the term's positions.
    Derivative(u32),
    /// The work array, likewise.
    Work(u32),
}

/// The widths of the three tables that have a row per term.
#[derive(Clone, Copy, Debug)]
pub struct Widths {
    /// The term's sum, then what is in each slot.
    pub inputs: usize,
    pub parameters: usize,
    pub positions: usize,
}

#[derive(Debug)]
pub struct Program {
    pub ops: Vec<Op>,
    pub results: Vec<(Target, Id)>,
    pub widths: Widths,
}

impl Program {
    /// Keeps only the operations that the results need.
    pub fn new(ops: &[Op], results: &[(Target, Id)], widths: Widths) -> Self {
        let mut needed = vec![false; ops.len()];
        results.iter().for_each(|&(_, id)| needed[id as usize] = true);
        for index in (0..ops.len()).rev() {
            if needed[index] {
                ops[index].operands().for_each(|operand| needed[operand as usize] = true);
            }
        }
        let (mut kept, mut moved) = (Vec::new(), vec![0; ops.len()]);
        for index in (0..ops.len()).filter(|&index| needed[index]) {
            moved[index] = kept.len() as Id;
            kept.push(ops[index].map_operands(|operand| moved[operand as usize]));
        }
        Self { ops: kept, results: results.iter().map(|&(target, id)| (target, moved[id as usize])).collect(), widths }
    }
}
