use super::{finish, workshop};
use crate::support::{Folder, Run};
use serde_json::Value;

#[test]
fn the_version_comes_in_every_spelling() {
    for flag in ["-v", "-V", "--version"] {
        assert_eq!(workshop().line(flag).exits(0).stdout, format!("slpc {}\n", env!("CARGO_PKG_VERSION")));
    }
}

#[test]
fn a_wrong_command_line_exits_with_2() {
    let folder = workshop();
    for (line, complaint) in [
        ("solve", "<FILE>"),
        ("shop.slpm", "slpc solve shop.slpm"),
        ("slove shop.slpm", "solve"),
        ("solve shop.slpm -O maxtim=3", "did you mean `maxtime`"),
        ("solve shop.slpm -O threads=many", "whole number"),
        ("solve shop.slpm --set capacity", "`=`"),
        ("solve shop.slpm --maximize --minimize", "cannot be used with"),
        ("solve shop.slpm --out result.pdf", ".xlsx"),
        ("solve shop.slpm --out result.csv", "result/"),
        ("build shop.slpm -o shop.lp", ".nl"),
        ("build shop.slpm -o shop.nl --fixed", ".mps"),
        ("sweep shop.slpm --cases c.csv --shard 0/2", "from 1 to N"),
        ("explain E9999", "no code"),
        ("options maxtim", "did you mean `maxtime`"),
    ] {
        assert_eq!(folder.line(line).exits(2).says(complaint).stdout, "");
    }
}

#[test]
fn a_missing_file_exits_with_1() {
    for name in ["none.slpm", "none.mps", "none.nl"] {
        workshop().line(&format!("solve {name}")).exits(1).says(name).says("no such file");
    }
}

#[test]
fn check_shows_every_error_at_its_place() {
    let folder = Folder::with(&[("m.slpm", "var flow >= 0;\nminimize cost: flw;\nconstraint c: flow >= demand;\n")]);
    let run = folder.line("check m.slpm").exits(1).says("m.slpm:2:16").says("m.slpm:3:23").says("2 errors");
    assert!(run.stdout.is_empty() && !run.stderr.contains('\x1b'));

    let run = folder.line("check m.slpm --message-format json").exits(1);
    let objects: Vec<Value> = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((objects.len(), run.stderr.as_str()), (2, ""));
    let (first, label) = (&objects[0], &objects[0]["labels"][0]);
    assert_eq!((&first["severity"], &first["fixes"][0]["replacement"]), (&"error".into(), &"flow".into()));
    assert_eq!([&label["line"], &label["column"], &label["end_column"]], [2, 16, 19]);

    workshop().line("check shop.slpm").exits(0).says("shop.slpm: ok");
}

#[test]
fn build_prints_the_size_and_times_an_evaluation() {
    let folder = Folder::with(&[("m.slpm", super::RIPPLES)]);
    folder.line("build m.slpm").exits(0).prints("variables    150");
    let built = folder.line("build m.slpm --json --timings --set n=10").exits(0).json();
    assert_eq!([&built["format"], &built["size"]["variables"], &built["size"]["nonzeros"]], [1, 10, 10]);
    assert!(built["size"]["kernels"].as_u64() > Some(0) && built["seconds"]["evaluate"].as_f64() > Some(0.0));
}

#[test]
fn every_written_format_solves_to_the_same_objective() {
    let folder = workshop();
    for name in ["a.nl", "b.mps", "c.mat.gz", "d.nl.gz", "e.slpm", "f.slpm.gz", "G.MPS"] {
        folder.line(&format!("build shop.slpm -o {name}")).exits(0);
        crate::support::assert_solved(&folder.line(&format!("solve {name} --json")).json(), "optimal", 260.0);
    }
}

#[test]
fn the_program_describes_itself() {
    let folder = workshop();
    folder.line("options").exits(0).prints("maxtime").prints("classic");
    folder.line("options XSLP_ITERLIMIT").exits(0).prints("whole number");
    folder.line("completions bash").exits(0).prints("--allow-native");
    folder.line("man").exits(0).prints(".TH slpc").prints("SLPC SWEEP").prints("shard");
}

#[test]
fn closed_pipes_are_no_failure() {
    let folder = workshop();
    for line in ["solve shop.slpm", "solve shop.slpm --json", "options", "completions zsh", "man", "explain"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(&line.split(' ').collect::<Vec<_>>());
        finish(command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap()).exits(0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_failure() {
    let full = std::fs::File::create("/dev/full").unwrap();
    Run::of(workshop().command(&["solve", "shop.slpm"]).stdout(full)).exits(1).says("cannot write to standard output");
}

#[test]
fn a_linearisation_is_taken_at_the_point_given() {
    let folder = Folder::with(&[
        ("m.slpm", "var x >= 0, <= 9, init 1; maximize gain: x; constraint square: x^2 <= 4;"),
        ("at.json", r#"{"variables": [{"name": "x", "value": 2}]}"#),
    ]);
    // The tangent of x^2 at 1 reaches 4 at 2.5, and the one at 2 does so at 2.
    for (flags, objective) in [("-q", 2.5), ("--at at.json", 2.0)] {
        folder.line(&format!("build m.slpm -o linear.mps --linearization {flags}")).exits(0);
        crate::support::assert_solved(&folder.line("solve linear.mps --json").json(), "optimal", objective);
    }
}

#[test]
fn a_control_for_matrices_says_that_a_model_ignores_it() {
    workshop().line("check shop.slpm -O rhsname=WINTER").exits(0).says("W0808");
}

#[test]
fn a_typographic_minus_in_a_matrix_is_named() {
    let folder = Folder::with(&[("m.mps", "ROWS\n N cost\nCOLUMNS\n x cost −1\nENDATA\n")]);
    folder.line("check m.mps").exits(1).says("typographic minus");
}
