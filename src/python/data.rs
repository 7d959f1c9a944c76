//! Labels and values on their way in and out. Keys travel by column: the distinct labels, and a code for each row.

use crate::language::instantiate::{Datum, KeyList, Supplied};
use crate::model::Label;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyByteArray, PyInt, PyList, PyString};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(FromPyObject, IntoPyObject)]
pub enum Plain {
    Text(String),
    Integer(i64),
    Number(f64),
}

/// Numbers as the bytes of doubles, or a list. NaN and `None` are no value.
#[derive(FromPyObject)]
pub enum Values {
    Packed(PyBackedBytes),
    Listed(Vec<Option<Plain>>),
}

/// The codes are the bytes of 32-bit integers.
type Column<'py> = (Bound<'py, PyList>, PyBackedBytes);

impl Values {
    fn into_data(self) -> Vec<Option<Datum>> {
        let number = |value: f64| Some(Datum::Number(value)).filter(|_| !value.is_nan());
        let datum = |value: Plain| match value {
            Plain::Text(text) => Some(Datum::Text(text.into())),
            Plain::Integer(value) => number(value as f64),
            Plain::Number(value) => number(value),
        };
        match self {
            Self::Packed(bytes) => bytes.as_chunks().0.iter().map(|&bytes| number(f64::from_ne_bytes(bytes))).collect(),
            Self::Listed(values) => values.into_iter().map(|value| datum(value?)).collect(),
        }
    }
}

fn keys(columns: Vec<Column>, count: usize) -> PyResult<KeyList> {
    let label = |thing: Bound<PyAny>| match thing.cast::<PyString>() {
        Ok(text) => Ok(Label::Text(text.to_str()?.into())),
        // An integer that is too long is its digits.
        Err(_) => thing.extract().map(Label::Integer).or_else(|_| Ok(Label::Text(thing.str()?.to_str()?.into()))),
    };
    let column = |(labels, codes): Column| {
        let codes = codes.as_chunks().0.iter().map(|&code| u32::from_ne_bytes(code)).collect();
        Ok((labels.iter().map(label).collect::<PyResult<_>>()?, codes))
    };
    KeyList::from_columns(columns.into_iter().map(column).collect::<PyResult<_>>()?, count)
        .ok_or_else(|| PyValueError::new_err("a code has no label"))
}

/// The members of a set or the values of a parameter, converted once.
#[pyclass(frozen, module = "slpc._core")]
pub struct Data(pub Supplied);

#[pymethods]
impl Data {
    #[staticmethod]
    fn members(columns: Vec<Column>, count: usize) -> PyResult<Self> {
        Ok(Self(Supplied::Members(keys(columns, count)?.into())))
    }

    #[staticmethod]
    fn keyed(columns: Vec<Column>, values: Values) -> PyResult<Self> {
        let values = values.into_data();
        Ok(Self(Supplied::Values(Arc::new((keys(columns, values.len())?, values)))))
    }

    #[staticmethod]
    fn listed(values: Values, shape: Vec<usize>) -> PyResult<Self> {
        let values = values.into_data();
        match values.len() == shape.iter().product::<usize>() {
            true => Ok(Self(Supplied::Listed { values: values.into(), shape })),
            false => Err(PyValueError::new_err("the values do not fill their shape")),
        }
    }
}

pub type Bytes<'py> = Bound<'py, PyByteArray>;

/// Of keys that are distinct. With one index, so are the labels, and they have no codes.
pub fn columns_of(
    python: Python<'_>,
    keys: impl Iterator<Item = Vec<Label>>,
    arity: usize,
) -> Vec<(Vec<Bound<'_, PyAny>>, Bytes<'_>)> {
    let object = |label: &Label| match label {
        Label::Text(text) => PyString::new(python, text).into_any(),
        Label::Integer(value) => PyInt::new(python, *value).into_any(),
    };
    let mut columns: Vec<_> = (0..arity).map(|_| (Vec::new(), Vec::new(), FxHashMap::default())).collect();
    for (label, column) in keys.flat_map(|key| key.into_iter().zip(0..arity)) {
        let (labels, codes, known) = &mut columns[column];
        let mut add = |label: &Label| {
            labels.push(object(label));
            labels.len() as u32 - 1
        };
        if arity == 1 {
            add(&label);
        } else {
            codes.extend(known.entry(label).or_insert_with_key(add).to_ne_bytes());
        }
    }
    columns.into_iter().map(|(labels, codes, _)| (labels, PyByteArray::new(python, &codes))).collect()
}
