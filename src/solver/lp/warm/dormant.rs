//! Long rows that do not bind, kept out of the pivots. In a blend, most of the matrix is limits on qualities that have
//! room to spare, and every pivot would otherwise work out how each of them moves.

use super::sparse::Lists;
use super::tableau::{Data, Tableau};
use crate::solver::lp::Standing;

/// Below this many entries, a second round of pivots costs more than leaving rows out saves.
const LEAST_ENTRIES: usize = 5000;
/// A row is left out if it has this many entries, and was slack at the start of so many programs in a row.
const LEAST_LENGTH: usize = 8;
const LEAST_SLACK_STARTS: u8 = 3;
/// No row is left out unless together they have this share of the entries.
const LEAST_SPARED_SHARE: f64 = 0.4;

#[derive(Default)]
pub struct Dormant {
    has_any: bool,
    is_dormant: Vec<bool>,
    /// For each row, the programs in a row that began with it slack.
    slack_starts: Vec<u8>,
    /// The program as it was loaded, with every entry.
    columns: Lists,
    loaded: Data,
    /// As given, but with no bounds on the dormant rows.
    awake: Data,
}

impl Dormant {
    pub fn has_any(&self) -> bool {
        self.has_any
    }

    /// Chooses the rows to leave out of a program that has just been loaded, and writes the others.
    pub fn choose(&mut self, tableau: &mut Tableau, given: &Data, is_allowed: bool) {
        let (rows, entries) = (tableau.size(), &tableau.columns.entries);
        self.has_any = false;
        if is_allowed && entries.len() >= LEAST_ENTRIES {
            let (first, mut lengths) = (tableau.values.len() - rows, vec![0; rows]);
            entries.iter().for_each(|entry| lengths[entry.0 as usize] += 1);
            self.slack_starts.resize(rows, u8::MAX);
            self.is_dormant.clear();
            for (j, (starts, &length)) in (first..).zip(self.slack_starts.iter_mut().zip(&lengths)) {
                let is_slack = tableau.standings[j] == Standing::Basic && given.lower[j] < given.upper[j];
                *starts = if is_slack { starts.saturating_add(1) } else { 0 };
                self.is_dormant.push(*starts >= LEAST_SLACK_STARTS && length >= LEAST_LENGTH);
            }
            let spared: usize = self.rows().map(|row| lengths[row]).sum();
            self.has_any = spared as f64 >= LEAST_SPARED_SHARE * entries.len() as f64;
        }
        if self.has_any {
            std::mem::swap(&mut tableau.columns, &mut self.columns);
            self.loaded.clone_from(given);
            self.write(tableau);
        } else {
            tableau.write_rows(given);
        }
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        self.is_dormant.iter().enumerate().filter(|it| *it.1).map(|it| it.0)
    }

    /// The first logical variable.
    fn first(&self) -> usize {
        self.columns.count() - self.is_dormant.len()
    }

    /// A dormant row keeps only its logical variable.
    fn write(&self, tableau: &mut Tableau) {
        let first = self.first();
        tableau.columns.clear();
        for (j, entries) in self.columns.numbered() {
            let kept = entries.iter().copied().filter(|entry| j >= first || !self.is_dormant[entry.0 as usize]);
            tableau.columns.push(kept);
        }
        tableau.write_rows(&self.loaded);
    }

    /// The costs and bounds that the pivots are to see.
    pub fn data<'a>(&'a mut self, given: &'a Data) -> &'a Data {
        if !self.has_any {
            return given;
        }
        let first = self.first();
        self.awake.clone_from(given);
        for (j, _) in (first..).zip(&self.is_dormant).filter(|it| *it.1) {
            (self.awake.lower[j], self.awake.upper[j]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        &self.awake
    }

    /// Whether the rows can stay out under a basis that is not the one they were chosen for.
    pub fn fits(&self, standings: &[Standing]) -> bool {
        !self.has_any || self.rows().all(|row| standings[self.first() + row] == Standing::Basic)
    }

    /// Fills in the activities of the dormant rows, and wakes those that are broken. False if none is.
    pub fn wake_broken(&mut self, tableau: &mut Tableau, given: &Data) -> bool {
        let (first, tolerance) = (self.first(), tableau.primal_tolerance);
        let mut activities = vec![0.0; self.is_dormant.len()];
        for (j, &value) in tableau.values[..first].iter().enumerate().filter(|it| *it.1 != 0.0) {
            self.columns.get(j).iter().for_each(|&(row, element)| activities[row as usize] += element * value);
        }
        let mut has_woken = false;
        for (row, is_dormant) in self.is_dormant.iter_mut().enumerate().filter(|it| *it.1) {
            let (j, activity) = (first + row, activities[row]);
            tableau.values[j] = activity;
            if !(given.lower[j] - tolerance..=given.upper[j] + tolerance).contains(&activity) {
                (*is_dormant, self.slack_starts[row], has_woken) = (false, 0, true);
            }
        }
        if has_woken {
            tableau.effort += 2 * self.columns.entries.len();
            self.write(tableau);
        }
        has_woken
    }

    pub fn wake_all(&mut self, tableau: &mut Tableau) {
        if std::mem::take(&mut self.has_any) {
            std::mem::swap(&mut tableau.columns, &mut self.columns);
            tableau.write_rows(&self.loaded);
        }
    }
}
