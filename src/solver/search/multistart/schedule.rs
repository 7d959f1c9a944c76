//! Shares the work between starts and the proof, and says when to stop. The default gives the proof a bounded share,
//! and more while it looks like finishing; `method=global` gives it all that it needs.

use super::ledger::Ledger;
use super::plan::{Plan, Planner};
use crate::controls::{Controls, Method};
use crate::model::{Checkpoint, Solution, Standing, Timings};
use crate::monitor::{Event, Monitor};
use crate::solver::local::{Local, Outcome, Prepared};
use crate::solver::search::Conclusion;
use crate::solver::search::prover::{self, Prover};
use crate::solver::search::setting::Setting;
use crate::solver::search::tree::Part;
use crate::solver::search::worker::Findings;

/// What the default gives a proof in any case: fixed work, more for each Jacobian entry up to a limit, and a share of the
/// starts' work.
const LEAST_PROOF_WORK: f64 = 1.2e7;
const PROOF_WORK_PER_NONZERO: f64 = 4e4;
const MOST_WORK_FOR_SIZE: f64 = 3e7;
const PROOF_SHARE: f64 = 0.1;
/// It gets this much more while it expects to finish within as much.
const PROMISING_WORK: f64 = 5e7;
/// Those are for a bilinear model. Any other is less often proved in time, and gets this share of them.
const CURVED_OUTLOOK: f64 = 0.35;
/// A proof gets this much more where it is all that is left to do: on a convex problem, or once the starts have found no solution.
const LAST_RESORT_WORK: f64 = 1.5e9;
/// While starts are wanted, a proof has at most this many times their work, by whether it looks like finishing.
const PROOF_OVER_STARTS: (f64, f64) = (2.0, 0.25);
/// Up to this much work, starts wait for a proof that has had less than they have.
const PAIRED_WORK: f64 = 1e8;
/// The work that a first relaxation is expected to take, for each Jacobian entry and for each pair of them.
const ROOT_WORK_PER_NONZERO: f64 = 1e4;
const ROOT_WORK_PER_PAIR: f64 = 4.0;
/// What a bilinear model's first relaxation may take beyond the allowance, since it often closes the gap by itself.
const FIRST_TURN_WORK: f64 = 2e8;
/// A turn's work: a share of the proof's so far, within these bounds.
const TURN_SHARE: f64 = 0.05;
const TURN_WORK: (f64, f64) = (3e6, 1e8);

pub enum Turn {
    Start(Plan),
    Proof(ProofTurn),
}

pub struct ProofTurn {
    pub part: Box<Part>,
    pub number: u64,
    pub budget: f64,
    pub known: Option<Vec<f64>>,
    pub best: f64,
    pub nodes_left: usize,
}

pub enum Done {
    /// `None` if the search was stopped before it began.
    Start(Option<Box<(Plan, Local)>>),
    Proof(Box<(Part, Findings)>),
}

pub struct Search<'a> {
    pub ledger: Ledger,
    planner: Planner<'a>,
    prover: Prover,
    prepared: &'a Prepared<'a>,
    controls: &'a Controls,
    /// The starts, and the turns of the proof with their budgets, that are under way.
    starts_away: usize,
    proofs_away: std::collections::VecDeque<f64>,
    proof_turns: u64,
    first_turn_work: f64,
    /// The share of the fixed allowances that this model gets.
    outlook: f64,
    closing: Vec<Standing>,
    timings: Timings,
}

impl<'a> Search<'a> {
    pub fn new(
        prepared: &'a Prepared<'a>,
        controls: &'a Controls,
        from: Option<&'a Checkpoint>,
        has_core: bool,
    ) -> Self {
        let (first_turn_work, outlook) =
            if prepared.is_multilinear() { (FIRST_TURN_WORK, 1.0) } else { (0.0, CURVED_OUTLOOK) };
        Self {
            ledger: Ledger::new(prepared, controls, from),
            planner: Planner::new(prepared, controls, from, has_core),
            prover: Prover::new(prepared, controls),
            prepared,
            controls,
            starts_away: 0,
            proofs_away: Default::default(),
            proof_turns: 0,
            first_turn_work,
            outlook,
            closing: Vec::new(),
            timings: Timings::default(),
        }
    }

    pub fn first_plan(&mut self) -> Option<Plan> {
        self.starts_away += 1;
        self.planner.next(&self.ledger)
    }

    fn best(&self) -> f64 {
        self.ledger.best_value().unwrap_or(f64::INFINITY)
    }

    fn root_work(&self) -> f64 {
        let size = self.prepared.nonzeros() as f64;
        size * (ROOT_WORK_PER_NONZERO + ROOT_WORK_PER_PAIR * size)
    }

    fn nodes_left(&self) -> usize {
        if self.controls.nodelimit == 0 {
            usize::MAX
        } else {
            self.controls.nodelimit.saturating_sub(self.prover.tree().nodes)
        }
    }

    fn least_allowance(&self) -> f64 {
        self.outlook
            * (LEAST_PROOF_WORK + (PROOF_WORK_PER_NONZERO * self.prepared.nonzeros() as f64).min(MOST_WORK_FOR_SIZE))
    }

    fn is_promising(&self) -> bool {
        self.prover.work_to_go() <= self.outlook * PROMISING_WORK
    }

    /// The work that the proof may have had by now.
    fn allowance(&self) -> f64 {
        let Some(best) = &self.ledger.best else { return 0.0 };
        let more = match () {
            () if self.ledger.is_convex || !best.outcome.is_valid() && self.ledger.is_finished() => LAST_RESORT_WORK,
            () if self.is_promising() => self.outlook * PROMISING_WORK,
            () => 0.0,
        };
        let allowance = self.least_allowance() + PROOF_SHARE * self.ledger.work + more;
        let is_root_too_dear = self.prover.work == 0.0 && allowance + self.first_turn_work < self.root_work();
        match self.controls.method {
            _ if best.outcome == Outcome::Unbounded || self.nodes_left() == 0 || self.prover.has_ended() => 0.0,
            Method::Global if is_root_too_dear && self.root_work() > FIRST_TURN_WORK && !self.ledger.is_finished() => {
                0.0
            }
            Method::Global => f64::INFINITY,
            _ if self.controls.starts > 0
                || !self.prepared.problem.functions.is_empty()
                || best.outcome == Outcome::Error =>
            {
                0.0
            }
            _ if is_root_too_dear => 0.0,
            _ => allowance,
        }
    }

    pub fn is_over(&self) -> bool {
        let is_proved = self.prover.is_closed(self.best()) && (self.controls.starts == 0 || self.ledger.is_finished());
        is_proved || self.ledger.is_finished() && self.proofs_away.is_empty() && self.prover.work >= self.allowance()
    }

    /// The next turn, if there is room for one beside those `under_way`.
    pub fn plan(&mut self, under_way: usize) -> Option<Turn> {
        let room = prover::lookahead(self.controls, self.planner.lookahead())
            .checked_sub(under_way)
            .filter(|&room| room > 0)?;
        let promised = self.prover.work + self.proofs_away.iter().sum::<f64>();
        let wants_starts = !self.ledger.is_finished()
            && self.starts_away < self.planner.lookahead()
            && (self.ledger.starts > 0
                || self.ledger.best.is_some()
                || self.planner.starts_blindly() && !self.ledger.is_convex);
        let is_due = promised < self.allowance();
        let budget = (TURN_SHARE * self.prover.work)
            .clamp(TURN_WORK.0, TURN_WORK.1)
            .max(self.root_work().min(LAST_RESORT_WORK) / prover::TURNS_PER_LP);
        let ratio =
            if self.is_promising() || self.ledger.is_convex { PROOF_OVER_STARTS.0 } else { PROOF_OVER_STARTS.1 };
        // A large LP takes all that it may, and the starts behind it wait.
        let expected = if self.root_work() > FIRST_TURN_WORK { prover::TURNS_PER_LP * budget } else { budget };
        let is_ahead = promised + expected
            > self.least_allowance() + self.first_turn_work / prover::TURNS_PER_LP + ratio * self.ledger.work;
        if self.prover.can_lend() && is_due && !(wants_starts && is_ahead) {
            self.proofs_away.push_back(budget);
            self.proof_turns += 1;
            let known =
                self.ledger.best.as_ref().filter(|best| best.outcome.is_valid()).map(|best| best.values.clone());
            let (part, number) = (Box::new(self.prover.lend(room)), self.proof_turns);
            return Some(Turn::Proof(ProofTurn {
                part,
                number,
                budget,
                known,
                best: self.best(),
                nodes_left: self.nodes_left(),
            }));
        }
        // Results are entered in order, so a queue of starts would hold up a proof that is about to finish.
        let is_proof_next = self.controls.starts == 0
            && self.starts_away > 0
            && (self.ledger.best.is_none() && self.starts_away > 1
                || (is_due || !self.proofs_away.is_empty())
                    && promised <= self.ledger.work.min(PAIRED_WORK) + TURN_WORK.0);
        let plan = (wants_starts && !is_proof_next).then(|| self.planner.next(&self.ledger))??;
        self.starts_away += 1;
        Some(Turn::Start(plan))
    }

    pub fn enter(&mut self, done: Done, monitor: &Monitor) {
        let has_starts_to_show = !self.ledger.is_finished();
        match done {
            Done::Start(result) => {
                self.starts_away -= 1;
                if let Some(result) = result.filter(|_| !self.ledger.is_finished() || self.controls.starts == 0) {
                    let (plan, local) = *result;
                    let work = local.work;
                    self.planner.learn(&plan, work, self.ledger.enter(local, &plan));
                }
            }
            Done::Proof(result) => {
                let (part, findings) = *result;
                self.proofs_away.pop_front();
                (self.timings.evaluate, self.timings.lp) =
                    (self.timings.evaluate + findings.timings.evaluate, self.timings.lp + findings.timings.lp);
                self.ledger.iterations += findings.iterations;
                for candidate in findings.solutions.into_iter().map(|solution| solution.0).chain(findings.unbounded) {
                    self.ledger.adopt(candidate);
                }
                self.prover.take_back(part, findings.work, self.best());
            }
        }
        self.report(has_starts_to_show, monitor);
        monitor.notify(Event::Resumable(&|| self.ledger.checkpoint()));
    }

    fn report(&mut self, shows_starts: bool, monitor: &Monitor) {
        let own = |value: f64| value.is_finite().then(|| self.prepared.problem.sense.sign() * value);
        let (tree, best, bound) =
            (self.prover.tree(), own(self.best()), own(self.prover.bound.value().min(self.best())));
        if shows_starts && self.ledger.starts > 1 {
            monitor.notify(Event::Starts {
                done: self.ledger.starts,
                distinct_optima: self.ledger.optima.len(),
                best,
                bound,
            });
        } else if !shows_starts && tree.nodes > 0 {
            monitor.notify(Event::Tree { nodes: tree.nodes, open: tree.open_count(), incumbent: best, bound });
        }
        prover::note(&mut self.closing, Standing { nodes: tree.nodes, incumbent: best, bound });
    }

    pub fn conclude(self, setting: Option<&Setting>, monitor: &Monitor) -> Conclusion {
        if self.prover.is_out_of_memory() {
            monitor.message(prover::OUT_OF_MEMORY);
        }
        let has_left_gap = self.controls.method == Method::Auto && !monitor.should_stop() && self.nodes_left() > 0;
        let solution = Solution {
            nodes: self.prover.tree().nodes,
            timings: self.timings,
            closing: self.closing,
            has_left_gap: has_left_gap && self.prepared.problem.functions.is_empty(),
            diagnostics: setting.and_then(|setting| self.prover.obstacle(setting)).into_iter().collect(),
            ..self.ledger.into_solution()
        };
        let proofs = self.prover.bound.into();
        self.prover.discard();
        Conclusion { solution, proofs }
    }
}
