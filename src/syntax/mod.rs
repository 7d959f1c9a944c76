//! Source text to a syntax tree. Parsing always yields a tree plus errors.
