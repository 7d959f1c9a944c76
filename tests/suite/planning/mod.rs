//! Tables in, the standard library, reasons for failure, and the examples.

mod examples;
mod failures;
mod stdlib;
mod tables;
