//! Closures as user functions.

use crate::model::UserFunction;
use std::fmt::{self, Debug};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

type Values = dyn Fn(&[f64], &mut [f64]) -> Result<(), String> + Send + Sync;
type Derivatives = dyn Fn(&[f64], &mut [f64], &mut [f64]) -> Result<(), String> + Send + Sync;

/// A function that the solver calls but cannot look into. Several threads may call it at once.
///
/// An `Err`, a result that is not finite or a panic marks the point as outside the function's domain.
///
/// ```
/// use slpc::{Function, Model};
/// let mut model = Model::from_text(
///     r#"extern fn loss(t) from "libunit";
///        var t >= 0, <= 10;
///        minimize cost: loss(t);"#,
/// )?;
/// model.set_function(Function::scalar("loss", |inputs| (inputs[0] - 3.0).powi(2)))?;
/// assert!((model.solve()?.value("t", ()).unwrap() - 3.0).abs() < 1e-3);
/// # Ok::<(), slpc::Error>(())
/// ```
#[derive(Clone)]
pub struct Function(pub(super) Closures);

#[derive(Clone)]
pub(super) struct Closures {
    name: String,
    results: usize,
    values: Arc<Values>,
    derivatives: Option<Arc<Derivatives>>,
}

impl Function {
    /// A function with one result.
    pub fn scalar(name: &str, value: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        Self::new(name, 1, move |inputs, results| {
            results[0] = value(inputs);
            Ok(())
        })
    }

    /// `values(inputs, results)` fills in this many results.
    pub fn new(
        name: &str,
        results: usize,
        values: impl Fn(&[f64], &mut [f64]) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        Self(Closures { name: name.to_owned(), results, values: Arc::new(values), derivatives: None })
    }

    /// Replaces finite differences. `derivatives(inputs, results, slopes)` fills in the results and
    /// `slopes[result * inputs.len() + input]`, which start at zero.
    #[must_use]
    pub fn with_derivatives(
        mut self,
        derivatives: impl Fn(&[f64], &mut [f64], &mut [f64]) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.0.derivatives = Some(Arc::new(derivatives));
        self
    }
}

/// Compiled kernels call these closures, and nothing can unwind through them.
fn guarded(call: impl FnOnce() -> Result<(), String>) -> Result<(), String> {
    catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|_| Err("it panicked".to_owned()))
}

impl UserFunction for Closures {
    fn name(&self) -> &str {
        &self.name
    }

    fn output_count(&self) -> usize {
        self.results
    }

    fn values(&self, arguments: &[f64], outputs: &mut [f64]) -> Result<(), String> {
        outputs.fill(f64::NAN);
        guarded(|| (self.values)(arguments, outputs))
    }

    fn derivatives(&self, arguments: &[f64], outputs: &mut [f64], jacobian: &mut [f64]) -> Option<Result<(), String>> {
        let derivatives = self.derivatives.as_ref()?;
        outputs.fill(f64::NAN);
        jacobian.fill(0.0);
        Some(guarded(|| derivatives(arguments, outputs, jacobian)))
    }

    fn is_thread_safe(&self) -> bool {
        true
    }
}

impl Debug for Closures {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Function({:?})", self.name)
    }
}

impl Debug for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
