//! Adds up the like entries of a body that substitution has made. What rounding leaves of entries that cancel must
//! go, or a row that always holds would fix a variable.

use crate::model::{Binary, Body, Formulas, Node, NodeId, Variable};

/// As a share of its addends, a sum that the rows' tolerance could hide.
const NEARLY_CANCELLED: f64 = 1e-6;

/// A value that is only a solver's noise. It is a share of the variable's range, where that is below one.
const DUST: f64 = 1e-10;

/// What a copy of a problem is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Proofs,
    /// Its points are judged by the original, so it is better too loose than too strict.
    Points,
}

impl Purpose {
    /// Held as it is, noise would make rows of tiny coefficients, which then fix variables that are free.
    pub fn swept(self, value: f64, declared: &Variable) -> f64 {
        let (least, most) = declared.relaxed_bounds();
        let is_noise = least <= 0.0 && most >= 0.0 && value.abs() < DUST * (most - least).min(1.0);
        if self == Self::Points && is_noise { 0.0 } else { value }
    }

    /// A sum below this share of its addends counts as zero.
    fn cancelled(self) -> f64 {
        match self {
            Self::Proofs => 1e-14,
            Self::Points => 1e-8,
        }
    }
}

/// Returns whether something nearly cancelled, and yet stays.
pub fn add_up(body: &mut Body, formulas: &Formulas, purpose: Purpose) -> bool {
    let factors = |term: NodeId| match formulas.node(term) {
        Node::Binary(Binary::Multiply, a, b) => match (formulas.node(a), formulas.node(b)) {
            (Node::Variable(a), Node::Variable(b)) => Some((a.min(b), a.max(b))),
            _ => None,
        },
        _ => None,
    };
    body.terms.sort_by_key(|term| factors(term.0));
    for alike in body.terms.chunk_by_mut(|a, b| factors(a.0).is_some() && factors(a.0) == factors(b.0)) {
        let first = alike[0].0;
        alike.iter_mut().for_each(|term| term.0 = first);
    }
    let is_doubtful = cancel(&mut body.linear, purpose) | cancel(&mut body.terms, purpose);
    body.merge();
    is_doubtful
}

fn cancel<Key: Copy + Ord>(entries: &mut [(Key, f64)], purpose: Purpose) -> bool {
    let mut is_doubtful = false;
    entries.sort_by_key(|entry| entry.0);
    for alike in entries.chunk_by_mut(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        let (sum, size) = alike.iter().fold((0.0, 0.0), |(sum, size), entry| (sum + entry.1, size + entry.1.abs()));
        if f64::abs(sum) < purpose.cancelled() * size {
            alike.iter_mut().for_each(|entry| entry.1 = 0.0);
        } else {
            is_doubtful |= f64::abs(sum) < NEARLY_CANCELLED * size;
        }
    }
    is_doubtful
}
