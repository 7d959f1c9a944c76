//! Runs indexings and comprehensions.

use super::joins::Candidates;
use super::limits::within_steps;
use super::machine::{Machine, Result, amend};
use super::members::Members;
use super::scalar::{Scalar, Tuple};
use super::set::Set;
use super::sets::product;
use crate::language::check::{Item, Loop, Part, Step, Term, Terms};

type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Machine<'a>) -> Result<()>;

/// The first slot, if the loop does nothing but bind.
fn plain(over: &Loop) -> Option<usize> {
    let Part::Bind(first) = *over.parts.first()? else { return None };
    over.parts.iter().all(|part| matches!(part, Part::Bind(_))).then_some(first)
}

impl<'a> Machine<'a> {
    #[inline]
    pub fn for_each_term(
        &mut self,
        terms: &Terms,
        visit: &mut impl FnMut(&mut Self, &Term) -> Result<()>,
    ) -> Result<()> {
        match terms {
            Terms::Listed(terms) => terms.iter().try_for_each(|term| visit(self, term)),
            Terms::Generated { steps, item, .. } => self.walk(steps, 1.0, &mut |machine| visit(machine, item)),
        }
    }

    /// `repeats` is how often these steps are sure to be run.
    #[inline(always)]
    fn walk(&mut self, mut steps: &[Step], mut repeats: f64, visit: Visit<'_, 'a>) -> Result<()> {
        loop {
            match steps {
                [] => return visit(self),
                [Step::Over(over), ..] => return self.run_loop(over, steps, repeats, visit),
                [Step::If(condition), rest @ ..] if self.truth(condition)? => (steps, repeats) = (rest, 1.0),
                [Step::If(_), ..] => return Ok(()),
            }
        }
    }

    /// `steps` starts with `over`.
    fn run_loop(&mut self, over: &Loop, steps: &[Step], repeats: f64, visit: Visit<'_, 'a>) -> Result<()> {
        let (set, span) = (self.set(&over.set)?, over.set.span);
        if set.len() == 0 {
            return Ok(());
        }
        if let Some(first) = plain(over).filter(|_| over.joins.is_empty() && over.memberships.is_empty()) {
            let repeats = if over.set.slots.is_empty() { repeats } else { 1.0 } * set.len() as f64;
            within_steps(repeats, span)?;
            let mut pace = self.pace(set.len(), span)?;
            for position in 0..set.len() {
                self.turn(&mut pace, position)?;
                self.latest_position = position;
                set.write(position, &mut self.slots[self.base + first..]);
                self.walk(&steps[1..], repeats, visit)?;
            }
            return Ok(());
        }
        let mut selected = Tuple::new();
        for part in &over.parts {
            if let Part::Select(term) = part {
                selected.push(self.scalar(term)?);
            }
        }
        let mut candidates = self.candidates(over, steps, &set, &selected)?;
        for membership in &over.memberships {
            let fewer = self.by_membership(membership, over, steps, &set, &selected, candidates.len())?;
            candidates = fewer.unwrap_or(candidates);
        }
        let mut pace = self.pace(candidates.len(), span)?;
        // An index has already compared the selected labels.
        let all_match =
            matches!(candidates, Candidates::Group(..)) && !over.parts.iter().any(|part| matches!(part, Part::Test(_)));
        let mut room = set.member(0);
        for turn in 0..candidates.len() {
            self.turn(&mut pace, turn)?;
            self.latest_position = candidates.position(turn);
            let member = set.read(self.latest_position, &mut room);
            self.bind(over, member);
            if all_match || self.matches(over, member, &selected)? {
                self.walk(&steps[1..], 1.0, visit)?;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn bind(&mut self, over: &Loop, member: &[Scalar]) {
        for (part, &label) in over.parts.iter().zip(member) {
            if let Part::Bind(slot) = part {
                self.slots[self.base + slot] = label;
            }
        }
    }

    fn matches(&mut self, over: &Loop, member: &[Scalar], selected: &[Scalar]) -> Result<bool> {
        let mut selected = selected.iter();
        for (part, label) in over.parts.iter().zip(member) {
            match part {
                Part::Select(_) if selected.next() != Some(label) => return Ok(false),
                Part::Test(term) if self.scalar(term)? != *label => return Ok(false),
                _ => {}
            }
        }
        Ok(true)
    }

    /// The keys of a declaration. Independent sets without a filter stay a product.
    pub fn domain(&mut self, item: &Item) -> Result<Set> {
        let Some(span) = item.domain.span else { return Ok(Set::Unit) };
        let factors = item.domain.steps.iter().map(|step| match step {
            Step::Over(over) if plain(over).is_some() && over.set.slots.is_empty() => Some(&over.set),
            _ => None,
        });
        if let Some(factors) = factors.collect::<Option<Vec<_>>>() {
            return product(factors.into_iter().map(|set| self.set(set)).collect::<Result<_>>()?, span);
        }
        let mut keys = Members::new(item.domain.titles.len());
        self.walk(&item.domain.steps, 1.0, &mut |machine| {
            keys.push(&machine.slots[..keys.arity()]);
            machine.count_member(&keys, span)
        })?;
        Ok(keys.into())
    }

    /// Binds a declaration's indices to each of its keys. An error says which.
    #[inline]
    pub fn for_each_entry(
        &mut self,
        item: &Item,
        domain: &Set,
        mut visit: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let mut pace = self.pace(domain.len(), self.place(item))?;
        for position in 0..domain.len() {
            self.turn(&mut pace, position)?;
            self.latest_position = position;
            domain.write(position, &mut self.slots);
            visit(self, position).map_err(|stop| match item.domain.span {
                Some(span) => amend(stop, |error| error.at(span, self.show_indices(item, &domain.member(position)))),
                None => stop,
            })?;
        }
        Ok(())
    }

    /// Where a declaration gets its size from.
    pub fn place(&self, item: &Item) -> crate::diagnostic::Span {
        item.domain.span.unwrap_or(self.program[item.symbol].span)
    }

    #[cold]
    fn show_indices(&self, item: &Item, key: &[Scalar]) -> String {
        match self.program[item.symbol].name.as_str() {
            "" => format!("at {}", self.store.texts.show_member(key)),
            _ => format!("in `{}`", self.show_entry(item.symbol, key)),
        }
    }
}
