//! Turns terms that hold variables into formulae. What is linear goes straight into a body, and makes no nodes.

use super::arithmetic::{fold_identity, fold_operator, no_items};
use super::machine::{Machine, Result};
use super::scalar::{Scalar, show_number};
use crate::diagnostic::{Diagnostic, Span};
use crate::language::check::{Fold, Operation, Question, SymbolKind, Term, Terms};
use crate::language::syntax::ast::Infix;
use crate::model::{Binary, Body, Node, NodeId, Query, Unary};

impl Machine<'_> {
    /// Adds `weight * term` to `body`. Most terms are a variable or a multiple of one, which take no call.
    #[inline(always)]
    pub fn add(&mut self, mut term: &Term, mut weight: f64, body: &mut Body) -> Result<()> {
        if let Operation::Scaled(pair) = &term.operation
            && !term.is_data()
            && weight.is_finite()
        {
            (term, weight) = (&pair[1], weight * self.number(&pair[0])?);
        }
        match &term.operation {
            Operation::Entry(symbol, key)
                if self.program[*symbol].kind == SymbolKind::Var && !term.is_data() && weight.is_finite() =>
            {
                body.linear.push((self.numbered(*symbol, key, term.span)?, weight));
                self.budget.size += 1;
                Ok(())
            }
            _ => self.add_compound(term, weight, body),
        }
    }

    fn add_compound(&mut self, term: &Term, weight: f64, body: &mut Body) -> Result<()> {
        if term.is_data() {
            body.constant += weight * self.number(term)?;
            return Ok(());
        } else if !weight.is_finite() {
            let message = format!("a variable is multiplied by {}", show_number(weight));
            return Err(Diagnostic::error("E0304", message).at(term.span, "its coefficient must be finite").into());
        }
        match &term.operation {
            Operation::Sum(summands) => summands.iter().try_for_each(|(sign, it)| self.add(it, sign * weight, body)),
            Operation::Scaled(pair) => self.number(&pair[0]).and_then(|scale| self.add(&pair[1], weight * scale, body)),
            Operation::Fold(Fold::Sum, terms) => self.for_each_term(terms, &mut |it, item| it.add(item, weight, body)),
            Operation::If(branches, last) if branches.iter().all(|branch| branch[0].is_data()) => {
                self.branch(branches, last).and_then(|value| self.add(value, weight, body))
            }
            Operation::Call { body: inner, frame, arguments } => {
                self.call((*frame, arguments), term.span, |machine| machine.add(inner, weight, body))
            }
            _ => {
                let (scale, node) = self.scaled_node(term)?;
                let before = body.linear.len() + body.terms.len();
                body.add(&self.problem.formulas, node, weight * scale);
                self.budget.size += body.linear.len() + body.terms.len() - before;
                self.step(term.span)
            }
        }
    }

    /// A number or a label for data, and otherwise a node.
    pub fn value(&mut self, term: &Term) -> Result<Scalar> {
        if term.is_data() { self.scalar(term) } else { self.node(term).map(Scalar::node) }
    }

    fn as_node(&mut self, value: Scalar, span: Span) -> Result<NodeId> {
        match value.as_node() {
            Some(node) => Ok(node),
            None => self.as_number(value, span).map(|number| self.problem.formulas.constant(number)),
        }
    }

    pub fn node(&mut self, term: &Term) -> Result<NodeId> {
        self.budget.size += 1;
        if term.is_data() {
            return self.number(term).map(|number| self.problem.formulas.constant(number));
        }
        match &term.operation {
            Operation::Slot(slot) => self.as_node(self.slots[self.base + slot], term.span),
            Operation::Entry(symbol, key) => {
                let position = self.position(*symbol, key, term.span)?;
                self.stored(*symbol, position, term.span).and_then(|value| self.as_node(value, term.span))
            }
            Operation::Unary(operator, operand) => self.node(operand).map(|it| self.unary(*operator, it, term.span)),
            Operation::Binary(operator, operands) => {
                let (a, b) = (self.node(&operands[0])?, self.node(&operands[1])?);
                Ok(self.binary(*operator, a, b, term.span))
            }
            Operation::Sum(_) | Operation::Scaled(_) | Operation::Fold(Fold::Sum, _) => {
                let mut body = self.spare_bodies.pop().unwrap_or_default();
                self.add(term, 1.0, &mut body)?;
                let node = self.problem.formulas.sum(&mut body);
                self.spare_bodies.push(body);
                Ok(node)
            }
            Operation::Product(factors) => {
                self.product(factors, term.span).map(|(scale, node)| self.scale(scale, node))
            }
            Operation::Call { body, frame, arguments } => self.call((*frame, arguments), term.span, |it| it.node(body)),
            _ => self.rare_node(term),
        }
    }

    fn rare_node(&mut self, term: &Term) -> Result<NodeId> {
        match &term.operation {
            Operation::Fold(fold, terms) => self.fold_node(*fold, terms, term.span),
            Operation::If(branches, last) => self.conditional(branches, last),
            Operation::Compare(first, rest) => {
                let (mut left, mut all) = (self.node(first)?, None);
                for (operator, right) in rest {
                    let right = self.node(right)?;
                    let (operator, a, b) = match operator {
                        Infix::Less => (Binary::Less, left, right),
                        Infix::LessOrEqual => (Binary::LessOrEqual, left, right),
                        Infix::Greater => (Binary::Less, right, left),
                        Infix::GreaterOrEqual => (Binary::LessOrEqual, right, left),
                        Infix::NotEqual => (Binary::NotEqual, left, right),
                        _ => (Binary::Equal, left, right),
                    };
                    let holds = self.binary(operator, a, b, term.span);
                    (left, all) =
                        (right, Some(all.map_or(holds, |all| self.binary(Binary::And, all, holds, term.span))));
                }
                Ok(all.unwrap_or(left))
            }
            Operation::Interpolate(at, points) => {
                let (at, points) = self.interpolation(at, points, term.span)?;
                let mut node = |value| self.as_node(value, term.span);
                let at = node(at)?;
                let points = points.iter().map(|&[x, y]| Ok((node(x)?, node(y)?))).collect::<Result<Vec<_>>>()?;
                self.budget.size += 8 * points.len();
                Ok(self.problem.formulas.interpolate(at, &points))
            }
            Operation::Native { function, arguments, output } => {
                let arguments = arguments.iter().map(|argument| self.node(argument)).collect::<Result<Vec<_>>>()?;
                self.native_node(*function, &arguments, *output, term.span)
            }
            Operation::Query(question, entry) => {
                let number = self.entry_number(entry)?;
                Ok(self.problem.formulas.query(match question {
                    Question::Dual => Query::Dual(number),
                    Question::Activity => Query::Activity(number),
                    Question::Slack => Query::Slack(number),
                    Question::ReducedCost => Query::ReducedCost(number),
                }))
            }
            Operation::Iteration => Ok(self.problem.formulas.query(Query::Iteration)),
            _ => unreachable!("`check` lets nothing else hold a variable"),
        }
    }

    /// The number in the problem of the variable or row that `term` names.
    pub fn entry_number(&mut self, term: &Term) -> Result<u32> {
        let Operation::Entry(symbol, key) = &term.operation else { unreachable!("`check` asks for an entry here") };
        self.numbered(*symbol, key, term.span)
    }

    /// Keeps a constant factor out of the node, so that terms that differ only by it have one shape.
    fn scaled_node(&mut self, term: &Term) -> Result<(f64, NodeId)> {
        match &term.operation {
            Operation::Product(factors) => self.product(factors, term.span),
            Operation::Scaled(pair) => {
                let (outer, (inner, node)) = (self.number(&pair[0])?, self.scaled_node(&pair[1])?);
                Ok((outer * inner, node))
            }
            Operation::Sum(summands) if let [(sign, operand)] = &summands[..] => {
                self.scaled_node(operand).map(|(scale, node)| (sign * scale, node))
            }
            _ => Ok((1.0, self.node(term)?)),
        }
    }

    fn scale(&mut self, scale: f64, node: NodeId) -> NodeId {
        if scale == 1.0 {
            return node;
        }
        let mut body = self.spare_bodies.pop().unwrap_or_default();
        body.add(&self.problem.formulas, node, scale);
        self.budget.size += body.linear.len() + body.terms.len();
        let scaled = self.problem.formulas.sum(&mut body);
        self.spare_bodies.push(body);
        scaled
    }

    fn product(&mut self, factors: &[(Binary, Term)], span: Span) -> Result<(f64, NodeId)> {
        let (mut scale, mut product) = (1.0, None);
        for &(operator, ref factor) in factors {
            if factor.is_data() && (operator != Binary::Modulo || product.is_none()) {
                let value = self.number(factor)?;
                scale = self.apply(operator, scale, value, span)?;
                continue;
            }
            let (own, right) =
                if operator == Binary::Multiply { self.scaled_node(factor)? } else { (1.0, self.node(factor)?) };
            scale *= own;
            let left = match (operator, product) {
                (Binary::Multiply, None) => {
                    product = Some(right);
                    continue;
                }
                (Binary::Modulo, None) => self.problem.formulas.constant(std::mem::replace(&mut scale, 1.0)),
                (Binary::Modulo, Some(left)) => self.scale(std::mem::replace(&mut scale, 1.0), left),
                (_, None) => self.problem.formulas.constant(1.0),
                (_, Some(left)) => left,
            };
            product = Some(self.binary(operator, left, right, span));
        }
        if self.has_logarithm
            && let Some((own, node)) = product.and_then(|it| self.with_entropy(it, span))
        {
            (scale, product) = (scale * own, Some(node));
        }
        if !scale.is_finite() {
            let message = format!("a variable is multiplied by {}", show_number(scale));
            return Err(Diagnostic::error("E0304", message).at(span, "its coefficient must be finite").into());
        }
        Ok((scale, product.unwrap_or_else(|| self.problem.formulas.constant(1.0))))
    }

    pub fn unary(&mut self, operator: Unary, operand: NodeId, span: Span) -> NodeId {
        use Unary::*;
        let node = self.problem.formulas.unary(operator, operand);
        self.has_logarithm |= matches!(operator, Ln | Log10);
        if matches!(operator, Sqrt | Exp | Ln | Log10 | XLnX | Tan | Asin | Acos | Sinh | Cosh) || !operator.is_smooth()
        {
            self.mark_site(node, span);
        }
        node
    }

    pub fn binary(&mut self, operator: Binary, a: NodeId, b: NodeId, span: Span) -> NodeId {
        let formulas = &mut self.problem.formulas;
        let can_fail = match operator {
            Binary::Power => {
                !formulas.as_constant(b).is_some_and(|it| (0.0..=16.0).contains(&it) && it as u8 as f64 == it)
            }
            _ => matches!(operator, Binary::Divide | Binary::Modulo | Binary::Atan2),
        };
        let node = formulas.binary(operator, a, b);
        if can_fail || !operator.is_smooth() {
            self.mark_site(node, span);
        }
        node
    }

    /// Notes where an operator that can fail, or is not smooth, was written.
    /// A node that was folded into an earlier one is no new site.
    pub fn mark_site(&mut self, node: NodeId, span: Span) {
        let formulas = &self.problem.formulas;
        let is_operator = !matches!(formulas.node(node), Node::Constant(_) | Node::Sum(_) | Node::Variable(_));
        if is_operator && self.problem.sites.last().is_none_or(|last| last.0 < node) {
            self.problem.sites.push((node, span));
        }
    }

    fn fold_node(&mut self, fold: Fold, terms: &Terms, span: Span) -> Result<NodeId> {
        let operator = fold_operator(fold).unwrap_or(Binary::Multiply);
        let identity = fold_identity(fold).map(|value| self.problem.formulas.constant(value));
        let mut total = identity.filter(|_| fold != Fold::Product);
        self.for_each_term(terms, &mut |machine, item| {
            let so_far = total.and_then(|total| machine.problem.formulas.as_constant(total));
            if !matches!((fold, so_far), (Fold::All, Some(0.0)) | (Fold::Any, Some(1.0))) {
                let item = machine.node(item)?;
                total = Some(total.map_or(item, |total| machine.binary(operator, total, item, span)));
            }
            Ok(())
        })?;
        total.or(identity).ok_or_else(|| no_items(span))
    }

    fn conditional(&mut self, branches: &[[Term; 2]], last: &Term) -> Result<NodeId> {
        let (mut open, mut last) = (Vec::new(), last);
        for [condition, value] in branches {
            let condition = self.node(condition)?;
            match self.problem.formulas.as_constant(condition) {
                Some(0.0) => {}
                Some(_) => {
                    last = value;
                    break;
                }
                None => open.push((condition, self.node(value)?)),
            }
        }
        let last = self.node(last)?;
        Ok(open
            .iter()
            .rfold(last, |rest, &(condition, value)| self.problem.formulas.conditional(condition, value, rest)))
    }

    /// The place and the points of an `interp`, each a number or a node.
    pub fn interpolation(&mut self, at: &Term, points: &Terms, span: Span) -> Result<(Scalar, Vec<[Scalar; 2]>)> {
        let mut values = vec![self.value(at)?];
        self.for_each_term(points, &mut |machine, point| {
            point.parts().iter().try_for_each(|coordinate| machine.value(coordinate).map(|value| values.push(value)))
        })?;
        for &value in values.iter().filter(|value| value.as_node().is_none()) {
            self.as_number(value, span)?;
        }
        let points = values[1..].as_chunks::<2>().0.to_vec();
        let xs = points.iter().filter_map(|point| point[0].as_number());
        let fault = match xs.clone().zip(xs.skip(1)).find(|(x, next)| x >= next) {
            Some((x, next)) => format!("{} follows {}", show_number(next), show_number(x)),
            None if points.is_empty() => "there are none".to_owned(),
            None => return Ok((values[0], points)),
        };
        Err(Diagnostic::error("E0304", "`interp` needs points whose first coordinates rise").at(span, fault).into())
    }
}
