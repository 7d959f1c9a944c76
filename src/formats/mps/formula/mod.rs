//! Formulae as tokens. They are kept in postfix order, and convert to and from text and the manual's two token orders.

mod infix;
mod internal;
mod polish;
mod text;

use crate::diagnostic::{Diagnostic, Span};
pub use internal::{Comparison, ITERATION, Internal, Lookup};
pub use text::{Spelling, Word, is_name, number};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Negate,
    Power,
    Multiply,
    Divide,
    Add,
    Subtract,
}

/// The indices are into the tables of a `Matrix`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Constant(f64),
    Column(u32),
    Row(u32),
    Array(u32),
    Text(u32),
    String(u32),
    Operator(Operator),
    Internal(Internal),
    User(u32),
    Left,
    Right,
    Comma,
    Colon,
}

impl Token {
    fn is_function(self) -> bool {
        matches!(self, Self::Internal(_) | Self::User(_))
    }
}

/// An operand, or an operator or function applied to the values before it. Never punctuation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub token: Token,
    pub operands: u32,
    /// Whether the last operand follows a colon, and so picks one of a function's results.
    pub selects: bool,
    pub span: Option<Span>,
}

impl Step {
    pub fn new(token: Token, operands: usize) -> Self {
        Self { token, operands: operands as u32, selects: false, span: None }
    }
}

/// The steps always leave exactly one value.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula(Box<[Step]>);

impl Formula {
    /// `steps` must leave exactly one value.
    pub(super) fn from_steps(steps: Vec<Step>) -> Self {
        Self(steps.into())
    }

    pub fn operand(token: Token) -> Self {
        Self(Box::new([Step::new(token, 0)]))
    }

    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    pub fn tokens(&self) -> impl Iterator<Item = Token> + '_ {
        self.0.iter().map(|step| step.token)
    }

    pub fn span(&self) -> Option<Span> {
        let spans = || self.0.iter().filter_map(|step| step.span);
        Some(spans().min()?.to(spans().max()?))
    }

    /// For each step, where the steps that make its value start.
    fn starts(&self) -> Vec<usize> {
        let mut starts = Vec::with_capacity(self.0.len());
        for (position, step) in self.0.iter().enumerate() {
            starts.push((0..step.operands).fold(position, |end, _| starts[end - 1]));
        }
        starts
    }

    /// The positions of the operands of the step at `position`, the last one first.
    fn operands_backwards(&self, position: usize, starts: &[usize]) -> Vec<usize> {
        let earlier = |&operand: &usize| starts[operand].checked_sub(1);
        std::iter::successors(position.checked_sub(1), earlier).take(self.0[position].operands as usize).collect()
    }
}

fn fault(code: &'static str, message: &str, span: Option<Span>) -> Diagnostic {
    Diagnostic::error(code, format!("{message} in a formula")).at(span, "here")
}
