//! Unknowns are named after the variables whose values they are.

use super::Notation;
use mast_cert::symbolic::{Atom, Form, Piece, Sort, SortId, State, Unknown};
use mast_syntax::term::Var;
use rustc_hash::FxHashMap;

/// A name for each unknown in scope. No two are the same.
#[derive(Clone, Default)]
pub struct Names {
    unknowns: Vec<Entry>,
    /// How many of them are a state's own.
    pub(super) own: usize,
    /// How many unknowns in scope wished for each name.
    wishes: FxHashMap<String, usize>,
}

#[derive(Clone)]
struct Entry {
    wish: String,
    name: String,
    sort: SortId,
    signed: bool,
}

impl Names {
    pub fn count(&self) -> usize {
        self.unknowns.len()
    }

    /// Takes all but the first `count` out of scope.
    pub fn truncate(&mut self, count: usize) {
        for entry in self.unknowns.drain(count..) {
            self.wishes.entry(entry.wish).and_modify(|wishes| *wishes -= 1);
        }
    }

    pub fn of(&self, unknown: Unknown) -> String {
        self.unknowns.get(unknown as usize).map_or(format!("?{unknown}"), |it| it.name.clone())
    }

    pub fn sort(&self, unknown: Unknown) -> SortId {
        self.unknowns[unknown as usize].sort
    }

    pub fn may_be_negative(&self, Atom(unknown, _): Atom) -> bool {
        self.unknowns.get(unknown as usize).is_none_or(|it| it.signed)
    }
}

/// The unknown that a form is, with nothing done to it.
pub fn bare_unknown(form: &Form) -> Option<Unknown> {
    let Atom(unknown, _) = form.powers().next()?.0;
    (*form == Form::atom(Atom(unknown, None))).then_some(unknown)
}

pub fn unknown_in(piece: &Piece) -> Option<Unknown> {
    match piece {
        Piece::Unknown(unknown) => Some(*unknown),
        Piece::Number(form) => bare_unknown(form),
        Piece::Construct(_) | Piece::Closure(_) => None,
    }
}

impl Notation<'_> {
    /// Brings the next unknown into scope. A name that is taken gets primes, or a number.
    pub fn bind(&self, names: &mut Names, sort: SortId, wish: &str) {
        let (stem, primes) = (wish.trim_end_matches('\''), wish.matches('\'').count());
        let earlier = names.wishes.entry(stem.to_owned()).or_default();
        let taken = |name: &str| names.unknowns.iter().rev().take(64).any(|it| it.name == name);
        let mut primed = (primes..3).map(|count| stem.to_owned() + &"'".repeat(count));
        let name = primed.find(|name| *earlier < 3 && !taken(name));
        let name = name.unwrap_or_else(|| format!("{stem}'{earlier}"));
        *earlier += 1;
        let signed = self.sorts.get(sort as usize) == Some(&Sort::Int);
        names.unknowns.push(Entry { wish: stem.to_owned(), name, sort, signed });
    }

    /// For an unknown that no variable is named after.
    pub fn usual_name(&self, sort: SortId) -> &'static str {
        match self.sorts.get(sort as usize) {
            Some(Sort::Nat | Sort::Int) => "k",
            Some(Sort::Arrow(..) | Sort::Closures(_)) => "f",
            Some(Sort::Data(mast_syntax::types::LIST, _)) => "xs",
            _ => "x",
        }
    }

    pub fn names(&self, state: &State) -> Names {
        self.names_with(state, |_| None)
    }

    /// `later` gives a variable that comes to hold an unknown, as one in a pattern does.
    pub fn names_with(&self, state: &State, later: impl Fn(Unknown) -> Option<Var>) -> Names {
        let State(_, sorts, variables, ..) = state;
        // A variable of the state itself has the first choice, then one that a closure keeps.
        let mut holders: Vec<_> = variables.iter().map(|(var, value)| (*var, &value[..])).collect();
        for (_, value) in variables {
            self.kept(value, &mut holders);
        }
        let mut wishes = FxHashMap::default();
        for (var, value) in holders.into_iter().rev() {
            wishes.extend(value.first().and_then(unknown_in).zip(self.variable(var)));
        }
        let mut names = Names::default();
        for (unknown, sort) in (0..).zip(sorts) {
            let wish = wishes.remove(&unknown).or_else(|| self.variable(later(unknown)?));
            self.bind(&mut names, *sort, wish.as_deref().unwrap_or(self.usual_name(*sort)));
        }
        Names { own: sorts.len(), ..names }
    }

    /// Adds each variable that a closure in the value keeps, with the pieces from its value on.
    fn kept<'v>(&self, value: &'v [Piece], holders: &mut Vec<(Var, &'v [Piece])>) {
        let mut due: Vec<Option<Var>> = vec![None];
        for (at, piece) in value.iter().enumerate() {
            holders.extend(due.pop().flatten().map(|var| (var, &value[at..])));
            match piece {
                Piece::Closure(term) => {
                    due.extend(self.free_in(*term).iter().rev().copied().map(Some))
                }
                _ => due.extend(vec![None; self.parts(piece)]),
            }
        }
    }
}
