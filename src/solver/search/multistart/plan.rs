//! Chooses each start. Work is shared among the kinds of start, with more for those that have paid.

use super::ledger::{Ledger, Merit};
use super::sampling::{perturbed_start, random_start};
use crate::controls::Controls;
use crate::model::Checkpoint;
use crate::solver::local::{Effort, Prepared, Route, default_start};
use fastrand::Rng;

/// The starts under way at once, on models with fewer Jacobian entries than a large one and on the others.
pub const LARGE_MODEL_NONZEROS: usize = 2000;
const SMALL_MODEL_LOOKAHEAD: usize = 8;
const LARGE_MODEL_LOOKAHEAD: usize = 4;
/// A trust radius that keeps a resumed solve near its point.
const RESUMED_RADIUS: f64 = 0.1;
/// A start's work limit: fixed and for each Jacobian entry, or a multiple of a typical start's if that is more.
const START_WORK: f64 = 2e7;
const START_WORK_PER_NONZERO: f64 = 2e5;
const START_WORK_OVER_TYPICAL: f64 = 5.0;
/// The ranges of a start's penalty, trust radius and barrier parameter, each drawn on a logarithmic scale.
const PENALTIES: (f64, f64) = (0.3, 10.0);
const RADII: (f64, f64) = (0.1, 1.0);
const CENTRINGS: (f64, f64) = (1e-3, 10.0);
/// A kind's mean work counts this many typical starts, so that it has one before its first.
const PRIOR_STARTS: f64 = 0.1;
/// Rewards, where a gain earns one: for reaching the best again, for any valid point, and in advance.
const MATCH_REWARD: f64 = 0.5;
const VALID_REWARD: f64 = 0.2;
const HEAD_START_PER_NONZERO: f64 = 1e-3;

/// A bilinear model this large may not finish a relaxed start in time, so it first gets a valid point, with this work.
const DEAR_MODEL_NONZEROS: usize = 40_000;
const LANDING_WORK_PER_NONZERO: f64 = 1e4;
/// Starts leave the core once so many more have failed on it than have not.
const FIRST_CORE_CREDIT: isize = 2;

pub struct Plan {
    pub start: Vec<f64>,
    pub effort: Effort,
    pub is_near_best: bool,
    pub kind: Option<usize>,
    /// Whether it is solved on the problem's core.
    pub takes_core: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    Anywhere,
    NearBest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Manner {
    /// SLP from weights so light that the first LPs are a relaxation, which the rising weights slowly tighten.
    Relaxed,
    /// SLP that keeps to the rows from the first step.
    Firm,
    Barrier,
}

struct Kind {
    origin: Origin,
    manner: Manner,
    planned: f64,
    finished: f64,
    work: f64,
    reward: f64,
}

pub struct Planner<'a> {
    prepared: &'a Prepared<'a>,
    controls: &'a Controls,
    from: Option<&'a Checkpoint>,
    kinds: Vec<Kind>,
    planned: usize,
    is_bilinear: bool,
    lands_first: bool,
    core_credit: isize,
}

impl<'a> Planner<'a> {
    pub fn new(
        prepared: &'a Prepared<'a>,
        controls: &'a Controls,
        from: Option<&'a Checkpoint>,
        has_core: bool,
    ) -> Self {
        let is_bilinear = controls.starts != 1 && prepared.is_multilinear();
        let kind = |origin, manner| {
            // A large bilinear model gets few starts, too few to learn that relaxed ones suit it.
            let head_start = if is_bilinear && manner == Manner::Relaxed {
                1.0 + HEAD_START_PER_NONZERO * prepared.nonzeros() as f64
            } else {
                0.0
            };
            Kind { origin, manner, planned: 0.0, finished: 0.0, work: 0.0, reward: head_start }
        };
        let manners = [Manner::Relaxed, Manner::Firm, Manner::Barrier];
        let kinds = manners
            .iter()
            .flat_map(|&manner| [Origin::NearBest, Origin::Anywhere].map(|origin| kind(origin, manner)))
            .collect();
        let lands_first =
            is_bilinear && prepared.nonzeros() >= DEAR_MODEL_NONZEROS && from.is_none() && controls.starts == 0;
        let core_credit = if has_core { FIRST_CORE_CREDIT } else { 0 };
        Self { prepared, controls, from, kinds, planned: 0, is_bilinear, lands_first, core_credit }
    }

    /// How many starts may be under way at once. Large models get few starts, so each should know of the last ones.
    pub fn lookahead(&self) -> usize {
        if self.prepared.nonzeros() < LARGE_MODEL_NONZEROS { SMALL_MODEL_LOOKAHEAD } else { LARGE_MODEL_LOOKAHEAD }
    }

    /// Whether further starts may begin before the first has shown what one costs.
    pub fn starts_blindly(&self) -> bool {
        self.is_bilinear || self.prepared.nonzeros() < LARGE_MODEL_NONZEROS
    }

    pub fn next(&mut self, ledger: &Ledger) -> Option<Plan> {
        let (number, is_first) = (self.planned.max(ledger.starts), self.planned == 0);
        if !ledger.wants(number) {
            return None;
        }
        self.planned = number + 1;
        Some(match number {
            0 if self.lands_first => self.landing(),
            1 if self.lands_first => Plan { takes_core: self.core_credit > 0, ..self.first() },
            _ if is_first => self.first(),
            _ => self.later(number, ledger),
        })
    }

    /// A short solve that keeps to the rows.
    fn landing(&self) -> Plan {
        let work = LANDING_WORK_PER_NONZERO * self.prepared.nonzeros() as f64;
        Plan {
            start: default_start(self.prepared),
            effort: Effort { work, ..Effort::COLD },
            is_near_best: false,
            kind: None,
            takes_core: false,
        }
    }

    fn first(&self) -> Plan {
        let effort = Effort::thorough(self.prepared, self.controls);
        let resumed = self
            .from
            .map(|from| if from.starts > 0 && !from.incumbent.is_empty() { &from.incumbent } else { &from.values });
        match resumed.filter(|start| !start.is_empty()) {
            Some(start) => Plan {
                start: start.clone(),
                effort: Effort { warm: true, radius: RESUMED_RADIUS, ..effort },
                is_near_best: false,
                kind: None,
                takes_core: false,
            },
            None => {
                Plan { start: default_start(self.prepared), effort, is_near_best: false, kind: None, takes_core: false }
            }
        }
    }

    fn later(&mut self, number: usize, ledger: &Ledger) -> Plan {
        // Forking mixes the bits, so that neighbouring numbers give unrelated streams.
        let mut random = Rng::with_seed(Rng::with_seed(self.controls.seed).u64(..) ^ number as u64).fork();
        let index = self.neediest_kind(ledger);
        let kind = &mut self.kinds[index];
        kind.planned += 1.0;
        let region = &self.prepared.implied;
        let start = match kind.origin {
            Origin::Anywhere => random_start(self.prepared, region, &ledger.base, &mut random),
            Origin::NearBest => perturbed_start(self.prepared, region, &ledger.base, &mut random),
        };
        let mut between = |(least, most): (f64, f64)| least * (most / least).powf(random.f64());
        let effort = Effort {
            route: if kind.manner == Manner::Barrier { Route::Barrier } else { Route::Slp },
            work: (START_WORK + START_WORK_PER_NONZERO * self.prepared.nonzeros() as f64)
                .max(START_WORK_OVER_TYPICAL * ledger.typical_work)
                .min(if self.is_bilinear { f64::INFINITY } else { ledger.start_limit() }),
            penalty: if kind.manner == Manner::Relaxed {
                self.prepared.relaxing_penalty() * between(PENALTIES)
            } else {
                between(PENALTIES)
            },
            radius: between(RADII),
            centring: between(CENTRINGS),
            ..Effort::COLD
        };
        Plan {
            start,
            effort,
            is_near_best: kind.origin == Origin::NearBest,
            kind: Some(index),
            takes_core: self.core_credit > 0,
        }
    }

    /// The kind that will have had the least work for its reward, once it has had this start too.
    fn neediest_kind(&self, ledger: &Ledger) -> usize {
        let claim = |index: usize| {
            let kind = &self.kinds[index];
            let each = (kind.work + PRIOR_STARTS * ledger.typical_work + 1.0) / (kind.finished + PRIOR_STARTS);
            (kind.planned + 1.0) * each / (1.0 + kind.reward)
        };
        let usable = (0..self.kinds.len())
            .filter(|&index| self.kinds[index].origin == Origin::Anywhere || !ledger.base.is_empty())
            .filter(|&index| self.kinds[index].manner == Manner::Barrier || !ledger.wants_barrier());
        usable.min_by(|&a, &b| claim(a).total_cmp(&claim(b))).unwrap_or_default()
    }

    pub fn learn(&mut self, plan: &Plan, work: f64, merit: Merit) {
        self.core_credit += isize::from(plan.takes_core) * if merit == Merit::Nothing { -1 } else { 1 };
        let Some(kind) = plan.kind.map(|index| &mut self.kinds[index]) else { return };
        kind.finished += 1.0;
        kind.work += work;
        kind.reward += match merit {
            Merit::Improves => 1.0,
            // Falling back into the best optimum is a skill only from far away.
            Merit::MatchesBest if kind.origin == Origin::Anywhere => MATCH_REWARD / kind.finished,
            Merit::MatchesBest | Merit::Valid => VALID_REWARD / kind.finished,
            Merit::Nothing => 0.0,
        };
    }
}
