//! The variables that a closure or a local function keeps.

use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{GroupId, Named, Pattern, PatternId, Program, Term, TermId, Var};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// A mention of a local function counts as a mention of all that is free in its group.
#[derive(Default)]
pub struct FreeVariables {
    terms: HashMap<TermId, Rc<[Var]>>,
    groups: HashMap<GroupId, Rc<[Var]>>,
}

impl FreeVariables {
    /// In rising order.
    pub fn of_term(&mut self, program: &Program, term: TermId) -> Limited<Rc<[Var]>> {
        if !self.terms.contains_key(&term) {
            let def = &program.defs[program.defs.partition_point(|def| def.terms.end <= term)];
            self.of_group(program, def.group)?;
            let mut free = BTreeSet::new();
            self.collect(program, term, &mut free)?;
            self.terms.insert(term, free.into_iter().collect());
        }
        Ok(self.terms[&term].clone())
    }

    /// In rising order. The local groups of a def are settled together, as a least fixed point.
    pub fn of_group(&mut self, program: &Program, group: GroupId) -> Limited<Rc<[Var]>> {
        if !self.groups.contains_key(&group) {
            let def = &program.defs[program.defs.partition_point(|def| def.groups.end <= group)];
            let settled = self.settle(program, def.group + 1..def.groups.end);
            if settled.is_err() {
                def.groups.clone().for_each(|group| drop(self.groups.remove(&group)));
            }
            settled?;
            self.groups.insert(def.group, Rc::default());
        }
        Ok(self.groups[&group].clone())
    }

    fn settle(&mut self, program: &Program, groups: std::ops::Range<GroupId>) -> Limited<()> {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for group in groups.clone() {
                let mut free = BTreeSet::new();
                for member in &program.group(group).members {
                    self.collect(program, member.body, &mut free)?;
                    member.parameters.iter().for_each(|var| _ = free.remove(var));
                }
                let free: Rc<[Var]> = free.into_iter().collect();
                changed |= self.groups.insert(group, free.clone()) != Some(free);
            }
        }
        Ok(())
    }

    /// A variable is mentioned only below its one binder, so that may remove it from the whole set.
    fn collect(&self, program: &Program, term: TermId, free: &mut BTreeSet<Var>) -> Limited<()> {
        let _level = limits::descend()?;
        limits::spend(4)?;
        let (parts, mut bound) = match program.term(term) {
            Term::Var(var) => {
                free.insert(*var);
                return Ok(());
            }
            Term::Name(Named(group, _)) | Term::Recur(Named(group, _)) => {
                let kept = self.groups.get(group).map_or(&[][..], |kept| kept);
                free.extend(kept);
                return limits::spend(4 * kept.len());
            }
            Term::Numeral(_) => return Ok(()),
            Term::Succ(part, _) | Term::Uniform(part) | Term::Convert(_, part) => {
                (vec![*part], vec![])
            }
            Term::Construct(_, fields) => (fields.clone(), vec![]),
            Term::Lambda(var, body) => (vec![*body], vec![*var]),
            Term::Apply(head, arguments) => ([&[*head], &arguments[..]].concat(), vec![]),
            Term::Let(var, first, body) => (vec![*first, *body], vec![*var]),
            Term::Choice(arms) => (arms.iter().map(|arm| arm.1).collect(), vec![]),
            Term::Operate(_, left, right) => (vec![*left, *right], vec![]),
            Term::Match(scrutinee, arms, _) => {
                (arms.iter().map(|arm| arm.1).chain([*scrutinee]).collect(), vec![])
            }
        };
        if let Term::Match(_, arms, _) = program.term(term) {
            bound = bound_by(program, arms.iter().map(|arm| arm.0).collect());
        }
        parts.into_iter().try_for_each(|part| self.collect(program, part, free))?;
        bound.iter().for_each(|var| _ = free.remove(var));
        Ok(())
    }
}

fn bound_by(program: &Program, mut patterns: Vec<PatternId>) -> Vec<Var> {
    let mut bound = Vec::new();
    while let Some(pattern) = patterns.pop() {
        limits::charge(4);
        match program.pattern(pattern) {
            Pattern::Bind(var) => bound.push(*var),
            Pattern::Numeral(_) => {}
            Pattern::Succ(inner) => patterns.push(*inner),
            Pattern::Construct(_, fields) => patterns.extend(fields),
        }
    }
    bound
}
