//! What the starts have found so far, and whether more of them are likely to pay.

use super::plan::{LARGE_MODEL_NONZEROS, Plan};
use crate::controls::Controls;
use crate::model::{Attribute, Checkpoint, Solution, Status};
use crate::solver::local::{Effort, Local, Outcome, Prepared, Route};
use crate::solver::presolve::Convexity;
use crate::solver::search::worker::Candidate;

/// The work to spend without a gain, for each Jacobian entry and within bounds.
const PATIENCE_PER_NONZERO: f64 = 2e6;
const LEAST_PATIENCE: f64 = 5e8;
const MOST_PATIENCE: f64 = 2e10;
/// The work in all, as a multiple of that.
const MOST_WORK_OVER_PATIENCE: f64 = 6.0;
/// Among this many optima, a better one is likely to be left, so the search has this multiple of its patience.
const MANY_OPTIMA: usize = 10;
const DOUBTFUL_PATIENCE: usize = 3;
/// Perturbing optima that are this much worse, relatively, lets the search drift across plateaus.
const NEARLY_AS_GOOD: f64 = 1e-3;
/// Starts without a gain before the search ends, doubled once there is a second optimum, and more for each further one.
const IDLE_STARTS: usize = 24;
const IDLE_STARTS_PER_OPTIMUM: usize = 12;
/// Bounds on those: however dear the starts are, and however many optima there are for the nonlinear variables.
const LEAST_IDLE_STARTS: usize = 3;
const MOST_IDLE_STARTS: usize = 100;
const MOST_IDLE_STARTS_PER_VARIABLE: usize = 10;
/// Starts before the search ends with no feasible point.
const INFEASIBLE_STARTS: usize = 200;
/// Objectives this close, relatively, are one optimum.
const SAME: f64 = 1e-5;
/// A new point replaces the best only if it differs by more than this, relatively.
const DISTINCT: f64 = 1e-7;
/// Objectives are compared relative to at least this.
const LEAST_MAGNITUDE: f64 = 0.1;
/// An infeasible point replaces another if it has less than this share of its violation.
const SUFFICIENT_DECREASE: f64 = 0.999;
/// The weights of the past and of the latest start in the moving average of work.
const PAST_WEIGHT: f64 = 0.8;
const LATEST_WEIGHT: f64 = 0.2;
/// A solution from the proof replaces the best if it gains this much, relatively.
const ADOPTED: f64 = 1e-7;
/// A start that reaches the best again counts as 1 towards the evidence for it, or as this if it began near the best.
/// Starts of one kind tend to end alike, so the second counts half, the third a third, and so on.
const NEAR_EVIDENCE: f64 = 0.25;
/// The evidence that ends a search which has cost more than `CHEAP_WORK`: as a rule, with only one optimum seen, and
/// if the search has then also cost more than `DEAR_WORK`.
const EVIDENCE: f64 = 6.5;
const EVIDENCE_FOR_ONLY_OPTIMUM: f64 = 4.5;
const EVIDENCE_WHEN_DEAR: f64 = 3.0;
const CHEAP_WORK: f64 = 5e6;
const DEAR_WORK: f64 = 1.5e8;
/// With only one optimum seen: the work for each further start and for all of them, in that of the first.
const START_OVER_FIRST: f64 = 2.0;
const IDLE_OVER_FIRST: f64 = 4.0;
/// The least work that such a start gets, where it is by the barrier.
const LEAST_BARRIER_WORK: f64 = 1.2e8;

/// What a result added to the search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merit {
    Nothing,
    Valid,
    MatchesBest,
    Improves,
}

pub struct Ledger {
    pub best: Option<Local>,
    /// The point that perturbed starts set out from: the latest that was about as good as the best.
    pub base: Vec<f64>,
    pub starts: usize,
    pub is_convex: bool,
    /// The work of a typical start that ended well.
    pub typical_work: f64,
    /// Zero lets the ledger decide.
    wanted_starts: usize,
    sign: f64,
    /// The distinct objectives of local optima, as minimised.
    pub optima: Vec<f64>,
    pub iterations: usize,
    pub work: f64,
    first_work: f64,
    /// The kinds of the starts since the last gain that reached the best again, and what they add up to.
    matches: Vec<Option<usize>>,
    evidence: f64,
    /// Whether the starts have ended anywhere but at one optimum.
    has_variety: bool,
    /// The starts and the work when the best last improved by much.
    last_gain: (usize, f64),
    /// The most work to spend without a gain, beyond what the last gain took.
    patience: f64,
    nonlinear_variables: usize,
    is_large_and_curved: bool,
}

fn is_same(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * a.abs().max(b.abs()).max(LEAST_MAGNITUDE)
}

impl Ledger {
    pub fn new(prepared: &Prepared, controls: &Controls, from: Option<&Checkpoint>) -> Self {
        // A resumed search repeats the start that it was in.
        let starts = from.map_or(0, |from| from.starts.saturating_sub(1));
        Self {
            best: None,
            base: Vec::new(),
            starts,
            is_convex: controls.starts == 0 && Convexity::new(prepared.problem, &prepared.implied).is_convex(),
            typical_work: 0.0,
            wanted_starts: if controls.starts == 0 { 0 } else { controls.starts.max(starts + 1) },
            sign: prepared.problem.sense.sign(),
            optima: Vec::new(),
            iterations: from.map_or(0, |from| from.iterations),
            work: 0.0,
            first_work: 0.0,
            matches: Vec::new(),
            evidence: 0.0,
            has_variety: false,
            last_gain: (starts, 0.0),
            patience: (PATIENCE_PER_NONZERO * prepared.nonzeros() as f64).clamp(LEAST_PATIENCE, MOST_PATIENCE),
            is_large_and_curved: controls.starts == 0
                && prepared.nonzeros() >= LARGE_MODEL_NONZEROS
                && Effort::thorough(prepared, controls).route == Route::Barrier
                && !prepared.is_multilinear(),
            nonlinear_variables: prepared.is_nonlinear.iter().filter(|is_nonlinear| **is_nonlinear).count(),
        }
    }

    pub fn enter(&mut self, local: Local, plan: &Plan) -> Merit {
        self.starts += 1;
        self.iterations += local.iterations;
        self.first_work = if self.work == 0.0 { local.work } else { self.first_work };
        self.work += local.work;
        let (value, is_valid) = (self.sign * local.objective, local.outcome.is_valid());
        if local.outcome == Outcome::Optimal && !self.optima.iter().any(|&known| is_same(known, value, SAME)) {
            self.optima.push(value);
        }
        if is_valid || self.typical_work == 0.0 {
            self.typical_work = if self.typical_work == 0.0 {
                local.work
            } else {
                PAST_WEIGHT * self.typical_work + LATEST_WEIGHT * local.work
            };
        }
        let best = self.best_value();
        let merit = match best {
            _ if !is_valid => Merit::Nothing,
            Some(best) if is_same(best, value, SAME) => Merit::MatchesBest,
            Some(best) if best < value => Merit::Valid,
            _ => Merit::Improves,
        };
        if merit == Merit::MatchesBest {
            let alike = self.matches.iter().filter(|&&kind| kind == plan.kind).count();
            self.evidence += if plan.is_near_best { NEAR_EVIDENCE } else { 1.0 } / (alike + 1) as f64;
            self.matches.push(plan.kind);
        }
        self.has_variety |= self.optima.len() > 1 || merit == Merit::Improves && best.is_some();
        if merit == Merit::Improves {
            self.note_gain();
        }
        if is_valid && best.is_none_or(|best| value <= best + NEARLY_AS_GOOD * best.abs()) {
            self.base = local.values.clone();
        }
        if self.best.as_ref().is_none_or(|best| self.is_better(&local, best)) {
            self.best = Some(local);
        }
        merit
    }

    fn note_gain(&mut self) {
        (self.last_gain, self.evidence) = ((self.starts, self.work), 0.0);
        self.matches.clear();
    }

    pub fn best_value(&self) -> Option<f64> {
        self.best.as_ref().filter(|best| best.outcome.is_valid()).map(|best| self.sign * best.objective)
    }

    /// Takes a solution that the proof came upon.
    pub fn adopt(&mut self, candidate: Candidate) {
        let Candidate { outcome, objective, violation, .. } = candidate;
        let (values, objective) = (candidate.values().to_vec(), self.sign * objective);
        let local = Local {
            outcome,
            values,
            objective,
            violation,
            duals: candidate.duals,
            iterations: 0,
            work: 0.0,
            history: Vec::new(),
            unsettled: Vec::new(),
            basis: None,
        };
        let best = self.best_value();
        if best.is_none_or(|best| candidate.objective < best - ADOPTED * best.abs().max(LEAST_MAGNITUDE))
            || outcome == Outcome::Unbounded
        {
            if best.is_none_or(|best| !is_same(best, candidate.objective, SAME)) {
                self.note_gain();
                self.has_variety = true;
            }
            (self.base, self.best) = (local.values.clone(), Some(local));
        }
    }

    /// The most work to give one start while nothing suggests that there is another optimum.
    pub fn start_limit(&self) -> f64 {
        if self.has_one_optimum() {
            self.least_start_limit().max(START_OVER_FIRST * self.first_work)
        } else {
            f64::INFINITY
        }
    }

    fn least_start_limit(&self) -> f64 {
        if self.is_large_and_curved { LEAST_BARRIER_WORK } else { LEAST_PATIENCE }
    }

    /// On a large curved model that the barrier has solved, an LP from afar can cost more than many of its solves. So
    /// SLP waits until there is a sign of other optima.
    pub fn wants_barrier(&self) -> bool {
        self.is_large_and_curved && self.has_one_optimum()
    }

    fn wanted_evidence(&self) -> f64 {
        match (self.has_one_optimum(), self.work > DEAR_WORK) {
            (false, _) => EVIDENCE,
            (true, false) => EVIDENCE_FOR_ONLY_OPTIMUM,
            (true, true) => EVIDENCE_WHEN_DEAR,
        }
    }

    fn has_one_optimum(&self) -> bool {
        !self.has_variety && self.best.as_ref().is_some_and(|best| best.outcome == Outcome::Optimal)
    }

    fn is_better(&self, new: &Local, old: &Local) -> bool {
        let rank = |local: &Local| match local.outcome {
            Outcome::Unbounded => 3,
            Outcome::Optimal | Outcome::Feasible => 2,
            Outcome::Infeasible => 1,
            Outcome::LocallyInfeasible | Outcome::Limit | Outcome::Error => 0,
        };
        match (rank(new), rank(old)) {
            (0, 0) => new.violation < SUFFICIENT_DECREASE * old.violation,
            (2, 2)
                if new.outcome != old.outcome
                    && is_same(new.objective, old.objective, SAME)
                    && !old.history.is_empty() =>
            {
                new.outcome == Outcome::Optimal
            }
            (2, 2) => {
                self.sign * new.objective < self.sign * old.objective
                    && !is_same(new.objective, old.objective, DISTINCT)
            }
            (new, old) => new > old,
        }
    }

    pub fn is_finished(&self) -> bool {
        let Some(best) = &self.best else { return false };
        let (idle_starts, idle_work) = (self.starts - self.last_gain.0, self.work - self.last_gain.1);
        let doubt = if self.optima.len() >= MANY_OPTIMA { DOUBTFUL_PATIENCE } else { 1 };
        let patience = (doubt as f64 * self.patience).min(MOST_PATIENCE);
        let is_out_of_work = (idle_work > patience + self.last_gain.1 && idle_starts >= LEAST_IDLE_STARTS)
            || self.work > MOST_WORK_OVER_PATIENCE * patience;
        match best.outcome {
            Outcome::Infeasible | Outcome::Unbounded => true,
            _ if best.values.is_empty() => true,
            _ if self.wanted_starts > 0 => self.starts >= self.wanted_starts,
            Outcome::Optimal if self.is_convex => true,
            Outcome::Optimal if self.work > CHEAP_WORK && self.evidence >= self.wanted_evidence() => true,
            _ if self.has_one_optimum()
                && idle_starts >= LEAST_IDLE_STARTS
                && idle_work > (IDLE_OVER_FIRST * self.first_work).max(2.0 * self.least_start_limit()) =>
            {
                true
            }
            // The more optima there are, the less a run of failures says about the next start.
            Outcome::Optimal | Outcome::Feasible => {
                let others = self.optima.len().saturating_sub(1);
                let variety = others * IDLE_STARTS_PER_OPTIMUM + others.min(1) * IDLE_STARTS;
                is_out_of_work
                    || idle_starts
                        >= (IDLE_STARTS + variety)
                            .min(doubt * (MOST_IDLE_STARTS + MOST_IDLE_STARTS_PER_VARIABLE * self.nonlinear_variables))
            }
            _ => is_out_of_work || idle_starts >= INFEASIBLE_STARTS,
        }
    }

    pub fn wants(&self, number: usize) -> bool {
        self.wanted_starts == 0 || number < self.wanted_starts
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let values = self.best.as_ref().map_or(Vec::new(), |best| best.values.clone());
        let incumbent = if self.best_value().is_some() { values.clone() } else { Vec::new() };
        Checkpoint { values, incumbent, iterations: self.iterations, starts: self.starts, ..Checkpoint::default() }
    }

    pub fn into_solution(self) -> Solution {
        let checkpoint = self.checkpoint();
        let Some(best) = self.best else { return Solution::default() };
        let status = match best.outcome {
            Outcome::Optimal => Status::LocallyOptimal,
            Outcome::Feasible | Outcome::Unbounded => Status::Feasible,
            Outcome::Infeasible | Outcome::LocallyInfeasible => Status::LocallyInfeasible,
            Outcome::Limit => Status::Limit,
            Outcome::Error => Status::Error,
        };
        let counts = [("starts", self.starts), ("distinctoptima", self.optima.len())];
        Solution {
            status,
            values: best.values,
            duals: best.duals,
            iterations: self.iterations,
            history: best.history,
            unsettled: best.unsettled,
            attributes: counts.map(|(name, count)| (name, Attribute::Integer(count as i64))).into(),
            checkpoint,
            ..Solution::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Body, Problem, Unary, Variable};

    /// The starts of a search that finds its best first, then the rest of `optima`, and then only the second best.
    fn starts_made(optima: usize, work: f64) -> usize {
        let mut problem = Problem::default();
        problem.variables.push(Variable::new(0.0, 100.0));
        let angle = problem.formulas.variable(0);
        let sine = problem.formulas.unary(Unary::Sin, angle);
        let mut body = Body::default();
        body.add(&problem.formulas, sine, 1.0);
        problem.add_row(0.5, 0.5, &mut body);
        let prepared = Prepared::derived(&problem, 1e-6);
        let mut ledger = Ledger::new(&prepared, &Controls::default(), None);
        let plan = Plan { start: vec![0.0], effort: Effort::COLD, is_near_best: false, kind: None, takes_core: false };
        let mut objectives = (0..optima).chain(std::iter::repeat(1));
        while !ledger.is_finished() {
            let local = Local {
                outcome: Outcome::Optimal,
                values: vec![0.0],
                objective: objectives.next().unwrap() as f64,
                violation: 0.0,
                duals: Vec::new(),
                iterations: 1,
                work,
                history: Vec::new(),
                unsettled: Vec::new(),
                basis: None,
            };
            ledger.enter(local, &plan);
        }
        ledger.starts
    }

    #[test]
    fn a_search_among_many_optima_goes_on_for_longer() {
        assert!(starts_made(30, 1.0) > 2 * starts_made(9, 1.0));
        assert!(starts_made(10, 2e7) > 2 * starts_made(9, 2e7));
    }
}
