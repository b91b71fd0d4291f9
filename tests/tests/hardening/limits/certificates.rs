//! Certificates that are too large, too deep, or too costly to check. Each has the right digest.

use super::{DIGITS, MILLION, NESTING, WORK, assert_refused, input, nested};
use mast_cert::{Certificate, Instance, Layer, Proof, Recursion, Rule, State, Step, Witness};
use mast_syntax::term::{Term, TermId};
use mast_syntax::types::{Nat, Ty, Type, surely};
use mast_syntax::{Form, Num, Size, limits};

const NAT: Ty = Ty(0);
const ITEMS: usize = limits::ITEMS as usize - 100;
/// Term 0 is the body.
const IDENTITY: &str = "def f x = x";

struct Draft {
    text: String,
    terms: Vec<Term>,
    body: TermId,
    certificate: Certificate,
}

impl Draft {
    /// For a source with one claim, whose type 0 is `Nat`.
    fn of(text: &str) -> Draft {
        let read = || {
            let source = mast_syntax::read(text).unwrap();
            let certificate = Certificate {
                symbolic: None,
                digest: mast_cert::digest(&source),
                types: vec![Type::Nat(Nat::below(Size::INFINITE))],
                steps: Vec::new(),
                lemmas: Vec::new(),
                proofs: vec![Proof(0, Instance(0, Vec::new()), Vec::new())],
            };
            let (body, terms) = (source.program.groups[0].members[0].body, source.program.terms);
            Draft { text: text.into(), terms, body, certificate }
        };
        limits::with_stack(read).unwrap()
    }

    fn ty(&mut self, ty: Type) -> Ty {
        self.certificate.types.push(ty);
        Ty(self.certificate.types.len() as u32 - 1)
    }

    fn tower(&mut self, base: Ty, height: usize, floor: fn(Ty) -> Type) -> Ty {
        (0..height).fold(base, |below, _| self.ty(floor(below)))
    }

    fn step(&mut self, term: TermId, rule: Rule) -> u32 {
        self.certificate.steps.push(Step(term, rule));
        self.certificate.steps.len() as u32 - 1
    }

    /// Gives the first def this many size variables, these parameters, and the last step.
    fn lemma(mut self, variables: u32, parameters: &[Ty], layers: Vec<Layer>) -> Draft {
        let last = self.certificate.steps.len() as u32 - 1;
        let state = State(0, variables, parameters.to_vec(), surely(NAT), last);
        self.certificate.lemmas.push(Recursion(0, 0, vec![state], Witness::Layers(layers)));
        self
    }

    /// Uses the last step 2^64 times.
    fn doubled(mut self) -> Draft {
        for _ in 0..64 {
            let last = self.certificate.steps.len() as u32 - 1;
            self.step(self.body, Rule::Meet(vec![last, last]));
        }
        self
    }

    fn files(self) -> (String, Vec<u8>) {
        (self.text, mast_cert::encode(&self.certificate))
    }
}

fn identity() -> Draft {
    let mut draft = Draft::of(IDENTITY);
    draft.step(0, Rule::Var);
    draft
}

/// The start of a certificate, up to its table of types, and then these bytes.
fn raw(parts: &[&[u8]]) -> (String, Vec<u8>) {
    let (text, bytes) = identity().files();
    (text, [&bytes[..73], &parts.concat()].concat())
}

fn array_of(count: usize, item: &[u8]) -> Vec<u8> {
    [&[0x9a][..], &(count as u32).to_be_bytes(), &item.repeat(count)].concat()
}

fn text_of(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(text, &mut bytes).unwrap();
    bytes
}

fn sub_chain(length: u32) -> Draft {
    let mut draft = identity();
    for premise in 0..length {
        draft.step(0, Rule::Sub(premise, surely(NAT), Vec::new()));
    }
    draft.lemma(0, &[NAT], Vec::new())
}

/// Asks whether a tower of types is below `Nat`.
fn subtype_of_tower(height: usize, floor: fn(Ty) -> Type) -> Draft {
    let mut draft = identity();
    let tower = draft.tower(NAT, height, floor);
    draft.step(0, Rule::Sub(0, surely(NAT), Vec::new()));
    draft.lemma(0, &[tower], Vec::new())
}

fn sized_tower(height: usize, floor: fn(Ty) -> Type) -> Draft {
    let mut draft = identity();
    let sized = draft.ty(Type::Nat(Nat::below(Size::variable(0, 0))));
    let tower = draft.tower(sized, height, floor);
    draft.lemma(1, &[tower], Vec::new())
}

fn many_lemmas() -> Draft {
    let mut draft = identity().lemma(0, &[NAT], Vec::new());
    draft.certificate.lemmas = vec![draft.certificate.lemmas[0].clone(); ITEMS / 20];
    draft
}

fn many_types() -> Draft {
    let mut draft = identity();
    draft.certificate.types.extend((0..ITEMS as u32 / 4).map(Type::Opaque));
    draft
}

/// Derives each term by the first rule that comes to hand, every call at no sizes.
fn derived(mut draft: Draft) -> Draft {
    for (id, term) in (0..).zip(draft.terms.clone()) {
        let rule = match term {
            Term::Var(_) => Rule::Var,
            Term::Numeral(_) => Rule::Literal,
            Term::Recur(_) => Rule::Recur(Instance(0, Vec::new())),
            Term::Lambda(_, body) => Rule::Lambda(NAT, body),
            Term::Apply(head, arguments) => Rule::App(head, arguments),
            Term::Let(_, bound, body) => Rule::Let(bound, vec![body]),
            Term::Operate(_, left, right) => Rule::Operate(left, right),
            Term::Choice(arms) => Rule::Choice(arms.iter().map(|arm| arm.1).collect()),
            other => unreachable!("{other:?}"),
        };
        draft.step(id, rule);
    }
    draft
}

fn squared_numbers() -> Draft {
    let text = format!("def f x = let x = 3 in {}x", "let x = x * x in ".repeat(64));
    derived(Draft::of(&text)).lemma(0, &[NAT], Vec::new())
}

/// Every arm of a choice holds a copy of one long law.
fn copied_laws() -> Draft {
    let mut draft =
        derived(Draft::of(&format!("def f g x = choose {{ {} }}", "|1->g x".repeat(999))));
    let weight = Num::ONE.over(&Num::int(100_000)).unwrap();
    let arrow = draft.ty(Type::Arrow(NAT, vec![(weight, NAT); 100_000]));
    draft.lemma(0, &[arrow, NAT], Vec::new())
}

/// A size with many long coefficients is stored again and again.
fn long_coefficients() -> Draft {
    let mut draft = Draft::of("def f _ = 0; λx. x + 1");
    let long = Num::from_digits(&"9".repeat(1_000)).unwrap();
    let size = Size(Some(Form(Num::ZERO, (0..5_000).map(|v| (v, long.clone())).collect())));
    let wide = draft.ty(Type::Nat(Nat::below(size)));
    let (zero, variable) = (draft.step(0, Rule::Literal), draft.step(1, Rule::Var));
    let sum = draft.step(2, Rule::Succ(variable));
    let sums = draft.step(2, Rule::Meet(vec![sum; 100_000]));
    let function = draft.step(3, Rule::Lambda(wide, sums));
    draft.step(4, Rule::Let(zero, vec![function]));
    draft.lemma(0, &[NAT], Vec::new())
}

/// One application joins its arguments' calls in a chain, so the tree is far deeper than the term.
fn deep_tree() -> Draft {
    const WIDTH: usize = 30_000;
    let call = format!("){}", " f".repeat(WIDTH - 1));
    let text =
        format!("def f x = let g {}= x in {}", "_ ".repeat(WIDTH), nested(7, "g (λx.", "x", &call));
    let mut draft = Draft::of(&text);
    let function = draft.ty(Type::Arrow(NAT, surely(NAT)));
    let terms = draft.terms.clone();
    for term in &mut draft.terms {
        if let Term::Name(_) = term {
            *term = Term::Var(0);
        }
    }
    let mut draft = derived(draft);
    for (step, term) in draft.certificate.steps.iter_mut().zip(terms) {
        if let Term::Name(_) = term {
            step.1 = Rule::Unfold(vec![function; WIDTH], 0);
        }
    }
    draft.lemma(0, &[NAT], vec![Layer::Mean(vec![Form::ZERO], vec![(0, Vec::new())])])
}

fn many_layers() -> Draft {
    let text = format!("def f x = choose {{ {} }}", "|1->f x".repeat(10_000));
    derived(Draft::of(&text)).lemma(0, &[NAT], vec![Layer::Sure(vec![Form::ZERO]); 100_000])
}

fn nested_letrecs(depth: u32) -> Draft {
    let text = format!("def f x = {}", nested(depth as usize, "let rec g x = ", "x", " in g x"));
    let mut draft = Draft::of(&text);
    let terms = std::mem::take(&mut draft.terms);
    for (id, term) in (0..).zip(terms) {
        let rule = match term {
            Term::Apply(head, arguments) => Rule::App(head, arguments),
            Term::Name(named) => {
                let state = State(0, 0, vec![NAT], surely(NAT), id - 1);
                let recursion = Recursion(named.0, 0, vec![state], Witness::Layers(Vec::new()));
                Rule::Letrec(Box::new(recursion), Instance(0, Vec::new()))
            }
            _ => Rule::Var,
        };
        draft.step(id, rule);
    }
    draft.lemma(0, &[NAT], Vec::new())
}

macro_rules! refused {
    ($($name:ident: $files:expr => $cause:expr;)*) => {$(
        #[test]
        fn $name() {
            let (source, bytes) = $files;
            let name = concat!("cert_", stringify!($name));
            assert_refused(&input(name, &source, Some(&bytes)), 1, $cause);
        }
    )*};
}

const NO_PROOF: &str = "0 proofs for 1 claims";
const AT_THE_CLAIM: &str = "at its claim";

refused! {
    longest_array: raw(&[b"\x9b", &[0xff; 8]]) => "a length passes the limit";
    longest_text: raw(&[b"\x7b", &[0xff; 8]]) => "truncated";
    nested_arrays: raw(&[&[0x81; MILLION], b"\x80\x80\x80\x80"]) => "malformed";
    one_byte_too_many: raw(&[&vec![0; 32 << 20]]) => "the limit of 32 MiB";
    one_item_too_many: raw(&[&array_of(ITEMS + 100, b"\0")]) => "a length passes the limit";
    long_number:
        raw(&[b"\x81\xa1\x63Nat\x83\xf6", &text_of(&"9".repeat(MILLION)), b"\xf6\x80\x80\x80"])
        => "malformed";
    full_of_long_numbers: raw(&[
        b"\x80\x81\x82\0\xa1\x67Uniform\x82\0\x99\x60\0",
        &text_of(&format!("{}/{}", "7".repeat(600), "1".repeat(601))).repeat(0x6000),
        b"\x80\x80",
    ]) => WORK;
    full_of_steps: raw(&[b"\x80", &array_of(ITEMS / 3, b"\x82\0\x63Var"), b"\x80\x80"]) => NO_PROOF;
    full_of_sizes:
        raw(&[b"\x80\x81\x82\0\xa1\x65Recur\x82\0", &array_of(ITEMS, b"\xf6"), b"\x80\x80"])
        => NO_PROOF;
    full_of_types: many_types().files() => WORK;
    full_of_lemmas: many_lemmas().files() => AT_THE_CLAIM;

    long_sub_chain: sub_chain(200_000).files() => NESTING;
    deepest_sub_chain: sub_chain(limits::NESTING - 10).files() => AT_THE_CLAIM;
    deepest_letrecs: nested_letrecs(limits::NESTING / 2 - 10).files() => AT_THE_CLAIM;
    deep_union: subtype_of_tower(200_000, |ty| Type::Union(vec![ty])).files() => NESTING;
    deep_sized_list:
        sized_tower(200_000, |ty| Type::Data(1, vec![ty], Size::INFINITE)).files() => NESTING;
    deep_tree_of_calls: deep_tree().files() => "in `f`";

    shared_steps: identity().doubled().lemma(0, &[NAT], Vec::new()).files() => WORK;
    shared_unions: subtype_of_tower(64, |ty| Type::Union(vec![ty, ty])).files() => WORK;
    shared_sized_shapes: sized_tower(64, |ty| Type::Shape(3, vec![ty, ty])).files() => WORK;
    numbers_that_square: squared_numbers().files() => DIGITS;
    copies_of_a_long_law: copied_laws().files() => WORK;
    copies_of_long_numbers: long_coefficients().files() => WORK;
    layers_that_cut_nothing: many_layers().files() => WORK;
}
