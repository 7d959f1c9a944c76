//! What the other process does: loads a program into CBC and runs it.

use super::{INFINITE_OBJECTIVE, MipSettings, MipStatus};
use crate::solver::lp::program::{LinearProgram, clean_costs, clean_lower, clean_upper};
use coin_cbc::raw::Model;
use std::ffi::{CString, c_int, c_void};

/// The range of the gain that CBC asks of each new solution.
const LEAST_INCREMENT: f64 = 1e-9;
const LARGEST_INCREMENT: f64 = 1e-5;
/// Keeps a seed within CBC's integers.
const SEED_MODULUS: u64 = 1_000_000_007;
/// A longer time limit is none.
const LONGEST_SECONDS: f64 = 1e9;
/// How far rounding an integer may move a row, and the range of the integer tolerance that follows from it.
const MOST_ROUNDING_EFFECT: f64 = 1e-3;
const LEAST_INTEGER_TOLERANCE: f64 = 1e-13;
const LARGEST_INTEGER_TOLERANCE: f64 = 1e-7;

fn parameters(settings: &MipSettings, seconds: f64) -> Vec<(&'static str, String)> {
    let mut parameters = vec![
        ("log", "1".to_owned()),
        ("timeMode", "elapsed".to_owned()),
        ("ratioGap", format!("{:e}", settings.relative_gap)),
        ("allowableGap", format!("{:e}", settings.absolute_gap)),
        ("increment", format!("{:e}", settings.absolute_gap.clamp(LEAST_INCREMENT, LARGEST_INCREMENT))),
        ("maxNodes", settings.nodes.min(i32::MAX as usize).to_string()),
        // Clp would otherwise search whole subtrees by itself, deaf to every limit.
        ("depthMiniBab", "-999".to_owned()),
        // Zero would ask for the time of day.
        ("randomCbcSeed", (1 + settings.seed).to_string()),
        ("randomSeed", (1 + settings.seed).to_string()),
    ];
    parameters.extend((seconds < LONGEST_SECONDS).then(|| ("seconds", format!("{seconds:e}"))));
    parameters
        .extend((settings.cutoff.abs() < INFINITE_OBJECTIVE).then(|| ("cutoff", format!("{:e}", settings.cutoff))));
    parameters.push(("preprocess", if settings.preprocess { "on" } else { "off" }.to_owned()));
    if settings.is_quick {
        let plain =
            [("cutsOnOff", "off"), ("heuristicsOnOff", "off"), ("strongBranching", "0"), ("trustPseudoCosts", "0")];
        parameters.extend(plain.map(|(name, value)| (name, value.to_owned())));
    }
    parameters
}

impl MipSettings {
    /// What `run` needs of them, with the time limit.
    pub(super) fn to_numbers(self, seconds: f64) -> [f64; 9] {
        let (nodes, seed) = (self.nodes as f64, (self.seed % SEED_MODULUS) as f64);
        [
            seconds,
            self.cutoff,
            self.relative_gap,
            self.absolute_gap,
            nodes,
            self.pivots as f64,
            seed,
            self.is_quick.into(),
            self.preprocess.into(),
        ]
    }
}

pub fn run(program: &LinearProgram, integers: &[f64], settings: &[f64]) -> Vec<f64> {
    let &[seconds, cutoff, relative_gap, absolute_gap, nodes, pivots, seed, is_quick, preprocess] = settings else {
        return Vec::new();
    };
    let (nodes, seed, is_quick, preprocess) = (nodes as usize, seed as u64, is_quick != 0.0, preprocess != 0.0);
    let settings = &MipSettings {
        cutoff,
        relative_gap,
        absolute_gap,
        nodes,
        seed,
        is_quick,
        preprocess,
        ..MipSettings::default()
    };
    let integers: Vec<_> = integers.iter().map(|&column| column as usize).collect();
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
    // CBC drops a node whose integers are whole only within this tolerance, if rounding them breaks a row.
    let entries =
        |&j: &usize| &program.elements[program.column_starts[j] as usize..program.column_starts[j + 1] as usize];
    let largest = integers.iter().flat_map(entries).fold(1.0, |largest, element| element.abs().max(largest));
    let tolerance = (
        "integerTolerance",
        format!("{:e}", (MOST_ROUNDING_EFFECT / largest).clamp(LEAST_INTEGER_TOLERANCE, LARGEST_INTEGER_TOLERANCE)),
    );
    // SAFETY: the model is live.
    unsafe { slpc_make_cbc_interruptible(handle(&model), pivots as c_int) };
    solve(&mut model, parameters(settings, seconds).into_iter().chain([tolerance]));
    let status = match () {
        () if model.is_continuous_unbounded() => MipStatus::Unbounded,
        () if model.is_proven_optimal() => MipStatus::Optimal,
        () if model.is_proven_infeasible() => MipStatus::Infeasible,
        () if model.is_abandoned() => MipStatus::Failed,
        () => MipStatus::Stopped,
    };
    // SAFETY: the model is live.
    let (nodes, best) = unsafe { (Cbc_getNodeCount(handle(&model)), Cbc_bestSolution(handle(&model))) };
    let mut answer =
        vec![status as u8 as f64, model.best_possible_value(), nodes.into(), model.iteration_count().into()];
    if !best.is_null() {
        answer.extend_from_slice(model.col_solution());
    }
    // The process is about to end, so freeing would only cost time.
    std::mem::forget(model);
    answer
}

/// This process keeps the "C" locale, so CBC reads the numbers as they are written.
fn solve(model: &mut Model, parameters: impl Iterator<Item = (&'static str, String)>) {
    let text = |text: &str| CString::new(text).unwrap_or_default();
    parameters.for_each(|(name, value)| model.set_parameter(&text(name), &text(&value)));
    model.solve();
}

unsafe extern "C" {
    fn Cbc_getNodeCount(model: *mut c_void) -> c_int;
    fn Cbc_bestSolution(model: *mut c_void) -> *const f64;
    /// In `interruptible.cpp`.
    fn slpc_make_cbc_interruptible(model: *mut c_void, pivots: c_int);
}

/// `coin_cbc` binds none of the calls above, and keeps its pointer private.
fn handle(model: &Model) -> *mut c_void {
    const { assert!(size_of::<Model>() == size_of::<*mut c_void>()) };
    // SAFETY: a `Model` has the size of its one field, which is that pointer.
    unsafe { std::mem::transmute_copy(model) }
}
