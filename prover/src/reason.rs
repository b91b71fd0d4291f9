//! Why a proved def ends, in a few words.

use mast_cert::{Drift, Layer, Recursion, Rule, Step, Witness};
use mast_syntax::Num;
use mast_syntax::limits::Limited;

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
