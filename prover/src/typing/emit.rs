//! Writes a finished sketch out as steps, with each closure at its final type.

use super::Prover;
use super::failure::{CallSite, Failure, Inferred, Stop};
use super::sketch::{self, Sketch};
use mast_cert::{Instance, Recursion, Rule, State, Step, StepId, Witness};
use mast_syntax::limits;
use mast_syntax::types::{Law, Ty, Type};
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

#[derive(Default)]
pub struct Emission {
    closure_types: FxHashMap<usize, Ty>,
    /// The calls of each state of each recursion, by its letrec step.
    pub calls: FxHashMap<Option<StepId>, Vec<Vec<CallSite>>>,
}

impl Prover<'_> {
    /// The witness is left empty. `numbering` holds the states that are entered from outside.
    pub(super) fn emit_recursion(
        &mut self,
        id: usize,
        numbering: &mut Numbering,
        emission: &mut Emission,
    ) -> Inferred<(Recursion, Vec<Vec<CallSite>>)> {
        let (mut states, mut calls) = (Vec::new(), Vec::new());
        while let Some(&at) = numbering.order.get(states.len()) {
            let state = &mut self.recursions[id].states[at];
            let (signature, mut sites) =
                (state.signature.clone(), std::mem::take(&mut state.calls));
            let body = state.body.take().ok_or(Failure::Refused(
                None,
                mast_verify::kernel::Premise::Other("each state has a body"),
            ))?;
            let parameters = self.final_types(&signature.parameters, emission)?;
            let (result, body) = (
                self.final_law(&signature.result, emission)?,
                self.emit(&body, numbering, emission)?,
            );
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
        let recursion = &self.recursions[id];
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

    fn emit(
        &mut self,
        sketch: &Sketch,
        numbering: &mut Numbering,
        emission: &mut Emission,
    ) -> Inferred<StepId> {
        let _level = limits::descend()?;
        let mut premises = Vec::with_capacity(sketch.premises.len());
        for premise in &sketch.premises {
            premises.push(self.emit(premise, numbering, emission)?);
        }
        self.keep_outcomes_apart(sketch, emission)?;
        let rule = match &sketch.rule {
            sketch::Rule::Var => Rule::Var,
            sketch::Rule::Recur(instance) => Rule::Recur(numbering.of(instance)),
            sketch::Rule::Succ => Rule::Succ(premises[0]),
            sketch::Rule::Zero(size) => Rule::Zero(size.clone()),
            sketch::Rule::Closure(id) => return self.emit_closure(*id, numbering, emission),
            sketch::Rule::Sub(..) => return self.emit_sub(sketch, premises[0], emission),
            sketch::Rule::App => Rule::App(premises.remove(0), premises),
            sketch::Rule::Choice(_) => Rule::Choice(premises),
            sketch::Rule::Let(_) => Rule::Let(premises.remove(0), premises),
            sketch::Rule::Case => Rule::Case(premises.remove(0), premises),
            sketch::Rule::Letrec(id, instance) => {
                return self.emit_letrec(sketch.term, *id, instance, emission);
            }
            sketch::Rule::Cite(lemma, instance) => Rule::Cite(*lemma, instance.clone()),
            sketch::Rule::Unfold(types) => {
                Rule::Unfold(self.final_types(types, emission)?, premises[0])
            }
            sketch::Rule::Literal => Rule::Literal,
            sketch::Rule::Shift => Rule::Shift(premises[0]),
            sketch::Rule::Construct => Rule::Construct(premises),
            sketch::Rule::Operate => Rule::Operate(premises[0], premises[1]),
            sketch::Rule::Uniform(cuts) => Rule::Uniform(premises[0], cuts.clone()),
            sketch::Rule::Split(var, path, cuts) => {
                Rule::Split(*var, path.clone(), cuts.clone(), premises)
            }
        };
        Ok(self.push(sketch.term, rule))
    }

    /// Has the attempt start again, if two outcomes of a coin have become one.
    fn keep_outcomes_apart(&mut self, sketch: &Sketch, emission: &mut Emission) -> Inferred<()> {
        let (sketch::Rule::Choice(strategy) | sketch::Rule::Let(strategy)) = sketch.rule else {
            return Ok(());
        };
        if sketch.law.len() == 1 || !sketch.law.iter().any(|(_, ty)| self.holds_closure(*ty)) {
            return Ok(());
        }
        let law = self.final_law(&sketch.law, emission)?;
        let types: Vec<Ty> = law.into_iter().map(|(_, ty)| ty).collect();
        let merges = FxHashSet::from_iter(&types).len() < types.len();
        if merges && self.foreseen.insert((sketch.term, strategy), types).is_none() {
            return Err(Stop::Retry);
        }
        Ok(())
    }

    fn emit_sub(
        &mut self,
        sketch: &Sketch,
        premise: StepId,
        emission: &mut Emission,
    ) -> Inferred<StepId> {
        let sketch::Rule::Sub(facts, map) = &sketch.rule else { return Ok(premise) };
        let (found, wanted) = (
            self.final_law(&sketch.premises[0].law, emission)?,
            self.final_law(&sketch.law, emission)?,
        );
        let mut choices = Vec::new();
        if found == wanted {
            Ok(premise)
        } else if self.law_choices(&found, &wanted, map, facts, &mut choices)? {
            Ok(self.push(sketch.term, Rule::Sub(premise, wanted, choices)))
        } else {
            Err(Failure::Mismatch { term: Some(sketch.term), found, wanted }.into())
        }
    }

    fn emit_letrec(
        &mut self,
        term: u32,
        id: usize,
        instance: &Instance,
        emission: &mut Emission,
    ) -> Inferred<StepId> {
        let mut numbering = Numbering::default();
        let instance = numbering.of(instance);
        let (recursion, calls) = self.emit_recursion(id, &mut numbering, emission)?;
        let step = self.push(term, Rule::Letrec(Box::new(recursion), instance));
        emission.calls.insert(Some(step), calls);
        Ok(step)
    }

    fn emit_closure(
        &mut self,
        id: usize,
        numbering: &mut Numbering,
        emission: &mut Emission,
    ) -> Inferred<StepId> {
        let (term, ty) = (self.closures[id].term, self.closure_type(id, emission)?);
        let mut members = Vec::new();
        for (from, body) in std::mem::take(&mut self.closures[id].members) {
            let rule = Rule::Lambda(
                self.final_type(from, emission)?,
                self.emit(&body, numbering, emission)?,
            );
            members.push(self.push(term, rule));
        }
        Ok(match *self.types.get(ty) {
            Type::Reusable(_) => self.push(term, Rule::Reuse(members)),
            Type::Meet(_) => self.push(term, Rule::Meet(members)),
            _ => members[0],
        })
    }

    fn closure_type(&mut self, id: usize, emission: &mut Emission) -> Inferred<Ty> {
        if let Some(ty) = emission.closure_types.get(&id) {
            return Ok(*ty);
        }
        let closure = &self.closures[id];
        if closure.is_core() && closure.members.is_empty() {
            return Err(self.generalise(closure.term));
        }
        let arrows: Vec<_> = closure
            .members
            .iter()
            .map(|(from, body)| Type::Arrow(*from, body.law.clone()))
            .collect();
        let arrows: Vec<_> = arrows.into_iter().map(|arrow| self.types.add(arrow)).collect();
        let members = self.final_types(&arrows, emission)?;
        let ty = match members[..] {
            _ if self.closure_is_reusable(id)? => self.types.add(Type::Reusable(members)),
            [only] => only,
            _ => self.types.add(Type::Meet(members)),
        };
        emission.closure_types.insert(id, ty);
        Ok(ty)
    }

    fn final_type(&mut self, ty: Ty, emission: &mut Emission) -> Inferred<Ty> {
        if !self.holds_closure(ty) {
            return Ok(ty);
        }
        let _level = limits::descend()?;
        match self.closure_of(ty) {
            Some(id) => self.closure_type(id, emission),
            None => self
                .types
                .get(ty)
                .map(|part| self.final_type(part, emission))
                .map(|ty| self.types.add(ty)),
        }
    }

    fn final_types(&mut self, types: &[Ty], emission: &mut Emission) -> Inferred<Vec<Ty>> {
        types.iter().map(|ty| self.final_type(*ty, emission)).collect()
    }

    fn final_law(&mut self, law: &Law, emission: &mut Emission) -> Inferred<Law> {
        law.iter().map(|(p, ty)| Ok((p.clone(), self.final_type(*ty, emission)?))).collect()
    }
}
