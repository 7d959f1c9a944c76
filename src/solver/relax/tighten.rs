//! Shrinks a box by what the relaxation shows: by its reduced costs, and by optimising single columns over it.

use super::Empty;
use super::assembly::Assembly;
use super::certificate::{dual_bound, emptiness};
use super::cut::{Cut, Plane};
use super::relaxation::{ELEMENT_WORK, EMPTINESS_MARGIN, Relaxation};
use crate::interval::{Interval, Region};
use crate::monitor::Monitor;
use crate::solver::lp::LpStatus;
use std::sync::Arc;

/// A reduced cost must take this share off a range to be worth a change.
const LEAST_TIGHTENING: f64 = 0.05;
/// A bound that some solution of the LP has come this near to, as a share of the range, is not worth optimising.
const REACHED: f64 = 0.05;
/// A bound from an LP is loosened by this share of the column's scale, or the next LP could lose its interior.
const ROOM: f64 = 1e-9;

impl Relaxation<'_> {
    /// Minimises and maximises each of `columns` over the relaxation's points below `target`, for about `budget` of work.
    /// Returns the columns that changed, or that nothing below `target` is left.
    pub fn tighten_by_optimisation(
        &mut self,
        region: &mut Region,
        columns: &[u32],
        target: f64,
        budget: f64,
        monitor: &Monitor,
    ) -> Result<Vec<usize>, Empty> {
        let (saved, objective, limit) = (self.saved(), &self.lifting.objective, self.work + budget);
        if target.is_finite() {
            let lower =
                (Interval::point(objective.constant) - Interval::point(self.lifting.highest_below(target))).lower;
            self.add_cut(Cut::Fixed(Arc::new(Plane {
                entries: objective.linear.iter().map(|&(j, cost)| (j, -cost)).collect(),
                lower,
            })));
        }
        self.assembly.write(self.lifting, region, &self.state);
        self.state = saved;
        self.simplex.load_at(&self.assembly.program, &self.assembly.basis);
        let start = |&column: &u32| {
            if self.point.is_empty() { Interval::EMPTY } else { Interval::point(self.point[column as usize]) }
        };
        let (mut reached, mut changed): (Vec<Interval>, _) = (columns.iter().map(start).collect(), Vec::new());
        for (index, sign) in [1.0, -1.0].into_iter().flat_map(|sign| (0..columns.len()).map(move |index| (index, sign)))
        {
            let (column, range) = (columns[index] as usize, region.range(columns[index] as usize).scaled(sign));
            let (scale, unreached) = (self.assembly.scales[column], reached[index].scaled(sign).lower - range.lower);
            if scale == 0.0 || range.is_finite() && unreached <= REACHED * range.width() {
                continue;
            } else if self.work > limit || monitor.should_stop() {
                break;
            }
            self.assembly.write_costs(0.0, &[(column as u32, sign)], region);
            let program = &self.assembly.program;
            self.simplex.set_costs(&program.costs);
            let status = self.simplex.solve(monitor);
            self.work += self.simplex.take_work() + 0.5 * ELEMENT_WORK * program.elements.len() as f64;
            match status {
                LpStatus::Optimal => {}
                LpStatus::Unbounded => continue,
                LpStatus::Infeasible => {
                    return emptiness(
                        program,
                        self.simplex.infeasibility_ray(),
                        EMPTINESS_MARGIN,
                        monitor,
                        &mut self.work,
                    )
                    .map_or(Ok(changed), Err);
                }
                LpStatus::Stopped | LpStatus::Failed => break,
            }
            for (&other, reached) in columns.iter().zip(&mut reached) {
                let value = self
                    .assembly
                    .place(other)
                    .map(|place| self.simplex.values()[place] * self.assembly.scales[other as usize]);
                *reached = value.map_or(*reached, |value| reached.hull(Interval::point(value)));
            }
            let least =
                self.assembly.restored(dual_bound(program, &program.costs, self.simplex.duals()).value) - ROOM * scale;
            if least > range.lower {
                region.set(column, Interval::new(least.min(range.upper), range.upper).scaled(sign));
                self.assembly.restrict(column as u32, region.range(column));
                self.simplex
                    .set_column_bounds(&self.assembly.program.column_lower, &self.assembly.program.column_upper);
                changed.push(column);
            }
        }
        Ok(changed)
    }

    /// Takes from the box what the last solve's reduced costs put at `target` or above. Returns the columns that changed.
    pub fn tighten_by_reduced_costs(&self, region: &mut Region, target: f64) -> Vec<usize> {
        let Assembly { program, columns, scales, unit, .. } = &self.assembly;
        let room = Interval::point(self.lifting.highest_below(target))
            - Interval::point(self.assembly.restored(self.checked.value));
        let mut changed = Vec::new();
        if !room.is_finite() || !target.is_finite() || room.upper < 0.0 {
            return changed;
        }
        for (place, cost) in self.checked.reduced_costs.iter().enumerate().filter(|(_, cost)| !cost.contains(0.0)) {
            let (column, scale) = (columns[place] as usize, scales[columns[place] as usize]);
            // The column may cost what the bound has charged it, and the room besides.
            let own = Interval::new(program.column_lower[place], program.column_upper[place]);
            let charged = Interval::point((*cost * own).lower);
            let implied = Interval::new(f64::NEG_INFINITY, (room.scaled(unit.recip()) + charged).upper)
                .cofactor(*cost)
                .scaled(scale);
            let (old, new) = (region.range(column), implied.clamped(region.range(column)));
            let is_gain = new.width() < (1.0 - LEAST_TIGHTENING) * old.width()
                || self.lifting.is_integer(column as u32) && new != old;
            if scale > 0.0 && is_gain {
                region.set(column, new);
                changed.push(column);
            }
        }
        changed
    }
}
