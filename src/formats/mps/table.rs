//! Named items, found by position or by name.

use rustc_hash::FxHashMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Table<T> {
    names: Vec<Arc<str>>,
    items: Vec<T>,
    positions: FxHashMap<Arc<str>, u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { names: Vec::new(), items: Vec::new(), positions: FxHashMap::default() }
    }
}

impl<T> Table<T> {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.positions.get(name).copied()
    }

    /// Adds an item. If its name is taken, `find` keeps giving the earlier one.
    pub fn push(&mut self, name: &str, item: T) -> u32 {
        let (name, position) = (Arc::<str>::from(name), self.items.len() as u32);
        self.positions.entry(name.clone()).or_insert(position);
        self.names.push(name);
        self.items.push(item);
        position
    }

    pub fn find_or_push(&mut self, name: &str, item: impl FnOnce() -> T) -> u32 {
        self.find(name).unwrap_or_else(|| self.push(name, item()))
    }

    /// `find` gives this item for the name from now on.
    pub fn rename(&mut self, position: u32, name: &str) {
        let earlier = std::mem::replace(&mut self.names[position as usize], name.into());
        if self.find(&earlier) == Some(position) {
            self.positions.remove(&earlier);
        }
        self.positions.insert(self.names[position as usize].clone(), position);
    }

    pub fn items_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.items.iter_mut()
    }

    pub fn name(&self, position: u32) -> &str {
        &self.names[position as usize]
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.names.iter().map(|name| &**name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> + Clone {
        (0..).zip(&self.items)
    }
}

impl<T> Index<u32> for Table<T> {
    type Output = T;

    fn index(&self, position: u32) -> &T {
        &self.items[position as usize]
    }
}

impl<T> IndexMut<u32> for Table<T> {
    fn index_mut(&mut self, position: u32) -> &mut T {
        &mut self.items[position as usize]
    }
}
