//! Blocks: sets of variables that hang together, such as a period, a pool or a unit, found from the matrix alone.

use crate::interval::Region;
use crate::solver::local::Prepared;
use fastrand::Rng;
use std::collections::BinaryHeap;

/// A row's claim is the share of its variables that the block has, in these steps, and chance adds up to so many.
const CLAIM_STEPS: usize = 1000;
const CLAIM_NOISE: usize = 60;
/// A value this near to zero is held at zero.
const NEGLIGIBLE: f64 = 1e-10;
/// For each Jacobian entry, in about nanoseconds.
pub const WORK_PER_NONZERO: f64 = 20.0;

/// Marks about `size` variables. From each seed it grows along the row that is nearest to being wholly inside.
pub fn grow(prepared: &Prepared, seeds: &[usize], size: usize, random: &mut Rng) -> Vec<bool> {
    let (mut is_inside, mut inside_counts) = (vec![false; prepared.variable_count()], vec![0; prepared.row_count()]);
    for &seed in seeds {
        let (mut claims, mut next) = (BinaryHeap::new(), Some(seed).filter(|&seed| !is_inside[seed]));
        for _ in 0..size.div_ceil(seeds.len()) {
            let Some(j) = next.take() else { break };
            is_inside[j] = true;
            for row in prepared.rows_of(j) {
                inside_counts[row] += 1;
                let share = CLAIM_STEPS * inside_counts[row] / prepared.variables_of(row).len();
                claims.extend((share < CLAIM_STEPS).then(|| (share + random.usize(..CLAIM_NOISE), row)));
            }
            while next.is_none()
                && let Some((_, row)) = claims.pop()
            {
                let missing = prepared.variables_of(row).len() - inside_counts[row];
                next = prepared.variables_of(row).filter(|&j| !is_inside[j]).nth(random.usize(..missing.max(1)));
            }
        }
    }
    is_inside
}

fn hold(region: &mut Region, j: usize, x: &[f64]) {
    let value = region.clamp(j, if x[j].abs() <= NEGLIGIBLE { 0.0 } else { x[j] });
    region.restrict(j, value, value);
}

/// Holds every nonlinear variable outside a block as it is at `x`.
pub fn hold_all(prepared: &Prepared, is_inside: &[bool], x: &[f64], region: &mut Region) {
    (0..x.len()).filter(|&j| prepared.is_nonlinear[j] && !is_inside[j]).for_each(|j| hold(region, j, x));
}

/// Holds just enough to make the problem linear outside a block. Of a product's factors it takes the one with the
/// narrower range, which tends to be a share or a quality, and so leaves the flows free.
pub fn hold_factors(prepared: &Prepared, is_inside: &[bool], x: &[f64], region: &mut Region) {
    if !prepared.has_hessian() {
        return hold_all(prepared, is_inside, x, region);
    }
    let key = |j: usize| (prepared.implied.range(j).width(), prepared.rows_of(j).len(), j);
    for (a, b) in prepared.hessian_places() {
        let chosen = if key(a) < key(b) { a } else { b };
        if !is_inside[chosen] && !region.is_fixed(a) && !region.is_fixed(b) {
            hold(region, chosen, x);
        }
    }
}
