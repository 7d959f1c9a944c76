//! What the command, the language server and other programs build on.

mod attributes;
mod c;
pub(crate) mod load;
pub(crate) mod rust;
pub(crate) mod save;

use attributes::attribute;
