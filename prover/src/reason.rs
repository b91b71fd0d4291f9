//! Why a proved def ends, in a few words.

use mast_cert::symbolic::{self, Branch, Symbolic};
use mast_cert::{Certificate, Drift, Layer, Recursion, Rule, Step, Witness};
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use std::collections::BTreeMap;

/// For each of so many claims, all of which the certificate proves.
pub fn of_claims(certificate: &Certificate, count: usize) -> Vec<String> {
    let mut symbolic = of_parts(certificate.symbolic.as_deref().unwrap_or_default());
    let typed = of_lemmas(&certificate.lemmas, &certificate.steps);
    let mut typed = certificate.proofs.iter().map(|proof| typed[proof.0 as usize].clone());
    (0..count as u32)
        .map(|claim| symbolic.remove(&claim).or_else(|| typed.next()).unwrap_or_default())
        .collect()
}

/// By the number of the claim: the kinds of layer that its root rests on.
pub fn of_parts(parts: &[Symbolic]) -> BTreeMap<u32, String> {
    const PHRASES: [&str; 4] = [
        "a rank falls",
        "it can stop, and its calls do not multiply on average",
        "a potential moves, and does not grow on average",
        "each round can leave, with odds that do not fade",
    ];
    let mut reasons = BTreeMap::new();
    for Symbolic(_, _, components, roots, _) in parts {
        // For each state, which of the phrases are true of it or of what it calls.
        let mut kinds: Vec<u8> = Vec::new();
        for symbolic::Component(states, _, _, layers) in components {
            let own = layers.iter().map(|layer| match layer {
                symbolic::Layer::Sure(ranks) => {
                    u8::from(ranks.iter().any(|it| it.1.as_constant().is_none()))
                }
                symbolic::Layer::Mean(accounts)
                    if accounts.iter().all(|it| it.2.as_constant().is_some()) =>
                {
                    2
                }
                symbolic::Layer::Mean(_) => 4,
                symbolic::Layer::Retry(..) => 8,
            });
            let cited = states.iter().flat_map(|state| &state.5).filter_map(|node| match &node.2 {
                Branch::Call(it) | Branch::Forget(.., it) => kinds.get(it.0 as usize).copied(),
                _ => None,
            });
            let all = own.chain(cited).fold(0, |all, kind| all | kind);
            kinds.resize(kinds.len() + states.len(), all);
        }
        for symbolic::Root(claim, citation, bound) in roots {
            let used =
                (0..).zip(PHRASES).filter(|(bit, _)| kinds[citation.0 as usize] >> bit & 1 == 1);
            let phrases: Vec<_> = used.map(|(_, phrase)| phrase).collect();
            reasons.insert(
                *claim,
                match bound {
                    Some(_) => "an account that does not grow on average bounds it".to_owned(),
                    None if phrases.is_empty() => "no state is reached twice".to_owned(),
                    None => phrases.join("; "),
                },
            );
        }
    }
    reasons
}

/// The reason of each lemma. A lemma's steps follow those of the one before it.
pub fn of_lemmas(lemmas: &[Recursion], steps: &[Step]) -> Vec<String> {
    let mut start = 0;
    let of_lemma = |lemma: &Recursion| {
        let end = lemma.2.iter().map(|state| state.4 as usize + 1).fold(start, usize::max);
        let own = steps.get(std::mem::replace(&mut start, end)..end).unwrap_or_default();
        let inner = own.iter().rev().filter_map(|step| {
            if let Rule::Letrec(inner, _) = &step.1 { Some(&**inner) } else { None }
        });
        let mut reasons: Vec<String> =
            [lemma].into_iter().chain(inner).filter_map(of_recursion).take(8).collect();
        reasons.dedup();
        if reasons.is_empty() {
            "no recursion of its own".to_owned()
        } else {
            reasons.join("; inside it, ")
        }
    };
    lemmas.iter().map(of_lemma).collect()
}

/// None if it makes no recursive call.
pub fn of_recursion(Recursion(_, _, states, witness): &Recursion) -> Option<String> {
    match witness {
        Witness::Walk(drift, _) => {
            Some(walk_reason(drift).unwrap_or_else(|_| format!("drift {}", drift.1)))
        }
        Witness::Layers(layers) => {
            (!layers.is_empty()).then(|| layers_reason(layers, states.len()))
        }
    }
}

/// The bounds are on the calls of this recursion alone.
fn walk_reason(Drift(stop, drift): &Drift) -> Limited<String> {
    Ok(if !stop.is_zero() {
        format!(
            "stops with probability {stop} a round: at most {} calls of this recursion expected",
            Num::ONE.over(stop)?
        )
    } else if drift.is_zero() {
        "fair walk, drift 0".to_owned()
    } else {
        let factor = match Num::int(-1).over(drift)? {
            factor if factor == Num::ONE => "n+1".to_owned(),
            factor if factor.is_integer() => format!("{factor}(n+1)"),
            factor => format!("({factor})(n+1)"),
        };
        format!("drift {drift}: at most {factor} calls of this recursion expected from argument n")
    })
}

fn layers_reason(layers: &[Layer], states: usize) -> String {
    const SHOWN: usize = 4;
    let mut phrases: Vec<&str> = Vec::new();
    for layer in layers {
        let (Layer::Sure(forms) | Layer::Mean(forms, _)) = layer;
        phrases.extend(match (layer, forms.iter().any(|form| !form.1.is_empty())) {
            (Layer::Sure(_), true) => Some("a size shrinks"),
            (Layer::Sure(_), false) => None,
            (Layer::Mean(..), true) => Some("a size moves, and does not grow on average"),
            (Layer::Mean(..), false) => {
                Some("it can stop, and its calls do not multiply on average")
            }
        });
    }
    let lexicographic =
        phrases.len() > 1 && phrases.iter().all(|phrase| *phrase == "a size shrinks");
    phrases.dedup();
    let reason = match &phrases[..] {
        [] => "no state is reached twice".to_owned(),
        _ if lexicographic => "sizes shrink lexicographically".to_owned(),
        _ => phrases[..phrases.len().min(SHOWN)].join("; then "),
    };
    if states > 1 { format!("{reason} ({states} states)") } else { reason }
}
