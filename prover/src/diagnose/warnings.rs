//! What an author should know of a source although no claim fails by it.

use super::diagnostic::Diagnostic;
use super::{case, places};
use crate::question::{Call, Question};
use crate::symbolic::Search;
use mast_cert::symbolic::{self, Branch, Symbolic};
use mast_cert::{Certificate, Layer, Recursion, Rule, Witness};
use mast_syntax::call_claim::Promise;
use mast_syntax::term::{GroupId, Named, Program, Term};
use mast_syntax::{Source, limits};
use std::collections::{BTreeMap, BTreeSet};

const MOST_WARNINGS: usize = 8;
/// For proving a claim again, for finding a finite mean, and for a whole file.
const WORK: [u64; 3] = [1_000_000, 1_500_000, 5_000_000];
/// A larger source is machine-made, and only a fair walk in it is warned of.
const LONGEST_ASKED: usize = 64 << 10;

pub const CRITICAL: &str = "it is proved to end by an exactly critical walk or tree, so its mean running time may be infinite";

/// Private defs that no claim leads to, and that are therefore not checked.
pub fn unused(source: &Source) -> Vec<Diagnostic> {
    let program = &source.program;
    if !program.defs.iter().any(|def| def.own && def.private) {
        return Vec::new();
    }
    let claimed =
        (0..source.claims.len() + source.call_claims.len()).map(|n| case::function(source, n));
    let used: BTreeSet<_> =
        places::reached(program, claimed).iter().map(|def| places::start(program, def)).collect();
    let idle =
        program.defs.iter().filter(|def| def.own && !used.contains(&places::start(program, def)));
    let idle =
        idle.map(|def| program.member(Named(def.group, 0))).filter(|it| !it.name.starts_with('_'));
    let title =
        |name| format!("`{name}` is private and no claim uses it, so nothing is proved about it");
    idle.take(MOST_WARNINGS).map(|it| Diagnostic::new(title(&it.name), it.span, "")).collect()
}

/// A recursion whose proof may have no slack, and whether it is a walk that surely has none.
type Suspect = Option<(bool, GroupId)>;

/// By the number of the claim, once for each recursion. `proved` has the numbers of the claims that the
/// certificate proves. Most certificates rule a critical recursion out, and cost nothing more.
pub fn critical(
    text: &str,
    source: &Source,
    certificate: &Certificate,
    proved: &[usize],
) -> Vec<(usize, Diagnostic)> {
    let program = &source.program;
    let mut symbolic: BTreeMap<_, _> = certificate
        .symbolic
        .iter()
        .flatten()
        .flat_map(|part| symbolic_suspects(program, part))
        .collect();
    let lemmas = typed_suspects(program, certificate);
    let mut typed = certificate.proofs.iter().map(|proof| lemmas[proof.0 as usize]);
    let (mut found, mut warned) = (Vec::new(), BTreeSet::new());
    limits::with_work(WORK[2], || {
        for number in proved {
            let suspect = symbolic.remove(number).unwrap_or_else(|| typed.next().flatten());
            let Some((is_fair, group)) = suspect.filter(|it| !warned.contains(&it.1)) else {
                continue;
            };
            if found.len() < MOST_WARNINGS && is_critical(text, source, *number, is_fair) {
                warned.insert(group);
                let member = program.member(case::function(source, *number));
                let name = member.name.rsplit(' ').next().unwrap_or_default();
                let title = CRITICAL.replacen("it", &format!("`{name}`"), 1);
                found.push((*number, Diagnostic::new(title, member.span, "")));
            }
        }
    });
    found
}

fn is_critical(text: &str, source: &Source, number: usize, is_fair: bool) -> bool {
    let of_call = number.checked_sub(source.claims.len()).map(|n| &source.call_claims[n]);
    if of_call.is_some_and(|it| !matches!(it.promise, Promise::Ends)) || limits::spend(0).is_err() {
        return false;
    }
    if text.len() > LONGEST_ASKED {
        return is_fair;
    }
    let again = limits::with_work(WORK[0], || Search::new(source).prove(number as u32, || ()));
    if !again.map_or(is_fair, |it| it.is_critical) {
        return false;
    }
    let call = match of_call {
        Some(claim) => Call::of_claim(text, claim),
        None => Call::of_def(text, source, source.claims[number].def),
    };
    let question = call.and_then(|call| Question::new(text, &call.bounded("calls", "0")));
    question.and_then(|it| it.least_bound(WORK[1])).is_none()
}

/// For each lemma, in itself or in one that it cites. A lemma's steps follow those of the one before it.
fn typed_suspects(program: &Program, certificate: &Certificate) -> Vec<Suspect> {
    let (mut all, mut start): (Vec<Suspect>, _) = (Vec::new(), 0);
    for lemma in &certificate.lemmas {
        let end = lemma.2.iter().map(|state| state.4 as usize + 1).fold(start, usize::max);
        let steps = certificate.steps.get(start..end).unwrap_or_default();
        let inner = steps.iter().map(|step| match &step.1 {
            Rule::Letrec(recursion, _) => typed_suspect(program, recursion),
            Rule::Cite(cited, _) => all.get(*cited as usize).copied().flatten(),
            _ => None,
        });
        let suspect = inner.max().flatten().max(typed_suspect(program, lemma));
        all.push(suspect);
        start = end;
    }
    all
}

/// A loop that can stop, with a constant potential and no branching, is geometric.
fn typed_suspect(program: &Program, Recursion(group, _, _, witness): &Recursion) -> Suspect {
    match witness {
        Witness::Walk(drift, _) => {
            (drift.0.is_zero() && drift.1.is_zero()).then_some((true, *group))
        }
        Witness::Layers(layers) => {
            let may_be_critical = |layer: &Layer| {
                matches!(layer, Layer::Mean(forms, _)
                    if forms.iter().any(|it| !it.1.is_empty()) || may_branch(program, *group))
            };
            layers.iter().any(may_be_critical).then_some((false, *group))
        }
    }
}

/// Whether the group mentions itself more than once.
fn may_branch(program: &Program, group: GroupId) -> bool {
    let terms = places::def_of(program, Named(group, 0)).terms.clone();
    terms
        .filter(|it| matches!(program.term(*it), Term::Recur(named) if named.0 == group))
        .nth(1)
        .is_some()
}

/// For each root, by the number of its claim.
fn symbolic_suspects(
    program: &Program,
    Symbolic(_, _, components, roots, _): &Symbolic,
) -> Vec<(usize, Suspect)> {
    let mut of_states: Vec<Suspect> = Vec::new();
    for symbolic::Component(states, _, _, layers) in components {
        let first = of_states.len();
        let cited = |state: &symbolic::State| -> Vec<usize> {
            let calls = state.5.iter().map(|node| &node.2);
            calls
                .filter_map(|it| if let Branch::Call(it) = it { Some(it.0 as usize) } else { None })
                .collect()
        };
        let may_branch =
            states.iter().any(|it| cited(it).iter().filter(|it| **it >= first).count() > 1);
        let may_be_critical = layers.iter().any(|layer| {
            matches!(layer, symbolic::Layer::Mean(accounts)
                if may_branch || accounts.iter().any(|it| it.2.as_constant().is_none()))
        });
        let own = may_be_critical
            .then(|| places::recursion_around(program, states.iter().map(|it| it.0)));
        let inherited = states.iter().flat_map(cited).filter_map(|it| *of_states.get(it)?).max();
        of_states
            .resize(first + states.len(), inherited.max(own.flatten().map(|group| (false, group))));
    }
    roots.iter().map(|root| (root.0 as usize, of_states[root.1.0 as usize])).collect()
}
