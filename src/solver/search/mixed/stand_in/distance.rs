//! Rows and objectives in the distance from a choice of integers.

use super::StandIn;
use crate::interval::Region;
use crate::model::{Body, Sense};
use crate::solver::search::setting::Setting;

/// What an integer's weight loses for each unit that it is from whole, and how much of it is left to chance.
const DOUBT: f64 = 1.9;
const CHANCE: f64 = 0.1;

/// Over the integers that are at a bound of `region` in `x`.
pub fn distance(setting: &Setting, region: &Region, x: &[f64]) -> Body {
    let mut body = Body::default();
    for &j in setting.integers.iter().filter(|&&j| !region.is_fixed(j)) {
        for (bound, sign) in [(region.lower[j], 1.0), (region.upper[j], -1.0)] {
            if x[j].round() == bound {
                body.constant -= sign * bound;
                body.linear.push((j as u32, sign));
            }
        }
    }
    body
}

impl StandIn<'_> {
    /// Rules out the binaries of `x`.
    pub fn exclude(&mut self, x: &[f64]) {
        self.linear.add_row(1.0, f64::INFINITY, &mut distance(self.setting, &self.setting.root, x));
    }

    /// Seeks only to be near the rounding of `x`, caring most for the integers that are nearly whole.
    pub fn aim_at(&mut self, x: &[f64], random: &mut fastrand::Rng) {
        let mut distance = distance(self.setting, &self.region, x);
        for (j, weight) in &mut distance.linear {
            *weight *= 1.0 - DOUBT * (x[*j as usize] - x[*j as usize].round()).abs() + CHANCE * random.f64();
        }
        self.linear.set_objective(Sense::Minimize, distance);
    }

    /// Gives the integers random costs. With no costs at all, every pivot of the dual method would be a tie.
    pub fn aim_anywhere(&mut self, random: &mut fastrand::Rng) {
        let bounded = self.setting.integers.iter().filter(|&&j| self.region.lower[j].is_finite());
        let linear = bounded.map(|&j| (j as u32, 1.0 + random.f64())).collect();
        self.linear.set_objective(Sense::Minimize, Body { linear, ..Body::default() });
    }
}
