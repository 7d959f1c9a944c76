//! Large neighbourhood search: holds most choices as they are in a solution, and searches the rest.

use super::lifted::{Lifted, Pool};
use super::linearised::{alternate, around};
use super::setting::Setting;
use super::tree::{Linear, Nonlinear, PseudoCosts, Relaxation, Rule, Tree};
use super::worker::{Point, Worker, start_at};
use crate::lp::MipSettings;
use crate::model::{Binary, Node, NodeId};
use crate::search::discrete::{Region, Split, cutoff};
use crate::search::multistart::perturbed_start;
use fastrand::Rng;

/// How a neighbourhood is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Means {
    Tree,
    /// A dive, after forcing one choice to change.
    Kick,
    /// A tree of LPs on the relaxation.
    Relaxation,
    /// The same with one factor of each product held, which makes it exact.
    OneSide,
    Linearisation,
}

pub struct Walk<'a> {
    pub means: Means,
    pub base: Point,
    /// Points to cross the base with: the root's relaxation and other solutions.
    pub guides: &'a [Point],
    pub pool: Pool,
    /// The share of the choices that is set free. It grows while searches finish, and shrinks while they do not.
    pub share: f64,
    pub costs: PseudoCosts,
}

impl Walk<'_> {
    pub fn run(&mut self, worker: &mut Worker) {
        let setting = worker.setting;
        while worker.may_go_on() {
            let count = (self.share * (0.7 + 0.6 * worker.random.f64()) * setting.choices.len() as f64).ceil() as usize;
            let is_free = self.free_choices(count.max(2), setting, &mut worker.random);
            let mut region = setting.root.clone();
            setting
                .choices
                .iter()
                .filter(|&&j| !is_free[j])
                .for_each(|&j| setting.hold(&mut region, j, self.base.values()));
            let (found, has_finished) = self.search(region, &is_free, worker);
            let factor = if has_finished && found.is_none() {
                1.12
            } else if has_finished {
                1.0
            } else {
                0.85
            };
            self.share = (factor * self.share).clamp(2.0 / (setting.choices.len() + 2) as f64, 1.0);
            self.base = found.unwrap_or(self.base.clone());
        }
    }

    fn target(&self, setting: &Setting) -> f64 {
        if self.base.is_valid() { cutoff(self.base.objective, setting.controls.mipgap) } else { f64::INFINITY }
    }

    fn free_choices(&self, count: usize, setting: &Setting, random: &mut Rng) -> Vec<bool> {
        let x = self.base.values();
        let mut order = setting.choices.clone();
        random.shuffle(&mut order);
        match random.u8(..8) {
            0 => {}
            1 | 2 if !self.guides.is_empty() => {
                let guide = self.guides[random.usize(..self.guides.len())].values();
                order.sort_by_key(|&j| !setting.differs(j, x, guide));
            }
            kind => order = connected(setting, &order, count, kind % 2 == 0, random),
        }
        let mut is_free = vec![false; x.len()];
        order.into_iter().take(count).for_each(|j| is_free[j] = true);
        is_free
    }

    /// Returns a better point if it finds one, and whether it finished.
    fn search(&mut self, mut region: Region, is_free: &[bool], worker: &mut Worker) -> (Option<Point>, bool) {
        let (setting, x) = (worker.setting, self.base.values());
        match self.means {
            Means::OneSide => hold_one_side(setting, &mut region, x, &mut worker.random),
            Means::Relaxation if !setting.is_convex && worker.random.u8(..3) == 0 => {
                let radius = 0.5 * worker.random.f64();
                let near = around(setting, &region, x, |_| radius);
                // A flow must still be able to stop.
                (0..x.len()).for_each(|j| {
                    region.restrict(
                        j,
                        if region.lower[j] == 0.0 { 0.0 } else { near.lower[j] },
                        if x[j] == 0.0 { f64::INFINITY } else { near.upper[j] },
                    )
                });
            }
            _ => {}
        }
        if !worker.propagate(&mut region) {
            return (None, true);
        }
        let target = self.target(setting);
        let (found, has_finished) = match self.means {
            Means::Tree | Means::Kick => self.by_tree(region, is_free, worker),
            Means::Relaxation | Means::OneSide => self.by_relaxation(&region, worker),
            Means::Linearisation => {
                let settings = MipSettings { nodes: 100, relative_gap: 1e-4, is_quick: true, is_heuristic: true, ..MipSettings::default() };
                let found = alternate(self.base.clone(), &region, &mut self.pool, 3, settings, worker);
                (found, worker.random.bool())
            }
        };
        let is_better = |point: &Point| match point.is_valid() {
            true => point.objective < target,
            false => !self.base.is_valid() && point.violation < self.base.violation,
        };
        (found.filter(is_better), has_finished)
    }

    fn by_tree(&mut self, mut region: Region, is_free: &[bool], worker: &mut Worker) -> (Option<Point>, bool) {
        let (setting, x) = (worker.setting, self.base.values());
        let open: Vec<usize> =
            setting.integers.iter().copied().filter(|&j| is_free[j] && !region.is_fixed(j)).collect();
        if self.means == Means::Kick
            && let Some(&variable) = worker.random.choice(&open)
        {
            let up =
                x[variable] <= region.lower[variable] || x[variable] < region.upper[variable] && worker.random.bool();
            let below = x[variable].round() - f64::from(!up);
            region.take_half(setting.problem, Split::Variable { variable, below, above: below + 1.0 }, up);
        }
        let mut start = x.to_vec();
        if !setting.is_convex {
            if worker.random.u8(..3) == 0 {
                start = perturbed_start(setting.prepared, &region.lower, &region.upper, x, &mut worker.random);
            }
            if self.means == Means::Tree {
                for &j in open.iter().filter(|&&j| setting.prepared.is_nonlinear[j]) {
                    start[j] = region
                        .clamp(j, x[j] + 2.0 * worker.random.f64() - 1.0)
                        .midpoint(region.clamp(j, 1.0 + region.lower[j]).midpoint(x[j]));
                }
            }
        }
        let (rule, nodes) = if self.means == Means::Kick { (Rule::Highest, 8) } else { (Rule::PseudoCost, 30) };
        let relaxation = Nonlinear { start: start_at(start), is_careful: false };
        let mut tree = Tree::new(relaxation, region, rule, self.target(setting));
        let found = self.explore(&mut tree, nodes, worker);
        (found, tree.open_count() == 0 && (self.means == Means::Tree || tree.nodes < 2))
    }

    fn explore(&mut self, tree: &mut Tree<impl Relaxation>, nodes: usize, worker: &mut Worker) -> Option<Point> {
        let limit = worker.findings.work + 2.0 * worker.budget;
        std::mem::swap(&mut tree.costs, &mut self.costs);
        let found = tree.search(nodes, worker, |worker, _| worker.findings.work < limit);
        std::mem::swap(&mut tree.costs, &mut self.costs);
        found
    }

    fn by_relaxation(&mut self, region: &Region, worker: &mut Worker) -> (Option<Point>, bool) {
        let (setting, mut pool) = (worker.setting, self.pool.clone());
        let mut lifted = Lifted::relaxation(setting, region, &pool);
        lifted.touch(self.base.values(), &mut pool);
        worker.findings.work += 3.0 * setting.propagator.work();
        if worker.random.u8(..6) == 0 {
            lifted.keep_distance(self.base.values(), 0.0, f64::from(worker.random.u8(2..12)));
        }
        let region = Region::of(&lifted.linear);
        let mut tree = Tree::new(Linear::new(lifted, pool), region, Rule::PseudoCost, self.target(setting));
        if self.means == Means::Relaxation {
            tree.relaxation.note(setting, &self.base);
        }
        (self.explore(&mut tree, crate::slp::tune("LN", 200.0) as usize, worker), tree.open_count() == 0)
    }
}

/// Choices in the order in which a walk over short rows meets them, from one or more of the `seeds`.
fn connected(setting: &Setting, seeds: &[usize], count: usize, is_scattered: bool, random: &mut Rng) -> Vec<usize> {
    let prepared = setting.prepared;
    let (mut is_met, mut is_row_met) = (vec![false; prepared.variable_count()], vec![false; prepared.row_count()]);
    let (mut chosen, mut waiting, mut seeds) = (Vec::new(), std::collections::VecDeque::new(), seeds.iter().copied());
    let (longest, mut group_end) = ((count / 2).max(20), 0);
    while chosen.len() < count {
        if waiting.is_empty() || is_scattered && chosen.len() >= group_end {
            let Some(seed) = seeds.find(|&seed| !is_met[seed]) else { break };
            (waiting, is_met[seed], group_end) = ([seed].into(), true, chosen.len() + count / random.usize(2..6) + 1);
            chosen.push(seed);
        }
        let Some(variable) = waiting.pop_front() else { break };
        let mut rows: Vec<usize> = prepared.rows_of(variable).filter(|&row| !is_row_met[row]).collect();
        random.shuffle(&mut rows);
        for row in rows.into_iter().filter(|&row| prepared.variables_of(row).count() <= longest) {
            if is_scattered && chosen.len() >= group_end {
                break;
            }
            is_row_met[row] = true;
            for j in prepared.variables_of(row).filter(|&j| !std::mem::replace(&mut is_met[j], true)) {
                waiting.push_back(j);
                chosen.extend(setting.is_choice[j].then_some(j));
            }
        }
    }
    chosen
}

/// Fixes continuous variables at `x` until no product has two free continuous factors, and no other node that is not
/// convex or concave has any.
fn hold_one_side(setting: &Setting, region: &mut Region, x: &[f64], random: &mut Rng) {
    let formulas = &setting.problem.formulas;
    let used = formulas.reachable(setting.problem.all_terms());
    let free_in = |root: NodeId, region: &Region| {
        let (mut waiting, mut free, mut visits) = (vec![root], Vec::new(), 0);
        while let Some(node) = waiting.pop().filter(|_| visits < 500) {
            visits += 1;
            match formulas.node(node) {
                Node::Variable(j) if !setting.is_choice[j as usize] && !region.is_fixed(j as usize) => {
                    free.push(j as usize)
                }
                _ => formulas.for_each_operand(node, |operand| waiting.push(operand)),
            }
        }
        free
    };
    let (style, mut nodes) =
        (random.u8(..5), (0..used.len() as u32).map(NodeId).filter(|node| used[node.index()]).collect::<Vec<_>>());
    random.shuffle(&mut nodes);
    for node in nodes {
        if let Node::Binary(Binary::Multiply | Binary::Divide, a, b) = formulas.node(node)
            && a != b
        {
            let (first, second) = (free_in(a, region), free_in(b, region));
            let zeros = |side: &[usize]| side.iter().filter(|&&j| x[j] == 0.0).count();
            let holds_first = match style {
                0 => first < second,
                1 => first > second,
                2 => random.bool(),
                _ if zeros(&first) == zeros(&second) => (first < second) == (style == 3),
                _ => zeros(&first) < zeros(&second),
            };
            if !first.is_empty() && !second.is_empty() {
                for j in if holds_first { first } else { second } {
                    let value = region.clamp(j, x[j]);
                    region.restrict(j, value, value);
                }
            }
        }
    }
}
