//! Mixed-integer linear programs by CBC. It is given plain integers only, since its ordered sets can give wrong
//! answers, and a cutoff in place of a starting solution.

mod child;
#[cfg(test)]
mod tests;

use super::program::{LinearProgram, clean_costs, clean_lower, clean_upper};
use crate::monitor::Monitor;
use child::{Child, Heard};
use coin_cbc::raw::Model;
use std::ffi::CString;
use std::time::{Duration, Instant};

/// How long CBC has to hand over its incumbent once it is told to stop.
const GRACE: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, Debug)]
pub struct MipSettings {
    /// Only solutions below this count.
    pub cutoff: f64,
    pub relative_gap: f64,
    pub absolute_gap: f64,
    pub nodes: usize,
    pub seed: u64,
    /// Little effort on cuts and strong branching, for one of many small searches.
    pub is_quick: bool,
    pub preprocess: bool,
}

impl Default for MipSettings {
    fn default() -> Self {
        Self {
            cutoff: f64::INFINITY,
            relative_gap: 0.0,
            absolute_gap: 1e-9,
            nodes: usize::MAX,
            seed: 0,
            is_quick: false,
            preprocess: true,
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
    /// By the node limit, the time limit or an interrupt.
    Stopped,
    Failed,
}

#[derive(Clone, Debug)]
pub struct MipResult {
    pub status: MipStatus,
    pub values: Option<Vec<f64>>,
    pub bound: f64,
    pub nodes: usize,
    pub pivots: usize,
    /// In about nanoseconds, but counted and not timed.
    pub work: f64,
}

impl MipResult {
    pub fn empty(status: MipStatus) -> Self {
        Self { status, values: None, bound: f64::NEG_INFINITY, nodes: 0, pivots: 0, work: 0.0 }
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
    let seconds = seconds - (0.02 * seconds).min(0.2);
    let Ok(mut child) = Child::spawn(|| run(program, integers, settings, seconds)) else {
        return MipResult::empty(MipStatus::Failed);
    };
    let (mut told_to_stop, mut latest) = (None, None);
    loop {
        if monitor.should_stop() {
            if told_to_stop.get_or_insert_with(Instant::now).elapsed() > GRACE {
                let (bound, nodes) = latest.map_or((f64::NEG_INFINITY, 0), |seen: MipProgress| (seen.bound, seen.nodes));
                return MipResult { bound, nodes, ..MipResult::empty(MipStatus::Stopped) };
            }
            child.signal(libc::SIGINT);
        }
        match child.listen() {
            Heard::Line(line) => {
                latest = progress(&line).inspect(|&progress| report(progress)).or(latest);
            }
            Heard::Nothing => {}
            Heard::Died => return MipResult::empty(MipStatus::Failed),
            Heard::Answer(answer) => {
                let mut result = decode(&answer, program);
                // When cut short, CBC can take an unfinished LP for an infeasible one.
                if monitor.should_stop() || began.elapsed().as_secs_f64() >= seconds {
                    result.status = MipStatus::Stopped;
                    result.bound = latest.map_or(f64::NEG_INFINITY, |seen| seen.bound);
                }
                return result;
            }
        }
    }
}

/// Reads "Cbc0010I After 100 nodes, 7 on tree, 12 best solution, best possible 9 (0.1 seconds)".
fn progress(line: &str) -> Option<MipProgress> {
    let numbers: Vec<f64> = line.strip_prefix("Cbc0010I")?.split(' ').filter_map(|word| word.parse().ok()).collect();
    let &[nodes, open, incumbent, bound] = &numbers[..] else { return None };
    let incumbent = (incumbent < 1e49).then_some(incumbent);
    // The line has eight digits.
    Some(MipProgress { nodes: nodes as usize, open: open as usize, incumbent, bound: bound - 1e-7 * bound.abs() })
}

const STATUSES: [MipStatus; 5] =
    [MipStatus::Optimal, MipStatus::Infeasible, MipStatus::Unbounded, MipStatus::Stopped, MipStatus::Failed];

fn decode(answer: &[f64], program: &LinearProgram) -> MipResult {
    let &[status, bound, nodes, pivots, ref values @ ..] = answer else {
        return MipResult::empty(MipStatus::Failed);
    };
    let is_point = values.len() == program.column_count() && values.iter().all(|value| value.is_finite());
    let status = match STATUSES[status as usize] {
        MipStatus::Optimal if !is_point => MipStatus::Failed,
        status => status,
    };
    let bound = if bound.abs() < 1e30 { bound } else { f64::NEG_INFINITY };
    let (nodes, pivots) = (nodes as usize, pivots as usize);
    let work = 5e6 + 2.0 * program.work(pivots) + (100 + nodes) as f64 * program.work(20);
    MipResult { status, values: is_point.then(|| values.to_vec()), bound, nodes, pivots, work }
}

fn parameters(settings: &MipSettings, seconds: f64) -> Vec<(&'static str, String)> {
    let mut parameters = vec![
        ("log", "1".to_owned()),
        ("timeMode", "elapsed".to_owned()),
        ("ratioGap", format!("{:e}", settings.relative_gap)),
        ("allowableGap", format!("{:e}", settings.absolute_gap)),
        ("increment", format!("{:e}", settings.absolute_gap.clamp(1e-9, 1e-5))),
        ("maxNodes", settings.nodes.min(i32::MAX as usize).to_string()),
        // Zero would ask for the time of day.
        ("randomCbcSeed", (1 + settings.seed % 1_000_000_007).to_string()),
        ("randomSeed", (1 + settings.seed % 1_000_000_007).to_string()),
    ];
    parameters.extend((seconds < 1e9).then(|| ("seconds", format!("{seconds:e}"))));
    parameters.extend((settings.cutoff.abs() < 1e30).then(|| ("cutoff", format!("{:e}", settings.cutoff))));
    parameters.push(("preprocess", if settings.preprocess { "on" } else { "off" }.to_owned()));
    if settings.is_quick {
        let quick = [("passCuts", "5"), ("strongBranching", "2"), ("trustPseudoCosts", "2"), ("passFeasibilityPump", "10")];
        parameters.extend(quick.map(|(name, value)| (name, value.to_owned())));
    }
    parameters
}

/// Runs in the child, so the lock that `coin_cbc` takes is never held in a process that forks.
fn run(program: &LinearProgram, integers: &[usize], settings: &MipSettings, seconds: f64) -> Vec<f64> {
    let mut model = Model::new();
    model.load_problem(
        program.column_count(),
        program.row_count(),
        &program.column_starts,
        &program.row_indices,
        &program.elements,
        Some(&clean_lower(&program.column_lower)),
        Some(&clean_upper(&program.column_upper)),
        Some(&clean_costs(&program.costs)),
        Some(&clean_lower(&program.row_lower)),
        Some(&clean_upper(&program.row_upper)),
    );
    integers.iter().for_each(|&column| model.set_integer(column));
    for (name, value) in parameters(settings, seconds) {
        let [name, value] = [name, &value].map(|text| CString::new(text).unwrap_or_default());
        model.set_parameter(&name, &value);
    }
    model.solve();
    let status = match () {
        () if model.is_continuous_unbounded() => MipStatus::Unbounded,
        () if model.is_proven_optimal() => MipStatus::Optimal,
        () if model.is_proven_infeasible() => MipStatus::Infeasible,
        () if model.is_abandoned() => MipStatus::Failed,
        () => MipStatus::Stopped,
    };
    // SAFETY: the model is live.
    let (nodes, best) = unsafe { (Cbc_getNodeCount(handle(&model)), Cbc_bestSolution(handle(&model))) };
    let mut answer = vec![status as u8 as f64, model.best_possible_value(), nodes.into(), model.iteration_count().into()];
    if !best.is_null() {
        answer.extend_from_slice(model.col_solution());
    }
    // The process is about to end, so freeing would only cost time.
    std::mem::forget(model);
    answer
}

unsafe extern "C" {
    fn Cbc_getNodeCount(model: *mut std::ffi::c_void) -> std::ffi::c_int;
    fn Cbc_bestSolution(model: *mut std::ffi::c_void) -> *const f64;
}

/// `coin_cbc` binds neither of the calls above, and keeps its pointer private.
fn handle(model: &Model) -> *mut std::ffi::c_void {
    const { assert!(size_of::<Model>() == size_of::<*mut std::ffi::c_void>()) };
    // SAFETY: a `Model` has the size of its one field, which is that pointer.
    unsafe { std::mem::transmute_copy(model) }
}
