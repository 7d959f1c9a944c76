//! Tokens in the order in which they are written: the manual's unparsed form.

use super::{Formula, Operator, Step, Token, fault};
use crate::diagnostic::{Diagnostic, Span};

impl Operator {
    fn precedence(self) -> u8 {
        match self {
            Self::Add | Self::Subtract => 1,
            Self::Multiply | Self::Divide => 2,
            Self::Negate => 3,
            Self::Power => 4,
        }
    }
}

enum Pending {
    Operator(Operator, Option<Span>),
    Bracket(Option<Span>),
    /// With the arguments that are complete so far.
    Call(Step),
}

#[derive(Default)]
struct Parser {
    steps: Vec<Step>,
    pending: Vec<Pending>,
    after_operand: bool,
}

impl Parser {
    /// Applies the waiting operators that bind at least as tightly as `precedence`.
    fn reduce(&mut self, precedence: u8) {
        while let Some(&Pending::Operator(operator, span)) = self.pending.last()
            && operator.precedence() >= precedence
        {
            let operands = if operator == Operator::Negate { 1 } else { 2 };
            self.steps.push(Step { span, ..Step::new(Token::Operator(operator), operands) });
            self.pending.pop();
        }
    }

    fn missing_operand(&self, span: Option<Span>) -> Diagnostic {
        match self.pending.last() {
            Some(&Pending::Operator(_, span)) => fault("E-12018", "missing right operand", span),
            _ => fault("E-12018", "missing operand", span),
        }
    }

    fn operator(&mut self, operator: Operator, span: Option<Span>) -> Result<(), Diagnostic> {
        match (self.after_operand, operator) {
            (false, Operator::Add) => {}
            (false, Operator::Subtract | Operator::Negate) => {
                self.pending.push(Pending::Operator(Operator::Negate, span));
            }
            (false, _) => return Err(fault("E-12017", "missing left operand", span)),
            (true, Operator::Negate) => return Err(missing_operator(span)),
            (true, _) => {
                self.reduce(operator.precedence() + u8::from(operator == Operator::Power));
                self.pending.push(Pending::Operator(operator, span));
            }
        }
        self.after_operand = false;
        Ok(())
    }

    /// Ends an argument or a bracket. Only a call may have nothing before its colon or its right bracket.
    fn delimiter(&mut self, token: Token, span: Option<Span>, follows_left: bool) -> Result<(), Diagnostic> {
        let is_empty_call =
            follows_left && token != Token::Comma && matches!(self.pending.last(), Some(Pending::Call(_)));
        if !self.after_operand && !is_empty_call {
            return Err(self.missing_operand(span));
        }
        self.reduce(0);
        match (self.pending.pop(), token) {
            (Some(Pending::Bracket(_)), Token::Right) => {}
            (Some(Pending::Call(call)), Token::Right) => {
                self.steps.push(Step { operands: call.operands + u32::from(!is_empty_call), ..call });
            }
            (Some(Pending::Call(call)), _) if !call.selects => {
                let operands = call.operands + u32::from(!is_empty_call);
                self.pending.push(Pending::Call(Step { operands, selects: token == Token::Colon, ..call }));
            }
            (Some(Pending::Call(_)), _) => return Err(fault("E-12019", "missing right bracket after a result", span)),
            (_, Token::Right) => return Err(fault("E-12016", "missing left bracket", span)),
            _ => return Err(fault("E-12016", "missing function and left bracket before a delimiter", span)),
        }
        self.after_operand = token == Token::Right;
        Ok(())
    }
}

fn missing_operator(span: Option<Span>) -> Diagnostic {
    fault("E-12011", "missing operator", span).help("every token needs a space on each side: `x - 1`, not `x -1`")
}

enum Work {
    Emit(Token),
    /// A step, bracketed unless it binds at least this tightly.
    Visit(usize, u8),
}

impl Formula {
    pub fn from_infix(tokens: &[(Token, Option<Span>)]) -> Result<Self, Diagnostic> {
        let mut parser = Parser::default();
        for (position, &(token, span)) in tokens.iter().enumerate() {
            let previous = position.checked_sub(1).map(|previous| tokens[previous].0);
            match token {
                Token::Operator(operator) => parser.operator(operator, span)?,
                Token::Right | Token::Comma | Token::Colon => {
                    parser.delimiter(token, span, previous == Some(Token::Left))?;
                }
                _ if parser.after_operand => return Err(missing_operator(span)),
                Token::Left if previous.is_some_and(Token::is_function) => {}
                Token::Left => parser.pending.push(Pending::Bracket(span)),
                Token::Internal(_) | Token::User(_) => match tokens.get(position + 1) {
                    Some((Token::Left, _)) => parser.pending.push(Pending::Call(Step { span, ..Step::new(token, 0) })),
                    _ => return Err(fault("E-12016", "missing left bracket after a function", span)),
                },
                _ => {
                    parser.steps.push(Step { span, ..Step::new(token, 0) });
                    parser.after_operand = true;
                }
            }
        }
        if !parser.after_operand {
            return Err(parser.missing_operand(tokens.last().and_then(|last| last.1)));
        }
        parser.reduce(0);
        match parser.pending.pop() {
            Some(Pending::Bracket(span) | Pending::Call(Step { span, .. })) => {
                Err(fault("E-12019", "missing right bracket", span))
            }
            _ => Ok(Self::from_steps(parser.steps)),
        }
    }

    /// Signs and powers get brackets wherever two readers might disagree.
    pub fn to_infix(&self) -> Vec<Token> {
        let (starts, mut tokens) = (self.starts(), Vec::new());
        let mut work = vec![Work::Visit(self.0.len() - 1, 0)];
        while let Some(next) = work.pop() {
            match next {
                Work::Emit(token) => tokens.push(token),
                Work::Visit(position, needed) if self.binding(position) < needed => {
                    work.extend([Work::Emit(Token::Right), Work::Visit(position, 0), Work::Emit(Token::Left)]);
                }
                Work::Visit(position, _) => self.spread(position, &starts, &mut work),
            }
        }
        tokens
    }

    fn binding(&self, position: usize) -> u8 {
        match self.0[position].token {
            Token::Operator(Operator::Negate) => 1,
            Token::Operator(operator) => operator.precedence(),
            Token::Constant(..0.0) => 4,
            _ => 5,
        }
    }

    /// Pushes the parts of a step, the last one first.
    fn spread(&self, position: usize, starts: &[usize], work: &mut Vec<Work>) {
        let Step { token, selects, .. } = self.0[position];
        match (token, &self.operands_backwards(position, starts)[..]) {
            (Token::Operator(_), &[operand]) => work.extend([Work::Visit(operand, 5), Work::Emit(token)]),
            (Token::Operator(operator), &[right, left]) => {
                let own = operator.precedence();
                let on_left = own + u8::from(operator == Operator::Power);
                work.extend([Work::Visit(right, own + 1), Work::Emit(token), Work::Visit(left, on_left)]);
            }
            (_, operands) if token.is_function() => {
                work.push(Work::Emit(Token::Right));
                for (count, &operand) in operands.iter().enumerate() {
                    work.push(Work::Visit(operand, 0));
                    work.extend(delimiter(selects, count, operands.len()).map(Work::Emit));
                }
                work.extend([Work::Emit(Token::Left), Work::Emit(token)]);
            }
            _ => work.push(Work::Emit(token)),
        }
    }
}

/// What is written before an argument, which is `from_end` places from the last of `count`.
pub(super) fn delimiter(selects: bool, from_end: usize, count: usize) -> Option<Token> {
    if selects && from_end == 0 { Some(Token::Colon) } else { (from_end + 1 < count).then_some(Token::Comma) }
}
