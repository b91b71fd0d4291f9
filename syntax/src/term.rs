//! The lowered program: the paper's A-normal form, in flat tables.
//!
//! Every binder has a number of its own, so no variable is ever captured and local names play no
//! part. What is serialised here is what a certificate is bound to.

use crate::types::{CtorId, Law};
use crate::{Num, Span};
use serde::Serialize;
use std::collections::BTreeMap;
use std::ops::Range;

pub type TermId = u32;
pub type PatternId = u32;
pub type GroupId = u32;
pub type Var = u32;

/// A named function or value: a group, and a place in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Named(pub GroupId, pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Op {
    Add,
    /// On naturals: it stops at 0.
    Subtract,
    /// On integers. Typing turns a `Subtract` into it.
    Difference,
    Multiply,
    Divide,
    Remainder,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Conversion {
    /// `int n`
    Int,
    /// `nat z`, which is 0 for a negative.
    Nat,
    Abs,
    /// `-z`
    Negate,
}

/// Operands, fields, arguments, functions applied and scrutinees are always values.
#[derive(Clone, Debug, Serialize)]
pub enum Term {
    Var(Var),
    /// A member of a group, seen from outside it. It stands for its value.
    Name(Named),
    /// A member of a group, seen from inside it.
    Recur(Named),
    Numeral(Num),
    /// A value plus a constant.
    Succ(TermId, Num),
    Construct(CtorId, Vec<TermId>),
    Lambda(Var, TermId),
    /// A named function takes all its parameters at once; any other takes one.
    Apply(TermId, Vec<TermId>),
    Let(Var, TermId, TermId),
    Choice(Vec<(Num, TermId)>),
    Match(TermId, Vec<(PatternId, TermId)>, #[serde(skip)] ArmIndex),
    Operate(Op, TermId, TermId),
    Uniform(TermId),
    Convert(Conversion, TermId),
}

impl Term {
    pub fn is_value(&self) -> bool {
        use Term::*;
        matches!(
            self,
            Var(_) | Name(_) | Recur(_) | Numeral(_) | Succ(..) | Construct(..) | Lambda(..)
        )
    }
}

#[derive(Clone, Debug, Serialize)]
pub enum Pattern {
    Bind(Var),
    Numeral(Num),
    Succ(PatternId),
    Construct(CtorId, Vec<PatternId>),
}

/// Lets a long `match` on a known numeral or constructor skip the arms that name another.
#[derive(Clone, Debug, Default)]
pub struct ArmIndex {
    first: BTreeMap<Num, usize>,
    indexed: usize,
}

impl ArmIndex {
    pub(crate) fn new(arms: &[(PatternId, TermId)], patterns: &[Pattern]) -> ArmIndex {
        let mut index = ArmIndex::default();
        for (pattern, _) in arms {
            let head = match &patterns[*pattern as usize] {
                Pattern::Numeral(n) => n.clone(),
                Pattern::Construct(ctor, _) => Num::int((*ctor).into()),
                Pattern::Bind(_) | Pattern::Succ(_) => break,
            };
            index.first.entry(head).or_insert(index.indexed);
            index.indexed += 1;
        }
        index
    }

    /// No arm before this one fits the numeral, or the constructor of that number.
    pub fn start(&self, head: &Num) -> usize {
        self.first.get(head).copied().unwrap_or(self.indexed)
    }
}

/// `λ parameters. body`
#[derive(Clone, Debug, Serialize)]
pub struct Member {
    pub parameters: Vec<Var>,
    pub body: TermId,
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub span: Span,
}

/// The bindings of one `def`, `let rec`, `letrec` or local function.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Group {
    pub members: Vec<Member>,
    #[serde(skip)]
    pub recursive: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Sig {
    pub law: Law,
    #[serde(skip)]
    pub span: Span,
}

/// A top-level group.
#[derive(Clone, Debug, Serialize)]
pub struct Def {
    pub group: GroupId,
    pub private: bool,
    /// False of a def of another file, and of a copy that compares other types. Such a def is
    /// private, and has no claim even if it has a sig.
    #[serde(skip_serializing_if = "bool::clone")]
    pub own: bool,
    /// For each member, its name and `sig`.
    pub members: Vec<(String, Option<Sig>)>,
    /// Its own group and the local ones inside it.
    #[serde(skip)]
    pub groups: Range<GroupId>,
    #[serde(skip)]
    pub terms: Range<TermId>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Program {
    pub terms: Vec<Term>,
    pub patterns: Vec<Pattern>,
    pub groups: Vec<Group>,
    pub defs: Vec<Def>,
    #[serde(skip)]
    pub term_spans: Vec<Span>,
    #[serde(skip)]
    pub pattern_spans: Vec<Span>,
    /// Where each variable is named; empty for one that lowering made.
    #[serde(skip)]
    pub var_spans: Vec<Span>,
    /// Each `Numeral` and `Succ` whose constant was written in quotes, in order.
    #[serde(skip)]
    pub characters: Vec<TermId>,
}

impl Program {
    pub fn term(&self, term: TermId) -> &Term {
        &self.terms[term as usize]
    }

    pub fn pattern(&self, pattern: PatternId) -> &Pattern {
        &self.patterns[pattern as usize]
    }

    pub fn group(&self, group: GroupId) -> &Group {
        &self.groups[group as usize]
    }

    pub fn member(&self, Named(group, member): Named) -> &Member {
        &self.group(group).members[member as usize]
    }

    pub fn span(&self, term: TermId) -> Span {
        self.term_spans[term as usize]
    }
}
