//! Observers and checkpoints speak of the model as written, while the search works on the presolved one.

use super::Conclusion;
use crate::interpreter::{NO_QUERIES, interpret_nodes};
use crate::model::{Checkpoint, Problem, Progress, Solution, Status};
use crate::monitor::{Event, Monitor, Observer};
use crate::solver::presolve::{Lifted, Reduction};

pub struct Translator<'a> {
    pub original: &'a Problem,
    pub lifted: Option<&'a Lifted>,
    pub reduction: &'a Reduction,
    pub outer: &'a Monitor<'a>,
}

impl Translator<'_> {
    /// `search` solves the reduced problem.
    pub(super) fn solve(
        &self,
        from: Option<&Checkpoint>,
        search: impl FnOnce(&Monitor, Option<&Checkpoint>) -> Conclusion,
    ) -> Conclusion {
        let monitor = self.outer.observed_by(self.outer.is_observed().then_some(self));
        let Conclusion { solution, proofs } = search(&monitor, from.map(|from| self.inwards(from)).as_ref());
        Conclusion { solution: self.outwards(solution), proofs: proofs.restored(self.reduction) }
    }

    fn inwards(&self, checkpoint: &Checkpoint) -> Checkpoint {
        checkpoint.clone().with_points(|x| {
            let nodes = self.lifted.map_or(&[][..], |lifted| &lifted.nodes);
            let values =
                if nodes.is_empty() { Vec::new() } else { interpret_nodes(self.original, nodes, x, &NO_QUERIES) };
            let added = values.into_iter().map(|value| if value.is_finite() { value } else { 0.0 });
            self.reduction.reduce_point(&x.iter().copied().chain(added).collect::<Vec<_>>())
        })
    }

    fn restored(&self, checkpoint: Checkpoint) -> Checkpoint {
        checkpoint.with_points(|x| self.restore(x))
    }

    fn restore(&self, x: &[f64]) -> Vec<f64> {
        let mut point = self.reduction.restore_point(x);
        point.truncate(self.original.variables.len());
        point
    }

    fn variable(&self, reduced: usize) -> usize {
        self.reduction.kept_variables[reduced] as usize
    }

    fn outwards(&self, mut solution: Solution) -> Solution {
        let reduced = &self.reduction.problem;
        if solution.values.len() == reduced.variables.len()
            && (solution.status.is_solved() || solution.status == Status::Error || !solution.values.is_empty())
        {
            solution.duals.resize(reduced.rows.len(), 0.0);
            solution.values = self.reduction.restore_point(&solution.values);
            (solution.duals, solution.reduced_costs) = self.reduction.restore_duals(
                self.lifted.map_or(self.original, |lifted| &lifted.problem),
                &solution.values,
                &solution.duals,
            );
            solution.values.truncate(self.original.variables.len());
        }
        solution.history.iter_mut().for_each(|progress| progress.objective *= self.reduction.objective_unit());
        let figures = solution.closing.iter_mut().flat_map(|standing| [&mut standing.incumbent, &mut standing.bound]);
        figures.flatten().for_each(|figure| *figure *= self.reduction.objective_unit());
        solution.unsettled.iter_mut().for_each(|variable| *variable = self.variable(*variable));
        solution.unsettled.retain(|&variable| variable < self.original.variables.len());
        solution.checkpoint = self.restored(solution.checkpoint);
        if solution.checkpoint.values.is_empty() {
            solution.checkpoint.values = solution.values.clone();
        }
        solution
    }
}

impl Observer for Translator<'_> {
    fn notify(&self, event: Event<'_>) -> bool {
        let (outer, restore) = (self.outer, |x: &[f64]| self.restore(x));
        let own = |objective: f64| objective * self.reduction.objective_unit();
        match event {
            Event::Starts { done, distinct_optima, best, bound } => {
                outer.notify(Event::Starts { done, distinct_optima, best: best.map(own), bound: bound.map(own) })
            }
            Event::Tree { nodes, open, incumbent, bound } => {
                outer.notify(Event::Tree { nodes, open, incumbent: incumbent.map(own), bound: bound.map(own) })
            }
            Event::CascadeVariable { variable, value } => {
                outer.notify(Event::CascadeVariable { variable: self.variable(variable), value })
            }
            Event::VariableTested { variable, value, converged } => {
                outer.notify(Event::VariableTested { variable: self.variable(variable), value, converged });
            }
            Event::IterationEnd { progress, point } => {
                let progress = Progress { objective: own(progress.objective), ..progress };
                outer.notify(Event::IterationEnd { progress, point: &|| restore(&point()) })
            }
            Event::Node { stage, number, values, bounds, discard } => {
                let bounds: Vec<_> =
                    bounds.iter().map(|&(variable, lower, upper)| (self.variable(variable), lower, upper)).collect();
                outer.notify(Event::Node { stage, number, values: &restore(values), bounds: &bounds, discard })
            }
            Event::IntegerSolution { objective, values, found_by } => {
                outer.notify(Event::IntegerSolution { objective: own(objective), values: &restore(values), found_by });
            }
            Event::Resumable(checkpoint) => outer.notify(Event::Resumable(&|| self.restored(checkpoint()))),
            event => outer.notify(event),
        }
        // The outer monitor shares its stop flag with the search.
        true
    }

    fn wants_detail(&self) -> bool {
        self.outer.wants_detail()
    }
}
