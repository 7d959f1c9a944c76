//! The Rust and C interfaces, used as other programs use them.

mod programs;
mod rust;
