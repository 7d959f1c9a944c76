//! The LU factors of a basis, with the update of Forrest and Tomlin.
//!
//! Everything is indexed by *slots*, in which both factors are triangular. An update gives its column a new last slot
//! and retires the old one by a zero in `inverse_pivots`, so no entry is ever deleted.

use super::elimination::Elimination;
use super::sparse::{Entry, Lists, Marked};

pub const MOST_UPDATES: usize = 200;
/// The effort of visiting a slot, in entries.
const SLOT_EFFORT: usize = 6;
const DROPPED: u32 = u32::MAX;

#[derive(Default)]
pub struct Factors {
    /// Entries visited, since it was last taken.
    pub effort: usize,
    elimination: Elimination,
    slot_of_row: Vec<u32>,
    row_of_slot: Vec<u32>,
    /// A place is one in the basis.
    slot_of_place: Vec<u32>,
    place_of_slot: Vec<u32>,
    /// The first slot with a column in the lower factor.
    first_lower: usize,
    lower_columns: Lists,
    lower_rows: Lists,
    upper_columns: Lists,
    upper_rows: Lists,
    /// The rows' entries in the columns that updates brought.
    later_rows: Vec<Vec<Entry>>,
    inverse_pivots: Vec<f64>,
    /// For each update: the slot that it retired, and the multiples of other rows that it added to that one's.
    retired: Vec<u32>,
    row_sums: Lists,
    /// What the last solves of each kind were halfway, which an update is made of.
    spike: Vec<Entry>,
    multipliers: Vec<Entry>,
    scratch: Marked,
    /// What updates have added to all solves since the factorisation, roughly.
    burden: usize,
}

impl Factors {
    /// Reorders `basics` and makes a basis of them: dependent ones go, and the logical columns, which are the last of
    /// `matrix`, fill up.
    pub fn factorise(&mut self, size: usize, matrix: &Lists, basics: &mut Vec<u32>) {
        let elimination = &mut self.elimination;
        elimination.run(size, matrix, basics);
        let mut slot_of_column = vec![DROPPED; basics.len()];
        (0..).zip(&elimination.pivots).for_each(|(slot, pivot)| slot_of_column[pivot.column as usize] = slot);
        let logicals = elimination.rows_left().map(|row| (matrix.count() - size + row) as u32);
        *basics = elimination.pivots.iter().map(|pivot| basics[pivot.column as usize]).chain(logicals).collect();
        self.row_of_slot.clear();
        self.row_of_slot.extend(elimination.pivots.iter().map(|pivot| pivot.row));
        self.row_of_slot.extend(elimination.rows_left().map(|row| row as u32));
        self.slot_of_row.resize(size, 0);
        (0..).zip(&self.row_of_slot).for_each(|(slot, &row)| self.slot_of_row[row as usize] = slot);
        self.inverse_pivots.clear();
        self.inverse_pivots.extend(elimination.pivots.iter().map(|pivot| pivot.value.recip()));
        self.inverse_pivots.resize(size, -1.0);
        for identity in [&mut self.slot_of_place, &mut self.place_of_slot] {
            identity.clear();
            identity.extend(0..size as u32);
        }
        [&mut self.lower_columns, &mut self.upper_rows, &mut self.row_sums].into_iter().for_each(Lists::clear);
        for slot in 0..size {
            let is_filler = slot >= elimination.pivots.len();
            let [lower, upper] =
                [&elimination.lower, &elimination.upper].map(|it| if is_filler { &[] } else { it.get(slot) });
            self.lower_columns.push(lower.iter().map(|&(row, value)| (self.slot_of_row[row as usize], value)));
            let renumbered = upper.iter().map(|&(column, value)| (slot_of_column[column as usize], value));
            self.upper_rows.push(renumbered.filter(|entry| entry.0 != DROPPED));
        }
        self.first_lower = self.lower_columns.numbered().position(|it| !it.1.is_empty()).unwrap_or(size);
        self.lower_rows.transpose(size, self.lower_columns.numbered());
        self.upper_columns.transpose(size, self.upper_rows.numbered());
        self.later_rows.iter_mut().for_each(Vec::clear);
        self.later_rows.resize_with(size + MOST_UPDATES, Vec::new);
        self.scratch.resize(size + MOST_UPDATES);
        self.retired.clear();
        elimination.effort += 4 * (self.lower_rows.entries.len() + self.upper_rows.entries.len()) + 30 * size;
        (self.effort, self.burden) = (self.effort + elimination.effort, 0);
    }

    pub fn updates(&self) -> usize {
        self.retired.len()
    }

    /// Whether the updates have cost as much as factorising again would.
    pub fn is_worn(&self) -> bool {
        self.updates() >= MOST_UPDATES || self.burden > self.elimination.effort
    }

    /// From entries by row to the multiples of the basis's columns that make them up, by place.
    pub fn solve(&mut self, vector: &mut Vec<Entry>, is_entering: bool) {
        let (scratch, size, mut effort) = (&mut self.scratch, self.slot_of_row.len(), 0);
        vector.drain(..).for_each(|(row, value)| scratch.add(self.slot_of_row[row as usize], value));
        scratch.scan_upwards(self.first_lower, |scratch, slot, value| {
            effort += SLOT_EFFORT + scratch.add_scaled(-value, self.lower_columns.get(slot));
        });
        for (update, &old) in self.retired.iter().enumerate() {
            let own = std::mem::take(&mut scratch.values[old as usize]);
            let sum = self.row_sums.get(update).iter().fold(own, |sum, it| sum + it.1 * scratch.values[it.0 as usize]);
            if sum != 0.0 {
                scratch.add((size + update) as u32, sum);
            }
        }
        if is_entering {
            self.spike.clear();
            scratch.scan_upwards(0, |_, slot, value| self.spike.push((slot as u32, value)));
        }
        let mut added = self.row_sums.entries.len();
        scratch.drain_downwards(|scratch, slot, value| {
            let value = value * self.inverse_pivots[slot];
            if value != 0.0 {
                *if slot < size { &mut effort } else { &mut added } +=
                    SLOT_EFFORT + scratch.add_scaled(-value, self.upper_columns.get(slot));
                vector.push((self.place_of_slot[slot], value));
            }
        });
        self.effort += effort + added + 2 * self.updates() + size / 32;
        self.burden += added;
    }

    /// From entries by place to the multiples of the rows that make them up.
    pub fn solve_transposed(&mut self, vector: &mut Vec<Entry>) {
        let (scratch, size, mut effort, mut added) = (&mut self.scratch, self.slot_of_row.len(), 0, 0);
        self.multipliers.clear();
        vector.drain(..).for_each(|(place, value)| scratch.add(self.slot_of_place[place as usize], value));
        scratch.scan_upwards(0, |scratch, slot, value| {
            let value = value * self.inverse_pivots[slot];
            scratch.values[slot] = value;
            if value != 0.0 {
                effort +=
                    SLOT_EFFORT + if slot < size { scratch.add_scaled(-value, self.upper_rows.get(slot)) } else { 0 };
                added += scratch.add_scaled(-value, &self.later_rows[slot]);
                self.multipliers.push((slot as u32, value));
            }
        });
        for (update, &old) in self.retired.iter().enumerate().rev() {
            let value = std::mem::take(&mut scratch.values[size + update]);
            if value != 0.0 {
                scratch.add(old, value);
                added += scratch.add_scaled(value, self.row_sums.get(update));
            }
        }
        scratch.drain_downwards(|scratch, slot, value| {
            effort += SLOT_EFFORT + scratch.add_scaled(-value, self.lower_rows.get(slot));
            vector.push((self.row_of_slot[slot], value));
        });
        self.effort += effort + added + self.updates() + size / 32;
        self.burden += added;
    }

    /// Puts the last entering column in the place that the last transposed solve was for. `pivot` is that column's multiple of the one there.
    pub fn update(&mut self, place: usize, pivot: f64) {
        let (old, new) = (self.slot_of_place[place], self.inverse_pivots.len() as u32);
        let inverse = std::mem::take(&mut self.inverse_pivots[old as usize]);
        self.row_sums.push(self.multipliers.iter().filter(|it| it.0 != old).map(|it| (it.0, it.1 / inverse)));
        self.spike.retain(|entry| self.inverse_pivots[entry.0 as usize] != 0.0);
        self.spike.iter().for_each(|&(slot, value)| self.later_rows[slot as usize].push((new, value)));
        self.upper_columns.push(self.spike.iter().copied());
        self.inverse_pivots.push(inverse / pivot);
        self.retired.push(old);
        self.place_of_slot.push(place as u32);
        self.slot_of_place[place] = new;
        self.effort += 4 * self.spike.len() + self.multipliers.len();
    }
}
