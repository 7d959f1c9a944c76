//! Ordered sets. Ranges and products hold no members: positions are worked out.

use super::members::Members;
use super::scalar::{Scalar, Texts, Tuple};
use crate::model::{Keys, Label};
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug, Default)]
pub enum Set {
    /// The domain of a name without indices: one member, of no labels.
    #[default]
    Unit,
    Range {
        first: i64,
        len: usize,
    },
    Listed(Arc<Members>),
    Product(Arc<Product>),
}

/// The last factor varies fastest.
#[derive(Debug)]
pub struct Product {
    factors: Vec<Factor>,
    arity: usize,
    len: usize,
}

#[derive(Clone, Debug)]
struct Factor {
    /// Never a product.
    set: Set,
    arity: usize,
    len: usize,
}

/// Equal for two sets that are sure to be equal, while both live.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Identity {
    Range(i64, usize),
    Address(usize),
}

impl From<Members> for Set {
    fn from(members: Members) -> Self {
        Self::Listed(Arc::new(members.finished()))
    }
}

impl Set {
    /// `None` if the members could not be counted.
    pub fn product(mut sets: Vec<Set>) -> Option<Self> {
        if let Some(empty) = sets.iter().find(|set| set.len() == 0) {
            return Some(empty.clone());
        } else if sets.len() <= 1 {
            return Some(sets.pop().unwrap_or_default());
        }
        let factor = |set: &Set| Factor { set: set.clone(), arity: set.arity(), len: set.len() };
        let factors: Vec<_> = sets.iter().flat_map(Set::factors).map(factor).collect();
        let len = factors.iter().try_fold(1_usize, |len, factor| len.checked_mul(factor.len))?;
        Some(Self::Product(Arc::new(Product { arity: factors.iter().map(|it| it.arity).sum(), factors, len })))
    }

    /// Those of a product, or else the set itself.
    pub fn factors(&self) -> Vec<&Set> {
        match self {
            Self::Product(product) => product.factors.iter().map(|factor| &factor.set).collect(),
            _ => vec![self],
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Unit => 1,
            Self::Range { len, .. } => *len,
            Self::Listed(members) => members.len(),
            Self::Product(product) => product.len,
        }
    }

    /// Of no meaning for an empty set.
    #[inline]
    pub fn arity(&self) -> usize {
        match self {
            Self::Unit => 0,
            Self::Range { .. } => 1,
            Self::Listed(members) => members.arity(),
            Self::Product(product) => product.arity,
        }
    }

    #[inline(always)]
    pub fn position(&self, member: &[Scalar]) -> Option<usize> {
        let Self::Product(product) = self else { return self.position_in_factor(member) };
        let (mut position, mut column) = (0, 0);
        if product.factors.len() == member.len() {
            for (factor, &label) in product.factors.iter().zip(member) {
                position = position * factor.len + factor.set.position_in_factor(&[label])?;
            }
            return Some(position);
        }
        for factor in &product.factors {
            position = position * factor.len + factor.set.position_in_factor(&member[column..column + factor.arity])?;
            column += factor.arity;
        }
        Some(position)
    }

    #[inline(always)]
    fn position_in_factor(&self, member: &[Scalar]) -> Option<usize> {
        match self {
            Self::Range { first, len } => Some((member[0].as_integer()? - first) as usize).filter(|at| at < len),
            Self::Listed(members) => members.position(member),
            Self::Unit | Self::Product(_) => Some(0),
        }
    }

    /// A member, which is written to `room` unless the set holds it.
    #[inline]
    pub fn read<'a>(&'a self, position: usize, room: &'a mut Tuple) -> &'a [Scalar] {
        if let Self::Listed(members) = self {
            return members.get(position);
        }
        self.write(position, room);
        room
    }

    /// Writes a member at the start of `out`.
    #[inline]
    pub fn write(&self, mut position: usize, out: &mut [Scalar]) {
        let Self::Product(product) = self else { return self.write_factor(position, out) };
        let mut column = product.arity;
        for factor in product.factors[1..].iter().rev() {
            column -= factor.arity;
            factor.set.write_factor(position % factor.len, &mut out[column..]);
            position /= factor.len;
        }
        product.factors[0].set.write_factor(position, out);
    }

    #[inline]
    fn write_factor(&self, position: usize, out: &mut [Scalar]) {
        match self {
            Self::Range { first, .. } => out[0] = Scalar::number((first + position as i64) as f64),
            Self::Listed(members) => out.iter_mut().zip(members.get(position)).for_each(|(out, label)| *out = *label),
            Self::Unit | Self::Product(_) => {}
        }
    }

    pub fn member(&self, position: usize) -> Tuple {
        let mut member = Tuple::from_elem(Scalar::MISSING, self.arity());
        self.write(position, &mut member);
        member
    }

    pub fn identity(&self) -> Identity {
        match self {
            Self::Unit => Identity::Address(0),
            Self::Range { first, len } => Identity::Range(*first, *len),
            Self::Listed(members) => Identity::Address(Arc::as_ptr(members).addr()),
            Self::Product(product) => Identity::Address(Arc::as_ptr(product).addr()),
        }
    }

    /// As in `1..4` or `{"A", "B", ...}`.
    pub fn show(&self, texts: &Texts) -> String {
        if let &Self::Range { first, len: len @ 1.. } = self {
            return format!("{first}..{}", first + len as i64 - 1);
        }
        let shown = (0..self.len().min(8)).map(|position| texts.show_member(&self.member(position)));
        format!("{{{}}}", shown.chain((self.len() > 8).then(|| "...".to_owned())).collect::<Vec<_>>().join(", "))
    }
}

/// The keys of a family of rows or variables. The strings are given once all are known.
#[derive(Debug)]
pub struct FamilyKeys {
    pub domain: Set,
    pub texts: Arc<OnceLock<Texts>>,
}

impl Keys for FamilyKeys {
    fn key(&self, position: usize) -> Vec<Label> {
        self.texts.get().map_or(Vec::new(), |texts| texts.labels(&self.domain.member(position)))
    }
}
