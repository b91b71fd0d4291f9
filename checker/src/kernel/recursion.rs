//! The rules for named functions: letrec, Var' and the citing of lemmas.

use super::context::guaranteed;
use super::subtype::Choices;
use super::tree::{self, Tree};
use super::{Checked, Judgement, Kernel, Premise, layers, require, walk};
use mast_cert::{Instance, Proof, Recursion, State, StepId, Witness};
use mast_syntax::term::{GroupId, Named};
use mast_syntax::types::{Law, Ty, Type};
use mast_syntax::{Claim, Families, Form, Num, Size, SizeVar, limits};
use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

/// A state's type, for all values of its variables.
#[derive(Clone, Debug)]
pub struct Signature {
    pub named: Named,
    pub variables: Range<SizeVar>,
    pub parameters: Vec<Ty>,
    pub result: Law,
}

#[derive(Clone)]
pub struct Lemma {
    pub states: Rc<[Signature]>,
    pub families: Families,
}

/// What a recursion's witness has to show: that these trees make finitely many calls.
#[derive(Clone)]
pub struct Obligation {
    /// The letrec step, or `None` for the lemma itself.
    pub step: Option<StepId>,
    pub states: Rc<[Signature]>,
    pub trees: Vec<Tree>,
    /// Whether the one state has the type that the paper's letrec asks for.
    pub paper_form: bool,
}

impl Obligation {
    /// Returns the families that the witness takes.
    pub fn discharge(self, witness: &Witness) -> Checked<Families> {
        let variables: Vec<_> = self.states.iter().map(|state| state.variables.clone()).collect();
        match witness {
            Witness::Walk(drift, automaton) => {
                require(self.paper_form, "a sized walk has one state, of type Nat^(i+1) → ν")?;
                let walk = walk::flatten(&self.trees[0], variables[0].start)?;
                walk::check_drift(&walk, drift)?;
                walk::check_automaton(&walk, automaton).map(|()| Families::NONE)
            }
            Witness::Layers(all) => {
                layers::check(self.trees, &variables, all)?;
                Ok(if all.is_empty() { Families::NONE } else { Families::LAYERS })
            }
        }
    }
}

impl Kernel<'_> {
    /// Checks a recursion in the empty context. It is a lemma once its obligations are discharged.
    pub fn derive(&mut self, recursion: &Recursion) -> Checked<(Lemma, Vec<Obligation>)> {
        let states = self.states(None, recursion)?;
        Ok((Lemma { states, families: self.families }, std::mem::take(&mut self.obligations)))
    }

    /// Checks that a lemma gives the claimed def a subtype of the claimed type.
    pub fn claim(
        mut self,
        claim: &Claim,
        Proof(lemma, instance, choices): &Proof,
    ) -> Checked<Families> {
        let derived = self.cite(claim.def, *lemma, instance)?.law;
        Choices::using(choices, |choices| self.sublaw(&derived, &claim.law, choices))?;
        self.families.add(self.types.law_families(&derived));
        self.families.add(self.types.law_families(&claim.stated));
        Ok(self.families)
    }

    pub(super) fn cite(
        &mut self,
        named: Named,
        lemma: u32,
        instance: &Instance,
    ) -> Checked<Judgement> {
        let lemma =
            self.tables.lemmas.get(lemma as usize).ok_or("a cited lemma is an earlier one")?;
        self.families.add(lemma.families);
        self.instantiate(named, &lemma.states, instance).map(Judgement::plain)
    }

    /// Var': `Γ | call(q, s) ⊢ f : τ_q[s/i]`, where `q` is a state of `f` in the innermost letrec
    pub(super) fn recur(&mut self, named: Named, instance: &Instance) -> Checked<Judgement> {
        let innermost = self.recursion.clone().filter(|(group, _)| *group == named.0);
        let (_, states) = innermost.ok_or(Premise::InnermostLetrec)?;
        let law = self.instantiate(named, &states, instance)?;
        Ok(Judgement { law, tree: Tree::Call(instance.0, instance.1.clone()), uses: Vec::new() })
    }

    /// ```text
    /// for each state q = (f, i, σ_1 … σ_n → μ), where f is λx_1 … x_n. M:
    ///     Γ, x_1 : σ_1, …, x_n : σ_n | T_q ⊢ M : μ, using no affine variable of Γ
    ///     i is fresh for Γ, anchored in the σ, under no arrow in them, and positive in μ
    /// the trees T_q make finitely many calls, almost surely
    /// ─────────────────────────────────────────────────────────────────────────────────
    ///                     Γ | stop ⊢ f : (σ_1 … σ_n → μ)[s/i]
    /// ```
    pub(super) fn letrec(
        &mut self,
        id: StepId,
        named: Named,
        recursion: &Recursion,
        instance: &Instance,
    ) -> Checked<Judgement> {
        let states = self.states(Some(id), recursion)?;
        self.instantiate(named, &states, instance).map(Judgement::plain)
    }

    fn states(
        &mut self,
        step: Option<StepId>,
        Recursion(group, first, given, _): &Recursion,
    ) -> Checked<Rc<[Signature]>> {
        require(!given.is_empty(), "a letrec has a state")?;
        require(
            u64::from(*first) >= self.context.ceiling(),
            "a letrec's size variables are fresh for Γ",
        )?;
        let states: Rc<[_]> = given
            .iter()
            .map(|state| self.signature(*group, *first, state))
            .collect::<Checked<_>>()?;
        let outer = self.recursion.replace((*group, states.clone()));
        let mut trees = Vec::with_capacity(given.len());
        for (state, State(.., premise)) in states.iter().zip(given) {
            let member = self.tables.program.member(state.named);
            let bound: Vec<_> =
                member.parameters.iter().copied().zip(state.parameters.iter().copied()).collect();
            let body =
                self.premise_under(&bound, step.unwrap_or(StepId::MAX), *premise, member.body)?;
            require(body.law == state.result, "a state's body has the state's result")?;
            require(body.uses.is_empty(), Premise::LetrecCapturesNoAffine)?;
            trees.push(body.tree);
        }
        self.recursion = outer;
        let branches = trees.iter().any(Tree::branches);
        self.families.add_if(branches, Families::BRANCHING);
        trees.iter_mut().for_each(|tree| tree::settle(tree, branches));
        let paper_form = self.has_paper_form(&states);
        self.obligations.push(Obligation { step, states: states.clone(), trees, paper_form });
        Ok(states)
    }

    fn has_paper_form(&mut self, states: &[Signature]) -> bool {
        let [Signature { variables, parameters, .. }] = states else { return false };
        let counter = self.types.nat(Size::variable(variables.start, 1));
        let independent = |ty: &Ty| self.types.ceiling(*ty) <= variables.start.into();
        variables.len() == 1
            && parameters
                .split_first()
                .is_some_and(|(first, rest)| *first == counter && rest.iter().all(independent))
    }

    fn signature(
        &mut self,
        group: GroupId,
        first: SizeVar,
        State(member, count, parameters, result, _): &State,
    ) -> Checked<Signature> {
        limits::spend(16)?;
        let written = self
            .tables
            .program
            .groups
            .get(group as usize)
            .and_then(|group| group.members.get(*member as usize));
        require(
            written.ok_or("a state is of a member of a group")?.parameters.len()
                == parameters.len(),
            "each parameter has one type",
        )?;
        let (parameters, result) = (self.given_types(parameters)?, self.given_law(result)?);
        let end = first.checked_add(*count).ok_or(OWN_VARIABLES)?;
        let mut mentioned = parameters.iter().chain(result.iter().map(|(_, ty)| ty));
        require(mentioned.all(|ty| self.types.ceiling(*ty) <= end.into()), OWN_VARIABLES)?;
        // An argument below `i + c`, with `c ≤ 1`, exists only if `i ≥ 0`. So a call may give `i`
        // any size: at a negative one the body never runs.
        let mut anchored = BTreeSet::new();
        for parameter in &parameters {
            require(
                self.polarity(*parameter, first, None)?,
                "a state's size variables are under no arrow in a parameter",
            )?;
            guaranteed(*parameter, self.types, &mut |Form(constant, terms), _| {
                if let [(v, a)] = &terms[..]
                    && (*v >= first && *a == Num::ONE && *constant <= Num::ONE)
                {
                    anchored.insert(*v);
                }
                Ok(())
            })?;
        }
        require(
            anchored.len() == *count as usize,
            "each size variable of a state is anchored in a parameter",
        )?;
        for (_, outcome) in &result {
            require(
                self.polarity(*outcome, first, Some(true))?,
                "a state's size variables are positive in its result",
            )?;
        }
        Ok(Signature { named: Named(group, *member), variables: first..end, parameters, result })
    }

    /// Whether the variables from `first` up occur only positively in `ty` (`Some(true)`), only
    /// negatively (`Some(false)`), or only outside functions (`None`).
    fn polarity(&self, ty: Ty, first: SizeVar, positive: Option<bool>) -> Checked<bool> {
        let _level = limits::descend()?;
        if self.types.ceiling(ty) <= first.into() {
            return Ok(true);
        }
        let ty = self.types.get(ty);
        let own = ty.size().and_then(|size| size.terms().last()).is_some_and(|(v, _)| *v >= first);
        let function = matches!(*ty, Type::Arrow(..) | Type::Meet(_) | Type::Reusable(_));
        let mut holds = positive.map_or(!function, |positive| positive || !own);
        for (n, part) in ty.parts().into_iter().enumerate() {
            let flips = n == 0 && matches!(*ty, Type::Arrow(..));
            holds =
                holds && self.polarity(part, first, positive.map(|positive| positive != flips))?;
        }
        Ok(holds)
    }

    fn instantiate(
        &mut self,
        named: Named,
        states: &[Signature],
        Instance(state, sizes): &Instance,
    ) -> Checked<Law> {
        let state = states
            .get(*state as usize)
            .filter(|state| state.named == named)
            .ok_or("the state is one of the named function")?;
        require(sizes.len() == state.variables.len(), "each size variable is given one size")?;
        limits::spend(
            state.result.len() + sizes.iter().map(|size| 4 + size.terms().len()).sum::<usize>(),
        )?;
        require(sizes.iter().all(Size::is_well_formed), "each size is well formed")?;
        let mut substitute = |ty: &Ty| self.types.substitute(*ty, state.variables.start, sizes);
        let parameters =
            state.parameters.iter().map(&mut substitute).collect::<Result<Vec<_>, _>>()?;
        let result = state
            .result
            .iter()
            .map(|(p, ty)| Ok((p.clone(), substitute(ty)?)))
            .collect::<Checked<_>>()?;
        Ok(self.types.curried(&parameters, result))
    }
}

const OWN_VARIABLES: &str = "a state mentions only its own and enclosing size variables";
