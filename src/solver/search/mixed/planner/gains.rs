//! What a large problem makes of a turn's gain: credit for its method, and a graft on a gain that was made beside it.

use super::{CREDIT_DECAY, GAINING_TURNS, Planner};
use crate::solver::search::mixed::record::Record;
use crate::solver::search::worker::{Candidate, Findings};

/// A value has changed if it has moved by this share.
const CHANGED: f64 = 1e-6;

impl Planner<'_> {
    /// From 0 to 2, and 1 for a turn that gained as fast as those of late.
    pub(super) fn credit_for_gain(&mut self, findings: &Findings, best: f64) -> Option<f64> {
        let found = findings.solutions.iter().map(|solution| solution.0.objective).reduce(f64::min)?;
        // A walk's gain can be grafted, so it counts even if another has gained more meanwhile.
        let before =
            findings.origin.as_ref().filter(|_| self.idle_turns < GAINING_TURNS).map_or(best, |it| it.objective);
        if before.is_infinite() {
            return Some(1.0);
        }
        let rate = Some(before - found).filter(|&gain| gain > CHANGED * before.abs())? / findings.work;
        self.typical_rate = if self.typical_rate > 0.0 {
            self.typical_rate * (rate / self.typical_rate).powf(1.0 - CREDIT_DECAY)
        } else {
            rate
        };
        Some(2.0 * rate / (rate + self.typical_rate))
    }
}

/// The incumbent with the changes that a walk made to an earlier one.
pub fn graft(findings: &Findings, record: &Record) -> Option<Vec<f64>> {
    let (origin, incumbent) = (findings.origin.as_ref()?, record.elite.first()?);
    let found =
        findings.solutions.iter().map(|solution| &solution.0).min_by(|a, b| a.objective.total_cmp(&b.objective))?;
    let is_gain = |point: &Candidate| point.objective < origin.objective - CHANGED * origin.objective.abs();
    let values = origin.values().iter().zip(found.values()).zip(incumbent.values());
    let newer = |((old, &new), &other): ((&f64, &f64), &f64)| {
        if (new - old).abs() > CHANGED * old.abs().max(1.0) { new } else { other }
    };
    (is_gain(found) && is_gain(incumbent)).then(|| values.map(newer).collect())
}
