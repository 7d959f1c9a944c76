//! Runs tasks on several threads and hands back their results in an order that is fixed as they are given out. A search
//! that plans each task from the results that it has taken gives the same answer on any number of threads.

use crossbeam_channel::{Receiver, Sender, unbounded};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::thread::{self, Scope};

/// Clp and the interpreter keep their arrays on the heap, but a user's function may not.
const STACK: usize = 8 << 20;

type Task<'env, T> = (usize, Box<dyn FnOnce() -> T + Send + 'env>);
type Outcome<T> = (usize, thread::Result<T>);

pub struct OrderedPool<'scope, 'env, T> {
    scope: &'scope Scope<'scope, 'env>,
    tasks: (Sender<Task<'env, T>>, Receiver<Task<'env, T>>),
    results: (Sender<Outcome<T>>, Receiver<Outcome<T>>),
    early: BTreeMap<usize, thread::Result<T>>,
    /// Those under way, each with its turn to be taken.
    dues: Vec<(f64, usize)>,
    threads: usize,
    started: usize,
    given: usize,
    taken: usize,
}

impl<'scope, 'env, T: Send + 'env> OrderedPool<'scope, 'env, T> {
    /// The caller counts as one of the `threads` until it first waits for a result. With one thread, a task runs when
    /// its result is asked for.
    pub fn new(scope: &'scope Scope<'scope, 'env>, threads: usize) -> Self {
        let (tasks, results, early) = (unbounded(), unbounded(), BTreeMap::new());
        Self { scope, tasks, results, early, dues: Vec::new(), threads, started: 0, given: 0, taken: 0 }
    }

    pub fn under_way(&self) -> usize {
        self.dues.len()
    }

    pub fn give(&mut self, task: impl FnOnce() -> T + Send + 'env) {
        self.give_until(0.0, task);
    }

    /// A long task can be given a late `due`, so that shorter ones do not wait behind it.
    pub fn give_until(&mut self, due: f64, task: impl FnOnce() -> T + Send + 'env) {
        self.dues.insert(self.dues.partition_point(|other| other.0 <= due), (due, self.given));
        self.tasks.0.send((self.given, Box::new(task))).expect("the pool holds a receiver");
        self.given += 1;
        self.start_threads(self.threads - usize::from(self.taken == 0));
    }

    /// Gives this `due` to the tasks whose own is infinite.
    pub fn bring_forward(&mut self, due: f64) {
        self.dues.iter_mut().filter(|task| task.0.is_infinite()).for_each(|task| task.0 = due);
        self.dues.sort_by(|a, b| a.0.total_cmp(&b.0));
    }

    pub fn is_due(&self, now: f64) -> bool {
        self.dues.first().is_some_and(|task| task.0 < now)
    }

    /// The result of the task that is due first, or of the oldest among those.
    pub fn take(&mut self) -> Option<T> {
        if self.under_way() == 0 {
            return None;
        }
        self.start_threads(self.threads);
        let (_, number) = self.dues.remove(0);
        self.taken += 1;
        if self.started == 0 {
            let mut waiting: Vec<_> = self.tasks.1.try_iter().collect();
            let (_, task) = waiting.remove(waiting.iter().position(|task| task.0 == number)?);
            waiting.into_iter().for_each(|other| drop(self.tasks.0.send(other)));
            return Some(task());
        }
        while !self.early.contains_key(&number) {
            self.early.extend([self.results.1.recv().ok()?]);
        }
        self.early.remove(&number).map(|result| result.unwrap_or_else(|panic| resume_unwind(panic)))
    }

    fn start_threads(&mut self, most: usize) {
        while self.threads > 1 && self.started < most.min(self.under_way()) {
            let (inbox, outbox) = (self.tasks.1.clone(), self.results.0.clone());
            let run =
                move |(number, task): Task<'env, T>| outbox.send((number, catch_unwind(AssertUnwindSafe(task)))).ok();
            let work = move || inbox.iter().try_for_each(run);
            // With fewer threads the answer is the same, so a failure to start one is no error.
            if thread::Builder::new().stack_size(STACK).spawn_scoped(self.scope, work).is_err() {
                return;
            }
            self.started += 1;
        }
    }
}

impl<T> Drop for OrderedPool<'_, '_, T> {
    /// Tasks that have not begun never will.
    fn drop(&mut self) {
        self.tasks.1.try_iter().for_each(drop);
    }
}

#[test]
fn results_come_by_their_dues_on_any_number_of_threads() {
    for threads in [1, 3] {
        let order: Vec<usize> = thread::scope(|scope| {
            let mut pool = OrderedPool::new(scope, threads);
            let dues = [5.0, 1.0, 5.0, 0.0, f64::INFINITY];
            dues.into_iter().enumerate().for_each(|(task, due)| pool.give_until(due, move || task));
            pool.bring_forward(2.0);
            std::iter::from_fn(|| pool.take()).collect()
        });
        assert_eq!(order, [3, 1, 4, 0, 2]);
    }
}
