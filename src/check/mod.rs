//! Names, index arity, and what is data and what is variable. Needs no data.
