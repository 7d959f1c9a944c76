//! The `slpc` command: the only part that prints or exits.

mod ampl;
mod arguments;
mod build;
mod check;
mod console;
mod diff;
mod fmt;
mod log;
mod overtime;
mod reference;
mod session;
mod solve;
mod sweep;
mod watch;
mod wording;

use crate::api::load::Format;
use crate::diagnostic::render::printable;
use crate::platform::interrupt;
use arguments::{Arguments, Command};
use clap::Parser;
use session::Session;
use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Instant;

const VERSION: &str = concat!("slpc ", env!("CARGO_PKG_VERSION"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Success = 0,
    BadInput = 1,
    BadUsage = 2,
    NoSolution = 3,
}

/// Runs the `slpc` command on the process's arguments.
#[doc(hidden)]
pub fn run_command() -> ExitCode {
    ExitCode::from(run(std::env::args_os().collect()))
}

/// The first argument is the command's name. Gives the exit status.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let began = Instant::now();
    interrupt::watch();
    crate::platform::prepare_heap();
    let exit = match arguments.get(1..).unwrap_or_default() {
        [flag] if flag == "-=" => Session::run(began, true, |session| reference::options(None, session)),
        [stub, rest @ ..] if rest.iter().any(|word| word == "-AMPL") || rest.first().is_some_and(asks_for_answer) => {
            Session::run(began, false, |session| ampl::run(stub.as_ref(), rest, session))
        }
        [file, ..] if Format::by_extension(file.as_ref()).is_some() => Session::run(began, true, |_| {
            Err(session::Failure::Usage(format!("a command comes first, as in `slpc solve {}`", file.display())))
        }),
        _ => dispatch(parse(&arguments).command, began),
    };
    exit as u8
}

fn asks_for_answer(word: &OsString) -> bool {
    word.to_string_lossy().starts_with("wantsol=")
}

/// A complaint repeats the argument, so it is made of a copy that cannot steer the terminal.
fn parse(arguments: &[OsString]) -> Arguments {
    Arguments::try_parse_from(arguments).unwrap_or_else(|error| {
        let harmless = arguments.iter().map(|word| printable(&word.to_string_lossy()).into_owned());
        Arguments::try_parse_from(harmless).err().unwrap_or(error).exit()
    })
}

fn dispatch(command: Command, began: Instant) -> Exit {
    match command {
        Command::Solve(it) => Session::run(began, it.model.quiet, |session| solve::run(&it, session)),
        Command::Check(it) => Session::run(began, it.model.quiet, |session| check::run(&it, session)),
        Command::Build(it) => Session::run(began, it.model.quiet, |session| build::run(&it, session)),
        Command::Sweep(it) => Session::run(began, it.model.quiet, |session| sweep::run(&it, session)),
        Command::Diff(it) => Session::run(began, true, |session| diff::run(&it, session)),
        Command::Fmt(it) => Session::run(began, true, |session| fmt::run(&it, session)),
        #[cfg(feature = "lsp")]
        Command::Lsp { .. } => Session::run(began, true, serve_editor),
        Command::Options { name } => Session::run(began, true, |session| reference::options(name.as_deref(), session)),
        Command::Explain { code } => Session::run(began, true, |session| reference::explain(code.as_deref(), session)),
        Command::Completions { shell } => Session::run(began, true, |session| reference::completions(shell, session)),
        Command::Man => Session::run(began, true, reference::man),
    }
}

#[cfg(feature = "lsp")]
fn serve_editor(session: &mut Session) -> Result<Exit, session::Failure> {
    let Err(reason) = crate::lsp::serve() else { return Ok(Exit::Success) };
    session.console.write_error(&format!("error: {}\n", printable(&reason)));
    Ok(Exit::BadInput)
}
