//! Distinct tuples in one flat list, found by hashing.

use super::scalar::Scalar;
use std::sync::OnceLock;

const VACANT: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub struct Members {
    arity: usize,
    count: usize,
    labels: Vec<Scalar>,
    /// Positions, by open addressing; at most half full. Built on the first search, which many lists never see.
    buckets: OnceLock<Vec<u32>>,
    direct: Option<Direct>,
    /// Whether some member's bits are not above those of the one before. Until then, a still higher one must be new.
    has_fallen: bool,
}

/// The positions of single labels that lie close together, which need no hashing.
#[derive(Clone, Debug)]
struct Direct {
    are_texts: bool,
    least: i64,
    positions: Vec<u32>,
}

#[inline]
fn ordinal(label: Scalar, is_text: bool) -> Option<i64> {
    if is_text { label.as_text().map(|id| id as i64) } else { label.as_integer() }
}

impl Direct {
    fn new(labels: &[Scalar]) -> Option<Self> {
        let are_texts = labels.first()?.as_text().is_some();
        let ordinals: Vec<_> = labels.iter().map(|&label| ordinal(label, are_texts)).collect::<Option<_>>()?;
        let least = *ordinals.iter().min()?;
        let width = Some((ordinals.iter().max()? - least) as usize + 1).filter(|&width| width <= 8 * labels.len())?;
        let mut positions = vec![VACANT; width];
        (0..).zip(ordinals).for_each(|(position, ordinal)| positions[(ordinal - least) as usize] = position);
        Some(Self { are_texts, least, positions })
    }
}

impl Members {
    pub fn new(arity: usize) -> Self {
        Self { arity, ..Self::default() }
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn len(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn get(&self, position: usize) -> &[Scalar] {
        &self.labels[position * self.arity..][..self.arity]
    }

    #[inline(always)]
    pub fn position(&self, member: &[Scalar]) -> Option<usize> {
        let position = match &self.direct {
            Some(it) => *it.positions.get((ordinal(member[0], it.are_texts)? - it.least) as usize)?,
            None => self.search(member),
        };
        (position != VACANT).then_some(position as usize)
    }

    #[inline(never)]
    fn search(&self, member: &[Scalar]) -> u32 {
        let buckets = self.buckets.get_or_init(|| self.hash_all());
        buckets[self.bucket(buckets, member)]
    }

    #[inline]
    pub fn is_at(&self, position: usize, member: &[Scalar]) -> bool {
        let labels = self.labels.get(position * member.len()..(position + 1) * member.len());
        labels.is_some_and(|labels| labels.iter().zip(member).fold(true, |all, (a, b)| all & (a == b)))
    }

    /// Readies a list that will grow no more.
    pub fn finished(mut self) -> Self {
        self.direct = (self.arity == 1).then(|| Direct::new(&self.labels)).flatten();
        if self.direct.is_some() {
            self.buckets.take();
        }
        self
    }

    /// For a member that is known to be new.
    pub fn push(&mut self, member: &[Scalar]) {
        self.buckets.take();
        self.has_fallen = !self.would_rise(member);
        self.labels.extend_from_slice(member);
        self.count += 1;
    }

    fn would_rise(&self, member: &[Scalar]) -> bool {
        let is_above = |last: usize| member.iter().map(|it| it.bits()).gt(self.get(last).iter().map(|it| it.bits()));
        !self.has_fallen && self.count.checked_sub(1).is_none_or(is_above)
    }

    /// The member's position, and whether it is new.
    pub fn insert(&mut self, member: &[Scalar]) -> (usize, bool) {
        let needs_search = self.buckets.get().is_some() || !self.would_rise(member);
        if needs_search && let Some(position) = self.position(member) {
            return (position, false);
        }
        let buckets = self.buckets.take().filter(|buckets| 2 * (self.count + 1) <= buckets.len());
        self.push(member);
        if let Some(mut buckets) = buckets {
            let bucket = self.bucket(&buckets, member);
            buckets[bucket] = self.count as u32 - 1;
            self.buckets = buckets.into();
        }
        (self.count - 1, true)
    }

    fn hash_all(&self) -> Vec<u32> {
        let mut buckets = vec![VACANT; (2 * self.count).next_power_of_two().max(16)];
        for position in 0..self.count {
            let bucket = self.bucket(&buckets, self.get(position));
            buckets[bucket] = position as u32;
        }
        buckets
    }

    /// The bucket that holds `member`, or the vacant one that would.
    #[inline(always)]
    fn bucket(&self, buckets: &[u32], member: &[Scalar]) -> usize {
        // An integer's bits are at the top of a number and a string's at the bottom, so both halves are folded.
        let mix = |hash: u64, label: &Scalar| {
            let product = u128::from(hash ^ label.bits()) * 0x9E37_79B9_7F4A_7C15;
            (product ^ product >> 64) as u64
        };
        let hash = member.iter().fold(0x243F_6A88_85A3_08D3, mix);
        let mut bucket = (hash >> (64 - buckets.len().trailing_zeros())) as usize;
        while buckets[bucket] != VACANT && !self.is_at(buckets[bucket] as usize, member) {
            bucket = (bucket + 1) & (buckets.len() - 1);
        }
        bucket
    }
}
