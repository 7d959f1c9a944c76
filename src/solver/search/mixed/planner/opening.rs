//! The methods that suit a problem, and which of them go first.

use super::{Account, CBC_TURN_WORK, MOST_GAINING_BUDGET, Turn};
use crate::controls::Method::Global;
use crate::model::{Binary, Node};
use crate::solver::search::mixed::master::Master;
use crate::solver::search::mixed::neighbourhood::{INITIAL_FREE_SHARE, Means};
use crate::solver::search::mixed::sizing::{Sizing, System};
use crate::solver::search::mixed::stand_in::{CutPool, StandIn};
use crate::solver::search::mixed::task::Method;
use crate::solver::search::setting::Setting;
use crate::solver::search::tree::PseudoCosts;
use std::sync::Arc;

/// A tree of LPs that costs no more than this to set up has the first turn, since it may well finish in it.
const SMALL_SETUP_WORK: f64 = 1e7;
/// The setup work is that of solving the stand-in's LP, times a factor that rises with the stand-in's growth.
const SETUP_FACTOR_PER_GROWTH: f64 = 0.2;
const LEAST_SETUP_FACTOR: f64 = 0.5;
const MOST_SETUP_FACTOR: f64 = 20.0;
/// A proof with more setup work than this waits, as if it had had so many turns. The master has had its first.
const DEAR_SETUP_WORK: f64 = 1e8;
const LATE_PROOF_TURNS: f64 = 6.0;
const LATE_MASTER_TURNS: f64 = 3.0;
/// The work without a solution after which any plan will do: at least this, and this multiple of the setup work.
const LAST_RESORT_WORK: f64 = 6e9;
const LAST_RESORT_SETUPS: f64 = 10.0;
/// The share of the variables in a walk's first block.
const INITIAL_BLOCK_SHARE: f64 = 0.2;
/// The work of the turn before the root, for each Jacobian entry and at most.
const FIRST_TURN_WORK_PER_NONZERO: f64 = 2e4;
const MOST_FIRST_TURN_WORK: f64 = 5e8;
/// The multiple of its budget that a turn of outer approximation is first expected to take.
const MASTER_OVERRUN: f64 = 3.0;
/// A turn on the whole problem is first expected to take the least budget, and one on a neighbourhood this share of it.
const WALK_OVERRUN_SHARE: f64 = 0.3;
/// Their places in the list of methods.
const ROUNDING_ACCOUNT: usize = 1;
const MASTER_ACCOUNT: usize = 4;

impl Turn<'_> {
    /// In a large problem these run beside the root's solve: outer approximation, which needs no root, and the rounding
    /// of another local optimum. That is due once the root has shown what a solve costs.
    pub fn before_root(setting: &Setting) -> impl Iterator<Item = Self> {
        let budget = (FIRST_TURN_WORK_PER_NONZERO * setting.prepared.nonzeros() as f64).min(MOST_FIRST_TURN_WORK);
        // They are not charged.
        let turn = |method, due, account| Self { method, number: 0, budget, due, account, weight: f64::INFINITY };
        let master = setting.is_large.then(|| {
            let due = if setting.is_convex { CBC_TURN_WORK } else { MASTER_OVERRUN * budget };
            turn(Method::Master(Box::new(Master::new(setting.root.clone()))), due, MASTER_ACCOUNT)
        });
        let rounding = has_second_root(setting).then(|| turn(Method::Rounding, f64::INFINITY, ROUNDING_ACCOUNT));
        master.into_iter().chain(rounding)
    }
}

fn has_second_root(setting: &Setting) -> bool {
    setting.is_large && !setting.is_convex && !setting.integers.is_empty()
}

/// With whether the proof is so dear that it gives way to the search for solutions.
pub(super) fn accounts<'a>(setting: &Setting, least_budget: f64) -> (Vec<Account<'a>>, bool) {
    let is_product = |node: &Node| matches!(node, Node::Binary(Binary::Multiply | Binary::Divide, a, b) if a != b);
    let has_factor_to_hold = !setting.is_convex
        && setting.problem.formulas.nodes().iter().any(is_product)
        && (0..setting.is_choice.len()).any(|j| setting.prepared.is_nonlinear[j] && !setting.is_choice[j]);
    // The stand-in can be far larger than the problem, and then its methods wait until they are affordable.
    let stand_in = StandIn::relaxation(setting, &setting.root, &CutPool::default()).program();
    let growth = stand_in.row_count() as f64 / (setting.problem.rows.len() + setting.problem.variables.len()) as f64;
    let setup_work = stand_in.work(stand_in.row_count())
        * (SETUP_FACTOR_PER_GROWTH * growth).clamp(LEAST_SETUP_FACTOR, MOST_SETUP_FACTOR);
    let whole = [
        (Method::Proof(None), if setup_work <= SMALL_SETUP_WORK { 0.0 } else { setup_work }),
        (Method::Rounding, 0.0),
        (Method::Tree(None), 0.0),
        (Method::Linearisation, setup_work),
        (Method::Master(Box::new(Master::new(setting.root.clone()))), setup_work),
        (Method::Dive(None), 0.0),
        (Method::LinearDive(None), setup_work),
        (Method::Pump, setup_work),
        (Method::Repair(Box::default()), setup_work),
    ];
    debug_assert!(matches!(
        (&whole[ROUNDING_ACCOUNT].0, &whole[MASTER_ACCOUNT].0),
        (Method::Rounding, Method::Master(_))
    ));
    let walks = [Means::Relaxation, Means::Tree, Means::Kick, Means::Linearisation].into_iter();
    let walks = walks.chain(has_factor_to_hold.then_some(Means::OneSide));
    let blocks = [Means::Relaxation, Means::Tree, Means::Linearisation].into_iter().filter(|_| setting.is_large);
    let walk = |(means, takes_blocks)| {
        let share = if takes_blocks { INITIAL_BLOCK_SHARE } else { INITIAL_FREE_SHARE };
        (Method::Walk { means, takes_blocks, share, costs: PseudoCosts::default() }, 0.0)
    };
    let walks = walks.map(|means| (means, false)).chain(blocks.map(|means| (means, true))).map(walk);
    let system = System::of(setting).filter(|_| !setting.is_convex).map(Arc::new);
    let sizings = system.into_iter().flat_map(|system| [system.clone(), system]);
    let last_resort = LAST_RESORT_WORK.max(LAST_RESORT_SETUPS * setup_work);
    let methods = whole
        .into_iter()
        .chain(sizings.map(|system| (Method::Sizing(Box::new(Sizing::new(system))), 0.0)))
        .chain(walks)
        .chain([(); 2].map(|()| (Method::AnyPlan(Box::default()), last_resort)));
    let is_proof_late = setting.is_large && setting.controls.method != Global && setup_work > DEAR_SETUP_WORK;
    let accounts = methods
        .map(|(method, setup_work)| Account {
            charged: match method {
                Method::Proof(_) if is_proof_late => LATE_PROOF_TURNS * least_budget,
                Method::Tree(_) | Method::Dive(_) if is_proof_late => least_budget,
                Method::Master(_) if setting.is_large => LATE_MASTER_TURNS * least_budget,
                _ => 0.0,
            },
            overrun: match method {
                Method::Master(_) => (MASTER_OVERRUN - 1.0) * least_budget,
                Method::Walk { takes_blocks: true, .. }
                | Method::Walk { means: Means::OneSide, .. }
                | Method::Sizing(_) => 0.0,
                Method::Walk { .. } => (WALK_OVERRUN_SHARE * least_budget - MOST_GAINING_BUDGET).max(0.0),
                _ => (least_budget - MOST_GAINING_BUDGET).max(0.0),
            },
            method: match method {
                Method::Master(_) if setting.is_large => None,
                Method::Rounding if has_second_root(setting) => None,
                method => Some(method),
            },
            turns: 0,
            setup_work,
            credit: 0.0,
        })
        .collect();
    (accounts, is_proof_late)
}
