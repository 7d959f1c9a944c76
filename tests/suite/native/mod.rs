//! User functions in a C library that the tests compile.

mod language;
mod matrix;

use crate::support::{Folder, Run, project};
use std::process::Command;

fn compile(folder: &Folder, source: &str, library: &str) {
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-I", &project("include"), source, "-o"]).arg(folder.path(library));
    let run = Run::of(&mut compiler);
    assert_eq!(run.code, 0, "{run:?}");
}

/// A folder with `libunits.so` in `models`, which is not where the command runs.
fn with_library() -> Folder {
    let folder = Folder::with(&[("models/.keep", "")]);
    compile(&folder, &project("tests/suite/native/units.c"), "models/libunits.so");
    folder
}

fn solve(folder: &Folder, name: &str, model: &str, arguments: &[&str]) -> Run {
    let path = format!("models/{name}");
    folder.write(&path, model);
    folder.run(&[&["solve", &path, "--json", "--allow-native"], arguments].concat())
}

/// How many times the library printed this line.
fn logged(run: &Run, line: &str) -> usize {
    run.stderr.lines().filter(|printed| *printed == line).count()
}
