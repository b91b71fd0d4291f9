//! A symbolic part of a certificate, which format 2 adds.
//!
//! Unknowns are numbered from 0 in the order in which they come into scope. States, bounds and
//! chance lemmas are each numbered through the whole part. Trees are lists in preorder.

use mast_syntax::Num;
use mast_syntax::term::{TermId, Var};
use mast_syntax::types::{CtorId, DataId};
use serde::{Deserialize, Serialize};

pub type SortId = u32;
pub type MeasureId = u32;
pub type StateId = u32;
pub type BoundId = u32;
pub type LemmaId = u32;
pub type Unknown = u32;

/// The sorts, the measures, the components in order, a root for each claim that is proved this
/// way, and a proof for each inequality that the rules ask for, in the order in which they ask.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Symbolic(
    pub Vec<Sort>,
    pub Vec<Measure>,
    pub Vec<Component>,
    pub Vec<Root>,
    pub Vec<Evidence>,
);

/// A set of values: the total ones of a simple type, or some closures. Its parts are earlier sorts.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sort {
    Nat,
    Int,
    Data(DataId, Vec<SortId>),
    Arrow(SortId, SortId),
    /// A type variable of a claim: any set of values.
    Variable(u32),
    /// The closures of these λs, in rising order, with the sorts of what each keeps; `None` is this
    /// sort itself. They need not be total: they are opened like data, and only then applied.
    Closures(Vec<(TermId, Vec<Option<SortId>>)>),
}

/// A sort and, for each of its constructors or λs, a natural constant and the fields that are
/// added to it: a natural as it is, any other by a measure of its sort.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Measure(pub SortId, pub Vec<(u32, Summands)>);

pub type Summands = Vec<(u32, Option<MeasureId>)>;

/// An unknown number, or a measure of an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Atom(pub Unknown, pub Option<MeasureId>);

/// `atom^degree · base^atom`, where the base is positive and the whole is not just 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Power(pub Atom, pub u32, pub Num);

/// A product, with its atoms in rising order.
pub type Monomial = Vec<Power>;

/// A sum, with its monomials in rising order and no coefficient 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Form(pub Vec<(Monomial, Num)>);

/// Shows `p ≥ 0`: a sum of positive multiples of products, which `p` exceeds by a constant.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Evidence(pub Vec<(Num, Vec<Factor>)>);

/// A form that is known not to be negative.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Factor {
    /// Numbered from 0 in the order in which they come into scope.
    Hypothesis(u32),
    /// A natural or a measure.
    Atom(Atom),
    Square(Form),
    /// `r^e`, for a linear integer form `e`.
    Exponential(Num, Form),
    /// `r^e − 1 − (r − 1)·e`
    Bernoulli(Num, Form),
}

/// A symbolic value in prefix order: a constructor comes before its fields, and a λ before the
/// values of its free variables, in rising order.
pub type Value = Vec<Piece>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Piece {
    /// An integer form.
    Number(Form),
    /// An unknown that is no number.
    Unknown(Unknown),
    Construct(CtorId),
    Closure(TermId),
}

/// States that may call one another, with their bounds and chance lemmas, and the layers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Component(pub Vec<State>, pub Vec<Account>, pub Vec<Chance>, pub Vec<Layer>);

/// A term, the sorts of the unknowns, values for its variables, a precondition, the cases of its
/// result, and its tree.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State(
    pub TermId,
    pub Vec<SortId>,
    pub Vec<(Var, Value)>,
    pub Vec<Form>,
    pub Vec<Case>,
    pub Vec<Node>,
);

/// The sorts of further unknowns, the result, and conditions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case(pub Vec<SortId>, pub Value, pub Vec<Form>);

/// A state, and a value for each of its unknowns.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Citation(pub StateId, pub Vec<Value>);

/// How many steps the machine takes first, the answer to each `p ≥ 0?` that they raise for a `p`
/// that is not constant, and the rule for where it then stands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node(pub u32, pub Vec<bool>, pub Branch);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Branch {
    /// A case, and values for its unknowns. No subtree.
    Return(u32, Vec<Value>),
    /// A subtree for each arm.
    Coin,
    /// The cuts strictly inside the list `0, …, e`. A subtree for each piece, with a fresh unknown.
    Draw(Vec<Form>),
    /// Subtrees under `p ≥ 0` and under `p ≤ −1`.
    Split(Form),
    /// A subtree for each constructor or λ that the unknown may be.
    Open(Unknown),
    /// Whether the divisor is positive or negative, and the quotient, unless it is to be a fresh
    /// unknown. One subtree.
    Divide(bool, Option<Form>),
    /// A closure, its sort, and the state of its body, whose values may mention one more unknown,
    /// the argument. One subtree, with a fresh unknown that is the closure.
    Forget(Value, SortId, Citation),
    /// A subtree for each case of the state.
    Call(Citation),
    /// An unknown function is applied to this value. One subtree, with a fresh unknown.
    Apply(Value),
    /// The hypotheses contradict each other. No subtree.
    Absurd,
}

/// A state, whether calls are counted, `V`, a `W` for each case, and an entry for each node.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Account(pub StateId, pub bool, pub Form, pub Vec<Form>, pub Vec<Entry>);

/// A node's amount, unless it is what the node is handed; how the two differ; and what the node's
/// rule needs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Entry(pub Option<Form>, pub Jump, pub Detail);

/// Whether a node's amount is at least 1 above or below the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Jump {
    #[default]
    No,
    Up,
    Down,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Detail {
    #[default]
    Plain,
    /// At a draw, `G` for each piece.
    Sums(Vec<Form>),
    /// At a call, `C`, and the callee's bounds, each with its multiple.
    Call(Form, Vec<(BoundId, Form)>),
}

/// A state, further conditions, the cases that count as success, a level, and the lucky part.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Chance(pub StateId, pub Vec<Form>, pub Vec<bool>, pub Form, pub Vec<Luck>);

/// What a lucky part keeps of the node at which it stands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Luck {
    /// Every subtree; or a return that is a success.
    All,
    /// One arm of a coin.
    Arm(u32),
    /// In one piece of a draw, the values from the first form up to below the second.
    Range(u32, Form, Form),
    /// At a call that is not live, the successes of a chance lemma.
    Lemma(LemmaId),
    /// At a live call, nothing: the callee leaves by this escape of the layer.
    Escape(u32),
    /// The same node twice, under `p ≥ 0` and under `p ≤ −1`.
    Split(Form),
    Absurd,
}

/// Each is about some states, from which no live call leads to another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Layer {
    /// For each state a rank, and for each of its live calls whether that is cut.
    Sure(Vec<(StateId, Form, Vec<bool>)>),
    Mean(Vec<Account>),
    /// For each state a cap and its escape; and the escapes.
    Retry(Vec<(StateId, Form, u32)>, Vec<Chance>),
}

/// A claim's number, the state of its term, and the bound that it needs, if any. The claims of
/// defs are numbered first, and then the claims about calls.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Root(pub u32, pub Citation, pub Option<BoundId>);
