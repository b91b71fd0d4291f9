//! A certificate, laid out for a person. What is shown is what the kernel derives from it.

mod derivation;
pub mod dot;
mod drawing;
pub mod html;
pub mod latex;
mod markup;
mod plot;
pub mod text;
mod witness;

use derivation::{Builder, Piece};
use mast_cert::Certificate;
use mast_syntax::Source;
use mast_verify::Claim;
use mast_verify::kernel::{self, Checked, Kernel, Tables, context::Context};
use witness::Argument;

pub struct Explanation<'a> {
    pub file: String,
    pub text: &'a str,
    pub source: &'a Source,
    /// Each claim with its reason and its lemma.
    pub claims: Vec<(Claim, String, usize)>,
    pub lemmas: Vec<Lemma>,
}

pub struct Lemma {
    pub number: usize,
    /// The defs that it is about.
    pub names: String,
    /// The derivation of each state, and then the parts that were set aside from them.
    pub pieces: Vec<Piece>,
    /// Why each of its recursions ends.
    pub arguments: Vec<Argument>,
}

/// How much of a derivation one piece may hold.
#[derive(Clone, Copy)]
pub struct Room {
    pub depth: usize,
    /// In characters, with premises side by side.
    pub width: usize,
}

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
    let mut lemmas = Vec::new();
    while let Some(number) = wanted.pop() {
        let Some((conclusions, obligations)) = traces[number].take() else { continue };
        let builder = Builder { text, source, certificate, table: &table };
        let (recursion, states) = (&certificate.lemmas[number], &checked[number].states);
        let mut arguments = Vec::new();
        for obligation in obligations.iter().rev() {
            arguments.extend(witness::argument(&builder, recursion, obligation)?);
        }
        let mut names: Vec<_> = states.iter().map(|state| builder.name(state.named)).collect();
        names.dedup();
        let names = derivation::clipped(&names.join(", "), 60);
        let pieces = builder.pieces(number, recursion, conclusions, room, &mut wanted);
        lemmas.push(Lemma { number, names, pieces, arguments });
    }
    lemmas.sort_by_key(|lemma| lemma.number);
    Ok(lemmas)
}

fn rules_of(claim: &Claim) -> String {
    match &claim.extensions[..] {
        [] => "the paper's rules alone".to_owned(),
        extensions => format!("the extensions {}", extensions.join(", ")),
    }
}
