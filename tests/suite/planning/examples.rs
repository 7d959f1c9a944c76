//! The examples and the tutorial. Objectives are those that SCIP finds for the same models.

use crate::support::{Folder, Run, assert_close, assert_solved, field, project};
use serde_json::Value;
use std::f64::consts::PI;
use std::fs;

const BLEND_MARGIN: f64 = 2104.75304;

/// Solves an example, which must give no warning.
fn solve(example: &str) -> Value {
    let model = project(&format!("examples/{example}.slpm"));
    let run = Run::of(&mut Folder::with(&[]).fast_command(&["solve", &model, "--json", "--quiet"]));
    assert_eq!((run.code, run.stderr.as_str()), (0, ""));
    run.json()
}

#[test]
fn the_tank_has_the_shape_that_calculus_gives() {
    let result = solve("first");
    let radius = (90.0 * 500.0 / (2.0 * PI * 140.0)).cbrt();
    assert_close(field(&result, "radius", "value"), radius, 1e-5);
    assert_close(result["objective"].as_f64().unwrap(), 6.0 * PI * 140.0 * radius * radius, 1e-6);
}

#[test]
fn blend() {
    assert_solved(&solve("blend/blend"), "locally_optimal", BLEND_MARGIN);
}

#[test]
fn water_network() {
    assert_solved(&solve("water/water"), "locally_optimal", 93.23976);
}

#[test]
fn heat_exchanger_network() {
    assert_solved(&solve("heat/heat"), "optimal", 136.90432);
}

#[test]
fn the_refinery_stops_its_cracker_in_the_short_month() {
    let result = solve("refinery/refinery");
    assert_solved(&result, "optimal", 60.94539);
    let is_off = |entry: &&Value| entry["name"] == "on" && entry["value"].as_f64().unwrap() < 0.5;
    let off: Vec<_> = result["variables"].as_array().unwrap().iter().filter(is_off).map(|it| &it["index"]).collect();
    assert_eq!(off, [&serde_json::json!(["Cracker", "May"])]);
}

/// The tutorial's fenced blocks of one kind.
fn blocks(kind: &str) -> Vec<String> {
    let page = fs::read_to_string(project("docs/tutorial.md")).unwrap();
    page.split("```").filter_map(|block| block.strip_prefix(kind)?.strip_prefix('\n')).map(str::to_owned).collect()
}

fn follow_tutorial(pieces: &[String], arguments: &[&str]) -> Run {
    let folder = Folder::with(&[("blend.slpm", &pieces.concat())]);
    for table in ["components.csv", "grades.csv", "interactions.csv", "cases.csv"] {
        folder.write(table, fs::read(project(&format!("examples/blend/{table}"))).unwrap());
    }
    folder.run(arguments)
}

#[test]
fn the_tutorial_gives_what_it_says() {
    let (pieces, outputs) = (blocks("slpm"), blocks("text"));
    let solve = ["solve", "blend.slpm", "--json"];
    assert_solved(&follow_tutorial(&pieces[..2], &solve).json(), "optimal", 3302.0);
    assert_solved(&follow_tutorial(&pieces, &solve).json(), "locally_optimal", BLEND_MARGIN);

    let batches = follow_tutorial(&[&pieces[..], &blocks("slpm,further")].concat(), &solve).json();
    assert!((2000.0..BLEND_MARGIN - 0.1).contains(&batches["objective"].as_f64().unwrap()), "{batches}");

    let failure = follow_tutorial(&pieces, &["solve", "blend.slpm", "--set", "committed[\"Premium\"]=70"]);
    assert!(failure.stderr.contains(&outputs[1]), "{}", failure.stderr);

    let sweep = follow_tutorial(&pieces, &["sweep", "blend.slpm", "--cases", "cases.csv"]).stdout;
    let objectives = |table: &str| -> Vec<f64> {
        let rest = table.lines().filter_map(|line| line.split_once("locally_optimal"));
        rest.map(|(_, rest)| rest.split_whitespace().next().unwrap().parse().unwrap()).collect()
    };
    assert_eq!(objectives(&sweep).len(), 5, "{sweep}");
    objectives(&sweep).into_iter().zip(objectives(&outputs[2])).for_each(|(got, said)| assert_close(got, said, 1e-5));
}

#[test]
fn the_models_of_the_language_pages_are_solved_without_a_warning() {
    for (page, objective) in [("logic", 200.0), ("units", 3000.0), ("blocks", 185.0)] {
        let text = fs::read_to_string(project(&format!("docs/{page}.md"))).unwrap();
        let model = text.split("```slpm\n").nth(1).unwrap().split("```").next().unwrap();
        let run = Folder::with(&[("m.slpm", model)]).run(&["solve", "m.slpm", "--json", "--quiet"]);
        assert_eq!(run.stderr, "");
        assert_solved(&run.json(), "optimal", objective);
    }
}
