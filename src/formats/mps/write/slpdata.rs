//! The records of the SLPDATA section.

use super::Writer;
use crate::formats::mps::formula::{Formula, Token};
use crate::formats::mps::matrix::{ArrayItem, SlpData, TOLERANCE_RECORDS};
use crate::formats::spelling::Number;

fn number(value: f64) -> String {
    Number(value.min(1e20)).to_string()
}

impl Writer<'_> {
    pub(super) fn slp_data(&mut self) {
        let (matrix, mut records) = (self.matrix, Vec::new());
        records
            .extend(matrix.texts.iter().map(|(index, text)| format!("CV CVSET {} {text}", matrix.texts.name(index))));
        records.extend(
            matrix.functions.iter().map(|(index, function)| format!("UF {} {function}", matrix.functions.name(index))),
        );
        for (array, items) in matrix.arrays.iter() {
            records.extend(items.iter().map(|item| format!("XV {} {}", self.spelling.array(array), self.item(item))));
        }
        for (index, row) in matrix.rows.iter() {
            let name = &self.spelling.rows[index as usize];
            records.extend(row.enforced.then(|| format!("EC {name}")));
            records.extend(row.weight.map(|weight| format!("WT {name} {}", Number(weight))));
            if let Some(delay) = &row.delay {
                records.push(format!("DC {name} {}{}", delay.iterations, self.optional(delay.when.as_ref())));
            }
        }
        for (index, column) in matrix.columns.iter() {
            if let Some(data) = &column.slp {
                self.variable(self.spelling.column(index), data, &mut records);
            }
        }
        records.iter().for_each(|record| self.text.extend([" ", record, "\n"]));
    }

    fn optional(&self, formula: Option<&Formula>) -> String {
        formula.map_or(String::new(), |formula| format!(" = {}", self.spelling.formula(1.0, formula)))
    }

    fn item(&self, ArrayItem { input_name, value }: &ArrayItem) -> String {
        let text = self.spelling.formula(1.0, value);
        let input = if input_name.is_empty() { String::new() } else { format!(" {input_name}") };
        match value.steps().iter().map(|step| step.token).collect::<Vec<_>>()[..] {
            [Token::Column(_) | Token::Array(_)] if input.is_empty() => text,
            [Token::Column(_) | Token::Array(_)] => format!("{text} ={input}"),
            [Token::Constant(_)] => format!("={input} = {text}"),
            _ => format!("={input} = = {text}"),
        }
    }

    fn variable(&self, name: &str, data: &SlpData, records: &mut Vec<String>) {
        records.extend(data.initial.map(|value| format!("IV IVSET {name} {}", Number(value))));
        if data.initial_formula.is_some() {
            records.push(format!("IV IVSET {name}{}", self.optional(data.initial_formula.as_ref())));
        }
        records.extend(data.step_bound.map(|size| format!("SB SBSET {name} {}", number(size))));
        if let Some(row) = data.determining_row {
            let order = data.cascade_order.map_or(String::new(), |order| format!(" {order}"));
            records.push(format!("DR {name} {}{order}", self.spelling.rows[row as usize]));
        }
        let tolerances = data.tolerance_set.iter().flat_map(|&set| self.matrix.tolerance_sets[set as usize].0);
        for (kind, value) in TOLERANCE_RECORDS.iter().zip(tolerances) {
            records.extend(value.map(|value| format!("{kind} TOLSET {name} {}", number(value))));
        }
    }
}
