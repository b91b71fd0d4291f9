//! From notation to a certificate: the kernel's refusals show how many steps each node needs.

use super::notation::{self, Draft};
use super::search::Search;
use mast_cert::Certificate;
use mast_cert::symbolic::{Branch, Component, Node, Symbolic};
use mast_syntax::Source;
use mast_verify::symbolic::{self, Fault, free::FreeVariables};

const MOST_STEPS: u32 = 60;

/// What the kernel says of a node that comes too soon.
const TOO_SOON: [&str; 4] = [
    "a node's rule is for the term in focus",
    "a return is of the value of the whole term",
    "a cited state is of the term in focus",
    "a function that is not entered is an unknown one",
];

/// The part as it is written, with no step or evidence found.
pub fn written(text: &str, notation: &str) -> Symbolic {
    notation::draft(text, &mast_syntax::read(text).unwrap(), notation).part
}

/// Whatever follows the first fault is left as it was written. A malformed source gets an empty
/// certificate.
pub fn certificate(text: &str, notation: &str) -> Certificate {
    let Ok(source) = mast_syntax::read(text) else { return certificate("", "") };
    let Draft { mut part, open_steps, hints } = notation::draft(text, &source, notation);
    let mut search = Search::default();
    search.hints = hints;
    find_steps(&source, &mut part, &open_steps, &mut search);
    fault(&source, &part, &mut search);
    part.4 = search.record;
    let (digest, (types, steps, lemmas, proofs)) = (mast_cert::digest(&source), Default::default());
    Certificate { digest, types, steps, lemmas, proofs, symbolic: Some(vec![part]) }
}

fn fault(source: &Source, part: &Symbolic, search: &mut Search) -> Option<&'static str> {
    (search.record, search.asked) = (part.4.clone(), 0);
    match symbolic::check(source, &mut FreeVariables::default(), part, search).err()?.fault {
        Fault::Premise(premise) | Fault::Unshown(premise) => Some(premise),
        Fault::Limit(_) => None,
    }
}

/// Grows the trees a node at a time, so that each new fault is the new node's.
fn find_steps(source: &Source, part: &mut Symbolic, open: &[Vec<bool>], search: &mut Search) {
    let mut grown = Symbolic(part.0.clone(), part.1.clone(), Vec::new(), Vec::new(), Vec::new());
    let mut open = open.iter().flatten();
    for component in &mut part.2 {
        let mut bare = Component(component.0.clone(), Vec::new(), Vec::new(), Vec::new());
        bare.0.iter_mut().for_each(|state| state.5.clear());
        grown.2.push(bare);
        for (n, state) in component.0.iter_mut().enumerate() {
            for node in &mut state.5 {
                let is_open = *open.next().unwrap();
                loop {
                    grown.2.last_mut().unwrap().0[n].5.push(node.clone());
                    let fault = is_open.then(|| fault(source, &grown, search)).flatten();
                    if !fault.is_some_and(|fault| adjust(node, fault)) {
                        break;
                    }
                    grown.2.last_mut().unwrap().0[n].5.pop();
                }
            }
        }
        *grown.2.last_mut().unwrap() = component.clone();
    }
}

/// Returns whether there is another try to make.
fn adjust(Node(steps, answers, branch): &mut Node, fault: &str) -> bool {
    // `Apply` finds no value for a named function.
    let named = matches!(branch, Branch::Apply(_)) && fault == "the machine can take each step";
    match (fault, answers.last_mut()) {
        ("each test has one answer", _) => answers.push(true),
        ("a test goes as the certificate says", Some(last @ true)) => *last = false,
        _ if named || TOO_SOON.contains(&fault) => *steps += 1,
        _ => return false,
    }
    *steps < MOST_STEPS && answers.len() < MOST_STEPS as usize
}
