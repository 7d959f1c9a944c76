//! Holds `maxtime` while a model is read, which unlike the solver cannot be asked to stop.

use super::Exit;
use crate::api::load::Settings;
use crate::controls::Controls;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// A model that is ready this soon after the limit still gets a full result.
const GRACE_SECONDS: f64 = 0.5;

/// Runs `read`. If that outlasts the settings' `maxtime`, calls `give_up` to write a result, and ends the process.
pub fn guard<T>(
    began: Instant,
    settings: &Settings,
    read: impl FnOnce() -> T,
    give_up: impl FnOnce() -> Exit + Send,
) -> T {
    let mut controls = Controls::default();
    settings.controls.iter().for_each(|(name, value)| _ = controls.set(name, value));
    let Ok(limit) = Duration::try_from_secs_f64(controls.maxtime + GRACE_SECONDS) else { return read() };
    std::thread::scope(|scope| {
        let (_reading, done) = channel::<()>();
        scope.spawn(move || {
            if done.recv_timeout(limit.saturating_sub(began.elapsed())) == Err(RecvTimeoutError::Timeout) {
                std::process::exit(give_up() as i32);
            }
        });
        read()
    })
}
