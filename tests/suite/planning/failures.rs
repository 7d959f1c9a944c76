//! Why did it fail?

use crate::support::Folder;

/// Solves a model that has no solution, and looks for `shown` and `hidden` in what is said of it.
#[track_caller]
fn assert_explains(model: &str, arguments: &[&str], shown: &[&str], hidden: &[&str]) {
    let run = Folder::with(&[("model.slpm", model)]).run(&[&["solve", "model.slpm"], arguments].concat());
    assert_eq!(run.code, 3, "{}{}", run.stdout, run.stderr);
    shown.iter().for_each(|words| assert!(run.stderr.contains(words), "no `{words}` in:\n{}", run.stderr));
    hidden.iter().for_each(|words| assert!(!run.stderr.contains(words), "`{words}` in:\n{}", run.stderr));
}

const PLANTS: &str = r#"set Plants = {"North", "South", "Idle"};
var made[Plants] >= 0;
constraint capacity[p in Plants]: made[p] <= 40;
constraint demand: made["North"] + made["South"] >= 100;
constraint bystander: made["Idle"] + made["North"] >= 5;
"#;

#[test]
fn a_linear_conflict_is_listed_by_name_index_and_line_with_its_mend() {
    let shown = [
        "3 constraints cannot hold together",
        "model.slpm:3",
        r#"capacity["North"]: made["North"] <= 40"#,
        r#"capacity["South"]"#,
        "makes the model feasible: relax `demand` by 20, from >= 100 to >= 80",
    ];
    assert_explains(PLANTS, &[], &shown, &["bystander", r#"capacity["Idle"]"#, "local"]);
}

#[test]
fn the_suggested_change_gives_a_solution() {
    let mended = crate::support::solve(&PLANTS.replace(">= 100", ">= 80"), &[]);
    assert_eq!(mended["status"], "optimal");
    assert_explains(&PLANTS.replace(">= 100", ">= 80.01"), &[], &["by 0.01, from >= 80.01 to >= 80"], &[]);
}

#[test]
fn separate_conflicts_are_each_shown() {
    let model = format!("{PLANTS}var stock <= 3;\nconstraint reserve: 2 * stock >= 8;\n");
    assert_explains(&model, &[], &["`demand` by 20", "`reserve` by 2", "stock <= 3"], &["makes the model feasible"]);
}

#[test]
fn a_conflict_is_found_among_thousands_of_rows() {
    let model = "set T = 1..3000;\nvar made[T] >= 0, <= 10;\nvar stock[0..3000] >= 0, <= 15;
constraint balance[t in T]: stock[t] == stock[t - 1] + made[t] - (if t == 2000 then 30 else 9);";
    let shown = ["balance[2000]", "made[2000] <= 10", "stock[1999] <= 15", "stock[2000] >= 0", "by 5"];
    assert_explains(model, &[], &shown, &["balance[1999]", "balance[2001]"]);
}

#[test]
fn a_nonlinear_conflict_is_labelled_local() {
    let model = "var x >= -10, <= 10;\nvar y >= -10, <= 10;\nvar z >= 0;
constraint disc: x^2 + y^2 <= 2;\nconstraint far: x + y >= 3;\nconstraint bystander: z * z + x >= 4;";
    let shown = ["E0702", "local", "2 constraints", "disc: ... <= 2", "far: x + y >= 3", "relax `far` by 1"];
    assert_explains(model, &[], &shown, &["bystander", "x <= 10", "cut short"]);
}

#[test]
fn integer_infeasibility_is_said_plainly() {
    let model = "var trucks integer, >= 0, <= 9;\nvar vans integer, >= 0, <= 9;
constraint load: 45 <= 20 * trucks <= 50;\nconstraint bystander: vans + trucks >= 1;";
    let shown = ["if fractions are allowed, but has none with whole numbers", "trucks is an integer", "`load` by 5"];
    assert_explains(model, &[], &shown, &["bystander", "vans is"]);
}

#[test]
fn an_unbounded_model_names_the_variables_that_run_away() {
    let model = "var bought >= 0;\nvar sold >= 0;\nvar stored >= 0;\nvar other >= 0, <= 5;
maximize profit: 3 * sold - 2 * bought + other;\nconstraint balance: sold + stored == bought;";
    let shown = ["`profit` improves without limit", "bought rises", "sold rises"];
    assert_explains(model, &[], &shown, &["stored rises", "other rises"]);
    assert_explains("var x >= 0, <= 1e30;\nmaximize gain: x;", &[], &["x rises without limit"], &[]);
    let curved = "var x init -1;\nvar y >= 0, <= 2;\nminimize cost: x^3 + y;";
    assert_explains(curved, &[], &["x falls without limit"], &["y rises"]);
}

#[test]
fn a_stopped_solve_names_what_did_not_settle_and_bad_scaling() {
    let model = "var x init 30;\nvar y init 20;
constraint steep: 1e12 * (x^5 + y^3 + x * y) == 3e12;\nconstraint curve: x^3 - y^5 + x * y == 1;";
    let shown = ["W0705", "curve is off by", "had not settled", "W0706", "steep has coefficients of 1e12"];
    assert_explains(model, &["-O", "iterlimit=1", "-O", "starts=1"], &shown, &[]);
}

#[test]
fn a_conflict_that_propagation_misses_is_found_in_a_large_model() {
    let model = "set T = 1..2000;\nvar x[T];\nvar y[T];
constraint total[t in T]: x[t] + y[t] >= 3;\nconstraint step[t in 2..2000]: x[t] - x[t - 1] <= 1;
constraint ceiling: x[1500] + y[1500] <= 2;";
    assert_explains(model, &[], &["2 constraints cannot hold", "total[1500]", "ceiling:"], &["step["]);
}

#[test]
fn an_objective_with_no_value_within_the_limits_is_pointed_at() {
    let model = "var level;\nconstraint low: level <= 3;\nmaximize benefit: ln(level - 5);";
    assert_explains(model, &[], &["E0707", "model.slpm:3:", "has no value"], &[]);
    assert_explains("var x fix 0;\nminimize cost: 1 / x;", &[], &["E0601"], &["badly scaled"]);
}

#[test]
fn a_model_with_no_best_point_shows_no_objective() {
    for model in ["var x;\nminimize cost: x;\nconstraint crossed: 7 <= x <= 6;", "var x;\nminimize cost: x;"] {
        let run = Folder::with(&[("model.slpm", model)]).run(&["solve", "model.slpm"]);
        assert!(run.code == 3 && !run.stdout.contains("\nobjective"), "{run:?}");
        assert!(crate::support::solve(model, &[])["objective"].is_null());
    }
}

#[test]
fn a_nonlinear_conflict_is_found_among_many_rows() {
    let model = "set T = 1..300;\nvar x[T] >= 0, <= 10, init 1;\nvar y[T] >= 0, <= 10, init 1;
constraint area[t in T]: x[t] * y[t] >= (if t == 200 then 30 else 4);\nconstraint rim[t in T]: x[t] + y[t] <= 10;";
    assert_explains(model, &[], &["E0702", "2 constraints", "area[200]", "rim[200]"], &["area[201]"]);
}
