//! A solve's result as text, JSON, CSV, a workbook or a web page.

mod blocks;
mod csv;
mod destination;
mod difference;
mod html;
mod json;
mod number;
mod outcome;
mod plot;
mod table;
mod text;
mod workbook;

pub use destination::{Destination, Overview, protect_inputs};
pub use difference::{differences, index_text, report_figures};
#[cfg(feature = "python")]
pub use html::write_outcome as write_page;
pub use json::{FORMAT, Seconds, Size, write_json};
pub use number::{grouped, percentage, significant};
pub use outcome::{Outcome, Sensitivities};
pub use plot::{Plot, Series};
pub use table::{Cell, Table};
pub use text::{Style, write_table, write_text};
