//! Stretches of a batch whose terms repeat over periods. The kernel laps a few rows of the tables, which stay in the
//! cache, while the arrays move on under it.

use super::batch::Batch;
use super::kernel::Arrays;
use std::ops::Range;

/// The most terms in a period.
const LONGEST_PERIOD: usize = 12;
/// About as many terms make a lap.
const LAP: usize = 128;

pub struct Repeat {
    pub terms: Range<usize>,
    period: usize,
    step: Step,
}

/// How far the indices move in a period.
#[derive(Clone, Copy)]
struct Step {
    sum: u32,
    variable: u32,
    position: u32,
}

/// The batch must have no inner values in its slots.
pub fn find(batch: &Batch) -> Vec<Repeat> {
    let (mut repeats, mut first) = (Vec::new(), 0);
    while first + 2 * LAP <= batch.count {
        let mut candidates = (1..=LONGEST_PERIOD).filter_map(|period| Repeat::starting_at(batch, first, period));
        let repeat = candidates.find(|repeat| repeat.terms.len() >= 2 * LAP);
        first = repeat.as_ref().map_or(first + LAP / 2, |repeat| repeat.terms.end);
        repeats.extend(repeat);
    }
    repeats
}

impl Repeat {
    fn starting_at(batch: &Batch, first: usize, period: usize) -> Option<Self> {
        let [(inputs, parameters, positions), later] = [first, first + period].map(|term| batch.row(term));
        let step = Step {
            sum: later.0[0].checked_sub(inputs[0])?,
            variable: later.0.get(1)?.checked_sub(inputs[1])?,
            position: later.2[0].checked_sub(positions[0])?,
        };
        fn pairs<T>(table: &[T], width: usize, first: usize, period: usize) -> impl Iterator<Item = (&[T], &[T])> {
            table[first * width..].chunks_exact(width).zip(table[(first + period) * width..].chunks_exact(width))
        }
        let moves = |old: &[u32], new: &[u32], step: u32| {
            old.iter().zip(new).all(|(old, new)| new.checked_sub(*old) == Some(step))
        };
        let inputs = pairs(&batch.inputs, inputs.len(), first, period)
            .map(|(old, new)| moves(&old[..1], &new[..1], step.sum) && moves(&old[1..], &new[1..], step.variable));
        let parameters = pairs(&batch.parameters, parameters.len(), first, period)
            .map(|(old, new)| old.iter().zip(new).all(|(old, new)| old.to_bits() == new.to_bits()));
        let positions =
            pairs(&batch.positions, positions.len(), first, period).map(|(old, new)| moves(old, new, step.position));
        let repeated = inputs.zip(parameters).zip(positions).take_while(|&((a, b), c)| a && b && c).count();
        Some(Self { terms: first..first + period + repeated, period, step })
    }

    /// The rows to run for each lap, and the arrays as they must lie for it.
    pub fn laps(&self, arrays: Arrays) -> impl Iterator<Item = (Range<usize>, Arrays)> {
        let (periods, first) = (LAP / self.period, self.terms.start);
        let length = periods * self.period;
        self.terms.clone().step_by(length).enumerate().map(move |(lap, start)| {
            let Step { sum, variable, position } = self.step;
            let [sum, variable, position] = [sum, variable, position].map(|step| step as usize * periods * lap);
            // An array that the kernel does not use may be null or short.
            let moved = Arrays {
                point: arrays.point.wrapping_add(variable),
                angles: arrays.angles.map(|column| column.wrapping_add(variable)),
                sums: arrays.sums.wrapping_add(sum),
                derivatives: arrays.derivatives.wrapping_add(position),
                work: arrays.work,
            };
            (first..first + length.min(self.terms.end - start), moved)
        })
    }
}
