//! The process that takes jobs over a socket, and forks for each. It has one thread, and nothing of the host's.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::net::UnixStream;
use std::panic::catch_unwind;

/// The first byte of a request.
pub const JOB: u8 = b'J';
pub const INTERRUPT: u8 = b'I';
/// Ends what a job prints, and starts its answer.
pub const SEPARATOR: u8 = 0;

pub type Work = fn(&[f64]) -> Vec<f64>;

unsafe extern "C" {
    #[cfg_attr(target_vendor = "apple", link_name = "__stdoutp")]
    static stdout: *mut libc::FILE;
}

/// `head`, the count of numbers, and the numbers.
pub fn message(head: &[u8], numbers: &[f64]) -> Vec<u8> {
    let mut bytes = [head, &(numbers.len() as u64).to_ne_bytes()].concat();
    bytes.extend(numbers.iter().flat_map(|number| number.to_ne_bytes()));
    bytes
}

/// Serves the socket that is the standard input, until the host leaves or a job dies.
pub fn serve(work: Work) -> ! {
    // SAFETY: these calls change only this process's own signals, limits, locale and descriptors. The socket becomes
    // the standard output, where CBC prints, and nothing else owns that.
    let mut socket = unsafe {
        libc::dup2(0, 1);
        if let Ok(nowhere) = File::options().read(true).write(true).open("/dev/null") {
            [0, 2].into_iter().for_each(|standard| _ = libc::dup2(nowhere.as_raw_fd(), standard));
        }
        close_inherited();
        libc::setlocale(libc::LC_ALL, c"C".as_ptr());
        libc::signal(libc::SIGINT, libc::SIG_IGN);
        [libc::SIGPIPE, libc::SIGCHLD].into_iter().for_each(|signal| _ = libc::signal(signal, libc::SIG_DFL));
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        libc::setvbuf(stdout, std::ptr::null_mut(), libc::_IOLBF, 0);
        UnixStream::from_raw_fd(1)
    };
    let mut request = next_byte(&mut socket);
    while let Some(kind) = request {
        request = if kind == JOB { run(&mut socket, work).unwrap_or(None) } else { next_byte(&mut socket) };
    }
    // SAFETY: leaving without the exit handlers, which belong to a program that never began.
    unsafe { libc::_exit(0) }
}

/// Those that the host left open across `exec`.
fn close_inherited() {
    let open = std::fs::read_dir("/dev/fd").into_iter().flatten().flatten();
    let open: Vec<i32> = open.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    // SAFETY: nothing in this process uses them.
    open.into_iter().filter(|&descriptor| descriptor > 2).for_each(|descriptor| _ = unsafe { libc::close(descriptor) });
}

fn next_byte(socket: &mut UnixStream) -> Option<u8> {
    let mut byte = [0];
    socket.read_exact(&mut byte).ok().map(|()| byte[0])
}

/// Does one job, and gives the first byte of the next request.
fn run(socket: &mut UnixStream, work: Work) -> io::Result<Option<u8>> {
    let mut count = [0; 8];
    socket.read_exact(&mut count)?;
    let mut bytes = vec![0; 8 * u64::from_ne_bytes(count) as usize];
    socket.read_exact(&mut bytes)?;
    // The pipe closes when the job's process ends.
    let (ended, running) = io::pipe()?;
    // SAFETY: this process has one thread.
    let id = unsafe { libc::fork() };
    if id == 0 {
        do_job(socket, work, &bytes);
    } else if id < 0 {
        return Err(io::Error::last_os_error());
    }
    drop((running, bytes));
    let mut watched =
        [socket.as_raw_fd(), ended.as_raw_fd()].map(|fd| libc::pollfd { fd, events: libc::POLLIN, revents: 0 });
    let (mut request, mut status) = (Some(INTERRUPT), 0);
    // SAFETY: the array has two entries, and the id is that of our child until it is reaped.
    unsafe {
        while request == Some(INTERRUPT) && watched[1].revents == 0 {
            if libc::poll(watched.as_mut_ptr(), 2, -1) > 0 && watched[0].revents != 0 {
                request = next_byte(socket);
                libc::kill(id, if request == Some(INTERRUPT) { libc::SIGINT } else { libc::SIGKILL });
            }
        }
        libc::waitpid(id, &raw mut status, 0);
    }
    // A job that died has given no answer, and the host learns of it by our leaving.
    Ok(request.filter(|&request| request == JOB || status == 0))
}

fn do_job(socket: &mut UnixStream, work: Work, bytes: &[u8]) -> ! {
    #[cfg(target_os = "linux")]
    // SAFETY: this only asks for a signal when the server dies.
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)
    };
    let job: Vec<_> = bytes.as_chunks::<8>().0.iter().copied().map(f64::from_ne_bytes).collect();
    let answer = catch_unwind(|| work(&job));
    // SAFETY: the C library's standard output is always open, and the exit handlers are not this process's.
    unsafe {
        libc::fflush(stdout);
        let is_sent = answer.is_ok_and(|numbers| socket.write_all(&message(&[b'\n', SEPARATOR], &numbers)).is_ok());
        libc::_exit(i32::from(!is_sent))
    }
}
