//! What runs many local solves.
