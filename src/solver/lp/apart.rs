//! The jobs that run in another process, and how they travel there: as a list of numbers.

use super::{LinearProgram, cbc, quadratic};
use crate::platform::{Child, Initialiser, take_over};
use std::ffi::{c_char, c_int};
use std::io;

#[derive(Clone, Copy)]
pub enum Task {
    Integer,
    Quadratic,
}

/// Does the task on a program, with lists of its own.
pub fn start(task: Task, program: &LinearProgram, lists: [&[f64]; 2]) -> io::Result<Child> {
    // Naming the initialiser keeps it in whatever links this.
    std::hint::black_box(&ENTRY);
    let [starts, rows] =
        [&program.column_starts, &program.row_indices].map(|it| Vec::from_iter(it.iter().map(|&it| f64::from(it))));
    let LinearProgram { elements, costs, column_lower, column_upper, row_lower, row_upper, .. } = program;
    let mut job = vec![f64::from(task as u8)];
    for list in
        [&starts[..], &rows, elements, costs, column_lower, column_upper, row_lower, row_upper].into_iter().chain(lists)
    {
        job.push(list.len() as f64);
        job.extend_from_slice(list);
    }
    Child::start(&job)
}

fn work(job: &[f64]) -> Vec<f64> {
    let mut rest = &job[1..];
    let mut next = || {
        let list;
        (list, rest) = rest[1..].split_at(rest[0] as usize);
        list.to_vec()
    };
    let [column_starts, row_indices] = [next(), next()].map(|list| list.into_iter().map(|it| it as i32).collect());
    let [elements, costs, column_lower, column_upper, row_lower, row_upper, first, second] = [(); 8].map(|()| next());
    let program =
        LinearProgram { column_starts, row_indices, elements, costs, column_lower, column_upper, row_lower, row_upper };
    if job[0] == f64::from(Task::Integer as u8) {
        cbc::run(&program, &first, &second)
    } else {
        quadratic::run(&program, &first, &second)
    }
}

// SAFETY: the loader calls each function in this section once, with these arguments.
#[used]
#[unsafe(link_section = ".init_array")]
static ENTRY: Initialiser = enter;

extern "C" fn enter(count: c_int, arguments: *const *const c_char, environment: *const *const c_char) {
    take_over(&ENTRY, (count, arguments, environment), work);
}
