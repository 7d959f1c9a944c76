//! One local solve.
