//! The types that a control can have, and how text becomes one.

use super::bits::Bit;
use crate::diagnostic::closest;

/// The values that a control accepts, within those of its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    Any,
    /// Finite, and no less than this.
    AtLeast(f64),
    /// Finite, and above zero.
    Positive,
    /// Above zero, with `inf` for no limit.
    Limit,
    /// Above zero, and at most one.
    Fraction,
    Between(f64, f64),
    /// A time limit: zero means none, and the sign is dropped.
    Seconds,
    /// A bitmap with only these bits.
    Bits(u32),
    /// A pattern for generated names.
    NameFormat,
}

impl Range {
    fn admit(self, number: f64) -> Option<f64> {
        let allowed = match self {
            Self::Seconds => return Some(if number == 0.0 { f64::INFINITY } else { number.abs() }),
            Self::Any | Self::NameFormat => number.is_finite(),
            Self::AtLeast(least) => number.is_finite() && number >= least,
            Self::Positive => number.is_finite() && number > 0.0,
            Self::Limit => number > 0.0,
            Self::Fraction => number > 0.0 && number <= 1.0,
            Self::Between(least, most) => (least..=most).contains(&number),
            Self::Bits(mask) => (0.0..=f64::from(mask)).contains(&number) && number as u32 & !mask == 0,
        };
        allowed.then_some(number)
    }

    /// Completes "takes ...", where `noun` is "number" or "whole number".
    fn describe(self, noun: &str) -> String {
        match self {
            Self::Any | Self::NameFormat => format!("a {noun}"),
            Self::AtLeast(least) => format!("a {noun} from {least}"),
            Self::Positive => format!("a {noun} above 0"),
            Self::Limit => format!("a {noun} above 0, or inf"),
            Self::Fraction => format!("a {noun} above 0, up to 1"),
            Self::Between(least, most) => format!("a {noun} from {least} to {most}"),
            Self::Seconds => "seconds, or 0 for no limit".to_owned(),
            Self::Bits(mask) => {
                let bits = (0..32).map(|bit| 1u32 << bit).filter(|bit| mask & bit != 0);
                format!("a sum of {}", bits.map(|bit| bit.to_string()).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// The range of a bitmap with these bits.
pub const fn bitmap(bits: &[Bit]) -> Range {
    let (mut mask, mut index) = (0, 0);
    while index < bits.len() {
        mask |= bits[index].0;
        index += 1;
    }
    Range::Bits(mask)
}

/// How the C interface passes a control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer,
    Real,
    Text,
}

pub(super) trait Value {
    fn kind(&self) -> Kind;

    /// Leaves the value alone and returns false if `text` is not acceptable.
    fn assign(&mut self, text: &str, range: Range) -> bool;

    /// Text that `assign` reads back.
    fn show(&self) -> String;

    fn accepted(&self, range: Range) -> String;

    fn suggest(&self, _text: &str) -> Option<&'static str> {
        None
    }
}

fn number(text: &str) -> Option<f64> {
    text.parse::<f64>().ok().filter(|number| !number.is_nan())
}

impl Value for f64 {
    fn kind(&self) -> Kind {
        Kind::Real
    }

    fn assign(&mut self, text: &str, range: Range) -> bool {
        number(text).and_then(|number| range.admit(number)).map(|number| *self = number).is_some()
    }

    fn show(&self) -> String {
        if *self == 0.0 || (1e-4..1e7).contains(&self.abs()) { self.to_string() } else { format!("{self:e}") }
    }

    fn accepted(&self, range: Range) -> String {
        range.describe("number")
    }
}

/// Takes `1e3` and `200.0` too, since models and AMPL write every number as a real.
fn whole_number(text: &str) -> Option<i128> {
    let exact = |number: &f64| number.fract() == 0.0 && number.abs() < 9e15;
    text.parse().ok().or_else(|| number(text).filter(exact).map(|number| number as i128))
}

macro_rules! whole_numbers {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn kind(&self) -> Kind {
                Kind::Integer
            }

            fn assign(&mut self, text: &str, range: Range) -> bool {
                let admitted = whole_number(text).filter(|&number| range.admit(number as f64).is_some());
                admitted.and_then(|number| number.try_into().ok()).map(|number| *self = number).is_some()
            }

            fn show(&self) -> String {
                self.to_string()
            }

            fn accepted(&self, range: Range) -> String {
                range.describe("whole number")
            }
        }
    )*};
}

whole_numbers!(usize, u64, u32, i32);

impl Value for bool {
    fn kind(&self) -> Kind {
        Kind::Integer
    }

    fn assign(&mut self, text: &str, _: Range) -> bool {
        *self = match (whole_number(text), text.to_ascii_lowercase().as_str()) {
            (Some(1), _) | (_, "true") => true,
            (Some(0), _) | (_, "false") => false,
            _ => return false,
        };
        true
    }

    fn show(&self) -> String {
        u8::from(*self).to_string()
    }

    fn accepted(&self, _: Range) -> String {
        "0 or 1".to_owned()
    }
}

impl Value for String {
    fn kind(&self) -> Kind {
        Kind::Text
    }

    fn assign(&mut self, text: &str, range: Range) -> bool {
        let acceptable = range != Range::NameFormat || text.is_empty() || super::NameFormat::parse(text).is_some();
        if acceptable {
            text.clone_into(self);
        }
        acceptable
    }

    fn show(&self) -> String {
        self.clone()
    }

    fn accepted(&self, range: Range) -> String {
        if range == Range::NameFormat { "a name with one %s or %8s in it" } else { "a name" }.to_owned()
    }
}

/// A control whose value is one of a few words.
pub(super) trait Choice: Copy + PartialEq + 'static {
    const WORDS: &'static [(&'static str, Self)];
}

impl<C: Choice> Value for C {
    fn kind(&self) -> Kind {
        Kind::Text
    }

    fn assign(&mut self, text: &str, _: Range) -> bool {
        let spelling = text.replace('-', "_");
        let found = C::WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(&spelling));
        found.map(|&(_, choice)| *self = choice).is_some()
    }

    fn show(&self) -> String {
        C::WORDS.iter().filter(|(_, choice)| choice == self).map(|&(word, _)| word).collect()
    }

    fn accepted(&self, _: Range) -> String {
        format!("one of {}", C::WORDS.iter().map(|&(word, _)| word).collect::<Vec<_>>().join(", "))
    }

    fn suggest(&self, text: &str) -> Option<&'static str> {
        closest(text, C::WORDS.iter().map(|&(word, _)| word))
    }
}
