//! Which split to make at a node, and which half to visit first.

use crate::model::Problem;
use crate::solver::search::discrete::Split;
use fastrand::Rng;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// Where both halves are expected to cost most, which keeps the whole tree small.
    PseudoCost,
    /// The dives: round what is nearest to whole, or raise what is highest.
    Nearest,
    Highest,
}

/// What a half is expected to cost even with no history of a loss, and what being empty counts for, in typical losses.
const LEAST_LOSS: f64 = 0.02;
const LOSS_OF_EMPTY: f64 = 2.0;
/// The upper half goes first above this fraction, since switching something on decides more than switching it off.
const UP_FIRST: f64 = 0.3;
/// What chance may add to a score: for pseudo-costs, and in each kind of dive.
const NOISE: [f64; 3] = [0.05, 0.1, 0.3];
/// What a dive to the nearest value gives for a high one.
const UPWARD_BIAS: f64 = 0.2;

/// Of one half of a split.
#[derive(Clone, Copy, Default)]
struct History {
    /// Of objective per unit of distance; for a range, as a share of the node's gap.
    loss: f64,
    solved: f64,
    empty: f64,
}

impl History {
    fn add(&mut self, other: Self) {
        *self =
            Self { loss: self.loss + other.loss, solved: self.solved + other.solved, empty: self.empty + other.empty };
    }

    fn mean_loss(self, otherwise: f64) -> f64 {
        if self.solved > 0.0 { self.loss / self.solved } else { otherwise }
    }

    fn share_empty(self) -> f64 {
        self.empty / (self.empty + self.solved + 1.0)
    }
}

#[derive(Clone, Default)]
struct Histories {
    by_key: FxHashMap<usize, [History; 2]>,
    /// Of the discrete splits, and of the ranges.
    overall: [History; 2],
}

impl Histories {
    fn renumbered(&self, key: impl Fn(usize) -> Option<usize>) -> Self {
        let small = self.by_key.iter().filter(|(old, _)| u32::try_from(**old).is_ok());
        Self { by_key: small.filter_map(|(&old, &halves)| Some((key(old)?, halves))).collect(), overall: self.overall }
    }
}

#[derive(Clone, Default)]
pub struct PseudoCosts {
    all: Histories,
    /// The part that was learnt since this was forked.
    recent: Histories,
}

impl PseudoCosts {
    pub fn fork(&self) -> Self {
        Self { all: self.all.clone(), recent: Histories::default() }
    }

    pub fn merge(&mut self, fork: Self) {
        let add = |own: &mut [History; 2], other: [History; 2]| {
            own.iter_mut().zip(other).for_each(|(own, other)| own.add(other))
        };
        fork.recent.by_key.into_iter().for_each(|(key, halves)| add(self.all.by_key.entry(key).or_default(), halves));
        add(&mut self.all.overall, fork.recent.overall);
    }

    /// A fork for another problem, which has the splits that `key` gives a number.
    pub fn renumbered(&self, key: impl Fn(usize) -> Option<usize>) -> Self {
        Self { all: self.all.renumbered(key), recent: Histories::default() }
    }

    pub fn merge_renumbered(&mut self, fork: Self, key: impl Fn(usize) -> Option<usize>) {
        self.merge(Self { all: Histories::default(), recent: fork.recent.renumbered(key) });
    }

    /// `loss` is `None` for a half that was empty.
    pub fn record(&mut self, split: Split, up: bool, loss: Option<f64>) {
        let seen = History {
            loss: loss.unwrap_or(0.0).max(0.0),
            solved: f64::from(loss.is_some()),
            empty: f64::from(loss.is_none()),
        };
        for histories in [&mut self.all, &mut self.recent] {
            histories.by_key.entry(split.key()).or_default()[usize::from(up)].add(seen);
            histories.overall[usize::from(matches!(split, Split::Range { .. }))].add(seen);
        }
    }

    fn halves(&self, split: Split) -> [History; 2] {
        self.all.by_key.get(&split.key()).copied().unwrap_or_default()
    }

    /// How often the less known half has been tried.
    pub fn trials(&self, split: Split) -> f64 {
        self.halves(split).map(|half| half.solved + half.empty).into_iter().fold(f64::INFINITY, f64::min)
    }

    /// The product of what both halves are expected to cost, in typical losses.
    pub fn score(&self, split: Split, fraction: f64) -> f64 {
        let typical = self.all.overall[usize::from(matches!(split, Split::Range { .. }))].mean_loss(1.0).max(1e-12);
        let cost = |(half, distance): (History, f64)| {
            (half.mean_loss(typical) / typical + LEAST_LOSS) * distance + LOSS_OF_EMPTY * half.share_empty()
        };
        self.halves(split).into_iter().zip([fraction, 1.0 - fraction]).map(cost).product()
    }

    /// With whether to visit the upper half first.
    pub fn choose(
        &self,
        rule: Rule,
        problem: &Problem,
        splits: &[Split],
        x: &[f64],
        random: &mut Rng,
    ) -> Option<(Split, bool)> {
        let scored = splits.iter().map(|&split| {
            let (fraction, noise) = (split.fraction(problem, x), NOISE[rule as usize] * random.f64());
            match rule {
                Rule::PseudoCost => (self.score(split, fraction) * (1.0 + noise), split, fraction > UP_FIRST),
                Rule::Nearest => ((fraction - 0.5).abs() + UPWARD_BIAS * fraction + noise, split, fraction > 0.5),
                Rule::Highest => (fraction * (1.0 + noise), split, true),
            }
        });
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, split, up)| (split, up))
    }
}
