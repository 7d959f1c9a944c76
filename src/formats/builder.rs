//! Builds formulae operator by operator in linear time. `Formulas` flattens each sum that it is given, so sums and
//! multiples are kept as a tree here until something other than a sum needs them.

use crate::model::{Binary, Body, Formulas, NodeId, Unary};

/// The most entries that sums may have once the shared sums inside them are written out.
pub const EXPANSION_LIMIT: usize = 50_000_000;

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Number(f64),
    /// A node and its weight.
    Node(NodeId, f64),
    /// An entry of `Builder::pairs` and its weight. Use it once; `Builder::share` gives a value to use many times.
    Pair(u32, f64),
}

impl Value {
    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::Number(value) => Self::Number(value * factor),
            Self::Node(node, weight) => Self::Node(node, weight * factor),
            Self::Pair(pair, weight) => Self::Pair(pair, weight * factor),
        }
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(value) => Some(value),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Builder {
    pub formulas: Formulas,
    pairs: Vec<[Value; 2]>,
    pending: Vec<Value>,
    scratch: Body,
    expanded: usize,
}

impl Builder {
    /// Once this holds, sums are no longer built and the caller must give up.
    pub fn is_exhausted(&self) -> bool {
        self.expanded > EXPANSION_LIMIT
    }

    pub fn value(&self, node: NodeId) -> Value {
        self.formulas.as_constant(node).map_or(Value::Node(node, 1.0), Value::Number)
    }

    pub fn variable(&mut self, variable: u32) -> Value {
        Value::Node(self.formulas.variable(variable), 1.0)
    }

    pub fn add(&mut self, a: Value, b: Value) -> Value {
        if let (Value::Number(a), Value::Number(b)) = (a, b) {
            return Value::Number(a + b);
        }
        self.pairs.push([a, b]);
        Value::Pair(self.pairs.len() as u32 - 1, 1.0)
    }

    pub fn subtract(&mut self, a: Value, b: Value) -> Value {
        self.add(a, b.times(-1.0))
    }

    pub fn sum(&mut self, summands: &[Value]) -> Value {
        summands.iter().copied().reduce(|sum, summand| self.add(sum, summand)).unwrap_or(Value::Number(0.0))
    }

    pub fn unary(&mut self, operator: Unary, a: Value) -> Value {
        let a = self.node(a);
        let node = self.formulas.unary(operator, a);
        self.value(node)
    }

    pub fn binary(&mut self, operator: Binary, a: Value, b: Value) -> Value {
        match (operator, a, b) {
            (_, Value::Number(a), Value::Number(b)) if operator.apply(a, b).is_finite() => {
                Value::Number(operator.apply(a, b))
            }
            (Binary::Multiply, Value::Number(factor), other) | (Binary::Multiply, other, Value::Number(factor)) => {
                other.times(factor)
            }
            (Binary::Divide, _, Value::Number(divisor)) if divisor.recip().is_finite() => a.times(divisor.recip()),
            (Binary::Power, _, Value::Number(1.0)) => a,
            // Weights move outside a product, so that `(2*x)*y` and `x*y` have one shape.
            (Binary::Multiply, Value::Node(a, first), Value::Node(b, second)) => {
                Value::Node(self.formulas.binary(operator, a, b), first * second)
            }
            _ => {
                let (a, b) = (self.node(a), self.node(b));
                let node = self.formulas.binary(operator, a, b);
                self.value(node)
            }
        }
    }

    /// `operator` between all of `operands`, of which there is at least one.
    pub fn fold(&mut self, operator: Binary, operands: &[Value]) -> Value {
        operands[1..].iter().fold(operands[0], |left, &right| self.binary(operator, left, right))
    }

    /// The remainder with the sign of `a`.
    pub fn remainder(&mut self, a: Value, b: Value) -> Value {
        let (a, b) = (self.share(a), self.share(b));
        let ratio = self.binary(Binary::Divide, a, b);
        let quotient = self.unary(Unary::Truncate, ratio);
        let whole = self.binary(Binary::Multiply, b, quotient);
        self.subtract(a, whole)
    }

    pub fn conditional(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        let [condition, then, otherwise] = [condition, then, otherwise].map(|value| self.node(value));
        let node = self.formulas.conditional(condition, then, otherwise);
        self.value(node)
    }

    pub fn share(&mut self, value: Value) -> Value {
        let Value::Pair(..) = value else { return value };
        let node = self.node(value);
        self.value(node)
    }

    pub fn node(&mut self, value: Value) -> NodeId {
        match value {
            Value::Number(value) => self.formulas.constant(value),
            Value::Node(node, 1.0) => node,
            _ => {
                let mut body = std::mem::take(&mut self.scratch);
                self.add_to(&mut body, value);
                let node = self.formulas.sum(&mut body);
                self.scratch = body;
                node
            }
        }
    }

    pub fn add_to(&mut self, body: &mut Body, value: Value) {
        self.pending.push(value);
        while let Some(value) = self.pending.pop() {
            match value {
                Value::Number(value) => body.constant += value,
                Value::Node(..) if self.is_exhausted() => {}
                Value::Node(node, weight) => {
                    let before = body.linear.len() + body.terms.len();
                    body.add(&self.formulas, node, weight);
                    self.expanded += (body.linear.len() + body.terms.len() - before).saturating_sub(1);
                }
                Value::Pair(pair, weight) => {
                    let [a, b] = self.pairs[pair as usize];
                    self.pending.extend([b.times(weight), a.times(weight)]);
                }
            }
        }
    }
}

/// Whether folding constants has kept every coefficient of `body` finite.
pub fn is_finite(body: &Body) -> bool {
    let weights = body.linear.iter().map(|entry| entry.1).chain(body.terms.iter().map(|entry| entry.1));
    weights.chain([body.constant]).all(f64::is_finite)
}
