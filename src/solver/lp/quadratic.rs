//! Clp's method for a convex quadratic objective. It is far less tried than the simplex method, and can abort or go
//! round for ever, so it runs in another process, and its caller checks the point.

use super::apart::{Task, start};
use super::{Algorithm, LinearProgram, LpStatus, Simplex};
use crate::monitor::Monitor;
use crate::platform::Heard;

/// The time that it gets: fixed, and for each row and column.
const SECONDS: f64 = 1.0;
const SECONDS_PER_VECTOR: f64 = 0.002;
/// A distant bound, as a multiple of the largest bound in the program.
const DISTANCE: f64 = 1e3;

/// The entries of a symmetric matrix on and below its diagonal, as column, row and value, in that order.
pub type Triangle = [(u32, u32, f64)];

/// Clp fails on some programs with free columns, and seldom on the same program in each of these forms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum QuadraticForm {
    Plain,
    /// With a distant bound on every column.
    Boxed,
    Scaled,
}

impl QuadraticForm {
    pub const ALL: [Self; 3] = [Self::Plain, Self::Boxed, Self::Scaled];
}

pub enum QuadraticAnswer {
    /// With the pivots that it took.
    Point(Vec<f64>, usize),
    /// The program seems infeasible or unbounded.
    NoPoint,
    /// Clp gave up, died or ran out of time.
    Broken,
}

/// Minimises the costs plus `x' hessian x / 2`.
pub fn minimise_quadratic(
    program: &LinearProgram,
    hessian: &Triangle,
    form: QuadraticForm,
    feastol: f64,
    monitor: &Monitor,
) -> QuadraticAnswer {
    let entries: Vec<_> = hessian.iter().flat_map(|&(column, row, value)| [column.into(), row.into(), value]).collect();
    let lists = [&entries[..], &[f64::from(form as u8), feastol]];
    let Ok(mut child) = start(Task::Quadratic, program, lists) else { return QuadraticAnswer::Broken };
    let monitor = monitor.within(SECONDS + SECONDS_PER_VECTOR * (program.row_count() + program.column_count()) as f64);
    while !monitor.should_stop() {
        match child.listen() {
            Heard::Line(_) | Heard::Nothing => {}
            Heard::Died => break,
            Heard::Answer(mut values) => match values.pop() {
                None => break,
                Some(_) if values.is_empty() => return QuadraticAnswer::NoPoint,
                Some(pivots) => return QuadraticAnswer::Point(values, pivots as usize),
            },
        }
    }
    QuadraticAnswer::Broken
}

/// What the other process does.
pub(super) fn run(program: &LinearProgram, entries: &[f64], settings: &[f64]) -> Vec<f64> {
    let (form, feastol) = (QuadraticForm::ALL[settings[0] as usize], settings[1]);
    let hessian =
        &Vec::from_iter(entries.as_chunks().0.iter().map(|&[column, row, value]| (column as u32, row as u32, value)));
    let mut simplex = Simplex::for_tolerance(feastol);
    simplex.set_scaling(form == QuadraticForm::Scaled);
    simplex.load(program);
    if form == QuadraticForm::Boxed {
        let bounds = [&program.row_lower, &program.row_upper, &program.column_lower, &program.column_upper];
        let far = DISTANCE
            * bounds
                .into_iter()
                .flatten()
                .filter(|bound| bound.is_finite())
                .fold(1.0, |largest, bound| bound.abs().max(largest));
        let within = |bounds: &[f64]| Vec::from_iter(bounds.iter().map(|bound| bound.clamp(-far, far)));
        simplex.set_column_bounds(&within(&program.column_lower), &within(&program.column_upper));
    }
    simplex.add_hessian(hessian);
    match simplex.pivot(Algorithm::Primal, &Monitor::default()) {
        LpStatus::Optimal => [simplex.values(), &[simplex.pivots as f64]].concat(),
        LpStatus::Infeasible | LpStatus::Unbounded => vec![0.0],
        LpStatus::Stopped | LpStatus::Failed => Vec::new(),
    }
}

#[test]
fn the_hessian_is_halved_and_its_mirror_is_implied() {
    // The gradient of x^2 + xy + y^2 - 4x - 5y is zero at (1, 2), which the row cuts off.
    let mut program = LinearProgram::new(vec![f64::NEG_INFINITY], vec![2.0]);
    [-4.0, -5.0].into_iter().for_each(|cost| program.add_column(cost, -9.0, 9.0, [(0, 1.0)]));
    let hessian = [(0, 0, 2.0), (0, 1, 1.0), (1, 1, 2.0)];
    for form in QuadraticForm::ALL {
        let answer = minimise_quadratic(&program, &hessian, form, 1e-6, &Monitor::default());
        assert!(
            matches!(answer, QuadraticAnswer::Point(x, _) if (x[0] - 0.5).abs() < 1e-6 && (x[1] - 1.5).abs() < 1e-6)
        );
    }
}
