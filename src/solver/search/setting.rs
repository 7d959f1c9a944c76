//! What every part of a search knows about the problem, and never changes.

use crate::controls::{Controls, Method, MipStrategy};
use crate::interval::Region;
use crate::model::{Domain, Problem};
use crate::solver::local::Prepared;
use crate::solver::local::classic::Construction;
use crate::solver::presolve::{Convexity, Excerpt, Network, Propagator};
use crate::solver::relax::{Gap, Lifting};

/// The Jacobian entries of a large problem.
const LARGE_NONZEROS: usize = 1500;

pub struct Setting<'a> {
    pub prepared: &'a Prepared<'a>,
    pub problem: &'a Problem,
    pub controls: &'a Controls,
    /// Solves the nodes under `method=classic`.
    pub classic: Option<Construction<'a>>,
    pub propagator: Propagator,
    pub gap: Gap,
    /// The bounds that propagation gives before any choice is made.
    pub root: Region,
    /// A point strictly inside `root`.
    pub interior: Vec<f64>,
    pub convexity: Convexity,
    pub is_convex: bool,
    /// Whether the default strategy's solves are dear enough to be cut short, and its neighbourhoods to be excerpts.
    pub is_large: bool,
    pub integers: Vec<usize>,
    /// Integers, semicontinuous variables and members of ordered sets.
    pub choices: Vec<usize>,
    pub is_choice: Vec<bool>,
    /// Whether binaries alone tell one choice from another.
    pub is_binary: bool,
    pub lifting: Lifting<'a>,
    pub nonconvex_operands: Vec<u32>,
}

impl<'a> Setting<'a> {
    pub fn new(prepared: &'a Prepared<'a>, controls: &'a Controls) -> Self {
        let problem = prepared.problem;
        let (propagator, root) =
            (Propagator::new(Network::of(problem, &prepared.scales), controls.feastol), prepared.implied.clone());
        let convexity = Convexity::new(problem, &root);
        let lifting = Lifting::new(problem, &root, &convexity, controls.feastol);
        let classic = (controls.method == Method::Classic).then(|| Construction::new(problem, controls));
        let all = || 0..problem.variables.len();
        let mut is_choice: Vec<bool> =
            problem.variables.iter().map(|variable| variable.domain != Domain::Continuous).collect();
        problem.ordered_sets.iter().flat_map(|set| &set.members).for_each(|&member| is_choice[member as usize] = true);
        let choices: Vec<usize> = all().filter(|&j| is_choice[j] && !root.is_fixed(j)).collect();
        let is_integer = |&j: &usize| problem.variables[j].domain.is_integer();
        Self {
            prepared,
            problem,
            controls,
            propagator,
            gap: Gap::new(controls.mipgap, prepared.scales.objective_unit()),
            nonconvex_operands: lifting.nonconvex_operands(),
            lifting,
            interior: root.interior(),
            // The classic tests of convergence stop well short of an optimum.
            is_convex: classic.is_none() && convexity.is_convex(),
            is_large: prepared.nonzeros() >= LARGE_NONZEROS
                && classic.is_none()
                && problem.is_discrete()
                && controls.integer_strategy() == MipStrategy::Auto
                && Excerpt::suits(problem),
            classic,
            convexity,
            integers: choices.iter().copied().filter(is_integer).collect(),
            is_binary: choices.iter().all(|j| is_integer(j) && root.upper[*j] - root.lower[*j] == 1.0),
            choices,
            is_choice,
            root,
        }
    }

    /// The integers that differ between two points, and the other choices that are off in only one of them.
    pub fn differs(&self, j: usize, a: &[f64], b: &[f64]) -> bool {
        match self.problem.variables[j].domain.is_integer() {
            true => (a[j] - b[j]).abs() > 0.1,
            false => (a[j].abs() > 1e-7) != (b[j].abs() > 1e-7),
        }
    }

    pub fn distance(&self, a: &[f64], b: &[f64]) -> usize {
        self.choices.iter().filter(|&&j| self.differs(j, a, b)).count()
    }

    /// Holds one choice as it is at `x`. Members of a set that are in use stay free.
    pub fn hold(&self, region: &mut Region, j: usize, x: &[f64]) {
        match self.problem.variables[j].domain {
            Domain::Continuous if x[j].abs() <= 1e-9 => region.restrict(j, 0.0, 0.0),
            _ => region.decide(j, &self.problem.variables[j], x[j]),
        }
    }
}
