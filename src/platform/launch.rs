//! Starts the server as a fresh program, whether slpc is part of an executable or a shared library.
//!
//! slpc has no second file to run. So it runs the file that it is in, with a variable set, and one of that file's
//! initialisers takes the process over before `main`. A shared library is preloaded into a shell for the purpose.

use super::server::{Work, serve};
use std::ffi::{CStr, OsString, c_char, c_int};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::OnceLock;

const MARKER: &CStr = c"SLPC_CBC_SERVER";
/// The tags, in an object's dynamic section, of its initialisers' address and size.
const INITIALISERS: [usize; 2] = [25, 27];

pub type Initialiser = extern "C" fn(c_int, *const *const c_char, *const *const c_char);

static CARRIER: OnceLock<PathBuf> = OnceLock::new();

/// For a shared library that only `program` can load, as a Python module. It must accept `-c ""`, and do nothing.
#[cfg(feature = "python")]
pub fn preload_into(program: PathBuf) {
    CARRIER.get_or_init(|| program);
}

pub struct Process(std::process::Child);

impl Process {
    /// A host that reaps its children itself may have been first.
    pub fn wait(&mut self) {
        self.0.wait().ok();
    }
}

/// The file that this code was loaded from, and where it starts in memory.
fn own_file() -> io::Result<(PathBuf, usize)> {
    let (maps, here) = (std::fs::read("/proc/self/maps")?, own_file as *const () as usize);
    let mappings = maps.split(|&byte| byte == b'\n').filter_map(|line| {
        let (fields, path) = line.split_at(line.iter().position(|&byte| byte == b'/')?);
        // The addresses, the permissions, and the offset in the file.
        let (mut fields, number) =
            (std::str::from_utf8(fields).ok()?.split(' '), |it| usize::from_str_radix(it, 16).ok());
        let (start, end) = fields.next()?.split_once('-')?;
        Some((number(start)?..number(end)?, path, number(fields.nth(1)?)?))
    });
    let path = mappings.clone().find(|mapping| mapping.0.contains(&here)).ok_or(io::ErrorKind::NotFound)?.1;
    let start = mappings.filter(|it| it.1 == path && it.2 == 0 && it.0.start <= here).map(|it| it.0.start).max();
    Ok((super::path_from_bytes(path.to_vec()), start.unwrap_or(0)))
}

pub fn launch() -> io::Result<(UnixStream, Process)> {
    let ((ours, theirs), (file, _)) = (UnixStream::pair()?, own_file()?);
    let mut command;
    if file == std::env::current_exe()? {
        // The link still leads to a file that has been replaced.
        command = Command::new(if file.exists() { file } else { "/proc/self/exe".into() });
        command.stdout(Stdio::null());
    } else {
        command = Command::new(CARRIER.get().map_or("/bin/sh".as_ref(), PathBuf::as_path));
        // The loader splits its list at spaces and colons, so such a path goes by a descriptor.
        let is_plain = !file.to_string_lossy().contains([' ', ':']);
        command.args(["-c", ""]).stdout(std::fs::File::open(&file)?);
        let mut preloaded = std::env::var_os("LD_PRELOAD").unwrap_or_default();
        preloaded.extend([":".into(), if is_plain { file.into() } else { OsString::from("/proc/self/fd/1") }]);
        command.env("LD_PRELOAD", preloaded);
    }
    // In a group of its own, the terminal's Ctrl-C does not reach it.
    command
        .env(MARKER.to_string_lossy().as_ref(), "1")
        .stdin(OwnedFd::from(theirs))
        .stderr(Stdio::null())
        .process_group(0);
    Ok((ours, Process(command.spawn()?)))
}

unsafe extern "C" {
    fn secure_getenv(name: *const c_char) -> *const c_char;
    /// The linker defines it in each object: pairs of a tag and a value, up to the tag 0.
    static _DYNAMIC: [usize; 2];
}

/// For the initialiser in `entry` to call, with its arguments. It returns unless this process is to be the server.
pub fn take_over(
    entry: &'static Initialiser,
    arguments: (c_int, *const *const c_char, *const *const c_char),
    work: Work,
) {
    // SAFETY: the name is terminated, and no other thread of ours runs yet. A set-user-id program is told nothing.
    if unsafe { secure_getenv(MARKER.as_ptr()) }.is_null() {
        return;
    }
    // CBC's initialisers come later in the list if it is linked statically, and the loader will not get to them.
    // SAFETY: the dynamic section and the list are as the ELF specification has them, and `entry` is in the list.
    unsafe {
        let pairs = (0..).map(|at| (&raw const _DYNAMIC).add(at).read()).take_while(|pair| pair[0] != 0);
        let [address, size] =
            INITIALISERS.map(|tag| pairs.clone().find(|pair| pair[0] == tag).map_or(0, |pair| pair[1]));
        let base = own_file().map_or(0, |file| file.1);
        let end = size + if address < base { base + address } else { address };
        for place in (std::ptr::from_ref(entry).expose_provenance()..end).step_by(size_of::<usize>()).skip(1) {
            std::ptr::with_exposed_provenance::<Initialiser>(place).read()(arguments.0, arguments.1, arguments.2);
        }
    }
    serve(work)
}
