//! The linear relaxation of a lifting over one box after another, each from the cuts and basis of an earlier one.

use super::Bound;
use super::assembly::Assembly;
use super::certificate::{DualBound, dual_bound, emptiness};
use super::cut::Cut;
use super::lifting::Lifting;
use super::separate::Separator;
use crate::interval::{Interval, Region};
use crate::monitor::Monitor;
use crate::solver::lp::{Algorithm, LpStatus, Standing, WarmSimplex};

/// Of the scaled LP.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-9;
const DUAL_TOLERANCE: f64 = 1e-8;
/// A box is empty only if some scaled row must be missed by this much.
pub(super) const EMPTINESS_MARGIN: f64 = 1e-11;
/// A checked bound that is this far below the LP's optimum, relatively, is worth a finer solve.
const NOTABLE_LOSS: f64 = 1e-7;
/// An unbounded LP is solved within these reaches, for a variable and for a term, to find a point worth cutting off.
const ARTIFICIAL_REACHES: (f64, f64) = (1e4, 1e9);
/// A cut is dropped once it has been slack in this many boxes in a row.
const PATIENCE: u8 = 2;
/// A lifting with up to this many terms keeps the rows that rest on the box, and one up to this many starts with them.
const FEW_TERMS: usize = 60;
const MANY_TERMS: usize = 3000;
/// In about nanoseconds, for each element: writing the LP and checking its duals.
pub(super) const ELEMENT_WORK: f64 = 60.0;
/// The same for any box, and for each of the lifting's rows and columns, whether the LP has it or not.
const BOX_WORK: f64 = 1e4;
const COLUMN_WORK: f64 = 60.0;
/// An LP is left once its objective seems this far above the target, relatively.
const CUTOFF_MARGIN: f64 = 1e-5;

#[derive(Clone)]
pub(super) struct HeldCut {
    pub cut: Cut,
    pub standing: Standing,
    slack_boxes: u8,
}

/// What one box hands on to the boxes inside it.
#[derive(Clone)]
pub struct WarmStart {
    pub(super) columns: Vec<Standing>,
    pub(super) rows: Vec<Standing>,
    pub(super) cuts: Vec<HeldCut>,
    /// The last solution, roughly, for scaling.
    pub(super) values: Vec<f32>,
}

impl WarmStart {
    pub fn bytes(&self) -> usize {
        self.rows.len() + self.columns.len() + size_of_val(&self.values[..]) + 2 * size_of_val(&self.cuts[..])
    }
}

pub enum Solved {
    /// The relaxation has a point, and the bound may be none.
    Open(Bound),
    /// It has none, so neither has the box any solution below the target.
    Closed(Bound),
    /// A limit cut the solve short. Its duals still give a bound.
    Stopped(Bound),
    Failed,
}

pub struct Relaxation<'a> {
    pub(super) lifting: &'a Lifting<'a>,
    pub(super) assembly: Assembly,
    pub(super) simplex: WarmSimplex,
    pub(super) state: WarmStart,
    pub(super) point: Vec<f64>,
    pub(super) checked: DualBound,
    /// The most work that one LP may take.
    pub work_limit: f64,
    /// In about nanoseconds, since it was last taken.
    pub(super) work: f64,
}

impl<'a> Relaxation<'a> {
    pub fn new(lifting: &'a Lifting<'a>) -> Self {
        let simplex = WarmSimplex::new(PRIMAL_TOLERANCE, DUAL_TOLERANCE);
        let checked = DualBound { value: f64::NEG_INFINITY, reduced_costs: Vec::new() };
        Self {
            lifting,
            assembly: Assembly::new(),
            simplex,
            state: Self::cold(lifting),
            point: Vec::new(),
            checked,
            work: 0.0,
            work_limit: f64::INFINITY,
        }
    }

    fn cold(lifting: &Lifting) -> WarmStart {
        let (columns, rows) = (lifting.columns.len(), lifting.rows.len());
        WarmStart {
            columns: vec![Standing::AtLower; columns],
            rows: vec![Standing::Basic; rows],
            cuts: Vec::new(),
            values: vec![0.0; columns],
        }
    }

    /// `start` must come from a box that holds `region`.
    pub fn begin(&mut self, region: &Region, start: Option<&WarmStart>) {
        match start {
            Some(start) => self.state.clone_from(start),
            None => {
                self.state = Self::cold(self.lifting);
                let open_terms =
                    self.lifting.terms.iter().filter(|term| !region.is_fixed(term.column as usize)).count();
                if open_terms <= MANY_TERMS {
                    self.add_found(region, |separator| separator.envelopes());
                }
            }
        }
    }

    /// Ages the cuts, so it is called once for a box.
    pub fn warm_start(&mut self) -> WarmStart {
        let keeps_envelopes = self.lifting.terms.len() <= FEW_TERMS;
        self.state.cuts.retain_mut(|held| {
            held.slack_boxes = if held.standing == Standing::Basic { held.slack_boxes.saturating_add(1) } else { 0 };
            held.slack_boxes <= PATIENCE || keeps_envelopes && !matches!(held.cut, Cut::Fixed(_))
        });
        self.state.clone()
    }

    /// As it stands, to come back to.
    pub fn saved(&self) -> WarmStart {
        self.state.clone()
    }

    /// Bounds that follow hold only for the solutions that the cut keeps.
    pub fn add_cut(&mut self, cut: Cut) {
        self.state.cuts.push(HeldCut { cut, standing: Standing::Basic, slack_boxes: 0 });
    }

    fn add_found(&mut self, region: &Region, find: impl FnOnce(&mut Separator)) -> usize {
        let mut separator = Separator::new(self.lifting, region);
        find(&mut separator);
        self.work += separator.work;
        separator.cuts.into_iter().map(|(cut, _)| self.add_cut(cut)).count()
    }

    /// Adds the cuts that the last solution breaks by a relative `tolerance`. Returns how many.
    pub fn separate(&mut self, region: &Region, tolerance: f64, is_thorough: bool) -> usize {
        let point = std::mem::take(&mut self.point);
        let count = self.add_found(region, |separator| {
            separator.is_thorough = is_thorough;
            separator.separate(&point, tolerance)
        });
        self.point = point;
        count
    }

    /// Adds the tangents at a point of the problem itself.
    pub fn touch(&mut self, region: &Region, x: &[f64]) -> usize {
        let z = self.lifting.lift(x);
        self.add_found(region, |separator| separator.touch(&z))
    }

    /// The last solution, with a value for every column.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    pub fn work(&self) -> f64 {
        self.work
    }

    pub fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.work)
    }

    /// The box may have lost its solutions at `target` or above, so the bound is at most that.
    pub fn solve(&mut self, region: &Region, target: f64, monitor: &Monitor) -> Solved {
        self.assembly.write(self.lifting, region, &self.state);
        self.simplex.work_limit = self.work_limit;
        let solved = self.solve_program(region, target, monitor);
        let program = &self.assembly.program;
        self.work += self.simplex.take_work()
            + ELEMENT_WORK * program.elements.len() as f64
            + BOX_WORK
            + COLUMN_WORK * (self.lifting.rows.len() + region.dimension()) as f64;
        solved
    }

    fn solve_program(&mut self, region: &Region, target: f64, monitor: &Monitor) -> Solved {
        let program = &self.assembly.program;
        self.simplex.load_at(program, &self.assembly.basis);
        let check = |simplex: &WarmSimplex| dual_bound(program, &program.costs, simplex.duals());
        let cutoff = (target - self.assembly.constant) / self.assembly.unit;
        self.simplex.cutoff = cutoff + CUTOFF_MARGIN * cutoff.abs().max(1.0);
        let mut status = self.simplex.solve(monitor);
        self.simplex.cutoff = f64::INFINITY;
        if self.simplex.was_cut_off() {
            let bound = self.lifting.bound(self.assembly.restored(check(&self.simplex).value));
            if bound.value() >= target {
                return Solved::Closed(bound.at_most(target));
            }
            status = self.simplex.solve(monitor);
        }
        if status == LpStatus::Infeasible
            && let Some(empty) =
                emptiness(program, self.simplex.infeasibility_ray(), EMPTINESS_MARGIN, monitor, &mut self.work)
        {
            return Solved::Closed(Bound::from(empty).at_most(target));
        } else if matches!(status, LpStatus::Infeasible | LpStatus::Failed) {
            self.work += 2.0 * program.work(0);
            status = self
                .simplex
                .by_clp(|clp, program| clp.solve_checked(program, Algorithm::Primal, DUAL_TOLERANCE, monitor));
        }
        self.checked.value = f64::NEG_INFINITY;
        if status == LpStatus::Stopped {
            self.checked = check(&self.simplex);
            self.read_solution(region);
            return Solved::Stopped(self.lifting.bound(self.assembly.restored(self.checked.value)).at_most(target));
        } else if status == LpStatus::Optimal {
            self.checked = check(&self.simplex);
            let (claimed, proved) =
                (self.assembly.restored(self.simplex.objective()), self.assembly.restored(self.checked.value));
            if claimed - proved > NOTABLE_LOSS * claimed.abs().max(NOTABLE_LOSS.sqrt()) {
                self.work += 2.0 * program.work(0);
                status = self.simplex.by_clp(|clp, program| clp.sharpen(program, true, DUAL_TOLERANCE, monitor));
                let finer = check(&self.simplex);
                if finer.value > self.checked.value {
                    self.checked = finer;
                }
            }
        }
        if status == LpStatus::Unbounded || status == LpStatus::Optimal && self.checked.value == f64::NEG_INFINITY {
            status = self.solve_within_reach(monitor);
        }
        if status != LpStatus::Optimal {
            return Solved::Failed;
        }
        self.read_solution(region);
        Solved::Open(self.lifting.bound(self.assembly.restored(self.checked.value)).at_most(target))
    }

    fn solve_within_reach(&mut self, monitor: &Monitor) -> LpStatus {
        let Assembly { program, columns, scales, .. } = &self.assembly;
        let (mut lower, mut upper) = (program.column_lower.clone(), program.column_upper.clone());
        for (place, &column) in columns.iter().enumerate().filter(|(_, column)| scales[**column as usize] > 0.0) {
            let is_variable = (column as usize) < self.lifting.problem.variables.len();
            let reach = if is_variable { ARTIFICIAL_REACHES.0 } else { ARTIFICIAL_REACHES.1 } / scales[column as usize];
            let inner = Interval::new(lower[place], upper[place]).nearest(0.0);
            let reach = reach.max(ARTIFICIAL_REACHES.0 * inner.abs());
            lower[place] = if lower[place].is_finite() { lower[place] } else { inner - reach };
            upper[place] = if upper[place].is_finite() { upper[place] } else { inner + reach };
        }
        self.simplex.load_at(program, &self.assembly.basis);
        self.simplex.set_column_bounds(&lower, &upper);
        let status = self.simplex.solve(monitor);
        if status == LpStatus::Optimal {
            self.checked = dual_bound(program, &program.costs, self.simplex.duals());
        }
        status
    }

    pub(super) fn read_solution(&mut self, region: &Region) {
        let (basis, state, Assembly { columns, scales, origins, .. }) =
            (self.simplex.basis(), &mut self.state, &self.assembly);
        self.point.clear();
        self.point.extend_from_slice(&region.lower[..scales.len()]);
        for ((&column, value), standing) in columns.iter().zip(self.simplex.values()).zip(basis.columns) {
            let column = column as usize;
            self.point[column] = region.clamp(column, value * scales[column]);
            state.columns[column] = standing;
            // A point at an artificial bound says nothing about sizes.
            state.values[column] = if self.checked.value.is_finite() { self.point[column] as f32 } else { 0.0 };
        }
        state.rows.fill(Standing::Basic);
        state.cuts.iter_mut().for_each(|held| held.standing = Standing::Basic);
        for (&(origin, _), standing) in origins.iter().zip(basis.rows) {
            match (origin as usize).checked_sub(state.rows.len()) {
                Some(cut) => state.cuts[cut].standing = standing,
                None => state.rows[origin as usize] = standing,
            }
        }
    }
}
