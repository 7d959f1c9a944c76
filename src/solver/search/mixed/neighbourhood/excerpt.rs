//! A neighbourhood of a large problem, searched as a small problem of its own.

use super::{Means, Searched, Walk};
use crate::interpreter::Scales;
use crate::interval::Region;
use crate::solver::local::Prepared;
use crate::solver::presolve::Excerpt;
use crate::solver::search::linear::{Request, propose_in};
use crate::solver::search::setting::Setting;
use crate::solver::search::worker::{Worker, start_at};

/// The work of compiling and lifting an excerpt: fixed, and for each Jacobian entry.
const SETUP_WORK: f64 = 3e5;
const SETUP_WORK_PER_NONZERO: f64 = 1200.0;
/// What a linear excerpt gets: work for each of its rows and variables, up to a share of the turn's.
const LINEAR_WORK_PER_VECTOR: f64 = 1e5;
const LINEAR_BUDGET_SHARE: f64 = 0.7;
/// A local solve in an excerpt ends at this multiple of the turn's work, since other turns wait for it.
const MOST_SOLVE_BUDGETS: f64 = 12.0;

impl Walk {
    pub(super) fn search_excerpt(
        &mut self,
        means: Means,
        region: &Region,
        target: f64,
        worker: &mut Worker,
    ) -> Searched {
        let (Setting { problem, controls, .. }, x) = (worker.setting, region.clamped(self.base.values()));
        let Some(excerpt) = Excerpt::new(problem, region, Some(&x), controls.feastol, &mut worker.findings.work) else {
            return (None, true);
        };
        let (found, has_finished) = if excerpt.problem().is_linear() {
            let size = (excerpt.problem().rows.len() + excerpt.problem().variables.len() + 1) as f64;
            let work = (LINEAR_WORK_PER_VECTOR * size).min(LINEAR_BUDGET_SHARE * worker.budget);
            let guide = worker.random.bool().then_some(&x[..]);
            let request = Request { cutoff: target, relative_gap: 0.0, work, guide };
            let proposal = propose_in(&excerpt, request, controls.feastol, &mut worker.random, &worker.monitor);
            worker.findings.work += proposal.work;
            (proposal.best.map(|best| best.1), proposal.has_finished)
        } else {
            self.search_nonlinear(means, &excerpt, target, worker)
        };
        let found = found.and_then(|x| {
            worker.resume(&self.base);
            let point = worker.offer_values(Region::of(problem).clamped(&x));
            self.is_rough = point.is_valid();
            if let Some(last) = worker.findings.solutions.last_mut().filter(|_| point.is_valid()) {
                last.0.basis.clone_from(&self.base.basis);
            }
            if point.is_valid() { Some(point) } else { worker.complete(&start_at(x)) }
        });
        (found.filter(|point| point.is_valid()), has_finished)
    }

    fn search_nonlinear(
        &mut self,
        means: Means,
        excerpt: &Excerpt,
        target: f64,
        outer: &mut Worker,
    ) -> (Option<Vec<f64>>, bool) {
        let prepared =
            Prepared::new(excerpt.problem(), excerpt.implied().clone(), Scales::after_presolve(excerpt.problem()));
        let setting = Setting::new(&prepared, outer.setting.controls);
        let (mut worker, target) =
            (Worker::new(&setting, &outer.monitor, outer.random.u64(..)), target / excerpt.objective_unit());
        (worker.budget, worker.name) = (outer.budget, "excerpt");
        worker.most_solve_work = MOST_SOLVE_BUDGETS * outer.budget;
        let mut base = worker.offer_values(setting.root.clamped(&excerpt.reduce_point(self.base.values())));
        if means == Means::Linearisation {
            // For the prices of its rows.
            base = worker.complete(&base.state).filter(|point| point.is_valid()).unwrap_or(base);
        }
        let place = |j: usize| excerpt.origins.binary_search(&(j as u32)).ok();
        let mut walk = Walk::new(base, self.share, self.costs.renumbered(place));
        let (_, has_finished) = walk.search(means, setting.root.clone(), target, &mut worker);
        self.costs.merge_renumbered(walk.costs, |j| excerpt.origins.get(j).map(|&origin| origin as usize));
        let findings = worker.finish();
        outer.findings.work += findings.work + SETUP_WORK + SETUP_WORK_PER_NONZERO * prepared.nonzeros() as f64;
        outer.findings.iterations += findings.iterations;
        outer.findings.timings.lp += findings.timings.lp;
        outer.findings.timings.evaluate += findings.timings.evaluate;
        let gains = findings.solutions.into_iter().map(|solution| solution.0).filter(|point| point.objective < target);
        let best = gains.min_by(|a, b| a.objective.total_cmp(&b.objective));
        (best.map(|point| excerpt.restore_point(point.values())), has_finished)
    }
}
