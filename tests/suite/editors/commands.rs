//! `slpc fmt`, and the lints in `slpc check`.

use crate::support::{Folder, Run, project};

#[test]
fn fmt_checks_and_rewrites_a_folder() {
    let files = [("a.slpm", "var x;\n"), ("in/b.slpm", "var  y ;"), (".old/c.slpm", "var  z;"), ("d.txt", "var  w;")];
    let folder = Folder::with(&files);
    let check = folder.run(&["fmt", "--check"]);
    assert_eq!((check.code, &*check.stdout, &*folder.read("in/b.slpm")), (1, "./in/b.slpm\n", "var  y ;"));
    assert_eq!(folder.run(&["fmt"]).code, 0);
    assert_eq!(files.map(|file| folder.read(file.0)), ["var x;\n", "var y;\n", "var  z;", "var  w;"]);
    assert_eq!(folder.run(&["fmt", "--check"]).code, 0);
}

#[test]
fn fmt_leaves_what_it_cannot_read_and_goes_on() {
    let folder = Folder::with(&[("a.slpm", "var  x"), ("c.slpm", "var  y;")]);
    folder.write("b.slpm", b"var  x; # caf\xe9");
    let run = folder.run(&["fmt", "a.slpm", "b.slpm", "missing.slpm", "c.slpm"]);
    assert_eq!((run.code, run.stderr.matches("[E0102]").count(), run.stderr.matches("[E0906]").count()), (1, 1, 2));
    assert_eq!([folder.read("a.slpm"), folder.read("c.slpm")], ["var  x", "var y;\n"]);
}

#[test]
fn fmt_works_as_a_filter() {
    let folder = Folder::with(&[("a.slpm", "var  x;")]);
    let run = Run::of(folder.command(&["fmt", "-"]).stdin(std::fs::File::open(folder.path("a.slpm")).unwrap()));
    assert_eq!((run.code, &*run.stdout), (0, "var x;\n"));
}

#[test]
fn the_examples_and_the_library_are_formatted_and_free_of_warnings() {
    let folder = Folder::with(&[]);
    let run = folder.run(&["fmt", "--check", &project("examples"), &project("stdlib")]);
    assert_eq!((run.code, &*run.stdout), (0, ""));
    for name in ["first", "blend/blend", "heat/heat", "water/water", "refinery/refinery"] {
        let run = folder.run(&["check", &project(&format!("examples/{name}.slpm"))]);
        assert!(run.stderr.ends_with(": ok\n"), "{}", run.stderr);
    }
}

#[test]
fn check_shows_lints_and_still_succeeds() {
    let run = Folder::with(&[("m.slpm", "var x >= 0, <= 4; minimize z: 1 / x;")]).run(&["check", "m.slpm"]);
    assert!(run.code == 0 && run.stderr.contains("[W0901]") && run.stderr.contains("from 0 to 4"), "{run:?}");
}
