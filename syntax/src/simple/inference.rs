//! The constraints that terms, sigs and claims put on simple types.

use super::compared::Compared;
use super::{Findings, Head, Notes, Simple, SimpleTypes};
use crate::ast::Role;
use crate::call_claim::{CallClaim, Promise};
use crate::term::{Conversion, Def, Named, Op, Pattern, PatternId, Program, Term, TermId};
use crate::types::{BOOL, CtorId, DataId, LIST, Ty, Type, Types};
use crate::{Result, Span, limits};
use std::collections::{HashMap, HashSet};

struct Inference<'a> {
    program: &'a Program,
    types: &'a Types,
    simple: SimpleTypes,
    notes: &'a Notes,
    nat: Simple,
    int: Simple,
    bool: Simple,
    finite: Vec<Option<bool>>,
    compared: Compared,
    misread_sigs: HashSet<Span>,
}

/// The types hold only if there are no findings.
pub fn infer(
    program: &Program,
    types: &Types,
    claims: &[CallClaim],
    notes: &Notes,
) -> Result<(SimpleTypes, Findings)> {
    let mut simple = SimpleTypes::default();
    let (nat, bool) = (simple.add(Head::Nat, &[]), simple.add(Head::Data(BOOL), &[]));
    simple.of_var = program.var_spans.iter().map(|_| simple.unknown()).collect();
    let int = simple.add(Head::Int, &[]);
    let (finite, compared, misread_sigs) = Default::default();
    let mut inference =
        Inference { program, types, simple, notes, nat, int, bool, finite, compared, misread_sigs };
    let hidden: HashSet<_> =
        claims.iter().filter(|it| it.call != it.def).map(|it| it.call.0).collect();
    program.defs.iter().try_for_each(|def| inference.def(def, hidden.contains(&def.group)))?;
    inference.call_claims(claims)?;
    let Inference { mut simple, compared, misread_sigs, .. } = inference;
    let findings = Findings { misread_sigs, ..compared.findings(&simple, types)? };
    compared.settle(&mut simple);
    Ok((simple, findings))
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
            Some((found @ Head::Data(_), wanted)) if describe(found) == describe(wanted) => {
                let name = describe(found);
                Err(span
                    .error(format!("mismatched types: two files each declare their own {name}")))
            }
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
    fn def(&mut self, def: &Def, is_of_claim: bool) -> Result<()> {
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
        self.sigs(def)?;
        if !is_of_claim {
            self.simple.settle_numbers(first);
        }
        self.compared.close(def.group, &self.simple)
    }

    /// A sig is an instance of its def's type, but it fixes which numbers and compared types are meant.
    fn sigs(&mut self, def: &Def) -> Result<()> {
        for (n, (_, sig)) in (0..).zip(&def.members) {
            let Some(sig) = sig else { continue };
            self.compared.close(def.group, &self.simple)?;
            let mut fixed =
                self.compared.variables(def.group).iter().map(|it| (*it, *it)).collect();
            let general = self.simple.of_member(Named(def.group, n));
            let instance = sig.span.within(self.simple.copy(general, &mut fixed))?;
            let fit =
                sig.law.iter().try_for_each(|it| self.conform(instance, it.1, None, sig.span));
            match fit {
                Err(_) if self.notes.doubtful_sigs.contains(&sig.span) => {
                    self.misread_sigs.insert(sig.span);
                }
                fit => fit?,
            }
        }
        Ok(())
    }

    /// Nothing mentions the def of a claim, so its type can still be narrowed.
    fn call_claims(&mut self, claims: &[CallClaim]) -> Result<()> {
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
        // A variable that may be either is an integer, or `if x <= -1` would claim nothing.
        for (var, _, span) in &self.notes.roles {
            let ty = self.simple.of_var[*var as usize];
            if self.simple.view(ty).0 == Head::Number {
                self.expect(ty, self.int, *span)?;
            }
        }
        self.simple.settle_numbers(0);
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
                let mut copies = HashMap::new();
                let ty =
                    span.within(self.simple.copy(self.simple.of_member(*named), &mut copies))?;
                let compared = self.compared.variables(named.0).iter();
                limits::charge(compared.len());
                let compared = compared.map(|it| *copies.get(it).unwrap_or(&self.nat)).collect();
                self.compared.add(span, def.group, compared, true);
                ty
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
            Term::Operate(Op::Equal | Op::Unequal, left, right) => {
                if self.notes.integers.contains(left) {
                    self.expect_term(*left, self.int)?;
                }
                self.expect_term(*right, of_term(self, left))?;
                self.compared.add(span, def.group, vec![of_term(self, left)], false);
                self.bool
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
