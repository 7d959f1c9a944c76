//! The loop around a program. Each pass takes two terms, one in each lane of a vector.

use super::arithmetic::{Emitter, LANES};
use crate::solver::eval::kernel::{Arrays, Frame};
use crate::solver::eval::program::{Id, Op, Target, Widths};
use crate::solver::eval::trigonometry::Arithmetic;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{BlockArg, InstBuilder, MemFlagsData, Value, types};
use cranelift_frontend::{FunctionBuilder, Variable};
use std::mem::offset_of;

const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// Those of `Arrays`, read once before the loop.
#[derive(Clone, Copy)]
struct Addresses([Value; size_of::<Arrays>() / 8]);

impl Addresses {
    fn at(self, offset: usize) -> Value {
        self.0[offset / 8]
    }
}

/// Where one term's rows start.
#[derive(Clone, Copy)]
struct Rows {
    arrays: Addresses,
    inputs: Value,
    parameters: Value,
    positions: Value,
}

pub fn emit(builder: &mut FunctionBuilder, ops: &[Op], results: &[(Target, Id)], widths: Widths) {
    let [entry, pass, second_term, exit] = [(); 4].map(|()| builder.create_block());
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let frame = builder.block_params(entry)[0];
    let fields = [
        offset_of!(Frame, count),
        offset_of!(Frame, inputs),
        offset_of!(Frame, parameters),
        offset_of!(Frame, positions),
    ];
    let [count, inputs, parameters, positions] = fields.map(|offset| field(builder, frame, offset));
    let arrays = Addresses(std::array::from_fn(|index| field(builder, frame, offset_of!(Frame, arrays) + 8 * index)));
    // Adding to memory would make each term wait for the store of the one before.
    let only_sum = results.iter().any(|result| matches!(result.0, Target::OnlySum)).then(|| {
        let address = element(builder, arrays.at(offset_of!(Arrays, sums)), inputs, 0);
        let (total, before) = (builder.declare_var(types::F64), builder.ins().load(types::F64, TRUSTED, address, 0));
        builder.def_var(total, before);
        (address, total)
    });
    let total = only_sum.map(|(_, total)| total);
    builder.ins().jump(pass, &[count, inputs, parameters, positions].map(BlockArg::from));

    let [remaining, inputs, parameters, positions] = [(); 4].map(|()| builder.append_block_param(pass, types::I64));
    builder.switch_to_block(pass);
    let first = Rows { arrays, inputs, parameters, positions };
    // After an odd number of terms, the second lane repeats the first and its results are dropped.
    let has_second = builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, remaining, 1);
    let next = first.next(builder, widths);
    let mut either = |next, first| builder.ins().select(has_second, next, first);
    let (inputs, parameters) = (either(next.inputs, inputs), either(next.parameters, parameters));
    let values = emit_values(builder, ops, [first, Rows { inputs, parameters, ..next }]);
    first.add_results(builder, results, &values, 0, total);
    builder.ins().brif(has_second, second_term, &[], exit, &[]);

    builder.switch_to_block(second_term);
    let second = Rows { inputs, parameters, ..next };
    second.add_results(builder, results, &values, 1, total);
    let after = second.next(builder, widths);
    let remaining = builder.ins().iadd_imm_s(remaining, -2);
    let again = [remaining, after.inputs, after.parameters, after.positions].map(BlockArg::from);
    builder.ins().brif(remaining, pass, &again, exit, &[]);

    builder.switch_to_block(exit);
    if let Some((address, total)) = only_sum {
        let total = builder.use_var(total);
        builder.ins().store(TRUSTED, total, address, 0);
    }
    builder.ins().return_(&[]);
}

fn emit_values(builder: &mut FunctionBuilder, ops: &[Op], terms: [Rows; 2]) -> Vec<Value> {
    let mut emitter = Emitter::new(builder);
    let mut values: Vec<Value> = Vec::with_capacity(ops.len());
    for op in ops {
        let mut gather = |array: usize, column: u32| {
            let array = terms[0].arrays.at(array);
            let addresses = terms.map(|term| element(emitter.builder, array, term.inputs, column));
            load_pair(emitter.builder, addresses, 0)
        };
        values.push(match *op {
            Op::Variable(slot) => gather(offset_of!(Arrays, point), 1 + slot),
            Op::Tabled(slot, column) => gather(offset_of!(Arrays, angles) + 8 * usize::from(column), 1 + slot),
            Op::Inner(slot) => gather(offset_of!(Arrays, work), 1 + slot),
            Op::Multiplier => gather(offset_of!(Arrays, sums), 0),
            Op::Parameter(column) => load_pair(emitter.builder, terms.map(|term| term.parameters), 8 * column as i32),
            Op::Constant(bits) => emitter.constant(f64::from_bits(bits)),
            _ => emitter.operation(op, &values),
        });
    }
    values
}

impl Rows {
    fn next(self, builder: &mut FunctionBuilder, widths: Widths) -> Self {
        Self {
            inputs: builder.ins().iadd_imm_s(self.inputs, 4 * widths.inputs as i64),
            parameters: builder.ins().iadd_imm_s(self.parameters, 8 * widths.parameters as i64),
            positions: builder.ins().iadd_imm_s(self.positions, 4 * widths.positions as i64),
            arrays: self.arrays,
        }
    }

    fn add_results(
        self,
        builder: &mut FunctionBuilder,
        results: &[(Target, Id)],
        values: &[Value],
        lane: u8,
        total: Option<Variable>,
    ) {
        for &(target, id) in results {
            let addend = builder.ins().extractlane(values[id as usize], lane);
            if let (Target::OnlySum, Some(total)) = (target, total) {
                let before = builder.use_var(total);
                let after = builder.ins().fadd(addend, before);
                builder.def_var(total, after);
                continue;
            }
            let (array, row, column) = match target {
                Target::Sum | Target::OnlySum => (offset_of!(Arrays, sums), self.inputs, 0),
                Target::Derivative(column) => (offset_of!(Arrays, derivatives), self.positions, column),
                Target::Work(column) => (offset_of!(Arrays, work), self.positions, column),
            };
            let array = self.arrays.at(array);
            let address = element(builder, array, row, column);
            let before = builder.ins().load(types::F64, TRUSTED, address, 0);
            let after = builder.ins().fadd(addend, before);
            builder.ins().store(TRUSTED, after, address, 0);
        }
    }
}

fn field(builder: &mut FunctionBuilder, frame: Value, offset: usize) -> Value {
    builder.ins().load(types::I64, TRUSTED, frame, offset as i32)
}

/// The address of `array[row[column]]`.
fn element(builder: &mut FunctionBuilder, array: Value, row: Value, column: u32) -> Value {
    let index = builder.ins().uload32(TRUSTED, row, 4 * column as i32);
    let offset = builder.ins().ishl_imm_u(index, 3);
    builder.ins().iadd(array, offset)
}

fn load_pair(builder: &mut FunctionBuilder, [first, second]: [Value; 2], offset: i32) -> Value {
    let first = builder.ins().load(types::F64, TRUSTED, first, offset);
    let pair = builder.ins().scalar_to_vector(LANES, first);
    let second = builder.ins().load(types::F64, TRUSTED, second, offset);
    builder.ins().insertlane(pair, second, 1)
}
