//! A checked program and its tables, expanded into a problem.
