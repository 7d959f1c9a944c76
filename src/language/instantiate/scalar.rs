//! One value in eight bytes, and the strings that such values name.

use super::Datum;
use crate::data::Key;
use crate::model::{Label, NodeId};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::BuildHasher;
use std::sync::Arc;

/// A number, an interned string or a node, the last two in bit patterns that no number uses. Equal labels have equal
/// bits, so keys are hashed and compared as integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scalar(u64);

pub type Tuple = SmallVec<[Scalar; 4]>;

const TEXT: u64 = 0xFFFC << 48;
const NODE: u64 = 0xFFFD << 48;

/// Every integer up to this is a distinct number.
pub const LARGEST_LABEL: f64 = (1_u64 << 53) as f64;

impl Scalar {
    pub const MISSING: Self = Self(u64::MAX);

    #[inline]
    pub fn number(value: f64) -> Self {
        // Adding zero turns -0 into 0.
        Self(if value.is_nan() { f64::NAN } else { value + 0.0 }.to_bits())
    }

    pub fn text(id: u32) -> Self {
        Self(TEXT | u64::from(id))
    }

    pub fn node(node: NodeId) -> Self {
        Self(NODE | u64::from(node.0))
    }

    #[inline]
    pub fn as_number(self) -> Option<f64> {
        (self.0 < TEXT).then(|| f64::from_bits(self.0))
    }

    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        let value = f64::from_bits(self.0);
        (value.abs() <= LARGEST_LABEL && value as i64 as f64 == value).then_some(value as i64)
    }

    pub fn as_text(self) -> Option<usize> {
        (self.0 >> 32 == TEXT >> 32).then_some(self.0 as u32 as usize)
    }

    #[inline]
    pub fn as_node(self) -> Option<NodeId> {
        (self.0 >> 32 == NODE >> 32).then_some(NodeId(self.0 as u32))
    }

    pub fn is_label(self) -> bool {
        self.as_text().is_some() || self.as_integer().is_some()
    }

    pub fn is_nan(self) -> bool {
        self.as_number().is_some_and(f64::is_nan)
    }

    #[inline]
    pub fn bits(self) -> u64 {
        self.0
    }
}

#[derive(Clone, Debug, Default)]
pub struct Texts {
    list: Vec<Arc<str>>,
    /// Each string's short hash and its place in the list, so that growing or copying the table reads no string.
    ids: HashTable<(u32, u32)>,
}

/// The table reads both ends of a hash.
fn widened(&(hash, _): &(u32, u32)) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Texts {
    pub fn intern(&mut self, text: &str) -> Scalar {
        self.intern_as(text, || text.into())
    }

    fn intern_as(&mut self, text: &str, owned: impl FnOnce() -> Arc<str>) -> Scalar {
        let new = (FxBuildHasher.hash_one(text) as u32, self.list.len() as u32);
        let is_same = |&(hash, id): &(u32, u32)| hash == new.0 && *self.list[id as usize] == *text;
        let id = self.ids.entry(widened(&new), is_same, widened).or_insert(new).get().1;
        self.list.extend((id == new.1).then(owned));
        Scalar::text(id)
    }

    /// An integer that is too long for a number, such as a part code, is kept as text.
    pub fn intern_key(&mut self, key: Key) -> Scalar {
        match key {
            Key::Integer(value) if value.unsigned_abs() <= LARGEST_LABEL as u64 => Scalar::number(value as f64),
            Key::Integer(value) => self.intern(&value.to_string()),
            Key::Text(text) => self.intern(text),
        }
    }

    fn intern_label(&mut self, label: &Label) -> Scalar {
        match label {
            &Label::Integer(value) => self.intern_key(Key::Integer(value)),
            Label::Text(text) => self.intern_as(text, || text.clone()),
        }
    }

    pub fn intern_labels(&mut self, labels: &[Label]) -> Tuple {
        labels.iter().map(|label| self.intern_label(label)).collect()
    }

    /// A parameter's labels tend to come in the order of its set's, so the string after the last is tried before hashing.
    pub fn intern_many(&mut self, labels: &[Label]) -> Vec<Scalar> {
        let strings = labels.iter().filter(|label| matches!(label, Label::Text(_))).count();
        self.ids.reserve(strings.saturating_sub(self.list.len()), widened);
        let mut next = 0;
        let intern = |label: &Label| {
            let scalar = match label {
                Label::Text(text) if self.list.get(next) == Some(text) => Scalar::text(next as u32),
                _ => self.intern_label(label),
            };
            next = scalar.as_text().map_or(next, |id| id + 1);
            scalar
        };
        labels.iter().map(intern).collect()
    }

    pub fn get(&self, value: Scalar) -> Option<&Arc<str>> {
        value.as_text().map(|id| &self.list[id])
    }

    pub fn labels(&self, key: &[Scalar]) -> Vec<Label> {
        let integer = |value: Scalar| Label::Integer(value.as_integer().unwrap_or_default());
        key.iter().map(|&value| self.get(value).map_or_else(|| integer(value), |it| Label::Text(it.clone()))).collect()
    }

    pub fn datum(&self, value: Scalar) -> Datum {
        self.get(value).map_or(Datum::Number(value.as_number().unwrap_or(f64::NAN)), |text| Datum::Text(text.clone()))
    }

    /// As a model would spell it.
    pub fn show(&self, value: Scalar) -> String {
        match self.datum(value) {
            Datum::Text(text) => format!("{:?}", &text[..text.floor_char_boundary(100)]),
            Datum::Number(number) => show_number(number),
        }
    }

    pub fn show_all(&self, key: &[Scalar]) -> String {
        key.iter().map(|&value| self.show(value)).collect::<Vec<_>>().join(", ")
    }

    /// As in `4` or `("A", 4)`.
    pub fn show_member(&self, member: &[Scalar]) -> String {
        if member.len() == 1 { self.show(member[0]) } else { format!("({})", self.show_all(member)) }
    }
}

pub fn show_number(number: f64) -> String {
    if number == 0.0 || (1e-5..1e16).contains(&number.abs()) { number.to_string() } else { format!("{number:e}") }
}
