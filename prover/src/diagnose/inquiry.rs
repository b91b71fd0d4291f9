//! All that can be established about one unproved claim, the most telling first.

use super::case::{self, Case};
use super::counterexample::{self, Counterexample};
use super::diagnostic::{Diagnostic, Help};
use super::mend::Mender;
use super::trial::Trial;
use super::{imported, places, precondition, promise, sig, stuck, unfolding};
use crate::pipeline::Outcome;
use mast_syntax::Families;
use mast_syntax::term::{Def, GroupId, Named};
use mast_verify::verdict::Rules;
use std::collections::HashMap;

pub struct Finding {
    /// Its title is the cause alone.
    pub diagnostic: Diagnostic,
    pub counterexample: Option<String>,
    pub is_false_sig: bool,
    /// The recursion at fault.
    pub recursion: Option<GroupId>,
    /// Whether an earlier message shows that recursion, so that one line will do.
    pub is_repeat: bool,
}

/// For each recursion that has had a message, the claim that it was about.
pub type Explained<'a> = HashMap<GroupId, &'a str>;

impl From<Diagnostic> for Finding {
    fn from(diagnostic: Diagnostic) -> Finding {
        Finding {
            diagnostic,
            counterexample: None,
            is_false_sig: false,
            recursion: None,
            is_repeat: false,
        }
    }
}

/// Only what the provers have said already.
pub fn glance(case: &Case, explained: &Explained) -> Finding {
    let (mut diagnostic, recursion) = stuck::explain(case, |it| explained.contains_key(&it));
    if let Some(meaning) = dead_end(case, recursion) {
        diagnostic.title = format!("{meaning}, and that was not ruled out");
        diagnostic.labels[0].1.clear();
    }
    Finding { recursion, ..diagnostic.into() }.unless_explained(case, explained)
}

/// Also runs the program, and has the prover try calls and changes.
pub fn investigate(case: &Case, outcome: &Outcome, explained: &Explained) -> Finding {
    if case.rules != Rules::All
        && Mender::new(&Case { rules: Rules::All, ..*case }, None).proves(&[])
    {
        let mut finding = glance(case, explained);
        let flag =
            if case.rules == Rules::Core { "`--core-only` or `--rules`" } else { "`--rules`" };
        finding.diagnostic.advise(Some(Help::saying(format!("it is proved without {flag}"))));
        return finding;
    }
    if case.of_call().is_some() && !case.rules.allow(Families::SYMBOLIC) {
        return glance(case, explained);
    }
    let refuted = sig::refuted(case);
    if refuted.is_some() || sig::mismatch(case).is_some() {
        let is_false_sig = refuted.is_some();
        let mut diagnostic = refuted.unwrap_or_else(|| stuck::explain(case, |_| false).0);
        diagnostic.advise(sig::truer(case));
        return Finding { is_false_sig, ..diagnostic.into() };
    }
    if let Some(diagnostic) = promise::explain(case) {
        return diagnostic.into();
    }
    let trial = Trial::run(case);
    let mut finding = match counterexample::find(case.text, &trial) {
        Some(found) => disproved(case, found).unless_explained(case, explained),
        None => glance(case, explained),
    };
    if !finding.is_repeat {
        elaborate(case, &trial, &mut finding);
        finding.diagnostic.advise(as_helper(case, outcome));
    }
    finding
}

fn dead_end(case: &Case, recursion: Option<GroupId>) -> Option<&'static str> {
    let program = &case.source.program;
    imported::dead_end(case.text, program, program.member(Named(recursion?, 0)).span)
}

fn disproved(case: &Case, Counterexample { call, chance, recursion }: Counterexample) -> Finding {
    let title = counterexample::verdict(&call, &chance);
    let recursion = recursion.filter(|it| (*it as usize) < case.source.program.groups.len());
    let diagnostic = match (recursion, dead_end(case, recursion)) {
        (Some(group), Some(meaning)) => {
            stuck::at_recursion(case, group, format!("{title}: {meaning}"), "")
        }
        (Some(group), None) => {
            stuck::at_recursion(case, group, title, "this recursion can go on for ever")
        }
        (None, _) => Diagnostic::new(title, case.place(), ""),
    };
    Finding { counterexample: Some(call), recursion, ..diagnostic.into() }
}

/// The number that is wrong, what the trial showed, and the changes that were proved to help.
fn elaborate(case: &Case, trial: &Trial, finding: &mut Finding) {
    let Finding { diagnostic, counterexample, recursion, .. } = finding;
    let growth = recursion.and_then(|group| unfolding::growth(case.text, case.source, group));
    match (&counterexample, growth) {
        (Some(_), Some(growth)) => diagnostic.title += &format!("; {growth}"),
        (Some(_), None) => {}
        (None, growth) => {
            diagnostic.notes.extend(growth.into_iter().chain(trial.evidence(case.text)))
        }
    }
    // Where nothing is seen to hang, the program may be right, and its odds are left alone.
    let Some(suspect) =
        counterexample.as_deref().or(trial.suspects().next().map(|it| &it.call[..]))
    else {
        return;
    };
    diagnostic.advise(Mender::new(case, Some(suspect)).odds(diagnostic.labels[0].0));
    if case.rules.allow(Families::SYMBOLIC) {
        diagnostic.advise(precondition::find(case, trial));
    }
}

/// A public def is claimed for all arguments. If every claim that uses it is proved, it need not be.
fn as_helper(case: &Case, outcome: &Outcome) -> Option<Help> {
    let (source, claim) = (case.source, case.of_def().filter(|it| it.sig.is_none())?);
    let (program, def) = (&source.program, places::def_of(&source.program, claim.def));
    let uses = |number: &usize| {
        let user = case::function(source, *number);
        let is_def = |it: &&Def| places::start(program, it) == places::start(program, def);
        (*number >= source.claims.len() || user.0 != def.group)
            && places::reached(program, [user]).iter().any(is_def)
    };
    let users: Vec<usize> = (0..outcome.claims.len()).filter(uses).collect();
    if users.is_empty() || users.iter().any(|it| outcome.claims[*it].is_err()) {
        return None;
    }
    let message = "a public def is claimed for all arguments; every claim that uses this one is proved, so it can be `private`";
    Some(Help {
        message: message.into(),
        edits: vec![places::making_private(case.text, program, def)?],
    })
}

impl Finding {
    fn unless_explained(mut self, case: &Case, explained: &Explained) -> Finding {
        if let Some(earlier) = self.recursion.and_then(|it| explained.get(&it)) {
            let title = format!("{} (see `{earlier}`)", self.diagnostic.title);
            (self.diagnostic, self.is_repeat) = (Diagnostic::new(title, case.place(), ""), true);
        }
        self
    }
}
