//! What a caller gives besides the model's text.

use super::{KeyList, Tables};
use crate::data::Key;
use crate::language::check::SymbolId;
use crate::model::{Label, UserFunction};
use crate::native::Native;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(Clone, Copy, Debug, Default)]
pub struct Inputs<'a> {
    /// Where tables are, if not beside the file that names them.
    pub data_directory: Option<&'a Path>,
    /// A later one wins over an earlier one, and any over the data.
    pub overrides: &'a [Override],
    /// Values that outrank even those, and that a computed parameter takes too.
    pub trials: &'a [(ParameterEntry, f64)],
    /// An entry whose origin is wanted.
    pub sought: Option<&'a ParameterEntry>,
    /// Each takes the place of the `data` statements for its name.
    pub supplied: &'a [(String, Supplied)],
    /// Each takes the place of the library of the `extern fn` with its name.
    pub functions: &'a [Arc<dyn UserFunction>],
    pub native: Native,
    /// From an earlier run on the same model, whose `Sources` this run must go on with or clone. Saves reading them.
    pub tables: Option<&'a Tables>,
    pub cancel: Option<&'a AtomicBool>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Number(f64),
    Text(Arc<str>),
}

/// Data from memory. A key has one label for each index, and none for a plain parameter.
#[derive(Clone, Debug, PartialEq)]
pub enum Supplied {
    /// For an indexed set, each is the index followed by the member.
    Members(Arc<KeyList>),
    /// A key whose value is `None` is passed over.
    Values(Arc<(KeyList, Vec<Option<Datum>>)>),
    /// In the order of the index set, with a length for each of its factors or one for all. `None` gives no value.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    Listed { values: Arc<[Option<Datum>]>, shape: Vec<usize> },
}

#[derive(Clone, Debug, PartialEq)]
pub struct ParameterEntry {
    pub symbol: SymbolId,
    pub key: Vec<Label>,
}

/// A value for a parameter or a variable, or for some entries of it. Sweep journals hold a checksum of its `Debug` form.
#[derive(Clone, Debug, PartialEq)]
pub struct Override {
    pub name: String,
    pub key: Vec<Label>,
    pub value: Datum,
}

impl Override {
    /// Reads a target such as `n` or `price["X", 2]`, and a number or a label. Shells strip quotes, so none are needed.
    pub fn parse(target: &str, value: &str) -> Result<Self, String> {
        let malformed = || format!("`{target}` is not a parameter or an entry such as `price[\"X\"]`");
        let (name, key) = match target.trim().split_once('[') {
            Some((name, rest)) => (name.trim(), rest.strip_suffix(']').and_then(labels).ok_or_else(malformed)?),
            None => (target.trim(), Vec::new()),
        };
        if name.is_empty() {
            return Err(malformed());
        }
        let value = match value.trim() {
            "" => return Err(format!("`{target}` is given no value")),
            "true" => Datum::Number(1.0),
            "false" => Datum::Number(0.0),
            text => match text.parse::<f64>() {
                Ok(number) if !number.is_nan() && !is_padded(text) => Datum::Number(number),
                _ => Datum::Text(quoted(text).filter(|it| it.1.is_empty()).map_or(text, |it| it.0).into()),
            },
        };
        Ok(Self { name: name.to_owned(), key, value })
    }

    /// Of `*1.1`.
    pub fn factor(&self) -> Option<f64> {
        let Datum::Text(text) = &self.value else { return None };
        text.strip_prefix('*')?.trim().parse().ok().filter(|factor: &f64| factor.is_finite())
    }

    /// 10 for `10%`.
    pub fn percentage(&self) -> Option<f64> {
        let Datum::Text(text) = &self.value else { return None };
        text.strip_suffix('%')?.trim().parse().ok().filter(|percent: &f64| percent.is_finite())
    }

    /// Whether its key suits a name with `arity` indices. A lone `*` is every entry.
    pub fn fits(&self, arity: usize) -> bool {
        self.key.len() == arity || arity > 0 && matches!(&self.key[..], [Label::Text(text)] if &**text == "*")
    }
}

/// As in a table, `007` is a label.
fn is_padded(text: &str) -> bool {
    text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The text between the quotes that `text` starts with, and what follows.
fn quoted(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    text[1..].split_once(quote)
}

fn labels(mut text: &str) -> Option<Vec<Label>> {
    let mut key = Vec::new();
    while !text.trim().is_empty() {
        text = text.trim();
        let (label, rest) = quoted(text).map(|(inner, rest)| (Label::Text(inner.into()), rest)).unwrap_or_else(|| {
            let (bare, rest) = text.split_at(text.find(',').unwrap_or(text.len()));
            match Key::of(bare.trim()) {
                Key::Integer(value) => (Label::Integer(value), rest),
                Key::Text(bare) => (Label::Text(bare.into()), rest),
            }
        });
        key.push(label);
        text = if rest.trim().is_empty() { "" } else { rest.trim().strip_prefix(',')? };
    }
    (!key.is_empty()).then_some(key)
}
