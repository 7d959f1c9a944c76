//! The objective and the violation by iteration, as SVG.

use crate::model::Progress;
use crate::report::significant;

const WIDTH: f64 = 520.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 14.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 116.0;
const MOST_POINTS: usize = 1000;
/// Where a violation of zero is drawn on the logarithmic axis.
const LEAST_VIOLATION: f64 = 1e-12;

/// Empty if there is too little to draw.
pub fn history(history: &[Progress]) -> String {
    if history.len() < 2 {
        return String::new();
    }
    let stride = history.len().div_ceil(MOST_POINTS);
    let series = |value: fn(&Progress) -> f64| -> Vec<(f64, f64)> {
        let points = history.iter().rev().step_by(stride).rev().map(|it| (it.iteration as f64, value(it)));
        points.filter(|point| point.1.is_finite()).collect()
    };
    let objective = chart("Objective", &series(|it| it.objective), 0.0, |value| significant(value, 6));
    let violations = series(|it| it.violation.max(LEAST_VIOLATION).log10());
    let violation = chart("Violation", &violations, 1.0, |power| format!("1e{power}"));
    format!(r#"<div class="plots">{objective}{violation}</div>"#)
}

fn chart(title: &str, points: &[(f64, f64)], least_step: f64, label: fn(f64) -> String) -> String {
    let (Some(&(first, _)), Some(&(last, _))) = (points.first(), points.last()) else { return String::new() };
    let levels = ticks(points.iter().map(|point| point.1), least_step);
    let (low, high) = (levels[0], levels[levels.len() - 1]);
    let x = |iteration: f64| LEFT + (RIGHT - LEFT) * (iteration - first) / (last - first).max(1.0);
    let y = |value: f64| BOTTOM - (BOTTOM - TOP) * (value - low) / (high - low);
    let mut drawing = String::new();
    for &level in &levels {
        let (y, text) = (y(level), label(level));
        drawing += &format!(r#"<path class="grid" d="M{LEFT} {y:.1}H{RIGHT}"/>"#);
        drawing += &format!(r#"<text x="{}" y="{:.1}" text-anchor="end">{text}</text>"#, LEFT - 8.0, y + 4.0);
    }
    for iteration in ticks([first, last].into_iter(), 1.0).into_iter().filter(|it| (first..=last).contains(it)) {
        let (x, y) = (x(iteration), BOTTOM + 18.0);
        drawing += &format!(r#"<text x="{x:.1}" y="{y}" text-anchor="middle">{iteration}</text>"#);
    }
    let line: Vec<_> =
        points.iter().map(|&(iteration, value)| format!("{:.1},{:.1}", x(iteration), y(value))).collect();
    format!(
        r#"<figure><figcaption>{title} by iteration</figcaption><svg viewBox="0 0 {WIDTH} {}" role="img" aria-label="{title} by iteration">{drawing}<polyline class="{}" points="{}"/></svg></figure>"#,
        BOTTOM + 24.0,
        title.to_lowercase(),
        line.join(" "),
    )
}

/// At least two round, evenly spaced numbers that take in all the values.
fn ticks(values: impl Iterator<Item = f64> + Clone, least_step: f64) -> Vec<f64> {
    let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
    let rough = (high / 4.0 - low / 4.0).max(1e-5 * high.abs()).max(least_step).max(1e-12);
    let unit = 10f64.powf(rough.log10().floor());
    let step = unit * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * unit >= rough).unwrap_or(10.0);
    let first = (low / step).floor();
    let count = ((high / step).ceil() - first).clamp(1.0, 8.0) as usize;
    (0..=count).map(|tick| (first + tick as f64) * step + 0.0).collect()
}

#[test]
fn ticks_are_round_and_cover_the_values() {
    assert_eq!(ticks([-3.0, 17.0].into_iter(), 0.0), [-5.0, 0.0, 5.0, 10.0, 15.0, 20.0]);
    assert_eq!(ticks([-12.0, -12.0].into_iter(), 1.0), [-12.0, -11.0]);
}
