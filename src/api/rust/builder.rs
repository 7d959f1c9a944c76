//! Problems built in code.

use super::{Error, Expr, Function, Model};
use crate::formats::builder::{self, EXPANSION_LIMIT, Value};
use crate::model::{Body, Domain, Problem, Sense, SosKind, SpecialOrderedSet, UserFunction, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{RefCell, RefMut};
use std::fmt::{self, Debug};
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

/// Builds a model in code. The first mistake is kept, and [`build`](Self::build) reports it.
///
/// Bounds are ranges such as `0.0..=1.0`, `0.0..` or `..`, and always include their ends.
///
/// ```
/// let builder = slpc::Builder::new();
/// let (x, y) = (builder.variable("x", 0.0..), builder.integer("y", 0.0..=5.0));
/// builder.constraint("budget", x + 2.0 * y, ..=7.0);
/// builder.maximize(3.0 * x + 4.0 * y + 1.0);
/// let solution = builder.build()?.solve()?;
/// assert_eq!(solution.objective(), Some(22.0));
/// # Ok::<(), slpc::Error>(())
/// ```
#[derive(Default)]
pub struct Builder(RefCell<Draft>);

#[derive(Default)]
pub(super) struct Draft {
    pub formulae: builder::Builder,
    problem: Problem,
    variables: FxHashMap<String, u32>,
    rows: FxHashSet<String>,
    mistake: Option<String>,
}

impl Draft {
    pub fn require(&mut self, holds: bool, mistake: impl FnOnce() -> String) {
        if !holds {
            self.mistake.get_or_insert_with(mistake);
        }
    }

    fn bounds(&mut self, name: &str, range: impl RangeBounds<f64>) -> (f64, f64) {
        let end = |bound: Bound<&f64>, none: f64| match bound {
            Bound::Included(&value) | Bound::Excluded(&value) => value,
            Bound::Unbounded => none,
        };
        let (lower, upper) = (end(range.start_bound(), f64::NEG_INFINITY), end(range.end_bound(), f64::INFINITY));
        let is_range = lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
        self.require(is_range, || format!("no number lies within the bounds of `{name}`, {lower} and {upper}"));
        (lower, upper)
    }

    fn body(&mut self, name: &str, value: Value) -> Body {
        let mut body = Body::default();
        self.formulae.add_to(&mut body, value);
        body.merge();
        self.require(builder::is_finite(&body), || format!("a coefficient in `{name}` is not a finite number"));
        body
    }

    fn variable(&mut self, name: &str) -> Option<u32> {
        let found = self.variables.get(name).copied();
        self.require(found.is_some(), || format!("there is no variable `{name}`"));
        found
    }
}

impl Builder {
    /// An empty model. Without an objective it is a system to satisfy.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a continuous variable.
    pub fn variable(&self, name: &str, bounds: impl RangeBounds<f64>) -> Expr<'_> {
        self.add_variable(name, bounds, Domain::Continuous)
    }

    /// Adds an integer variable.
    pub fn integer(&self, name: &str, bounds: impl RangeBounds<f64>) -> Expr<'_> {
        self.add_variable(name, bounds, Domain::Integer)
    }

    /// Adds a variable that is zero or within its bounds.
    pub fn semicontinuous(&self, name: &str, bounds: impl RangeBounds<f64>) -> Expr<'_> {
        self.add_variable(name, bounds, Domain::Semicontinuous)
    }

    fn add_variable(&self, name: &str, bounds: impl RangeBounds<f64>, domain: Domain) -> Expr<'_> {
        let mut draft = self.draft();
        let ((lower, upper), position) = (draft.bounds(name, bounds), draft.problem.variables.len() as u32);
        let is_new = draft.variables.insert(name.to_owned(), position).is_none();
        draft.require(is_new, || format!("two variables are called `{name}`"));
        draft.problem.variables.push(Variable { domain, ..Variable::new(lower, upper) });
        draft.problem.variable_names.push_single(name, None);
        Expr { builder: self, value: draft.formulae.variable(position) }
    }

    /// Gives the variable of this name its starting value.
    pub fn initial(&self, variable: &str, value: f64) {
        let mut draft = self.draft();
        draft.require(value.is_finite(), || format!("`{variable}` cannot start at {value}"));
        if let Some(position) = draft.variable(variable) {
            draft.problem.variables[position as usize].initial = value;
        }
    }

    /// A number as a formula.
    pub fn constant(&self, value: f64) -> Expr<'_> {
        self.draft().require(value.is_finite(), || format!("a formula holds the number {value}"));
        Expr { builder: self, value: Value::Number(value) }
    }

    /// The sum of any number of formulae.
    pub fn sum<'a>(&'a self, terms: impl IntoIterator<Item = Expr<'a>>) -> Expr<'a> {
        let terms: Vec<_> = terms.into_iter().map(|term| self.own(term)).collect();
        Expr { builder: self, value: self.draft().formulae.sum(&terms) }
    }

    /// Calls a user function, and gives a formula for each of its results.
    pub fn call<'a>(&'a self, function: &Function, inputs: &[Expr<'a>]) -> Vec<Expr<'a>> {
        let inputs: Vec<_> = inputs.iter().map(|&input| self.own(input)).collect();
        let Draft { formulae, problem, .. } = &mut *self.draft();
        let nodes: Vec<_> = inputs.into_iter().map(|input| formulae.node(input)).collect();
        let call = formulae.formulas.call(problem.functions.len() as u32, &nodes);
        problem.functions.push(Arc::new(function.0.clone()));
        let result = |index| Expr { builder: self, value: Value::Node(formulae.formulas.output(call, index), 1.0) };
        (0..function.0.output_count() as u32).map(result).collect()
    }

    /// Adds a constraint. For an equality, give the same bound twice: `1.0..=1.0`.
    pub fn constraint(&self, name: &str, formula: Expr<'_>, bounds: impl RangeBounds<f64>) {
        let (value, mut draft) = (self.own(formula), self.draft());
        let ((lower, upper), mut body) = (draft.bounds(name, bounds), draft.body(name, value));
        let is_new = draft.rows.insert(name.to_owned());
        draft.require(is_new, || format!("two constraints are called `{name}`"));
        draft.problem.add_row(lower, upper, &mut body);
        draft.problem.row_names.push_single(name, None);
    }

    /// Adds a special ordered set of the variables with these names: at most one is not zero, or with `order` 2, at
    /// most two neighbours.
    pub fn ordered_set(&self, name: &str, order: u8, variables: &[&str]) {
        let mut draft = self.draft();
        draft.require(matches!(order, 1 | 2), || format!("the order of `{name}` is 1 or 2, not {order}"));
        let members: Vec<_> = variables.iter().filter_map(|variable| draft.variable(variable)).collect();
        let are_distinct = members.iter().collect::<FxHashSet<_>>().len() == members.len();
        draft.require(are_distinct, || format!("a variable is in `{name}` twice"));
        let kind = if order == 1 { SosKind::One } else { SosKind::Two };
        if !members.is_empty() {
            draft.problem.ordered_sets.push(SpecialOrderedSet { name: name.to_owned(), kind, members });
        }
    }

    /// Sets the objective.
    pub fn minimize(&self, objective: Expr<'_>) {
        self.set_objective(Sense::Minimize, objective);
    }

    /// Sets the objective.
    pub fn maximize(&self, objective: Expr<'_>) {
        self.set_objective(Sense::Maximize, objective);
    }

    fn set_objective(&self, sense: Sense, objective: Expr<'_>) {
        let (value, mut draft) = (self.own(objective), self.draft());
        let body = draft.body("objective", value);
        draft.problem.set_objective(sense, body);
        draft.problem.objective_name = "objective".to_owned();
    }

    /// The model as it stands. The builder can go on, to make a larger one.
    pub fn build(&self) -> Result<Model, Error> {
        let mut draft = self.draft();
        let fits = !draft.formulae.is_exhausted();
        draft.require(fits, || format!("the formulae expand to more than {EXPANSION_LIMIT} terms"));
        if let Some(mistake) = &draft.mistake {
            return Err(Error::argument(mistake));
        }
        let mut problem = draft.problem.clone();
        problem.formulas = draft.formulae.formulas.clone();
        Ok(Model::from_problem(problem))
    }

    pub(super) fn draft(&self) -> RefMut<'_, Draft> {
        self.0.borrow_mut()
    }

    /// The value of a formula, which must come from this builder.
    pub(super) fn own(&self, formula: Expr<'_>) -> Value {
        let is_own = std::ptr::eq(self, formula.builder);
        self.draft().require(is_own, || "a formula comes from another builder".to_owned());
        if is_own { formula.value } else { Value::Number(1.0) }
    }
}

impl Debug for Builder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Builder").finish_non_exhaustive()
    }
}
