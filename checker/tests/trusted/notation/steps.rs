//! Derivations, read while walking the term that they are about.

use super::Reader;
use mast_cert::{Instance, Rule, Step, StepId};
use mast_syntax::Size;
use mast_syntax::term::{Term, TermId};

fn parts(term: &Term) -> Vec<TermId> {
    match term {
        Term::Var(_) | Term::Name(_) | Term::Recur(_) | Term::Numeral(_) => Vec::new(),
        Term::Succ(part, _)
        | Term::Lambda(_, part)
        | Term::Uniform(part)
        | Term::Convert(_, part) => vec![*part],
        Term::Let(_, first, second) | Term::Operate(_, first, second) => vec![*first, *second],
        Term::Construct(_, fields) => fields.clone(),
        Term::Apply(head, arguments) => [&[*head], &arguments[..]].concat(),
        Term::Choice(arms) => arms.iter().map(|arm| arm.1).collect(),
        Term::Match(value, arms, _) => {
            [*value].into_iter().chain(arms.iter().map(|arm| arm.1)).collect()
        }
    }
}

/// A rule that has only premises.
fn plain_rule(name: &str, premises: Vec<StepId>) -> Rule {
    match name {
        "var" => Rule::Var,
        "lit" => Rule::Literal,
        "succ" => Rule::Succ(premises[0]),
        "shift" => Rule::Shift(premises[0]),
        "op" => Rule::Operate(premises[0], premises[1]),
        "app" => Rule::App(premises[0], premises[1..].into()),
        "let" => Rule::Let(premises[0], premises[1..].into()),
        "case" => Rule::Case(premises[0], premises[1..].into()),
        "choice" => Rule::Choice(premises),
        "build" => Rule::Construct(premises),
        _ => panic!("no rule is called `{name}`"),
    }
}

impl Reader<'_> {
    fn add_step(&mut self, term: TermId, rule: Rule) -> StepId {
        self.certificate.steps.push(Step(term, rule));
        self.certificate.steps.len() as StepId - 1
    }

    pub(super) fn step(&mut self, term: TermId) -> StepId {
        let mut step = if self.eat("_") { self.usual_step(term) } else { self.rule(term) };
        while self.eat(":") {
            let sub = Rule::Sub(step, self.law(), self.numbers_after("by", Self::index));
            step = self.add_step(term, sub);
        }
        step
    }

    fn usual_lemma(&self, term: TermId) -> u32 {
        let Term::Name(named) = self.source.program.term(term) else { panic!("not a name") };
        self.last_lemma(named.0).expect("a lemma to cite") as u32
    }

    fn usual_step(&mut self, id: TermId) -> StepId {
        let term = self.source.program.term(id);
        let premises: Vec<_> = parts(term).into_iter().map(|part| self.usual_step(part)).collect();
        let rule = match term {
            Term::Var(_) => Rule::Var,
            Term::Numeral(_) => Rule::Zero(Size::INFINITE),
            Term::Name(_) => Rule::Cite(self.usual_lemma(id), Instance(0, Vec::new())),
            Term::Recur(named) => Rule::Recur(Instance(named.1, Vec::new())),
            Term::Uniform(_) => Rule::Uniform(premises[0], Vec::new()),
            Term::Succ(..) => plain_rule("succ", premises),
            Term::Construct(..) => plain_rule("build", premises),
            Term::Apply(..) => plain_rule("app", premises),
            Term::Let(..) => plain_rule("let", premises),
            Term::Choice(_) => plain_rule("choice", premises),
            Term::Match(..) => plain_rule("case", premises),
            Term::Operate(..) => plain_rule("op", premises),
            Term::Convert(..) => panic!("no typing rule converts"),
            Term::Lambda(..) => panic!("a λ needs its parameter's type"),
        };
        self.add_step(id, rule)
    }

    /// One for each subject; any beyond those are about the last.
    fn premises(&mut self, subjects: &[TermId]) -> Vec<StepId> {
        if self.peek() != "(" {
            return subjects.iter().map(|subject| self.usual_step(*subject)).collect();
        }
        let mut subjects = subjects.iter().chain(subjects.last().into_iter().cycle());
        let given = self.list("(,)", |reader| {
            let subject = *subjects.next().expect("a term with parts");
            (!reader.eat("skip")).then(|| reader.step(subject))
        });
        given.into_iter().flatten().collect()
    }

    fn rule(&mut self, id: TermId) -> StepId {
        let term = self.source.program.term(id);
        if let (Term::Apply(head, arguments), "rec" | "cite" | "letrec" | "unfold") =
            (term, self.peek())
        {
            let application = Rule::App(self.rule(*head), self.premises(arguments));
            return self.add_step(id, application);
        }
        let rule = match self.next() {
            "zero" => Rule::Zero(self.list("[,]", Self::size).remove(0)),
            "lam" => Rule::Lambda(self.list("[,]", Self::ty)[0], self.premises(&parts(term))[0]),
            "rec" => Rule::Recur(self.instance()),
            "cite" if self.eat("#") => Rule::Cite(self.index(), self.instance()),
            "cite" => Rule::Cite(self.usual_lemma(id), self.instance()),
            "letrec" => {
                Rule::Letrec(self.list("{,}", Self::lemma).remove(0).into(), self.instance())
            }
            "unfold" => {
                let Term::Name(named) = term else { panic!("not a name") };
                let body = self.source.program.member(*named).body;
                Rule::Unfold(self.list("[,]", Self::ty), self.list("{,}", |r| r.step(body))[0])
            }
            "uniform" => {
                let cuts = self.numbers_after("at", Self::number);
                let modulus = self.eat("mod").then(|| self.number());
                let premise = self.premises(&parts(term))[0];
                match modulus {
                    Some(modulus) => Rule::Residues(premise, cuts, modulus),
                    None => Rule::Uniform(premise, cuts),
                }
            }
            "split" => self.split(id),
            "meet" => Rule::Meet(self.premises(&[id])),
            "reuse" => Rule::Reuse(self.premises(&[id])),
            name => plain_rule(name, self.premises(&parts(term))),
        };
        self.add_step(id, rule)
    }

    fn split(&mut self, term: TermId) -> Rule {
        let name = self.next();
        let mut spans = self.source.program.var_spans.iter();
        let var = spans.position(|span| &self.text[span.start..span.end] == name).unwrap();
        let path = std::iter::from_fn(|| self.eat(".").then(|| self.index())).collect();
        Rule::Split(
            var as u32,
            path,
            self.numbers_after("at", Self::number),
            self.premises(&[term]),
        )
    }
}
