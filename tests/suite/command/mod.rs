//! The command line and its results.
