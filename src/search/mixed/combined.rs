//! The default strategy: methods take turns, and those that pay get more of the work.
//!
//! Each turn is planned from the results that are a fixed number of turns before it, and work is counted rather than
//! timed. So neither the number of threads nor their timing changes the answer.

use super::crew::Crew;
use super::lifted::Pool;
use super::master::Master;
use super::neighbourhood::Means;
use super::record::Record;
use super::setting::Setting;
use super::task::{Method, Task};
use super::tree::{Linear, Nonlinear, PseudoCosts, Rule, Tree};
use super::worker::{Findings, Point, Worker};
use crate::model::{Binary, Node};
use crate::monitor::Monitor;
use crate::slp::tune;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How many turns may be under way at once.
const LOOKAHEAD: usize = 3;

struct Account {
    method: Method,
    turns: usize,
    /// Work divided by the weight that the method had at the time. The least goes next.
    charged: f64,
    /// Rises with each gain and fades with each turn.
    credit: f64,
    share: f64,
    costs: PseudoCosts,
    under_way: usize,
}

struct Planner<'a> {
    setting: &'a Setting<'a>,
    root: Point,
    accounts: Vec<Account>,
    tree: Option<Tree<Nonlinear>>,
    linear_tree: Option<Tree<Linear<'a>>>,
    master: Option<Master>,
    pool: Pool,
    turns: usize,
    /// The work of the root's relaxation.
    unit: f64,
}

pub fn search<'a>(setting: &'a Setting<'a>, root: Point, record: &mut Record, monitor: &Monitor<'a>) {
    let mut planner = Planner::new(setting, root, record.work);
    let is_over = Arc::new(AtomicBool::new(false));
    let quiet = monitor.silent().cancelled_by(is_over.clone());
    let is_parallel = setting.problem.is_thread_safe() && !monitor.wants_detail();
    std::thread::scope(|scope| {
        let mut crew = Crew::new(scope, if is_parallel { setting.controls.thread_count().min(LOOKAHEAD) } else { 1 });
        while cpu() < tune("CPU", 1e9) && record.best() > tune("GOAL", -1e99) && !record.is_over() && !planner.has_stalled(record) {
            while crew.under_way() < LOOKAHEAD
                && let Some((mut task, budget)) = planner.plan(record)
            {
                let monitor = if task.method == Method::Tree && !is_parallel { monitor.clone() } else { quiet.clone() };
                let (seed, best) = (planner.turns as u64, record.best());
                crew.give(move || {
                    let began = cpu();
                    let mut worker = Worker::new(setting, &monitor, seed);
                    (worker.budget, worker.best, worker.name) = (budget, best, task.method.name());
                    if !monitor.should_stop() {
                        task.run(&mut worker);
                    }
                    if tune("TRACE", 0.0) > 0.0 { eprintln!("TASK {:28} budget {:.3} work {:.3} secs {:.3} nodes {} its {} sols {} best {} -> {} share {:.2}", task.method.name(), budget / 1e9, worker.findings.work / 1e9, cpu() - began, worker.findings.nodes, worker.findings.iterations, worker.findings.solutions.len(), best, worker.findings.solutions.iter().map(|s| s.0.objective).fold(f64::INFINITY, f64::min), task.share); }
                    (task, budget, worker.finish())
                });
            }
            let Some((task, budget, findings)) = crew.take() else { break };
            planner.settle(task, budget, findings, record);
            record.report();
        }
        is_over.store(true, Ordering::Relaxed);
        // What was under way counts only after a time limit or an interrupt, which timing decides anyway.
        while monitor.should_stop()
            && let Some((_, _, findings)) = crew.take()
        {
            record.enter(findings);
        }
    });
}

impl<'a> Planner<'a> {
    fn new(setting: &'a Setting<'a>, root: Point, unit: f64) -> Self {
        let nodes = setting.problem.formulas.nodes();
        let has_products =
            nodes.iter().any(|node| matches!(node, Node::Binary(Binary::Multiply | Binary::Divide, a, b) if a != b))
                && (0..setting.is_choice.len()).any(|j| setting.prepared.is_nonlinear[j] && !setting.is_choice[j]);
        let walks = [Means::Relaxation, Means::Tree, Means::Kick, Means::Linearisation, Means::OneSide];
        let walks = walks.into_iter().filter(|&means| has_products || means != Means::OneSide).map(Method::Walk);
        let methods =
            [Method::Tree, Method::LinearTree, Method::Master, Method::Linearisation, Method::Dive, Method::LinearDive, Method::Pump].into_iter().chain(walks);
        Self {
            setting,
            accounts: methods
                .map(|method| Account { method, turns: 0, charged: 0.0, credit: 0.0, share: 0.3, costs: PseudoCosts::default(), under_way: 0 })
                .collect(),
            tree: Some(Tree::new(Nonlinear { start: root.state.clone(), is_careful: true }, setting.root.clone(), Rule::PseudoCost, f64::INFINITY)),
            master: Some(Master::new(setting.root.clone())),
            linear_tree: None,
            pool: Pool::default(),
            root,
            turns: 0,
            unit,
        }
    }

    /// Once a search has finished, the others go on only for a while, in case a local solve misled it.
    fn has_stalled(&self, record: &Record) -> bool {
        let patience =
            if self.setting.is_convex && !record.elite.is_empty() { 0.0 } else { tune("STALL", 1e6) * self.size() };
        record.has_finished
            && record.work - record.work_at_last_gain
                >= patience.max(2.0 * record.work_at_last_gain * f64::from(!self.setting.is_convex))
    }

    fn size(&self) -> f64 {
        (self.setting.prepared.nonzeros() * self.setting.choices.len().clamp(3, 30)) as f64
    }

    /// Zero if the method has nothing to do.
    fn weight(&self, account: &Account, record: &Record) -> f64 {
        let has_solution = !record.elite.is_empty();
        let base = match (account.method, self.setting.is_convex) {
            (Method::Tree, _) if self.tree.as_ref().is_none_or(|tree| tree.open_count() == 0) => 0.0,
            (Method::Master, _)
                if self.master.as_ref().is_none_or(|master| master.is_exhausted || master.has_given_up) =>
            {
                0.0
            }
            (Method::Walk(_), _) if !has_solution && record.nearest_miss.is_none() => 0.0,
            (Method::LinearTree, _) if account.under_way > 0 || self.linear_tree.as_ref().is_some_and(|tree| tree.open_count() == 0) => 0.0,
            (Method::Pump, _) if has_solution => 0.0,
            (Method::Walk(_), _) if !has_solution => 0.3,
            (Method::Master | Method::LinearTree, true) => 2.0,
            (Method::Walk(Means::Relaxation), true) => 3.0,
            (Method::Tree, true) => 0.5,
(Method::LinearDive, _) if has_solution => 0.3,
            (Method::Walk(Means::Tree | Means::Kick), true) => 0.3,
            (_, true) if has_solution => 0.0,
            (Method::Linearisation | Method::Walk(Means::Linearisation), _) => 0.6,
            _ => 1.0,
        };
        let base = if (tune("OFF", 0.0) as u32 >> self.accounts.iter().position(|a| a.method == account.method).unwrap()) & 1 == 1 { 0.0 } else { base };
        base * (1.0 + 3.0 * account.credit)
    }

    fn plan(&mut self, record: &Record) -> Option<(Task<'a>, f64)> {
        let weights: Vec<f64> = self.accounts.iter().map(|account| self.weight(account, record)).collect();
        let ready = (0..weights.len()).filter(|&index| weights[index] > 0.0);
        let index = ready.min_by(|&a, &b| self.accounts[a].charged.total_cmp(&self.accounts[b].charged))?;
        let budget = (record.work / tune("SLICE", 50.0)).clamp(1e7, 2e9).max(self.unit.min(5e9));
        self.turns += 1;
        let account = &mut self.accounts[index];
        account.charged += budget / weights[index];
        account.turns += 1;
        account.under_way += 1;
        let task = Task {
            method: account.method,
            turn: account.turns - 1,
            tree: self.tree.take_if(|_| account.method == Method::Tree),
            master: self.master.take_if(|_| account.method == Method::Master),
            linear_tree: self.linear_tree.take_if(|_| account.method == Method::LinearTree),
            costs: account.costs.clone(),
            share: account.share,
            pool: self.pool.clone(),
            root: self.root.clone(),
            bases: if record.elite.is_empty() {
                record.nearest_miss.iter().cloned().collect()
            } else {
                record.elite.clone()
            },
            nodes_left: record.nodes_left(),
        };
        Some((task, budget))
    }

    fn settle(&mut self, task: Task<'a>, budget: f64, findings: Findings, record: &mut Record) {
        let excess = (findings.work - budget).max(0.0);
        let has_improved = record.enter(findings);
        if let Some(tree) = task.tree {
            record.take_from_tree(&tree);
            self.tree = Some(tree);
        }
        if let Some(tree) = task.linear_tree {
            record.take_from_tree(&tree);
            self.linear_tree = Some(tree);
        }
        if let Some(master) = task.master {
            record.bound = record.bound.max(master.bound);
            record.has_finished |= master.is_exhausted && !self.setting.is_convex;
            self.pool = master.pool.clone();
            self.master = Some(master);
        }
        if let Some(index) = self.accounts.iter().position(|account| account.method == task.method) {
            let weight = self.weight(&self.accounts[index], record).max(0.3);
            let account = &mut self.accounts[index];
            account.charged += excess / weight;
            account.credit = 0.7 * account.credit + 0.5 * f64::from(has_improved);
            (account.share, account.costs) = (task.share, task.costs);
            account.under_way -= 1;
        }
    }
}

fn cpu() -> f64 {
    [libc::RUSAGE_SELF, libc::RUSAGE_CHILDREN].map(|who| unsafe {
        let mut u: libc::rusage = std::mem::zeroed();
        libc::getrusage(who, &mut u);
        (u.ru_utime.tv_sec + u.ru_stime.tv_sec) as f64 + (u.ru_utime.tv_usec + u.ru_stime.tv_usec) as f64 * 1e-6
    }).iter().sum()
}
