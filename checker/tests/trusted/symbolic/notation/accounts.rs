//! ```text
//! account ::= ["counts"] state "=" form ["->" form,*] ["{" entry,* "}"] ["short"]
//! entry   ::= (label | node) [":" form] ["up" | "down"]
//!             ["plain" | "sums" "(" form,* ")" | ["keep" form] ("use" bound ["*" form])*]
//! chance  ::= state ["if" test,*] "gives" flags "at" form "by" luck,*
//! luck    ::= "all" | "arm" n | "range" piece "(" form "," form ")" | "lemma" name | "escape" n
//!           | "split" form | "absurd"
//! layer   ::= "sure" (state "=" form "cuts" flags) and* | "mean" account and*
//!           | "retry" (state "=" form "by" n) and* ("escapes" chance)*
//! ```
//!
//! Unless an account says otherwise, each case hands back 0, a draw has the sums 0, and a call keeps
//! nothing. In a bound, a call then uses the latest bound of its callee, once. `short` drops the
//! last entry.

use super::Reader;
use mast_cert::symbolic::*;

impl Reader<'_> {
    pub fn account(&mut self, is_bound: bool) -> Account {
        let (counts, state) = (self.eat("counts"), self.subject());
        self.expect("=");
        let (start, mut cases) = (self.form(), self.names.cases.clone().into_iter());
        let mut ends = vec![Form::ZERO; cases.len()];
        if self.eat("->") {
            ends = self.separated(",", |this| {
                let before = this.names.unknowns.len();
                this.names.unknowns.extend(cases.next().unwrap_or_default());
                let end = this.form();
                this.names.unknowns.truncate(before);
                end
            });
        }
        let mut entries = self.usual_entries(state, is_bound);
        self.enclosed("{}", |this| this.entry(&mut entries));
        if self.eat("short") {
            entries.pop();
        }
        Account(state, counts, start, ends, entries)
    }

    fn usual_entries(&self, state: StateId, is_bound: bool) -> Vec<Entry> {
        let bounds = self.draft.part.2.iter().flat_map(|component| &component.1);
        let subjects: Vec<_> = bounds.map(|bound| bound.0).chain([state]).collect();
        let detail = |Node(.., branch): &Node| match branch {
            Branch::Draw(cuts) => Detail::Sums(vec![Form::ZERO; cuts.len() + 1]),
            Branch::Call(Citation(callee, _)) if is_bound => {
                let bound = subjects.iter().rposition(|subject| subject == callee);
                Detail::Call(Form::ZERO, Vec::from_iter(bound.map(|it| (it as u32, Form::int(1)))))
            }
            Branch::Call(_) | Branch::Apply(_) => Detail::Call(Form::ZERO, Vec::new()),
            _ => Detail::Plain,
        };
        let nodes = self.written(state).into_iter().flat_map(|state| &state.5);
        nodes.map(|node| Entry(None, Jump::No, detail(node))).collect()
    }

    fn entry(&mut self, entries: &mut Vec<Entry>) {
        let label = self.next();
        let labelled = self.names.labels.iter().find(|it| it.0 == label).map(|it| it.1);
        let at = labelled.or(label.parse().ok()).unwrap_or_else(|| panic!("no node `{label}`"));
        entries.resize(entries.len().max(at as usize + 1), Entry::default());
        let Entry(amount, jump, detail) = &mut entries[at as usize];
        *amount = self.eat(":").then(|| self.form());
        if let "up" | "down" = self.peek() {
            *jump = if self.next() == "up" { Jump::Up } else { Jump::Down };
        }
        if self.eat("plain") {
            *detail = Detail::Plain;
        } else if self.eat("sums") {
            *detail = Detail::Sums(self.enclosed("()", Self::form));
        } else if let "keep" | "use" = self.peek() {
            let (kept, mut uses) =
                (if self.eat("keep") { self.form() } else { Form::ZERO }, vec![]);
            while self.eat("use") {
                let bound = self.declared("bound");
                uses.push((bound, if self.eat("*") { self.form() } else { Form::int(1) }));
            }
            *detail = Detail::Call(kept, uses);
        }
    }

    pub fn chance(&mut self) -> Chance {
        let (state, conditions) = (self.subject(), self.conditions());
        self.expect("gives");
        let successes = self.flags();
        self.expect("at");
        let level = self.form();
        self.expect("by");
        Chance(state, conditions, successes, level, self.separated(",", Self::luck))
    }

    fn luck(&mut self) -> Luck {
        match self.next() {
            "all" => Luck::All,
            "arm" => Luck::Arm(self.index()),
            "range" => {
                let piece = self.index();
                let [low, high] = self.enclosed("()", Self::form).try_into().unwrap();
                Luck::Range(piece, low, high)
            }
            "lemma" => Luck::Lemma(self.declared("lemma")),
            "escape" => Luck::Escape(self.index()),
            "split" => Luck::Split(self.form()),
            "absurd" => Luck::Absurd,
            other => panic!("`{other}` is no lucky step"),
        }
    }

    /// `state "=" form keyword last`, once or more.
    fn ranks<T>(&mut self, keyword: &str, last: fn(&mut Self) -> T) -> Vec<(StateId, Form, T)> {
        self.separated("and", |this| {
            let state = this.subject();
            this.expect("=");
            let form = this.form();
            this.expect(keyword);
            (state, form, last(this))
        })
    }

    pub fn layer(&mut self, kind: &str) -> Layer {
        match kind {
            "sure" => Layer::Sure(self.ranks("cuts", Self::flags)),
            "mean" => Layer::Mean(self.separated("and", |this| this.account(false))),
            "retry" => {
                let caps = self.ranks("by", Self::index);
                let escapes = std::iter::from_fn(|| self.eat("escapes").then(|| self.chance()));
                Layer::Retry(caps, escapes.collect())
            }
            other => panic!("`{other}` starts no item, before `{}`", self.rest),
        }
    }
}
