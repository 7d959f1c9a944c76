//! Which reader a file needs.

use crate::diagnostic::Diagnostic;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Model,
    /// Plain or extended.
    Mps,
    Nl,
}

impl Format {
    /// In any letter case, and past a final `.gz`.
    pub fn by_extension(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "slpm" => Some(Self::Model),
            "mps" | "mat" | "qps" => Some(Self::Mps),
            "nl" => Some(Self::Nl),
            _ => None,
        }
    }

    pub(super) fn of(path: &Path) -> Result<Self, Diagnostic> {
        Self::by_extension(path).ok_or_else(|| {
            Diagnostic::error("E0801", format!("cannot tell what kind of model `{}` is", path.display()))
                .help("a model's name ends in .slpm, .mps, .mat or .nl, with .gz after that if it is gzipped")
        })
    }
}

#[test]
fn the_extension_decides() {
    let names = ["a.b.SLPM", "x/afiro.mps.gz", "m.nl", "nl", "m.gz"];
    let formats = names.map(|name| Format::by_extension(name.as_ref()));
    assert_eq!(formats, [Some(Format::Model), Some(Format::Mps), Some(Format::Nl), None, None]);
}
