//! The default method, one small model per kind of failure.
