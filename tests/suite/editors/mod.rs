//! The language server, the formatter and the lints, through the binary.

mod client;
mod commands;
mod diagnostics;
mod navigation;
mod replay;
mod writing;
