//! Sparse Gaussian elimination: singletons first, and then Markowitz's rule with a threshold. The columns may be too
//! many, too few or dependent; it pivots on as many as it can.

use super::sparse::{Entry, Lists, TINY};

/// A pivot is at least this, and at least this share of the largest in its column.
const LEAST_PIVOT: f64 = 1e-10;
const THRESHOLD: f64 = 0.1;
/// The rows and columns with a usable pivot that are compared.
const SEARCHED: usize = 4;
const NONE: u32 = u32::MAX;

pub struct Pivot {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// Rows or columns, in doubly linked lists by their number of entries.
#[derive(Default)]
struct Buckets {
    first: Vec<u32>,
    /// The one before, the one after, and the count.
    links: Vec<[u32; 3]>,
}

impl Buckets {
    fn reset(&mut self, size: usize) {
        self.first.clear();
        self.first.resize(size + 1, NONE);
        self.links.resize(size, [NONE; 3]);
    }

    fn insert(&mut self, item: u32, count: usize) {
        let after = std::mem::replace(&mut self.first[count], item);
        self.links[item as usize] = [NONE, after, count as u32];
        if after != NONE {
            self.links[after as usize][0] = item;
        }
    }

    fn remove(&mut self, item: u32) {
        let [before, after, count] = self.links[item as usize];
        *if before == NONE { &mut self.first[count as usize] } else { &mut self.links[before as usize][1] } = after;
        if after != NONE {
            self.links[after as usize][0] = before;
        }
    }

    fn with(&self, count: usize) -> impl Iterator<Item = usize> {
        let some = |item: u32| (item != NONE).then_some(item as usize);
        std::iter::successors(some(self.first[count]), move |&item| some(self.links[item][1]))
    }
}

#[derive(Default)]
pub struct Elimination {
    pub pivots: Vec<Pivot>,
    /// For each pivot: the multipliers by row, and the rest of its row by column.
    pub lower: Lists,
    pub upper: Lists,
    /// Entries visited.
    pub effort: usize,
    rows: Lists,
    /// The entries left in each, or `NONE` once it has had its pivot.
    row_counts: Vec<u32>,
    column_counts: Vec<u32>,
    /// What the singletons leave.
    open_columns: Vec<Vec<Entry>>,
    open_rows: Vec<Vec<u32>>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    multipliers: Vec<f64>,
}

impl Elimination {
    /// The pivots' columns are places in `chosen`.
    pub fn run(&mut self, row_count: usize, matrix: &Lists, chosen: &[u32]) {
        let column = |place: usize| matrix.get(chosen[place] as usize);
        self.rows.transpose(row_count, (0..chosen.len()).map(|place| (place, column(place))));
        self.effort = 4 * (self.rows.entries.len() + row_count);
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        self.row_counts.clear();
        self.row_counts.extend(self.rows.numbered().map(|(_, row)| row.len() as u32));
        self.column_counts.clear();
        self.column_counts.extend((0..chosen.len()).map(|place| column(place).len() as u32));
        self.take_column_singletons(column);
        self.take_row_singletons(column);
        if self.pivots.len() < row_count {
            self.open(column);
            while let Some((row, column)) = self.search() {
                self.eliminate(row, column);
            }
        }
    }

    pub fn rows_left(&self) -> impl Iterator<Item = usize> {
        (0..self.row_counts.len()).filter(|&row| self.row_counts[row] != NONE)
    }

    fn note(&mut self, row: usize, column: usize, value: f64) {
        (self.row_counts[row], self.column_counts[column]) = (NONE, NONE);
        self.pivots.push(Pivot { row: row as u32, column: column as u32, value });
    }

    fn take_column_singletons<'a>(&mut self, column: impl Fn(usize) -> &'a [Entry]) {
        let mut waiting: Vec<usize> = (0..self.column_counts.len()).filter(|&j| self.column_counts[j] == 1).collect();
        while let Some(j) = waiting.pop() {
            let last = column(j).iter().find(|entry| self.row_counts[entry.0 as usize] != NONE);
            let Some(&(row, value)) = last.filter(|entry| entry.1.abs() >= LEAST_PIVOT) else { continue };
            self.note(row as usize, j, value);
            self.lower.push([]);
            self.upper.push(self.rows.get(row as usize).iter().copied().filter(|&(other, _)| {
                let count = &mut self.column_counts[other as usize];
                *count -= u32::from(*count != NONE);
                waiting.extend((*count == 1).then_some(other as usize));
                *count != NONE
            }));
        }
    }

    fn take_row_singletons<'a>(&mut self, column: impl Fn(usize) -> &'a [Entry]) {
        let mut waiting: Vec<usize> = (0..self.row_counts.len()).filter(|&row| self.row_counts[row] == 1).collect();
        while let Some(row) = waiting.pop() {
            let last = self.rows.get(row).iter().find(|entry| self.column_counts[entry.0 as usize] != NONE);
            let Some(&(j, value)) = last.filter(|entry| entry.1.abs() >= LEAST_PIVOT) else { continue };
            self.note(row, j as usize, value);
            self.upper.push([]);
            self.lower.push(column(j as usize).iter().filter_map(|&(other, element)| {
                let count = &mut self.row_counts[other as usize];
                *count -= u32::from(*count != NONE);
                waiting.extend((*count == 1).then_some(other as usize));
                (*count != NONE).then(|| (other, element / value))
            }));
        }
    }

    fn open<'a>(&mut self, column: impl Fn(usize) -> &'a [Entry]) {
        let size = self.row_counts.len().max(self.column_counts.len());
        self.open_columns.resize_with(size.max(self.open_columns.len()), Vec::new);
        self.open_rows.resize_with(size.max(self.open_rows.len()), Vec::new);
        self.multipliers.resize(size, 0.0);
        self.column_buckets.reset(size);
        self.row_buckets.reset(size);
        for j in (0..self.column_counts.len()).filter(|&j| self.column_counts[j] != NONE) {
            self.open_columns[j].clear();
            self.open_columns[j].extend(column(j).iter().filter(|entry| self.row_counts[entry.0 as usize] != NONE));
            self.column_buckets.insert(j as u32, self.open_columns[j].len());
        }
        for row in (0..self.row_counts.len()).filter(|&row| self.row_counts[row] != NONE) {
            let columns = self.rows.get(row).iter().map(|entry| entry.0);
            self.open_rows[row].clear();
            self.open_rows[row].extend(columns.filter(|&j| self.column_counts[j as usize] != NONE));
            self.row_buckets.insert(row as u32, self.open_rows[row].len());
        }
    }

    /// The row and column of a pivot that causes little fill.
    fn search(&mut self) -> Option<(usize, usize)> {
        let least_in =
            |column: &[Entry]| column.iter().fold(LEAST_PIVOT, |least, it| least.max(THRESHOLD * it.1.abs()));
        let (mut best, mut least_fill, mut searched) = (None, usize::MAX, 0);
        for count in 1..self.column_buckets.first.len() {
            for j in self.column_buckets.with(count) {
                let least = least_in(&self.open_columns[j]);
                for &(row, _) in self.open_columns[j].iter().filter(|entry| entry.1.abs() >= least) {
                    let fill = (count - 1) * (self.open_rows[row as usize].len() - 1);
                    (best, least_fill) =
                        if fill < least_fill { (Some((row as usize, j)), fill) } else { (best, least_fill) };
                }
                (searched, self.effort) = (searched + 1, self.effort + 2 * count);
                if best.is_some() && (searched >= SEARCHED || least_fill <= (count - 1) * (count - 1)) {
                    return best;
                }
            }
            for row in self.row_buckets.with(count) {
                for &j in &self.open_rows[row] {
                    let column = &self.open_columns[j as usize];
                    let fill = (count - 1) * (column.len() - 1);
                    if fill < least_fill {
                        let least = least_in(column);
                        self.effort += column.len();
                        if column.iter().any(|entry| entry.0 as usize == row && entry.1.abs() >= least) {
                            (best, least_fill) = (Some((row, j as usize)), fill);
                        }
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCHED || least_fill <= count * (count - 1)) {
                    return best;
                }
            }
        }
        best
    }

    fn eliminate(&mut self, row: usize, column: usize) {
        let take = |column: &mut Vec<Entry>| {
            let place = column.iter().position(|entry| entry.0 as usize == row);
            place.map_or(0.0, |place| column.swap_remove(place).1)
        };
        let value = take(&mut self.open_columns[column]);
        self.note(row, column, value);
        self.column_buckets.remove(column as u32);
        self.row_buckets.remove(row as u32);
        for &(other, _) in &self.open_columns[column] {
            let columns = &mut self.open_rows[other as usize];
            columns.iter().position(|&j| j as usize == column).map(|place| columns.swap_remove(place));
            self.effort += columns.len() / 4 + 8;
        }
        let large = self.open_columns[column].iter().filter(|entry| entry.1.abs() > TINY);
        self.lower.push(large.map(|&(other, element)| (other, element / value)));
        let others = self.open_rows[row].iter().filter(|&&j| j as usize != column);
        self.upper.push(others.map(|&j| (j, take(&mut self.open_columns[j as usize]))));
        let multipliers = self.lower.get(self.pivots.len() - 1);
        for &(j, element) in self.upper.get(self.pivots.len() - 1) {
            let entries = &mut self.open_columns[j as usize];
            if element.abs() > TINY && !multipliers.is_empty() {
                multipliers.iter().for_each(|&(other, multiplier)| self.multipliers[other as usize] = multiplier);
                entries
                    .iter_mut()
                    .for_each(|it| it.1 -= element * std::mem::take(&mut self.multipliers[it.0 as usize]));
                for &(other, multiplier) in multipliers {
                    if std::mem::take(&mut self.multipliers[other as usize]) != 0.0 {
                        entries.push((other, -element * multiplier));
                        self.open_rows[other as usize].push(j);
                    }
                }
            }
            self.effort += entries.len() + 2 * multipliers.len() + 8;
            self.column_buckets.remove(j);
            self.column_buckets.insert(j, entries.len());
        }
        for &(other, _) in &self.open_columns[column] {
            self.row_buckets.remove(other);
            self.row_buckets.insert(other, self.open_rows[other as usize].len());
        }
    }
}
