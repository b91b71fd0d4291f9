//! The lemmas of the typing rules: their derivations, and why their recursions end.

use super::argument::Argument;
use super::derivation::{Builder, Room};
use super::{Lemma, witness};
use crate::notation::{clipped, joined};
use crate::rederive::{Derived, Rederiver};
use mast_cert::{Certificate, Rule};
use mast_syntax::Source;
use mast_verify::kernel::Checked;

/// Of all derivations together. A step is shown each time that it is used.
const MOST_STEPS: usize = 200_000;

/// The lemmas that `wanted` ones rest on. The certificate must have been verified.
pub fn lemmas(
    text: &str,
    source: &mut Source,
    certificate: &Certificate,
    mut wanted: Vec<usize>,
    room: Room,
) -> Checked<Vec<Lemma>> {
    let (mut rederiver, mut traces) =
        (Rederiver::new(&source.program, certificate, &mut source.types)?, Vec::new());
    for _ in &certificate.lemmas {
        traces.push(Some(rederiver.next(&mut source.types, true)?));
    }
    let Rederiver { table, checked, .. } = rederiver;
    let (mut lemmas, mut steps_left) = (Vec::new(), MOST_STEPS);
    while let Some(number) = wanted.pop() {
        let Some(Derived { obligations, conclusions }) = traces[number].take() else { continue };
        let builder = Builder { text, source, certificate, table: &table };
        let (recursion, states) = (&certificate.lemmas[number], &checked[number].states);
        let mut arguments = Vec::new();
        for (obligation, own) in obligations.iter().rev() {
            arguments.extend(witness::argument(&builder, own, obligation)?);
        }
        wanted.extend(conclusions.iter().filter_map(|(id, _)| {
            match certificate.steps[*id as usize].1 {
                Rule::Cite(lemma, _) => Some(lemma as usize),
                _ => None,
            }
        }));
        let (steps, mut pieces) = (conclusions.len(), Vec::new());
        if steps <= steps_left {
            steps_left -= steps;
            pieces = builder.pieces(number, recursion, conclusions, room);
        } else {
            arguments.push(Argument::saying(format!(
                "Its derivation, of {steps} steps, is left out: at most {MOST_STEPS} are shown in all"
            )));
        }
        let mut names: Vec<_> = states.iter().map(|state| builder.name(state.named)).collect();
        names.dedup();
        lemmas.push(Lemma { number, names: clipped(&joined(names, ", "), 60), pieces, arguments });
    }
    lemmas.sort_by_key(|lemma| lemma.number);
    Ok(lemmas)
}
