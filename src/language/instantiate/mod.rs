//! Expands a checked model and its data into a `Problem`.

mod arithmetic;
mod calendar;
mod chains;
mod conversions;
mod entries;
mod entropy;
mod fit;
mod formula;
mod given;
mod in_force;
mod inputs;
mod joins;
mod key_list;
mod limits;
mod linearise;
mod logic;
mod loops;
mod machine;
mod members;
mod memberships;
mod native;
mod overrides;
mod parameters;
mod reports;
mod rows;
mod scalar;
mod set;
mod sets;
mod slopes;
mod statements;
mod steps;
mod tables;
#[cfg(test)]
mod tests;
mod variables;

pub use crate::native::Native;
pub use inputs::{Datum, Inputs, Override, ParameterEntry, Supplied};
pub use key_list::KeyList;
pub use linearise::{Chosen, Parameters};
pub use overrides::signed_percentage;
pub use reports::{ReportRow, ReportTable};
pub use tables::Tables;

use crate::diagnostic::{Diagnostic, Mark, Sources, Span};
use crate::language::check::{Checked, Program, SymbolId};
use crate::language::syntax::with_stack;
use crate::model::Problem;
use std::sync::Arc;

/// A model with its data, from which reports and slopes are worked out after a solve. The default has neither.
#[derive(Clone, Debug, Default)]
pub struct Expanded(Option<Arc<(Arc<Program>, entries::Store)>>);

#[derive(Debug)]
pub struct Instance {
    pub problem: Problem,
    /// In the order written. `Controls::set` accepts each.
    pub options: Vec<Setting>,
    pub expanded: Expanded,
}

/// One `option name = value`.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub name: String,
    pub value: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// `None` after an error, here or in `check`, and when cancelled.
    pub instance: Option<Instance>,
    /// Without those of `check`.
    pub diagnostics: Vec<Diagnostic>,
    /// The members of each plain set and the entries of each indexed name, as far as the work got.
    pub sizes: Vec<(SymbolId, usize)>,
    pub tables: Tables,
    /// Where the entry that was sought got its value.
    pub origin: Option<Mark>,
}

/// Tables that are read are added to `sources`.
pub fn instantiate(checked: &Checked, inputs: &Inputs, sources: &mut Sources) -> Outcome {
    if checked.has_errors() {
        return Outcome::default();
    }
    with_stack(checked.program.depth, || statements::run(&checked.program, inputs, sources))
}
