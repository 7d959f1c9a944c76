//! Tables, the standard library, explanations and the examples.
