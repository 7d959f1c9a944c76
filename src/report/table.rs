//! The plain table that every output format writes.

use crate::model::{Label, Presentation};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// Beside larger numbers in its column, one below this share of them, or of 1, is rounding and is shown as 0.
const NOISE: f64 = 1e-9;
/// A column of small numbers keeps those above `NOISE` times this.
const SMALL: f64 = 1e-4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Cell {
    Empty,
    Integer(i64),
    Number(f64),
    Text(String),
}

/// What is not a finite number has no place in a column of numbers, so it is spelt out or left out.
impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        match value {
            _ if value.is_nan() => Self::Empty,
            f64::INFINITY => Self::Text("Infinity".into()),
            f64::NEG_INFINITY => Self::Text("-Infinity".into()),
            _ => Self::Number(value + 0.0),
        }
    }
}

impl From<&Label> for Cell {
    fn from(label: &Label) -> Self {
        match label {
            Label::Integer(value) => Self::Integer(*value),
            Label::Text(text) => Self::Text(text.to_string()),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl Cell {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(value) => Some(value as f64),
            Self::Number(value) => Some(value),
            _ => None,
        }
    }

    pub fn infinity(&self) -> Option<f64> {
        [f64::INFINITY, f64::NEG_INFINITY]
            .into_iter()
            .find(|&value| matches!(self, Self::Text(_)) && *self == value.into())
    }

    pub fn label(&self) -> String {
        self.to_text(|value| value.to_string())
    }

    /// With numbers written by `number`.
    pub fn to_text(&self, number: impl Fn(f64) -> String) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Integer(value) => value.to_string(),
            Self::Number(value) => number(*value),
            Self::Text(text) => text.clone(),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Table {
    pub name: String,
    pub columns: Vec<String>,
    /// How many leading columns say what a row is about.
    pub keys: usize,
    pub rows: Vec<Vec<Cell>>,
    /// For each column; empty if none has one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub units: Vec<Option<String>>,
    #[serde(skip)]
    pub presentation: Presentation,
}

impl Table {
    pub fn new(name: &str, columns: &[&str], keys: usize, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        let columns = columns.iter().map(|&title| title.to_owned()).collect();
        Self { name: name.to_owned(), columns, keys, rows: rows.into_iter().collect(), ..Self::default() }
    }

    /// For people to read: with each unit in its column's title, as in `rate (t/day)`, unless that has one.
    pub fn titled(&self) -> Self {
        let mut table = Self { units: Vec::new(), ..self.clone() };
        for (title, unit) in table.columns.iter_mut().zip(&self.units) {
            let own = title.strip_suffix(')').and_then(|title| title.rsplit_once(" (")).map(|parts| parts.1);
            let is_said = |unit: &str| own.is_some_and(|own| own == unit || own.contains(['/', '%', '$', '€', '£']));
            title.extend(unit.as_ref().filter(|unit| !is_said(unit)).map(|unit| format!(" ({unit})")));
        }
        table
    }

    /// The decimals that the model asks for.
    pub(super) fn digits(&self, column: usize) -> Option<usize> {
        *self.presentation.digits.get(column.checked_sub(self.keys)?)?
    }

    /// Smaller numbers in a column are shown as 0.
    pub(super) fn noise(&self, column: usize) -> f64 {
        let sizes = self.rows.iter().filter_map(|row| row[column].number()).map(f64::abs);
        NOISE * sizes.fold(0.0, f64::max).clamp(SMALL, 1.0)
    }

    /// Whether a column is best aligned to the right.
    pub(super) fn is_numeric(&self, column: usize) -> bool {
        column >= self.keys && self.rows.iter().any(|row| matches!(row[column], Cell::Number(_) | Cell::Integer(_)))
    }
}

/// Hands out names for sheets or files, which must be short and differ in more than their letter case.
pub(super) struct UniqueNames {
    length_limit: usize,
    taken: FxHashSet<String>,
}

impl UniqueNames {
    pub fn new(length_limit: usize) -> Self {
        Self { length_limit, taken: FxHashSet::default() }
    }

    pub fn take(&mut self, wanted: &str) -> String {
        let mut suffix = String::new();
        for attempt in 2.. {
            suffix.insert_str(0, &wanted[..wanted.floor_char_boundary(self.length_limit - suffix.len())]);
            if self.taken.insert(suffix.to_lowercase()) {
                break;
            }
            suffix = format!("_{attempt}");
        }
        suffix
    }
}

#[test]
fn names_that_differ_only_in_case_or_past_the_limit_are_told_apart() {
    let mut names = UniqueNames::new(6);
    let taken = ["plan", "Plan", "margins_a", "margins_b"].map(|name| names.take(name));
    assert_eq!(taken, ["plan", "Plan_2", "margin", "marg_2"]);
}
