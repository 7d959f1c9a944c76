//! `extern fn`.

use super::{compile, logged, solve, with_library};
use crate::support::{Folder, assert_close, assert_solved, field, project};

/// The least of the bowl with `x + y <= 2` is 3.5.
fn constrained(declaration: &str, function: &str) -> String {
    format!(
        "extern fn {declaration};
         var x >= -5, <= 5; var y >= -5, <= 5;
         minimize cost: {function}(x, y).bowl;
         constraint limit: {function}(x, y).sum <= 2;"
    )
}

#[test]
fn the_example_in_the_manual_solves() {
    let page = std::fs::read_to_string(project("docs/user-functions.md")).unwrap();
    let block = |language: &str| page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    let folder = Folder::with(&[("models/cracker.c", block("c"))]);
    compile(&folder, folder.path("models/cracker.c").to_str().unwrap(), "models/libcracker.so");
    assert_solved(&solve(&folder, "cracker.slpm", block("slpm"), &[]).json(), "locally_optimal", 200.0 / 3.0);
}

#[test]
fn simple_named_and_differentiated_functions_reach_the_optimum() {
    let folder = with_library();
    let run = |model: &str| solve(&folder, "m.slpm", model, &[]);
    let simple = run("extern fn bowl(x, y) from \"units\", threadsafe; var x; var y; minimize cost: bowl(x, 2 * y);");
    assert_solved(&simple.json(), "locally_optimal", 3.0);
    assert_close(field(&simple.json(), "y", "value"), 1.0, 1e-5);

    let named = run(&constrained("named(y, x) -> (sum, bowl) from \"libunits\"", "named")).json();
    assert_solved(&named, "locally_optimal", 3.5);
    assert_close(field(&named, "x", "value"), 1.5, 1e-5);

    let exact = run(&constrained("exact(x, y) -> (bowl, sum) from \"libunits.so\", derivatives", "exact"));
    assert_solved(&exact.json(), "locally_optimal", 3.5);
    assert!(logged(&exact, "@derivatives 2") > 0);

    let partly = run("extern fn exact(x, y) from \"units\", derivatives; var y; minimize cost: exact(4, y);");
    assert_solved(&partly.json(), "locally_optimal", 12.0);
    assert!(logged(&partly, "@derivatives 1") > 0 && logged(&partly, "@derivatives 2") == 0);
}

#[test]
fn a_library_is_loaded_only_with_permission() {
    let folder = with_library();
    folder.write("models/m.slpm", "extern fn bowl(x, y) from \"units\"; var x; minimize cost: bowl(x, x);");
    let (refused, checked) = (folder.run(&["solve", "models/m.slpm"]), folder.run(&["check", "models/m.slpm"]));
    assert!(refused.code == 1 && refused.stderr.contains("--allow-native"), "{refused:?}");
    assert_eq!(checked.code, 0, "{checked:?}");
    let allowed = ["check", "solve"].map(|command| folder.run(&[command, "models/m.slpm", "--allow-native"]));
    assert_eq!([&refused, &checked, &allowed[0], &allowed[1]].map(|run| logged(run, "@loaded")), [0, 0, 0, 1]);
}

#[test]
fn a_missing_library_or_function_is_a_located_error() {
    let folder = with_library();
    folder.write("models/text.so", "not a library");
    for (function, library, message) in [
        ("bowl", "absent", "cannot load the library `absent`"),
        ("bowl", "text", "cannot load the library `text`"),
        ("bowl", "", "cannot load the library"),
        ("dish", "units", "has no function `dish`"),
    ] {
        let model = format!("extern fn {function}(x) from \"{library}\";\nvar x; minimize cost: {function}(x);");
        let run = solve(&folder, "m.slpm", &model, &[]);
        assert!(run.code == 1 && run.stderr.contains(message) && run.stderr.contains("m.slpm:1:"), "{run:?}");
    }
}

#[test]
fn a_failed_call_is_stepped_around_or_named() {
    let folder = with_library();
    let model = "extern fn fragile(x) from \"units\"; var x >= -20, <= 20, init -15; minimize cost: fragile(x);";
    assert_solved(&solve(&folder, "m.slpm", model, &[]).json(), "locally_optimal", 0.0);

    let model = "extern fn broken(x) -> (y) from \"units\"; var x >= 4, <= 4;\nconstraint plant: broken(x).y <= 1;";
    let run = solve(&folder, "m.slpm", model, &[]);
    assert_eq!((run.code, &run.json()["status"]), (3, &"error".into()));
    assert!(run.stderr.contains("`broken(4)` failed (it returned the status 2) in `plant`"), "{run:?}");
}

#[test]
fn equal_calls_are_one_instance_on_one_thread_and_objects_are_released() {
    let model = "extern fn stateful(x, y) -> (bowl, sum) from \"units\";
         var x >= -5, <= 5; var y >= -5, <= 5;
         minimize cost: stateful(x, y + 1).bowl;
         constraint limit: stateful(x, 1 + y).sum <= 2;
         constraint loose: stateful(y, x).sum <= 9;";
    let run = solve(&with_library(), "m.slpm", model, &["-O", "threads=2", "-O", "starts=8"]);
    assert_solved(&run.json(), "locally_optimal", 3.5);
    let released = ["instance", "function", "problem"].map(|object| logged(&run, &format!("@released {object}")));
    assert_eq!(released, [2, 1, 1]);
}
