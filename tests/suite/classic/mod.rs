//! The classic method and the controls.
