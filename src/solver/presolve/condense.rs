//! Replaces each linear variable that only names a formula, as in `flow == share * total`, by that formula.
//!
//! SLP finds better optima with such variables kept, since light weights on their rows make a good relaxation. So this
//! is only for a problem whose LPs would otherwise be too dear to finish one solve.

use super::costs::Definition;
use super::substitute::{Fate, Substitution};
use super::{Reduction, is_open_to_rewriting, nonlinear_variables};
use crate::interval::domain::may_fail;
use crate::interval::{Interval, Region, node_intervals};
use crate::model::{Body, BodyView, Domain, Problem};

/// The linear entries of a problem that is worth it, and one in how many of its variables must go.
const LEAST_ENTRIES: usize = 80_000;
const VARIABLES_PER_DEFINITION: usize = 2;

pub fn condense(source: &Problem) -> Option<Reduction> {
    let entries: usize = (0..source.rows.len()).map(|row| source.body(row).linear.len()).sum();
    (entries >= LEAST_ENTRIES && is_open_to_rewriting(source)).then(|| condensed(source))?
}

pub(super) fn condensed(source: &Problem) -> Option<Reduction> {
    let defining = defining_rows(source);
    let kept_variables: Vec<u32> = (0..).zip(&defining).filter(|it| it.1.is_none()).map(|it| it.0).collect();
    (VARIABLES_PER_DEFINITION * (defining.len() - kept_variables.len()) >= defining.len()).then_some(())?;
    let (mut problem, mut fates) = (Problem::default(), vec![Fate::Fixed(0.0); defining.len()]);
    (0..).zip(&kept_variables).for_each(|(index, &j)| fates[j as usize] = Fate::Kept(index));
    problem.variables = kept_variables.iter().map(|&j| source.variables[j as usize]).collect();
    let substitution = Substitution::new(source, &fates, &mut problem.formulas);
    let (mut definitions, mut places, mut is_defining) =
        (Vec::new(), vec![0; fates.len()], vec![false; source.rows.len()]);
    for (variable, row) in (0..).zip(&defining).filter_map(|(j, row)| Some((j, (*row)?))) {
        let mut value = Body::default();
        substitution.copy_body(source.body(row), &problem.formulas, &mut value);
        value.constant -= source.rows[row].lower;
        value.scale(-source.body(row).linear[0].1.recip());
        (places[variable as usize], is_defining[row]) = (definitions.len(), true);
        definitions.push(Definition { variable, row: row as u32, dual: None, value });
    }
    let rewritten = |old: BodyView, problem: &Problem| {
        let mut body = Body::default();
        substitution.copy_body(old, &problem.formulas, &mut body);
        for &(j, weight) in old.linear.iter().filter(|entry| defining[entry.0 as usize].is_some()) {
            body.add_scaled(&definitions[places[j as usize]].value, weight);
        }
        substitution.add_up(&mut body, &problem.formulas);
        body
    };
    let kept_rows: Vec<u32> = (0..).zip(is_defining).filter(|it| !it.1).map(|it| it.0).collect();
    for row in kept_rows.iter().map(|&row| row as usize) {
        problem.add_row(source.rows[row].lower, source.rows[row].upper, &mut rewritten(source.body(row), &problem));
    }
    problem.set_objective(source.sense, rewritten(source.objective(), &problem));
    substitution.copy_annotations(&kept_rows, &mut problem);
    let is_faithful = !substitution.is_doubtful.get();
    is_faithful.then(|| Reduction { definitions, ..Reduction::plain(source, problem, fates, kept_rows) })
}

/// For each variable, the row that defines it, if its bounds follow from what stays.
fn defining_rows(problem: &Problem) -> Vec<Option<usize>> {
    let (mut ranges, is_nonlinear) = (Region::of(problem), nonlinear_variables(problem));
    let nodes = node_intervals(&problem.formulas, &ranges);
    let (fails, mut defining) = (may_fail(&problem.formulas, &nodes), vec![None; is_nonlinear.len()]);
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| row.lower == row.upper) {
        let body = problem.body(index);
        let &[(j, weight)] = body.linear else { continue };
        let (j, is_safe) = (j as usize, body.terms.iter().all(|term| !fails[term.0.index()]));
        if is_safe && !is_nonlinear[j] && problem.variables[j].domain == Domain::Continuous && defining[j].is_none() {
            let formula = Interval::of_sum(-row.lower, body.terms, |term| nodes[term.index()]);
            ranges.set(j, formula.scaled(-weight.recip()));
            defining[j] = Some(index);
        }
    }
    problem.ordered_sets.iter().flat_map(|set| &set.members).for_each(|&member| defining[member as usize] = None);
    let mut implied = ranges.clone();
    for (index, row) in problem.rows.iter().enumerate().filter(|(index, _)| problem.body(*index).terms.is_empty()) {
        // A capacity: no addend is negative, so none is above the limit.
        for (sign, limit) in [(1.0, row.upper), (-1.0, -row.lower)] {
            let entries = problem.body(index).linear.iter().map(|&(j, weight)| (j as usize, sign * weight));
            if entries.clone().all(|(j, weight)| weight > 0.0 && ranges.lower[j] >= 0.0) {
                entries.for_each(|(j, weight)| implied.restrict(j, f64::NEG_INFINITY, limit / weight));
            }
        }
    }
    let is_free =
        |j: usize| implied.range(j).is_within(Interval::new(problem.variables[j].lower, problem.variables[j].upper));
    (0..defining.len()).map(|j| defining[j].filter(|_| is_free(j))).collect()
}
