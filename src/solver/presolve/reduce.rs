//! A smaller problem with the same solutions: without fixed variables, singleton rows and rows that always hold.

use super::cancelling::Purpose;
use super::costs::{self, Definition};
use super::pass::Tightening;
use super::substitute::{Fate, Substitution};
use super::{Conflict, Network, Propagator, big_m};
use crate::interpreter::Scales;
use crate::interval::domain::may_fail;
use crate::interval::{Interval, Region, node_intervals};
use crate::model::{Binary, Body, BodyView, Domain, Formulas, Node, NodeId, Problem, RowWeight, Unary, Variable};

/// Propagation rounds outwards, so it leaves a fixed variable a range of about this relative width.
const FIXED_WIDTH: f64 = 1e-12;
/// A function whose coefficients are all above this is in huge units.
const HUGE_UNIT: f64 = 1e9;

pub struct Reduction {
    /// Its continuous variables keep their own bounds and those from singleton rows, and no others.
    pub problem: Problem,
    /// Bounds that the rows imply, for each variable of `problem`.
    pub implied: Region,
    /// The original index of each variable and row of `problem`, rising.
    pub kept_variables: Vec<u32>,
    pub kept_rows: Vec<u32>,
    /// What each of the original's functions was divided by.
    pub divisors: Vec<f64>,
    pub(super) fates: Vec<Fate>,
    pub(super) definitions: Vec<Definition>,
    pub(super) trail: Vec<Tightening>,
    /// The equalities of two variables that `fates` stand for.
    pub(super) tying_rows: Vec<u32>,
}

impl Reduction {
    /// Of a rewriting of `source` that neither tightens a bound nor scales a function.
    pub(super) fn plain(source: &Problem, problem: Problem, fates: Vec<Fate>, kept_rows: Vec<u32>) -> Self {
        Self {
            implied: Region::of(&problem),
            problem,
            kept_variables: (0..).zip(&fates).filter(|it| it.1.index().is_some()).map(|it| it.0).collect(),
            kept_rows,
            divisors: vec![1.0; source.function_count()],
            fates,
            definitions: Vec::new(),
            trail: Vec::new(),
            tying_rows: Vec::new(),
        }
    }

    pub fn restore_point(&self, x: &[f64]) -> Vec<f64> {
        let mut point: Vec<f64> = self.fates.iter().map(|fate| fate.value(x)).collect();
        costs::restore(&self.definitions, &self.problem, x, &mut point);
        point
    }

    /// The reduced objective times this is the original's.
    pub fn objective_unit(&self) -> f64 {
        self.divisors[self.divisors.len() - 1]
    }

    pub fn reduce_point(&self, x: &[f64]) -> Vec<f64> {
        self.kept_variables.iter().map(|&variable| x[variable as usize]).collect()
    }
}

/// The plainest value in a range that only rounding keeps from being a point.
fn only_value(range: Interval, declared: &Variable) -> Option<f64> {
    let (least, most) = declared.relaxed_bounds();
    if range.is_point() {
        return Some(range.lower);
    } else if range.width() > FIXED_WIDTH * range.magnitude().max((most - least).min(1.0)) || !range.is_finite() {
        return None;
    }
    let short = |digits: usize| format!("{:.digits$e}", range.middle()).parse().unwrap_or(f64::NAN);
    let plain = [0.0, least, most].into_iter().chain([11, 14].into_iter().map(short));
    plain.chain([range.middle()]).find(|&value| range.contains(value))
}

/// A power of two that brings a function in tiny or huge units within reach of the solvers' tolerances.
fn divisor(body: BodyView, unit: f64) -> f64 {
    let weights = body.linear.iter().map(|entry| entry.1).chain(body.terms.iter().map(|entry| entry.1));
    match weights.map(f64::abs).reduce(f64::min) {
        Some(least) if least > HUGE_UNIT && unit == 1.0 => (least / HUGE_UNIT.sqrt()).log2().floor().exp2(),
        _ => unit,
    }
}

pub fn reduce(original: &Problem, feastol: f64) -> Result<Reduction, Conflict> {
    reduce_for(Purpose::Proofs, original, feastol)
}

pub(super) fn reduce_for(purpose: Purpose, original: &Problem, feastol: f64) -> Result<Reduction, Conflict> {
    // What is left of a row in an excerpt is judged as the whole row is.
    let scales = if purpose == Purpose::Points { Scales::after_presolve(original) } else { Scales::of(original) };
    let mut region = Region::of(original);
    let mut trail = Propagator::new(Network::of(original, &scales), feastol).trace(&mut region)?;
    let Region { mut lower, mut upper } = region;
    for (j, declared) in original.variables.iter().enumerate() {
        if let Some(value) = only_value(Interval::new(lower[j], upper[j]), declared) {
            let value = purpose.swept(value, declared);
            (lower[j], upper[j]) = (value, value);
        }
    }
    // A value that is only right to within rounding could land on the wrong side of a jump.
    for variable in variables_under(original, jumps(&original.formulas)) {
        if !original.variables[variable].domain.is_integer() {
            (lower[variable], upper[variable]) = original.variables[variable].relaxed_bounds();
        }
    }
    // A query names a row or a variable by its place, and reads a dual that a reduction would change.
    let is_rigid = original.formulas.nodes().iter().any(|node| matches!(node, Node::Query(_)));
    let must_stay = if is_rigid { vec![true; lower.len()] } else { variables_that_stay(original, &lower, &upper) };
    let mut problem = Problem::default();
    let (mut fates, mut kept_variables) = (Vec::with_capacity(lower.len()), Vec::new());
    for (index, &variable) in original.variables.iter().enumerate() {
        if lower[index] == upper[index] && !must_stay[index] {
            fates.push(Fate::Fixed(lower[index]));
        } else {
            fates.push(Fate::Kept(kept_variables.len() as u32));
            kept_variables.push(index as u32);
            problem.variables.push(if is_rigid { variable } else { with_bounds(variable, lower[index], upper[index]) });
        }
    }
    let substitution = Substitution::serving(purpose, original, &fates, &mut problem.formulas);
    let mut body = Body::default();
    let mut is_bound = vec![false; original.rows.len()];
    for row in (0..original.rows.len()).filter(|_| !is_rigid) {
        substitution.copy_body(original.body(row), &problem.formulas, &mut body);
        if let ([(variable, weight)], []) = (&body.linear[..], &body.terms[..]) {
            let ends =
                [original.rows[row].lower, original.rows[row].upper].map(|end| (end - body.constant) / weight + 0.0);
            let bounds = if *weight > 0.0 { Interval::new(ends[0], ends[1]) } else { Interval::new(ends[1], ends[0]) };
            let record = |is_upper, value| {
                trail.push(Tightening {
                    variable: kept_variables[*variable as usize],
                    row: row as u32,
                    is_upper,
                    value,
                })
            };
            is_bound[row] = impose(&mut problem.variables[*variable as usize], bounds, record);
        }
        body.clear();
    }
    let implied = kept_variables.iter().zip(&problem.variables).map(|(&index, variable)| {
        let (least, most) = variable.relaxed_bounds();
        Interval::new(lower[index as usize], upper[index as usize]).clamped(Interval::new(least, most))
    });
    let (implied, redundancy): (Region, _) = (implied.collect(), Redundancy::new(&problem));
    let term_ranges =
        problem.variables.iter().any(|it| it.domain.is_integer()).then(|| node_intervals(&problem.formulas, &implied));
    let mut kept_rows = Vec::new();
    let divisor = |function| if is_rigid { 1.0 } else { divisor(original.body(function), scales.units[function]) };
    let divisors: Vec<f64> = (0..original.function_count()).map(divisor).collect();
    for (row, bounds) in original.rows.iter().enumerate().filter(|&(row, _)| !is_bound[row]) {
        substitution.copy_body(original.body(row), &problem.formulas, &mut body);
        let mut bounds = Interval { lower: bounds.lower, upper: bounds.upper };
        if is_rigid || !redundancy.always_holds(&body, bounds) {
            if let Some(ranges) = term_ranges.as_ref().filter(|_| !is_rigid) {
                let terms = Interval::of_sum(0.0, &body.terms, |term| ranges[term.index()]);
                bounds = big_m::reduce(&mut body, bounds, &problem.variables, &implied, terms);
            }
            body.scale(divisors[row].recip());
            problem.add_row(bounds.lower / divisors[row], bounds.upper / divisors[row], &mut body);
            kept_rows.push(row as u32);
        }
        body.clear();
    }
    substitution.copy_body(original.objective(), &problem.formulas, &mut body);
    body.scale(divisors[original.rows.len()].recip());
    problem.set_objective(original.sense, body);
    substitution.copy_annotations(&kept_rows, &mut problem);
    for (row, weight) in &mut problem.hints.weights {
        if let RowWeight::Absolute(weight) = weight {
            *weight *= divisors[kept_rows[*row as usize] as usize] / divisors[original.rows.len()];
        }
    }
    let (definitions, tying_rows) = Default::default();
    let mut reduction =
        Reduction { problem, implied, kept_variables, kept_rows, divisors, fates, definitions, trail, tying_rows };
    if !is_rigid {
        costs::eliminate(&mut reduction);
    }
    Ok(reduction)
}

fn jumps(formulas: &Formulas) -> Vec<NodeId> {
    let jump = |(index, node): (u32, &Node)| match *node {
        Node::Unary(operator, _) if !operator.is_smooth() && operator != Unary::Abs => Some(NodeId(index)),
        Node::Binary(Binary::Min | Binary::Max, ..) => None,
        Node::Binary(operator, ..) if !operator.is_smooth() => Some(NodeId(index)),
        Node::If(condition, ..) => Some(condition),
        _ => None,
    };
    (0..).zip(formulas.nodes()).filter_map(jump).collect()
}

pub fn variables_under(problem: &Problem, roots: Vec<NodeId>) -> impl Iterator<Item = usize> {
    problem.formulas.nodes().iter().zip(problem.formulas.reachable(roots)).filter_map(|pair| match pair {
        (&Node::Variable(variable), true) => Some(variable as usize),
        _ => None,
    })
}

/// Members of ordered sets, whose places matter, and zero factors whose products might hide a domain error.
fn variables_that_stay(problem: &Problem, lower: &[f64], upper: &[f64]) -> Vec<bool> {
    let formulas = &problem.formulas;
    let (own_lower, own_upper): (Vec<f64>, Vec<f64>) = (problem.variables.iter().zip(lower.iter().zip(upper)))
        .map(|(variable, (&lower, &upper))| with_bounds(*variable, lower, upper).relaxed_bounds())
        .unzip();
    let ranges = node_intervals(formulas, &Region { lower: own_lower, upper: own_upper });
    let fails = may_fail(formulas, &ranges);
    let mut zeros = Vec::new();
    for &node in formulas.nodes() {
        if let Node::Binary(Binary::Multiply | Binary::Power, a, b) = node {
            let hides = |&(zero, other): &(NodeId, NodeId)| {
                ranges[zero.index()] == Interval::point(0.0) && fails[other.index()]
            };
            zeros.extend([(a, b), (b, a)].into_iter().filter(hides).map(|(zero, _)| zero));
        }
    }
    let mut stays = vec![false; lower.len()];
    variables_under(problem, zeros).for_each(|variable| stays[variable] = true);
    problem.ordered_sets.iter().flat_map(|set| &set.members).for_each(|&member| stays[member as usize] = true);
    stays
}

/// Only discrete and fixed variables take implied bounds: on others they would make solutions degenerate.
fn with_bounds(variable: Variable, lower: f64, upper: f64) -> Variable {
    let plain = if variable.domain.is_integer() { Domain::Integer } else { Domain::Continuous };
    match variable.domain {
        Domain::Continuous if lower < upper => variable,
        domain if domain.is_semi() && lower < upper && lower <= 0.0 && upper >= 0.0 => {
            Variable { lower: variable.lower.max(lower), upper: variable.upper.min(upper), ..variable }
        }
        _ => Variable { lower, upper, domain: plain, ..variable },
    }
}

/// Returns whether the variable's bounds now say all that `bounds` does.
fn impose(variable: &mut Variable, bounds: Interval, mut record: impl FnMut(bool, f64)) -> bool {
    let both = bounds.intersect(Interval::new(variable.lower, variable.upper));
    if variable.domain != Domain::Continuous || both.is_empty() {
        return false;
    }
    for (is_upper, bound, value) in [(false, &mut variable.lower, both.lower), (true, &mut variable.upper, both.upper)]
    {
        if std::mem::replace(bound, value) != value {
            record(is_upper, value);
        }
    }
    true
}

/// Judges by the bounds that the reduced problem keeps, since implied ones may rest on the very row in question.
pub struct Redundancy {
    variables: Vec<Interval>,
    nodes: Vec<Interval>,
    fails: Vec<bool>,
}

impl Redundancy {
    pub fn new(problem: &Problem) -> Self {
        let region = Region::of(problem);
        let (nodes, variables) = (node_intervals(&problem.formulas, &region), region.ranges().collect());
        Self { variables, fails: may_fail(&problem.formulas, &nodes), nodes }
    }

    pub fn range(&self, body: &Body) -> Interval {
        Interval::of_sum(body.constant, &body.linear, |variable| self.variables[variable as usize])
            + Interval::of_sum(0.0, &body.terms, |term| self.nodes[term.index()])
    }

    fn always_holds(&self, body: &Body, bounds: Interval) -> bool {
        // Propagation has checked the rows that became constant, with the tolerance that their terms allow.
        let is_constant = body.linear.is_empty() && body.terms.is_empty() && body.constant.is_finite();
        is_constant
            || self.range(body).is_within(bounds) && !body.terms.iter().any(|(term, _)| self.fails[term.index()])
    }
}
