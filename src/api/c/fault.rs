//! Errors, by the numbers of Xpress-SLP. Those from 12900 are our own.

use crate::diagnostic::Diagnostic;
use std::ffi::c_int;
use std::fmt::Display;

pub const BAD_PARAMETER: c_int = 12001;
pub const NULL_PROBLEM: c_int = 12003;
pub const INVALID_PROBLEM: c_int = 12004;
pub const CANNOT_OPEN: c_int = 12008;
pub const CANNOT_OPEN_PROBLEM: c_int = 12009;
pub const BAD_TOKEN: c_int = 12011;
pub const BAD_ARGUMENT_TYPE: c_int = 12012;
pub const BAD_LINKAGE: c_int = 12013;
pub const OUT_OF_RANGE: c_int = 12015;
pub const REPEATED_VARIABLE: c_int = 12020;
pub const REPEATED_DELAY: c_int = 12021;
pub const SAME_PROBLEM: c_int = 12025;
pub const CORRUPT_SAVE: c_int = 12026;
pub const SAVE_VERSION: c_int = 12027;
pub const NO_VALUE: c_int = 12033;
pub const USER_RETURN: c_int = 12034;
pub const ARRAY_CANNOT_GROW: c_int = 12036;
pub const NO_LIBRARY: c_int = 12037;
pub const NO_FUNCTION: c_int = 12038;
pub const NOT_INITIALISED: c_int = 12084;
pub const CANNOT_WRITE: c_int = 12105;
pub const NOT_CONSTRUCTED: c_int = 12124;
pub const FUNCTION_FAILED: c_int = 12125;
pub const INCOMPATIBLE_CALL: c_int = 12147;
pub const UNKNOWN_PARAMETER: c_int = 12158;
pub const READ_ONLY: c_int = 12159;
pub const UNAVAILABLE: c_int = 12160;
pub const NO_MEANING: c_int = 12900;
pub const NOT_NOW: c_int = 12901;
pub const REFUSED: c_int = 12902;
pub const INTERNAL: c_int = 12903;

pub type Result<T = ()> = std::result::Result<T, Fault>;

#[derive(Clone, Debug, Default)]
pub struct Fault {
    pub code: c_int,
    pub message: String,
}

impl Fault {
    pub fn new(code: c_int, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    pub fn out_of_range(what: &str, value: impl Display) -> Self {
        Self::new(OUT_OF_RANGE, format!("{what} {value} is out of range"))
    }

    /// With `code` in place of the diagnostic's own.
    pub fn recoded(code: c_int) -> impl Fn(Diagnostic) -> Self {
        move |diagnostic| Self { code, ..diagnostic.into() }
    }

    /// What the function returns.
    pub fn status(&self) -> c_int {
        if self.code == NOT_INITIALISED { 279 } else { 32 }
    }
}

impl From<Diagnostic> for Fault {
    fn from(Diagnostic { code, message, help, .. }: Diagnostic) -> Self {
        let number = code.split_once('-').and_then(|(_, number)| number.parse().ok());
        Self::new(number.unwrap_or(REFUSED), help.iter().fold(message, |message, help| format!("{message}; {help}")))
    }
}

pub fn require(holds: bool, code: c_int, message: &str) -> Result {
    if holds { Ok(()) } else { Err(Fault::new(code, message)) }
}

/// 4 for an error, 3 for a warning, and 0 for a number that no message has.
pub fn message_type(code: c_int) -> c_int {
    match code {
        12023 | 12024 | 12028 | 12034 | 12036 | 12142 => 3,
        12001..=12033 | 12037..=12042 | 12084 | 12085 | 12105 | 12107 | 12111..=12115 | 12121 | 12124 | 12125 => 4,
        12147 | 12148 | 12158..=12160 | NO_MEANING..=INTERNAL => 4,
        _ => 0,
    }
}
