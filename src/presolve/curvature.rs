//! The curvature of each node over a box, by the rules of composition and a few well-known shapes.

use super::quadratic::{Quadratic, factors};
use super::{Interval, node_intervals};
use crate::model::{Binary, Body, Formulas, Node, NodeId, Unary};
use std::f64::consts::{FRAC_PI_2, PI};

/// Shapes are matched no deeper than this.
const DEPTH: usize = 6;

/// What is proved of a function; an affine one is both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Curvature {
    pub convex: bool,
    pub concave: bool,
}

const AFFINE: Curvature = Curvature { convex: true, concave: true };
const CONVEX: Curvature = Curvature { convex: true, concave: false };
const CONCAVE: Curvature = Curvature { convex: false, concave: true };
const UNKNOWN: Curvature = Curvature { convex: false, concave: false };

impl Curvature {
    pub fn scaled(self, weight: f64) -> Self {
        if weight < 0.0 { Self { convex: self.concave, concave: self.convex } } else { self }
    }

    pub fn of_unary(operator: Unary, operand: Interval) -> Self {
        unary(operator, operand, AFFINE)
    }

    pub fn of_power(exponent: f64, base: Interval) -> Self {
        power(exponent, base, AFFINE)
    }

    fn plus(self, other: Self) -> Self {
        Self { convex: self.convex && other.convex, concave: self.concave && other.concave }
    }

    fn or(self, other: Self) -> Self {
        Self { convex: self.convex || other.convex, concave: self.concave || other.concave }
    }

    /// An outer function of this curvature, applied to `inner`. `slope` is 1 if it rises, -1 if it falls, or 0.
    fn of(self, slope: f64, inner: Self) -> Self {
        match slope {
            _ if inner == AFFINE => self,
            0.0 => UNKNOWN,
            _ => self.plus(inner.scaled(slope)),
        }
    }
}

/// 1 or -1 if the range keeps one sign, and otherwise 0.
fn sign(range: Interval) -> f64 {
    f64::from(range.lower >= 0.0) - f64::from(range.upper <= 0.0 && range.lower < 0.0)
}

/// The curvature of a function that is convex for positive operands and concave for negative ones.
fn odd(range: Interval) -> Curvature {
    if sign(range) == 0.0 { UNKNOWN } else { CONVEX.scaled(sign(range)) }
}

pub struct Curvatures<'a> {
    formulas: &'a Formulas,
    ranges: Vec<Interval>,
    nodes: Vec<Curvature>,
}

impl<'a> Curvatures<'a> {
    pub fn new(formulas: &'a Formulas, used: &[bool], lower: &[f64], upper: &[f64]) -> Self {
        let mut all = Self { formulas, ranges: node_intervals(formulas, lower, upper), nodes: Vec::new() };
        for (index, &used) in used.iter().enumerate() {
            let id = NodeId(index as u32);
            let composed = if used { all.composed(id, &|operand| all.node(operand)) } else { UNKNOWN };
            all.nodes.push(if used && composed == UNKNOWN { all.matched(id) } else { composed });
        }
        all
    }

    pub fn node(&self, id: NodeId) -> Curvature {
        self.nodes[id.index()]
    }

    fn range(&self, id: NodeId) -> Interval {
        self.ranges[id.index()]
    }

    /// Products that have no curvature alone may have one together.
    pub fn sum(&self, summands: &[(NodeId, f64)]) -> Curvature {
        let add = |total: Curvature, &(node, weight): &(NodeId, f64)| total.plus(self.node(node).scaled(weight));
        let apart = summands.iter().fold(AFFINE, add);
        if apart != UNKNOWN {
            return apart;
        }
        let mut form = Quadratic::default();
        let mut is_other = |&&(node, weight): &&(NodeId, f64)| {
            self.node(node) == AFFINE || !form.add(self.formulas, node, weight, false)
        };
        let others = summands.iter().filter(&mut is_other).fold(AFFINE, add);
        if others == UNKNOWN { UNKNOWN } else { others.plus(form.curvature()) }
    }

    fn composed(&self, id: NodeId, of: &dyn Fn(NodeId) -> Curvature) -> Curvature {
        let constant = |node| self.formulas.as_constant(node);
        match self.formulas.node(id) {
            Node::Constant(_) | Node::Variable(_) => AFFINE,
            Node::Sum(sum) => (self.formulas.sum_parts(sum).1.iter())
                .fold(AFFINE, |total, &(summand, weight)| total.plus(of(summand).scaled(weight))),
            Node::Unary(operator, a) => unary(operator, self.range(a), of(a)),
            Node::Binary(Binary::Multiply, a, b) if a == b => power(2.0, self.range(a), of(a)),
            Node::Binary(Binary::Max, a, b) => CONVEX.plus(of(a)).plus(of(b)),
            Node::Binary(Binary::Min, a, b) => CONCAVE.plus(of(a)).plus(of(b)),
            Node::Binary(operator, a, b) => match (operator, constant(a), constant(b)) {
                (Binary::Power, _, Some(exponent)) => power(exponent, self.range(a), of(a)),
                (Binary::Power, Some(base), _) if base > 0.0 => CONVEX.of(base.ln().signum(), of(b)),
                (Binary::Divide, Some(dividend), _) => power(-1.0, self.range(b), of(b)).scaled(dividend),
                _ => UNKNOWN,
            },
            _ => UNKNOWN,
        }
    }

    fn matched(&self, id: NodeId) -> Curvature {
        let half = |exponent| self.formulas.as_constant(exponent) == Some(0.5);
        let special = match self.formulas.node(id) {
            Node::Sum(sum) => return self.sum(self.formulas.sum_parts(sum).1),
            Node::Unary(Unary::Sqrt, a) => self.norm(a),
            Node::Binary(Binary::Power, a, b) if half(b) => self.norm(a),
            Node::Binary(Binary::Multiply, a, b) => self.product(a, b).or(self.product(b, a)),
            Node::Binary(Binary::Divide, a, b) => self.quotient(a, b),
            _ => UNKNOWN,
        };
        special.or(self.monomial(id))
    }

    /// The square root of a quadratic that is never negative.
    fn norm(&self, radicand: NodeId) -> Curvature {
        let (constant, summands) = match self.formulas.node(radicand) {
            Node::Sum(sum) => self.formulas.sum_parts(sum),
            _ => (0.0, &[(radicand, 1.0)][..]),
        };
        let mut form = Quadratic::default();
        form.add_constant(constant);
        let is_quadratic = summands.iter().all(|&(node, weight)| form.add(self.formulas, node, weight, true));
        if is_quadratic && form.curvature().convex { CONVEX } else { UNKNOWN }
    }

    /// The number that `b` times gives `a`, if both are affine and there is one.
    fn ratio(&self, a: NodeId, b: NodeId) -> Option<f64> {
        let [a, b] = [a, b].map(|node| {
            let mut body = Body::default();
            body.add(self.formulas, node, 1.0);
            body
        });
        let ratio = a.linear.first()?.1 / b.linear.first()?.1;
        let agree = |x: f64, y: f64| (x - ratio * y).abs() <= 1e-14 * x.abs();
        let is_alike = a.terms.is_empty() && b.terms.is_empty() && a.linear.len() == b.linear.len();
        let entries_agree = a.linear.iter().zip(&b.linear).all(|(x, y)| x.0 == y.0 && agree(x.1, y.1));
        (is_alike && entries_agree && agree(a.constant, b.constant)).then_some(ratio)
    }

    /// `t * ln(t)`, and the perspective `t * f(x / t)` of a function for positive `t`.
    fn product(&self, t: NodeId, other: NodeId) -> Curvature {
        match self.formulas.node(other) {
            _ if self.node(t) != AFFINE => UNKNOWN,
            Node::Unary(Unary::Ln | Unary::Log10, a) if let Some(ratio) = self.ratio(t, a) => CONVEX.scaled(ratio),
            _ if self.range(t).lower > 0.0 => self.in_perspective(other, t, DEPTH),
            _ => UNKNOWN,
        }
    }

    /// The curvature of `id` as a function of quotients by `t`.
    fn in_perspective(&self, id: NodeId, t: NodeId, depth: usize) -> Curvature {
        match self.formulas.node(id) {
            Node::Binary(Binary::Divide, a, b) if self.node(a) == AFFINE && self.ratio(b, t).is_some() => AFFINE,
            Node::Variable(_) => UNKNOWN,
            Node::Sum(sum) if self.formulas.sum_parts(sum).1.len() > 12 => UNKNOWN,
            _ if depth == 0 => UNKNOWN,
            _ => self.composed(id, &|operand| self.in_perspective(operand, t, depth - 1)),
        }
    }

    /// A square over a positive concave function, or a ratio of two affine functions of one variable.
    fn quotient(&self, a: NodeId, b: NodeId) -> Curvature {
        let is_square = factors(self.formulas, a).is_some_and(|(x, y)| x == y && self.node(x) == AFFINE);
        if is_square && self.range(b).lower >= 0.0 && self.node(b).concave {
            return CONVEX;
        }
        let line = |node| {
            let mut body = Body::default();
            body.add(self.formulas, node, 1.0);
            (body.terms.is_empty() && body.linear.len() == 1).then(|| (body.linear[0], body.constant))
        };
        match (line(a), line(b)) {
            (Some(((x, p), q)), Some(((y, r), s))) if x == y => odd(self.range(b)).scaled(q - p * s / r),
            _ => UNKNOWN,
        }
    }

    /// A product of powers of nonnegative affine functions.
    fn monomial(&self, id: NodeId) -> Curvature {
        let mut powers = Vec::new();
        if !self.collect_powers(id, 1.0, DEPTH, &mut powers) {
            return UNKNOWN;
        }
        let total: f64 = powers.iter().map(|power| power.1).sum();
        let positive = powers.iter().filter(|power| power.1 > 0.0).count();
        Curvature {
            convex: positive == 0 || positive == 1 && total >= 1.0,
            concave: positive == powers.len() && total <= 1.0,
        }
    }

    fn collect_powers(&self, id: NodeId, exponent: f64, depth: usize, powers: &mut Vec<(NodeId, f64)>) -> bool {
        let mut inner = |node, factor: f64| self.collect_powers(node, exponent * factor, depth - 1, powers);
        match self.formulas.node(id) {
            _ if depth == 0 => false,
            Node::Constant(value) => value > 0.0,
            Node::Sum(sum) if let (0.0, &[(node, weight)]) = self.formulas.sum_parts(sum) => {
                weight > 0.0 && inner(node, 1.0)
            }
            Node::Unary(Unary::Sqrt, a) => inner(a, 0.5),
            Node::Binary(Binary::Multiply, a, b) => inner(a, 1.0) && inner(b, 1.0),
            Node::Binary(Binary::Divide, a, b) => inner(a, 1.0) && inner(b, -1.0),
            Node::Binary(Binary::Power, a, b) => self.formulas.as_constant(b).is_some_and(|power| inner(a, power)),
            _ => {
                match powers.iter_mut().find(|power| power.0 == id) {
                    Some(power) => power.1 += exponent,
                    None => powers.push((id, exponent)),
                }
                self.nodes.get(id.index()) == Some(&AFFINE) && self.range(id).lower >= 0.0
            }
        }
    }
}

fn unary(operator: Unary, range: Interval, inner: Curvature) -> Curvature {
    let within = |lower, upper| range.is_within(Interval::new(lower, upper));
    match operator {
        Unary::Exp => CONVEX.of(1.0, inner),
        Unary::Sqrt | Unary::Ln | Unary::Log10 | Unary::Acosh => CONCAVE.of(1.0, inner),
        Unary::Abs | Unary::Cosh => CONVEX.of(sign(range), inner),
        Unary::Sinh => odd(range).of(1.0, inner),
        Unary::Atan | Unary::Tanh | Unary::Asinh | Unary::Erf => odd(range).scaled(-1.0).of(1.0, inner),
        Unary::Sin if within(0.0, PI) => CONCAVE.of(0.0, inner),
        Unary::Cos if within(-FRAC_PI_2, FRAC_PI_2) => CONCAVE.of(0.0, inner),
        _ => UNKNOWN,
    }
}

fn power(exponent: f64, base: Interval, inner: Curvature) -> Curvature {
    let parity = (exponent % 2.0).abs();
    match exponent {
        _ if parity == 1.0 => odd(base).of(exponent.signum(), inner),
        _ if parity == 0.0 && exponent > 0.0 => CONVEX.of(sign(base), inner),
        _ if parity == 0.0 && sign(base) != 0.0 => CONVEX.of(-sign(base), inner),
        _ if parity == 0.0 => UNKNOWN,
        ..0.0 => CONVEX.of(-1.0, inner),
        ..1.0 => CONCAVE.of(1.0, inner),
        // Where a convex base is not negative need not be a convex set.
        _ => CONVEX.of(f64::from(base.lower >= 0.0), inner),
    }
}
