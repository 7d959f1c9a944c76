//! Where the functions can be evaluated.

use crate::interpreter::slopes::has_pole;
use crate::interpreter::{NO_QUERIES, interpret_nodes};
use crate::model::{Binary, Body, Formulas, Node, NodeId, Problem, Sense, Unary, Variable};
use crate::solver::presolve::certain_nodes;

/// Nearer to a pole than about this, a slope overflows.
const UNDERFLOW: f64 = 1e-140;
/// A variable below this power of that may put a product of variables on a pole.
const UNDERFLOW_ROOT: f64 = 0.25;
/// How far inside its domain an operand is put.
const DOMAIN_MARGIN: f64 = 1e-3;

/// For each variable, values that it may approach but never reach, such as zero under `ln`.
pub struct Poles {
    pub below: Vec<f64>,
    pub above: Vec<f64>,
    /// Whether the variable is in an operand whose domain has an edge.
    pub is_guarded: Vec<bool>,
}

/// The open interval that an operand must lie in.
struct Requirement {
    operand: NodeId,
    lower: f64,
    upper: f64,
    /// Whether the value, and not just the slope, fails at the ends.
    is_pole: bool,
    /// A divisor may as well be negative.
    either_sign: bool,
}

fn requirement(formulas: &Formulas, node: Node) -> Option<Requirement> {
    let positive =
        |operand, is_pole, either_sign| Requirement { operand, lower: 0.0, upper: f64::INFINITY, is_pole, either_sign };
    Some(match node {
        Node::Unary(Unary::Ln | Unary::Log10, a) => positive(a, true, false),
        // It has a value at zero, but its slope falls without limit there, so a step that lands on zero learns nothing.
        Node::Unary(Unary::XLnX, a) => positive(a, true, false),
        Node::Unary(Unary::Sqrt, a) => positive(a, false, false),
        Node::Unary(Unary::Acosh, a) => Requirement { lower: 1.0, ..positive(a, false, false) },
        Node::Unary(operator @ (Unary::Asin | Unary::Acos | Unary::Atanh), a) => {
            Requirement { lower: -1.0, upper: 1.0, ..positive(a, operator == Unary::Atanh, false) }
        }
        Node::Binary(Binary::Divide, _, b) => positive(b, true, true),
        Node::Binary(Binary::Power, a, b) => match formulas.as_constant(b) {
            Some(exponent) if exponent >= 0.0 && exponent.fract() == 0.0 => return None,
            Some(exponent) => positive(a, exponent < 0.0, exponent.fract() == 0.0),
            None => positive(a, false, false),
        },
        _ => return None,
    })
}

fn requirements(problem: &Problem) -> impl Iterator<Item = Requirement> {
    let nodes = problem.formulas.nodes().iter().zip(certain_nodes(problem));
    nodes.filter_map(|(&node, is_used)| requirement(&problem.formulas, node).filter(|_| is_used))
}

/// In `xlnx(x / y)` and `xlnx(x * y)`, a step must stop short of `x = 0` just as it does in `xlnx(x)`.
fn entropy_factors(problem: &Problem) -> Vec<Requirement> {
    let formulas = &problem.formulas;
    let mut is_factor = vec![false; formulas.nodes().len()];
    let mut factors = Vec::new();
    for (index, is_used) in certain_nodes(problem).into_iter().enumerate().rev() {
        let operand = NodeId(index as u32);
        match formulas.node(operand) {
            Node::Unary(Unary::XLnX, a) if is_used => is_factor[a.index()] = true,
            _ if !is_factor[index] => {}
            Node::Binary(Binary::Multiply, a, b) => (is_factor[a.index()], is_factor[b.index()]) = (true, true),
            Node::Binary(Binary::Divide, a, _) => is_factor[a.index()] = true,
            Node::Sum(sum) if let (0.0, &[(a, _)]) = formulas.sum_parts(sum) => is_factor[a.index()] = true,
            _ => factors.push(Requirement {
                operand,
                lower: 0.0,
                upper: f64::INFINITY,
                is_pole: true,
                either_sign: true,
            }),
        }
    }
    factors
}

/// Whether an operand has come as near to a pole as floating point allows. The objective then has no least value, or
/// none that can be found.
pub fn rests_on_pole(problem: &Problem, x: &[f64]) -> bool {
    if !x.iter().any(|&value| value != 0.0 && value.abs() < UNDERFLOW.powf(UNDERFLOW_ROOT)) {
        return false;
    }
    let nodes = (0..).map(NodeId).zip(problem.formulas.nodes()).zip(certain_nodes(problem));
    let operand = |((id, &node), is_certain): ((NodeId, &Node), bool)| {
        requirement(&problem.formulas, node)
            .filter(|_| is_certain && has_pole(&problem.formulas, id))
            .map(|required| required.operand)
    };
    let operands: Vec<NodeId> = nodes.filter_map(operand).collect();
    interpret_nodes(problem, &operands, x, &NO_QUERIES).iter().any(|value| value.abs() < UNDERFLOW)
}

pub fn poles(problem: &Problem) -> Poles {
    let count = problem.variables.len();
    let mut poles = Poles {
        below: vec![f64::NEG_INFINITY; count],
        above: vec![f64::INFINITY; count],
        is_guarded: vec![false; count],
    };
    let is_operand = problem.formulas.reachable(requirements(problem).map(|required| required.operand));
    for (&node, is_operand) in problem.formulas.nodes().iter().zip(is_operand) {
        if let Node::Variable(variable) = node {
            poles.is_guarded[variable as usize] = is_operand;
        }
    }
    for required in requirements(problem).filter(|required| required.is_pole).chain(entropy_factors(problem)) {
        let (constant, operand, weight) = match problem.formulas.node(required.operand) {
            Node::Sum(sum) => match problem.formulas.sum_parts(sum) {
                (constant, &[(operand, weight)]) => (constant, operand, weight),
                _ => continue,
            },
            _ => (0.0, required.operand, 1.0),
        };
        let Node::Variable(variable) = problem.formulas.node(operand) else { continue };
        let variable = variable as usize;
        let (pole, Variable { lower, upper, .. }) = ((required.lower - constant) / weight, problem.variables[variable]);
        let is_below = match required.either_sign {
            false => weight > 0.0,
            true if pole <= lower || pole >= upper => pole <= lower,
            true => continue,
        };
        if is_below {
            poles.below[variable] = poles.below[variable].max(pole);
        } else {
            poles.above[variable] = poles.above[variable].min(pole);
        }
    }
    poles
}

/// A system whose solutions put well inside their domains all operands that are finite in `node_values`.
/// `None` if they are there already.
pub fn entry_problem(problem: &Problem, node_values: &[f64]) -> Option<Problem> {
    let mut entry = Problem::default();
    entry.variables = problem.variables.clone();
    entry.formulas = problem.formulas.clone();
    entry.functions = problem.functions.clone();
    entry.set_objective(Sense::Minimize, Body::default());
    let (mut body, mut is_outside) = (Body::default(), false);
    for required in requirements(problem) {
        let value = node_values[required.operand.index()];
        if value.is_finite() && !(required.either_sign && value < 0.0) {
            let is_inside = value > required.lower && value < required.upper;
            let margin = if is_inside {
                (value - required.lower).min(required.upper - value).min(DOMAIN_MARGIN)
            } else {
                DOMAIN_MARGIN
            };
            is_outside |= !is_inside;
            body.add(&problem.formulas, required.operand, 1.0);
            entry.add_row(required.lower + margin, required.upper - margin, &mut body);
        }
    }
    is_outside.then_some(entry)
}

#[test]
fn a_divisor_whose_square_underflows_rests_on_its_pole() {
    let mut problem = Problem::default();
    problem.variables = vec![Variable::new(0.0, 1.0)];
    let (one, x) = (problem.formulas.constant(1.0), problem.formulas.variable(0));
    let terms = vec![(problem.formulas.binary(Binary::Divide, one, x), 1.0)];
    problem.set_objective(Sense::Maximize, Body { terms, ..Body::default() });
    assert!(rests_on_pole(&problem, &[1e-157]) && !rests_on_pole(&problem, &[1e-30]));
}
