//! The caller's callbacks: setting them, and calling them.

use super::handle::Handle;
use super::session::Session;
use std::ffi::{CStr, c_char, c_int, c_void};

type Plain = unsafe extern "C" fn(Handle, *mut c_void) -> c_int;
type OfColumn = unsafe extern "C" fn(Handle, *mut c_void, c_int) -> c_int;
type OfNode = unsafe extern "C" fn(Handle, *mut c_void, *mut c_int) -> c_int;
type OfFormula = unsafe extern "C" fn(Handle, *mut c_void, f64, *mut f64) -> c_int;
type OfMessage = unsafe extern "C" fn(Handle, *mut c_void, *mut c_char, c_int, c_int);

/// A function, and the object that it is passed.
pub type Slot<Function> = Option<(Function, *mut c_void)>;

/// Picks one of the callbacks that take nothing but their object.
pub type Choice = fn(Callbacks) -> Slot<Plain>;

macro_rules! callbacks {
    ($($setter:ident $name:ident: $function:ty,)*) => {
        #[derive(Clone, Copy, Default)]
        pub struct Callbacks {
            $(pub $name: Slot<$function>,)*
        }

        $(
            #[unsafe(no_mangle)]
            extern "C" fn $setter(problem: Handle, function: Option<$function>, object: *mut c_void) -> c_int {
                problem.run(|session| {
                    let mut callbacks = session.callbacks.get();
                    callbacks.$name = function.map(|function| (function, object));
                    session.callbacks.set(callbacks);
                    Ok(())
                })
            }
        )*
    };
}

callbacks! {
    XSLPsetcbslpstart start: Plain,
    XSLPsetcbconstruct construct: Plain,
    XSLPsetcbiterstart iteration_start: Plain,
    XSLPsetcbcascadestart cascade_start: Plain,
    XSLPsetcbcascadevar cascade_variable: OfColumn,
    XSLPsetcbcascadeend cascade_end: Plain,
    XSLPsetcbitervar variable_tested: OfColumn,
    XSLPsetcbiterend iteration_end: Plain,
    XSLPsetcbslpend end: Plain,
    XSLPsetcbprenode node_start: OfNode,
    XSLPsetcboptnode node_solved: OfNode,
    XSLPsetcbslpnode node_end: OfNode,
    XSLPsetcbintsol integer_solution: Plain,
    XSLPsetcbdestroy destroy: Plain,
    XSLPsetcbformula formula: OfFormula,
    XSLPsetcbmessage message: OfMessage,
}

impl Session {
    /// The callback's return value, or 0 if it is not set.
    pub fn call(&self, slot: Choice) -> c_int {
        // SAFETY: the caller set this function, with this signature, to be called with this object.
        slot(self.callbacks.get()).map_or(0, |(function, object)| unsafe { function(self.handle.get(), object) })
    }

    pub fn call_for_column(&self, slot: fn(Callbacks) -> Slot<OfColumn>, column: u32) -> c_int {
        let Some((function, object)) = slot(self.callbacks.get()) else { return 0 };
        // SAFETY: as in `call`.
        unsafe { function(self.handle.get(), object, column as c_int) }
    }

    /// Whether the callback declares the node infeasible.
    pub fn call_for_node(&self, slot: Slot<OfNode>) -> bool {
        let (Some((function, object)), mut flag) = (slot, 0) else { return false };
        // SAFETY: as in `call`, and the flag outlives the call.
        let status = unsafe { function(self.handle.get(), object, &raw mut flag) };
        status != 0 || flag != 0
    }

    pub fn call_formula(&self, value: f64) -> Option<f64> {
        let ((function, object), mut result) = (self.callbacks.get().formula?, f64::NAN);
        // SAFETY: as in `call`, and the result outlives the call.
        unsafe { function(self.handle.get(), object, value, &raw mut result) };
        Some(result)
    }

    /// Returns whether there is a callback.
    pub fn call_message(&self, line: &CStr, kind: c_int) -> bool {
        let Some((function, object)) = self.callbacks.get().message else { return false };
        if self.is_in_message.replace(true) {
            // The callback has made a call that prints, and would be called without end.
            return true;
        }
        let (length, mut bytes) = (line.count_bytes() as c_int, line.to_bytes_with_nul().to_vec());
        // SAFETY: as in `call`, and the bytes are a terminated copy that outlives the call.
        unsafe { function(self.handle.get(), object, bytes.as_mut_ptr().cast(), length, kind) };
        self.is_in_message.replace(false)
    }
}
