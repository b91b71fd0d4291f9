//! Most general simple types, by unification. Only top-level defs are polymorphic.

mod compared;
mod inference;

use crate::ast::Role;
use crate::limits::{self, Limited};
use crate::term::{Named, Op, Program, Term, TermId, Var};
use crate::types::{DataId, Ty, Type, Types, surely};
use crate::{Size, Span};
pub(crate) use inference::infer;
use std::cell::Cell;
use std::collections::{HashMap, HashSet};

/// A place in [`SimpleTypes`].
pub type Simple = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Unknown,
    Nat,
    Int,
    /// One of those two. None is left once its def is typed.
    Number,
    Arrow,
    Data(DataId),
    /// A sig's type variable, which equals only itself.
    Rigid(u32),
}

/// What the source requires of types, and its terms do not show.
#[derive(Default)]
pub(crate) struct Notes {
    /// The operands of `S`.
    pub naturals: HashSet<TermId>,
    /// The left operands of `==` that are known to be integers.
    pub integers: HashSet<TermId>,
    /// The sigs that have a second reading, should this one not fit.
    pub doubtful_sigs: HashSet<Span>,
    /// The uses of variables in bounds and preconditions.
    pub roles: Vec<(Var, Role, Span)>,
}

/// What lowering needs to know, and only typing can tell.
#[derive(Default)]
pub(crate) struct Findings {
    /// See [`compared::Compared::findings`].
    pub compared: HashMap<Span, Vec<Ty>>,
    /// Holds those types, which are no part of the source.
    pub types: Types,
    pub misread_sigs: HashSet<Span>,
}

impl Findings {
    pub fn is_empty(&self) -> bool {
        self.compared.is_empty() && self.misread_sigs.is_empty()
    }
}

struct Node {
    head: Head,
    /// Its parts in `SimpleTypes::parts`.
    parts: std::ops::Range<usize>,
    /// Itself, or a node it was unified with.
    same_as: Cell<Simple>,
}

#[derive(Default)]
pub struct SimpleTypes {
    nodes: Vec<Node>,
    parts: Vec<Simple>,
    pub of_term: Vec<Simple>,
    pub of_var: Vec<Simple>,
    of_member: Vec<Vec<Simple>>,
}

impl SimpleTypes {
    pub fn of_member(&self, Named(group, member): Named) -> Simple {
        self.of_member[group as usize][member as usize]
    }

    /// The node that stands for all those unified with this one.
    pub fn root(&self, mut ty: Simple) -> Simple {
        while let Some(parent) = Some(self.nodes[ty].same_as.get()).filter(|parent| *parent != ty) {
            // Halving the path as it is walked keeps later walks short.
            self.nodes[ty].same_as.set(self.nodes[parent].same_as.get());
            ty = self.nodes[ty].same_as.get();
        }
        ty
    }

    pub fn view(&self, ty: Simple) -> (Head, &[Simple]) {
        let node = &self.nodes[self.root(ty)];
        (node.head, &self.parts[node.parts.clone()])
    }

    /// All values of a simple type. Type variables are numbered as they first appear.
    pub(crate) fn unbounded(
        &self,
        ty: Simple,
        types: &mut Types,
        variables: &mut HashMap<Simple, u32>,
    ) -> Limited<Ty> {
        let _level = limits::descend()?;
        let (head, parts) = self.view(ty);
        let parts = parts
            .iter()
            .map(|part| self.unbounded(*part, types, variables))
            .collect::<Limited<Vec<_>>>()?;
        Ok(match head {
            Head::Nat | Head::Number => types.nat(Size::INFINITE),
            Head::Int => types.add(Type::Int),
            Head::Arrow => types.add(Type::Arrow(parts[0], surely(parts[1]))),
            Head::Data(data) => {
                // A claim is printed, with each name in full.
                limits::spend(types.data(data).name.len())?;
                types.whole(data, parts)
            }
            Head::Unknown | Head::Rigid(_) => {
                let next = variables.len() as u32;
                types.add(Type::Opaque(*variables.entry(self.root(ty)).or_insert(next)))
            }
        })
    }

    /// `-` is another primitive on integers.
    pub(crate) fn mark_differences(&self, program: &mut Program) {
        for (term, ty) in program.terms.iter_mut().zip(&self.of_term) {
            if let (Term::Operate(op @ Op::Subtract, ..), Head::Int) = (term, self.view(*ty).0) {
                *op = Op::Difference;
            }
        }
    }

    /// A number that nothing has made an integer is a natural.
    fn settle_numbers(&mut self, first: Simple) {
        for node in self.nodes[first..].iter_mut().filter(|node| node.head == Head::Number) {
            node.head = Head::Nat;
        }
    }

    fn add(&mut self, head: Head, parts: &[Simple]) -> Simple {
        limits::charge(2 + parts.len());
        let (first, same_as) = (self.parts.len(), self.nodes.len());
        self.parts.extend(parts);
        self.nodes.push(Node { head, parts: first..self.parts.len(), same_as: same_as.into() });
        same_as
    }

    fn unknown(&mut self) -> Simple {
        self.add(Head::Unknown, &[])
    }

    /// Returns the heads that clash, if any do. Cycles are looked for afterwards.
    fn unify(&mut self, a: Simple, b: Simple) -> Limited<Option<(Head, Head)>> {
        let _level = limits::descend()?;
        let (a, b) = (self.root(a), self.root(b));
        match (self.nodes[a].head, self.nodes[b].head) {
            _ if a == b => {}
            (Head::Unknown, _) => self.nodes[a].same_as.set(b),
            (_, Head::Unknown) => self.nodes[b].same_as.set(a),
            (Head::Number, Head::Nat | Head::Int) => self.nodes[a].same_as.set(b),
            (Head::Nat | Head::Int, Head::Number) => self.nodes[b].same_as.set(a),
            (x, y) if x != y => return Ok(Some((x, y))),
            _ => {
                self.nodes[a.max(b)].same_as.set(a.min(b));
                for (x, y) in self.nodes[a].parts.clone().zip(self.nodes[b].parts.clone()) {
                    if let Some(clash) = self.unify(self.parts[x], self.parts[y])? {
                        return Ok(Some(clash));
                    }
                }
            }
        }
        Ok(None)
    }

    /// A copy with fresh unknowns.
    fn copy(&mut self, ty: Simple, copies: &mut HashMap<Simple, Simple>) -> Limited<Simple> {
        let _level = limits::descend()?;
        let ty = self.root(ty);
        let Node { head, parts, .. } = &self.nodes[ty];
        let (head, parts) = (*head, parts.clone());
        if head != Head::Unknown && parts.is_empty() {
            return Ok(ty);
        }
        if let Some(copy) = copies.get(&ty) {
            return Ok(*copy);
        }
        limits::spend(4)?;
        let parts =
            parts.map(|part| self.copy(self.parts[part], copies)).collect::<Limited<Vec<_>>>()?;
        let copy = self.add(head, &parts);
        copies.insert(ty, copy);
        Ok(copy)
    }

    /// `finite[n]` is `Some(false)` while node `n` is being visited.
    fn is_finite(&self, ty: Simple, finite: &mut [Option<bool>]) -> Limited<bool> {
        let _level = limits::descend()?;
        let ty = self.root(ty);
        if let Some(known) = finite[ty] {
            return Ok(known);
        }
        finite[ty] = Some(false);
        for part in self.view(ty).1 {
            if !self.is_finite(*part, finite)? {
                return Ok(false);
            }
        }
        finite[ty] = Some(true);
        Ok(true)
    }
}
