//! A notation for certificates. It fills in term ids, the table of types and the digest, and
//! infers nothing, so a forgery is as easy to write as a proof.
//!
//! ```text
//! certificate ::= (lemma | claim) (";" (lemma | claim))*
//! lemma    ::= state ("and" state)* ["with" witness]
//! state    ::= name ["[" variable,* "]"] "(" type,* ")" "->" law "=" step
//! claim    ::= "claim" "#" lemma instance ["by" choice*]
//! instance ::= ["." state] ["[" size,* "]"]
//! witness  ::= "walk" "(" (k ":" p),* ")" | layer*
//! layer    ::= "sure" "(" form,* ")" | "mean" "(" form,* ")" (state "[" pick,* "]")*
//! step     ::= rule (":" law ["by" choice*])*                 -- each ":" is a Sub
//! rule     ::= "_" | "var" | "lit" | "zero" "[" size "]" | "lam" "[" type "]" premises
//!            | ("succ" | "shift" | "app" | "choice" | "let" | "case" | "build" | "op" | "meet"
//!                | "reuse") premises
//!            | "uniform" ["at" cut*] ["mod" modulus] premises
//!            | "split" name ("." field)* ["at" cut*] premises
//!            | "rec" instance | "cite" ["#" lemma] instance | "letrec" "{" lemma "}" instance
//!            | "unfold" "[" type,* "]" "{" step "}"
//! premises ::= ["(" (step | "skip"),* ")"]                    -- "skip" passes over an arm
//! ```
//!
//! Types are written as the verifier prints them, with `Nil` and `Cons` for the shapes of lists.
//! A progression is `Every(low, step, high)`.
//! The size variables are `i`, `j`, `k` and `l`. `_`, like premises left out, takes the rule for
//! each form of term, and gives a numeral the type `Nat`. A rule for a name may stand for the whole
//! application, with the arguments as its premises. With no `claim`, each one is proved from the
//! last lemma about its def, at infinite sizes.

mod steps;
mod types;

use mast_cert::{Automaton, Certificate, Instance, Layer, Proof, Recursion, State, Witness};
use mast_syntax::term::{GroupId, Named};
use mast_syntax::types::Law;
use mast_syntax::{Form, Num, Size, SizeVar, Source};
use mast_verify::kernel::walk::{self, Walk};
use mast_verify::kernel::{self, tree::Tree};

/// Where a lemma's variables start if it has none, so that `i` to `l` are free in it.
const PAST_ALL_VARIABLES: SizeVar = 4;

pub struct Reader<'a> {
    rest: &'a str,
    text: &'a str,
    source: &'a Source,
    pub certificate: Certificate,
}

/// Reads a piece of the notation that mentions no program.
pub fn parse<T>(notation: &str, part: impl FnOnce(&mut Reader) -> T) -> T {
    Reader::new("", &mast_syntax::read("").unwrap(), notation).all(part)
}

pub fn number(notation: &str) -> Num {
    parse(notation, |reader| reader.number())
}

pub fn size(notation: &str) -> Size {
    parse(notation, |reader| reader.size())
}

pub fn form(notation: &str) -> Form {
    parse(notation, |reader| reader.form())
}

pub fn certificate(text: &str, notation: &str) -> Certificate {
    let source = mast_syntax::read(text).unwrap_or_else(|error| panic!("{text}: {error:?}"));
    let mut reader = Reader::new(text, &source, notation);
    reader.all(|reader| reader.items());
    reader.certificate
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, source: &'a Source, notation: &'a str) -> Self {
        let (types, steps, lemmas, proofs) = Default::default();
        let digest = mast_cert::digest(source);
        let certificate = Certificate { digest, types, steps, lemmas, proofs, symbolic: None };
        Reader { rest: notation.trim_start(), text, source, certificate }
    }

    pub fn all<T>(&mut self, part: impl FnOnce(&mut Self) -> T) -> T {
        let value = part(self);
        assert_eq!(self.rest, "", "the notation goes on");
        value
    }

    fn peek(&self) -> &'a str {
        let word = self.rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(self.rest.len());
        let pair = self.rest.starts_with("->") || self.rest.starts_with("..");
        &self.rest[..if pair { 2 } else { word.max(1).min(self.rest.len()) }]
    }

    fn next(&mut self) -> &'a str {
        let token = self.peek();
        assert_ne!(token, "", "the notation ends early");
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "expected `{token}` at `{}`", self.rest);
    }

    fn at_digit(&self) -> bool {
        self.rest.starts_with(|c: char| c.is_ascii_digit())
    }

    fn index(&mut self) -> u32 {
        self.next().parse().unwrap()
    }

    /// Parts between two brackets, with a separator.
    fn list<T>(&mut self, marks: &str, mut part: impl FnMut(&mut Self) -> T) -> Vec<T> {
        self.expect(&marks[..1]);
        let mut parts = Vec::new();
        while !self.eat(&marks[2..]) {
            if !parts.is_empty() {
                self.expect(&marks[1..2]);
            }
            parts.push(part(self));
        }
        parts
    }

    /// The numbers after `keyword`, if it is there.
    fn numbers_after<T>(&mut self, keyword: &str, part: fn(&mut Self) -> T) -> Vec<T> {
        let present = self.eat(keyword);
        std::iter::from_fn(|| (present && self.at_digit()).then(|| part(self))).collect()
    }

    fn items(&mut self) {
        while !self.rest.is_empty() {
            if self.eat("claim") {
                self.expect("#");
                let proof =
                    Proof(self.index(), self.instance(), self.numbers_after("by", Self::index));
                self.certificate.proofs.push(proof);
            } else {
                let lemma = self.lemma();
                self.certificate.lemmas.push(lemma);
            }
            self.eat(";");
        }
        if self.certificate.proofs.is_empty() {
            let proofs = self.source.claims.iter().filter_map(|claim| self.usual_proof(claim.def));
            self.certificate.proofs = proofs.collect();
        }
    }

    fn last_lemma(&self, group: GroupId) -> Option<usize> {
        self.certificate.lemmas.iter().rposition(|lemma| lemma.0 == group)
    }

    fn usual_proof(&self, Named(group, member): Named) -> Option<Proof> {
        let lemma = self.last_lemma(group)?;
        let states = &self.certificate.lemmas[lemma].2;
        let state = states.iter().position(|state| state.0 == member)?;
        let sizes = vec![Size::INFINITE; states[state].1 as usize];
        Some(Proof(lemma as u32, Instance(state as u32, sizes), Vec::new()))
    }

    fn named(&mut self) -> Named {
        let name = self.next();
        let found = (0..).zip(&self.source.program.groups).find_map(|(id, group)| {
            Some(Named(id, group.members.iter().position(|member| member.name == name)? as u32))
        });
        found.unwrap_or_else(|| panic!("no function is called `{name}`"))
    }

    fn lemma(&mut self) -> Recursion {
        let (mut states, mut first) = (Vec::new(), PAST_ALL_VARIABLES);
        let group = loop {
            let named = self.named();
            let own = if self.peek() == "[" { self.list("[,]", Self::variable) } else { vec![] };
            first = own.iter().copied().fold(first, SizeVar::min);
            let parameters = self.list("(,)", Self::ty);
            self.expect("->");
            let result = self.law();
            self.expect("=");
            let body = self.step(self.source.program.member(named).body);
            states.push(State(named.1, own.len() as u32, parameters, result, body));
            if !self.eat("and") {
                break named.0;
            }
        };
        let witness = match self.eat("with") && self.eat("walk") {
            true => walk_witness(&self.walk()),
            false => Witness::Layers(self.layers()),
        };
        Recursion(group, first, states, witness)
    }

    fn instance(&mut self) -> Instance {
        let state = if self.eat(".") { self.index() } else { 0 };
        Instance(state, if self.peek() == "[" { self.list("[,]", Self::size) } else { vec![] })
    }

    fn weighted<T>(&mut self, part: fn(&mut Self) -> T) -> Vec<(Num, T)> {
        self.list("(,)", |reader| {
            let key = reader.number();
            reader.expect(":");
            (key, part(reader))
        })
    }

    pub fn walk(&mut self) -> Walk {
        self.weighted(Self::number).into_iter().collect()
    }

    pub fn layers(&mut self) -> Vec<Layer> {
        let mut layers = Vec::new();
        while matches!(self.peek(), "sure" | "mean") {
            let (kind, forms) = (self.next(), self.list("(,)", Self::form));
            let cut = || self.at_digit().then(|| (self.index(), self.list("[,]", Self::index)));
            layers.push(match kind {
                "sure" => Layer::Sure(forms),
                _ => Layer::Mean(forms, std::iter::from_fn(cut).collect()),
            });
        }
        layers
    }

    /// `stop`, `call instance`, `chance(p: tree, …)`, `any(tree, …)` or `both(tree, …)`
    pub fn tree(&mut self) -> Tree {
        match self.next() {
            "stop" => Tree::Stop,
            "any" => Tree::Any(self.list("(,)", Self::tree)),
            "both" => Tree::Both(self.list("(,)", Self::tree)),
            "chance" => {
                let (weights, children) = self.weighted(Self::tree).into_iter().unzip();
                Tree::Chance(weights, children)
            }
            _ => {
                let Instance(state, sizes) = self.instance();
                Tree::Call(state, sizes)
            }
        }
    }
}

/// Both of the paper's witnesses, as an honest prover would give them for this walk.
pub fn walk_witness(steps: &Walk) -> Witness {
    let (drift, (transitions, chain)) = (walk::drift(steps).unwrap(), walk::encode(steps).unwrap());
    let layers = match (drift.0.is_zero(), transitions.len() - 1) {
        (true, 0) => "mean(i+1, i+1) 0[] 1[]".into(),
        (true, _) => "mean(i+1, i+1) 0[0] 1[]".into(),
        (false, 0) => "mean(1, 0) 0[] sure(0, i+1)".into(),
        (false, drain) => format!("mean(1, 0) 0[{drain}] sure(0, i+1)"),
    };
    Witness::Walk(drift, Automaton(transitions, chain, parse(&layers, |reader| reader.layers())))
}

/// Reads a source, and adds a law to its types.
pub fn law(text: &str, notation: &str) -> (Source, Law) {
    let mut source = mast_syntax::read(text).unwrap();
    let mut reader = Reader::new(text, &source, notation);
    let (law, written) = (reader.all(Reader::law), reader.certificate.types);
    let table = kernel::store(&written, &mut source.types).unwrap();
    (source, law.into_iter().map(|(p, ty)| (p, table[ty.0 as usize])).collect())
}
