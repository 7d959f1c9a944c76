use super::{RIPPLES, await_that, interrupt, workshop};
use crate::support::{Folder, assert_close, assert_solved, solve};
use serde_json::Value;

const CASES: &str = "case,capacity,\"price[\"\"table\"\"]\"\nsmall,120,\ndear,,10\n=both,120,10\n";
const SWEEP: &str = "sweep shop.slpm --cases cases.csv";

fn with_cases(cases: &str) -> Folder {
    let folder = workshop();
    folder.write("cases.csv", cases);
    folder
}

fn column(result: &Value, key: &str) -> Vec<Value> {
    result["cases"].as_array().unwrap().iter().map(|case| case[key].clone()).collect()
}

#[test]
fn cases_end_in_one_table() {
    let folder = with_cases(CASES);
    let run = folder.line(&format!("{SWEEP} --out all.csv --out all.json --out all.html --out all.xlsx")).exits(0);
    assert_eq!(run.prints("small   optimal").stdout.matches("optimal").count(), 4);
    let expected = r#"case,status,objective,change,capacity,"price[""table""]",shop.hour,"plan[""chair""].made","plan[""table""].made"
(base),optimal,260,0,,,1,40,30
"#;
    let table = folder.read("all.csv");
    assert!(table.starts_with(expected) && table.contains("dear,optimal,380,120,,10,1,40,30\n'=both,"), "{table}");
    let result: Value = serde_json::from_str(&folder.read("all.json")).unwrap();
    assert_eq!(column(&result, "objective"), [180.0, 380.0, 300.0]);
    assert_eq!(result["cases"][0]["set"], serde_json::json!({"capacity": 120.0}));
    assert!(folder.read("all.html").contains("3 cases") && !folder.path("cases.sweep").exists());
}

#[test]
fn a_failing_case_does_not_stop_the_rest() {
    let run = with_cases("order;capacity\n500;\n;-1\n;lots\n;120,5\n").line(&format!("{SWEEP} --json"));
    let result = run.exits(1).says("case `2`").says("cases.csv:4:2").json();
    assert_eq!(column(&result, "status"), ["infeasible", "error", "error", "optimal"]);
    assert_eq!(result["cases"][3]["objective"], 180.5);
    with_cases("order\n500\n1\n").line(SWEEP).exits(3).prints("infeasible");
}

#[test]
fn a_wrong_column_is_refused_before_any_solve() {
    for (title, complaint) in [("capacty", "did you mean `capacity`"), ("price", "indices"), ("_twice", "computed")] {
        let folder = with_cases(&format!("case,{title}\na,1\n"));
        folder.write("shop.slpm", folder.read("shop.slpm") + "param _twice = 2 * capacity;");
        assert_eq!(folder.line(SWEEP).exits(1).says("cases.csv:1:6").says(complaint).stdout, "");
    }
}

#[test]
fn a_case_overrides_a_listed_entry_as_set_does() {
    let folder = with_cases("hours[chair]\n1\n");
    assert_eq!(column(&folder.line(&format!("{SWEEP} --json")).exits(0).json(), "objective"), [400.0]);
    assert_eq!(folder.line("solve shop.slpm --json --set hours[chair]=1").json()["objective"], 400.0);
}

#[test]
fn cases_start_from_the_base_even_at_another_size() {
    let model = "param n default 2; param side default -1; var x[1..n] >= -2, <= 2, init side; option starts = 1;
        minimize depth: sum((x[i]^2 - 1)^2 for i in 1..n);";
    let folder = Folder::with(&[("m.slpm", model), ("c.csv", "n,side\n3,1\n")]);
    let result = folder.line("sweep m.slpm --cases c.csv --json").exits(0).json();
    for (name, value) in [("x[1]", -1.0), ("x[2]", -1.0), ("x[3]", 1.0)] {
        assert_close(result["cases"][0]["figures"][name].as_f64().unwrap(), value, 1e-5);
    }
}

#[test]
fn threads_do_not_change_the_answers() {
    let folder = with_cases(&(100..140).fold("capacity\n".to_owned(), |rows, hours| format!("{rows}{hours}\n")));
    let objectives =
        |threads: usize| column(&folder.line(&format!("{SWEEP} --json -O threads={threads}")).json(), "objective");
    let alone = objectives(1);
    assert_eq!(alone, objectives(4));
    assert_solved(&solve(super::WORKSHOP, &["--set", "capacity=139"]), "optimal", alone[39].as_f64().unwrap());
}

#[test]
fn shards_in_separate_processes_merge_into_the_whole() {
    let folder = with_cases(CASES);
    let first = folder.line(&format!("{SWEEP} --shard 1/2 --json")).exits(0).json();
    assert_eq!(column(&first, "case"), ["small", "=both"]);
    folder.line(&format!("{SWEEP} --merge")).exits(1).says("case `dear` has no result");
    folder.line(&format!("{SWEEP} --shard 2/2 -O threads=1")).exits(0);
    let merged = folder.line(&format!("{SWEEP} --merge --json")).exits(0).json();
    assert_eq!(column(&merged, "objective"), [180.0, 380.0, 300.0]);
    assert_eq!(merged["cases"][0]["seconds"], first["cases"][0]["seconds"]);
}

#[test]
fn results_of_other_inputs_are_never_reused() {
    let folder = with_cases(CASES);
    folder.line(&format!("{SWEEP} --shard 1/1 --state kept")).exits(0);
    let merge = format!("{SWEEP} --merge --state kept");
    folder.line(&format!("{merge} --set order=1")).exits(1).says("E0810");
    folder.line(&format!("{merge} -O seed=5")).exits(1).says("E0810");
    folder.write("cases.csv", CASES.replace("small,120", "small,121"));
    folder.line(&merge).exits(1).says("case `small`");
    folder.line(&format!("{SWEEP} --state kept")).exits(0).says("2 of 3 cases were finished").prints("181");
    folder.write("shop.slpm", super::WORKSHOP.replace("<= 30", "<= 20"));
    folder.line(&merge).exits(1).says("E0810");
}

#[test]
fn an_interrupted_sweep_resumes_without_redoing_a_case() {
    // The second case runs until it is stopped.
    let model = format!("{RIPPLES} param effort default 1; option starts = effort;");
    let folder = Folder::with(&[("m.slpm", &model), ("c.csv", "n,effort\n5,1\n150,1000000000\n7,1\n")]);
    let journal = || std::fs::read_to_string(folder.path("c.sweep/all.jsonl")).unwrap_or_default();
    let mut child = folder.spawn("sweep m.slpm --cases c.csv -O threads=1");
    await_that(&mut child, || journal().matches('\n').count() == 2);
    interrupt(child).exits(3).says("interrupted");
    let finished: Value = serde_json::from_str(journal().lines().last().unwrap()).unwrap();

    folder.write("c.sweep/all.jsonl", journal() + "{\"format\":1,\"inpu");
    folder.write("c.csv", "n,effort\n5,1\n6,1\n7,1\n");
    let result = folder.line("sweep m.slpm --cases c.csv --json").exits(0).says("1 of 3 cases were finished").json();
    assert_eq!(result["cases"][0]["seconds"], finished["result"]["seconds"]);
    assert_eq!(column(&result, "status"), ["locally_optimal"; 3]);
}

#[test]
fn a_case_can_leave_the_local_optimum_of_the_base() {
    let model = "param tilt default 0.5; var x >= -2, <= 2; minimize depth: x^4 - 2 * x^2 + tilt * x;";
    let folder = Folder::with(&[("m.slpm", model), ("c.csv", "tilt\n-0.5\n")]);
    let result = folder.line("sweep m.slpm --cases c.csv --json").exits(0).json();
    assert_close(result["base"]["figures"]["x"].as_f64().unwrap(), -1.057_454, 1e-5);
    assert_close(result["cases"][0]["figures"]["x"].as_f64().unwrap(), 1.057_454, 1e-5);
}

#[test]
fn titles_take_any_letter_case_and_notes_are_passed_over() {
    let folder = with_cases("Scenario,CAPACITY,Price[table],Notes\nboth,120,10,for the board\n");
    let result = folder.line(&format!("{SWEEP} --json")).exits(0).json();
    assert_eq!((column(&result, "case"), column(&result, "objective")), (vec!["both".into()], vec![300.0.into()]));
    with_cases("capacity,Capacity\n1,2\n").line(SWEEP).exits(1).says("given twice");
}
