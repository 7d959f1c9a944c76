//! The last resort for a first solution: any integers that the relaxation's rows allow, whatever they cost.

use super::stand_in::{CutPool, StandIn};
use crate::solver::search::linear::Hunt;
use crate::solver::search::worker::{Worker, start_at};
use std::time::Instant;

/// Where this many plans could not be completed, it is the nonlinear rows that are hard, and not the integers.
const MOST_FAILED_PLANS: usize = 3;

#[derive(Default)]
pub struct AnyPlan {
    /// It lasts over many turns, since it needs longer than one to learn which choices are hard.
    hunt: Option<Hunt>,
    failed_plans: usize,
    pub has_given_up: bool,
    /// Over all its turns.
    pub work: f64,
}

impl AnyPlan {
    pub fn run(&mut self, pool: &CutPool, worker: &mut Worker) {
        let (setting, began) = (worker.setting, Instant::now());
        let Worker { budget, random, monitor, findings, .. } = worker;
        if self.hunt.is_none() {
            let mut stand_in = StandIn::relaxation(setting, &setting.root, pool);
            stand_in.aim_anywhere(random);
            self.hunt = Hunt::new(&stand_in.linear, setting.controls.feastol, &mut findings.work);
        }
        let plan = self.hunt.as_mut().and_then(|hunt| hunt.go_on(*budget, random, monitor, &mut findings.work));
        self.work += findings.work;
        findings.timings.lp += began.elapsed().as_secs_f64();
        self.has_given_up = plan.is_none() && self.hunt.as_ref().is_none_or(Hunt::is_exhausted);
        if let Some(mut plan) = plan {
            self.hunt = None;
            plan.truncate(setting.problem.variables.len());
            self.failed_plans += usize::from(!worker.complete(&start_at(plan)).is_some_and(|point| point.is_valid()));
            self.has_given_up = self.failed_plans == MOST_FAILED_PLANS;
        }
    }
}
