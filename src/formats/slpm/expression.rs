//! Formulae in the language's notation, with only the brackets that they need.

use super::Writer;
use crate::formats::spelling::Number;
use crate::model::{Binary, BodyView, Node, NodeId, Query, Unary};

// How tightly each form binds.
const CONDITIONAL: u8 = 0;
const LOGIC: u8 = 1;
const COMPARISON: u8 = 2;
const SUM: u8 = 3;
const PRODUCT: u8 = 4;
const POWER: u8 = 5;
const OPERAND: u8 = 6;

fn sum(constant: f64, summands: impl Iterator<Item = (String, f64)>) -> String {
    let mut text = String::new();
    let mut add = |is_negative: bool, summand: &str| {
        let signs = if text.is_empty() { ["", "-"] } else { [" + ", " - "] };
        text.extend([signs[usize::from(is_negative)], summand]);
    };
    for (summand, weight) in summands {
        add(weight < 0.0, &if weight.abs() == 1.0 { summand } else { format!("{} * {summand}", Number(weight.abs())) });
    }
    if constant != 0.0 {
        add(constant < 0.0, &Number(constant.abs()).to_string());
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

impl Writer<'_> {
    pub(super) fn body(&self, body: BodyView) -> String {
        let linear = body.linear.iter().map(|&(variable, weight)| (self.variables[variable as usize].clone(), weight));
        sum(body.constant, linear.chain(self.summands(body.terms)))
    }

    fn summands(&self, summands: &[(NodeId, f64)]) -> impl Iterator<Item = (String, f64)> {
        summands.iter().map(|&(node, weight)| (self.expression(node, PRODUCT), weight))
    }

    /// In brackets unless it binds at least as tightly as `needed`.
    pub(super) fn expression(&self, node: NodeId, needed: u8) -> String {
        match self.lets.get(&node).map_or_else(|| self.spell(node), |name| (name.clone(), OPERAND)) {
            (text, binding) if binding < needed => format!("({text})"),
            (text, _) => text,
        }
    }

    fn call(&self, name: &str, arguments: &[NodeId]) -> String {
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.expression(argument, CONDITIONAL)).collect();
        format!("{name}({})", arguments.join(", "))
    }

    fn spell(&self, node: NodeId) -> (String, u8) {
        let formulas = &self.problem.formulas;
        match formulas.node(node) {
            Node::Constant(value) => (Number(value).to_string(), if value < 0.0 { SUM } else { OPERAND }),
            Node::Variable(variable) => (self.variables[variable as usize].clone(), OPERAND),
            Node::Sum(index) => {
                let (constant, summands) = formulas.sum_parts(index);
                (sum(constant, self.summands(summands)), SUM)
            }
            Node::Unary(Unary::Not, a) => (format!("not {}", self.expression(a, OPERAND)), LOGIC),
            Node::Unary(operator, a) => (self.call(operator.name(), &[a]), OPERAND),
            Node::Binary(operator, a, b) => self.binary(operator, a, b),
            Node::If(condition, then, otherwise) => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|part| self.expression(part, LOGIC));
                (format!("if {condition} then {then} else {otherwise}"), CONDITIONAL)
            }
            Node::Call { function, arguments } => {
                (self.call(&self.externs[function as usize].name, formulas.arguments(arguments)), OPERAND)
            }
            Node::Output { call, index } => {
                let result = match formulas.node(call) {
                    Node::Call { function, .. } => self.externs[function as usize].results.get(index as usize),
                    _ => None,
                };
                (self.spell(call).0 + &result.map_or(String::new(), |result| format!(".{result}")), OPERAND)
            }
            Node::Query(query) => (self.query(query), OPERAND),
        }
    }

    fn binary(&self, operator: Binary, a: NodeId, b: NodeId) -> (String, u8) {
        let (own, left, right) = match operator {
            Binary::Min | Binary::Max | Binary::Atan2 => return (self.call(operator.name(), &[a, b]), OPERAND),
            Binary::Power => {
                return (format!("{}^{}", self.expression(a, OPERAND), self.expression(b, OPERAND)), POWER);
            }
            Binary::Multiply => (PRODUCT, PRODUCT, PRODUCT),
            Binary::Divide => (PRODUCT, PRODUCT, POWER),
            // A weight in front would change it, so it is bracketed as a sum is.
            Binary::Modulo => (COMPARISON, POWER, POWER),
            Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::NotEqual => (COMPARISON, SUM, SUM),
            Binary::And | Binary::Or => (LOGIC, COMPARISON, COMPARISON),
        };
        (format!("{} {} {}", self.expression(a, left), operator.name(), self.expression(b, right)), own)
    }

    fn query(&self, query: Query) -> String {
        match query {
            Query::Activity(row) => format!("activity({})", self.functions[row as usize]),
            Query::Dual(row) => format!("dual({})", self.functions[row as usize]),
            Query::Slack(row) => format!("slack({})", self.functions[row as usize]),
            Query::ReducedCost(variable) => format!("reduced_cost({})", self.variables[variable as usize]),
            Query::Iteration => "iteration".to_owned(),
        }
    }
}
