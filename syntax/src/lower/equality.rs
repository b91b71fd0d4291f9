//! `==` and `!=` on tuples and data, as matches and comparisons of numbers.

use super::Lowerer;
use crate::limits::{self, Limited};
use crate::term::{Group, GroupId, Member, Named, Op, Pattern, Term, TermId, Var};
use crate::types::{CtorId, DataId, FALSE, TRUE, Ty, Type};
use crate::{Result, Size, Span};

/// A recursive group in the making, with the type that each member compares.
type Comparers = (GroupId, Vec<Ty>);

impl Lowerer<'_, '_> {
    pub(super) fn equality(&mut self, op: Op, ty: Ty, pair: [Var; 2], at: Span) -> Result<TermId> {
        let equal = self.compare(ty, pair, None, at)?;
        if op == Op::Equal {
            return Ok(equal);
        }
        let [no, yes] = [FALSE, TRUE].map(|ctor| self.truth(ctor, at));
        Ok(self.branch(equal, no, yes, at))
    }

    fn compare(
        &mut self,
        ty: Ty,
        pair: [Var; 2],
        comparers: Option<&mut Comparers>,
        at: Span,
    ) -> Result<TermId> {
        let _level = at.within(limits::descend())?;
        let function = match (&*self.compared.get(ty), comparers) {
            (Type::Data(data, ..), None) if self.declarations.recursive.contains(data) => {
                Term::Name(self.comparers(ty, at)?)
            }
            (Type::Data(data, ..), Some((group, types)))
                if self.declarations.recursive.contains(data) =>
            {
                let member = types.iter().position(|it| *it == ty).unwrap_or(types.len());
                types.extend((member == types.len()).then_some(ty));
                Term::Recur(Named(*group, member as u32))
            }
            (_, comparers) => return self.by_cases(ty, pair, comparers, at),
        };
        let function = self.add(function, at);
        let arguments = pair.map(|var| self.add(Term::Var(var), at));
        Ok(self.add(Term::Apply(function, arguments.into()), at))
    }

    /// A local function for a recursive type, in a group with one for each that it holds.
    fn comparers(&mut self, ty: Ty, at: Span) -> Result<Named> {
        let group = self.program.groups.len() as GroupId;
        self.program.groups.push(Group { members: Vec::new(), recursive: true });
        let mut comparers = (group, vec![ty]);
        while let Some(&ty) = comparers.1.get(self.program.group(group).members.len()) {
            if comparers.1.len() > limits::COMPARED_TYPES {
                let most = limits::COMPARED_TYPES;
                return Err(at.error(format!("this compares more than {most} recursive types")));
            }
            let pair = [self.fresh(), self.fresh()];
            let body = self.by_cases(ty, pair, Some(&mut comparers), at)?;
            let member = Member { parameters: pair.into(), body, name: "==".into(), span: at };
            self.program.groups[group as usize].members.push(member);
        }
        Ok(Named(group, 0))
    }

    fn by_cases(
        &mut self,
        ty: Ty,
        [left, right]: [Var; 2],
        mut comparers: Option<&mut Comparers>,
        at: Span,
    ) -> Result<TermId> {
        let ty = self.compared.get(ty);
        let ctors = match &*ty {
            Type::Data(data, arguments, _) => at.within(self.ctors(*data, arguments))?,
            Type::Shape(tuple, fields) => vec![(*tuple, fields.clone())],
            number => {
                let [left, right] = [left, right].map(|var| self.add(Term::Var(var), at));
                self.notes.integers.extend((*number == Type::Int).then_some(left));
                return Ok(self.add(Term::Operate(Op::Equal, left, right), at));
            }
        };
        let (scrutinee, mut arms) = (self.add(Term::Var(left), at), Vec::new());
        for (ctor, fields) in &ctors {
            let pairs: Vec<_> = fields.iter().map(|_| [self.fresh(), self.fresh()]).collect();
            let [on_left, on_right] = [0, 1].map(|side| {
                let binders = pairs.iter().map(|it| self.add_pattern(Pattern::Bind(it[side]), at));
                let pattern = Pattern::Construct(*ctor, binders.collect());
                self.add_pattern(pattern, at)
            });
            let tests = (fields.iter().zip(pairs))
                .map(|(ty, pair)| self.compare(*ty, pair, comparers.as_deref_mut(), at));
            let tests = tests.collect::<Result<_>>()?;
            let mut inner = vec![(on_right, self.conjunction(tests, at))];
            if ctors.len() > 1 {
                let other = Pattern::Bind(self.fresh());
                inner.push((self.add_pattern(other, at), self.truth(FALSE, at)));
            }
            let right = self.add(Term::Var(right), at);
            arms.push((on_left, self.add_match(right, inner, at)));
        }
        Ok(self.add_match(scrutinee, arms, at))
    }

    fn ctors(&mut self, data: DataId, arguments: &[Ty]) -> Limited<Vec<(CtorId, Vec<Ty>)>> {
        let types = &mut self.compared;
        let ctors = types.data(data).ctors.clone().into_iter();
        ctors.map(|ctor| Ok((ctor, types.fields(ctor, arguments, &Size::INFINITE)?))).collect()
    }

    fn conjunction(&mut self, mut tests: Vec<TermId>, at: Span) -> TermId {
        let last = tests.pop().unwrap_or_else(|| self.truth(TRUE, at));
        tests.into_iter().rfold(last, |rest, test| {
            let no = self.truth(FALSE, at);
            self.branch(test, rest, no, at)
        })
    }

    fn branch(&mut self, test: TermId, yes: TermId, no: TermId, at: Span) -> TermId {
        let outcome = self.fresh();
        let arms = [(TRUE, yes), (FALSE, no)]
            .map(|(ctor, arm)| (self.add_pattern(Pattern::Construct(ctor, Vec::new()), at), arm));
        let scrutinee = self.add(Term::Var(outcome), at);
        let body = self.add_match(scrutinee, arms.into(), at);
        self.add(Term::Let(outcome, test, body), at)
    }

    fn truth(&mut self, ctor: CtorId, at: Span) -> TermId {
        self.add(Term::Construct(ctor, Vec::new()), at)
    }
}
