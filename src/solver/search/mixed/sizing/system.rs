//! A problem in which the choices decide everything else, as pipe sizes do a network's flows and pressures. Its
//! equalities are then a square system, and Newton's method simulates a choice in a few factorisations.

use crate::interval::Interval;
use crate::solver::eval::Evaluator;
use crate::solver::lp::SquareSolver;
use crate::solver::search::setting::Setting;

const MOST_ITERATIONS: usize = 30;
/// A relative step after which the next would be lost in rounding, and the least size that a value counts for.
const SETTLED_STEP: f64 = 1e-5;
const LEAST_SIZE: f64 = 1e-4;
/// Of an iteration beside its factorisation, for each Jacobian entry and in about nanoseconds.
const WORK_PER_NONZERO: f64 = 8.0;
const ABSENT: u32 = u32::MAX;

/// What a simulation does not make true by itself.
#[derive(Clone, Copy)]
pub enum Limit {
    Row(usize),
    Bounds(usize),
}

pub struct System {
    /// Binaries of which one is on, by rising size. One alone may also be off, which comes first as `None`.
    pub groups: Vec<Vec<Option<usize>>>,
    pub limits: Vec<(Limit, Interval)>,
    /// For each variable, the sum of its weights in the rows.
    pub sizes: Vec<f64>,
    equations: Vec<usize>,
    /// The linear equations that each give one state from the choices alone.
    direct: Vec<(usize, usize, f64)>,
    states: Vec<usize>,
    /// Each variable's place in `states`.
    places: Vec<u32>,
}

impl System {
    pub fn of(setting: &Setting) -> Option<Self> {
        let (problem, prepared) = (setting.problem, setting.prepared);
        let states: Vec<usize> = (0..problem.variables.len()).filter(|&j| !setting.is_choice[j]).collect();
        let is_equality = |row: usize| problem.rows[row].lower == problem.rows[row].upper;
        let is_equation = |&row: &usize| is_equality(row) && prepared.variables_of(row).any(|j| !setting.is_choice[j]);
        let equations: Vec<usize> = (0..problem.rows.len()).filter(is_equation).collect();
        let is_switch = |&j: &usize| setting.root.range(j).ends() == (0.0, 1.0);
        if states.is_empty()
            || equations.len() != states.len()
            || !setting.is_binary
            || !setting.choices.iter().all(is_switch)
        {
            return None;
        }
        let mut sizes = vec![0.0; problem.variables.len()];
        let entries = (0..problem.rows.len()).flat_map(|function| problem.body(function).linear);
        entries.for_each(|&(j, weight)| sizes[j as usize] += weight.abs());
        let (mut is_grouped, mut groups, mut limits) = (vec![false; sizes.len()], Vec::new(), Vec::new());
        for row in (0..problem.rows.len()).filter(|row| !is_equation(row)) {
            let (body, bounds) = (problem.body(row), Interval::new(problem.rows[row].lower, problem.rows[row].upper));
            let is_member = |&(j, weight): &(u32, f64)| {
                weight == bounds.upper && !is_grouped[j as usize] && is_switch(&(j as usize))
            };
            if is_equality(row) && body.terms.is_empty() && !body.linear.is_empty() && body.linear.iter().all(is_member)
            {
                let mut members: Vec<usize> = body.linear.iter().map(|entry| entry.0 as usize).collect();
                members.sort_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
                members.iter().for_each(|&j| is_grouped[j] = true);
                groups.push(members.into_iter().map(Some).collect());
            } else if is_equality(row) {
                // Moves of one group at a time would always break it.
                return None;
            } else {
                limits.push((Limit::Row(row), bounds));
            }
        }
        groups.extend(setting.choices.iter().filter(|&&j| !is_grouped[j]).map(|&j| vec![None, Some(j)]));
        let bounds =
            |&j: &usize| (Limit::Bounds(j), Interval::new(problem.variables[j].lower, problem.variables[j].upper));
        limits.extend(states.iter().map(bounds).filter(|limit| limit.1 != Interval::ALL));
        let mut places = vec![ABSENT; sizes.len()];
        (0..).zip(&states).for_each(|(place, &j)| places[j] = place);
        let directly = |&row: &usize| {
            let mut own = problem.body(row).linear.iter().filter(|entry| !setting.is_choice[entry.0 as usize]);
            let &(j, weight) = own.next().filter(|_| prepared.row_is_linear(row))?;
            own.next().is_none().then_some((row, j as usize, weight))
        };
        let direct = equations.iter().filter_map(directly).collect();
        (!groups.is_empty()).then_some(Self { groups, limits, sizes, equations, direct, states, places })
    }
}

#[derive(Clone)]
pub struct Simulation {
    /// The member that is on in each group.
    pub picks: Vec<usize>,
    pub x: Vec<f64>,
    /// Of each limit.
    pub levels: Vec<f64>,
    pub objective: f64,
}

pub struct Simulator<'a> {
    setting: &'a Setting<'a>,
    system: &'a System,
    evaluator: Evaluator<'a>,
    solver: SquareSolver,
    values: Vec<f64>,
    jacobian: Vec<f64>,
    pub work: f64,
}

impl<'a> Simulator<'a> {
    pub fn new(setting: &'a Setting<'a>, system: &'a System) -> Self {
        let (values, jacobian) = (vec![0.0; setting.problem.function_count()], vec![0.0; setting.prepared.nonzeros()]);
        let evaluator = Evaluator::new(&setting.prepared.kernels, 1);
        Self { setting, system, evaluator, solver: SquareSolver::default(), values, jacobian, work: 0.0 }
    }

    /// From the states at `start`. `None` if Newton's method does not settle.
    pub fn run(&mut self, picks: Vec<usize>, start: &[f64]) -> Option<Simulation> {
        let (problem, system, mut x) = (self.setting.problem, self.system, start.to_vec());
        for (group, &pick) in system.groups.iter().zip(&picks) {
            group.iter().flatten().for_each(|&j| x[j] = f64::from(group[pick] == Some(j)));
        }
        for &(row, j, weight) in &system.direct {
            let activity: f64 = problem.body(row).linear.iter().map(|&(j, weight)| weight * x[j as usize]).sum();
            x[j] += (problem.rows[row].lower - activity) / weight;
        }
        (0..MOST_ITERATIONS)
            .find_map(|_| self.step(&mut x).map_or(Some(false), |size| (size <= SETTLED_STEP).then_some(true)))
            .filter(|&is_settled| is_settled)?;
        self.evaluator.values(&x, &mut self.values).then_some(())?;
        let level = |(limit, _): &(Limit, Interval)| match *limit {
            Limit::Row(row) => self.values[row],
            Limit::Bounds(j) => x[j],
        };
        let (levels, objective) =
            (system.limits.iter().map(level).collect(), problem.sense.sign() * self.values[problem.rows.len()]);
        Some(Simulation { picks, x, levels, objective })
    }

    /// Returns the step's relative size.
    fn step(&mut self, x: &mut [f64]) -> Option<f64> {
        let (prepared, system) = (self.setting.prepared, self.system);
        self.evaluator.derivatives(x, &mut self.values, &mut self.jacobian);
        let slopes = |&row: &usize| {
            let of_states =
                prepared.row(row, &self.jacobian).filter(|&(j, slope)| system.places[j] != ABSENT && slope.is_finite());
            of_states.map(|(j, slope)| (system.places[j], slope))
        };
        let misses = system.equations.iter().map(|&row| prepared.problem.rows[row].lower - self.values[row]);
        let step = self.solver.solve(system.equations.iter().map(slopes), misses, &mut self.work);
        self.work += WORK_PER_NONZERO * prepared.nonzeros() as f64;
        let mut size = 0.0f64;
        for &(place, change) in step? {
            let value = &mut x[system.states[place as usize]];
            *value += change;
            size = size.max(change.abs() / value.abs().max(LEAST_SIZE));
        }
        x.iter().chain(&self.values).all(|value| value.is_finite()).then_some(size)
    }
}
