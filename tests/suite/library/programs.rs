//! Compiles the C programs in `c/`, links them with the shared library and runs them.

use crate::support::{Folder, Run, project};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

/// Cargo builds the shared library beside the test program.
fn library_folder() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name("")
}

#[track_caller]
fn succeed(command: &mut Command) -> Run {
    let run = Run::of(command);
    assert_eq!(run.code, 0, "{command:?}\n{}\n{}", run.stdout, run.stderr);
    run
}

/// With `SLPC_TEST_RUNNER` set, the program runs under that command.
fn run(name: &str, source: &str) -> Run {
    let folder = Folder::with(&[("program.c", source)]);
    let mut compiler = Command::new("cc");
    compiler.args(["-std=c99", "-g", "-Wall", "-Wextra", "-Werror", "-pthread", "-I", &project("include")]);
    compiler.arg(format!("-DVERSIONS={:?}", project("tests/suite/versions")));
    compiler
        .args(["-I", &project("tests/suite/library/c")])
        .arg(folder.path("program.c"))
        .arg("-o")
        .arg(folder.path(name));
    succeed(compiler.arg("-L").arg(library_folder()).args(["-lslpc", "-lm"]));
    let runner = std::env::var("SLPC_TEST_RUNNER").unwrap_or_default();
    let mut program = Command::new("env");
    program.args(runner.split_whitespace()).arg(folder.path(name));
    let run = succeed(program.current_dir(folder.path("")).env("LD_LIBRARY_PATH", library_folder()));
    assert!(!run.stdout.contains("CBC cannot be started"), "{}", run.stdout);
    assert_eq!(run.stderr, "");
    run
}

macro_rules! programs {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            let source = include_str!(concat!("c/", stringify!($name), ".c"));
            assert!(run(stringify!($name), source).stdout.ends_with("passed\n"));
        }
    )*};
}

programs!(
    polygon, functions, callbacks, integers, entities, formulae, parameters, files, errors, versions, manual, guest
);

#[test]
fn the_example_in_the_docs_runs() {
    let page = std::fs::read_to_string(project("docs/library.md")).unwrap();
    let source = page.split_once("```c\n").unwrap().1.split_once("```").unwrap().0;
    assert!(run("example", source).stdout.ends_with("objective -9.000\n"));
}

/// The library's functions that `text` declares, or calls right after one of `prefixes`.
fn functions_in(text: &str, prefixes: &[&str]) -> BTreeSet<String> {
    let starts = prefixes.iter().flat_map(|prefix| text.match_indices(prefix).map(|(at, _)| at + prefix.len()));
    let names = starts.filter_map(|start| Some(text[start..].split_once('(')?.0));
    names.filter(|name| is_function(name)).map(str::to_owned).collect()
}

fn is_function(name: &str) -> bool {
    (name.starts_with("XSLP") || name.starts_with("XPRS")) && name.chars().all(char::is_alphanumeric)
}

#[test]
fn every_function_is_declared_exported_and_checked() {
    let declared = functions_in(&std::fs::read_to_string(project("include/xslp.h")).unwrap(), &["\nint ", "\ndouble "]);
    let symbols = succeed(Command::new("nm").args(["-D", "--defined-only"]).arg(library_folder().join("libslpc.so")));
    let exported = symbols.stdout.lines().filter_map(|line| line.split(' ').next_back());
    let exported: BTreeSet<_> = exported.filter(|name| is_function(name)).map(str::to_owned).collect();
    let files = std::fs::read_dir(project("tests/suite/library/c")).unwrap();
    let sources: String = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let checked = functions_in(&sources, &["OK(", "CHECK(", "NEAR("]);
    assert!(declared.len() > 150);
    assert_eq!(Vec::from_iter(declared.symmetric_difference(&exported)), [""; 0]);
    assert_eq!(Vec::from_iter(declared.symmetric_difference(&checked)), [""; 0]);
}
