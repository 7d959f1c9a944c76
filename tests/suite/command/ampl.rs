use super::workshop;
use crate::support::{Folder, Run};

fn with_stub(model: &str) -> Folder {
    let folder = Folder::with(&[("m.slpm", model)]);
    folder.line("build m.slpm -o stub.nl").exits(0);
    folder
}

fn code(folder: &Folder) -> u32 {
    folder.read("stub.sol").split("objno 0 ").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn the_answer_goes_beside_the_stub() {
    for stub in ["stub", "stub.nl"] {
        let folder = with_stub(super::WORKSHOP);
        folder.run(&[stub, "-AMPL"]).exits(0).prints("optimal; objective 260");
        assert_eq!(code(&folder), 0);
    }
}

#[test]
fn the_command_line_outranks_the_environment() {
    let folder = with_stub("var x init -1.2; var y init 1; minimize depth: 100 * (y - x^2)^2 + (1 - x)^2;");
    let solve = |words: &[&str]| {
        let mut command = folder.command(&[&["stub.nl", "-AMPL"], words].concat());
        Run::of(command.env("slpc_options", "starts 1 XSLP_ITERLIMIT=2")).exits(0);
        code(&folder)
    };
    assert!((400..450).contains(&solve(&[])));
    assert!((1..100).contains(&solve(&["iterlimit=500"])));
}

#[test]
fn no_solution_is_told_in_the_file_and_not_by_the_exit_status() {
    let folder = with_stub("var x >= 0; var y >= 0; constraint c: x + y <= -1;");
    folder.line("stub -AMPL").exits(0).prints("infeasible");
    assert_eq!(code(&folder), 200);
}

#[test]
fn an_unreadable_model_replaces_an_earlier_answer() {
    let folder = with_stub(super::WORKSHOP);
    folder.line("stub -AMPL").exits(0);
    folder.write("stub.nl", &folder.read("stub.nl")[..40]);
    folder.line("stub -AMPL").exits(1).says("stub.nl");
    assert_eq!(code(&folder), 500);
}

#[test]
fn an_unknown_option_is_refused() {
    workshop().line("stub -AMPL maxtim=1").exits(2).says("did you mean `maxtime`");
    workshop().line("-=").exits(0).prints("maxtime");
}
