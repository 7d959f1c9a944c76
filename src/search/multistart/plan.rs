//! Chooses each start. Work is shared among the kinds of start, with more for those that have paid.

use super::ledger::{Ledger, Merit};
use super::sampling::{perturbed_start, random_start};
use crate::controls::Controls;
use crate::model::Checkpoint;
use crate::slp::{Effort, Prepared, Route, default_start, tune};
use fastrand::Rng;

pub struct Plan {
    pub number: usize,
    pub start: Vec<f64>,
    pub effort: Effort,
    kind: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    Anywhere,
    NearBest,
}

#[derive(Clone, Copy)]
struct Kind {
    origin: Origin,
    route: Route,
    planned: f64,
    finished: f64,
    work: f64,
    reward: f64,
}

pub struct Planner<'a> {
    prepared: &'a Prepared<'a>,
    controls: &'a Controls,
    from: Option<&'a Checkpoint>,
    kinds: [Kind; 4],
    planned: usize,
}

impl<'a> Planner<'a> {
    pub fn new(prepared: &'a Prepared<'a>, controls: &'a Controls, from: Option<&'a Checkpoint>) -> Self {
        let kinds = [
            (Origin::Anywhere, Route::Slp),
            (Origin::Anywhere, Route::Barrier),
            (Origin::NearBest, Route::Slp),
            (Origin::NearBest, Route::Barrier),
        ];
        let kinds =
            kinds.map(|(origin, route)| Kind { origin, route, planned: 0.0, finished: 0.0, work: 0.0, reward: 0.0 });
        Self { prepared, controls, from, kinds, planned: 0 }
    }

    /// How many starts may be under way at once. Large models get few starts, so each should know of the last ones.
    pub fn lookahead(&self) -> usize {
        if self.prepared.nonzeros() < 2000 { 8 } else { 4 }
    }

    pub fn next(&mut self, ledger: &Ledger) -> Option<Plan> {
        let (number, is_first) = (self.planned.max(ledger.starts), self.planned == 0);
        if !ledger.wants(number) {
            return None;
        }
        self.planned = number + 1;
        Some(if is_first { self.first(number) } else { self.later(number, ledger) })
    }

    fn first(&self, number: usize) -> Plan {
        let route = self.prepared.preferred_route();
        let effort = Effort {
            route,
            thorough: true,
            iterations: (self.controls.iteration_limit() / 3).max(self.controls.iterlimit),
            ..Effort::COLD
        };
        match self
            .from
            .map(|from| if from.starts > 0 && !from.incumbent.is_empty() { &from.incumbent } else { &from.values })
        {
            Some(start) if !start.is_empty() => {
                Plan { number, start: start.clone(), effort: Effort { warm: true, radius: 0.1, ..effort }, kind: None }
            }
            _ => Plan { number, start: default_start(self.prepared), effort, kind: None },
        }
    }

    fn later(&mut self, number: usize, ledger: &Ledger) -> Plan {
        let mut random = Rng::with_seed(
            (self.controls.seed ^ 0x5EED).wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(number as u64),
        );
        random = random.fork();
        let claim = |kind: &Kind| {
            let each = (kind.work + 0.1 * ledger.typical_work + 1.0) / (kind.finished + 0.1);
            kind.planned * each / (1.0 + kind.reward)
        };
        let mask = tune("MK", 15.0) as usize;
        let usable = (0..self.kinds.len()).filter(|&index| {
            mask >> index & 1 == 1 && (self.kinds[index].origin == Origin::Anywhere || !ledger.base.is_empty())
        });
        let index = usable.min_by(|&a, &b| claim(&self.kinds[a]).total_cmp(&claim(&self.kinds[b]))).unwrap_or(0);
        let kind = &mut self.kinds[index];
        kind.planned += 1.0;
        let (lower, upper) = (&self.prepared.implied_lower, &self.prepared.implied_upper);
        let start = match kind.origin {
            Origin::Anywhere => random_start(self.prepared, lower, upper, &ledger.base, &mut random),
            Origin::NearBest => perturbed_start(self.prepared, lower, upper, &ledger.base, &mut random),
        };
        let floor = 2e7 + 2e5 * self.prepared.nonzeros() as f64;
        let effort = Effort {
            route: kind.route,
            work: floor.max(5.0 * ledger.typical_work),
            penalty: 10f64.powf(tune("PL", -1.5) + tune("PW", 2.5) * random.f64()),
            radius: 0.1 + 0.9 * random.f64(),
            centring: 10f64.powf(tune("CL", -3.0) + tune("CW", 4.0) * random.f64()),
            ..Effort::COLD
        };
        if tune("VM", 0.0) > 0.0 {
            eprintln!(
                "plan {number} {:?} {:?} penalty {:.2e} centring {:.1e}",
                kind.origin, kind.route, effort.penalty, effort.centring
            );
        }
        Plan { number, start, effort, kind: Some(index) }
    }

    pub fn learn(&mut self, plan: &Plan, work: f64, merit: Merit) {
        let Some(kind) = plan.kind.map(|index| &mut self.kinds[index]) else { return };
        kind.finished += 1.0;
        kind.work += work;
        kind.reward += match merit {
            Merit::Improves => 1.0,
            // Falling back into the best optimum is a skill only from far away.
            Merit::MatchesBest if kind.origin == Origin::Anywhere => 0.5 / kind.finished,
            Merit::MatchesBest | Merit::Valid => 0.2 / kind.finished,
            Merit::Nothing => 0.0,
        };
    }
}
