//! Delayed constraints.

use super::Mode;
use super::arguments::{Integers, Reals, Text, count};
use super::fault::{Fault, NO_MEANING, REPEATED_DELAY, Result, require};
use super::handle::Handle;
use super::linear::row_kind;
use super::point::Series;
use super::session::Session;
use super::tokens::Tokens;
use crate::formats::mps::Delay;
use std::collections::BTreeSet;
use std::ffi::c_int;

fn store(problem: Handle, mode: Mode, items: c_int, [rows, delays, starts]: [Integers; 3], tokens: Tokens) -> c_int {
    problem.run(|session| {
        let (mut contents, mut seen) = (session.edit()?, BTreeSet::new());
        let read = |item| {
            let index = rows.at(item)?;
            let row = contents.row(index)?;
            if !seen.insert(row) || (mode == Mode::Add && contents.matrix.rows[row].delay.is_some()) {
                return Err(Fault::new(
                    REPEATED_DELAY,
                    format!("row {index} is declared as a delayed constraint twice"),
                ));
            }
            let start = starts.optional_at(item).filter(|&start| start >= 0);
            let when = start.map_or(Ok(None), |start| tokens.read(&contents, start))?;
            Ok((row, Delay { iterations: delays.at(item)?, when }))
        };
        let delays = (0..count(items)?).map(read).collect::<Result<Vec<_>>>()?;
        if mode == Mode::Load {
            contents.matrix.rows.items_mut().for_each(|row| row.delay = None);
        }
        delays.into_iter().for_each(|(row, delay)| contents.matrix.rows[row].delay = Some(Box::new(delay)));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn XSLPadddcs(
    problem: Handle,
    items: c_int,
    rows: Integers,
    delays: Integers,
    starts: Integers,
    parsed: c_int,
    types: Integers,
    values: Reals,
) -> c_int {
    store(problem, Mode::Add, items, [rows, delays, starts], Tokens::new(parsed, types, values))
}

#[unsafe(no_mangle)]
extern "C" fn XSLPloaddcs(
    problem: Handle,
    items: c_int,
    rows: Integers,
    delays: Integers,
    starts: Integers,
    parsed: c_int,
    types: Integers,
    values: Reals,
) -> c_int {
    store(problem, Mode::Load, items, [rows, delays, starts], Tokens::new(parsed, types, values))
}

#[unsafe(no_mangle)]
extern "C" fn XSLPchgdc(
    problem: Handle,
    row: c_int,
    kind: Text,
    delay: Integers,
    elapsed: Integers,
    parsed: c_int,
    types: Integers,
    values: Reals,
) -> c_int {
    problem.run(|session| {
        let (mut contents, tokens) = (session.edit()?, Tokens::new(parsed, types, values));
        let (row, kind) = (contents.row(row)?, kind.letter_at(0).ok().map(row_kind).transpose()?);
        let message = "setting IterCount has no meaning here, since every solve counts afresh; change Delay instead";
        require(elapsed.optional().is_none_or(|elapsed| elapsed == 0), NO_MEANING, message)?;
        let when = tokens.are_given().then(|| tokens.read(&contents, 0)).transpose()?;
        let row = &mut contents.matrix.rows[row];
        row.kind = kind.unwrap_or(row.kind);
        let own = row.delay.get_or_insert_with(|| Box::new(Delay { iterations: 0, when: None }));
        own.iterations = delay.optional().unwrap_or(own.iterations);
        own.when = when.unwrap_or(own.when.take());
        Ok(())
    })
}

impl Session {
    /// The iterations of its delay that a row has waited out.
    fn elapsed(&self, row: u32, delay: &Delay) -> c_int {
        let contents = self.contents();
        let place = contents.matrix.rows.iter().take(row as usize).filter(|(_, row)| row.delay.is_some()).count();
        let length = Some(delay.iterations.unsigned_abs() as usize).filter(|&length| length > 0);
        let length = length.unwrap_or(self.controls().steps.dclimit) as f64;
        self.state(Series::DelaysLeft, Some(place))
            .filter(|&left| left >= 0.0)
            .map_or(0, |left| (length - left) as c_int)
    }
}

#[unsafe(no_mangle)]
extern "C" fn XSLPgetdc(
    problem: Handle,
    row: c_int,
    kind: Text,
    delay: Integers,
    elapsed: Integers,
    parsed: c_int,
    types: Integers,
    values: Reals,
) -> c_int {
    problem.run(|session| {
        let contents = session.contents();
        let row = contents.row(row)?;
        let own = contents.matrix.rows[row].delay.as_deref();
        kind.cast::<u8>().offer(own.map_or(0, |_| contents.matrix.rows[row].kind.letter().as_bytes()[0]));
        delay.offer(own.map_or(0, |own| own.iterations));
        elapsed.offer_with(|| Ok(own.map_or(0, |own| session.elapsed(row, own))))?;
        Tokens::new(parsed, types, values).offer(&contents, own.and_then(|own| own.when.as_ref()))
    })
}
