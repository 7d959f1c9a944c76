//! A function split into its constant, its linear part and its nonlinear terms.

use super::{Formulas, Node, NodeId};
use smallvec::SmallVec;

/// A sorted start this many times as long as what follows it is not sorted again.
const LONG_START: usize = 3;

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
    if let Some(last_sorted) = entries.windows(2).position(|pair| pair[0].0 >= pair[1].0) {
        sort_after(entries, last_sorted + 1);
        entries.dedup_by(|later, kept| {
            let repeated = later.0 == kept.0;
            if repeated {
                kept.1 += later.1;
            }
            repeated
        });
    }
    if entries.iter().fold(false, |has_zero, entry| has_zero | (entry.1 == 0.0)) {
        entries.retain(|entry| entry.1 != 0.0);
    }
}

/// A stable sort. A long row is mostly one sum with a few entries after it, and those go straight to their places.
fn sort_after<Key: Copy + Ord>(entries: &mut [(Key, f64)], mut sorted: usize) {
    if sorted < LONG_START * (entries.len() - sorted) {
        return entries.sort_by_key(|entry| entry.0);
    }
    let mut rest: SmallVec<[(Key, f64); 64]> = entries[sorted..].into();
    rest.sort_by_key(|entry| entry.0);
    while let Some(entry) = rest.pop() {
        let place = entries[..sorted].partition_point(|it| it.0 <= entry.0);
        entries.copy_within(place..sorted, place + rest.len() + 1);
        (entries[place + rest.len()], sorted) = (entry, place);
    }
}

#[test]
fn merging_adds_repeats_in_their_order_and_drops_zeros() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut entries: Vec<(u32, f64)> = (0..random.u32(..40)).map(|key| (2 * key, 0.1)).collect();
        entries.extend((0..random.usize(..12)).map(|_| (random.u32(..30), [-0.1, 0.7, 1e17][random.usize(..3)])));
        let mut sums = std::collections::BTreeMap::new();
        entries.iter().for_each(|&(key, weight)| *sums.entry(key).or_insert(0.0) += weight);
        merge(&mut entries);
        assert_eq!(entries, sums.into_iter().filter(|sum| sum.1 != 0.0).collect::<Vec<_>>(), "seed {seed}");
    }
}
