//! Sine and cosine together, written once for plain numbers and for machine code.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

/// Up to this, reducing the angle changes nothing.
pub const SMALL_ANGLE: f64 = 0.78;
/// Past this, reducing the angle needs more digits of pi than are kept here.
pub const LARGEST_ANGLE: f64 = 1e5;

/// A quarter turn in three parts, the first two short enough that their multiples are exact.
const QUARTER_TURN: [f64; 3] = {
    let head = f64::from_bits(FRAC_PI_2.to_bits() >> 20 << 20);
    [head, FRAC_PI_2 - head, 6.123_233_995_736_766e-17]
};

/// Adding this and taking it away again rounds to an integer.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The Taylor coefficient of each power: the even ones are the cosine's, the odd ones the sine's.
const TAYLOR: [f64; 18] = {
    let mut coefficients = [1.0; 18];
    let (mut power, mut factorial) = (1, 1.0);
    while power < 18 {
        factorial *= power as f64;
        coefficients[power] = if power % 4 < 2 { 1.0 } else { -1.0 } / factorial;
        power += 1;
    }
    coefficients
};

pub trait Arithmetic {
    type Number: Copy;
    fn constant(&mut self, value: f64) -> Self::Number;
    fn add(&mut self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn subtract(&mut self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn multiply(&mut self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn abs(&mut self, a: Self::Number) -> Self::Number;

    #[inline]
    fn scale(&mut self, a: Self::Number, factor: f64) -> Self::Number {
        let factor = self.constant(factor);
        self.multiply(a, factor)
    }

    #[inline]
    fn shift(&mut self, a: Self::Number, offset: f64) -> Self::Number {
        let offset = self.constant(offset);
        self.add(a, offset)
    }

    /// The nearest multiple of `unit`, a power of two.
    fn round(&mut self, a: Self::Number, unit: f64) -> Self::Number {
        let shifted = self.shift(a, ROUNDER * unit);
        self.shift(shifted, -ROUNDER * unit)
    }

    /// Eight Taylor coefficients from `first`, in powers of a square. Pairing them shortens the chain of operations.
    #[inline(always)]
    fn series(&mut self, first: usize, [square, fourth, eighth]: [Self::Number; 3]) -> Self::Number {
        let (lower, higher) = (self.four_terms(first, square, fourth), self.four_terms(first + 8, square, fourth));
        let higher = self.multiply(higher, eighth);
        self.add(lower, higher)
    }

    #[inline(always)]
    fn four_terms(&mut self, first: usize, square: Self::Number, fourth: Self::Number) -> Self::Number {
        let (lower, higher) = (self.scale(square, TAYLOR[first + 2]), self.scale(square, TAYLOR[first + 6]));
        let (lower, higher) = (self.shift(lower, TAYLOR[first]), self.shift(higher, TAYLOR[first + 4]));
        let higher = self.multiply(higher, fourth);
        self.add(lower, higher)
    }

    /// The sine and cosine of an angle up to an eighth of a turn.
    #[inline(always)]
    fn near_zero(&mut self, angle: Self::Number) -> [Self::Number; 2] {
        let square = self.multiply(angle, angle);
        let fourth = self.multiply(square, square);
        let powers = [square, fourth, self.multiply(fourth, fourth)];
        let (odd, even) = (self.series(3, powers), self.series(2, powers));
        let cube = self.multiply(square, angle);
        let (odd, even) = (self.multiply(odd, cube), self.multiply(even, square));
        [self.add(angle, odd), self.shift(even, 1.0)]
    }

    /// For angles up to `LARGEST_ANGLE`.
    #[inline]
    fn sine_and_cosine(&mut self, angle: Self::Number) -> [Self::Number; 2] {
        let quarters = self.scale(angle, FRAC_2_PI);
        let quarters = self.round(quarters, 1.0);
        let rest = QUARTER_TURN.iter().fold(angle, |rest, &part| {
            let whole = self.scale(quarters, part);
            self.subtract(rest, whole)
        });
        let [sine, cosine] = self.near_zero(rest);

        // Turn by the whole quarters, from -2 to 2, whose sine and cosine are exactly 0, 1 or -1.
        let turns = self.round(quarters, 4.0);
        let quadrant = self.subtract(quarters, turns);
        let (size, one, two) = (self.abs(quadrant), self.constant(1.0), self.constant(2.0));
        let (along, remaining) = (self.subtract(one, size), self.subtract(two, size));
        let across = self.multiply(quadrant, remaining);
        let [a, b, c, d] =
            [(sine, along), (cosine, across), (cosine, along), (sine, across)].map(|(a, b)| self.multiply(a, b));
        [self.add(a, b), self.subtract(c, d)]
    }
}

struct Plain;

impl Arithmetic for Plain {
    type Number = f64;

    #[inline]
    fn constant(&mut self, value: f64) -> f64 {
        value
    }

    #[inline]
    fn add(&mut self, a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline]
    fn subtract(&mut self, a: f64, b: f64) -> f64 {
        a - b
    }

    #[inline]
    fn multiply(&mut self, a: f64, b: f64) -> f64 {
        a * b
    }

    #[inline]
    fn abs(&mut self, a: f64) -> f64 {
        a.abs()
    }
}

/// Up to `SMALL_ANGLE`.
#[inline(always)]
pub fn near_zero(angle: f64) -> [f64; 2] {
    Plain.near_zero(angle)
}

#[inline]
pub fn sine_and_cosine(angle: f64) -> [f64; 2] {
    if angle.abs() > LARGEST_ANGLE { angle.sin_cos().into() } else { Plain.sine_and_cosine(angle) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_library_to_the_last_digits() {
        let mut random = fastrand::Rng::with_seed(1);
        let scattered = (0..20_000).map(|_| (random.f64() - 0.5) * 10_f64.powi(random.i32(-8..8)));
        let corners = (-400..400).map(|eighths| f64::from(eighths) * FRAC_PI_2 / 2.0);
        for angle in scattered.chain(corners) {
            for (ours, expected) in sine_and_cosine(angle).into_iter().zip([angle.sin(), angle.cos()]) {
                // The second part is the error in pi itself, which shows only right beside a zero.
                let tolerance = 5e-16 * expected.abs() + 1e-32 * angle.abs();
                assert!((ours - expected).abs() <= tolerance && ours.abs() <= 1.0, "at {angle}");
            }
        }
    }
}
