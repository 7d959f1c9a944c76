//! `marginal`, the parameters that matter most, and the ranges of a linear model.

use crate::support::{Folder, assert_close, seeds, solve};
use fastrand::Rng;
use serde_json::Value;
use slpc::Model;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Linear,
    /// Small whole numbers, so that many limits and costs tie.
    Degenerate,
    Nonlinear,
    Corners,
    Integer,
    Logic,
}

const PARAMETERS: i64 = 12;

/// The parameters stand in costs, coefficients, limits, bounds, formulae and other parameters.
fn model(kind: Kind, maximize: bool, random: &mut Rng) -> String {
    let mut p = || format!("p[{}]", random.i64(1..=PARAMETERS));
    let mut text = format!("param p[1..{PARAMETERS}]; param scale default p[1] + 1; fn twice(a) = a + a;\n");
    text += &format!("param room[i in 1..3] = {} + twice(p[i + 3]);\n", p());
    text += &format!("var x[i in 1..3] >= 0, <= room[i]; var y >= -{}, <= 9; var spare >= 0; var on binary;\n", p());
    text += &format!("let load = {} * x[1] + {} * x[2] + x[3];\n", p(), p());
    let mut cost = format!("30 * spare - {} * x[1] - scale * x[2] - {} * x[3] + {} * y + {}", p(), p(), p(), p());
    text += &format!("constraint a: load <= 3 * {} + y + spare;\n", p());
    text += &format!("constraint b: {} <= x[1] + x[2] + spare <= {} + 3;\n", p(), p());
    text += &format!("constraint c: x[3] / {} <= x[1] + {};\n", p(), p());
    match kind {
        Kind::Linear | Kind::Degenerate => {}
        Kind::Nonlinear => {
            cost += &format!(" + sum((x[i] - {})^2 for i in 1..3) + exp({} * y / 4)", p(), p());
            text += &format!("constraint d: x[1]^2 + {} * x[2]^2 <= sqrt({}) * 3;\n", p(), p());
        }
        Kind::Corners => {
            cost += &format!(" + 4 * abs(x[1] - {}) + {} * max(0, load - {}, y)", p(), p(), p());
            text += &format!("constraint d: x[2] <= min({}, {}, 2.5);\n", p(), p());
        }
        Kind::Integer => {
            cost += &format!(" + {} * on", p());
            text += &format!("constraint d: x[2] + x[3] <= {} + {} * on;\n", p(), p());
        }
        Kind::Logic => {
            cost += &format!(" + {} * on", p());
            text += &format!("constraint d: if on == 1 then x[2] <= 2 * {} and x[3] <= {} else x[2] == 0;\n", p(), p());
            text += &format!("constraint e: {} * x[1] <= load + y <= 4 * {} + x[1] or spare >= 5;\n", p(), p());
        }
    }
    if !matches!(kind, Kind::Integer | Kind::Logic) {
        text = text.replace(" var on binary;", "");
    }
    let objective = if maximize { format!("maximize z: -({cost});") } else { format!("minimize z: {cost};") };
    format!("{text}{objective}\nreport worth[i in 1..{PARAMETERS}]: value = marginal(p[i]);")
}

#[test]
fn marginals_agree_with_differences_of_solves() {
    use Kind::*;
    for seed in seeds(24) {
        let kind = [Linear, Degenerate, Nonlinear, Corners, Integer, Logic][seed as usize % 6];
        let mut random = Rng::with_seed(seed);
        let text = model(kind, seed / 6 % 2 == 0, &mut random);
        let draw = |_| if kind == Degenerate { random.i64(1..=3) as f64 } else { 0.5 + 2.5 * random.f64() };
        let values: Vec<_> = (0..PARAMETERS).map(draw).collect();
        let mut model = Model::from_text(&text).unwrap();
        model.set_control("mipgap", 1e-9).unwrap();
        model.set_control("starts", 1).unwrap();
        let mut solve = |moved: usize, step: f64| {
            let values = values.iter().enumerate().map(|(at, value)| value + if at == moved { step } else { 0.0 });
            model.set_values("p", (1..=PARAMETERS).zip(values)).unwrap();
            model.solve().unwrap()
        };
        let (base, step) = (solve(0, 0.0), if kind == Nonlinear { 1e-3 } else { 1e-4 });
        let said: String = base.messages().iter().map(ToString::to_string).collect();
        for (position, (_, marginal)) in base.report("worth", "value").unwrap().into_iter().enumerate() {
            let slpc::Value::Number(marginal) = marginal else { panic!("{text}") };
            let [fall, rise] = [-step, step]
                .map(|step| (solve(position, step).objective().unwrap() - base.objective().unwrap()) / step);
            let is_near = |a: f64, b: f64| (a - b).abs() <= 5e-3 * a.abs().max(1.0);
            let place =
                format!("seed {seed}, p[{}] in {values:?}: {marginal}, not {fall} and {rise}\n{text}", position + 1);
            let is_warned =
                |remark: &str| said.contains(&format!("`p[{}]`: {remark}", position + 1)) || said.contains(" more");
            match kind {
                Degenerate if is_near(marginal, rise) => assert!(is_near(fall, rise) || is_warned(""), "{place}"),
                Degenerate => assert!(
                    is_warned("a rise and a fall may") && (marginal - fall) * (rise - marginal) > -0.01,
                    "{place}"
                ),
                _ => {
                    assert!([fall, fall.midpoint(rise), rise].iter().any(|&slope| is_near(marginal, slope)), "{place}")
                }
            }
        }
    }
}

fn figures(result: &Value) -> Vec<f64> {
    result["reports"][0]["rows"][0].as_array().unwrap().iter().map(|cell| cell.as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_worth(model: &str, expected: &[f64], remark: Option<&str>) {
    let result = solve(model, &[]);
    assert_eq!(figures(&result).len(), expected.len());
    figures(&result).into_iter().zip(expected).for_each(|(found, &expected)| assert_close(found, expected, 1e-4));
    let said = result["diagnostics"].to_string();
    assert!(remark.map_or(!said.contains("W0723"), |remark| said.contains(remark)), "{said}");
}

#[test]
fn a_one_sided_marginal_is_that_of_a_rise_and_says_so() {
    let limits = "param a = 5; param b = 5; var x >= 0, <= a; maximize z: 3 * x; constraint c: x <= b;
        report r: marginal(a), marginal(b);";
    assert_worth(limits, &[0.0, 0.0], Some("`b`: 0 if it rises, 3 if it falls"));
    assert_worth(&limits.replace("b = 5", "b = 6"), &[3.0, 0.0], None);
    let costs = "param c[1..2] = [4, 4]; var x[1..2] >= 0; minimize z: sum(c[i] * x[i] for i in 1..2);
        constraint d: sum(x) >= 10; report r: marginal(c[1]), marginal(c[2]);";
    assert_worth(costs, &[0.0, 0.0], Some("`c[2]`: 0 if it rises, 10 if it falls"));
    let full = "param need = 10; var x <= 10; minimize z: 2 * x; constraint d: x >= need; report r: marginal(need);";
    assert_worth(full, &[2.0], Some("2 if it falls; no solution nearby if it rises"));
}

#[test]
fn a_tie_is_found_when_most_of_the_best_points_agree_on_the_marginal() {
    // The best points form a flat triangle. Its two far corners both have x = 0, and only the third shows the tie.
    for (width, side) in [(100, "-"), (100, "+"), (1000, "-"), (1000, "+")] {
        let model = format!(
            "param cost = 0; var x >= 0; var y; minimize z: cost * x; report r: marginal(cost);
            constraint left: {width} * x {side} y <= {width}; constraint right: {width} * x - ({side}y) <= {width};"
        );
        assert_worth(&model, &[0.0], Some("`cost`: 0 if it rises, 1 if it falls"));
    }
}

#[test]
fn a_marginal_follows_corners_tables_blocks_and_units() {
    let quota =
        "param quota = 40; var use_ >= 0; maximize z: 3 * use_ - 10 * max(0, use_ - quota); report r: marginal(quota);";
    assert_worth(quota, &[3.0], None);
    let curve =
        "param xs[1..3] = [0, 4, 8]; param ys[1..3] = [0, 12, 14]; var x >= 0, <= 8; maximize z: interp(x, xs, ys) - x;
        report r: marginal(xs[2]), marginal(ys[2]), marginal(ys[3]);";
    assert_worth(curve, &[-1.0, 1.0, 0.0], None);
    let plant = "unit USD; param size = 2, unit t; param base = 1; param price[1..2] default 3 * base, unit USD/kg;
        block Store(room) { var held >= 0, <= room, unit kg; } block store[i in 1..2] = Store(i * size);
        maximize z: sum(price[i] * store[i].held for i in 1..2), unit USD;
        report r: marginal(size), marginal(price[2]), marginal(base);";
    assert_worth(plant, &[9000.0, 4000.0, 18000.0], None);
    assert_eq!(solve(plant, &[])["reports"][0]["units"][0], "USD/t");
    assert_close(figures(&solve(plant, &["--set", "price[2]=3"]))[2], 6000.0, 1e-9);
}

#[test]
fn a_marginal_of_anything_else_is_refused() {
    for (asked, hint) in
        [("marginal(c)", "dual(c)"), ("marginal(x)", "reduced_cost(x)"), ("marginal(2 * p)", "not a parameter")]
    {
        let model = format!("param p = 1; var x; minimize z: x; constraint c: x >= p; report r: {asked};");
        let run = Folder::with(&[("m.slpm", &model)]).run(&["check", "m.slpm"]);
        assert!(run.code == 1 && run.stderr.contains(hint), "{run:?}");
    }
}

const WORKSHOP: &str = "param price[1..2] = [3, 5]; param hours[1..3] = [4, 12, 18]; var x[1..2] >= 0;
    maximize z: sum(price[i] * x[i] for i in 1..2); constraint a: x[1] <= hours[1]; constraint b: 2 * x[2] <= hours[2];
    constraint c: 3 * x[1] + 2 * x[2] <= hours[3];";

#[test]
fn sensitivity_ranks_the_parameters_and_ranges_a_linear_model() {
    assert!(solve(WORKSHOP, &[]).get("sensitivity").is_none());
    let result = solve(WORKSHOP, &["--sensitivity"]);
    let shown = |table: usize, columns: usize| {
        let cell =
            |cell: &Value| cell.as_f64().map_or_else(|| cell.as_str().unwrap().to_owned(), |it| format!("{it:.2}"));
        let row = |row: &Value| row.as_array().unwrap()[..columns].iter().map(cell).collect::<Vec<_>>().join(" ");
        result["sensitivity"][table]["rows"].as_array().unwrap().iter().map(row).collect::<Vec<_>>()
    };
    assert_eq!((&shown(0, 2)[0][..], &shown(0, 2)[3][..]), ("price[2] 0.30", "price[1] 0.06"));
    assert_eq!(shown(1, 4), ["x[1] 3.00 0.00 7.50", "x[2] 5.00 2.00 Infinity"]);
    assert_eq!(shown(2, 5), ["a 4.00 2.00 Infinity 0.00", "b 12.00 6.00 18.00 1.50", "c 18.00 12.00 24.00 1.00"]);
}
