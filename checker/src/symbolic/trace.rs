//! What the kernel meets on its way, kept only when a proof is to be explained. No rule reads it.

use super::values::Val;
use mast_cert::symbolic::{Form, StateId};
use mast_syntax::term::Var;

/// All in the order in which it is checked.
#[derive(Default)]
pub struct Trace {
    /// For each node of each state: what its steps bind, and whether no `let` then waits.
    pub nodes: Vec<(Vec<(Var, Val)>, bool)>,
    /// For each node of each account.
    pub amounts: Vec<Form>,
    /// For each layer, the state and the node of each call that it cuts.
    pub cuts: Vec<Vec<(StateId, usize)>>,
}
