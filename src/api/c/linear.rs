//! The linear part of the problem: the `XPRS` calls that load, change and query it.

use super::arguments::{Integers, Reals, Text, count, natural};
use super::coefficients::put;
use super::contents::Contents;
use super::fault::{Fault, NO_MEANING, OUT_OF_RANGE, Result, require};
use super::handle::Handle;
use crate::formats::mps::{Column, Entry, INFINITY, Row, RowKind};
use crate::model::{Domain, SosKind, SpecialOrderedSet};
use std::collections::BTreeSet;
use std::ffi::c_int;
use std::ops::Range;

pub fn row_kind(letter: char) -> Result<RowKind> {
    let kind = RowKind::ALL.into_iter().find(|kind| kind.letter().starts_with(letter));
    kind.ok_or_else(|| Fault::out_of_range("the row type", letter.escape_default()))
}

struct Rows {
    count: c_int,
    kinds: Text,
    sides: Reals,
    ranges: Reals,
}

struct Columns {
    count: c_int,
    costs: Reals,
    starts: Integers,
    lengths: Integers,
    rows: Integers,
    elements: Reals,
    lower: Reals,
    upper: Reals,
}

/// Where the elements of a column or the members of a set are.
fn extent(starts: Integers, length: Option<c_int>, item: usize) -> Result<Range<usize>> {
    let start = natural("the start", starts.at(item)?)?;
    let length = length.map_or_else(|| starts.at(item + 1).map(|end| end.saturating_sub(start as c_int)), Ok)?;
    Ok(start..start + count(length)?)
}

impl Contents {
    fn add_rows(&mut self, rows: Rows) -> Result {
        for index in 0..count(rows.count)? {
            let (kind, range) = match rows.kinds.letter_at(index)? {
                'R' => (RowKind::Less, Some(rows.ranges.bound_at(index)?.abs())),
                letter => (row_kind(letter)?, None),
            };
            let row = Row { kind, range, rhs: rows.sides.number_at(index)?, ..Row::default() };
            self.matrix.rows.push(&format!("R{}", index + 1), row);
        }
        self.matrix.objective = Some(self.matrix.rows.push("__OBJ___", Row::default()));
        Ok(())
    }

    fn add_columns(&mut self, columns: Columns) -> Result {
        let number = |row, factor| self.row_or_objective(row).map(|row| Entry { row, factor, formula: None });
        let column = |index| {
            let mut entries = Vec::new();
            if !columns.costs.is_null() && columns.costs.at(index)? != 0.0 {
                entries.push(number(-1, columns.costs.number_at(index)?)?);
            }
            for element in extent(columns.starts, columns.lengths.optional_at(index), index)? {
                let row = columns.rows.at(element)?;
                self.row(row)?;
                entries.push(number(row, columns.elements.number_at(element)?)?);
            }
            let (lower, upper) = (columns.lower.bound_at(index)?, columns.upper.bound_at(index)?);
            Ok(Column { lower: lower_bound(lower)?, upper: upper_bound(upper)?, entries, ..Column::default() })
        };
        for (index, column) in
            (0..count(columns.count)?).map(column).collect::<Result<Vec<_>>>()?.into_iter().enumerate()
        {
            self.matrix.columns.push(&format!("C{}", index + 1), column);
        }
        Ok(())
    }

    fn add_entities(&mut self, entities: c_int, kinds: Text, columns: Integers, limits: Reals) -> Result {
        for index in 0..count(entities)? {
            let column = self.column(columns.at(index)?)?;
            let column = &mut self.matrix.columns[column];
            (column.domain, column.lower, column.upper) = match kinds.letter_at(index)? {
                'B' => (Domain::Integer, column.lower.max(0.0), column.upper.min(1.0)),
                'I' => (Domain::Integer, column.lower, column.upper),
                'S' => (Domain::Semicontinuous, limits.number_at(index)?, column.upper),
                'R' => (Domain::SemiInteger, limits.number_at(index)?, column.upper),
                'P' => return Err(Fault::new(NO_MEANING, "partial integers have no meaning here")),
                letter => return Err(Fault::out_of_range("the entity type", letter.escape_default())),
            };
        }
        Ok(())
    }

    fn add_sets(&mut self, sets: c_int, kinds: Text, starts: Integers, columns: Integers, weights: Reals) -> Result {
        for index in 0..count(sets)? {
            let kind = match kinds.letter_at(index)? {
                '1' => SosKind::One,
                '2' => SosKind::Two,
                letter => return Err(Fault::out_of_range("the set type", letter.escape_default())),
            };
            let member = |place| Ok((weights.number_at(place)?, self.column(columns.at(place)?)?));
            let mut members = extent(starts, None, index)?.map(member).collect::<Result<Vec<_>>>()?;
            members.sort_by(|a, b| a.0.total_cmp(&b.0));
            let members: Vec<_> = members.into_iter().map(|(_, column)| column).collect();
            require(BTreeSet::from_iter(&members).len() == members.len(), OUT_OF_RANGE, "a set has a column twice")?;
            self.matrix.ordered_sets.push(SpecialOrderedSet { name: format!("S{}", index + 1), kind, members });
        }
        Ok(())
    }
}

fn lower_bound(value: f64) -> Result<f64> {
    if value < INFINITY { Ok(value) } else { Err(Fault::out_of_range("the lower bound", value)) }
}

fn upper_bound(value: f64) -> Result<f64> {
    if value > -INFINITY { Ok(value) } else { Err(Fault::out_of_range("the upper bound", value)) }
}

fn load(
    problem: Handle,
    name: Text,
    rows: Rows,
    columns: Columns,
    more: impl FnOnce(&mut Contents) -> Result,
) -> c_int {
    problem.run(|session| {
        let mut contents = session.contents().emptied();
        contents.matrix.name = name.optional_text().unwrap_or_default();
        contents.add_rows(rows)?;
        contents.add_columns(columns)?;
        more(&mut contents)?;
        session.replace(contents)
    })
}

#[unsafe(no_mangle)]
extern "C" fn XPRSloadlp(
    problem: Handle,
    name: Text,
    column_count: c_int,
    row_count: c_int,
    kinds: Text,
    sides: Reals,
    ranges: Reals,
    costs: Reals,
    starts: Integers,
    lengths: Integers,
    rows: Integers,
    elements: Reals,
    lower: Reals,
    upper: Reals,
) -> c_int {
    let columns = Columns { count: column_count, costs, starts, lengths, rows, elements, lower, upper };
    load(problem, name, Rows { count: row_count, kinds, sides, ranges }, columns, |_| Ok(()))
}

#[unsafe(no_mangle)]
extern "C" fn XPRSloadglobal(
    problem: Handle,
    name: Text,
    column_count: c_int,
    row_count: c_int,
    kinds: Text,
    sides: Reals,
    ranges: Reals,
    costs: Reals,
    starts: Integers,
    lengths: Integers,
    rows: Integers,
    elements: Reals,
    lower: Reals,
    upper: Reals,
    entities: c_int,
    sets: c_int,
    entity_kinds: Text,
    entity_columns: Integers,
    limits: Reals,
    set_kinds: Text,
    set_starts: Integers,
    members: Integers,
    weights: Reals,
) -> c_int {
    let columns = Columns { count: column_count, costs, starts, lengths, rows, elements, lower, upper };
    load(problem, name, Rows { count: row_count, kinds, sides, ranges }, columns, |contents| {
        contents.add_entities(entities, entity_kinds, entity_columns, limits)?;
        contents.add_sets(sets, set_kinds, set_starts, members, weights)
    })
}

#[unsafe(no_mangle)]
extern "C" fn XPRSchgbounds(problem: Handle, changes: c_int, columns: Integers, sides: Text, values: Reals) -> c_int {
    problem.run(|session| {
        let mut contents = session.edit()?;
        let change = |index| {
            let (column, value) = (contents.column(columns.at(index)?)?, values.bound_at(index)?);
            match sides.letter_at(index)? {
                'L' => Ok((column, Some(lower_bound(value)?), None)),
                'U' => Ok((column, None, Some(upper_bound(value)?))),
                'B' => Ok((column, Some(lower_bound(value)?), Some(upper_bound(value)?))),
                letter => Err(Fault::out_of_range("the bound type", letter.escape_default())),
            }
        };
        for (column, lower, upper) in (0..count(changes)?).map(change).collect::<Result<Vec<_>>>()? {
            let column = &mut contents.matrix.columns[column];
            (column.lower, column.upper) = (lower.unwrap_or(column.lower), upper.unwrap_or(column.upper));
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn XPRSchgrhs(problem: Handle, changes: c_int, rows: Integers, values: Reals) -> c_int {
    problem.run(|session| {
        let mut contents = session.edit()?;
        let change = |index| Ok((contents.row(rows.at(index)?)?, values.number_at(index)?));
        for (row, value) in (0..count(changes)?).map(change).collect::<Result<Vec<_>>>()? {
            contents.matrix.rows[row].rhs = value;
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn XPRSchgobj(problem: Handle, changes: c_int, columns: Integers, values: Reals) -> c_int {
    problem.run(|session| {
        let mut contents = session.edit()?;
        let change = |index| {
            let entry = Entry { row: contents.row_or_objective(-1)?, factor: values.number_at(index)?, formula: None };
            Ok((contents.column(columns.at(index)?)?, entry))
        };
        let changes = (0..count(changes)?).map(change).collect::<Result<_>>()?;
        put(&mut contents.matrix, changes);
        Ok(())
    })
}

fn get_bounds(problem: Handle, bounds: Reals, (first, last): (c_int, c_int), side: fn(&Column) -> f64) -> c_int {
    problem.run(|session| {
        let contents = session.contents();
        let columns = contents.column(first)?..=contents.column(last)?;
        bounds.fill(columns.map(|column| side(&contents.matrix.columns[column]).clamp(-INFINITY, INFINITY)))
    })
}

#[unsafe(no_mangle)]
extern "C" fn XPRSgetlb(problem: Handle, bounds: Reals, first: c_int, last: c_int) -> c_int {
    get_bounds(problem, bounds, (first, last), |column| column.lower)
}

#[unsafe(no_mangle)]
extern "C" fn XPRSgetub(problem: Handle, bounds: Reals, first: c_int, last: c_int) -> c_int {
    get_bounds(problem, bounds, (first, last), |column| column.upper)
}
