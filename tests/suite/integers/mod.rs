//! Integers, semicontinuous variables and ordered sets, in linear and nonlinear models.

mod domains;
mod limits;
mod strategies;
