//! What is in scope, and the one way to show an inequality there.

use super::free::FreeVariables;
use super::sorts::Sorts;
use super::trace::Trace;
use super::values::Values;
use super::{Checked, Fault, entry, require};
use mast_cert::symbolic::{Atom, Evidence, Factor, Form, Sort, SortId};
use mast_syntax::term::{Program, TermId};
use mast_syntax::{Num, limits};

/// The sort of each unknown, and forms that are `≥ 0`.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub unknowns: Vec<SortId>,
    pub hypotheses: Vec<Form>,
}

/// Where evidence comes from. The verifier reads the certificate's; the prover looks for it.
pub trait Supply {
    fn evidence(&mut self, sorts: &Sorts, scope: &Scope, goal: &Form) -> Option<&Evidence>;
}

impl Supply for std::slice::Iter<'_, Evidence> {
    fn evidence(&mut self, _: &Sorts, _: &Scope, _: &Form) -> Option<&Evidence> {
        self.next()
    }
}

pub struct Logic<'a> {
    pub program: &'a Program,
    pub free: &'a mut FreeVariables,
    pub sorts: Sorts<'a>,
    pub values: Values,
    pub scope: Scope,
    supply: &'a mut dyn Supply,
    /// The term last looked at, to give a fault its place.
    pub latest: Option<TermId>,
    pub trace: Option<Trace>,
}

impl<'a> Logic<'a> {
    pub fn new(
        program: &'a Program,
        free: &'a mut FreeVariables,
        sorts: Sorts<'a>,
        supply: &'a mut dyn Supply,
    ) -> Self {
        let (values, scope) = Default::default();
        Logic { program, free, sorts, values, scope, supply, latest: None, trace: None }
    }

    /// Runs `job` with more unknowns and hypotheses in scope.
    pub fn under<T>(
        &mut self,
        unknowns: &[SortId],
        hypotheses: &[Form],
        job: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let _level = limits::descend()?;
        limits::spend(4 + unknowns.len() + hypotheses.iter().map(Form::size).sum::<usize>())?;
        let marks = (self.scope.unknowns.len(), self.scope.hypotheses.len());
        self.scope.unknowns.extend(unknowns);
        self.scope.hypotheses.extend_from_slice(hypotheses);
        let outcome = job(self);
        self.scope.unknowns.truncate(marks.0);
        self.scope.hypotheses.truncate(marks.1);
        outcome
    }

    /// Every form that the certificate gives passes through here.
    pub fn check_form(&self, form: &Form) -> Checked<()> {
        check_form(&self.sorts, &self.scope, form)
    }

    pub fn check_integer(&self, form: &Form) -> Checked<()> {
        self.check_form(form)?;
        require(form.is_integer(), "a value, a cut or a test is an integer form")
    }

    /// `goal ≥ 0`. A constant that is not negative takes no evidence; anything else takes one.
    ///
    /// ```text
    /// each c > 0     goal − Σ c·Π factor  is a constant ≥ 0
    /// ```
    pub fn show(&mut self, goal: &Form, premise: &'static str) -> Checked<()> {
        let holds = |form: &Form| form.as_constant().is_some_and(|c| c >= Num::ZERO);
        if holds(goal) {
            return Ok(());
        }
        let unshown = Fault::Unshown(premise);
        let Evidence(terms) =
            self.supply.evidence(&self.sorts, &self.scope, goal).ok_or(unshown)?;
        let mut parts = vec![(Num::ONE, goal.clone())];
        for (c, factors) in terms {
            require(*c > Num::ZERO, "each multiple in evidence is positive")?;
            let mut factors = factors.iter().map(|it| factor(&self.sorts, &self.scope, it));
            let first = factors.next().ok_or("each product in evidence has a factor")??;
            let product = factors.try_fold(first, |all, next| Checked::Ok(all.times(&next?)?))?;
            parts.push((Num::ZERO.minus(c)?, product));
        }
        let rest = Form::combination(parts.iter().map(|(c, form)| (c.clone(), form)))?;
        if holds(&rest) { Ok(()) } else { Err(unshown) }
    }

    /// `low ≤ high`
    pub fn at_most(&mut self, low: &Form, high: &Form, premise: &'static str) -> Checked<()> {
        limits::spend(low.size())?;
        if low == high { Ok(()) } else { self.show(&high.minus(low)?, premise) }
    }

    pub fn equal(&mut self, a: &Form, b: &Form, premise: &'static str) -> Checked<()> {
        self.at_most(a, b, premise)?;
        self.at_most(b, a, premise)
    }

    pub fn absurd(&mut self) -> Checked<()> {
        self.show(&Form::int(-1), "the hypotheses contradict each other")
    }
}

fn check_form(sorts: &Sorts, scope: &Scope, form: &Form) -> Checked<()> {
    limits::spend(2 * form.size())?;
    require(form.is_normal(), "a form is in normal form")?;
    form.powers().try_for_each(|power| atom_sort(sorts, scope, power.0).map(drop))
}

/// The sort of the atom's unknown.
fn atom_sort(sorts: &Sorts, scope: &Scope, Atom(unknown, measure): Atom) -> Checked<SortId> {
    let sort = *entry(&scope.unknowns, unknown, "each unknown is in scope")?;
    let fits = match measure {
        Some(measure) => entry(sorts.measures, measure, "a measure is declared")?.0 == sort,
        None => sorts.is_number(sort),
    };
    require(fits, "an atom is a number, or a measure of its unknown's sort").map(|()| sort)
}

fn factor(sorts: &Sorts, scope: &Scope, factor: &Factor) -> Checked<Form> {
    let exponential = |base: &Num, exponent: &Form| {
        check_form(sorts, scope, exponent)?;
        require(*base > Num::ZERO, "a base is positive")?;
        Checked::Ok(exponent.exponential(base)?.ok_or("an exponent is a linear integer form")?)
    };
    Ok(match factor {
        Factor::Hypothesis(n) => {
            let hypothesis = entry(&scope.hypotheses, *n, "each hypothesis is in scope")?;
            limits::spend(hypothesis.size())?;
            hypothesis.clone()
        }
        Factor::Atom(atom) => {
            let signed = *sorts.get(atom_sort(sorts, scope, *atom)?) == Sort::Int;
            require(!signed, "an atom that is a factor is a natural or a measure")?;
            Form::atom(*atom)
        }
        Factor::Square(form) => {
            check_form(sorts, scope, form)?;
            form.times(form)?
        }
        Factor::Exponential(base, exponent) => exponential(base, exponent)?,
        Factor::Bernoulli(base, exponent) => {
            let power = exponential(base, exponent)?.offset(-1)?;
            Form::combination([(Num::ONE, &power), (Num::ONE.minus(base)?, exponent)])?
        }
    })
}
