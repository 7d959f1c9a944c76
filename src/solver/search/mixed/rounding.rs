//! Rounds a relaxation the way that its rows would suffer least from, and propagates each choice before the next.
//! Behind a big M a switch that is in use is nearly zero, so the nearest value is often the wrong one.

use crate::interval::{Interval, Region};
use crate::solver::eval::Evaluator;
use crate::solver::local::Effort;
use crate::solver::search::discrete::WHOLE;
use crate::solver::search::multistart::random_start;
use crate::solver::search::setting::Setting;
use crate::solver::search::worker::{Candidate, Place, Worker, start_at};

/// Of each solve between two stages.
const STAGE_ITERATIONS: usize = 12;
/// What chance may add to how sure a rounding is.
const NOISE: f64 = 0.1;
/// The part that nearness has in a rounding, beside the harm to the rows.
const NEARNESS: f64 = 1e-9;
/// For each Jacobian entry, in about nanoseconds.
const WORK_PER_NONZERO: f64 = 30.0;

struct Wish {
    variable: usize,
    value: f64,
    /// The whole value on the other side.
    second: f64,
    /// From 0.5 to 1.
    sureness: f64,
    is_whole: bool,
}

/// Solves the relaxation from a random start, and rounds that.
pub fn round_from_afar(iterations: usize, stages: usize, worker: &mut Worker) -> Option<Candidate> {
    let setting = worker.setting;
    let start = start_at(random_start(setting.prepared, &setting.root, &setting.interior, &mut worker.random));
    let point = worker.relax(&start, &setting.root, Place::Depth(0), Effort { iterations, ..Effort::COLD });
    point.violation.is_finite().then(|| round(point, stages, worker))?
}

/// Each stage but the last fixes a part of what is fractional, and solves again.
pub fn round(mut point: Candidate, stages: usize, worker: &mut Worker) -> Option<Candidate> {
    let setting = worker.setting;
    let mut slots = setting.propagator.slots(&setting.root);
    setting.propagator.narrow(&mut slots, None, &mut worker.findings.work).ok()?;
    for left in (1..=stages).rev() {
        let mut wishes = wishes(setting, point.values());
        worker.findings.work += WORK_PER_NONZERO * setting.prepared.nonzeros() as f64;
        wishes.retain(|wish| !slots.is_fixed(wish.variable));
        wishes.iter_mut().filter(|wish| !wish.is_whole).for_each(|wish| wish.sureness += NOISE * worker.random.f64());
        // Switching something on decides more than switching it off.
        let rank = |wish: &Wish| wish.sureness + f64::from(wish.value > wish.second);
        wishes.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        let fractional = wishes.iter().filter(|wish| !wish.is_whole).count();
        let is_last = left == 1 || fractional == 0;
        let chosen = wishes.iter().filter(|wish| is_last || !wish.is_whole);
        for wish in chosen.take(if is_last { usize::MAX } else { fractional.div_ceil(left) }) {
            fix(wish, &mut slots, worker)?;
        }
        let region = slots.head(setting.problem.variables.len());
        if is_last {
            return worker.complete(&start_at(region_choices(setting, &region, point.values())));
        }
        point = worker.relax(
            &point.state,
            &region,
            Place::Depth(1),
            Effort { iterations: STAGE_ITERATIONS, ..Effort::WARM },
        );
        (point.violation.is_finite() && point.objective < worker.best && !worker.monitor.should_stop()).then_some(())?;
    }
    None
}

/// `x` with its integers as the region has them.
fn region_choices(setting: &Setting, region: &Region, x: &[f64]) -> Vec<f64> {
    let mut x = x.to_vec();
    setting.integers.iter().for_each(|&j| x[j] = region.clamp(j, x[j]));
    x
}

/// `None` if neither side leaves a solution.
fn fix(wish: &Wish, slots: &mut Region, worker: &mut Worker) -> Option<()> {
    let j = wish.variable;
    if slots.is_fixed(j) {
        return Some(());
    }
    *slots = [wish.value, wish.second].into_iter().find_map(|value| {
        let mut trial = slots.clone();
        trial.set(j, Interval::point(slots.clamp(j, value)));
        worker.setting.propagator.narrow(&mut trial, Some(&[j]), &mut worker.findings.work).ok().map(|()| trial)
    })?;
    Some(())
}

fn wishes(setting: &Setting, x: &[f64]) -> Vec<Wish> {
    let (prepared, problem) = (setting.prepared, setting.problem);
    let (mut values, mut jacobian) = (vec![0.0; problem.function_count()], vec![0.0; prepared.nonzeros()]);
    Evaluator::new(&prepared.kernels, 1).derivatives(x, &mut values, &mut jacobian);
    // Of rounding each variable down and up, in the units of each row's continuous variables.
    let mut harms = vec![[0.0; 2]; x.len()];
    for (row, bounds) in problem.rows.iter().enumerate() {
        let slopes = prepared.row(row, &jacobian).filter(|slope| slope.1.is_normal());
        let largest = |of_choices: bool| {
            slopes
                .clone()
                .filter(|slope| setting.is_choice[slope.0] == of_choices)
                .map(|it| it.1.abs())
                .reduce(f64::max)
        };
        let unit = largest(false).or(largest(true)).unwrap_or(1.0);
        let miss =
            |change: f64| (bounds.lower - values[row] - change).max(values[row] + change - bounds.upper).max(0.0);
        for (j, slope) in slopes.clone().filter(|slope| setting.is_choice[slope.0]) {
            for (harm, whole) in harms[j].iter_mut().zip([x[j].floor(), x[j].ceil()]) {
                *harm += (miss(slope * (whole - x[j])) - miss(0.0)).max(0.0) / unit;
            }
        }
    }
    let wish = |&j: &usize| {
        let (below, fraction) = (x[j].floor().min(setting.root.upper[j] - 1.0), x[j] - x[j].floor());
        let is_whole = fraction.min(1.0 - fraction) <= WHOLE;
        let [down, up] = [harms[j][0] + NEARNESS * fraction, harms[j][1] + NEARNESS * (1.0 - fraction)];
        let upward = if is_whole { x[j].round() - below } else { down / (down + up) };
        let (value, second) = if upward > 0.5 { (below + 1.0, below) } else { (below, below + 1.0) };
        Wish { variable: j, value, second, sureness: upward.max(1.0 - upward), is_whole }
    };
    setting.integers.iter().map(wish).collect()
}
