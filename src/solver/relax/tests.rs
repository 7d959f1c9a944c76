//! Every interval, row and bound is held against the interpreter, at random points of random boxes.

use super::*;
use crate::interpreter::{NO_QUERIES, interpret, interpret_nodes};
use crate::interval::{Interval, Region, node_intervals};
use crate::model::{Binary, Body, Domain, NodeId, Problem, Sense, Unary, Variable};
use crate::monitor::Monitor;
use crate::solver::presolve::Convexity;
use fastrand::Rng;

const INF: f64 = f64::INFINITY;
const VARIABLES: usize = 3;

fn pick<T: Copy>(random: &mut Rng, options: &[T]) -> T {
    options[random.usize(..options.len())]
}

/// A few nested operations of every kind. Its objective holds the last of them.
fn random_problem(random: &mut Rng) -> Problem {
    use {Binary::*, Unary::*};
    let mut problem = Problem::default();
    for _ in 0..VARIABLES {
        let centre = f64::from(random.i32(-8..=16)) / 4.0;
        let (lower, upper) =
            (centre - pick(random, &[0.0, 0.5, 3.0, 20.0, INF]), centre + pick(random, &[0.01, 1.0, 3.0, 20.0, INF]));
        let whole = Variable { domain: Domain::Integer, ..Variable::new(lower.floor(), upper.ceil()) };
        problem.variables.push(if random.u8(..4) == 0 { whole } else { Variable::new(lower, upper) });
    }
    let formulas = &mut problem.formulas;
    let mut nodes: Vec<NodeId> = (0..VARIABLES as u32).map(|variable| formulas.variable(variable)).collect();
    #[rustfmt::skip]
    let unary = [Abs, Sqrt, Exp, Ln, Log10, XLnX, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Erf,
        Floor, Ceil, Round, Truncate, Sign, Not];
    let binary = [Divide, Divide, Power, Modulo, Atan2, Min, Max, Less, LessOrEqual, Equal, NotEqual, And, Or];
    for _ in 0..random.usize(1..7) {
        let last = nodes[nodes.len() - 1];
        let [a, b, c] = [(); 3].map(|()| if random.u8(..3) == 0 { last } else { pick(random, &nodes) });
        let number = formulas.constant(pick(random, &[2.0, 2.0, 3.0, 4.0, -1.0, -2.0, 0.5, 1.5, -0.5, 0.3]));
        nodes.push(match random.usize(..12) {
            0..=2 => formulas.unary(pick(random, &unary), a),
            3 | 4 => formulas.binary(pick(random, &binary), a, b),
            5 | 6 => formulas.binary(Multiply, a, b),
            7 => formulas.binary(Power, a, number),
            8 => formulas.binary(pick(random, &binary), number, a),
            9 | 10 => {
                formulas.weighted_sum(pick(random, &[0.0, 1.0, -0.7]), &[(a, 2.0), (b, pick(random, &[-0.5, 0.3]))])
            }
            _ => formulas.conditional(a, b, c),
        });
    }
    let mut objective = Body::default();
    for node in [nodes[nodes.len() - 1], pick(random, &nodes), pick(random, &nodes)] {
        objective.add(&problem.formulas, node, pick(random, &[1.0, -1.0, 0.25]));
    }
    problem.set_objective(Sense::Minimize, objective);
    problem
}

fn random_value(random: &mut Rng, range: Interval) -> f64 {
    let near = range.clamped(Interval::new(range.nearest(0.0) - 30.0, range.nearest(0.0) + 30.0));
    range.nearest(near.lower + near.width() * (1.2 * random.f64() - 0.1))
}

fn random_point(random: &mut Rng, problem: &Problem, region: &Region) -> Vec<f64> {
    let rounded = |j: usize, value: f64| if problem.variables[j].domain.is_integer() { value.round() } else { value };
    (0..VARIABLES).map(|j| rounded(j, random_value(random, region.range(j)))).collect()
}

fn inner_box(random: &mut Rng, problem: &Problem, outer: &Region) -> Region {
    let (a, b) = (random_point(random, problem, outer), random_point(random, problem, outer));
    let range = |j: usize| match random.u8(..5) {
        0 => outer.range(j),
        1 if !problem.variables[j].domain.is_integer() => {
            Interval::new(a[j], a[j] + pick(random, &[0.0, 1e-6, 1e-2])).clamped(outer.range(j))
        }
        _ => Interval::new(a[j].min(b[j]), a[j].max(b[j])),
    };
    (0..VARIABLES).map(range).collect()
}

/// The points at which the objective has an ordinary value, each with that value.
fn samples(random: &mut Rng, problem: &Problem, region: &Region) -> Vec<(Vec<f64>, f64)> {
    let nodes: Vec<NodeId> = (0..problem.formulas.nodes().len() as u32).map(NodeId).collect();
    let is_ordinary = |x: &Vec<f64>| {
        interpret_nodes(problem, &nodes, x, &NO_QUERIES).iter().all(|value| value.is_nan() || value.abs() < 1e6)
    };
    let points = (0..12).map(|_| random_point(random, problem, region)).filter(is_ordinary);
    points
        .map(|x| (interpret(problem, &x, &NO_QUERIES)[0], x))
        .filter(|pair| pair.0.is_finite())
        .map(|(value, x)| (x, value))
        .collect()
}

#[test]
fn every_value_lies_in_its_interval() {
    for seed in crate::solver::seeds(600) {
        let mut random = Rng::with_seed(seed);
        let problem = random_problem(&mut random);
        let region = inner_box(&mut random, &problem, &Region::of(&problem));
        let ranges = node_intervals(&problem.formulas, &region);
        let nodes: Vec<NodeId> = (0..ranges.len() as u32).map(NodeId).collect();
        for (x, _) in samples(&mut random, &problem, &region) {
            for (value, range) in interpret_nodes(&problem, &nodes, &x, &NO_QUERIES).into_iter().zip(&ranges) {
                assert!(
                    value.is_nan() || range.contains(value),
                    "seed {seed}: {value} at {x:?} is not in {range:?}: {:?}",
                    problem.formulas
                );
            }
        }
    }
}

#[test]
fn every_row_and_bound_holds_at_every_point() {
    let (mut rows, mut bounds) = (0, 0);
    for seed in crate::solver::seeds(600) {
        let mut random = Rng::with_seed(seed);
        let (problem, monitor) = (random_problem(&mut random), Monitor::default());
        let root = Region::of(&problem);
        let lifting = Lifting::new(&problem, &root, &Convexity::new(&problem, &root), 1e-6);
        let outer = inner_box(&mut random, &problem, &root);
        let (mut relaxation, mut start) = (Relaxation::new(&lifting), None);
        for own in [outer.clone(), inner_box(&mut random, &problem, &outer)] {
            let (samples, context) =
                (samples(&mut random, &problem, &own), || format!("seed {seed} in {own:?}: {:?}", problem.formulas));
            let Some(region) = lifting.enclose(&own, &mut 0.0) else {
                assert!(samples.is_empty(), "a box with points is called empty: {}", context());
                break;
            };
            let mut separator = Separator::new(&lifting, &region);
            separator.is_thorough = true;
            separator.envelopes();
            (0..4).for_each(|_| {
                separator
                    .separate(&region.ranges().map(|range| random_value(&mut random, range)).collect::<Vec<_>>(), 1e-9)
            });
            samples.iter().take(1).for_each(|(x, _)| separator.touch(&lifting.lift(x)));
            let planes: Vec<Plane> =
                separator.cuts.iter().filter_map(|(cut, _)| cut.plane(&lifting, &region)).collect();
            relaxation.begin(&region, start.as_ref());
            let mut bound = Bound::NONE;
            for _ in 0..4 {
                let (Solved::Open(own) | Solved::Closed(own)) = relaxation.solve(&region, INF, &monitor) else { break };
                bound = bound.max(own);
                if bound.is_empty() || relaxation.separate(&region, 1e-9, true) == 0 {
                    break;
                }
            }
            start = Some(relaxation.warm_start());
            bounds += usize::from(bound.value().is_finite());
            for (x, objective) in samples {
                let (z, tolerance) = (lifting.lift(&x), 1e-7 * objective.abs().max(1.0));
                assert!(
                    bound.value() <= objective + tolerance,
                    "{bound:?} is above {objective} at {x:?}: {}",
                    context()
                );
                let lifted = Interval::of_sum(lifting.objective.constant, &lifting.objective.linear, |j| {
                    Interval::point(z[j as usize])
                });
                assert!(
                    (lifted.middle() - objective).abs() <= 100.0 * tolerance,
                    "{lifted:?} is not {objective} at {x:?}: {}",
                    context()
                );
                for (j, &value) in z.iter().enumerate() {
                    assert!(
                        (region.clamp(j, value) - value).abs() <= 1e-9 * value.abs().max(1.0),
                        "column {j} of {z:?} is outside {region:?}: {}",
                        context()
                    );
                }
                for plane in &planes {
                    let size =
                        plane.entries.iter().fold(1.0, |size, &(j, weight)| (weight * z[j as usize]).abs().max(size));
                    assert!(plane.shortfall(&z) <= 1e-9 * size, "{plane:?} cuts off {z:?}: {}", context());
                    rows += 1;
                }
            }
        }
    }
    let seeds = crate::solver::seeds(600).count();
    assert!(seeds < 100 || rows > 20 * seeds && bounds > seeds, "{rows} rows, {bounds} bounds");
}

/// `x / y` under one row in `x` and `y`, with the range that the lifting gives it before any box is narrowed.
fn quotient_under(row: (f64, [f64; 2], f64), x: Interval, y: Interval) -> Interval {
    let (mut problem, mut objective) = (Problem::default(), Body::default());
    problem.variables.extend([x, y].map(|range| Variable::new(range.lower, range.upper)));
    let [dividend, divisor] = [0, 1].map(|variable| problem.formulas.variable(variable));
    let quotient = problem.formulas.binary(Binary::Divide, dividend, divisor);
    objective.add(&problem.formulas, quotient, 1.0);
    problem.set_objective(Sense::Minimize, objective);
    problem.add_row(row.0, row.2, &mut Body { linear: (0..).zip(row.1).collect(), ..Body::default() });
    let root = Region::of(&problem);
    let lifting = Lifting::new(&problem, &root, &Convexity::new(&problem, &root), 1e-6);
    Interval::of_sum(lifting.objective.constant, &lifting.objective.linear, |j| lifting.root.range(j as usize))
}

#[test]
fn a_row_in_a_dividend_and_its_divisor_bounds_their_quotient() {
    let range = quotient_under((0.0, [1.0, -150.0], INF), Interval::new(0.0, 1e4), Interval::new(0.5, 10.0));
    assert!((149.99..=150.0).contains(&range.lower), "{range:?}");
    for seed in crate::solver::seeds(300) {
        let mut random = Rng::with_seed(seed);
        let [x, y] = [(); 2].map(|()| {
            let lower = pick(&mut random, &[-4.0, -1.0, 0.0, 0.0, 0.5]);
            Interval::new(lower, lower + pick(&mut random, &[0.5, 1.0, 7.0, INF]))
        });
        let weights = [(); 2].map(|()| pick(&mut random, &[-3.0, -0.5, 1.0, 2.0]));
        let (lower, upper) = (pick(&mut random, &[-INF, -2.0, 0.0]), pick(&mut random, &[0.0, 1.0, INF]));
        let range = quotient_under((lower, weights, upper), x, y);
        for (x, y) in (0..30).map(|_| (random_value(&mut random, x), random_value(&mut random, y))) {
            let is_solution = y != 0.0 && (lower..=upper).contains(&(weights[0] * x + weights[1] * y));
            assert!(!is_solution || range.contains(x / y), "seed {seed}: {x} / {y} is not in {range:?}");
        }
    }
}
