//! Controls of the nodes of an integer search.

use super::bits;
use super::declare::controls;
use super::value::{Range::*, bitmap};

controls! {
    "Nodes of an integer search": Integers in mip {
        /// The strategy, and what happens to step bounds between nodes, as a bitmap.
        701 mipalgorithm: u32 = 17, bitmap(bits::mipalgorithm::ALL), Classic;
        /// The most iterations at a node, under mipalgorithm bit 64.
        702 mipiterlimit: usize = 0, AtLeast(0.0), Classic;
        /// The classes of variables whose step bounds are relaxed, as a bitmap.
        703 miprelaxstepbounds: u32 = 15, bitmap(bits::step_bound_class::ALL), Classic;
        /// The classes of variables whose step bounds are set to zero.
        704 mipfixstepbounds: u32 = 0, bitmap(bits::step_bound_class::ALL), Classic;
        /// The simplex method at nodes: 2 dual, 3 primal.
        705 mipdefaultalgorithm: u32 = 3, Between(2.0, 3.0), Classic;
        /// Drop a node that is worse than the incumbent for this many iterations; 0 is off.
        706 mipcutoffcount: usize = 5, AtLeast(0.0), Classic;
        /// That test starts after this many iterations at the node.
        707 mipcutofflimit: usize = 5, AtLeast(0.0), Classic;
        /// How much worse the node must be.
        708 mipcutoff_a: f64 = 1e-4, AtLeast(0.0), Classic;
        /// The same, as a share of the incumbent.
        709 mipcutoff_r: f64 = 1e-4, AtLeast(0.0), Classic;
        /// End a node whose objective is still for this many iterations; below 2 is off.
        710 mipocount: usize = 5, AtLeast(0.0), Classic;
        /// The range of the objective that mipocount takes as still.
        711 mipotol_a: f64 = 1e-4, AtLeast(0.0), Classic;
        /// The same, as a share of its mean.
        712 mipotol_r: f64 = 1e-4, AtLeast(0.0), Classic;
        /// A node that ends with penalty costs above this is infeasible; 0 is off.
        713 miperrortol_a: f64 = 0.0, AtLeast(0.0), Classic;
        /// The same, as a share of the objective.
        714 miperrortol_r: f64 = 0.0, AtLeast(0.0), Classic;
    }
}
