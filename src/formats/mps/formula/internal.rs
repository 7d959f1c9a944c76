//! The internal functions and their names.

use crate::model::{Binary, Unary};

/// The number by which PARAM knows the iteration count.
pub const ITERATION: f64 = 12001.0;

/// Within the tolerances `eqtol_a` and `eqtol_r`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A figure of one row or one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lookup {
    Activity,
    Dual,
    Slack,
    Rhs,
    Range,
    ReducedCost,
    Lower,
    Upper,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Internal {
    Unary(Unary),
    /// `MIN` and `MAX` take any number of arguments.
    Binary(Binary),
    Compare(Comparison),
    Lookup(Lookup),
    Nonzero,
    Zero,
    Coefficient,
    Parameter,
    Interaction,
    Interpolate,
    Choose,
}

impl Internal {
    /// The manual's functions, in alphabetical order.
    pub const STANDARD: [(&str, Self); 34] = [
        ("ABS", Self::Unary(Unary::Abs)),
        ("ACT", Self::Lookup(Lookup::Activity)),
        ("ARCCOS", Self::Unary(Unary::Acos)),
        ("ARCSIN", Self::Unary(Unary::Asin)),
        ("ARCTAN", Self::Unary(Unary::Atan)),
        ("COS", Self::Unary(Unary::Cos)),
        ("DJ", Self::Lookup(Lookup::ReducedCost)),
        ("EQ", Self::Compare(Comparison::Equal)),
        ("EXP", Self::Unary(Unary::Exp)),
        ("GE", Self::Compare(Comparison::GreaterOrEqual)),
        ("GT", Self::Compare(Comparison::Greater)),
        ("IAC", Self::Interaction),
        ("IF", Self::Nonzero),
        ("INTERP", Self::Interpolate),
        ("LE", Self::Compare(Comparison::LessOrEqual)),
        ("LN", Self::Unary(Unary::Ln)),
        ("LO", Self::Lookup(Lookup::Lower)),
        ("LOG", Self::Unary(Unary::Log10)),
        ("LOG10", Self::Unary(Unary::Log10)),
        ("LT", Self::Compare(Comparison::Less)),
        ("MATRIX", Self::Coefficient),
        ("MAX", Self::Binary(Binary::Max)),
        ("MIN", Self::Binary(Binary::Min)),
        ("MV", Self::Lookup(Lookup::Dual)),
        ("NE", Self::Compare(Comparison::NotEqual)),
        ("NOT", Self::Zero),
        ("PARAM", Self::Parameter),
        ("RHS", Self::Lookup(Lookup::Rhs)),
        ("RHSRANGE", Self::Lookup(Lookup::Range)),
        ("SIN", Self::Unary(Unary::Sin)),
        ("SLACK", Self::Lookup(Lookup::Slack)),
        ("SQRT", Self::Unary(Unary::Sqrt)),
        ("TAN", Self::Unary(Unary::Tan)),
        ("UP", Self::Lookup(Lookup::Upper)),
    ];

    /// Ours, so that every model has an exact matrix.
    const EXTRA: [(&str, Self); 22] = [
        ("AND", Self::Binary(Binary::And)),
        ("ARCCOSH", Self::Unary(Unary::Acosh)),
        ("ARCSINH", Self::Unary(Unary::Asinh)),
        ("ARCTAN2", Self::Binary(Binary::Atan2)),
        ("ARCTANH", Self::Unary(Unary::Atanh)),
        ("CEIL", Self::Unary(Unary::Ceil)),
        ("COSH", Self::Unary(Unary::Cosh)),
        ("ERF", Self::Unary(Unary::Erf)),
        ("EXACTEQ", Self::Binary(Binary::Equal)),
        ("EXACTLE", Self::Binary(Binary::LessOrEqual)),
        ("EXACTLT", Self::Binary(Binary::Less)),
        ("EXACTNE", Self::Binary(Binary::NotEqual)),
        ("EXACTNOT", Self::Unary(Unary::Not)),
        ("FLOOR", Self::Unary(Unary::Floor)),
        ("IFELSE", Self::Choose),
        ("MOD", Self::Binary(Binary::Modulo)),
        ("OR", Self::Binary(Binary::Or)),
        ("ROUND", Self::Unary(Unary::Round)),
        ("SIGN", Self::Unary(Unary::Sign)),
        ("SINH", Self::Unary(Unary::Sinh)),
        ("TANH", Self::Unary(Unary::Tanh)),
        ("TRUNC", Self::Unary(Unary::Truncate)),
    ];

    pub fn all() -> impl DoubleEndedIterator<Item = &'static (&'static str, Self)> {
        Self::STANDARD.iter().chain(&Self::EXTRA)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
    }

    /// From the back, since `LOG10` is clearer than `LOG`.
    pub fn name(self) -> &'static str {
        Self::all().rfind(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }

    pub fn is_standard(self) -> bool {
        Self::STANDARD.iter().any(|entry| entry.1 == self)
    }

    /// Whether the first argument is a row.
    pub fn takes_row(self) -> bool {
        use Lookup::{Activity, Dual, Range, Rhs, Slack};
        matches!(self, Self::Coefficient | Self::Lookup(Activity | Dual | Slack | Rhs | Range))
    }
}
