//! Copies the parts of a problem into a smaller one in which some variables have become constants or are tied to others.

use super::cancelling::{Purpose, add_up};
use crate::model::{
    Body, BodyView, Delay, Determining, Formulas, Hints, Node, NodeId, Problem, Row, SpecialOrderedSet,
};
use std::cell::Cell;

/// What became of a variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Kept(u32),
    Fixed(f64),
    /// It is `ratio` times a variable that is kept, plus `offset`.
    Tied {
        index: u32,
        ratio: f64,
        offset: f64,
    },
}

impl Fate {
    pub fn index(self) -> Option<u32> {
        match self {
            Self::Kept(index) => Some(index),
            Self::Fixed(_) | Self::Tied { .. } => None,
        }
    }

    /// At a point of the smaller problem.
    pub fn value(self, x: &[f64]) -> f64 {
        match self {
            Self::Kept(index) => x[index as usize],
            Self::Fixed(value) => value,
            Self::Tied { index, ratio, offset } => ratio * x[index as usize] + offset,
        }
    }
}

pub struct Substitution<'a> {
    original: &'a Problem,
    fates: &'a [Fate],
    nodes: Vec<Option<NodeId>>,
    purpose: Purpose,
    /// Whether entries have nearly cancelled, which makes a row of the copy far stricter than the original.
    pub is_doubtful: Cell<bool>,
}

impl<'a> Substitution<'a> {
    /// Copies the nodes in use into `formulas`.
    pub fn new(original: &'a Problem, fates: &'a [Fate], formulas: &mut Formulas) -> Self {
        Self::serving(Purpose::Proofs, original, fates, formulas)
    }

    pub fn serving(purpose: Purpose, original: &'a Problem, fates: &'a [Fate], formulas: &mut Formulas) -> Self {
        let old = &original.formulas;
        let conditions = original.hints.delays.iter().filter_map(|delay| delay.when);
        let used = old.reachable(original.all_terms().chain(conditions));
        let mut nodes: Vec<Option<NodeId>> = Vec::with_capacity(used.len());
        let (mut body, mut is_doubtful) = (Body::default(), false);
        for ((id, &node), used) in (0..).map(NodeId).zip(old.nodes()).zip(used) {
            let new = |operand: NodeId| nodes[operand.index()].expect("operands come before their users");
            let copy = used.then(|| match node {
                Node::Constant(value) => formulas.constant(value),
                Node::Variable(variable) => match fates[variable as usize] {
                    Fate::Kept(index) => formulas.variable(index),
                    Fate::Fixed(value) => formulas.constant(value),
                    Fate::Tied { index, ratio, offset } => {
                        body.constant = offset;
                        body.linear.push((index, ratio));
                        formulas.sum(&mut body)
                    }
                },
                Node::Sum(sum) => {
                    let (constant, summands) = old.sum_parts(sum);
                    body.constant = constant;
                    summands.iter().for_each(|&(summand, weight)| body.add(formulas, new(summand), weight));
                    is_doubtful |= add_up(&mut body, formulas, purpose);
                    let sum = formulas.sum(&mut body);
                    if old.is_link(id) { formulas.link(sum) } else { sum }
                }
                Node::Unary(operator, a) => formulas.unary(operator, new(a)),
                Node::Binary(operator, a, b) => formulas.binary(operator, new(a), new(b)),
                Node::If(condition, a, b) => formulas.conditional(new(condition), new(a), new(b)),
                Node::Call { function, arguments } => {
                    formulas.call(function, &old.arguments(arguments).iter().copied().map(new).collect::<Vec<_>>())
                }
                Node::Output { call, index } => formulas.output(new(call), index),
                Node::Query(query) => formulas.query(query),
            });
            nodes.push(copy);
        }
        Self { original, fates, nodes, purpose, is_doubtful: is_doubtful.into() }
    }

    /// Fills the empty `body` with the merged copy of `old`.
    pub fn copy_body(&self, old: BodyView, formulas: &Formulas, body: &mut Body) {
        body.constant = old.constant;
        for &(variable, weight) in old.linear {
            match self.fates[variable as usize] {
                Fate::Kept(index) => body.linear.push((index, weight)),
                Fate::Fixed(value) => body.constant += weight * value,
                Fate::Tied { index, ratio, offset } => {
                    body.linear.push((index, weight * ratio));
                    body.constant += weight * offset;
                }
            }
        }
        for &(term, weight) in old.terms {
            body.add(formulas, self.nodes[term.index()].expect("every term was copied"), weight);
        }
        self.add_up(body, formulas);
    }

    pub fn add_up(&self, body: &mut Body, formulas: &Formulas) {
        self.is_doubtful.set(add_up(body, formulas, self.purpose) | self.is_doubtful.get());
    }

    /// Gives `reduced` the functions, ordered sets, names, sites and hints of what it kept.
    pub fn copy_annotations(&self, kept_rows: &[u32], reduced: &mut Problem) {
        let original = self.original;
        let kept_variables: Vec<u32> =
            (0..self.fates.len() as u32).filter(|&variable| self.fates[variable as usize].index().is_some()).collect();
        reduced.variable_names = original.variable_names.selected(&kept_variables);
        reduced.row_names = original.row_names.selected(kept_rows);
        reduced.objective_name = original.objective_name.clone();
        reduced.objective_span = original.objective_span;
        reduced.sites =
            original.sites.iter().filter_map(|&(node, span)| Some((self.nodes[node.index()]?, span))).collect();
        reduced.sites.sort_by_key(|site| site.0);
        reduced.sites.dedup_by_key(|site| site.0);
        reduced.ordered_sets = self.ordered_sets();
        reduced.functions = original.functions.clone();
        reduced.hints = self.hints(kept_rows);
    }

    fn ordered_sets(&self) -> Vec<SpecialOrderedSet> {
        let renumbered = |set: &SpecialOrderedSet| SpecialOrderedSet {
            members: set.members.iter().filter_map(|&member| self.fates[member as usize].index()).collect(),
            ..set.clone()
        };
        self.original.ordered_sets.iter().map(renumbered).collect()
    }

    fn hints(&self, kept_rows: &[u32]) -> Hints {
        let old = &self.original.hints;
        let row = |row: u32| kept_rows.binary_search(&row).ok().map(|index| index as u32);
        let variable = |variable: u32| self.fates[variable as usize].index();
        let determining =
            |old: &Determining| Some(Determining { variable: variable(old.variable)?, row: row(old.row)?, ..*old });
        let delay = |old: &Delay| {
            Some(Delay { row: row(old.row)?, when: old.when.and_then(|when| self.nodes[when.index()]), ..*old })
        };
        Hints {
            determining: old.determining.iter().filter_map(determining).collect(),
            enforced: old.enforced.iter().copied().filter_map(row).collect(),
            weights: old.weights.iter().filter_map(|&(index, weight)| Some((row(index)?, weight))).collect(),
            delays: old.delays.iter().filter_map(delay).collect(),
            step_bounds: old.step_bounds.iter().filter_map(|&(index, step)| Some((variable(index)?, step))).collect(),
            tolerances: old.tolerances.iter().filter_map(|&(index, set)| Some((variable(index)?, set))).collect(),
            // Only the classic method reads the rest, and it never gets a reduced problem.
            ..Hints::default()
        }
    }
}

/// Gives `copy`, which has its variables, the functions and sets of `source`. Of the `rows`, those that have become true
/// go, and the others are returned.
pub fn copy<'a>(
    source: &'a Problem,
    fates: &'a [Fate],
    rows: impl Iterator<Item = (usize, Row)>,
    feastol: f64,
    purpose: Purpose,
    copy: &mut Problem,
) -> (Vec<u32>, Substitution<'a>) {
    let (substitution, mut body) = (Substitution::serving(purpose, source, fates, &mut copy.formulas), Body::default());
    let mut kept_rows = Vec::new();
    for (index, Row { lower, upper }) in rows {
        substitution.copy_body(source.body(index), &copy.formulas, &mut body);
        let miss = (lower - body.constant).max(body.constant - upper);
        if body.linear.is_empty() && body.terms.is_empty() && miss <= feastol * body.constant.abs().max(1.0) {
            body.clear();
        } else {
            copy.add_row(lower, upper, &mut body);
            kept_rows.push(index as u32);
        }
    }
    substitution.copy_body(source.objective(), &copy.formulas, &mut body);
    copy.set_objective(source.sense, body);
    copy.ordered_sets = substitution.ordered_sets();
    (kept_rows, substitution)
}
