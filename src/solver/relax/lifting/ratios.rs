//! The range of a quotient, from a row in its dividend and divisor alone. `amount >= 150 * time` says that
//! `amount / time` is at least 150, which the ranges of the two cannot show.

use super::LinearRow;
use super::builder::Builder;
use crate::interval::Interval;
use crate::model::Binary;
use crate::solver::presolve::Rule;

impl Builder<'_> {
    pub fn narrow_quotients(&mut self, rows: &[LinearRow], feastol: f64) {
        // A valid point may miss a row by a share of its largest term, or of one.
        let slack = Interval::new(-feastol, feastol);
        let loose = |weight: f64| (Interval::ONE + slack).scaled(weight);
        for row in rows {
            let [first, second] = row.entries[..] else { continue };
            for (dividend, divisor) in [(first, second), (second, first)] {
                let Some(column) = self.find(&Rule::Binary(Binary::Divide, dividend.0, divisor.0)) else { continue };
                // Where the divisor is zero the quotient has no value, so the point is no solution.
                let divided = (row.bounds + slack) * self.ranges.range(divisor.0 as usize).reciprocal();
                let implied = (divided - loose(divisor.1)) * loose(dividend.1).reciprocal();
                let range = implied.intersect(self.ranges.range(column as usize));
                if !range.is_empty() {
                    self.ranges.set(column as usize, range);
                }
            }
        }
    }
}
