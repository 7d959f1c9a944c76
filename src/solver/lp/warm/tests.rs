//! The simplex method against Clp, over chains of programs that each start from the last one's basis.

use super::{SquareSolver, WarmSimplex};
use crate::monitor::Monitor;
use crate::solver::lp::{Algorithm, LinearProgram, LpStatus, Simplex};
use fastrand::Rng;

const INF: f64 = f64::INFINITY;

/// Small whole numbers make ties and dependent rows common.
fn number(random: &mut Rng) -> f64 {
    f64::from(random.i8(-3..=3))
}

fn bounds_around(centre: f64, random: &mut Rng) -> (f64, f64) {
    let [below, above] = [(); 2].map(|()| [0.0, 0.0, 1.0, 4.0, INF][random.usize(..5)]);
    (centre - below, centre + above)
}

/// Feasible, unless `shift` moves the rows.
fn program(rows: usize, columns: usize, shift: f64, random: &mut Rng) -> LinearProgram {
    let (mut program, mut activities) = (LinearProgram::new(Vec::new(), Vec::new()), vec![0.0; rows]);
    for _ in 0..columns {
        let (value, mut entries) = (number(random), Vec::new());
        for (row, activity) in activities.iter_mut().enumerate() {
            let element = if random.usize(..rows) < 4 { number(random) } else { 0.0 };
            *activity += element * value;
            entries.push((row, element));
        }
        let (lower, upper) = bounds_around(value, random);
        program.add_column(number(random), lower, upper, entries);
    }
    (program.row_lower, program.row_upper) =
        activities.iter().map(|activity| bounds_around(activity + shift * number(random), random)).unzip();
    program
}

#[test]
fn it_agrees_with_clp_and_its_duals_price_the_optimum() {
    let (monitor, mut seen) = (Monitor::default(), [0; 3]);
    for seed in crate::solver::seeds(150) {
        let (mut random, mut ours) = (Rng::with_seed(seed), WarmSimplex::new(1e-8, 1e-8));
        let size = if seed % 10 == 0 { 300 } else { 12 };
        let (rows, columns) = (random.usize(1..size), random.usize(1..2 * size));
        ours.takes_steps = random.bool();
        let mut current = program(rows, columns, 0.0, &mut random);
        ours.load(&current);
        for step in 0..6 {
            let mut clp = Simplex::default();
            clp.load(&current);
            let expected = clp.solve_checked(&current, Algorithm::Primal, 1e-7, &monitor);
            match (ours.solve(&monitor), expected) {
                (LpStatus::Optimal, LpStatus::Optimal) => {
                    seen[0] += 1;
                    assert!(
                        (ours.objective() - clp.objective()).abs() <= 1e-6 * clp.objective().abs().max(1.0),
                        "seed {seed}"
                    );
                    assert_optimal(&current, &ours, seed);
                }
                (LpStatus::Infeasible, LpStatus::Infeasible) => seen[1] += 1,
                // Clp's dual method, which is asked about a ray, may stop at a bound of its own making.
                (_, LpStatus::Unbounded) => seen[2] += 1,
                statuses => panic!("seed {seed}, step {step}: {statuses:?}"),
            }
            let next = program(rows, columns, f64::from(step % 2), &mut random);
            if random.bool() {
                ours.set_costs(&next.costs);
                current.costs = next.costs;
            } else {
                ours.load(&next);
                current = next;
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 10), "{seen:?}");
}

/// Long rows with room to spare, of which each step tightens a few. Some columns have no upper bound, so that only
/// those rows keep the program bounded.
#[test]
fn dormant_rows_change_no_answer() {
    let (monitor, mut seen) = (Monitor::default(), [0; 3]);
    let (rows, columns) = (150, 60);
    for seed in crate::solver::seeds(8) {
        let (mut random, mut ours) = (Rng::with_seed(seed), WarmSimplex::new(1e-8, 1e-8));
        ours.takes_steps = true;
        let mut current = LinearProgram::new(vec![-INF; rows], vec![2000.0; rows]);
        for j in 0..columns {
            let entries: Vec<_> = (0..rows).map(|row| (row, 0.1 + random.f64())).collect();
            current.add_column(-random.f64(), 0.0, if j < seed as usize % 2 { INF } else { 1.0 }, entries);
        }
        let mut earlier = ours.basis();
        for step in 0..10 {
            current.row_upper.fill(2000.0);
            (0..3).for_each(|_| current.row_upper[random.usize(..rows)] = 10.0 * random.f64() - 0.5);
            ours.load(&current);
            seen[0] += usize::from(ours.dormant.has_any());
            if step % 4 == 3 {
                ours.set_basis(&earlier);
            }
            let mut clp = Simplex::default();
            clp.load(&current);
            let expected = clp.solve_checked(&current, Algorithm::Primal, 1e-7, &monitor);
            assert_eq!(ours.solve(&monitor), expected, "seed {seed}, step {step}");
            seen[1 + usize::from(expected == LpStatus::Infeasible)] += 1;
            if expected == LpStatus::Optimal {
                assert_optimal(&current, &ours, seed);
            }
            if step % 4 == 0 {
                earlier = ours.basis();
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 3), "{seen:?}");
}

/// The point is feasible, and whatever has a price rests on the bound that the price pushes it to.
fn assert_optimal(program: &LinearProgram, simplex: &WarmSimplex, seed: u64) {
    let holds = |value: f64, price: f64, lower: f64, upper: f64| {
        (lower - 1e-6..=upper + 1e-6).contains(&value)
            && (price <= 1e-6 || value <= lower + 1e-6)
            && (price >= -1e-6 || value >= upper - 1e-6)
    };
    let mut activities = vec![0.0; program.row_count()];
    for (j, &value) in simplex.values().iter().enumerate() {
        program.column(j).for_each(|(row, element)| activities[row] += element * value);
        let cost =
            program.costs[j] - program.column(j).map(|(row, element)| element * simplex.duals()[row]).sum::<f64>();
        assert!(holds(value, cost, program.column_lower[j], program.column_upper[j]), "seed {seed}, column {j}");
    }
    for (row, &activity) in activities.iter().enumerate() {
        assert!((simplex.activities()[row] - activity).abs() <= 1e-6, "seed {seed}, row {row}");
        assert!(
            holds(activity, simplex.duals()[row], program.row_lower[row], program.row_upper[row]),
            "seed {seed}, row {row}"
        );
    }
}

#[test]
fn a_square_system_is_solved_unless_it_is_singular() {
    let solve = |last: f64| {
        let equations = [vec![(1, 2.0), (2, 1.0)], vec![(0, 1.0), (1, 1.0)], vec![(0, -2.0), (2, last)]];
        let equations = equations.iter().map(|equation| equation.iter().copied());
        let mut solution = SquareSolver::default().solve(equations, [7.0, 3.0, 7.0].into_iter(), &mut 0.0)?.to_vec();
        solution.sort_by_key(|entry| entry.0);
        Some(solution.into_iter().map(|entry| (entry.1 * 1e9).round() / 1e9).collect::<Vec<_>>())
    };
    assert_eq!((solve(3.0), solve(1.0)), (Some(vec![1.0, 2.0, 3.0]), None));
}
