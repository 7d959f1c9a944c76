//! A function split into its constant, its linear part and its nonlinear terms.

use super::{Formulas, Node, NodeId};

/// An accumulator; entries may repeat until `merge`.
#[derive(Clone, Debug, Default)]
pub struct Body {
    pub constant: f64,
    /// Variable and coefficient.
    pub linear: Vec<(u32, f64)>,
    /// Node and coefficient. No node is a constant, a variable or a sum other than a link.
    pub terms: Vec<(NodeId, f64)>,
}

/// A merged body: sorted, without repeats or zeros.
#[derive(Clone, Copy, Debug)]
pub struct BodyView<'a> {
    pub constant: f64,
    pub linear: &'a [(u32, f64)],
    pub terms: &'a [(NodeId, f64)],
}

impl From<BodyView<'_>> for Body {
    fn from(view: BodyView) -> Self {
        Self { constant: view.constant, linear: view.linear.to_vec(), terms: view.terms.to_vec() }
    }
}

impl Body {
    pub fn of_variable(variable: u32) -> Self {
        Self { linear: vec![(variable, 1.0)], ..Self::default() }
    }

    pub fn view(&self) -> BodyView<'_> {
        BodyView { constant: self.constant, linear: &self.linear, terms: &self.terms }
    }

    /// Adds `weight * node`, splitting out whatever is linear.
    pub fn add(&mut self, formulas: &Formulas, node: NodeId, weight: f64) {
        match formulas.node(node) {
            Node::Constant(value) => self.constant += weight * value,
            Node::Variable(variable) => self.linear.push((variable, weight)),
            Node::Sum(sum) if !formulas.is_link(node) => {
                let (constant, summands) = formulas.sum_parts(sum);
                self.constant += weight * constant;
                self.linear.reserve(summands.len());
                for &(summand, inner) in summands {
                    match formulas.node(summand) {
                        Node::Variable(variable) => self.linear.push((variable, weight * inner)),
                        _ => self.add(formulas, summand, weight * inner),
                    }
                }
            }
            _ => self.terms.push((node, weight)),
        }
    }

    pub fn add_scaled(&mut self, other: &Self, factor: f64) {
        self.constant += factor * other.constant;
        self.linear.extend(other.linear.iter().map(|&(variable, weight)| (variable, factor * weight)));
        self.terms.extend(other.terms.iter().map(|&(term, weight)| (term, factor * weight)));
    }

    pub fn scale(&mut self, factor: f64) {
        self.constant *= factor;
        self.linear.iter_mut().for_each(|entry| entry.1 *= factor);
        self.terms.iter_mut().for_each(|entry| entry.1 *= factor);
    }

    pub fn merge(&mut self) {
        merge(&mut self.linear);
        merge(&mut self.terms);
    }

    pub fn clear(&mut self) {
        self.constant = 0.0;
        self.linear.clear();
        self.terms.clear();
    }
}

fn merge<Key: Copy + Ord>(entries: &mut Vec<(Key, f64)>) {
    if !entries.is_sorted_by(|a, b| a.0 < b.0) {
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by(|later, kept| {
            let repeated = later.0 == kept.0;
            if repeated {
                kept.1 += later.1;
            }
            repeated
        });
    }
    entries.retain(|entry| entry.1 != 0.0);
}
