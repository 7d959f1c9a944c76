//! Controls that act while a model is read.

use super::declare::controls;
use super::value::Range::*;

controls! {
    "Reading extended MPS": Files in files {
        /// The set of CV records to use; the first by default.
        201 cvname: String = String::new(), Any, Both;
        /// The set of IV records to use; the first by default.
        202 ivname: String = String::new(), Any, Both;
        /// The set of SB records to use; the first by default.
        203 sbname: String = String::new(), Any, Both;
        /// The set of tolerance records to use; the first by default.
        204 tolname: String = String::new(), Any, Both;
        /// EQ, NE, LT, LE, GT and GE take values this close as equal.
        205 eqtol_a: f64 = 1e-5, AtLeast(0.0), Both;
        /// The same tolerance, as a share of the first value.
        206 eqtol_r: f64 = 1e-5, AtLeast(0.0), Both;
        /// The row of type N that is the objective; by default the one in OBJNAME, or else the first.
        207 objname: String = String::new(), Any, Both;
        /// The set of RHS records to use; the first by default.
        208 rhsname: String = String::new(), Any, Both;
        /// The set of RANGES records to use; the first by default.
        209 rangename: String = String::new(), Any, Both;
        /// The set of bounds to use; the first by default.
        210 boundname: String = String::new(), Any, Both;
    }
}

controls! {
    "User functions": Functions in functions {
        /// When user functions are called again (8, 16, 32) and how they are differenced (64, 128, 256).
        251 funceval: u32 = 0, Bits(0b1_1111_1000), Both;
        /// A user function's derivative is deduced to be constant if its two one-sided differences are this close.
        252 cdtol_a: f64 = 1e-8, AtLeast(0.0), Both;
        /// The same tolerance, as a share of the function's value.
        253 cdtol_r: f64 = 1e-8, AtLeast(0.0), Both;
    }
}
