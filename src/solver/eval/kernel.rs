//! Runs a program over a table of terms: step by step while it has had little use, then as machine code.
//!
//! Compiling takes as long as stepping through thousands of terms, which a small model may never reach. Both ways give
//! the same bits, so no result depends on when the change comes.

use super::jit::MachineCode;
use super::program::{Op, Program, Target};
use smallvec::{SmallVec, smallvec};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many terms a kernel steps through before it is compiled.
const WARM_UP: usize = 2000;

/// The arguments of a kernel.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Frame {
    pub count: usize,
    pub inputs: *const u32,
    pub parameters: *const f64,
    pub positions: *const u32,
    pub arrays: Arrays,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Arrays {
    pub point: *const f64,
    /// The table's sines and cosines.
    pub angles: [*const f64; 2],
    pub work: *mut f64,
    /// A value for each sum; a Hessian kernel only reads it, for the multipliers.
    pub sums: *mut f64,
    pub derivatives: *mut f64,
}

pub struct Kernel {
    program: Program,
    uses: AtomicUsize,
    /// Holds `None` on a system that cannot run generated code.
    code: OnceLock<Option<MachineCode>>,
}

impl Kernel {
    pub fn new(program: Program) -> Self {
        Self { program, uses: AtomicUsize::new(0), code: OnceLock::new() }
    }

    pub fn compile(&self) -> Option<&MachineCode> {
        self.code.get_or_init(|| MachineCode::new(&self.program)).as_ref()
    }

    #[cfg(test)]
    pub fn pin(&self, is_compiled: bool) {
        assert!(if is_compiled { self.compile().is_some() } else { self.code.get_or_init(|| None).is_none() });
    }

    /// # Safety
    /// The tables must have `frame.count` rows, at least one, of the program's widths. Their indices must lie inside
    /// the arrays, and no other thread may write what they refer to or read what the kernel writes.
    pub unsafe fn run(&self, frame: &Frame) {
        let is_warm =
            self.code.get().is_some() || self.uses.fetch_add(frame.count, Ordering::Relaxed) + frame.count > WARM_UP;
        // SAFETY: the caller's promise is what both ways need.
        unsafe {
            match is_warm.then(|| self.compile()).flatten() {
                Some(code) => code.run(frame),
                None => self.step_through(frame),
            }
        }
    }

    /// # Safety
    /// As for `run`.
    unsafe fn step_through(&self, frame: &Frame) {
        let Program { ops, results, widths } = &self.program;
        let Arrays { point, angles, work, sums, derivatives } = frame.arrays;
        let mut storage: SmallVec<[f64; 64]> = smallvec![0.0; ops.len()];
        let values = &mut storage[..];
        for term in 0..frame.count {
            // SAFETY: every column is below its table's width, and the caller answers for the rows and the indices.
            unsafe {
                let input = |column: u32| *frame.inputs.add(term * widths.inputs + column as usize) as usize;
                let position = |column: u32| *frame.positions.add(term * widths.positions + column as usize) as usize;
                for (index, &op) in ops.iter().enumerate() {
                    values[index] = match op {
                        Op::Constant(bits) => f64::from_bits(bits),
                        Op::Variable(slot) => *point.add(input(1 + slot)),
                        Op::Tabled(slot, column) => *angles[usize::from(column)].add(input(1 + slot)),
                        Op::Inner(slot) => *work.add(input(1 + slot)),
                        Op::Parameter(column) => *frame.parameters.add(term * widths.parameters + column as usize),
                        Op::Multiplier => *sums.add(input(0)),
                        Op::Select(condition, a, b) => match values[condition as usize] {
                            condition if condition.is_nan() => condition,
                            condition => values[if condition != 0.0 { a } else { b } as usize],
                        },
                        Op::Finite(a) | Op::Unary(_, a) => op.apply(values[a as usize], 0.0),
                        Op::Add(a, b) | Op::Chain(a, b) | Op::Binary(_, a, b) => {
                            op.apply(values[a as usize], values[b as usize])
                        }
                    };
                }
                for &(target, id) in results {
                    *match target {
                        Target::Sum | Target::OnlySum => sums.add(input(0)),
                        Target::Derivative(column) => derivatives.add(position(column)),
                        Target::Work(column) => work.add(position(column)),
                    } += values[id as usize];
                }
            }
        }
    }
}
