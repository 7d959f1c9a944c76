//! What is left of a problem once some variables are held, presolved as far as it goes. It serves searches for
//! solutions: only points are carried back, and nothing that is found in it proves anything.

use super::cancelling::Purpose;
use super::reduce::{Reduction, reduce_for};
use super::substitute::{Fate, copy};
use super::ties;
use crate::interpreter::{NO_QUERIES, interpret_nodes};
use crate::interval::Region;
use crate::model::{Node, NodeId, Problem, Row};

/// Ties and reductions take turns this often at most.
const ROUNDS: usize = 2;
/// A row that the anchor misses by no more than this is left as it is.
const ROUNDING: f64 = 1e-10;
/// In about nanoseconds: for each excerpt, and for each entry that is copied or reduced.
const FIXED_WORK: f64 = 5e4;
const COPYING_WORK: f64 = 25.0;
const REDUCING_WORK: f64 = 250.0;

pub struct Excerpt {
    held: Vec<Fate>,
    rounds: Vec<(Vec<Fate>, Reduction)>,
    /// The whole problem's index of each variable, rising.
    pub origins: Vec<u32>,
}

impl Excerpt {
    /// Whether a problem's formulae depend on its variables alone.
    pub fn suits(problem: &Problem) -> bool {
        problem.functions.is_empty() && !problem.formulas.nodes().iter().any(|node| matches!(node, Node::Query(_)))
    }

    /// `anchor` is a valid point in the region. The rows give way to it, since what is held could not otherwise make up
    /// for the tolerance that it uses. `None` if no solution is left. Adds its effort to `work`.
    pub fn new(whole: &Problem, region: &Region, anchor: Option<&[f64]>, feastol: f64, work: &mut f64) -> Option<Self> {
        let mut stays = vec![false; whole.variables.len()];
        whole.ordered_sets.iter().flat_map(|set| &set.members).for_each(|&member| stays[member as usize] = true);
        let (mut problem, mut origins) = (Problem::default(), Vec::new());
        let fate = |(j, declared)| match region.fixed(j).filter(|_| !stays[j]) {
            Some(value) => Fate::Fixed(Purpose::Points.swept(value, declared)),
            None => {
                origins.push(j as u32);
                problem.variables.push(region.applied_to(j, declared));
                Fate::Kept(origins.len() as u32 - 1)
            }
        };
        let held: Vec<Fate> = whole.variables.iter().enumerate().map(fate).collect();
        let rows = anchor.map_or_else(|| whole.rows.clone(), |x| rows_through(whole, x));
        copy(whole, &held, rows.into_iter().enumerate(), feastol, Purpose::Points, &mut problem);
        *work += FIXED_WORK + COPYING_WORK * size(whole);
        let mut rounds: Vec<(Vec<Fate>, Reduction)> = Vec::new();
        while rounds.len() < ROUNDS {
            let source = rounds.last().map_or(&problem, |round| &round.1.problem);
            let ties = ties::find(source, true);
            if !rounds.is_empty() && !ties.are_many() {
                break;
            }
            let ((tied, ..), fates) = (ties.applied_to(source, feastol, Purpose::Points), ties.fates);
            *work += COPYING_WORK * size(source) + REDUCING_WORK * size(&tied);
            let reduction = reduce_for(Purpose::Points, &tied, feastol).ok()?;
            let kept: Vec<u32> =
                origins.iter().zip(&fates).filter(|it| it.1.index().is_some()).map(|it| *it.0).collect();
            origins = reduction.kept_variables.iter().map(|&j| kept[j as usize]).collect();
            rounds.push((fates, reduction));
        }
        Some(Self { held, rounds, origins })
    }

    fn last(&self) -> &Reduction {
        &self.rounds[self.rounds.len() - 1].1
    }

    pub fn problem(&self) -> &Problem {
        &self.last().problem
    }

    pub fn implied(&self) -> &Region {
        &self.last().implied
    }

    /// The excerpt's objective times this is the whole problem's.
    pub fn objective_unit(&self) -> f64 {
        self.rounds.iter().map(|round| round.1.objective_unit()).product()
    }

    pub fn reduce_point(&self, x: &[f64]) -> Vec<f64> {
        self.origins.iter().map(|&j| x[j as usize]).collect()
    }

    pub fn restore_point(&self, x: &[f64]) -> Vec<f64> {
        let expanded = |fates: &[Fate], x: &[f64]| fates.iter().map(|fate| fate.value(x)).collect::<Vec<_>>();
        let rounds = self.rounds.iter().rev();
        expanded(
            &self.held,
            &rounds.fold(x.to_vec(), |x, (fates, reduction)| expanded(fates, &reduction.restore_point(&x))),
        )
    }
}

fn size(problem: &Problem) -> f64 {
    let entries = (0..problem.function_count()).map(|function| problem.body(function).linear.len() + 4).sum::<usize>();
    (entries + 6 * problem.formulas.nodes().len() + problem.variables.len()) as f64
}

/// The rows' bounds, moved so that `x` meets them.
fn rows_through(problem: &Problem, x: &[f64]) -> Vec<Row> {
    let mut terms = interpret_nodes(problem, &problem.all_terms().collect::<Vec<NodeId>>(), x, &NO_QUERIES).into_iter();
    let moved = |(index, &row): (usize, &Row)| {
        let body = problem.body(index);
        let linear = body.linear.iter().map(|&(j, weight)| weight * x[j as usize]);
        let value: f64 = linear.chain(body.terms.iter().zip(terms.by_ref()).map(|(term, value)| term.1 * value)).sum();
        match (row.lower - value).max(value - row.upper) > ROUNDING {
            true if row.lower == row.upper => Row { lower: value, upper: value },
            true => Row { lower: row.lower.min(value), upper: row.upper.max(value) },
            false => row,
        }
    };
    problem.rows.iter().enumerate().map(moved).collect()
}
