//! Numerals, constructors and the operations on naturals.

use super::deriver::Deriver;
use crate::typing::draft::{Env, Inferred, Rule, Sketch, Test};
use crate::typing::failure::Failure;
use mast_syntax::term::{Op, TermId};
use mast_syntax::types::{Nat, Type, surely};
use mast_syntax::{Num, Size};
use mast_verify::kernel::Premise;
use mast_verify::kernel::progressions::{self, Stepped};

impl Deriver<'_, '_> {
    fn of_type(&mut self, term: TermId, ty: Type, rule: Rule, premises: Vec<Sketch>) -> Sketch {
        Sketch::new(term, surely(self.types.add(ty)), rule, premises)
    }

    pub(super) fn numeral(&mut self, env: &Env, term: TermId, n: &Num) -> Inferred<Sketch> {
        let exact = Nat::range(n.clone(), n.clone())?;
        if env.matters(term) && !env.strategy().is_core() {
            return Ok(self.of_type(term, Type::Nat(exact), Rule::Literal, Vec::new()));
        }
        let size = if env.matters(term) { exact.0 } else { Size::INFINITE };
        Ok(self.of_type(term, Type::Nat(Nat::below(size.clone())), Rule::Zero(size), Vec::new()))
    }

    fn natural(&mut self, env: &Env, value: TermId) -> Inferred<(Sketch, Stepped)> {
        let sketch = self.term(env, value)?;
        let natural = progressions::stepped(&self.types.get(sketch.ty()))?;
        let refusal = Failure::Refused(Some(value), Premise::Other("an operand is a natural"));
        Ok((sketch, natural.ok_or(refusal)?))
    }

    pub(super) fn succ(
        &mut self,
        env: &Env,
        term: TermId,
        value: TermId,
        k: &Num,
    ) -> Inferred<Sketch> {
        let (premise, nat) = self.natural(env, value)?;
        if !env.matters(term) || env.strategy().is_core() {
            let below = Type::Nat(Nat::below(nat.0.0.plus(k)?));
            return Ok(self.of_type(term, below, Rule::Succ, vec![premise]));
        }
        let ty = progressions::shift(&nat, k)?;
        self.follow_draw(
            env,
            term,
            Op::Add,
            [&nat.0, &Nat(Size::INFINITE, k.clone(), Some(k.clone()))],
            &ty,
        )?;
        Ok(self.of_type(term, ty, Rule::Shift, vec![premise]))
    }

    pub(super) fn construct(
        &mut self,
        env: &Env,
        term: TermId,
        ctor: u32,
        fields: &[TermId],
    ) -> Inferred<Sketch> {
        let premises =
            fields.iter().map(|field| self.term(env, *field)).collect::<Inferred<Vec<_>>>()?;
        let shape = Type::Shape(ctor, premises.iter().map(Sketch::ty).collect());
        Ok(self.of_type(term, shape, Rule::Construct, premises))
    }

    pub(super) fn operate(
        &mut self,
        env: &Env,
        term: TermId,
        op: Op,
        left: TermId,
        right: TermId,
    ) -> Inferred<Sketch> {
        let ((first, n), (second, m)) = (self.natural(env, left)?, self.natural(env, right)?);
        let ty = progressions::operate(op, &n, &m)?;
        self.follow_draw(env, term, op, [&n.0, &m.0], &ty)?;
        if env.matters(term) && !matches!(ty, Type::Shape(..)) {
            self.ask_operands(env, op, [(left, &n.0), (right, &m.0)])?;
        }
        Ok(self.of_type(term, ty, Rule::Operate, vec![first, second]))
    }

    pub(super) fn uniform(&mut self, env: &Env, term: TermId, bound: TermId) -> Inferred<Sketch> {
        let (premise, (nat, _)) = self.natural(env, bound)?;
        if env.matters(term)
            && nat.as_literal().is_none()
            && let Some(cuts) = self.every_value(env, &nat)?
        {
            self.ask(env, bound, Test { path: Vec::new(), cuts })?;
        }
        let (law, rule) = self.draw(env, term, &nat)?;
        Ok(Sketch::new(term, law, rule, vec![premise]))
    }
}
