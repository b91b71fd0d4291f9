//! ```text
//! tree     ::= [label ":"] ["[" steps [answers] "]"] rule ["{" [subtree ("|" subtree)*] "}"]
//! subtree  ::= ["\" unknown* "."] tree
//! rule     ::= "return" [case] ["(" value,* ")"] | "coin" | "draw" unknown ["at" cut,*]
//!            | "split" form | "open" unknown | "divide" ("+" | "-") ["to" form]
//!            | "forget" value "as" sort "by" citation         -- the argument is `arg`
//!            | "call" citation | "tail" citation | "apply" value | "absurd"
//! ```
//!
//! `tail` is a call that returns each case as it comes. Unless steps are given, `split`, `open`,
//! `forget` and `absurd` take none, and other rules as few as they can; a call takes at least one.

use super::Reader;
use mast_cert::symbolic::*;

impl Reader<'_> {
    fn state_at_hand(&mut self) -> &mut State {
        self.component().0.last_mut().unwrap()
    }

    fn push(&mut self, steps: Option<(u32, Vec<bool>)>, branch: Branch) {
        use Branch::*;
        let anywhere = matches!(branch, Split(_) | Open(_) | Forget(..) | Absurd);
        self.draft.open_steps.last_mut().unwrap().push(steps.is_none() && !anywhere);
        let (steps, answers) = steps.unwrap_or((matches!(branch, Call(_)).into(), Vec::new()));
        self.state_at_hand().5.push(Node(steps, answers, branch));
    }

    pub fn citation_of(&mut self, state: StateId) -> Citation {
        Citation(
            state,
            match self.written(state) {
                Some(written) if self.peek() != "(" => self.unknowns(0, &written.1),
                _ => self.enclosed("()", Self::value),
            },
        )
    }

    fn citation(&mut self) -> Citation {
        let state = self.declared("state");
        self.citation_of(state)
    }

    /// `depth` is the number of unknowns in scope.
    pub fn tree(&mut self, mut depth: usize) {
        if self.rest[self.peek().len()..].starts_with(':') {
            let label = (self.next(), self.state_at_hand().5.len() as u32);
            self.names.labels.push(label);
            self.next();
        }
        let answers = |this: &mut Self| if this.peek() == "]" { Vec::new() } else { this.flags() };
        let steps = self.enclosed("[]", |this| (this.index(), answers(this))).pop();
        let rule = self.next();
        let branch = self.branch(rule, depth as Unknown);
        self.push(steps, branch);
        match rule {
            "draw" => depth += 1,
            "tail" => {
                for (case, Case(sorts, ..)) in (0..).zip(self.state_at_hand().4.clone()) {
                    self.push(None, Branch::Return(case, self.unknowns(depth, &sorts)));
                }
            }
            _ => {}
        }
        if self.eat("{") && !self.eat("}") {
            self.separated("|", |this| this.subtree(depth));
            self.expect("}");
        }
    }

    fn subtree(&mut self, mut depth: usize) {
        if self.eat("\\") {
            while !self.eat(".") {
                let name = self.next();
                self.names.unknowns.push((name, depth as Unknown));
                depth += 1;
            }
        }
        self.tree(depth)
    }

    fn branch(&mut self, rule: &str, fresh: Unknown) -> Branch {
        match rule {
            "return" => {
                let case = if self.at_digit() { self.index() } else { 0 };
                Branch::Return(case, self.enclosed("()", Self::value))
            }
            "coin" => Branch::Coin,
            "draw" => {
                let name = self.next();
                self.names.unknowns.push((name, fresh));
                Branch::Draw(if self.eat("at") { self.separated(",", Self::form) } else { vec![] })
            }
            "split" => Branch::Split(self.form()),
            "open" => Branch::Open(self.unknown()),
            "divide" => Branch::Divide(self.next() == "+", self.eat("to").then(|| self.form())),
            "forget" => {
                let closure = self.value();
                self.expect("as");
                let sort = self.sort();
                self.expect("by");
                self.names.unknowns.push(("arg", fresh));
                Branch::Forget(closure, sort, self.citation())
            }
            "call" | "tail" => Branch::Call(self.citation()),
            "apply" => Branch::Apply(self.value()),
            "absurd" => Branch::Absurd,
            other => panic!("`{other}` is no rule, before `{}`", self.rest),
        }
    }
}
