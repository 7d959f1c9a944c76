//! The bits of the controls that are bitmaps.

pub mod algorithm {
    pub const NO_STEP_BOUNDS: u32 = 1;
    pub const STEP_BOUNDS_AS_REQUIRED: u32 = 2;
    pub const ESTIMATE_STEP_BOUNDS: u32 = 4;
    pub const DYNAMIC_DAMPING: u32 = 8;
    pub const HOLD_CONVERGED_VALUES: u32 = 16;
    pub const RETAIN_PREVIOUS_VALUE: u32 = 32;
    pub const RESET_DELTA_Z: u32 = 64;
    pub const QUICK_CHECK: u32 = 128;
    pub const ESCALATE: u32 = 256;
    pub const SWITCH_TO_PRIMAL: u32 = 512;
    pub const CONTINUE_AT_MAXIMUM_COST: u32 = 2048;
    pub const ACCEPT_ERRORS: u32 = 4096;
}

pub mod augmentation {
    pub const MINIMAL: u32 = 1;
    pub const EVEN_HANDED: u32 = 2;
    pub const EQUALITY_ERRORS: u32 = 4;
    pub const NONLINEAR_ERRORS: u32 = 8;
    pub const PENALTY_DELTAS: u32 = 16;
    pub const ARITHMETIC_WEIGHTS: u32 = 32;
    pub const STEPS_FROM_RANGE: u32 = 64;
    pub const STEPS_FROM_LARGEST: u32 = 128;
    pub const STEP_BOUND_ROWS: u32 = 256;
    pub const ALL_ERRORS: u32 = 512;
}

pub mod cascade {
    pub const DETERMINING_ROWS: u32 = 1;
    pub const DRIFTED_IN_COEFFICIENTS: u32 = 2;
    pub const ALL_IN_COEFFICIENTS: u32 = 4;
    pub const DRIFTED_STRUCTURAL: u32 = 8;
    pub const ALL_STRUCTURAL: u32 = 16;
}

pub mod decompose {
    pub const ON: u32 = 1;
    pub const ONLY_LINEAR: u32 = 2;
    pub const FIXED_COLUMNS: u32 = 4;
    pub const ONLY_STRUCTURAL: u32 = 8;
    pub const FIXED_ARE_CONSTANT: u32 = 16;
    pub const SKIP_ZERO_COLUMNS: u32 = 32;
}

pub mod presolve {
    pub const ON: u32 = 1;
    pub const FIX_ZEROS: u32 = 2;
    pub const FIX_ALL: u32 = 4;
    pub const TIGHTEN: u32 = 8;
    pub const TIGHTEN_AT_NODES: u32 = 16;
    pub const KEEP_COEFFICIENTS: u32 = 256;
    pub const KEEP_DELTAS: u32 = 512;
}

pub mod zerocriterion {
    pub const NONBASIC_VARIABLE: u32 = 1;
    pub const NONBASIC_DELTA: u32 = 2;
    pub const BASIC_VARIABLE: u32 = 4;
    pub const BASIC_DELTA: u32 = 8;
    pub const DETERMINED_DELTA: u32 = 16;
    pub const PRINT: u32 = 32;
}

pub mod mipalgorithm {
    pub const CONVERGE_ROOT: u32 = 1;
    pub const CONVERGE_FINAL: u32 = 2;
    pub const RELAX_AFTER_ROOT: u32 = 4;
    pub const FIX_AFTER_ROOT: u32 = 8;
    pub const RELAX_AT_NODES: u32 = 16;
    pub const FIX_AT_NODES: u32 = 32;
    pub const LIMIT_NODE_ITERATIONS: u32 = 64;
    pub const RELAX_AT_SOLUTION: u32 = 128;
    pub const FIX_AT_SOLUTION: u32 = 256;
    pub const MIP_IN_SLP: u32 = 512;
    pub const SLP_MIP_SLP: u32 = 1024;
}

/// Of `miprelaxstepbounds` and `mipfixstepbounds`.
pub mod step_bound_class {
    pub const ONLY_STRUCTURAL: u32 = 1;
    pub const STRUCTURAL: u32 = 2;
    pub const ONLY_IN_COEFFICIENTS: u32 = 4;
    pub const IN_COEFFICIENTS: u32 = 8;
}
