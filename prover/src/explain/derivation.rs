//! Derivations as trees of text, cut into pieces that fit a page.

use crate::notation::{clipped, quote};
use crate::typing::premises;
use mast_cert::{Certificate, Instance, Recursion, Rule, State, Step, StepId};
use mast_syntax::term::{Named, Term, Var};
use mast_syntax::types::{Law, Ty, surely};
use mast_syntax::{Size, Source, Span};
use mast_verify::show;

const LONGEST_TERM: usize = 36;
const LONGEST_TYPE: usize = 160;

/// How much of a derivation one piece may hold.
#[derive(Clone, Copy)]
pub struct Room {
    pub depth: usize,
    /// In characters, with premises side by side.
    pub width: usize,
}

pub struct Node {
    pub rule: &'static str,
    /// What the rule that uses this premise adds to the context.
    pub assuming: String,
    pub term: String,
    pub law: String,
    /// What the certificate chose.
    pub detail: String,
    pub span: Span,
    pub premises: Vec<Premise>,
}

pub enum Premise {
    Here(Node),
    /// The label of a piece.
    Elsewhere(String),
}

pub struct Piece {
    pub label: String,
    /// The state that it derives, if it is not part of another piece.
    pub state: Option<String>,
    pub root: Node,
}

impl Node {
    pub fn judgement(&self) -> String {
        let space = if self.assuming.is_empty() { "" } else { " " };
        format!("{}{space}⊢ {} : {}", self.assuming, self.term, self.law)
    }
}

pub struct Builder<'a> {
    pub text: &'a str,
    pub source: &'a Source,
    pub certificate: &'a Certificate,
    /// The stored type for each of the certificate's.
    pub table: &'a [Ty],
}

pub fn sizes(sizes: &[Size]) -> String {
    let size = |size: &Size| size.0.as_ref().map_or("∞".to_owned(), show::form);
    clipped(&sizes.iter().map(size).collect::<Vec<_>>().join(", "), LONGEST_TYPE)
}

/// Sets parts of a tree aside until it fits, and returns its depth and width.
fn fit(node: &mut Node, room: Room, set_aside: &mut impl FnMut(Node) -> String) -> (usize, usize) {
    const LABEL: (usize, usize) = (0, 8);
    let mut extents: Vec<_> = node
        .premises
        .iter_mut()
        .map(|premise| match premise {
            Premise::Here(node) => fit(node, room, set_aside),
            Premise::Elsewhere(_) => LABEL,
        })
        .collect();
    let mut width: usize = extents.iter().map(|extent| extent.1 + 3).sum();
    let mut order: Vec<usize> = (0..extents.len()).collect();
    order.sort_by_key(|n| std::cmp::Reverse(extents[*n].1));
    for n in order {
        if width > room.width || extents[n].0 >= room.depth {
            let taken = std::mem::replace(&mut node.premises[n], Premise::Elsewhere(String::new()));
            node.premises[n] = match taken {
                Premise::Here(part) => Premise::Elsewhere(set_aside(part)),
                elsewhere => elsewhere,
            };
            width = width + LABEL.1 - extents[n].1;
            extents[n] = LABEL;
        }
    }
    let depth = 1 + extents.iter().map(|extent| extent.0).max().unwrap_or(0);
    (depth, width.max(node.judgement().chars().count()) + node.rule.len())
}

impl Builder<'_> {
    pub fn name(&self, named: Named) -> String {
        clipped(&self.source.program.member(named).name, LONGEST_TERM)
    }

    pub fn law(&self, law: &Law) -> String {
        clipped(&show::law_within(law, &self.source.types, 4 * LONGEST_TYPE), LONGEST_TYPE)
    }

    fn given(&self, ty: &Ty) -> String {
        self.law(&surely(self.table[ty.0 as usize]))
    }

    fn quote(&self, span: Span) -> String {
        quote(self.text, span)
    }

    /// Lowering makes variables of its own, which are numbered.
    fn variable(&self, var: Var) -> String {
        match self.quote(self.source.program.var_spans[var as usize]) {
            name if name.is_empty() => format!("%{var}"),
            name => name,
        }
    }

    fn context(&self, vars: &[Var], types: &[Ty]) -> String {
        let binding = |(var, ty)| format!("{} : {}", self.variable(var), self.given(ty));
        let all: Vec<_> = vars.iter().copied().zip(types).take(12).map(binding).collect();
        clipped(&all.join(", "), LONGEST_TYPE)
    }

    fn parameters(&self, Recursion(group, ..): &Recursion, state: &State) -> String {
        self.context(&self.source.program.member(Named(*group, state.0)).parameters, &state.2)
    }

    /// `conclusions` come in the order that the kernel reached them, premises first.
    pub fn pieces(
        &self,
        lemma: usize,
        recursion: &Recursion,
        conclusions: Vec<(StepId, Law)>,
        room: Room,
    ) -> Vec<Piece> {
        let mut done: Vec<(Node, Law)> = Vec::new();
        for (id, law) in conclusions {
            let step = &self.certificate.steps[id as usize];
            let premises = done.split_off(done.len() - premises(&step.1).len());
            done.push((self.node(step, &law, premises), law));
        }
        let (mut pieces, mut parts) = (Vec::new(), Vec::new());
        for (n, (state, (mut root, _))) in recursion.2.iter().zip(done).enumerate() {
            root.assuming = self.parameters(recursion, state);
            fit(&mut root, room, &mut |root| {
                let label = format!("D{lemma}.{}", recursion.2.len() + parts.len());
                parts.push(Piece { label: label.clone(), state: None, root });
                label
            });
            let state = format!("state {n}, of {}", self.name(Named(recursion.0, state.0)));
            pieces.push(Piece { label: format!("D{lemma}.{n}"), state: Some(state), root });
        }
        pieces.extend(parts.into_iter().rev());
        pieces
    }

    fn node(&self, Step(id, rule): &Step, law: &Law, premises: Vec<(Node, Law)>) -> Node {
        let (program, (mut nodes, laws)): (_, (Vec<Node>, Vec<Law>)) =
            (&self.source.program, premises.into_iter().unzip());
        let (term, span) = (program.term(*id), program.span(*id));
        let assumptions: Vec<String> = match (rule, term) {
            (Rule::Lambda(ty, _), Term::Lambda(var, _)) => vec![self.context(&[*var], &[*ty])],
            (Rule::Unfold(types, _), Term::Name(named)) => {
                vec![self.context(&program.member(*named).parameters, types)]
            }
            (Rule::Letrec(inner, _), _) => {
                inner.2.iter().map(|state| self.parameters(inner, state)).collect()
            }
            (Rule::Let(..), Term::Let(var, ..)) => {
                let outcome = |(_, ty): &(_, Ty)| {
                    format!("{} : {}", self.variable(*var), self.law(&surely(*ty)))
                };
                [String::new()].into_iter().chain(laws[0].iter().map(outcome)).collect()
            }
            _ => Vec::new(),
        };
        nodes.iter_mut().zip(assumptions).for_each(|(node, assuming)| node.assuming = assuming);
        Node {
            rule: rule.name(),
            assuming: String::new(),
            term: match term {
                Term::Var(var) => self.variable(*var),
                Term::Name(named) | Term::Recur(named) => self.name(*named),
                Term::Construct(ctor, fields) if fields.is_empty() => {
                    match &self.source.types.ctor(*ctor).name[..] {
                        "" => "()".to_owned(),
                        name => clipped(name, LONGEST_TERM),
                    }
                }
                // A parameter that is a pattern is matched at its own place.
                Term::Match(value, ..) if program.span(*value) == span && nodes.len() == 2 => {
                    let arm = clipped(&nodes[1].term, LONGEST_TERM / 2);
                    format!("let {} = {} in {arm}", self.quote(span), nodes[0].term)
                }
                _ => self.quote(span),
            },
            law: self.law(law),
            detail: clipped(&self.detail(rule, term), LONGEST_TYPE),
            span,
            premises: nodes.into_iter().map(Premise::Here).collect(),
        }
    }

    fn detail(&self, rule: &Rule, term: &Term) -> String {
        let instance = |Instance(state, at): &Instance| match at.len() {
            0 => format!("state {state}"),
            _ => format!("state {state} at {}", sizes(at)),
        };
        let list = |items: Vec<String>| items.join(", ");
        match (rule, term) {
            (Rule::Recur(at) | Rule::Letrec(_, at), _) => instance(at),
            (Rule::Cite(lemma, at), _) => format!("lemma {lemma}, {}", instance(at)),
            (Rule::Choice(_), Term::Choice(arms)) => {
                list(arms.iter().take(LONGEST_TYPE).map(|(p, _)| p.to_string()).collect())
            }
            (Rule::Split(var, _, cuts, _), _) if cuts.is_empty() => self.variable(*var),
            (Rule::Split(var, _, cuts, _), _) => {
                let cuts = list(cuts.iter().map(ToString::to_string).collect());
                format!("{} at {cuts}", self.variable(*var))
            }
            _ => String::new(),
        }
    }
}
