//! Takes in what is given from outside the model: tables and data from memory.

use super::machine::{Machine, Result, Stop, amend};
use super::members::Members;
use super::scalar::{Scalar, Tuple};
use super::set::Set;
use super::tables::{Reader, Records};
use super::{Datum, Inputs, Supplied};
use crate::data::{Cell, is_date, is_total};
use crate::diagnostic::{Diagnostic, Mark, Span};
use crate::language::check::{Item, ParamDefinition, Program, Shape, SymbolId};
use std::rc::Rc;

/// Puts an error about a key or a value at the cell that it came from.
fn in_cell(stop: Box<Stop>, cell: Cell) -> Box<Stop> {
    amend(stop, |mut error| {
        error.message = format!("{}: {}", cell.place(), error.message);
        error.marks.insert(0, Mark { span: cell.span(), message: "given here".to_owned() });
        match cell.text() {
            _ if error.code != "E0301" => error,
            text if is_total(text) => error.help(format!("leave out a total with `skip ({text:?})`")),
            text if is_date(text) && text.contains('/') => {
                error.help("day and month may be in either order here; write the dates as in 2025-03-01")
            }
            _ => error,
        }
    })
}

/// The first column of `key` that `set` does not accept.
fn odd_column(set: &Set, key: &[Scalar]) -> usize {
    let mut column = 0;
    for factor in set.factors() {
        if factor.len() == 0 || factor.position(&key[column..][..factor.arity()]).is_none() {
            return column;
        }
        column += factor.arity();
    }
    0
}

/// The strings that one label of the members of `set` takes.
fn strings_at(set: &Set, mut label: usize) -> Vec<Scalar> {
    for factor in set.factors() {
        if label < factor.arity() {
            let labels = (0..factor.len()).map(|position| factor.member(position)[label]);
            return labels.take_while(|label| label.as_text().is_some()).collect();
        }
        label -= factor.arity();
    }
    Vec::new()
}

pub struct Given<'a> {
    pub inputs: &'a Inputs<'a>,
    pub reader: Reader<'a>,
}

impl<'a> Given<'a> {
    fn supplied(&self, program: &Program, symbol: SymbolId) -> Option<&'a Supplied> {
        let symbol = Some(&program[symbol]).filter(|symbol| symbol.module.is_none())?;
        self.inputs.supplied.iter().rev().find(|supplied| supplied.0 == symbol.name).map(|supplied| &supplied.1)
    }
}

impl Machine<'_> {
    fn read_table(
        &mut self,
        given: &mut Given,
        table: usize,
        read: impl FnOnce(&mut Self, Rc<Records>) -> Result<()>,
    ) -> Result<()> {
        let result = given.reader.records(table, &mut self.store.texts).and_then(|records| read(self, records));
        result.map_err(|stop| amend(stop, |error| error.at(self.program.tables[table].path.span, "read here")))
    }

    #[cold]
    pub fn given_twice(&self, what: &str, span: Span) -> Box<Stop> {
        Diagnostic::error("E0306", format!("{what} is given twice")).at(span, "each key may come once").into()
    }

    pub fn locate(&self, item: &Item, domain: &Set, key: &[Scalar]) -> Result<usize> {
        Ok(domain.position(key).ok_or_else(|| self.outside(item.symbol, domain, key, None))?)
    }

    /// The members of each entry of a set, or `None` if nothing gives any.
    pub fn given_members(
        &mut self,
        item: &Item,
        domain: &Set,
        within: &[Set],
        given: &mut Given,
    ) -> Result<Option<Vec<Members>>> {
        let (program, indices) = (self.program, item.domain.titles.len());
        let symbol = &program[item.symbol];
        let Shape::Set(arity) = symbol.shape else { return Ok(None) };
        let mut sets: Option<Vec<Members>> = None;
        // Gives the column at fault with the error.
        let add = |machine: &mut Self, sets: &mut Option<Vec<Members>>, key: &[Scalar]| {
            let (index, member) = key.split_at(indices);
            let position = machine.locate(item, domain, index).map_err(|stop| (stop, odd_column(domain, index)))?;
            if let Some(whole) = within.get(position).filter(|whole| whole.position(member).is_none()) {
                return Err((machine.not_within(item, member, whole), indices + odd_column(whole, member)));
            }
            machine.budget.size += 1;
            Ok(sets.get_or_insert_with(|| vec![Members::new(arity); domain.len()])[position].insert(member).1)
        };
        let twice = |machine: &Self, key: &[Scalar]| {
            machine.given_twice(
                &format!("the member {} of `{}`", machine.store.texts.show_member(key), symbol.name),
                symbol.span,
            )
        };
        let mut is_given = false;
        if let Some(Supplied::Members(members)) = given.supplied(program, item.symbol) {
            is_given = true;
            for key in members.interned(&mut self.store.texts) {
                if !add(self, &mut sets, &key).map_err(|fault| fault.0)? {
                    return Err(twice(self, &key));
                }
            }
        }
        let shares = program.tables.iter().enumerate().flat_map(|(at, it)| it.sets.iter().map(move |set| (at, set)));
        let is_supplied = is_given;
        for (table, (_, columns)) in shares.filter(|share| share.1.0 == item.symbol && !is_supplied) {
            let (is_further, mut difference) = (std::mem::replace(&mut is_given, true), None);
            self.read_table(given, table, |machine, mut records| {
                let earlier = sets.as_deref().unwrap_or_default();
                for label in 0..columns.len() {
                    let known = || match (label.checked_sub(indices), within.first()) {
                        (None, _) => strings_at(domain, label),
                        (Some(label), Some(whole)) => strings_at(whole, label),
                        (Some(label), None) => {
                            earlier.iter().flat_map(|set| (0..set.len()).map(move |at| set.get(at)[label])).collect()
                        }
                    };
                    records = records.respelt(columns.start + label, &machine.store.texts, known);
                }
                // A set that takes only part of a row's key sees each member many times.
                let is_whole_key = *columns == (0..records.row_width());
                let (mut seen, mut new) = (Members::new(columns.len()), None);
                records.for_each(|record, key| {
                    let (key, cell) =
                        (&key[columns.clone()], |column| records.key_cell(record, columns.start + column));
                    let is_new = add(machine, &mut sets, key).map_err(|(stop, column)| in_cell(stop, cell(column)))?;
                    if is_new && is_further && new.is_none() {
                        new = Some((Tuple::from_slice(key), cell(0)));
                    }
                    let is_seen = (is_further || is_whole_key && record.1 == 0) && !seen.insert(key).1;
                    if is_seen && is_whole_key && record.1 == 0 {
                        Err(in_cell(twice(machine, key), cell(0)))
                    } else {
                        Ok(())
                    }
                })?;
                if let Some([all]) = sets.as_deref().filter(|_| is_further && indices == 0) {
                    difference = machine.difference(item, &records, new, (all, &seen));
                }
                Ok(())
            })?;
            difference.into_iter().for_each(|warning| given.reader.warn(warning, table));
        }
        Ok(sets.or_else(|| is_given.then(|| vec![Members::new(arity); domain.len()])))
    }

    /// Tables that list one set should agree on it. `new` is the first member that only this one has.
    fn difference(
        &self,
        item: &Item,
        records: &Records,
        new: Option<(Tuple, Cell)>,
        (all, own): (&Members, &Members),
    ) -> Option<Diagnostic> {
        let (name, show) = (&self.program[item.symbol].name, |member| self.store.texts.show_member(member));
        let warning = match &new {
            Some((member, cell)) => {
                let message = format!("{}: an earlier table of `{name}` lacks {}", cell.place(), show(member));
                Diagnostic::warning("W0306", message).at(cell.span(), "a further member")
            }
            None => {
                let lacking = (0..all.len()).map(|at| all.get(at)).find(|member| own.position(member).is_none())?;
                let message =
                    format!("{} lacks {}, which an earlier table of `{name}` has", records.name(), show(lacking));
                Diagnostic::warning("W0306", message)
            }
        };
        Some(
            warning.help(format!(
                "`{name}` has the members of both; make them the same, or list it in one statement only"
            )),
        )
    }

    #[cold]
    pub fn not_within(&self, item: &Item, member: &[Scalar], whole: &Set) -> Box<Stop> {
        let (symbol, (reason, advice)) = (&self.program[item.symbol], self.why_outside(whole, member));
        let message = format!("{} cannot be a member of `{}`", self.store.texts.show_member(member), symbol.name);
        advice.into_iter().fold(Diagnostic::error("E0301", message).at(symbol.span, reason), Diagnostic::help).into()
    }

    pub fn given_values(
        &mut self,
        item: &Item,
        definition: &ParamDefinition,
        domain: &Set,
        given: &mut Given,
    ) -> Result<()> {
        let program = self.program;
        let supplied = given.supplied(program, item.symbol);
        if let Some(Supplied::Values(values)) = supplied {
            let entries = values.0.interned(&mut self.store.texts).zip(&values.1);
            for (key, value) in entries.filter_map(|(key, value)| Some((key, value.as_ref()?))) {
                let (position, value) =
                    (self.locate(item, domain, &key)?, self.given_scalar(item, definition, &key, value)?);
                self.note_origin(item, position, |span| Mark { span, message: "given from outside the model".into() });
                self.refuse_repeat(item, position, &key)?;
                self.assign(item, definition, (position, &key), value)?;
            }
        }
        if let Some(Supplied::Listed { values, shape }) = supplied {
            self.require_shape(item, domain, shape)?;
            for (position, value) in values.iter().enumerate().filter_map(|(at, value)| Some((at, value.as_ref()?))) {
                let key = domain.member(position);
                let value = self.given_scalar(item, definition, &key, value)?;
                self.assign(item, definition, (position, &key), value)?;
            }
        }
        let columns =
            program.tables.iter().enumerate().flat_map(|(at, it)| it.parameters.iter().map(move |it| (at, it)));
        for (table, (_, title)) in columns.filter(|column| column.1.0 == item.symbol && supplied.is_none()) {
            self.read_table(given, table, |machine, mut records| {
                for label in 0..program.tables[table].key_width {
                    records = records.respelt(label, &machine.store.texts, || strings_at(domain, label));
                }
                machine.read_column(item, definition, domain, &records, title)
            })?;
        }
        Ok(())
    }

    fn require_shape(&self, item: &Item, domain: &Set, shape: &[usize]) -> Result<()> {
        let factors: Vec<_> = domain.factors().iter().map(|factor| factor.len()).collect();
        if shape == factors || shape == [domain.len()] {
            return Ok(());
        }
        let show = |lengths: &[usize]| lengths.iter().map(usize::to_string).collect::<Vec<_>>().join(" by ");
        let (name, given, wanted) = (&self.program[item.symbol].name, show(shape), show(&factors));
        let error =
            Diagnostic::error("E0305", format!("`{name}` is given {given} values, but its index set needs {wanted}"));
        Err(error.at(self.place(item), format!("this has the shape {wanted}")).into())
    }

    fn read_column(
        &mut self,
        item: &Item,
        definition: &ParamDefinition,
        domain: &Set,
        records: &Records,
        title: &str,
    ) -> Result<()> {
        let (column, holds_labels) = (records.column(title)?, definition.holds_labels());
        let conversions = self.conversions(item, records, column, title)?;
        records.for_each(|record, key| {
            let cell = records.value_cell(record, column);
            let value = if holds_labels && !cell.is_empty() {
                self.store.texts.intern_key(cell.key()?)
            } else if let Some(number) = cell.number()? {
                Scalar::number(conversions.apply(number, cell))
            } else {
                return Ok(());
            };
            let in_key = |stop, column| in_cell(stop, records.key_cell(record, column));
            let position = self.locate(item, domain, key).map_err(|stop| in_key(stop, odd_column(domain, key)))?;
            self.refuse_repeat(item, position, key).map_err(|stop| in_key(stop, 0))?;
            self.note_origin(item, position, |_| Mark { span: cell.span(), message: cell.place() });
            self.assign(item, definition, (position, key), value).map_err(|stop| in_cell(stop, cell))
        })
    }

    fn refuse_repeat(&self, item: &Item, position: usize, key: &[Scalar]) -> Result<()> {
        match self.entries(item.symbol)?.values.get(position) {
            Some(_) => {
                Err(self
                    .given_twice(&format!("`{}`", self.show_entry(item.symbol, key)), self.program[item.symbol].span))
            }
            None => Ok(()),
        }
    }

    /// Text is for a parameter that is declared `in` a set, or that the model itself gives text.
    pub fn given_scalar(
        &mut self,
        item: &Item,
        definition: &ParamDefinition,
        key: &[Scalar],
        value: &Datum,
    ) -> Result<Scalar> {
        let shown = match value {
            Datum::Number(number) if !number.is_nan() => return Ok(Scalar::number(*number)),
            Datum::Text(text) if definition.may_hold_text() => return Ok(self.store.texts.intern(text)),
            Datum::Text(text) => format!("{text:?}"),
            Datum::Number(_) => "NaN".to_owned(),
        };
        let message = format!("`{}` takes a number, not {shown}", self.show_entry(item.symbol, key));
        Err(Diagnostic::error("E0310", message).at(self.program[item.symbol].span, "declared here").into())
    }
}
