//! Which split to make at a node, and which half to visit first.

use super::worker::Worker;
use crate::search::discrete::Split;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// Where both halves are expected to cost most, which keeps the whole tree small.
    PseudoCost,
    /// The dives: round what is nearest to whole, or raise what is highest.
    Nearest,
    Highest,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    total: f64,
    count: f64,
}

impl Mean {
    fn or(self, otherwise: f64) -> f64 {
        if self.count > 0.0 { self.total / self.count } else { otherwise }
    }
}

/// The loss of objective per unit of distance, for the lower and the upper half of each split.
#[derive(Clone, Default)]
pub struct PseudoCosts {
    by_key: FxHashMap<usize, [Mean; 2]>,
    overall: [Mean; 2],
}

impl PseudoCosts {
    pub fn record(&mut self, key: usize, up: bool, loss_per_unit: f64) {
        for means in [self.by_key.entry(key).or_default(), &mut self.overall] {
            means[usize::from(up)].total += loss_per_unit.max(0.0);
            means[usize::from(up)].count += 1.0;
        }
    }

    pub fn typical(&self, up: bool) -> f64 {
        self.overall[usize::from(up)].or(1.0).max(1e-9)
    }

    pub fn choose(&self, rule: Rule, splits: &[Split], x: &[f64], worker: &mut Worker) -> Option<(Split, bool)> {
        let problem = worker.setting.problem;
        let scored = splits.iter().map(|&split| {
            let (fraction, noise) = (split.fraction(problem, x), worker.random.f64());
            let loss = |up: bool| {
                let known =
                    self.by_key.get(&split.key(problem)).map_or(Mean::default(), |means| means[usize::from(up)]);
                known.or(self.typical(up)).max(1e-4 * self.typical(up)) * if up { 1.0 - fraction } else { fraction }
            };
            match rule {
                Rule::PseudoCost => (loss(false) * loss(true) * (1.0 + 0.01 * noise), split, fraction > 0.3),
                Rule::Nearest => ((fraction - 0.5).abs() + 0.2 * fraction + 0.1 * noise, split, fraction > 0.5),
                Rule::Highest => (fraction * (1.0 + 0.3 * noise), split, true),
            }
        });
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, split, up)| (split, up))
    }
}
