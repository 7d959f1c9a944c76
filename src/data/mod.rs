//! Files and tables as people save them.

mod cell;
mod delimited;
mod file;
mod grid;
mod header;
mod notes;
mod number;
mod table;
#[cfg(test)]
mod tests;
mod totals;
mod workbook;

pub use cell::{Cell, Key};
pub use file::{decode, read_bytes, read_text, write_atomically};
pub use header::same_title;
pub use number::Decimal;
pub use table::{Request, Table};
