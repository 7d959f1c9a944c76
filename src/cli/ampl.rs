//! `slpc STUB.nl -AMPL`: the protocol by which AMPL, Pyomo and JuMP call a solver.

use super::session::{Failure, Session};
use super::watch::{self, Saving};
use super::{Exit, VERSION};
use crate::api::load::Settings;
use crate::controls::Controls;
use crate::data::write_atomically;
use crate::diagnostic::{Diagnostic, counted};
use crate::formats::nl;
use crate::model::{Solution, Status};
use crate::report::significant;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const ENVIRONMENT: &str = "slpc_options";

pub fn run(stub: &Path, words: &[OsString], session: &mut Session) -> Result<Exit, Failure> {
    let (model, answer) = paths(stub);
    let settings = Settings { controls: controls(words).map_err(Failure::Usage)?, ..Settings::default() };
    let give_up =
        |session: &mut Session| conclude(&answer, &nl::Protocol::default(), &Solution::default(), &[], session);
    let loaded = &session.load_in_time(&model, &settings, give_up).inspect_err(|failure| {
        // So that a caller who ignores the exit status does not read an earlier answer.
        if let (Failure::Input(diagnostics), true) = (failure, model.exists()) {
            let solution = Solution { status: Status::Error, ..Solution::default() };
            write_answer(&answer, &nl::Protocol::default(), &message(&solution, diagnostics), &solution).ok();
        }
    })?;
    let saving = Saving::new(None, &model, loaded, session)?;
    let (solution, diagnostics) = watch::solve(loaded, None, saving.as_ref(), session);
    session.show(&diagnostics);
    let exit = conclude(&answer, &loaded.protocol, &solution, &diagnostics, session)?;
    saving.map(|saving| saving.finish(&solution)).transpose()?;
    Ok(exit)
}

fn conclude(
    answer: &Path,
    protocol: &nl::Protocol,
    solution: &Solution,
    diagnostics: &[Diagnostic],
    session: &Session,
) -> Result<Exit, Failure> {
    let message = message(solution, diagnostics);
    write_answer(answer, protocol, &message, solution)?;
    session.console.print(|writer, _| writeln!(writer, "{}", message.lines().next().unwrap_or_default()))?;
    // Callers take any other exit status for a crash; how the solve ended is in the file.
    Ok(Exit::Success)
}

/// The model and the answer. AMPL passes the stub without its extension, and Pyomo with it.
fn paths(stub: &Path) -> (PathBuf, PathBuf) {
    let unpacked = if stub.extension().is_some_and(|it| it == "gz") { &stub.with_extension("") } else { stub };
    if unpacked.extension().is_some_and(|it| it == "nl") {
        return (stub.to_owned(), unpacked.with_extension("sol"));
    }
    (stub.with_added_extension("nl"), stub.with_added_extension("sol"))
}

/// From the environment and then the command line, so that the command line wins.
fn controls(words: &[OsString]) -> Result<Vec<(String, String)>, String> {
    let words: Vec<_> = words.iter().filter(|&word| word != "-AMPL").map(|word| word.to_string_lossy()).collect();
    let mut controls = assignments(&std::env::var_os(ENVIRONMENT).unwrap_or_default().to_string_lossy())?;
    controls.extend(assignments(&words.join(" "))?);
    let mut trial = Controls::default();
    controls.iter().try_for_each(|(name, value)| trial.set(name, value).map(drop))?;
    Ok(controls)
}

/// Reads `name=value`, `name = value` and `name value`; a value may be quoted.
fn assignments(mut text: &str) -> Result<Vec<(String, String)>, String> {
    let mut found = Vec::new();
    while let rest = text.trim_start()
        && !rest.is_empty()
    {
        let (name, rest) = rest.split_at(rest.find(|it: char| it == '=' || it.is_whitespace()).unwrap_or(rest.len()));
        let rest = rest.trim_start();
        let rest = rest.strip_prefix('=').unwrap_or(rest).trim_start();
        let (value, rest) = match rest.chars().next() {
            None => return Err(format!("the option `{name}` has no value")),
            Some(quote @ ('"' | '\'')) => {
                rest[1..].split_once(quote).ok_or_else(|| format!("the value of `{name}` has no closing quote"))?
            }
            Some(_) => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        found.push((name.to_owned(), value.to_owned()));
        text = rest;
    }
    Ok(found)
}

fn message(solution: &Solution, diagnostics: &[Diagnostic]) -> String {
    let mut message = format!("{VERSION}: {}", solution.status.name());
    if solution.status.is_solved() {
        message += &format!("; objective {}", significant(solution.objective, 12));
    }
    message += &format!("; {}", counted(solution.iterations, "iteration"));
    if solution.nodes > 0 {
        message += &format!("; {}", counted(solution.nodes, "node"));
    }
    for diagnostic in diagnostics {
        message += &format!("\n{}: {}", diagnostic.code, diagnostic.message);
    }
    message
}

fn write_answer(path: &Path, protocol: &nl::Protocol, message: &str, solution: &Solution) -> Result<(), Diagnostic> {
    write_atomically(path, |writer| nl::write_sol(writer, protocol, message, solution))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_come_in_every_spelling() {
        let found = assignments(" a=1 b = 2\tc 3 d=\"x y\" e='' ").unwrap();
        let found: Vec<_> = found.iter().map(|(name, value)| format!("{name}:{value}")).collect();
        assert_eq!(found, ["a:1", "b:2", "c:3", "d:x y", "e:"]);
        assert!(assignments("a=1 b").is_err() && assignments("a=\"1").is_err());
    }

    #[test]
    fn a_stub_may_have_dots_and_may_lack_its_extension() {
        assert_eq!(paths("a.b".as_ref()), ("a.b.nl".into(), "a.b.sol".into()));
        assert_eq!(paths("a.b.nl".as_ref()), ("a.b.nl".into(), "a.b.sol".into()));
        assert_eq!(paths("a.nl.gz".as_ref()), ("a.nl.gz".into(), "a.sol".into()));
    }
}
