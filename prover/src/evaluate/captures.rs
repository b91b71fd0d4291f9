//! The variables that each closure and each pending `let` keeps.
//!
//! Keeping no others is what lets states that will behave alike be equal.

use mast_syntax::term::{GroupId, Named, Pattern, PatternId, Program, Term, TermId};
use rpds::RedBlackTreeSet;
use std::cell::OnceCell;

/// A variable, or past the variables a local group, standing for what that group captured.
pub type Slot = u32;
type Slots = RedBlackTreeSet<Slot>;

/// A set, listed only if a run comes to need it: all the lists together can be quadratic.
#[derive(Default)]
struct Kept(Slots, OnceCell<Vec<Slot>>);

impl Kept {
    fn new(slots: Slots) -> Kept {
        Kept(slots, OnceCell::new())
    }

    fn list(&self) -> &[Slot] {
        self.1.get_or_init(|| self.0.iter().copied().collect())
    }
}

pub struct Captures {
    variables: Slot,
    top_level: Vec<bool>,
    of_term: Vec<Kept>,
    of_group: Vec<Option<Kept>>,
}

fn union(sets: impl IntoIterator<Item = Slots>) -> Slots {
    sets.into_iter().fold(Slots::new(), |a, b| {
        let (mut large, small) = if a.size() < b.size() { (b, a) } else { (a, b) };
        for slot in &small {
            if !large.contains(slot) {
                large.insert_mut(*slot);
            }
        }
        large
    })
}

fn without(slots: &Slots, bound: &[Slot]) -> Slots {
    bound.iter().fold(slots.clone(), |slots, slot| slots.remove(slot))
}

fn bound_by(program: &Program, pattern: PatternId) -> Vec<Slot> {
    let (mut bound, mut patterns) = (Vec::new(), vec![pattern]);
    while let Some(pattern) = patterns.pop() {
        match program.pattern(pattern) {
            Pattern::Bind(var) => bound.push(*var),
            Pattern::Numeral(_) => {}
            Pattern::Succ(inner) => patterns.push(*inner),
            Pattern::Construct(_, fields) => patterns.extend(fields),
        }
    }
    bound
}

impl Captures {
    pub fn new(program: &Program) -> Captures {
        let mut this = Captures {
            variables: program.var_spans.len() as Slot,
            top_level: vec![false; program.groups.len()],
            of_term: Vec::new(),
            of_group: program.groups.iter().map(|_| None).collect(),
        };
        program.defs.iter().for_each(|def| this.top_level[def.group as usize] = true);
        // A term comes after its parts, and a `Name` after the bodies of its group.
        let mut free = Vec::<Slots>::with_capacity(program.terms.len());
        for term in &program.terms {
            let own = this.free_in(term, program, &free);
            this.of_term.push(Kept::new(match term {
                Term::Let(var, _, body) => free[*body as usize].remove(var),
                _ => own.clone(),
            }));
            free.push(own);
        }
        this
    }

    fn free_in(&mut self, term: &Term, program: &Program, free: &[Slots]) -> Slots {
        let of = |term: &TermId| free[*term as usize].clone();
        match term {
            Term::Var(var) => Slots::new().insert(*var),
            Term::Numeral(_) => Slots::new(),
            Term::Recur(Named(group, _)) => self.slot(*group).into_iter().collect(),
            Term::Name(Named(group, _)) => {
                let Some(own) = self.slot(*group) else { return Slots::new() };
                let members = program.group(*group).members.iter();
                let bodies = members.map(|member| without(&of(&member.body), &member.parameters));
                let kept = &mut self.of_group[*group as usize];
                kept.get_or_insert_with(|| Kept::new(union(bodies).remove(&own))).0.clone()
            }
            Term::Succ(value, _) | Term::Uniform(value) | Term::Convert(_, value) => of(value),
            Term::Construct(_, fields) => union(fields.iter().map(of)),
            Term::Lambda(var, body) => of(body).remove(var),
            Term::Apply(head, arguments) => union(arguments.iter().chain([head]).map(of)),
            Term::Let(var, bound, body) => union([of(bound), of(body).remove(var)]),
            Term::Choice(arms) => union(arms.iter().map(|(_, arm)| of(arm))),
            Term::Match(scrutinee, arms, _) => {
                let arm = |(pattern, body): &_| without(&of(body), &bound_by(program, *pattern));
                union(arms.iter().map(arm).chain([of(scrutinee)]))
            }
            Term::Operate(_, left, right) => union([of(left), of(right)]),
        }
    }

    pub fn slots(&self) -> usize {
        self.variables as usize + self.top_level.len()
    }

    /// `None` for a top-level group, which captures nothing.
    pub fn slot(&self, group: GroupId) -> Option<Slot> {
        (!self.top_level[group as usize]).then_some(self.variables + group)
    }

    /// For a `let`, what its body needs besides its variable. For other terms, what is free in them.
    pub fn of_term(&self, term: TermId) -> &[Slot] {
        self.of_term[term as usize].list()
    }

    pub fn of_group(&self, group: GroupId) -> &[Slot] {
        self.of_group[group as usize].as_ref().map_or(&[], Kept::list)
    }
}
