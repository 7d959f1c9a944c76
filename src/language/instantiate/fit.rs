//! Holds the names and keys from outside to the declarations, before any work is done.

use super::{Inputs, Supplied};
use crate::diagnostic::{Diagnostic, closest, counted};
use crate::language::check::{Definition, Program, Shape, SymbolKind};

pub fn check_inputs(program: &Program, inputs: &Inputs) -> Vec<Diagnostic> {
    let overrides = inputs.overrides.iter().map(|it| {
        let symbol = program.symbols.iter().find(|symbol| symbol.name == it.name && symbol.module.is_none());
        let kind = symbol.map(|it| it.kind).filter(|&kind| kind == SymbolKind::Var).unwrap_or(SymbolKind::Param);
        let odd_width =
            Some(it.key.len()).filter(|_| !symbol.and_then(|it| it.arity).is_some_and(|arity| it.fits(arity)));
        check_input(program, &it.name, kind, odd_width, true)
    });
    let supplied = inputs.supplied.iter().map(|(name, data)| match data {
        Supplied::Members(members) => check_input(program, name, SymbolKind::Set, members.widths(), false),
        Supplied::Listed { .. } => check_input(program, name, SymbolKind::Param, [], false),
        Supplied::Values(values) => check_input(program, name, SymbolKind::Param, values.0.widths(), false),
    });
    overrides.chain(supplied).flatten().collect()
}

fn check_input(
    program: &Program,
    name: &str,
    kind: SymbolKind,
    widths: impl IntoIterator<Item = usize>,
    is_override: bool,
) -> Option<Diagnostic> {
    let own = || program.items.iter().filter(|item| program[item.symbol].module.is_none());
    let Some(item) = own().find(|item| program[item.symbol].name == name) else {
        let names = own().map(|item| &program[item.symbol]).filter(|it| it.kind == kind).map(|it| it.name.as_str());
        let error = Diagnostic::error("E0310", format!("the model has no {} `{name}`", kind.noun()));
        return Some(
            closest(name, names).into_iter().fold(error, |it, near| it.help(format!("did you mean `{near}`?"))),
        );
    };
    let symbol = &program[item.symbol];
    let error = |message: String| Diagnostic::error("E0310", message).at(symbol.span, "declared here");
    let arity = item.domain.titles.len() + if let Shape::Set(labels) = symbol.shape { labels } else { 0 };
    if symbol.kind != kind {
        Some(error(format!("the {} `{name}` is not a {}", symbol.kind.noun(), kind.noun())))
    } else if symbol.is_computed
        && !(is_override && matches!(&item.definition, Definition::Param(it) if it.is_listed()))
    {
        Some(error(format!("`{name}` is computed, so it cannot be set")).help("write `default` in place of its `=`"))
    } else {
        let given = widths.into_iter().find(|&given| given != arity)?;
        let error = error(format!("`{name}` takes {}, but is given {given}", counted(arity, "index")));
        Some(if is_override && given == 0 { error.help(format!("`{name}[*]` is every entry")) } else { error })
    }
}
