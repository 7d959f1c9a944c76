//! The language server, the formatter and the diagnostic catalogue.
