//! The full message for one unproved claim.

use super::diagnostic::{Diagnostic, Help};
use super::endless::Recursion;
use super::mend::Mender;
use super::trial::Trial;
use super::{advice, def_of};
use crate::typing::Failure;
use mast_syntax::limits::{self, Limit, Limited};
use mast_syntax::term::{Term, TermId};
use mast_syntax::types::{Law, Nat, Ty, Type, Types, surely};
use mast_syntax::{Claim, Families, Num, Source, Span};
use mast_verify::kernel::Premise;
use mast_verify::show;

const TRIAL_WORK: u64 = 2_000_000;

pub struct Unproved<'a> {
    pub text: &'a str,
    pub source: &'a Source,
    pub claim: &'a Claim,
    pub failure: &'a Failure,
    pub core_only: bool,
}

impl Unproved<'_> {
    fn name(&self) -> &str {
        &self.source.program.member(self.claim.def).name
    }

    fn place(&self, term: Option<TermId>) -> Span {
        let program = &self.source.program;
        term.map_or(program.member(self.claim.def).span, |term| program.span(term))
    }

    /// The place and the cause, read off the failure. The title is the cause alone.
    pub fn cause(&self) -> Diagnostic {
        let (text, source) = (self.text, self.source);
        let mut diagnostic = match self.failure.root() {
            Failure::Endless(endless) => Recursion { text, source, endless }
                .explain()
                .unwrap_or_else(|_| Diagnostic::new("no witness was found", self.place(None), "")),
            Failure::Limit(Limit::Work) => {
                Diagnostic::new("the prover's step budget ran out", self.place(None), "").help(
                    "move parts of it into defs of their own, or give it or its helpers a `sig`",
                )
            }
            Failure::Limit(limit) => Diagnostic::new(limit, self.place(None), ""),
            Failure::BeyondCore(term) => self.beyond_core(*term),
            Failure::Integers(term) => {
                Diagnostic::new("the typing rules have no `Int`", self.place(Some(*term)), "")
            }
            Failure::CoarseDraw(term, limit) => {
                Diagnostic::new(limit, self.place(Some(*term)), "the exact law is lost here")
            }
            Failure::Refused(term, premise) => self.refused(*term, *premise),
            Failure::Mismatch { term, found, wanted } => self.mismatch(*term, found, wanted),
            Failure::Callee(..) | Failure::PartFiner(..) => unreachable!("this is no root cause"),
        };
        if let Failure::Callee(term, callee, _) = self.failure {
            let name = &source.program.member(*callee).name;
            let label = format!("`{name}` is not proved for these arguments");
            diagnostic.labels.push((self.place(Some(*term)), label));
        }
        diagnostic
    }

    fn advise(&self, diagnostic: &mut Diagnostic) {
        let (mut failure, mut culprit) = (self.failure, self.claim.def);
        while let Failure::Callee(_, callee, inner) = failure {
            (failure, culprit) = (inner, *callee);
        }
        match failure {
            Failure::Endless(endless) => culprit = endless.obligation.states[0].named,
            Failure::Limit(Limit::Work) => {}
            _ => return,
        }
        let calls: Vec<Span> = diagnostic.labels.iter().map(|(span, _)| *span).collect();
        let program = &self.source.program;
        if let Some(advice) = advice::find(program, def_of(program, culprit), &calls) {
            diagnostic.labels.push((advice.span, advice.label.into()));
            diagnostic.help = Some(Help::saying(advice.help));
        }
    }

    pub fn titled(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.title = format!("`{}` is not proved: {}", self.name(), diagnostic.title);
        diagnostic
    }

    /// Adds what runs of the program show, and a change that gets it proved.
    pub fn investigated(&self, cause: Diagnostic) -> Diagnostic {
        let mender = Mender { text: self.text, claim: self.claim.def, core_only: self.core_only };
        let mut diagnostic = self.titled(cause);
        if self.core_only && (Mender { core_only: false, ..mender }).proves(&[]) {
            return diagnostic.help("it is proved without `--core-only`");
        }
        let mend = match self.failure.root() {
            Failure::Endless(_) => mender.odds(self.extent(&diagnostic)),
            Failure::Mismatch { found, .. } => self.truer_sig(found, &mender),
            _ => None,
        };
        match mend {
            Some(_) => diagnostic.help = mend,
            None => self.advise(&mut diagnostic),
        }
        limits::with_work(TRIAL_WORK, || {
            let trial = Trial::new(self.text, self.source, self.claim);
            let Some((sig, fact)) = self.claim.sig.and_then(|sig| Some((sig, trial.refutation()?)))
            else {
                let about_results = matches!(self.failure, Failure::Mismatch { term: None, .. });
                return diagnostic.notes.extend(trial.evidence().filter(|_| !about_results));
            };
            let exact = matches!(self.failure, Failure::Mismatch { term: None, found, wanted }
                if self.excess(found, wanted).is_some());
            let cause = diagnostic.title.split_once(": ").map_or("", |(_, cause)| cause);
            let why = if exact { cause } else { &fact };
            diagnostic.title =
                format!("`{}` is not proved, and its sig is false: {why}", self.name());
            diagnostic.labels = vec![(sig, String::new())];
        });
        diagnostic
    }

    /// From the start of the def where the failure lies to the end of the claim's.
    fn extent(&self, diagnostic: &Diagnostic) -> Span {
        let (program, primary) = (&self.source.program, diagnostic.labels[0].0);
        let starts = program.defs.iter().map(|def| program.group(def.group).members[0].span.start);
        let start = starts.clone().filter(|start| *start <= primary.start).max().unwrap_or(0);
        let own = self.place(None).start;
        Span { start, end: starts.filter(|start| *start > own).min().unwrap_or(self.text.len()) }
    }

    fn beyond_core(&self, term: TermId) -> Diagnostic {
        let what = match self.source.program.term(term) {
            Term::Construct(..) => "they have no data but naturals",
            Term::Operate(..) => "they have no arithmetic but adding a constant",
            Term::Uniform(_) => "they have no `uniform`",
            _ => "they match on naturals only, and recur on one function's first argument",
        };
        Diagnostic::new("this is beyond the paper's rules", self.place(Some(term)), what)
    }

    fn refused(&self, term: Option<TermId>, premise: Premise) -> Diagnostic {
        let place = self.place(term);
        match premise {
            Premise::AffineUsedOnce
            | Premise::LetrecCapturesNoAffine
            | Premise::ReusableCapturesNoAffine
            | Premise::ReusableMakesNoCall => {
                self.reused("a function that may be used only once is used more often", place)
            }
            Premise::InnermostLetrec => {
                let title = "a recursive function is called from inside another recursion";
                Diagnostic::new(title, place, "it may be called any number of times there")
                    .help("write the two functions as one group, joined by `and`")
            }
            Premise::NoIntegers | Premise::Other(_) => {
                Diagnostic::new(format!("the rules need that {premise}"), place, "")
            }
        }
    }

    fn reused(&self, title: &str, place: Span) -> Diagnostic {
        let (program, mut diagnostic) = (&self.source.program, Diagnostic::new(title, place, ""));
        let mut terms = def_of(program, self.claim.def).terms.clone();
        let call = terms.find(|term| matches!(program.term(*term), Term::Recur(_)));
        match call.filter(|_| !self.core_only) {
            Some(call) => diagnostic.labels.push((program.span(call), "a recursive call".into())),
            None if self.core_only => return diagnostic.note("the paper uses each function once"),
            None => return diagnostic.note("a function that a call returns may be used only once"),
        }
        diagnostic
            .note("a function that holds a recursive call may run only once, so that calls can be counted")
            .help("make each recursive call directly; a loop over a list can join the group, with `and`")
    }

    fn mismatch(&self, term: Option<TermId>, found: &Law, wanted: &Law) -> Diagnostic {
        let types = &self.source.types;
        let [has, needs] = [found, wanted].map(|law| show::law(law, types));
        let is_reusable = |(_, ty): &(Num, Ty)| types.families(*ty).meets(Families::REUSE);
        if let Some(term) = term.filter(|_| wanted.iter().any(is_reusable)) {
            let title = "this function may be called any number of times where it is passed";
            return self.reused(title, self.place(Some(term)));
        }
        match (term, self.claim.sig) {
            (None, Some(sig)) => {
                let title = self.excess(found, wanted);
                let title = title.unwrap_or(format!(
                    "its result is only known to be {has}, the sig says {needs}"
                ));
                Diagnostic::new(title, sig, "")
            }
            _ => {
                Diagnostic::new(format!("this is {has}, but must be {needs}"), self.place(term), "")
            }
        }
    }

    /// An outcome that both laws name, and that is likelier than the sig says.
    fn excess(&self, found: &Law, wanted: &Law) -> Option<String> {
        let weight = |law: &Law, ty| Num::sum(law.iter().filter(|it| it.1 == ty).map(|it| &it.0));
        wanted.iter().take(1_000).find_map(|(q, ty)| {
            let p = weight(found, *ty).ok().filter(|p| p > q)?;
            let outcome = show::law(&vec![(p.clone(), *ty)], &self.source.types);
            Some(format!("outcome {outcome} has probability {p}, the sig says {q}"))
        })
    }

    /// The sig with the result that was found.
    fn truer_sig(&self, found: &Law, mender: &Mender) -> Option<Help> {
        let (mut types, mut parameters) = (self.source.types.clone(), Vec::new());
        let mut rest = self.claim.stated.clone();
        for _ in &self.source.program.member(self.claim.def).parameters {
            let Type::Arrow(from, to) = &*types.get(rest[0].1) else { return None };
            parameters.push(*from);
            rest = to.clone();
        }
        let result = found.iter().map(|(p, ty)| Ok((p.clone(), writable(*ty, &mut types)?)));
        let result = result.collect::<Limited<Law>>().ok()?;
        let sure = result.iter().rev().take(if rest.len() == 1 { 4 } else { 0 });
        let candidates: Vec<Law> = sure.map(|(_, ty)| surely(*ty)).collect();
        candidates.into_iter().chain([result]).find_map(|result| {
            let sig = types.curried(&parameters, result);
            let edits = vec![(self.claim.sig?, show::law(&sig, &types))];
            mender.proves(&edits).then(|| Help { message: "this sig is proved".into(), edits })
        })
    }
}

/// A supertype without the ranges that a sig cannot write.
fn writable(ty: Ty, types: &mut Types) -> Limited<Ty> {
    let _level = limits::descend()?;
    let changed = match &*types.get(ty) {
        Type::Nat(nat) if nat.as_literal().is_none() => Type::Nat(Nat::below(nat.0.clone())),
        other => other.map(|part| writable(part, types))?,
    };
    Ok(types.add(changed))
}
