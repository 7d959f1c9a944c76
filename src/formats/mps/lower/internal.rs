//! The meaning of the internal functions.

use super::formula::{Lowering, Operand};
use crate::diagnostic::Diagnostic;
use crate::formats::builder::Value;
use crate::formats::mps::formula::{Comparison, ITERATION, Internal, Lookup, Step, Token};
use crate::formats::mps::matrix::INFINITY;
use crate::model::{Binary, Query, Unary};

/// How deep MATRIX may lead to coefficients that use MATRIX themselves.
const NESTING_LIMIT: usize = 20;

fn wrong_count(function: Internal, count: usize, step: &Step) -> Diagnostic {
    let expected = match function {
        Internal::Binary(Binary::Min | Binary::Max) => "one or more",
        Internal::Binary(_) | Internal::Compare(_) | Internal::Coefficient => "two",
        Internal::Choose => "three",
        Internal::Interpolate => "a value, then pairs of coordinates",
        Internal::Interaction => "a total, n quantities, then one coefficient for each pair of them",
        _ => "one",
    };
    let message = format!("wrong number ({count}) of arguments to the function {}", function.name());
    Diagnostic::error("E-12032", message).at(step.span, format!("takes {expected}"))
}

fn out_of_range(function: Internal, why: &str, step: &Step) -> Diagnostic {
    Diagnostic::error("E-12033", format!("argument value out of range in the function {}", function.name()))
        .at(step.span, why)
}

impl Lowering<'_> {
    pub fn internal(&mut self, function: Internal, operands: &[Operand], step: &Step) -> Result<Value, Diagnostic> {
        match (function, operands) {
            _ if step.selects => {
                let message = format!("{} has only one result, so it takes no `:`", function.name());
                Err(Diagnostic::error("E-12032", message).at(step.span, "here"))
            }
            (Internal::Lookup(lookup), &[operand]) => {
                let index = self.index(operand, function.takes_row(), step)?;
                Ok(self.lookup(lookup, index))
            }
            (Internal::Coefficient, &[row, column]) => {
                let (row, column) = (self.index(row, true, step)?, self.index(column, false, step)?);
                self.coefficient(row, column, step)
            }
            _ => {
                let mut arguments = Vec::new();
                operands.iter().try_for_each(|&operand| self.spread(operand, step.span, &mut arguments))?;
                let values: Vec<_> = arguments.iter().map(|argument| self.builder.share(argument.value)).collect();
                let value = self.numeric(function, &values, step)?;
                let is_constant = values.iter().all(|value| value.number().is_some());
                if is_constant && value.number().is_none() && function != Internal::Parameter {
                    return Err(out_of_range(function, "it has no value for this argument", step));
                }
                Ok(value)
            }
        }
    }

    fn numeric(&mut self, function: Internal, values: &[Value], step: &Step) -> Result<Value, Diagnostic> {
        let builder = &mut self.builder;
        Ok(match (function, values) {
            (Internal::Unary(operator), &[a]) => builder.unary(operator, a),
            (Internal::Binary(operator @ (Binary::Min | Binary::Max)), [_, ..])
            | (Internal::Binary(operator), [_, _]) => builder.fold(operator, values),
            (Internal::Compare(comparison), &[a, b]) => self.compare(comparison, a, b),
            (Internal::Zero | Internal::Nonzero, &[a]) => {
                let is_zero = self.is_within(a, Value::Number(self.controls.files.eqtol_a));
                if function == Internal::Zero { is_zero } else { self.builder.unary(Unary::Not, is_zero) }
            }
            (Internal::Choose, &[condition, then, otherwise]) => builder.conditional(condition, then, otherwise),
            (Internal::Parameter, [Value::Number(ITERATION)]) => self.query(Query::Iteration),
            (Internal::Parameter, [_]) => {
                let error = Diagnostic::error("E-12001", "invalid parameter number").at(step.span, "here");
                return Err(error.help(format!("PARAM knows {ITERATION}, the iteration count")));
            }
            (Internal::Interpolate, [at, points @ ..]) if !points.is_empty() && points.len() % 2 == 0 => {
                let known: Vec<_> = points.iter().step_by(2).filter_map(|x| x.number()).collect();
                if !known.is_sorted_by(|a, b| a < b) {
                    return Err(out_of_range(function, "the X values must increase", step));
                }
                let points: Vec<_> =
                    points.chunks(2).map(|point| (builder.node(point[0]), builder.node(point[1]))).collect();
                let at = builder.node(*at);
                let line = builder.formulas.interpolate(at, &points);
                builder.value(line)
            }
            (Internal::Interaction, [total, rest @ ..]) => {
                // n quantities and n (n - 1) / 2 coefficients.
                let count = (2 * rest.len()).isqrt();
                if count < 2 || count * (count + 1) != 2 * rest.len() {
                    return Err(wrong_count(function, values.len(), step));
                }
                self.interaction(*total, &rest[..count], &rest[count..])
            }
            _ => return Err(wrong_count(function, values.len(), step)),
        })
    }

    fn query(&mut self, query: Query) -> Value {
        Value::Node(self.builder.formulas.query(query), 1.0)
    }

    /// Zero is within even a tolerance of zero.
    fn is_within(&mut self, difference: Value, tolerance: Value) -> Value {
        let size = self.builder.unary(Unary::Abs, difference);
        let operator = if self.controls.files.eqtol_a == 0.0 { Binary::LessOrEqual } else { Binary::Less };
        self.builder.binary(operator, size, tolerance)
    }

    fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        let relative = self.builder.unary(Unary::Abs, a).times(self.controls.files.eqtol_r);
        let tolerance = self.builder.binary(Binary::Max, relative, Value::Number(self.controls.files.eqtol_a));
        let difference = self.builder.subtract(a, b);
        let mut holds = self.is_within(difference, tolerance);
        let ordered = match comparison {
            Comparison::Equal | Comparison::NotEqual => None,
            Comparison::LessOrEqual | Comparison::Greater => Some((a, b)),
            Comparison::GreaterOrEqual | Comparison::Less => Some((b, a)),
        };
        if let Some((low, high)) = ordered {
            let is_below = self.builder.binary(Binary::Less, low, high);
            holds = self.builder.binary(Binary::Or, is_below, holds);
        }
        let is_complement = matches!(comparison, Comparison::NotEqual | Comparison::Greater | Comparison::Less);
        if is_complement { self.builder.unary(Unary::Not, holds) } else { holds }
    }

    /// The sum of `c * v_i * v_j / total` over the pairs: what interaction adds to quality times volume.
    fn interaction(&mut self, total: Value, quantities: &[Value], coefficients: &[Value]) -> Value {
        let builder = &mut self.builder;
        let pairs = (0..quantities.len()).flat_map(|i| (i + 1..quantities.len()).map(move |j| (i, j)));
        let mut sum = Value::Number(0.0);
        for ((i, j), &coefficient) in pairs.zip(coefficients) {
            let product = builder.binary(Binary::Multiply, quantities[i], quantities[j]);
            let term = builder.binary(Binary::Multiply, coefficient, product);
            sum = builder.add(sum, term);
        }
        let ratio = if total.number() == Some(0.0) { total } else { builder.binary(Binary::Divide, sum, total) };
        builder.conditional(total, ratio, Value::Number(0.0))
    }

    /// A row or a column, by its name or by its position from 1.
    fn index(&mut self, operand: Operand, is_row: bool, step: &Step) -> Result<u32, Diagnostic> {
        let (what, count) =
            if is_row { ("row", self.matrix.rows.len()) } else { ("column", self.matrix.columns.len()) };
        match (operand, is_row) {
            (Operand::Name(Token::Row(index)), true) | (Operand::Name(Token::Column(index)), false) => Ok(index),
            _ => match self.single(operand, step.span)?.number() {
                Some(number) if number.fract() == 0.0 && (1.0..=count as f64).contains(&number) => {
                    Ok(number as u32 - 1)
                }
                _ => {
                    let message = format!("{what} out of range: give its name, or a whole number from 1 to {count}");
                    Err(Diagnostic::error("E-12015", message).at(step.span, "in this call"))
                }
            },
        }
    }

    fn lookup(&mut self, lookup: Lookup, index: u32) -> Value {
        let (matrix, numbering) = (self.matrix, self.numbering);
        let finite = |value: f64| Value::Number(value.clamp(-INFINITY, INFINITY));
        let mut ask = |query: Option<Query>| query.map_or(Value::Number(0.0), |query| self.query(query));
        match lookup {
            Lookup::Dual => ask(numbering.row(index).map(Query::Dual)),
            Lookup::ReducedCost => ask(numbering.variable(index).map(Query::ReducedCost)),
            Lookup::Lower | Lookup::Upper if numbering.variable(index).is_none() => Value::Number(1.0),
            Lookup::Lower => finite(matrix.columns[index].lower),
            Lookup::Upper => finite(matrix.columns[index].upper),
            Lookup::Rhs => finite(matrix.rows[index].rhs),
            Lookup::Range => finite(matrix.rows[index].bounds().1 - matrix.rows[index].bounds().0),
            Lookup::Activity => self.activity(index),
            Lookup::Slack => {
                let activity = self.activity(index);
                self.builder.subtract(finite(matrix.rows[index].rhs), activity)
            }
        }
    }

    fn activity(&mut self, row: u32) -> Value {
        self.activities.insert(row);
        let activity = self.query(Query::Activity(self.numbering.row(row).unwrap_or(self.numbering.rows)));
        self.builder.add(activity, Value::Number(self.constants.get(row as usize).copied().unwrap_or(0.0)))
    }

    fn coefficient(&mut self, row: u32, column: u32, step: &Step) -> Result<Value, Diagnostic> {
        match self.coefficients.insert((row, column), None) {
            Some(Some(value)) => {
                self.coefficients.insert((row, column), Some(value));
                return Ok(value);
            }
            None if self.nesting < NESTING_LIMIT => self.nesting += 1,
            _ => {
                let message = format!("MATRIX leads back to itself, or through more than {NESTING_LIMIT} coefficients");
                return Err(Diagnostic::error("E0516", message).at(step.span, "here"));
            }
        }
        let mut sum = Value::Number(0.0);
        for entry in self.matrix.columns[column].entries.iter().filter(|entry| entry.row == row) {
            let value = entry.formula.as_ref().map_or(Ok(Value::Number(1.0)), |formula| self.formula(formula))?;
            sum = self.builder.add(sum, value.times(entry.factor));
        }
        self.nesting -= 1;
        let value = self.builder.share(sum);
        self.coefficients.insert((row, column), Some(value));
        Ok(value)
    }
}
