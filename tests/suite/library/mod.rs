//! The Rust and C interfaces.
