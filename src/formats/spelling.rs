//! Numbers and names as the writers spell them.

use crate::model::{Label, Names};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::{self, Display};

/// The shortest digits that read back as the same number.
#[derive(Clone, Copy)]
pub struct Number(pub f64);

impl Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => formatter.write_str("0"),
            1e-4..1e12 => write!(formatter, "{}", self.0),
            _ => write!(formatter, "{:e}", self.0),
        }
    }
}

/// A row's or a variable's name without quotes or spaces between its keys, as in `flow[A,4]`.
pub fn compact(names: &Names, entry: usize) -> String {
    let (name, key) = names.parts(entry);
    let label = |label: &Label| match label {
        Label::Integer(value) => value.to_string(),
        Label::Text(text) => text.to_string(),
    };
    if key.is_empty() {
        name.to_owned()
    } else {
        format!("{name}[{}]", key.iter().map(label).collect::<Vec<_>>().join(","))
    }
}

/// Hands out names that all differ.
pub struct Unique {
    /// The most bytes in a name.
    width: usize,
    taken: FxHashSet<String>,
    last_suffixes: FxHashMap<String, usize>,
}

impl Unique {
    pub fn new(width: usize) -> Self {
        Self { width, taken: FxHashSet::default(), last_suffixes: FxHashMap::default() }
    }

    /// `wish`, or else `wish` with a number after it.
    pub fn claim(&mut self, wish: &str) -> String {
        let cut = |room: usize| &wish[..wish.floor_char_boundary(room)];
        let mut name = cut(self.width).to_owned();
        while self.taken.contains(&name) {
            // Names that can collide once they are cut share a counter, which keeps the search short.
            let last = self.last_suffixes.entry(cut(self.width.saturating_sub(8)).to_owned()).or_insert(1);
            *last += 1;
            let suffix = format!("_{last}");
            name = format!("{}{suffix}", cut(self.width.saturating_sub(suffix.len())));
        }
        self.taken.insert(name.clone());
        name
    }

    /// A name that `mend` leaves alone is kept, in preference to another that is mended into it.
    pub fn spell<'a>(&mut self, names: impl Iterator<Item = &'a str>, mend: impl Fn(&str) -> String) -> Vec<String> {
        let mut keep = |name: &str| {
            let mended = mend(name);
            (mended == name && name.len() <= self.width && self.taken.insert(mended.clone()), mended)
        };
        let first: Vec<_> = names.map(&mut keep).collect();
        first.into_iter().map(|(is_kept, name)| if is_kept { name } else { self.claim(&name) }).collect()
    }
}
