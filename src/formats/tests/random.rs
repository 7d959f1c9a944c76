//! Seeded problems that use every operator, bound and kind of variable.

use crate::model::{Binary, Body, Domain, NodeId, Problem, Sense, SosKind, SpecialOrderedSet, Unary, Variable};
use fastrand::Rng;

const UNARY: [Unary; 24] = {
    use Unary::*;
    [
        Abs, Sqrt, Exp, Ln, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Floor, Ceil,
        Round, Truncate, Sign, Not, Erf,
    ]
};

const BINARY: [Binary; 14] = {
    use Binary::*;
    [Multiply, Multiply, Divide, Power, Modulo, Atan2, Min, Max, Less, LessOrEqual, Equal, NotEqual, And, Or]
};

/// Names that some format must mend.
const NAMES: [&str; 16] = [
    "x",
    "an a b",
    "1e5",
    "=",
    "+",
    "*star",
    "$cash",
    "SIN",
    "sum",
    "in",
    "S1",
    "RHS",
    "a_rather_long_name",
    "größe",
    "part1",
    "x(1)",
];

#[derive(Clone, Copy)]
pub struct Features {
    pub formulae: bool,
    /// `erf` and semicontinuous variables.
    pub beyond_nl: bool,
}

/// Quarters survive fixed format and ranges exactly.
fn number(random: &mut Rng) -> f64 {
    f64::from(random.i32(1..40)) * if random.bool() { 0.25 } else { -0.25 }
}

fn bounds(random: &mut Rng) -> (f64, f64) {
    let (a, width, none) = (number(random), number(random).abs(), f64::INFINITY);
    [(a, a), (a, a + width), (a, none), (-none, a), (-none, none), (0.0, none), (0.0, 1.0)][random.usize(..7)]
}

fn node(problem: &mut Problem, pool: &[NodeId], features: Features, random: &mut Rng) -> NodeId {
    let [a, b, c] = [(); 3].map(|()| *random.choice(pool).unwrap());
    let formulas = &mut problem.formulas;
    match random.u8(..10) {
        0..3 => formulas.unary(UNARY[random.usize(..UNARY.len() - usize::from(!features.beyond_nl))], a),
        3..6 => formulas.binary(*random.choice(&BINARY).unwrap(), a, b),
        6 => {
            let constant = formulas.constant(number(random));
            let (a, b) = if random.bool() { (a, constant) } else { (constant, a) };
            formulas.binary(*random.choice(&BINARY).unwrap(), a, b)
        }
        7 => formulas.conditional(a, b, c),
        _ => formulas.weighted_sum(number(random), &[(a, number(random)), (b, -1.0), (c, 1.0)]),
    }
}

pub fn problem(seed: u64, features: Features) -> Problem {
    let (mut random, mut problem) = (Rng::with_seed(seed), Problem::default());
    let count = random.u32(2..7);
    for _ in 0..count {
        let (lower, upper) = bounds(&mut random);
        let is_semi = features.beyond_nl && lower > 0.0 && upper.is_finite() && random.bool();
        let domains =
            if is_semi { [Domain::Semicontinuous, Domain::SemiInteger] } else { [Domain::Continuous, Domain::Integer] };
        let initial = if random.bool() { lower.max(upper.min(0.5)) } else { f64::NAN };
        problem.variables.push(Variable { lower, upper, initial, domain: domains[random.usize(..2)] });
        problem.variable_names.push_single(*random.choice(&NAMES).unwrap(), None);
    }
    let mut pool: Vec<_> = (0..count).map(|variable| problem.formulas.variable(variable)).collect();
    for _ in 0..if features.formulae { random.usize(..40) } else { 0 } {
        let new = node(&mut problem, &pool, features, &mut random);
        pool.extend(problem.formulas.as_constant(new).is_none().then_some(new));
    }
    for is_objective in (0..random.usize(1..6)).rev().map(|left| left == 0) {
        let mut body = Body { constant: if is_objective { number(&mut random) } else { 0.0 }, ..Body::default() };
        (0..random.usize(1..5))
            .for_each(|_| body.add(&problem.formulas, *random.choice(&pool).unwrap(), number(&mut random)));
        if is_objective {
            problem.set_objective(if random.bool() { Sense::Maximize } else { Sense::Minimize }, body);
        } else {
            let (lower, upper) = bounds(&mut random);
            problem.add_row(lower, upper, &mut body);
            problem.row_names.push_single(*random.choice(&NAMES).unwrap(), None);
        }
    }
    problem.objective_name = "goal".into();
    if random.bool() {
        let mut members: Vec<_> = (0..count).collect();
        random.shuffle(&mut members);
        let kind = if random.bool() { SosKind::One } else { SosKind::Two };
        problem.ordered_sets.push(SpecialOrderedSet { name: (*random.choice(&NAMES).unwrap()).into(), kind, members });
    }
    problem
}
