//! Matrix and solution files.
