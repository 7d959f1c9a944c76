//! A search over sizes. It simulates each small change of one size, and a linear problem picks the changes whose
//! effects add up to the best design. When that finds nothing, a few sizes are forced to other values for a while.

mod system;

pub use system::System;

use crate::interval::Interval;
use crate::model::{Body, Domain, Problem, Sense, Variable};
use crate::solver::search::linear::Request;
use crate::solver::search::worker::{Candidate, Worker, start_at};
use std::sync::Arc;
use system::{Simulation, Simulator};

/// How many sizes up or down one change goes.
const REACH: usize = 2;
/// The price of missing a limit by its whole size, in multiples of the objective.
const PRICE: f64 = 20.0;
/// Relative to a limit's size: an effect that is left out, and a miss that is rounding.
const NEGLIGIBLE_EFFECT: f64 = 1e-5;
const NEGLIGIBLE_MISS: f64 = 1e-7;
/// An effect is also left out if it is this share of a limit's room.
const NEGLIGIBLE_SHARE: f64 = 0.02;
/// Other moves are not expected to make up for one that adds this much to the misses.
const RUINOUS_MISS: f64 = 1.0;
/// Effects beyond this are no more harmful.
const LARGEST_EFFECT: f64 = 10.0;
const LEAST_GAIN: f64 = 1e-6;
/// The range of the number of changes that a round allows.
const FEWEST_CHANGES: usize = 3;
const MOST_CHANGES: usize = 12;
/// A descent ends after this many rounds in a row without a gain.
const IDLE_ROUNDS: usize = 4;
const MOST_FORCED: usize = 3;
/// A descent that ends this near to the best, relatively, is the base of the next.
const NEARLY_AS_GOOD: f64 = 4e-3;
/// The linear problem gets the work of the simulations, and at least this.
const LEAST_CHOOSING_WORK: f64 = 2e7;

pub struct Sizing {
    system: Arc<System>,
    descent: Option<Descent>,
    /// Where the last good descent ended.
    base: Option<Simulation>,
    /// The size of each limit, once there has been a simulation.
    sizes: Vec<f64>,
    /// Descents that could not even begin.
    pub failures: usize,
}

struct Descent {
    current: Simulation,
    best: Simulation,
    forced: Vec<usize>,
    most_changes: usize,
    idle_rounds: usize,
}

impl Sizing {
    pub fn new(system: Arc<System>) -> Self {
        Self { system, descent: None, base: None, sizes: Vec::new(), failures: 0 }
    }

    /// `known` is the incumbent, or else the root's relaxation.
    pub fn run(&mut self, known: &Candidate, worker: &mut Worker) {
        let system = self.system.clone();
        let mut simulator = Simulator::new(worker.setting, &system);
        while worker.may_go_on() {
            self.descent = match self.descent.take() {
                Some(descent) => self.descend(descent, &mut simulator, worker),
                None => self.begin(known, &mut simulator, worker),
            };
            worker.findings.work += std::mem::take(&mut simulator.work);
        }
    }

    fn begin(&mut self, known: &Candidate, simulator: &mut Simulator, worker: &mut Worker) -> Option<Descent> {
        let (groups, x) = (&self.system.groups, known.values());
        let is_near = |base: &&Simulation| base.objective <= worker.best + NEARLY_AS_GOOD * worker.best.abs();
        let rounded_up = |group: &Vec<Option<usize>>| {
            let size = |member: &Option<usize>| member.map_or(0.0, |j| self.system.sizes[j]);
            let mean: f64 = group.iter().map(|member| size(member) * member.map_or(0.0, |j| x[j])).sum();
            group.iter().position(|member| size(member) >= (1.0 - LEAST_GAIN) * mean).unwrap_or(group.len() - 1)
        };
        let base = self.base.as_ref().filter(is_near);
        let mut picks: Vec<usize> =
            base.map_or_else(|| groups.iter().map(rounded_up).collect(), |base| base.picks.clone());
        let is_first = self.sizes.is_empty() && self.failures == 0;
        let count = if is_first { 0 } else { worker.random.usize(1..=MOST_FORCED) };
        let forced = worker.random.choose_multiple(0..groups.len(), count);
        // The smallest size all but closes a pipe, which sends the flows another way.
        forced.iter().for_each(|&group| {
            picks[group] =
                if picks[group] > 0 && worker.random.bool() { 0 } else { worker.random.usize(..groups[group].len()) }
        });
        let current = simulator.run(picks, base.map_or(x, |base| &base.x));
        self.failures = if current.is_some() { 0 } else { self.failures + 1 };
        let current = current?;
        if self.sizes.is_empty() {
            self.sizes = self.limit_sizes(worker, x);
        }
        let most_changes = MOST_CHANGES;
        Some(Descent { best: current.clone(), current, forced, most_changes, idle_rounds: 0 })
    }

    /// The least of a limit's bounds that is not zero, or else its largest term.
    fn limit_sizes(&self, worker: &Worker, x: &[f64]) -> Vec<f64> {
        let size = |&(limit, bounds): &(system::Limit, Interval)| {
            let term = match limit {
                system::Limit::Bounds(j) => x[j].abs(),
                system::Limit::Row(row) => {
                    let terms = worker.setting.problem.body(row).linear.iter();
                    terms.fold(0.0, |most, &(j, weight)| (weight * x[j as usize]).abs().max(most))
                }
            };
            [bounds.lower.abs(), bounds.upper.abs(), term].into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
        };
        self.system.limits.iter().map(size).collect()
    }

    fn miss(&self, point: &Simulation) -> f64 {
        let limits = self.system.limits.iter().zip(&point.levels).zip(&self.sizes);
        limits
            .map(|((limit, &level), size)| (limit.1.nearest(level) - level).abs() / size)
            .filter(|&miss| miss > NEGLIGIBLE_MISS)
            .sum()
    }

    fn descend(&mut self, mut descent: Descent, simulator: &mut Simulator, worker: &mut Worker) -> Option<Descent> {
        let price = PRICE * descent.best.objective.abs().max(1.0);
        let merit = |point: &Simulation| point.objective + price * self.miss(point);
        let (mut moves, cutoff) = (self.moves(&descent, simulator), merit(&descent.best));
        let most_miss = self.miss(&descent.current) + RUINOUS_MISS;
        moves.retain(|(_, moved)| self.miss(moved) <= most_miss);
        let unchanged = vec![0.0; moves.len()];
        let guide = worker.random.bool().then_some(&unchanged[..]);
        let request = Request {
            cutoff: cutoff - LEAST_GAIN * cutoff.abs(),
            relative_gap: LEAST_GAIN,
            work: simulator.work.max(LEAST_CHOOSING_WORK),
            guide,
        };
        let proposal = worker.propose(&self.superposition(&descent, &moves, price), request);
        let next = proposal.best.and_then(|(_, values)| {
            let mut picks = descent.current.picks.clone();
            moves
                .iter()
                .zip(values)
                .filter(|it| it.1 > 0.5)
                .for_each(|((group, moved), _)| picks[*group] = moved.picks[*group]);
            simulator.run(picks, &descent.current.x)
        });
        // The best single move is known exactly.
        let single = moves
            .iter()
            .map(|it| &it.1)
            .min_by(|a, b| merit(a).total_cmp(&merit(b)))
            .filter(|it| merit(it) < request.cutoff);
        let next = match (next, single) {
            (Some(next), Some(single))
                if merit(&next) <= merit(single)
                    || descent.most_changes > FEWEST_CHANGES
                        && descent.idle_rounds == 0
                        && self.miss(&next) < RUINOUS_MISS =>
            {
                Some(next)
            }
            (next, None) => next,
            (next, Some(single)) => {
                descent.most_changes =
                    if next.is_some() { (descent.most_changes / 2).max(FEWEST_CHANGES) } else { descent.most_changes };
                simulator.run(single.picks.clone(), &descent.current.x)
            }
        };
        match &next {
            Some(next) if merit(next) < request.cutoff => {
                (descent.best, descent.idle_rounds) = (next.clone(), 0);
                descent.most_changes = (descent.most_changes + 1).min(MOST_CHANGES);
                if self.miss(next) == 0.0 && next.objective < worker.best {
                    worker.complete(&start_at(next.x.clone()));
                }
            }
            Some(_) => {
                (descent.idle_rounds, descent.most_changes) =
                    (descent.idle_rounds + 1, (descent.most_changes / 2).max(FEWEST_CHANGES))
            }
            None => descent.idle_rounds = IDLE_ROUNDS,
        }
        match next {
            Some(next) if descent.idle_rounds < IDLE_ROUNDS => Some(Descent { current: next, ..descent }),
            _ if !descent.forced.is_empty() => {
                let (current, most_changes) = (descent.best.clone(), MOST_CHANGES);
                Some(Descent { current, forced: Vec::new(), most_changes, idle_rounds: 0, ..descent })
            }
            _ => {
                if merit(&descent.best) <= worker.best + NEARLY_AS_GOOD * worker.best.abs() {
                    self.base = Some(descent.best);
                }
                None
            }
        }
    }

    /// Each small change from the current point, with its group.
    fn moves(&self, Descent { current, forced, .. }: &Descent, simulator: &mut Simulator) -> Vec<(usize, Simulation)> {
        let mut moves = Vec::new();
        for (group, members) in self.system.groups.iter().enumerate().filter(|(group, _)| !forced.contains(group)) {
            let own = current.picks[group];
            for pick in (own.saturating_sub(REACH)..members.len().min(own + REACH + 1)).filter(|&pick| pick != own) {
                let mut picks = current.picks.clone();
                picks[group] = pick;
                moves.extend(
                    simulator.run(picks, &current.x).map(|moved| (group, Simulation { x: Vec::new(), ..moved })),
                );
            }
        }
        moves
    }

    /// A binary for each move, and the limits as if the moves' effects simply added up.
    fn superposition(&self, descent: &Descent, moves: &[(usize, Simulation)], price: f64) -> Problem {
        let (mut problem, current) = (Problem::default(), &descent.current);
        let linear = |entries: Vec<(u32, f64)>| Body { linear: entries, ..Body::default() };
        problem.variables = vec![Variable { domain: Domain::Integer, ..Variable::new(0.0, 1.0) }; moves.len()];
        let mut objective = linear((0..).zip(moves).map(|(j, it)| (j, it.1.objective - current.objective)).collect());
        objective.constant = current.objective;
        let mut all = (0..moves.len() as u32).map(|j| (j, 1.0));
        problem.add_row(f64::NEG_INFINITY, descent.most_changes as f64, &mut linear(all.clone().collect()));
        for group in moves.chunk_by(|a, b| a.0 == b.0) {
            problem.add_row(f64::NEG_INFINITY, 1.0, &mut linear(all.by_ref().take(group.len()).collect()));
        }
        for (index, (&(_, bounds), size)) in self.system.limits.iter().zip(&self.sizes).enumerate() {
            let level = current.levels[index];
            for (sign, room) in [(1.0, (bounds.upper - level) / size), (-1.0, (level - bounds.lower) / size)] {
                let most = LARGEST_EFFECT + room.abs();
                let effects = (0..)
                    .zip(moves)
                    .map(|(j, it)| (j, (sign * (it.1.levels[index] - level) / size).clamp(-most, most)));
                let mut row = linear(
                    effects
                        .filter(|effect| effect.1.abs() > NEGLIGIBLE_EFFECT.max(NEGLIGIBLE_SHARE * room.abs()))
                        .collect(),
                );
                let mut harms: Vec<f64> = row.linear.iter().map(|effect| effect.1.max(0.0)).collect();
                harms.sort_by(|a, b| b.total_cmp(a));
                if harms.iter().take(descent.most_changes).sum::<f64>() > room + NEGLIGIBLE_MISS {
                    if room < -NEGLIGIBLE_MISS {
                        row.linear.push((problem.variables.len() as u32, -1.0));
                        objective.linear.push((problem.variables.len() as u32, price));
                        problem.variables.push(Variable::new(0.0, f64::INFINITY));
                    }
                    problem.add_row(f64::NEG_INFINITY, room + NEGLIGIBLE_MISS, &mut row);
                }
            }
        }
        problem.set_objective(Sense::Minimize, objective);
        problem
    }
}
