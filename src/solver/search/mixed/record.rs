//! What the search has found so far. It lives on the calling thread, and tells the observer.

use crate::controls::Method;
use crate::model::{Checkpoint, Standing, Timings};
use crate::monitor::{Event, Monitor};
use crate::solver::relax::{Bound, Gap};
use crate::solver::search::prover::{self, Prover};
use crate::solver::search::setting::Setting;
use crate::solver::search::tree::{Part, Tree};
use crate::solver::search::worker::{Candidate, Findings};

const ELITE: usize = 6;
/// The relative gains that count as progress, and that are reported.
const NOTABLE_GAIN: f64 = 1e-6;
const REPORTED_GAIN: f64 = 1e-8;
/// Solutions that differ in no more than one choice in this many compete for one place in the elite.
const CHOICES_PER_DIFFERENCE: usize = 25;
/// The work to spend without a gain, for each Jacobian entry and within bounds, and the work in
/// all as a multiple of that. A large problem may spend all of it on a first solution.
const PATIENCE_PER_NONZERO: f64 = 2e6;
const LEAST_PATIENCE: f64 = 3e10;
const MOST_PATIENCE: f64 = 3e11;
const MOST_WORK_OVER_PATIENCE: f64 = 10.0;

pub struct Record<'a> {
    setting: &'a Setting<'a>,
    monitor: &'a Monitor<'a>,
    /// The best solutions that differ in their choices, the incumbent first.
    pub elite: Vec<Candidate>,
    pub nearest_miss: Option<Candidate>,
    pub unbounded: Option<Candidate>,
    pub bound: Bound,
    pub prover: Prover,
    pub closing: Vec<Standing>,
    /// Whether some search has run out of choices to try.
    pub has_finished: bool,
    pub work: f64,
    pub work_at_last_gain: f64,
    pub nodes: usize,
    pub open: usize,
    pub iterations: usize,
    pub timings: Timings,
}

impl<'a> Record<'a> {
    pub fn new(setting: &'a Setting<'a>, monitor: &'a Monitor<'a>, from: Option<&Checkpoint>) -> Self {
        let prover = Prover::new(setting.prepared, setting.controls);
        Self {
            setting,
            monitor,
            elite: Vec::new(),
            nearest_miss: None,
            unbounded: None,
            bound: prover.bound,
            prover,
            closing: Vec::new(),
            has_finished: false,
            work: 0.0,
            work_at_last_gain: 0.0,
            nodes: from.map_or(0, |from| from.nodes),
            open: 0,
            iterations: from.map_or(0, |from| from.iterations),
            timings: Timings::default(),
        }
    }

    pub fn best(&self) -> f64 {
        self.elite.first().map_or(f64::INFINITY, |best| best.objective)
    }

    /// A minimised value in the model's own sense.
    pub fn own(&self, value: f64) -> Option<f64> {
        value.is_finite().then(|| self.setting.problem.sense.sign() * value)
    }

    pub fn gap_is_closed(&self) -> bool {
        self.setting.gap.is_closed(self.best(), self.bound)
    }

    pub fn has_stalled(&self) -> bool {
        let patience =
            (PATIENCE_PER_NONZERO * self.setting.prepared.nonzeros() as f64).clamp(LEAST_PATIENCE, MOST_PATIENCE);
        let is_empty_handed = self.setting.is_large && self.elite.is_empty();
        self.work - self.work_at_last_gain > patience && !is_empty_handed
            || self.work > MOST_WORK_OVER_PATIENCE * patience
    }

    /// Whether a proof or a limit ends the search. Except in a global search, so does a long stretch without a gain.
    pub fn is_over(&self) -> bool {
        let controls = self.setting.controls;
        self.gap_is_closed()
            || self.unbounded.is_some()
            || self.monitor.should_stop()
            || controls.nodelimit > 0 && self.nodes >= controls.nodelimit
            || controls.method == Method::Global && self.prover.is_out_of_memory()
            || controls.nodelimit == 0
                && self.has_stalled()
                && (controls.method != Method::Global || self.prover.has_ended())
    }

    pub fn nodes_left(&self) -> usize {
        match self.setting.controls.nodelimit {
            0 => usize::MAX,
            limit => limit.saturating_sub(self.nodes),
        }
    }

    /// Returns whether the incumbent improved.
    pub fn enter(&mut self, findings: Findings) -> bool {
        let before = self.best();
        self.work += findings.work;
        self.nodes += findings.nodes;
        self.iterations += findings.iterations;
        self.timings.evaluate += findings.timings.evaluate;
        self.timings.lp += findings.timings.lp;
        self.unbounded = self.unbounded.take().or(findings.unbounded);
        let misses = self.nearest_miss.take().into_iter().chain(findings.nearest_miss);
        self.nearest_miss = misses.min_by(|a, b| a.violation.total_cmp(&b.violation));
        findings.solutions.into_iter().for_each(|(point, found_by)| self.admit(point, found_by));
        let has_improved = self.best() < Gap::new(NOTABLE_GAIN, 1.0).cutoff(before);
        if has_improved {
            self.work_at_last_gain = self.work;
        }
        has_improved
    }

    fn admit(&mut self, point: Candidate, found_by: &'static str) {
        if let Some(objective) =
            self.own(point.objective).filter(|_| point.objective < Gap::new(REPORTED_GAIN, 1.0).cutoff(self.best()))
        {
            self.monitor.notify(Event::IntegerSolution { objective, values: point.values(), found_by });
        }
        let reach = self.setting.choices.len() / CHOICES_PER_DIFFERENCE;
        let is_near = |other: &Candidate| self.setting.distance(other.values(), point.values()) <= reach;
        if self.elite.iter().all(|other| other.objective > point.objective || !is_near(other)) {
            self.elite.retain(|other| !is_near(other));
            self.elite.insert(self.elite.partition_point(|other| other.objective <= point.objective), point);
            self.elite.truncate(ELITE);
        }
    }

    pub fn take_from_tree(&mut self, tree: &Tree) {
        self.has_finished |= tree.has_finished();
        self.bound = self.bound.max(tree.bound());
    }

    pub fn take_back(&mut self, part: Part, work: f64) {
        self.prover.take_back(part, work, self.best());
        (self.open, self.bound) = (self.prover.tree().open_count(), self.bound.max(self.prover.bound));
        self.has_finished |= self.prover.tree().has_finished()
            || self.prover.is_blind() && self.setting.controls.method == Method::Global;
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let incumbent = self.elite.first().map_or(Vec::new(), |best| best.values().to_vec());
        let values =
            self.elite.first().or(self.nearest_miss.as_ref()).map_or(Vec::new(), |point| point.values().to_vec());
        Checkpoint { values, incumbent, iterations: self.iterations, nodes: self.nodes, ..Checkpoint::default() }
    }

    pub fn report(&mut self) {
        let (incumbent, bound) = (self.own(self.best()), self.own(self.bound.value().min(self.best())));
        self.monitor.notify(Event::Tree { nodes: self.nodes, open: self.open, incumbent, bound });
        prover::note(&mut self.closing, Standing { nodes: self.nodes, incumbent, bound });
        self.monitor.notify(Event::Resumable(&|| self.checkpoint()));
    }
}
