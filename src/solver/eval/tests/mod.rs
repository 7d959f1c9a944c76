//! Holds machine code, stepped kernels, the interpreter and finite differences against each other.

mod judging;
mod operators;
mod periods;
mod structure;
mod user_functions;

use super::{Evaluator, Kernels, Pattern};
use crate::interpreter::{NO_QUERIES, SingleFunction, interpret};
use crate::model::{Binary, Body, Formulas, NodeId, Problem, Sense, Variable};

type Matrix = Vec<Vec<f64>>;

fn with_variables(count: usize) -> (Problem, Vec<NodeId>) {
    let mut problem = Problem::default();
    problem.variables = vec![Variable::new(f64::NEG_INFINITY, f64::INFINITY); count];
    let nodes = (0..count as u32).map(|variable| problem.formulas.variable(variable)).collect();
    (problem, nodes)
}

fn body(problem: &Problem, node: NodeId) -> Body {
    let mut body = Body::default();
    body.add(&problem.formulas, node, 1.0);
    body
}

fn add_row(problem: &mut Problem, node: NodeId) {
    problem.add_row(0.0, 0.0, &mut body(problem, node));
}

/// A problem with no rows.
fn minimizing(count: usize, objective: impl FnOnce(&mut Formulas, &[NodeId]) -> NodeId) -> Problem {
    let (mut problem, x) = with_variables(count);
    let node = objective(&mut problem.formulas, &x);
    problem.set_objective(Sense::Minimize, body(&problem, node));
    problem
}

fn power(formulas: &mut Formulas, base: NodeId, exponent: f64) -> NodeId {
    let exponent = formulas.constant(exponent);
    formulas.binary(Binary::Power, base, exponent)
}

fn total(formulas: &mut Formulas, nodes: &[NodeId]) -> NodeId {
    formulas.weighted_sum(0.0, &nodes.iter().map(|&node| (node, 1.0)).collect::<Vec<_>>())
}

fn point(count: usize) -> Vec<f64> {
    (0..count).map(|index| 0.3 + 0.1 * (index % 7) as f64).collect()
}

fn evaluate(kernels: &Kernels, x: &[f64], threads: usize) -> (Vec<f64>, Vec<f64>) {
    let pattern = kernels.jacobian();
    let (mut values, mut jacobian) = (vec![0.0; pattern.starts.len() - 1], vec![0.0; pattern.columns.len()]);
    assert!(Evaluator::new(kernels, threads).derivatives(x, &mut values, &mut jacobian));
    (values, jacobian)
}

/// Everything at one point, as dense matrices.
#[derive(Debug)]
struct Dense {
    values: Vec<f64>,
    jacobian: Matrix,
    hessian: Matrix,
}

impl Dense {
    fn at(kernels: &Kernels, x: &[f64], weights: &[f64]) -> Self {
        let mut evaluator = Evaluator::new(kernels, 1);
        let (mut values, mut alone) = (vec![9.0; weights.len()], vec![9.0; weights.len()]);
        let mut jacobian = vec![9.0; kernels.jacobian().columns.len()];
        let mut hessian = vec![9.0; kernels.hessian().columns.len()];
        let finite = |numbers: &[f64]| numbers.iter().all(|number| number.is_finite());
        // An evaluation elsewhere must leave nothing behind.
        evaluator.hessian(&vec![0.3; x.len()], weights, &mut hessian);
        assert_eq!(evaluator.values(x, &mut alone), finite(&alone));
        assert_eq!(evaluator.hessian(x, weights, &mut hessian), finite(&hessian));
        assert_eq!(evaluator.derivatives(x, &mut values, &mut jacobian), finite(&values) && finite(&jacobian));
        assert_eq!(format!("{alone:?}"), format!("{values:?}"));
        assert!(kernels.hessian_size_bound() >= hessian.len());
        let (jacobian, hessian) = (spread(kernels.jacobian(), &jacobian, x), spread(kernels.hessian(), &hessian, x));
        assert!(hessian.iter().enumerate().all(|(row, entries)| entries[row + 1..].iter().all(|&entry| entry == 0.0)));
        Self { values, jacobian, hessian }
    }

    /// The same, from kernels that are stepped through and from machine code, which must agree to the bit.
    fn both_ways(kernels: &[Kernels; 2], x: &[f64], weights: &[f64]) -> Self {
        let [stepped, compiled] = kernels.each_ref().map(|kernels| Self::at(kernels, x, weights));
        assert_eq!(format!("{stepped:?}"), format!("{compiled:?}"), "at {x:?}");
        compiled
    }
}

fn stepped_and_compiled(problem: &Problem) -> [Kernels; 2] {
    [false, true].map(|is_compiled| Kernels::pinned(problem, is_compiled))
}

fn spread(pattern: &Pattern, entries: &[f64], x: &[f64]) -> Matrix {
    let mut matrix = vec![vec![0.0; x.len()]; pattern.starts.len() - 1];
    for (index, row) in matrix.iter_mut().enumerate() {
        assert!(pattern.columns[pattern.entries(index..index + 1)].is_sorted_by(|a, b| a < b));
        pattern.entries(index..index + 1).for_each(|entry| row[pattern.columns[entry] as usize] = entries[entry]);
    }
    matrix
}

fn interpreted_jacobian(problem: &Problem, x: &[f64]) -> Matrix {
    let row = |function| {
        let single = SingleFunction::new(problem, function);
        (0..x.len()).map(|variable| single.value_and_slope(problem, x, variable).1).collect()
    };
    (0..problem.function_count()).map(row).collect()
}

fn is_close(a: f64, b: f64, tolerance: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= tolerance * a.abs().min(b.abs()).max(1.0)
}

/// The slope along one variable, unless a kink or the edge of a domain is too near to tell.
fn difference(x: &[f64], variable: usize, function: impl Fn(&[f64]) -> f64) -> Option<f64> {
    let step = 1e-6;
    let [below, centre, above] = [-step, 0.0, step].map(|offset| {
        let mut moved = x.to_vec();
        moved[variable] += offset;
        function(&moved)
    });
    let (down, up) = ((centre - below) / step, (above - centre) / step);
    (centre.abs() < 1e4 && (down + up).is_finite() && is_close(down, up, 1e-3)).then_some((down + up) / 2.0)
}

/// Checks values, Jacobian and Hessian at an ordinary point, and returns how many differences could be compared.
#[track_caller]
fn check(problem: &Problem, kernels: &[Kernels; 2], x: &[f64], tolerance: f64) -> usize {
    let weights: Vec<f64> = (0..problem.function_count()).map(|function| [1.5, -0.7, 0.4][function % 3]).collect();
    let dense = Dense::both_ways(kernels, x, &weights);
    let (values, jacobian) = (interpret(problem, x, &NO_QUERIES), interpreted_jacobian(problem, x));
    let mut compared = 0;
    let mut compare = |actual: f64, expected: Option<f64>| {
        assert!(
            expected.is_none_or(|expected| is_close(actual, expected, tolerance)),
            "{actual} {expected:?} at {x:?}"
        );
        compared += usize::from(expected.is_some());
    };
    for (function, &value) in values.iter().enumerate() {
        assert!(is_close(dense.values[function], value, 1e-9), "{dense:?} against {values:?} at {x:?}");
        for variable in (0..x.len()).filter(|_| value.is_finite()) {
            let slope = dense.jacobian[function][variable];
            assert!(is_close(slope, jacobian[function][variable], 1e-8), "{dense:?} against {jacobian:?} at {x:?}");
            compare(slope, difference(x, variable, |x| interpret(problem, x, &NO_QUERIES)[function]));
        }
    }
    if values.iter().all(|value| value.is_finite()) {
        let singles: Vec<_> = (0..values.len()).map(|function| SingleFunction::new(problem, function)).collect();
        for (row, column) in (0..x.len()).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let slope = |x: &[f64]| {
                singles
                    .iter()
                    .zip(&weights)
                    .map(|(single, weight)| weight * single.value_and_slope(problem, x, row).1)
                    .sum()
            };
            compare(dense.hessian[row][column], difference(x, column, slope));
        }
    }
    compared
}
