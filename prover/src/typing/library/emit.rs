//! Writes a finished sketch out as steps, with each closure at its final type.

use crate::typing::draft::{self, Draft, Hints, Inferred, Sketch, Unwind};
use crate::typing::failure::{CallSite, Failure};
use crate::typing::types::{Subtyping, TypeTable};
use mast_cert::{Instance, Recursion, Rule, State, Step, StepId, Witness};
use mast_syntax::limits;
use mast_syntax::types::{Law, Ty, Type};
use mast_verify::kernel::Premise;
use rustc_hash::{FxHashMap, FxHashSet};

/// The states of a recursion that are reached, numbered as they are.
#[derive(Default)]
pub struct Numbering {
    pub order: Vec<usize>,
    numbers: FxHashMap<usize, u32>,
}

impl Numbering {
    pub fn of(&mut self, Instance(state, sizes): &Instance) -> Instance {
        let number = *self.numbers.entry(*state as usize).or_insert_with(|| {
            self.order.push(*state as usize);
            self.order.len() as u32 - 1
        });
        Instance(number, sizes.clone())
    }
}

/// Uses a draft up.
pub struct Emitter<'e, 't> {
    draft: &'e mut Draft,
    types: &'e mut TypeTable<'t>,
    hints: &'e Hints,
    steps: &'e mut Vec<Step>,
    closure_types: FxHashMap<usize, Ty>,
    /// The calls of each state of each recursion, by its letrec step.
    pub calls: FxHashMap<Option<StepId>, Vec<Vec<CallSite>>>,
}

impl<'e, 't> Emitter<'e, 't> {
    pub fn new(
        draft: &'e mut Draft,
        types: &'e mut TypeTable<'t>,
        hints: &'e Hints,
        steps: &'e mut Vec<Step>,
    ) -> Self {
        let (closure_types, calls) = Default::default();
        Emitter { draft, types, hints, steps, closure_types, calls }
    }

    /// The witness is left empty. `numbering` holds the states that are entered from outside.
    pub fn emit_recursion(
        &mut self,
        id: usize,
        numbering: &mut Numbering,
    ) -> Inferred<(Recursion, Vec<Vec<CallSite>>)> {
        let (mut states, mut calls) = (Vec::new(), Vec::new());
        while let Some(&at) = numbering.order.get(states.len()) {
            let state = &mut self.draft.recursions[id].states[at];
            let (signature, mut sites) =
                (state.signature.clone(), std::mem::take(&mut state.calls));
            let body = state
                .body
                .take()
                .ok_or(Failure::Refused(None, Premise::Other("each state has a body")))?;
            let parameters = self.final_types(&signature.parameters)?;
            let (result, body) = (self.final_law(&signature.result)?, self.emit(&body, numbering)?);
            states.push(State(
                signature.named.1,
                signature.variables.len() as u32,
                parameters,
                result,
                body,
            ));
            sites.retain_mut(|site| {
                numbering
                    .numbers
                    .get(&site.callee)
                    .map(|number| site.callee = *number as usize)
                    .is_some()
            });
            calls.push(sites);
        }
        let recursion = &self.draft.recursions[id];
        Ok((
            Recursion(
                recursion.group,
                recursion.outside.first,
                states,
                Witness::Layers(Vec::new()),
            ),
            calls,
        ))
    }

    fn push(&mut self, term: u32, rule: Rule) -> StepId {
        self.steps.push(Step(term, rule));
        self.steps.len() as StepId - 1
    }

    fn emit(&mut self, sketch: &Sketch, numbering: &mut Numbering) -> Inferred<StepId> {
        let _level = limits::descend()?;
        let mut premises = Vec::with_capacity(sketch.premises.len());
        for premise in &sketch.premises {
            premises.push(self.emit(premise, numbering)?);
        }
        self.keep_outcomes_apart(sketch)?;
        let rule = match &sketch.rule {
            draft::Rule::Var => Rule::Var,
            draft::Rule::Recur(instance) => Rule::Recur(numbering.of(instance)),
            draft::Rule::Succ => Rule::Succ(premises[0]),
            draft::Rule::Zero(size) => Rule::Zero(size.clone()),
            draft::Rule::Closure(id) => return self.emit_closure(*id, numbering),
            draft::Rule::Sub(..) => return self.emit_sub(sketch, premises[0]),
            draft::Rule::App => Rule::App(premises.remove(0), premises),
            draft::Rule::Choice(_) => Rule::Choice(premises),
            draft::Rule::Let(_) => Rule::Let(premises.remove(0), premises),
            draft::Rule::Case => Rule::Case(premises.remove(0), premises),
            draft::Rule::Letrec(id, instance) => {
                return self.emit_letrec(sketch.term, *id, instance);
            }
            draft::Rule::Cite(lemma, instance) => Rule::Cite(*lemma, instance.clone()),
            draft::Rule::Unfold(types) => Rule::Unfold(self.final_types(types)?, premises[0]),
            draft::Rule::Literal => Rule::Literal,
            draft::Rule::Shift => Rule::Shift(premises[0]),
            draft::Rule::Construct => Rule::Construct(premises),
            draft::Rule::Operate => Rule::Operate(premises[0], premises[1]),
            draft::Rule::Uniform(cuts) => Rule::Uniform(premises[0], cuts.clone()),
            draft::Rule::Residues(cuts, modulus) => {
                Rule::Residues(premises[0], cuts.clone(), modulus.clone())
            }
            draft::Rule::Split(var, path, cuts) => {
                Rule::Split(*var, path.clone(), cuts.clone(), premises)
            }
        };
        Ok(self.push(sketch.term, rule))
    }

    /// Has the attempt start again, if two outcomes of a coin have become one.
    fn keep_outcomes_apart(&mut self, sketch: &Sketch) -> Inferred<()> {
        let (draft::Rule::Choice(strategy) | draft::Rule::Let(strategy)) = sketch.rule else {
            return Ok(());
        };
        if sketch.law.len() == 1 || !sketch.law.iter().any(|(_, ty)| self.types.holds_closure(*ty))
        {
            return Ok(());
        }
        let law = self.final_law(&sketch.law)?;
        let types: Vec<Ty> = law.into_iter().map(|(_, ty)| ty).collect();
        let merges = FxHashSet::from_iter(&types).len() < types.len();
        if merges && self.hints.foresee(sketch.term, strategy, types) {
            return Err(Unwind::Retry);
        }
        Ok(())
    }

    fn emit_sub(&mut self, sketch: &Sketch, premise: StepId) -> Inferred<StepId> {
        let draft::Rule::Sub(floors, map) = &sketch.rule else { return Ok(premise) };
        let (found, wanted) =
            (self.final_law(&sketch.premises[0].law)?, self.final_law(&sketch.law)?);
        let mut choices = Vec::new();
        if found == wanted {
            Ok(premise)
        } else if self.types.law_choices(&found, &wanted, map, floors, &mut choices)? {
            Ok(self.push(sketch.term, Rule::Sub(premise, wanted, choices)))
        } else {
            Err(Failure::Mismatch { term: Some(sketch.term), found, wanted }.into())
        }
    }

    fn emit_letrec(&mut self, term: u32, id: usize, instance: &Instance) -> Inferred<StepId> {
        let mut numbering = Numbering::default();
        let instance = numbering.of(instance);
        let (recursion, calls) = self.emit_recursion(id, &mut numbering)?;
        let step = self.push(term, Rule::Letrec(Box::new(recursion), instance));
        self.calls.insert(Some(step), calls);
        Ok(step)
    }

    fn emit_closure(&mut self, id: usize, numbering: &mut Numbering) -> Inferred<StepId> {
        let (term, ty) = (self.draft.closures[id].term, self.closure_type(id)?);
        let mut members = Vec::new();
        for (from, body) in std::mem::take(&mut self.draft.closures[id].members) {
            let rule = Rule::Lambda(self.final_type(from)?, self.emit(&body, numbering)?);
            members.push(self.push(term, rule));
        }
        Ok(match *self.types.get(ty) {
            Type::Reusable(_) => self.push(term, Rule::Reuse(members)),
            Type::Meet(_) => self.push(term, Rule::Meet(members)),
            _ => members[0],
        })
    }

    fn closure_type(&mut self, id: usize) -> Inferred<Ty> {
        if let Some(ty) = self.closure_types.get(&id) {
            return Ok(*ty);
        }
        let closure = &self.draft.closures[id];
        if closure.is_core() && closure.members.is_empty() {
            return Err(self.hints.generalise(closure.term));
        }
        let arrows: Vec<_> = closure
            .members
            .iter()
            .map(|(from, body)| Type::Arrow(*from, body.law.clone()))
            .collect();
        let arrows: Vec<_> = arrows.into_iter().map(|arrow| self.types.add(arrow)).collect();
        let members = self.final_types(&arrows)?;
        let ty = match members[..] {
            _ if self.draft.closures.closure_is_reusable(self.types, id)? => {
                self.types.add(Type::Reusable(members))
            }
            [only] => only,
            _ => self.types.add(Type::Meet(members)),
        };
        self.closure_types.insert(id, ty);
        Ok(ty)
    }

    fn final_type(&mut self, ty: Ty) -> Inferred<Ty> {
        if !self.types.holds_closure(ty) {
            return Ok(ty);
        }
        let _level = limits::descend()?;
        match self.types.closure_of(ty) {
            Some(id) => self.closure_type(id),
            None => {
                self.types.get(ty).map(|part| self.final_type(part)).map(|ty| self.types.add(ty))
            }
        }
    }

    fn final_types(&mut self, types: &[Ty]) -> Inferred<Vec<Ty>> {
        types.iter().map(|ty| self.final_type(*ty)).collect()
    }

    fn final_law(&mut self, law: &Law) -> Inferred<Law> {
        law.iter().map(|(p, ty)| Ok((p.clone(), self.final_type(*ty)?))).collect()
    }
}
