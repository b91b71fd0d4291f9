//! The lemmas of the typing rules: their derivations, and why their recursions end.

use super::argument::Argument;
use super::derivation::{Builder, Room};
use super::{Lemma, witness};
use crate::notation::{clipped, joined};
use mast_cert::{Certificate, Rule};
use mast_syntax::Source;
use mast_verify::kernel::{self, Checked, Kernel, Tables, context::Context};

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
    let table = kernel::store(&certificate.types, &mut source.types)?;
    let (mut checked, mut context, mut traces) = (Vec::new(), Context::default(), Vec::new());
    for recursion in &certificate.lemmas {
        let (program, steps) = (&source.program, &certificate.steps);
        let tables = Tables { program, steps, types: &table, lemmas: &checked };
        let mut kernel = Kernel::new(tables, &mut source.types, &mut context);
        kernel.conclusions = Some(Vec::new());
        let (lemma, obligations) = kernel.derive(recursion)?;
        traces.push(Some((kernel.conclusions.unwrap_or_default(), obligations)));
        checked.push(lemma);
    }
    let (mut lemmas, mut steps_left) = (Vec::new(), MOST_STEPS);
    while let Some(number) = wanted.pop() {
        let Some((conclusions, obligations)) = traces[number].take() else { continue };
        let builder = Builder { text, source, certificate, table: &table };
        let (recursion, states) = (&certificate.lemmas[number], &checked[number].states);
        let mut arguments = Vec::new();
        for obligation in obligations.iter().rev() {
            arguments.extend(witness::argument(&builder, recursion, obligation)?);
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
