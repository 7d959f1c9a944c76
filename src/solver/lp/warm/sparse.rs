//! Sparse vectors and matrices that keep their memory from one use to the next.

/// An index and its value.
pub type Entry = (u32, f64);

/// Anything smaller is what rounding has left of a zero.
pub const TINY: f64 = 1e-14;

/// Lists of entries, end to end.
#[derive(Clone)]
pub struct Lists {
    starts: Vec<u32>,
    pub entries: Vec<Entry>,
}

impl Default for Lists {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Lists {
    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.entries.clear();
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn push(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.entries.extend(entries);
        self.starts.push(self.entries.len() as u32);
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[Entry] {
        &self.entries[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    /// Becomes the `count` lists that hold each of the `others`' entries under its index, with the other's number.
    pub fn transpose<'a>(&mut self, count: usize, others: impl Iterator<Item = (usize, &'a [Entry])> + Clone) {
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        others.clone().for_each(|(_, list)| list.iter().for_each(|entry| self.starts[entry.0 as usize + 2] += 1));
        (2..count + 2).for_each(|list| self.starts[list] += self.starts[list - 1]);
        self.entries.resize(self.starts[count + 1] as usize, (0, 0.0));
        for (number, list) in others {
            for &(index, value) in list {
                let next = &mut self.starts[index as usize + 1];
                self.entries[*next as usize] = (number as u32, value);
                *next += 1;
            }
        }
        self.starts.pop();
    }

    pub fn numbered(&self) -> impl Iterator<Item = (usize, &[Entry])> + Clone {
        (0..self.count()).map(|list| (list, self.get(list)))
    }
}

/// A dense vector with a bit for each place that may not be zero. Walking the bits visits those places in order, which
/// is all that a sparse triangular solve needs.
#[derive(Default)]
pub struct Marked {
    pub values: Vec<f64>,
    words: Vec<u64>,
}

impl Marked {
    /// It must be all zeros.
    pub fn resize(&mut self, length: usize) {
        self.values.resize(length, 0.0);
        self.words.resize(length.div_ceil(64), 0);
    }

    #[inline]
    pub fn add(&mut self, place: u32, value: f64) {
        self.values[place as usize] += value;
        self.words[place as usize / 64] |= 1 << (place % 64);
    }

    /// Returns how many entries there were.
    #[inline]
    pub fn add_scaled(&mut self, factor: f64, entries: &[Entry]) -> usize {
        let (values, words) = (&mut self.values[..], &mut self.words[..]);
        for &(place, value) in entries {
            values[place as usize] += factor * value;
            words[place as usize / 64] |= 1 << (place % 64);
        }
        entries.len()
    }

    /// Visits each value from about the `first` place on, and leaves it there. `visit` may add to later places.
    #[inline]
    pub fn scan_upwards(&mut self, first: usize, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for word in first / 64..self.words.len() {
            let mut unseen = u64::MAX;
            while self.words[word] & unseen != 0 {
                let bit = (self.words[word] & unseen).trailing_zeros() as usize;
                unseen = !1 << bit;
                let value = self.values[64 * word + bit];
                if value.abs() > TINY {
                    visit(self, 64 * word + bit, value);
                } else {
                    self.values[64 * word + bit] = 0.0;
                }
            }
        }
    }

    /// Takes out each value from the first place on. `visit` may add to later places.
    #[inline]
    pub fn drain_upwards(&mut self, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for word in 0..self.words.len() {
            while self.words[word] != 0 {
                let place = 64 * word + self.words[word].trailing_zeros() as usize;
                self.words[word] &= self.words[word] - 1;
                let value = std::mem::take(&mut self.values[place]);
                if value.abs() > TINY {
                    visit(self, place, value);
                }
            }
        }
    }

    /// The same from the last place back. `visit` may add to earlier places.
    #[inline]
    pub fn drain_downwards(&mut self, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for word in (0..self.words.len()).rev() {
            while self.words[word] != 0 {
                let bit = self.words[word].ilog2() as usize;
                self.words[word] ^= 1 << bit;
                let value = std::mem::take(&mut self.values[64 * word + bit]);
                if value.abs() > TINY {
                    visit(self, 64 * word + bit, value);
                }
            }
        }
    }
}
