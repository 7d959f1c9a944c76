//! A solution in the forms that people and programs read.
