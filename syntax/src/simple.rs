//! Most general simple types, by unification. Only top-level defs are polymorphic.

use crate::ast::Role;
use crate::call_claim::{CallClaim, Promise};
use crate::limits::{self, Limited};
use crate::term::{Conversion, Def, Named, Op, Pattern, PatternId, Program, Term, TermId, Var};
use crate::types::{BOOL, CtorId, DataId, LIST, Ty, Type, Types};
use crate::{Result, Span};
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
    /// The uses of variables in bounds and preconditions.
    pub roles: Vec<(Var, Role, Span)>,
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

struct Inference<'a> {
    program: &'a Program,
    types: &'a Types,
    simple: SimpleTypes,
    notes: &'a Notes,
    nat: Simple,
    int: Simple,
    bool: Simple,
    finite: Vec<Option<bool>>,
}

pub(crate) fn infer(
    program: &Program,
    types: &Types,
    claims: &[CallClaim],
    notes: &Notes,
) -> Result<SimpleTypes> {
    let mut simple = SimpleTypes::default();
    let (nat, bool) = (simple.add(Head::Nat, &[]), simple.add(Head::Data(BOOL), &[]));
    simple.of_var = program.var_spans.iter().map(|_| simple.unknown()).collect();
    let int = simple.add(Head::Int, &[]);
    let mut inference =
        Inference { program, types, simple, notes, nat, int, bool, finite: Vec::new() };
    program.defs.iter().try_for_each(|def| inference.def(def))?;
    inference.call_claims(claims)?;
    Ok(inference.simple)
}

impl Inference<'_> {
    fn expect(&mut self, found: Simple, wanted: Simple, span: Span) -> Result<()> {
        let describe = |head| match head {
            Head::Data(data) => match self.types.data(data) {
                data if !data.name.is_empty() => format!("`{}`", data.name),
                data if data.parameters == 0 => "`Unit`".into(),
                data => format!("a tuple of {}", data.parameters),
            },
            Head::Nat | Head::Number => "`Nat`".into(),
            Head::Int => "`Int`".into(),
            Head::Arrow => "a function".into(),
            Head::Unknown | Head::Rigid(_) => "a type variable".into(),
        };
        match span.within(self.simple.unify(found, wanted))? {
            Some((Head::Nat, Head::Int)) => Err(span
                .error("mismatched types: expected `Int`, found `Nat`; `int` converts a natural")),
            Some((Head::Int, Head::Nat)) => Err(span.error(
                "mismatched types: expected `Nat`, found `Int`; `nat` and `abs` convert an integer",
            )),
            Some((found, wanted)) => Err(span.error(format!(
                "mismatched types: expected {}, found {}",
                describe(wanted),
                describe(found)
            ))),
            None => Ok(()),
        }
    }

    fn expect_term(&mut self, term: TermId, wanted: Simple) -> Result<()> {
        self.expect(self.simple.of_term[term as usize], wanted, self.program.span(term))
    }

    /// Terms come after their parts, so one pass in order meets every constraint.
    fn def(&mut self, def: &Def) -> Result<()> {
        let (program, first) = (self.program, self.simple.nodes.len());
        let mut results = Vec::new();
        for group in def.groups.clone() {
            let mut types = Vec::new();
            for member in &program.group(group).members {
                let result = self.simple.unknown();
                results.push((member.body, result));
                let arrow = |to, var: &u32| {
                    self.simple.add(Head::Arrow, &[self.simple.of_var[*var as usize], to])
                };
                types.push(member.parameters.iter().rfold(result, arrow));
            }
            self.simple.of_member.push(types);
        }
        results.sort_by(|a, b| b.cmp(a));
        for term in def.terms.clone() {
            let ty = self.term(term, def)?;
            self.simple.of_term.push(ty);
            while let Some((_, result)) = results.pop_if(|(body, _)| *body == term) {
                self.expect_term(term, result)?;
            }
        }
        self.finite.resize(self.simple.nodes.len(), None);
        for term in def.terms.clone() {
            let span = program.span(term);
            if !span.within(
                self.simple.is_finite(self.simple.of_term[term as usize], &mut self.finite),
            )? {
                return Err(span.error("this would need a type that contains itself"));
            }
        }
        for (n, (_, sig)) in (0..).zip(&def.members) {
            let Some(sig) = sig else { continue };
            let general = self.simple.of_member(Named(def.group, n));
            let instance = sig.span.within(self.simple.copy(general, &mut HashMap::new()))?;
            for (_, outcome) in &sig.law {
                self.conform(instance, *outcome, None, sig.span)?;
            }
        }
        self.simple.settle_numbers(first);
        Ok(())
    }

    /// Nothing mentions the def of a claim, so its type can still be narrowed.
    fn call_claims(&mut self, claims: &[CallClaim]) -> Result<()> {
        let first = self.simple.nodes.len();
        for (var, role, span) in &self.notes.roles {
            let (wanted, message) = match role {
                Role::Natural => (self.nat, "a variable in a bound must be a natural"),
                Role::Number => (self.number(), "a variable in a precondition must be a number"),
                Role::List => (self.data(LIST).0, "`length` needs a list"),
            };
            self.expect(self.simple.of_var[*var as usize], wanted, *span)
                .map_err(|_| span.error(message))?;
        }
        for claim in claims.iter().filter(|claim| matches!(claim.promise, Promise::Mean(_))) {
            self.expect_term(self.program.member(claim.call).body, self.nat)
                .map_err(|_| claim.span.error("`@mean` needs a call whose result is a natural"))?;
        }
        self.simple.settle_numbers(first);
        Ok(())
    }

    fn number(&mut self) -> Simple {
        self.simple.add(Head::Number, &[])
    }

    fn term(&mut self, term: TermId, def: &Def) -> Result<Simple> {
        let span = self.program.span(term);
        span.within(limits::spend(1))?;
        let of_term = |this: &Self, term: &TermId| this.simple.of_term[*term as usize];
        Ok(match self.program.term(term) {
            Term::Var(var) => self.simple.of_var[*var as usize],
            Term::Name(named) if named.0 < def.group => {
                span.within(self.simple.copy(self.simple.of_member(*named), &mut HashMap::new()))?
            }
            Term::Name(named) | Term::Recur(named) => self.simple.of_member(*named),
            Term::Numeral(_) => self.number(),
            Term::Succ(operand, _) => {
                let ty =
                    if self.notes.naturals.contains(operand) { self.nat } else { self.number() };
                self.expect_term(*operand, ty).map(|()| ty)?
            }
            Term::Uniform(operand) => self.expect_term(*operand, self.nat).map(|()| self.nat)?,
            Term::Convert(conversion, operand) => {
                let (from, to) = match conversion {
                    Conversion::Int => (self.nat, self.int),
                    Conversion::Nat | Conversion::Abs => (self.int, self.nat),
                    Conversion::Negate => (self.int, self.int),
                };
                self.expect_term(*operand, from).map(|()| to)?
            }
            Term::Operate(op, left, right) => {
                let number = self.number();
                self.expect_term(*left, number)?;
                self.expect_term(*right, number)?;
                let arithmetic = matches!(
                    op,
                    Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder
                );
                if arithmetic { number } else { self.bool }
            }
            Term::Construct(ctor, fields) => {
                let (ty, declared) = self.ctor(*ctor, span)?;
                fields
                    .iter()
                    .zip(declared)
                    .try_for_each(|(field, ty)| self.expect_term(*field, ty))?;
                ty
            }
            Term::Lambda(var, body) => self
                .simple
                .add(Head::Arrow, &[self.simple.of_var[*var as usize], of_term(self, body)]),
            Term::Apply(function, arguments) => {
                let mut ty = of_term(self, function);
                for argument in arguments {
                    let [from, to] = self.arrow(ty, self.program.span(*function))?;
                    self.expect_term(*argument, from)?;
                    ty = to;
                }
                ty
            }
            Term::Let(var, bound, body) => {
                self.expect_term(*bound, self.simple.of_var[*var as usize])?;
                of_term(self, body)
            }
            Term::Choice(arms) => {
                let ty = of_term(self, &arms[0].1);
                arms.iter().try_for_each(|(_, arm)| self.expect_term(*arm, ty)).map(|()| ty)?
            }
            Term::Match(scrutinee, arms, _) => {
                let ty = of_term(self, &arms[0].1);
                for (pattern, arm) in arms {
                    self.pattern(*pattern, of_term(self, scrutinee))?;
                    self.expect_term(*arm, ty)?;
                }
                ty
            }
        })
    }

    /// Requires a function type, and returns its two sides.
    fn arrow(&mut self, ty: Simple, span: Span) -> Result<[Simple; 2]> {
        if let (Head::Arrow, &[from, to]) = self.simple.view(ty) {
            return Ok([from, to]);
        }
        let sides = [self.simple.unknown(), self.simple.unknown()];
        let arrow = self.simple.add(Head::Arrow, &sides);
        self.expect(ty, arrow, span).map(|()| sides)
    }

    fn pattern(&mut self, pattern: PatternId, ty: Simple) -> Result<()> {
        let span = self.program.pattern_spans[pattern as usize];
        let _level = span.within(limits::descend())?;
        match self.program.pattern(pattern) {
            Pattern::Bind(var) => self.expect(ty, self.simple.of_var[*var as usize], span),
            Pattern::Numeral(_) => {
                let number = self.number();
                self.expect(ty, number, span)
            }
            Pattern::Succ(inner) => {
                self.expect(ty, self.nat, span).and_then(|()| self.pattern(*inner, ty))
            }
            Pattern::Construct(ctor, fields) => {
                let (whole, declared) = self.ctor(*ctor, span)?;
                self.expect(ty, whole, span)?;
                fields.iter().zip(declared).try_for_each(|(field, ty)| self.pattern(*field, ty))
            }
        }
    }

    /// A fresh instance of a data type, with its arguments.
    fn data(&mut self, data: DataId) -> (Simple, Vec<Simple>) {
        let arguments: Vec<_> =
            (0..self.types.data(data).parameters).map(|_| self.simple.unknown()).collect();
        (
            if data == BOOL { self.bool } else { self.simple.add(Head::Data(data), &arguments) },
            arguments,
        )
    }

    /// A fresh instance of a constructor's type, with those of its fields.
    fn ctor(&mut self, ctor: CtorId, span: Span) -> Result<(Simple, Vec<Simple>)> {
        let ctor = self.types.ctor(ctor);
        let (whole, arguments) = self.data(ctor.data);
        let mut fields = Vec::new();
        for (declared, _) in &ctor.fields {
            let field = self.simple.unknown();
            self.conform(field, *declared, Some(&arguments), span)?;
            fields.push(field);
        }
        Ok((whole, fields))
    }

    /// Requires `ty` to be what underlies a written type, whose variables are `arguments` or rigid.
    fn conform(
        &mut self,
        ty: Simple,
        written: Ty,
        arguments: Option<&[Simple]>,
        span: Span,
    ) -> Result<()> {
        let _level = span.within(limits::descend())?;
        let written = self.types.get(written);
        let (whole, parts) = match (&*written, arguments) {
            (Type::Opaque(n), Some(arguments)) => (arguments[*n as usize], Vec::new()),
            (Type::Opaque(n), None) => (self.simple.add(Head::Rigid(*n), &[]), Vec::new()),
            (Type::Data(data, ..), _) => self.data(*data),
            (Type::Shape(ctor, _), _) => self.ctor(*ctor, span)?,
            (Type::Arrow(_, law), _) => {
                let [from, to] = self.arrow(ty, span)?;
                (ty, [from].into_iter().chain(law.iter().map(|_| to)).collect())
            }
            (Type::Int, _) => (self.int, Vec::new()),
            _ => (self.nat, Vec::new()),
        };
        self.expect(ty, whole, span)?;
        parts
            .into_iter()
            .zip(written.parts())
            .try_for_each(|(ty, part)| self.conform(ty, part, arguments, span))
    }
}
