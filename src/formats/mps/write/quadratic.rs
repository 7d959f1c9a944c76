//! The QUADOBJ section, which most solvers read and formulae are not needed for.

use super::{Writer, record};
use crate::formats::mps::formula::{Step, Token};
use crate::formats::mps::matrix::{EQUALS, Matrix};
use std::collections::BTreeMap;

pub type Triangle = BTreeMap<(u32, u32), f64>;

/// The objective's second derivatives, if every formula is just a column that multiplies another in the objective.
pub fn triangle(matrix: &Matrix) -> Option<Triangle> {
    let (mut triangle, equals) = (Triangle::new(), matrix.columns.find(EQUALS));
    for (first, entry) in matrix.entries() {
        let Some(formula) = &entry.formula else { continue };
        let &[Step { token: Token::Column(second), .. }] = formula.steps() else { return None };
        if matrix.objective != Some(entry.row) || equals == Some(first) || equals == Some(second) {
            return None;
        }
        let factor = if first == second { 2.0 * entry.factor } else { entry.factor };
        *triangle.entry((first.min(second), first.max(second))).or_default() += factor;
    }
    Some(triangle)
}

impl Writer<'_> {
    pub(super) fn products(&mut self, triangle: Triangle) {
        for ((first, second), value) in triangle {
            let value = self.number(value);
            record(&mut self.text, "", self.spelling.column(first), self.spelling.column(second), &value);
        }
    }
}
