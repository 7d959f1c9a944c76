//! Variables that a linear equality of two ties to another, so that both they and the row can go.

use super::cancelling::Purpose;
use super::substitute::{Fate, copy};
use super::{Reduction, is_open_to_rewriting, nonlinear_variables};
use crate::interval::Interval;
use crate::model::{Domain, Problem, Variable};

/// A wider ratio, either way, would magnify errors or bring coefficients under the tolerances.
const LARGEST_RATIO: f64 = 1e3;

/// Ties are worth another round of presolve if they take one variable in so many, of a problem with so many rows.
const VARIABLES_PER_TIE: usize = 20;
const LEAST_ROWS: usize = 300;

pub struct Ties {
    pub fates: Vec<Fate>,
    /// Those that stay, with the bounds of the others too.
    pub variables: Vec<Variable>,
    /// For each row, whether the ties say all that it does.
    pub is_used: Vec<bool>,
}

impl Ties {
    pub fn are_many(&self) -> bool {
        VARIABLES_PER_TIE * (self.fates.len() - self.variables.len()) > self.fates.len()
    }

    /// The problem without what is tied, the rows that it keeps, and whether they are as tolerant as they were.
    pub fn applied_to(&self, source: &Problem, feastol: f64, purpose: Purpose) -> (Problem, Vec<u32>, bool) {
        let mut problem = Problem::default();
        problem.variables.clone_from(&self.variables);
        let rows = source.rows.iter().copied().enumerate().filter(|row| !self.is_used[row.0]);
        let (kept_rows, substitution) = copy(source, &self.fates, rows, feastol, purpose, &mut problem);
        if purpose == Purpose::Proofs {
            substitution.copy_annotations(&kept_rows, &mut problem);
        }
        (problem, kept_rows, !substitution.is_doubtful.get())
    }
}

/// Only proportions count here, since an offset would change the size by which a row is judged.
pub fn tie(source: &Problem, feastol: f64) -> Option<Reduction> {
    let is_suited = source.rows.len() >= LEAST_ROWS && is_open_to_rewriting(source);
    let ties = is_suited.then(|| find(source, false)).filter(Ties::are_many)?;
    let (problem, kept_rows, is_faithful) = ties.applied_to(source, feastol, Purpose::Proofs);
    let tying_rows = (0..).zip(ties.is_used).filter(|it| it.1).map(|it| it.0).collect();
    is_faithful.then(|| Reduction { tying_rows, ..Reduction::plain(source, problem, ties.fates, kept_rows) })
}

/// `ratio * variable + offset`.
#[derive(Clone, Copy)]
struct Link {
    variable: usize,
    ratio: f64,
    offset: f64,
}

/// The same value in terms of a variable that is not tied. Shortens the way for the next time.
fn resolve(links: &mut [Link], start: usize) -> Link {
    let mut at = start;
    let mut total = Link { variable: start, ratio: 1.0, offset: 0.0 };
    while links[at].variable != at {
        let (near, far) = (links[at], links[links[at].variable]);
        let link = Link {
            variable: far.variable,
            ratio: near.ratio * far.ratio,
            offset: near.ratio * far.offset + near.offset,
        };
        total = Link {
            variable: link.variable,
            ratio: total.ratio * link.ratio,
            offset: total.ratio * link.offset + total.offset,
        };
        (links[at], at) = (link, link.variable);
    }
    total
}

pub fn find(problem: &Problem, allows_offsets: bool) -> Ties {
    let (mut variables, mut is_nonlinear) = (problem.variables.clone(), nonlinear_variables(problem));
    let mut links: Vec<Link> =
        (0..variables.len()).map(|variable| Link { variable, ratio: 1.0, offset: 0.0 }).collect();
    let mut is_plain: Vec<bool> = variables.iter().map(|variable| !variable.domain.is_semi()).collect();
    problem.ordered_sets.iter().flat_map(|set| &set.members).for_each(|&member| is_plain[member as usize] = false);
    // The least and the largest ratio to each variable of those that are tied to it.
    let mut spreads = vec![Interval::point(1.0); variables.len()];
    let mut tie = |row: usize| {
        let (body, bounds) = (problem.body(row), problem.rows[row]);
        let (&[(a, a_weight), (b, b_weight)], [], true) = (body.linear, body.terms, bounds.lower == bounds.upper)
        else {
            return false;
        };
        let (a, b) = (resolve(&mut links, a as usize), resolve(&mut links, b as usize));
        let rest = bounds.lower - a_weight * a.offset - b_weight * b.offset;
        let ends = [(a.variable, a_weight * a.ratio), (b.variable, b_weight * b.ratio)];
        [[ends[1], ends[0]], ends].into_iter().any(|[(goes, own), (stays, other)]| {
            let (ratio, offset) = (-other / own, rest / own);
            let is_whole = variables[stays].domain.is_integer() && ratio.abs() == 1.0 && offset.fract() == 0.0;
            let spread = spreads[goes].scaled(ratio.abs()).hull(spreads[stays]);
            let is_allowed = goes != stays
                && is_plain[goes]
                && is_plain[stays]
                && ratio.is_normal()
                && (allows_offsets || offset == 0.0)
                && spread.is_within(Interval::new(LARGEST_RATIO.recip(), LARGEST_RATIO))
                && (variables[goes].domain == Domain::Continuous || is_whole)
                // Formulae keep their form.
                && (!is_nonlinear[goes] || ratio == 1.0 && offset == 0.0);
            let start = variables[stays].start().unwrap_or((variables[goes].initial - offset) / ratio);
            let [first, second] = [variables[goes].lower, variables[goes].upper].map(|end| (end - offset) / ratio);
            let kept = &mut variables[stays];
            let both =
                Interval::new(first.min(second), first.max(second)).intersect(Interval::new(kept.lower, kept.upper));
            if is_allowed && !both.is_empty() {
                (kept.lower, kept.upper, kept.initial) = (both.lower + 0.0, both.upper + 0.0, start);
                spreads[stays] = spread;
                is_nonlinear[stays] |= is_nonlinear[goes];
                links[goes] = Link { variable: stays, ratio, offset };
            }
            is_allowed && !both.is_empty()
        })
    };
    let is_used: Vec<bool> = (0..problem.rows.len()).map(&mut tie).collect();
    let stays: Vec<usize> = (0..links.len()).filter(|&j| links[j].variable == j).collect();
    let mut places = vec![0; links.len()];
    (0..).zip(&stays).for_each(|(place, &j)| places[j] = place);
    let fate = |j: usize| match resolve(&mut links, j) {
        link if link.variable == j => Fate::Kept(places[j]),
        Link { variable, ratio, offset } => Fate::Tied { index: places[variable], ratio, offset },
    };
    Ties {
        fates: (0..variables.len()).map(fate).collect(),
        variables: stays.iter().map(|&j| variables[j]).collect(),
        is_used,
    }
}
