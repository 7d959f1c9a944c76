//! Every call that is particular to Unix.

mod child;
mod draft;
#[cfg(feature = "cli")]
mod heap;
#[cfg(feature = "cli")]
pub mod interrupt;
mod launch;
mod server;

pub use child::{Child, Heard, ServerKeeper};
pub use draft::Draft;
#[cfg(feature = "cli")]
pub use heap::prepare_heap;
#[cfg(feature = "python")]
pub use launch::preload_into;
pub use launch::{Initialiser, take_over};

use std::ffi::{CStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::time::Duration;

/// A path is any bytes, and need not be UTF-8.
pub fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    OsString::from_vec(bytes).into()
}

#[cfg(feature = "lsp")]
pub fn path_into_bytes(path: PathBuf) -> Vec<u8> {
    path.into_os_string().into_vec()
}

/// Prints through C's own stream, which keeps the line in order with those of a C caller.
pub fn print_line(line: &CStr) {
    // SAFETY: the string is terminated.
    unsafe { libc::puts(line.as_ptr()) };
}

/// As in `2025-03-01 14:05:00`, in the local time zone.
pub fn local_time(since_epoch: Duration) -> String {
    let seconds = since_epoch.as_secs() as libc::time_t;
    // SAFETY: `tm` is plain data, for which zero is valid, and both pointers are to live locals.
    let libc::tm { tm_year, tm_mon, tm_mday, tm_hour, tm_min, tm_sec, .. } = unsafe {
        let mut time = std::mem::zeroed();
        libc::localtime_r(&raw const seconds, &raw mut time);
        time
    };
    format!("{}-{:02}-{tm_mday:02} {tm_hour:02}:{tm_min:02}:{tm_sec:02}", tm_year + 1900, tm_mon + 1)
}
