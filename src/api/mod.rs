//! What the command, the language server and other programs build on.

pub(crate) mod load;
pub(crate) mod save;
