//! The manual's parsed form: reverse Polish, in which a call is a right bracket, the arguments from last to first, and
//! the function.

use super::infix::delimiter;
use super::{Formula, Operator, Step, Token, fault};
use crate::diagnostic::Diagnostic;

enum Work {
    Emit(Token),
    Visit(usize),
}

impl Formula {
    pub fn from_polish(tokens: &[Token]) -> Result<Self, Diagnostic> {
        // Each node has its operands in written order.
        let mut nodes: Vec<(Step, Vec<usize>)> = Vec::new();
        let mut values = Vec::new();
        // For each open call, the values below it and whether it has a colon.
        let mut calls: Vec<(usize, bool)> = Vec::new();
        for &token in tokens {
            let available = values.len() - calls.last().map_or(0, |call| call.0);
            let (count, selects) = match (token, calls.last_mut()) {
                (Token::Right, _) => {
                    calls.push((values.len(), false));
                    continue;
                }
                (Token::Colon, Some(call)) if available == 1 => {
                    call.1 = true;
                    continue;
                }
                (Token::Comma, Some(_)) => continue,
                (Token::Left | Token::Comma | Token::Colon, _) => {
                    return Err(fault("E-12011", "misplaced bracket or delimiter", None));
                }
                (Token::Internal(_) | Token::User(_), _) => {
                    (available, calls.pop().ok_or_else(|| fault("E-12019", "missing right bracket", None))?.1)
                }
                (Token::Operator(Operator::Negate), _) if available > 0 => (1, false),
                (Token::Operator(_), _) if available == 0 => {
                    return Err(fault("E-12018", "missing right operand", None));
                }
                (Token::Operator(_), _) if available == 1 => {
                    return Err(fault("E-12017", "missing left operand", None));
                }
                (Token::Operator(_), _) => (2, false),
                _ => (0, false),
            };
            let mut operands = values.split_off(values.len() - count);
            if token.is_function() {
                operands.reverse();
            }
            values.push(nodes.len());
            nodes.push((Step { selects, ..Step::new(token, count) }, operands));
        }
        match (values.len(), calls.len()) {
            (_, 1..) => return Err(fault("E-12016", "missing left bracket", None)),
            (0, _) => return Err(fault("E-12018", "missing operand", None)),
            (2.., _) => return Err(fault("E-12011", "missing operator", None)),
            _ => {}
        }
        let mut steps = Vec::with_capacity(nodes.len());
        while let Some(node) = values.pop() {
            steps.push(nodes[node].0);
            values.extend(&nodes[node].1);
        }
        steps.reverse();
        Ok(Self::from_steps(steps))
    }

    pub fn to_polish(&self) -> Vec<Token> {
        let (starts, mut tokens) = (self.starts(), Vec::new());
        let mut work = vec![Work::Visit(self.0.len() - 1)];
        while let Some(next) = work.pop() {
            let position = match next {
                Work::Visit(position) => position,
                Work::Emit(token) => {
                    tokens.push(token);
                    continue;
                }
            };
            let (Step { token, selects, .. }, operands) =
                (self.0[position], self.operands_backwards(position, &starts));
            work.push(Work::Emit(token));
            if token.is_function() {
                tokens.push(Token::Right);
                for (from_end, &operand) in operands.iter().enumerate().rev() {
                    work.extend(delimiter(selects, from_end, operands.len()).map(Work::Emit));
                    work.push(Work::Visit(operand));
                }
            } else {
                work.extend(operands.into_iter().map(Work::Visit));
            }
        }
        tokens
    }
}
