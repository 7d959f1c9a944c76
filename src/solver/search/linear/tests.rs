use super::*;
use crate::model::{Body, Domain, Sense, SosKind, SpecialOrderedSet, Variable};

const INF: f64 = f64::INFINITY;

fn dense(weights: &[f64]) -> Body {
    Body { linear: (0..).zip(weights.iter().copied()).collect(), ..Body::default() }
}

fn maximise(costs: &[f64], variables: &[(f64, f64, Domain)], rows: &[(f64, &[f64], f64)]) -> Problem {
    let mut problem = Problem::default();
    problem.variables = variables.iter().map(|&(l, u, domain)| Variable { domain, ..Variable::new(l, u) }).collect();
    rows.iter().for_each(|&(lower, weights, upper)| _ = problem.add_row(lower, upper, &mut dense(weights)));
    problem.set_objective(Sense::Maximize, dense(costs));
    problem
}

fn solved(problem: &Problem) -> Solution {
    crate::solver::search::solve(problem, &Controls::default(), &Monitor::default(), None)
}

const PLAIN: (f64, f64, Domain) = (0.0, INF, Domain::Continuous);
const WHOLE: (f64, f64, Domain) = (0.0, INF, Domain::Integer);

#[test]
fn duals_follow_the_sense_at_any_scale_of_costs() {
    for scale in [1.0, 2f64.powi(-40), 2f64.powi(90)] {
        let rows: [(f64, &[f64], f64); 2] = [(-INF, &[1.0, 1.0], 4.0), (-INF, &[1.0], 1.0)];
        let solution = solved(&maximise(&[3.0 * scale, 2.0 * scale], &[PLAIN; 2], &rows));
        assert_eq!((solution.status, solution.objective), (Status::Optimal, 9.0 * scale));
        assert_eq!(solution.duals, [2.0 * scale, scale]);
    }
}

#[test]
fn duals_of_an_integer_model_hold_the_integers_fixed() {
    let solution = solved(&maximise(&[5.0, 1.0], &[WHOLE, PLAIN], &[(-INF, &[2.0, 1.0], 5.0)]));
    assert_eq!((solution.status, solution.values, solution.duals), (Status::Optimal, vec![2.0, 1.0], vec![1.0]));
}

#[test]
fn unbounded_is_told_from_infeasible() {
    for first in [PLAIN, WHOLE] {
        for (least, status) in [(0.0, Status::Unbounded), (2.0, Status::Infeasible)] {
            let rows: [(f64, &[f64], f64); 2] = [(least, &[1.0, -1.0], INF), (-INF, &[1.0, -1.0], 1.0)];
            assert_eq!(solved(&maximise(&[1.0, 1.0, 1.0], &[first, PLAIN, PLAIN], &rows)).status, status);
        }
    }
    assert_eq!(solved(&maximise(&[1.0], &[PLAIN], &[])).status, Status::Unbounded);
    assert_eq!(solved(&maximise(&[], &[], &[])).status, Status::Optimal);
}

#[test]
fn a_set_bounds_what_its_relaxation_does_not() {
    let mut problem = maximise(&[1.0, 2.0], &[(-INF, INF, Domain::Continuous); 2], &[(-1.0, &[1.0, -1.0], 3.0)]);
    problem.ordered_sets.push(SpecialOrderedSet { name: String::new(), kind: SosKind::One, members: vec![0, 1] });
    let solution = solved(&problem);
    assert_eq!((solution.status, solution.values), (Status::Optimal, vec![3.0, 0.0]));
}

#[test]
fn nothing_leaks_through_a_large_coefficient() {
    let variables = [(0.0, 1.0, Domain::Integer), PLAIN, PLAIN];
    let rows: [(f64, &[f64], f64); 2] = [(-INF, &[-1e9, 1.0], 0.0), (5.0, &[0.0, 1.0, 1.0], INF)];
    let solution = solved(&maximise(&[-10.0, -1.0, -4.0], &variables, &rows));
    assert_eq!((solution.status, solution.objective), (Status::Optimal, -15.0));
}

/// The best of the LPs that every way of choosing leaves.
fn by_enumeration(problem: &Problem, region: Region) -> f64 {
    let is_open = |j: usize| problem.variables[j].domain.is_integer() && !region.is_fixed(j);
    let whole = (0..region.lower.len()).find(|&j| is_open(j)).map(|variable| {
        let below = region.lower[variable];
        crate::solver::search::discrete::Split::Variable { variable, below, above: below + 1.0 }
    });
    match region.open_choice(problem).or(whole) {
        _ if region.is_empty() => INF,
        Some(split) => [false, true].into_iter().fold(INF, |best, up| {
            let mut half = region.clone();
            half.take_half(problem, split, up);
            best.min(by_enumeration(problem, half))
        }),
        None => {
            let matrix = Matrix::new(problem);
            let answer = matrix.solve(&matrix.relaxation(&region), 1e-6, &Monitor::default());
            match answer.status {
                LpStatus::Optimal => answer.simplex.objective(),
                LpStatus::Unbounded => -INF,
                _ => INF,
            }
        }
    }
}

#[test]
fn every_domain_agrees_with_enumeration() {
    use Domain::*;
    let kinds = [
        (-INF, INF, Continuous),
        (-2.0, 6.0, Continuous),
        (0.0, 4.0, Continuous),
        (-1.0, 2.0, Integer),
        (2.0, 5.0, Semicontinuous),
        (1.5, INF, Semicontinuous),
        (-4.0, -1.0, Semicontinuous),
        (2.0, 3.0, SemiInteger),
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for case in 0..80 {
        let variables = [(); 5].map(|()| kinds[random.usize(..kinds.len())]);
        let [costs, a, b, c] = [(); 4].map(|()| [(); 5].map(|()| f64::from(random.i32(-5..=5))));
        let mut problem = maximise(&costs, &variables, &[(1.5, &a, 9.0), (-INF, &b, 3.5), (-6.0, &c, INF)]);
        let kind = [SosKind::One, SosKind::Two][case % 2];
        problem.ordered_sets.push(SpecialOrderedSet { name: String::new(), kind, members: vec![3, 0, 1, 2] });
        let (solution, best) = (solved(&problem), -by_enumeration(&problem, Region::of(&problem)));
        let status = if best.is_finite() {
            Status::Optimal
        } else if best > 0.0 {
            Status::Unbounded
        } else {
            Status::Infeasible
        };
        assert_eq!(solution.status, status, "{case}");
        assert!(!best.is_finite() || (solution.objective - best).abs() < 1e-3, "{case}: {solution:?} for {best}");
    }
}

/// Binaries under equalities with even weights, which a planted choice meets. With `miss` 1, only fractions can.
fn planted(miss: f64, random: &mut fastrand::Rng) -> Problem {
    let choice = [(); 14].map(|()| f64::from(random.bool()));
    let mut weights = [(); 3].map(|()| [(); 14].map(|()| f64::from(2 * random.i32(1..20))));
    // Two odd weights on a pair that is equal, so that presolve sees no common divisor.
    weights[0][..2].fill(1.0);
    let sum = |row: &[f64; 14]| row.iter().zip(choice).skip(2).map(|(weight, value)| weight * value).sum::<f64>();
    let sums = [sum(&weights[0]) + miss, sum(&weights[1]), sum(&weights[2])];
    let mut rows: Vec<(f64, &[f64], f64)> = weights.iter().zip(sums).map(|(row, sum)| (sum, &row[..], sum)).collect();
    rows.extend([(0.0, &[1.0, -1.0][..], INF), (0.0, &[-2.0, 3.0][..], INF)]);
    maximise(&[1.0; 14], &[(0.0, 1.0, Domain::Integer); 14], &rows)
}

#[test]
fn a_hunt_goes_on_over_short_turns_to_a_solution_or_to_the_end_of_its_tree() {
    let (monitor, mut most_turns) = (Monitor::default(), 0);
    for seed in 0..12 {
        let (mut random, mut work) = (fastrand::Rng::with_seed(seed), 0.0);
        let problem = planted(f64::from(seed % 3 == 0), &mut random);
        let (mut hunt, mut found, mut turns) = (Hunt::new(&problem, 1e-6, &mut work).unwrap(), None, 0);
        while found.is_none() && !hunt.is_exhausted() && turns < 2000 {
            (found, turns) = (hunt.go_on(1e5, &mut random, &monitor, &mut work), turns + 1);
        }
        assert_eq!((found.is_some(), hunt.is_exhausted()), (seed % 3 != 0, seed % 3 == 0), "seed {seed}");
        for (x, row) in found.iter().flat_map(|x| (0..3).map(move |row| (x, row))) {
            let sum: f64 = problem.body(row).linear.iter().map(|&(j, weight)| weight * x[j as usize].round()).sum();
            assert_eq!(sum, problem.rows[row].lower, "seed {seed}");
        }
        most_turns = most_turns.max(turns);
    }
    assert!(most_turns > 3, "{most_turns}");
}
