//! What can be learnt about a problem before solving it.
