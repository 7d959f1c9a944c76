//! Problem pointers, and the guard that every function runs under.

use super::fault::{Fault, INTERNAL, INVALID_PROBLEM, NULL_PROBLEM, Result, require};
use super::session::Session;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// An `XSLPprob` or an `XPRSprob`. It is a ticket that is never issued twice, so a stale or wild one is recognised.
#[repr(transparent)]
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Handle(*mut c_void);

struct Registered(Rc<Session>);

// SAFETY: the interface requires that one thread at a time uses a problem, and other threads only move this entry.
unsafe impl Send for Registered {}

fn registry() -> MutexGuard<'static, BTreeMap<usize, Registered>> {
    static REGISTRY: Mutex<BTreeMap<usize, Registered>> = Mutex::new(BTreeMap::new());
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

thread_local! {
    /// The last error that had no problem to be kept in.
    pub static STRAY_FAULT: RefCell<Fault> = RefCell::default();
}

impl Handle {
    pub fn issue(session: Rc<Session>) -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0x5190_0000);
        let ticket = NEXT.fetch_add(16, Ordering::Relaxed);
        registry().insert(ticket, Registered(session));
        Self::of(ticket)
    }

    pub fn of(ticket: usize) -> Self {
        Self(std::ptr::without_provenance_mut(ticket))
    }

    pub fn pointer(self) -> *mut c_void {
        self.0
    }

    pub fn withdraw(self) {
        let mut registry = registry();
        registry.remove(&self.0.addr());
        if registry.is_empty() {
            // An emptied map still holds a node, which a leak checker would report.
            *registry = BTreeMap::new();
        }
    }

    pub fn session(self) -> Result<Rc<Session>> {
        require(!self.0.is_null(), NULL_PROBLEM, "the problem pointer is null")?;
        let session = registry().get(&self.0.addr()).map(|registered| registered.0.clone());
        session.ok_or_else(|| Fault::new(INVALID_PROBLEM, "the pointer is not that of a problem, or it was destroyed"))
    }

    /// Does a function's work, and gives its return code.
    pub fn run(self, work: impl FnOnce(&Session) -> Result) -> c_int {
        self.run_for_status(|session| work(session).map(|()| 0))
    }

    pub fn run_for_status(self, work: impl FnOnce(&Session) -> Result<c_int>) -> c_int {
        let outcome = catching(|| {
            let session = self.session()?;
            Ok(catching(|| work(&session)).unwrap_or_else(|fault| session.report(fault)))
        });
        outcome.unwrap_or_else(stray)
    }
}

/// As `Handle::run`, for a function that takes no problem.
pub fn run_alone(work: impl FnOnce() -> Result) -> c_int {
    catching(work).map_or_else(stray, |()| 0)
}

fn stray(fault: Fault) -> c_int {
    let status = fault.status();
    _ = STRAY_FAULT.try_with(|last| last.replace(fault));
    status
}

fn catching<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Fault::new(INTERNAL, format!("internal error: {}", text.unwrap_or("no reason given"))))
    })
}

#[test]
fn a_panic_becomes_an_error_code() {
    assert_eq!(run_alone(|| panic!("broken")), 32);
    STRAY_FAULT.with_borrow(|fault| assert_eq!((fault.code, &*fault.message), (INTERNAL, "internal error: broken")));
}
