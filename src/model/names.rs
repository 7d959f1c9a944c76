//! Names of rows and variables, kept per declaration so that a million entries cost no million strings.

use crate::diagnostic::Span;
use std::fmt::{self, Debug, Display};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Label {
    Integer(i64),
    Text(Arc<str>),
}

/// As a model would spell it: text is quoted.
impl Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(formatter, "{value}"),
            Self::Text(text) => write!(formatter, "{text:?}"),
        }
    }
}

/// The indices of a family's entries.
pub trait Keys: Debug + Send + Sync {
    fn key(&self, position: usize) -> Vec<Label>;
}

/// Consecutive rows or variables from one declaration.
#[derive(Clone, Debug)]
pub struct Family {
    pub name: String,
    pub span: Option<Span>,
    pub count: usize,
    /// `None` for a single entry without an index.
    pub keys: Option<Arc<dyn Keys>>,
}

/// Entries past the last family have no name, and go by their position.
#[derive(Clone, Debug, Default)]
pub struct Names {
    families: Vec<Family>,
    ends: Vec<usize>,
}

impl Names {
    pub fn push(&mut self, family: Family) {
        self.ends.push(self.ends.last().unwrap_or(&0) + family.count);
        self.families.push(family);
    }

    pub fn push_single(&mut self, name: impl Into<String>, span: Option<Span>) {
        self.push(Family { name: name.into(), span, count: 1, keys: None });
    }

    pub fn families(&self) -> &[Family] {
        &self.families
    }

    fn locate(&self, entry: usize) -> Option<(&Family, usize)> {
        let index = self.ends.partition_point(|&end| end <= entry);
        self.families.get(index).map(|family| (family, entry + family.count - self.ends[index]))
    }

    pub fn span(&self, entry: usize) -> Option<Span> {
        self.locate(entry)?.0.span
    }

    /// The declared name and the index.
    pub fn parts(&self, entry: usize) -> (&str, Vec<Label>) {
        match self.locate(entry) {
            Some((family, position)) => {
                (&family.name, family.keys.as_ref().map_or(Vec::new(), |keys| keys.key(position)))
            }
            None => ("", vec![Label::Integer(entry as i64)]),
        }
    }

    /// As in `flow["A", 4]`.
    pub fn full(&self, entry: usize) -> String {
        match self.parts(entry) {
            (name, key) if key.is_empty() => name.to_owned(),
            (name, key) => format!("{name}[{}]", key.iter().map(Label::to_string).collect::<Vec<_>>().join(", ")),
        }
    }
}
