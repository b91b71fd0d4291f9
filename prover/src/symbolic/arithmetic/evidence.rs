//! Evidence for each inequality, found when the kernel asks for it.

use super::facts::{Equation, Facts, Proof, Row, reduce_by, scale};
use super::forms::{FormExt, negative};
use super::products::Reach;
use mast_cert::symbolic::{Evidence, Factor, Form, Sort};
use mast_syntax::Num;
use mast_syntax::limits::{Limit, Limited};
use mast_verify::symbolic::logic::{Scope, Supply};
use mast_verify::symbolic::sorts::Sorts;

#[derive(Default)]
pub struct Oracle {
    pub found: Vec<Evidence>,
    /// The limit that stopped a search, if one did.
    pub limit: Option<Limit>,
    /// Each hypothesis of the last scope, with the facts up to it. Scopes mostly share a prefix.
    prefix: Vec<(Form, Facts)>,
}

impl Supply for Oracle {
    fn evidence(&mut self, sorts: &Sorts, scope: &Scope, goal: &Form) -> Option<&Evidence> {
        let signed = scope.unknowns.iter().map(|sort| *sorts.get(*sort) == Sort::Int).collect();
        let found = self.find(signed, &scope.hypotheses, goal);
        self.found.push(found.inspect_err(|limit| self.limit = Some(*limit)).ok()??);
        self.found.last()
    }
}

impl Oracle {
    pub(super) fn find(
        &mut self,
        signed: Vec<bool>,
        hypotheses: &[Form],
        goal: &Form,
    ) -> Limited<Option<Evidence>> {
        let mut facts = Facts::default();
        facts.signed = signed;
        if facts.is_evident(&goal.0) {
            return Ok(facts.combine(goal, Reach::Guided)?.map(Evidence));
        }
        let same = |(n, it): (usize, &Form)| {
            (it.varying() == goal.varying() && it.constant_term() <= goal.constant_term())
                .then_some(n as u32)
        };
        if let Some(n) = hypotheses.iter().enumerate().find_map(same) {
            return Ok(Some(Evidence(vec![(Num::ONE, vec![Factor::Hypothesis(n)])])));
        }
        let facts = self.assume(facts, hypotheses)?;
        let reduced = facts.reduce(goal)?;
        for reach in [Reach::Guided, Reach::Wide] {
            if let Some(proof) = facts.combine(&reduced, reach)? {
                return restore(&facts, hypotheses, goal, proof).map(Some);
            }
        }
        Ok(None)
    }

    fn assume(&mut self, mut facts: Facts, hypotheses: &[Form]) -> Limited<Facts> {
        let kept = self.prefix.iter().zip(hypotheses).take_while(|((old, before), new)| {
            old == *new && old.atoms().all(|it| before.is_natural(it) == facts.is_natural(it))
        });
        self.prefix.truncate(kept.count());
        if let Some((_, before)) = self.prefix.last() {
            let signed = std::mem::replace(&mut facts, before.clone()).signed;
            facts.signed = signed;
        }
        for hypothesis in &hypotheses[self.prefix.len()..] {
            facts.assume(hypothesis)?;
            self.prefix.push((hypothesis.clone(), facts.clone()));
        }
        Ok(facts)
    }
}

/// Adds the multiples of equations that make a proof exact, with no equation taken for granted.
fn restore(facts: &Facts, hypotheses: &[Form], goal: &Form, mut proof: Proof) -> Limited<Evidence> {
    if !facts.equations.is_empty() {
        let mut rest = goal.minus(&value(&proof, hypotheses)?)?;
        for (n, equation) in facts.equations.iter().enumerate().rev() {
            if rest.varying().is_empty() {
                break;
            }
            let multiple = cofactor(&reduce_by(&facts.equations[..n], &rest)?, equation)?;
            let more = multiple_of(equation, &multiple)?;
            rest = rest.minus(&value(&more, hypotheses)?)?;
            proof.extend(more);
        }
    }
    proof.retain(|(_, factors)| !factors.is_empty());
    Ok(Evidence(proof))
}

/// The quotient of the form by `atom − value`.
fn cofactor(form: &Form, Equation { atom, value, .. }: &Equation) -> Limited<Form> {
    let mut quotient = Form::ZERO;
    for (whole, c) in &form.0 {
        let Some(at) = whole.iter().position(|power| power.0 == *atom) else { continue };
        let mut rest = whole.clone();
        let degree = std::mem::take(&mut rest[at].1);
        rest.retain(|power| power.1 > 0 || power.2 != Num::ONE);
        let rest = Form(vec![(rest, c.clone())]);
        for k in 0..degree {
            let term = Form::atom(*atom).power(k)?.times(&value.power(degree - 1 - k)?)?;
            quotient = quotient.plus(&term.times(&rest)?)?;
        }
    }
    Ok(quotient)
}

/// `m·(atom − value)`. A varying `m` is `((m + 1)² − (m − 1)²) / 4`.
fn multiple_of(Equation { proofs: [above, below], .. }: &Equation, m: &Form) -> Limited<Proof> {
    match m.as_constant() {
        Some(c) if c.is_zero() => Ok(Proof::new()),
        Some(c) if c > Num::ZERO => scale(above, &c),
        Some(c) => scale(below, &negative(&c)?),
        None => {
            let mut proof = Proof::new();
            for (side, by) in [(above, 1), (below, -1)] {
                let square = Row::of(Form::ZERO, Factor::Square(m.offset(by)?));
                proof.extend(Row { form: Form::ZERO, proof: side.clone() }.times(&square)?.proof);
            }
            scale(&proof, &Num::ONE.over(&Num::int(4))?)
        }
    }
}

pub(super) fn value(proof: &Proof, hypotheses: &[Form]) -> Limited<Form> {
    let power = |base, exponent: &Form| exponent.exponential(base)?.ok_or(Limit::Digits);
    let mut terms = Vec::new();
    for (c, factors) in proof {
        let mut product = Form::constant(c.clone());
        for factor in factors {
            product = product.times(&match factor {
                Factor::Hypothesis(n) => hypotheses[*n as usize].clone(),
                Factor::Atom(atom) => Form::atom(*atom),
                Factor::Square(form) => form.times(form)?,
                Factor::Exponential(base, exponent) => power(base, exponent)?,
                Factor::Bernoulli(base, exponent) => {
                    let line = exponent.scaled(&base.minus(&Num::ONE)?)?.offset(1)?;
                    power(base, exponent)?.minus(&line)?
                }
            })?;
        }
        terms.extend(product.0);
    }
    Form::of_terms(terms)
}
