//! One local solve.

mod driver;
