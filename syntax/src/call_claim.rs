//! What `@ends`, `@calls`, `@mean` and `@diverges` claim.

use crate::term::{Named, Op};
use crate::types::Ty;
use crate::{Num, Span};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct CallClaim {
    /// The def that it is reported under.
    pub def: Named,
    /// A function that nothing can mention. Its parameters are the claim's variables, and its body
    /// is the call.
    pub call: Named,
    pub promise: Promise,
    /// Comparisons that all hold.
    pub precondition: Vec<(Op, Quantity, Quantity)>,
    /// The simple type of `call`, with every size ∞.
    #[serde(skip)]
    pub ty: Ty,
    /// The claim as it is shown, from its `@` on.
    #[serde(skip)]
    pub text: String,
    #[serde(skip)]
    pub span: Span,
}

#[derive(Clone, Debug, Serialize)]
pub enum Promise {
    Ends,
    Calls(Quantity),
    Mean(Quantity),
    Diverges,
}

/// A variable is a place among the parameters of the claim's `call`.
#[derive(Clone, Debug, Serialize)]
pub enum Quantity {
    Constant(Num),
    Variable(u32),
    Length(u32),
    Sum(Vec<Quantity>),
    Product(Vec<Quantity>),
    /// `v^k`
    Power(u32, u32),
    /// `r^v`, with `r` positive.
    Exponential(Num, u32),
}

impl Promise {
    pub fn name(&self) -> &'static str {
        match self {
            Promise::Ends => "ends",
            Promise::Calls(_) => "calls",
            Promise::Mean(_) => "mean",
            Promise::Diverges => "diverges",
        }
    }
}
