//! A problem rewritten as linear rows over its variables and further columns, each of which one small term defines.
//! It is built once. Every solution of the problem extends to a point that satisfies all of it.

mod builder;
mod multiplied;
mod needs;
mod products;
mod ratios;
mod structure;
mod sums;
mod tapes;

use super::cone::Cone;
use super::{Bound, Empty};
use crate::interpreter::slopes;
use crate::interval::{Interval, Region, Tape};
use crate::model::{Binary, Body, NodeId, Problem, Row, Variable};
use crate::solver::presolve::{Convexity, Curvature, Entries, Network, Propagator, Relation, Rule, Sides};
use builder::Builder;
use multiplied::MultipliedRow;
use rustc_hash::FxHashMap;

/// How far a value may miss a whole number through rounding.
const WHOLE_MARGIN: f64 = 1e-6;
/// The steepest slope of a linearisation, and how far its point may be moved inwards to find one.
const STEEPEST: f64 = 1e8;
const NUDGES: [f64; 5] = [0.0, 1e-6, 1e-4, 1e-2, 0.1];

/// `column = rule`.
pub struct Term {
    pub column: u32,
    pub rule: Rule,
    /// The sides from which the column is pressed: `upper` if a value below the term's would help some row.
    pub needs: Sides,
    /// Whether a multiplied row holds the column, which then gains from rows on both sides.
    pub is_tied: bool,
    /// What is known of a curve over the whole root box.
    pub curvature: Curvature,
}

/// `side * (scale * column + offset - node) >= 0`, where `side * node` is convex in the problem's variables.
pub struct Surface {
    pub line: Line,
    pub node: NodeId,
    pub side: f64,
}

/// `scale * column + offset`.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub column: u32,
    pub scale: f64,
    pub offset: f64,
}

pub struct LinearRow {
    pub entries: Entries,
    pub bounds: Interval,
}

pub struct Lifting<'a> {
    pub problem: &'a Problem,
    /// The problem's variables, and then a domain for each further column.
    pub columns: Vec<Variable>,
    /// The problem's rows, then those that define sums, and from `first_multiplied` on, equalities times a column.
    pub rows: Vec<LinearRow>,
    pub first_multiplied: usize,
    pub(super) multiplied: Vec<MultipliedRow>,
    pub(super) cones: Vec<Cone>,
    /// To minimise.
    pub objective: Body,
    /// Each after the terms of its operands.
    pub terms: Vec<Term>,
    pub(super) surfaces: Vec<Surface>,
    /// A range for each column, and last for the objective. So are all boxes here.
    pub root: Region,
    /// A point strictly inside the variables' part of `root`.
    pub(super) interior: Vec<f64>,
    /// Whether the objective is its constant plus a whole number at every solution.
    has_whole_objective: bool,
    propagator: Propagator,
}

impl<'a> Lifting<'a> {
    /// `convexity` must hold within `region`.
    pub fn new(problem: &'a Problem, region: &Region, convexity: &Convexity, feastol: f64) -> Self {
        let mut builder = Builder::new(problem, region, convexity);
        let mut objective = builder.function(problem.objective());
        objective.scale(problem.sense.sign());
        let bodies: Vec<Body> = (0..problem.rows.len()).map(|row| builder.function(problem.body(row))).collect();
        let of_row = |(body, row): (&Body, &Row)| LinearRow {
            entries: body.linear.as_slice().into(),
            bounds: Interval::new(row.lower, row.upper) - Interval::point(body.constant),
        };
        let mut rows: Vec<LinearRow> = bodies.iter().zip(&problem.rows).map(of_row).collect();
        let on_sums: Vec<LinearRow> = rows.iter().filter_map(|row| builder.on_known_sum(row)).collect();
        builder.narrow_quotients(&rows, feastol);
        let (equalities, multiplied) = builder.multiply_rows(&rows);
        let Builder { mut columns, mut terms, mut surfaces, ranges: mut root, .. } = builder;
        let as_relation = |(row, LinearRow { entries, bounds }): (u32, &LinearRow)| Relation::Row {
            row,
            entries: entries.clone(),
            bounds: *bounds,
            unit: 1.0,
        };
        let define = |slot, rule| Relation::Definition { slot, rule, node: None, is_certain: true };
        let mut relations: Vec<Relation> = terms.iter().map(|term| define(term.column, term.rule.clone())).collect();
        relations.extend((0..).zip(rows.iter().chain(&on_sums)).map(as_relation));
        relations.extend(problem.ordered_sets.iter().cloned().map(Relation::OrderedSet));
        relations.push(define(columns.len() as u32, Rule::Sum(objective.constant, objective.linear.as_slice().into())));
        root.push(Interval::ALL);
        columns.push(Variable::new(f64::NEG_INFINITY, f64::INFINITY));
        let propagator = Propagator::new(Network::new(columns.clone(), relations), feastol);
        columns.pop();
        let mut narrowed = root.clone();
        // A conflict comes to light again in the first box that is narrowed in full.
        if propagator.narrow(&mut narrowed, None, &mut 0.0).is_ok() {
            root = narrowed;
        }
        let (places, mut sides): (FxHashMap<u32, usize>, _) =
            (terms.iter().map(|term| term.column).zip(0..).collect(), convexity.sides.clone());
        let mut cones = Vec::new();
        for (row, Sides { lower, upper }) in rows.iter().zip(&mut sides) {
            for (sign, is_needed) in [(-1.0, lower), (1.0, upper)].into_iter().filter(|side| *side.1) {
                let cone = Cone::of(row, sign, &root, |column| places.get(&column).map(|&place| &terms[place]));
                *is_needed = cone.is_none();
                cones.extend(cone);
            }
        }
        needs::mark(&mut terms, &mut surfaces, &cones, &rows, &objective, &sides, &root);
        rows.extend(terms.iter().filter_map(Term::as_row));
        let tied = equalities
            .iter()
            .flat_map(|row| row.entries.iter())
            .chain(multiplied.iter().flat_map(|row| &row.product.linear));
        for &place in tied.filter_map(|entry| places.get(&entry.0)) {
            terms[place].is_tied |= matches!(terms[place].rule, Rule::Binary(Binary::Multiply, ..));
        }
        let first_multiplied = rows.len();
        rows.extend(equalities);
        let is_whole = |&(j, cost): &(u32, f64)| columns[j as usize].domain.is_integer() && cost.fract() == 0.0;
        let has_whole_objective = objective.linear.iter().all(is_whole);
        let interior = root.head(problem.variables.len()).interior();
        Self {
            problem,
            columns,
            rows,
            first_multiplied,
            multiplied,
            cones,
            objective,
            terms,
            surfaces,
            root,
            interior,
            has_whole_objective,
            propagator,
        }
    }

    /// Propagates through a box, keeping every solution whose objective is below `target`. `changed` lists the columns
    /// that were restricted since it was last narrowed, if it has been. The bound is at most `target`.
    pub fn narrow(&self, region: &mut Region, changed: Option<&[usize]>, target: f64, work: &mut f64) -> Bound {
        let (objective, limit) = (self.columns.len(), self.highest_below(target));
        let mut changed = changed.map(<[usize]>::to_vec);
        if limit < region.upper[objective] {
            region.upper[objective] = limit;
            changed.iter_mut().for_each(|changed| changed.push(objective));
        }
        match self.propagator.narrow(region, changed.as_deref(), work) {
            Ok(()) => self.bound(region.lower[objective]),
            Err(conflict) => Empty::from(conflict).into(),
        }
        .at_most(target)
    }

    /// The narrowed box of the solutions whose variables are within `region`. `None` if there are none.
    pub fn enclose(&self, region: &Region, work: &mut f64) -> Option<Region> {
        let mut both = self.root.intersection(region);
        let changed: Vec<usize> = (0..region.dimension()).filter(|&j| both.range(j) != self.root.range(j)).collect();
        (!self.narrow(&mut both, Some(&changed), f64::INFINITY, work).is_empty()).then_some(both)
    }

    /// The box that the terms alone give, with no help from rows.
    pub fn extend(&self, region: &Region) -> Region {
        let mut ranges: Region =
            region.ranges().chain(std::iter::repeat(Interval::ALL)).take(self.root.dimension()).collect();
        for term in &self.terms {
            let range = term.rule.range(|operand| ranges.range(operand as usize));
            ranges.set(term.column as usize, range.unwrap_or(Interval::ALL));
        }
        ranges
    }

    /// A point of the problem with each further column at its term's value, or NaN if it has none.
    pub fn lift(&self, x: &[f64]) -> Vec<f64> {
        let mut z = x[..self.problem.variables.len()].to_vec();
        z.resize(self.columns.len(), f64::NAN);
        self.terms.iter().for_each(|term| z[term.column as usize] = term.value(&z));
        z
    }

    /// The objective at a point of the problem, if the point seems to meet every row to within `tolerance`.
    pub fn objective_if_valid(&self, x: &[f64], tolerance: f64) -> Option<f64> {
        let z = self.lift(x);
        let total = |entries: &[(u32, f64)]| {
            let parts = entries.iter().map(|&(column, weight)| weight * z[column as usize]);
            parts.fold((0.0, 1.0), |(total, size), part: f64| (total + part, part.abs().max(size)))
        };
        let holds = |row: &LinearRow| {
            let (value, size) = total(&row.entries);
            (row.bounds.nearest(value) - value).abs() <= tolerance * size
        };
        let objective = self.objective.constant + total(&self.objective.linear).0;
        (objective.is_finite() && self.rows[..self.problem.rows.len()].iter().all(holds)).then_some(objective)
    }

    /// The columns whose ranges the relaxation rests on, since a term in them is not convex where it is pressed.
    pub fn nonconvex_operands(&self) -> Vec<u32> {
        let mut operands = Vec::new();
        for term in
            self.terms.iter().filter(|term| super::separate::sides(term.needs).any(|side| !term.is_convex(side)))
        {
            term.rule.for_each_operand(|operand| operands.push(operand));
        }
        operands.sort_unstable();
        operands.dedup();
        operands
    }

    /// The highest objective that is still a gain on `target`.
    pub(super) fn highest_below(&self, target: f64) -> f64 {
        let steps = (target - self.objective.constant - WHOLE_MARGIN).ceil() - 1.0;
        if self.has_whole_objective { (steps + WHOLE_MARGIN + self.objective.constant).min(target) } else { target }
    }

    /// For a limit on the objective that has been checked.
    pub(super) fn bound(&self, value: f64) -> Bound {
        let steps = (value - self.objective.constant - WHOLE_MARGIN).ceil();
        let whole = (Interval::point(steps) + Interval::point(self.objective.constant)).lower;
        Bound::proved(if self.has_whole_objective && value.is_finite() { value.max(whole) } else { value })
    }

    pub fn is_integer(&self, column: u32) -> bool {
        self.columns[column as usize].domain.is_integer()
    }
}

impl Term {
    /// Whether tangents alone can follow `side` times the term, anywhere in the root box.
    pub fn is_convex(&self, side: f64) -> bool {
        match self.rule {
            Rule::Sum(..) => true,
            Rule::Binary(Binary::Multiply, a, b) => a == b && side > 0.0,
            Rule::Binary(Binary::Max, ..) => side > 0.0,
            Rule::Binary(Binary::Min, ..) => side < 0.0,
            _ => self.curvature.scaled(side).convex,
        }
    }

    /// At the operands' values in `z`; NaN if it has none there.
    pub fn value(&self, z: &[f64]) -> f64 {
        let at = |operand: u32| z[operand as usize];
        let value = match self.rule {
            Rule::Sum(constant, ref entries) => {
                entries.iter().fold(constant, |total, &(j, weight)| total + weight * at(j))
            }
            Rule::Binary(operator, a, b) => operator.apply(at(a), at(b)),
            Rule::Tape(ref tape) => tape.value(at),
            Rule::Unary(..) | Rule::If(..) => unreachable!("these are lifted as tapes"),
        };
        if value.is_finite() { value } else { f64::NAN }
    }

    /// The tangent plane at a lifted point, or just beside it where a slope is infinite. It need not be a relaxation.
    pub fn linearised(&self, z: &[f64], region: &Region) -> Option<Body> {
        let (at, value) = (|column: u32| z[column as usize], z[self.column as usize]);
        let slope_by = |tape: &Tape, input: u32| {
            let (range, x) = (region.range(input as usize), at(input));
            let inwards =
                if x - range.lower <= range.upper - x { 1.0 } else { -1.0 } * range.width().min(x.abs().max(1.0));
            let slope = |share: f64| {
                let jet = tape.jet(input, Interval::point(x + share * inwards), |other| Interval::point(at(other)))?;
                Some(jet.slope.middle()).filter(|slope| slope.abs() <= STEEPEST)
            };
            Some((input, NUDGES.into_iter().find_map(slope)?))
        };
        let linear = match self.rule {
            Rule::Binary(operator, a, b) => [a, b].into_iter().zip(slopes::binary(operator, at(a), at(b))).collect(),
            Rule::Tape(ref tape) => tape.inputs().map(|input| slope_by(tape, input)).collect::<Option<Vec<_>>>()?,
            _ => return None,
        };
        let constant = value - linear.iter().map(|&(column, slope)| slope * at(column)).sum::<f64>();
        (constant.is_finite() && linear.iter().all(|entry| entry.1.abs() <= STEEPEST)).then(|| Body {
            constant,
            linear,
            terms: Vec::new(),
        })
    }

    fn as_row(&self) -> Option<LinearRow> {
        let Rule::Sum(constant, entries) = &self.rule else { return None };
        let entries = entries.iter().copied().chain([(self.column, -1.0)]).collect();
        Some(LinearRow { entries, bounds: Interval::point(-constant) })
    }
}
