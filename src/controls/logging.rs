//! Controls of what a solve prints.

use super::declare::controls;
use super::value::Range::*;

controls! {
    "Logging": Logging in logging {
        /// -1 nothing, 0 messages, 1 iterations (thinned out under auto), 2 every iteration; up to 4, more detail from classic.
        101 log: i32 = 1, Between(-1.0, 4.0), Both;
        /// Print every so many iterations; 0 leaves it to log.
        102 slplog: usize = 0, AtLeast(0.0), Both;
        /// Print the state of an integer search every so many nodes; 0 prints it as time passes.
        103 miplog: usize = 0, AtLeast(0.0), Both;
        /// Print the seconds that each stage of an iteration takes.
        104 timeprint: bool = false, Any, Classic;
        /// Print a line when a delayed constraint comes into force.
        105 dclog: bool = false, Any, Classic;
        /// The log lists penalty vectors larger than this.
        106 errortol_p: f64 = 1e-4, AtLeast(0.0), Classic;
        /// From log=2, a change by cascading is printed if it exceeds this and cascadetol_pr.
        107 cascadetol_pa: f64 = 0.01, AtLeast(0.0), Classic;
        /// The same threshold, as a share of the variable's value.
        108 cascadetol_pr: f64 = 0.01, AtLeast(0.0), Classic;
        /// The first iteration that counts in the report of each row's penalty errors.
        109 penaltyinfostart: usize = 3, AtLeast(0.0), Classic;
        /// The validation report lists rows that miss by more than this and validationtol_r.
        110 validationtol_a: f64 = 1e-4, Positive, Classic;
        /// The same threshold, as a share of the row's positive or negative total.
        111 validationtol_r: f64 = 1e-4, Positive, Classic;
    }
}
