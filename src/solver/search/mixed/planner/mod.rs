//! Which method has the next turn. Work is shared by weights, which rise for the methods that pay.

mod gains;
mod opening;
mod weights;

use super::record::Record;
use super::repair::Elastic;
use super::stand_in::CutPool;
use super::task::{Method, Snapshot};
use crate::solver::search::setting::Setting;
use crate::solver::search::worker::{Candidate, Findings};

/// A turn's work, as a share of all the work so far.
const BUDGET_SHARE: f64 = 0.02;
/// A turn gets at least this share of the root's work, within bounds, so that it pays for a local solve.
const ROOT_WORK_SHARE: f64 = 0.3;
const LEAST_BUDGET: f64 = 1e7;
const MOST_ROOT_BUDGET: f64 = 3e9;
/// The most that `BUDGET_SHARE` gives, so that the methods still take turns late in a search.
const MOST_GROWN_BUDGET: f64 = 2e9;
/// The most while a large problem gains, so that each turn builds on recent ones.
const MOST_GAINING_BUDGET: f64 = 1.5e8;
/// A method's credit: its effect on the weight, what a turn keeps of it, and what a gain adds or an empty turn takes.
const WEIGHT_PER_CREDIT: f64 = 3.0;
const CREDIT_DECAY: f64 = 0.7;
const GAIN_CREDIT: f64 = 0.5;
const EMPTY_TURN_DEBIT: f64 = 0.06;
/// While a favoured proof has no nodes to lend, no more turns than this are under way.
const TURNS_BESIDE_PROOF: usize = 2;
/// The incumbent counts as improving until this many turns have failed to.
const GAINING_TURNS: usize = 12;
/// On a large problem, CBC takes about this much to reach its first leaves.
const CBC_TURN_WORK: f64 = 3.5e9;
/// In a large problem: what a turn without a gain takes from a method's credit.
const IDLE_TURN_DEBIT: f64 = 0.08;

struct Account<'a> {
    /// `None` while it is away on a turn.
    method: Option<Method<'a>>,
    turns: usize,
    /// The work that the search must have done before the method is worth its setting up.
    setup_work: f64,
    /// Work divided by the weight that the method had at the time. The least goes next.
    charged: f64,
    /// Rises with each gain, falls with each poor turn, and fades.
    credit: f64,
    /// The work by which its latest turns went past their budgets.
    overrun: f64,
}

pub struct Turn<'a> {
    pub method: Method<'a>,
    pub number: usize,
    pub budget: f64,
    /// The work that the search will have done when this turn is expected back. Zero has it taken in order.
    pub due: f64,
    account: usize,
    weight: f64,
}

pub struct Planner<'a> {
    setting: &'a Setting<'a>,
    elastic: &'a Elastic<'a>,
    root: Candidate,
    accounts: Vec<Account<'a>>,
    pool: CutPool,
    turns: usize,
    idle_turns: usize,
    graft: Option<Vec<f64>>,
    least_budget: f64,
    /// Of the proof's latest turn.
    proof_due: f64,
    /// The gain for each unit of work, of the latest turns that had one.
    typical_rate: f64,
    /// Whether the proof is so dear that it gives way to the search for solutions.
    is_proof_late: bool,
}

impl<'a> Planner<'a> {
    pub fn new(setting: &'a Setting<'a>, elastic: &'a Elastic<'a>, root: Candidate, root_work: f64) -> Self {
        let least_budget = (ROOT_WORK_SHARE * root_work).clamp(LEAST_BUDGET, MOST_ROOT_BUDGET);
        let (accounts, is_proof_late) = opening::accounts(setting, least_budget);
        Self {
            setting,
            elastic,
            root,
            accounts,
            pool: CutPool::default(),
            turns: 0,
            idle_turns: 0,
            graft: None,
            is_proof_late,
            least_budget,
            proof_due: 0.0,
            typical_rate: 0.0,
        }
    }

    pub fn plan(&mut self, record: &mut Record, under_way: usize, room: usize) -> Option<(Turn<'a>, Snapshot<'a>)> {
        let is_idle = under_way == 0;
        let weight = |account: &Account| {
            account.method.as_ref().map_or(0.0, |method| self.weight(method, record))
                * (1.0 + WEIGHT_PER_CREDIT * account.credit)
        };
        let budget = (BUDGET_SHARE * record.work).min(MOST_GROWN_BUDGET).max(self.least_budget);
        // A queue of other turns would hold up a proof that is favoured.
        let is_favoured = !record.prover.has_ended() && (self.is_promising(record) || self.is_proof_left(record));
        let is_gaining = self.setting.is_large && !record.elite.is_empty() && self.idle_turns < GAINING_TURNS;
        let budget = if is_gaining { budget.min(MOST_GAINING_BUDGET) } else { budget };
        let is_waiting =
            |account: &Account| matches!(account.method, Some(Method::Proof(_))) && !record.prover.can_lend();
        let is_last_resort = |account: &Account| matches!(account.method, Some(Method::AnyPlan(_)));
        let ready = self.accounts.iter().enumerate().filter(|(_, account)| {
            weight(account) > 0.0
                && (account.setup_work <= record.work || is_idle && !is_last_resort(account))
                && (!is_waiting(account) || is_favoured && under_way >= TURNS_BESIDE_PROOF)
        });
        // While a large problem gains, a method that cannot keep to its budget saves up first.
        let claim = |account: &Account| {
            let advance = f64::from(is_favoured) * budget + f64::from(is_gaining) * account.overrun;
            account.charged + advance / weight(account)
        };
        let (index, weight) = ready
            .min_by(|a, b| claim(a.1).total_cmp(&claim(b.1)))
            .filter(|(_, account)| !is_waiting(account))
            .map(|(index, account)| (index, weight(account)))?;
        let account = &mut self.accounts[index];
        let mut method = account.method.as_ref()?.twin().or_else(|| account.method.take())?;
        if let Method::Proof(part) = &mut method {
            *part = Some(Box::new(record.prover.lend(room)));
        }
        let snapshot = Snapshot {
            turn: account.turns,
            pool: self.pool.clone(),
            root: self.root.clone(),
            elite: record.elite.clone(),
            graft: self.graft.take_if(|_| matches!(method, Method::Walk { .. })),
            is_gaining: self.idle_turns < GAINING_TURNS,
            nodes_left: record.nodes_left(),
            elastic: self.elastic,
        };
        account.charged += budget / weight;
        account.turns += 1;
        let is_cbc = matches!(&method, Method::Master(master) if master.takes_cbc(self.setting));
        let expected = (budget + account.overrun).max(if is_cbc { CBC_TURN_WORK } else { 0.0 });
        let mut due = if self.setting.is_large { record.work + expected } else { 0.0 };
        // The proof takes its parts back in the order in which it lent them.
        if matches!(method, Method::Proof(_)) {
            self.proof_due = self.proof_due.max(due);
            due = self.proof_due;
        }
        self.turns += 1;
        Some((Turn { method, number: self.turns, budget, due, account: index, weight }, snapshot))
    }

    pub fn settle(&mut self, mut turn: Turn<'a>, findings: Findings, record: &mut Record) {
        let graft = gains::graft(&findings, record).filter(|_| self.setting.is_large);
        let credit = self.credit_for_gain(&findings, record.best());
        self.graft = graft.or(self.graft.take());
        let account = &mut self.accounts[turn.account];
        let overrun = (findings.work - turn.budget).max(0.0);
        account.charged += overrun / turn.weight;
        account.overrun = 0.5 * (account.overrun + overrun);
        let is_empty_turn =
            findings.solutions.is_empty() && matches!(turn.method, Method::Walk { .. }) && !self.setting.is_convex;
        let (work, has_improved) = (findings.work, record.enter(findings));
        account.credit = CREDIT_DECAY * account.credit
            + match credit {
                _ if !self.setting.is_large => {
                    GAIN_CREDIT * f64::from(has_improved) - EMPTY_TURN_DEBIT * f64::from(is_empty_turn)
                }
                Some(credit) => credit,
                None => {
                    -IDLE_TURN_DEBIT * f64::from(!record.elite.is_empty() && !matches!(turn.method, Method::Proof(_)))
                }
            };
        self.idle_turns = if has_improved { 0 } else { self.idle_turns + 1 };
        match &mut turn.method {
            Method::Tree(Some(search)) => record.take_from_tree(&search.tree),
            Method::Proof(part) => part.take().into_iter().for_each(|part| record.take_back(*part, work)),
            Method::Master(master) => {
                record.bound = record.bound.max(master.bound);
                record.has_finished |= master.is_exhausted;
                self.pool = master.pool.clone();
            }
            _ => {}
        }
        account.method = Some(turn.method);
    }
}
