//! What each declared name holds, and the reading of one entry.

use super::machine::{Machine, Reading, Result, Stop};
use super::scalar::{Scalar, Texts, Tuple};
use super::set::Set;
use crate::diagnostic::{Diagnostic, Span, closest};
use crate::interpreter::{NO_QUERIES, interpret_nodes};
use crate::language::check::{Program, Question, SymbolId, SymbolKind, Term};
use crate::model::Variable;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// Values that are given one by one for a larger domain than this are kept in a map.
const LARGEST_DENSE: usize = 1 << 20;

#[derive(Clone, Debug)]
pub struct Store {
    /// By symbol; `None` until its statement is reached, and after that fails.
    pub entries: Vec<Option<Entries>>,
    pub texts: Texts,
    /// For each result of an `extern fn` that is used: a function of the problem, and an output of that.
    pub natives: FxHashMap<(SymbolId, usize), (u32, u32)>,
}

impl Store {
    pub fn new(program: &Program) -> Self {
        let mut texts = Texts::default();
        program.texts.iter().for_each(|text| _ = texts.intern(text));
        Self { entries: vec![None; program.symbols.len()], texts, natives: FxHashMap::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Entries {
    pub domain: Set,
    /// Of a parameter or a `let`.
    pub values: Values,
    /// Those values that are no defaults, where `defined` asks and there is a default.
    pub given: Option<Values>,
    /// The entries of a parameter that follow from others, in their order, with the address of their term.
    pub computed: Vec<(Range<usize>, usize)>,
    /// The address of the term that gave the default of `values`.
    pub default_formula: Option<usize>,
    /// The variables that were fixed from outside.
    pub overridden: FxHashSet<usize>,
    pub sets: Vec<Set>,
    /// The number in the problem of the first variable or row, or of the user function; or an objective's rank.
    pub first: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Values {
    dense: Vec<Scalar>,
    sparse: FxHashMap<usize, Scalar>,
    pub default: Option<Scalar>,
}

impl Values {
    /// Makes room for `len` entries; for very many, only if all will be set.
    pub fn reserve(&mut self, len: usize, is_full: bool) {
        if is_full || len <= LARGEST_DENSE {
            self.dense.resize(len, Scalar::MISSING);
            self.sparse.drain().for_each(|(position, value)| self.dense[position] = value);
        }
    }

    #[inline]
    pub fn get(&self, position: usize) -> Option<Scalar> {
        match self.dense.get(position) {
            Some(&Scalar::MISSING) => self.default,
            Some(&value) => Some(value),
            None => self.sparse.get(&position).copied().or(self.default),
        }
    }

    pub fn has_own(&self, position: usize) -> bool {
        self.dense.get(position).map_or_else(|| self.sparse.contains_key(&position), |&value| value != Scalar::MISSING)
    }

    pub fn set(&mut self, position: usize, value: Scalar) {
        match self.dense.get_mut(position) {
            Some(place) => *place = value,
            None => _ = self.sparse.insert(position, value),
        }
    }
}

/// Where a variable with no `init` counts as starting.
fn start_of(variable: &Variable) -> f64 {
    variable.start().unwrap_or(variable.lower.max(0.0).min(variable.upper))
}

impl Machine<'_> {
    #[inline]
    pub fn entries(&self, symbol: SymbolId) -> Result<&Entries> {
        self.store.entries[symbol.0].as_ref().ok_or_else(|| Box::new(Stop::Reported))
    }

    /// For the statement that declares `symbol`.
    pub fn entries_mut(&mut self, symbol: SymbolId) -> &mut Entries {
        self.store.entries[symbol.0].get_or_insert_default()
    }

    pub fn key(&mut self, terms: &[Term]) -> Result<Tuple> {
        let mut key = Tuple::new();
        for term in terms {
            key.push(self.scalar(term)?);
        }
        Ok(key)
    }

    #[inline]
    pub fn position(&mut self, symbol: SymbolId, key: &[Term], span: Span) -> Result<usize> {
        match key.len() {
            1 => self.position_by::<1>(symbol, key, span),
            2 => self.position_by::<2>(symbol, key, span),
            3 => self.position_by::<3>(symbol, key, span),
            _ => self.key(key).and_then(|labels| self.position_of(symbol, &labels, span)),
        }
    }

    /// With the length known, the search has no loops.
    fn position_by<const LENGTH: usize>(&mut self, symbol: SymbolId, key: &[Term], span: Span) -> Result<usize> {
        let mut labels = [Scalar::MISSING; LENGTH];
        for (label, term) in labels.iter_mut().zip(&key[..LENGTH]) {
            *label = self.scalar(term)?;
        }
        self.position_of(symbol, &labels, span)
    }

    #[inline(always)]
    pub fn position_of(&self, symbol: SymbolId, key: &[Scalar], span: Span) -> Result<usize> {
        let domain = &self.entries(symbol)?.domain;
        if matches!(domain, Set::Listed(members) if key.len() > 1 && members.is_at(self.latest_position, key)) {
            return Ok(self.latest_position);
        }
        domain.position(key).ok_or_else(|| self.unless_undecided(key, self.outside(symbol, domain, key, Some(span))))
    }

    /// The number in the problem of a variable or a row.
    #[inline]
    pub fn numbered(&mut self, symbol: SymbolId, key: &[Term], span: Span) -> Result<u32> {
        Ok((self.position(symbol, key, span)? + self.entries(symbol)?.first) as u32)
    }

    #[cold]
    pub fn unless_undecided(&self, values: &[Scalar], error: Diagnostic) -> Box<Stop> {
        let is_undecided = !matches!(self.point, Reading::Solution(..)) && values.iter().any(|value| value.is_nan());
        if is_undecided { Box::new(Stop::Undecided) } else { error.into() }
    }

    #[cold]
    pub fn outside(&self, symbol: SymbolId, domain: &Set, key: &[Scalar], span: Option<Span>) -> Diagnostic {
        let (reason, advice) = self.why_outside(domain, key);
        let error = Diagnostic::error("E0301", format!("`{}` is outside its index set", self.show_entry(symbol, key)));
        let error = match span {
            Some(span) => error.at(span, reason).at(self.program[symbol].span, "declared here"),
            None => error.at(self.program[symbol].span, reason),
        };
        advice.into_iter().fold(error, Diagnostic::help)
    }

    /// The part of `member` that `set` lacks, with a guess at what was meant.
    pub fn why_outside(&self, set: &Set, mut member: &[Scalar]) -> (String, Option<String>) {
        let texts = &self.store.texts;
        for factor in set.factors().into_iter().filter(|factor| factor.len() > 0) {
            let part;
            (part, member) = member.split_at(factor.arity());
            if factor.position(part).is_some() {
                continue;
            }
            let labels = (0..factor.len().min(10_000)).map(|position| factor.member(position)[0]);
            let spelling = |label| texts.show(label).trim_matches('"').to_lowercase();
            let alike = labels.clone().find(|&label| spelling(label) == spelling(part[0])).map(|it| texts.show(it));
            let names = labels.filter_map(|label| texts.get(label).map(|text| &**text));
            let near = alike.or_else(|| Some(format!("{:?}", closest(texts.get(part[0])?, names)?)));
            let advice = near.filter(|_| part.len() == 1).map(|near| format!("did you mean {near}?"));
            return (format!("{} is not in {}", texts.show_member(part), factor.show(texts)), advice);
        }
        ("the set is empty".to_owned(), None)
    }

    /// A parameter's value, a `let`'s node or number, or a variable's node.
    #[inline]
    pub fn stored(&mut self, symbol: SymbolId, position: usize, span: Span) -> Result<Scalar> {
        let entries = self.entries(symbol)?;
        match entries.values.get(position) {
            Some(value) => {
                value.as_node().into_iter().for_each(|node| self.chains.read(node));
                Ok(value)
            }
            None if self.program[symbol].kind == SymbolKind::Var => {
                let variable = (entries.first + position) as u32;
                Ok(Scalar::node(self.problem.formulas.variable(variable)))
            }
            None => Err(self.missing(symbol, &entries.domain.member(position), span)),
        }
    }

    #[cold]
    pub fn missing(&self, symbol: SymbolId, key: &[Scalar], span: Span) -> Box<Stop> {
        let (declared, entry) = (&self.program[symbol], self.show_entry(symbol, key));
        let error = Diagnostic::error("E0302", format!("`{entry}` has no value")).at(span, "read here");
        let is_recursive = span.file == declared.span.file && declared.statement.range().contains(&span.range().start);
        let advice = match key {
            _ if is_recursive => "an entry may only read those before it".to_owned(),
            [] => format!("give one with `--set {entry}=VALUE`, or declare it with a `default`"),
            _ => "give one in the data, or declare the parameter with a `default`".to_owned(),
        };
        error.at(declared.span, "declared here").help(advice).into()
    }

    /// A key outside the index set has no value either.
    pub fn is_defined(&self, symbol: SymbolId, key: &[Scalar]) -> Result<f64> {
        let Entries { domain, values, given, .. } = self.entries(symbol)?;
        let value = domain.position(key).and_then(|position| given.as_ref().unwrap_or(values).get(position));
        Ok(if key.iter().any(|label| label.is_nan()) { f64::NAN } else { value.is_some().into() })
    }

    /// An entry as data: what holds variables is read at the point.
    #[inline(always)]
    pub fn datum(&mut self, symbol: SymbolId, position: usize, span: Span) -> Result<Scalar> {
        match self.entries(symbol)?.values.get(position) {
            Some(value) if value.as_node().is_none() => Ok(value),
            _ => self.at_point(symbol, position, span),
        }
    }

    fn at_point(&mut self, symbol: SymbolId, position: usize, span: Span) -> Result<Scalar> {
        let entries = self.entries(symbol)?;
        let missing = || self.missing(symbol, &entries.domain.member(position), span);
        let variable = entries.first + position;
        Ok(Scalar::number(match (self.program[symbol].kind, self.point) {
            (SymbolKind::Var | SymbolKind::Objective, Reading::Unknown) => f64::NAN,
            (SymbolKind::Var, Reading::Start) => start_of(self.problem.variables.get(variable).ok_or_else(missing)?),
            (SymbolKind::Var, Reading::Solution(_, solution)) => solution.values[variable],
            (SymbolKind::Objective, Reading::Solution(_, solution)) => match entries.first.checked_sub(1) {
                Some(later) => solution.later_objectives.get(later).copied().unwrap_or(f64::NAN),
                None => solution.objective,
            },
            _ if entries.values.get(position).is_none() => return Err(missing()),
            (_, Reading::Unknown) => f64::NAN,
            _ => self.let_at_point(symbol)?[position],
        }))
    }

    fn let_at_point(&mut self, symbol: SymbolId) -> Result<&[f64]> {
        if !self.let_values.contains_key(&symbol) {
            let Entries { domain, values, .. } = self.entries(symbol)?;
            let nodes = (0..domain.len()).map(|position| values.get(position).and_then(Scalar::as_node));
            let roots: Vec<_> = nodes.clone().flatten().collect();
            let mut found = match self.point {
                Reading::Solution(problem, solution) => interpret_nodes(problem, &roots, &solution.values, &NO_QUERIES),
                _ => {
                    let start: Vec<_> = self.problem.variables.iter().map(start_of).collect();
                    interpret_nodes(&self.problem, &roots, &start, &NO_QUERIES)
                }
            }
            .into_iter();
            let values = nodes.map(|node| node.and_then(|_| found.next()).unwrap_or(f64::NAN)).collect();
            self.let_values.insert(symbol, values);
        }
        Ok(&self.let_values[&symbol])
    }

    pub fn answer(&self, question: Question, number: usize) -> f64 {
        let Reading::Solution(problem, solution) = self.point else { return f64::NAN };
        let entry = |list: &[f64]| list.get(number).copied().unwrap_or(f64::NAN);
        match question {
            Question::Dual => entry(&solution.duals),
            Question::Activity => entry(&solution.activities),
            Question::ReducedCost => entry(&solution.reduced_costs),
            Question::Slack => {
                let (row, activity) = (problem.rows[number], entry(&solution.activities));
                (row.upper - activity).min(activity - row.lower)
            }
        }
    }
}
