//! One turn of one method in the combined search.

use super::branching::Rule;
use super::lifted::Pool;
use super::linearised::{alternate, pump};
use super::master::Master;
use super::neighbourhood::{Means, Walk};
use super::tree::Tree;
use super::worker::{Place, Point, Worker, start_at};
use crate::lp::MipSettings;
use crate::search::multistart::random_start;
use crate::slp::{Effort, Route};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Tree,
    Master,
    Dive,
    Linearisation,
    Pump,
    Walk(Means),
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tree => "tree",
            Self::Master => "outer approximation",
            Self::Dive => "dive",
            Self::Linearisation => "linearisation",
            Self::Pump => "feasibility pump",
            Self::Walk(Means::Tree) => "neighbourhood tree",
            Self::Walk(Means::Kick) => "forced change",
            Self::Walk(Means::Relaxation) => "neighbourhood relaxation",
            Self::Walk(Means::OneSide) => "one factor held",
            Self::Walk(Means::Linearisation) => "neighbourhood linearisation",
        }
    }
}

/// It takes with it, and brings back, whatever its method keeps between turns.
pub struct Task {
    pub method: Method,
    /// How many turns the method has had.
    pub turn: usize,
    pub tree: Option<Tree>,
    pub master: Option<Master>,
    pub share: f64,
    pub pool: Pool,
    pub root: Point,
    /// The best solutions, or else the nearest miss.
    pub bases: Vec<Point>,
    pub nodes_left: usize,
}

impl Task {
    pub fn run(&mut self, worker: &mut Worker) {
        match self.method {
            Method::Tree => self.tree.iter_mut().for_each(|tree| grow(tree, self.nodes_left, worker)),
            Method::Master => {
                let known: Vec<&[f64]> = self.bases.iter().take(2).chain([&self.root]).map(Point::values).collect();
                self.master.iter_mut().for_each(|master| master.run(&known, self.nodes_left, worker));
            }
            Method::Dive => self.dive(worker),
            Method::Linearisation => {
                let settings = MipSettings { relative_gap: 1e-3, is_quick: true, ..MipSettings::default() };
                let start = self.relaxed_start(self.turn == 0, worker);
                alternate(start, &worker.setting.root, &mut self.pool, 8, settings, worker);
            }
            Method::Pump => pump(&self.relaxed_start(self.turn == 0, worker), &mut self.pool, worker),
            Method::Walk(means) => {
                let pick = if worker.random.u8(..3) == 0 { worker.random.usize(..self.bases.len()) } else { 0 };
                let base = self.bases.remove(pick);
                self.bases.push(self.root.clone());
                let mut walk = Walk { means, base, guides: &self.bases, pool: self.pool.clone(), share: self.share };
                walk.run(worker);
                self.share = walk.share;
            }
        }
    }

    /// The root's relaxation, or for a problem that may have others, one from a random start.
    fn relaxed_start(&self, is_first: bool, worker: &mut Worker) -> Point {
        let (setting, root) = (worker.setting, &worker.setting.root);
        if is_first || setting.is_convex {
            return self.root.clone();
        }
        let known = self.bases.first().unwrap_or(&self.root).values();
        let start = start_at(random_start(setting.prepared, &root.lower, &root.upper, known, &mut worker.random));
        let route = if worker.random.bool() { Route::Slp } else { Route::Barrier };
        let point = worker.relax(&start, root, Place::Depth(0), Effort { route, iterations: 150, ..Effort::COLD });
        if point.is_valid() || !self.root.is_valid() && point.violation.is_finite() { point } else { self.root.clone() }
    }

    fn dive(&self, worker: &mut Worker) {
        let mut is_first = self.turn == 0;
        while worker.may_go_on() {
            let start = self.relaxed_start(is_first, worker);
            let rule = if is_first || worker.random.u8(..3) > 0 { Rule::Highest } else { Rule::Nearest };
            let mut tree = Tree::new(worker.setting.root.clone(), start.state, rule, f64::INFINITY);
            let limit = 10 + 2 * worker.setting.choices.len();
            while tree.open_count() > 0
                && tree.nodes < limit
                && !worker.monitor.should_stop()
                && tree.step(worker).is_none()
            {}
            is_first = false;
        }
    }
}

/// Goes on with the main tree for the worker's budget.
pub fn grow(tree: &mut Tree, nodes_left: usize, worker: &mut Worker) {
    tree.target = tree.target.min(worker.best);
    let before = tree.nodes;
    while tree.open_count() > 0 && tree.nodes - before < nodes_left && worker.may_go_on() {
        tree.step(worker);
    }
    worker.findings.nodes += tree.nodes - before;
}
