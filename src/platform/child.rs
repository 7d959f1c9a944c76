//! Has a job done in another process. CBC keeps global state, prints as it likes, takes over SIGINT, overruns its time
//! limit and aborts on numbers it dislikes; in a process of its own, none of that reaches ours.
//!
//! A fork of the host would run its fork handlers, which hang numpy, and would hold its pipes open. So a *server* is
//! started as a fresh program, and that forks for each job. `launch` starts it, and `server` is its side.

use super::launch::{Process, launch};
use super::server::{INTERRUPT, JOB, SEPARATOR, message};
use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_millis(10);

pub enum Heard {
    Line(String),
    Nothing,
    Answer(Vec<f64>),
    Died,
}

/// Dropping it ends the process, and any job.
struct Server {
    stream: UnixStream,
    process: Process,
    /// A copy of the host, made by its own fork, must leave the original's servers alone.
    owner: u32,
}

impl Drop for Server {
    fn drop(&mut self) {
        if self.owner == std::process::id() {
            self.stream.shutdown(Shutdown::Both).ok();
            self.process.wait();
        }
    }
}

struct Pool {
    idle: Vec<Server>,
    keepers: usize,
}

fn pool() -> MutexGuard<'static, Pool> {
    static POOL: Mutex<Pool> = Mutex::new(Pool { idle: Vec::new(), keepers: 0 });
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While one of these lives, a server waits for further jobs. After the last, the host has no child of ours.
pub struct ServerKeeper(());

impl Default for ServerKeeper {
    fn default() -> Self {
        pool().keepers += 1;
        Self(())
    }
}

impl Drop for ServerKeeper {
    fn drop(&mut self) {
        let mut pool = pool();
        pool.keepers -= 1;
        let _ended = if pool.keepers == 0 { std::mem::take(&mut pool.idle) } else { Vec::new() };
        drop(pool);
    }
}

/// A job under way. Dropping it ends the job.
pub struct Child {
    /// `None` once the job is done.
    server: Option<Server>,
    received: Vec<u8>,
}

impl Child {
    pub fn start(job: &[f64]) -> io::Result<Self> {
        let owner = std::process::id();
        let idle = pool().idle.pop().filter(|server| server.owner == owner);
        let mut server =
            idle.map_or_else(|| launch().map(|(stream, process)| Server { stream, process, owner }), Ok)?;
        server.stream.set_read_timeout(Some(PATIENCE))?;
        server.stream.write_all(&message(&[JOB], job))?;
        Ok(Self { server: Some(server), received: Vec::new() })
    }

    /// Waits for about `PATIENCE` at most.
    pub fn listen(&mut self) -> Heard {
        let mut buffer = [0; 16384];
        loop {
            if let Some(heard) = self.take() {
                return heard;
            }
            match self.server.as_mut().map_or(Ok(0), |server| server.stream.read(&mut buffer)) {
                Ok(count @ 1..) => self.received.extend_from_slice(&buffer[..count]),
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                    return Heard::Nothing;
                }
                _ => return Heard::Died,
            }
        }
    }

    fn take(&mut self) -> Option<Heard> {
        if let [SEPARATOR, rest @ ..] = &self.received[..] {
            let (count, numbers) = rest.as_chunks::<8>().0.split_first()?;
            (numbers.len() as u64 == u64::from_ne_bytes(*count)).then_some(())?;
            let mut pool = pool();
            if pool.keepers > 0 {
                pool.idle.extend(self.server.take());
            }
            return Some(Heard::Answer(numbers.iter().copied().map(f64::from_ne_bytes).collect()));
        }
        let end = self.received.iter().position(|&byte| byte == b'\n')?;
        let line: Vec<u8> = self.received.drain(..=end).collect();
        Some(Heard::Line(String::from_utf8_lossy(&line).into_owned()))
    }

    /// As Ctrl-C would.
    pub fn interrupt(&mut self) {
        self.server.iter_mut().for_each(|server| drop(server.stream.write_all(&[INTERRUPT])));
    }
}
