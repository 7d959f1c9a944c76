//! The sine and cosine of each variable, worked out once for all the terms that take it as an angle.

use super::block::Stage;
use super::in_widest_lanes;
use super::shape::Shape;
use super::trigonometry::{SMALL_ANGLE, near_zero, sine_and_cosine};
use std::ops::Range;

/// The table pays once this many terms take an angle, and this many take each on average.
const LEAST_USES: usize = 200;
const USES_PER_ANGLE: usize = 2;
/// So many angles in a row are taken in vector lanes, if all are small.
const GROUP: usize = 64;

/// The variables in the table, which is empty where it would not pay.
#[derive(Default)]
pub struct Angles(Vec<Range<usize>>);

impl Angles {
    pub fn of(stages: &[Stage], shapes: &[Shape], variable_count: usize) -> Self {
        let (mut is_angle, mut uses) = (Vec::new(), 0);
        for batch in stages.iter().flat_map(|stage| &stage.blocks).flat_map(|block| &block.batches) {
            let shape = &shapes[batch.shape as usize];
            for slot in shape.angle_slots() {
                is_angle.resize(variable_count, false);
                batch.inputs.chunks(1 + shape.is_inner.len()).for_each(|term| is_angle[term[1 + slot] as usize] = true);
                uses += batch.count;
            }
        }
        let (mut ranges, mut start) = (Vec::new(), 0);
        for alike in is_angle.chunk_by(|a, b| a == b) {
            ranges.extend(alike[0].then_some(start..start + alike.len()));
            start += alike.len();
        }
        let pays = uses >= LEAST_USES.max(USES_PER_ANGLE * ranges.iter().map(Range::len).sum::<usize>());
        Self(if pays { ranges } else { Vec::new() })
    }

    /// The length of the table, which is indexed by variable.
    pub fn length(&self) -> usize {
        self.0.last().map_or(0, |last| last.end)
    }

    pub fn fill(&self, x: &[f64], table: &mut [Vec<f64>; 2]) {
        in_widest_lanes(
            #[inline(always)]
            || self.fill_in_lanes(x, table),
        );
    }

    #[inline(always)]
    fn fill_in_lanes(&self, x: &[f64], [sines, cosines]: &mut [Vec<f64>; 2]) {
        for range in &self.0 {
            let results = sines[range.clone()].chunks_mut(GROUP).zip(cosines[range.clone()].chunks_mut(GROUP));
            for (angles, (sines, cosines)) in x[range.clone()].chunks(GROUP).zip(results) {
                let places = angles.iter().zip(sines.iter_mut().zip(cosines));
                if angles.iter().fold(true, |all, angle| all & (angle.abs() <= SMALL_ANGLE)) {
                    for (&angle, (sine, cosine)) in places {
                        [*sine, *cosine] = near_zero(angle);
                    }
                } else {
                    places.for_each(|(&angle, (sine, cosine))| [*sine, *cosine] = sine_and_cosine(angle));
                }
            }
        }
    }
}
