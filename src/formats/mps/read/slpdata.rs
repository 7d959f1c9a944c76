//! The SLPDATA records that describe single rows and variables.

use super::bounds::LINEAR_BOUNDS;
use super::named_sets::SetKind;
use super::record::excerpt;
use super::{Outcome, Reader, Record};
use crate::diagnostic::Diagnostic;
use crate::formats::mps::matrix::{Delay, EQUALS, SlpData, TOLERANCE_RECORDS};
use crate::model::Tolerances;

impl<'a> Reader<'a> {
    pub(super) fn slp_record(&mut self, record: &Record<'a>) -> Outcome {
        let kind = record.fields[0].to_ascii_uppercase();
        let tolerance = TOLERANCE_RECORDS.iter().position(|known| *known == kind);
        let form = match (kind.as_str(), &record.fields[1..], tolerance) {
            ("CV" | "UF" | "XV", ..) => return Ok(()),
            (kind, ..) if LINEAR_BOUNDS.contains(&kind) => return Ok(()),
            (_, &[set, name, value], Some(tolerance)) => return self.tolerance(tolerance, set, name, value),
            (_, _, Some(_)) => "set variable value",
            ("DC", &[row, ref rest @ ..], _) => return self.delay(record, row, rest),
            ("DC", ..) => "row [iterations] [= formula]",
            ("DR", &[name, row], _) => return self.determining_row(name, row, None),
            ("DR", &[name, row, order], _) => return self.determining_row(name, row, Some(order)),
            ("DR", ..) => "variable row [weight]",
            ("EC", &[row], _) => return self.find_row(row).map(|row| self.matrix.rows[row].enforced = true),
            ("EC", ..) => "row",
            ("IV", &[set, name, ref rest @ ..], _) if !rest.is_empty() => return self.initial(record, set, name, rest),
            ("IV", ..) => "set variable [value] [= formula]",
            ("SB", &[set, name, value], _) => return self.step_bound(set, name, value),
            ("SB", ..) => "set variable value",
            ("WT", &[row, value], _) => {
                let (row, weight) = (self.find_row(row)?, self.source.finite(value)?);
                self.matrix.rows[row].weight = (weight != 0.0).then_some(weight);
                return Ok(());
            }
            ("WT", ..) => "row value",
            _ if kind.len() == 2 && kind.starts_with(['R', 'T']) => {
                let error =
                    self.source.error("E-12022", record.fields[0], format!("undefined tolerance type `{kind}`"));
                return Err(error.help(format!("the types are {}", TOLERANCE_RECORDS.join(", "))));
            }
            _ => {
                let message = format!("unknown record type `{}` in SLPDATA", excerpt(record.fields[0]));
                return Err(self.source.error("E-12011", record.fields[0], message));
            }
        };
        Err(self.ignored(record.line, &format!("its form is `{kind} {form}`")))
    }

    fn variable(&mut self, name: &str, kind: &str) -> Result<&mut SlpData, Diagnostic> {
        let has_default = !matches!(kind, "DR" | "SB");
        let Some(column) = self.column_or_equals(name).filter(|_| has_default || name != EQUALS) else {
            let code = if TOLERANCE_RECORDS.contains(&kind) { "W-12023" } else { "W-12024" };
            let message = format!("`{}` is not an SLP variable, so its {kind} record is ignored", excerpt(name));
            return Err(self.source.warning(code, name, message));
        };
        let data = self.matrix.columns[column].slp_mut();
        data.span.get_or_insert(self.source.span(name));
        Ok(data)
    }

    fn whole(&self, field: &str) -> Result<i32, Diagnostic> {
        let value = self.source.finite(field)?;
        let is_whole = f64::from(value as i32) == value;
        is_whole.then_some(value as i32).ok_or_else(|| self.source.error("E-12011", field, "expected a whole number"))
    }

    fn size(&self, field: &str) -> Result<f64, Diagnostic> {
        let value = self.source.limit(field)?;
        if value < 0.0 { Err(self.ignored(field, "the value must not be negative")) } else { Ok(value.min(f64::MAX)) }
    }

    /// Splits `[value] [= formula]`, which follows the field `before`.
    fn value_and_formula(
        &self,
        record: &Record<'a>,
        before: &str,
        rest: &[&'a str],
    ) -> Result<(Option<&'a str>, Option<&'a str>), Diagnostic> {
        match *rest {
            [] => Ok((None, None)),
            [EQUALS, ..] => Ok((None, Some(self.source.after(before, record.line)))),
            [value] => Ok((Some(value), None)),
            [value, EQUALS, ..] => Ok((Some(value), Some(self.source.after(value, record.line)))),
            _ => Err(self.ignored(record.line, "a formula must start with `=` and a space")),
        }
    }

    fn delay(&mut self, record: &Record<'a>, name: &str, rest: &[&'a str]) -> Outcome {
        let (row, (value, formula)) = (self.find_row(name)?, self.value_and_formula(record, name, rest)?);
        if self.matrix.rows[row].delay.is_some() {
            return Err(self.source.error("E-12021", name, format!("`{name}` is made a delayed constraint twice")));
        }
        let iterations = value.map_or(Ok(0), |value| self.whole(value))?;
        let when = formula.map(|text| self.formula(text, false)).transpose()?;
        self.matrix.rows[row].delay = Some(Box::new(Delay { iterations, when }));
        Ok(())
    }

    fn determining_row(&mut self, name: &str, row: &str, order: Option<&str>) -> Outcome {
        let (row, order) = (self.find_row(row)?, order.map(|order| self.whole(order)).transpose()?);
        let data = self.variable(name, "DR")?;
        (data.determining_row, data.cascade_order) = (Some(row), order.filter(|&order| order != 0));
        Ok(())
    }

    fn initial(&mut self, record: &Record<'a>, set: &'a str, name: &str, rest: &[&'a str]) -> Outcome {
        if !self.sets.admits(SetKind::InitialValues, set) {
            return Ok(());
        }
        let (value, formula) = self.value_and_formula(record, name, rest)?;
        let value = value.map(|value| self.source.finite(value)).transpose()?;
        let formula = formula.map(|text| self.formula(text, false)).transpose()?;
        let data = self.variable(name, "IV")?;
        data.initial = value.or(data.initial);
        data.initial_formula = formula.or(data.initial_formula.take());
        Ok(())
    }

    fn step_bound(&mut self, set: &'a str, name: &str, value: &str) -> Outcome {
        if self.sets.admits(SetKind::StepBounds, set) {
            let value = self.size(value)?;
            self.variable(name, "SB")?.step_bound = (value > 0.0).then_some(value);
        }
        Ok(())
    }

    fn tolerance(&mut self, tolerance: usize, set: &'a str, name: &str, value: &str) -> Outcome {
        if self.sets.admits(SetKind::Tolerances, set) {
            let (value, next) = (self.size(value)?, self.matrix.tolerance_sets.len() as u32);
            let own = *self.variable(name, TOLERANCE_RECORDS[tolerance])?.tolerance_set.get_or_insert(next);
            if own == next {
                self.matrix.tolerance_sets.push(Tolerances::default());
            }
            self.matrix.tolerance_sets[own as usize].0[tolerance] = Some(value);
        }
        Ok(())
    }
}
