//! Logic in constraints, ranked objectives and exact `interp`.

use super::assert_refused;
use crate::support::{Folder, Run, assert_close, assert_solved, field, seeds, solve};
use fastrand::Rng;

const RANGE: i64 = 3;

/// A formula with its truth at each point, where `x` and `y` are whole and `a` and `b` binary.
type Formula = (String, Box<dyn Fn([i64; 4]) -> bool>);

fn comparison(random: &mut Rng) -> Formula {
    let mut weights = [0; 4];
    (0..random.usize(1..=3)).for_each(|_| weights[random.usize(..4)] = [-2, -1, 1, 1, 3][random.usize(..5)]);
    let (product, bound, sign) = (i64::from(random.u8(..6) == 0), random.i64(-1..=3), random.usize(..6));
    let terms = weights.iter().zip(["x", "y", "a", "b"]).map(|(weight, name)| format!("{weight} * {name}"));
    let text = format!(
        "{} + {product} * x * y {} {bound}",
        terms.collect::<Vec<_>>().join(" + "),
        ["<=", ">=", "==", "<", ">", "!="][sign]
    );
    let holds = move |point: [i64; 4]| {
        let value = weights.iter().zip(point).map(|(weight, value)| weight * value).sum::<i64>()
            + product * point[0] * point[1];
        [value <= bound, value >= bound, value == bound, value < bound, value > bound, value != bound][sign]
    };
    (text, Box::new(holds))
}

fn formula(random: &mut Rng, depth: usize) -> Formula {
    if depth == 0 || random.u8(..4) == 0 && depth < 3 {
        let (switch, value) = (random.usize(2..4), random.i64(0..2));
        let literal: Formula =
            (format!("{} == {value}", ["a", "b"][switch - 2]), Box::new(move |at| at[switch] == value));
        return if random.u8(..3) == 0 { literal } else { comparison(random) };
    }
    let [(p, first), (q, second), (r, third)] = [(); 3].map(|()| formula(random, depth - 1));
    match random.u8(..7) {
        0 => (format!("({p} and {q})"), Box::new(move |at| first(at) && second(at))),
        1 => (format!("({p} or {q})"), Box::new(move |at| first(at) || second(at))),
        2 => (format!("({p} or {q} or {r})"), Box::new(move |at| first(at) || second(at) || third(at))),
        3 => (format!("({p} => {q})"), Box::new(move |at| !first(at) || second(at))),
        4 => (format!("(not {p})"), Box::new(move |at| !first(at))),
        5 => (format!("(if {p} then {q})"), Box::new(move |at| !first(at) || second(at))),
        _ => {
            (format!("(if {p} then {q} else {r})"), Box::new(move |at| if first(at) { second(at) } else { third(at) }))
        }
    }
}

#[test]
fn random_logic_agrees_with_enumeration() {
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let (rules, costs) = ([3, 2].map(|depth| formula(&mut random, depth)), [(); 4].map(|()| random.i64(-5..=5)));
        let [p, q, r, s] = costs;
        let model = format!(
            "var x integer, >= -{RANGE}, <= {RANGE}; var y integer, >= -{RANGE}, <= {RANGE}; var a binary; var b binary;
            minimize cost: {p} * x + {q} * y + {r} * a + {s} * b; constraint one: {} and true; constraint two: {} and true;",
            rules[0].0, rules[1].0
        );
        let whole = || -RANGE..=RANGE;
        let points =
            whole().flat_map(|x| whole().flat_map(move |y| (0..4).map(move |both| [x, y, both / 2, both % 2])));
        let valid = points.filter(|&point| rules.iter().all(|rule| rule.1(point)));
        let best = valid.map(|point| costs.iter().zip(point).map(|(cost, value)| cost * value).sum::<i64>()).min();
        let result = solve(&model, &["-O", "method=global", "-O", "threads=1"]);
        let found = result["objective"].as_f64().map(|objective| objective.round() as i64);
        assert_eq!(
            (result["status"].as_str().unwrap(), found),
            (if best.is_some() { "optimal" } else { "infeasible" }, best),
            "{model}"
        );
    }
}

/// Every pair of branches is an LP of its own, written without logic.
#[test]
fn random_continuous_choices_agree_with_solving_each_branch() {
    for seed in seeds(40).step_by(3) {
        let mut random = Rng::with_seed(seed);
        let bounds = [">= -9, <= 9", ">= -9, <= 1e13", ">= -9"][random.usize(..3)];
        let head = format!(
            "var x {bounds}; var y {bounds}; minimize cost: {} * x + {} * y;",
            random.u8(1..5),
            random.u8(1..5)
        );
        let mut side = || {
            format!(
                "{} * x + {} * y {} {}",
                random.i8(-3..=3),
                random.i8(1..=3),
                ["<=", ">=", ">=", "=="][random.usize(..4)],
                random.i8(-6..=6)
            )
        };
        let rules = [(); 2].map(|()| [(); 2].map(|()| [side(), side()]));
        let lp = |pair: usize| {
            let rows = rules[0][pair / 2].iter().chain(&rules[1][pair % 2]).enumerate();
            solve(&(head.clone() + &rows.map(|(at, row)| format!("constraint c{at}: {row};")).collect::<String>()), &[])
                ["objective"]
                .as_f64()
        };
        let logic = rules
            .iter()
            .enumerate()
            .map(|(at, [a, b])| format!("constraint c{at}: {} or {};", a.join(" and "), b.join(" and ")));
        let model = head.clone() + &logic.collect::<String>();
        match ((0..4).filter_map(lp).reduce(f64::min), solve(&model, &[])) {
            (Some(best), result) => assert!(
                result["status"] == "optimal" && (result["objective"].as_f64().unwrap() - best).abs() < 1e-4,
                "{model}\n{best} {result}"
            ),
            (None, result) => assert_eq!(result["status"], "infeasible", "{model}"),
        }
    }
}

const UNITS: &str = "set U = 1..2; param low[U] = [10, 50]; param high[U] = [30, 100]; var on[U] binary; var rate[U];
    minimize cost: sum((50 + 50 * u) * on[u] + 2 * rate[u] for u in U);
    constraint range[u in U]: if on[u] == 1 then low[u] <= rate[u] <= high[u] else rate[u] == 0;
    constraint demand: sum(rate) >= 40;";

#[test]
fn results_name_no_helper_and_a_dual_is_that_of_the_branch_in_force() {
    let result = solve(&format!("{UNITS} constraint lot: rate[2] <= 20 or rate[2] >= 45;"), &[]);
    assert_solved(&result, "optimal", 250.0);
    let count = |list: &str| result[list].as_array().unwrap().len();
    assert_eq!((count("variables"), count("constraints")), (4, 4));
    assert_close(result["constraints"][1]["dual"].as_f64().unwrap(), 2.0, 1e-9);
    assert_close(field(&result, "lot", "activity"), -5.0, 1e-9);
    assert_eq!((field(&result, "lot", "dual"), field(&result, "demand", "dual")), (0.0, 0.0));
}

#[test]
fn a_chain_with_variables_at_its_ends_has_the_dual_of_its_binding_side() {
    for (sense, objective, dual) in [("minimize", 125.0, -0.125), ("maximize", 162.5, -0.125)] {
        let model = format!(
            "var hard >= 0; var soft >= 0; let made = hard + soft; {sense} cost: hard + 2 * soft;
            constraint volume: made == 100; constraint spec: 3 * made <= 8 * hard <= 6 * made;"
        );
        let result = solve(&model, &[]);
        assert_solved(&result, "optimal", objective);
        assert_close(field(&result, "spec", "dual"), dual, 1e-9);
    }
}

#[test]
fn a_branch_that_is_off_needs_no_value() {
    for (formula, best) in
        [("ln(feed - 4)", 0.0), ("sqrt(-1 - feed)", 0.0), ("feed / (feed - feed^2)", 0.0), ("4 * ln(ln(feed))", 0.0)]
    {
        let model = format!(
            "var on binary; var feed >= 0, <= 10; var made >= 0, <= 5; maximize profit: made - feed - 9 * on;
            constraint run: if on == 1 then made <= {formula} else feed == 0 and made == 0;"
        );
        assert_solved(&solve(&model, &[]), "optimal", best);
    }
    let paying = "var on binary; var feed >= 0, <= 10; var made >= 0, <= 5; maximize profit: 6 * made - feed - on;
        constraint run: if on == 1 then made <= ln(feed) else feed == 0 and made == 0;";
    assert_solved(&solve(paying, &[]), "optimal", 6.0 * 6_f64.ln() - 7.0);
}

#[test]
fn logic_needs_no_bounds_to_be_solved_but_needs_them_to_be_exported() {
    let model = "param most default inf; var rent binary; var made >= 0, <= most; var bought >= 0, <= most;
        minimize cost: 2 * made + 5 * bought + 400 * rent; constraint plant: rent == 0 => made <= 40;
        constraint lot: bought == 0 or bought >= 50; constraint demand: made + bought >= 300;";
    let folder = Folder::with(&[("m.slpm", model)]);
    assert_solved(&solve(model, &[]), "optimal", 1000.0);
    let refused = folder.run(&["build", "m.slpm", "-o", "m.mps"]);
    assert!(refused.code == 1 && refused.stderr.contains("`made` needs a bound"), "{refused:?}");
    for copy in ["c.mps", "c.nl", "c.slpm"] {
        assert_eq!(folder.run(&["build", "m.slpm", "--set", "most=1000", "-o", copy]).code, 0);
        assert_solved(&folder.run(&["solve", copy, "--json"]).json(), "optimal", 1000.0);
    }
    assert!(folder.read("c.slpm").contains("bought == 0 or bought >= 50"));
}

#[test]
fn a_solve_with_logic_is_saved_and_resumed() {
    let folder = Folder::with(&[("m.slpm", &format!("{UNITS} constraint lot: rate[2] <= 20 or rate[2]^2 >= 3600;"))]);
    assert_solved(&folder.run(&["solve", "m.slpm", "--json", "--save", "s"]).json(), "optimal", 270.0);
    assert_solved(&folder.run(&["solve", "m.slpm", "--json", "--resume", "s"]).json(), "optimal", 270.0);
}

#[test]
fn an_explanation_names_the_logical_constraint() {
    let model = "var x >= 0, <= 20; var y >= 0; constraint batch: x == 0 or x >= 25; constraint need: x >= 5; constraint other: y <= 3;";
    let run = Folder::with(&[("m.slpm", model)]).run(&["solve", "m.slpm", "--json", "--quiet"]);
    assert_eq!(run.json()["status"], "infeasible");
    assert!(run.stderr.contains("batch: one of its branches") && run.stderr.contains("relax"), "{}", run.stderr);
}

#[test]
fn data_decides_what_it_can_and_both_branches_meet_at_a_boundary() {
    let lagged = "var x[1..3] >= 1; minimize z: sum(x); constraint c[t in 1..3]: t == 1 or x[t] >= 2 * x[t - 1];";
    assert_solved(&solve(lagged, &[]), "optimal", 7.0);
    let step = "var x fix 5; var y >= 0; minimize z: y; constraint c: if x + y > 6 then y >= 1 else y >= 3;";
    assert_solved(&solve(step, &[]), "optimal", 1.0);
    assert_refused(&[("m.slpm", "var x; var y; constraint c: x => y;")], &["E0313", "`>=`"]);
    let deep = format!("var x; constraint c: {} x <= 0;", "if x >= 1 then x <= 2 else ".repeat(5000));
    assert_refused(&[("m.slpm", &deep)], &["limited to 200 levels"]);
}

#[test]
fn objectives_are_ranked() {
    let model = "var made >= 0, <= 90; var bought >= 0, <= 20; var short >= 0; var spare >= 0, <= 7;
        minimize shortfall: short; minimize cost: made + 5 * bought; maximize idle: spare;
        constraint demand: made + bought + short >= 120; report r: paid = cost;";
    let values =
        |result: &serde_json::Value| [0, 1, 2].map(|rank| result["objectives"][rank]["value"].as_f64().unwrap());
    let result = solve(model, &[]);
    assert_solved(&result, "optimal", 10.0);
    assert_eq!((values(&result), result["reports"][0]["rows"][0][0].as_f64()), ([10.0, 190.0, 7.0], Some(190.0)));
    let loose = solve(&model.replace("maximize idle: spare;", ""), &["-O", "mipgap=0.1"]);
    let [shortfall, cost] = [0, 1].map(|rank| loose["objectives"][rank]["value"].as_f64().unwrap());
    assert!(shortfall <= 11.0 && cost < 187.0 && loose["status"] == "optimal", "{loose}");
}

#[test]
fn an_integer_search_is_exact_on_a_broken_line() {
    let model = "set P = 1..5; param xs[P] = [0, 2, 4, 6, 8]; param ys[P] = [0, 5, 1, 6, 2]; set U = 1..12; var x[U] >= 0, <= 8;
        var n integer; maximize z: sum(interp(x[u], xs, ys) for u in U); constraint c: sum(x) == n; constraint d: n <= 37;";
    let run = Run::of(&mut Folder::with(&[("m.slpm", model)]).fast_command(&["solve", "m.slpm", "--json"]));
    assert_solved(&run.json(), "optimal", 63.0);
}
