//! Keys from memory. Each is a run of codes into one list of labels, so a label that many keys share is looked up once.

use super::scalar::{Scalar, Texts, Tuple};
use crate::model::Label;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct KeyList {
    labels: Vec<Label>,
    codes: Vec<u32>,
    /// Where each key's codes end.
    ends: Vec<usize>,
}

impl KeyList {
    /// A column is its labels and a code for each of `count` keys. `None` if a code is lacking or has no label.
    #[cfg(any(feature = "python", test))]
    pub fn from_columns(columns: Vec<(Vec<Label>, Vec<u32>)>, count: usize) -> Option<Self> {
        let width = columns.len();
        let ends = (1..=count).map(|key| key * width).collect();
        let mut list = Self { labels: Vec::new(), codes: vec![0; count * width], ends };
        for (column, (labels, codes)) in columns.into_iter().enumerate() {
            (codes.len() == count && codes.iter().all(|&code| (code as usize) < labels.len())).then_some(())?;
            let first = u32::try_from(list.labels.len() + labels.len()).ok()? - labels.len() as u32;
            codes.into_iter().enumerate().for_each(|(key, code)| list.codes[key * width + column] = first + code);
            list.labels.extend(labels);
        }
        Some(list)
    }

    fn keys(&self) -> impl Iterator<Item = &[u32]> {
        self.ends.iter().scan(0, |start, &end| Some(&self.codes[std::mem::replace(start, end)..end]))
    }

    pub(super) fn widths(&self) -> impl Iterator<Item = usize> {
        self.keys().map(<[u32]>::len)
    }

    pub(super) fn interned(&self, texts: &mut Texts) -> impl Iterator<Item = Tuple> + use<'_> {
        let labels: Vec<Scalar> = texts.intern_many(&self.labels);
        self.keys().map(move |key| key.iter().map(|&code| labels[code as usize]).collect())
    }
}

impl Extend<Vec<Label>> for KeyList {
    fn extend<Keys: IntoIterator<Item = Vec<Label>>>(&mut self, keys: Keys) {
        for key in keys {
            self.codes.extend((self.labels.len() as u32..).take(key.len()));
            self.labels.extend(key);
            self.ends.push(self.codes.len());
        }
    }
}

impl FromIterator<Vec<Label>> for KeyList {
    fn from_iter<Keys: IntoIterator<Item = Vec<Label>>>(keys: Keys) -> Self {
        let mut list = Self::default();
        list.extend(keys);
        list
    }
}
