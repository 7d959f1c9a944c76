//! The terms of one shape in one block.

use super::kernel::{Arrays, Frame};
use super::repeats::{self, Repeat};
use super::shape::Shape;
use std::ops::Range;

/// How many earlier terms a new one is compared with.
const LOOK_BACK: usize = 4;
/// A batch this long repays a closer look at its tables, and a kernel of its own.
const LONG: usize = 1000;

/// Tables with a row per term.
#[derive(Default)]
pub struct Batch {
    pub shape: u32,
    pub count: usize,
    pub inputs: Vec<u32>,
    pub parameters: Vec<f64>,
    pub positions: Vec<u32>,
    /// Whether it is long, and all its terms belong to one sum.
    pub is_one_sum: bool,
    pub repeats: Vec<Repeat>,
}

impl Batch {
    /// Adds a term, whose last parameter is its weight. Its positions start as the columns in its slots.
    /// A term that repeats a recent one of its sum, as in the trapezoidal rule, only adds to that one's weight.
    pub fn push(&mut self, sum: u32, slots: &[u32], parameters: &[f64], variable_count: u32) {
        let weight = parameters.len() - 1;
        for term in (self.count.saturating_sub(LOOK_BACK)..self.count).rev() {
            if self.inputs[term * (1 + slots.len())] != sum {
                break;
            }
            let earlier = &mut self.parameters[term * parameters.len()..][..parameters.len()];
            if self.positions[term * slots.len()..].iter().zip(slots).all(|(a, b)| a == b)
                && earlier[..weight] == parameters[..weight]
            {
                earlier[weight] += parameters[weight];
                return;
            }
        }
        self.count += 1;
        self.inputs.push(sum);
        self.inputs.extend(slots.iter().map(|&column| column.checked_sub(variable_count).unwrap_or(column)));
        self.parameters.extend_from_slice(parameters);
        self.positions.extend_from_slice(slots);
    }

    /// Ends the adding of terms, once the positions are final.
    pub fn close(&mut self, shape: &Shape) {
        self.inputs.shrink_to_fit();
        self.parameters.shrink_to_fit();
        self.positions.shrink_to_fit();
        if self.count >= LONG {
            // A sum's terms lie together.
            self.is_one_sum = self.inputs[0] == self.row(self.count - 1).0[0];
            if !shape.is_inner.contains(&true) {
                self.repeats = repeats::find(self);
            }
        }
    }

    /// A term's inputs, parameters and positions.
    pub fn row(&self, term: usize) -> (&[u32], &[f64], &[u32]) {
        fn row<T>(table: &[T], count: usize, term: usize) -> &[T] {
            let width = table.len() / count;
            &table[term * width..][..width]
        }
        let Self { count, ref inputs, ref parameters, ref positions, .. } = *self;
        (row(inputs, count, term), row(parameters, count, term), row(positions, count, term))
    }

    /// Adds the terms to their sums, and their slopes to their positions if those are wanted.
    ///
    /// # Safety
    /// `shape` must be the batch's. The rest is as for `Kernel::run`.
    pub unsafe fn run(&self, shape: &Shape, differentiate: bool, arrays: Arrays) {
        let kernel = if differentiate { shape.gradient(self.is_one_sum) } else { shape.values(self.is_one_sum) };
        let run = |terms: Range<usize>, arrays: Arrays| {
            if terms.is_empty() {
                return;
            }
            let mut frame = Frame { count: terms.len(), ..self.frame(&self.positions, arrays) };
            if terms.start > 0 {
                let (inputs, parameters, positions) = self.row(terms.start);
                (frame.inputs, frame.parameters, frame.positions) =
                    (inputs.as_ptr(), parameters.as_ptr(), positions.as_ptr());
            }
            // SAFETY: the terms are the batch's, and a lap reaches just what the terms that it stands for would.
            unsafe { kernel.run(&frame) }
        };
        let mut next = 0;
        for repeat in &self.repeats {
            run(next..repeat.terms.start, arrays);
            repeat.laps(arrays).for_each(|(terms, moved)| run(terms, moved));
            next = repeat.terms.end;
        }
        run(next..self.count, arrays);
    }

    pub fn frame(&self, positions: &[u32], arrays: Arrays) -> Frame {
        let (inputs, parameters) = (self.inputs.as_ptr(), self.parameters.as_ptr());
        Frame { count: self.count, inputs, parameters, positions: positions.as_ptr(), arrays }
    }
}
