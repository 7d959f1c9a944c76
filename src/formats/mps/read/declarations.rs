//! The SLPDATA records that declare names for formulae: CV, UF and XV.

use super::named_sets::SetKind;
use super::{Outcome, Reader, Record};
use crate::diagnostic::Diagnostic;
use crate::formats::mps::formula::{Formula, Token, is_name};
use crate::formats::mps::linkage::{Argument, Function, Linkage};
use crate::formats::mps::matrix::{ArrayItem, EQUALS};

const FUNCTION_FORM: &str = "UF name [= external] ( types ) linkage [= library]";
const ARRAY_FORM: &str = "XV name variable [= input]` or `XV name = [input] = value";

impl<'a> Reader<'a> {
    pub(super) fn declaration(&mut self, record: &Record<'a>) -> Outcome {
        match (record.fields[0].to_ascii_uppercase().as_str(), &record.fields[1..]) {
            ("CV", &[set, name, ..]) if self.sets.admits(SetKind::Texts, set) => {
                self.check_unused(name, self.matrix.arrays.find(name).is_some())?;
                let text = self.matrix.texts.find_or_push(name, String::new);
                self.matrix.texts[text] = self.source.after(name, record.line).to_owned();
            }
            ("CV", [] | [_]) => return Err(self.ignored(record.line, "its form is `CV set name text`")),
            ("XV", &[name, _, ..]) => {
                self.check_unused(name, self.matrix.texts.find(name).is_some())?;
                self.matrix.arrays.find_or_push(name, Vec::new);
            }
            ("XV", _) => return Err(self.malformed(record, ARRAY_FORM)),
            ("UF", _) => self.function(record)?,
            _ => {}
        }
        Ok(())
    }

    fn check_unused(&self, name: &str, is_taken: bool) -> Outcome {
        if is_taken || self.matrix.columns.find(name).is_some() {
            let message = format!("`{name}` is already the name of a column, an XV or a CV");
            return Err(self.source.error("E0511", name, message));
        }
        Ok(())
    }

    /// The punctuation of a UF record needs no spaces around it, since no name in it can hold any.
    fn function(&mut self, record: &Record<'a>) -> Outcome {
        let malformed = || self.malformed(record, FUNCTION_FORM);
        let (names, rest) = self.source.after(record.fields[0], record.line).split_once('(').ok_or_else(malformed)?;
        let (types, rest) = rest.split_once(')').ok_or_else(malformed)?;
        let split = |text: &'a str, separator| text.split(separator).map(str::trim_ascii).collect::<Vec<_>>();
        let (names, types, rest) = (split(names, '='), split(types, ','), split(rest, '='));
        let name = names[0];
        if names.len() > 2 || types.len() > 6 || rest.len() > 4 || name.split_ascii_whitespace().count() != 1 {
            return Err(malformed());
        }
        if self.matrix.functions.find(name).is_some() {
            return Err(self.source.error("E0511", name, format!("the function `{name}` is declared twice")));
        }
        let (linkage, suffixes) = Linkage::parse(rest[0]).ok_or_else(|| {
            let error = self.source.error("E-12013", rest[0], format!("invalid function linkage `{}`", rest[0]));
            error.help("the linkage for a shared library is DLL, with any of the suffixes A R I M N V W 1 2 S C")
        })?;
        let mut arguments = [Argument::Omitted; 6];
        for (position, word) in types.into_iter().enumerate() {
            arguments[position] = self.argument(word, position, linkage)?;
        }
        let function = Function {
            external_name: names.get(1).copied().unwrap_or_default().to_owned(),
            arguments,
            linkage,
            suffixes,
            parameters: [1, 2, 3].map(|position| rest.get(position).copied().unwrap_or_default().to_owned()),
            span: Some(self.source.span(name)),
            host: Default::default(),
        };
        self.matrix.functions.push(name, function);
        Ok(())
    }

    fn argument(&self, word: &str, position: usize, linkage: Linkage) -> Result<Argument, Diagnostic> {
        let fits = |argument: &Argument| linkage != Linkage::Library || argument.fits(position);
        Argument::named(word).filter(fits).ok_or_else(|| {
            let error = self.source.error("E-12012", word, format!("invalid function argument type `{word}`"));
            error.help(
                "the types of a DLL are ( DOUBLE , INTEGER , CHAR , CHAR , DOUBLE , DOUBLE ); any may be NULL or empty",
            )
        })
    }

    pub(super) fn array_item(&mut self, record: &Record<'a>) -> Outcome {
        let is_item = record.fields[0].eq_ignore_ascii_case("XV");
        let Some(array) = record.fields.get(1).filter(|_| is_item).and_then(|name| self.matrix.arrays.find(name))
        else {
            return Ok(());
        };
        let fields = &record.fields[2..];
        let (input_name, value) = match *fields {
            [name] | [name, EQUALS] | [name, EQUALS, EQUALS] if name != EQUALS => ("", self.member(name)?),
            [name, EQUALS, input] | [name, EQUALS, input, EQUALS] if name != EQUALS => (input, self.member(name)?),
            [EQUALS, EQUALS, _, ..] => ("", self.item_value(record, &fields[1..])?),
            [EQUALS, input, EQUALS, _, ..] => (input, self.item_value(record, &fields[2..])?),
            _ => return Err(self.malformed(record, ARRAY_FORM)),
        };
        self.matrix.arrays[array].push(ArrayItem { input_name: input_name.to_owned(), value });
        Ok(())
    }

    fn member(&mut self, name: &'a str) -> Result<Formula, Diagnostic> {
        if is_name(name) {
            self.formula(name, true)
        } else {
            self.find_column(name).map(|column| Formula::operand(Token::Column(column)))
        }
    }

    /// `fields` start with the `=` before the value; a formula may add its own.
    fn item_value(&mut self, record: &Record<'a>, fields: &[&'a str]) -> Result<Formula, Diagnostic> {
        let sign = fields[usize::from(fields[1] == EQUALS)];
        self.formula(self.source.after(sign, record.line), true)
    }
}
