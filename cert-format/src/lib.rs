//! The certificate's data and its one encoding. Trusted.
//!
//! This crate is internal to MAST: its items carry no promise of stability. The bytes do.
#![doc(hidden)]
#![deny(clippy::float_arithmetic)]

mod encoding;
mod form;
mod sizes;
pub mod symbolic;

pub use encoding::{VERSION, decode, digest, encode};
use mast_syntax::term::Var;
use mast_syntax::types::{Law, Ty, Type};
use mast_syntax::{Form, Num, Size, SizeVar, term::GroupId, term::TermId};
use serde::{Deserialize, Serialize};

pub type StepId = u32;

/// In every table, an entry refers only to earlier ones. A `Ty` is a place in `types`.
#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    /// SHA-256 of the lowered program, in hexadecimal.
    pub digest: String,
    pub types: Vec<Type>,
    pub steps: Vec<Step>,
    /// Derivations in the empty context, each checked once.
    pub lemmas: Vec<Recursion>,
    /// One for each claim of a def that has no symbolic proof, in order.
    pub proofs: Vec<Proof>,
    /// Format 2 has these, and format 1 does not. Each part stands alone.
    pub symbolic: Option<Vec<symbolic::Symbolic>>,
}

/// A lemma, one of its states, and the choices that make that state's type a subtype of the claim.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proof(pub u32, pub Instance, pub Vec<u32>);

/// A state, and a size for each of its variables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Instance(pub u32, #[serde(deserialize_with = "sizes::at_once")] pub Vec<Size>);

/// One rule, applied to one term.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step(pub TermId, pub Rule);

/// A rule, with its premises and whatever else the checker could not work out without search.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Rule {
    Var,
    /// The paper's Var'.
    Recur(Instance),
    Succ(StepId),
    Zero(Size),
    Lambda(Ty, StepId),
    /// The premise, the supertype, and the choices that subtyping makes, in order.
    Sub(StepId, Law, Vec<u32>),
    App(StepId, Vec<StepId>),
    Choice(Vec<StepId>),
    /// The bound term, and the body once for each of its outcomes.
    Let(StepId, Vec<StepId>),
    /// The scrutinee, and each arm that its type leaves possible.
    Case(StepId, Vec<StepId>),
    Letrec(Box<Recursion>, Instance),
    /// A name, typed by a lemma.
    Cite(u32, Instance),
    /// A name, typed by its parameters' types and its body.
    Unfold(Vec<Ty>, StepId),
    Literal,
    /// Succ, keeping the range.
    Shift(StepId),
    Construct(Vec<StepId>),
    Operate(StepId, StepId),
    /// The bound, and where each range after the first begins.
    Uniform(StepId, Vec<Num>),
    /// A variable, a path of fields in it, where to cut a natural, and the term for each part.
    Split(Var, Vec<u32>, Vec<Num>, Vec<StepId>),
    Meet(Vec<StepId>),
    Reuse(Vec<StepId>),
    /// Uniform, with each range parted by the remainders of a modulus. Format 1 does not have it.
    Residues(StepId, Vec<Num>, Num),
}

/// A group, the first size variable of each of its states, the states, and why they end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recursion(pub GroupId, pub SizeVar, pub Vec<State>, pub Witness);

/// A member, how many size variables it has, its parameters' types, its result, and its body.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State(pub u32, pub u32, pub Vec<Ty>, pub Law, pub StepId);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Witness {
    /// The paper's letrec: a sized walk, with both of its witnesses.
    Walk(Drift, Automaton),
    Layers(Vec<Layer>),
}

/// The probability of stopping at once, and `Σ (k-1)·p_k`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Drift(pub Num, pub Num);

/// The paper's one-counter process: the transitions out of `q_α`, the number of chain states, and
/// the layers that show the counter reaches 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Automaton(pub Vec<Transition>, pub Num, pub Vec<Layer>);

/// A probability, a change of the counter, and the next state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transition(pub Num, pub i8, pub Target);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Target {
    /// `q_α`
    Main,
    /// `q_zero`, which counts down for ever.
    Drain,
    /// `q_j`, which adds 1 and goes to `q_(j-1)`; `q_0` is `q_α`.
    Chain(Num),
}

/// Each has a potential for every state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Layer {
    Sure(Vec<Form>),
    /// With the states to cut, in order, and for each the child picked at each `chance` node.
    Mean(Vec<Form>, Vec<(u32, Vec<u32>)>),
}

impl Rule {
    pub fn name(&self) -> &'static str {
        match self {
            Rule::Var => "Var",
            Rule::Recur(_) => "Var'",
            Rule::Succ(_) => "Succ",
            Rule::Zero(_) => "Zero",
            Rule::Lambda(..) => "λ",
            Rule::Sub(..) => "Sub",
            Rule::App(..) => "App",
            Rule::Choice(_) => "Choice",
            Rule::Let(..) => "Let",
            Rule::Case(..) => "Case",
            Rule::Letrec(..) => "letrec",
            Rule::Cite(..) => "Cite",
            Rule::Unfold(..) => "Unfold",
            Rule::Literal => "Literal",
            Rule::Shift(_) => "Shift",
            Rule::Construct(_) => "Construct",
            Rule::Operate(..) => "Operate",
            Rule::Uniform(..) => "Uniform",
            Rule::Split(..) => "Split",
            Rule::Meet(_) => "Meet",
            Rule::Reuse(_) => "Reuse",
            Rule::Residues(..) => "Residues",
        }
    }
}
