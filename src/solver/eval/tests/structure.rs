//! Large, deep and shared formulae: the number of kernels, the sparsity, and threads.

use super::*;
use crate::interpreter::Queries;
use crate::model::{Query, Unary};

/// Checks the last function against the interpreter, and returns the number of kernels.
fn kernel_count(problem: &Problem) -> usize {
    let (kernels, x) = (Kernels::compile(problem), point(problem.variables.len()));
    let (values, jacobian) = evaluate(&kernels, &x, 1);
    let variable = *kernels.jacobian().columns.last().unwrap() as usize;
    let (value, slope) = SingleFunction::new(problem, problem.rows.len()).value_and_slope(problem, &x, variable);
    assert!(is_close(*values.last().unwrap(), value, 1e-9) && is_close(*jacobian.last().unwrap(), slope, 1e-9));
    kernels.count()
}

#[test]
fn long_sums_inside_a_function_add_no_kernels() {
    let count = |length| {
        kernel_count(&minimizing(length, |formulas, x| {
            let squares: Vec<_> = x.iter().map(|&x| power(formulas, x, 2.0)).collect();
            let (nonlinear, affine) = (total(formulas, &squares), total(formulas, x));
            let (norm, logarithm) = (formulas.unary(Unary::Sqrt, nonlinear), formulas.unary(Unary::Ln, affine));
            total(formulas, &[norm, logarithm])
        }))
    };
    assert_eq!([count(10), count(1000)], [3, 3]);
}

#[test]
fn a_very_deep_term_takes_few_kernels() {
    let count = |depth| {
        kernel_count(&minimizing(depth, |formulas, x| {
            x.iter().fold(x[0], |inner, &x| {
                let sum = total(formulas, &[inner, x]);
                formulas.unary(Unary::Sin, sum)
            })
        }))
    };
    assert!(count(300) <= 4 && count(30_000) <= 4);
}

#[test]
fn a_long_recurrence_is_linear_work_whichever_end_is_wide() {
    let steps = 5000;
    for variable_count in [steps, 2] {
        let (mut problem, x) = with_variables(variable_count);
        let mut state = x[0];
        for step in 0..steps {
            let formulas = &mut problem.formulas;
            let cosine = formulas.unary(Unary::Cos, state);
            let product = formulas.binary(Binary::Multiply, state, cosine);
            let sum = total(formulas, &[product, x[step % variable_count]]);
            state = formulas.unary(Unary::Atan, sum);
            if variable_count == 2 {
                add_row(&mut problem, state);
            }
        }
        problem.set_objective(Sense::Minimize, body(&problem, state));
        assert!(kernel_count(&problem) <= 3);
        assert!(Kernels::compile(&problem).product_count() <= 10 * steps);
    }
}

#[test]
fn the_hessian_has_only_entries_that_can_be_nonzero() {
    let pattern = |problem: Problem| {
        let kernels = Kernels::compile(&problem);
        assert_eq!(kernels.hessian_size_bound(), kernels.hessian().columns.len());
        kernels.hessian().clone()
    };
    let product = minimizing(2, |formulas, x| formulas.binary(Binary::Multiply, x[0], x[1]));
    assert_eq!(pattern(product), Pattern { starts: vec![0, 0, 1], columns: vec![0] });
    let pooled = minimizing(100, |formulas, x| {
        let flow = total(formulas, &x[1..]);
        formulas.binary(Binary::Multiply, x[0], flow)
    });
    assert_eq!(pattern(pooled).columns, [0; 99]);
    assert!(pattern(minimizing(2, |formulas, x| formulas.binary(Binary::Max, x[0], x[1]))).columns.is_empty());
}

#[test]
fn linear_entries_are_told_from_nonlinear_ones() {
    let problem = minimizing(4, |formulas, x| {
        let square = power(formulas, x[1], 2.0);
        formulas.weighted_sum(7.0, &[(x[0], 2.0), (x[1], 3.0), (square, 1.0), (x[3], 5.0)])
    });
    let kernels = Kernels::compile(&problem);
    assert_eq!(kernels.jacobian().columns, [0, 1, 3]);
    assert_eq!([0, 1, 2].map(|entry| kernels.is_nonlinear(entry)), [false, true, false]);
    assert_eq!(evaluate(&kernels, &[1.0; 4], 1), (vec![18.0], vec![2.0, 5.0, 5.0]));
    assert_eq!(evaluate(&Kernels::compile(&Problem::default()), &[], 1), (vec![0.0], vec![]));
}

#[test]
fn threads_change_no_bit() {
    let (mut problem, x) = with_variables(40_000);
    for window in x.windows(3) {
        let formulas = &mut problem.formulas;
        let sum = total(formulas, window);
        let sine = formulas.unary(Unary::Sin, sum);
        let product = formulas.binary(Binary::Multiply, sine, window[0]);
        add_row(&mut problem, product);
    }
    let (kernels, x) = (Kernels::compile(&problem), point(x.len()));
    let alone = evaluate(&kernels, &x, 1);
    assert!(alone == evaluate(&kernels, &x, 3));
    assert!(alone.0.iter().zip(interpret(&problem, &x, &NO_QUERIES)).all(|(&a, b)| is_close(a, b, 1e-14)));
}

#[test]
fn queries_count_as_constants() {
    let (mut problem, x) = with_variables(1);
    problem.add_row(1.0, 10.0, &mut body(&problem, x[0]));
    let figures = [Query::Dual(0), Query::Slack(0), Query::Iteration].map(|query| problem.formulas.query(query));
    let factor = total(&mut problem.formulas, &figures);
    let product = problem.formulas.binary(Binary::Multiply, factor, x[0]);
    problem.set_objective(Sense::Minimize, body(&problem, product));
    let queries = Queries { activities: vec![8.0], duals: vec![0.5], iteration: 4, ..Queries::default() };
    let kernels = Kernels::compile(&problem);
    let (mut evaluator, mut values, mut jacobian) = (Evaluator::new(&kernels, 1), [0.0; 2], [0.0; 2]);
    evaluator.set_queries(&queries);
    assert!(evaluator.derivatives(&[2.0], &mut values, &mut jacobian));
    assert_eq!((values, jacobian), ([2.0, 13.0], [1.0, 6.5]));
    assert_eq!(interpret(&problem, &[2.0], &queries), values);
}
