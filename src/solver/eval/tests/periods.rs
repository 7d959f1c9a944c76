//! Rows and terms that repeat over periods, and long sums.

use super::*;
use crate::model::Unary;

/// Values must be the interpreter's. The quick ways must give the bits of the plain one, stepped or compiled.
fn check_against_plain_tables(problem: &Problem) -> Kernels {
    let mut random = fastrand::Rng::with_seed(1);
    let x: Vec<f64> = problem.variables.iter().map(|_| random.f64()).collect();
    let mut plain = Kernels::compile(problem);
    for batch in plain.stages.iter_mut().flat_map(|stage| &mut stage.blocks).flat_map(|block| &mut block.batches) {
        (batch.is_one_sum, batch.repeats) = Default::default();
    }
    let expected = evaluate(&plain, &x, 1);
    assert!(expected.0.iter().zip(interpret(problem, &x, &NO_QUERIES)).all(|(&a, b)| is_close(a, b, 1e-10)));
    for kernels in stepped_and_compiled(problem) {
        let mut values = vec![9.0; expected.0.len()];
        assert!(Evaluator::new(&kernels, 1).values(&x, &mut values));
        assert!(values == expected.0 && evaluate(&kernels, &x, 1) == expected);
    }
    Kernels::compile(problem)
}

fn repeated_terms(kernels: &Kernels) -> usize {
    kernels.batches().flat_map(|batch| &batch.repeats).map(|repeat| repeat.terms.len()).sum()
}

#[test]
fn terms_over_periods_repeat_up_to_each_exception() {
    let periods = 1101;
    for (terms_per_row, stride) in [(1, 1), (2, 1), (3, 2), (5, 3)] {
        let (mut problem, x) = with_variables(stride * periods + 10);
        for period in 0..periods {
            let (formulas, first) = (&mut problem.formulas, stride * period);
            let mut summands = Vec::new();
            for term in 0..terms_per_row {
                // One period has another weight, one another variable, and one a longer row.
                let sine = formulas.unary(Unary::Sin, x[if period == 650 { 0 } else { first + term }]);
                let product = formulas.binary(Binary::Multiply, sine, x[first + term + 1]);
                summands.push((product, if period == 300 { 7.0 } else { 1.5 + term as f64 }));
            }
            summands.extend((period == 1000).then_some((x[0], 2.0)));
            let row = formulas.weighted_sum(1.0, &summands);
            add_row(&mut problem, row);
        }
        let repeated = repeated_terms(&check_against_plain_tables(&problem));
        assert!(2 * repeated > terms_per_row * periods, "{repeated} with {terms_per_row} to a row");
    }
}

#[test]
fn terms_whose_variables_move_apart_do_not_repeat() {
    let problem = minimizing(3600, |formulas, x| {
        let products: Vec<_> = (0..1200).map(|at| formulas.binary(Binary::Multiply, x[at], x[1200 + 2 * at])).collect();
        total(formulas, &products)
    });
    assert_eq!(repeated_terms(&check_against_plain_tables(&problem)), 0);
}

#[test]
fn a_long_sum_is_totalled_in_one_piece_wherever_it_stands() {
    for (length, is_inner) in [(1200, false), (1201, false), (1201, true)] {
        let problem = minimizing(length, |formulas, x| {
            let terms: Vec<_> = x.iter().map(|&x| (formulas.unary(Unary::Exp, x), 0.5)).collect();
            let sum = formulas.weighted_sum(3.0, &terms);
            if is_inner { formulas.unary(Unary::Sqrt, sum) } else { sum }
        });
        let kernels = check_against_plain_tables(&problem);
        assert_eq!(kernels.batches().filter(|batch| batch.is_one_sum).count(), 1);
        assert_eq!(repeated_terms(&kernels), length);
    }
}

#[test]
fn runs_of_linear_rows_may_have_any_width() {
    for width in 1..=9 {
        let (mut problem, x) = with_variables(50);
        for window in x.windows(width) {
            let summands: Vec<_> = window.iter().zip(1..).map(|(&x, weight)| (x, f64::from(weight))).collect();
            let row = problem.formulas.weighted_sum(0.0, &summands);
            add_row(&mut problem, row);
        }
        let kernels = stepped_and_compiled(&problem);
        assert_eq!(kernels[0].stages[0].blocks[0].runs[0], 0..problem.rows.len());
        let dense = Dense::both_ways(&kernels, &point(50), &vec![1.0; problem.function_count()]);
        let values = interpret(&problem, &point(50), &NO_QUERIES);
        assert!(dense.values.iter().zip(values).all(|(&a, b)| is_close(a, b, 1e-14)));
        assert_eq!(dense.jacobian, interpreted_jacobian(&problem, &point(50)));
    }
}

#[test]
fn rows_over_periods_share_their_angles_and_their_coefficients() {
    let (mut problem, x) = with_variables(120);
    for period in 0..119 {
        let [sine, cosine] = [(Unary::Sin, period), (Unary::Cos, period + 1)]
            .map(|(operator, at)| problem.formulas.unary(operator, x[at]));
        // One odd coefficient parts the rows into two runs.
        let weight = if period == 70 { 5.0 } else { 2.0 };
        let row = problem
            .formulas
            .weighted_sum(0.0, &[(sine, 0.5), (cosine, 3.0), (x[period], weight), (x[period + 1], -1.0)]);
        add_row(&mut problem, row);
    }
    let sine = problem.formulas.unary(Unary::Sin, x[0]);
    let cosine = problem.formulas.unary(Unary::Cos, x[119]);
    let ends = total(&mut problem.formulas, &[sine, cosine]);
    problem.set_objective(Sense::Minimize, body(&problem, ends));
    let kernels = stepped_and_compiled(&problem);
    assert_eq!(kernels[0].angles.length(), 120);
    assert_eq!(kernels[0].stages[0].blocks[0].runs, [0..70, 71..119]);
    let mut angles = point(120);
    angles[..40].iter_mut().for_each(|angle| *angle *= 0.5);
    angles[50] = 3e5;
    let dense = Dense::both_ways(&kernels, &angles, &[1.0; 120]);
    let expected =
        interpret(&problem, &angles, &NO_QUERIES).into_iter().chain(interpreted_jacobian(&problem, &angles).concat());
    assert!(dense.values.into_iter().chain(dense.jacobian.concat()).zip(expected).all(|(a, b)| is_close(a, b, 1e-12)));
}
