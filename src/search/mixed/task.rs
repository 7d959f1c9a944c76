//! One turn of one method in the combined search.

use super::lifted::{Lifted, Pool};
use super::linearised::{alternate, pump};
use super::master::Master;
use super::neighbourhood::{Means, Walk};
use super::tree::{Linear, Nonlinear, PseudoCosts, Relaxation, Rule, Tree};
use super::worker::{Place, Point, Worker, start_at};
use crate::lp::MipSettings;
use crate::search::discrete::Region;
use crate::search::multistart::random_start;
use crate::slp::{Effort, Route};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Tree,
    LinearTree,
    Master,
    Dive,
    LinearDive,
    Linearisation,
    Pump,
    Walk(Means),
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tree => "tree",
            Self::LinearTree => "tree of LPs",
            Self::LinearDive => "dive on LPs",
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
pub struct Task<'a> {
    pub method: Method,
    /// How many turns the method has had.
    pub turn: usize,
    pub tree: Option<Tree<Nonlinear>>,
    pub linear_tree: Option<Tree<Linear<'a>>>,
    pub costs: PseudoCosts,
    pub master: Option<Master>,
    pub share: f64,
    pub pool: Pool,
    pub root: Point,
    /// The best solutions, or else the nearest miss.
    pub bases: Vec<Point>,
    pub nodes_left: usize,
}

impl<'a> Task<'a> {
    pub fn run(&mut self, worker: &mut Worker<'a>) {
        match self.method {
            Method::Tree => self.tree.iter_mut().for_each(|tree| grow(tree, self.nodes_left, worker)),
            Method::LinearTree => {
                let mut tree = self.linear_tree.take().unwrap_or_else(|| self.plant(Rule::PseudoCost, worker));
                grow(&mut tree, self.nodes_left, worker);
                self.linear_tree = Some(tree);
            }
            Method::LinearDive => {
                while worker.may_go_on() {
                    let rule = [Rule::Highest, Rule::Highest, Rule::Nearest, Rule::PseudoCost][worker.random.usize(..4)];
                    let mut tree = self.plant(rule, worker);
                    tree.costs = std::mem::take(&mut self.costs);
                    let limit = worker.findings.work + 2.0 * worker.budget;
                    tree.search(50 + 4 * worker.setting.choices.len(), worker, |worker, found| found.is_none() && worker.findings.work < limit);
                    self.costs = tree.costs;
                }
            }
            Method::Master => {
                let known: Vec<&[f64]> = self.bases.iter().take(2).chain([&self.root]).map(Point::values).collect();
                self.master.iter_mut().for_each(|master| master.run(&known, self.nodes_left, worker));
            }
            Method::Dive => self.dive(worker),
            Method::Linearisation => {
                let settings = MipSettings { relative_gap: 1e-3, is_quick: true, is_heuristic: true, ..MipSettings::default() };
                let start = self.relaxed_start(self.turn == 0, worker);
                alternate(start, &worker.setting.root, &mut self.pool, 8, settings, worker);
            }
            Method::Pump => pump(&self.relaxed_start(self.turn == 0, worker), &mut self.pool, worker),
            Method::Walk(means) => {
                let pick = if worker.random.u8(..3) == 0 { worker.random.usize(..self.bases.len()) } else { 0 };
                let base = self.bases.remove(pick);
                self.bases.push(self.root.clone());
                let mut walk = Walk { means, base, guides: &self.bases, pool: self.pool.clone(), share: self.share, costs: std::mem::take(&mut self.costs) };
                walk.run(worker);
                (self.share, self.costs) = (walk.share, walk.costs);
            }
        }
    }

    fn plant(&self, rule: Rule, worker: &Worker<'a>) -> Tree<Linear<'a>> {
        let (setting, mut pool) = (worker.setting, self.pool.clone());
        let mut lifted = Lifted::relaxation(setting, &setting.root, &pool);
        self.bases.iter().take(1).chain([&self.root]).for_each(|point| lifted.touch(point.values(), &mut pool));
        let region = Region::of(&lifted.linear);
        Tree::new(Linear::new(lifted, pool), region, rule, f64::INFINITY)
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
            let relaxation = Nonlinear { start: start.state, is_careful: false };
            let mut tree = Tree::new(relaxation, worker.setting.root.clone(), rule, f64::INFINITY);
            let limit = worker.findings.work + 5.0 * worker.budget;
            tree.search(10 + 2 * worker.setting.choices.len(), worker, |worker, found| found.is_none() && worker.findings.work < limit);
            is_first = false;
        }
    }
}

/// Goes on with the main tree for the worker's budget.
pub fn grow(tree: &mut Tree<impl Relaxation>, nodes_left: usize, worker: &mut Worker) {
    tree.target = tree.target.min(worker.best);
    let before = tree.nodes;
    tree.search(nodes_left, worker, |worker, _| worker.may_go_on());
    worker.findings.nodes += tree.nodes - before;
}
