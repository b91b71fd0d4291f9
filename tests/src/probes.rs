//! What must hold of any bytes at all. The fuzz targets and the seeded tests both call these,
//! inside `limits::with_stack`.

use mast_cert::{Certificate, Recursion, Rule};
use mast_prove::{symbolic::Oracle, typing, witness};
use mast_syntax::{Source, limits, text};
use mast_verify::kernel::{self, Kernel, Tables, context::Context};
use mast_verify::symbolic;

/// Enough for any small input, and little enough to keep a fuzzer quick.
const WORK: u64 = 200_000;

/// A program, a piece of it, and a replacement that makes a claim false and leaves the terms in place.
pub const TWINS: &[[&str; 3]] = &[
    ["def w n = match n { 0 -> 0 | S m -> w m (+)[1/2] w (m + 2) }", "[1/2]", "[49/100]"],
    ["def w n = match n { 0 -> 0 | S m -> w m (+)[4/5] w (m + 5) }", "+ 5", "+ 6"],
    ["def w n = match n { 0 -> 0 | S m -> w (m + 0) (+) w (m + 1) }", "+ 0", "+ 1"],
    ["def w n = match n { 0 -> 0 | S m -> w m }", "w m", "w n"],
    ["def w n = if n == 0 then 0 else w (n - 1) (+) w (n + 1)", "+ 1", "+ 2"],
    ["def w n = if n < 1 then 0 else w (n - 1)", "< 1", "< 0"],
    ["def w n = if n < 2 then 0 else w (n / 2)", "/ 2", "/ 1"],
    ["def g a b = if b == 0 then a else g b (a % b)", "a % b", "b + b"],
    ["def d () = let x = uniform 6 in if x > 4 then x else d ()", "> 4", "> 5"],
    ["data T = L | N T T def t () = L (+)[1/2] N (t ()) (t ())", "[1/2]", "[4/9]"],
    ["def f xs = match xs { [] -> 0 | x :: r -> f r + f r }", "+ f r", "+ f xs"],
    [
        "def a m n = match m { 0 -> n | S p -> match n { 0 -> a p 1 | S q -> a p (a m q) } }",
        "a m q",
        "a m n",
    ],
    [
        "def p n = match n { 0 -> 0 | S m -> q (m + 1) } and q n = match n { 0 -> 0 | S m -> p m }",
        "+ 1",
        "+ 2",
    ],
    ["def h g x = g (x + 0) def f n = match n { 0 -> 0 | S m -> h f m }", "+ 0", "+ 1"],
    [
        "def f n = 0 (+) (let g = fun u -> f n in let h = fun u -> 0 in g 0; h 0; h 0)",
        "h 0; h",
        "g 0; g",
    ],
    [
        "def f n = match n { 0 -> 0 | S m ->
           let rec c k = match k { 0 -> 0 | S j -> S (c j) } in f (c m) }",
        "{ 0 -> 0 | S j",
        "{ 0 -> 1 | S j",
    ],
    [
        "def z () = 0 def f () = let b = (f (); True) (+) False in if b then 0 else z ()",
        "else z",
        "else f",
    ],
    ["sig d : Unit -> { 1/2 -> 0 | 1/2 -> 1 } def d () = uniform 4 % 2", "uniform 4", "uniform 5"],
    ["sig s : Nat^i -> Nat^(i + 1) def s n = n (+) n + 1", "n + 1", "n + 2"],
    ["sig k : Nat^3 -> Nat def k n = if n < 3 then 0 else k n", "Nat^3", "Nat^4"],
    [
        "private def k n = if n < 3 then 0 else k n def main = k (uniform 3)",
        "uniform 3",
        "uniform 4",
    ],
];

/// The same, of the programs of these names in the archive of format 2.
pub const SYMBOLIC_TWINS: &[[&str; 3]] = &[
    ["bounds_a_draw", "2 * n + 1", "2 * n + 2"],
    ["bounds_calls", "3 * n + 1", "3 * n + 0.999"],
    ["bounds_calls", "[2/3]", "[13/20]"],
    ["chance_a_lemma", "then True", "then False"],
    ["chance_a_lucky_value", "< 2", "< 0"],
    ["chance_a_run_of_luck", "n - 1", "n - 0"],
    ["chance_a_split", "n == 0 then f", "n != 0 then f"],
    ["claims_diverges", "[1/3]", "[1/2]"],
    ["claims_ends", "k <= n", "k <= n + 1"],
    ["claims_lengths", "xs + 1", "xs + 0"],
    ["functions_a_sort_of_closures", "n - 1", "n - 0"],
    ["layers_a_lazy_fair_walk", "n + 1", "n + 2"],
    ["trees_count_up", "i + 1", "i + 0"],
    ["values_measures", "f l +", "f t +"],
];

fn archived(name: &str, extension: &str) -> Vec<u8> {
    std::fs::read(crate::root().join(format!("tests/archive-2/{name}.{extension}"))).unwrap()
}

/// The true program and the false one, with the true one's certificate.
pub fn symbolic_twin([name, old, new]: [&str; 3]) -> ([Source; 2], Certificate) {
    let sources = twin([&text::decode(&archived(name, "mast")), old, new]);
    (sources, mast_cert::decode(&archived(name, "mast.cert")).unwrap())
}

/// The true program and the false one.
pub fn twin([text, old, new]: [&str; 3]) -> [Source; 2] {
    assert!(text.contains(old), "no `{old}` in {text}");
    [text.to_owned(), text.replacen(old, new, 1)].map(|text| mast_syntax::read(&text).unwrap())
}

pub fn certificate_of(source: &mut Source) -> Option<Certificate> {
    let unused = source.types.clone();
    let outcome = typing::prove(source, false, drop);
    let certificate = outcome.claims.iter().all(Result::is_ok).then_some(outcome.certificate);
    source.types = unused;
    certificate
}

/// Reading gives a program, or an error whose place is in the text.
pub fn source(bytes: &[u8]) {
    let text = text::decode(bytes);
    if let Err(error) = limits::with_work(WORK, || mast_syntax::read(&text)) {
        assert!(text.get(error.span.start..error.span.end).is_some(), "{error:?}");
    }
}

/// Whatever decodes has no other encoding.
pub fn encoding(bytes: &[u8]) {
    if let Ok(certificate) = limits::with_work(WORK, || mast_cert::decode(bytes)) {
        assert_eq!(mast_cert::encode(&certificate), bytes);
    }
}

/// Whether the kernel accepts a certificate, once a forger has repaired its digest. If only its
/// witnesses or its evidence are at fault, the forger also gets the best that the prover can find.
pub fn accepts(source: &mut Source, mut certificate: Certificate) -> bool {
    certificate.digest = mast_cert::digest(source);
    let unused = source.types.clone();
    let accepted = limits::with_work(WORK, || {
        mast_verify::verdict::check(source, &certificate).is_ok()
            || find_evidence(source, &mut certificate).is_some()
                && find_witnesses(source, &mut certificate).is_some()
                && mast_verify::verdict::check(source, &certificate).is_ok()
    });
    source.types = unused;
    accepted
}

fn find_evidence(source: &Source, certificate: &mut Certificate) -> Option<()> {
    for part in certificate.symbolic.iter_mut().flatten() {
        let mut oracle = Oracle::default();
        symbolic::check(source, &mut Default::default(), part, &mut oracle).ok()?;
        part.4 = oracle.found;
    }
    Some(())
}

fn find_witnesses(source: &mut Source, certificate: &mut Certificate) -> Option<()> {
    let Certificate { types, steps, lemmas, .. } = certificate;
    let (table, mut checked) = (kernel::store(types, &mut source.types).ok()?, Vec::new());
    for recursion in lemmas {
        let tables = Tables { program: &source.program, steps, types: &table, lemmas: &checked };
        let (lemma, obligations) = Kernel::new(tables, &mut source.types, &mut Context::default())
            .derive(recursion)
            .ok()?;
        checked.push(lemma);
        for obligation in obligations {
            let Recursion(.., given) = match obligation.step.map(|id| &mut steps[id as usize].1) {
                Some(Rule::Letrec(inner, _)) => inner,
                _ => &mut *recursion,
            };
            *given = witness::find(&obligation, false).ok()?.ok()?.witness;
        }
    }
    Some(())
}

/// The first byte picks a false program, and the rest must not prove it.
pub fn forgery(bytes: &[u8]) {
    let [pick, rest @ ..] = bytes else { return };
    let Ok(certificate) = limits::with_work(WORK, || mast_cert::decode(rest)) else { return };
    let pick = usize::from(*pick) % (TWINS.len() + SYMBOLIC_TWINS.len());
    let [mut honest, mut false_twin] = match TWINS.get(pick) {
        Some(texts) => twin(*texts),
        None => symbolic_twin(SYMBOLIC_TWINS[pick - TWINS.len()]).0,
    };
    accepts(&mut honest, certificate.clone());
    assert!(!accepts(&mut false_twin, certificate), "a false claim is accepted");
}

/// The inputs that [`forgery`] starts from: each true twin's certificate.
pub fn forgery_seeds() -> Vec<Vec<u8>> {
    let typed = TWINS.iter().map(|it| certificate_of(&mut twin(*it)[0]).expect(it[0]));
    let all = typed.chain(SYMBOLIC_TWINS.iter().map(|it| symbolic_twin(*it).1));
    (0..).zip(all).map(|(pick, it)| [vec![pick], mast_cert::encode(&it)].concat()).collect()
}
