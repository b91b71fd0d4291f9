//! A notation for symbolic certificates. It turns names into numbers and checks nothing, so a
//! forgery is as easy to write as a proof. `#n` is the number `n` wherever a name may stand.
//!
//! ```text
//! item     ::= "sort" sort | "measure" name "on" sort "=" row ("|" row)*
//!            | "state" name ["of" term] [binders] ["with" value,*] ["if" test,*] ["->" cases] "=" tree
//!            | "bound" name account | "lemma" name chance | layer
//!            | "next"                                         -- starts another component
//!            | "root" [claim] citation ["by" bound]
//!            | "using" factor,* | "evidence" [product ("+" product)*]
//! row      ::= natural ("+" [measure] "." field)*
//! term     ::= function | "`" source text "`" | "@" [n]       -- a body, a subterm, a claim's call
//! binders  ::= "[" (name [":" sort]),* "]"                    -- `Nat` if none is given
//! cases    ::= "never" | case ("|" case)*
//! case     ::= [binders] value ["if" test,*]
//! citation ::= state ["(" value,* ")"]
//! ```
//!
//! A state is of the function of its name, its unknowns are the values of the term's free variables
//! in order, and its one case is `[r] r`, unless it says otherwise. A citation with no values
//! passes each unknown for itself. `using` offers factors to the search for evidence, and each
//! `evidence` is used as it stands before any is sought. The other modules give the rest.

mod accounts;
mod trees;
mod values;

use mast_cert::symbolic::*;
use mast_syntax::term::{Term, TermId};
use mast_syntax::{Num, Source};
use mast_verify::symbolic::free::FreeVariables;

/// A part as it is written, before its steps and evidence are found.
#[derive(Default)]
pub struct Draft {
    pub part: Symbolic,
    /// For each node of each state, whether its steps are still to be found.
    pub open_steps: Vec<Vec<bool>>,
    pub hints: Vec<Factor>,
}

type Names<'a> = Vec<(&'a str, Unknown)>;

/// What is remembered of a state, for the accounts and lemmas about it.
#[derive(Clone, Default)]
struct StateNames<'a> {
    unknowns: Names<'a>,
    cases: Vec<Names<'a>>,
    labels: Vec<(&'a str, u32)>,
}

struct Reader<'a> {
    whole: &'a str,
    rest: &'a str,
    text: &'a str,
    source: &'a Source,
    draft: Draft,
    states: Vec<StateNames<'a>>,
    names: StateNames<'a>,
}

pub fn draft(text: &str, source: &Source, notation: &str) -> Draft {
    let (mut draft, states, names): (Draft, _, _) = Default::default();
    draft.part.2.push(Component::default());
    let rest = notation.trim_start();
    let mut reader = Reader { whole: notation, rest, text, source, draft, states, names };
    while !reader.rest.is_empty() {
        reader.item();
    }
    reader.draft
}

impl<'a> Reader<'a> {
    fn peek(&self) -> &'a str {
        let word = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let pair = ["->", "<=", ">=", "=="].iter().any(|pair| self.rest.starts_with(pair));
        let length = if pair { 2 } else { word.unwrap_or(self.rest.len()).max(1) };
        &self.rest[..length.min(self.rest.len())]
    }

    fn next(&mut self) -> &'a str {
        let token = self.peek();
        assert_ne!(token, "", "the notation ends early");
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "expected `{token}` at `{}`", self.rest);
    }

    fn at_digit(&self) -> bool {
        self.rest.starts_with(|c: char| c.is_ascii_digit())
    }

    fn index(&mut self) -> u32 {
        assert!(self.at_digit(), "expected a number at `{}`", self.rest);
        self.next().parse().unwrap()
    }

    fn number(&mut self) -> Num {
        let sign = Num::int(if self.eat("-") { -1 } else { 1 });
        let top = Num::from_digits(self.next()).unwrap().times(&sign).unwrap();
        let bottom = if self.eat("/") { Num::from_digits(self.next()).unwrap() } else { Num::ONE };
        top.over(&bottom).unwrap()
    }

    /// A word of `t` and `f`, or `-` for none.
    fn flags(&mut self) -> Vec<bool> {
        self.next().trim_matches('-').chars().map(|flag| flag == 't').collect()
    }

    fn separated<T>(&mut self, by: &str, mut part: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut parts = vec![part(self)];
        while self.eat(by) {
            parts.push(part(self));
        }
        parts
    }

    /// `open part,* close`, or nothing if the next token is not `open`.
    fn enclosed<T>(&mut self, brackets: &str, part: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let (open, close) = brackets.split_at(1);
        if !self.eat(open) || self.eat(close) {
            return Vec::new();
        }
        let parts = self.separated(",", part);
        self.expect(close);
        parts
    }

    /// The number of what a line that starts with `keyword` declares, earlier or later.
    fn declared(&mut self, keyword: &str) -> u32 {
        if self.eat("#") {
            return self.index();
        }
        let name = self.next();
        let lines = self.whole.lines().filter_map(|line| line.trim().strip_prefix(keyword));
        let mut names = lines.map(|line| line.split_whitespace().next());
        names.position(|it| it == Some(name)).unwrap_or_else(|| panic!("no {keyword} `{name}`"))
            as _
    }

    fn component(&mut self) -> &mut Component {
        self.draft.part.2.last_mut().unwrap()
    }

    fn written(&self, state: StateId) -> Option<&State> {
        self.draft.part.2.iter().flat_map(|component| &component.0).nth(state as usize)
    }

    /// A state, whose names are then the ones in use.
    fn subject(&mut self) -> StateId {
        let state = self.declared("state");
        self.names = self.states.get(state as usize).cloned().unwrap_or_default();
        state
    }

    fn item(&mut self) {
        match self.next() {
            "sort" => {
                let sort = self.new_sort();
                self.draft.part.0.push(sort);
            }
            "measure" => self.measure(),
            "state" => self.state(),
            "bound" => {
                self.next();
                let bound = self.account(true);
                self.component().1.push(bound);
            }
            "lemma" => {
                self.next();
                let lemma = self.chance();
                self.component().2.push(lemma);
            }
            "next" => self.draft.part.2.push(Component::default()),
            "root" => {
                let count = self.draft.part.3.len() as u32;
                let claim = if self.at_digit() { self.index() } else { count };
                let state = self.subject();
                let citation = self.citation_of(state);
                let bound = self.eat("by").then(|| self.declared("bound"));
                self.draft.part.3.push(Root(claim, citation, bound));
            }
            "using" => self.draft.hints = self.separated(",", Self::factor),
            "evidence" => {
                let evidence = self.evidence();
                self.draft.part.4.push(evidence);
            }
            kind => {
                let layer = self.layer(kind);
                self.component().3.push(layer);
            }
        }
    }

    fn measure(&mut self) {
        self.next();
        self.expect("on");
        let sort = self.sort();
        self.expect("=");
        let rows = self.separated("|", |this| {
            let (constant, mut parts) = (this.index(), Vec::new());
            while this.eat("+") {
                let inner = (this.peek() != ".").then(|| this.declared("measure"));
                this.expect(".");
                parts.push((this.index(), inner));
            }
            (constant, parts)
        });
        self.draft.part.1.push(Measure(sort, rows));
    }

    fn body(&self, function: &str) -> TermId {
        let mut members = self.source.program.groups.iter().flat_map(|group| &group.members);
        members.find(|it| it.name == function).unwrap_or_else(|| panic!("no `{function}`")).body
    }

    /// Of the terms with one text, the last is the outermost.
    fn term(&mut self) -> TermId {
        let program = &self.source.program;
        if let Some(quoted) = self.rest.strip_prefix('`') {
            let (wanted, rest) = quoted.split_once('`').unwrap();
            self.rest = rest.trim_start();
            let bare = |text: &'a str| text.trim_matches(['(', ')']);
            let fits = |term: &TermId| {
                let span = program.span(*term);
                !matches!(program.term(*term), Term::Var(_))
                    && bare(&self.text[span.start..span.end]) == bare(wanted)
            };
            let found = (0..program.terms.len() as TermId).rfind(fits);
            return found.unwrap_or_else(|| panic!("no term `{wanted}`"));
        }
        match self.next() {
            "#" => self.index(),
            "@" => {
                let claim = if self.at_digit() { self.index() } else { 0 };
                let call = self.source.call_claims[claim as usize].call;
                program.member(call).body
            }
            function => self.body(function),
        }
    }

    /// The new unknowns are numbered from `first`.
    fn binders(&mut self, first: usize) -> (Names<'a>, Vec<SortId>) {
        let binders = self.enclosed("[]", |this| {
            (this.next(), if this.eat(":") { this.sort() } else { this.stored(Sort::Nat) })
        });
        let numbered = (first as Unknown..).zip(binders);
        let (names, sorts): (Names, _) =
            numbered.map(|(n, (name, sort))| ((name, n), sort)).unzip();
        self.names.unknowns.extend(&names);
        (names, sorts)
    }

    fn cases(&mut self, first: usize) -> Vec<Case> {
        if !self.eat("->") {
            self.names.cases.push(vec![("r", first as Unknown)]);
            let sorts = vec![self.stored(Sort::Nat)];
            return vec![Case(sorts.clone(), self.unknowns(first, &sorts).remove(0), Vec::new())];
        }
        if self.eat("never") {
            return Vec::new();
        }
        self.separated("|", |this| {
            let (names, sorts) = this.binders(first);
            this.names.cases.push(names);
            Case(sorts, this.value(), this.conditions())
        })
    }

    fn state(&mut self) {
        let name = self.next();
        let term = if self.eat("of") { self.term() } else { self.body(name) };
        self.names = StateNames::default();
        let (_, sorts) = self.binders(0);
        let values = match self.eat("with") {
            true => self.separated(",", Self::value),
            false => self.unknowns(0, &sorts),
        };
        let program = &self.source.program;
        let free = program
            .terms
            .get(term as usize)
            .map(|_| FreeVariables::default().of_term(program, term).unwrap());
        let variables = free.iter().flat_map(|free| free.iter().copied()).zip(values).collect();
        let (precondition, depth) = (self.conditions(), sorts.len());
        let state = State(term, sorts, variables, precondition, self.cases(depth), Vec::new());
        self.component().0.push(state);
        self.draft.open_steps.push(Vec::new());
        self.expect("=");
        self.tree(depth);
        self.states.push(self.names.clone());
    }
}
