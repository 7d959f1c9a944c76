//! Character variables and the string table.

use super::Mode;
use super::arguments::{Integers, Text, count, number, position};
use super::contents::Contents;
use super::fault::Result;
use super::handle::Handle;
use super::session::busy;
use crate::formats::mps::Table;
use std::ffi::c_int;

impl Contents {
    /// String 0 is empty.
    pub fn string(&self, index: c_int) -> Result<&str> {
        let strings = &self.matrix.strings;
        if index == 0 { Ok("") } else { Ok(strings.name(position("string", index, strings.len())?)) }
    }

    pub fn intern(&mut self, text: &str) -> c_int {
        number(self.matrix.strings.find_or_push(text, || ()))
    }
}

/// Adds items under generated names, such as `CV3`.
pub fn extend<T>(table: &mut Table<T>, mode: Mode, prefix: &str, items: impl IntoIterator<Item = T>) {
    if mode == Mode::Load {
        *table = Table::default();
    }
    for item in items {
        table.push(&format!("{prefix}{}", table.len() + 1), item);
    }
}

fn store(problem: Handle, mode: Mode, items: c_int, values: Text) -> c_int {
    problem.run(|session| {
        let values = values.texts(count(items)?)?;
        let mut contents = session.edit()?;
        contents.unload_all();
        extend(&mut contents.matrix.texts, mode, "CV", values);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn XSLPaddcvars(problem: Handle, items: c_int, values: Text) -> c_int {
    store(problem, Mode::Add, items, values)
}

#[unsafe(no_mangle)]
extern "C" fn XSLPloadcvars(problem: Handle, items: c_int, values: Text) -> c_int {
    store(problem, Mode::Load, items, values)
}

#[unsafe(no_mangle)]
extern "C" fn XSLPchgcvar(problem: Handle, variable: c_int, value: Text) -> c_int {
    if variable == 0 {
        return store(problem, Mode::Add, 1, value);
    }
    problem.run(|session| {
        let mut contents = session.edit()?;
        let place = position("character variable", variable, contents.matrix.texts.len())?;
        contents.matrix.texts[place] = value.text()?;
        contents.unload_all();
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn XSLPgetcvar(problem: Handle, variable: c_int, value: Text) -> c_int {
    problem.run(|session| {
        let texts = &session.contents().matrix.texts;
        value.write(&texts[position("character variable", variable, texts.len())?])
    })
}

#[unsafe(no_mangle)]
extern "C" fn XSLPsetstring(problem: Handle, index: Integers, value: Text) -> c_int {
    problem.run(|session| index.set(session.contents.try_borrow_mut().map_err(busy)?.intern(&value.text()?)))
}

#[unsafe(no_mangle)]
extern "C" fn XSLPgetstring(problem: Handle, index: c_int, value: Text) -> c_int {
    problem.run(|session| value.write(session.contents().string(index)?))
}
