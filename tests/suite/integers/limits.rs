use crate::support::{Folder, Run};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

/// A market split problem, plus `extra`: solutions come at once, and a proof takes days.
fn endless(extra: &str) -> Folder {
    let model = format!(
        "var x[1..60] binary; var over[1..7] >= 0; var under[1..7] >= 0;
        minimize miss: sum(over[i] + under[i] for i in 1..7) {extra};
        constraint half[i in 1..7]:
            sum(floor(1e5 * abs(sin(i * 61 + j * j))) % 100 * x[j] for j in 1..60) - over[i] + under[i] == 1500;"
    );
    Folder::with(&[("model.slpm", &model)])
}

const KINDS: [&str; 2] = ["", "+ over[1]^2"];

#[test]
fn a_node_limit_returns_the_incumbent_and_nothing_else_is_printed() {
    for kind in KINDS {
        let run = endless(kind).run(&["solve", "model.slpm", "--json", "-O", "nodelimit=5"]);
        assert_eq!(run.json()["status"], "feasible", "{kind}");
        assert!(!run.stderr.contains("Cbc0"), "{}", run.stderr);
    }
}

#[test]
fn a_time_limit_ends_the_search_without_a_proof() {
    for kind in KINDS {
        let result = endless(kind).run(&["solve", "model.slpm", "--json", "-O", "maxtime=0.5"]).json();
        // Whether there is a solution by then depends on the machine.
        assert!(result["status"] == "feasible" || result["status"] == "limit", "{kind}: {result}");
    }
}

#[test]
fn an_interrupt_returns_the_incumbent() {
    for kind in KINDS {
        let folder = endless(kind);
        let mut command = folder.command(&["solve", "model.slpm", "--json", "-O", "miplog=1"]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        let has_incumbent =
            |line: &String| line.split_whitespace().filter(|word| word.parse::<f64>().is_ok()).count() >= 5;
        assert!(log.by_ref().any(|line| has_incumbent(&line)));
        assert!(std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
        let stderr = log.collect();
        let stdout = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(Run { code: 0, stdout, stderr }.json()["status"], "feasible", "{kind}");
    }
}
