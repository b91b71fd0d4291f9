//! Asking the kernel, and every answer that it can give.

use crate::notation;
use mast_cert::Certificate;
use mast_syntax::Families;
use mast_verify::kernel::{Checked, Fault, Rejection};

/// Declares `Tree`, `Box`, `Unit` and pairs.
pub const DATA: &str = "data Tree = Leaf | Node Tree Tree  data Box a = Wrap a
    data Tuples = Tuples Unit (Nat, Nat)\n";

pub const WALK: &str = "def f n = match n { 0 -> 0 | S m -> f m (+) f (m + 2) }";
pub const WALK_PROOF: &str =
    "f[i](Nat^(i+1)) -> Nat = case(_, _, choice(rec[i-1], rec[i+1])) with walk(0: 1/2, 2: 1/2)";

/// Checks a certificate as it comes back from its encoding.
pub fn run(text: &str, certificate: &Certificate) -> Result<Vec<Families>, Rejection> {
    let decoded = mast_cert::decode(&mast_cert::encode(certificate)).unwrap();
    assert_eq!(decoded, *certificate);
    mast_verify::verdict::check(&mut mast_syntax::read(text).unwrap(), &decoded)
}

/// `OK`, or the premise that fails.
#[track_caller]
pub fn edited(text: &str, proof: &str, edit: impl FnOnce(&mut Certificate), expected: &str) {
    let mut certificate = notation::certificate(text, proof);
    edit(&mut certificate);
    let message = run(text, &certificate).map_or_else(|why| why.message, |_| OK.into());
    let premise = message.rsplit("this does not hold: ").next().unwrap();
    assert_eq!(premise, expected, "\n{text}\n{proof}\n{message}");
}

/// A whole source, with its claims.
#[track_caller]
pub fn claimed(text: &str, proof: &str, expected: &str) {
    edited(text, proof, |_| (), expected);
}

/// A private def, so that only the derivation is checked. Its result must be exactly as stated.
#[track_caller]
pub fn derived(def: &str, proof: &str, expected: &str) {
    claimed(&format!("{DATA}private def {def}"), proof, expected);
}

pub fn outcome<T>(checked: Checked<T>) -> &'static str {
    match checked.map_err(|failure| failure.fault) {
        Ok(_) => OK,
        Err(Fault::Premise(premise)) => premise.text(),
        Err(Fault::Limit(limit)) => panic!("{limit}"),
    }
}

pub const OK: &str = "accepted";

pub const EARLIER_STEP: &str = "each premise is an earlier step";
pub const RIGHT_TERM: &str = "each premise is about the right term";
pub const RIGHT_RULE: &str = "the rule is one for this form of term";
pub const PREMISES: &str = "the rule has one premise for each part";
pub const TWICE: &str = "no affine variable is used on both sides";
pub const ONE_TYPE: &str = "a value, or a function that is applied, has one type";
pub const NATURAL: &str = "an operand is a natural";
pub const IN_SCOPE: &str = "the variable is in scope";
pub const SIZE_FORM: &str = "each size is well formed";
pub const NUMERAL: &str = "a numeral is below its size";
pub const PARAMETERS: &str = "each parameter has one type";
pub const ARROW: &str = "what is applied has an arrow type";
pub const ARGUMENT: &str = "the argument has the parameter's type";
pub const SAME_LAW: &str = "all branches have the same law";
pub const VALUE: &str = "only a value has several types";
pub const REUSED_CALL: &str = "a reusable value makes no recursive call";
pub const REUSED_CAPTURE: &str = "a reusable value captures no affine variable";
pub const PATTERN: &str = "a pattern tests a natural, a shape or data of its own type";
pub const PATH: &str = "the path leads through shapes to a natural, data or a union";
pub const NO_CUTS: &str = "only a natural has cuts";
pub const CUTS: &str = "the cuts are naturals that rise inside the range";
pub const LITERAL: &str = "only a literal's `uniform` has a law";

pub const IN_TABLE: &str = "each type is in the table";
pub const EARLIER_TYPE: &str = "each part of a type is an earlier type";
pub const RANGE_FORM: &str = "a range runs upward between naturals";
pub const DATA_DECLARED: &str = "a data type is declared, with that many parameters";
pub const CTOR_DECLARED: &str = "a constructor is declared, with that many fields";
pub const POSITIVE_WEIGHT: &str = "each weight of a law is positive";
pub const TOTAL_WEIGHT: &str = "the weights of a law sum to 1";

pub const LEFT_OVER: &str = "no choice is left over";
pub const CHOICE: &str = "each choice is given, and names a candidate";
pub const ROOM: &str = "the weights sent to an outcome fit in its own";
pub const CTOR_SIZE: &str = "a constructor's size is at least 1";
pub const FORM: &str = "a subtype has the form of its supertype";
pub const RANGE: &str = "a subtype's range lies within its supertype's";
pub const SIZE: &str = "a subtype's size is at most its supertype's";

pub const EARLIER_LEMMA: &str = "a cited lemma is an earlier one";
pub const INNERMOST: &str = "a recursive name belongs to the innermost letrec";
pub const A_STATE: &str = "a letrec has a state";
pub const FRESH: &str = "a letrec's size variables are fresh for Γ";
pub const RESULT: &str = "a state's body has the state's result";
pub const CAPTURE: &str = "a letrec captures no affine variable";
pub const MEMBER: &str = "a state is of a member of a group";
pub const OWN_VARIABLES: &str = "a state mentions only its own and enclosing size variables";
pub const UNDER_ARROW: &str = "a state's size variables are under no arrow in a parameter";
pub const ANCHORED: &str = "each size variable of a state is anchored in a parameter";
pub const POSITIVE: &str = "a state's size variables are positive in its result";
pub const NAMED_STATE: &str = "the state is one of the named function";
pub const ONE_SIZE_EACH: &str = "each size variable is given one size";

pub const PAPER_FORM: &str = "a sized walk has one state, of type Nat^(i+1) → ν";
pub const SPINE: &str = "each call's size has the letrec's variable as its spine";
pub const STEP_DOWN: &str = "a sized walk steps down by at most 1";
pub const NAME_TWICE: &str = "the recursive name is not used on both sides";
pub const WALK_WEIGHT: &str = "the weights of a walk sum to at most 1";
pub const ITS_DRIFT: &str = "the stopping probability and the drift are the walk's";
pub const DRIFTS_UP: &str = "a walk that cannot stop does not drift up";
pub const STAYS_PUT: &str = "a walk does not always stay put";
pub const ITS_AUTOMATON: &str = "the automaton is the encoding of the walk";

pub const ALL_CUT: &str = "the layers cut every call";
pub const POTENTIALS: &str = "a layer has one potential for each state";
pub const POTENTIAL_VARIABLES: &str = "a potential is over its own state's variables, in order";
pub const POTENTIAL_SIGN: &str = "a potential has no negative part";
pub const MEAN: &str = "a tree's mean is at most its state's potential";
pub const STATE_TO_CUT: &str = "a state to cut exists";
pub const FINITE: &str = "a call's value is finite";
pub const NON_NEGATIVE: &str = "a call's value has a non-negative constant";
pub const SURE: &str = "in a sure layer, a call's value is at most its caller's potential";
