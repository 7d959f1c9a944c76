//! Values and derivatives of a problem's functions.
