use super::*;
use crate::interpreter::{NO_QUERIES, interpret, validate};
use crate::interval::Region;
use crate::model::{Binary, Body, Domain, NodeId, Problem, Sense, SosKind, SpecialOrderedSet, Unary, Variable};

const INF: f64 = f64::INFINITY;

fn with_variables(bounds: &[(f64, f64)]) -> (Problem, Vec<NodeId>) {
    let mut problem = Problem::default();
    problem.variables = bounds.iter().map(|&(lower, upper)| Variable::new(lower, upper)).collect();
    let nodes = (0..bounds.len() as u32).map(|variable| problem.formulas.variable(variable)).collect();
    (problem, nodes)
}

fn body(problem: &Problem, summands: &[(NodeId, f64)]) -> Body {
    let mut body = Body::default();
    summands.iter().for_each(|&(node, weight)| body.add(&problem.formulas, node, weight));
    body
}

fn row(problem: &mut Problem, lower: f64, summands: &[(NodeId, f64)], upper: f64) {
    problem.add_row(lower, upper, &mut body(problem, summands));
}

fn propagated(problem: &Problem) -> Result<(Vec<f64>, Vec<f64>), Conflict> {
    let mut region = Region::of(problem);
    Propagator::of(problem, 1e-6).propagate(&mut region).map(|()| (region.lower, region.upper))
}

fn is_convex(problem: &Problem) -> bool {
    let mut region = Region::of(problem);
    let _ = Propagator::of(problem, 1e-6).propagate(&mut region);
    Convexity::new(problem, &region).is_convex()
}

#[test]
fn bounds_pass_through_products_domains_and_integers() {
    let (mut problem, x) = with_variables(&[(2.0, 4.0), (-INF, INF), (-INF, INF)]);
    problem.variables[1].domain = Domain::Integer;
    let product = problem.formulas.binary(Binary::Multiply, x[0], x[1]);
    let root = problem.formulas.unary(Unary::Sqrt, x[2]);
    row(&mut problem, 1.0, &[(product, 1.0)], 7.0);
    row(&mut problem, -INF, &[(root, 1.0), (x[1], -1.0)], 0.0);
    assert_eq!(propagated(&problem), Ok((vec![2.0, 1.0, 0.0], vec![4.0, 3.0, 9.0])));
}

#[test]
fn a_conflict_must_exceed_the_tolerance() {
    for (excess, conflicts) in [(5e-7, false), (1e-4, true)] {
        let (mut problem, x) = with_variables(&[(0.0, 1.0), (0.0, INF)]);
        row(&mut problem, 1.0 + excess, &[(x[0], 1.0), (x[1], -1e-3)], INF);
        assert_eq!(propagated(&problem).err().map(|conflict| conflict.row), conflicts.then_some(Some(0)));
    }
}

#[test]
fn a_branch_not_taken_restricts_nothing() {
    let (mut problem, x) = with_variables(&[(-5.0, -1.0), (0.0, 1.0)]);
    let logarithm = problem.formulas.unary(Unary::Ln, x[0]);
    let choice = problem.formulas.conditional(x[1], logarithm, x[0]);
    row(&mut problem, -3.0, &[(choice, 1.0)], 0.0);
    assert_eq!(propagated(&problem), Ok((vec![-5.0, 0.0], vec![-1.0, 1.0])));
}

#[test]
fn semicontinuous_variables_and_ordered_sets_propagate() {
    let (mut problem, x) = with_variables(&[(3.0, 9.0), (3.0, 9.0), (0.0, 5.0), (0.0, 5.0)]);
    (0..2).for_each(|index| problem.variables[index].domain = Domain::Semicontinuous);
    problem.ordered_sets.push(SpecialOrderedSet { name: "s".into(), kind: SosKind::Two, members: vec![0, 2, 3] });
    row(&mut problem, 1.0, &[(x[0], 1.0)], INF);
    row(&mut problem, -INF, &[(x[0], 1.0), (x[1], 1.0)], 5.0);
    assert_eq!(propagated(&problem), Ok((vec![3.0, 0.0, 0.0, 0.0], vec![5.0, 0.0, 5.0, 0.0])));
}

/// Random formulae over a box, and a point in it.
fn random_formulae(random: &mut fastrand::Rng) -> (Problem, Vec<NodeId>, Vec<f64>) {
    use {Binary::*, Unary::*};
    let point: Vec<f64> = (0..3).map(|_| f64::from(random.i32(-6..=12)) / 4.0).collect();
    let mut reach = || [0.0, 0.5, 3.0, INF][random.usize(..4)];
    let (mut problem, mut nodes) =
        with_variables(&point.iter().map(|x| (x - reach(), x + reach())).collect::<Vec<_>>());
    for _ in 0..5 {
        let (a, b) = (nodes[random.usize(..nodes.len())], nodes[random.usize(..nodes.len())]);
        let formulas = &mut problem.formulas;
        let number = formulas.constant([2.0, 3.0, -1.0, -2.0, 0.5, 1.5, -0.5][random.usize(..7)]);
        let unary = [Abs, Sqrt, Exp, Ln, Sin, Cos, Tan, Acos, Atan, Sinh, Cosh, Tanh, Acosh, Atanh, Floor, Sign];
        let binary = [Multiply, Multiply, Divide, Divide, Power, Modulo, Min, Max, Less];
        nodes.push(match random.usize(..8) {
            0 | 1 => formulas.unary(unary[random.usize(..unary.len())], a),
            2 | 3 => formulas.binary(binary[random.usize(..binary.len())], a, b),
            4 => formulas.binary(Power, a, number),
            5 => formulas.binary(if random.bool() { Divide } else { Power }, number, a),
            6 => formulas.weighted_sum(1.0, &[(a, 2.0), (b, -0.5)]),
            _ => formulas.conditional(a, b, nodes[0]),
        });
    }
    (problem, nodes, point)
}

fn has_ordinary_values(problem: &Problem, nodes: &[NodeId], point: &[f64]) -> bool {
    crate::interpreter::interpret_nodes(problem, nodes, point, &NO_QUERIES).iter().all(|value| value.abs() < 1e6)
}

#[test]
fn a_solution_is_never_cut_off() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..6000 {
        let (mut problem, nodes, point) = random_formulae(&mut random);
        if !has_ordinary_values(&problem, &nodes, &point) {
            continue;
        }
        for _ in 0..3 {
            let summands = [(nodes[random.usize(3..8)], 1.0), (nodes[random.usize(..8)], -0.3)];
            problem.set_objective(Sense::Minimize, body(&problem, &summands));
            let value = interpret(&problem, &point, &NO_QUERIES)[problem.rows.len()];
            let mut reach = || [0.0, 0.0, 1.0, INF][random.usize(..4)];
            row(&mut problem, value - reach(), &summands, value + reach());
        }
        let (lower, upper) = propagated(&problem).unwrap_or_else(|conflict| panic!("{case}: {conflict:?} {problem:?}"));
        assert!((0..3).all(|j| lower[j] - 1e-5 <= point[j] && point[j] <= upper[j] + 1e-5), "{case}: {problem:?}");
        let reduction = reduce(&problem, 1e-6).unwrap();
        let reduced = validate(&reduction.problem, &reduction.reduce_point(&point), &NO_QUERIES);
        let objective = validate(&problem, &point, &NO_QUERIES).objective;
        assert!(reduced.violation < 1e-5 && reduced.objective < objective + 1e-4, "{case}: {problem:?}");
        let restored = validate(&problem, &reduction.restore_point(&reduction.reduce_point(&point)), &NO_QUERIES);
        assert!(
            restored.violation < 1e-5 && (restored.objective - reduced.objective).abs() < 1e-4,
            "{case}: {problem:?}"
        );
    }
}

#[test]
fn what_is_called_convex_lies_below_its_chords() {
    let (mut random, mut claims) = (fastrand::Rng::with_seed(2), 0);
    for case in 0..6000 {
        let (mut problem, nodes, _) = random_formulae(&mut random);
        let sign = if random.bool() { 1.0 } else { -1.0 };
        problem.set_objective(Sense::Minimize, body(&problem, &[(nodes[7], sign), (nodes[random.usize(..7)], 1.0)]));
        if problem.is_linear() || !is_convex(&problem) {
            continue;
        }
        claims += 1;
        for _ in 0..10 {
            let mut inside = |v: &Variable| (random.f64() * 10.0 - 5.0).clamp(v.lower, v.upper);
            let [a, b]: [Vec<f64>; 2] = [(); 2].map(|()| problem.variables.iter().map(&mut inside).collect());
            let middle: Vec<f64> = a.iter().zip(&b).map(|(a, b)| (a + b) / 2.0).collect();
            if has_ordinary_values(&problem, &nodes, &a) && has_ordinary_values(&problem, &nodes, &b) {
                let [a, b, middle] = [a, b, middle].map(|x| interpret(&problem, &x, &NO_QUERIES)[0]);
                assert!(middle <= (a + b) / 2.0 + 1e-7, "{case}: {problem:?}");
            }
        }
    }
    assert!(claims > 300, "{claims}");
}

#[test]
fn quadratics_norms_and_defined_objectives_are_recognised() {
    for (cross, convex) in [(2.0, true), (2.1, false)] {
        for is_norm in [false, true] {
            let (mut problem, x) = with_variables(&[(-INF, INF); 3]);
            let products = [(0, 0, 1.0), (1, 1, 1.0), (0, 1, cross)]
                .map(|(i, j, weight)| (problem.formulas.binary(Binary::Multiply, x[i], x[j]), weight));
            let form = problem.formulas.weighted_sum(1.0, &products);
            let cost = if is_norm { problem.formulas.unary(Unary::Sqrt, form) } else { form };
            row(&mut problem, 0.0, &[(cost, 1.0), (x[2], -1.0)], 0.0);
            problem.set_objective(Sense::Minimize, body(&problem, &[(x[2], 1.0)]));
            assert_eq!(is_convex(&problem), convex);
            problem.sense = Sense::Maximize;
            assert!(!is_convex(&problem));
        }
    }
}

#[test]
fn fixing_makes_products_linear_and_duals_come_back() {
    // Minimise x0 * x1 + x2 where x3 = 1, x0 = 2 x3, 2 x2 >= 6 and x1 - x2 >= 0.
    let (mut problem, x) = with_variables(&[(-INF, INF); 4]);
    (0..4).for_each(|index| problem.row_names.push_single(format!("r{index}"), None));
    let product = problem.formulas.binary(Binary::Multiply, x[0], x[1]);
    row(&mut problem, 1.0, &[(x[3], 1.0)], 1.0);
    row(&mut problem, 0.0, &[(x[0], 1.0), (x[3], -2.0)], 0.0);
    row(&mut problem, 6.0, &[(x[2], 2.0)], INF);
    row(&mut problem, 0.0, &[(x[1], 1.0), (x[2], -1.0)], INF);
    problem.set_objective(Sense::Minimize, body(&problem, &[(product, 1.0), (x[2], 1.0)]));
    let reduction = reduce(&problem, 1e-6).unwrap();
    assert!(reduction.problem.is_linear());
    assert_eq!((reduction.problem.row_names.full(0), reduction.problem.rows.len()), ("r3".to_owned(), 1));
    assert_eq!((reduction.problem.variables[0].lower, reduction.implied.lower[0]), (-INF, 3.0));
    let point = reduction.restore_point(&[3.0, 3.0]);
    assert_eq!(point, [2.0, 3.0, 3.0, 1.0]);
    assert_eq!(reduction.restore_duals(&problem, &point, &[2.0]), (vec![6.0, 3.0, 1.5, 2.0], vec![0.0; 4]));
}

#[test]
fn a_zero_factor_does_not_hide_a_domain() {
    let (mut problem, x) = with_variables(&[(0.0, 0.0), (-1.0, 1.0)]);
    let logarithm = problem.formulas.unary(Unary::Ln, x[1]);
    let product = problem.formulas.binary(Binary::Multiply, x[0], logarithm);
    row(&mut problem, -INF, &[(product, 1.0)], 1.0);
    assert!(!reduce(&problem, 1e-6).unwrap().problem.is_linear());
}

#[test]
fn a_row_that_defines_the_cost_becomes_the_objective() {
    for (least, is_moved) in [(-INF, true), (0.0, true), (1.0, false)] {
        let (mut problem, x) = with_variables(&[(least, INF), (-5.0, 5.0)]);
        let square = problem.formulas.binary(Binary::Multiply, x[1], x[1]);
        row(&mut problem, -INF, &[(square, 1.0), (x[0], -2.0)], 0.0);
        problem.set_objective(Sense::Maximize, body(&problem, &[(x[0], -4.0), (x[1], 8.0)]));
        let reduction = reduce(&problem, 1e-6).unwrap();
        assert_eq!(reduction.problem.rows.is_empty(), is_moved);
        if is_moved {
            assert_eq!(reduction.restore_point(&[2.0]), [2.0, 2.0]);
            assert_eq!(reduction.restore_duals(&problem, &[2.0, 2.0], &[]), (vec![2.0], vec![0.0, 0.0]));
        }
    }
}

/// Two flows that are shares of a total, which a capacity holds to `capacity`. Each flow's own limit is 6.
fn shared_flows(capacity: f64) -> Problem {
    let (mut problem, x) = with_variables(&[(0.0, 1.0), (0.0, 10.0), (0.0, 6.0), (0.0, 6.0)]);
    let (product, same) =
        (problem.formulas.binary(Binary::Multiply, x[0], x[1]), problem.formulas.binary(Binary::Multiply, x[1], x[0]));
    row(&mut problem, 0.0, &[(product, 1.0), (x[2], -1.0)], 0.0);
    row(&mut problem, 0.0, &[(same, -1.0), (x[3], 0.5)], 0.0);
    row(&mut problem, -INF, &[(x[2], 1.0), (x[3], 1.0)], capacity);
    problem.set_objective(Sense::Maximize, body(&problem, &[(x[2], 4.0), (x[3], 1.0)]));
    problem
}

#[test]
fn a_variable_that_names_a_formula_goes_if_its_bounds_follow() {
    let problem = shared_flows(6.0);
    let reduction = condense::condensed(&problem).unwrap();
    assert_eq!(interpret(&reduction.problem, &[0.5, 4.0], &NO_QUERIES), [6.0, 12.0]);
    let x = reduction.restore_point(&[0.5, 4.0]);
    assert_eq!(x, [0.5, 4.0, 2.0, 4.0]);
    assert_eq!(reduction.restore_duals(&problem, &x, &[2.0]), (vec![-2.0, -2.0, 2.0], vec![0.0; 4]));
    assert!(condense::condensed(&shared_flows(7.0)).is_none());
}

#[test]
fn noise_in_an_excerpt_fixes_no_variable() {
    let (mut problem, x) = with_variables(&[(0.0, 1.0), (1.0, 2.0), (1.0, 2.0), (0.0, 5.0)]);
    let product = problem.formulas.binary(Binary::Multiply, x[0], x[3]);
    // The first row ties two variables, after which the second all but cancels. The third has a share that is noise.
    row(&mut problem, 0.0, &[(x[1], 1.0), (x[2], -1.0)], 0.0);
    row(&mut problem, 0.0, &[(x[1], 0.3), (x[2], -0.300_000_000_000_1)], 0.0);
    row(&mut problem, 0.0, &[(product, 1.0)], 0.0);
    let (anchor, mut region) = ([1e-20, 1.5, 1.5, 3.0], Region::of(&problem));
    region.restrict(0, anchor[0], anchor[0]);
    let excerpt = Excerpt::new(&problem, &region, Some(&anchor), 1e-6, &mut 0.0).unwrap();
    assert_eq!(excerpt.implied().ranges().map(|range| range.ends()).collect::<Vec<_>>(), [(1.0, 2.0), (0.0, 5.0)]);
}

#[test]
fn a_tiny_coefficient_of_a_huge_variable_is_no_noise() {
    let (mut problem, x) = with_variables(&[(0.0, 1.0), (0.0, 1e13)]);
    row(&mut problem, 1.5, &[(x[0], 1.0), (x[1], 1e-13)], INF);
    let excerpt = Excerpt::new(&problem, &Region::of(&problem), None, 1e-6, &mut 0.0).unwrap();
    assert!((excerpt.implied().lower[1] / 5e12 - 1.0).abs() < 1e-5);
}
