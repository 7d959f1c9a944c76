//! User functions in native libraries.
