//! A modelling language, its compiler and a nonlinear solver.
//!
//! Start with [`Model`], or with [`Builder`] to state a problem in code.

// The shared layers hold what only the command or the language server calls.
#![cfg_attr(not(all(feature = "cli", feature = "lsp")), allow(dead_code, unused_imports))]

#[cfg(feature = "bundled-cbc")]
use cbc_src as _;

// In layer order: a module imports only from those above it.
mod platform;

mod diagnostic;

mod controls;

mod model;

mod monitor;

mod interval;

mod interpreter;

mod native;

mod data;

mod language;

mod solver;

mod formats;

mod report;

mod api;

#[cfg(feature = "lsp")]
mod lsp;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "python")]
mod python;

#[cfg(any(test, fuzzing))]
pub mod fuzzing;

pub use api::rust::{Builder, Error, Event, Expr, Function, Key, Message, Model, Point, Solution, Status, Value};
#[cfg(feature = "cli")]
pub use cli::run_command;
