//! `method=classic` and its controls.

mod controls;
mod effects;
mod manual;
mod outcomes;

use crate::support::{Folder, Run};
use serde_json::Value;

/// One of the files in `models`, by its stem.
fn model(name: &str) -> Folder {
    let path = |extension| crate::support::project(&format!("tests/suite/classic/models/{name}.{extension}"));
    from_text(&std::fs::read_to_string(path("slpm")).or_else(|_| std::fs::read_to_string(path("mat"))).unwrap())
}

/// A matrix if it starts with `NAME`.
fn from_text(text: &str) -> Folder {
    Folder::with(&[(if text.starts_with("NAME") { "m.mat" } else { "m.slpm" }, text)])
}

/// `settings` are controls, or whole flags, between spaces.
fn run(folder: &Folder, command: &str, settings: &str) -> Run {
    let mut arguments = vec![command, if folder.path("m.mat").exists() { "m.mat" } else { "m.slpm" }];
    for setting in ["method=classic", "threads=1"].into_iter().chain(settings.split_whitespace()) {
        arguments.extend((!setting.starts_with('-')).then_some("-O").into_iter().chain([setting]));
    }
    folder.run(&arguments)
}

fn solve(folder: &Folder, settings: &str) -> Value {
    run(folder, "solve", &format!("--json {settings}")).json()
}

/// The lines of the written linearisation, with single spaces.
fn linearisation(folder: &Folder, settings: &str) -> Vec<String> {
    let built = run(folder, "build", &format!("--linearization --output=lp.mps {settings}"));
    assert_eq!(built.code, 0, "{built:?}");
    folder.read("lp.mps").lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}
