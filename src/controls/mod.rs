//! Typed controls, declared once.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Auto,
    Classic,
}

/// Which local method `method=auto` runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalMethod {
    Auto,
    Slp,
    Barrier,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MipStrategy {
    Auto,
    SlpInMip,
    MipInSlp,
    SlpMipSlp,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Controls {
    pub method: Method,
    pub localmethod: LocalMethod,
    pub mipstrategy: MipStrategy,
    /// A hard wall-clock limit in seconds.
    pub maxtime: f64,
    /// Zero means every core.
    pub threads: usize,
    /// Zero lets the search decide.
    pub starts: usize,
    pub seed: u64,
    /// The most iterations in one local solve; zero means the method's own limit.
    pub iterlimit: usize,
    /// The largest violation that validation accepts.
    pub feastol: f64,
    /// The largest error in the first-order conditions of a local optimum.
    pub opttol: f64,
    /// The relative gap at which an integer search stops.
    pub mipgap: f64,
    /// Zero means no limit.
    pub nodelimit: usize,
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            localmethod: LocalMethod::Auto,
            mipstrategy: MipStrategy::Auto,
            maxtime: f64::INFINITY,
            threads: 0,
            starts: 0,
            seed: 0,
            iterlimit: 0,
            feastol: 1e-6,
            opttol: 1e-6,
            mipgap: 1e-5,
            nodelimit: 0,
        }
    }
}

impl Controls {
    pub fn thread_count(&self) -> usize {
        match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        }
    }
}
