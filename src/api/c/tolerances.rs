//! Sets of convergence tolerances.

use super::Mode;
use super::arguments::{Integers, Reals, count, position};
use super::fault::{Fault, Result};
use super::handle::Handle;
use crate::model::Tolerances;
use std::ffi::c_int;

const KINDS: usize = Tolerances::NAMES.len();

fn tolerance(values: Reals, place: usize) -> Result<f64> {
    let value = values.number_at(place)?;
    if value >= 0.0 { Ok(value) } else { Err(Fault::out_of_range("the tolerance", value)) }
}

fn store(problem: Handle, mode: Mode, items: c_int, values: Reals) -> c_int {
    problem.run(|session| {
        let values = (0..count(items)? * KINDS).map(|place| tolerance(values, place)).collect::<Result<Vec<_>>>()?;
        let sets = &mut session.edit()?.matrix.tolerance_sets;
        if mode == Mode::Load {
            sets.clear();
        }
        sets.extend(values.as_chunks().0.iter().map(|set| Tolerances(set.map(|value| (value > 0.0).then_some(value)))));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn XSLPaddtolsets(problem: Handle, items: c_int, values: Reals) -> c_int {
    store(problem, Mode::Add, items, values)
}

#[unsafe(no_mangle)]
extern "C" fn XSLPloadtolsets(problem: Handle, items: c_int, values: Reals) -> c_int {
    store(problem, Mode::Load, items, values)
}

#[unsafe(no_mangle)]
extern "C" fn XSLPchgtolset(problem: Handle, set: c_int, status: Integers, values: Reals) -> c_int {
    problem.run(|session| {
        let (sets, status) = (&mut session.edit()?.matrix.tolerance_sets, status.at(0)?);
        let place = (set != 0).then(|| position("tolerance set", set, sets.len())).transpose()?;
        let mut changed = place.map_or(Tolerances::default(), |place| sets[place as usize]);
        for kind in (0..KINDS).filter(|kind| status >> kind & 1 != 0) {
            changed.0[kind] = Some(tolerance(values, kind)?);
        }
        match place {
            Some(place) => sets[place as usize] = changed,
            None => sets.push(changed),
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn XSLPgettolset(problem: Handle, set: c_int, status: Integers, values: Reals) -> c_int {
    problem.run(|session| {
        let sets = &session.contents().matrix.tolerance_sets;
        let Tolerances(set) = sets[position("tolerance set", set, sets.len())? as usize];
        status.offer((0..KINDS).filter(|&kind| set[kind].is_some()).map(|kind| 1 << kind).sum());
        values.cast().offer(set.map(|value| value.unwrap_or(0.0)));
        Ok(())
    })
}
