//! A file may hold several sets of right-hand sides, bounds and so on, of which one is used.

use super::record::Source;
use crate::controls::Controls;
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy)]
pub enum SetKind {
    Rhs,
    Ranges,
    Bounds,
    InitialValues,
    StepBounds,
    Tolerances,
    Texts,
}

/// The control that chooses each kind.
const CONTROLS: [&str; 7] = ["rhsname", "rangename", "boundname", "ivname", "sbname", "tolname", "cvname"];

#[derive(Clone, Copy, Default)]
struct Choice<'a> {
    /// Empty for the first set in the file.
    wanted: &'a str,
    used: Option<&'a str>,
    first_skipped: Option<&'a str>,
}

#[derive(Default)]
pub struct NamedSets<'a>([Choice<'a>; 7]);

impl<'a> NamedSets<'a> {
    pub fn chosen_by(controls: &'a Controls) -> Self {
        let files = &controls.files;
        let names = [
            &files.rhsname,
            &files.rangename,
            &files.boundname,
            &files.ivname,
            &files.sbname,
            &files.tolname,
            &files.cvname,
        ];
        Self(names.map(|wanted| Choice { wanted: wanted.trim(), ..Choice::default() }))
    }

    /// Whether a record of the set `name` counts.
    pub fn admits(&mut self, kind: SetKind, name: &'a str) -> bool {
        let choice = &mut self.0[kind as usize];
        let is_admitted = choice.used.map_or(choice.wanted.is_empty() || choice.wanted == name, |used| used == name);
        if is_admitted { &mut choice.used } else { &mut choice.first_skipped }.get_or_insert(name);
        is_admitted
    }

    pub fn diagnostics(&self, source: Source) -> Vec<Diagnostic> {
        let diagnose = |(choice, control): (&Choice, &str)| match *choice {
            Choice { wanted: "", used: Some(used), first_skipped: Some(skipped) } => {
                let message = format!("the set `{skipped}` is not used, since `{used}` comes first");
                Some(source.warning("W0513", skipped, message).help(format!("the control `{control}` chooses the set")))
            }
            Choice { wanted, used: None, first_skipped } if !wanted.is_empty() => {
                let error = Diagnostic::error(
                    "E0510",
                    format!("`{control}` asks for the set `{wanted}`, which the file lacks"),
                );
                Some(error.at(first_skipped.map(|name| source.span(name)), "the file has this one"))
            }
            _ => None,
        };
        self.0.iter().zip(CONTROLS).filter_map(diagnose).collect()
    }
}
