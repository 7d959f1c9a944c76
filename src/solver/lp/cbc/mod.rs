//! Mixed-integer linear programs by CBC. It is given plain integers only, since its ordered sets can give wrong
//! answers, and a cutoff in place of a starting solution.

mod run;
#[cfg(test)]
mod tests;

pub(super) use run::run;

use super::LinearProgram;
use super::apart::{Task, start};
use crate::monitor::Monitor;
use crate::platform::Heard;
use std::time::{Duration, Instant};

/// CBC's time limit is earlier than the monitor's by this share of the time left, up to these seconds.
const RESERVED_TIME_SHARE: f64 = 0.05;
const MOST_RESERVED_SECONDS: f64 = 0.5;
/// The gap that closes a search whose objective is near zero.
const DEFAULT_ABSOLUTE_GAP: f64 = 1e-9;
/// CBC's log shows a value above this when it has no solution, and rounds its numbers by less than this, relatively.
const NO_INCUMBENT: f64 = 1e49;
const LOG_PRECISION: f64 = 1e-7;
/// An objective this large stands for infinity.
const INFINITE_OBJECTIVE: f64 = 1e30;
/// The work of starting a search, and the pivots that a node costs beyond those that are counted.
const START_WORK: f64 = 5e6;
const NODE_OVERHEAD_PIVOTS: usize = 20;
/// The root's cost in nodes and the factor on the tree's work: for a quick search, and with cuts and heuristics.
const QUICK_COSTS: (i32, f64) = (30, 2.0);
const FULL_COSTS: (i32, f64) = (1000, 5.0);
const DEFAULT_GRACE: Duration = Duration::from_millis(1500);
/// Past the time limit it is less, since CBC has had its reserve.
const OVERTIME_GRACE: Duration = Duration::from_millis(80);

#[derive(Clone, Copy, Debug)]
pub struct MipSettings {
    /// Only solutions below this count.
    pub cutoff: f64,
    pub relative_gap: f64,
    pub absolute_gap: f64,
    pub nodes: usize,
    /// Of the tree; those of its root do not count.
    pub pivots: usize,
    pub seed: u64,
    /// No cuts, heuristics or strong branching, whose cost cannot be limited: for one of many small searches.
    pub is_quick: bool,
    pub preprocess: bool,
    /// Nothing is concluded from a failure to find a solution, so a plain tree may search in place of CBC.
    pub is_heuristic: bool,
    /// How long CBC has to hand over an incumbent once it is told to stop. With none, it is ended at once.
    pub grace: Duration,
}

impl MipSettings {
    pub fn heuristic() -> Self {
        Self { is_quick: true, is_heuristic: true, ..Self::default() }
    }
}

impl Default for MipSettings {
    fn default() -> Self {
        Self {
            cutoff: f64::INFINITY,
            relative_gap: 0.0,
            absolute_gap: DEFAULT_ABSOLUTE_GAP,
            nodes: usize::MAX,
            pivots: usize::MAX,
            seed: 0,
            is_quick: false,
            preprocess: true,
            is_heuristic: false,
            grace: DEFAULT_GRACE,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MipStatus {
    Optimal,
    /// No solution is below the cutoff.
    Infeasible,
    /// The relaxation is.
    Unbounded,
    /// By a limit or an interrupt.
    Stopped,
    Failed,
}

#[derive(Clone, Debug)]
pub struct MipResult {
    pub status: MipStatus,
    pub values: Option<Vec<f64>>,
    pub bound: f64,
    pub nodes: usize,
    /// In about nanoseconds, but counted and not timed.
    pub work: f64,
}

impl MipResult {
    pub fn empty(status: MipStatus) -> Self {
        Self { status, values: None, bound: f64::NEG_INFINITY, nodes: 0, work: 0.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MipProgress {
    pub nodes: usize,
    pub open: usize,
    pub incumbent: Option<f64>,
    pub bound: f64,
}

/// Each column's rows must be in order, and there must be an integer column, or CBC ignores its settings.
pub fn solve_mip(
    program: &LinearProgram,
    integers: &[usize],
    settings: &MipSettings,
    monitor: &Monitor,
    report: &mut dyn FnMut(MipProgress),
) -> MipResult {
    if monitor.should_stop() {
        return MipResult::empty(MipStatus::Stopped);
    }
    let (began, seconds) = (Instant::now(), monitor.seconds_left());
    let seconds = seconds - (RESERVED_TIME_SHARE * seconds).min(MOST_RESERVED_SECONDS);
    let integers: Vec<_> = integers.iter().map(|&column| column as f64).collect();
    let started = start(Task::Integer, program, [&integers, &settings.to_numbers(seconds)]);
    let Ok(mut child) = started.inspect_err(|error| monitor.message(&format!("CBC cannot be started: {error}"))) else {
        return MipResult::empty(MipStatus::Failed);
    };
    let (mut told_to_stop, mut latest, mut has_solution, mut has_spoken) = (None, None, false, false);
    loop {
        if monitor.should_stop() {
            let grace = if monitor.seconds_left() > 0.0 { settings.grace } else { settings.grace.min(OVERTIME_GRACE) };
            if told_to_stop.get_or_insert_with(Instant::now).elapsed() > grace {
                break;
            }
            child.interrupt();
        }
        match child.listen() {
            Heard::Line(line) => {
                has_spoken = true;
                has_solution |= ["Integer solution of", "Solution found of", "improved solution", "Result - Optimal"]
                    .iter()
                    .any(|sign| line.contains(sign));
                latest = progress(&line).inspect(|&progress| report(progress)).or(latest);
            }
            Heard::Nothing if told_to_stop.is_some() && !has_solution => break,
            Heard::Nothing => {}
            Heard::Died if !has_spoken => {
                monitor.message("CBC cannot be started: its process ended before it began");
                return MipResult::empty(MipStatus::Failed);
            }
            Heard::Died => return MipResult::empty(MipStatus::Failed),
            Heard::Answer(answer) => {
                let mut result = decode(&answer, program, settings);
                // When cut short, CBC can take an unfinished LP for an infeasible one.
                if monitor.should_stop() || began.elapsed().as_secs_f64() >= seconds {
                    result.status = MipStatus::Stopped;
                    result.bound = latest.map_or(f64::NEG_INFINITY, |seen| seen.bound);
                }
                return result;
            }
        }
    }
    let (bound, nodes) = latest.map_or((f64::NEG_INFINITY, 0), |seen: MipProgress| (seen.bound, seen.nodes));
    MipResult { bound, nodes, ..MipResult::empty(MipStatus::Stopped) }
}

/// Reads "Cbc0010I After 100 nodes, 7 on tree, 12 best solution, best possible 9 (0.1 seconds)".
fn progress(line: &str) -> Option<MipProgress> {
    let numbers: Vec<f64> = line.strip_prefix("Cbc0010I")?.split(' ').filter_map(|word| word.parse().ok()).collect();
    let &[nodes, open, incumbent, bound] = &numbers[..] else { return None };
    let incumbent = (incumbent < NO_INCUMBENT).then_some(incumbent);
    // The line has eight digits.
    Some(MipProgress {
        nodes: nodes as usize,
        open: open as usize,
        incumbent,
        bound: bound - LOG_PRECISION * bound.abs(),
    })
}

const STATUSES: [MipStatus; 5] =
    [MipStatus::Optimal, MipStatus::Infeasible, MipStatus::Unbounded, MipStatus::Stopped, MipStatus::Failed];

fn decode(answer: &[f64], program: &LinearProgram, settings: &MipSettings) -> MipResult {
    let &[status, bound, nodes, pivots, ref values @ ..] = answer else {
        return MipResult::empty(MipStatus::Failed);
    };
    let is_point = values.len() == program.column_count() && values.iter().all(|value| value.is_finite());
    let status = match STATUSES[status as usize] {
        MipStatus::Optimal if !is_point => MipStatus::Failed,
        status => status,
    };
    let bound = if bound.abs() < INFINITE_OBJECTIVE { bound } else { f64::NEG_INFINITY };
    let (nodes, pivots) = (nodes as usize, pivots as usize);
    let (root, factor) = if settings.is_quick { QUICK_COSTS } else { FULL_COSTS };
    let work = START_WORK
        + factor * (program.work(pivots) + nodes as f64 * program.work(NODE_OVERHEAD_PIVOTS))
        + f64::from(root) * program.work(NODE_OVERHEAD_PIVOTS);
    MipResult { status, values: is_point.then(|| values.to_vec()), bound, nodes, work }
}
