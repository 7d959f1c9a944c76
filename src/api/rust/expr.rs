//! Formulae written with Rust's operators.

use super::Builder;
use crate::formats::builder::Value;
use crate::model::{Binary, Unary};
use std::fmt::{self, Debug};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A formula in the variables of a [`Builder`]. It combines with others and with `f64` by `+`, `-`, `*` and `/`.
#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub(super) builder: &'a Builder,
    pub(super) value: Value,
}

macro_rules! functions {
    ($($name:ident $operator:ident),*) => {$(
        #[doc = concat!("As `", stringify!($name), "` in a model.")]
        #[must_use]
        pub fn $name(self) -> Self {
            Self { value: self.builder.draft().formulae.unary(Unary::$operator, self.value), ..self }
        }
    )*};
}

impl Expr<'_> {
    functions!(
        abs Abs, sqrt Sqrt, exp Exp, ln Ln, log10 Log10, sin Sin, cos Cos, tan Tan, asin Asin, acos Acos, atan Atan,
        sinh Sinh, cosh Cosh, tanh Tanh, erf Erf
    );

    /// To the power of a number.
    #[must_use]
    pub fn powf(self, exponent: f64) -> Self {
        self.pow(self.builder.constant(exponent))
    }

    /// To the power of a formula.
    #[must_use]
    pub fn pow(self, exponent: Self) -> Self {
        self.binary(Binary::Power, exponent)
    }

    /// The smaller of the two.
    #[must_use]
    pub fn min(self, other: Self) -> Self {
        self.binary(Binary::Min, other)
    }

    /// The larger of the two.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        self.binary(Binary::Max, other)
    }

    fn binary(self, operator: Binary, other: Self) -> Self {
        let other = self.builder.own(other);
        Self { value: self.builder.draft().formulae.binary(operator, self.value, other), ..self }
    }
}

impl Neg for Expr<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { value: self.value.times(-1.0), ..self }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident: |$left:ident, $right:ident| $result:expr;)*) => {$(
        impl $trait for Expr<'_> {
            type Output = Self;

            fn $method(self, $right: Self) -> Self {
                let $left = self;
                $result
            }
        }

        impl $trait<f64> for Expr<'_> {
            type Output = Self;

            fn $method(self, number: f64) -> Self {
                self.$method(self.builder.constant(number))
            }
        }

        impl<'a> $trait<Expr<'a>> for f64 {
            type Output = Expr<'a>;

            fn $method(self, formula: Expr<'a>) -> Expr<'a> {
                formula.builder.constant(self).$method(formula)
            }
        }
    )*};
}

operators! {
    Add add: |left, right| left.builder.sum([left, right]);
    Sub sub: |left, right| left.builder.sum([left, right.neg()]);
    Mul mul: |left, right| left.binary(Binary::Multiply, right);
    Div div: |left, right| left.binary(Binary::Divide, right);
}

impl Debug for Expr<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Expr").finish_non_exhaustive()
    }
}
