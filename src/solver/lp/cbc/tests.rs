use super::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const INF: f64 = f64::INFINITY;

fn solve(program: &LinearProgram, settings: &MipSettings, monitor: &Monitor) -> MipResult {
    solve_mip(program, &(0..program.column_count()).collect::<Vec<_>>(), settings, monitor, &mut |_| {})
}

fn knapsack(scale: f64) -> LinearProgram {
    let mut program = LinearProgram::new(vec![-INF], vec![10.0]);
    for (worth, weight) in [(10.0, 5.0), (13.0, 6.0), (7.0, 4.0), (1.0, 1e-30)] {
        program.add_column(-worth * scale, 0.0, 1.0, [(0, weight)]);
    }
    program
}

/// A market split problem: solutions come at once, and a proof takes days.
fn endless() -> (LinearProgram, Vec<usize>) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut program = LinearProgram::new(vec![1500.0; 7], vec![1500.0; 7]);
    (0..60).for_each(|_| program.add_column(0.0, 0.0, 1.0, (0..7).map(|row| (row, f64::from(random.u8(..100))))));
    (0..14).for_each(|index| program.add_column(1.0, 0.0, INF, [(index / 2, [1.0, -1.0][index % 2])]));
    (program, (0..60).collect())
}

#[test]
fn solves_and_respects_a_cutoff() {
    let result = solve(&knapsack(1.0), &MipSettings::default(), &Monitor::default());
    let chosen: Vec<f64> = result.values.unwrap().into_iter().map(f64::round).collect();
    assert_eq!((result.status, chosen), (MipStatus::Optimal, vec![0.0, 1.0, 1.0, 1.0]));
    let result = solve(&knapsack(1.0), &MipSettings { cutoff: -21.5, ..MipSettings::default() }, &Monitor::default());
    assert_eq!((result.status, result.values), (MipStatus::Infeasible, None));
}

#[test]
fn extreme_numbers_do_not_end_the_process() {
    for scale in [1e25, INF, f64::NAN] {
        let result = solve(&knapsack(scale), &MipSettings::default(), &Monitor::default());
        assert!(result.status != MipStatus::Optimal || result.values.is_some());
    }
}

#[test]
fn a_job_that_dies_fails_alone() {
    // No program that is built the usual way has a column that ends past its entries.
    let (_keeper, broken) = (
        crate::platform::ServerKeeper::default(),
        LinearProgram { column_starts: vec![0, 1, 2, 3, 9], ..knapsack(1.0) },
    );
    for (program, status) in
        [(knapsack(1.0), MipStatus::Optimal), (broken, MipStatus::Failed), (knapsack(1.0), MipStatus::Optimal)]
    {
        assert_eq!(solve(&program, &MipSettings::default(), &Monitor::default()).status, status);
    }
}

#[test]
fn an_interrupt_returns_the_incumbent() {
    let ((program, integers), stop) = (endless(), Arc::new(AtomicBool::new(false)));
    let monitor = Monitor::new(Instant::now(), INF, stop.clone(), None);
    let mut interrupt = |progress: MipProgress| stop.store(progress.incumbent.is_some(), Ordering::Relaxed);
    let result = solve_mip(&program, &integers, &MipSettings::default(), &monitor, &mut interrupt);
    assert!(result.status == MipStatus::Stopped && result.values.is_some(), "{result:?}");
}

#[test]
fn limits_on_nodes_and_time_hold() {
    let (program, integers) = endless();
    let settings = MipSettings { nodes: 20, ..MipSettings::default() };
    let result = solve_mip(&program, &integers, &settings, &Monitor::default(), &mut |_| {});
    assert!(result.status == MipStatus::Stopped && result.values.is_some() && result.nodes >= 20, "{result:?}");
    let result = solve_mip(&program, &integers, &MipSettings::default(), &Monitor::default().within(0.3), &mut |_| {});
    assert_eq!(result.status, MipStatus::Stopped);
}
