//! Arrays and initial values may refer to each other, so each is worked out after what it needs.

use crate::diagnostic::Diagnostic;
use crate::formats::mps::formula::{Formula, Token};
use crate::formats::mps::matrix::Matrix;

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Open,
    Done,
}

/// The arrays, each after those inside it.
pub fn arrays(matrix: &Matrix) -> Result<Vec<u32>, Diagnostic> {
    let roots = matrix.arrays.iter().map(|(array, _)| Token::Array(array));
    let index = |token| if let Token::Array(array) = token { Some(array) } else { None };
    Ok(definitions(matrix, roots, |_| None)?.into_iter().filter_map(index).collect())
}

/// The arrays and columns that `roots` lead to, each after those in its formulae. `formula_of` defines a column.
pub fn definitions<'a>(
    matrix: &'a Matrix,
    roots: impl Iterator<Item = Token>,
    formula_of: impl Fn(u32) -> Option<&'a Formula>,
) -> Result<Vec<Token>, Diagnostic> {
    let mut progress = vec![Progress::Waiting; matrix.arrays.len() + matrix.columns.len()];
    let mut order = Vec::new();
    // A token, where it was met, and whether all that it needs is done.
    let mut work: Vec<_> = roots.map(|root| (root, None, false)).collect();
    work.reverse();
    while let Some((token, span, is_ready)) = work.pop() {
        let (slot, name) = match token {
            Token::Array(array) => (array as usize, matrix.arrays.name(array)),
            Token::Column(column) => (matrix.arrays.len() + column as usize, matrix.columns.name(column)),
            _ => continue,
        };
        match progress[slot] {
            Progress::Done => {}
            Progress::Open if is_ready => {
                progress[slot] = Progress::Done;
                order.push(token);
            }
            Progress::Open => {
                let error = Diagnostic::error("E0516", format!("`{name}` is defined in terms of itself"));
                return Err(error.at(span, "this closes the circle"));
            }
            Progress::Waiting => {
                progress[slot] = Progress::Open;
                work.push((token, span, true));
                let formulae = match token {
                    Token::Array(array) => matrix.arrays[array].iter().map(|item| &item.value).collect(),
                    Token::Column(column) => Vec::from_iter(formula_of(column)),
                    _ => Vec::new(),
                };
                work.extend(formulae.into_iter().flat_map(Formula::steps).map(|step| (step.token, step.span, false)));
            }
        }
    }
    Ok(order)
}
