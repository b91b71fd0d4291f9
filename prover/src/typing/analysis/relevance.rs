//! Which values matter: to termination, or to a result that the caller wants to know about.
//! The rest is typed coarsely, which keeps a chain of coin flips from doubling the proof.

use super::summary::Analysis;
use super::syntax::{callee, parts};
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{Def, GroupId, Named, Pattern, Term, TermId, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Interest {
    /// The def's result matters.
    pub result: bool,
    /// A recursive function's first argument matters, as the paper counts with it.
    pub counter: bool,
}

/// The terms that each variable gets its value from.
type Sources = FxHashMap<Var, Vec<TermId>>;

pub struct Relevance {
    first: TermId,
    terms: Vec<bool>,
    vars: FxHashSet<Var>,
}

impl Relevance {
    pub fn term(&self, term: TermId) -> bool {
        self.terms[(term - self.first) as usize]
    }

    pub fn var(&self, var: Var) -> bool {
        self.vars.contains(&var)
    }
}

/// Works each def's relevance out once, when it is first asked for.
pub struct Relevances<'a> {
    pub analysis: &'a Analysis<'a>,
    known: RefCell<FxHashMap<(GroupId, Interest), Rc<Relevance>>>,
}

impl<'a> Relevances<'a> {
    pub fn new(analysis: &'a Analysis<'a>) -> Self {
        Relevances { analysis, known: RefCell::default() }
    }

    /// For the def that holds `group`.
    pub fn of(&self, group: GroupId, interest: Interest) -> Limited<Rc<Relevance>> {
        let (program, def) = (self.analysis.program, self.analysis.written_def(group));
        let key = (def.group, interest);
        if let Some(known) = self.known.borrow().get(&key) {
            return Ok(known.clone());
        }
        let _level = limits::descend()?;

        limits::spend(2 * def.terms.len())?;
        let mut found = Relevance {
            first: def.terms.start,
            terms: vec![false; def.terms.len()],
            vars: FxHashSet::default(),
        };
        let (sources, mut pending) = self.flows(def, interest)?;
        if interest.result {
            pending.extend(program.group(def.group).members.iter().map(|member| member.body));
        }
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut found.terms[(id - found.first) as usize], true) {
                continue;
            }
            match program.term(id) {
                Term::Var(var) if found.vars.insert(*var) => {
                    pending.extend(sources.get(var).into_iter().flatten())
                }
                Term::Let(_, _, body) => pending.push(*body),
                Term::Apply(head, arguments) => match callee(program, *head) {
                    Some(named) if named.0 >= def.group => pending.push(program.member(named).body),
                    Some(named) => self.push_relevant(
                        named,
                        arguments,
                        Interest { result: true, ..interest },
                        &mut pending,
                    )?,
                    None => {}
                },
                term => parts(term, |part| pending.push(part)),
            }
        }
        let found = Rc::new(found);
        self.known.borrow_mut().insert(key, found.clone());
        Ok(found)
    }

    /// Also returns the terms that always matter.
    fn flows(&self, def: &Def, interest: Interest) -> Limited<(Sources, Vec<TermId>)> {
        let program = self.analysis.program;
        let (mut sources, mut roots) = (Sources::default(), Vec::new());
        for id in def.terms.clone() {
            match program.term(id) {
                Term::Let(var, bound, _) => sources.entry(*var).or_default().push(*bound),
                Term::Match(value, arms, _) => {
                    roots.extend(
                        (arms.len() > 1
                            && arms.iter().any(|(_, arm)| self.analysis.risky[*arm as usize]))
                        .then_some(*value),
                    );
                    let mut patterns: Vec<_> = arms.iter().map(|(pattern, _)| *pattern).collect();
                    while let Some(pattern) = patterns.pop() {
                        match program.pattern(pattern) {
                            Pattern::Bind(var) => sources.entry(*var).or_default().push(*value),
                            Pattern::Succ(inner) => patterns.push(*inner),
                            Pattern::Construct(_, fields) => patterns.extend(fields),
                            Pattern::Numeral(_) => {}
                        }
                    }
                }
                Term::Apply(head, arguments) => match callee(program, *head) {
                    Some(named) if named.0 >= def.group => {
                        for (var, argument) in
                            program.member(named).parameters.iter().zip(arguments)
                        {
                            sources.entry(*var).or_default().push(*argument);
                        }
                        roots.extend(
                            (interest.counter && program.group(named.0).recursive)
                                .then_some(arguments[0]),
                        );
                    }
                    Some(named) if self.analysis.risky[id as usize] => {
                        self.push_relevant(
                            named,
                            arguments,
                            Interest { result: false, ..interest },
                            &mut roots,
                        )?;
                    }
                    Some(_) => {}
                    None => roots.extend([*head, arguments[0]]),
                },
                _ => {}
            }
        }
        Ok((sources, roots))
    }

    /// Adds the arguments that matter to an earlier def.
    fn push_relevant(
        &self,
        named: Named,
        arguments: &[TermId],
        interest: Interest,
        pending: &mut Vec<TermId>,
    ) -> Limited<()> {
        let inside = self.of(named.0, interest)?;
        let parameters = self.analysis.program.member(named).parameters.iter().zip(arguments);
        pending
            .extend(parameters.filter(|(var, _)| inside.var(**var)).map(|(_, argument)| *argument));
        Ok(())
    }
}
