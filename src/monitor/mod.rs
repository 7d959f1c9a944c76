//! How a running solve is watched and stopped.

mod event;

pub use event::{Event, NodeStage};

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Receives a solve's events, always on the thread that called the solver.
pub trait Observer: Sync {
    /// Returning false stops the solve, which then gives its best point so far.
    fn notify(&self, event: Event<'_>) -> bool;

    /// Whether to send the events of every cascade, variable and node, which cost time.
    fn wants_detail(&self) -> bool {
        false
    }
}

#[derive(Clone, Default)]
pub struct Monitor<'a> {
    deadline: Option<Instant>,
    stop: Arc<AtomicBool>,
    /// Stops a part of a search without stopping the rest.
    cancel: Option<Arc<AtomicBool>>,
    observer: Option<&'a dyn Observer>,
}

impl<'a> Monitor<'a> {
    /// Stops `seconds` after `began`, or once `stop` is set.
    pub fn new(began: Instant, seconds: f64, stop: Arc<AtomicBool>, observer: Option<&'a dyn Observer>) -> Self {
        Self { deadline: deadline(began, seconds), stop, cancel: None, observer }
    }

    /// The same limits with no observer, for sub-solves and worker threads.
    pub fn silent(&self) -> Monitor<'static> {
        self.observed_by(None)
    }

    pub fn observed_by<'b>(&self, observer: Option<&'b dyn Observer>) -> Monitor<'b> {
        Monitor { deadline: self.deadline, stop: self.stop.clone(), cancel: self.cancel.clone(), observer }
    }

    /// The same, but also ending once `cancel` is set.
    pub fn cancelled_by(self, cancel: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    /// The same, but ending within `seconds` from now.
    pub fn within(&self, seconds: f64) -> Self {
        Self { deadline: self.deadline.into_iter().chain(deadline(Instant::now(), seconds)).min(), ..self.clone() }
    }

    pub fn should_stop(&self) -> bool {
        self.cancel.iter().chain([&self.stop]).any(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Infinite with no time limit.
    pub fn seconds_left(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |deadline| deadline.saturating_duration_since(Instant::now()).as_secs_f64())
    }

    pub fn notify(&self, event: Event<'_>) {
        if self.observer.is_some_and(|observer| !observer.notify(event)) {
            self.stop.store(true, Ordering::Relaxed);
        }
    }

    pub fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    pub fn wants_detail(&self) -> bool {
        self.observer.is_some_and(Observer::wants_detail)
    }

    pub fn message(&self, text: &str) {
        self.notify(Event::Message(text));
    }
}

fn deadline(began: Instant, seconds: f64) -> Option<Instant> {
    began.checked_add(Duration::try_from_secs_f64(seconds.max(0.0)).ok()?)
}
