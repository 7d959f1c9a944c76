//! `slpc solve`.

use super::Exit;
use super::arguments::Solve;
use super::session::{Failure, Session};
use super::watch::{self, Saving};
use crate::api::save;
use crate::diagnostic::Diagnostic;
use crate::model::{Checkpoint, Problem, Timings};
use crate::report::{self, Outcome, Seconds};

pub fn run(arguments: &Solve, session: &mut Session) -> Result<Exit, Failure> {
    let Solve { model, out, save, resume, .. } = arguments;
    let loaded = session.load(&model.file, &model.settings())?;
    out.iter().try_for_each(|destination| destination.check(&session.sources))?;
    let start = starting_point(arguments, &loaded.problem, session)?;
    // The autosaves of a resumed solve go on in the file that it came from.
    let save = save.as_deref().or(resume.as_deref().filter(|_| loaded.controls.autosave > 0));
    let saving = Saving::new(save, &model.file, loaded, session)?;

    let (solution, mut diagnostics) = watch::solve(loaded, start.as_ref(), saving.as_ref(), session);
    let reports = loaded.reports(&solution, &mut diagnostics);
    session.show(&diagnostics);
    let Timings { compile, evaluate, lp } = solution.timings;
    let outcome = Outcome {
        title: &loaded.name,
        problem: &loaded.problem,
        solution: &solution,
        reports: &reports,
        diagnostics: &diagnostics,
        sources: &session.sources,
        seconds: Seconds { compile, evaluate, lp, ..session.seconds(loaded) },
    };

    // One output that fails must not cost the others.
    session.console.doing(|| "writing the result".into());
    let mut written: Vec<_> = saving.iter().map(|saving| saving.finish(&solution)).collect();
    written.extend(out.iter().map(|destination| destination.write_outcome(&outcome)));
    written.push(session.console.print(|writer, style| match model.json {
        true => report::write_json(&outcome, writer),
        false => report::write_text(&outcome, style, writer),
    }));
    let failures: Vec<_> = written.into_iter().filter_map(Result::err).collect();
    if !failures.is_empty() {
        return Err(failures.into());
    }
    Ok(match solution.status.is_solved() {
        false => Exit::NoSolution,
        true if diagnostics.iter().any(Diagnostic::is_error) => Exit::BadInput,
        true => Exit::Success,
    })
}

fn starting_point(arguments: &Solve, problem: &Problem, session: &Session) -> Result<Option<Checkpoint>, Diagnostic> {
    if let Some(path) = &arguments.resume {
        let checkpoint = save::resume(path, problem)?;
        let iterations = checkpoint.as_ref().map_or(0, |checkpoint| checkpoint.iterations);
        session.console.log(&format!("resuming from {} after {iterations} iterations", path.display()));
        return Ok(checkpoint);
    }
    let Some(path) = &arguments.start else { return Ok(None) };
    let (start, matched) = save::read_start(path, problem)?;
    session.console.log(&format!("{} starts {matched} of {} variables", path.display(), problem.variables.len()));
    Ok(Some(start))
}
