//! The modelling language.
