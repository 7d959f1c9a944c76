//! A model with its data, which its solutions share.

use super::Key;
use crate::api::load::Loaded;
use crate::model::{Label, Names};
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

#[derive(Clone, Copy)]
pub enum Side {
    Variables,
    Rows,
}

type Positions = FxHashMap<String, FxHashMap<Vec<Label>, usize>>;

pub struct Instance {
    pub loaded: Loaded,
    /// For each side, made at the first look-up.
    positions: [OnceLock<Positions>; 2],
}

impl Instance {
    pub fn new(loaded: Loaded) -> Self {
        Self { loaded, positions: Default::default() }
    }

    pub fn names(&self, side: Side) -> (&Names, usize) {
        let problem = &self.loaded.problem;
        match side {
            Side::Variables => (&problem.variable_names, problem.variables.len()),
            Side::Rows => (&problem.row_names, problem.rows.len()),
        }
    }

    /// The entry of `figures`, which has one for each variable or row, or none at all.
    pub fn figure(&self, side: Side, figures: &[f64], name: &str, key: Key) -> Option<f64> {
        let positions = self.positions[side as usize].get_or_init(|| {
            let ((names, count), mut positions) = (self.names(side), Positions::default());
            for position in 0..count {
                let (name, key) = names.parts(position);
                positions.entry(name.to_owned()).or_default().insert(key, position);
            }
            positions
        });
        figures.get(*positions.get(name)?.get(&key.into_labels().ok()?)?).copied()
    }

    pub fn entries<'a>(&'a self, side: Side, figures: &'a [f64]) -> impl Iterator<Item = (&'a str, Key, f64)> {
        figures.iter().enumerate().map(move |(position, &figure)| {
            let (name, key) = self.names(side).0.parts(position);
            (name, Key::of(key), figure)
        })
    }
}
