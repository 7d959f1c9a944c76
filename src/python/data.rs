//! Labels and values on their way in and out. Keys travel by column: the distinct labels, and a code for each row.

use crate::language::instantiate::{Datum, Supplied};
use crate::model::Label;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use rustc_hash::FxHashMap;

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
type Column = (Vec<Plain>, PyBackedBytes);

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

fn keys(columns: Vec<Column>, count: usize) -> PyResult<Vec<Vec<Label>>> {
    let label = |plain: Plain| match plain {
        Plain::Text(text) => Label::Text(text.into()),
        Plain::Integer(value) => Label::Integer(value),
        Plain::Number(value) => Label::Text(value.to_string().into()),
    };
    let mut keys: Vec<_> = (0..count).map(|_| Vec::with_capacity(columns.len())).collect();
    for (labels, codes) in columns {
        let labels: Vec<_> = labels.into_iter().map(label).collect();
        for (key, &code) in keys.iter_mut().zip(codes.as_chunks().0) {
            let label = labels.get(u32::from_ne_bytes(code) as usize);
            key.push(label.ok_or_else(|| PyValueError::new_err("a code has no label"))?.clone());
        }
    }
    Ok(keys)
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
        let entries = keys(columns, values.len())?.into_iter().zip(values);
        Ok(Self(Supplied::Values(entries.filter_map(|(key, value)| Some((key, value?))).collect())))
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

pub fn columns_of(
    python: Python<'_>,
    keys: impl Iterator<Item = Vec<Label>>,
    arity: usize,
) -> Vec<(Vec<Plain>, Bytes<'_>)> {
    let mut columns: Vec<_> = (0..arity).map(|_| (Vec::new(), Vec::new(), FxHashMap::default())).collect();
    for (label, column) in keys.flat_map(|key| key.into_iter().zip(0..arity)) {
        let (labels, codes, known) = &mut columns[column];
        let code = known.entry(label).or_insert_with_key(|label| {
            labels.push(match label {
                Label::Text(text) => Plain::Text(text.to_string()),
                Label::Integer(value) => Plain::Integer(*value),
            });
            labels.len() as u32 - 1
        });
        codes.extend(code.to_ne_bytes());
    }
    columns.into_iter().map(|(labels, codes, _)| (labels, PyByteArray::new(python, &codes))).collect()
}
