//! The typing rules, but for recursion. `Γ | T ⊢ M : μ` reads: in context `Γ`, `M` makes the
//! recursive calls of tree `T` and has law `μ`.

use super::cases::{self, Fit};
use super::progressions::{self, Stepped};
use super::subtype::Choices;
use super::tree::Tree;
use super::{Checked, Failure, Kernel, Premise, arithmetic, mix, require};
use mast_cert::{Rule, Step, StepId};
use mast_syntax::term::{ArmIndex, Named, Op, PatternId, Term, TermId, Var};
use mast_syntax::types::{CtorId, Law, Nat, Ty, Type, surely};
use mast_syntax::{Families, Num, Size, limits};

const PREMISES: &str = "the rule has one premise for each part";

pub struct Judgement {
    pub(super) law: Law,
    pub(super) tree: Tree,
    /// The affine variables used, sorted.
    pub(super) uses: Vec<Var>,
}

impl Judgement {
    pub(super) fn plain(law: Law) -> Judgement {
        Judgement { law, tree: Tree::Stop, uses: Vec::new() }
    }

    fn is_pure(&self) -> bool {
        self.tree.is_stop() && self.uses.is_empty()
    }

    fn single(&self) -> Checked<Ty> {
        match self.law[..] {
            [(_, ty)] => Ok(ty),
            _ => Err("a value, or a function that is applied, has one type".into()),
        }
    }

    fn with_law(self, law: Law) -> Judgement {
        Judgement { law, ..self }
    }

    /// Both may run, so they share no affine variable. The law is the second one's.
    fn then(mut self, next: Judgement) -> Checked<Judgement> {
        limits::spend(self.uses.len() + next.uses.len())?;
        self.uses.extend(next.uses);
        self.uses.sort();
        require(self.uses.is_sorted_by(|a, b| a < b), Premise::AffineUsedOnce)?;
        Ok(Judgement { law: next.law, tree: Tree::both(self.tree, next.tree), uses: self.uses })
    }

    /// At most one runs, so they may share affine variables.
    fn one_of(
        branches: Vec<Judgement>,
        law: Law,
        node: impl FnOnce(Vec<Tree>) -> Tree,
    ) -> Checked<Judgement> {
        let (mut uses, mut trees) = (Vec::new(), Vec::with_capacity(branches.len()));
        for branch in branches {
            uses.extend(branch.uses);
            trees.push(branch.tree);
        }
        limits::spend(uses.len())?;
        uses.sort();
        uses.dedup();
        Ok(Judgement { law, tree: Tree::joined(trees, node), uses })
    }
}

impl Kernel<'_> {
    /// Checks that step `id`, which comes before step `user`, derives a judgement for `term`.
    pub(super) fn premise(&mut self, user: StepId, id: StepId, term: TermId) -> Checked<Judgement> {
        let _level = limits::descend()?;
        limits::spend(4)?;
        let step = self.tables.steps.get(id as usize).filter(|_| id < user);
        let Step(subject, rule) = step.ok_or("each premise is an earlier step")?;
        require(*subject == term, "each premise is about the right term")?;
        let judgement = self
            .apply(id, rule, term)
            .map_err(|failure| Failure { step: failure.step.or(Some(id)), ..failure })?;
        limits::spend(2 * judgement.law.len())?;
        self.families.add(self.types.law_families(&judgement.law));
        if let Some(conclusions) = &mut self.conclusions {
            conclusions.push((id, judgement.law.clone()));
        }
        Ok(judgement)
    }

    /// The same, with these variables bound.
    pub(super) fn premise_under(
        &mut self,
        bound: &[(Var, Ty)],
        user: StepId,
        id: StepId,
        term: TermId,
    ) -> Checked<Judgement> {
        let mark = self.context.mark();
        self.bind(bound)?;
        let mut judgement = self.premise(user, id, term)?;
        self.context.restore(mark);
        limits::spend(bound.len() * (1 + judgement.uses.len()))?;
        judgement.uses.retain(|used| bound.iter().all(|(var, _)| var != used));
        Ok(judgement)
    }

    fn bind(&mut self, bound: &[(Var, Ty)]) -> Checked<()> {
        for (var, ty) in bound {
            self.families.add(self.types.families(*ty));
            self.context.bind(*var, *ty, self.types)?;
        }
        Ok(())
    }

    fn apply(&mut self, id: StepId, rule: &Rule, term: TermId) -> Checked<Judgement> {
        match (rule, self.tables.program.term(term)) {
            (Rule::Var, Term::Var(var)) => self.var(*var),
            (Rule::Recur(instance), Term::Recur(named)) => self.recur(*named, instance),
            (Rule::Succ(premise), Term::Succ(value, k)) => self.succ(id, *premise, *value, k),
            (Rule::Zero(size), Term::Numeral(n)) => self.zero(n, size),
            (Rule::Lambda(from, premise), Term::Lambda(var, body)) => {
                self.lambda(id, &[*var], &[*from], *premise, *body)
            }
            (Rule::Sub(premise, law, choices), _) => self.sub(id, *premise, term, law, choices),
            (Rule::App(head, premises), Term::Apply(function, arguments)) => {
                self.app(id, (*head, *function), premises, arguments)
            }
            (Rule::Choice(premises), Term::Choice(arms)) => self.choice(id, premises, arms),
            (Rule::Let(first, rest), Term::Let(var, bound, body)) => {
                self.bind_outcome(id, *var, (*first, *bound), rest, *body)
            }
            (Rule::Case(first, rest), Term::Match(value, arms, index)) => {
                self.case(id, (*first, *value), rest, arms, index)
            }
            (Rule::Letrec(recursion, instance), Term::Name(named)) => {
                self.letrec(id, *named, recursion, instance)
            }
            (Rule::Cite(lemma, instance), Term::Name(named)) => self.cite(*named, *lemma, instance),
            (Rule::Unfold(types, premise), Term::Name(named)) => {
                self.unfold(id, *named, types, *premise)
            }
            (Rule::Literal, Term::Numeral(n)) => self.literal(n),
            (Rule::Shift(premise), Term::Succ(value, k)) => self.shift(id, *premise, *value, k),
            (Rule::Construct(premises), Term::Construct(ctor, fields)) => {
                self.construct(id, *ctor, premises, fields)
            }
            (_, Term::Convert(..)) => Err(Premise::NoIntegers.into()),
            (Rule::Operate(first, second), Term::Operate(op, left, right)) => {
                self.operate(id, *op, (*first, *left), (*second, *right))
            }
            (Rule::Uniform(premise, cuts), Term::Uniform(bound)) => {
                self.uniform(id, *premise, *bound, cuts)
            }
            (Rule::Residues(premise, cuts, modulus), Term::Uniform(bound)) => {
                self.residues(id, *premise, *bound, cuts, modulus)
            }
            (Rule::Split(var, path, cuts, premises), _) => {
                self.split(id, *var, path, cuts, premises, term)
            }
            (Rule::Meet(premises), _) => self.meet(id, premises, term, Type::Meet),
            (Rule::Reuse(premises), _) => self.reuse(id, premises, term),
            _ => Err("the rule is one for this form of term".into()),
        }
    }

    fn surely(&mut self, ty: Type) -> Law {
        surely(self.types.add(ty))
    }

    /// A premise whose type is a natural's.
    fn natural(&mut self, user: StepId, id: StepId, term: TermId) -> Checked<(Judgement, Stepped)> {
        let judgement = self.premise(user, id, term)?;
        let natural = progressions::stepped(&self.types.get(judgement.single()?))?;
        Ok((judgement, natural.ok_or("an operand is a natural")?))
    }

    /// `Γ, x : σ | stop ⊢ x : σ`
    fn var(&mut self, var: Var) -> Checked<Judgement> {
        let ty = self.context.get(var).ok_or("the variable is in scope")?;
        let uses = if self.types.is_affine(ty) { vec![var] } else { Vec::new() };
        Ok(Judgement { law: surely(ty), tree: Tree::Stop, uses })
    }

    /// `Γ | stop ⊢ n : Nat^s`, if `n + 1 ≤ s`
    fn zero(&mut self, n: &Num, size: &Size) -> Checked<Judgement> {
        require(size.is_well_formed(), "each size is well formed")?;
        require(
            self.size_at_most(&Size::constant(n.plus(&Num::ONE)?), size)?,
            "a numeral is below its size",
        )?;
        Ok(Judgement::plain(surely(self.types.nat(size.clone()))))
    }

    /// `V : Nat^s ⟹ V + k : Nat^(s+k)`
    fn succ(&mut self, id: StepId, premise: StepId, value: TermId, k: &Num) -> Checked<Judgement> {
        let (judgement, (nat, _)) = self.natural(id, premise, value)?;
        Ok(judgement.with_law(surely(self.types.nat(nat.0.plus(k)?))))
    }

    /// `Γ, x : σ | T ⊢ M : μ ⟹ Γ | T ⊢ λx. M : σ → μ`, once for each variable
    fn lambda(
        &mut self,
        id: StepId,
        vars: &[Var],
        types: &[Ty],
        premise: StepId,
        body: TermId,
    ) -> Checked<Judgement> {
        require(vars.len() == types.len(), "each parameter has one type")?;
        let types = self.given_types(types)?;
        let bound: Vec<_> = vars.iter().copied().zip(types.iter().copied()).collect();
        let judgement = self.premise_under(&bound, id, premise, body)?;
        Ok(Judgement { law: self.types.curried(&types, judgement.law), ..judgement })
    }

    /// A name stands for its value, `λ parameters. body`.
    fn unfold(
        &mut self,
        id: StepId,
        named: Named,
        types: &[Ty],
        premise: StepId,
    ) -> Checked<Judgement> {
        let member = self.tables.program.member(named);
        self.lambda(id, &member.parameters, types, premise, member.body)
    }

    /// `M : μ, μ ≤ ν ⟹ M : ν`
    fn sub(
        &mut self,
        id: StepId,
        premise: StepId,
        term: TermId,
        law: &Law,
        choices: &[u32],
    ) -> Checked<Judgement> {
        let (judgement, law) = (self.premise(id, premise, term)?, self.given_law(law)?);
        Choices::using(choices, |choices| self.sublaw(&judgement.law, &law, choices))?;
        Ok(judgement.with_law(law))
    }

    /// `Γ, Δ | T ⊢ V : σ → μ` and `Γ, Ξ | U ⊢ W : σ ⟹ Γ, Δ, Ξ | both(T, U) ⊢ V W : μ`, once for
    /// each argument
    fn app(
        &mut self,
        id: StepId,
        head: (StepId, TermId),
        premises: &[StepId],
        arguments: &[TermId],
    ) -> Checked<Judgement> {
        require(premises.len() == arguments.len(), PREMISES)?;
        let mut judgement = self.premise(id, head.0, head.1)?;
        for (premise, argument) in premises.iter().zip(arguments) {
            let Type::Arrow(from, to) = &*self.types.get(judgement.single()?) else {
                return Err("what is applied has an arrow type".into());
            };
            let argument = self.premise(id, *premise, *argument)?;
            require(argument.single()? == *from, "the argument has the parameter's type")?;
            judgement = judgement.then(argument.with_law(to.clone()))?;
        }
        Ok(judgement)
    }

    /// `T_i ⊢ M_i : μ_i ⟹ chance(p_i: T_i) ⊢ ⊕ p_i·M_i : Σ p_i·μ_i`
    fn choice(
        &mut self,
        id: StepId,
        premises: &[StepId],
        arms: &[(Num, TermId)],
    ) -> Checked<Judgement> {
        require(premises.len() == arms.len(), PREMISES)?;
        let mut branches = Vec::with_capacity(arms.len());
        for (premise, (_, arm)) in premises.iter().zip(arms) {
            branches.push(self.premise(id, *premise, *arm)?);
        }
        let weights: Vec<_> = arms.iter().map(|(p, _)| p.clone()).collect();
        let law = mix(weights.iter().zip(branches.iter().map(|branch| &branch.law)))?;
        Judgement::one_of(branches, law, |trees| Tree::Chance(weights, trees))
    }

    /// ```text
    /// Γ, Δ | T ⊢ M : { σ_i^p_i }      Γ, Ξ, x : σ_i | U_i ⊢ N : μ_i
    /// ──────────────────────────────────────────────────────────────────
    /// Γ, Δ, Ξ | both(T, chance(p_i: U_i)) ⊢ let x = M in N : Σ p_i·μ_i
    /// ```
    /// The node is `chance` if `T` is `stop` and `Δ` is empty, and an outcome otherwise.
    fn bind_outcome(
        &mut self,
        id: StepId,
        var: Var,
        bound: (StepId, TermId),
        rest: &[StepId],
        body: TermId,
    ) -> Checked<Judgement> {
        let first = self.premise(id, bound.0, bound.1)?;
        require(rest.len() == first.law.len(), PREMISES)?;
        let mut branches = Vec::with_capacity(rest.len());
        for (premise, (_, ty)) in rest.iter().zip(&first.law) {
            branches.push(self.premise_under(&[(var, *ty)], id, *premise, body)?);
        }
        let weights: Vec<_> = first.law.iter().map(|(p, _)| p.clone()).collect();
        let law = mix(weights.iter().zip(branches.iter().map(|branch| &branch.law)))?;
        let node = if first.is_pure() { Tree::Chance } else { Tree::Outcome };
        let second = Judgement::one_of(branches, law, |trees| node(weights, trees))?;
        first.then(second)
    }

    /// ```text
    /// Γ, Δ | T ⊢ V : σ      Γ, Ξ, (what P_i binds in σ) | U_i ⊢ M_i : μ
    /// ─────────────────────────────────────────────────────────────────
    ///       Γ, Δ, Ξ | both(T, any(U_i)) ⊢ match V { P_i → M_i } : μ
    /// ```
    /// for each arm that fits some value of `σ`, up to the first that fits all.
    fn case(
        &mut self,
        id: StepId,
        value: (StepId, TermId),
        rest: &[StepId],
        arms: &[(PatternId, TermId)],
        index: &ArmIndex,
    ) -> Checked<Judgement> {
        let first = self.premise(id, value.0, value.1)?;
        let ty = first.single()?;
        let (mut premises, mut branches) =
            (rest.iter(), Vec::with_capacity(arms.len().min(rest.len())));
        for (pattern, arm) in &arms[cases::first_arm(ty, index, self.types)..] {
            let mut bound = Vec::new();
            let fit = cases::fit(self.tables.program, *pattern, ty, self.types, &mut bound)?;
            if fit != Fit::None {
                branches.push(self.premise_under(
                    &bound,
                    id,
                    *premises.next().ok_or(PREMISES)?,
                    *arm,
                )?);
            }
            if fit == Fit::All {
                break;
            }
        }
        require(premises.len() == 0, PREMISES)?;
        first.then(self.any(branches)?)
    }

    /// `Γ, x : σ_i | T_i ⊢ M : μ ⟹ Γ, x : σ | any(T_i) ⊢ M : μ`, where the `σ_i` cover `σ`
    fn split(
        &mut self,
        id: StepId,
        var: Var,
        path: &[u32],
        cuts: &[Num],
        premises: &[StepId],
        term: TermId,
    ) -> Checked<Judgement> {
        self.families.add(Families::SPLIT);
        let parts = cases::split(
            self.context.get(var).ok_or("the variable is in scope")?,
            path,
            cuts,
            self.types,
        )?;
        require(premises.len() == parts.len(), PREMISES)?;
        let mut branches = Vec::with_capacity(parts.len());
        for (premise, part) in premises.iter().zip(parts) {
            // Not `premise_under`: a use of the variable is a use outside the split too.
            let mark = self.context.mark();
            self.bind(&[(var, part)])?;
            branches.push(self.premise(id, *premise, term)?);
            self.context.restore(mark);
        }
        self.any(branches)
    }

    /// With no branch at all the term is never run, and has the empty type.
    fn any(&mut self, branches: Vec<Judgement>) -> Checked<Judgement> {
        let law = branches
            .first()
            .map_or_else(|| self.surely(Type::Union(Vec::new())), |branch| branch.law.clone());
        require(branches.iter().all(|branch| branch.law == law), "all branches have the same law")?;
        Judgement::one_of(branches, law, Tree::Any)
    }

    /// `n : n..n`
    fn literal(&mut self, n: &Num) -> Checked<Judgement> {
        Ok(Judgement::plain(self.surely(Type::Nat(Nat::range(n.clone(), n.clone())?))))
    }

    /// Succ, moving the range too.
    fn shift(&mut self, id: StepId, premise: StepId, value: TermId, k: &Num) -> Checked<Judgement> {
        let (judgement, nat) = self.natural(id, premise, value)?;
        Ok(judgement.with_law(self.surely(progressions::shift(&nat, k)?)))
    }

    /// `T_i ⊢ V_i : σ_i ⟹ both(T_i) ⊢ C V_1 … V_n : C σ_1 … σ_n`
    fn construct(
        &mut self,
        id: StepId,
        ctor: CtorId,
        premises: &[StepId],
        fields: &[TermId],
    ) -> Checked<Judgement> {
        require(premises.len() == fields.len(), PREMISES)?;
        let (mut judgement, mut types, mut trees) =
            (Judgement::plain(Law::new()), Vec::new(), Vec::new());
        for (premise, field) in premises.iter().zip(fields) {
            let Judgement { law, tree, uses } = self.premise(id, *premise, *field)?;
            judgement = judgement.then(Judgement { law, tree: Tree::Stop, uses })?;
            types.push(judgement.single()?);
            trees.extend((!tree.is_stop()).then_some(tree));
        }
        Ok(Judgement {
            law: self.surely(Type::Shape(ctor, types)),
            tree: Tree::joined(trees, Tree::Both),
            ..judgement
        })
    }

    fn operate(
        &mut self,
        id: StepId,
        op: Op,
        left: (StepId, TermId),
        right: (StepId, TermId),
    ) -> Checked<Judgement> {
        self.families.add(Families::RANGES);
        let ((first, n), (second, m)) =
            (self.natural(id, left.0, left.1)?, self.natural(id, right.0, right.1)?);
        Ok(first.then(second)?.with_law(self.surely(progressions::operate(op, &n, &m)?)))
    }

    fn uniform(
        &mut self,
        id: StepId,
        premise: StepId,
        bound: TermId,
        cuts: &[Num],
    ) -> Checked<Judgement> {
        self.families.add(Families::RANGES);
        let (judgement, (n, _)) = self.natural(id, premise, bound)?;
        let law = arithmetic::uniform(&n, cuts)?
            .into_iter()
            .map(|(p, nat)| (p, self.types.add(Type::Nat(nat))));
        Ok(judgement.with_law(law.collect()))
    }

    fn residues(
        &mut self,
        id: StepId,
        premise: StepId,
        bound: TermId,
        cuts: &[Num],
        modulus: &Num,
    ) -> Checked<Judgement> {
        self.families.add(Families::RESIDUES);
        let (judgement, (n, _)) = self.natural(id, premise, bound)?;
        let law = progressions::residues(&n, cuts, modulus)?.into_iter();
        Ok(judgement.with_law(law.map(|(p, ty)| (p, self.types.add(ty))).collect()))
    }

    /// `T_i ⊢ V : σ_i ⟹ any(T_i) ⊢ V : σ_1 & … & σ_n`
    fn meet(
        &mut self,
        id: StepId,
        premises: &[StepId],
        term: TermId,
        form: fn(Vec<Ty>) -> Type,
    ) -> Checked<Judgement> {
        require(self.tables.program.term(term).is_value(), "only a value has several types")?;
        let members = premises
            .iter()
            .map(|premise| self.premise(id, *premise, term))
            .collect::<Checked<Vec<_>>>()?;
        let law = self.surely(form(members.iter().map(Judgement::single).collect::<Checked<_>>()?));
        Judgement::one_of(members, law, Tree::Any)
    }

    /// `stop ⊢ V : σ_i`, using no affine variable `⟹ stop ⊢ V : !{σ_1, …, σ_n}`
    fn reuse(&mut self, id: StepId, premises: &[StepId], term: TermId) -> Checked<Judgement> {
        let judgement = self.meet(id, premises, term, Type::Reusable)?;
        require(judgement.tree.is_stop(), Premise::ReusableMakesNoCall)?;
        require(judgement.uses.is_empty(), Premise::ReusableCapturesNoAffine).map(|()| judgement)
    }
}
