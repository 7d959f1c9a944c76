//! Controls of what the classic method charges for breaking a row or a step bound.

use super::declare::controls;
use super::value::Range::*;

controls! {
    "Penalties": Penalties in penalties {
        /// The first cost of penalty error vectors.
        501 errorcost: f64 = 200.0, Positive, Classic;
        /// Multiplies that cost after each iteration that uses one.
        502 errorcostfactor: f64 = 1.3, AtLeast(1.0), Classic;
        /// The largest cost of penalty error vectors.
        503 errormaxcost: f64 = f64::INFINITY, Limit, Classic;
        /// The first cost of penalty delta vectors, which pass step bounds.
        504 deltacost: f64 = 200.0, Positive, Classic;
        /// Multiplies that cost after each iteration that uses one.
        505 deltacostfactor: f64 = 1.3, AtLeast(1.0), Classic;
        /// The largest cost of penalty delta vectors.
        506 deltamaxcost: f64 = f64::INFINITY, Limit, Classic;
        /// Multiplies the weight of each row in error, under algorithm bit 256.
        507 escalation: f64 = 1.25, AtLeast(1.0), Classic;
        /// The least first weight of a penalty vector.
        508 minweight: f64 = 0.01, Positive, Classic;
        /// The largest weight of a penalty vector.
        509 maxweight: f64 = 100.0, Positive, Classic;
        /// Above 1, first weights are rounded to powers of this.
        510 granularity: f64 = 4.0, AtLeast(0.0), Classic;
        /// Above 0, the first error cost is this times the largest cost in the objective.
        511 objtopenaltycost: f64 = 0.0, AtLeast(0.0), Classic;
        /// A solution is free of errors if every penalty vector is below this.
        512 errortol_a: f64 = 1e-3, AtLeast(0.0), Classic;
        /// It is also free of errors if their total cost is below this.
        513 evtol_a: f64 = 1e-3, AtLeast(0.0), Classic;
        /// The same tolerance, as a share of the objective.
        514 evtol_r: f64 = 1e-3, AtLeast(0.0), Classic;
        /// An error below this does not raise its penalty.
        515 etol_a: f64 = 1e-4, AtLeast(0.0), Classic;
        /// The same tolerance, as a share of the row's positive or negative total.
        516 etol_r: f64 = 1e-4, AtLeast(0.0), Classic;
    }
}
