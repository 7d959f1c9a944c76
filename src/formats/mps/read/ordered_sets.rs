//! The SOS section, also called SETS, in the layouts of CPLEX, Gurobi, CBC and Xpress.

use super::record::Kind;
use super::{Outcome, Reader, Record};
use crate::formats::mps::formula::number;
use crate::formats::mps::matrix::EQUALS;
use crate::formats::mps::table::Table;
use crate::model::{SosKind, SpecialOrderedSet};
use rustc_hash::FxHashSet;

/// Each set with the weights and columns of its members.
type Sets = Table<(SosKind, Vec<(f64, u32)>)>;

pub fn kind(word: &str) -> Option<SosKind> {
    match word {
        "S1" | "s1" => Some(SosKind::One),
        "S2" | "s2" => Some(SosKind::Two),
        _ => None,
    }
}

impl<'a> Reader<'a> {
    pub(super) fn ordered_sets(&mut self) {
        let (mut sets, mut seen) = (Sets::default(), FxHashSet::default());
        self.each(Kind::Sets, |reader, record| reader.set_record(record, &mut sets, &mut seen));
        for (index, (kind, members)) in sets.iter() {
            let mut members = members.clone();
            members.sort_by(|a, b| a.0.total_cmp(&b.0));
            let members = members.into_iter().map(|member| member.1).collect();
            self.matrix.ordered_sets.push(SpecialOrderedSet {
                name: sets.name(index).to_owned(),
                kind: *kind,
                members,
            });
        }
    }

    fn set_record(&self, record: &Record<'a>, sets: &mut Sets, seen: &mut FxHashSet<(u32, u32)>) -> Outcome {
        let is_column = |name| self.matrix.columns.find(name).is_some();
        let (last, fields) = (sets.len().checked_sub(1).map(|last| last as u32), &record.fields[..]);
        let named = |name| last.filter(|&last| sets.name(last) == name).or_else(|| sets.find(name));
        let (set, members) = match (fields, kind(fields[0])) {
            (&[column, weight], _) if is_column(column) && number(weight).is_some() => {
                (last, vec![(column, Some(weight))])
            }
            (&[set, column, _, ..], _) if named(set).is_some() && is_column(column) && fields.len() % 2 == 1 => {
                (named(set), fields[1..].chunks(2).map(|pair| (pair[0], Some(pair[1]))).collect())
            }
            (&([_, "SOS", name, ..] | [_, name, ..]), Some(kind)) => {
                sets.push(name, (kind, Vec::new()));
                return Ok(());
            }
            (&[_], Some(kind)) => {
                sets.push(&format!("SOS{}", sets.len() + 1), (kind, Vec::new()));
                return Ok(());
            }
            (&[column], None) if is_column(column) => (last, vec![(column, None)]),
            (&([member] | [_, member]), None) if member.contains(':') => {
                (last, member.rsplit_once(':').map(|(column, weight)| (column, Some(weight))).into_iter().collect())
            }
            (&([column, weight] | [_, column, weight]), None) => (last, vec![(column, Some(weight))]),
            _ => (None, Vec::new()),
        };
        let set = set.ok_or_else(|| self.malformed(record, "S1 name` or `S2 name`, then `column weight"))?;
        for (name, weight) in members {
            let column = self.find_column(name)?;
            if name == EQUALS || !seen.insert((set, column)) {
                return Err(self.source.error(
                    "E0511",
                    name,
                    format!("`{name}` cannot join this set, or is in it already"),
                ));
            }
            let weight = weight.map_or(Ok(sets[set].1.len() as f64), |weight| self.source.finite(weight))?;
            sets[set].1.push((weight, column));
        }
        Ok(())
    }
}
