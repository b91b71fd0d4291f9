//! The states so far, with their trees, and the one rule for citing a state.

use super::logic::Logic;
use super::machine::{Focus, Machine};
use super::values::Val;
use super::{Checked, entry, require};
use mast_cert::symbolic::{Account, Case, Chance, Citation, Form, SortId, State, StateId};
use mast_syntax::term::Var;
use mast_syntax::{Num, limits};

/// A node, as accounts and layers see it. The steps before it leave only their count of calls.
pub struct Point {
    /// What comes into scope on the edge into it.
    pub unknowns: Vec<SortId>,
    pub hypotheses: Vec<Form>,
    pub ticks: u32,
    pub kind: Kind,
    pub children: Vec<usize>,
    /// Whether it is a call within its component that no layer has cut yet.
    pub live: bool,
}

pub enum Kind {
    /// The case, and values for the unknowns of the state and of the case.
    Return(usize, Vec<Val>),
    Coin(Vec<Num>),
    /// All the cuts, from 0 to the bound.
    Draw(Vec<Form>),
    /// Some subtree is taken.
    Any,
    /// A state and the values of its unknowns, or no state for an unknown function.
    Call(Option<StateId>, Vec<Val>),
}

impl Point {
    pub fn callee(&self) -> Option<StateId> {
        if let Kind::Call(callee, _) = self.kind { callee } else { None }
    }
}

pub struct Declared<'c> {
    pub given: &'c State,
    pub component: usize,
    /// The values of its own unknowns, of its variables, and of its cases.
    pub unknowns: Vec<Val>,
    pub variables: Vec<(Var, Val)>,
    pub results: Vec<Val>,
    /// In preorder.
    pub points: Vec<Point>,
}

#[derive(Default)]
pub struct System<'c> {
    pub states: Vec<Declared<'c>>,
    /// For each component before the one at hand, whether it ends.
    pub ends: Vec<bool>,
    pub bounds: Vec<&'c Account>,
    pub lemmas: Vec<&'c Chance>,
}

/// A case of a cited state, as the citing side sees it.
pub struct Outcome<'c> {
    pub unknowns: &'c [SortId],
    pub conditions: Vec<Form>,
    pub result: Val,
    /// For the unknowns of the state and of the case.
    pub values: Vec<Val>,
}

impl<'c> Declared<'c> {
    pub fn cases(&self) -> &'c [Case] {
        &self.given.4
    }

    /// Runs `job` with just this state's unknowns and precondition in scope.
    pub fn inside<'a, T>(
        &self,
        logic: &mut Logic<'a>,
        job: impl FnOnce(&mut Logic<'a>) -> Checked<T>,
    ) -> Checked<T> {
        logic.latest = Some(self.given.0);
        logic.under(&self.given.1, &self.given.3, job)
    }

    /// The case at these values, with the next fresh unknowns for its own.
    pub fn outcome(&self, logic: &mut Logic, case: usize, values: &[Val]) -> Checked<Outcome<'c>> {
        let Case(unknowns, _, conditions) = &self.cases()[case];
        limits::spend(values.len())?;
        let values = [values, &logic.fresh(unknowns)].concat();
        let conditions = logic.forms_at(conditions, &values)?;
        let result = logic.value_at(self.results[case], &values)?;
        Ok(Outcome { unknowns, conditions, result, values })
    }

    /// Runs `job` under each case in turn.
    pub fn each_outcome(
        &self,
        logic: &mut Logic,
        values: &[Val],
        mut job: impl FnMut(&mut Logic, usize, &Outcome) -> Checked<()>,
    ) -> Checked<()> {
        (0..self.cases().len()).try_for_each(|case| {
            let outcome = self.outcome(logic, case, values)?;
            logic.under(outcome.unknowns, &outcome.conditions, |logic| job(logic, case, &outcome))
        })
    }
}

impl<'c> System<'c> {
    pub fn declare(&mut self, logic: &mut Logic, given: &'c State) -> Checked<()> {
        let State(term, sorts, variables, precondition, cases, _) = given;
        entry(&logic.program.terms, *term, "a state is of a term of the program")?;
        logic.latest = Some(*term);
        logic.sorts.check_named(sorts)?;
        let unknowns = logic.fresh(sorts);
        let (variables, results) = logic.under(sorts, &[], |logic| {
            precondition.iter().try_for_each(|form| logic.check_form(form))?;
            let variables = variables.iter().map(|(var, value)| Ok((*var, logic.read(value)?)));
            let variables = variables.collect::<Checked<_>>()?;
            let results = cases.iter().map(|Case(sorts, result, conditions)| {
                logic.sorts.check_named(sorts)?;
                logic.under(sorts, &[], |logic| {
                    conditions.iter().try_for_each(|form| logic.check_form(form))?;
                    logic.read(result)
                })
            });
            Ok((variables, results.collect::<Checked<_>>()?))
        })?;
        let (component, points) = (self.ends.len(), Vec::new());
        self.states.push(Declared { given, component, unknowns, variables, results, points });
        Ok(())
    }

    pub fn state(&self, state: StateId) -> Checked<&Declared<'c>> {
        entry(&self.states, state, "a state is of this component or of an earlier one")
    }

    /// A state of the component at hand.
    pub fn own(&self, state: StateId) -> Checked<&Declared<'c>> {
        let state = self.state(state)?;
        let own = state.component == self.ends.len();
        require(own, "an account, a lemma or a layer is about its own component").map(|()| state)
    }

    pub fn is_known_to_end(&self, state: &Declared) -> bool {
        self.ends.get(state.component) == Some(&true)
    }

    /// The term in focus is an instance of the state. Returns the values of its unknowns.
    ///
    /// ```text
    /// σ gives total values of the sorts     each variable has its value at σ     pre(σ) ≥ 0
    /// ```
    pub fn cite(
        &self,
        logic: &mut Logic,
        machine: &Machine,
        focus: Focus,
        Citation(state, given): &Citation,
    ) -> Checked<(&Declared<'c>, Vec<Val>)> {
        let state = self.state(*state)?;
        let State(term, sorts, _, precondition, ..) = state.given;
        let env = match focus {
            Focus::Term(found, env) if found == *term => env,
            _ => return Err("a cited state is of the term in focus".into()),
        };
        let values = logic.read_all(given, sorts)?;
        for (var, described) in &state.variables {
            let described = logic.value_at(*described, &values)?;
            logic.same(described, machine.lookup(env, *var)?)?;
        }
        for condition in logic.forms_at(precondition, &values)? {
            logic.show(&condition, "the precondition of a cited state holds")?;
        }
        Ok((state, values))
    }

    /// The term in focus ends, with a total value of this sort.
    pub fn cite_total(
        &self,
        logic: &mut Logic,
        machine: &Machine,
        focus: Focus,
        citation: &Citation,
        sort: SortId,
    ) -> Checked<()> {
        let (state, values) = self.cite(logic, machine, focus, citation)?;
        require(self.is_known_to_end(state), "what is total is of an earlier component that ends")?;
        state.each_outcome(logic, &values, |logic, _, outcome| logic.fit(outcome.result, sort))
    }
}
